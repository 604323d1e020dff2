//! The second reading of some inputs, into one file of their format.

use std::path::Path;

use minwise::Items;

use super::annotation::{Columns, Judge, Value};
use super::output::{Output, failure};
use super::pack::Packed;
use super::text::{Shape, TextWriter};
use crate::error::{Error, ErrorKind, Result};
use crate::format::{Compression, Format, Named};
use crate::input::{Content, Input};
use crate::replay::Replay;

/// Writes the kept or annotated records of one input, or of several that are alike, as one file of
/// their format. It appears at [`finish`](Self::finish), whole, as an [`Output`] does.
///
/// Records of text are copies of the input's bytes. Parquet and Arrow keep their schema, their
/// metadata and every column.
pub struct RecordWriter {
    state: State,
    failure: String,
    /// What the output's name asks for. Without it, the first input is followed.
    named: Option<Named>,
    first: Option<Admitted>,
}

enum State {
    Unused(Output),
    Text(Box<TextWriter>),
    Failed,
}

enum Admitted {
    Text(Shape),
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
        let state = State::Unused(Output::create(&path)?);
        Ok(Self { state, failure: failure(path.as_ref()), named: None, first: None })
    }

    /// Refuses an input that cannot go into this file, before the work of its first reading.
    pub fn admit(&mut self, input: &Input) -> Result<()> {
        let shape = match &input.content {
            Content::Text(text) if !input.is_void() => {
                Admitted::Text(Shape::of(input.name(), text))
            }
            Content::Columnar(_) => {
                return Err(Error::new(ErrorKind::Usage, "Parquet and Arrow cannot be written"));
            }
            _ => return Ok(()),
        };
        match (&self.first, &shape) {
            (Some(Admitted::Text(first)), Admitted::Text(other)) => first.check_join(other),
            (None, _) => self.check_name(input).map(|()| self.first = Some(shape)),
        }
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
        let state = std::mem::replace(&mut self.state, State::Failed);
        let (second, input) = replay.open()?;
        match self
            .admit(&input)
            .and_then(|()| self.copy(state, input, (items, replay.has_skips()), judge))
        {
            Ok(state) => second.finish().map(|()| self.state = state),
            Err(error) => Err(second.explain(error)),
        }
    }

    fn copy(
        &self,
        state: State,
        input: Input,
        how: (Items, bool),
        judge: &mut Judge<'_>,
    ) -> Result<State> {
        let Input { name, reading, layers, content, .. } = input;
        match (state, content) {
            (State::Failed, _) => Err(self.spoilt()),
            (state, Content::Unreadable(_) | Content::Columnar(_)) => Ok(state),
            (state, Content::Text(text)) => {
                let mut writer = match state {
                    State::Unused(output) => {
                        Box::new(TextWriter::new(self.packed(output, &layers)))
                    }
                    State::Text(writer) => writer,
                    State::Failed => return Err(self.spoilt()),
                };
                writer.copy(&name, text, &reading, how, judge)?;
                Ok(State::Text(writer))
            }
        }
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
        let packed = match std::mem::replace(&mut self.state, State::Failed) {
            State::Unused(output) => self.packed(output, &[]),
            State::Text(writer) => writer.finish()?,
            State::Failed => return Err(self.spoilt()),
        };
        packed.finish().map_err(|error| Error::io(&self.failure, error))
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        self.seal()?.commit()
    }
}
