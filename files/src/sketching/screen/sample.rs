//! The sample of a screen, and which of its hashes each reference has.

use minwise::Sketch;
use minwise::screen::{Multiplicities, ReferenceIndex, ReferenceIndexBuilder};
use rayon::prelude::*;

use super::Candidate;
use super::references::{References, hashes_of};
use crate::error::{Context, Result};
use crate::sketching::inputs::{InputFile, Inputs};

/// All the inputs after the first.
pub(super) struct Sample<'a> {
    /// It can speak only for the hashes below this.
    pub threshold: u64,
    raw: Vec<&'a InputFile>,
    /// The items that the raw files had, with their repeats, once they have been read.
    raw_items: u64,
    /// The hashes of the stored inputs, ascending, each with its abundance or else 1.
    stored: Vec<(u64, u32)>,
    /// The total of those abundances before each hash, and after the last.
    totals: Vec<u64>,
}

impl Inputs<'_> {
    /// Loads the stored inputs, and leaves the raw ones to be streamed.
    pub(super) fn sample(&self) -> Result<Sample<'_>> {
        let (mut threshold, mut raw, mut stored) = (u64::MAX, Vec::new(), Vec::new());
        for file in self.files[1..].iter().flatten() {
            let Some(entries) = self.stored(file)? else {
                raw.push(file);
                continue;
            };
            for entry in entries {
                let (hashes, own) = hashes_of(&entry.sketch).context(|| file.source.name())?;
                let counts = entry.abundances.iter().flatten();
                let counts = counts.map(|&it| it.clamp(1, u32::MAX.into()) as u32);
                stored.extend(hashes.iter().copied().zip(counts.chain(std::iter::repeat(1))));
                threshold = threshold.min(own);
            }
        }
        stored.par_sort_by_key(|it| it.0);
        let mut totals = vec![0];
        stored.iter().for_each(|it| totals.push(totals[totals.len() - 1] + u64::from(it.1)));
        Ok(Sample { threshold, raw, raw_items: 0, stored, totals })
    }
}

impl Sample<'_> {
    /// Each reference with the positions of its shared hashes, and the count at each position.
    pub fn find(
        &mut self,
        inputs: &Inputs<'_>,
        references: References<'_>,
    ) -> Result<(Vec<Candidate>, Vec<u32>)> {
        let mut builder = ReferenceIndexBuilder::new(inputs.empty.hash_function());
        let (found, counts) = if self.raw.is_empty() {
            builder.push(&Vec::from_iter(self.stored.iter().map(|it| it.0)))?;
            let index = builder.build();
            let found = references.map(inputs, self.threshold, |hashes| index.positions(hashes))?;
            (found, self.count(inputs, &index)?)
        } else {
            let mut found = Vec::new();
            for (reference, hashes) in references.map(inputs, self.threshold, <[u64]>::to_vec)? {
                builder.push(&hashes)?;
                found.push((reference, Vec::new()));
            }
            inputs.reading.check_cancelled()?;
            let index = builder.build();
            let counts = self.count(inputs, &index)?;
            for position in (0..counts.len()).filter(|&it| counts[it] > 0) {
                index.holders(position).for_each(|holder| found[holder].1.push(position as u32));
            }
            (found, counts)
        };
        let candidate = |(reference, shared): (_, Vec<u32>)| Candidate {
            reference,
            overlap: shared.len() as u32,
            shared,
        };
        Ok((found.into_iter().map(candidate).collect(), counts))
    }

    /// How often it has the hash at each position of `index`.
    fn count(&mut self, inputs: &Inputs<'_>, index: &ReferenceIndex) -> Result<Vec<u32>> {
        let counts = Multiplicities::new(index);
        self.stored.par_iter().for_each(|&(hash, times)| counts.insert_hash(hash, times));
        let read = |file: &&InputFile| {
            let input = inputs.load_raw(file, &inputs.reading)?;
            let insert = |(): &mut (), keys: &[u64]| counts.insert_slice(keys);
            Ok(input.fold(inputs.empty.items(), &mut (), || (), insert)?.1.keys())
        };
        self.raw_items = self.raw.par_iter().map(read).sum::<Result<u64>>()?;
        let mut all = vec![0; index.distinct()];
        counts.seen().for_each(|(position, count)| all[position] = count);
        Ok(all)
    }

    /// How many of its items, with their repeats, hash below `threshold`, which is `rate` of the
    /// range. For raw inputs this is the number to be expected.
    pub fn weight(&self, threshold: u64, rate: f64) -> f64 {
        let stored = self.totals[self.stored.partition_point(|it| it.0 < threshold)];
        stored as f64 + self.raw_items as f64 * rate
    }
}
