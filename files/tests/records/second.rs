//! The second reading, and what others hear of the first.

use std::fs::{self, File};

use minwise::Items;
use minwise_files::{ErrorKind, Reading, RecordWriter, Source};

use crate::common::{Folder, observed, open, records_of};

#[test]
fn an_input_that_has_changed_is_an_error_and_nothing_is_written() {
    for change in ["longer", "same size and time", "gone"] {
        let folder = Folder::new();
        let (path, out) = (folder.write("in", "a\nb\n"), folder.write("out", "precious"));
        let (input, replay) = open(&path, &Reading::default(), Items::Lines).unwrap();
        records_of(input, Items::Lines).unwrap();
        let time = fs::metadata(&path).unwrap().modified().unwrap();
        match change {
            "gone" => fs::remove_file(&path).unwrap(),
            "longer" => fs::write(&path, "a\nb\nc\n").unwrap(),
            _ => {
                fs::write(&path, "a\nc\n").unwrap();
                File::options().write(true).open(&path).unwrap().set_modified(time).unwrap();
            }
        }
        let mut writer = RecordWriter::create(&out).unwrap();
        assert_eq!(
            writer.keep(&replay, Items::Lines, || Ok(true)).unwrap_err().kind(),
            ErrorKind::Changed
        );
        assert!(writer.finish().is_err());
        assert_eq!(replay.copy_to(&mut Vec::new(), "").unwrap_err().kind(), ErrorKind::Changed);
        assert_eq!(fs::read(&out).unwrap(), b"precious", "{change}");
        assert!(fs::read_dir(folder.path("")).unwrap().count() <= 2);
    }
}

#[test]
fn skipped_records_are_named_in_order_whichever_chunk_is_read_first() {
    let (folder, (mut reading, warnings)) = (Folder::new(), observed());
    reading.skip_bad = true;
    let path = folder.write("in", format!("x\n{}", "12345678\n".repeat(9999)).repeat(12));
    let chunks =
        Vec::from_iter(open(&path, &reading, Items::Ints).unwrap().0.records(Items::Ints).unwrap());
    assert!(chunks.len() > 5);
    chunks.into_iter().rev().for_each(|chunk| chunk.unwrap().for_each_record(|_| Ok(())).unwrap());
    let expected = (0..10).map(|n| {
        format!(
            "skipped {}, line {}: \"x\" is not an integer of 64 bits",
            path.display(),
            10_000 * n + 1
        )
    });
    assert_eq!((warnings.0.lock().unwrap().clone(), reading.skipped()), (expected.collect(), 12));
}

#[test]
fn a_data_set_is_listed_without_its_markers() {
    let folder = Folder::new();
    ["set/day=1", "set/_temporary", "site"]
        .iter()
        .for_each(|it| fs::create_dir_all(folder.path(it)).unwrap());
    for name in [
        "day=1/a.parquet",
        "day=1/.a.parquet.crc",
        "_SUCCESS",
        "_metadata",
        "_committed_7",
        "_temporary/b.parquet",
        "README.md",
    ] {
        folder.write(&format!("set/{name}"), "");
    }
    ["site/README.md", "site/_index.md"].iter().for_each(|name| drop(folder.write(name, "")));
    let paths = ["set", "site", "site/_index.md"].map(|it| folder.path(it));
    let listed = Source::of_each(&paths, &Reading::default()).unwrap().concat();
    let listed =
        Vec::from_iter(listed.iter().map(|it| it.relative().to_str().unwrap().replace('\\', "/")));
    assert_eq!(listed, ["day=1/a.parquet", "README.md", "_index.md", "_index.md"]);
}
