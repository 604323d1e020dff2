//! The keys of one stream of values.

use std::ops::Range;

use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;

use super::objects;
use super::source::Source;
use super::value::Held;
use crate::boundary::strings::Sequence;
use crate::error::Result;

/// Between looks for Ctrl-C, this many items of a column are read,
pub const STRETCH: usize = 1 << 22;
/// or this many sets or documents.
pub const ROWS: usize = 1 << 14;

/// Works through `0..len` without the GIL, and lets signal handlers run after each `step`.
pub fn detached(
    py: Python<'_>,
    len: usize,
    step: usize,
    mut work: impl FnMut(Range<usize>) -> Result<()> + Send,
) -> Result<()> {
    (0..len).step_by(step).try_for_each(|start| {
        py.detach(|| work(start..len.min(start + step)))?;
        Ok(py.check_signals()?)
    })
}

/// The keys of one value. `sink` runs with the GIL.
pub fn one(
    item: &Bound<'_, PyAny>,
    mut reader: KeyReader,
    sink: &mut dyn FnMut(&[u64]),
) -> Result<()> {
    reader.stream_value(Held::of(item)?.scalar(), sink)?;
    Ok(reader.finish(sink)?)
}

/// Whether it is a list or a tuple whose items are too few to repay releasing the GIL.
pub fn is_short(values: &Bound<'_, PyAny>) -> bool {
    Sequence::of(values).is_some_and(|it| it.len() <= 256)
}

/// The keys of each value of an iterable. `sink` runs with the GIL.
pub fn few(
    values: &Bound<'_, PyAny>,
    mut reader: KeyReader,
    sink: &mut dyn FnMut(&[u64]),
) -> Result<()> {
    let read = objects::items(values, &mut reader, &mut |_| Ok(()));
    reader.finish(sink)?;
    read
}

/// The keys of every value: in order, unless the reader is for sets.
pub fn stream(
    values: &Bound<'_, PyAny>,
    mut reader: KeyReader,
    sink: &mut (dyn FnMut(&[u64]) + Send),
) -> Result<()> {
    let py = values.py();
    let read = match Source::new(values, reader.is_for_sets())? {
        Source::Columns(mut chunks) => chunks.try_for_each(|column| {
            let (column, step) = (column?, if reader.has_documents() { ROWS } else { STRETCH });
            detached(py, column.len(), step, |rows| Ok(reader.stream(&column, rows, sink)?))
        }),
        Source::Objects(all) if reader.has_documents() => {
            objects::documents(&all, &mut |document| Ok(reader.stream_value(document, sink)?))
        }
        Source::Objects(all) => objects::items(&all, &mut reader, &mut |reader| {
            py.detach(|| reader.finish(sink))?;
            Ok(py.check_signals()?)
        }),
    };
    let finished = py.detach(|| reader.finish(sink));
    read.and(finished.map_err(Into::into))
}
