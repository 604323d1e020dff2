//! The flags that every command with raw inputs shares.

use std::str::FromStr;
use std::thread::available_parallelism;

use anyhow::{Result, ensure};
use clap::value_parser;
use minwise::{HashFunction, Items, PolyHash};

use crate::foreign::Tool;
use crate::message::usage;
use crate::output::fraction;

/// Reading is serial, and keeps no more threads than this busy.
const DEFAULT_THREADS: usize = 8;
/// A thread takes about 500 bytes for each coefficient, so this many in all is about 1 GB.
const DEFAULT_COEFFICIENTS: usize = 1 << 21;

/// A flag that is left out takes a stored sketch's setting, or else the default.
#[derive(clap::Args)]
#[command(next_help_heading = "Sketch")]
pub struct Shared {
    /// What an item is: lines, folded, ints, words:N, chars:N, kmers:N or aa:N; raw-words:N and
    /// raw-chars:N keep case and spelling [default: lines; kmers:21 for DNA and RNA; aa:9 for
    /// proteins; words:5 in dedup]
    #[arg(long, value_name = "KIND")]
    pub items: Option<Items>,
    /// The size of a sketch; the error is near 1/√k [default: 1024; 256 in dedup]
    #[arg(short, value_name = "K")]
    pub k: Option<usize>,
    /// Chooses the hash function [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The coefficients of the hash polynomial, from 2 to 16777216; min-wise:E, or k-min-wise:E with
    /// -k, takes as many as are proven to keep the bias within E [default: 8]
    #[arg(long, value_name = "N")]
    independence: Option<Independence>,
    /// Threads to use; the results are the same [default: one a core; up to 8 except in dedup]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

/// A number of coefficients, or a guarantee and its epsilon.
#[derive(Clone, Copy)]
enum Independence {
    Given(usize),
    MinWise(f64),
    KMinWise(f64),
}

impl FromStr for Independence {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once(':') {
            Some(("min-wise", epsilon)) => fraction(epsilon).map(Self::MinWise),
            Some(("k-min-wise", epsilon)) => fraction(epsilon).map(Self::KMinWise),
            _ => text.parse().map(Self::Given).or(Err("try 8, min-wise:0.1 or k-min-wise:0.1")),
        }
    }
}

impl Shared {
    fn independence(&self) -> Result<Option<usize>> {
        // A function draws its coefficients only when it is first used.
        let proven = match (self.independence, self.k) {
            (None, _) => return Ok(None),
            (Some(Independence::Given(count)), _) => return Ok(Some(count)),
            (Some(Independence::MinWise(epsilon)), _) => PolyHash::min_wise(0, epsilon),
            (Some(Independence::KMinWise(epsilon)), Some(k)) => PolyHash::k_min_wise(0, k, epsilon),
            (Some(Independence::KMinWise(_)), None) => {
                return Err(usage("--independence k-min-wise:E depends on k: give -k too"));
            }
        };
        Ok(Some(proven.map_err(usage)?.independence()))
    }

    /// The function that the flags choose, with what they leave out taken from `stored`.
    pub fn hash(&self, stored: Option<&HashFunction>) -> Result<HashFunction> {
        let independence = self.independence()?;
        if let Some(stored) = stored
            && self.seed.is_none_or(|it| Some(it) == stored.seed())
            && independence.is_none_or(|it| it == stored.independence())
        {
            return Ok(stored.clone());
        }
        let seed = self.seed.or(stored.and_then(HashFunction::seed)).unwrap_or(0);
        let hash = match independence.or(stored.map(HashFunction::independence)) {
            Some(independence) => PolyHash::with_independence(seed, independence).map_err(usage)?,
            None => PolyHash::new(seed),
        };
        Ok((*hash).clone())
    }

    /// The same for another tool's function. `items` are those of `stored`.
    pub fn hash_of(
        &self,
        tool: Tool,
        stored: Option<(&HashFunction, Items)>,
    ) -> Result<HashFunction> {
        let cause = "--independence is that of our polynomial, not of another tool's function";
        ensure!(self.independence.is_none(), usage(cause));
        let stored = stored.filter(|it| Tool::of(it.0).is_some());
        let items = stored.map(|it| it.1).filter(|&it| it != Items::Keys);
        tool.function(self.seed.or(stored.and_then(|it| it.0.seed())), self.items.or(items))
    }

    /// Sizes rayon's global pool, of which this thread becomes a member. Call it once.
    pub fn start_threads(&self, hash: &HashFunction) -> Result<()> {
        let most = (DEFAULT_COEFFICIENTS / hash.independence().max(1)).clamp(1, DEFAULT_THREADS);
        let cores = || available_parallelism().map_or(1, |it| it.get().min(most));
        let threads = self.threads.map_or_else(cores, usize::from);
        Ok(rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .use_current_thread()
            .build_global()?)
    }
}

/// Parses a flag's value that lies from 0 to 1.
pub fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|it| (0.0..=1.0).contains(it)).ok_or("must be from 0 to 1")
}
