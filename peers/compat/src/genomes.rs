//! Whole commands at their defaults, from an uncompressed FASTA file to a stored sketch.

use std::path::Path;
use std::process::Command;
use std::{fs, io};

use peers::race;
use peers::reference::Words;

/// Ten bacteria's worth, so that sourmash's start is a small part of its time.
const BASES: usize = 40_000_000;
const RECORDS: usize = 10;
const ROUNDS: usize = 2;

pub fn races(minwise: &str) -> io::Result<Vec<(&'static str, [f64; 2])>> {
    let (folder, minwise) = (tempfile::tempdir()?, fs::canonicalize(minwise)?);
    fs::write(folder.path().join("a.fa"), fasta())?;
    let run = |program: &Path, line: &str| {
        let mut command = Command::new(program);
        command.args(line.split(' ')).current_dir(&folder).env("RAYON_NUM_THREADS", "1");
        let done = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        assert!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
        done.stdout
    };
    let times = |tool: &str, theirs: &str, ending: &str| {
        let ours = format!("sketch --as {tool} --threads 1 a.fa -o ours.{ending}");
        let (mut theirs, mut ours) =
            (|| drop(run(Path::new(tool), theirs)), || drop(run(&minwise, &ours)));
        let seconds = race(ROUNDS, &mut [&mut theirs, &mut ours]);
        [0, 1].map(|at| seconds[at] * 1e9 / BASES as f64)
    };

    let mash = times("mash", "sketch a.fa -o theirs.msh", "msh");
    let dump = |name| run(Path::new("mash"), &format!("info -d {name}.msh"));
    assert!(dump("ours") == dump("theirs"), "Mash's sketch differs");

    let sourmash = times("sourmash", "sketch dna a.fa -f -o theirs.sig", "sig");
    let stored = |name| fs::read(folder.path().join(name));
    assert!(stored("ours.sig")? == stored("theirs.sig")?, "sourmash's sketch differs");
    Ok(vec![("`mash sketch`", mash), ("`sourmash sketch dna`", sourmash)])
}

/// Random bases, 80 to a line.
fn fasta() -> Vec<u8> {
    let (mut words, mut text) = (Words(3), Vec::new());
    for record in 0..RECORDS {
        text.extend(format!(">record{record} random\n").bytes());
        for _ in 0..BASES / RECORDS / 80 {
            text.extend((0..80).map(|_| b"ACGT"[words.draw() as usize % 4]));
            text.push(b'\n');
        }
    }
    text
}
