//! Reading and writing as a deduplicator would, in a folder of its own.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use minwise::Items;
use minwise_files::{
    Input, Observer, Opened, Reading, RecordWriter, Replay, Result, Source, Value, ValueKind,
};

pub const COLUMNS: [(&str, ValueKind); 3] =
    [("n", ValueKind::Int), ("keep", ValueKind::Bool), ("of", ValueKind::Text)];

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }
}

#[derive(Default)]
pub struct Warnings(pub Mutex<Vec<String>>);

impl Observer for Warnings {
    fn warning(&self, text: &str) {
        self.0.lock().unwrap().push(text.to_owned());
    }
}

/// Default options, and what they warn of.
pub fn observed() -> (Reading, Arc<Warnings>) {
    let warnings = Arc::new(Warnings::default());
    (Reading::default().observed_by(warnings.clone()), warnings)
}

pub fn columns(names: &[&str]) -> Reading {
    let mut reading = Reading::default();
    reading.columns = names.iter().map(|it| it.to_string()).collect();
    reading
}

pub fn open(path: &Path, reading: &Reading, items: Items) -> Result<(Input, Replay)> {
    let source = Source::of_each(&[path.to_owned()], reading)?.remove(0).remove(0);
    match source.open_twice(reading, Some(items), path.parent().unwrap())? {
        (Opened::Raw(input), replay) => Ok((*input, replay)),
        _ => panic!("{path:?} is taken for a sketch"),
    }
}

#[derive(Debug, PartialEq)]
pub struct Seen {
    pub line: u64,
    pub text: String,
    pub label: Option<String>,
    pub keys: Vec<u64>,
}

pub fn records_of(input: Input, items: Items) -> Result<Vec<Seen>> {
    let (mut all, text) = (Vec::new(), |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned());
    for chunk in input.records(items)? {
        chunk?.for_each_record(|record| {
            let mut keys = Vec::new();
            record.push_keys(&mut keys);
            all.push(Seen {
                line: record.line(),
                text: text(record.text()),
                label: record.label().map(text),
                keys,
            });
            Ok(())
        })?;
    }
    Ok(all)
}

pub fn records(path: &Path, reading: &Reading, items: Items) -> Result<Vec<Seen>> {
    records_of(open(path, reading, items)?.0, items)
}

pub fn texts(path: &Path, reading: &Reading) -> Result<Vec<String>> {
    Ok(records(path, reading, Items::Lines)?.into_iter().map(|it| it.text).collect())
}

/// The keys of the input as one set, in order.
pub fn keys(path: &Path, reading: &Reading, items: Items) -> Result<Vec<u64>> {
    let mut all = Vec::new();
    open(path, reading, items)?.0.for_each_keys(items, |keys| all.extend(keys))?;
    Ok(all)
}

/// Writes the first record of each text.
pub fn dedup(
    inputs: &[&Path],
    reading: &Reading,
    items: Items,
    mut writer: RecordWriter,
) -> Result<()> {
    let mut known = HashSet::new();
    for path in inputs {
        let (input, replay) = open(path, reading, items)?;
        writer.admit(&input)?;
        let mut all = records_of(input, items)?.into_iter();
        writer.keep(&replay, items, || {
            Ok(known.insert(all.next().expect("it asks of too many").text))
        })?;
        assert_eq!(all.next(), None, "it asks of too few");
    }
    writer.finish()
}

/// Gives each record its number from 0, whether that is even, and a text if it is odd.
pub fn annotate(path: &Path, reading: &Reading, out: &Path) -> Result<()> {
    let (input, replay) = open(path, reading, Items::Lines)?;
    let (mut numbers, mut writer) =
        (0..records_of(input, Items::Lines)?.len() as u64, RecordWriter::mirror(out)?);
    writer.annotate(&replay, Items::Lines, &COLUMNS, |row| {
        let number = numbers.next().expect("it asks of too many");
        let text = if number % 2 == 0 { Value::Null } else { Value::Text("é,\t\"x".into()) };
        row.extend([Value::Int(number), Value::Bool(number % 2 == 0), text]);
        Ok(())
    })?;
    writer.finish()
}

/// The message of a failure.
#[track_caller]
pub fn failure<T>(outcome: Result<T>) -> String {
    outcome.err().expect("it did not fail").to_string()
}
