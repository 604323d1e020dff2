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
        (r#"{"t": [{}]}"#, "line 2: field \"t\" is an object"),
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

const X: &str = "ACGTTGCAAGGCTTAACCGGATATCGCGTA";
const PROTEIN: &str = "MKVLAAGIVGLCSHDEQRNTYFWP";

/// The exact count of a file, and what is said of it.
#[track_caller]
fn count(name: &str, file: impl AsRef<[u8]>, flags: &str) -> (u64, String) {
    let output = Folder::new().write(name, file).run(&format!("count {name} {flags} --json"));
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{name} {flags}: {said}");
    let answer: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    (exact(&answer["distinct"]) as u64, said)
}

#[test]
fn a_file_is_read_as_its_name_and_content_say() {
    let (fasta, protein) = (format!(">a\n{X}\n"), format!(">p\n{PROTEIN}\n"));
    for (name, file, flags, distinct) in [
        ("x.fa", &fasta[..], "", 10),
        ("x", &fasta.replace('T', "U"), "", 10),
        ("x.FA", &format!(">a\n{}\n", X.to_lowercase()), "--items kmers:21", 10),
        ("x.fa", &format!(">a\n{X}{X}"), "--items kmers:51", 10),
        ("x.fa", &format!(">a\n{X}RYKMSWBDHVRYKM"), "", 10),
        ("p.faa", &protein, "", 16),
        ("p.fasta", &protein, "", 16),
        ("p", &protein, "", 16),
        ("p.faa", ">p\nGATTACAGG\n", "", 1),
        ("a", "a\rb\rc", "", 3),
        ("a", &("a\r".repeat(70_000) + "b\nc\r\nd\n"), "", 4),
        ("a", "Zoë@x.org\nzoe\u{308}@x.org \n", "", 2),
        ("a", "Zoë@x.org\nzoe\u{308}@x.org \n", "--items folded", 1),
        ("a", "[12:00] up\n[12:01] down\n", "", 2),
        ("a.csv", "id,t\n1,\"two\nlines\"\n2,b\n", "--column t", 2),
        ("a.csv", "id,t\n1,\"two\nlines\"\n2,b\n", "--format csv", 2),
        ("a.json", "{\"t\":1}\n{\"t\":2}\n", "--field t", 2),
        ("a.json", "{\n \"t\": 1\n}\n{\n \"t\": 2\n}\n", "--field t", 2),
        ("a", "a,b\n1,23\n12,3\n1,23\n", "--column a --column b", 2),
        ("a", "a,b\nX ,y\nx,\" Y\"\n", "--column a --column 2 --items folded", 1),
        ("a", r#"[{"a":1,"b":23},{"b":3,"a":12},{"a":"1","b":23}]"#, "--field a --field b", 2),
    ] {
        assert_eq!(count(name, file, flags), (distinct, String::new()), "{name} {flags}");
    }
    let wrapped = |width| {
        let letters = PROTEIN.repeat(3) + &PROTEIN.chars().rev().collect::<String>();
        ">p\n".to_owned() + &lines(letters.as_bytes().chunks(width).map(String::from_utf8_lossy))
    };
    let pair = Folder::new()
        .write("a.faa", wrapped(60))
        .write("b.faa", wrapped(80))
        .json("compare a.faa b.faa");
    assert_eq!([exact(&pair["jaccard"]), exact(&pair["mash_distance"])], [1.0, 0.0]);
}

#[test]
fn a_doubt_is_voiced_and_the_flag_that_it_names_settles_it() {
    let (fasta, protein) = (format!(">a\n{X}\n"), format!(">p\n{PROTEIN}\n"));
    let swallowed = "n\tt\n1\t\"Hi\n2\tb\n3\tc\n4\tbye\"\n5\te\n";
    let late = "a\n".repeat(70_000) + "b\rc\rd\r";
    // The name, the file and the flags; then the count as it is, and with the flag that is named.
    for (name, file, flags, found, settling, settled) in [
        ("x.fa", X, "", 10, "--format fasta", 10),
        ("x", &format!("{X}\n>b\nACGT\n"), "", 10, "--format lines", 3),
        ("x", X, "", 1, "--items kmers:21", 10),
        ("x.fa", "No such file, 404\n", "", 1, "--format lines", 1),
        ("x.fq", &fasta, "", 10, "--format fasta", 10),
        ("x.faa", &fasta, "", 10, "--items kmers", 10),
        ("x.fa", &fasta, "--items lines", 2, "--format fasta", 1),
        ("x.fa", &fasta, "--items words:1", 2, "--format lines", 2),
        ("x", &format!(">a\n{X}?\n"), "", 2, "--format fasta", 10),
        ("x.pq", "let\n", "", 1, "--format lines", 1),
        ("a", &swallowed.replace("2\tb", "2\tb\t"), "--column t", 2, "--no-quotes", 5),
        ("x", ">p\nMkvl\n", "", 2, "--format lines", 2),
        ("x.gb", &format!("ORIGIN\n 1 {X}\n//\n"), "--items kmers:21", 10, "--format lines", 10),
        ("x.fa", &format!("{fasta}@r\nAC\n+\nII\n"), "", 10, "--format fasta", 10),
        ("a", "a\rb\rc\n", "", 3, "--newline lf", 1),
        ("a", &late, "", 2, "--newline any", 4),
        ("a", &format!("t\n{late}"), "--column t", 2, "--newline any", 4),
        ("a.tsv", swallowed, "--column t", 2, "--no-quotes", 5),
        ("a", &swallowed.replace('\t', ","), "--column t", 2, "--quotes", 2),
        ("a.tsv", "t\n\"Hi\nb\nbye\"\n", "--column t", 1, "--no-quotes", 3),
        ("a", "a,b;c\n1,2;3\n1,4;3\n", "--column 1", 1, "--delimiter", 2),
        ("a.tsv", "a,b\n1,2\n1,3\n", "--column 1", 1, "--delimiter", 2),
        ("a.csv", "t\na\n", "", 2, "--column", 1),
        ("a", "{\"t\":1,\"n\":1}\n{\"t\":1,\"n\":2}\n", "", 2, "--field", 1),
        ("a", "[{\"t\":1},{\"t\":2}]", "", 1, "--field", 2),
        ("a.csv", "{\"t\":1}\n", "--field t", 1, "--format jsonl", 1),
    ] {
        let (distinct, said) = count(name, file, flags);
        assert!(distinct == found && said.contains(settling), "{name} {flags}: {distinct}, {said}");
        let flags = match settling {
            "--items kmers" => "--items kmers:21".to_owned(),
            "--delimiter" => format!("{flags} --delimiter ;"),
            "--column" | "--field" => format!("{settling} t"),
            _ => format!("{flags} {settling}"),
        };
        assert_eq!(count(name, file, &flags), (settled, String::new()), "{name} {flags}");
    }
    assert!(count("p.faa", protein, "--items kmers:3").1.contains("seems to hold proteins"));
    assert!(count("a.gz", "a\n", "").1.contains("is not compressed"));
    assert!(count("a", "é\n\n", "--encoding latin1").1.contains("looks like UTF-8"));
    Folder::new().write("a", "a\n").fails(
        "count a --format fasta --column t",
        2,
        "no fields or columns",
    );
}

#[test]
fn the_sketch_of_an_empty_file_takes_its_items_from_the_name() {
    let folder = Folder::new();
    let empty = b"\x1F\x8B\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0";
    folder
        .write("e.fq.gz", empty)
        .write("x.fa", format!(">a\n{X}\n"))
        .bytes("sketch e.fq.gz -o e.mws");
    assert_eq!(exact(&folder.json("count e.mws x.fa")["distinct"]), 10.0);
}

#[test]
fn an_empty_file_is_not_taken_for_a_sketch_or_a_table_of_nothing() {
    for name in ["e.mws", "e.mwi", "e.sig", "e.sig.gz", "e.zip", "e.parquet", "e.arrow"] {
        Folder::new().write(name, "").fails(&format!("count {name}"), 1, "it is empty");
        assert_eq!(count(name, "", "--format lines").0, 0);
    }
}

#[test]
fn qualities_are_printable() {
    for qualities in ["I\0II", "I II", "II\x7FI", "I\tII", "III "] {
        assert_refused(&format!("@a\nACGT\n+\nIIII\n@b\nACGT\n+\n{qualities}\n"), "", "line 5: ");
    }
}

#[test]
fn a_json_array_is_whole_or_refused() {
    for (file, cause) in [
        ("[{\"t\":1},\n{\"t\":2}", "line 2: the JSON is cut short"),
        ("[{\"t\":1},\n{\"t\":\"2}]", "line 2: the JSON is cut short"),
        ("[{\"t\":1}\n{\"t\":2}]", "line 2: the JSON does not allow"),
        ("[{\"t\":1},\n]", "line 2: the JSON does not allow"),
        ("[\n{\"t\":1}] x", "line 2: the JSON does not allow"),
    ] {
        assert_refused(file, "--field t --skip-bad", cause);
    }
    let file = "[{\"t\":\"a]\"},\n7, {\"u\":[]}, {\"t\":\"\\\\\"}]";
    assert_refused(file, "--field t", "line 2: not a JSON object");
    assert_items(file, "--field t --skip-bad", &["a]", "\\"]);
}
