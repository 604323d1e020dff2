//! Every pair of a collection, as a NumPy matrix.

use std::ops::Range;

use minwise::{Pair, Pairs, Sketch as _};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::class::Collection;
use crate::error::{Result, type_error, value_error};
use crate::interrupt::Interrupts;

/// The most members: a matrix of 3.2 GB.
const MOST: usize = 20_000;
/// The most rows that are computed at a time.
const ROWS: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Jaccard,
    /// Mash's, for k-mers of this length.
    Distance(Option<u8>),
    Containment,
}

impl Measure {
    /// The pair's cell, and the one opposite. NaN stands for unknown.
    fn of(self, pair: Pair<'_>) -> Option<[f64; 2]> {
        let known = |it: minwise::Estimate| if it.is_unknown() { f64::NAN } else { it.value() };
        let both = match self {
            Self::Containment => {
                return pair.comparison().map(|it| [it.a_in_b(), it.b_in_a()].map(known));
            }
            Self::Jaccard => pair.similarity(),
            Self::Distance(None) => pair.similarity().map(|it| 1.0 - it),
            Self::Distance(Some(k)) => {
                pair.similarity().map(|_| pair.jaccard().mash_distance(k).value())
            }
        };
        Some([both.unwrap_or(f64::NAN); 2])
    }
}

#[pymethods]
impl Collection {
    /// A square NumPy matrix with a row and a column for each of `names()`. NaN is unknown.
    ///
    /// `measure` is "jaccard"; "distance", which is Mash's for k-mers and otherwise 1 - Jaccard; or
    /// "containment", the share of the row's set that is in the column's.
    #[pyo3(signature = (measure = "jaccard", *, estimator = "union"))]
    fn matrix<'py>(
        &self,
        py: Python<'py>,
        measure: &str,
        estimator: &str,
    ) -> Result<Bound<'py, PyAny>> {
        let (members, estimator) = (self.members(py), estimator.parse()?);
        let measure = match measure {
            "jaccard" => Measure::Jaccard,
            "distance" => Measure::Distance(members.template().items().kmer_length()),
            "containment" => Measure::Containment,
            other => {
                let choices = "choose jaccard, distance or containment";
                return Err(value_error(format!("unknown measure {other:?}: {choices}")));
            }
        };
        let count = members.len();
        if count > MOST {
            let limit = format!("a matrix has at most {MOST} sets, not {count}: use search");
            return Err(value_error(limit));
        }
        let numpy = py.import("numpy")?;
        let pairs = py.detach(|| Pairs::of_collection(&members, estimator))?;
        let bytes = PyByteArray::new_with(py, 8 * count * count, |bytes| {
            let cells = bytes.as_chunks_mut().0;
            let fill = |rows| fill(cells, &pairs, rows, measure);
            Ok(py.detach(|| Interrupts::new(1).in_stretches(count, ROWS, fill))?)
        })?;
        Ok(numpy.call_method1("frombuffer", (bytes,))?.call_method1("reshape", (count, count))?)
    }
}

/// Fills some rows from the diagonal on, and the cells opposite.
fn fill(
    cells: &mut [[u8; 8]],
    pairs: &Pairs<'_>,
    rows: Range<usize>,
    measure: Measure,
) -> Result<()> {
    let (first, count) = (rows.start, pairs.len());
    let row = |a| pairs.row(a, a..count).map(|pair| measure.of(pair)).collect();
    let found: Option<Vec<Vec<_>>> = rows.map(row).collect();
    let found = found.ok_or_else(|| type_error("sketches of slots have no containment"))?;
    // Column by column, so that the opposite cells are written side by side.
    for b in first..count {
        for (a, row) in (first..=b).zip(&found) {
            [cells[a * count + b], cells[b * count + a]] = row[b - a].map(f64::to_ne_bytes);
        }
    }
    Ok(())
}
