//! The keys of values and of columns, as a kind of item says.

use std::ops::Range;

use minwise::{Items, Keyer, Shingler, Sketch, SketchKind, Strings, push_token_keys};

use crate::aligned::{Aligned, RUN, is_blank};
use crate::column::{Column, Layout};
use crate::error::{Error, Result};
use crate::marks::Marks;
use crate::types::Kind;
use crate::values::{Scalar, integer};

/// A long document is shingled this many bytes at a time, so that its keys are never all in memory.
const PIECE: usize = 1 << 14;
/// Fewer rows than this do not repay the fast path's setting up.
const FEWEST: usize = 4;
/// Rows that are lists or documents are read this many at a time.
pub(crate) const LISTS: usize = 64;

type Sink<'a> = dyn FnMut(&[u64]) + 'a;

/// Turns values into keys. A null has none.
///
/// | Items | A value is |
/// | --- | --- |
/// | `keys` | one item of any type, with the key that it has as its own kind |
/// | `ints` | one integer |
/// | `numbers`, `times`, `uuids` | one such value, or text that spells one |
/// | `lines` | one string, and no item if it is blank; or the spelling of any type but an integer |
/// | `tokens:N` | a list, whose elements are keyed as `keys` and then taken N in a row |
/// | any other | a document, which a [`Shingler`] cuts |
///
/// Each call fails for a value of another type, or for a row that is out of range. The keys of the
/// values before it are then in.
#[derive(Clone)]
pub struct KeyReader {
    /// The keys so far, for the caller to take.
    pub keys: Vec<u64>,
    items: Items,
    keyer: Keyer,
    shingler: Option<Shingler>,
    /// For `tokens:N`, that N and the reader of the tokens.
    tokens: Option<(u8, Box<KeyReader>)>,
    aligned: Aligned,
    for_sets: bool,
    marks: Option<Marks>,
}

impl KeyReader {
    /// A reader that has no keys yet.
    ///
    /// # Errors
    ///
    /// If the length of a shingle or k-mer is out of range.
    pub fn new(items: Items, keyer: Keyer) -> minwise::Result<Self> {
        let whole = items.is_typed() || matches!(items, Items::Keys | Items::Lines);
        let tokens = match items {
            Items::Tokens(length @ 1..) if keyer.is_default() => {
                Some((length, Box::new(Self::new(Items::Keys, keyer)?)))
            }
            _ => None,
        };
        let shingler = if whole || tokens.is_some() {
            None
        } else {
            Some(Shingler::with_keyer(items, keyer)?)
        };
        let aligned = Aligned::new(items, keyer);
        Ok(Self {
            keys: Vec::new(),
            items,
            keyer,
            shingler,
            tokens,
            aligned,
            for_sets: false,
            marks: None,
        })
    }

    /// The reader whose keys are for `sketch`: it has its items and its hash function's keyer, and is
    /// [`for_sets`](Self::for_sets) if the sketch ignores order and repeats.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn for_sketch(sketch: &impl Sketch) -> minwise::Result<Self> {
        use SketchKind::{BottomK, MinHash, Scaled, Signature};

        let for_sets = matches!(sketch.kind(), BottomK | Scaled | MinHash | Signature);
        Ok(Self { for_sets, ..Self::new(sketch.items(), sketch.hash_function().keyer())? })
    }

    /// Whether it may leave out repeats and change the order.
    #[doc(hidden)] // It is internal, and may change.
    pub fn is_for_sets(&self) -> bool {
        self.for_sets
    }

    /// For a sink that ignores order and repeats. [`stream`](Self::stream) then gives it each
    /// value of a dictionary once, however many rows name it.
    #[must_use]
    pub fn for_sets(self) -> Self {
        Self { for_sets: true, ..self }
    }

    /// Refuses booleans, floats, decimals and times, for a caller that gives those a meaning of its own.
    #[must_use]
    #[doc(hidden)] // It is internal, and may change.
    pub fn without_typed_values(mut self) -> Self {
        self.aligned.refuses_typed = true;
        self
    }

    /// The kind of item.
    pub fn items(&self) -> Items {
        self.items
    }

    /// How items become keys.
    pub fn keyer(&self) -> Keyer {
        self.keyer
    }

    /// Whether an item is a value that text can only spell, such as an integer.
    #[doc(hidden)] // It is internal, and may change.
    pub fn parses_text(&self) -> bool {
        self.items.is_typed()
    }

    /// If it [`parses_text`](Self::parses_text), the key of the value that `text` spells. Blank text
    /// has none.
    #[inline]
    #[doc(hidden)] // It is internal, and may change.
    pub fn parse(&self, text: &[u8]) -> Result<Option<u64>> {
        match integer(text).filter(|_| self.aligned.takes_ints()) {
            Some(number) => Scalar::Int(number.into()).key(self.keyer),
            None => self.parse_slowly(text),
        }
    }

    fn parse_slowly(&self, text: &[u8]) -> Result<Option<u64>> {
        match Scalar::parse(text, self.items)? {
            // A Theta sketch hashes all `numbers` as doubles, and text has no scale to go by.
            Scalar::Decimal(..) if !self.keyer.is_default() => {
                let float = str::from_utf8(text.trim_ascii()).ok().and_then(|it| it.parse().ok());
                float.map_or(Scalar::Null, Scalar::Float).key(self.keyer)
            }
            value => value.key(self.keyer),
        }
    }

    /// Appends the keys that [`parse`](Self::parse) gives each text.
    #[doc(hidden)] // It is internal, and may change.
    pub fn push_spelled(&mut self, texts: &[&[u8]]) -> Result<()> {
        let first = self.keys.len();
        self.keys.resize(first + texts.len(), 0);
        let mut slots = self.keys[first..].iter_mut().zip(texts);
        if self.aligned.takes_ints()
            && slots.try_for_each(|(key, text)| integer(text).map(|it| *key = it)).is_some()
        {
            return Ok(self.keyer.integers(&mut self.keys[first..])?);
        }
        self.keys.truncate(first);
        texts.iter().try_for_each(|text| self.parse(text).map(|key| self.keys.extend(key)))
    }

    /// If it [`has_documents`](Self::has_documents), appends the keys that the next piece of a
    /// document completes.
    #[doc(hidden)] // It is internal, and may change.
    pub fn push_piece(&mut self, piece: &[u8]) {
        self.shingler.iter_mut().for_each(|it| it.push(piece, &mut self.keys));
    }

    /// Appends the last keys of a document that came in pieces.
    #[doc(hidden)] // It is internal, and may change.
    pub fn end_document(&mut self) {
        self.shingler.iter_mut().for_each(|it| it.finish(&mut self.keys));
    }

    /// Whether each value is a document to be cut up.
    pub fn has_documents(&self) -> bool {
        self.shingler.is_some()
    }

    /// Whether each value is a list of tokens, whose order counts.
    #[doc(hidden)] // It is internal, and may change.
    pub fn has_tokens(&self) -> bool {
        self.tokens.is_some()
    }

    /// Appends the keys of one list, whose elements `fill` pushes into the reader that it is given.
    #[doc(hidden)] // It is internal, and may change.
    pub fn push_list<E>(
        &mut self,
        fill: impl FnOnce(&mut Self) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let Some((length, tokens)) = &mut self.tokens else { return fill(self) };
        tokens.keys.clear();
        fill(tokens).map(|()| push_token_keys(&tokens.keys, *length, &mut self.keys))
    }

    /// Appends the keys of one value.
    #[inline]
    pub fn push<'a>(&mut self, value: impl Into<Scalar<'a>>) -> Result<()> {
        match (value.into(), &mut self.shingler) {
            (Scalar::Null, _) => {}
            (Scalar::Bytes(text), Some(shingler)) => shingler.push_document(text, &mut self.keys),
            (Scalar::Bytes(text), None) if self.aligned.takes_strings() => {
                if self.items == Items::Keys || !is_blank(text) {
                    self.keys.push(self.keyer.key(text));
                }
            }
            (value @ Scalar::Int(_), _) if self.aligned.takes_ints() => {
                self.keys.extend(value.key(self.keyer)?);
            }
            (value, _) => self.keys.extend(self.key_of_other(value)?),
        }
        Ok(())
    }

    fn key_of_other(&self, value: Scalar<'_>) -> Result<Option<u64>> {
        match (value, self.items) {
            _ if self.aligned.refuses_typed && value.kind() != Kind::Uuids => {
                Err(Error::Type(format!("expected int, str or bytes, not {}", value.title())))
            }
            (Scalar::Int(number), Items::Numbers) => Scalar::Float(number as f64).key(self.keyer),
            // No spelling of a UUID is as short as its bytes.
            (Scalar::Bytes(bytes), Items::Uuids) if bytes.len() == 16 => value.key(self.keyer),
            (Scalar::Bytes(text), Items::Numbers | Items::Times | Items::Uuids) => self.parse(text),
            (_, items) if items == Items::Keys || value.kind().items() == Some(items) => {
                value.key(self.keyer)
            }
            (_, Items::Lines) if value.kind() != Kind::Integers => {
                let mut room = Vec::new();
                let text = value.spelled(&mut room);
                Ok((!text.is_empty()).then(|| self.keyer.key(text)))
            }
            _ => Err(self.refusal(value)),
        }
    }

    /// Appends the keys of strings that lie anywhere in memory.
    pub fn push_strings(&mut self, texts: &[&[u8]]) -> Result<()> {
        match self.items {
            Items::Keys => self.push_items(texts),
            Items::Lines => {
                texts.split(|text| is_blank(text)).try_for_each(|some| self.push_items(some))
            }
            _ => texts.iter().try_for_each(|text| self.push(Scalar::Bytes(text))),
        }
    }

    fn push_items(&mut self, texts: &[&[u8]]) -> Result<()> {
        Ok(self.keyer.push_keys(Strings::from_slices(texts), &mut self.keys)?)
    }

    /// Appends the keys of some rows, in order. A list is refused.
    pub fn push_range(&mut self, column: &Column, rows: Range<usize>) -> Result<()> {
        column.check(&rows)?;
        runs(rows, RUN).try_for_each(|mut rows| {
            if rows.len() < FEWEST || !self.aligned.push(column, rows.clone(), &mut self.keys) {
                return rows.try_for_each(|row| self.push(column.scalar(row)?));
            }
            self.aligned.gaps.close(&mut self.keys);
            Ok(())
        })
    }

    /// Appends the keys of each row, and then the number of keys so far to `ends`. A row is one
    /// value, or a list of values.
    pub fn push_rows(
        &mut self,
        column: &Column,
        rows: Range<usize>,
        ends: &mut Vec<usize>,
    ) -> Result<()> {
        column.check(&rows)?;
        if !column.has_lists() {
            return runs(rows, RUN).try_for_each(|rows| {
                self.push_parts(column, rows.clone(), 1..rows.len() + 1, ends)
            });
        }
        if self.has_tokens() {
            return rows.into_iter().try_for_each(|row| {
                let (tokens, range) = column.list(row)?;
                self.push_list(|it| it.push_range(tokens, range))
                    .map(|()| ends.push(self.keys.len()))
            });
        }
        // Lists that follow one another in memory go to the kernel together.
        let (mut items, mut span, mut cuts) = (column, 0..0, Vec::new());
        for row in rows {
            let (from, range) = column.list(row)?;
            if !range.is_empty() {
                if !std::ptr::eq(from, items) || range.start != span.end || span.len() >= RUN {
                    self.push_parts(items, span, cuts.drain(..), ends)?;
                    (items, span) = (from, range.start..range.start);
                }
                span.end = range.end;
            }
            cuts.push(span.len());
        }
        self.push_parts(items, span, cuts.drain(..), ends)
    }

    /// The keys of some rows, in place of any that it holds. `ends` gets what
    /// [`push_rows`](Self::push_rows) gives it, unless each row has exactly one key. It is internal.
    #[doc(hidden)]
    pub fn keys_of_rows<'a>(
        &'a mut self,
        column: &'a Column,
        rows: Range<usize>,
        ends: &mut Vec<usize>,
    ) -> Result<&'a [u64]> {
        column.check(&rows)?;
        self.keys.clear();
        if let Some(keys) = self.keys_in_place(column) {
            return Ok(&keys[rows]);
        }
        let before = ends.len();
        self.push_rows(column, rows.clone(), ends)?;
        if self.keys.len() == rows.len() && !column.has_lists() && !self.has_documents() {
            ends.truncate(before);
        }
        Ok(&self.keys)
    }

    /// The column's own memory, if that is a key for each row.
    fn keys_in_place<'a>(&self, column: &'a Column) -> Option<&'a [u64]> {
        let Layout::Integers(integers) = &column.layout else { return None };
        let are_keys =
            column.nulls.is_none() && self.aligned.takes_ints() && self.keyer.is_default();
        integers.as_keys().filter(|_| are_keys)
    }

    /// Appends the keys of `span`, and an end for each of `cuts`, which count values from its start.
    fn push_parts(
        &mut self,
        column: &Column,
        span: Range<usize>,
        cuts: impl Iterator<Item = usize>,
        ends: &mut Vec<usize>,
    ) -> Result<()> {
        let (mut end, mut done) = (self.keys.len(), 0);
        if span.len() < FEWEST || !self.aligned.push(column, span.clone(), &mut self.keys) {
            for cut in cuts {
                (done..cut).try_for_each(|at| self.push(column.scalar(span.start + at)?))?;
                ends.push(self.keys.len());
                done = cut;
            }
        } else if self.aligned.gaps.is_empty() {
            ends.extend(cuts.map(|cut| end + cut));
        } else {
            ends.extend(cuts.map(|cut| {
                end += (done..cut).filter(|&at| !self.aligned.gaps.has(at)).count();
                done = cut;
                end
            }));
            self.aligned.gaps.close(&mut self.keys);
        }
        Ok(())
    }

    /// Hands the keys of some rows to `sink`, in runs that stay in the cache. Some are held back
    /// until [`finish`](Self::finish). A list is refused, unless it is of tokens.
    pub fn stream(
        &mut self,
        column: &Column,
        rows: Range<usize>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        column.check(&rows)?;
        match &column.layout {
            _ if self.has_tokens() && column.has_lists() => {
                return self.stream_lists(column, rows, sink);
            }
            Layout::Integers(_) => {
                if let Some(keys) = self.keys_in_place(column) {
                    self.drain(sink);
                    sink(&keys[rows]);
                    return Ok(());
                }
            }
            Layout::Runs { ends, first, values } if self.for_sets && !rows.is_empty() => {
                let [from, to] =
                    [rows.start, rows.end - 1].map(|it| ends.run_of(first.saturating_add(it)));
                return self.stream(&values.values, from..to + 1, sink);
            }
            Layout::Coded(indices, dictionary) if self.for_sets => {
                if !self.marks.as_ref().is_some_and(|marks| marks.dictionary.is(dictionary)) {
                    self.stream_marked(sink)?;
                    self.marks = Marks::new(dictionary, column.len());
                }
                if let Some(marks) = &mut self.marks {
                    return marks.mark(indices, column.nulls.as_ref(), rows);
                }
            }
            _ => {}
        }
        if self.has_documents() {
            return rows
                .into_iter()
                .try_for_each(|row| self.stream_value(column.scalar(row)?, sink));
        }
        runs(rows, RUN).try_for_each(|rows| {
            self.push_range(column, rows)?;
            self.drain_if_full(sink);
            Ok(())
        })
    }

    /// [`stream`](Self::stream) for a whole column, in which a list gives each of its elements.
    pub fn stream_elements(&mut self, column: &Column, sink: &mut Sink<'_>) -> Result<()> {
        if !column.has_lists() {
            return self.stream(column, 0..column.len(), sink);
        }
        self.stream_lists(column, 0..column.len(), sink)
    }

    fn stream_lists(
        &mut self,
        column: &Column,
        rows: Range<usize>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let mut ends = Vec::new();
        runs(rows, LISTS).try_for_each(|rows| {
            ends.clear();
            self.push_rows(column, rows, &mut ends).map(|()| self.drain_if_full(sink))
        })
    }

    /// [`stream`](Self::stream) for one value, which may be a document of any length.
    pub fn stream_value<'a>(
        &mut self,
        value: impl Into<Scalar<'a>>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let mut value = value.into();
        while let (Scalar::Bytes(text), Some(shingler)) = (value, &mut self.shingler)
            && let Some((piece, rest)) = text.split_at_checked(PIECE)
        {
            shingler.push(piece, &mut self.keys);
            self.drain(sink);
            value = Scalar::Bytes(rest);
        }
        self.push(value)?;
        self.drain_if_full(sink);
        Ok(())
    }

    /// Hands every key that is left to `sink`.
    pub fn finish(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        let marked = self.stream_marked(sink);
        self.drain(sink);
        marked
    }

    fn stream_marked(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        // The values may be a dictionary in turn, and leave marks of their own.
        while let Some(marks) = self.marks.take() {
            marks.runs().try_for_each(|run| self.stream(&marks.dictionary.values, run, sink))?;
        }
        Ok(())
    }

    fn drain_if_full(&mut self, sink: &mut Sink<'_>) {
        if self.keys.len() >= RUN {
            self.drain(sink);
        }
    }

    fn drain(&mut self, sink: &mut Sink<'_>) {
        if !self.keys.is_empty() {
            sink(&self.keys);
            self.keys.clear();
        }
    }

    #[cold]
    fn refusal(&self, value: Scalar<'_>) -> Error {
        let wanted = match self.items {
            Items::Ints => "int",
            Items::Numbers => "numbers",
            Items::Times => "dates, times and durations",
            Items::Uuids => "UUIDs",
            Items::Tokens(_) => "lists of tokens",
            _ => "str or bytes",
        };
        Error::Type(format!("items=\"{}\" takes {wanted}, not {}", self.items, value.title()))
    }
}

pub(crate) fn runs(rows: Range<usize>, most: usize) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(most).map(move |start| start..rows.end.min(start + most))
}
