//! `minwise dedup` on whole corpora: budgets, references, saved indexes and folders of shards.

mod common;

use std::fs;
use std::io::{Read, Write};
use std::ops::Range;
use std::process::Stdio;

use common::{Folder, lines};
use minwise::{Deduplicator, Items, PolyHash, Shingler};
use serde_json::{Value, json};

fn words(numbers: Range<u64>) -> String {
    numbers.map(|number| format!("w{number} ")).collect()
}

/// Every kind of record, shuffled: lone ones, copies near and far, a chain, long records that are
/// only sampled, and a crowd that shares most bands, of which some are twins.
fn mixed(count: u64) -> Vec<String> {
    let record = |at: u64| {
        let draw = at.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40;
        let (own, which) = (1_000_000 + 100 * at, draw / 64);
        match draw % 64 {
            0..6 => words(10_000 + which % 900 * 10..10_003 + which % 900 * 10),
            6..8 => words(which % 300..which % 300 + 10),
            8 => words(2000 + which % 40 * 3..2060 + which % 40 * 3),
            9 | 10 => words(500..514) + &words(own..own + 2),
            11 => {
                words(500..514) + &words(600 + which % 90 * 3..602 + which % 90 * 3 + which % 7 / 6)
            }
            12 if which % 50 == 0 => String::new(),
            _ => words(own..own + 3),
        }
    };
    (0..count).map(record).collect()
}

const MIXED: &str = "--items words:1 -k 32";

fn library(records: &[String]) -> Deduplicator {
    let mut shingler = Shingler::new(Items::Words(1)).unwrap();
    let mut documents = Deduplicator::new(32, &PolyHash::new(0), 0.8).unwrap();
    documents.insert_all(&Vec::from_iter(records.iter().map(|it| shingler.keys(it)))).unwrap();
    documents
}

fn names(folder: &Folder, below: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(below)).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn any_budget_and_any_threads_give_the_librarys_verdicts() {
    let (folder, records) = (Folder::new(), mixed(17_000));
    folder.write("a", lines(&records[..9000])).write("b", "").write("c", lines(&records[9000..]));
    let documents = library(&records);
    let (clusters, run) = (documents.clusters(), format!("dedup a b c {MIXED}"));
    assert!(!clusters.is_exhaustive() && clusters.members().any(|it| it.is_chained()));

    let first = folder.run(&format!("{run} --json --threads 1"));
    assert!(String::from_utf8_lossy(&first.stderr).contains("only with the likeliest"));
    let printed = String::from_utf8_lossy(&first.stdout);
    assert_eq!(printed.lines().count(), records.len());
    for (line, member) in printed.lines().zip(clusters.members()) {
        let record: Value = serde_json::from_str(line).unwrap();
        assert!(record["cluster"] == member.cluster() && record["chained"] == member.is_chained());
        let (ours, theirs) = (&record["jaccard"], member.jaccard());
        assert!((ours["value"].as_f64().unwrap() - theirs.value()).abs() < 1e-12, "{line}");
        assert_eq!(ours["exact"], theirs.is_exact());
    }
    for flags in ["--threads 4", "--memory 1K --threads 3", "--memory 26M --threads 1"] {
        let other = folder.run(&format!("{run} --json --temp-dir . {flags}"));
        assert!(other.stdout == first.stdout && other.stderr == first.stderr, "{flags}");
    }
    assert_eq!(names(&folder, ""), ["a", "b", "c"]);
}

#[test]
fn pairs_are_the_librarys_at_any_budget() {
    let (folder, records) = (Folder::new(), mixed(5000));
    folder.write("all", lines(&records));
    folder.write("old", lines(&records[..800])).write("new", lines(&records[800..]));
    let all: Vec<_> = library(&records).pairs().map(|(a, b, _)| (a, b)).collect();
    let pairs = |arguments: &str| {
        let table = folder.text(&format!("dedup --pairs {MIXED} {arguments}"));
        let rows = table.lines().skip(1).map(|row| row.split('\t').map(|it| it.parse().unwrap()));
        Vec::from_iter(rows.map(|mut cells| (cells.next().unwrap(), cells.next().unwrap())))
    };
    let only =
        |wanted: fn(&(usize, usize)) -> bool| Vec::from_iter(all.iter().copied().filter(wanted));
    assert!(all.len() > 100);
    assert_eq!(pairs("all"), all);
    assert_eq!(pairs("all --memory 1K"), all);
    assert_eq!(pairs("new --against old"), only(|it| it.1 >= 800));
    assert_eq!(pairs("new --against old --against-only"), only(|it| it.0 < 800 && it.1 >= 800));
}

#[test]
fn a_reference_gives_the_results_of_running_together() {
    let (folder, records) = (Folder::new(), mixed(6000));
    for (name, week) in ["a", "b", "c"].iter().zip(records.chunks(2000)) {
        folder.write(name, lines(week));
    }
    let together = folder.json_lines(&format!("dedup a b c {MIXED} --save-index all.mwi"));
    let against = folder.json_lines(&format!("dedup c {MIXED} --against a --against b"));
    let direct: Vec<_> = library(&records).pairs().map(|(a, b, _)| [a, b]).collect();
    assert_eq!(against.len(), 2000);
    for (record, expected) in against.iter().zip(&together[4000..]) {
        let mut record = record.clone();
        let reference = record.as_object_mut().unwrap().remove("reference").unwrap();
        assert_eq!(record, *expected);
        assert_eq!(reference.is_null(), record["cluster"].as_u64().unwrap() >= 4000);
        if let Some(index) = reference["index"].as_u64().map(|it| it as usize) {
            let (named, ours) = (&together[index], record["index"].as_u64().unwrap() as usize);
            assert!(["file", "line"].iter().all(|it| named[it] == reference[it]));
            assert_eq!(named["cluster"], record["cluster"]);
            let has_match = direct.iter().any(|it| it[0] < 4000 && it[1] == ours);
            assert_eq!(direct.contains(&[index, ours]), has_match);
        }
    }

    // An index grows in place, brings its settings, and stands in for the text.
    folder.text(&format!("dedup a {MIXED} --save-index index.mwi"));
    folder.text("dedup b --against index.mwi --save-index index.mwi --memory 1K");
    ["a", "b"].iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
    assert_eq!(folder.json_lines("dedup c --against index.mwi --save-index index.mwi"), against);
    assert!(folder.read("index.mwi") == folder.read("all.mwi"));
}

#[test]
fn against_only_drops_direct_matches_and_nothing_else() {
    let folder = Folder::new();
    folder.write("test", lines([50..60, 1..11].map(words)));
    folder.write("train", lines([3..13, 2..12, 70..80, 70..80, 50..60].map(words)));
    let run = "dedup train --items words:1 --against test";
    assert_eq!(folder.text(&format!("{run} -o -")), lines([words(70..80)]));
    let only = folder.text(&format!("{run} --against-only -o -"));
    assert_eq!(only, lines([3..13, 70..80, 70..80].map(words)));
    let table = [
        "cluster\tindex\tstatus\tjaccard\trecord\treference",
        "0\t0\treference\t1.0000\ttest:1\t",
        "0\t6\tduplicate\t1.0000\ttrain:5\ttest:1",
        "1\t1\treference\t1.0000\ttest:2\t",
        "1\t3\tduplicate\t0.8182\ttrain:2\ttest:2",
    ];
    assert_eq!(folder.text(&format!("{run} --against-only")), lines(table));

    // In a crowd of the reference, each twin still finds its own.
    let member = |at: u64| words(0..30) + &words(100 * at..100 * at + 5);
    folder.write("crowd", lines((1..600).map(member)));
    folder.write("twins", lines([7, 300, 900].map(|at| member(at) + "more")));
    for flags in ["", "--memory 1K --threads 2"] {
        let run = format!("dedup twins --items words:1 --against crowd --against-only {flags}");
        let found = folder.json_lines(&run).into_iter().map(|it| it["reference"]["line"].clone());
        assert_eq!(Vec::from_iter(found), [json!(7), json!(300), Value::Null]);
    }
}

/// `dedup notes.txt --items words:2 -k 16 --threshold 0.7 --seed 5 --save-index`, of [`notes`].
const FIXTURE: &[u8] = include_bytes!("dedup_index_1.mwi");

fn notes() -> String {
    lines([words(0..10), String::new(), words(100..140), words(0..10)])
}

#[test]
fn an_index_of_version_1_opens_and_is_what_is_written() {
    let folder = Folder::new();
    folder.write("old.mwi", FIXTURE).write("in", lines([101..140, 20..30, 0..9].map(words)));
    let records = folder.json_lines("dedup in --against old.mwi");
    let at = |line: u64| json!({ "index": line - 1, "file": "notes.txt", "line": line });
    assert_eq!(
        Vec::from_iter(records.iter().map(|it| &it["reference"])),
        [&at(3), &Value::Null, &at(1)]
    );

    folder.write("notes.txt", notes());
    folder.text("dedup notes.txt --items words:2 -k 16 --threshold 0.7 --seed 5 --save-index new");
    assert!(folder.read("new") == FIXTURE);
}

#[test]
fn an_index_that_differs_or_is_damaged_is_refused() {
    let folder = Folder::new();
    folder.write("old.mwi", FIXTURE).write("in", "text\n").write("in.fa", ">a\nACGT\n");
    for flag in ["-k 32", "--threshold 0.8", "--seed 1", "--independence 4", "--items words:5"] {
        let name = flag.split(' ').next().unwrap();
        folder.fails(
            &format!("dedup in --against old.mwi {flag}"),
            1,
            &format!("saved with {name} "),
        );
    }
    folder.fails("dedup in.fa --against old.mwi", 1, "kmers:21");
    folder.fails("dedup in.fa --against in", 1, "--items");

    let refused = |bytes: &[u8], cause| {
        folder.write("bad", bytes).fails("dedup in --against bad --skip-bad -o out", 1, cause);
    };
    for at in (0..FIXTURE.len()).step_by(13) {
        let mut bytes = FIXTURE.to_vec();
        bytes[at] ^= 0x10;
        refused(&bytes, "bad");
        refused(&FIXTURE[..at.max(1)], "truncated");
    }
    refused(&FIXTURE[..FIXTURE.len() - 20], "truncated");
    refused(&[FIXTURE, b"\n"].concat(), "other data");
    refused(&[&FIXTURE[..8], &[2], &FIXTURE[9..]].concat(), "newer minwise");
    assert!(!folder.path("out").exists());
}

#[test]
fn files_without_items_match_nothing_in_an_index_either() {
    let folder = Folder::new();
    folder.write("d/a", "???").text("dedup d --save-index index");
    assert_eq!(folder.write("d/a", "!!!").json("dedup d --against index")["keep"], true);
}

#[test]
fn an_output_folder_mirrors_the_input() {
    let folder = Folder::new();
    let row = |text: &str| format!("{{\"t\": \"{text}\"}}\n");
    folder.write("plain", row("two") + &row("One!")).write("in/a.jsonl", row("one"));
    folder.write("in/_SUCCESS", "").write("in/deep/c.jsonl", row("two")).write("old", row("TWO"));
    folder.text("dedup plain --field t -o in/deep/b.jsonl.zst");
    let unpacked = |name: &str| folder.text(&format!("dedup {name} --items lines -o -"));

    assert_eq!(folder.text("dedup in --field t --output-dir new/out"), "");
    assert_eq!(names(&folder, "new/out"), ["a.jsonl", "deep"]);
    assert_eq!(folder.read("new/out/a.jsonl"), row("one").as_bytes());
    assert!(folder.read("new/out/deep/b.jsonl.zst").starts_with(b"\x28\xB5\x2F\xFD"));
    assert_eq!(unpacked("new/out/deep/b.jsonl.zst"), row("two"));
    assert_eq!(folder.read("new/out/deep/c.jsonl"), b"");

    folder.text("dedup in --field t --against old --annotate --output-dir marked");
    let marked = unpacked("marked/a.jsonl") + &unpacked("marked/deep/b.jsonl.zst");
    let marked: Vec<Value> = marked.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let expected = |t: &str, cluster: u64, size: u64, keep: bool, reference: Option<&str>| {
        json!({ "t": t, "minwise_cluster": cluster, "minwise_cluster_size": size,
            "minwise_keep": keep, "minwise_reference": reference })
    };
    let matched = expected("two", 0, 3, false, Some("old:1"));
    assert_eq!(
        marked,
        [expected("one", 1, 2, true, None), matched, expected("One!", 1, 2, false, None)]
    );

    folder.write("docs/a", "same").write("docs/e/b", "Same.").write("docs/f/c", "other");
    folder.text("dedup docs --output-dir kept --save-index kept/index");
    assert_eq!(
        (names(&folder, "kept").join(" "), folder.read("kept/f/c")),
        ("a f index".into(), b"other".into())
    );
}

#[test]
fn an_output_that_could_damage_an_input_is_refused() {
    let folder = Folder::new();
    folder.write("in/a", "x\n").write("other/a", "y\n").write("old.mwi", FIXTURE);
    for (arguments, cause) in [
        ("in --output-dir in", "overlaps"),
        ("in --output-dir new/../in/sub", "overlaps"),
        ("in --output-dir .", "overlaps"),
        ("in/a --output-dir in", "overlaps"),
        ("in --against other --output-dir other/out", "overlaps"),
        ("in/a other/a --output-dir out", "would both go to"),
        ("- --output-dir out", "standard input"),
        ("in/a --output-dir other/a", "not a folder"),
        ("in/a --against other/a -o other/a", "overwrite the reference"),
        ("in/a --against old.mwi -o old.mwi", "overwrite the index"),
        ("in/a --save-index in/a", "overwrite the input"),
        ("in/a --annotate", "needs -o"),
        ("in --annotate -o out", "one record"),
        ("in/a --memory lots", "512M"),
    ] {
        folder.fails(&format!("dedup {arguments}"), 2, cause);
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("in", folder.path("link")).unwrap();
        folder.fails("dedup in --output-dir link/sub", 2, "overlaps");
        fs::remove_file(folder.path("link")).unwrap();
    }
    folder.fails("dedup in/a --temp-dir missing", 1, "temporary files in missing");
    assert_eq!(names(&folder, ""), ["in", "old.mwi", "other"]);
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_full_disk_is_one_line_and_leaves_nothing() {
    let folder = Folder::new();
    folder.write("in/a", "t\nsmall\n").write("in/b", "t\n".to_owned() + &lines(mixed(4000)));
    folder.write("index", "precious").write("spill/.keep", "");
    for (flags, cause) in [
        ("--memory 1K --output-dir out", "temporary files in spill"),
        ("--output-dir out/deep", "out/deep/b"),
        ("--save-index index", "cannot write index"),
    ] {
        let run = format!("dedup in --column t --temp-dir spill {flags}");
        let script = format!("trap '' XFSZ; ulimit -f 40; exec \"$0\" {run}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_minwise")]).current_dir(folder.path(""));
        let output = shell.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
        assert!(message.contains(cause), "{message}");
        assert_eq!(names(&folder, ""), ["in", "index", "spill"]);
        assert_eq!((names(&folder, "spill").len(), folder.read("index")), (1, b"precious".into()));
    }
}

/// Standard input is read after the file, and takes no more than a pipe's worth before its turn.
#[test]
fn a_change_between_the_readings_is_an_error_and_a_killed_job_leaves_nothing() {
    for kill in [false, true] {
        let folder = Folder::new();
        folder.write("in", "one\ntwo\n");
        let mut command = folder.command("dedup in - -o out --memory 1K --temp-dir .");
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let (mut stdin, mut message) = (child.stdin.take().unwrap(), String::new());
        stdin.write_all(lines((0..300).map(|at| words(at..at + 200))).as_bytes()).unwrap();
        folder.write("in", "one\ntwo and more\n");
        if kill {
            child.kill().unwrap();
        }
        drop(stdin);
        child.stderr.take().unwrap().read_to_string(&mut message).unwrap();
        assert!(
            !child.wait().unwrap().success() && (kill || message.contains("changed")),
            "{message}"
        );
        if !kill || cfg!(target_os = "linux") {
            assert_eq!(names(&folder, ""), ["in"]);
        }
    }
}
