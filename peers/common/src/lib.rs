//! What the comparisons share: interleaved timing, test data, and writing tables into the docs.

use std::path::PathBuf;
use std::time::Instant;
use std::{fs, io};

#[path = "../../../src/reference.rs"]
pub mod reference;

/// Runs the contenders in turn, `rounds` times over, and gives each one's best time in seconds.
/// Taking turns spreads a noisy neighbour over all of them.
pub fn race(rounds: usize, contenders: &mut [&mut dyn FnMut()]) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; contenders.len()];
    for _ in 0..rounds {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            let start = Instant::now();
            contender();
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best
}

/// Pseudo-random keys, all distinct.
pub fn random_keys(seed: u64, count: usize) -> Vec<u64> {
    let mut words = reference::Words(seed);
    (0..count).map(|_| words.draw()).collect()
}

/// A time, with no more digits than mean something.
pub fn figure(time: f64) -> String {
    format!("{time:.*}", if time < 100.0 { 2 } else { 0 })
}

/// A Markdown table whose first column is text and whose others are figures.
pub fn table(head: &[&str], rows: &[Vec<String>]) -> String {
    let mut text =
        format!("| {} |\n| --- |{}\n", head.join(" | "), " ---: |".repeat(head.len() - 1));
    for row in rows {
        text += &format!("| {} |\n", row.join(" | "));
    }
    text
}

/// The file at `path` from the root of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "..", "..", path].iter().collect()
}

/// Prints a table of measured times under its name, for `measure.py` to keep.
pub fn report(marker: &str, table: &str) {
    println!("<!-- {marker} -->\n{table}");
}

/// Prints `text`, which is the same on every machine. If the program was given `--write`, also puts
/// it between `<!-- marker -->` and `<!-- /marker -->` in `page`, a path from the repository's root.
pub fn publish(page: &str, marker: &str, text: &str) -> io::Result<()> {
    println!("{text}");
    if !writes() {
        return Ok(());
    }
    let old = fs::read_to_string(in_repository(page))?;
    let (open, close) = (format!("<!-- {marker} -->\n"), format!("<!-- /{marker} -->"));
    let parts =
        old.split_once(&open).and_then(|(head, rest)| Some((head, rest.split_once(&close)?.1)));
    let (head, tail) =
        parts.ok_or_else(|| io::Error::other(format!("{page} has no {marker} table")))?;
    fs::write(in_repository(page), format!("{head}{open}{text}{close}{tail}"))
}

/// Whether the program was given `--write`.
pub fn writes() -> bool {
    std::env::args().any(|argument| argument == "--write")
}
