//! The rows of Arrow IPC, copied into a file or a stream, as their input is.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, BooleanArray, RecordBatch};
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use arrow_schema::{ArrowError, DataType, SchemaRef};

use super::annotation::Columns;
use super::pack::Packed;
use super::verdicts::{RowJudge, extended};
use crate::error::Result;
use crate::input::format::Format;
use crate::options::Reading;
use crate::records::columnar::guard::{decoding, encoding};
use crate::records::columnar::ipc::Ipc;

pub struct IpcWriter {
    schema: SchemaRef,
    to: Container,
}

enum Container {
    File(FileWriter<Packed>),
    Stream(StreamWriter<Packed>),
}

impl IpcWriter {
    /// Takes its schema, its metadata and its codec from `first`.
    pub fn new(out: Packed, first: &Ipc, columns: Columns<'_>) -> Result<Self> {
        let schema = Arc::new(extended(&first.schema, columns)?);
        let options = encoding(IpcWriteOptions::default().try_with_compression(first.codec()))?;
        let to = match &first.footer {
            Some(metadata) => {
                let mut file = encoding(FileWriter::try_new_with_options(out, &schema, options))?;
                metadata.iter().for_each(|(key, value)| file.write_metadata(key, value));
                Container::File(file)
            }
            None => Container::Stream(encoding(StreamWriter::try_new_with_options(
                out, &schema, options,
            ))?),
        };
        Ok(Self { schema, to })
    }

    pub fn copy(
        &mut self,
        input: Ipc,
        reading: &Reading,
        judge: &mut RowJudge<'_, '_>,
    ) -> Result<()> {
        let mut batches = input.batches(None, reading)?;
        while let Some(batch) = decoding(Format::Arrow, || batches.next().transpose())? {
            reading.check_cancelled()?;
            let verdicts = judge.next(batch.num_rows())?;
            // An empty batch would have an empty dictionary, which a file cannot change later.
            if !verdicts.kept.contains(&true) {
                continue;
            }
            let mut columns = batch.columns().to_vec();
            if verdicts.kept.contains(&false) {
                let kept = BooleanArray::from(verdicts.kept);
                columns = encoding(
                    columns.iter().map(|it| filtered(it, &kept)).collect::<Result<_, _>>(),
                )?;
            }
            columns.extend(verdicts.added);
            let batch = encoding(RecordBatch::try_new(Arc::clone(&self.schema), columns))?;
            encoding(match &mut self.to {
                Container::File(file) => file.write(&batch),
                Container::Stream(stream) => stream.write(&batch),
            })?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Packed> {
        encoding(match self.to {
            Container::File(file) => file.into_inner(),
            Container::Stream(stream) => stream.into_inner(),
        })
    }
}

fn filtered(column: &ArrayRef, kept: &BooleanArray) -> Result<ArrayRef, ArrowError> {
    let column = arrow_select::filter::filter(column, kept)?;
    // Views would bring along the bytes of the rows that are dropped.
    Ok(match column.data_type() {
        DataType::Utf8View => Arc::new(column.as_string_view().gc()),
        DataType::BinaryView => Arc::new(column.as_binary_view().gc()),
        _ => column,
    })
}
