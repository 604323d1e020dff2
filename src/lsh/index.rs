//! The index of signatures.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt;

use super::banding::{Banding, DEFAULT_RECALL};
use super::table::{MAX_ROWS, Table};
use crate::error::{Error, Result, same, within};
use crate::estimate::Estimate;
use crate::format::{Reader, SketchKind, Writer, serde_as_bytes};
use crate::hash::HashFunction;
use crate::key::Items;
use crate::sketch::Signature;
use crate::sketch::shared::stream::check_field;
use crate::sketch::slots::{check_k, fingerprint, matches, same_k};

/// Finds the stored [`Signature`]s that are similar to a given one, without reading the rest.
///
/// Signatures that share a band with the query are candidates. Each is compared slot by slot, and
/// returned only if its estimated similarity reaches the threshold. A query takes time in
/// proportion to its candidates; inserting and removing take constant time.
///
/// ```
/// use minwise::{LshIndex, PolyHash, Signature};
///
/// let hash = PolyHash::new(0);
/// let sign = |items: std::ops::Range<u32>| {
///     let mut signature = Signature::new(128, &hash)?;
///     signature.extend(items);
///     Ok::<_, minwise::Error>(signature)
/// };
/// let mut index = LshIndex::new(128, &hash, 0.8)?;
/// index.insert(1, &sign(0..1000)?)?;
/// index.insert(2, &sign(500..1500)?)?;
///
/// let found = index.query(&sign(20..1020)?)?;
/// assert_eq!(found.len(), 1);
/// assert_eq!(found[0].id(), 1);
/// assert!(found[0].jaccard().value() > 0.9);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct LshIndex {
    hash: HashFunction,
    items: Items,
    threshold: f64,
    rows: HashMap<u64, u32>,
    table: Table,
}

/// A signature that a query found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    id: u64,
    jaccard: Estimate,
}

impl Match {
    /// The id that it was inserted under.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Its Jaccard similarity to the query: the share of slots that agree.
    pub fn jaccard(&self) -> Estimate {
        self.jaccard
    }
}

impl LshIndex {
    /// An empty index for signatures of `k` slots, whose bands make 99% of the pairs at
    /// `threshold` candidates.
    ///
    /// # Errors
    ///
    /// As [`Banding::for_threshold`].
    pub fn new(k: usize, hash: &impl AsRef<HashFunction>, threshold: f64) -> Result<Self> {
        Self::with_banding(
            k,
            hash,
            threshold,
            Banding::for_threshold(k, threshold, DEFAULT_RECALL)?,
        )
    }

    /// An empty index with bands of your choice. At a threshold of 0 it returns every candidate.
    ///
    /// # Errors
    ///
    /// If `k` is out of range, the threshold is outside [0, 1], or the bands do not fit in `k`.
    pub fn with_banding(
        k: usize,
        hash: &impl AsRef<HashFunction>,
        threshold: f64,
        banding: Banding,
    ) -> Result<Self> {
        let hash = hash.as_ref();
        check_field(SketchKind::Signature, hash)?;
        let table = Table::new(k, banding.fitting(check_k(k)?)?, 0);
        // `abs` turns −0 into 0, so that equal indexes have equal bytes.
        let threshold = within("the threshold", threshold, 0.0..=1.0)?.abs();
        let (hash, items) = (hash.clone(), Items::default());
        Ok(Self { hash, items, threshold, rows: HashMap::new(), table })
    }

    /// Labels the index with what the keys of its signatures stand for. It takes only signatures
    /// with the same label.
    ///
    /// # Errors
    ///
    /// If the length of a shingle or k-mer is out of range.
    pub fn with_items(self, items: Items) -> Result<Self> {
        Ok(Self { items: items.checked()?, ..self })
    }

    /// The number of slots in its signatures.
    pub fn k(&self) -> usize {
        self.table.k()
    }

    /// What the keys of its signatures stand for.
    pub fn items(&self) -> Items {
        self.items
    }

    /// The hash function of its signatures.
    pub fn hash_function(&self) -> &HashFunction {
        &self.hash
    }

    /// The least similarity that a query returns.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// How it cuts signatures into bands.
    pub fn banding(&self) -> Banding {
        self.table.banding()
    }

    /// The number of signatures.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether it has no signatures.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Whether it has a signature under `id`.
    pub fn contains(&self, id: u64) -> bool {
        self.rows.contains_key(&id)
    }

    /// The id of each signature, in no fixed order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = u64> + '_ {
        self.rows.keys().copied()
    }

    /// Adds a signature under a new id.
    ///
    /// # Errors
    ///
    /// If the id is taken, the index has 2^31 signatures, or the signature differs from it in k,
    /// hash function or kind of item.
    pub fn insert(&mut self, id: u64, signature: &Signature) -> Result<()> {
        let fingerprints = self.fingerprints(signature)?;
        self.insert_row(id, fingerprints)
    }

    /// Removes the signature under `id`, and tells whether there was one. Later inserts use its
    /// memory.
    pub fn remove(&mut self, id: u64) -> bool {
        self.rows.remove(&id).map(|row| self.table.remove(row)).is_some()
    }

    /// Adds every signature of `other`. This index keeps its own threshold and bands.
    ///
    /// # Errors
    ///
    /// If an id is in both, there would be more than 2^31 signatures, or the two differ in k, hash
    /// function or kind of item.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        self.merge_renumbered(other, |id| id)
    }

    /// For the Python package: `merge` under new ids, which differ from each other.
    #[doc(hidden)]
    pub fn merge_renumbered(&mut self, other: &Self, new_id: impl Fn(u64) -> u64) -> Result<()> {
        self.hash.check_same(&other.hash)?;
        same("their kind of item", self.items, other.items)?;
        same_k(self.k(), other.k())?;
        within("the number of signatures in an index", self.len() + other.len(), 0..=MAX_ROWS)?;
        if let Some(id) = other.ids().map(&new_id).filter(|&id| self.contains(id)).min() {
            return Err(Error::invalid(format!("both indexes have the id {id}")));
        }
        other.rows.iter().try_for_each(|(&id, &row)| {
            self.insert_row(new_id(id), other.table.fingerprints(row).iter().copied())
        })
    }

    /// For the Python package: the fingerprints of the signature under `id`.
    #[doc(hidden)]
    pub fn row(&self, id: u64) -> Option<&[u32]> {
        self.rows.get(&id).map(|&row| self.table.fingerprints(row))
    }

    /// The candidates that reach the threshold: most similar first, then by id.
    ///
    /// # Errors
    ///
    /// If the signature differs from the index in k, hash function or kind of item.
    pub fn query(&self, signature: &Signature) -> Result<Vec<Match>> {
        self.best(signature, usize::MAX)
    }

    /// The first `n` answers of [`query`](Self::query).
    ///
    /// # Errors
    ///
    /// As `query`.
    pub fn best(&self, signature: &Signature, n: usize) -> Result<Vec<Match>> {
        let wanted: Vec<u32> = self.fingerprints(signature)?.collect();
        let mut found = Vec::new();
        self.table.candidates(&wanted, |row| {
            let agreeing = matches(self.table.fingerprints(row), &wanted);
            if agreeing as f64 / self.k() as f64 >= self.threshold {
                found.push((Reverse(agreeing), self.table.id(row)));
            }
        });
        if n < found.len() {
            found.select_nth_unstable(n);
            found.truncate(n);
        }
        found.sort_unstable();
        // Only an empty set is a candidate for an empty set.
        let jaccard = |agreeing| match signature.is_empty() {
            true => Estimate::exact(1.0),
            false => Estimate::share(agreeing, self.k(), 1.0),
        };
        Ok(found.iter().map(|&(Reverse(it), id)| Match { id, jaccard: jaccard(it) }).collect())
    }

    /// The stored form, which does not depend on the order of inserts and opens in every later
    /// release.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::new();
        self.hash.encode(&mut out);
        for number in [self.k(), self.banding().bands(), self.banding().rows(), self.len()] {
            out.u32(number as u32);
        }
        out.u64(self.threshold.to_bits());
        let mut rows: Vec<_> = self.rows.iter().map(|(&id, &row)| (id, row)).collect();
        rows.sort_unstable();
        for (id, row) in rows {
            out.u64(id);
            self.table.fingerprints(row).iter().for_each(|&fingerprint| out.u32(fingerprint));
        }
        out.finish(SketchKind::LshIndex, self.items)
    }

    /// Loads the stored form and rebuilds the buckets, in memory proportional to `bytes`.
    ///
    /// # Errors
    ///
    /// If the bytes are truncated, damaged, of another kind or of a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (mut from, items) = Reader::open(bytes, SketchKind::LshIndex)?;
        let hash = HashFunction::decode(&mut from)?;
        let [k, bands, rows, count] =
            [from.u32()?, from.u32()?, from.u32()?, from.u32()?].map(|number| number as usize);
        let threshold = f64::from_bits(from.u64()?);
        if threshold.is_sign_negative() {
            return Err(Error::corrupt("its threshold is negative"));
        }
        let mut index = Banding::new(bands, rows)
            .and_then(|banding| Self::with_banding(k, &hash, threshold, banding)?.with_items(items))
            .map_err(Error::corrupt)?;
        let entries = from.take(count, 8 + 4 * k)?.chunks_exact(8 + 4 * k);
        from.finish()?;

        index.table = Table::new(k, index.banding(), count);
        index.rows.reserve(count);
        let mut last = None;
        for (id, row) in entries.filter_map(<[u8]>::split_first_chunk) {
            let id = u64::from_le_bytes(*id);
            if last.replace(id) >= Some(id) {
                return Err(Error::corrupt("its ids are out of order"));
            }
            let row = row.as_chunks().0.iter().copied().map(u32::from_le_bytes);
            if row.clone().filter(|&fingerprint| fingerprint == 0).count() % k != 0 {
                return Err(Error::corrupt(format_args!("the signature {id} is partly empty")));
            }
            index.insert_row(id, row).map_err(Error::corrupt)?;
        }
        Ok(index)
    }

    fn fingerprints<'a>(
        &self,
        signature: &'a Signature,
    ) -> Result<impl Iterator<Item = u32> + use<'a>> {
        self.hash.check_same(signature.hash_function())?;
        same("their kind of item", self.items, signature.items())?;
        same_k(self.k(), signature.k())?;
        Ok(signature.slots().iter().copied().map(fingerprint))
    }

    fn insert_row(&mut self, id: u64, fingerprints: impl Iterator<Item = u32>) -> Result<()> {
        within("the number of signatures in an index", self.len() + 1, 1..=MAX_ROWS)?;
        let Entry::Vacant(entry) = self.rows.entry(id) else {
            return Err(Error::invalid(format!("the index already has the id {id}")));
        };
        entry.insert(self.table.insert(id, fingerprints));
        Ok(())
    }
}

/// Indexes are equal when their stored forms are.
impl PartialEq for LshIndex {
    fn eq(&self, other: &Self) -> bool {
        self.to_bytes() == other.to_bytes()
    }
}

impl Eq for LshIndex {}

impl fmt::Debug for LshIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LshIndex")
            .field("len", &self.len())
            .field("k", &self.k())
            .field("threshold", &self.threshold)
            .field("banding", &self.banding())
            .finish_non_exhaustive()
    }
}

serde_as_bytes!(LshIndex);
