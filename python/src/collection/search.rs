//! The members of a collection that are most like a query.

use minwise::Search;
use pyo3::prelude::*;

use super::class::Collection;
use crate::error::Result;
use crate::estimate::{Comparison, Estimate};
use crate::sketch::Sketch;

#[pymethods]
impl Collection {
    /// The best matches of `query`, best first: at most `top`, and those whose score reaches `min`,
    /// or by default is above 0. The score is the Jaccard similarity or, with `containment`, the
    /// share of the query that is in the match.
    #[pyo3(signature = (query, *, top = None, min = None, containment = false, estimator = "union"))]
    fn search(
        &self,
        py: Python<'_>,
        query: &Sketch,
        top: Option<usize>,
        min: Option<f64>,
        containment: bool,
        estimator: &str,
    ) -> Result<Vec<Hit>> {
        let (members, query) = (self.members(py), query.0.copy(py));
        let mut search = Search::new(&query, estimator.parse()?)?;
        if containment {
            search = search.by_containment()?;
        }
        if let Some(min) = min {
            search = search.with_min(min)?;
        }
        if let Some(top) = top {
            search = search.with_top(top);
        }
        let hits = py.detach(|| search.in_collection(&members))?.into_iter();
        Ok(hits.map(|hit| Hit { name: members.name(hit.position()).into(), hit }).collect())
    }
}

/// A member that a search found.
#[pyclass(module = "minwise", frozen)]
pub struct Hit {
    /// Its name.
    #[pyo3(get)]
    name: String,
    hit: minwise::Hit,
}

#[pymethods]
impl Hit {
    /// The similarity or containment by which it was ranked.
    #[getter]
    fn score(&self) -> f64 {
        self.hit.score()
    }

    /// Its Jaccard similarity to the query.
    fn jaccard(&self) -> Estimate {
        Estimate(self.hit.jaccard())
    }

    /// Every answer, with the query as A and this as B. `MinHash` and `Signature` give None.
    fn comparison(&self) -> Option<Comparison> {
        self.hit.comparison().map(Comparison)
    }

    fn __repr__(&self) -> String {
        format!("<minwise.Hit: name={:?}, score={:.4}>", self.name, self.score())
    }
}
