//! A column, read value by value. Every index is checked, as an array from outside Rust is not.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::Array;
use arrow_buffer::NullBuffer;
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field};

use crate::error::{Error, Result};
use crate::integers::{Integers, elements};
use crate::strings::Strings;
use crate::types::holds;

/// One value of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    /// No value.
    Null,
    /// From −2^63 to 2^64 − 1.
    Int(i128),
    /// Text, as UTF-8, or bytes.
    Bytes(&'a [u8]),
}

/// An Arrow array of a type that [`holds`] accepts. It shares the array's buffers.
#[derive(Clone)]
pub struct Column {
    pub(crate) len: usize,
    /// `None` if no row is null.
    pub(crate) nulls: Option<NullBuffer>,
    pub(crate) layout: Layout,
}

#[derive(Clone)]
pub(crate) enum Layout {
    Nulls,
    Integers(Integers),
    Strings(Strings),
    Coded(Integers, Arc<Dictionary>),
    /// Without sizes, each list ends where the next one starts.
    Lists {
        offsets: Integers,
        sizes: Option<Integers>,
        items: Box<Column>,
    },
    FixedLists {
        first: usize,
        size: usize,
        items: Box<Column>,
    },
}

pub(crate) struct Dictionary {
    pub values: Column,
    source: Option<ArrayData>,
}

impl Dictionary {
    /// Whether both lie in the same memory, as they do for the batches of one row group.
    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || self.source.as_ref().zip(other.source.as_ref()).is_some_and(|(a, b)| a.ptr_eq(b))
    }
}

impl Column {
    /// The column that `data` holds. Only its `field` can tell that it is of an extension type.
    ///
    /// # Errors
    ///
    /// As [`holds`], or if a buffer is too short.
    pub fn new(field: &Field, data: &ArrayData) -> Result<Self> {
        holds(field)?;
        Self::of(data)
    }

    /// The column that an array holds.
    ///
    /// # Errors
    ///
    /// As [`holds`].
    pub fn from_array(array: &dyn Array) -> Result<Self> {
        Self::new(&Field::new("", array.data_type().clone(), true), &array.to_data())
    }

    /// The column whose row `i` is `bytes[offsets[i]..offsets[i + 1]]`. Reading a row fails if that
    /// is out of range.
    pub fn from_strings(bytes: Vec<u8>, offsets: Vec<i64>) -> Self {
        let (len, offsets) = (offsets.len().saturating_sub(1), Integers::I64(offsets.into()));
        let strings = Strings::Offsets { offsets, bytes: bytes.into() };
        Self { len, nulls: None, layout: Layout::Strings(strings) }
    }

    fn of(data: &ArrayData) -> Result<Self> {
        use DataType as T;

        let (len, first) = (data.len(), data.offset());
        let buffer = |at: usize| data.buffers().get(at).ok_or(Error::Malformed);
        let child = || data.child_data().first().ok_or(Error::Malformed);
        let items = || Self::of(child()?).map(Box::new);
        let integers = |at, of| Integers::new(of, buffer(at)?, first, len);
        // An empty array need not have its one offset.
        let offsets = |of| Integers::new(of, buffer(0)?, first, len.saturating_add(len.min(1)));
        let bytes =
            |size| elements(buffer(0)?, first.saturating_mul(size), len.saturating_mul(size));
        let size = |size: &i32| usize::try_from(*size).map_err(|_| Error::Malformed);
        let width = match data.data_type() {
            T::LargeUtf8 | T::LargeBinary | T::LargeList(_) | T::LargeListView(_) => &T::Int64,
            _ => &T::Int32,
        };

        let layout = match data.data_type() {
            T::Null => Layout::Nulls,
            T::Utf8 | T::Binary | T::LargeUtf8 | T::LargeBinary => {
                Layout::Strings(Strings::Offsets {
                    offsets: offsets(width)?,
                    bytes: buffer(1)?.clone(),
                })
            }
            T::Utf8View | T::BinaryView => Layout::Strings(Strings::Views {
                views: bytes(16)?,
                buffers: data.buffers()[1..].to_vec(),
            }),
            T::FixedSizeBinary(each) => {
                Layout::Strings(Strings::Fixed { size: size(each)?, bytes: bytes(size(each)?)? })
            }
            T::Dictionary(indices, _) => {
                let (values, source) = (Self::of(child()?)?, Some(child()?.clone()));
                Layout::Coded(integers(0, indices)?, Arc::new(Dictionary { values, source }))
            }
            T::List(_) | T::LargeList(_) => {
                Layout::Lists { offsets: offsets(width)?, sizes: None, items: items()? }
            }
            T::ListView(_) | T::LargeListView(_) => Layout::Lists {
                offsets: integers(0, width)?,
                sizes: Some(integers(1, width)?),
                items: items()?,
            },
            T::FixedSizeList(_, each) => {
                Layout::FixedLists { first, size: size(each)?, items: items()? }
            }
            other => Layout::Integers(integers(0, other)?),
        };
        match data.nulls().filter(|nulls| nulls.null_count() > 0) {
            Some(nulls) if nulls.len() != len => Err(Error::Malformed),
            nulls => Ok(Self { len, nulls: nulls.cloned(), layout }),
        }
    }

    /// The column whose rows are those of `values` that this column of integers names.
    ///
    /// # Errors
    ///
    /// If this is not a plain column of integers.
    pub fn with_dictionary(self, values: Self) -> Result<Self> {
        let Layout::Integers(indices) = self.layout else {
            return Err(Error::Type("the indices of a dictionary are integers".into()));
        };
        let layout = Layout::Coded(indices, Arc::new(Dictionary { values, source: None }));
        Ok(Self { layout, ..self })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether each row is a list.
    pub fn has_lists(&self) -> bool {
        match &self.layout {
            Layout::Lists { .. } | Layout::FixedLists { .. } => true,
            Layout::Coded(_, dictionary) => dictionary.values.has_lists(),
            _ => false,
        }
    }

    pub(crate) fn check(&self, rows: &Range<usize>) -> Result<()> {
        if rows.start <= rows.end && rows.end <= self.len { Ok(()) } else { Err(Error::Malformed) }
    }

    #[inline]
    fn is_null(&self, row: usize) -> Result<bool> {
        match row < self.len {
            true => Ok(self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row))),
            false => Err(Error::Malformed),
        }
    }

    /// The value of a row.
    ///
    /// # Errors
    ///
    /// If it is a list, or out of range.
    #[inline]
    pub fn value(&self, row: usize) -> Result<Value<'_>> {
        match &self.layout {
            _ if self.is_null(row)? => Ok(Value::Null),
            Layout::Nulls => Ok(Value::Null),
            Layout::Integers(integers) => Ok(Value::Int(integers.get(row))),
            Layout::Strings(strings) => strings.get(row).map(Value::Bytes).ok_or(Error::Malformed),
            Layout::Coded(indices, dictionary) => dictionary.values.look_up(indices.index(row)),
            Layout::Lists { .. } | Layout::FixedLists { .. } => {
                Err(Error::Type("expected one item or document, not a list or a row".into()))
            }
        }
    }

    /// Ends the recursion, so that `value` can be inlined.
    #[inline(never)]
    fn look_up(&self, row: usize) -> Result<Value<'_>> {
        self.value(row)
    }

    /// The column that holds the items of a row, and where they are in it. A null list is empty,
    /// and a single value is a list of itself.
    ///
    /// # Errors
    ///
    /// If the row, or its items, are out of range.
    pub fn list(&self, row: usize) -> Result<(&Self, Range<usize>)> {
        let (items, start, size) = match &self.layout {
            _ if self.is_null(row)? => (self, 0, 0),
            Layout::Coded(indices, dictionary) if self.has_lists() => {
                return dictionary.values.list(indices.index(row));
            }
            Layout::Lists { offsets, sizes, items } => {
                let start = offsets.index(row);
                let size = match sizes {
                    Some(sizes) => sizes.index(row),
                    None => offsets.index(row + 1).checked_sub(start).ok_or(Error::Malformed)?,
                };
                (&**items, start, size)
            }
            Layout::FixedLists { first, size, items } => {
                (&**items, first.saturating_add(row).saturating_mul(*size), *size)
            }
            _ => (self, row, 1),
        };
        let range = start..start.saturating_add(size);
        items.check(&range).map(|()| (items, range))
    }
}
