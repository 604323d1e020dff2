//! What deduplication keeps of a document: its band keys, and a sample of its hashes.
//!
//! The two together are its *form*. Saved indexes hold forms, so they are frozen.

use super::rule::{Rule, SLOTS};
use crate::kernel::darts::{EMPTY, Thrower};
use crate::lsh::banding::bucket_key;
use crate::sketch::slots::fingerprint;

/// Makes forms, and keeps its working space from one to the next.
pub struct Shaper<'a> {
    rule: &'a Rule,
    thrower: Thrower,
    hashes: Vec<u64>,
    sample: Vec<u32>,
}

impl<'a> Shaper<'a> {
    /// One thread's shaper.
    pub fn new(rule: &'a Rule) -> Self {
        let engine = rule.hash().engine();
        Self { rule, thrower: Thrower::new(engine), hashes: Vec::new(), sample: Vec::new() }
    }

    /// Appends the band keys, and then the top 32 bits of the least hashes: distinct, ascending,
    /// and at most `k + 1`. If there are that many, the last only marks where the sample ends.
    pub fn push_form(&mut self, keys: &[u64], forms: &mut Vec<u32>) {
        self.hashes.resize(keys.len(), 0);
        self.rule.hash().map(keys, &mut self.hashes);
        let mut slots = [EMPTY; SLOTS];
        self.thrower.throw(&self.hashes, &mut slots);
        self.take_sample();
        let sample = &self.sample;
        forms.reserve(self.rule.bands() + sample.len());
        forms.extend(self.rule.banding.cut(&slots.map(fingerprint)).map(bucket_key));
        forms.extend_from_slice(sample);
    }

    /// Sorts only the hashes below a limit that should leave enough, and raises it until it does.
    fn take_sample(&mut self) {
        let (sample, wanted) = (&mut self.sample, self.rule.k() + 1);
        let mut limit = ((wanted as u64 * 5 / 4) << 32) / self.hashes.len().max(1) as u64 + 1;
        loop {
            sample.resize(self.hashes.len(), 0);
            let mut count = 0;
            for hash in &self.hashes {
                sample[count] = (hash >> 29) as u32;
                count += usize::from(hash >> 29 < limit);
            }
            sample.truncate(count);
            sample.sort_unstable();
            sample.dedup();
            if sample.len() >= wanted || count == self.hashes.len() {
                return sample.truncate(wanted);
            }
            limit *= (2 * wanted / (sample.len() + 1)) as u64;
        }
    }
}
