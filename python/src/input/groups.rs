//! A column or an iterable of groups, as the code of each row's group.

use std::collections::VecDeque;

use minwise_files::arrow::{Column, Grouper};
use pyo3::prelude::*;

use super::source::Source;
use super::value::Held;
use crate::error::Result;

/// The name that a Python value stands for.
pub fn name(value: &Bound<'_, PyAny>) -> Result<String> {
    Ok(Held::of(value)?.scalar().name()?.into_owned())
}

/// The groups of the rows to come. Taking them needs no GIL, so it keeps step with the values.
#[derive(Default)]
pub struct Groups {
    pub len: usize,
    chunks: VecDeque<Column>,
    /// The rows taken of the first chunk or, for an iterable, of `codes`.
    taken: usize,
    /// Those of the last rows taken or, for an iterable, of all.
    codes: Vec<u32>,
    is_iterable: bool,
}

impl Groups {
    /// New names are added to the collection as they come.
    pub fn new(groups: &Bound<'_, PyAny>, grouper: &mut Grouper) -> Result<Self> {
        Ok(match Source::of(groups)? {
            Source::Columns(chunks) => {
                let chunks: VecDeque<_> = chunks.collect::<Result<_>>()?;
                Self { len: chunks.iter().map(Column::len).sum(), chunks, ..Self::default() }
            }
            Source::Objects(all) => {
                let each = all.try_iter()?.map(|it| Ok(grouper.code(Held::of(&it?)?.scalar())?));
                let codes: Vec<_> = each.collect::<Result<_>>()?;
                Self { len: codes.len(), codes, is_iterable: true, ..Self::default() }
            }
        })
    }

    /// The codes of the next `count` rows, or of as many as are left.
    pub fn take(&mut self, count: usize, grouper: &mut Grouper) -> Result<&[u32]> {
        if self.is_iterable {
            let start = self.taken;
            self.taken = self.len.min(start + count);
            return Ok(&self.codes[start..self.taken]);
        }
        self.codes.clear();
        while let Some(chunk) = self.chunks.front().filter(|_| self.codes.len() < count) {
            let rows = self.taken..chunk.len().min(self.taken + count - self.codes.len());
            self.taken = rows.end;
            grouper.push_codes(std::slice::from_ref(chunk), rows, &mut self.codes)?;
            if self.taken == chunk.len() {
                self.chunks.pop_front();
                self.taken = 0;
            }
        }
        Ok(&self.codes)
    }
}
