//! `minwise dedup`: what it takes as records, and what it says of them.

mod common;

use std::io::Read;
use std::ops::Range;

use common::{Folder, assert_holds, exact, lines, native};
use serde_json::json;

/// A text of one word for each number.
fn words(numbers: Range<u32>) -> String {
    numbers.map(|number| format!("w{number} ")).collect()
}

fn clusters(folder: &Folder, arguments: &str) -> Vec<u64> {
    let records = folder.json_lines(&format!("dedup {arguments}"));
    for (index, record) in records.iter().enumerate() {
        assert!(record["index"] == index && record["keep"] == (record["cluster"] == index));
    }
    records.iter().map(|record| record["cluster"].as_u64().unwrap()).collect()
}

#[test]
fn an_empty_record_keeps_the_results_aligned() {
    let folder = Folder::new();
    folder.write("lines", "a b\n\na b");
    folder.write("json", "{\"t\":\"a b\"}\n\n{\"t\":\"\"}\n{\"t\":\"A, b.\"}\n");
    folder.write("table", "t\r\na b\r\n\"\"\r\n\r\n\"a\nb\"\r\n");
    for arguments in ["lines", "json --field t", "table --column t"] {
        assert_eq!(clusters(&folder, arguments), [0, 1, 0], "{arguments}");
    }
    assert_eq!(clusters(folder.write("nothing", ""), "nothing"), [0; 0]);
}

#[test]
fn short_and_wordless_records_match_only_their_like() {
    let folder = Folder::new();
    folder.write("in", lines(["yes", "no", "???", "...", "", "???", "你好", "再见", "Yes!", " "]));
    assert_eq!(clusters(&folder, "in"), [0, 1, 2, 3, 4, 2, 6, 7, 0, 4]);
}

#[test]
fn a_chain_is_not_reported_as_a_match() {
    let folder = Folder::new();
    folder.write("in", lines([1..11, 50..60, 2..12, 3..13].map(words)));
    let pairs = folder.json_lines("dedup in --items words:1 --pairs");
    let pairs: Vec<_> =
        pairs.iter().map(|it| json!([it["a"], it["b"], exact(&it["jaccard"])])).collect();
    assert_eq!(pairs, [json!([0, 2, 9.0 / 11.0]), json!([2, 3, 9.0 / 11.0])]);

    let records = folder.json_lines("dedup in --items words:1");
    assert_eq!(
        Vec::from_iter(records.iter().map(|it| &it["chained"])),
        [false, false, false, true]
    );
    assert_eq!(exact(&records[3]["jaccard"]), 2.0 / 3.0);

    let output = folder.run("dedup in --items words:1");
    let table = [
        "cluster\tindex\tstatus\tjaccard\trecord",
        "0\t0\tkeep\t1.0000\tin:1",
        "0\t2\tduplicate\t0.8182\tin:3",
        "0\t3\tchained\t0.6667\tin:4",
    ];
    assert_eq!(String::from_utf8_lossy(&output.stdout), lines(table));
    assert!(String::from_utf8_lossy(&output.stderr).contains("only through a chain: 1"));
}

#[test]
fn candidates_are_not_returned_as_matches() {
    let folder = Folder::new();
    folder.write("in", lines([1..3, 1..6, 1..6].map(words)));
    for (threshold, expected) in [("0.4", [0, 0, 0]), ("0.5", [0, 1, 1]), ("1", [0, 1, 1])] {
        assert_eq!(
            clusters(&folder, &format!("in --items words:1 --threshold {threshold}")),
            expected
        );
    }
}

#[test]
fn a_large_cluster_is_found_on_any_number_of_threads() {
    let folder = Folder::new();
    let line = |at: u32| if at % 11 == 10 { words(at..at + 6) } else { words(0..8) };
    folder.write("in", lines((0..110_000).map(line)));
    let one = folder.text("dedup in --threads 1");
    assert_eq!(one.lines().filter(|line| line.starts_with("0\t")).count(), 100_000);
    assert_eq!(one.lines().count(), 100_001);
    assert!(one == folder.text("dedup in --threads 3"));

    // Its five billion pairs stream, and end quietly with their reader.
    let mut child = folder.command("dedup in --pairs").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 1000]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn each_file_of_a_folder_is_a_record() {
    let folder = Folder::new();
    folder.write("d/a", words(0..1000)).write("d/b", words(5000..5100)).write("d/c", "");
    folder.write("d/d", "???").write("d/e/f", words(50..1000).replace(' ', "\r\n"));
    assert_eq!(clusters(&folder, "d"), [0, 1, 2, 3, 0]);
    assert_eq!(clusters(&folder, "--files d/e/f d/b d/a"), [0, 1, 0]);
    let pair = folder.json("dedup d --pairs");
    assert_eq!([&pair["file_a"], &pair["file_b"]], [&native("d/a"), &native("d/e/f")]);
    assert_holds(&pair["jaccard"], 0.95);
}

#[test]
fn a_long_file_is_judged_as_the_same_text_on_a_line_is() {
    let folder = Folder::new();
    folder.write("a", words(0..200_000)).write("b", words(15_000..215_000));
    let whole = folder.json("dedup a b --pairs --files");
    assert_eq!(whole["jaccard"], folder.json("dedup a b --pairs")["jaccard"]);
    assert_holds(&whole["jaccard"], 185.0 / 215.0);
}

#[test]
fn sequences_are_compared_by_their_kmers() {
    let folder = Folder::new();
    let reads =
        ">a\nAACCGGTTACGATCGATTAGCAAGT\n>b\nacttgctaatcg\natcgtaaccggtt\n>c\nACG\n>d\nAAA\n";
    assert_eq!(clusters(folder.write("in.fa", reads), "in.fa"), [0, 0, 2, 3]);
}

#[test]
fn a_bad_record_is_named_or_skipped_on_request() {
    let folder = Folder::new();
    folder.write("json", "{\"t\":\"a\"}\n{oops\n{\"t\":\"a\"}\n").write("ints", "7\nx\n+7\n");
    for arguments in ["json --field t", "ints --items ints"] {
        folder.fails(&format!("dedup {arguments}"), 1, "line 2");
        let records = folder.json_lines(&format!("dedup {arguments} --skip-bad"));
        let records: Vec<_> = records.iter().map(|it| json!([it["cluster"], it["line"]])).collect();
        assert_eq!(records, [json!([0, 1]), json!([0, 3])]);
    }

    let stored = folder.sketch("ints");
    folder.write("d/a", "a").write("d/picture", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0");
    folder.write("d/stored", stored).write("d/z", "a");
    folder.fails("dedup d", 1, &native("d/picture"));
    folder.fails("dedup d/stored", 1, "stored sketch");
    assert_eq!(clusters(&folder, "d --skip-bad"), [0, 0]);
}

#[test]
fn a_whole_file_is_skipped_whole() {
    let folder = Folder::new();
    folder.write("d/a", b"Dear all,\n\xE4\xE0\n").write("d/b", b"Dear all,\n\xED\xE5\xF2\n");
    folder.write("d/c", "Dear all,").write("d/cut", b"\x1F\x8B\x08\0\0\0\0\0\0\x03\x4B");
    folder.fails("dedup d", 1, &native("d/a, line 2"));
    let output = folder.run("dedup d --skip-bad -o -");
    assert_eq!(output.stdout, native("d/c\n").as_bytes());
    let notes = String::from_utf8_lossy(&output.stderr);
    assert!(notes.contains(&native("skipped d/b: line 2: byte 0xED")), "{notes}");
    assert!(notes.contains("skipped 3 bad") && !notes.contains("--skip-bad"), "{notes}");
}

#[test]
fn a_table_that_is_read_as_text_is_pointed_out() {
    let folder = Folder::new();
    folder.write("a.JSONL", "{\"t\":\"a\"}\n").write("a.csv", "t\na\n");
    let notes = |arguments| String::from_utf8(folder.run(arguments).stderr).unwrap();
    assert!(notes("dedup a.JSONL").contains("a.JSONL is read as plain text; --field"));
    assert!(notes("dedup a.csv").contains("a.csv is read as plain text; --column"));
    assert!(!notes("dedup a.csv --column t").contains("plain text"));
}

#[cfg(unix)]
#[test]
fn a_file_name_stays_text() {
    let (folder, name) = (Folder::new(), "d/a\t\"b\n\x1b[2J");
    folder.write(name, "same").write("d/z", "same");
    assert_eq!(folder.json_lines("dedup d")[0]["file"], name);
    assert!(folder.text("dedup d").contains("\td/a\\t\"b\\n\\u{1b}[2J\n"));
    folder.fails("dedup d -o -", 1, "one path a line");
}

#[test]
fn bad_usage_is_refused_before_reading() {
    for (flags, cause) in [
        ("--threshold 0", "threshold"),
        ("--threshold 80", "from 0.05 to 1"),
        ("--threshold NaN", "threshold"),
        ("-k 1", "k must be"),
        ("--pairs -o out", "--pairs"),
    ] {
        Folder::new().fails(&format!("dedup missing {flags}"), 2, cause);
    }
}
