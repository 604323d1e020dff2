//! Simulated sequences and reads, the same on every run.

use std::fs::File;
use std::io::{BufWriter, Result, Write};
use std::path::Path;

use peers::reference::Words;

pub const RELATED: usize = 1000;
pub const STORED: usize = 100_000;
const GENOME: usize = 1_000_000;
const READ: usize = 150;
pub const COVERAGES: [usize; 2] = [30, 120];

fn sequence(words: &mut Words, length: usize) -> Vec<u8> {
    (0..length).map(|_| b"ACGT"[words.draw() as usize % 4]).collect()
}

/// Each base becomes another with the chance `per_million`.
fn mutated(words: &mut Words, bases: &[u8], per_million: u64) -> Vec<u8> {
    let mutate = |&base: &u8| {
        let word = words.draw();
        let mut others = b"ACGT".iter().filter(|&&other| other != base);
        if (word >> 8) % 1_000_000 < per_million {
            *others.nth(word as u8 as usize % 3).unwrap()
        } else {
            base
        }
    };
    bases.iter().map(mutate).collect()
}

fn write_fasta(path: &Path, sequences: impl Iterator<Item = Vec<u8>>) -> Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    for (at, bases) in sequences.enumerate() {
        writeln!(out, ">s{at:06}")?;
        out.write_all(&bases)?;
        writeln!(out)?;
    }
    out.flush()
}

/// `count` descendants of one ancestor, each 0.2% to 3% from it. Returns the ancestor.
fn write_family(words: &mut Words, path: &Path, count: usize, length: usize) -> Result<Vec<u8>> {
    let ancestor = sequence(words, length);
    let descendant = |_| {
        let rate = 2000 + words.draw() % 28_000;
        mutated(words, &ancestor, rate)
    };
    write_fasta(path, (0..count).map(descendant))?;
    Ok(ancestor)
}

pub fn write(folder: &Path) -> Result<()> {
    let words = &mut Words(13);
    write_family(words, &folder.join("related.fa"), RELATED, 20_000)?;
    let ancestor = write_family(words, &folder.join("stored.fa"), STORED, 1500)?;
    write_fasta(&folder.join("relative.fa"), [ancestor].into_iter())?;
    write_fasta(&folder.join("stranger.fa"), [sequence(words, 1500)].into_iter())?;

    let genome = sequence(words, GENOME);
    for coverage in COVERAGES {
        let mut out = BufWriter::new(File::create(folder.join(format!("reads{coverage}.fq")))?);
        for at in 0..coverage * GENOME / READ {
            let start = words.draw() as usize % (GENOME - READ + 1);
            writeln!(out, "@r{at}")?;
            out.write_all(&mutated(words, &genome[start..start + READ], 10_000))?;
            writeln!(out, "\n+\n{}", "I".repeat(READ))?;
        }
        out.flush()?;
    }
    write_fasta(&folder.join("genome.fa"), [genome].into_iter())
}
