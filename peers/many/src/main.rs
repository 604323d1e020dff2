//! All pairs, search and the sketching of reads: the `minwise` command beside Mash.
//!
//! usage: many FOLDER [prepare | pairs | search | reads]...
//!
//! Needs `mash`, GNU time, and `cargo build --release` first. `prepare` fills FOLDER with 2.1 GB
//! of data. With no part named, all four run.

mod data;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use peers::{report, table};

/// Mash takes seconds and varies little, so it runs in fewer of the rounds.
const ROUNDS: usize = 6;
const MASH_EVERY: usize = 3;

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

struct Folder(PathBuf);

impl Folder {
    fn words(line: &str) -> Vec<PathBuf> {
        let ours = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../target/release/minwise");
        line.split(' ')
            .map(|word| if word == "minwise" { ours.clone() } else { word.into() })
            .collect()
    }

    fn output(&self, line: &str) -> Result<String> {
        let words = Self::words(line);
        let run = Command::new(&words[0]).args(&words[1..]).current_dir(&self.0).output();
        let run = run.with_context(|| line.to_owned())?;
        ensure!(run.status.success(), "{line}: {}", String::from_utf8_lossy(&run.stderr));
        Ok(String::from_utf8(run.stdout)?)
    }

    /// From the start of the process to its end, with its output thrown away.
    fn cost(&self, line: &str) -> Result<Cost> {
        let mut command = Command::new("/usr/bin/time");
        command.args(["-f", "%M"]).args(Self::words(line)).current_dir(&self.0);
        let start = Instant::now();
        let run = command.stdout(Stdio::null()).output()?;
        let (seconds, said) = (start.elapsed().as_secs_f64(), String::from_utf8(run.stderr)?);
        ensure!(run.status.success(), "{line}: {said}");
        let kilobytes: f64 = said.lines().last().context("time said nothing")?.parse()?;
        Ok(Cost { seconds, megabytes: kilobytes / 1000.0 })
    }

    /// Runs the lines in turn, and gives a row for the best time of each, beside the first's.
    fn race(&self, lines: &[String]) -> Result<Vec<Vec<String>>> {
        let mut best = vec![Cost { seconds: f64::INFINITY, megabytes: 0.0 }; lines.len()];
        for round in 0..ROUNDS {
            for (line, best) in lines.iter().zip(&mut best) {
                if round % MASH_EVERY == 0 || !line.starts_with("mash") {
                    let cost = self.cost(line)?;
                    *best = if cost.seconds < best.seconds { cost } else { *best };
                }
            }
        }
        let row = |(line, it): (&String, &Cost)| {
            let speed = format!("{:.1}×", best[0].seconds / it.seconds);
            vec![
                format!("`{line}`"),
                format!("{:.3}", it.seconds),
                speed,
                format!("{:.0}", it.megabytes),
            ]
        };
        Ok(lines.iter().zip(&best).map(row).collect())
    }
}

const HEAD: [&str; 4] = ["", "Seconds", "Speed", "Peak MB"];

fn prepare(folder: &Folder) -> Result<()> {
    fs::create_dir_all(&folder.0)?;
    data::write(&folder.0)?;
    for (name, mash, ours) in [
        ("related", " -i", " --each record"),
        ("stored", " -i", " --each record"),
        ("relative", "", ""),
        ("stranger", "", ""),
        ("genome", "", ""),
    ] {
        folder.output(&format!("mash sketch {name}.fa{mash} -o {name}"))?;
        folder.output(&format!("minwise sketch {name}.fa{ours} -k 1000 -o {name}.mws"))?;
    }
    Ok(())
}

fn mean(values: impl Iterator<Item = Option<f64>>) -> Result<f64> {
    let values: Vec<f64> = values.collect::<Option<_>>().context("a value is no number")?;
    Ok(values.iter().sum::<f64>() / values.len() as f64)
}

/// The mean of one column of a table.
fn column<'a>(lines: impl Iterator<Item = &'a str>, at: usize) -> Result<f64> {
    mean(lines.map(|line| line.split('\t').nth(at)?.parse().ok()))
}

/// The two programs hash differently, so their distances agree only on average.
fn check(ours: f64, theirs: f64) -> Result<()> {
    ensure!((ours / theirs - 1.0).abs() < 0.1, "a mean distance of {ours}, and Mash has {theirs}");
    Ok(())
}

fn on_one_and_two(line: &str) -> [String; 2] {
    [1, 2].map(|threads| format!("{line} --threads {threads}"))
}

fn pairs(folder: &Folder) -> Result<()> {
    let matrix = folder.output("minwise compare related.mws --matrix")?;
    ensure!(matrix.lines().count() == data::RELATED + 1, "the matrix lacks rows");
    let ours = column(matrix.lines().skip(2), 1)?;
    let fasta = fs::read_to_string(folder.0.join("related.fa"))?;
    fs::write(folder.0.join("first.fa"), Vec::from_iter(fasta.lines().take(2)).join("\n"))?;
    check(ours, column(folder.output("mash dist related.msh first.fa")?.lines().skip(1), 2)?)?;

    let mut lines = vec!["mash triangle related.msh".to_owned()];
    for flags in ["--matrix", "--json"] {
        lines.extend(on_one_and_two(&format!("minwise compare related.mws {flags}")));
    }
    for flags in ["--table", "--matrix --estimator full"] {
        lines.push(format!("minwise compare related.mws {flags} --threads 1"));
    }
    report("pairs", &table(&HEAD, &folder.race(&lines)?));
    Ok(())
}

fn search(folder: &Folder) -> Result<()> {
    let found = folder.output("minwise search relative.mws stored.mws")?;
    ensure!(found.lines().count() == data::STORED + 1, "a relative was missed");
    let theirs = folder.output("mash dist stored.msh relative.msh")?;
    check(column(found.lines().skip(1), 9)?, column(theirs.lines(), 2)?)?;

    let mut rows = Vec::new();
    for (query, flags) in [("stranger", &[""][..]), ("relative", &[" --top 10", ""])] {
        let mut lines = vec![format!("mash dist stored.msh {query}.msh")];
        for flags in flags {
            lines.extend(on_one_and_two(&format!("minwise search {query}.mws stored.mws{flags}")));
        }
        rows.extend(folder.race(&lines)?);
    }
    report("search", &table(&HEAD, &rows));
    Ok(())
}

fn reads(folder: &Folder) -> Result<()> {
    let mut rows = Vec::new();
    for (coverage, least) in data::COVERAGES.into_iter().zip([3, 8]) {
        let reads = format!("reads{coverage}.fq");
        let ours = format!("minwise sketch {reads} -k 1000 --threads 1");
        let lines = [
            format!("mash sketch {reads} -m {least} -o solid"),
            format!("{ours} --min-count {least} -o solid.mws"),
            format!("{ours} -o all.mws"),
        ];
        let timed = folder.race(&lines)?;
        let distance = |of| {
            column(
                folder.output(&format!("minwise compare genome.mws {of} --table"))?.lines().skip(1),
                9,
            )
        };
        let theirs = column(folder.output("mash dist genome.msh solid.msh")?.lines(), 2)?;
        for (mut row, distance) in
            timed.into_iter().zip([theirs, distance("solid.mws")?, distance("all.mws")?])
        {
            row.push(format!("{distance:.4}"));
            rows.push(row);
        }
    }
    report("reads", &table(&[&HEAD[..], &["Distance"]].concat(), &rows));
    Ok(())
}

fn main() -> Result<()> {
    type Part = fn(&Folder) -> Result<()>;
    let parts: [(&str, Part); 4] =
        [("prepare", prepare), ("pairs", pairs), ("search", search), ("reads", reads)];
    let mut arguments = env::args().skip(1);
    let folder = Folder(arguments.next().context("name a folder for the data")?.into());
    let asked = Vec::from_iter(arguments);
    for name in &asked {
        ensure!(parts.iter().any(|it| it.0 == name), "there is no part called {name}");
    }
    let is_asked = |name: &str| asked.is_empty() || asked.iter().any(|it| it == name);
    parts.iter().filter(|it| is_asked(it.0)).try_for_each(|it| it.1(&folder))
}
