//! The rows of Arrow IPC, copied into a file or a stream, as their input is.

mod frames;

use std::collections::HashMap;
use std::mem::take;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{
    Array, ArrayRef, BooleanArray, GenericListViewArray, OffsetSizeTrait, RecordBatch, make_array,
};
use arrow_data::ArrayData;
use arrow_data::transform::MutableArrayData;
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use arrow_schema::{ArrowError, DataType, FieldRef, Schema, SchemaRef, UnionMode};

use self::frames::Frames;
use super::pack::Packed;

use super::verdicts::{AddedColumns, RowJudge};
use crate::error::{Error, Result};
use crate::input::format::Format;
use crate::options::Reading;
use crate::records::columnar::guard::{decoding, encoding};
use crate::records::columnar::ipc::Ipc;
use crate::records::columnar::nesting::children;

pub struct IpcWriter {
    schema: SchemaRef,
    to: Container,
    frames: Frames,
}

/// Each holds only what it has written since it was last asked.
enum Container {
    File(FileWriter<Vec<u8>>),
    Stream(StreamWriter<Vec<u8>>),
}

impl Container {
    fn take(&mut self) -> Vec<u8> {
        take(match self {
            Self::File(file) => file.get_mut(),
            Self::Stream(stream) => stream.get_mut(),
        })
    }
}

impl IpcWriter {
    /// Takes its schema, its metadata and its codec from `first`.
    pub fn new(out: Packed, first: &Ipc, added: &AddedColumns) -> Result<Self> {
        let updated = |(key, value): (&String, &String)| {
            (key.clone(), added.updated(key, value).unwrap_or_else(|| value.clone()))
        };
        let metadata: HashMap<_, _> = first.schema.metadata().iter().map(updated).collect();
        let fields = [&first.schema.fields()[..], &added.fields].concat();
        let schema = Arc::new(Schema::new_with_metadata(fields, metadata));
        let options = encoding(IpcWriteOptions::default().try_with_compression(first.codec()))?;
        let mut to = match &first.footer {
            Some(metadata) => {
                let mut file =
                    encoding(FileWriter::try_new_with_options(Vec::new(), &schema, options))?;
                metadata.iter().for_each(|(key, value)| file.write_metadata(key, value));
                Container::File(file)
            }
            None => Container::Stream(encoding(StreamWriter::try_new_with_options(
                Vec::new(),
                &schema,
                options,
            ))?),
        };
        let frames = Frames::new(out, first.codec(), &to.take()).map_err(Error::of_io)?;
        Ok(Self { schema, to, frames })
    }

    pub fn copy(
        &mut self,
        input: Ipc,
        reading: &Reading,
        judge: &mut RowJudge<'_, '_>,
    ) -> Result<()> {
        let has_categories = input.schema.fields().iter().any(|it| has_dictionary(it.data_type()));
        let mut batches = input.batches(None, reading)?;
        while let Some(batch) = decoding(Format::Arrow, || batches.next().transpose())? {
            reading.check_cancelled()?;
            let verdicts = judge.next(batch.num_rows())?;
            // A batch that loses all of its rows still has its categories.
            if !verdicts.kept.contains(&true) && !has_categories {
                continue;
            }
            let kept = BooleanArray::from(verdicts.kept);
            let each = batch.columns().iter().map(|it| filtered(it, &kept));
            let mut columns = decoding(Format::Arrow, || each.collect::<Result<Vec<_>, _>>())?;
            columns.extend(verdicts.added);
            let batch = encoding(RecordBatch::try_new(Arc::clone(&self.schema), columns))?;
            encoding(match &mut self.to {
                Container::File(file) => file.write(&batch),
                Container::Stream(stream) => stream.write(&batch),
            })?;
            self.frames.write(&self.to.take()).map_err(Error::of_io)?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Packed> {
        let end = encoding(match self.to {
            Container::File(file) => file.into_inner(),
            Container::Stream(stream) => stream.into_inner(),
        })?;
        self.frames.finish(&end).map_err(Error::of_io)
    }
}

fn filtered(column: &ArrayRef, kept: &BooleanArray) -> Result<ArrayRef, ArrowError> {
    compacted(match kept.true_count() {
        // The filter would leave a dictionary empty.
        0 => make_array(first_rows(&column.to_data(), 0)?),
        _ => arrow_select::filter::filter(column, kept)?,
    })
}

/// A copy of so many rows.
fn first_rows(data: &ArrayData, rows: usize) -> Result<ArrayData, ArrowError> {
    let mut copy = MutableArrayData::try_new(vec![data], false, rows)?;
    copy.try_extend(0, 0, rows)?;
    Ok(copy.freeze())
}

/// The same values, without the bytes of other rows. Views and dense unions, at any depth, point
/// into buffers that have the rows which are dropped, and often those of other batches too.
fn compacted(array: ArrayRef) -> Result<ArrayRef, ArrowError> {
    Ok(match array.data_type() {
        DataType::Utf8View => Arc::new(array.as_string_view().gc()),
        DataType::BinaryView => Arc::new(array.as_binary_view().gc()),
        DataType::ListView(item) => compacted_lists(array.as_list_view::<i32>(), item)?,
        DataType::LargeListView(item) => compacted_lists(array.as_list_view::<i64>(), item)?,
        of if !shares_buffers(of) => array,
        of => {
            let mut data = array.to_data();
            if let DataType::Union(_, UnionMode::Dense) = of {
                data = first_rows(&data, data.len())?;
            }
            let each = data.child_data().iter().map(|it| compacted(make_array(it.clone())));
            let children = each.map(|it| Ok(it?.to_data())).collect::<Result<_, ArrowError>>()?;
            make_array(data.into_builder().child_data(children).build()?)
        }
    })
}

fn has_dictionary(of: &DataType) -> bool {
    matches!(of, DataType::Dictionary(..))
        || children(of).iter().any(|it| has_dictionary(it.data_type()))
}

fn shares_buffers(of: &DataType) -> bool {
    use DataType::*;
    matches!(
        of,
        Utf8View | BinaryView | ListView(_) | LargeListView(_) | Union(_, UnionMode::Dense)
    ) || children(of).iter().any(|it| shares_buffers(it.data_type()))
}

fn compacted_lists<O: OffsetSizeTrait>(
    lists: &GenericListViewArray<O>,
    item: &FieldRef,
) -> Result<ArrayRef, ArrowError> {
    let range = |row: usize| {
        let start = lists.value_offsets()[row].as_usize();
        start..start + if lists.is_valid(row) { lists.value_sizes()[row].as_usize() } else { 0 }
    };
    // Lists may overlap, so each element counts the lists that start there, less those that end.
    let mut changes = vec![0i64; lists.values().len() + 1];
    for range in (0..lists.len()).map(range) {
        changes[range.start] += 1;
        changes[range.end] -= 1;
    }
    let (mut open, mut used, mut places) = (0, Vec::new(), Vec::new());
    for change in changes {
        places.push(places.last().map_or(0, |last| last + usize::from(open > 0)));
        open += change;
        used.push(open > 0);
    }
    used.pop();
    let offsets = (0..lists.len()).map(|row| O::usize_as(places[range(row).start]));
    let sizes = (0..lists.len()).map(|row| O::usize_as(range(row).len()));
    let (values, nulls) = (filtered(lists.values(), &used.into())?, lists.nulls().cloned());
    let (item, offsets, sizes) = (Arc::clone(item), offsets.collect(), sizes.collect());
    Ok(Arc::new(GenericListViewArray::try_new(item, offsets, sizes, values, nulls)?))
}
