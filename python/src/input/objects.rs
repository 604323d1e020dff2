//! Walking through an iterable of Python objects, which takes the GIL.

use minwise_files::arrow::{KeyReader, Scalar};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyFrozenSet, PyMemoryView, PySet, PyString};

use super::source::Source;
use super::value::{Held, type_name};
use crate::boundary::strings::{BLOCK, Sequence};
use crate::error::{Result, type_error};

/// Keys gather until there are this many: enough that taking the GIL back is rare.
pub const RUN: usize = 1 << 16;

/// Pushes each value of an iterable, and calls `full` whenever a run of keys has gathered.
pub fn items(
    object: &Bound<'_, PyAny>,
    reader: &mut KeyReader,
    full: &mut dyn FnMut(&mut KeyReader) -> Result<()>,
) -> Result<()> {
    let Some(sequence) = Sequence::of(object) else {
        return object.try_iter()?.try_for_each(|item| {
            reader.push(Held::of(&item?)?.scalar())?;
            if reader.keys.len() >= RUN { full(reader) } else { Ok(()) }
        });
    };
    reader.keys.reserve(sequence.len().min(RUN));
    let mut at = 0;
    while at < sequence.len() {
        let mut taken =
            sequence.with_slices(at, RUN, |texts: &[&[u8]]| Ok(reader.push_strings(texts)?))?;
        if taken == 0 {
            for item in (at..at + BLOCK).map_while(|at| sequence.get(at)) {
                reader.push(Held::of(&item)?.scalar())?;
                taken += 1;
            }
        }
        at += taken;
        if reader.keys.len() >= RUN {
            full(reader)?;
        }
    }
    Ok(())
}

/// Pushes the elements of one list or other collection.
pub fn list(object: &Bound<'_, PyAny>, reader: &mut KeyReader) -> Result<()> {
    if reader.has_tokens()
        && (object.is_instance_of::<PySet>() || object.is_instance_of::<PyFrozenSet>())
    {
        return Err(type_error("the order of tokens counts, and a set has none: pass a list"));
    }
    reader.push_list(|reader| match Source::of(object)? {
        Source::Objects(all) => items(&all, reader, &mut |_| Ok(())),
        Source::Columns(mut chunks) => chunks.try_for_each(|column| {
            let column = column?;
            Ok(reader.push_range(&column, 0..column.len())?)
        }),
    })
}

/// Visits the documents of each row of an iterable without the GIL, which it holds to gather some
/// at a time. A row is one document or, with `takes_lists`, a collection of them.
pub fn documents(
    object: &Bound<'_, PyAny>,
    takes_lists: bool,
    visit: &mut (dyn FnMut(&[Held]) -> Result<()> + Send),
) -> Result<()> {
    let (py, mut rest) = (object.py(), object.try_iter()?.peekable());
    while rest.peek().is_some() {
        let (mut held, mut ends, mut bytes) = (Vec::new(), vec![0], 0);
        let read = (|| -> Result<()> {
            while bytes < 16 * RUN
                && let Some(row) = rest.next()
            {
                let row = row?;
                bytes += 64;
                if takes_lists && !is_single(&row)? && !row.hasattr("keys")? {
                    for each in row.try_iter()? {
                        bytes += hold(&each?, &mut held)?;
                    }
                } else {
                    bytes += hold(&row, &mut held)?;
                }
                ends.push(held.len());
            }
            Ok(())
        })();
        py.detach(|| ends.windows(2).try_for_each(|it| visit(&held[it[0]..it[1]]))).and(read)?;
        py.check_signals()?;
    }
    Ok(())
}

/// Adds a document to `held`, and returns its length.
fn hold(object: &Bound<'_, PyAny>, held: &mut Vec<Held>) -> Result<usize> {
    let document = Held::of(object)?;
    let length = match document.scalar() {
        Scalar::Null => 0,
        Scalar::Bytes(text) => text.len(),
        _ => {
            return Err(type_error(format!(
                "a document is str or bytes, not {}",
                type_name(object)
            )));
        }
    };
    held.push(document);
    Ok(length)
}

/// Whether it is one value, and not a collection.
pub fn is_single(row: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(row.is_instance_of::<PyString>()
        || row.is_instance_of::<PyBytes>()
        || row.is_instance_of::<PyByteArray>()
        || row.is_instance_of::<PyMemoryView>()
        || row.is_instance_of::<pyo3::types::PyInt>()
        || !row.hasattr(pyo3::intern!(row.py(), "__iter__"))?)
}
