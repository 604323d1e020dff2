//! The distinct hashes of the references, with a Bloom filter in front of them.
//!
//! The hashes of sketches crowd near zero, so they are kept *mixed*: multiplied by an odd constant,
//! which loses nothing and spreads their leading bits.

/// The filter has a word for this many hashes. Each sets three of its bits, and about one absent
/// hash in 75 then passes.
const HASHES_A_WORD: usize = 5;
/// The directory has an entry for this many hashes.
const HASHES_A_BUCKET: usize = 2;
/// Each step of a search is taken for this many hashes, so that their cache misses overlap.
const BATCH: usize = 256;

#[inline]
pub(super) fn mix(hash: u64) -> u64 {
    hash.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Which of `count` equal parts of all words `mixed` is in.
#[inline]
pub(super) fn part(mixed: u64, count: usize) -> usize {
    ((u128::from(mixed) * count as u128) >> 64) as usize
}

/// The bits that a hash sets in its word of the filter.
#[inline]
fn bits(mixed: u64) -> u64 {
    1 << (mixed >> 14 & 63) | 1 << (mixed >> 20 & 63) | 1 << (mixed >> 26 & 63)
}

pub(super) struct HashTable {
    filter: Vec<u64>,
    /// Where each bucket starts in `mixed`, and where the last one ends.
    directory: Vec<u32>,
    mixed: Vec<u64>,
}

impl HashTable {
    /// `mixed` is strictly ascending, and shorter than 2^32.
    pub(super) fn new(mixed: Vec<u64>) -> Self {
        let (words, buckets) = (mixed.len() / HASHES_A_WORD + 1, mixed.len() / HASHES_A_BUCKET + 1);
        let (mut filter, mut directory) = (vec![0; words], vec![0; buckets + 1]);
        for &hash in &mixed {
            filter[part(hash, words)] |= bits(hash);
            directory[part(hash, buckets)] += 1;
        }
        directory.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        Self { filter, directory, mixed }
    }

    pub(super) fn len(&self) -> usize {
        self.mixed.len()
    }

    pub(super) fn bytes(&self) -> usize {
        8 * self.filter.capacity() + 4 * self.directory.capacity() + 8 * self.mixed.capacity()
    }

    #[inline]
    fn bucket(&self, mixed: u64) -> [u32; 2] {
        let at = part(mixed, self.directory.len() - 1);
        [self.directory[at], self.directory[at + 1]]
    }

    #[inline]
    fn search(&self, mixed: u64, [start, end]: [u32; 2]) -> Option<u32> {
        let at = self.mixed[start as usize..end as usize].binary_search(&mixed).ok()?;
        Some(start + at as u32)
    }

    pub(super) fn position(&self, hash: u64) -> Option<u32> {
        self.search(mix(hash), self.bucket(mix(hash)))
    }

    /// Gives `found` the position of each of `hashes` that the table has, in order.
    #[inline]
    pub(super) fn find_all(&self, hashes: &[u64], mut found: impl FnMut(u32)) {
        let (mut passed, mut buckets) = ([0; BATCH], [[0; 2]; BATCH]);
        for hashes in hashes.chunks(BATCH) {
            let mut count = 0;
            for mixed in hashes.iter().map(|&hash| mix(hash)) {
                passed[count % BATCH] = mixed;
                let word = self.filter[part(mixed, self.filter.len())];
                count += usize::from(bits(mixed) & !word == 0);
            }
            let passed = &passed[..count];
            buckets.iter_mut().zip(passed).for_each(|(bucket, &it)| *bucket = self.bucket(it));
            passed
                .iter()
                .zip(&buckets)
                .filter_map(|it| self.search(*it.0, *it.1))
                .for_each(&mut found);
        }
    }
}
