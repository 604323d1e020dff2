//! Which hash function the settings choose: our polynomial, or that of Theta, Mash or sourmash.

use std::str::FromStr;

use minwise::compat::{self, Theta};
use minwise::{AnySketch, BottomK, Family, HashFunction, Items, PolyHash, Scaled, Sketch};

use super::settings::{Settings, bad_setting};
use crate::error::{Error, Result};
use crate::message::message;

/// How many coefficients the hash polynomial has. It parses as the command's `--independence` does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Independence {
    /// This many.
    Given(usize),
    /// As many as are proven to keep the bias of the least hash within this error.
    MinWise(f64),
    /// The same for the k least hashes.
    KMinWise(f64),
}

impl FromStr for Independence {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let fraction = |text: &str| {
            let parsed = text.parse().ok().filter(|&it| it > 0.0 && it < 1.0);
            parsed.ok_or("must be above 0 and below 1")
        };
        match text.split_once(':') {
            Some(("min-wise", epsilon)) => fraction(epsilon).map(Self::MinWise),
            Some(("k-min-wise", epsilon)) => fraction(epsilon).map(Self::KMinWise),
            _ => text.parse().map(Self::Given).or(Err("try 8, min-wise:0.1 or k-min-wise:0.1")),
        }
    }
}

/// Another tool, whose hash function and defaults a job can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// Apache DataSketches' Theta sketch.
    Theta,
    /// Mash.
    Mash,
    /// sourmash.
    Sourmash,
}

impl Tool {
    /// The tool whose function this is.
    pub(super) fn of(hash: &HashFunction) -> Option<Self> {
        match hash.family() {
            Family::Theta => Some(Self::Theta),
            Family::Mash | Family::Mash32 => Some(Self::Mash),
            Family::Sourmash => Some(Self::Sourmash),
            _ => None,
        }
    }

    /// What it sketches by default, whatever the input.
    pub(super) fn items(self) -> Option<Items> {
        match self {
            Self::Theta => None,
            Self::Mash => Some(Items::Kmers(21)),
            Self::Sourmash => Some(Items::Kmers(31)),
        }
    }

    fn function(self, seed: Option<u64>, items: Option<Items>) -> Result<HashFunction> {
        match (self, items.or(self.items())) {
            (Self::Theta, _) => Ok(compat::theta(seed.unwrap_or(Theta::DEFAULT_SEED))),
            (Self::Sourmash, Some(Items::Kmers(_))) => Ok(compat::sourmash(seed.unwrap_or(42))),
            (Self::Mash, Some(Items::Kmers(length))) => u32::try_from(seed.unwrap_or(42))
                .map(|seed| compat::mash(seed, length))
                .map_err(|_| Error::usage("Mash's seed must be below 2^32")),
            (_, other) => Err(Error::usage(format!(
                "minwise makes the sketches of Mash and sourmash for kmers:N, not for {}",
                other.unwrap_or_default()
            ))),
        }
    }

    /// Its empty sketch when no scale is asked for.
    pub(super) fn empty(self, k: Option<usize>, hash: &HashFunction) -> minwise::Result<AnySketch> {
        Ok(match (self, k) {
            (Self::Theta, k) => {
                Scaled::new(1, hash)?.with_max_len(k.unwrap_or(Theta::DEFAULT_K))?.into()
            }
            (Self::Sourmash, None) => Scaled::new(1000, hash)?.into(),
            (_, k) => BottomK::new(k.unwrap_or(1000), hash)?.into(),
        })
    }
}

impl Settings {
    /// The polynomial that the seed and the independence choose, with what they leave out taken
    /// from a `stored` function.
    #[doc(hidden)] // It is internal, and may change.
    pub fn polynomial(&self, stored: Option<&HashFunction>) -> Result<HashFunction> {
        let independence = self.coefficients()?;
        if let Some(stored) = stored
            && self.seed.is_none_or(|it| Some(it) == stored.seed())
            && independence.is_none_or(|it| it == stored.independence())
        {
            return Ok(stored.clone());
        }
        let seed = self.seed.or(stored.and_then(HashFunction::seed)).unwrap_or(0);
        let hash = match independence.or(stored.map(HashFunction::independence)) {
            Some(count) => PolyHash::with_independence(seed, count).map_err(bad_setting)?,
            None => PolyHash::new(seed),
        };
        Ok((*hash).clone())
    }

    /// The same, or the function of the tool that was asked for or that made `stored`.
    pub(super) fn function(&self, stored: Option<&AnySketch>) -> Result<HashFunction> {
        let own_tool = stored.and_then(|it| Tool::of(it.hash_function()));
        let Some(tool) = self.tool.or(own_tool) else {
            return self.polynomial(stored.map(Sketch::hash_function));
        };
        if self.independence.is_some() {
            return Err(Error::usage(message!(
                "<independence> is that of our polynomial, not of another tool's function"
            )));
        }
        let stored = stored.filter(|_| own_tool.is_some());
        let items = stored.map(Sketch::items).filter(|&it| it != Items::Keys);
        let seed = stored.and_then(|it| it.hash_function().seed());
        tool.function(self.seed.or(seed), self.items.or(items))
    }

    fn coefficients(&self) -> Result<Option<usize>> {
        // A function draws its coefficients only when it is first used.
        let proven = match (self.independence, self.k) {
            (None, _) => return Ok(None),
            (Some(Independence::Given(count)), _) => return Ok(Some(count)),
            (Some(Independence::MinWise(epsilon)), _) => PolyHash::min_wise(0, epsilon),
            (Some(Independence::KMinWise(epsilon)), Some(k)) => PolyHash::k_min_wise(0, k, epsilon),
            (Some(Independence::KMinWise(_)), None) => {
                let cause = message!("<independence=k-min-wise:E> depends on k: give <k> too");
                return Err(Error::usage(cause));
            }
        };
        Ok(Some(proven.map_err(bad_setting)?.independence()))
    }
}
