//! The time and memory of `minwise dedup` as documents multiply by ten. Linux only.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::Stdio;
use std::time::Instant;

use search::{Outcome, build_command, dedup, dictionary, peak_memory, words};

/// A document is four passages of this many words.
const PASSAGE: usize = 25;

#[derive(Clone, Copy, PartialEq)]
enum Corpus {
    /// Every fifth document is an earlier one with a word changed.
    Mixed,
    Identical,
    /// All share three passages, and so many bands, but none is a duplicate.
    Boilerplate,
}

/// Writes one document a line. Returns how many should be kept.
fn write(corpus: Corpus, count: usize, words: &[&str], file: &Path) -> Outcome<usize> {
    let random = peers::random_keys(1, 4 * count);
    let passage = |at: usize| &words[random[at] as usize % (words.len() - PASSAGE)..][..PASSAGE];
    let mut out = BufWriter::new(File::create(file)?);
    for index in 0..count {
        let original = match corpus {
            Corpus::Mixed if index % 5 == 4 => random[4 * index] as usize % index / 5 * 5,
            Corpus::Identical => 0,
            _ => index,
        };
        let mut line: Vec<_> = (0..4).flat_map(|at| passage(4 * original + at)).copied().collect();
        match corpus {
            Corpus::Mixed if original != index => line[index % 97] = "changed",
            Corpus::Boilerplate => {
                // Words from anywhere, since passages of one text would overlap.
                let own = peers::random_keys(index as u64, PASSAGE);
                line = (0..3).flat_map(passage).copied().collect();
                line.extend(own.iter().map(|&draw| words[draw as usize % words.len()]));
            }
            _ => {}
        }
        writeln!(out, "{}", line.join(" "))?;
    }
    out.flush()?;
    Ok(match corpus {
        Corpus::Mixed => count - count / 5,
        Corpus::Identical => 1,
        Corpus::Boilerplate => count,
    })
}

/// Seconds and peak bytes. The peak is read once clusters are found and the output has begun.
fn cost(file: &Path, expected: usize) -> Outcome<(f64, f64)> {
    let start = Instant::now();
    let mut child = dedup(file, &[]).stdout(Stdio::piped()).spawn()?;
    let mut out = BufReader::new(child.stdout.take().ok_or("no pipe")?);
    out.fill_buf()?;
    let (peak, mut kept) = (peak_memory(child.id())?, 0usize);
    for line in out.lines() {
        kept += usize::from(line?.contains(r#""keep":true"#));
    }
    assert!(child.wait()?.success());
    assert!(kept.abs_diff(expected) <= expected / 10_000, "{kept} kept, not {expected}");
    Ok((start.elapsed().as_secs_f64(), peak))
}

fn measure(corpus: Corpus, name: &str, fewer: usize, words: &[&str]) -> Outcome<Vec<String>> {
    let (folder, mut runs) = (tempfile::tempdir()?, Vec::new());
    for count in [fewer, 10 * fewer] {
        let file = folder.path().join(count.to_string());
        let kept = write(corpus, count, words, &file)?;
        runs.push((file, kept));
    }
    let mut best = [(f64::INFINITY, 0.0); 2];
    for _ in 0..3 {
        for ((file, kept), best) in runs.iter().zip(&mut best) {
            let (seconds, peak) = cost(file, *kept)?;
            *best = (seconds.min(best.0), peak);
        }
    }
    let [(a, small), (b, large)] = best;
    Ok(vec![
        name.to_owned(),
        format!("{fewer} → {}", 10 * fewer),
        format!("{a:.2} → {b:.2} ({:.1}×)", b / a),
        format!("{:.0} → {:.0} ({:.1}×)", small / 1e6, large / 1e6, large / small),
    ])
}

fn main() -> Outcome {
    build_command()?;
    let text = dictionary()?;
    let words = words(&text);
    let rows = [
        measure(Corpus::Mixed, "a fifth are near-duplicates", 100_000, &words)?,
        measure(Corpus::Identical, "all identical", 10_000, &words)?,
        measure(Corpus::Boilerplate, "all three-quarters alike", 10_000, &words)?,
    ];
    let head = ["Corpus", "Records", "Seconds", "Peak memory, MB"];
    peers::report("scale", &peers::table(&head, &rows));
    Ok(())
}
