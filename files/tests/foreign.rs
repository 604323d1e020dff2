//! Other tools' files: round trips, refusals, and damage. The tools themselves judge the bytes in
//! python/tests/test_compat_*.py.

use std::io::Write;

use minwise::compat::{self, Theta};
use minwise::{AnySketch, BottomK, Items, PolyHash, Scaled, Sketch};
use minwise_files::ErrorKind;
use minwise_files::foreign::{Choice, Entry, Format, MEMORY_FACTOR, read, write};

fn filled(name: &str, sketch: impl Into<AnySketch>, length: u8, count: u64) -> Entry {
    let mut sketch = sketch.into().with_items(Items::Kmers(length)).unwrap();
    sketch.extend(0..count);
    Entry::new(name, sketch)
}

fn theta(k: usize, count: u64) -> Entry {
    let mut sketch = Theta::new(k).unwrap();
    sketch.extend(0..count);
    Entry::new("", sketch)
}

fn mash(name: &str, seed: u32, length: u8, count: u64) -> Entry {
    let mut entry =
        filled(name, BottomK::new(5, &compat::mash(seed, length)).unwrap(), length, count);
    (entry.comment, entry.length) = ("a \"comment\"\n".into(), 1 << 40);
    entry.abundances = (count > 0).then(|| Vec::from_iter(1..=count.min(5)));
    entry
}

fn sourmash(name: &str, scale: u64, length: u8) -> Entry {
    let mut entry = filled(name, Scaled::new(scale, &compat::sourmash(42)).unwrap(), length, 9);
    entry.filename = "é,\"\t.fa".into();
    entry.abundances = entry.sketch.hashes().map(|hashes| vec![3; hashes.len()]);
    entry
}

fn files() -> Vec<(Format, Vec<Entry>)> {
    let mut files = Vec::new();
    for format in [Format::Theta3, Format::Theta4] {
        files.extend([0, 1, 2, 9].map(|count| (format, vec![theta(4096, count)])));
    }
    for (seed, length) in [(42, 21), (7, 16), (42, 17)] {
        let entries = [("a", 9), ("", 0), ("é", 2)].map(|it| mash(it.0, seed, length, it.1));
        files.push((Format::Msh, entries.into()));
    }
    let by_number = filled("n", BottomK::new(4, &compat::sourmash(7)).unwrap(), 51, 9);
    for format in [Format::Sig, Format::SigGz, Format::SigZip] {
        files
            .push((format, vec![sourmash("a\"", 1, 31), sourmash("", 3, 31), sourmash("", 3, 31)]));
        files.push((format, vec![by_number.clone()]));
    }
    files
}

fn refusal(bytes: &[u8]) -> String {
    read(bytes, &Choice::default()).unwrap_err().to_string()
}

/// Reads `bytes`, and holds the memory to the stated bound.
fn read_within_bounds(bytes: &[u8], unpacked: usize) -> minwise_files::Result<Vec<Entry>> {
    let mut outcome = Ok(Vec::new());
    let used = allocation_counter::measure(|| outcome = read(bytes, &Choice::default()));
    assert!(used.bytes_max as usize <= MEMORY_FACTOR * unpacked + (1 << 20), "{used:?}");
    outcome
}

#[test]
fn what_is_written_opens_whole_at_any_alignment() {
    for (format, entries) in files() {
        let bytes = [vec![0], write(format, &entries).unwrap()].concat();
        assert_eq!(read(&bytes[1..], &Choice::default()).unwrap(), entries, "{format:?}");
    }
}

#[test]
fn a_signature_may_have_been_saved_by_windows() {
    let entries = [sourmash("é", 1, 31)];
    let text = String::from_utf8(write(Format::Sig, &entries).unwrap()).unwrap();
    let marked = format!("\u{feff}{text}\r\n");
    for bytes in [marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), marked.into_bytes()] {
        assert_eq!(read(&bytes, &Choice::default()).unwrap(), entries);
    }
}

#[test]
fn merged_entries_add_their_lengths_and_abundances() {
    let mut both = mash("a", 42, 21, 3);
    both.merge(&mash("b", 42, 21, 3)).unwrap();
    assert_eq!((&*both.name, both.length), ("a", 1 << 41));
    let smaller = both.sketch.clone().cut_to(2).unwrap();
    let mut cut = both.cut_to(smaller);
    assert_eq!(cut.abundances, Some(vec![2, 4]));
    cut.merge(&Entry::new("", cut.sketch.clone())).unwrap();
    assert_eq!((cut.length, cut.abundances), (0, None));
}

#[test]
fn a_loaded_theta_sketch_goes_on_as_if_never_stored() {
    let mut choice = Choice::default();
    choice.k = Some(300);
    for format in [Format::Theta3, Format::Theta4] {
        let bytes = write(format, &[theta(300, 5000)]).unwrap();
        let mut loaded = read(&bytes, &choice).unwrap();
        loaded[0].sketch.extend(4000..9000);
        assert_eq!(loaded, [theta(300, 9000)]);
    }
}

#[test]
fn a_truncated_file_is_refused_and_a_damaged_one_never_panics() {
    for (format, entries) in files() {
        let bytes = write(format, &entries).unwrap();
        for at in 0..bytes.len() {
            assert!(read_within_bounds(&bytes[..at], at).is_err(), "{format:?} cut at {at}");
            for flipped in [0x01, 0xf0] {
                let mut damaged = bytes.clone();
                damaged[at] ^= flipped;
                _ = read_within_bounds(&damaged, bytes.len());
            }
        }
    }
}

#[test]
fn files_made_to_be_large_stay_within_the_bound() {
    // A million hashes, a bit each.
    let dense = [&[1, 4, 3, 1, 3, 0x1a, 0xcc, 0x93, 0, 0, 0x10][..], &[0xff; 1 << 17]].concat();
    let loaded = read_within_bounds(&dense, dense.len()).unwrap();
    assert_eq!(loaded[0].sketch.hashes().unwrap().len(), 1 << 20);

    let sketch = r#"{"ksize":1,"seed":0,"mins":[],"molecule":"dna","num":1}"#;
    let named = |name: usize| {
        let (name, sketches) = ("n".repeat(name), vec![sketch; 2000].join(","));
        format!(r#"[{{"name":"{name}","signatures":[{sketches}]}}]"#).into_bytes()
    };
    assert_eq!(read_within_bounds(&named(3000), named(3000).len()).unwrap().len(), 2000);
    let error = read_within_bounds(&named(100_000), named(100_000).len()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);

    let mut bomb = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    bomb.write_all(&vec![b' '; 3 << 20]).unwrap();
    assert!(refusal(&bomb.finish().unwrap()).contains("unpacks to more than 64 times"));
}

#[test]
fn signatures_that_repeat_one_another_may_unpack_further() {
    let packed = |text: &[u8]| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        packer.write_all(text).unwrap();
        packer.finish().unwrap()
    };
    let first = filled("", BottomK::new(200, &compat::sourmash(42)).unwrap(), 31, 999);
    let entries =
        Vec::from_iter((0..1500).map(|at| Entry::new(format!("{at}"), first.sketch.clone())));
    let text = write(Format::Sig, &entries).unwrap();
    assert!(text.len() > 64 * packed(&text).len() + (1 << 20));
    assert_eq!(read(&packed(&text), &Choice::default()).unwrap(), entries);

    let endless = format!(r#"[{{"signatures":[{{"mins":[{}"#, "1,".repeat(2 << 20));
    assert!(refusal(&packed(endless.as_bytes())).contains("more than 64 times"));
    assert!(refusal(&packed(&br#""mins""#.repeat(2 << 20))).contains("more than 256 times"));
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let changed = |format, entry, at: usize, byte| {
        let mut bytes = write(format, &[entry]).unwrap();
        bytes[at] = byte;
        refusal(&bytes)
    };
    for (at, byte, cause) in [
        (1, 2, "version 2"),
        (2, 2, "update sketch"),
        (2, 7, "HLL"),
        (6, 0, "seed 9001"),
        (11, 0x7f, "past the limit"),
        (23, 0x7f, "must rise"),
    ] {
        let message = changed(Format::Theta3, theta(8, 5), at, byte);
        assert!(message.contains(cause), "{message}");
    }
    assert!(changed(Format::Msh, mash("a", 42, 21, 9), 16, 200).contains("k-mers of 200 bases"));

    let text = String::from_utf8(write(Format::Sig, &[sourmash("a", 1, 31)]).unwrap()).unwrap();
    for (from, to, cause) in [
        ("DNA", "dayhoff", "molecule \"dayhoff\""),
        ("0.murmur64", "1.other", "hash function \"1.other\""),
        ("\"mins\":[", "\"mins\":[1,", "not as many"),
        ("\"ksize\":31", "\"ksize\":21", "md5sum"),
    ] {
        let message = refusal(text.replace(from, to).as_bytes());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_choice_picks_among_the_sketches_of_a_signature() {
    let by_number = filled("n", BottomK::new(4, &compat::sourmash(42)).unwrap(), 31, 9);
    let entries = [sourmash("a", 2, 21), sourmash("a", 2, 31), by_number];
    let bytes = write(Format::SigZip, &entries).unwrap();
    assert_eq!(refusal(&bytes), "it has kmers:21, kmers:31: choose with --items");
    let mut choice = Choice::default();
    let mut with = |length, scaled| {
        (choice.items, choice.scaled) = (Some(Items::Kmers(length)), scaled);
        read(&bytes, &choice).map_err(|error| error.to_string())
    };
    assert_eq!(with(21, None).unwrap(), entries[..1]);
    assert_eq!(with(31, Some(false)).unwrap(), entries[2..]);
    assert!(with(31, None).unwrap_err().contains("by number and scaled"));
    assert!(with(51, None).unwrap_err().contains("no kmers:51"));
}

#[test]
fn no_format_takes_the_hashes_of_another_function() {
    let ours = filled("a", BottomK::new(4, &PolyHash::new(42)).unwrap(), 21, 9);
    let short = filled("a", BottomK::new(4, &compat::sourmash(42)).unwrap(), 15, 9);
    for (format, entries, names) in [
        (Format::Theta3, vec![ours.clone()], ["theta", "polynomial"]),
        (Format::Msh, vec![ours.clone()], ["mash", "polynomial"]),
        (Format::Msh, vec![mash("b", 42, 21, 9), ours.clone()], ["mash", "polynomial"]),
        (Format::Msh, vec![mash("b", 42, 21, 9), mash("c", 7, 21, 9)], ["42", "7"]),
        (Format::Msh, vec![short], ["mash-32", "sourmash"]),
        (Format::Sig, vec![mash("b", 42, 15, 9)], ["sourmash", "mash-32"]),
        (Format::SigZip, vec![ours], ["sourmash", "polynomial"]),
    ] {
        let message = write(format, &entries).unwrap_err().to_string();
        assert!(names.iter().all(|name| message.contains(name)), "{message}");
    }
}
