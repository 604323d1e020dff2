//! The settings of a window.

use crate::error::{Result, within};
use crate::sketch::shared::least_hashes::checked_k;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::sketch) struct Shape {
    pub k: usize,
    pub span: u64,
    pub timed: bool,
    pub max_count: u64,
}

impl Shape {
    pub(in crate::sketch) fn new(k: usize, span: u64, timed: bool) -> Result<Self> {
        let span = within("the length of a window", span, 1..=1 << 62)?;
        Ok(Self { k: checked_k(k)?, span, timed, max_count: 8 })
    }
}
