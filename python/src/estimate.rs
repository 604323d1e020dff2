//! Answers, and the error that one can ask for.

use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::error::Result;

/// A value with a confidence interval, at 95% unless `at_confidence` changes that.
#[pyclass(module = "minwise", frozen, eq, str = "{0}")]
#[derive(PartialEq)]
pub struct Estimate(pub minwise::Estimate);

#[pymethods]
impl Estimate {
    /// The best single guess. It is never NaN, infinite or negative.
    #[getter]
    fn value(&self) -> f64 {
        self.0.value()
    }

    /// The lower end of the interval.
    #[getter]
    fn low(&self) -> f64 {
        self.0.low()
    }

    /// The upper end of the interval.
    #[getter]
    fn high(&self) -> f64 {
        self.0.high()
    }

    /// The chance that the interval holds the truth.
    #[getter]
    fn confidence(&self) -> f64 {
        self.0.confidence()
    }

    /// Whether the sketch held all that the answer depends on.
    #[getter]
    fn is_exact(&self) -> bool {
        self.0.is_exact()
    }

    /// Whether there is no evidence at all. The value is then 0, and the interval is from 0 to 1.
    #[getter]
    fn is_unknown(&self) -> bool {
        self.0.is_unknown()
    }

    /// The Mash distance that this Jaccard similarity of k-mers stands for, with its interval.
    fn mash_distance(&self, k: std::num::NonZeroU8) -> Self {
        Self(self.0.mash_distance(k.get()))
    }

    /// The same estimate with its interval at another confidence, such as 0.99.
    fn at_confidence(&self, confidence: f64) -> Result<Self> {
        Ok(Self(self.0.at_confidence(confidence)?))
    }

    fn __float__(&self) -> f64 {
        self.0.value()
    }

    fn __repr__(&self) -> String {
        format!("<minwise.Estimate: {}>", self.0)
    }
}

/// Everything that two sketches tell about their sets, A and B.
#[pyclass(module = "minwise", frozen, eq)]
#[derive(PartialEq)]
pub struct Comparison(pub minwise::Comparison);

macro_rules! answers {
    ($($(#[$doc:meta])+ $name:ident)+) => {
        #[pymethods]
        impl Comparison {
            $($(#[$doc])+
            fn $name(&self) -> Estimate {
                Estimate(self.0.$name())
            })+

            /// The identity of A's sequence with its copy in B, if the items are k-mers of this `length`.
            fn ani(&self, length: std::num::NonZeroU8) -> Estimate {
                Estimate(self.0.ani(length.get()))
            }

            fn __repr__(&self) -> String {
                format!("<minwise.Comparison: jaccard {}>", self.0.jaccard())
            }
        }
    };
}

answers! {
    /// The share of the union that is in both. Two empty sets give 1.
    jaccard
    /// The share of A that is in B. An empty A gives 1.
    a_in_b
    /// The share of B that is in A. An empty B gives 1.
    b_in_a
    /// The number of items in either set.
    union_size
    /// The number of items in both sets.
    intersection_size
    /// The number of items in A alone.
    a_minus_b
    /// The number of items in B alone.
    b_minus_a
}

/// An error `epsilon`, and the chance `failure` with which an answer may miss by more.
#[pyclass(module = "minwise", frozen, eq)]
#[derive(PartialEq)]
pub struct Accuracy(pub minwise::Accuracy);

#[pymethods]
impl Accuracy {
    #[new]
    #[pyo3(signature = (epsilon, failure = 0.05))]
    fn new(epsilon: f64, failure: f64) -> Result<Self> {
        Ok(Self(minwise::Accuracy::new(epsilon, failure)?))
    }

    /// The error.
    #[getter]
    fn epsilon(&self) -> f64 {
        self.0.epsilon()
    }

    /// The chance of a larger error.
    #[getter]
    fn failure(&self) -> f64 {
        self.0.failure()
    }

    /// The number of groups of a `Median`.
    fn groups(&self) -> usize {
        self.0.groups()
    }

    /// The k of each group of a `Median`.
    fn group_k(&self) -> usize {
        self.0.group_k()
    }

    /// The k at which one `BottomK` gives a similarity S within epsilon * (S + precision).
    fn bottom_k(&self, precision: f64) -> Result<usize> {
        Ok(self.0.bottom_k(precision)?)
    }

    /// The k at which a `MinHash` gives a similarity within epsilon.
    fn minhash_jaccard_k(&self) -> Result<usize> {
        Ok(self.0.minhash_jaccard_k()?)
    }

    /// The k at which the mean minimum of a `MinHash` is within a factor of 1 ± epsilon.
    fn minhash_distinct_k(&self) -> Result<usize> {
        Ok(self.0.minhash_distinct_k()?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (f64, f64)) {
        (py.get_type::<Self>(), (self.epsilon(), self.failure()))
    }

    fn __repr__(&self) -> String {
        format!("minwise.Accuracy({:?}, {:?})", self.epsilon(), self.failure())
    }
}
