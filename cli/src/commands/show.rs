//! `minwise show`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use minwise::Family;
use serde_json::{Map, Value, json};

use minwise_files::Source;

use crate::reading::ReadingFlags;
use crate::sketch::Sketch;
use crate::{gather, output};

#[derive(clap::Args)]
pub struct Args {
    /// A stored sketch, or - for standard input
    sketch: PathBuf,
    /// Print JSON, with the hashes
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    ensure!(!args.sketch.is_dir(), "{} is a folder, not a stored sketch", args.sketch.display());
    let sketch = gather::stored(
        &Source::of_each(&[args.sketch], &ReadingFlags::default().reading())?[0][0],
    )?;
    let facts = facts(&sketch);
    if args.json {
        return output::print(&format!("{}\n", Value::Object(facts)));
    }
    let mut rows = vec![("kind".to_owned(), sketch.kind().to_string())];
    for (name, value) in facts {
        let value = match value {
            _ if name == "kind" || name == "counts" => continue,
            Value::Array(all) => all.len().to_string(),
            Value::String(text) => text,
            Value::Null => "none: the coefficients were given".into(),
            number => number.to_string(),
        };
        rows.push((name, value));
    }
    rows.push(match &sketch {
        Sketch::Entropy(walk) => ("entropy".into(), format!("{:.4}", walk.entropy())),
        _ => ("distinct".into(), format!("{:.0}", sketch.distinct()?)),
    });
    output::print_rows(&rows)
}

/// What every sketch has, then what sets this one apart from a plain bottom-k sketch.
fn facts(sketch: &Sketch) -> Map<String, Value> {
    let hash = sketch.hash_function();
    let mut facts = vec![
        ("k", json!(sketch.k())),
        ("seed", json!(hash.seed())),
        ("independence", json!(hash.independence())),
        ("items", json!(sketch.items().to_string())),
    ];
    if hash.family() != Family::Polynomial {
        facts.push(("family", json!(hash.family().to_string())));
    }
    if !matches!(sketch, Sketch::BottomK(_)) {
        facts.push(("kind", json!(sketch.kind().to_string())));
    }
    facts.extend(sketch.span().map(|span| ("window", json!(span))));
    facts.extend(sketch.now().map(|time| ("now", json!(time))));
    facts.extend(match sketch {
        Sketch::BottomK(it) => vec![("hashes", json!(it.hashes()))],
        Sketch::Rarity(it) => vec![("hashes", json!(it.hashes())), ("counts", json!(it.counts()))],
        Sketch::Window(it) => vec![("hashes", json!(it.hashes()))],
        Sketch::Median(it) => vec![
            ("epsilon", json!(it.accuracy().epsilon())),
            ("failure", json!(it.accuracy().failure())),
            ("groups", json!(it.accuracy().groups())),
        ],
        Sketch::MinHash(it) => vec![("slots", json!(it.minima()))],
        Sketch::Signature(it) => vec![("slots", json!(it.slots()))],
        Sketch::Entropy(_) => vec![],
    });
    facts.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
