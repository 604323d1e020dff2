//! The fast path for values that are one item each: a key for every row, whether it has an item or
//! not, and the gaps closed afterwards.

use std::ops::Range;
use std::sync::Arc;

use minwise::{Items, Keyer};

use crate::column::{Column, Dictionary, Layout};
use crate::integers::{Integers, each_width};
use crate::types::Kind;
use crate::values::Scalar;

/// Rows are read this many at a time, so that their keys stay in the nearest cache.
pub const RUN: usize = 1 << 11;

/// Whether a string is no item as `lines`.
#[inline]
pub fn is_blank(text: &[u8]) -> bool {
    text.iter().all(u8::is_ascii_whitespace)
}

/// Which of the rows just read have no item.
#[derive(Clone, Default)]
pub struct Gaps(Vec<bool>);

impl Gaps {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, at: usize) -> bool {
        self.0.get(at) == Some(&true)
    }

    fn of(&mut self, rows: usize) -> &mut [bool] {
        self.0.resize(rows, false);
        &mut self.0
    }

    /// Drops the gaps' keys, which are among the last of `keys`.
    pub fn close(&self, keys: &mut Vec<u64>) {
        let first = keys.len() - self.0.len();
        let mut kept = first;
        for (at, &gap) in (first..).zip(&self.0) {
            keys[kept] = keys[at];
            kept += usize::from(!gap);
        }
        keys.truncate(kept);
    }
}

#[derive(Clone)]
pub struct Aligned {
    items: Items,
    keyer: Keyer,
    pub gaps: Gaps,
    pub refuses_typed: bool,
    known: Option<Known>,
}

/// The keys of the latest dictionary, which is held so that no other can take its address.
#[derive(Clone)]
struct Known {
    dictionary: Arc<Dictionary>,
    keys: Vec<u64>,
    gaps: Gaps,
}

impl Aligned {
    pub fn new(items: Items, keyer: Keyer) -> Self {
        Self { items, keyer, gaps: Gaps::default(), refuses_typed: false, known: None }
    }

    pub fn takes_ints(&self) -> bool {
        // A Theta sketch hashes all `numbers` as doubles.
        matches!(self.items, Items::Keys | Items::Ints)
            || self.items == Items::Numbers && self.keyer.is_default()
    }

    pub fn takes_strings(&self) -> bool {
        matches!(self.items, Items::Keys | Items::Lines)
    }

    fn takes_as_it_is(&self, kind: Kind) -> bool {
        let fits = self.items == Items::Keys || kind.items() == Some(self.items);
        fits && self.keyer.is_default() && !self.refuses_typed
    }

    /// Appends a key for each row, and sets `gaps`. For anything that may need a message it
    /// appends none, and returns false.
    pub fn push(&mut self, column: &Column, rows: Range<usize>, keys: &mut Vec<u64>) -> bool {
        let before = keys.len();
        self.gaps.0.clear();
        let done = self.try_push(column, rows, keys).is_some();
        if !done {
            keys.truncate(before);
        }
        done
    }

    fn try_push(&mut self, column: &Column, rows: Range<usize>, keys: &mut Vec<u64>) -> Option<()> {
        if let Some(nulls) = &column.nulls {
            self.gaps.0.extend(nulls.inner().slice(rows.start, rows.len()).iter().map(|it| !it));
        }
        match &column.layout {
            Layout::Integers(integers) if self.takes_ints() => {
                let first = keys.len();
                integers.push_keys(rows, keys);
                self.keyer.integers(&mut keys[first..]).ok()?;
            }
            Layout::Strings(strings) if self.takes_strings() => {
                strings.push_keys(rows.clone(), self.keyer, keys)?;
                if self.items == Items::Lines {
                    strings.for_each_blank(rows.clone(), |at| self.gaps.of(rows.len())[at] = true);
                }
            }
            Layout::Typed(typed)
                if !rows.is_empty() && self.takes_as_it_is(typed.get(rows.start).kind()) =>
            {
                if typed.push_keys(rows.clone(), keys) {
                    let is_nan =
                        |&row: &usize| matches!(typed.get(row), Scalar::Float(it) if it.is_nan());
                    for row in rows.clone().filter(is_nan) {
                        self.gaps.of(rows.len())[row - rows.start] = true;
                    }
                }
            }
            Layout::Runs { .. } => {
                let coded = column.runs_as_dictionary(rows)?;
                let Layout::Coded(indices, dictionary) = &coded.layout else { return None };
                self.learn(dictionary, column.len())?;
                self.known.as_ref()?.look_up(indices, 0..coded.len(), keys, &mut self.gaps)?;
            }
            Layout::Coded(indices, dictionary) => {
                self.learn(dictionary, column.len())?;
                self.known.as_ref()?.look_up(indices, rows, keys, &mut self.gaps)?;
            }
            _ => return None,
        }
        Some(())
    }

    /// Hashes a dictionary, unless there are too few rows to repay that.
    fn learn(&mut self, dictionary: &Arc<Dictionary>, rows: usize) -> Option<()> {
        if self.known.as_ref().is_some_and(|known| known.dictionary.is(dictionary)) {
            return Some(());
        }
        let (mut inner, count) = (Self::new(self.items, self.keyer), dictionary.values.len());
        if !dictionary.is_repaid_by(rows, 4) {
            return None;
        }
        inner.refuses_typed = self.refuses_typed;
        let (mut keys, mut gaps) = (Vec::with_capacity(count), Gaps::default());
        for start in (0..count).step_by(RUN) {
            inner
                .push(&dictionary.values, start..count.min(start + RUN), &mut keys)
                .then_some(())?;
            if !inner.gaps.is_empty() {
                gaps.of(count)[start..keys.len()].copy_from_slice(&inner.gaps.0);
            }
        }
        self.known = Some(Known { dictionary: dictionary.clone(), keys, gaps });
        Some(())
    }
}

impl Known {
    fn look_up(
        &self,
        indices: &Integers,
        rows: Range<usize>,
        keys: &mut Vec<u64>,
        gaps: &mut Gaps,
    ) -> Option<()> {
        let (first, count) = (keys.len(), rows.len());
        if gaps.is_empty() && self.gaps.is_empty() {
            return each_width!(indices, |all| {
                let (some, known) = (&all[rows], &self.keys[..]);
                let is_in_range =
                    some.iter().fold(true, |all, &it| all & ((it as usize) < known.len()));
                is_in_range.then(|| keys.extend(some.iter().map(|&it| known[it as usize])))
            });
        }
        indices.push_keys(rows.clone(), keys);
        for (at, key) in keys[first..].iter_mut().enumerate() {
            match usize::try_from(*key).ok().and_then(|index| self.keys.get(index)) {
                Some(found) => *key = *found,
                // The index of a null row may be anything.
                None => gaps.has(at).then_some(())?,
            }
        }
        if !self.gaps.is_empty() {
            each_width!(indices, |all| for (gap, &index) in
                gaps.of(count).iter_mut().zip(&all[rows])
            {
                *gap |= self.gaps.has(index as usize);
            });
        }
        Some(())
    }
}
