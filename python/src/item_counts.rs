//! The lengths by which `minwise.spark` keeps the longest of some arrays.

use minwise::Keyer;
use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;

use crate::error::Result;
use crate::input::{self, Row};

/// The number of items in each list, with their repeats.
#[pyfunction]
pub fn _item_counts(lists: &Bound<'_, PyAny>, items: &str) -> Result<Vec<usize>> {
    let (reader, mut counts) = (KeyReader::new(items.parse()?, Keyer::default())?, Vec::new());
    input::rows(lists, reader, Row::Any, &mut |_, offsets| {
        counts.extend(offsets.windows(2).map(|ends| ends[1] - ends[0]));
        Ok(())
    })?;
    Ok(counts)
}
