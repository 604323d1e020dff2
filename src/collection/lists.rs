//! Bottom-k and scaled sketches as bare lists of hashes, with their settings kept once for all.

use crate::estimate::Sample;
use crate::sketch::shared::sort::least_of_union;
use crate::sketch::{AnySketch, BottomK, Sketch};

/// One member: at most `Rule::k` hashes below its threshold, strictly ascending. In a builder there
/// may be more, in any order.
#[derive(Clone)]
pub(super) struct List {
    pub hashes: Vec<u64>,
    pub threshold: u64,
}

/// Which hashes a list keeps.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    /// For a scaled sketch, one more than its most hashes: the last then stands for the threshold.
    pub k: usize,
    /// The threshold of a new member.
    pub threshold: u64,
    pub range: u64,
    pub is_scaled: bool,
}

impl Rule {
    /// That of an empty sketch, if its kind is kept as a list.
    pub(super) fn of(template: &AnySketch) -> Option<Self> {
        let range = template.hash_function().range();
        let (k, threshold, is_scaled) = match template {
            AnySketch::BottomK(it) => (it.k(), range, false),
            AnySketch::Scaled(it) => (it.max_len() + 1, it.threshold(), true),
            _ => return None,
        };
        Some(Self { k, threshold, range, is_scaled })
    }

    pub(super) fn empty(self) -> List {
        List { hashes: Vec::new(), threshold: self.threshold }
    }

    #[inline]
    pub(super) fn sample(self, hashes: &[u64], threshold: u64) -> Sample<'_> {
        let sample = Sample { hashes, k: self.k, threshold, range: self.range };
        if self.is_scaled { sample.to_scaled() } else { sample }
    }

    /// Hashes from here up cannot change `list`.
    pub(super) fn limit(self, list: &List) -> u64 {
        list.hashes.get(self.k - 1).copied().unwrap_or(list.threshold)
    }

    /// Leaves in `list` the least hashes of both that lie below both thresholds.
    pub(super) fn merge(self, list: &mut List, other: &List) {
        let threshold = list.threshold.min(other.threshold);
        let mut hashes = least_of_union(&list.hashes, &other.hashes, self.k).0;
        hashes.truncate(Sample::scaled(&hashes, threshold, self.range).below(threshold).len());
        hashes.shrink_to_fit();
        *list = List { hashes, threshold };
    }
}

impl From<Sample<'_>> for List {
    fn from(sample: Sample<'_>) -> Self {
        Self { hashes: sample.hashes.to_vec(), threshold: sample.threshold }
    }
}

/// The sketch with the settings of `template` that holds `sample`.
pub(super) fn sketch_of(template: &AnySketch, sample: Sample<'_>) -> AnySketch {
    match template {
        AnySketch::Scaled(it) => {
            it.like(it.settings(), sample.threshold, sample.hashes.to_vec()).into()
        }
        _ => BottomK::of(template.hash_function().clone(), template.items(), sample).into(),
    }
}
