//! Cutting signatures into bands, so that similar sets meet in a bucket.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::error::{Error, Result, fraction, within};
use crate::sketch::slots::{self, check_k};

/// The recall at the threshold of an index that is not given a banding.
pub(super) const DEFAULT_RECALL: f64 = 0.99;

/// How a signature is cut up: `bands` runs of `rows` slots, from its first slot on. Two sets are
/// candidates when they agree on every slot of some band.
///
/// ```
/// use minwise::Banding;
///
/// let banding = Banding::for_threshold(128, 0.8, 0.99)?;
/// assert_eq!((banding.bands(), banding.rows()), (16, 6));
/// assert!(banding.recall(0.9) > 0.9999);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Banding {
    bands: usize,
    rows: usize,
}

impl Banding {
    /// A banding of your choice.
    ///
    /// # Errors
    ///
    /// If either number is 0, or no signature has that many slots.
    pub fn new(bands: usize, rows: usize) -> Result<Self> {
        within("the number of bands", bands, 1..=slots::MAX_SLOTS)?;
        within("the number of rows", rows, 1..=slots::MAX_SLOTS)?;
        Self { bands, rows }.fitting(slots::MAX_SLOTS)
    }

    /// The most selective banding of `k` slots that makes two sets of Jaccard similarity
    /// `threshold` candidates with chance `recall` or more: the most rows, then the fewest bands.
    ///
    /// # Errors
    ///
    /// Unless `0 < threshold ≤ 1` and `0 < recall < 1`, and `k` slots can reach that recall.
    pub fn for_threshold(k: usize, threshold: f64, recall: f64) -> Result<Self> {
        check_k(k)?;
        fraction("the recall", recall)?;
        if !(threshold > 0.0 && threshold <= 1.0) {
            let message = format!("the threshold must be above 0 and at most 1, not {threshold}");
            return Err(Error::invalid(message));
        }
        let reaching = |rows| {
            let mut bandings = (1..=k / rows).map(|bands| Self { bands, rows });
            bandings.find(|banding| banding.recall(threshold) >= recall)
        };
        (1..=k).rev().find_map(reaching).ok_or_else(|| {
            Error::invalid(format!(
                "{k} slots cannot reach a recall of {recall} at a threshold of {threshold}: \
                 use more slots or a higher threshold"
            ))
        })
    }

    /// The number of bands.
    pub fn bands(&self) -> usize {
        self.bands
    }

    /// The number of slots in a band.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The chance that two sets of this similarity are candidates, were slots independent:
    /// `1 − (1 − similarity^rows)^bands`. A similarity outside [0, 1] is clamped, and NaN is 0.
    pub fn recall(&self, similarity: f64) -> f64 {
        let similarity = if similarity > 0.0 { similarity.min(1.0) } else { 0.0 };
        1.0 - power(1.0 - power(similarity, self.rows), self.bands)
    }

    /// One key for each band of a signature's [`slots`](crate::Signature::slots), to join on.
    /// Keys of different bands differ, so one column can hold them all. They are frozen.
    ///
    /// # Errors
    ///
    /// If there are fewer slots than the bands cover.
    pub fn keys(&self, slots: &[u64]) -> Result<Vec<u64>> {
        self.fitting(slots.len())?;
        let bytes: Vec<_> = slots.iter().map(|slot| slot.to_le_bytes()).collect();
        let key = |(band, rows): (u64, &[[u8; 8]])| xxh3_64_with_seed(rows.as_flattened(), band);
        Ok((0..).zip(self.cut(&bytes)).map(key).collect())
    }

    /// The bands of one value for each slot.
    pub(super) fn cut<T>(self, values: &[T]) -> std::slice::ChunksExact<'_, T> {
        values[..self.bands * self.rows].chunks_exact(self.rows)
    }

    pub(super) fn fitting(self, k: usize) -> Result<Self> {
        let Self { bands, rows } = self;
        if bands * rows > k {
            let message = format!("{bands} bands of {rows} rows do not fit in {k} slots");
            return Err(Error::invalid(message));
        }
        Ok(self)
    }
}

/// Unlike `powi`, this rounds alike on every platform, so all machines choose the same banding.
fn power(base: f64, exponent: usize) -> f64 {
    (0..usize::BITS - exponent.leading_zeros()).rev().fold(1.0, |result, bit| {
        result * result * if exponent >> bit & 1 == 1 { base } else { 1.0 }
    })
}

/// A quick hash of one band's fingerprints. Saved indexes hold it, so it is frozen.
#[inline]
pub(super) fn bucket_key(band: &[u32]) -> u32 {
    let mix = |key: u64, &row| (key.rotate_left(32) ^ u64::from(row)).wrapping_mul(slots::GOLDEN);
    (band.iter().fold(0, mix) >> 32) as u32
}
