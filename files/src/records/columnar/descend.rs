//! Taking a field out of the structs and lists of a column.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, LargeListArray, OffsetSizeTrait, UInt64Array, make_array};
use arrow_buffer::{ArrowNativeType, NullBuffer, OffsetBuffer};
use arrow_schema::{ArrowError, DataType, Field, FieldRef};

/// Some values, and which of them belong to each row of the column that they came from.
pub struct Descent {
    pub values: ArrayRef,
    /// Where each row's values start and the last one's end, once a list has been passed.
    offsets: Option<Vec<usize>>,
}

/// The field of the elements, if `of` is a list of any layout.
pub fn item_of(of: &DataType) -> Option<&FieldRef> {
    use DataType::*;
    match of {
        List(it) | LargeList(it) | ListView(it) | LargeListView(it) | FixedSizeList(it, _) => {
            Some(it)
        }
        _ => None,
    }
}

impl Descent {
    pub fn new(column: &ArrayRef) -> Self {
        Self { values: Arc::clone(column), offsets: None }
    }

    /// Replaces lists with their elements, until the values are no lists.
    pub fn flatten(&mut self) -> Result<(), ArrowError> {
        while let Some((child, ranges)) = ranges(&self.values) {
            let mut inner = vec![0];
            for range in &ranges {
                inner.push(inner[inner.len() - 1] + range.len());
            }
            let (count, filled) = (inner[ranges.len()], ranges.iter().filter(|it| !it.is_empty()));
            let start = filled.clone().next().map_or(0, |it| it.start);
            let is_one_run =
                filled.clone().try_fold(start, |end, it| (it.start == end).then_some(it.end));
            self.values = match is_one_run {
                Some(_) => child.slice(start, count),
                None => {
                    let places = filled.cloned().flatten().map(|it| it as u64);
                    arrow_select::take::take(&child, &UInt64Array::from_iter_values(places), None)?
                }
            };
            match &mut self.offsets {
                Some(outer) => outer.iter_mut().for_each(|it| *it = inner[*it]),
                none => *none = Some(inner),
            }
        }
        Ok(())
    }

    /// Replaces structs with their field `at`. It is null where the struct is, or is not `picked`.
    pub fn enter(&mut self, at: usize, picked: Option<&NullBuffer>) -> Result<(), ArrowError> {
        let child = Arc::clone(self.values.as_struct().column(at));
        let above = NullBuffer::union(self.values.nulls(), picked).filter(|it| it.null_count() > 0);
        self.values = match above {
            Some(above) if !child.data_type().is_null() => {
                let nulls = NullBuffer::union(Some(&above), child.nulls());
                make_array(child.to_data().into_builder().nulls(nulls).build()?)
            }
            _ => child,
        };
        Ok(())
    }

    /// The values, as one list for each row if any list was passed. `field` is the result's.
    pub fn finish(self, field: &Field) -> Result<ArrayRef, ArrowError> {
        let Some((offsets, item)) = self.offsets.zip(item_of(field.data_type())) else {
            return Ok(self.values);
        };
        let item =
            (**item).clone().with_data_type(self.values.data_type().clone()).with_nullable(true);
        let offsets = OffsetBuffer::new(offsets.into_iter().map(i64::usize_as).collect());
        Ok(Arc::new(LargeListArray::try_new(Arc::new(item), offsets, self.values, None)?))
    }
}

/// If `lists` are lists, their elements and where those of each are. A null list has none.
fn ranges(lists: &ArrayRef) -> Option<(ArrayRef, Vec<Range<usize>>)> {
    fn between<O: OffsetSizeTrait>(offsets: &[O]) -> Vec<Range<usize>> {
        offsets.windows(2).map(|it| it[0].as_usize()..it[1].as_usize()).collect()
    }
    fn sized<O: OffsetSizeTrait>(offsets: &[O], sizes: &[O]) -> Vec<Range<usize>> {
        offsets
            .iter()
            .zip(sizes)
            .map(|(at, size)| at.as_usize()..(*at + *size).as_usize())
            .collect()
    }
    let (child, mut ranges) = match lists.data_type() {
        DataType::List(_) => {
            lists.as_list_opt::<i32>().map(|it| (it.values(), between(it.offsets())))?
        }
        DataType::LargeList(_) => {
            lists.as_list_opt::<i64>().map(|it| (it.values(), between(it.offsets())))?
        }
        DataType::ListView(_) => lists
            .as_list_view_opt::<i32>()
            .map(|it| (it.values(), sized(it.offsets(), it.sizes())))?,
        DataType::LargeListView(_) => lists
            .as_list_view_opt::<i64>()
            .map(|it| (it.values(), sized(it.offsets(), it.sizes())))?,
        DataType::FixedSizeList(_, size) => {
            let each =
                (0..lists.len()).map(|row| row * size.as_usize()..(row + 1) * size.as_usize());
            (lists.as_fixed_size_list().values(), each.collect())
        }
        _ => return None,
    };
    ranges.iter_mut().enumerate().filter(|it| lists.is_null(it.0)).for_each(|it| *it.1 = 0..0);
    Some((Arc::clone(child), ranges))
}
