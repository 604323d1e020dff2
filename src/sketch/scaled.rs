//! The scaled sketch, and the set expressions that give one.

use super::shared::least_hashes::{Held, LeastHashes, MAX_K, checked_hashes};
use super::shared::queries::set_queries;
use super::shared::stream::{Merge, State, Stream};
use super::shared::verbs::{merge_verb, verbs};
use crate::error::{Error, Result, within};
use crate::estimate::Sample;
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::HashFunction;
use crate::key::Items;

/// Every hash of a set that lies below a threshold: one item in `scale`.
///
/// It grows with the set, so it can find a small set inside a huge one, where a
/// [`BottomK`](crate::BottomK) has no sample. It is also what [`intersect`](Self::intersect) and
/// [`subtract`](Self::subtract) give, so these nest with [`merge`](Self::merge) to any depth.
///
/// ```
/// use minwise::{PolyHash, Scaled};
///
/// let hash = PolyHash::new(42);
/// let (mut small, mut huge) = (Scaled::new(100, &hash)?, Scaled::new(100, &hash)?);
/// small.extend(0..10_000);
/// huge.extend(5_000..2_000_000);
///
/// let inside = small.contained_in(&huge)?;
/// assert!(inside.low() <= 0.5 && 0.5 <= inside.high());
/// let outside = small.subtract(&huge)?.distinct();
/// assert!(outside.low() <= 5_000.0 && 5_000.0 <= outside.high());
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Scaled(Stream<Below>);

/// The threshold that keeps one hash in `scale`.
pub(super) fn threshold_of(scale: u64, hash: &HashFunction) -> Result<u64> {
    Ok(hash.threshold_of(within("the scale", scale, 1..=hash.range())?))
}

impl Scaled {
    /// The most hashes that a sketch holds. Past that it lowers its threshold, to keep the least.
    pub const MAX_LEN: usize = MAX_K;

    /// An empty sketch that keeps the hashes in the lowest `scale`th of the range.
    ///
    /// # Errors
    ///
    /// If `scale` is 0, or more than the number of possible hashes.
    pub fn new(scale: u64, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Self::from_hashes(threshold_of(scale, hash.as_ref())?, hash, &[])
    }

    /// The sketch that keeps the hashes below `threshold` and holds these, which `hash` must have
    /// made.
    ///
    /// # Errors
    ///
    /// If the threshold is out of range, or the hashes are too many, not below it or not ascending.
    pub fn from_hashes(
        threshold: u64,
        hash: &impl AsRef<HashFunction>,
        hashes: &[u64],
    ) -> Result<Self> {
        let (hash, range) = (hash.as_ref(), hash.as_ref().range());
        let ceiling = within("the threshold", threshold, 1..=range)?;
        let hashes = checked_hashes(hashes, Self::MAX_LEN, threshold)?;
        let settings = Settings { ceiling, max_len: Self::MAX_LEN };
        Stream::new(hash, Below::new(settings, threshold, range, hashes)).map(Self)
    }

    /// A sketch with these settings that holds `hashes`, and whose threshold has fallen to
    /// `threshold`. [`clear`](Self::clear) would raise that again.
    ///
    /// # Errors
    ///
    /// If the threshold is above the one that this sketch started with, or the hashes are too many,
    /// not below it or not ascending.
    pub fn with_hashes(self, threshold: u64, hashes: &[u64]) -> Result<Self> {
        let settings = self.settings();
        within("the threshold", threshold, 1..=settings.ceiling)?;
        Ok(self.like(settings, threshold, checked_hashes(hashes, settings.max_len, threshold)?))
    }

    /// Limits the sketch to `max_len` hashes. When there would be more, it keeps the least, and the
    /// next becomes its threshold. So it still depends on the set alone.
    ///
    /// # Errors
    ///
    /// If `max_len` is 0 or above [`MAX_LEN`](Self::MAX_LEN).
    pub fn with_max_len(self, max_len: usize) -> Result<Self> {
        let settings = Settings { max_len: checked_max_len(max_len)?, ..self.settings() };
        let hashes = &self.hashes()[..self.hashes().len().min(max_len + 1)];
        Ok(self.like(settings, self.threshold(), hashes.to_vec()))
    }

    pub(crate) fn of(hash: HashFunction, items: Items, sample: Sample<'_>) -> Self {
        let Sample { hashes, threshold, range, .. } = sample.to_scaled();
        let settings = Settings { ceiling: threshold, max_len: Self::MAX_LEN };
        Self(Stream::of(hash, items, Below::new(settings, threshold, range, hashes.to_vec())))
    }

    /// A sketch with the same function and items.
    pub(crate) fn like(&self, settings: Settings, threshold: u64, hashes: Vec<u64>) -> Self {
        let state = Below::new(settings, threshold, self.0.hash.range(), hashes);
        Self(Stream::of(self.0.hash.clone(), self.items(), state))
    }

    pub(crate) fn settings(&self) -> Settings {
        self.0.view().settings
    }

    /// No hash from here up can change the sketch. Unlike the threshold, this costs no sort.
    #[cfg(feature = "compat")]
    pub(crate) fn limit(&mut self) -> u64 {
        crate::hash::Sieve::limit(&self.0.parts().0.least)
    }

    /// It holds every hash of its set that is below this.
    pub fn threshold(&self) -> u64 {
        self.sample().threshold
    }

    /// How many items each hash stands for.
    pub fn scale(&self) -> f64 {
        scale_of(self.threshold(), &self.0.hash)
    }

    /// The most hashes that it holds.
    pub fn max_len(&self) -> usize {
        self.settings().max_len
    }

    /// The sketch of the same set at a larger scale.
    ///
    /// # Errors
    ///
    /// If `scale` is out of range, or below this sketch's.
    pub fn cut_to(&self, scale: u64) -> Result<Self> {
        let ceiling = threshold_of(scale, &self.0.hash)?;
        if ceiling > self.threshold() {
            let ours = self.scale();
            return Err(Error::invalid(format!(
                "the sketch has scale {ours}, and lacks the hashes for scale {scale}"
            )));
        }
        let hashes = self.sample().below(ceiling).to_vec();
        Ok(self.like(Settings { ceiling, ..self.settings() }, ceiling, hashes))
    }

    /// The sketch of the items in both sets, at the lesser threshold.
    ///
    /// # Errors
    ///
    /// If the two differ in hash function or kind of item.
    pub fn intersect(&self, other: &Self) -> Result<Self> {
        self.select(other, true)
    }

    /// The sketch of the items in this set and not in `other`, at the lesser threshold.
    ///
    /// # Errors
    ///
    /// As for [`intersect`](Self::intersect).
    pub fn subtract(&self, other: &Self) -> Result<Self> {
        self.select(other, false)
    }

    /// Keeps the hashes that `other` has, or those that it lacks.
    fn select(&self, other: &Self, shared: bool) -> Result<Self> {
        self.0.check_same(&other.0)?;
        let threshold = self.threshold().min(other.threshold());
        let (mut theirs, ours) = (other.hashes().iter().peekable(), self.sample().below(threshold));
        let wanted = |hash: &u64| {
            while theirs.next_if(|&next| next < hash).is_some() {}
            (theirs.peek() == Some(&hash)) == shared
        };
        let hashes = ours.iter().copied().filter(wanted).collect();
        let ceiling = self.settings().ceiling.min(other.settings().ceiling);
        Ok(self.like(Settings { ceiling, ..self.settings() }, threshold, hashes))
    }
}

set_queries!(Scaled);
verbs!(Scaled, scale);
merge_verb! {
    /// Makes this the sketch of the union, at the lesser threshold and the lesser
    /// [`max_len`](Self::max_len).
    Scaled
}

/// The inverse of [`threshold_of`]. It is whole if a whole scale gives this threshold.
pub(super) fn scale_of(threshold: u64, hash: &HashFunction) -> f64 {
    let scale = hash.range() as f64 / threshold.max(1) as f64;
    if threshold_of(scale.round() as u64, hash) == Ok(threshold) { scale.round() } else { scale }
}

fn checked_max_len(max_len: usize) -> Result<usize> {
    within("the most hashes of a scaled sketch", max_len, 1..=Scaled::MAX_LEN)
}

/// What clearing a sketch keeps.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// The threshold that it starts with.
    pub ceiling: u64,
    pub max_len: usize,
}

#[derive(Clone)]
struct Below {
    settings: Settings,
    /// Its k is one more than `max_len`, so that it has the next threshold when it is full.
    least: LeastHashes,
}

struct View {
    settings: Settings,
    held: Held,
}

impl View {
    #[inline]
    fn sample(&self) -> Sample<'_> {
        self.held.sample().to_scaled()
    }
}

impl Below {
    fn new(settings: Settings, threshold: u64, range: u64, hashes: Vec<u64>) -> Self {
        Self { settings, least: LeastHashes::below(settings.max_len + 1, threshold, range, hashes) }
    }
}

impl State for Below {
    const KIND: SketchKind = SketchKind::Scaled;
    const ANY_RANGE: bool = true;
    type View = View;

    fn absorb(&mut self, hash: &HashFunction, keys: &[u64]) {
        self.least.absorb(hash, keys);
    }

    fn view(&mut self) -> View {
        View { settings: self.settings, held: self.least.view() }
    }

    fn clear(&mut self) {
        self.least.restart(self.settings.ceiling);
    }

    fn encode(&mut self, out: &mut Writer) {
        let view = self.view();
        let Sample { hashes, threshold, .. } = view.sample();
        out.words(&[self.settings.ceiling, threshold]);
        out.u32(self.settings.max_len as u32);
        out.u32(hashes.len() as u32);
        out.words(hashes);
    }

    fn decode(from: &mut Reader<'_>, hash: &HashFunction) -> Result<Self> {
        let (ceiling, threshold) = (from.u64()?, from.u64()?);
        let (max_len, count) = (from.u32()? as usize, from.u32()? as usize);
        within("the first threshold", ceiling, 0..=hash.range())
            .and(within("the threshold", threshold, 0..=ceiling))
            .and(checked_max_len(max_len))
            .and(within("the number of hashes", count, 0..=max_len))
            .map_err(Error::corrupt)?;
        let hashes = from.hashes_below(count, threshold)?;
        Ok(Self::new(Settings { ceiling, max_len }, threshold, hash.range(), hashes))
    }
}

impl Merge for Below {
    fn merge(&mut self, other: &View) -> Result<()> {
        self.settings.ceiling = self.settings.ceiling.min(other.settings.ceiling);
        self.settings.max_len = self.settings.max_len.min(other.settings.max_len);
        self.least.merge(&other.held)
    }
}
