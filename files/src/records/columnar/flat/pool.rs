//! Memory for pages, which is reused from page to page and from one row group to the next.
//!
//! Many writers make each column of a row group one page of some megabytes. Fresh memory for each
//! would cost a fifth of the time in page faults.

use std::io;
use std::sync::{Arc, Mutex};

use bytes::Bytes;

use crate::options::locked;

/// The blocks that no page holds now. Clones share them.
#[derive(Clone, Default)]
pub struct Pool(Arc<Mutex<Vec<Vec<u8>>>>);

/// The first `length` bytes of a block, which goes back to its pool with the last reference to them.
struct Lent {
    block: Vec<u8>,
    length: usize,
    pool: Pool,
}

impl Pool {
    /// `length` bytes, every one of which `fill` must write.
    pub fn filled<E: From<io::Error>>(
        &self,
        length: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<(), E>,
    ) -> Result<Bytes, E> {
        let mut block = locked(&self.0).pop().unwrap_or_default();
        block.try_reserve_exact(length.saturating_sub(block.len())).map_err(io::Error::from)?;
        block.resize(length.max(block.len()), 0);
        fill(&mut block[..length])?;
        Ok(Bytes::from_owner(Lent { block, length, pool: self.clone() }))
    }
}

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        &self.block[..self.length]
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        locked(&self.pool.0).push(std::mem::take(&mut self.block));
    }
}
