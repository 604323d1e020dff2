//! Named sets: the flags that ask for them, and what the inputs become.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use minwise::{AnySketch, Collection, Sketch};
use minwise_files::Reading;
use rayon::prelude::*;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Many sets")]
pub struct Grouping {
    /// One named set for each file, or for each record, such as a sequence of a FASTA file
    #[arg(long, value_name = "UNIT", conflicts_with = "by")]
    pub each: Option<Each>,
    /// One named set for each value of this column or field
    #[arg(long, value_name = "NAME")]
    pub by: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Each {
    File,
    Record,
}

impl Grouping {
    pub fn is_given(&self) -> bool {
        self.each.is_some() || self.by.is_some()
    }

    /// Has `reading` give each record the value that names its set.
    pub fn applied_to(&self, mut reading: Reading) -> Reading {
        reading.label.clone_from(&self.by);
        reading
    }
}

/// For the commands that take all their inputs as one set, unless there is a reason not to.
#[derive(clap::Args)]
pub struct Splitting {
    #[command(flatten)]
    pub grouping: Grouping,
    /// One set of all inputs, even of the members of a collection
    #[arg(long, conflicts_with_all = ["each", "by"])]
    union: bool,
}

impl Splitting {
    pub fn is_wanted(&self, has_collection: bool) -> bool {
        self.grouping.is_given() || has_collection && !self.union
    }
}

/// Whether a sketch holds anything, and if not, what that says of its set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fill {
    Items,
    /// There was nothing in the input.
    Empty,
    /// The input had content, or may have had, and none of it reached the sketch.
    NoEvidence,
}

impl Fill {
    /// `has_content` is known only of raw inputs.
    pub fn of(sketch: &AnySketch, has_content: Option<bool>) -> Self {
        let is_unknown = || sketch.jaccard(sketch).is_ok_and(|it| it.is_unknown());
        match sketch.is_empty() {
            false => Self::Items,
            true if has_content.unwrap_or_else(is_unknown) => Self::NoEvidence,
            true => Self::Empty,
        }
    }
}

pub struct Named {
    pub name: String,
    pub sketch: AnySketch,
    pub fill: Fill,
}

impl Named {
    pub fn new(name: String, sketch: AnySketch, has_content: Option<bool>) -> Self {
        Self { fill: Fill::of(&sketch, has_content), name, sketch }
    }
}

/// The sets from one input, which is `origin` in messages.
pub struct Part {
    pub origin: String,
    pub sets: Sets,
}

impl Part {
    /// Each name, with the origin.
    pub fn names(&self) -> impl Iterator<Item = (&str, &str)> {
        (0..self.sets.len()).map(|at| (self.sets.name(at), &*self.origin))
    }
}

pub enum Sets {
    Apart(Vec<Named>),
    /// The members at these positions, which are all of them.
    Together(Box<Collection>, Vec<usize>),
}

impl Sets {
    pub fn by_name(collection: Collection) -> Self {
        let mut order = Vec::from_iter(0..collection.len());
        order.sort_unstable_by_key(|&at| collection.name(at));
        Self::Together(Box::new(collection), order)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Apart(all) => all.len(),
            Self::Together(_, order) => order.len(),
        }
    }

    pub fn name(&self, at: usize) -> &str {
        match self {
            Self::Apart(all) => &all[at].name,
            Self::Together(collection, order) => collection.name(order[at]),
        }
    }

    pub fn sketch(&self, at: usize) -> Cow<'_, AnySketch> {
        match self {
            Self::Apart(all) => Cow::Borrowed(&all[at].sketch),
            Self::Together(collection, order) => Cow::Owned(collection.sketch(order[at])),
        }
    }

    pub fn into_named(self) -> Vec<Named> {
        let named = |at| Named::new(self.name(at).to_owned(), self.sketch(at).into_owned(), None);
        match self {
            Self::Apart(all) => all,
            Self::Together(..) => (0..self.len()).into_par_iter().map(named).collect(),
        }
    }
}

/// Every set of every part, in order.
pub fn into_named(parts: Vec<Part>) -> Vec<Named> {
    parts.into_iter().flat_map(|part| part.sets.into_named()).collect()
}

/// Fails if a name comes twice. Each comes with its origin.
pub fn check_names<'a>(names: impl Iterator<Item = (&'a str, &'a str)>) -> Result<()> {
    let mut origins = HashMap::new();
    for (name, origin) in names {
        match origins.insert(name, origin) {
            Some(first) if first == origin => bail!("the name \"{name}\" comes twice in {origin}"),
            Some(first) => bail!("the name \"{name}\" comes twice: in {first} and in {origin}"),
            None => {}
        }
    }
    Ok(())
}

/// One collection of all the sets, whose names differ, with the settings of `template`.
pub fn collect(parts: Vec<Part>, template: &AnySketch) -> Result<Collection> {
    let mut all = Collection::new(template.clone())?;
    for Part { origin, sets } in parts {
        match sets {
            Sets::Together(first, _) if all.is_empty() && first.template() == template => {
                all = *first
            }
            sets => (0..sets.len())
                .try_for_each(|at| all.insert(sets.name(at), &sets.sketch(at)))
                .context(origin)?,
        }
    }
    Ok(all)
}
