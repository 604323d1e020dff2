//! A square of distances in PHYLIP's format, a row at a time.

use std::collections::HashMap;

use anyhow::{Result, bail};
use minwise::{Pairs, Sketch};
use minwise_files::sketching::NamedSet;

use super::answers::{mash_distance, similarity};
use crate::cell::push_fixed;
use crate::message::printable;
use crate::output;
use crate::pages;

/// The most sets in a matrix: 3.6 GB of text.
pub const MAX_SETS: usize = 20_000;
/// A page has about this many cells.
const CELLS: usize = 1 << 13;

pub fn print(sets: &[NamedSet], pairs: &Pairs<'_>) -> Result<()> {
    let (labels, len) = (labels(sets)?, sets.len());
    let kmer_length = sets[0].sketch.items().kmer_length();
    let distance = |it: f64| kmer_length.map_or(1.0 - it, |length| mash_distance(it, length));
    let fills = Vec::from_iter(sets.iter().map(|it| it.fill));
    let rows = CELLS.div_ceil(len);

    output::print(&format!("{len}\n"))?;
    pages::print((0..len).step_by(rows), |first, page| {
        for a in first..len.min(first + rows) {
            page.bytes.extend(format!("{:10}", labels[a]).as_bytes());
            for (b, pair) in pairs.row(a, 0..len).enumerate() {
                let known =
                    if a == b { Some(1.0) } else { similarity(&pair, [fills[a], fills[b]]) };
                if known.is_none() && a < b {
                    let (a, b) = (&sets[a].name, &sets[b].name);
                    page.note_unknown(|| {
                        format!("the distance of {a} and {b} is unknown: wrote 1")
                    });
                }
                page.bytes.push(b'\t');
                push_fixed(&mut page.bytes, known.map_or(1.0, distance));
            }
            page.bytes.push(b'\n');
        }
        Ok(())
    })
}

/// A name ends at its first space, so it has `_` for each.
fn labels(sets: &[NamedSet]) -> Result<Vec<String>> {
    let label = |set: &NamedSet| match printable(&set.name.replace(char::is_whitespace, "_")) {
        label if label.is_empty() => "_".to_owned(),
        label => label.into_owned(),
    };
    let (labels, mut first) = (Vec::from_iter(sets.iter().map(label)), HashMap::new());
    for (label, set) in labels.iter().zip(sets) {
        if let Some(other) = first.insert(label, &set.name) {
            bail!("\"{other}\" and \"{}\" would both be named {label} in the matrix", set.name);
        }
    }
    Ok(labels)
}
