//! Giving keys to many members at once.
//!
//! The rows of all groups share the kernel's batches, and each hash then meets its own group's
//! limit. One that passes goes on the end of that group's list, which is put in order only when
//! its allocation is full. So a list takes at most four times the room of the hashes that it holds.

use std::fmt;

use super::lists::{List, Rule};
use super::named::{Collection, Members};
use crate::error::{Error, Result};
use crate::hash::{HashFunction, Sieve};
use crate::sketch::shared::least_hashes::LeastHashes;
use crate::sketch::shared::sort::{least_of_union, sorted_distinct};
use crate::sketch::shared::stream::State;
use crate::sketch::{AnySketch, Sketch};

/// A [`Collection`] that is taking keys, as from a column of groups and a column of values.
///
/// ```
/// use minwise::{BottomK, CollectionBuilder, PolyHash};
///
/// let mut builder = CollectionBuilder::new(BottomK::new(1024, &PolyHash::new(42))?)?;
/// let (ann, bob) = (builder.place("ann")?, builder.place("bob")?);
/// builder.insert_rows(&[ann, bob, ann, ann], &[7, 7, 8, 7])?;
///
/// let pages = builder.finish();
/// assert_eq!((pages.name(0), pages.distinct(0).value()), ("ann", 2.0));
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct CollectionBuilder {
    /// Each list has unsorted hashes after its first `sorted`.
    collection: Collection,
    sorted: Vec<u32>,
    /// For each list: hashes from here up cannot matter. Most rows read nothing else.
    limits: Vec<u64>,
}

/// The rows that are hashed together: they stay in the first-level cache.
const ROWS: usize = 1024;
/// A list of fewer hashes is not worth sorting to save room.
const SHORT: usize = 12;

impl CollectionBuilder {
    /// Starts an empty collection.
    ///
    /// # Errors
    ///
    /// As [`Collection::new`].
    pub fn new(template: impl Into<AnySketch>) -> Result<Self> {
        Collection::new(template).map(Self::from)
    }

    /// An empty sketch with the members' settings.
    pub fn template(&self) -> &AnySketch {
        &self.collection.template
    }

    /// The number of the member that has this name. A new name gets an empty member, at the end.
    ///
    /// # Errors
    ///
    /// If the name is too long, or the collection is full.
    #[inline]
    pub fn place(&mut self, name: &str) -> Result<u32> {
        self.collection.position(name).map_or_else(|| self.add(name), |at| Ok(at as u32))
    }

    fn add(&mut self, name: &str) -> Result<u32> {
        self.collection.push_name(name)?;
        match &mut self.collection.members {
            Members::Lists(rule, all) => {
                all.push(rule.empty());
                self.sorted.push(0);
                self.limits.push(rule.threshold);
            }
            Members::Sketches(all) => all.push(self.collection.template.clone()),
        }
        Ok(self.collection.len() as u32 - 1)
    }

    /// Adds each key to the member at the same index of `places`. It is fastest from about a
    /// thousand rows a call.
    ///
    /// # Errors
    ///
    /// If the slices differ in length, or a place has no member. Then no key is added.
    pub fn insert_rows(&mut self, places: &[u32], keys: &[u64]) -> Result<()> {
        if places.len() != keys.len() {
            let (places, keys) = (places.len(), keys.len());
            return Err(Error::invalid(format!("there are {places} places for {keys} keys")));
        }
        places.iter().copied().max().map_or(Ok(()), |place| self.check(place))?;
        let (rule, lists) = match &mut self.collection.members {
            Members::Lists(rule, lists) => (*rule, lists),
            Members::Sketches(all) => {
                let mut rest = keys;
                for run in places.chunk_by(|a, b| a == b) {
                    let keys;
                    (keys, rest) = rest.split_at(run.len());
                    all[run[0] as usize].insert_slice(keys);
                }
                return Ok(());
            }
        };
        let function = self.collection.template.hash_function();
        let rows = ROWS.max(function.batch_len());
        let mut hashes = vec![0; rows.min(keys.len())];
        let mut passing = vec![0u32; hashes.len()];
        for (places, keys) in places.chunks(rows).zip(keys.chunks(rows)) {
            function.map(keys, &mut hashes[..keys.len()]);
            let mut count = 0;
            for (row, (&place, &hash)) in (0..).zip(places.iter().zip(&hashes)) {
                passing[count] = row;
                count += usize::from(hash < self.limits[place as usize]);
            }
            for &row in &passing[..count] {
                let at = places[row as usize] as usize;
                let (sorted, limit) = (&mut self.sorted[at], &mut self.limits[at]);
                Growing { rule: &rule, list: &mut lists[at], sorted, limit }
                    .push(hashes[row as usize]);
            }
        }
        Ok(())
    }

    /// Adds each key to one member.
    ///
    /// # Errors
    ///
    /// If the place has no member.
    pub fn insert_slice(&mut self, place: u32, keys: &[u64]) -> Result<()> {
        self.check(place)?;
        let at = place as usize;
        match &mut self.collection.members {
            Members::Lists(rule, lists) => {
                let (sorted, limit) = (&mut self.sorted[at], &mut self.limits[at]);
                Growing { rule, list: &mut lists[at], sorted, limit }
                    .absorb(self.collection.template.hash_function(), keys);
            }
            Members::Sketches(all) => all[at].insert_slice(keys),
        }
        Ok(())
    }

    fn check(&self, place: u32) -> Result<()> {
        match self.collection.len() {
            len if (place as usize) < len => Ok(()),
            len => Err(Error::invalid(format!("there is no place {place} among {len} members"))),
        }
    }

    /// The collection, with every key in. `CollectionBuilder::from` opens it again.
    pub fn finish(mut self) -> Collection {
        if let Members::Lists(rule, lists) = &mut self.collection.members {
            for ((list, sorted), limit) in
                lists.iter_mut().zip(&mut self.sorted).zip(&mut self.limits)
            {
                Growing { rule, list, sorted, limit }.fold();
                list.hashes.shrink_to_fit();
            }
        }
        self.collection
    }
}

impl From<Collection> for CollectionBuilder {
    fn from(collection: Collection) -> Self {
        let (sorted, limits) = match &collection.members {
            Members::Lists(rule, all) => {
                all.iter().map(|list| (list.hashes.len() as u32, limit_of(rule, list))).unzip()
            }
            Members::Sketches(_) => Default::default(),
        };
        Self { collection, sorted, limits }
    }
}

impl fmt::Debug for CollectionBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CollectionBuilder").field(&self.collection).finish()
    }
}

/// For a list that is in order.
fn limit_of(rule: &Rule, list: &List) -> u64 {
    list.hashes.get(rule.k - 1).copied().unwrap_or(list.threshold)
}

/// One list, with what the builder knows of it.
struct Growing<'a> {
    rule: &'a Rule,
    list: &'a mut List,
    sorted: &'a mut u32,
    limit: &'a mut u64,
}

impl Growing<'_> {
    #[inline]
    fn push(&mut self, hash: u64) {
        if self.list.hashes.len() == self.list.hashes.capacity() {
            self.make_room();
        }
        self.list.hashes.push(hash);
    }

    #[inline(never)]
    fn make_room(&mut self) {
        if self.list.hashes.len() >= SHORT {
            self.fold();
        }
        let held = self.list.hashes.len();
        self.list.hashes.reserve_exact((3 * held).min(self.rule.k).max(3));
    }

    /// Puts the list in order, in the same allocation.
    fn fold(&mut self) {
        let (old, new) = self.list.hashes.split_at(*self.sorted as usize);
        if new.is_empty() {
            return;
        }
        let mut least = sorted_distinct(new);
        if !old.is_empty() {
            least = least_of_union(old, &least, self.rule.k).0;
        }
        self.hold(&least[..least.len().min(self.rule.k)]);
    }

    fn hold(&mut self, hashes: &[u64]) {
        self.list.hashes.clear();
        self.list.hashes.extend_from_slice(hashes);
        (*self.sorted, *self.limit) = (hashes.len() as u32, limit_of(self.rule, self.list));
    }

    fn absorb(&mut self, function: &HashFunction, keys: &[u64]) {
        let Rule { k, range, .. } = *self.rule;
        if self.list.hashes.is_empty() && keys.len() > k.min(ROWS) {
            // A sketch of its own guesses the limit, and skips repeats.
            let mut least = LeastHashes::below(k, self.list.threshold, range, Vec::new());
            least.absorb(function, keys);
            self.hold(least.view().sample().hashes);
        } else {
            function.sift(keys, self);
        }
    }
}

impl Sieve for Growing<'_> {
    fn limit(&self) -> u64 {
        *self.limit
    }

    fn admit(&mut self, hashes: &[u64], _: &[usize]) {
        hashes.iter().for_each(|&hash| self.push(hash));
    }
}
