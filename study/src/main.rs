//! The accuracy study: `cargo run --release -p minwise-study -- [PART…] [--write]`.
//!
//! It prints its tables. With `--write` it also puts them, and its plots, into its README and
//! the docs.

mod accuracy;
mod definitions;
mod keys;
mod plot;
mod scenarios;
mod trial;

use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Part = (&'static str, fn() -> Result);

/// The page that holds the detailed tables.
const README: &str = "study/README.md";

const PARTS: &[Part] = &[
    ("estimators", accuracy::estimators),
    ("sets", accuracy::sets),
    ("ani", accuracy::ani),
    ("edges", accuracy::edges),
    ("promises", accuracy::promises),
    ("plots", accuracy::plots),
    ("definitions", definitions::definitions),
    ("pairwise", definitions::pairwise),
];

fn run() -> Result {
    let chosen = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--write"));
    let names = Vec::from_iter(PARTS.iter().map(|part| part.0));
    if let Some(unknown) = chosen.iter().find(|word| !names.contains(&word.as_str())) {
        return Err(format!("unknown part {unknown:?}: choose from {}", names.join(", ")).into());
    }
    let wanted = |part: &&Part| chosen.is_empty() || chosen.iter().any(|word| word == part.0);
    PARTS.iter().filter(wanted).try_for_each(|part| part.1())
}

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
