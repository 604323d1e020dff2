//! `minwise show`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use minwise::{AnySketch, Collection, Family, Sketch};
use minwise_files::Source;
use minwise_files::foreign::Entry;
use minwise_files::sketching::Stored;
use serde_json::{Value, json};

use crate::cell::push_name;
use crate::output::{self, estimate_json};
use crate::reading::ReadingFlags;
use crate::settings::Picking;

#[derive(clap::Args)]
pub struct Args {
    /// A stored sketch or collection, or - for standard input
    sketch: PathBuf,
    /// Print JSON, with the hashes or the members
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    picking: Picking,
}

type Facts = Vec<(&'static str, Value)>;

pub fn run(args: Args) -> Result<()> {
    ensure!(!args.sketch.is_dir(), "{} is a folder, not a stored sketch", args.sketch.display());
    let reading = ReadingFlags::default().reading();
    let source = &Source::of_each(&[args.sketch], &reading)?[0][0];
    let stored = Stored::read(source, &reading, &args.picking.choice())?;
    let more = match &stored {
        Stored::Foreign(entries) => description(&entries[0]),
        _ => Facts::new(),
    };
    match stored.members() {
        None => show_sketch(&stored.into_union()?, more, args.json),
        Some(_) => {
            show_collection(&stored.into_collection().with_context(|| source.name())?, args.json)
        }
    }
}

/// What another tool's file says of a sketch.
fn description(entry: &Entry) -> Facts {
    let texts = [("name", &entry.name), ("comment", &entry.comment), ("filename", &entry.filename)];
    let texts = texts.into_iter().filter(|it| !it.1.is_empty()).map(|it| (it.0, json!(it.1)));
    let length = (entry.length > 0).then(|| ("length", json!(entry.length)));
    texts
        .chain(length)
        .chain(entry.abundances.as_ref().map(|it| ("abundances", json!(it))))
        .collect()
}

fn show_sketch(sketch: &AnySketch, more: Facts, json: bool) -> Result<()> {
    let mut facts = function(sketch);
    if !matches!(sketch, AnySketch::BottomK(_)) {
        facts.push(("kind", json!(sketch.kind().to_string())));
    }
    facts.extend(settings(sketch).into_iter().chain(more));
    facts.extend(sketch.hashes().map(|it| ("hashes", json!(it))));
    facts.extend(match sketch {
        AnySketch::Rarity(it) => Some(("counts", json!(it.counts()))),
        AnySketch::MinCount(it) => Some(("counts", json!(it.counts()))),
        AnySketch::MinHash(it) => Some(("slots", json!(it.minima()))),
        AnySketch::Signature(it) => Some(("slots", json!(it.slots()))),
        _ => None,
    });
    if json {
        return output::print(&format!("{}\n", Value::from_iter(facts)));
    }
    let mut rows = rows(sketch.kind().to_string(), facts);
    rows.push(match sketch {
        AnySketch::Entropy(walk) => ("entropy".into(), format!("{:.4}", walk.entropy())),
        _ => ("distinct".into(), format!("{:.0}", sketch.distinct()?)),
    });
    output::print_rows(&rows)
}

/// The members are printed one by one, as there may be millions.
fn show_collection(collection: &Collection, json: bool) -> Result<()> {
    let template = collection.template();
    let mut facts = function(template);
    facts.extend([
        ("kind", json!("collection")),
        ("member_kind", json!(template.kind().to_string())),
    ]);
    facts.extend(settings(template));
    let members = (0..collection.len()).map(|at| (collection.name(at), collection.distinct(at)));
    if json {
        return output::to_stdout(|out| {
            let head = Value::from_iter(facts).to_string();
            write!(out, "{},\"members\":[", head.strip_suffix('}').unwrap_or(&head))?;
            for (at, (name, distinct)) in members.enumerate() {
                let member = json!({ "name": name, "distinct": estimate_json(distinct) });
                write!(out, "{}{member}", if at == 0 { "" } else { "," })?;
            }
            Ok(writeln!(out, "]}}")?)
        });
    }
    facts.push(("members", json!(collection.len())));
    output::print_rows(&rows("collection".into(), facts))?;
    output::to_stdout(|out| {
        let mut start = vec![b'\n'];
        for (name, distinct) in members {
            push_name(&mut start, name);
            out.write_all(&start)?;
            writeln!(out, "\t{distinct:.0}")?;
            start.clear();
        }
        Ok(())
    })
}

/// What every sketch has.
fn function(sketch: &AnySketch) -> Facts {
    let hash = sketch.hash_function();
    let mut facts = Facts::from_iter(sketch.k().map(|k| ("k", json!(k))));
    facts.push(("seed", json!(hash.seed())));
    // Another tool's function is no polynomial.
    facts.extend((hash.independence() > 0).then(|| ("independence", json!(hash.independence()))));
    facts.push(("items", json!(sketch.items().to_string())));
    if hash.family() != Family::Polynomial {
        facts.push(("family", json!(hash.family().to_string())));
    }
    facts
}

/// What sets it apart from a plain bottom-k sketch.
fn settings(sketch: &AnySketch) -> Facts {
    let mut facts = Facts::from_iter(sketch.span().map(|span| ("window", json!(span))));
    facts.extend(sketch.now().map(|time| ("now", json!(time))));
    match sketch {
        AnySketch::Median(it) => facts.extend([
            ("epsilon", json!(it.accuracy().epsilon())),
            ("failure", json!(it.accuracy().failure())),
            ("groups", json!(it.accuracy().groups())),
        ]),
        AnySketch::Scaled(it) => {
            facts.extend([("scaled", scale(it.scale())), ("threshold", json!(it.threshold()))]);
        }
        AnySketch::MinCount(it) => {
            facts.extend(it.scale().map(|it| ("scaled", scale(it))));
            facts.push(("min_count", json!(it.min_count())));
        }
        _ => {}
    }
    facts
}

/// The N of `--scaled N` is whole, though its threshold is rounded.
fn scale(scale: f64) -> Value {
    if (scale - scale.round()).abs() <= 1e-9 * scale {
        json!(scale.round() as u64)
    } else {
        json!(scale)
    }
}

fn rows(kind: String, facts: Facts) -> Vec<(String, String)> {
    let mut rows = vec![("kind".to_owned(), kind)];
    for (name, value) in facts {
        let value = match value {
            _ if name == "kind" || name == "counts" => continue,
            Value::Array(all) => all.len().to_string(),
            Value::String(text) => {
                let mut shown = Vec::new();
                push_name(&mut shown, &text);
                String::from_utf8_lossy(&shown).into_owned()
            }
            Value::Null => "none: the coefficients were given".into(),
            number => number.to_string(),
        };
        rows.push((name.replace('_', " "), value));
    }
    rows
}
