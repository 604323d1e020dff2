//! The flags that every command with raw inputs shares.

use std::thread::available_parallelism;

use anyhow::Result;
use clap::value_parser;
use minwise::{Items, Sketch};
use minwise_files::sketching::{Independence, Inputs, Job, Settings};

/// Reading is serial, and keeps no more threads than this busy.
const DEFAULT_THREADS: usize = 8;
/// A thread takes about 500 bytes for each coefficient, so this many in all is about 1 GB.
const DEFAULT_COEFFICIENTS: usize = 1 << 21;

/// A flag that is left out takes a stored sketch's setting, or else the default.
#[derive(clap::Args)]
#[command(next_help_heading = "Sketch")]
pub struct Shared {
    /// What an item is: lines, folded, ints, numbers, times, uuids, words:N, chars:N, kmers:N,
    /// aa:N, tokens:N of a list, or keys of Parquet and Arrow; raw-words:N and raw-chars:N keep case
    /// and spelling [default: lines; the type of a column; kmers:21 for DNA and RNA; aa:9 for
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

impl Shared {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.items, settings.k) = (self.items, self.k);
        (settings.seed, settings.independence) = (self.seed, self.independence);
        settings
    }

    /// Opens the job, and sizes rayon's global pool for its hash function. This thread becomes a
    /// member of the pool. Call it once.
    pub fn open<'a>(&self, job: &'a Job) -> Result<Inputs<'a>> {
        // A zip archive is opened on the pool's threads, and its function has no coefficients.
        if job.inputs.iter().any(|it| it.extension().is_some_and(|it| it == "zip")) {
            self.start_pool(1)?;
            return Ok(job.open()?);
        }
        let inputs = job.open()?;
        self.start_pool(inputs.template().hash_function().independence().max(1))?;
        Ok(inputs)
    }

    fn start_pool(&self, coefficients: usize) -> Result<()> {
        let most = (DEFAULT_COEFFICIENTS / coefficients).clamp(1, DEFAULT_THREADS);
        let cores = || available_parallelism().map_or(1, |it| it.get().min(most));
        let threads = self.threads.map_or_else(cores, usize::from);
        rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
        Ok(())
    }
}

/// Parses a flag's value that lies from 0 to 1.
pub fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|it| (0.0..=1.0).contains(it)).ok_or("must be from 0 to 1")
}
