//! Kept records of text are copies of the input's bytes, in every format, encoding and line ending,
//! and for every kind of item.

use std::collections::HashSet;
use std::fs;

use minwise::{Items, Shingler};
use minwise_files::{Reading, RecordWriter};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::common::{Folder, annotate, columns, dedup, failure, keys, open, records, texts};

/// A file's name and options, and how it is put together. `#` stands for a record's number and `$`
/// for its value. `~` is a character that the encoding has, but would not encode as it is here.
#[derive(Clone, Copy, Debug)]
struct Form {
    name: &'static str,
    select: &'static str,
    start: &'static str,
    record: &'static str,
    between: &'static str,
    end: &'static str,
}

const fn form(
    name: &'static str,
    select: &'static str,
    start: &'static str,
    record: &'static str,
) -> Form {
    Form { name, select, start, record, between: "", end: "" }
}

const FORMS: [Form; 13] = [
    form("a.txt", "", "", "~ $\n"),
    form("a.jsonl", "t", "", "{\"n\": \"~#\", \"t\":\"$\"}\n"),
    form("a.jsonl", "", "", "{\"t\":\"~$\"}\n"),
    Form {
        between: ",",
        end: "\n]\n",
        ..form("a.json", "t", "[", "\n {\"n\": [\"]~\\\"#\"],\n  \"t\": \"$\"}")
    },
    Form { between: " ,", end: "]", ..form("a.json", "", "[", "{\"t\":\"~$\"}") },
    Form { end: "\n", ..form("a.json", "t", "", "\n{\n \"t\": \"$\", \"n\": \"~#\"\n}") },
    form("a.csv", "t", "Export\nn,t\n", "\"~\n\"\"#\",$\n"),
    form("a.csv", "", "n,t\n", "\"~\nx\",$\n"),
    form("a.tsv", "t", "t\tn\n", "$\t5\" ~#\n"),
    form("a.fa", "", ";~\n", ">~ #\nACGT\n$\n\n"),
    form("a.faa", "", "", ">~ #\nMKLVFEEPQ\n$*\n"),
    form("a.fq", "", "", "@~ #\n$\n+\n@+IIIIII\n"),
    form("a.fq", "", "", "@~ #\nAC\n$\n+\n@IIII\n+IIII\n"),
];

/// A label for `--encoding`, and the bytes of `~`.
const ENCODINGS: [(&str, &[u8]); 10] = [
    ("", "é".as_bytes()),
    ("bytes", "東".as_bytes()),
    ("utf-16le", b"\x0A\x0D"),
    ("utf-16be", b"\xD8\x3D\xDE\x0A"),
    ("windows-1252", b"\xE9"),
    // JIS X 0212, which is only ever decoded.
    ("euc-jp", b"\x8F\xAB\xB1"),
    // A second code for a character, and one that ends in the byte of a backslash.
    ("shift_jis", b"\xED\x40\x83\x5C"),
    ("big5", b"\x88\x62"),
    ("gb18030", b"\x81\x30\x81\x30"),
    ("iso-2022-jp", b"\x1B$@\x30\x22\x1B(B"),
];

const ITEMS: [Items; 8] = [
    Items::Lines,
    Items::Folded,
    Items::Words(2),
    Items::RawWords(1),
    Items::Chars(3),
    Items::RawChars(2),
    Items::Kmers(5),
    Items::AminoAcids(4),
];

fn encoded(text: &str, (label, special): (&str, &[u8])) -> Vec<u8> {
    let one = |c: char| match (c, label) {
        ('~', _) => special.to_vec(),
        (_, "utf-16le") => (c as u16).to_le_bytes().into(),
        (_, "utf-16be") => (c as u16).to_be_bytes().into(),
        _ => c.to_string().into_bytes(),
    };
    text.chars().flat_map(one).collect()
}

fn bases(value: u32) -> String {
    (0..8).map(|at| ['A', 'C', 'G', 'T'][(value >> (2 * at)) as usize & 3]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(11), cases: 400, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_output_is_the_input_without_its_duplicates(
        form in select(&FORMS[..]),
        encoding in select(&ENCODINGS[..]),
        ending in select(&["\n", "\r\n", "\r"][..]),
        items in select(&ITEMS[..]),
        (has_mark, is_cut, has_repeats) in any::<(bool, bool, bool)>(),
        // The longer files have several chunks.
        count in prop_oneof![14 => 1..12u32, 1 => 9000..9100u32],
    ) {
        let value = |n: u32| if has_repeats && !n.is_multiple_of(3) { n * n % (n / 2 + 1) / 3 * 3 } else { n };
        let has_mark = has_mark && matches!(encoding.0, "" | "bytes" | "utf-16le" | "utf-16be");
        let file = |numbers: &[u32]| {
            let record = |&n: &u32| form.record.replace('#', &n.to_string()).replace('$', &bases(value(n)));
            let body = Vec::from_iter(numbers.iter().map(record)).join(form.between);
            let text = [if has_mark { "\u{FEFF}" } else { "" }, form.start, &body, form.end].concat();
            let is_last_kept = numbers.last() == Some(&(count - 1)) || !form.end.is_empty();
            let text = if is_cut && is_last_kept { text.trim_end() } else { &text };
            encoded(&text.replace('\n', ending), encoding)
        };
        let mut reading = Reading::default();
        reading.encoding = encoding.0.parse().ok();
        let selected = if form.name.contains("json") { &mut reading.fields } else { &mut reading.columns };
        selected.extend((!form.select.is_empty()).then(|| form.select.to_owned()));

        let (folder, mut known) = (Folder::new(), HashSet::new());
        let all = Vec::from_iter(0..count);
        let kept = Vec::from_iter((0..count).filter(|&n| known.insert(value(n))));
        let path = folder.write(form.name, file(&all));
        dedup(&[&path], &reading, items, RecordWriter::create(&path)?)?;
        prop_assert!(fs::read(&path)? == file(&kept), "{}", fs::read(&path)?[..].escape_ascii());
    }
}

#[test]
fn integers_keep_their_spelling_and_bad_ones_go() {
    let (folder, mut reading) = (Folder::new(), Reading::default());
    let path = folder.write("in", "\u{FEFF}x\r\n+7\r\n 8.0\r\n+7\r\n1e3");
    reading.skip_bad = true;
    dedup(&[&path], &reading, Items::Ints, RecordWriter::create(&path).unwrap()).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "\u{FEFF}+7\r\n 8.0\r\n");
    assert_eq!(reading.skipped(), 2);
}

#[test]
fn utf16_keeps_whole_lines_even_as_bytes() {
    let (folder, mut reading) = (Folder::new(), Reading::default());
    let wide = |text| encoded(text, ("utf-16le", b"\x0A\x01"));
    let path = folder.write("in", wide("\u{FEFF}a~b\nc~b\na~b\n"));
    reading.encoding = "bytes".parse().ok();
    dedup(&[&path], &reading, Items::Lines, RecordWriter::create(&path).unwrap()).unwrap();
    assert_eq!(fs::read(&path).unwrap(), wide("\u{FEFF}a~b\nc~b\n"));
}

#[test]
fn files_that_are_alike_join_as_one() {
    let join = |name: &str, field: &str, a: &str, b: &str| {
        let (folder, mut reading) = (Folder::new(), Reading::default());
        reading.fields.extend((!field.is_empty()).then(|| field.to_owned()));
        let (a, b) = (folder.write(&format!("a{name}"), a), folder.write(&format!("b{name}"), b));
        let writer = RecordWriter::create(folder.path("out")).unwrap();
        dedup(&[&a, &b], &reading, Items::Lines, writer)
            .map(|()| fs::read_to_string(folder.path("out")).unwrap())
    };
    let (one, two) = (r#"[{"t":1}]"#, "[{\"t\":1},\n{\"t\":2}\n]\n");
    assert_eq!(join("", "t", one, two).unwrap(), "[{\"t\":1},\n{\"t\":2}\n]\n");
    assert_eq!(join("", "t", "[]", one).unwrap(), one);
    assert_eq!(join("", "t", one, r#"[{"t":3}]"#).unwrap(), r#"[{"t":1},{"t":3}]"#);
    assert_eq!(join("", "", "a\r\nb", "\u{FEFF}c\r\n").unwrap(), "a\r\nb\r\nc\r\n");
    assert_eq!(join(".csv", "", "n,t\n1,x", "n,t\n2,y\n").unwrap(), "n,t\n1,x\n2,y\n");
    assert_eq!(join(".fa", "", ";1\n>a\nAC", ";2\n>b\nGG\n").unwrap(), ";1\n>a\nAC\n;2\n>b\nGG\n");

    assert!(failure(join("", "t", one, "{\"t\":2}\n")).contains("which is a JSON array"));
    assert!(failure(join("", "", ">a\nACGT\n", "@a\nACGT\n+\nIIII\n")).contains("which is FASTQ"));
    assert!(failure(join("", "", "a\rb\r", "c\n")).contains("carriage returns"));
    assert!(failure(join(".fa", "", ">a\nAC\n", "GG\n")).contains("no header"));
}

#[test]
fn a_table_keeps_its_first_row_though_another_file_has_it_too() {
    let (folder, reading) = (Folder::new(), Reading::default());
    let path = folder.write("a.csv", "n,t\n1,x\n");
    let (input, replay) = open(&path, &reading, Items::Lines).unwrap();
    assert_eq!(input.records(Items::Lines).unwrap().count(), 1);
    let mut writer = RecordWriter::mirror(&path).unwrap();
    writer.keep(&replay, Items::Lines, || Ok(false)).unwrap();
    writer.finish().unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "n,t\n");
}

#[test]
fn annotations_are_put_into_each_record() {
    let annotated = |name: &str, reading: &Reading, file: &[u8]| {
        let folder = Folder::new();
        annotate(&folder.write(name, file), reading, &folder.path("out"))
            .map(|()| fs::read(folder.path("out")).unwrap())
    };
    let (plain, mut json) = (Reading::default(), Reading::default());
    json.fields = vec!["t".into()];
    for (name, reading, file, expected) in [
        ("a", &plain, "a\r\n\r\nb", "a\t0\ttrue\t\r\n\t1\tfalse\té,%09\"x\r\nb\t2\ttrue\t"),
        ("a.jsonl", &plain, "{ } \n", "{\"n\":0,\"keep\":true,\"of\":null } \n"),
        (
            "a",
            &json,
            "[{\"t\":1\n}, {\"t\":2, \"t.\":\"n\"}]",
            "[{\"t\":1,\"n\":0,\"keep\":true,\"of\":null\n}, {\"t\":2, \"t.\":\"n\",\"n\":1,\"keep\":false,\"of\":\"\\u00e9,\\u0009\\\"x\"}]",
        ),
        (
            "a",
            &columns(&["t"]),
            "Title\ni,t,\n1,\"a\nb\",\n\n2,c\n3,d,,\n",
            "Title\ni,t,,n,keep,of\n1,\"a\nb\",,0,true,\n\n2,c,,1,false,\"é,\t\"\"x\"\n3,d,,2,true,,\n",
        ),
        ("a.csv", &plain, "i;t\n1;a\n", "i;t;n;keep;of\n1;a;1;false;\"é,\t\"\"x\"\n"),
        (
            "a.fa",
            &plain,
            ">a b\nAC\n>c\nG",
            ">a b n=0 keep=true\nAC\n>c n=1 keep=false of=é,%09\"x\nG",
        ),
        (
            "a.fq",
            &plain,
            "@a\r\nAC\r\n+a\r\nII\r\n",
            "@a n=0 keep=true\r\nAC\r\n+a n=0 keep=true\r\nII\r\n",
        ),
    ] {
        assert_eq!(
            String::from_utf8(annotated(name, reading, file.as_bytes()).unwrap()).unwrap(),
            expected
        );
        let wide = |text: &str| encoded(&format!("\u{FEFF}{text}"), ("utf-16be", b""));
        assert_eq!(annotated(name, reading, &wide(file)).unwrap(), wide(expected));
    }
    assert!(failure(annotated("a", &json, br#"{"t":1,"keep":2}"#)).contains("\"keep\" already"));
    assert!(failure(annotated("a", &columns(&["t"]), b"n,t\n1,2\n")).contains("\"n\" already"));
}

#[test]
fn records_have_their_line_and_label() {
    let (folder, mut table, mut json) = (Folder::new(), columns(&["t"]), Reading::default());
    (table.label, json.label, json.fields) =
        (Some("by".into()), Some("by".into()), vec!["t".into()]);
    for (reading, file, lines) in [
        (&table, "by,t\nx,\"A\nC\"\n\n\"y\",G\n", [2, 5]),
        (&json, "[\n{\"by\":\"x\",\n\"t\":1},\n\n{\"by\":\"\\u0079\",\"t\":2}]", [2, 5]),
        (&Reading::default(), ";\n>x\nAC\nGT\n>y\nAC\n", [2, 5]),
        (&Reading::default(), "@x\nAC\n+\nII\n@y\nA\n+\nI\n", [1, 5]),
    ] {
        let found = records(&folder.write("in", file), reading, Items::Lines).unwrap();
        let found = Vec::from_iter(found.iter().map(|it| (it.line, it.label.as_deref().unwrap())));
        assert_eq!(found, [(lines[0], "x"), (lines[1], "y")], "{file}");
    }
}

#[test]
fn several_values_are_told_apart() {
    let path = Folder::new();
    let file = "a,b\nab,c\na,bc\nx\x1F,y\nx,\x1Fy\n,z\nz,\n";
    let found = texts(&path.write("in", file), &columns(&["a", "b"])).unwrap();
    assert_eq!(found[..2], ["ab\x1Fc", "a\x1Fbc"]);
    assert_eq!(HashSet::<&String>::from_iter(&found).len(), 6);
}

#[test]
fn a_long_sequence_has_the_same_kmers_whole_and_in_pieces() {
    let sequence: String =
        (0..50_000u32).map(|n| bases(n.wrapping_mul(0x9E37_79B9) >> 16)).collect();
    let (folder, reading) = (Folder::new(), Reading::default());
    for (width, items) in
        [(60, Items::Kmers(21)), (7, Items::Kmers(64)), (1 << 20, Items::AminoAcids(9))]
    {
        let lines = Vec::from_iter(sequence.as_bytes().chunks(width)).join(&b"\r\n"[..]);
        let path = folder.write("in.fa", [&b">one\n"[..], &lines, b">two\n", &lines].concat());
        let expected = Shingler::new(items).unwrap().keys(&sequence);
        assert!(keys(&path, &reading, items).unwrap() == expected.repeat(2));

        let (mut found, mut pieces) = (Vec::<(Vec<u8>, u64, Vec<u64>)>::new(), 0);
        for chunk in open(&path, &reading, items).unwrap().0.record_pieces(items).unwrap() {
            let outcome = chunk.unwrap().for_each_record(|record| {
                if !record.continues() {
                    found.push((record.label().unwrap().into(), record.line(), Vec::new()));
                }
                let last = found.last_mut().unwrap();
                assert_eq!((record.label().unwrap(), record.line()), (&last.0[..], last.1));
                record.push_keys(&mut last.2);
                pieces += 1;
                Ok(())
            });
            outcome.unwrap();
        }
        assert!(pieces > 4 && found.len() == 2 && found.iter().all(|it| it.2 == expected));
    }
}
