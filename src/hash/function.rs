//! A hash function of any family, as the sketches use it.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::draw::{Parameters, split_mix};
use super::family::{Family, TWO_LEVEL_WIDTH};
use crate::error::{Error, Result, same, within};
use crate::field::P;
#[cfg(feature = "compat")]
use crate::kernel::murmur::{Bits, Murmur};
use crate::kernel::{BUCKETS, Backend, Bucket, Engine, Memo, Multipoint};
use crate::key::{Key, Keyer};

/// A function from keys to hashes, which lie below its [`range`](Self::range). It is cheap to clone
/// and to share.
///
/// Make one with [`PolyHash`](crate::PolyHash) or [`TwoLevelHash`](crate::TwoLevelHash), which
/// dereference to it, or take the one that a sketch uses from its `hash_function`.
///
/// ```
/// use minwise::{BottomK, PolyHash};
///
/// let stored = BottomK::new(64, &PolyHash::with_independence(9, 4)?)?.to_bytes();
/// let loaded = BottomK::from_bytes(&stored)?;
/// let hash = loaded.hash_function();
/// assert_eq!((hash.seed(), hash.independence()), (Some(9), 4));
/// assert_eq!(hash.hash_slice(&[7]), [hash.hash(7)]);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct HashFunction {
    pub(super) shared: Arc<Shared>,
    engine: Engine,
}

/// Whatever is large is made on first use, so that loading a sketch allocates no more than its size.
pub(super) struct Shared {
    family: Family,
    seed: Option<u64>,
    independence: usize,
    parameters: OnceLock<Parameters>,
    /// The keys in a full batch, if the degree is high enough for multipoint evaluation.
    pub long_batch: Option<usize>,
    pub multipoint: OnceLock<Box<Multipoint>>,
    pub buckets: OnceLock<Box<[Bucket; BUCKETS]>>,
    pub memo: Memo,
    /// The longest list that `successors` has made.
    successors: Mutex<Option<Arc<[HashFunction]>>>,
}

impl HashFunction {
    /// `independence` is one that the family has.
    pub(super) fn seeded(family: Family, seed: u64, independence: usize) -> Self {
        Self::of(family, Some(seed), independence, OnceLock::new())
    }

    /// `family` is another tool's.
    #[cfg(feature = "compat")]
    pub(crate) fn foreign(family: Family, seed: u64) -> Self {
        Self::seeded(family, seed, 0)
    }

    pub(super) fn given(family: Family, parameters: Parameters) -> Self {
        let independence = match family {
            Family::TwoLevel => TWO_LEVEL_WIDTH,
            _ => parameters.elements.len(),
        };
        Self::of(family, None, independence, parameters.into())
    }

    fn of(
        family: Family,
        seed: Option<u64>,
        independence: usize,
        parameters: OnceLock<Parameters>,
    ) -> Self {
        let batch = Multipoint::batch_len(independence.max(2));
        let shared = Shared {
            family,
            seed,
            independence,
            parameters,
            long_batch: Multipoint::pays(independence.max(2), batch).then_some(batch),
            multipoint: OnceLock::new(),
            buckets: OnceLock::new(),
            memo: Memo::default(),
            successors: Mutex::default(),
        };
        Self { shared: Arc::new(shared), engine: Engine::selected() }
    }

    pub(super) fn on(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The family that it comes from.
    #[inline]
    pub fn family(&self) -> Family {
        self.shared.family
    }

    /// The seed, unless the function came from a generator or from given coefficients.
    pub fn seed(&self) -> Option<u64> {
        self.shared.seed
    }

    /// How many distinct keys have independent hashes: 0 for another tool's function, of which
    /// nothing is proved.
    pub fn independence(&self) -> usize {
        self.shared.independence
    }

    /// Every hash is below this: 2^61 − 1, unless the function is another tool's.
    #[inline]
    pub fn range(&self) -> u64 {
        match self.family() {
            Family::Polynomial | Family::TwoLevel => P,
            Family::Theta => u64::MAX >> 1,
            Family::Mash | Family::Sourmash => u64::MAX,
            Family::Mash32 => 1 << 32,
        }
    }

    /// The hashes below this are the lowest `scale`-th of the range. `scale` is at least 1.
    pub(crate) fn threshold_of(&self, scale: u64) -> u64 {
        match self.range() {
            // sourmash divides in doubles, and keeps the quotient too.
            u64::MAX => ((u64::MAX as f64 / scale as f64) as u64).saturating_add(1),
            range => range.div_ceil(scale),
        }
    }

    /// How items become this function's keys. Only another tool's function has a keyer that is not
    /// the default, and its keys are that tool's hashes: whatever takes a slice of keys for such a
    /// function must get them from here.
    #[inline]
    pub fn keyer(&self) -> Keyer {
        #[cfg(feature = "compat")]
        if self.family().is_foreign() {
            let bits = match self.family() {
                Family::Theta => Bits::High63,
                Family::Mash32 => Bits::Low32,
                _ => Bits::All,
            };
            return Keyer::of(Murmur { seed: self.seed().unwrap_or(0), bits });
        }
        Keyer::default()
    }

    /// The back end that hashes slices.
    pub fn backend(&self) -> Backend {
        self.engine.backend()
    }

    pub(crate) fn engine(&self) -> Engine {
        self.engine
    }

    #[inline]
    pub(super) fn parameters(&self) -> &Parameters {
        self.shared.parameters.get_or_init(|| self.draw(&mut split_mix(self.seed().unwrap_or(0))))
    }

    /// The parameters of a function like this one.
    fn draw(&self, words: &mut impl FnMut() -> u64) -> Parameters {
        Parameters::draw(words, self.family().elements(self.independence()))
    }

    /// At least `count` functions of this one's family and independence, of which it is the
    /// first. Use only the first `count`: the list is kept, and may be longer.
    ///
    /// They are drawn one after another from the seed's stream. A function without a seed takes
    /// the XXH3 of its `r` and coefficients as one, for all but itself.
    pub(crate) fn successors(&self, count: usize) -> Arc<[Self]> {
        let mut kept = self.shared.successors.lock().unwrap_or_else(PoisonError::into_inner);
        let serves = |list: &&Arc<[Self]>| {
            list.len() >= count && list.iter().take(1).all(|it| it.backend() == self.backend())
        };
        if let Some(list) = kept.as_ref().filter(serves) {
            return list.clone();
        }
        let first = self.parameters();
        let mut words = split_mix(self.seed().unwrap_or_else(|| {
            let all = [first.r].into_iter().chain(first.elements.iter().copied());
            all.flat_map(u64::to_le_bytes).collect::<Vec<_>>().key()
        }));
        let list = (0..count).map(|at| {
            let drawn = self.draw(&mut words);
            Self::given(self.family(), if at == 0 { first.clone() } else { drawn }).on(self.engine)
        });
        kept.insert(list.collect()).clone()
    }

    /// Fails, naming the difference, unless both give the same hashes for the same reason.
    pub(crate) fn check_same(&self, other: &Self) -> Result<()> {
        if Arc::ptr_eq(&self.shared, &other.shared) {
            return Ok(());
        }
        if self.family().original() != other.family().original() {
            same("their hash family", self.family(), other.family())?;
        }
        same("independence", self.independence(), other.independence())?;
        match (self.seed(), other.seed()) {
            (Some(ours), Some(theirs)) => same("seed", ours, theirs),
            (None, None) if self.parameters() == other.parameters() => Ok(()),
            (None, None) => Err(Error::mismatch("the sketches differ in their coefficients")),
            (Some(seed), None) | (None, Some(seed)) => Err(Error::mismatch(format!(
                "the sketches differ in their function: one has seed {seed}, the other has given \
                 coefficients"
            ))),
        }
    }
}

pub(super) const MAX_INDEPENDENCE: usize = 1 << 24;

pub(super) fn checked_independence(independence: usize) -> Result<usize> {
    within("the independence", independence, 2..=MAX_INDEPENDENCE)
}

impl AsRef<Self> for HashFunction {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// The back end takes no part: it does not change a hash.
impl PartialEq for HashFunction {
    fn eq(&self, other: &Self) -> bool {
        self.check_same(other).is_ok()
    }
}

impl Eq for HashFunction {}

impl fmt::Debug for HashFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HashFunction")
            .field("family", &self.family())
            .field("seed", &self.seed())
            .field("independence", &self.independence())
            .field("backend", &self.backend())
            .finish()
    }
}
