//! Which sketch the settings ask for, and how a stored sketch is made to agree with them.

use minwise::{
    Accuracy, AnySketch, BottomK, Entropy, HashFunction, Items, Median, MinCount, Rarity, Scaled,
    Sketch, Window,
};

use super::function::{Independence, Tool};
use super::kinds::common_items;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::foreign::Choice;
use crate::message::{Message, message};
use crate::options::Reading;

const DEFAULT_K: usize = 1024;
const DEFAULT_FAILURE: f64 = 0.05;
/// A window can give the rarity of counts up to this without being asked.
const DEFAULT_MAX_COUNT: u64 = 8;

/// What sketch to make. Each field has the name of the command's flag. One that is left out takes
/// the setting of the first stored input, or else the default: a bottom-k sketch of 1,024 hashes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// What an item is. By default it is what the first input calls for, or else lines.
    pub items: Option<Items>,
    /// The size of a sketch.
    pub k: Option<usize>,
    /// Chooses the hash function.
    pub seed: Option<u64>,
    /// The coefficients of the hash polynomial.
    pub independence: Option<Independence>,
    /// In place of `k`, keep about one hash in this many.
    pub scaled: Option<u64>,
    /// Take only the items of raw inputs that come at least this often.
    pub min_count: Option<u64>,
    /// Take only this many of the last items.
    pub window: Option<u64>,
    /// In place of `k`, size the sketch so that similarity and rarity are within this error.
    pub epsilon: Option<f64>,
    /// The chance that `epsilon` is missed; by default 0.05.
    pub failure: Option<f64>,
    /// Keep what is needed for the rarity of counts up to this.
    pub rarity: Option<u64>,
    /// Take the items as the vertices of a walk, for its entropy.
    pub walk: bool,
    /// Take this tool's hash function and defaults. The command calls it `--as`.
    pub tool: Option<Tool>,
    /// Keep how often each hash came, in a file of Mash or sourmash.
    pub abundance: bool,
    /// In place of all the above but `items`, make a sketch of this one's kind and settings. If its
    /// items are `keys`, they are left to the inputs.
    pub like: Option<AnySketch>,
}

/// Whether a stored sketch is that of an input with nothing in it to tell its kind of item. It
/// goes with any kind, as that input would.
pub(super) fn is_blank(stored: &AnySketch) -> bool {
    let is_sampled = matches!(stored, AnySketch::Scaled(_) | AnySketch::MinCount(_));
    stored.items() == Items::Lines && stored.is_empty() && !is_sampled
}

/// The library's refusal of a setting, as the fault of whoever chose it.
pub(super) fn bad_setting(error: minwise::Error) -> Error {
    Error::new(ErrorKind::Usage, error)
}

impl Settings {
    /// Refuses settings that exclude each other.
    pub(super) fn check(&self) -> Result<()> {
        let given = [
            ("k", self.k.is_some(), "scaled epsilon"),
            ("scaled", self.scaled.is_some(), "window epsilon rarity walk"),
            ("min-count", self.min_count.is_some(), "window epsilon rarity walk"),
            ("as", self.tool.is_some(), "window epsilon rarity walk"),
            ("walk", self.walk, "window epsilon rarity"),
            ("window", self.window.is_some(), ""),
            ("epsilon", self.epsilon.is_some(), ""),
            ("rarity", self.rarity.is_some(), ""),
            ("seed", self.seed.is_some(), ""),
            ("independence", self.independence.is_some(), ""),
            ("like", self.like.is_some(), "*"),
        ];
        let given = || given.iter().filter(|it| it.1);
        for &(name, _, excluded) in given() {
            let is_excluded = |other: &str| excluded.split(' ').any(|it| it == other || it == "*");
            if let Some(other) = given().find(|it| it.0 != name && is_excluded(it.0)) {
                let [name, other] = [name, other.0].map(|it| Message::setting(it, None));
                return Err(Error::usage(other + " cannot be used with " + name));
            }
        }
        Ok(())
    }

    /// Warns of a `k` that looks like the length of a k-mer, which is what Mash and sourmash mean by
    /// it. With our own function, only the odd lengths that people choose are suspect.
    pub(super) fn warn_of_small_k(&self, empty: &AnySketch, reading: &Reading) {
        let is_theirs = Tool::of(empty.hash_function()).is_some_and(|it| it != Tool::Theta);
        if let (Some(k @ ..=64), None, Items::Kmers(length)) = (self.k, self.items, empty.items())
            && (is_theirs || k % 2 == 1)
        {
            reading.note(message!(
                "<k={}> keeps {} hashes of {}-mers; for k-mers of {} bases, give <items=kmers:{}>",
                k,
                k,
                length,
                k,
                k
            ));
        }
    }

    /// The kind of item that the caller has chosen.
    pub(super) fn asked_items(&self) -> Option<Items> {
        self.items.or(self.like.as_ref().map(Sketch::items).filter(|&it| it != Items::Keys))
    }

    /// What to take from another tool's file: what the settings say, or else what goes with `like`.
    pub(super) fn choice(&self, like: Option<&AnySketch>) -> Choice {
        let (mut choice, like) = (Choice::default(), like.or(self.like.as_ref()));
        let kmers = like.map(Sketch::items).filter(|it| matches!(it, Items::Kmers(_)));
        let theta = like.map(Sketch::hash_function).filter(|it| Tool::of(it) == Some(Tool::Theta));
        choice.items = self.items.or(kmers);
        choice.scaled = self.scaled.map(|_| true).or(self.k.map(|_| false));
        choice.scaled = choice.scaled.or(like.map(|it| it.k().is_none()));
        choice.seed = self.seed.or(theta.and_then(HashFunction::seed));
        choice
    }

    /// An empty sketch as the settings say, when no input is stored.
    pub(super) fn fresh(&self) -> Result<AnySketch> {
        let Some(mut like) = self.like.clone() else {
            return self.new_sketch(&self.function(None)?).map_err(bad_setting);
        };
        like.clear();
        Ok(like)
    }

    /// An empty sketch as the settings say, with what they leave out taken from `stored`.
    pub(super) fn empty_like(&self, stored: &AnySketch, reading: &Reading) -> Result<AnySketch> {
        let items = self.asked_items().unwrap_or(stored.items());
        if self.like.is_some() {
            // A stored sketch that is smaller makes the result smaller.
            let like = self.fresh()?.with_items(items)?;
            return match (like.k(), stored.k()) {
                (Some(asked), Some(k)) if k < asked => Ok(like.cut_to(k)?),
                _ => Ok(like),
            };
        }
        let hash = self.function(Some(stored))?;
        let mut empty = self.conform(stored.clone(), &hash, items)?;
        if let (Some(asked), Some(k)) = (self.k, empty.k())
            && asked > k
        {
            reading.note(message!("a stored sketch has k = {}, so <k={}> has no effect", k, asked));
        }
        if let (Some(asked), AnySketch::Scaled(it)) = (self.scaled, &empty) {
            let (fresh, scale) = (Scaled::new(asked, &hash)?, it.scale());
            if it.threshold() < fresh.threshold() {
                reading.warn(format!(
                    "a stored sketch has only one hash in {scale:.0}, not in {asked}"
                ));
            }
            empty = fresh.with_items(items)?.into();
        }
        empty.clear();
        Ok(empty)
    }

    /// For `min_count` or `abundance`, what counts the items that then make a sketch like `empty`.
    pub(super) fn counter(&self, empty: &AnySketch) -> Result<Option<MinCount>> {
        let (least, hash) = (self.min_count.unwrap_or(1), empty.hash_function());
        let counter = match empty {
            _ if least == 1 && !self.abundance => return Ok(None),
            _ if Tool::of(hash) == Some(Tool::Theta) => {
                let cause = message!("a Theta sketch has no <min-count> or <abundance>");
                return Err(Error::usage(cause));
            }
            AnySketch::BottomK(it) => MinCount::new(it.k(), least, hash)?,
            AnySketch::Scaled(it) => MinCount::scaled(it.scale().round() as u64, least, hash)?,
            _ => {
                let cause = message!("<min-count> cannot go with a stored {} sketch", empty.kind());
                return Err(Error::mismatch(cause));
            }
        };
        Ok(Some(counter.with_items(empty.items())?))
    }

    fn accuracy(&self) -> minwise::Result<Option<Accuracy>> {
        let failure = self.failure.unwrap_or(DEFAULT_FAILURE);
        self.epsilon.map(|it| Accuracy::new(it, failure)).transpose()
    }

    fn new_sketch(&self, hash: &HashFunction) -> minwise::Result<AnySketch> {
        let k = self.k.unwrap_or(DEFAULT_K);
        let most = self.rarity.unwrap_or(0).max(DEFAULT_MAX_COUNT);
        Ok(match (self.scaled, self.tool, self.accuracy()?, self.window) {
            (Some(scale), ..) => Scaled::new(scale, hash)?.into(),
            (_, Some(tool), ..) => tool.empty(self.k, hash)?,
            (.., Some(it), Some(span)) => {
                Median::windowed(it, span, hash)?.with_max_count(most)?.into()
            }
            (.., Some(it), None) => Median::new(it, hash)?.into(),
            (.., Some(span)) => Window::new(k, span, hash)?.with_max_count(most)?.into(),
            _ if self.rarity.is_some() => Rarity::new(k, hash)?.into(),
            _ if self.walk => Entropy::new(k, hash)?.into(),
            _ => BottomK::new(k, hash)?.into(),
        })
    }

    /// Cuts a stored sketch down to the settings. It fails unless the sketch has this hash function
    /// and these items, and keeps what the settings need.
    pub(super) fn conform(
        &self,
        mut stored: AnySketch,
        hash: &HashFunction,
        items: Items,
    ) -> Result<AnySketch> {
        // A whole number has its integer's key, except in a Theta sketch.
        let are_numbers =
            (stored.items(), items) == (Items::Ints, Items::Numbers) && hash.keyer().is_default();
        if stored.items() == Items::Keys && self.asked_items().is_some()
            || is_blank(&stored)
            || are_numbers
        {
            stored = stored.with_items(items)?;
        }
        // Two empty sketches make the library name the difference, if there is one.
        let probe = |hash, items| BottomK::new(1, hash)?.with_items(items);
        if let Err(error) =
            probe(stored.hash_function(), stored.items())?.compare(&probe(hash, items)?)
        {
            let common = common_items(stored.items(), items).filter(|_| stored.items() != items);
            let advice = common.map(|it| message!("; both can be sketched with <items={}>", it));
            return Err(Error::mismatch(Message::plain(error) + advice.unwrap_or_default()));
        }
        if self.like.is_some() {
            let mut like = self.fresh()?.with_items(items)?;
            return Ok(like.merge(&stored).map(|()| like)?);
        }
        self.check_kind(&stored)?;
        if let Some(span) = self.window {
            stored = stored.last(span).context(|| message!("cannot apply <window>"))?;
        }
        if let Some(scale) = self.scaled {
            let scaled = stored.to_scaled().context(|| message!("cannot apply <scaled>"))?;
            let is_finer = scaled.threshold() > Scaled::new(scale, hash)?.threshold();
            return Ok(if is_finer { scaled.cut_to(scale)? } else { scaled }.into());
        }
        match (self.k, stored.k()) {
            (Some(k), None) if Tool::of(hash) == Some(Tool::Theta) => {
                Ok(stored.to_scaled()?.with_max_len(k).map_err(bad_setting)?.into())
            }
            (Some(_), None) => Err(Error::mismatch(message!(
                "a {} sketch has no k: <scaled> cuts it down",
                stored.kind()
            ))),
            (Some(k), Some(own)) if k < own => {
                stored.cut_to(k).context(|| message!("cannot apply <k={}>", k))
            }
            _ => Ok(stored),
        }
    }

    /// Fails if a stored sketch lacks the counts, the order or the accuracy that was asked for.
    fn check_kind(&self, stored: &AnySketch) -> Result<()> {
        let (kind, refuse) = (stored.kind(), |cause| Err(Error::mismatch(cause)));
        match (self.rarity, stored) {
            (None, _) | (_, AnySketch::Rarity(_)) => {}
            (Some(count), AnySketch::Window(_) | AnySketch::Median(_)) => {
                _ = stored.rarity(count)?
            }
            _ => {
                return refuse(message!(
                    "a {} sketch keeps no counts; make it with `sketch <rarity>`",
                    kind
                ));
            }
        }
        if self.walk && !matches!(stored, AnySketch::Entropy(_)) {
            return refuse(message!("a {} sketch does not keep the order that a walk needs", kind));
        }
        let Some(asked) = self.accuracy()? else { return Ok(()) };
        let AnySketch::Median(it) = stored else {
            return refuse(message!("a {} sketch has no <epsilon>", kind));
        };
        let (epsilon, failure) = (it.accuracy().epsilon(), it.accuracy().failure());
        if asked.epsilon() != epsilon || self.failure.is_some_and(|it| it != failure) {
            return refuse(message!(
                "it was made with <epsilon={}> <failure={}>",
                epsilon,
                failure
            ));
        }
        Ok(())
    }
}
