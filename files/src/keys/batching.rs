//! Gathers the records of a chunk into batches, and hands on their keys: as one stream, or with a
//! column of labels to a grouper.

use std::ops::Range;

use minwise::{AnySketch, Items, Sketch};
use minwise_arrow::{Column, Grouper, KeyReader, Value};

use crate::error::Result;
use crate::records::record::Record;
use crate::records::text::lines::{self, is_blank};
use crate::records::views;

/// Keys that are handed on at a time. They stay in the second-level cache.
const RUN: usize = 1 << 13;
/// A longer string is not worth a copy to have it hashed among others.
const SHORT: usize = 64;
/// The most rows that wait to be hashed or grouped together.
const ROWS: usize = 2048;

/// Takes all the keys of an input.
pub trait KeySink {
    fn insert(&mut self, keys: &[u64]);

    /// The sketch that they go into, if there is one to see.
    fn sketch(&self) -> Option<&AnySketch>;
}

/// Where the keys go.
pub enum Consumer<'a> {
    /// All of them, in order.
    Stream(&'a mut dyn KeySink),
    /// Those of each record to the group of its label.
    Groups(&'a mut Grouper),
}

/// Strings laid end to end, which become a column.
struct PackedStrings {
    bytes: Vec<u8>,
    offsets: Vec<i64>,
}

impl PackedStrings {
    fn new() -> Self {
        Self { bytes: Vec::new(), offsets: vec![0] }
    }

    fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    fn push(&mut self, text: &[u8]) {
        self.bytes.extend_from_slice(text);
        self.offsets.push(self.bytes.len() as i64);
    }

    /// Takes the strings out, and leaves room for as many.
    fn take(&mut self) -> Column {
        // Short strings are read 16 bytes at a time.
        self.bytes.extend([0; 16]);
        let mut next = Self::new();
        next.bytes.reserve(self.bytes.len().min(ROWS * SHORT));
        next.offsets.reserve(self.len());
        let Self { bytes, offsets } = std::mem::replace(self, next);
        Column::from_strings(bytes, offsets)
    }
}

/// Takes records or columns in order. [`flush`](Self::flush) hands on what is left.
pub struct Batcher<'a> {
    /// It holds the keys that have not been handed on.
    pub reader: KeyReader,
    consumer: Consumer<'a>,
    /// Whether each record is one string. Those wait in `strings`, to be hashed together.
    takes_lines: bool,
    strings: PackedStrings,
    /// The keys of long strings, and their places among those that wait.
    long: Vec<(usize, u64)>,
    /// For groups: the label of each row, and where its keys start.
    labels: PackedStrings,
    offsets: Vec<usize>,
    codes: Vec<u32>,
}

impl<'a> Batcher<'a> {
    pub fn new(reader: &KeyReader, consumer: Consumer<'a>) -> Result<Self> {
        // Blank lines are dropped as they come, so the reader need not look for them again.
        let takes_lines = reader.items() == Items::Lines;
        let reader =
            if takes_lines { KeyReader::new(Items::Keys, reader.keyer())? } else { reader.clone() };
        let (strings, labels) = (PackedStrings::new(), PackedStrings::new());
        let (long, offsets, codes) = (Vec::new(), vec![0], Vec::new());
        Ok(Self { reader, consumer, takes_lines, strings, long, labels, offsets, codes })
    }

    pub fn has_groups(&self) -> bool {
        matches!(self.consumer, Consumer::Groups(_))
    }

    /// Takes one record, which is in the group `label` if there are groups.
    #[inline]
    pub fn push(&mut self, record: &Record<'_>, label: &[u8]) -> Result<()> {
        let text = record.text();
        // The keys of the strings that wait must come first.
        if self.strings.len() > 0 && record.ready_keys().is_some() {
            self.flush()?;
        }
        match (record.ready_keys(), &mut self.consumer) {
            (Some(&[key]), _) => self.reader.keys.push(key),
            (Some(keys), _) => self.reader.keys.extend_from_slice(keys),
            _ if is_blank(text) => {}
            _ if self.takes_lines && text.len() <= SHORT => self.strings.push(text),
            _ if self.takes_lines => {
                self.long.push((self.strings.len(), self.reader.keyer().key(text)));
                self.strings.push(&[]);
            }
            (_, Consumer::Stream(sink)) => {
                self.reader.stream_value(Value::Bytes(text), &mut |it| sink.insert(it))?
            }
            (_, Consumer::Groups(_)) => self.reader.push(Value::Bytes(text))?,
        }
        if self.has_groups() {
            self.labels.push(label);
            self.offsets.push(self.reader.keys.len() + self.strings.len());
        }
        let rows = self.strings.len().max(self.labels.len());
        if rows >= ROWS || self.reader.keys.len() >= RUN { self.flush() } else { Ok(()) }
    }

    /// Takes the records whose values and labels are these parts of `data`. Nothing may be waiting.
    /// If a value that is not blank cannot be parsed, or is no item, it takes none and is false.
    pub fn push_cells(
        &mut self,
        data: &[u8],
        values: &[Range<u32>],
        labels: &[Range<u32>],
    ) -> Result<bool> {
        let text = |part: &Range<u32>| &data[part.start as usize..part.end as usize];
        let mut texts = Vec::from_iter(values.iter().map(text));
        let has_blanks = texts.iter().any(|text| is_blank(text));
        if self.has_groups() {
            let mut count = 0;
            self.offsets.extend(texts.iter().map(|text| {
                count += usize::from(!has_blanks || !is_blank(text));
                count
            }));
        }
        if has_blanks {
            texts.retain(|text| !is_blank(text));
        }
        if !self.reader.parses_text() {
            self.reader.push_strings(&texts)?;
        } else if self.reader.push_spelled(&texts).is_err() || self.reader.keys.len() != texts.len()
        {
            self.reader.keys.clear();
            self.offsets.truncate(1);
            return Ok(false);
        }
        if self.has_groups() {
            self.insert_by(views_of(data, labels))?;
        }
        self.flush().map(|()| true)
    }

    /// Whether [`push_cells`](Self::push_cells) can take the items.
    pub fn takes_cells(&self) -> bool {
        self.takes_lines || self.reader.parses_text()
    }

    /// The positions of the keys that could change the sketch. `None` if that cannot be told.
    pub fn which_matter(&self, keys: &[u64]) -> Option<Vec<usize>> {
        let Consumer::Stream(sink) = &self.consumer else { return None };
        let sketch = sink.sketch()?;
        let (held, function) = (sketch.hashes()?, sketch.hash_function());
        let limit = match sketch {
            AnySketch::BottomK(it) => held.get(it.k() - 1).copied().unwrap_or(function.range()),
            AnySketch::Scaled(it) => it.threshold(),
            _ => return None,
        };
        let hashes = function.hash_slice(keys).into_iter().enumerate();
        Some(
            hashes
                .filter(|(_, it)| *it < limit && held.binary_search(it).is_err())
                .map(|it| it.0)
                .collect(),
        )
    }

    /// Takes a batch of a columnar file, which `reader` turns into keys.
    pub fn push_columns(
        &mut self,
        reader: &mut KeyReader,
        values: &Column,
        labels: &[Column],
    ) -> Result<()> {
        match &mut self.consumer {
            Consumer::Stream(sink) => reader.stream_elements(values, &mut |it| sink.insert(it))?,
            Consumer::Groups(grouper) => grouper.insert_columns(labels, values, reader)?,
        }
        Ok(())
    }

    /// Takes the keys that a `reader` of columns has held back.
    pub fn finish_columns(&mut self, reader: &mut KeyReader) -> Result<()> {
        if let Consumer::Stream(sink) = &mut self.consumer {
            reader.finish(&mut |it| sink.insert(it))?;
        }
        Ok(())
    }

    /// Takes a chunk of plain text in which each line is one item. There are no groups.
    pub fn push_lines(&mut self, text: &[u8]) -> Result<()> {
        lines::for_each_batch(text, |lines| {
            self.reader.push_strings(lines)?;
            self.flush_if_full()
        })
    }

    /// The same for lines that each spell a value. If one does not, it takes none and is false.
    pub fn push_spelled_lines(&mut self, text: &[u8]) -> bool {
        let before = self.reader.keys.len();
        let is_taken = lines::for_each_batch(text, |lines| self.reader.push_spelled(lines)).is_ok();
        if !is_taken {
            self.reader.keys.truncate(before);
        }
        is_taken
    }

    /// Takes the next piece of a document that is cut into shingles. There are no groups.
    pub fn push_piece(&mut self, text: &[u8]) -> Result<()> {
        text.chunks(2 * RUN).try_for_each(|piece| {
            self.reader.push_piece(piece);
            self.flush_if_full()
        })
    }

    #[inline]
    fn flush_if_full(&mut self) -> Result<()> {
        if self.reader.keys.len() >= RUN { self.flush() } else { Ok(()) }
    }

    /// Hands on all that is held.
    pub fn flush(&mut self) -> Result<()> {
        if self.strings.len() > 0 {
            let (first, strings) = (self.reader.keys.len(), self.strings.take());
            self.reader.push_range(&strings, 0..strings.len())?;
            self.long.drain(..).for_each(|(at, key)| self.reader.keys[first + at] = key);
        }
        match &mut self.consumer {
            Consumer::Stream(sink) if !self.reader.keys.is_empty() => {
                sink.insert(&self.reader.keys)
            }
            Consumer::Groups(_) if self.labels.len() > 0 => {
                let labels = self.labels.take();
                self.insert_by(labels)?;
            }
            _ => {}
        }
        self.reader.keys.clear();
        Ok(())
    }

    /// Gives the keys of each row that is held to the group of its label.
    fn insert_by(&mut self, labels: Column) -> Result<()> {
        if let Consumer::Groups(grouper) = &mut self.consumer {
            self.codes.clear();
            grouper.push_codes(std::slice::from_ref(&labels), 0..labels.len(), &mut self.codes)?;
            grouper.insert_keys(&self.codes, &self.reader.keys, &self.offsets)?;
            self.offsets.truncate(1);
        }
        Ok(())
    }
}

/// A column of these parts of `data`, which has less than 4 GiB.
fn views_of(data: &[u8], parts: &[Range<u32>]) -> Column {
    let mut long = Vec::new();
    let views = Vec::from_iter(parts.iter().map(|part| {
        let (rest, start) = (&data[part.start as usize..], long.len() as u32);
        if part.len() > views::INLINE {
            long.extend_from_slice(&rest[..part.len()]);
        }
        views::view(views::leading(rest) << 32 | part.len() as u128, start)
    }));
    Column::from_views(views, long.into())
}
