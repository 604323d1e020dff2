//! For each hash, the references that hold it, as runs.
//!
//! References are given *places* in the order of their common hashes, the commonest first, as the
//! leaves of a trie would be. The thousands that share a phrase are then neighbours, and a record
//! that has the phrase costs one step for their run, not one for each of them.

use std::cmp::Reverse;
use std::ops::Range;

/// A hash is common if more references than this hold it.
const RARE: usize = 8;
/// Marks the first place of a run of several. The next word is the run's end.
const RUN: u32 = 1 << 31;

pub(super) struct Holders {
    /// Where each hash's list starts in `words`, and where the last one ends.
    starts: Vec<u32>,
    words: Vec<u32>,
    /// The reference at each place.
    order: Vec<u32>,
}

impl Holders {
    /// The lists in `words` are of references, of which there are fewer than 2^31. `sections` has
    /// the first reference of each section and then their number, ascending. No run leaves its
    /// section.
    pub(super) fn new(mut starts: Vec<u32>, mut words: Vec<u32>, sections: &[u32]) -> Self {
        let order = trie_order(&starts, &words, sections);
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &reference)| places[reference as usize] = place);
        words.iter_mut().for_each(|word| *word = places[*word as usize]);

        // A run takes no more words than its places did, so the lists are rewritten where they lie.
        let mut length = 0;
        for hash in 0..starts.len() - 1 {
            let (mut at, end) = (starts[hash] as usize, starts[hash + 1] as usize);
            starts[hash] = length as u32;
            words[at..end].sort_unstable();
            while at < end {
                let (first, mut count) = (words[at], 1);
                if at + 1 < end && words[at + 1] == first + 1 {
                    let limit = sections[sections.partition_point(|&start| start <= first)];
                    let run = words[at..end].iter().zip(first..limit);
                    count = run.take_while(|(word, place)| *word == place).count();
                }
                let run =
                    if count == 1 { &[first][..] } else { &[first | RUN, first + count as u32] };
                for &word in run {
                    words[length] = word;
                    length += 1;
                }
                at += count;
            }
        }
        *starts.last_mut().expect("the lists have an end") = length as u32;
        words.truncate(length);
        words.shrink_to_fit();
        Self { starts, words, order }
    }

    pub(super) fn bytes(&self) -> usize {
        4 * (self.starts.capacity() + self.words.capacity() + self.order.capacity())
    }

    /// The reference at each place.
    pub(super) fn order(&self) -> &[u32] {
        &self.order
    }

    /// The places of the references that hold the hash at `position`, ascending.
    #[inline]
    pub(super) fn runs(&self, position: usize) -> impl Iterator<Item = Range<u32>> + '_ {
        let list = self.starts[position] as usize..self.starts[position + 1] as usize;
        let mut words = self.words[list].iter().copied();
        std::iter::from_fn(move || match words.next()? {
            first if first & RUN == 0 => Some(first..first + 1),
            first => Some(first - RUN..words.next()?),
        })
    }
}

/// The references of each section, in the order of their lists of common hashes.
fn trie_order(starts: &[u32], words: &[u32], sections: &[u32]) -> Vec<u32> {
    let references = sections.last().map_or(0, |&count| count as usize);
    let list =
        |hash: u32| &words[starts[hash as usize] as usize..starts[hash as usize + 1] as usize];
    let hashes = 0..starts.len() as u32 - 1;
    let mut common = Vec::from_iter(hashes.filter(|&hash| list(hash).len() > RARE));
    common.sort_by_cached_key(|&hash| Reverse(list(hash).len() as u32));

    // A counting sort gives each reference the ranks of its common hashes, ascending.
    let mut bounds = vec![0u32; references + 1];
    common.iter().flat_map(|&hash| list(hash)).for_each(|&it| bounds[it as usize + 1] += 1);
    let total = bounds.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut ranks = vec![0; total as usize];
    for (rank, &hash) in (0u32..).zip(&common) {
        for &reference in list(hash) {
            let next = &mut bounds[reference as usize + 1];
            ranks[*next as usize] = rank;
            *next += 1;
        }
    }
    let ranks_of = |it: u32| &ranks[bounds[it as usize] as usize..bounds[it as usize + 1] as usize];
    let mut order = Vec::from_iter(0..references as u32);
    for section in sections.windows(2) {
        order[section[0] as usize..section[1] as usize].sort_by_key(|&it| ranks_of(it));
    }
    order
}
