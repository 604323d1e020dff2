//! Many sets: collections, all pairs, search, set expressions and reads.

mod common;

use common::{Folder, assert_holds, exact, lines, native};
use serde_json::{Value, json};

/// The same bases for the same seed.
fn bases(seed: u64, length: usize) -> String {
    let hashes = minwise::PolyHash::new(seed).hash_slice(&Vec::from_iter(0..length as u64));
    hashes.into_iter().map(|it| char::from(b"ACGT"[it as usize % 4])).collect()
}

fn counts(folder: &Folder, arguments: &str) -> Vec<(String, f64)> {
    let count = |it: &Value| (it["name"].as_str().unwrap().to_owned(), exact(&it["distinct"]));
    folder.json_lines(&format!("count {arguments}")).iter().map(count).collect()
}

fn named<const N: usize>(counts: [(&str, u32); N]) -> Vec<(String, f64)> {
    counts.map(|(name, count)| (name.to_owned(), count.into())).into()
}

fn cells(text: &str) -> Vec<Vec<&str>> {
    text.lines().map(|line| line.split('\t').map(str::trim_end).collect()).collect()
}

fn is_unknown(estimate: &Value) -> bool {
    (&estimate["low"], &estimate["high"], &estimate["exact"])
        == (&json!(0.), &json!(1.), &json!(false))
}

#[test]
fn groups_are_counted_stored_added_to_and_merged_by_name() {
    let folder = Folder::new();
    folder
        .write("one.csv", "shop,user\nb,1\na,1\nb,2\nb,1\n")
        .write("two.csv", "shop,user\nc,1\nb,3\n");
    let by = "--column user --by shop";
    assert_eq!(counts(&folder, &format!("one.csv {by}")), named([("a", 1), ("b", 2)]));
    folder.write("one.jsonl", "{\"s\":\"b\",\"u\":1}\n{\"s\":\"b\",\"u\":2}\n");
    assert_eq!(counts(&folder, "one.jsonl --field u --by s"), named([("b", 2)]));

    let whole = folder.sketch(&format!("one.csv two.csv {by}"));
    for name in ["one", "two"] {
        folder.bytes(&format!("sketch {name}.csv {by} -o {name}.mws"));
    }
    assert_eq!(folder.bytes("merge two.mws one.mws -o -"), whole);
    assert_eq!(folder.sketch(&format!("one.mws two.csv {by}")), whole);
    folder.write("all.mws", &whole).write("extra", lines(1..=5));
    assert_eq!(counts(&folder, "all.mws"), named([("a", 1), ("b", 3), ("c", 1)]));
    assert_eq!(
        folder.pipe("count -", &whole).stdout,
        b"a\t1 (exact)\nb\t3 (exact)\nc\t1 (exact)\n"
    );
    assert_eq!(exact(&folder.json("count all.mws --union")["distinct"]), 3.0);

    folder.bytes("sketch all.mws extra -o all.mws");
    let shown = folder.json("show all.mws");
    assert_eq!(
        (&shown["kind"], &shown["members"][3]["name"]),
        (&json!("collection"), &json!("extra"))
    );
    folder.fails("sketch all.mws extra -o all.mws", 1, "\"extra\" comes twice");
    folder.fails("count one.mws two.mws", 1, "\"b\" comes twice: in one.mws and in two.mws");
    folder.write("plain.mws", folder.sketch("extra -k 5"));
    folder.fails("sketch one.mws plain.mws -o out", 1, "plain.mws");
    folder.fails("merge one.mws plain.mws -o out", 1, "only one is a collection");
    folder.fails("count all.mws --seed 1", 1, "seed");
}

#[test]
fn a_record_gives_the_set_that_its_own_file_would() {
    let folder = Folder::new();
    let records = [("z", 300_000), ("short", 5), ("a", 40)].map(|(name, length)| {
        let record = format!(">{name} a description\n{}\n", bases(length as u64, length));
        folder.write(name, &record);
        record
    });
    folder.write("all.fa", records.concat()).write("twice.fa", records[2].repeat(2));
    for flags in ["", "--scaled 10", "--rarity", "--threads 3 --epsilon 0.2"] {
        let apart = folder.sketch(&format!("a short z --each file {flags}"));
        assert!(folder.sketch(&format!("all.fa --each record {flags}")) == apart, "{flags}");
    }
    assert_eq!(folder.text("compare all.fa --each record"), folder.text("compare z short a"));
    folder.fails("count twice.fa --each record", 1, "\"a\" comes twice in twice.fa");
    folder.write("text", "x y z\n\nx x\n");
    let expected = named([("text:1", 3), ("text:3", 1)]);
    assert_eq!(counts(&folder, "text --each record --items words:1"), expected);
}

#[test]
fn every_form_of_all_pairs_agrees_on_any_threads() {
    let folder = Folder::new();
    let rows =
        (0..130).flat_map(|set| (3 * set..4 * set + 9).map(move |it| format!("s{set:03},{it}")));
    folder.write("t.csv", format!("set,item\n{}", lines(rows)));
    folder.bytes("sketch t.csv --column item --by set -k 32 -o t.mws");
    for estimator in ["union", "full"] {
        let compare = format!("compare t.mws --estimator {estimator}");
        let pairs = folder.json_lines(&format!("{compare} --threads 3"));
        assert_eq!(pairs.len(), 130 * 129 / 2);
        let table = folder.text(&format!("{compare} --table --threads 1"));
        let matrix = folder.text(&format!("{compare} --matrix --threads 3"));
        let (table, matrix) = (cells(&table), cells(&matrix));
        assert_eq!((&table[0][..3], &matrix[0][..]), (&["a", "b", "jaccard"][..], &["130"][..]));
        let jaccard = |pair: &Value| pair["jaccard"]["value"].as_f64().unwrap();
        for (pair, row) in pairs.iter().zip(&table[1..]) {
            assert!(pair["a"] == row[0] && pair["b"] == row[1]);
            let [a, b] = [row[0], row[1]].map(|name| name[1..].parse::<usize>().unwrap() + 1);
            let near = |cell: &str, value: f64| (cell.parse::<f64>().unwrap() - value).abs() < 6e-7;
            assert!(
                near(row[2], jaccard(pair)) && near(matrix[a][b], 1.0 - jaccard(pair)),
                "{pair}"
            );
            assert_eq!(
                (matrix[a][0], matrix[a][a], matrix[b][a]),
                (row[0], "0.000000", matrix[a][b])
            );
        }
        let close = Vec::from_iter(pairs.iter().filter(|it| jaccard(it) >= 0.5).cloned());
        assert!(!close.is_empty() && folder.json_lines(&format!("{compare} --min 0.5")) == close);
    }
    let smaller = folder.text("compare t.csv --column item --by set -k 8 --table");
    assert!(folder.text("compare t.mws -k 8 --table") == smaller);
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    let names = ["=1+1", "a\tb\nc", "</text><script>&", "\"q\" \\", "-5"];
    folder.write("t.jsonl", lines(names.map(|name| json!({ "name": name, "item": 1 }))));
    let compare = "compare t.jsonl --field item --by name";
    assert_eq!(folder.json_lines(compare)[3]["b"], names[1]);
    let table = folder.text(&format!("{compare} --table --plot t.svg"));
    let table = cells(&table);
    assert!(table.len() == 11 && table.iter().all(|row| row.len() == 9));
    assert_eq!(table[1][0], r#"\"q" \\"#);
    assert_eq!([1, 2, 3, 4].map(|at| table[at][1]), ["-5", names[2], r"\=1+1", r"a\tb\nc"]);
    let matrix = folder.text(&format!("{compare} --matrix"));
    assert!(matrix.lines().skip(1).all(|row| row.split_whitespace().count() == 6));
    let plot = String::from_utf8(folder.read("t.svg")).unwrap();
    assert!(plot.contains("&lt;/text&gt;&lt;script&gt;&amp;") && !plot.contains("<script"));

    folder.write("alike.csv", "name,item\na b,1\na_b,1\n");
    folder.fails("compare alike.csv --column item --by name --matrix", 1, "both be named a_b");
}

#[test]
fn a_plot_puts_like_sets_together_and_has_a_limit() {
    let folder = Folder::new();
    for (name, start) in [("a", 0), ("b", 100), ("c", 1), ("d", 101)] {
        folder.write(name, lines(start..start + 10));
    }
    let plot = folder.text("compare a b c d --plot -");
    let order = String::from_iter(plot.split("<g><title>").skip(1).map(|rest| &rest[..1]));
    assert!(order.len() == 4 && order.contains("ac") && order.contains("bd"), "{order}");
    folder.fails("compare a b --plot a", 2, "overwrite");
    folder.write("many", lines(0..20_001));
    folder.fails("compare many --each record --plot p.svg", 1, "up to 2000 sets");
    folder.fails("compare many --each record --matrix", 1, "up to 20000 sets");
}

#[test]
fn search_ranks_by_similarity_or_containment() {
    let folder = Folder::new();
    folder.write("query", lines(0..1000)).write("sets/huge", lines(0..60_000));
    folder.write("sets/near", lines(200..1200)).write("sets/far", lines(70_000..71_000));
    folder.bytes("sketch sets --each file --scaled 4 -o sets.mws");
    let found = |flags: &str| {
        let found = folder.json_lines(&format!("search query {flags}"));
        Vec::from_iter(found.iter().map(|it| it["b"].as_str().unwrap()[5..].to_owned())).join(" ")
    };
    assert_eq!(found("sets.mws"), "near huge");
    assert_eq!(found("sets.mws --containment"), "huge near");
    assert_eq!(found("sets.mws --min 0"), "near huge far");
    assert_eq!(found("sets.mws --min 0.5"), "near");
    assert_eq!(found("sets --scaled 4 --containment --top 1"), "huge");
    let best = folder.text("search query sets.mws --top 1 --json");
    assert_eq!(best, folder.text(&native("compare query sets/near --scaled 4 --json")));
    let mut stored = folder.read("sets.mws");
    assert_eq!(folder.pipe("search query - --top 1 --json", &stored).stdout, best.as_bytes());
    assert_eq!(folder.json_lines("search sets.mws sets.mws --min 1").len(), 3);

    folder.write("other.mws", folder.sketch("query --seed 1"));
    folder.fails("search other.mws sets.mws", 1, "seed");
    folder.write("cut.mws", &stored[..stored.len() - 9]).fails(
        "search query cut.mws",
        1,
        "truncated",
    );
    let middle = stored.len() / 2;
    stored[middle] ^= 1;
    folder.write("flipped.mws", stored).fails("search query flipped.mws", 1, "checksum");
}

#[test]
fn set_expressions_nest() {
    let folder = Folder::new();
    folder
        .write("a", lines(0..30_000))
        .write("b", lines(10_000..40_000))
        .write("c", lines(25_000..26_000));
    folder.write("truth", lines((10_000..25_000).chain(26_000..30_000)));
    for flags in ["--scaled 8", "-k 2000"] {
        folder.bytes(&format!("intersect a b {flags} -o both.mws"));
        folder.bytes("subtract both.mws c -o left.mws");
        assert_holds(&folder.json("count left.mws --confidence 0.999")["distinct"], 19_000.0);
        assert_eq!(folder.json("compare left.mws truth")["jaccard"]["value"], 1.0);
    }
    assert_eq!(folder.json("show left.mws")["kind"], "scaled");
    folder.bytes("sketch a b c --each file --scaled 8 -o all.mws");
    assert!(folder.bytes("intersect all.mws -o -") == folder.sketch("c --scaled 8"));
    folder.fails("subtract a -o out", 2, "two inputs");
    folder.fails("count a --scaled 8 -k 8", 2, "cannot be used with");
}

#[test]
fn a_least_count_drops_rare_items_in_any_order() {
    let folder = Folder::new();
    folder.write("x", lines((0..9000).chain(0..3000))).write("y", lines(2000..5000));
    folder.write("thrice", lines(2000..3000)).write("twice", lines(0..5000));
    for size in ["-k 64", "--scaled 5"] {
        let expected = folder.sketch(&format!("thrice {size}"));
        for inputs in ["x y --threads 1", "y x --threads 3"] {
            assert!(folder.sketch(&format!("{inputs} {size} --min-count 3")) == expected);
        }
    }
    folder.write("twice.mws", folder.sketch("twice -k 64")).write("d/x", folder.read("x"));
    folder.write("d/y", folder.read("y"));
    assert_eq!(folder.json("compare twice.mws d --min-count 2")["jaccard"]["value"], 1.0);
    folder.write("t.csv", "set,item\na,1\na,1\na,2\nb,1\n");
    let counted = counts(&folder, "t.csv --column item --by set --min-count 2");
    assert_eq!(counted, named([("a", 1), ("b", 0)]));

    // So few repeat that the first reading has too little room to find them all.
    folder.write("sparse", lines((0..300_000).chain(0..7)));
    assert_eq!(exact(&folder.json("count sparse --min-count 2")["distinct"]), 7.0);
}

#[test]
fn inputs_that_yield_no_item_are_not_known_to_be_alike() {
    let folder = Folder::new();
    for (name, length) in [("a", 30), ("b", 29), ("c", 60)] {
        folder.write(&format!("{name}.fa"), format!(">{name}\n{}\n", bases(length as u64, length)));
        folder.bytes(&format!("sketch {name}.fa --items kmers:31 -o {name}.mws"));
    }
    folder.bytes("sketch a.fa b.fa c.fa --each record --items kmers:31 -o all.mws");
    let raw = "a.fa b.fa c.fa --items kmers:31";
    let others = ["", " --window 9", " --scaled 1", " --epsilon 0.3"].map(|it| raw.to_owned() + it);
    for inputs in others.iter().map(String::as_str).chain(["a.mws b.mws c.mws", "all.mws"]) {
        let pairs = folder.json_lines(&format!("compare {inputs}"));
        assert!(["jaccard", "a_in_b", "mash_distance"].iter().all(|it| is_unknown(&pairs[0][it])));
        assert!(pairs[1]["jaccard"]["value"] == 0.0 && is_unknown(&pairs[1]["a_in_b"]), "{inputs}");
    }
    assert!(folder.text("compare a.mws b.mws").contains("jaccard        unknown"));
    assert_eq!(cells(&folder.text("compare all.mws --table"))[1][2], "NaN");
    assert_eq!(cells(&folder.text("compare all.mws --matrix"))[1][2], "1.000000");
    assert!(folder.json_lines("compare all.mws --min 0.5").is_empty());
    assert!(folder.json_lines("search a.mws all.mws").is_empty());

    folder.write("none", "").write("x", "x\n").write("y", "y\n");
    assert_eq!(exact(&folder.json("compare none none --items words:3")["jaccard"]), 1.0);
    assert!(is_unknown(&folder.json("compare none none --items kmers:31")["jaccard"]));
    folder.fails("compare x y --items ints --skip-bad", 1, "nothing could be read");
    assert!(is_unknown(&folder.json("compare x y --min-count 2")["jaccard"]));
}

#[test]
fn an_empty_sketch_does_not_make_sequences_into_lines() {
    let folder = Folder::new();
    folder
        .write("x.fa", ">a\nACGTTGCAAGGCTTAACCGGATATCGCGTA\n")
        .write("x.mws", folder.sketch("x.fa"));
    for name in ["empty.fq", "empty"] {
        folder.write(name, "").write("e.mws", folder.sketch(name));
        for inputs in ["e.mws x.fa", "x.fa e.mws", "e.mws x.mws"] {
            assert_eq!(exact(&folder.json(&format!("count {inputs}"))["distinct"]), 10.0);
        }
        assert_eq!(folder.bytes("merge e.mws x.mws -o -"), folder.read("x.mws"));
    }
}

#[test]
fn proteins_have_their_own_kmers_and_distance() {
    let folder = Folder::new();
    let protein = "MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ";
    folder.write("a.faa", format!(">a\n{protein}\n")).write("x.fa", ">x\nACGT\n");
    folder.write("b.faa", format!(">b\n{}\n{}W\n", &protein[..10], &protein[10..]));
    let pair = folder.json("compare a.faa b.faa");
    assert_eq!(exact(&pair["jaccard"]), 25.0 / 26.0);
    assert!((exact(&pair["mash_distance"]) - (51.0f64 / 50.0).ln() / 9.0).abs() < 1e-12);
    folder.fails("compare a.faa x.fa", 1, "--items");
}

#[test]
fn completions_and_the_manual_know_every_command() {
    let folder = Folder::new();
    assert!(folder.text("completions bash").contains("--containment"));
    let manual = folder.text("manual");
    assert!(manual.contains("MINWISE SEARCH") && manual.contains(r"\-\-min\-count"));
}
