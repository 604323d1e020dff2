//! The collection in memory.

use std::fmt;

use super::lists::{List, Rule, sketch_of};
use super::names::Names;
use crate::error::{Error, Result, within};
use crate::estimate::{Estimate, Sample};
use crate::sketch::{AnySketch, Sketch};

/// Named sketches with the same settings: one for each customer, or for each genome.
///
/// A [`CollectionBuilder`](crate::CollectionBuilder) makes one from keys, and a
/// [`Catalog`](crate::Catalog) reads a stored one in parts. Members are numbered in order of
/// arrival, and stored in order of name, so the bytes depend on no order.
///
/// A bottom-k or scaled member takes about 80 bytes beside its name and its hashes. Rarity, median,
/// MinHash, signature and min-count members take what they would alone.
///
/// ```
/// use minwise::{BottomK, Collection, PolyHash};
///
/// let mut sketch = BottomK::new(1024, &PolyHash::new(42))?;
/// let mut days = Collection::new(sketch.clone())?;
/// sketch.extend(0..500);
/// days.insert("monday", &sketch.into())?;
///
/// let mut all = Collection::from_bytes(&days.to_bytes())?;
/// all.merge(&days)?;
/// assert_eq!((all.len(), all.name(0), all.distinct(0).value()), (1, "monday", 500.0));
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Collection {
    pub(super) template: AnySketch,
    pub(super) names: Names,
    pub(super) members: Members,
}

#[derive(Clone)]
pub(super) enum Members {
    Lists(Rule, Vec<List>),
    Sketches(Vec<AnySketch>),
}

/// Why members cannot refuse each other.
const ALIKE: &str = "members are sketches of sets, with the same settings";

impl Collection {
    /// The most members.
    pub const MAX_LEN: usize = 1 << 31;
    /// The most bytes in a name.
    pub const MAX_NAME_LEN: usize = 1 << 20;

    /// An empty collection of sketches with the settings of `template`, whose items are ignored.
    ///
    /// # Errors
    ///
    /// If the sketch depends on the order of its items, as one of a window or of a walk does.
    pub fn new(template: impl Into<AnySketch>) -> Result<Self> {
        let mut template = template.into();
        if !template.is_unordered() {
            return Err(Error::invalid(
                "a collection holds sketches of sets, not windows or walks",
            ));
        }
        template.clear();
        let members = match Rule::of(&template) {
            Some(rule) => Members::Lists(rule, Vec::new()),
            None => Members::Sketches(Vec::new()),
        };
        Ok(Self { template, names: Names::new(), members })
    }

    /// An empty sketch with the members' settings.
    pub fn template(&self) -> &AnySketch {
        &self.template
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.names.list.len()
    }

    /// Whether it has no members.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The name of a member.
    ///
    /// # Panics
    ///
    /// If `at` is not below [`len`](Self::len), as with every method that takes a member's number.
    pub fn name(&self, at: usize) -> &str {
        self.names.list.get(at)
    }

    /// The name of each member, in order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|at| self.name(at))
    }

    /// The number of the member that has this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.find(name)
    }

    /// A copy of the member that has this name.
    pub fn get(&self, name: &str) -> Option<AnySketch> {
        self.position(name).map(|at| self.sketch(at))
    }

    /// A copy of a member.
    pub fn sketch(&self, at: usize) -> AnySketch {
        match &self.members {
            Members::Lists(rule, all) => {
                sketch_of(&self.template, rule.sample(&all[at].hashes, all[at].threshold))
            }
            Members::Sketches(all) => all[at].clone(),
        }
    }

    /// A member's [`hashes`](AnySketch::hashes), with no copy.
    pub fn hashes(&self, at: usize) -> Option<&[u64]> {
        self.sample(at).map(|sample| sample.hashes)
    }

    #[inline]
    pub(crate) fn sample(&self, at: usize) -> Option<Sample<'_>> {
        match &self.members {
            Members::Lists(rule, all) => Some(rule.sample(&all[at].hashes, all[at].threshold)),
            Members::Sketches(all) => all[at].sample(),
        }
    }

    /// The number of distinct items in a member.
    pub fn distinct(&self, at: usize) -> Estimate {
        match &self.members {
            Members::Lists(rule, all) => rule.sample(&all[at].hashes, all[at].threshold).distinct(),
            Members::Sketches(all) => all[at].distinct().expect(ALIKE),
        }
    }

    /// Adds a copy of `sketch` under a new name.
    ///
    /// # Errors
    ///
    /// If the name is taken or too long, the collection is full, or the sketch has other settings.
    /// The message gives the name.
    pub fn insert(&mut self, name: &str, sketch: &AnySketch) -> Result<()> {
        if self.position(name).is_some() {
            return Err(Error::invalid(format!("the collection already has the name {name:?}")));
        }
        self.template.check_same_settings(sketch).map_err(|cause| {
            Error::new(cause.kind(), format!("cannot add {name:?} to the collection: {cause}"))
        })?;
        self.push_name(name)?;
        match &mut self.members {
            Members::Lists(_, all) => all.push(sketch.sample().expect(ALIKE).into()),
            Members::Sketches(all) => all.push(sketch.clone()),
        }
        Ok(())
    }

    /// Adds a name that is new, for which the caller adds a member.
    pub(super) fn push_name(&mut self, name: &str) -> Result<()> {
        within("the length of a name", name.len(), 0..=Self::MAX_NAME_LEN)?;
        check_len(self.len() + 1)?;
        self.names.push(name);
        Ok(())
    }

    /// Removes a member, and tells whether there was one. Later members move down by one, in time
    /// proportional to the length.
    pub fn remove(&mut self, name: &str) -> bool {
        let Some(at) = self.position(name) else { return false };
        let mut names = Names::new();
        self.names().filter(|&other| other != name).for_each(|other| names.push(other));
        self.names = names;
        match &mut self.members {
            Members::Lists(_, all) => drop(all.remove(at)),
            Members::Sketches(all) => drop(all.remove(at)),
        }
        true
    }

    /// Merges each member of `other` into the one of the same name, or adds it at the end.
    ///
    /// # Errors
    ///
    /// If the two differ in any setting, or there would be too many members.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        let places = self.add_missing(other)?;
        for (at, place) in places.into_iter().enumerate().filter_map(|(at, it)| Some((at, it?))) {
            match (&mut self.members, &other.members) {
                (Members::Lists(rule, ours), Members::Lists(_, theirs)) => {
                    rule.merge(&mut ours[place], &theirs[at])
                }
                (Members::Sketches(ours), Members::Sketches(theirs)) => {
                    ours[place].merge(&theirs[at]).expect(ALIKE)
                }
                _ => unreachable!("{ALIKE}"),
            }
        }
        Ok(())
    }

    /// [`merge`](Self::merge) on the current rayon pool. It is internal.
    #[cfg(feature = "rayon")]
    #[doc(hidden)]
    pub fn par_merge(&mut self, other: &Self) -> Result<()> {
        use rayon::prelude::*;

        let Members::Lists(_, theirs) = &other.members else { return self.merge(other) };
        let places = self.add_missing(other)?;
        let Members::Lists(rule, ours) = &mut self.members else { unreachable!("{ALIKE}") };
        let mut partners = vec![None; ours.len()];
        for (place, list) in places.into_iter().zip(theirs) {
            place.into_iter().for_each(|place| partners[place] = Some(list));
        }
        ours.par_iter_mut().zip(partners).for_each(|(list, partner)| {
            partner.into_iter().for_each(|partner| rule.merge(list, partner));
        });
        Ok(())
    }

    /// Adds the members of `other` whose names are new, and gives the place of each of the rest.
    fn add_missing(&mut self, other: &Self) -> Result<Vec<Option<usize>>> {
        self.template.check_same_settings(&other.template)?;
        let places = Vec::from_iter(other.names().map(|name| self.position(name)));
        check_len(self.len() + places.iter().filter(|place| place.is_none()).count())?;
        for at in (0..other.len()).filter(|&at| places[at].is_none()) {
            self.names.push(other.name(at));
            match (&mut self.members, &other.members) {
                (Members::Lists(_, ours), Members::Lists(_, theirs)) => {
                    ours.push(theirs[at].clone())
                }
                (Members::Sketches(ours), Members::Sketches(theirs)) => {
                    ours.push(theirs[at].clone())
                }
                _ => unreachable!("{ALIKE}"),
            }
        }
        Ok(places)
    }

    /// The sketch of all the members together.
    pub fn union(&self) -> AnySketch {
        self.union_of(0, self.len())
    }

    /// By halves, so that many small members are not each merged with one that is large.
    fn union_of(&self, start: usize, end: usize) -> AnySketch {
        match end - start {
            0 => self.template.clone(),
            1 => self.sketch(start),
            _ => {
                let mut union = self.union_of(start, start.midpoint(end));
                union.merge(&self.union_of(start.midpoint(end), end)).expect(ALIKE);
                union
            }
        }
    }

    /// The same members at a `k` that is no larger.
    ///
    /// # Errors
    ///
    /// As [`AnySketch::cut_to`].
    pub fn cut_to(&self, k: usize) -> Result<Self> {
        self.map(|sketch| sketch.cut_to(k))
    }

    /// The same members without their counts.
    ///
    /// # Errors
    ///
    /// As [`AnySketch::into_plain`].
    pub fn into_plain(self) -> Result<Self> {
        match self.template {
            AnySketch::Rarity(_) | AnySketch::MinCount(_) => self.map(AnySketch::into_plain),
            _ => Ok(self),
        }
    }

    fn map(&self, change: impl Fn(AnySketch) -> Result<AnySketch>) -> Result<Self> {
        let mut changed = Self::new(change(self.template.clone())?)?;
        for (at, name) in self.names().enumerate() {
            let named = |cause: Error| Error::new(cause.kind(), format!("in {name:?}, {cause}"));
            changed.insert(name, &change(self.sketch(at)).map_err(named)?)?;
        }
        Ok(changed)
    }
}

pub(super) fn check_len(len: usize) -> Result<usize> {
    within("the number of sketches in a collection", len, 0..=Collection::MAX_LEN)
}

/// Collections are equal when their stored forms are: the order of members is of no account.
impl PartialEq for Collection {
    fn eq(&self, other: &Self) -> bool {
        let has = |(at, name)| other.get(name).is_some_and(|theirs| theirs == self.sketch(at));
        (&self.template, self.len()) == (&other.template, other.len())
            && self.names().enumerate().all(has)
    }
}

impl Eq for Collection {}

impl fmt::Debug for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection")
            .field("len", &self.len())
            .field("template", &self.template)
            .finish_non_exhaustive()
    }
}
