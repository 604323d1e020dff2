//! What deduplication keeps of a document: its band keys, and a sample of its hashes.
//!
//! The two together are its *form*. Saved indexes hold forms, so they are frozen.

use std::fmt;

use super::rule::{Rule, SLOTS};
use crate::kernel::darts::{EMPTY, Thrower};
use crate::kernel::sample::Sampler;
use crate::lsh::banding::bucket_key;
use crate::sketch::slots::fingerprint;

/// Turns documents into [forms](super), and reuses its buffers from one to the next.
pub struct Shaper<'a> {
    rule: &'a Rule,
    thrower: Thrower,
    hashes: Vec<u64>,
    sampler: Sampler,
}

impl<'a> Shaper<'a> {
    /// Makes forms under `rule`. Each thread needs a shaper of its own.
    pub fn new(rule: &'a Rule) -> Self {
        let engine = rule.hash().engine();
        Self {
            rule,
            thrower: Thrower::new(engine),
            hashes: Vec::new(),
            sampler: Sampler::new(engine),
        }
    }

    /// Appends the form of the document with these `keys` to `forms`.
    ///
    /// That is [`Rule::bands`] band keys and then the sample: the top 32 bits of the least hashes,
    /// distinct, ascending, and at most `k + 1`. If there are that many, the last only marks where
    /// the sample ends.
    pub fn push_form(&mut self, keys: &[u64], forms: &mut Vec<u32>) {
        self.hashes.resize(keys.len(), 0);
        self.rule.hash().map(keys, &mut self.hashes);
        let mut slots = [EMPTY; SLOTS];
        self.thrower.throw(&self.hashes, &mut slots);
        let sample = self.sampler.take(&self.hashes, self.rule.k() + 1);
        forms.reserve(self.rule.bands() + sample.len());
        forms.extend(self.rule.banding.cut(&slots.map(fingerprint)).map(bucket_key));
        forms.extend_from_slice(sample);
    }
}

impl fmt::Debug for Shaper<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shaper").field("rule", self.rule).finish_non_exhaustive()
    }
}
