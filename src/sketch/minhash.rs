//! Classic MinHash: k functions, and the minimum under each.

use super::shared::functions::Functions;
use super::shared::stream::{Merge, State, Stream};
use super::shared::verbs::{merge_verb, verbs};
use crate::error::{Error, Result, within};
use crate::estimate::{Estimate, distinct_from_minima};
use crate::field::P;
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::{HashFunction, Sieve};

/// The least hash of a set under each of k functions.
///
/// Every key is hashed k times, so [`BottomK`](crate::BottomK) is about k times faster for the
/// same error. Choose this one when the k samples must be independent, as in Indyk's analysis.
///
/// ```
/// use minwise::{MinHash, PolyHash};
///
/// let hash = PolyHash::new(42);
/// let mut a = MinHash::new(256, &hash)?;
/// let mut b = MinHash::new(256, &hash)?;
/// a.extend(0..6_000);
/// b.extend(2_000..8_000);
///
/// let similar = a.jaccard(&b)?;
/// assert!(similar.low() <= 0.5 && 0.5 <= similar.high());
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct MinHash(Stream<Minima>);

impl MinHash {
    /// The largest k.
    pub const MAX_K: usize = 1 << 20;

    /// An empty sketch. Its functions are drawn one after another, starting with `hash`, and are
    /// shared by the sketches made from one `hash`.
    ///
    /// # Errors
    ///
    /// If `k` is 0 or above [`MAX_K`](Self::MAX_K), or the functions would have more than 2^24
    /// coefficients in all.
    pub fn new(k: usize, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        let hash = hash.as_ref();
        let functions = functions(k, hash)?;
        Stream::new(hash, Minima { functions, minima: vec![P; k] }).map(Self)
    }

    /// The number of functions.
    pub fn k(&self) -> usize {
        self.0.with_state(|state| state.minima.len())
    }

    /// The minimum under each function, in their order; none if there are no items.
    pub fn minima(&self) -> &[u64] {
        let minima = self.0.view();
        if minima[0] == P { &[] } else { minima }
    }

    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        self.minima().is_empty()
    }

    /// The number of distinct items, as 1/z − 1 for the mean minimum z.
    pub fn distinct(&self) -> Estimate {
        distinct_from_minima(self.minima())
    }

    /// The Jaccard similarity |A ∩ B| / |A ∪ B|, at the smaller k. Two empty sets have 1.
    ///
    /// # Errors
    ///
    /// If the two differ in hash function or kind of item.
    pub fn jaccard(&self, other: &Self) -> Result<Estimate> {
        self.0.check_same(&other.0)?;
        let (a, b) = (self.minima(), other.minima());
        Ok(match a.len().min(b.len()) {
            0 => Estimate::exact(f64::from(a.len() == b.len())),
            k => Estimate::share(a.iter().zip(b).filter(|(a, b)| a == b).count(), k, 1.0),
        })
    }
}

verbs!(MinHash);
merge_verb! {
    /// Makes this the sketch of the union, at the smaller k.
    MinHash
}

fn functions(k: usize, hash: &HashFunction) -> Result<Functions> {
    Functions::new(within("k", k, 1..=MinHash::MAX_K)?, hash)
}

#[derive(Clone)]
struct Minima {
    functions: Functions,
    /// All `P` while there are no items.
    minima: Vec<u64>,
}

/// A minimum is its own limit, so the fused filter passes only what lowers it.
struct Minimum<'a>(&'a mut u64);

impl Sieve for Minimum<'_> {
    fn limit(&self) -> u64 {
        *self.0
    }

    fn admit(&mut self, hashes: &[u64], _: &[usize]) {
        *self.0 = hashes.iter().fold(*self.0, |least, &hash| least.min(hash));
    }
}

/// Keys that stay in the first-level cache while every function reads them.
const CHUNK: usize = 2048;

impl State for Minima {
    const KIND: SketchKind = SketchKind::MinHash;
    type View = Vec<u64>;

    fn absorb(&mut self, hash: &HashFunction, keys: &[u64]) {
        for keys in keys.chunks(CHUNK.max(hash.batch_len())) {
            for (minimum, function) in self.minima.iter_mut().zip(self.functions.from(hash)) {
                function.sift(keys, &mut Minimum(minimum));
            }
        }
    }

    fn view(&mut self) -> Vec<u64> {
        self.minima.clone()
    }

    fn clear(&mut self) {
        self.minima.fill(P);
    }

    fn encode(&mut self, out: &mut Writer) {
        out.u64(self.minima.len() as u64);
        out.words(&self.minima);
    }

    fn decode(from: &mut Reader<'_>, hash: &HashFunction) -> Result<Self> {
        let k = usize::try_from(from.u64()?).unwrap_or(usize::MAX);
        let functions = functions(k, hash).map_err(Error::corrupt)?;
        let minima = from.words(k)?;
        if !(minima.iter().all(|&it| it < P) || minima.iter().all(|&it| it == P)) {
            return Err(Error::corrupt("its minima are out of range"));
        }
        Ok(Self { functions, minima })
    }
}

impl Merge for Minima {
    fn merge(&mut self, other: &Vec<u64>) -> Result<()> {
        self.minima.truncate(other.len());
        self.minima.iter_mut().zip(other).for_each(|(ours, &theirs)| *ours = theirs.min(*ours));
        Ok(())
    }
}
