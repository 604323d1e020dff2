//! The same content gives the same sketch, however its file was packed or saved.

mod common;

use std::io::Write;

use common::{Folder, exact, lines};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    let mut packer = zstd::bulk::Compressor::new(1).unwrap();
    packer.include_checksum(true).unwrap();
    packer.compress(bytes).unwrap()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn variants(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (front, back) = clean.as_bytes().split_at(clean.len() / 2);
    let windows = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
    let skippable = b"\x50\x2A\x4D\x18\x02\0\0\0ab".to_vec();
    vec![
        ("a byte-order mark and CRLF", windows.clone().into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("no last newline", clean.trim_end().into()),
        ("blank lines", format!("\n{}", clean.replace('\n', "\n \n\r\n")).into()),
        ("UTF-16LE", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&windows, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(clean, u16::to_le_bytes)),
        ("gzip in two members", [gzip(front), gzip(back)].concat()),
        ("zstd in frames", [skippable.clone(), zstd(front), skippable, zstd(back)].concat()),
        ("gzip of UTF-16", gzip(&utf16(&windows, u16::to_le_bytes))),
    ]
}

/// Each sample spans several buffers, and `-k` is large enough to hold every item.
#[test]
fn every_variant_of_every_format_gives_the_same_sketch() {
    let each = |record: fn(usize) -> String| lines((0..12_000).map(record));
    fn bases(seed: usize) -> String {
        let bits = (seed as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (0..30).map(|at| ['A', 'C', 'G', 'T'][(bits >> (2 * at)) as usize & 3]).collect()
    }
    let samples = [
        (each(|n| format!("café {n} 東京 and more")), "--items lines", 12_000),
        (each(|n| format!("café {n} 東京 and more")), "--items words:2", 24_004),
        (each(|n| format!("café {n:05} 東京 and more")), "--items chars:1", 23),
        (each(|n| format!("{}", n as i64 * -999_999_999_937)), "--items ints", 12_000),
        (each(|n| format!(r#"{{"id": {n}, "text": "é {n}"}}"#)), "--field text", 12_000),
        (
            format!("id,text\n{}", each(|n| format!("{n},\"é, \"\"{n}\"\"\""))),
            "--column text",
            12_000,
        ),
        (each(|n| format!(">s{n}\n{}", bases(n))), "--items kmers:30", 12_000),
        (each(|n| format!("@s{n}\n{0}\n+\n{0}", bases(n))), "--items kmers:30", 12_000),
    ];
    let folder = Folder::new();
    for (clean, flags, distinct) in samples {
        let flags = format!("in {flags} -k 30000 --rarity 1");
        let expected = folder.write("in", &clean).sketch(&flags);
        assert_eq!(exact(&folder.json(&format!("count {flags}"))["distinct"]), f64::from(distinct));
        for (change, bytes) in variants(&clean) {
            assert!(folder.write("in", bytes).sketch(&flags) == expected, "{flags}: {change}");
        }
    }
}

#[test]
fn standard_input_may_be_packed_or_a_sketch() {
    let folder = Folder::new();
    let text = lines(0..50_000);
    let stored = folder.write("a", &text).sketch("a");
    for input in [text.as_bytes(), &gzip(text.as_bytes()), &stored, &zstd(&stored)] {
        assert!(folder.pipe("sketch - -o -", input).stdout == stored);
    }
}

#[test]
fn a_folder_is_its_visible_files() {
    let folder = Folder::new();
    folder.write("d/a", "1\n2").write("d/deep/b.gz", gzip(b"3\n")).write("d/.git/c", "4\n");
    folder.write("d/0-empty", "").write("all", "1\n2\n3\n");
    assert_eq!(folder.sketch("d"), folder.sketch("all"));
    assert_eq!(exact(&folder.json("compare d all")["jaccard"]), 1.0);
    assert_eq!(folder.json_lines("compare d").len(), 3);

    folder.write("d/0-binary", [0; 100]).fails("count d", 1, "zero bytes");
    assert_eq!(folder.sketch("d --skip-bad"), folder.sketch("all"));
    folder.fails("count d/0-binary --skip-bad", 1, "--encoding bytes");
}

#[test]
fn damaged_or_foreign_packing_is_named() {
    let folder = Folder::new();
    let text = lines(0..60_000);
    for (name, packed) in [("gzip", gzip(text.as_bytes())), ("zstd", zstd(text.as_bytes()))] {
        for length in [5, packed.len() / 2, packed.len() - 1] {
            folder.write("in", &packed[..length]).fails("count in --skip-bad", 1, name);
        }
        let mut flipped = packed;
        *flipped.last_mut().unwrap() ^= 1;
        folder.write("in", flipped).fails("count in", 1, name);
    }
    folder.write("in", b"\xFD7zXZ\0....").fails("count in", 1, "xz data is truncated");
    let tar = [&b"name"[..], &[0; 253], b"ustar\0", &[0; 249]].concat();
    folder.write("in", gzip(&tar)).fails("count in", 1, "tar archive");
}

#[test]
fn zstd_may_have_the_longest_window() {
    // A window of 2^31 bytes, then a last, raw block of four.
    let frame = b"\x28\xB5\x2F\xFD\0\xA8\x21\0\0a\nb\n";
    assert_eq!(exact(&Folder::new().write("in", frame).json("count in")["distinct"]), 2.0);
}

#[test]
fn a_code_page_is_not_guessed() {
    let folder = Folder::new();
    folder.write("clean", "tea\ncafé\n").write("legacy", b"tea\ncaf\xE9\n");
    for items in ["--items lines", "--items words:1"] {
        folder.fails(&format!("count legacy {items}"), 1, "legacy, line 2: byte 0xE9");
        folder.fails(&format!("count legacy {items}"), 1, "--encoding");
        let decoded = folder.sketch(&format!("legacy {items} --encoding windows-1252"));
        assert_eq!(decoded, folder.sketch(&format!("clean {items}")));
        let raw = folder.json(&format!("compare legacy clean {items} --encoding bytes"));
        assert_eq!(exact(&raw["union"]), 3.0);
    }
    folder.write("half", b"\xFF\xFEa\0\n\0\0\xD8\n\0").fails(
        "count half",
        1,
        "line 2: it is not valid UTF-16LE",
    );
}

#[test]
fn the_first_bad_record_is_named_or_all_are_counted() {
    let folder = Folder::new();
    let value = |n| if n > 200_000 && n % 5000 == 1 { "1.5".to_owned() } else { format!("{n}") };
    folder.write("in", lines((1..=300_000).map(value)));
    folder.fails(
        "count in --items ints --threads 4",
        1,
        "in, line 200001: \"1.5\" is not an integer",
    );
    let output = folder.run("count in --items ints --skip-bad");
    assert!(output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).ends_with("skipped 20 bad records\n"));
    for number in ["18446744073709551616", "-9223372036854775809", "-", "1 000", "1.000", "0x10"] {
        folder.write("in", number).fails("count in --items ints", 1, "not an integer");
    }
}

#[test]
fn a_line_may_be_long_but_not_endless() {
    let folder = Folder::new();
    let long = "é".repeat(700_000);
    folder.write("in", format!("a{long}\nb\na{long}\na{long}!"));
    assert_eq!(exact(&folder.json("count in")["distinct"]), 3.0);
    assert_eq!(exact(&folder.json("count in --items chars:1")["distinct"]), 5.0);

    let endless = [gzip(b"a\n"), gzip(&[b'x'; 1 << 20]).repeat(300)].concat();
    folder.write("in", endless).fails("count in", 1, "line 2: a record is longer than the limit");
}
