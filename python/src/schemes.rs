//! For `minwise.datasketch`: the values of datasketch's own schemes, as the bytes of its arrays.

use minwise::Strings;
use minwise::compat::datasketch::{self, Scheme};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PyString};

use crate::boundary::strings::Sequence;
use crate::error::{Result, type_error};
use crate::hash::HashFunction;

/// Tokens that are read between two looks at the signals.
const RUN: usize = 1 << 14;

#[pyclass(frozen, name = "_Permutations", module = "minwise._minwise")]
pub struct Permutations {
    maps: datasketch::Permutations,
    scheme: Scheme,
    slots: usize,
}

#[pymethods]
impl Permutations {
    #[new]
    fn new(scheme: &str, a: Vec<u64>, b: Vec<u64>) -> Result<Self> {
        let scheme = scheme.parse()?;
        Ok(Self { maps: datasketch::Permutations::new(scheme, &a, &b)?, scheme, slots: a.len() })
    }

    /// Lowers `owner.values` by tokens, or by their hashes. A failure changes nothing.
    fn lower(
        &self,
        owner: &Bound<'_, PyAny>,
        items: &Bound<'_, PyAny>,
        hashed: bool,
    ) -> Result<()> {
        let mut minima = if hashed { self.of_hashes(items)? } else { self.of_tokens(items)? };
        // No Python code runs from here on, so no other thread's update is lost.
        let name = intern!(owner.py(), "values");
        let old = owner.getattr(name)?;
        let old = read(self.scheme, old.extract::<&[u8]>().map_err(PyErr::from)?);
        minima.iter_mut().zip(old).for_each(|(new, old)| *new = old.min(*new));
        Ok(owner.setattr(name, self.write(owner.py(), &minima))?)
    }

    /// The values of each set of tokens.
    fn each<'py>(&self, sets: &Bound<'py, PyAny>) -> Result<Vec<Bound<'py, PyBytes>>> {
        let mut all = Vec::new();
        for tokens in sets.try_iter()? {
            let tokens = tokens?;
            let minima = if tokens.is_none() { self.empty() } else { self.of_tokens(&tokens)? };
            all.push(self.write(sets.py(), &minima));
        }
        Ok(all)
    }

    /// What an `LshIndex` of `hash` takes in place of these values.
    #[staticmethod]
    fn stand_in<'py>(
        scheme: &str,
        values: &Bound<'py, PyBytes>,
        hash: &HashFunction,
    ) -> Result<Bound<'py, PyAny>> {
        let signature = datasketch::stand_in(&read(scheme.parse()?, values.as_bytes()), &hash.0)?;
        crate::sketch::wrap(values.py(), signature.into())
    }
}

impl Permutations {
    fn empty(&self) -> Vec<u64> {
        vec![self.scheme.empty_value(); self.slots]
    }

    fn of_hashes(&self, hashes: &Bound<'_, PyAny>) -> Result<Vec<u64>> {
        let mut minima = self.empty();
        self.maps.update_hashed(&mut minima, &crate::input::numbers(hashes, "hashes")?)?;
        Ok(minima)
    }

    fn of_tokens(&self, tokens: &Bound<'_, PyAny>) -> Result<Vec<u64>> {
        let mut minima = self.empty();
        let mut add =
            |some: &[&[u8]]| Ok(self.maps.update(&mut minima, Strings::from_slices(some))?);
        let mut done = 0;
        if let Some(sequence) = Sequence::of(tokens) {
            loop {
                let taken = sequence.with_slices(done, RUN, &mut add)?;
                done += taken;
                tokens.py().check_signals()?;
                if taken < RUN {
                    break;
                }
            }
            if done >= sequence.len() {
                return Ok(minima);
            }
        } else if tokens.is_instance_of::<PyString>() || tokens.is_instance_of::<PyBytes>() {
            return Err(type_error("expected a collection of tokens, not one string"));
        }
        let mut rest = tokens.try_iter()?.skip(done);
        loop {
            let some = rest.by_ref().take(256).map(|token| as_bytes(token?));
            let some = some.collect::<Result<Vec<_>>>()?;
            if some.is_empty() {
                return Ok(minima);
            }
            add(&Vec::from_iter(some.iter().map(|token| token.as_bytes())))?;
            tokens.py().check_signals()?;
        }
    }

    fn write<'py>(&self, py: Python<'py>, values: &[u64]) -> Bound<'py, PyBytes> {
        if self.scheme == Scheme::Affine32 {
            let halves = Vec::from_iter(values.iter().map(|&value| value as u32));
            PyBytes::new(py, bytemuck::cast_slice(&halves))
        } else {
            PyBytes::new(py, bytemuck::cast_slice(values))
        }
    }
}

fn read(scheme: Scheme, bytes: &[u8]) -> Vec<u64> {
    if scheme == Scheme::Affine32 {
        bytes.as_chunks().0.iter().map(|&half| u32::from_ne_bytes(half).into()).collect()
    } else {
        bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)).collect()
    }
}

/// What `hashlib` would read of a token, or the UTF-8 of a `str`.
fn as_bytes(token: Bound<'_, PyAny>) -> Result<Bound<'_, PyBytes>> {
    if let Ok(bytes) = token.cast::<PyBytes>() {
        return Ok(bytes.clone());
    }
    if let Ok(text) = token.cast::<PyString>() {
        return Ok(text.encode_utf8()?);
    }
    let Ok(view) = PyMemoryView::from(&token) else {
        let name = token.get_type().name()?;
        return Err(type_error(format!("a token must be bytes, a buffer or str, not {name}")));
    };
    Ok(view.call_method0("tobytes")?.cast_into().map_err(PyErr::from)?)
}
