//! Compression, both ways.

use std::fs;
use std::io::Read;

use minwise::Items;
use minwise_files::{ErrorKind, Reading, RecordWriter};

use crate::common::{Folder, dedup, failure, observed, texts};

const KINDS: [&str; 5] = ["gz", "bgz", "zst", "xz", "bz2"];

fn packed(text: &str, extension: &str) -> Vec<u8> {
    let folder = Folder::new();
    let (plain, out) = (folder.write("in", text), folder.path(&format!("out.{extension}")));
    dedup(&[&plain], &Reading::default(), Items::Lines, RecordWriter::create(&out).unwrap())
        .unwrap();
    fs::read(out).unwrap()
}

/// By each library's own reader.
fn unpacked(bytes: &[u8], extension: &str) -> String {
    let mut reader: Box<dyn Read> = match extension {
        "gz" => Box::new(flate2::read::GzDecoder::new(bytes)),
        "bgz" => Box::new(flate2::read::MultiGzDecoder::new(bytes)),
        "zst" => Box::new(zstd::Decoder::new(bytes).unwrap()),
        "xz" => Box::new(liblzma::read::XzDecoder::new_multi_decoder(bytes)),
        _ => Box::new(bzip2::read::MultiBzDecoder::new(bytes)),
    };
    std::io::read_to_string(&mut reader).unwrap()
}

fn numbers(count: usize, width: usize) -> String {
    (0..count).map(|n| format!("{n:>width$}\n")).collect()
}

#[test]
fn what_is_written_opens_in_each_library() {
    for kind in KINDS {
        // Enough for several blocks, where that is quick.
        let long =
            numbers(if kind == "zst" { 9000 } else { 1200 }, if kind == "bz2" { 9 } else { 999 });
        for text in ["", "a\n", &long] {
            assert!(unpacked(&packed(text, kind), kind) == text, "{kind}");
        }
    }
}

#[test]
fn a_mirror_is_compressed_as_its_input_is() {
    for kind in KINDS {
        let folder = Folder::new();
        let path = folder.write("in", [packed("a\nb\n", kind), packed("a\n", kind)].concat());
        dedup(&[&path], &Reading::default(), Items::Lines, RecordWriter::mirror(&path).unwrap())
            .unwrap();
        assert_eq!(fs::read(&path).unwrap(), packed("a\nb\n", kind));
    }
}

#[test]
fn padding_is_passed_over_and_damage_is_not() {
    let (folder, (reading, warnings)) = (Folder::new(), observed());
    for kind in KINDS {
        let (one, long) = (packed("a\nb", kind), packed(&numbers(3000, 1), kind));
        for padding in [1, 512, 300_000] {
            let path =
                folder.write("in", [&one[..], &vec![0; padding], &one, &vec![0; padding]].concat());
            assert_eq!(texts(&path, &reading).unwrap(), ["a", "ba", "b"], "{kind}");
        }
        let mut flipped = long.clone();
        flipped[long.len() / 2] ^= 4;
        let (half, nearly) = (&long[..long.len() / 2], &long[..long.len() - 1]);
        for bad in [half, nearly, &flipped, &[&one[..], b"\0\0text\n"].concat()] {
            assert_eq!(
                texts(&folder.write("in", bad), &reading).unwrap_err().kind(),
                ErrorKind::Damaged,
                "{kind}"
            );
        }
    }
    assert_eq!(*warnings.0.lock().unwrap(), [""; 0]);
    assert_eq!(texts(&folder.write("in", "BZh9 is text"), &reading).unwrap(), ["BZh9 is text"]);
    assert!(
        failure(texts(&folder.write("in", b"\x28\xB5\x2F\xFD\0\xB0\x21\0\0a\nb\n"), &reading))
            .contains("limit of 2 GiB")
    );
}

#[test]
fn bgzf_that_is_cut_between_blocks_is_warned_of() {
    let (folder, (reading, warnings)) = (Folder::new(), observed());
    let whole = packed("a\n", "bgz");
    let marker = b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0\x1B\0\x03\0\0\0\0\0\0\0\0\0";
    let cut = whole.strip_suffix(marker).unwrap();
    assert_eq!(texts(&folder.write("in", [&whole, cut].concat()), &reading).unwrap(), ["a", "a"]);
    let [warning] = &warnings.0.lock().unwrap()[..] else { panic!("not one warning") };
    assert!(warning.contains("end marker of BGZF"));
}
