//! The tree of classes, and the way between them and the crate's sketches.

use minwise::{AnySketch, Sketch as _};
use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::error::{Result, type_error};
use crate::shared::Shared;

/// The base class of every sketch.
#[pyclass(module = "minwise", frozen, subclass)]
pub struct Sketch(pub Shared<AnySketch>);

/// The base class of the sketches of a set, which merge: all but `Entropy`.
#[pyclass(module = "minwise", frozen, subclass, extends = Sketch)]
pub struct Mergeable;

/// The base class of the sketches that hold a set's least hashes.
#[pyclass(module = "minwise", name = "_Sampled", frozen, subclass, extends = Mergeable)]
pub struct Sampled;

/// The base class of the sketches that count how often each sampled item came.
#[pyclass(module = "minwise", name = "_Counted", frozen, subclass, extends = Sampled)]
pub struct Counted;

/// A class that holds one of the crate's sketches.
pub trait Class {
    type Inner;

    fn inner(sketch: &AnySketch) -> &Self::Inner;
    fn inner_mut(sketch: &mut AnySketch) -> &mut Self::Inner;
}

/// Declares the class for each kind of sketch, with its parent and the classes above that.
macro_rules! classes {
    ($($(#[$doc:meta])+ $name:ident($parent:ident): $($ancestor:ident)*;)+) => {
        $(
            $(#[$doc])+
            #[pyclass(module = "minwise", frozen, extends = $parent)]
            pub struct $name;

            impl $name {
                pub fn holding(sketch: minwise::$name) -> PyClassInitializer<Self> {
                    let base = PyClassInitializer::from(Sketch(Shared::new(sketch.into())));
                    base$(.add_subclass($ancestor))*.add_subclass(Self)
                }
            }

            impl Class for $name {
                type Inner = minwise::$name;

                fn inner(sketch: &AnySketch) -> &Self::Inner {
                    let AnySketch::$name(inner) = sketch else { unreachable!("{KEPT}") };
                    inner
                }

                fn inner_mut(sketch: &mut AnySketch) -> &mut Self::Inner {
                    let AnySketch::$name(inner) = sketch else { unreachable!("{KEPT}") };
                    inner
                }
            }
        )+

        /// The object for a sketch, of the class for its kind.
        pub fn wrap(py: Python<'_>, sketch: AnySketch) -> Result<Bound<'_, PyAny>> {
            match sketch {
                $(AnySketch::$name(it) => Ok(Bound::new(py, $name::holding(it))?.into_any()),)+
                other => Err(type_error(format!("there is no class for a {}", other.kind()))),
            }
        }

        /// Loads a sketch of a class, or of any kind if that is a base class.
        pub fn loader(class: &Bound<'_, PyType>) -> fn(&[u8]) -> minwise::Result<AnySketch> {
            $(if class.is(class.py().get_type::<$name>()) {
                return |bytes| minwise::$name::from_bytes(bytes).map(Into::into);
            })+
            AnySketch::from_bytes
        }
    };
}

const KEPT: &str = "no method changes the kind of a sketch";

classes! {
    /// The k smallest distinct hashes of a set: distinct counts, similarity and containment, with
    /// a relative error near 1/sqrt(k). With fewer than k items its answers are exact.
    BottomK(Sampled): Mergeable Sampled;
    /// Every hash in the lowest `scale`th of the range. It grows with the set, so it can find a
    /// small set inside a huge one.
    Scaled(Sampled): Mergeable Sampled;
    /// The sketch of the items that came at least `min_count` times, such as the k-mers of reads
    /// without those of their errors.
    MinCount(Sampled): Mergeable Sampled;
    /// A uniform sample of k distinct items, each with the exact number of times that it came.
    Rarity(Counted): Mergeable Sampled Counted;
    /// Distinct count, similarity and rarity over the last `span` items; or, with `Window.timed`,
    /// over the last `span` units of time.
    Window(Counted): Mergeable Sampled Counted;
    /// Similarity and rarity within a given `Accuracy`, over a whole stream or a window.
    Median(Mergeable): Mergeable;
    /// The least hash of a set under each of k functions. `BottomK` and `Signature` are far faster;
    /// for datasketch's class of this name, see `minwise.datasketch`.
    MinHash(Mergeable): Mergeable;
    /// k slots, each of which two sets share with a chance of their Jaccard similarity: what an
    /// `LshIndex` searches.
    Signature(Mergeable): Mergeable;
    /// The entropy of a random walk on the graph that a stream of vertices traces.
    Entropy(Sketch): ;
}

/// The sketch in an object of any of these classes.
pub fn held<'a, T>(object: &'a Bound<'_, T>) -> &'a Shared<AnySketch> {
    let Ok(base) = object.as_any().cast::<Sketch>() else { unreachable!("each extends Sketch") };
    &base.get().0
}

/// Reads the sketch in an object, as the crate's type for its class.
pub fn read<T: Class, R>(object: &Bound<'_, T>, work: impl FnOnce(&T::Inner) -> R) -> R {
    held(object).read(object.py(), |sketch| work(T::inner(sketch)))
}

/// As [`read`], to change it.
pub fn write<T: Class, R>(object: &Bound<'_, T>, work: impl FnOnce(&mut T::Inner) -> R) -> R {
    held(object).write(object.py(), |sketch| work(T::inner_mut(sketch)))
}

/// What turns values into the keys that a sketch takes.
pub fn key_reader(sketch: &AnySketch) -> Result<KeyReader> {
    Ok(KeyReader::for_sketch(sketch)?)
}
