//! Walking through an iterable of Python objects, which takes the GIL.

use minwise_files::arrow::{KeyReader, Scalar};
use pyo3::prelude::*;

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

/// Visits each document of an iterable without the GIL, which it holds to gather some at a time.
pub fn documents(
    object: &Bound<'_, PyAny>,
    visit: &mut (dyn FnMut(Scalar<'_>) -> Result<()> + Send),
) -> Result<()> {
    let (py, mut rest) = (object.py(), object.try_iter()?.peekable());
    while rest.peek().is_some() {
        let (mut held, mut bytes) = (Vec::new(), 0);
        let read = (|| {
            while bytes < 16 * RUN
                && let Some(document) = rest.next()
            {
                let object = document?;
                let document = Held::of(&object)?;
                bytes += match document.scalar() {
                    Scalar::Null => 64,
                    Scalar::Bytes(text) => 64 + text.len(),

                    _ => {
                        return Err(type_error(format!(
                            "a document is str or bytes, not {}",
                            type_name(&object)
                        )));
                    }
                };
                held.push(document);
            }
            Ok(())
        })();
        py.detach(|| held.iter().try_for_each(|document| visit(document.scalar()))).and(read)?;
        py.check_signals()?;
    }
    Ok(())
}
