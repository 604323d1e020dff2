//! The keys of one stream of values.

use std::ops::Range;

use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;

use super::objects;
use super::source::Source;
use super::value::Held;
use crate::boundary::strings::Sequence;
use crate::error::{Failure, Result};
use crate::interrupt::Interrupts;

/// The GIL is taken back after this many items of a column,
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

/// A sink that looks for Ctrl-C between keys, however slowly a sketch takes them. After an interrupt
/// it drops the keys that it is given.
struct Interruptible<'a, Sink: ?Sized> {
    sink: &'a mut Sink,
    interrupts: Interrupts,
    outcome: Result<()>,
}

impl<'a, Sink: FnMut(&[u64]) + ?Sized> Interruptible<'a, Sink> {
    fn new(sink: &'a mut Sink) -> Self {
        Self { sink, interrupts: Interrupts::new(1 << 10), outcome: Ok(()) }
    }

    /// Lets `read` give it keys.
    fn feed<E>(
        &mut self,
        read: impl FnOnce(&mut dyn FnMut(&[u64])) -> std::result::Result<(), E>,
    ) -> Result<()>
    where
        Failure: From<E>,
    {
        let read = read(&mut |keys| {
            if self.outcome.is_ok() {
                self.outcome = self.interrupts.in_stretches(keys.len(), STRETCH, |some| {
                    (self.sink)(&keys[some]);
                    Ok(())
                });
            }
        });
        std::mem::replace(&mut self.outcome, Ok(())).and(read.map_err(Failure::from))
    }
}

/// The keys of one value. `sink` runs with the GIL.
pub fn one(
    item: &Bound<'_, PyAny>,
    mut reader: KeyReader,
    sink: &mut dyn FnMut(&[u64]),
) -> Result<()> {
    let item = match reader.has_tokens() && !item.is_none() {
        true => objects::list(item, &mut reader).map(|()| Held::Null)?,
        false => Held::of(item)?,
    };
    Interruptible::new(sink)
        .feed(|sink| reader.stream_value(item.scalar(), sink).and_then(|()| reader.finish(sink)))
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
    let (py, mut sink) = (values.py(), Interruptible::new(sink));
    let read = match Source::new(values, reader.is_for_sets())? {
        Source::Columns(mut chunks) => chunks.try_for_each(|column| {
            let (column, step) = (
                column?,
                if reader.has_documents() || reader.has_tokens() { ROWS } else { STRETCH },
            );
            detached(py, column.len(), step, |rows| {
                sink.feed(|sink| reader.stream(&column, rows, sink))
            })
        }),
        Source::Objects(all) if reader.has_documents() => {
            objects::documents(&all, false, &mut |one| {
                sink.feed(|sink| reader.stream_value(one[0].scalar(), sink))
            })
        }
        Source::Objects(all) if reader.has_tokens() => all.try_iter()?.try_for_each(|tokens| {
            let tokens = tokens?;
            if !tokens.is_none() {
                objects::list(&tokens, &mut reader)?;
            }
            if reader.keys.len() >= objects::RUN {
                py.detach(|| sink.feed(|sink| reader.finish(sink)))?;
            }
            Ok(py.check_signals()?)
        }),
        Source::Objects(all) => objects::items(&all, &mut reader, &mut |reader| {
            py.detach(|| sink.feed(|sink| reader.finish(sink)))?;
            Ok(py.check_signals()?)
        }),
    };
    read.and(py.detach(|| sink.feed(|sink| reader.finish(sink))))
}
