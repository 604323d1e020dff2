//! Named sets: what the inputs become when they are not made into one.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use minwise::{AnySketch, Collection, Sketch};
use rayon::prelude::*;

use crate::error::{Context, Result};

/// Whether a sketch holds anything, and if not, what that says of its set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    /// It holds some items.
    Items,
    /// There was nothing in the input, and its items are not k-mers.
    Empty,
    /// The input had content, or may have had, and none of it reached the sketch. Or it had no
    /// sequence, which says nothing of a genome.
    NoEvidence,
}

/// A sketch with its name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedSet {
    /// The path of its file or folder, or its name as a record, a group or a member.
    pub name: String,
    /// What the file of another tool says of it: a comment, or else a name that `name` is not.
    pub comment: String,
    /// Its sketch.
    pub sketch: AnySketch,
    /// Whether the sketch is empty, and why.
    pub fill: Fill,
}

impl NamedSet {
    /// `has_content` is known only of raw inputs.
    pub(super) fn new(name: String, sketch: AnySketch, has_content: Option<bool>) -> Self {
        let is_unknown = || sketch.jaccard(&sketch).is_ok_and(|it| it.is_unknown());
        let fill = match sketch.is_empty() {
            false => Fill::Items,
            true if sketch.items().kmer_length().is_some() => Fill::NoEvidence,
            true if has_content.unwrap_or_else(is_unknown) => Fill::NoEvidence,
            true => Fill::Empty,
        };
        Self { name, comment: String::new(), sketch, fill }
    }
}

/// The named sets of one file or folder, or the groups of all, in order.
pub struct Sets {
    /// Where they come from, for messages.
    pub(super) origin: String,
    pub(super) members: Members,
    /// The comment of each name that has one.
    pub(super) comments: HashMap<String, String>,
}

pub(super) enum Members {
    Apart(Vec<NamedSet>),
    /// A collection, and the positions of all its members in their order.
    Together(Box<Collection>, Vec<usize>),
}

impl Members {
    pub fn by_name(collection: Collection) -> Self {
        let order = name_order(&collection);
        Self::Together(Box::new(collection), order)
    }
}

/// The positions of a collection's members, in order of name.
pub(super) fn name_order(all: &Collection) -> Vec<usize> {
    // Each name's first 12 bytes, above its position, settle nearly every comparison in the cache.
    let key = |(at, name): (usize, &str)| {
        let (mut bytes, length) = ([0; 16], name.len().min(12));
        bytes[..length].copy_from_slice(&name.as_bytes()[..length]);
        u128::from_be_bytes(bytes) | at as u128
    };
    let mut keys = Vec::from_iter(all.names().enumerate().map(key));
    keys.sort_unstable();
    for alike in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
        alike.sort_unstable_by_key(|&key| all.name(key as u32 as usize));
    }
    keys.into_iter().map(|key| key as u32 as usize).collect()
}

impl Sets {
    pub(super) fn new(origin: String, members: Members) -> Self {
        Self { origin, members, comments: HashMap::new() }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        match &self.members {
            Members::Apart(all) => all.len(),
            Members::Together(_, order) => order.len(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The name of the set at this position. It panics if there is none.
    pub(super) fn name(&self, at: usize) -> &str {
        match &self.members {
            Members::Apart(all) => &all[at].name,
            Members::Together(collection, order) => collection.name(order[at]),
        }
    }

    /// The sketch of the set at this position. It panics if there is none.
    pub(super) fn sketch(&self, at: usize) -> Cow<'_, AnySketch> {
        match &self.members {
            Members::Apart(all) => Cow::Borrowed(&all[at].sketch),
            Members::Together(collection, order) => Cow::Owned(collection.sketch(order[at])),
        }
    }

    /// The names and sketches at some positions. Among very many sets that is faster than asking for
    /// each, as the waits for memory overlap. It panics if a position has no set.
    pub fn get(&self, positions: Range<usize>) -> impl Iterator<Item = (&str, Cow<'_, AnySketch>)> {
        // The pages of many more would not stay in the TLB.
        const AHEAD: usize = 64;
        positions.clone().step_by(AHEAD).flat_map(move |first| {
            let some = first..positions.end.min(first + AHEAD);
            let names = Vec::from_iter(some.clone().map(|at| self.name(at)));
            if let Members::Together(all, order) = &self.members {
                let first = |&at: &usize| all.hashes(at).and_then(<[u64]>::first).copied();
                std::hint::black_box(order[some.clone()].iter().map(first).max());
            }
            names.into_iter().zip(some).map(|(name, at)| (name, self.sketch(at)))
        })
    }

    /// Each of them as a sketch of its own.
    pub fn into_named(self) -> Vec<NamedSet> {
        let named = |at| NamedSet::new(self.name(at).into(), self.sketch(at).into_owned(), None);
        let mut all = match self.members {
            Members::Apart(all) => all,
            Members::Together(..) => (0..self.len()).into_par_iter().map(named).collect(),
        };
        for set in all.iter_mut().filter(|_| !self.comments.is_empty()) {
            set.comment = self.comments.get(&set.name).cloned().unwrap_or_default();
        }
        all
    }

    /// Each name, with the origin.
    pub(super) fn names(&self) -> impl Iterator<Item = (&str, &str)> {
        (0..self.len()).map(|at| (self.name(at), &*self.origin))
    }
}

/// One collection of all the sets, whose names differ, with the settings of `template`. Unless it
/// must be `in_order`, the first collection is taken over as it is, without a copy.
pub(super) fn collect(
    parts: Vec<Sets>,
    template: &AnySketch,
    in_order: bool,
) -> Result<Collection> {
    let mut all = Collection::new(template.clone())?;
    for sets in parts {
        match sets.members {
            Members::Together(first, order)
                if all.is_empty()
                    && first.template() == template
                    && (!in_order || order.is_sorted()) =>
            {
                all = *first
            }
            _ => (0..sets.len())
                .try_for_each(|at| all.insert(sets.name(at), &sets.sketch(at)))
                .context(|| &*sets.origin)?,
        }
    }
    Ok(all)
}
