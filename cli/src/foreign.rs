//! The sketches of Theta, Mash and sourmash: each tool's settings, and what its files hold.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use minwise::compat::{self, Theta};
use minwise::{AnySketch, BottomK, Collection, Family, HashFunction, Items, Scaled};
use minwise_files::foreign::{Choice, Entry};

use crate::message::usage;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Tool {
    Theta,
    Mash,
    Sourmash,
}

impl Tool {
    /// The tool whose function this is.
    pub fn of(hash: &HashFunction) -> Option<Self> {
        match hash.family() {
            Family::Theta => Some(Self::Theta),
            Family::Mash | Family::Mash32 => Some(Self::Mash),
            Family::Sourmash => Some(Self::Sourmash),
            _ => None,
        }
    }

    /// What it sketches by default, whatever the input.
    pub fn items(self) -> Option<Items> {
        match self {
            Self::Theta => None,
            Self::Mash => Some(Items::Kmers(21)),
            Self::Sourmash => Some(Items::Kmers(31)),
        }
    }

    pub fn function(self, seed: Option<u64>, items: Option<Items>) -> Result<HashFunction> {
        Ok(match (self, items.or(self.items())) {
            (Self::Theta, _) => compat::theta(seed.unwrap_or(Theta::DEFAULT_SEED)),
            (Self::Sourmash, Some(Items::Kmers(_))) => compat::sourmash(seed.unwrap_or(42)),
            (Self::Mash, Some(Items::Kmers(length))) => {
                let seed = u32::try_from(seed.unwrap_or(42));
                compat::mash(seed.map_err(|_| usage("Mash's seed must be below 2^32"))?, length)
            }
            (_, other) => bail!(usage(format!(
                "minwise makes the sketches of Mash and sourmash for kmers:N, not for {}",
                other.unwrap_or_default()
            ))),
        })
    }

    /// Its empty sketch when there is no `--scaled`.
    pub fn empty(self, k: Option<usize>, hash: &HashFunction) -> minwise::Result<AnySketch> {
        Ok(match (self, k) {
            (Self::Theta, k) => {
                Scaled::new(1, hash)?.with_max_len(k.unwrap_or(Theta::DEFAULT_K))?.into()
            }
            (Self::Sourmash, None) => Scaled::new(1000, hash)?.into(),
            (_, k) => BottomK::new(k.unwrap_or(1000), hash)?.into(),
        })
    }
}

/// For the commands that read only stored sketches.
#[derive(clap::Args)]
#[command(next_help_heading = "Other tools' files")]
pub struct Picking {
    /// Picks among the lengths in a sourmash file, as kmers:N
    #[arg(long, value_name = "KIND")]
    items: Option<Items>,
    /// The seed of a Theta sketch, which its file does not give [default: 9001]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Picking {
    pub fn choice(&self) -> Choice {
        let mut choice = Choice::default();
        (choice.items, choice.seed) = (self.items, self.seed);
        choice
    }
}

/// The sketches of one file as a collection. Bottom-k ones are cut to the least k among them, and
/// each scaled one keeps its own threshold.
pub fn collection(entries: Vec<Entry>) -> Result<Collection> {
    let sketches = || entries.iter().map(|it| &it.sketch);
    let threshold = |it: &&AnySketch| it.to_scaled().map_or(0, |it| it.threshold());
    let template = match sketches().filter(|it| it.k().is_some()).min_by_key(|it| it.k()) {
        Some(smallest) => smallest,
        None => sketches().max_by_key(threshold).context("it holds no sketch")?,
    };
    let mut all = Collection::new(template.clone())?;
    for (at, entry) in entries.into_iter().enumerate() {
        let name = if entry.label().is_empty() { &format!("#{}", at + 1) } else { entry.label() };
        let member = match (all.template(), &entry.sketch) {
            (AnySketch::Scaled(like), AnySketch::Scaled(it))
                if it.threshold() != like.threshold()
                    && it.hash_function() == like.hash_function() =>
            {
                &like.clone().with_hashes(it.threshold(), it.hashes())?.into()
            }
            (AnySketch::BottomK(like), it) if it.k() > Some(like.k()) => {
                &it.clone().cut_to(like.k())?
            }
            (_, it) => it,
        };
        all.insert(name, member)?;
    }
    Ok(all)
}

/// The members of a collection, in order of name.
pub fn members(all: &Collection) -> Vec<Entry> {
    let mut order = Vec::from_iter(0..all.len());
    order.sort_unstable_by_key(|&at| all.name(at));
    order.into_iter().map(|at| Entry::new(all.name(at), all.sketch(at))).collect()
}

/// Merges two single sketches, or two files of many by name.
pub fn merged(mut all: Vec<Entry>, more: Vec<Entry>) -> Result<Vec<Entry>> {
    if let ([one], [other]) = (&mut all[..], &more[..]) {
        one.merge(other)?;
        return Ok(all);
    }
    let mut places: HashMap<_, _> = all.iter().map(|it| it.label().to_owned()).zip(0..).collect();
    for entry in more {
        // The library names any difference of function or items.
        all[0].sketch.jaccard(&entry.sketch)?;
        match *places.entry(entry.label().to_owned()).or_insert(all.len()) {
            at if at < all.len() => all[at].merge(&entry)?,
            _ => all.push(entry),
        }
    }
    Ok(all)
}
