//! Genomes: the command beside `mash sketch`, the library beside `simd-sketch`, and our intervals
//! against the exact similarity. Needs Debian's `mash` and `ragout-examples`.

mod data;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use data::{Genome, K};
use minwise::{BottomK, Items, PolyHash, Shingler};
use peers::{publish, race, report, table};

const SIZE: usize = 1000;
const ROUNDS: usize = 3;
const SEEDS: u64 = 20;
/// Five standard errors of a similarity from [`SIZE`] hashes.
const TOLERANCE: f64 = 0.08;

fn main() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let minwise = build(&root, "")?.join("minwise");
    let native = build(&root.join("peers/genomes/simd-sketch"), "-C target-cpu=native")?;

    let folder = tempfile::tempdir()?;
    let genomes = data::genomes(folder.path())?;
    let exact: Vec<_> = genomes.windows(2).map(|pair| pair[0].jaccard(&pair[1])).collect();
    let bases: usize = genomes.iter().flat_map(|genome| &genome.runs).map(String::len).sum();
    println!("{} genomes, {bases} bases\n", genomes.len());
    let report_times = |marker, names: &[&str], seconds: &[f64]| {
        let row = |(name, time): (&&str, &f64)| {
            vec![
                name.to_string(),
                format!("{:.2}", time * 1e9 / bases as f64),
                format!("{:.2}×", seconds[0] / time),
            ]
        };
        let rows: Vec<_> = names.iter().zip(seconds).map(row).collect();
        report(marker, &table(&["", "ns a base", "Speed"], &rows))
    };

    let names = ["`mash sketch`", "`minwise sketch`", "`minwise sketch --independence 2`"];
    report_times("commands", &names, &commands(&minwise, &genomes, &exact)?);
    let names = [
        "simd-sketch, from text",
        "simd-sketch, already packed two bits a base",
        "minwise, from text, 8-wise",
        "minwise, from text, 2-wise",
    ];
    report_times(
        "memory",
        &names,
        &in_memory(&native.join("genomes-simd-sketch"), &genomes, &exact)?,
    );
    Ok(publish("docs/genomes.md", "intervals", &intervals(&genomes)?)?)
}

/// Returns the folder of the built program. With `--no-build`, it must be there already.
fn build(workspace: &Path, flags: &str) -> Result<PathBuf> {
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--release", "--target-dir", "target"]).current_dir(workspace);
    if !std::env::args().any(|argument| argument == "--no-build") {
        output(cargo.env("RUSTFLAGS", flags))?;
    }
    Ok(workspace.join("target/release"))
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

fn check(who: &str, found: &[f64], exact: &[f64]) -> Result<()> {
    let near = found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() < TOLERANCE);
    ensure!(near && found.len() == exact.len(), "{who} gave {found:?}, not {exact:?}");
    Ok(())
}

/// One process for each genome, one thread each, from an uncompressed file to a stored sketch.
fn commands(minwise: &Path, genomes: &[Genome], exact: &[f64]) -> Result<Vec<f64>> {
    let each = |program: &Path, flags: String, extension: &str| {
        for Genome { fasta, .. } in genomes {
            let mut command = Command::new(program);
            command.args(flags.split(' ')).arg("-o").arg(fasta.with_extension(extension));
            output(command.arg(fasta)).expect("a sketch");
        }
    };
    let ours = |independence| format!("sketch -k {SIZE} --threads 1 --independence {independence}");
    let seconds = race(
        ROUNDS,
        &mut [
            &mut || each(Path::new("mash"), format!("sketch -k {K} -s {SIZE} -p 1"), "msh"),
            &mut || each(minwise, ours(8), "8"),
            &mut || each(minwise, ours(2), "2"),
        ],
    );

    for extension in ["msh", "8", "2"] {
        let similarity = |pair: &[Genome]| -> Result<f64> {
            let files = pair.iter().map(|genome| genome.fasta.with_extension(extension));
            if extension == "msh" {
                let line = output(Command::new("mash").arg("dist").args(files))?;
                let shared = line.rsplit(['\t', '/']).nth(1).context("no shared hashes")?;
                return Ok(shared.parse::<f64>()? / SIZE as f64);
            }
            let line = output(Command::new(minwise).args(["compare", "--json"]).args(files))?;
            let answer: serde_json::Value = serde_json::from_str(&line)?;
            answer["jaccard"]["value"].as_f64().context("no similarity")
        };
        check(extension, &genomes.windows(2).map(similarity).collect::<Result<Vec<_>>>()?, exact)?;
    }
    Ok(seconds)
}

fn sketches(genomes: &[Genome], hash: &PolyHash) -> Result<Vec<BottomK>> {
    let (mut shingler, mut keys) = (Shingler::new(Items::Kmers(K as u8))?, Vec::new());
    let sketch = |genome: &Genome| {
        let mut sketch = BottomK::new(SIZE, hash)?;
        for run in &genome.runs {
            for piece in run.as_bytes().chunks(2048) {
                keys.clear();
                shingler.push(piece, &mut keys);
                sketch.insert_slice(&keys);
            }
            shingler.finish(&mut keys);
        }
        Ok(sketch)
    };
    genomes.iter().map(sketch).collect()
}

/// The other process, which sketches every genome when asked.
struct Peer(Child);

impl Peer {
    fn round(&mut self, request: &str) -> Result<Vec<f64>> {
        writeln!(self.0.stdin.as_mut().context("no input")?, "{request}")?;
        let mut line = String::new();
        BufReader::new(self.0.stdout.as_mut().context("no output")?).read_line(&mut line)?;
        Ok(serde_json::from_str(&line)?)
    }
}

fn in_memory(program: &Path, genomes: &[Genome], exact: &[f64]) -> Result<Vec<f64>> {
    let mut command = Command::new(program);
    for genome in genomes {
        let path = genome.fasta.with_extension("runs");
        fs::write(&path, genome.runs.join("\n"))?;
        command.arg(path);
    }
    let peer = std::cell::RefCell::new(Peer(
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?,
    ));
    let theirs = |request| check("simd-sketch", &peer.borrow_mut().round(request)?, exact);
    let ours = |independence| {
        let sketches = sketches(genomes, &PolyHash::with_independence(0, independence)?)?;
        let similarity = |pair: &[BottomK]| Ok(pair[0].jaccard(&pair[1])?.value());
        check("minwise", &sketches.windows(2).map(similarity).collect::<Result<Vec<_>>>()?, exact)
    };
    let seconds = race(
        5 * ROUNDS,
        &mut [
            &mut || theirs("text").expect("a right answer"),
            &mut || theirs("packed").expect("a right answer"),
            &mut || ours(8).expect("a right answer"),
            &mut || ours(2).expect("a right answer"),
        ],
    );
    peer.into_inner().0.wait()?;
    Ok(seconds)
}

/// How often the 95% interval holds the exact similarity.
fn intervals(genomes: &[Genome]) -> Result<String> {
    let pairs = (0..genomes.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let related = pairs.filter(|&(a, b)| genomes[a].species == genomes[b].species);
    let related: Vec<_> = related.map(|(a, b)| (a, b, genomes[a].jaccard(&genomes[b]))).collect();
    let mut rows = Vec::new();
    for independence in [8, 2] {
        let (mut held, mut squares) = (Vec::new(), 0.0);
        for seed in 0..SEEDS {
            let sketches = sketches(genomes, &PolyHash::with_independence(seed, independence)?)?;
            for &(a, b, exact) in &related {
                let found = sketches[a].jaccard(&sketches[b])?;
                held.push((found.low()..=found.high()).contains(&exact));
                squares += (found.value() - exact).powi(2);
            }
        }
        let count =
            |held: &[bool]| format!("{} of {}", held.iter().filter(|&&it| it).count(), held.len());
        let error = format!("{:.4}", (squares / held.len() as f64).sqrt());
        rows.push(vec![
            format!("{independence}-wise"),
            count(&held[..related.len()]),
            count(&held),
            error,
        ]);
    }
    Ok(table(&["", "Inside, seed 0", &format!("Inside, {SEEDS} seeds"), "RMS error"], &rows))
}
