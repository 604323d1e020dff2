//! Giving keys to many members at once.
//!
//! The rows of all groups share the kernel's batches, and each hash then meets its own group's
//! limit.

use std::fmt;

use super::lists::Rule;
use super::named::{Collection, Members};
use super::staging::Staging;
use crate::error::{Error, Result};
use crate::hash::Sieve;
use crate::sketch::shared::least_hashes::LeastHashes;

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
    collection: Collection,
    /// If the members are lists.
    staging: Option<Staging>,
}

/// A slice of more keys, if they are also more than k, is worth a sketch of its own.
const LONG: usize = 4096;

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

    /// The name of the member at `place`.
    ///
    /// # Panics
    ///
    /// If there is no such member.
    pub fn name(&self, place: u32) -> &str {
        self.collection.name(place as usize)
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

    /// Fetches into the cache what [`place`](Self::place) will need for these names. Among very many
    /// members that is much faster, as the waits for memory overlap. A few dozen at a time are best.
    #[doc(hidden)] // It is internal, and may change.
    pub fn prefetch<'a>(&self, names: impl Iterator<Item = &'a [u8]>) {
        self.collection.names.prefetch(names);
    }

    fn add(&mut self, name: &str) -> Result<u32> {
        self.collection.push_name(name)?;
        match &mut self.collection.members {
            Members::Lists(rule, all) => {
                all.push(rule.empty());
                self.staging.iter_mut().for_each(|staging| staging.add_member(&rule.empty()));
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
        let len = self.collection.len() as u32;
        if places.iter().fold(false, |any, &place| any | (place >= len)) {
            places.iter().try_for_each(|&place| self.check(place))?;
        }
        match (&mut self.collection.members, &mut self.staging) {
            (Members::Lists(_, lists), Some(staging)) => {
                staging.add_rows(lists, self.collection.template.hash_function(), places, keys);
            }
            _ => {
                let mut rest = keys;
                for run in places.chunk_by(|a, b| a == b) {
                    let keys;
                    (keys, rest) = rest.split_at(run.len());
                    self.insert_slice(run[0], keys)?;
                }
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
        let (at, function) = (place as usize, self.collection.template.hash_function());
        match (&mut self.collection.members, &mut self.staging) {
            (Members::Sketches(all), _) => all[at].insert_slice(keys),
            (Members::Lists(rule, lists), Some(staging)) => {
                let Rule { k, range, .. } = *rule;
                let mut candidates = staging.candidates(lists, at);
                if candidates.hashes.is_empty() && keys.len() > k.max(LONG) {
                    // A sketch of its own guesses the limit, and skips repeats.
                    let mut least = LeastHashes::below(k, *candidates.limit, range, Vec::new());
                    least.absorb(function, keys);
                    *candidates.limit = least.limit();
                    least.view().sample().hashes.clone_into(candidates.hashes);
                } else {
                    candidates.insert_keys(function, keys);
                }
            }
            (Members::Lists(..), None) => unreachable!("lists have a staging"),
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
        if let (Members::Lists(_, lists), Some(staging)) =
            (&mut self.collection.members, self.staging)
        {
            staging.finish(lists);
        }
        self.collection
    }
}

impl From<Collection> for CollectionBuilder {
    fn from(collection: Collection) -> Self {
        let staging = match &collection.members {
            Members::Lists(rule, lists) => Some(Staging::new(*rule, lists)),
            Members::Sketches(_) => None,
        };
        Self { collection, staging }
    }
}

impl fmt::Debug for CollectionBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CollectionBuilder").field(&self.collection).finish()
    }
}
