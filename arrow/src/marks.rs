//! Which values of a dictionary its rows name: all that a sketch of a set needs of them.

use std::ops::Range;
use std::sync::Arc;

use arrow_buffer::NullBuffer;

use crate::column::Dictionary;
use crate::error::{Error, Result};
use crate::integers::{Integers, each_width};

#[derive(Clone)]
pub struct Marks {
    pub dictionary: Arc<Dictionary>,
    named: Vec<bool>,
}

impl Marks {
    /// `None` if there are too few rows to repay a pass over the dictionary.
    pub fn new(dictionary: &Arc<Dictionary>, rows: usize) -> Option<Self> {
        let count = dictionary.values.len();
        dictionary
            .is_repaid_by(rows, 64)
            .then(|| Self { dictionary: dictionary.clone(), named: vec![false; count] })
    }

    pub fn mark(
        &mut self,
        indices: &Integers,
        nulls: Option<&NullBuffer>,
        rows: Range<usize>,
    ) -> Result<()> {
        let named = &mut self.named[..];
        let mut mark = |index: usize| named.get_mut(index).map(|it| *it = true);
        each_width!(indices, |all| {
            let some = &all[rows.clone()];
            match nulls.map(|it| it.inner().slice(rows.start, rows.len())) {
                None => some.iter().try_for_each(|&index| mark(index as usize)),
                Some(valid) => valid.set_indices().try_for_each(|at| mark(some[at] as usize)),
            }
        })
        .ok_or(Error::Malformed)
    }

    /// The runs of values that were named, ascending.
    pub fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        self.named.chunk_by(|a, b| a == b).filter_map(move |run| {
            end += run.len();
            run[0].then_some(end - run.len()..end)
        })
    }
}
