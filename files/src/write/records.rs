//! The second reading of some inputs, into one file of their format.

use std::mem::discriminant;
use std::path::Path;

use arrow_schema::Fields;
use minwise::Items;
use parquet::schema::types::TypePtr;

use super::annotation::{Columns, Judge, Value};
use super::ipc::IpcWriter;
use super::output::{Output, failure};
use super::pack::Packed;
use super::pandas::{self, RangeIndex};
use super::parquet::ParquetWriter;
use super::shape::{Meaning, Shape};
use super::text::TextWriter;
use super::verdicts::{AddedColumns, IndexFate, RowJudge};
use crate::error::{Error, ErrorKind, Result};
use crate::input::content::{Content, Input};
use crate::input::format::{Compression, Format, Named};
use crate::input::replay::Replay;
use crate::message::message;
use crate::records::columnar::file::Storage;

/// Writes the kept or annotated records of one input, or of several that are alike, as one file of
/// their format. It appears at [`finish`](Self::finish), whole, as an [`Output`] does.
///
/// Records of text are copies of the input's bytes. Parquet and Arrow keep their schema, their
/// metadata and every column.
pub struct RecordWriter {
    state: WriterState,
    failure: String,
    /// What the output's name asks for. Without it, the first input is followed.
    named: Option<Named>,
    /// The name of the first input that is not void, and what others must share with it.
    first: Option<(String, Admitted)>,
    /// The pandas index of some admitted input, if that has ids in its metadata alone.
    range: Option<RangeIndex>,
    /// Whether that index must become a column, even if no row is dropped.
    shares_index: bool,
    /// Whether it has become one.
    has_index_column: bool,
}

enum WriterState {
    Unused(Output),
    Text(Box<TextWriter>),
    Parquet(Box<ParquetWriter>),
    Ipc(Box<IpcWriter>),
    Failed,
}

enum Admitted {
    Text(Shape),
    Parquet(Vec<TypePtr>, Vec<(usize, Meaning)>),
    Ipc(Fields),
}

impl RecordWriter {
    /// Starts a file that is compressed as its extension says: `.gz`, `.bgz`, `.zst`, `.xz` or
    /// `.bz2`. `-` is standard output.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let named = Some(Named::of(&path.as_ref().to_string_lossy()));
        Ok(Self { named, ..Self::mirror(path)? })
    }

    /// Starts a file that is compressed as its first input is.
    pub fn mirror(path: impl AsRef<Path>) -> Result<Self> {
        let state = WriterState::Unused(Output::create(&path)?);
        Ok(Self {
            state,
            failure: failure(path.as_ref()),
            named: None,
            first: None,
            range: None,
            shares_index: false,
            has_index_column: false,
        })
    }

    /// Makes the pandas index a column, as `range` is in other files of the same data set, which
    /// must all have the same columns.
    pub(crate) fn with_index_column(self, range: Option<&RangeIndex>) -> Self {
        Self { range: range.cloned(), shares_index: range.is_some(), ..self }
    }

    /// Refuses an input that cannot go into this file, before the work of its first reading. Tables
    /// with a pandas index can be joined only if all are admitted before any is written.
    pub fn admit(&mut self, input: &Input) -> Result<()> {
        self.shares_index |= self.first.is_some();
        self.check_join(input)
    }

    fn check_join(&mut self, input: &Input) -> Result<()> {
        let shape = match &input.content {
            Content::Text(text) if !input.is_void() => {
                Admitted::Text(Shape::of(input.name(), text))
            }
            Content::Columnar(store) => match &store.storage {
                Storage::Parquet(it) => Admitted::Parquet(
                    it.metadata.parquet_schema().root_schema().get_fields().to_vec(),
                    Meaning::of_each(it),
                ),
                Storage::Ipc(it) => Admitted::Ipc(it.schema.fields().clone()),
            },
            _ => return Ok(()),
        };
        self.range = self.range.take().or_else(|| input.range_index());
        let Some((name, first)) = &self.first else {
            return self.check_name(input).map(|()| self.first = Some((input.name.clone(), shape)));
        };
        let difference = match (first, &shape) {
            (Admitted::Text(first), Admitted::Text(other)) => return first.check_join(other),
            (Admitted::Parquet(first, ours), Admitted::Parquet(other, theirs))
                if first == other =>
            {
                if ours == theirs {
                    return Ok(());
                }
                "time zones, units of duration, enums or extension types"
            }
            (Admitted::Ipc(first), Admitted::Ipc(other)) if first == other => return Ok(()),
            _ if discriminant(first) == discriminant(&shape) => "schemas",
            _ => "formats",
        };
        let cause = message!(
            "<output> cannot join {} and {}, whose {} differ",
            name,
            input.name,
            difference
        );
        Err(Error::worded(ErrorKind::Unreadable, cause))
    }

    fn check_name(&self, input: &Input) -> Result<()> {
        let ours = input.format();
        let Some(named) =
            self.named.as_ref().and_then(|it| it.format).filter(|it| !it.is_akin_to(ours))
        else {
            return Ok(());
        };
        let cause = format!(
            "is named like {}, but gets the records of {}, which is {}",
            named.title(),
            input.name(),
            ours.title()
        );
        if named.is_columnar() || ours.is_columnar() {
            return Err(Error::new(
                ErrorKind::Usage,
                format!("it {cause}; formats are not converted"),
            )
            .at(&self.failure));
        }
        if ours != Format::Lines {
            input.reading.warn(format_args!("the output {cause}"));
        }
        Ok(())
    }

    /// Reads an input again, and writes the records for which `is_kept` is true. It is asked once
    /// for each record that [`Input::records`] gave for `items`, in order.
    pub fn keep(
        &mut self,
        replay: &Replay,
        items: Items,
        mut is_kept: impl FnMut() -> Result<bool>,
    ) -> Result<()> {
        self.append(replay, items, &mut Judge { columns: &[], ask: &mut |_| is_kept() })
    }

    /// The same, but writes every record, with more columns. `fill` is given an empty vector for
    /// the values of each.
    ///
    /// They become members of a JSON object, columns of a table, `name=value` in the header of a
    /// sequence, or cells after tabs on a line of plain text.
    pub fn annotate(
        &mut self,
        replay: &Replay,
        items: Items,
        columns: Columns<'_>,
        mut fill: impl FnMut(&mut Vec<Value>) -> Result<()>,
    ) -> Result<()> {
        self.append(
            replay,
            items,
            &mut Judge { columns, ask: &mut |values| fill(values).map(|()| true) },
        )
    }

    fn append(&mut self, replay: &Replay, items: Items, judge: &mut Judge<'_>) -> Result<()> {
        // After a failure it stays so, and can no longer be finished.
        let state = std::mem::replace(&mut self.state, WriterState::Failed);
        let (second, input) = replay.open()?;
        let name = input.name.clone();
        match self
            .check_join(&input)
            .and_then(|()| self.copy(state, input, replay, items, judge).map_err(|it| it.at(name)))
        {
            Ok(state) => second.finish().map(|()| self.state = state),
            Err(error) => Err(second.explain(error)),
        }
    }

    fn copy(
        &mut self,
        mut state: WriterState,
        input: Input,
        replay: &Replay,
        items: Items,
        judge: &mut Judge<'_>,
    ) -> Result<WriterState> {
        let (is_void, range) = (input.is_void(), input.range_index());
        let Input { name, reading, layers, content, .. } = input;
        // Text with nothing in it may come before a table, so it does not settle the format.
        state = match (state, &content) {
            (WriterState::Text(writer), Content::Columnar(_)) if writer.is_unused() => {
                WriterState::Unused(writer.out.into_output())
            }
            (WriterState::Unused(output), Content::Text(_)) => {
                WriterState::Text(Box::new(TextWriter::new(self.packed(output, &layers))))
            }
            (other, _) => other,
        };
        match (&mut state, content) {
            (WriterState::Failed, _) => return Err(self.spoilt()),
            (WriterState::Text(writer), Content::Text(text)) => {
                writer.copy(&name, text, &reading, (items, replay.has_skips()), judge)?
            }
            (_, Content::Columnar(store)) => {
                let (columns, storage) = (judge.columns, store.storage);
                let judge = &mut RowJudge::new(judge, skipped_rows(replay, items)?);
                let (stated, range) = (range.is_some(), fitting(range, replay)?);
                if let WriterState::Unused(output) = state {
                    let index = match (&self.range, &range) {
                        (Some(any), _) if self.shares_index && has_room_for_index(&storage) => {
                            IndexFate::Column(range.as_ref().unwrap_or(any).clone())
                        }
                        (_, Some(own)) if judge.drops_any(own.rows)? => {
                            IndexFate::Column(own.clone())
                        }
                        (_, None) if stated => IndexFate::Removed,
                        _ => IndexFate::Unchanged,
                    };
                    let added = AddedColumns::new(storage.schema().fields(), index, columns)?;
                    let out = self.packed(output, &layers);
                    self.has_index_column = added.has_index();
                    state = match &storage {
                        Storage::Parquet(it) => {
                            WriterState::Parquet(Box::new(ParquetWriter::new(out, it, &added)?))
                        }
                        Storage::Ipc(it) => {
                            WriterState::Ipc(Box::new(IpcWriter::new(out, it, &added)?))
                        }
                    };
                } else if range.is_some() && !self.has_index_column {
                    let cause = message!(
                        "<output> cannot join it to earlier rows and keep its pandas index"
                    );
                    return Err(Error::worded(ErrorKind::Unreadable, cause));
                }
                judge.index =
                    self.has_index_column.then(|| range.map_or((0, 1), |it| (it.start, it.step)));
                match (&mut state, storage) {
                    (WriterState::Parquet(writer), Storage::Parquet(it)) => {
                        writer.copy(&it, &reading, judge)?
                    }
                    (WriterState::Ipc(writer), Storage::Ipc(it)) => {
                        writer.copy(it, &reading, judge)?
                    }
                    _ => {
                        return Err(Error::worded(
                            ErrorKind::Unreadable,
                            message!("<output> cannot join it to text"),
                        ));
                    }
                }
            }
            // It was admitted, so it is void. Its blank lines are records all the same.
            (_, Content::Text(_)) if is_void => {
                for chunk in replay.open()?.1.records(items)? {
                    chunk?.for_each_record(|_| judge.next(&mut Vec::new()).map(drop))?;
                }
            }
            _ => {}
        }
        Ok(state)
    }

    fn packed(&self, output: Output, input: &[Compression]) -> Packed {
        match self.named.as_ref().map(|it| it.compression) {
            // BGZF goes by `.gz` too, and stays what it was.
            Some(Some(Compression::Gzip)) if input.first() == Some(&Compression::Bgzf) => {
                Packed::new(output, &input[..1])
            }
            Some(named) => Packed::new(output, named.as_slice()),
            None => Packed::new(output, input),
        }
    }

    fn spoilt(&self) -> Error {
        Error::new(ErrorKind::Usage, "an earlier input failed").at(&self.failure)
    }

    /// Writes the end of the file, which then waits for its [`commit`](Output::commit).
    pub fn seal(mut self) -> Result<Output> {
        let packed = match std::mem::replace(&mut self.state, WriterState::Failed) {
            WriterState::Unused(output) => self.packed(output, &[]),
            WriterState::Text(writer) => writer.finish()?,
            WriterState::Parquet(writer) => writer.finish().map_err(|it| it.at(&self.failure))?,
            WriterState::Ipc(writer) => writer.finish().map_err(|it| it.at(&self.failure))?,
            WriterState::Failed => return Err(self.spoilt()),
        };
        packed.finish().map_err(|error| Error::io(&self.failure, error))
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        self.seal()?.commit()
    }
}

/// Whether the table is from pandas, and has no column that is its index.
fn has_room_for_index(storage: &Storage) -> bool {
    storage.pandas().is_some_and(pandas::lacks_index_column)
}

/// The input's index, if it is for the input's number of rows. Other tools leave stale ones.
fn fitting(range: Option<RangeIndex>, replay: &Replay) -> Result<Option<RangeIndex>> {
    let Some(range) = range else { return Ok(None) };
    let Input { content: Content::Columnar(store), reading, .. } = replay.open()?.1 else {
        return Ok(None);
    };
    let rows = match store.storage {
        Storage::Parquet(it) => it.metadata.metadata().file_metadata().num_rows().unsigned_abs(),
        Storage::Ipc(it) => it.rows(&reading)?,
    };
    Ok((rows == range.rows).then_some(range))
}

/// The rows that a first reading skipped, as [`RowJudge`] takes them. Only text that must be
/// parsed can be bad.
fn skipped_rows(replay: &Replay, items: Items) -> Result<Vec<u64>> {
    if !items.is_typed() || !replay.has_skips() {
        return Ok(Vec::new());
    }
    let (mut skipped, mut next) = (Vec::new(), 1);
    for chunk in replay.open()?.1.records(items)? {
        chunk?.for_each_record(|record| {
            skipped.extend(next..record.line());
            next = record.line() + 1;
            Ok(())
        })?;
    }
    skipped.push(next);
    Ok(skipped)
}
