//! The signature: a fixed number of aligned slots.

use std::sync::Arc;

use super::fill::{Filler, Progress};
use super::slots::{self, EMPTY, check_k, same_k};
use crate::error::{Error, Result};
use crate::estimate::{Estimate, distinct_from_slots, share_of_slots};
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::HashFunction;
use crate::kernel::Backend;
use crate::kernel::darts::rounds;
use crate::sketch::shared::offsets::checked_offsets;
use crate::sketch::shared::stream::{Merge, State, Stream};
use crate::sketch::shared::verbs::{merge_verb, verbs};

/// k slots, each of which two sets share with a chance of their Jaccard similarity: what an
/// [`LshIndex`](crate::LshIndex) searches.
///
/// It follows Dahlgaard, Knudsen and Thorup's *Fast Similarity Sketching*. Every item is hashed
/// once, a slice of n items takes O(n + k log k) expected time, and every slot is filled however
/// small the set. It depends on the set alone, not on order, repeats or batches.
///
/// ```
/// use minwise::{PolyHash, Signature};
///
/// let hash = PolyHash::new(0);
/// let mut a = Signature::new(128, &hash)?;
/// let mut b = Signature::new(128, &hash)?;
/// a.extend("the quick brown fox jumps".split(' '));
/// b.extend("the quick brown dog jumps".split(' '));
///
/// let similar = a.jaccard(&b)?;
/// assert!(similar.low() <= 4.0 / 6.0 && 4.0 / 6.0 <= similar.high());
/// assert_eq!(a.slots().len(), 128);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Signature(Stream<Slots>);

impl Signature {
    /// The most slots.
    pub const MAX_K: usize = slots::MAX_SLOTS;

    /// The signature of the empty set, with `k` slots.
    ///
    /// # Errors
    ///
    /// If `k` is below 2 or above [`MAX_K`](Self::MAX_K).
    pub fn new(k: usize, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Stream::new(hash.as_ref(), Slots::of(std::iter::repeat_n(EMPTY, check_k(k)?).collect()))
            .map(Self)
    }

    /// The signature that has these [`slots`](Self::slots), which `hash` must have made.
    ///
    /// # Errors
    ///
    /// If no signature has such slots, as with those of another library. Slots that come from
    /// another seed cannot be detected.
    pub fn from_slots(slots: &[u64], hash: &impl AsRef<HashFunction>) -> Result<Self> {
        check_k(slots.len())?;
        Stream::new(hash.as_ref(), Slots::checked(slots.into())?).map(Self)
    }

    /// The number of slots.
    pub fn k(&self) -> usize {
        self.slots().len()
    }

    /// The value of each slot. They are all `u64::MAX` for the empty set, and otherwise all below
    /// 2^62.
    pub fn slots(&self) -> &[u64] {
        self.0.view()
    }

    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        self.slots()[0] == EMPTY
    }

    /// The number of distinct items, with a relative error near 1/√k at every size.
    pub fn distinct(&self) -> Estimate {
        if self.is_empty() {
            return Estimate::exact(0.0);
        }
        distinct_from_slots(self.k(), rounds(self.k()), slots::exposure(self.slots()))
    }

    /// The Jaccard similarity |A ∩ B| / |A ∪ B|: the share of slots that agree. It is exactly 1
    /// for two empty sets, and exactly 0 for one.
    ///
    /// # Errors
    ///
    /// If the two differ in k, hash function or kind of item.
    pub fn jaccard(&self, other: &Self) -> Result<Estimate> {
        self.0.check_same(&other.0)?;
        same_k(self.k(), other.k())?;
        Ok(match (self.is_empty(), other.is_empty()) {
            (true, true) => Estimate::exact(1.0),
            (true, false) | (false, true) => Estimate::exact(0.0),
            _ => {
                let (a, b, k) = (self.slots(), other.slots(), self.k());
                share_of_slots(slots::matches(a, b), k, rounds(k), slots::rough_load(a, b))
            }
        })
    }

    /// Writes the `k` [`slots`](Self::slots) of each set to `out`, one set after another. Set `i`
    /// is `keys[offsets[i]..offsets[i + 1]]`, as in an Arrow list. Nothing is set up for each set,
    /// and short ones share the vector kernel's batches.
    ///
    /// ```
    /// use minwise::{PolyHash, Signature};
    ///
    /// let mut rows = vec![0; 3 * 128];
    /// Signature::slots_of_sets(128, &PolyHash::new(0), &[1, 2, 2, 1], &[0, 2, 2, 4], &mut rows)?;
    /// assert_eq!(rows[..128], rows[256..]);
    /// # Ok::<(), minwise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `k` is out of range, an offset falls or lies outside `keys`, or `out` does not have
    /// exactly `k` slots for each set.
    pub fn slots_of_sets<O: Copy + TryInto<usize>>(
        k: usize,
        hash: &impl AsRef<HashFunction>,
        keys: &[u64],
        offsets: &[O],
        out: &mut [u64],
    ) -> Result<()> {
        let offsets = checked_batch(k, keys, offsets, out)?;
        Filler::new(hash.as_ref()).fill_each(k, keys, &offsets, out);
        Ok(())
    }

    /// [`slots_of_sets`](Self::slots_of_sets) on the current rayon pool.
    ///
    /// # Errors
    ///
    /// As `slots_of_sets`.
    #[cfg(feature = "rayon")]
    pub fn par_slots_of_sets<O: Copy + TryInto<usize>>(
        k: usize,
        hash: &impl AsRef<HashFunction>,
        keys: &[u64],
        offsets: &[O],
        out: &mut [u64],
    ) -> Result<()> {
        use rayon::prelude::*;

        let (hash, offsets) = (hash.as_ref(), checked_batch(k, keys, offsets, out)?);
        let share = offsets.len().div_ceil(8 * rayon::current_num_threads()).max(1);
        out.par_chunks_mut(share * k).enumerate().for_each(|(part, out)| {
            let offsets = &offsets[part * share..][..=out.len() / k];
            Filler::new(hash).fill_each(k, keys, offsets, out);
        });
        Ok(())
    }
}

verbs!(Signature);
merge_verb! {
    /// Makes this the signature of the union. Both must have the same k.
    Signature
}

fn checked_batch<O>(k: usize, keys: &[u64], offsets: &[O], out: &[u64]) -> Result<Vec<usize>>
where
    O: Copy + TryInto<usize>,
{
    Backend::selected()?;
    let (sets, room) = (offsets.len().saturating_sub(1), out.len());
    if sets.checked_mul(check_k(k)?) != Some(room) {
        let message = format!("the output has {room} slots, not {k} for each of {sets} sets");
        return Err(Error::invalid(message));
    }
    checked_offsets(offsets, keys.len())
}

#[derive(Clone)]
struct Slots {
    values: Arc<[u64]>,
    progress: Progress,
}

impl Slots {
    fn of(values: Arc<[u64]>) -> Self {
        Self { values, progress: Progress::default() }
    }

    fn checked(values: Arc<[u64]>) -> Result<Self> {
        match slots::first_invalid(&values) {
            None => Ok(Self::of(values)),
            Some(at) => Err(Error::invalid(format!(
                "slot {at} of a minwise signature cannot hold {}",
                values[at]
            ))),
        }
    }
}

impl State for Slots {
    const KIND: SketchKind = SketchKind::Signature;
    type View = Arc<[u64]>;

    fn absorb(&mut self, hash: &HashFunction, keys: &[u64]) {
        Filler::new(hash).absorb(keys, Arc::make_mut(&mut self.values), &mut self.progress);
    }

    fn view(&mut self) -> Self::View {
        self.values.clone()
    }

    fn clear(&mut self) {
        Arc::make_mut(&mut self.values).fill(EMPTY);
        self.progress = Progress::default();
    }

    fn encode(&mut self, out: &mut Writer) {
        out.u64(self.values.len() as u64);
        out.words(&self.values);
    }

    fn decode(from: &mut Reader<'_>, _: &HashFunction) -> Result<Self> {
        let k = usize::try_from(from.u64()?).unwrap_or(usize::MAX);
        let words = from.take(check_k(k).map_err(Error::corrupt)?, 8)?.as_chunks().0;
        Self::checked(words.iter().copied().map(u64::from_le_bytes).collect())
            .map_err(Error::corrupt)
    }
}

impl Merge for Slots {
    fn merge(&mut self, other: &Self::View) -> Result<()> {
        same_k(self.values.len(), other.len())?;
        for (ours, &theirs) in Arc::make_mut(&mut self.values).iter_mut().zip(other.iter()) {
            *ours = theirs.min(*ours);
        }
        Ok(())
    }
}
