//! The `minwise` command. Only flags and printing live here: the work is done by `minwise-files`.

mod cell;
mod commands;
mod compare;
mod dedup;
mod flags;
mod input_list;
mod message;
mod output;
mod pages;
mod reading;
mod settings;

use std::ffi::OsString;
use std::io::{self, Write};

use anyhow::Result;
use clap::{CommandFactory, Parser};
use minwise::Backend;

use commands::combine::{self, Operation};
use commands::{bench, completions, count, entropy, manual, merge, screen, search, show};
use message::{Usage, usage};

/// Distinct counts, similarity and near-duplicates of files, from small sketches.
///
/// An input is a file, a folder, a glob, `-` for standard input, a stored sketch or a collection of them.
/// gzip, zstd, xz and bzip2 are unpacked.
#[derive(Parser)]
#[command(name = "minwise", version)]
enum Command {
    /// Store one sketch of all inputs, or a collection of named ones
    Sketch(commands::sketch::Args),
    /// Say what a stored sketch is, or list a collection
    Show(show::Args),
    /// Store the union of sketches, or merge collections by name
    Merge(merge::Args),
    /// Store a sketch of the items that are in every input
    Intersect(combine::Args),
    /// Store a sketch of the items of the first input that are in no other
    Subtract(combine::Args),
    /// Count the distinct items of all inputs, or of each named set
    Count(count::Args),
    /// Give the similarity of every pair of inputs
    Compare(commands::compare::Args),
    /// Find the sets that are most like a query
    Search(search::Args),
    /// Find the stored sets that are inside a large input, such as genomes in reads
    Screen(screen::Args),
    /// Find near-duplicate records, or write the rest
    Dedup(dedup::Args),
    /// Give the entropy of the random walk whose vertices are the items
    Entropy(entropy::Args),
    /// Time this machine's back ends beside the scalar baseline
    Bench(bench::Args),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Args),
    /// Print the manual page, as roff
    Manual,
}

fn dispatch(command: Command) -> Result<()> {
    Backend::selected().map_err(usage)?;
    match command {
        Command::Sketch(args) => commands::sketch::run(args),
        Command::Show(args) => show::run(args),
        Command::Merge(args) => merge::run(args),
        Command::Intersect(args) => combine::run(args, Operation::Intersect),
        Command::Subtract(args) => combine::run(args, Operation::Subtract),
        Command::Count(args) => count::run(args),
        Command::Compare(args) => commands::compare::run(args),
        Command::Search(args) => search::run(args),
        Command::Screen(args) => screen::run(args),
        Command::Dedup(args) => dedup::run(args),
        Command::Entropy(args) => entropy::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Completions(args) => completions::run(args, Command::command()),
        Command::Manual => manual::run(Command::command()),
    }
}

/// Runs the command, and returns its exit status: 0, 1 for bad input, or 2 for bad usage.
///
/// `arguments` start with the program's name. Call it once in a process, as it sizes rayon's
/// global pool.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = match Command::try_parse_from(arguments) {
        Ok(command) => command,
        Err(reply) => {
            // Help and the version come this way too. Nothing can be done about a closed pipe.
            let _ = reply.print().and_then(|()| io::stdout().flush());
            return if reply.use_stderr() { 2 } else { 0 };
        }
    };
    minwise_files::guard_process();
    let outcome = dispatch(command);
    message::PROGRESS.clear();
    match outcome {
        Err(error) if !is_closed_pipe(&error) => {
            message::note(format_args!("{error:#}"));
            let of_files = error.downcast_ref::<minwise_files::Error>().map(|it| it.kind());
            if error.is::<Usage>() || of_files == Some(minwise_files::ErrorKind::Usage) {
                2
            } else {
                1
            }
        }
        _ => 0,
    }
}

/// Whoever reads the results has seen enough, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let of_files = || error.downcast_ref::<minwise_files::Error>()?.io_error();
    let kind = error.downcast_ref::<io::Error>().or_else(of_files).map(io::Error::kind);
    let kind = kind.or_else(|| error.downcast_ref::<serde_json::Error>()?.io_error_kind());
    kind == Some(io::ErrorKind::BrokenPipe)
}
