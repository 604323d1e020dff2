//! Batches of rows as chunks, and their rows as records or keys.

use std::sync::Arc;

use arrow_array::RecordBatch;
use minwise::Items;

use super::file::{BATCH_BYTES, ColumnarFile, Parquet, Storage};
use super::flat::{ChunkReader, FlatBatches};
use super::guard::decoding;
use super::ipc::Batches;
use super::select::Selection;
use crate::arrow::{self, Column, KeyReader, Kind, Scalar, push_label};
use crate::error::{Error, ErrorKind, Result};
use crate::input::content::ValueType;
use crate::input::format::Format;
use crate::keys::batching::Batcher;
use crate::message::{Message, message};
use crate::records::bad_records::{BadRecords, InputContext};
use crate::records::record::Record;
use crate::records::text::piece::Joined;

/// A row group of up to this many bytes is one chunk, and is decoded by whoever reads that.
const SMALL_GROUP: usize = 4 * BATCH_BYTES;

/// A dictionary's entries are hashed this many at a time.
const ENTRIES: usize = 1 << 12;

/// What the chunks of a file share.
struct Shared {
    context: InputContext,
    selection: Selection,
    parquet: Option<Parquet>,
    /// If the one column is of a type that has these items as it is. Other rows go by their text.
    reader: Option<KeyReader>,
}

pub struct RowChunks {
    shared: Arc<Shared>,
    /// Whether each row group is a chunk, whatever its size.
    by_group: bool,
    batches: Option<Batches>,
    /// What is left of a large batch, and the bytes of each of its rows.
    held: Option<(RecordBatch, usize)>,
    group: usize,
    index: u64,
    row: u64,
}

pub struct RowChunk {
    shared: Arc<Shared>,
    pub index: u64,
    pub bytes: usize,
    /// The number of its first row, from 1.
    row: u64,
    rows: Rows,
}

enum Rows {
    Batch(RecordBatch),
    Group(usize),
}

impl RowChunks {
    /// With `streams`, whoever takes a chunk holds only some of its keys at a time.
    pub fn new(store: ColumnarFile, context: InputContext, streams: bool) -> Result<Self> {
        let (ColumnarFile { selection, storage, .. }, items) = (store, context.reader.items());
        let mut reader = None;
        if let [only] = selection.values() {
            let is_binary =
                matches!(selection.value_type(), ValueType::Binary | ValueType::SixteenBytes);
            let fits = match (only.holds.kind, items) {
                (Kind::Nulls, _)
                | (_, Items::Keys | Items::Tokens(_))
                | (Kind::Integers, Items::Numbers) => true,
                // Text that must be parsed goes row by row, so that a bad row can be skipped.
                (Kind::Strings, Items::Uuids) if is_binary => true,
                (Kind::Strings, _) => !items.is_typed() || only.holds.lists && items != Items::Ints,
                (kind, Items::Lines) => kind != Kind::Integers,
                (kind, _) => kind.items() == Some(items),
            };
            if only.holds.lists && !fits {
                let own = only.holds.kind.items().unwrap_or(Items::Lines);
                let cause = message!(
                    "the lists of column {} cannot be read as {}; give <items={}>",
                    format_args!("{:?}", only.name),
                    items,
                    own
                );
                return Err(Error::worded(ErrorKind::Unreadable, cause).at(&context.name));
            }
            reader = fits.then(|| context.reader.clone());
            if only.holds.kind == Kind::Uuids
                && items == Items::Lines
                && !context.reading.spells_uuids
            {
                let bytes = KeyReader::new(Items::Keys, context.reading.keyer)?;
                reader = Some(if context.reader.is_for_sets() { bytes.for_sets() } else { bytes });
            }
        }
        let (parquet, batches) = match storage {
            Storage::Parquet(parquet) => (Some(parquet), None),
            Storage::Ipc(ipc) => (
                None,
                Some(
                    ipc.batches(Some(selection.roots()), &context.reading)
                        .map_err(|it| it.at(&context.name))?,
                ),
            ),
        };
        // Only cutting documents up is enough work to share a row group among threads.
        let is_light = !context.reader.has_documents() || rayon::current_num_threads() == 1;
        let has_enough = |it: &Parquet| is_light || it.groups() >= 2 * rayon::current_num_threads();
        let by_group = streams && parquet.as_ref().is_some_and(has_enough);
        let shared = Arc::new(Shared { context, selection, parquet, reader });
        Ok(Self { shared, by_group, batches, held: None, group: 0, index: 0, row: 1 })
    }

    pub fn next(&mut self) -> Result<Option<RowChunk>> {
        let shared = Arc::clone(&self.shared);
        let (rows, count, bytes) = loop {
            if let Some((batch, each)) = self.held.take() {
                let (all, count) =
                    (batch.num_rows(), batch.num_rows().min(2 * BATCH_BYTES / each + 1));
                self.held = (count < all).then(|| (batch.slice(count, all - count), each));
                break (Rows::Batch(batch.slice(0, count)), count as u64, count * each);
            }
            if let Some(batches) = &mut self.batches {
                match shared.next_batch(batches)? {
                    Some(batch) if batch.num_rows() == 0 => {}
                    Some(batch) => {
                        let bytes = batch
                            .columns()
                            .iter()
                            .map(|it| it.to_data().get_slice_memory_size().unwrap_or(0));
                        let each = bytes.sum::<usize>() / batch.num_rows();
                        self.held = Some((batch, each.max(16)));
                    }
                    None => self.batches = None,
                }
                continue;
            }
            let group = self.group;
            let Some(parquet) = shared.parquet.as_ref().filter(|it| group < it.groups()) else {
                return Ok(None);
            };
            self.group += 1;
            let (count, bytes) = parquet.size_of(group, &shared.selection);
            if self.by_group || bytes <= SMALL_GROUP && count <= 1 << 12 {
                break (Rows::Group(group), count, bytes);
            }
            self.batches = Some(
                parquet
                    .batches(group, &shared.selection)
                    .map_err(|it| it.at(&shared.context.name))?,
            );
        };
        let chunk = RowChunk { shared, index: self.index, bytes, row: self.row, rows };
        (self.index, self.row) = (self.index + 1, self.row.saturating_add(count));
        Ok(Some(chunk))
    }
}

impl Shared {
    fn format(&self) -> Format {
        if self.parquet.is_some() { Format::Parquet } else { Format::Arrow }
    }

    fn next_batch(&self, batches: &mut Batches) -> Result<Option<RecordBatch>> {
        let batch = self.decode(|| batches.next().transpose())?;
        self.advance(batch.as_ref().map_or(0, RecordBatch::num_rows));
        Ok(batch)
    }

    /// Runs a step of decoding, unless the work has been cancelled.
    fn decode<T, E: std::error::Error + 'static>(
        &self,
        step: impl FnOnce() -> Result<T, E>,
    ) -> Result<T> {
        self.context.reading.check_cancelled()?;
        decoding(self.format(), step).map_err(|it| it.at(&self.context.name))
    }

    fn advance(&self, rows: usize) {
        self.parquet.iter().for_each(|it| it.advance(rows, &self.context.reading));
    }

    /// Takes the dictionary-coded pages that start a column, if the keys are for a sketch that can
    /// tell which entries matter to it. Returns the number of their rows.
    fn sift_dictionary(
        &self,
        column: &mut ChunkReader,
        reader: &KeyReader,
        batcher: &mut Batcher<'_>,
    ) -> Result<usize> {
        if !reader.is_for_sets() || reader.has_documents() || batcher.has_groups() {
            return Ok(0);
        }
        let Some(entries) = self.decode(|| column.dictionary_ahead())? else { return Ok(0) };
        // Each entry that matters, with its key.
        let (mut reader, mut ends, mut wanted) = (reader.clone(), Vec::new(), Vec::new());
        let mut unseen = vec![false; entries.len()];
        for first in (0..entries.len()).step_by(ENTRIES) {
            reader.keys.clear();
            ends.clear();
            reader.push_rows(entries, first..entries.len().min(first + ENTRIES), &mut ends)?;
            let Some(matter) = batcher.which_matter(&reader.keys) else { return Ok(0) };
            for at in matter {
                let entry = first + ends.partition_point(|&end| end <= at);
                unseen[entry] = true;
                wanted.push((entry, reader.keys[at]));
            }
        }
        let rows = self.decode(|| column.find_entries(&mut unseen))?;
        batcher.reader.keys.extend(wanted.iter().filter(|it| !unseen[it.0]).map(|it| it.1));
        self.advance(rows);
        Ok(rows)
    }

    fn columns(&self, batch: &RecordBatch) -> Result<Vec<Column>> {
        let arrays = decoding(self.format(), || {
            self.selection.take(batch, self.parquet.is_some(), &self.context.reading)
        });
        let mut arrays = arrays.map_err(|it| it.at(&self.context.name))?.into_iter();
        let each = self.selection.all.iter().filter_map(|it| match &it.of_folder {
            Some(value) => Some(Ok(Column::repeated(value, batch.num_rows()))),
            None => arrays.next().map(|(field, array)| Column::new(field, &array.to_data())),
        });
        each.collect::<Result<_, _>>().map_err(|it| self.failed(it))
    }

    fn failed(&self, error: arrow::Error) -> Error {
        Error::from(error).at(&self.context.name)
    }
}

impl RowChunk {
    pub fn context(&self) -> &InputContext {
        &self.shared.context
    }

    /// Its batches straight from their pages, if it is a row group whose columns allow that.
    fn flat_batches(&self) -> Result<Option<FlatBatches>> {
        let shared = &*self.shared;
        match (&self.rows, &shared.parquet) {
            (&Rows::Group(group), Some(parquet)) => {
                shared.decode(|| FlatBatches::new(parquet, group, &shared.selection))
            }
            _ => Ok(None),
        }
    }

    /// Visits the selected columns of each batch, with the number of its first row.
    fn for_each_batch(
        &self,
        flat: Option<FlatBatches>,
        mut visit: impl FnMut(&[Column], u64) -> Result<()>,
    ) -> Result<()> {
        let (shared, mut row) = (&*self.shared, self.row);
        if let Some(mut batches) = flat {
            while let Some(columns) = shared.decode(|| batches.next())? {
                visit(&columns, row)?;
                shared.advance(columns[0].len());
                row += columns[0].len() as u64;
            }
            return Ok(());
        }
        let (parquet, group) = match (&self.rows, &shared.parquet) {
            (Rows::Batch(batch), _) => return visit(&shared.columns(batch)?, self.row),
            (&Rows::Group(group), parquet) => {
                (parquet.as_ref().expect("only Parquet has row groups"), group)
            }
        };
        let mut batches =
            parquet.batches(group, &shared.selection).map_err(|it| it.at(&shared.context.name))?;
        while let Some(batch) = shared.next_batch(&mut batches)? {
            visit(&shared.columns(&batch)?, row)?;
            row += batch.num_rows() as u64;
        }
        Ok(())
    }

    pub fn for_each_record(
        &self,
        visit: &mut dyn FnMut(&mut Record<'_>) -> Result<()>,
    ) -> Result<()> {
        let shared @ Shared { context, selection, .. } = &*self.shared;
        let (items, values) = (context.reader.items(), selection.values());
        // The keys of a string wait until they are asked for.
        let is_eager = values[0].holds.lists || items == Items::Keys || items.is_typed();
        let (mut reader, mut of_text) =
            (shared.reader.clone().filter(|_| is_eager), context.reader.clone());
        let (mut digits, mut label_digits, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        let (mut joined, mut skips) =
            (Joined::default(), BadRecords::new(context, self.index, "row"));
        let mut combined = Vec::new();
        let spells_uuids = context.reading.spells_uuids || items == Items::Uuids;
        joined.trims = items == Items::Folded;
        self.for_each_batch(self.flat_batches()?, |columns, first| {
            let failed = |error| shared.failed(error);
            if let Some(reader) = &mut reader {
                reader.keys.clear();
                ends.clear();
                ends.push(0);
                reader.push_rows(&columns[0], 0..columns[0].len(), &mut ends).map_err(failed)?;
            }
            for (at, row) in (0..columns[0].len()).zip(first..) {
                let label = match &columns[values.len()..] {
                    [] => None,
                    [only] => Some(only.scalar(at).map_err(failed)?.spelled(&mut label_digits)),
                    several => {
                        combined.clear();
                        for (place, column) in several.iter().enumerate() {
                            let label =
                                column.scalar(at).map_err(failed)?.spelled(&mut label_digits);
                            push_label(&mut combined, place == 0, label);
                        }
                        Some(&combined[..])
                    }
                };
                let text = match &columns[..values.len()] {
                    _ if values[0].holds.lists => &[],
                    [only] => text_of(only, at, spells_uuids, &mut digits).map_err(failed)?,
                    several => {
                        joined.clear();
                        for column in several {
                            joined.push(
                                text_of(column, at, spells_uuids, &mut digits).map_err(failed)?,
                            );
                        }
                        joined.text()
                    }
                };
                if let Some(reader) = &reader {
                    visit(&mut Record::of_keys(
                        row,
                        text,
                        label,
                        &reader.keys[ends[at]..ends[at + 1]],
                    ))?;
                } else if of_text.parses_text() {
                    match of_text.parse(text) {
                        Ok(key) => visit(&mut Record::of_keys(row, text, label, key.as_slice()))?,
                        Err(cause) => skips.add(row, Message::plain(cause))?,
                    }
                } else {
                    visit(&mut Record::of_text(row, text, label, &mut of_text))?;
                }
            }
            Ok(())
        })
    }

    /// Gives `batcher` the rows in order. Returns whether there was one.
    pub fn keys(&self, batcher: &mut Batcher<'_>) -> Result<bool> {
        let Some(mut reader) = self.shared.reader.clone() else {
            let mut has_content = false;
            self.for_each_record(&mut |it| {
                has_content = has_content || !it.is_blank();
                batcher.push(it, it.label().unwrap_or_default())
            })?;
            return Ok(has_content);
        };
        let (mut flat, mut has_rows) = (self.flat_batches()?, false);
        if let Some(column) = flat.as_mut().and_then(FlatBatches::only_column) {
            has_rows = self.shared.sift_dictionary(column, &reader, batcher)? > 0;
        }
        self.for_each_batch(flat, |columns, _| {
            has_rows |= !columns[0].is_empty();
            batcher.push_columns(&mut reader, &columns[0], &columns[1..])
        })?;
        batcher.finish_columns(&mut reader).map(|()| has_rows)
    }
}

/// A value as a table of text would have it.
fn text_of<'a>(
    column: &'a Column,
    row: usize,
    spells_uuids: bool,
    digits: &'a mut Vec<u8>,
) -> Result<&'a [u8], arrow::Error> {
    Ok(match column.scalar(row)? {
        Scalar::Uuid(bytes) if !spells_uuids => {
            bytes[..].clone_into(digits);
            digits
        }
        value => value.spelled(digits),
    })
}
