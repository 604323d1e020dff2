//! `minwise dedup` against brute force on the installed packages' copyright files. Debian or Ubuntu
//! only.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use minwise::{Items, Shingler};
use search::{Outcome, build_command, dedup, fields};

/// The exact similarity of every pair that shares a shingle, by counting over an inverted index.
fn brute_force(documents: &[String], mut visit: impl FnMut(usize, usize, f64)) -> Outcome {
    let mut shingler = Shingler::new(Items::Words(5))?;
    let sets: Vec<_> = documents.iter().map(|it| BTreeSet::from_iter(shingler.keys(it))).collect();
    let mut holders = HashMap::<u64, Vec<usize>>::new();
    for (b, set) in sets.iter().enumerate() {
        let mut shared = vec![0; b];
        for &key in set {
            let earlier = holders.entry(key).or_default();
            earlier.iter().for_each(|&a| shared[a] += 1);
            earlier.push(b);
        }
        for (a, &shared) in shared.iter().enumerate().filter(|it| *it.1 > 0) {
            visit(a, b, shared as f64 / (sets[a].len() + set.len() - shared) as f64);
        }
    }
    Ok(())
}

/// Copies are left out, since finding those proves little.
fn accuracy(
    name: &str,
    documents: impl Iterator<Item = String>,
    file: &Path,
) -> Outcome<Vec<String>> {
    let mut shingler = Shingler::new(Items::Words(5))?;
    let mut seen = HashSet::from([Vec::new()]);
    let documents: Vec<_> = documents.filter(|it| seen.insert(shingler.keys(it))).collect();
    let lines = documents.iter().map(|it| format!("{}\n", serde_json::json!({ "text": it })));
    fs::write(file, lines.collect::<String>())?;
    let clusters = fields(dedup(file, &["--field", "text"]), ["cluster"])?;
    let pairs = fields(dedup(file, &["--field", "text", "--pairs"]), ["a", "b"])?;
    let mut unexplained: HashSet<_> = pairs.into_iter().collect();

    // At 0.9 or more, and at 0.8 or more: how many there are, are listed, and share a cluster.
    let (mut counts, mut lowest) = ([[0u32; 3]; 2], 1.0f64);
    brute_force(&documents, |a, b, exact| {
        let listed = unexplained.remove(&[a, b]);
        if listed {
            lowest = lowest.min(exact);
        }
        for (count, _) in counts.iter_mut().zip([0.9, 0.8]).filter(|it| exact >= it.1) {
            count[0] += 1;
            count[1] += u32::from(listed);
            count[2] += u32::from(clusters[a] == clusters[b]);
        }
    })?;
    assert!(unexplained.is_empty(), "pairs with nothing in common: {unexplained:?}");
    let mut row = vec![format!("{} {name}", documents.len())];
    row.extend(counts.map(|[all, listed, joined]| format!("{all} / {listed} / {joined}")));
    row.push(format!("{lowest:.3}"));
    Ok(row)
}

fn main() -> Outcome {
    build_command()?;
    let folder = tempfile::tempdir()?;

    let packages = fs::read_dir("/usr/share/doc")?.map(|entry| Ok(entry?.path().join("copyright")));
    let paths: BTreeSet<PathBuf> = packages.collect::<Outcome<_>>()?;
    let files: Vec<String> =
        paths.iter().filter_map(|path| fs::read_to_string(path).ok()).collect();
    let paragraphs = files.iter().flat_map(|file| file.split("\n\n")).map(str::to_owned);
    let file = folder.path().join("records");
    let rows = [
        accuracy("files", files.iter().cloned(), &file)?,
        accuracy("paragraphs", paragraphs, &file)?,
    ];
    let head = [
        "Records",
        "At 0.9 or more: exist / listed / clustered",
        "At 0.8 or more",
        "Least similar pair listed",
    ];
    Ok(peers::publish("docs/dedup.md", "accuracy", &peers::table(&head, &rows))?)
}
