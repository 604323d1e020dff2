//! The functions of a sketch that has several.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::hash::HashFunction;

const MAX_COEFFICIENTS: usize = 1 << 24;

/// They are drawn at the first insert, so that loading and comparing never pay for them.
#[derive(Clone)]
pub(crate) struct Functions {
    count: usize,
    drawn: Option<Arc<[HashFunction]>>,
}

impl Functions {
    pub(crate) fn new(count: usize, first: &HashFunction) -> Result<Self> {
        let each = first.family().coefficients(first.independence());
        if count.saturating_mul(each) > MAX_COEFFICIENTS {
            return Err(Error::invalid(format!(
                "{count} functions of {each} coefficients pass the limit of \
                 {MAX_COEFFICIENTS} in all"
            )));
        }
        Ok(Self { count, drawn: None })
    }

    pub(crate) fn from(&mut self, first: &HashFunction) -> &[HashFunction] {
        &self.drawn.get_or_insert_with(|| first.successors(self.count))[..self.count]
    }
}
