//! One set of settings from the job, the saved indexes and the inputs. A mismatch is an error.

use std::fmt::Display;
use std::mem::discriminant;
use std::sync::OnceLock;

use minwise::dedup::Rule;
use minwise::{BottomK, HashFunction, Items, PolyHash};

use super::job::Job;
use super::store::index::Index;
use crate::message::{Message, message};
use crate::sketching::kinds::common_items;
use crate::{Error, ErrorKind, Result};

/// Records with up to this many distinct items are compared exactly.
const K: usize = 256;
const THRESHOLD: f64 = 0.8;
/// A question with one word changed still has this share of its shingles, if it has 21 words.
const CONTAINMENT: f64 = 0.7;
const TEXT: Items = Items::Words(5);

/// The job's rule, which must be that of every index.
pub(super) fn rule(job: &Job, indexes: &[&Index]) -> Result<Rule> {
    let saved = indexes.first().map(|index| &index.rule);
    let hash = job.hash.as_ref().or(saved.map(Rule::hash)).cloned();
    let hash = hash.unwrap_or_else(|| (*PolyHash::new(0)).clone());
    let k = job.k.or(saved.map(Rule::k)).unwrap_or(K);
    let default = if job.containment { CONTAINMENT } else { THRESHOLD };
    let threshold = job.threshold.or(saved.map(Rule::threshold)).unwrap_or(default);
    let rule = Rule::new(k, &hash, threshold);
    let rule = rule.map_err(|error| Error::new(ErrorKind::Usage, error.to_string()))?;
    for index in indexes {
        same(index, "k", index.rule.k(), k)?;
        same(index, "threshold", index.rule.threshold(), threshold)?;
        same_hash(index, &hash)?;
    }
    Ok(rule)
}

fn same<T: PartialEq + Display>(
    index: &Index,
    setting: &'static str,
    saved: T,
    ours: T,
) -> Result<()> {
    if saved == ours {
        return Ok(());
    }
    let was = message!("{} was saved with ", index.name())
        + Message::setting(setting, Some(saved.to_string()));
    Err(mismatch(was + format!(", not {ours}")))
}

fn same_hash(index: &Index, ours: &HashFunction) -> Result<()> {
    let saved = index.rule.hash();
    if let Some((saved, ours)) = saved.seed().zip(ours.seed()) {
        same(index, "seed", saved, ours)?;
    }
    same(index, "independence", saved.independence(), ours.independence())?;
    // Two empty sketches make the library name any other difference.
    let compared = BottomK::new(1, saved)?.compare(&BottomK::new(1, ours)?).map(drop);
    compared.map_err(|it| mismatch(format!("{} has another hash function: {it}", index.name())))
}

fn mismatch(cause: impl Into<Message>) -> Error {
    Error::worded(ErrorKind::Sketch, cause)
}

/// Chooses the kind of item of each input.
pub(crate) struct Kinds {
    asked: Option<Items>,
    /// Whether sequences too must be of the one kind, because they meet a reference or make an index.
    uniform: bool,
    /// That kind, and the name of the index or input that set it.
    common: OnceLock<(Items, String)>,
    /// Whether an index set it.
    saved: bool,
}

impl Kinds {
    pub fn new(job: &Job, indexes: &[&Index]) -> Result<Self> {
        let common = OnceLock::new();
        for (index, saved) in indexes.iter().filter_map(|it| Some((it, it.items?))) {
            let first = common.get_or_init(|| (saved, index.name().to_owned())).0;
            same(index, "items", saved, job.items.unwrap_or(first))?;
        }
        let uniform = !job.against.is_empty() || job.save_index.is_some();
        Ok(Self { asked: job.items, uniform, saved: common.get().is_some(), common })
    }

    /// The kind that the user or an index has set.
    pub fn given(&self) -> Option<Items> {
        self.asked.or(self.common().filter(|_| self.saved))
    }

    /// The kind of every input that has content, if they must have one.
    pub fn common(&self) -> Option<Items> {
        self.asked.or(self.common.get().map(|it| it.0))
    }

    /// The kind for an input whose format suggests `own`.
    pub fn of(&self, own: Option<Items>) -> Items {
        self.given().or(own).unwrap_or(TEXT)
    }

    /// Fails if this input's detected item kind differs from the others' and `items` was not set.
    pub fn admit(&self, name: &str, own: Option<Items>) -> Result<()> {
        let ours = own.unwrap_or(TEXT);
        // A folder may hold sequences beside text, as they are never each other's duplicates. The
        // same values as integers in one shard and as strings in the next would be missed.
        if self.asked.is_some() || !self.uniform && is_sequence(ours) {
            return Ok(());
        }
        let (common, source) = self.common.get_or_init(|| (ours, name.to_owned()));
        // An index may have been saved with another length, or with another way to cut text.
        let fits = match own {
            _ if !self.saved => ours == *common,
            Some(own) => discriminant(&own) == discriminant(common) || *common == Items::Lines,
            None => !is_sequence(*common),
        };
        if fits {
            return Ok(());
        }
        Err(mismatch(match self.saved {
            true => message!(
                "{} is read as {}, but {} as {}; <items> reads both in one way",
                name,
                ours,
                source,
                common
            ),
            false => {
                let whole = |items| if items == TEXT { Items::Lines } else { items };
                let choice = common_items(whole(ours), whole(*common)).map(|it| it.to_string());
                message!("{} holds {}, unlike the first input: choose with ", name, ours)
                    + Message::setting("items", choice)
            }
        }))
    }
}

fn is_sequence(items: Items) -> bool {
    matches!(items, Items::Kmers(_) | Items::AminoAcids(_))
}
