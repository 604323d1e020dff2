//! Which sketch the flags ask for.

use anyhow::{Context, Result, bail, ensure};
use clap::value_parser;
use minwise::{
    Accuracy, AnySketch, BottomK, Entropy, HashFunction, Items, Median, MinCount, Rarity, Scaled,
    Sketch, Window,
};
use minwise_files::foreign::Choice;

use crate::flags::Shared;
use crate::foreign::Tool;
use crate::message::{note, usage};
use crate::output::fraction;

const DEFAULT_K: usize = 1024;
const DEFAULT_FAILURE: f64 = 0.05;
/// A window can give the rarity of counts up to this without being asked.
const DEFAULT_MAX_COUNT: u64 = 8;

#[derive(clap::Args)]
pub struct Settings {
    #[command(flatten)]
    pub shared: Shared,
    /// In place of -k, keep every hash in the lowest Nth of the range: about one item in N
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with_all = ["k", "window", "epsilon"])]
    scaled: Option<u64>,
    /// Take only the items of raw inputs that come at least N times, such as the k-mers of reads
    /// without their errors
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with_all = ["window", "epsilon"])]
    min_count: Option<u64>,
    /// Take only the last N items
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=1 << 62))]
    window: Option<u64>,
    /// Size the sketch so that similarity and rarity are within this error
    #[arg(long, value_name = "E", value_parser = fraction, conflicts_with = "k")]
    epsilon: Option<f64>,
    /// The chance that --epsilon is missed [default: 0.05]
    #[arg(long, value_name = "T", value_parser = fraction, requires = "epsilon")]
    failure: Option<f64>,
    #[arg(skip)]
    purpose: Purpose,
    /// The tool whose function and defaults were asked for.
    #[arg(skip)]
    pub tool: Option<Tool>,
    /// Whether to count how often each hash of a raw input comes.
    #[arg(skip)]
    pub abundance: bool,
}

/// What a command needs of its sketch.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Purpose {
    #[default]
    Set,
    /// How often items came, up to this count.
    Counts(u64),
    Walk,
}

/// Whether a stored sketch is that of an input with nothing in it to tell its kind of item. It
/// goes with any kind, as that input would.
pub fn is_blank(stored: &AnySketch) -> bool {
    let is_sampled = matches!(stored, AnySketch::Scaled(_) | AnySketch::MinCount(_));
    stored.items() == Items::Lines && stored.is_empty() && !is_sampled
}

impl Settings {
    /// For the entropy of a walk.
    pub fn for_walk(shared: Shared) -> Self {
        let (scaled, min_count, window, epsilon, failure) = Default::default();
        let (purpose, tool, abundance) = (Purpose::Walk, None, false);
        Self { shared, scaled, min_count, window, epsilon, failure, purpose, tool, abundance }
    }

    /// Keeps what the rarity of each of `counts` needs, if there are any.
    pub fn with_rarity(self, counts: &[u64]) -> Self {
        Self { purpose: counts.iter().copied().max().map_or(Purpose::Set, Purpose::Counts), ..self }
    }

    /// What to take from another tool's file: what the flags say, or else what goes with `like`.
    pub fn choice(&self, like: Option<&AnySketch>) -> Choice {
        let mut choice = Choice::default();
        let (Shared { items, k, seed, .. }, hash) = (&self.shared, like.map(Sketch::hash_function));
        choice.items = items.or(like.map(Sketch::items).filter(|it| matches!(it, Items::Kmers(_))));
        choice.scaled = self.scaled.map(|_| true).or(k.map(|_| false));
        choice.scaled = choice.scaled.or(like.map(|it| it.k().is_none()));
        choice.seed =
            seed.or(hash.filter(|it| Tool::of(it) == Some(Tool::Theta)).and_then(|it| it.seed()));
        choice
    }

    /// An empty sketch as the flags say, with what they leave out taken from `stored`.
    pub fn empty(&self, stored: Option<&AnySketch>) -> Result<AnySketch> {
        let function = stored.map(Sketch::hash_function);
        let hash = match self.tool.or(function.and_then(Tool::of)) {
            Some(tool) => self.shared.hash_of(tool, function.zip(stored.map(Sketch::items)))?,
            None => self.shared.hash(function)?,
        };
        let Some(stored) = stored else { return self.fresh(&hash).map_err(usage) };
        let items = self.shared.items.unwrap_or(stored.items());
        let mut empty = self.adopt(stored.clone(), &hash, items)?;
        if let (Some(asked), Some(k)) = (self.shared.k, empty.k())
            && asked > k
        {
            note(format_args!("a stored sketch has k = {k}, so -k {asked} has no effect"));
        }
        if let (Some(asked), AnySketch::Scaled(it)) = (self.scaled, &empty) {
            let fresh = Scaled::new(asked, &hash)?;
            if it.threshold() < fresh.threshold() {
                let scale = it.scale();
                note(format_args!(
                    "a stored sketch has only one hash in {scale:.0}, not in {asked}"
                ));
            }
            empty = fresh.with_items(items)?.into();
        }
        empty.clear();
        Ok(empty)
    }

    /// Under `--min-count` or `--abundance`, what counts the items that then make a sketch like `empty`.
    pub fn counter(&self, empty: &AnySketch) -> Result<Option<MinCount>> {
        let least = self.min_count.unwrap_or(1);
        if least == 1 && !self.abundance {
            return Ok(None);
        }
        let is_theta = Tool::of(empty.hash_function()) == Some(Tool::Theta);
        ensure!(!is_theta, usage("a Theta sketch has no --min-count or --abundance"));
        let counter = match empty {
            AnySketch::BottomK(it) => MinCount::new(it.k(), least, it.hash_function())?,
            AnySketch::Scaled(it) => {
                MinCount::scaled(it.scale().round() as u64, least, it.hash_function())?
            }
            _ => bail!("--min-count cannot go with a stored {} sketch", empty.kind()),
        };
        Ok(Some(counter.with_items(empty.items())?))
    }

    fn accuracy(&self) -> minwise::Result<Option<Accuracy>> {
        self.epsilon
            .map(|it| Accuracy::new(it, self.failure.unwrap_or(DEFAULT_FAILURE)))
            .transpose()
    }

    fn fresh(&self, hash: &HashFunction) -> Result<AnySketch> {
        let k = self.shared.k.unwrap_or(DEFAULT_K);
        let most = match self.purpose {
            Purpose::Counts(_) if self.scaled.or(self.min_count).is_some() => {
                bail!("--rarity cannot be used with --scaled or --min-count")
            }
            Purpose::Counts(count) => count.max(DEFAULT_MAX_COUNT),
            _ => DEFAULT_MAX_COUNT,
        };
        if let Some(scale) = self.scaled {
            return Ok(Scaled::new(scale, hash)?.into());
        }
        if let Some(tool) = self.tool {
            return Ok(tool.empty(self.shared.k, hash)?);
        }
        Ok(match (self.accuracy()?, self.window, self.purpose) {
            (Some(it), Some(span), _) => {
                Median::windowed(it, span, hash)?.with_max_count(most)?.into()
            }
            (Some(it), None, _) => Median::new(it, hash)?.into(),
            (None, Some(span), _) => Window::new(k, span, hash)?.with_max_count(most)?.into(),
            (None, None, Purpose::Set) => BottomK::new(k, hash)?.into(),
            (None, None, Purpose::Counts(_)) => Rarity::new(k, hash)?.into(),
            (None, None, Purpose::Walk) => Entropy::new(k, hash)?.into(),
        })
    }

    /// Holds a stored sketch to the flags, and to the function and items of the other inputs.
    pub fn adopt(
        &self,
        mut stored: AnySketch,
        hash: &HashFunction,
        items: Items,
    ) -> Result<AnySketch> {
        if stored.items() == Items::Keys && self.shared.items.is_some() || is_blank(&stored) {
            stored = stored.with_items(items)?;
        }
        // Two empty sketches make the library name the difference, if there is one.
        let probe = |hash, items| BottomK::new(1, hash)?.with_items(items);
        probe(stored.hash_function(), stored.items())?.compare(&probe(hash, items)?)?;

        let kind = stored.kind();
        match (self.purpose, &stored) {
            (Purpose::Counts(_), AnySketch::Rarity(_)) => {}
            (Purpose::Counts(count), AnySketch::Window(_) | AnySketch::Median(_)) => {
                stored.rarity(count)?;
            }
            (Purpose::Counts(_), _) => {
                bail!("a {kind} sketch keeps no counts; make it with `sketch --rarity`")
            }
            (Purpose::Walk, AnySketch::Entropy(_)) | (Purpose::Set, _) => {}
            (Purpose::Walk, _) => {
                bail!("a {kind} sketch does not keep the order that a walk needs")
            }
        }
        if let Some(asked) = self.accuracy()? {
            let AnySketch::Median(it) = &stored else { bail!("a {kind} sketch has no --epsilon") };
            let (epsilon, failure) = (it.accuracy().epsilon(), it.accuracy().failure());
            let agrees = asked.epsilon() == epsilon && self.failure.is_none_or(|it| it == failure);
            ensure!(agrees, "it was made with --epsilon {epsilon} --failure {failure}");
        }
        if let Some(span) = self.window {
            stored = stored.last(span).context("cannot apply --window")?;
        }
        if let Some(scale) = self.scaled {
            let scaled = stored.to_scaled().context("cannot apply --scaled")?;
            let is_finer = scaled.threshold() > Scaled::new(scale, hash)?.threshold();
            return Ok(if is_finer { scaled.cut_to(scale)? } else { scaled }.into());
        }
        match (self.shared.k, stored.k()) {
            (Some(k), None) if Tool::of(hash) == Some(Tool::Theta) => {
                Ok(stored.to_scaled()?.with_max_len(k).map_err(usage)?.into())
            }
            (Some(_), None) => bail!("a {kind} sketch has no k: --scaled cuts it down"),
            (Some(k), Some(own)) if k < own => {
                stored.cut_to(k).with_context(|| format!("cannot apply -k {k}"))
            }
            _ => Ok(stored),
        }
    }
}
