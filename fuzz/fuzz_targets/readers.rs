//! The readers never panic, lose no byte, and do not show where a buffer ends.
#![no_main]

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::LazyLock;

use minwise::Items;
use minwise_files::{Format, Input, Newline, Opened, Reading, RecordWriter, Source};

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| tempfile::tempdir().unwrap().keep());

/// The items, the format, the field or column, and a start that settles what is detected.
const FORMATS: [(Items, Format, Option<&str>, &str); 12] = [
    (Items::Lines, Format::Lines, None, "a\n"),
    (Items::Ints, Format::Lines, None, "1\n"),
    (Items::Words(2), Format::Lines, None, "a\n"),
    (Items::Lines, Format::Jsonl, Some("a.b"), "{\"a\":{\"b\":1}}\n"),
    (Items::Words(1), Format::Jsonl, Some("a[c=1].b"), "{\"a\":[{\"b\":1,\"c\":1}]}\n"),
    (Items::Tokens(2), Format::Jsonl, Some("a"), "{\"a\":[1,2]}\n"),
    (Items::Lines, Format::Json, Some("a"), "[{\"a\":1},"),
    (Items::Lines, Format::Csv, Some("b"), "a,b\n"),
    (Items::Lines, Format::Tsv, Some("2"), "a\tb\n"),
    (Items::Kmers(3), Format::Fasta, None, ">a\nACGT\n"),
    (Items::AminoAcids(4), Format::Fasta, None, ">a\nMKLV\n"),
    (Items::Kmers(3), Format::Fastq, None, "@a\nACGT\n+\nIIII\n"),
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, flags, cut, file @ ..] = data else { return };
    let (items, format, selected, start) = FORMATS[usize::from(*choice) % FORMATS.len()];
    let is_table = matches!(format, Format::Csv | Format::Tsv);
    let mut reading = Reading::default();
    *(if is_table { &mut reading.columns } else { &mut reading.fields }) =
        Vec::from_iter(selected.map(String::from));
    (reading.skip_bad, reading.no_quotes) = (flags & 1 != 0, flags & 2 != 0);
    reading.escaped_quotes = choice & 0x80 != 0 && !reading.no_quotes;
    reading.encoding = ["", "bytes", "shift_jis", "utf-16be"][usize::from(flags >> 6)].parse().ok();
    // Parquet and Arrow are other crates' to parse, and they do panic.
    let is_columnar =
        [&b"PAR1"[..], b"ARROW1", b"\xFF\xFF\xFF\xFF"].iter().any(|it| file.starts_with(it));
    let open = |reading: &Reading, bytes: &[u8]| {
        let opened = Opened::from_reader("", Cursor::new(bytes.to_vec()), reading, Some(items));
        if let Ok(Opened::Raw(input)) = opened { Some(*input) } else { None }
    };

    if flags & 4 == 0 && !is_columnar {
        // The file as it is: its packing, encoding and format are all detected.
        reading.no_header = flags & 8 != 0;
        let name = ["in", "in.csv", "in.json", "in.fa"][usize::from(flags >> 4 & 3)];
        copy(name, file, &reading, items);
    } else {
        // White space before the file moves the ends of the buffers. Whatever is detected from the
        // first buffer is settled beforehand, and a bad line of a document is skipped by the piece.
        reading.encoding = ["utf-8", "bytes"][usize::from(flags >> 7)].parse().ok();
        reading.newline = Some(if flags & 8 == 0 { Newline::Lf } else { Newline::Any });
        (reading.format, reading.delimiter) = (Some(format), is_table.then(|| start.as_bytes()[1]));
        reading.skip_bad &= items != Items::Words(2);
        // A table's header is sought in its first 30 rows.
        let start = start.repeat(if is_table { 30 } else { 1 });
        let after_blank = |length: u8| {
            let bytes = [start.as_bytes(), &vec![b' '; length.into()], b"\n", file].concat();
            let input = || open(&reading, &bytes).filter(Input::is_readable);
            let whole = as_set(input()?, items);
            // Only a set is one document, and has headers in any encoding.
            if let (Some(by_record), false) = (
                by_record(input()?, items),
                items == Items::Words(2) || format == Format::Fasta && reading.skip_bad,
            ) {
                assert_eq!(whole, Some(by_record));
            }
            Some(whole)
        };
        if let (Some(unmoved), Some(moved)) = (after_blank(0), after_blank(*cut)) {
            assert_eq!(unmoved, moved);
        }
    }
});

/// The keys as `sketch` reads them, or `None` if the input is refused.
fn as_set(input: Input, items: Items) -> Option<Vec<u64>> {
    let mut all = Vec::new();
    input.for_each_keys(items, |keys| all.extend(keys)).ok().map(|_| all)
}

/// The keys as `dedup` reads them.
fn by_record(input: Input, items: Items) -> Option<Vec<u64>> {
    let mut keys = Vec::new();
    for chunk in input.records(items).ok()? {
        let outcome = chunk.ok()?.for_each_record(|record| {
            record.push_keys(&mut keys);
            Ok(())
        });
        outcome.ok()?;
    }
    Some(keys)
}

/// Keeps every record, which must give the file again.
fn copy(name: &str, file: &[u8], reading: &Reading, items: Items) -> Option<()> {
    let (path, out) = (FOLDER.join(name), FOLDER.join("out"));
    std::fs::write(&path, file).unwrap();
    let source = Source::of_each(&[path], reading).unwrap().remove(0).remove(0);
    let (Opened::Raw(input), replay) = source.open_twice(reading, Some(items), &FOLDER).ok()?
    else {
        return None;
    };
    let mut left = 0u32;
    for chunk in input.records(items).ok()? {
        let outcome = chunk.ok()?.for_each_record(|_| {
            left += 1;
            Ok(())
        });
        outcome.ok()?;
    }
    let mut writer = RecordWriter::create(&out).unwrap();
    let outcome = writer.keep(&replay, items, || {
        left = left.checked_sub(1).expect("the second reading has more records");
        Ok(true)
    });
    outcome.and_then(|()| writer.finish()).unwrap();
    assert_eq!(left, 0, "the second reading has fewer records");
    let packed = [&b"\x1F\x8B"[..], b"\xFD7z", b"BZh"].iter().any(|it| file.starts_with(it))
        || file.get(3).is_some_and(|it| b"\xFD\x18".contains(it));
    if !packed && reading.skipped() == 0 {
        assert_eq!(std::fs::read(out).unwrap(), file, "the records are not the whole file");
    }
    Some(())
}
