//! The forms of a collection in memory. Documents of one form behave alike, so each is stored once.

use std::collections::HashMap;

use crate::key::Key;

/// The distinct forms, numbered in the order in which they came.
#[derive(Clone)]
pub(super) struct Forms {
    bands: usize,
    keys: Vec<u32>,
    samples: Vec<u32>,
    /// Where each form's sample starts, and where the last one ends.
    starts: Vec<usize>,
    by_digest: HashMap<u64, u32>,
}

impl Forms {
    pub(super) fn new(bands: usize) -> Self {
        let (keys, samples) = (Vec::new(), Vec::new());
        Self { bands, keys, samples, starts: vec![0], by_digest: HashMap::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of a form, which is added if it is new.
    pub(super) fn number(&mut self, form: &[u32]) -> u32 {
        let (keys, sample) = form.split_at(self.bands);
        let new = self.len() as u32;
        let known = *self.by_digest.entry(bytemuck::cast_slice::<_, u8>(form).key()).or_insert(new);
        if known != new && self.keys(known) == keys && self.sample(known) == sample {
            return known;
        }
        self.keys.extend(keys);
        self.samples.extend(sample);
        self.starts.push(self.samples.len());
        new
    }

    pub(super) fn keys(&self, form: u32) -> &[u32] {
        &self.keys[form as usize * self.bands..][..self.bands]
    }

    pub(super) fn sample(&self, form: u32) -> &[u32] {
        &self.samples[self.starts[form as usize]..self.starts[form as usize + 1]]
    }
}

/// The positions of each key that occurs more than once, ascending. `order` is working space.
pub(super) fn buckets(
    order: &mut Vec<u64>,
    keys: impl Iterator<Item = u32>,
) -> impl Iterator<Item = Vec<u32>> {
    order.clear();
    order.extend(keys.zip(0..).map(|(key, number)| u64::from(key) << 32 | number));
    order.sort_unstable();
    let shared = order.chunk_by(|a, b| a >> 32 == b >> 32).filter(|bucket| bucket.len() > 1);
    shared.map(|bucket| bucket.iter().map(|&entry| entry as u32).collect())
}
