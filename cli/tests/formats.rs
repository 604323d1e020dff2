//! What JSON Lines, tables, FASTA and FASTQ give as items, and what they refuse.

mod common;

use common::{Folder, exact, lines};
use minwise::{Items, PolyHash, Rarity};

/// Asserts that the file's items are `expected`, each as often.
#[track_caller]
fn assert_items(file: &str, flags: &str, expected: &[&str]) {
    let mut sketch =
        Rarity::new(1024, &PolyHash::new(0)).unwrap().with_items(Items::Lines).unwrap();
    sketch.extend(expected);
    let found = Folder::new().write("in", file).sketch(&format!("in {flags} --rarity"));
    assert!(found == sketch.to_bytes(), "{:?}", String::from_iter(file.chars().take(300)));
}

#[track_caller]
fn assert_refused(file: &str, flags: &str, cause: &str) {
    Folder::new().write("in", file).fails(&format!("count in {flags}"), 1, cause);
}

#[test]
fn lines_keep_their_spaces() {
    assert_items("a\na \n a\n\t\n\u{FEFF}a\r\nb\rc\n", "", &["a", "a ", " a", "a", "b\rc"]);
}

#[test]
fn a_late_line_feed_in_a_file_of_carriage_returns_is_trimmed() {
    let mut expected = vec!["a"; 100_000];
    expected.push("bc");
    assert_items(&("a\r".repeat(100_000) + "bc\n\r"), "", &expected);
}

#[test]
fn json_fields() {
    let file = r#"{"t": "caf\u00e9\n\ud83d\ude00", "other": {"t": [1, "}"]}}
        {"\u0074": 12345678901234567890123}
        {"t": null}
        {"t": ""}
        {"t": true}"#;
    assert_items(file, "--field t", &["café\n😀", "12345678901234567890123", "true"]);
    assert_items("{\"a\":{\"b\":\"x\"}}\n{\"a.b\":\"y\"}", "--field a.b", &["x", "y"]);
    let python = r#"{"x": [NaN, -Infinity], "t": "\": NaN"}
        {"t": NaN}
        {"t":-Infinity}"#;
    assert_items(python, "--field t", &["\": NaN", "-Infinity"]);
    let deep = format!(r#"{{"deep": {}{}, "t": "x"}}"#, "[".repeat(200_000), "]".repeat(200_000));
    assert_items(&deep, "--field t", &["x"]);

    for (line, cause) in [
        (r#"{"u": 1}"#, "line 2: there is no field \"t\""),
        (r#"{"t": ["a"]}"#, "is an array"),
        (r#"{"t": 1NaN}"#, "at column 8"),
        (r#"{"t": {}}"#, "is an object"),
        (r#"{"t": 1, "t": 2}"#, "twice"),
        (r#"{"t": "a"} {"t": "b"}"#, "trailing characters at column 12"),
        (r#"{"t": "a""#, "line 2: not a JSON object"),
        (r#""text""#, "line 2: not a JSON object"),
    ] {
        let file = format!("{{\"t\": \"fine\"}}\n{line}\n");
        assert_refused(&file, "--field t", cause);
        assert_items(&file, "--field t --skip-bad", &["fine"]);
    }
    assert_items("[\n{\"t\": 1}\n]", "--field t", &["1"]);
}

#[test]
fn no_shingle_spans_two_records() {
    let folder = Folder::new();
    folder.write("in", "{\"t\": \"a b\"}\n{\"t\": \"c d\"}\n{\"t\": \"cut \\ud83d\"}\n");
    assert_eq!(exact(&folder.json("count in --field t --items words:2")["distinct"]), 3.0);
}

#[test]
fn tables_as_programs_write_them() {
    for file in [
        "id,text\n1,\"a, b\"\n2,c\n",
        "id;text\n1;a, b\n2;c\n",
        "id\ttext\n1\ta, b\n2\tc\n",
        "id|text\n1|a, b\n2|c\n",
        "\"id\",\"Text \"\n\"1\",\"a, b\"\n\"2\",\"c\"\n",
        "id, text\n1, \"a, b\"\n2,  c \n",
        "sep=;\nid;text;\n1;a, b;\n;;\n2;c\n",
        "Export of text\n\nmade,today\n\nid,text,n\n1,\"a, b\",5\n2,c,6\n",
        "id,text\n1,\"a, b\"\n\u{FEFF}id,text\n2,c\n",
        "text\na, b\n\"\"\n\"c\"\n",
    ] {
        assert_items(file, "--column text", &["a, b", "c"]);
    }
    assert_items(
        "t,n\r\n\"x\r\n\"\"y\"\"\",1\r\n5\" nail,2",
        "--column t",
        &["x\n\"y\"", "5\" nail"],
    );
    assert_items(
        "t\tn\n\"Hi,\" he said\t1\n\"a\tb\"\t2\n",
        "--column t",
        &["\"Hi,\" he said", "a\tb"],
    );
    assert_items("t,n\n\"a,1\nb\",2\n", "--column t --no-quotes", &["\"a", "b\""]);
    assert_items("id,text\n2,a\n", "--column 2", &["a"]);
    assert_items("2,a\n3,b\n", "--column 2 --no-header", &["a", "b"]);
    assert_items("id:text\n1:a,b\n", "--column text --delimiter :", &["a,b"]);
    assert_items("id,text\n", "--column text", &[]);
    assert_items("", "--column text", &[]);
}

#[test]
fn broken_tables() {
    let start = "id,text\n1,\"two\nlines\"\n";
    for (row, cause) in [
        ("2,a,b", "line 4: the row has 3 fields"),
        ("2", "line 4: the row has 1 field"),
        ("2,\"open", "line 4: a quotation mark is never closed"),
        ("2,\"a\" b", "line 4: text follows a closing quotation mark"),
    ] {
        let file = format!("{start}{row}\n3,last\n");
        assert_refused(&file, "--column text", cause);
        assert_items(&file, "--column text --skip-bad", &["two\nlines", "last"]);
    }
    assert_refused(start, "--column body --skip-bad", "the first row has \"id\", \"text\"");
    assert_refused(start, "--column 3", "no column \"3\"");
    assert_refused("id,text\n1,text,x\n", "--column text", "line 2: the row has 3 fields");
    assert_refused("a,a\n1,2\n", "--column a", "several columns");
    assert_refused("id,kind\n1,text\n2,image\n", "--column text", "no column \"text\"");
}

#[test]
fn sequences_give_canonical_kmers_within_records() {
    let folder = Folder::new();
    let expected = folder.write("in", "AAC\nACG\nGGA\n").sketch("in --items kmers:3");
    for file in [
        ">one ACGT\nAA\ncg\n>two\nGGA\n",
        ";comment\n>one\nCGTTNTCC\n>empty\n",
        ">one\nAACG>two\nGGA",
        "@one\nAACG\n+\n@@+I\n@two\nGGA\n+two\n+II\n",
        "@wrapped\nAACGN\nGGA\n+\n@III\n@III\n@empty\n\n+\n\n",
    ] {
        assert!(folder.write("in", file).sketch("in --items kmers:3") == expected, "{file}");
    }
    let good = "@one\nAACGNGGA\n+\nIIIIIIII\n";
    for (record, cause) in [
        ("@two\nTTTT\n+\nII\n", "line 5: the qualities do not match"),
        ("@two\nTTTT\n", "line 5: the FASTQ record has no +"),
        ("two\nTTTT\n+\nIIII\n", "line 5: a FASTQ record starts with @"),
    ] {
        folder.write("in", format!("{good}{record}{good}")).fails("count in", 1, cause);
        assert!(folder.sketch("in --items kmers:3 --skip-bad") == expected, "{record}");
    }
    folder.write("in", format!("{good}@two\nTT")).fails("count in", 1, "cut short");
}

#[test]
fn dna_is_known_by_its_content() {
    let folder = Folder::new();
    let items = |file: &str| {
        folder.write("in", file).bytes("sketch in -o out");
        folder.json("show out")["items"].clone()
    };
    assert_eq!(items(">chr1\nACGTNNacgt\n"), "kmers:21");
    assert_eq!(items("@read\nACGT\n+\nIIII\n"), "kmers:21");
    assert_eq!(items("> quoted mail\nYes, agreed\n"), "lines");
    assert_eq!(items("@ann\n@bob\n"), "lines");
    folder.write("dna", ">chr1\nACGT\n").fails("compare in dna", 1, "choose with --items");
    assert_eq!(exact(&folder.json("count dna --items lines")["distinct"]), 2.0);
    assert!(String::from_utf8_lossy(&folder.run("count dna").stderr).contains("no kmers:21"));
}

#[test]
fn compare_gives_the_mash_distance_of_kmers() {
    let folder = Folder::new();
    folder
        .write("a", lines([">a", "AACG"]))
        .write("b", lines([">b", "AACC"]))
        .write("c", ">c\nGGG");
    let pairs = folder.json_lines("compare a b c a --items kmers:3");
    let distances: Vec<_> = pairs[..3].iter().map(|pair| exact(&pair["mash_distance"])).collect();
    // The similarities are 1/3, 0 and 1.
    assert!((distances[0] - 2f64.ln() / 3.0).abs() < 1e-12);
    assert_eq!((distances[1], distances[2].to_bits()), (1.0, 0));
    assert!(folder.text("compare a b --items kmers:3").contains("Mash distance  0.231049"));
}
