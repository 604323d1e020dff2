//! A column, read value by value. Every index is checked, as an array from outside Rust is not.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::Array;
use arrow_buffer::{Buffer, NullBuffer};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field};

use crate::error::{Error, Result};
use crate::integers::{Integers, elements};
use crate::strings::Strings;
use crate::typed::Typed;
use crate::types::holds;
use crate::values::Scalar;

/// One value of a column of integers or strings. A [`Scalar`] is one of any type.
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
    Typed(Typed),
    Coded(Integers, Arc<Dictionary>),
    /// Row `i` is the value of the first run that ends after `first + i`.
    Runs {
        ends: Integers,
        first: usize,
        values: Arc<Dictionary>,
    },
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
    /// Whether many batches are known to share it.
    is_shared: bool,
}

/// Values that the rows of many batches name by their positions. Whatever is worked out for them,
/// such as their keys, is worked out once.
#[derive(Clone)]
pub struct SharedDictionary(Arc<Dictionary>);

impl SharedDictionary {
    /// The dictionary of these values.
    pub fn new(values: Column) -> Self {
        Self(Arc::new(Dictionary { values, source: None, is_shared: true }))
    }

    /// Its values.
    pub fn values(&self) -> &Column {
        &self.0.values
    }

    /// The column whose rows are the values at these positions.
    pub fn column(&self, indices: Vec<u32>) -> Column {
        let (len, indices) = (indices.len(), Integers::U32(indices.into()));
        Column { len, nulls: None, layout: Layout::Coded(indices, self.0.clone()) }
    }
}

impl Dictionary {
    /// Whether a pass over its values is repaid, if a row saves as much as `ratio` values cost.
    pub fn is_repaid_by(&self, rows: usize, ratio: usize) -> bool {
        self.is_shared || self.values.len() / ratio <= rows
    }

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
        Self::of(data, field.extension_type_name())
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
    #[doc(hidden)] // It is internal, and may change.
    pub fn from_strings(bytes: Vec<u8>, offsets: Vec<i64>) -> Self {
        let (len, offsets) = (offsets.len().saturating_sub(1), Integers::I64(offsets.into()));
        let strings = Strings::Offsets { offsets, bytes: bytes.into() };
        Self { len, nulls: None, layout: Layout::Strings(strings) }
    }

    /// The column of Arrow's string views, of which the long ones lie in `bytes`. Reading a row fails
    /// if it is out of range.
    #[doc(hidden)] // It is internal, and may change.
    pub fn from_views(views: Vec<u128>, bytes: Buffer) -> Self {
        let (len, views) = (views.len(), Buffer::from_vec(views).into());
        Self {
            len,
            nulls: None,
            layout: Layout::Strings(Strings::Views { views, buffers: vec![bytes] }),
        }
    }

    /// The same column with these nulls, in place of its own.
    ///
    /// # Panics
    ///
    /// If they are of another length.
    #[must_use]
    #[doc(hidden)] // It is internal, and may change.
    pub fn with_nulls(self, nulls: Option<NullBuffer>) -> Self {
        assert!(nulls.as_ref().is_none_or(|it| it.len() == self.len), "each row is null or is not");
        Self { nulls, ..self }
    }

    /// The column of `len` rows that all hold this text.
    #[doc(hidden)] // It is internal, and may change.
    pub fn repeated(text: &[u8], len: usize) -> Self {
        let values = Self::from_strings(text.to_vec(), vec![0, text.len() as i64]);
        let (ends, values) = (
            Integers::U64(vec![len as u64].into()),
            Dictionary { values, source: None, is_shared: false },
        );
        Self { len, nulls: None, layout: Layout::Runs { ends, first: 0, values: values.into() } }
    }

    fn of(data: &ArrayData, extension: Option<&str>) -> Result<Self> {
        use DataType as T;

        let (len, first) = (data.len(), data.offset());
        let buffer = |at: usize| data.buffers().get(at).ok_or(Error::Malformed);
        let child = || data.child_data().first().ok_or(Error::Malformed);
        let items =
            |of: &Field| Self::of(child()?, of.extension_type_name().or(extension)).map(Box::new);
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
            T::RunEndEncoded(_, field) => {
                let [ends, values] = data.child_data() else { return Err(Error::Malformed) };
                let Layout::Integers(ends) = Self::of(ends, None)?.layout else {
                    return Err(Error::Malformed);
                };
                let source = Some(values.clone());
                let values = Self::of(values, field.extension_type_name())?;
                Layout::Runs {
                    ends,
                    first,
                    values: Arc::new(Dictionary { values, source, is_shared: false }),
                }
            }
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
            T::FixedSizeBinary(each) => match Typed::new(data, extension)? {
                Some(typed) => Layout::Typed(typed),
                None => Layout::Strings(Strings::Fixed {
                    size: size(each)?,
                    bytes: bytes(size(each)?)?,
                }),
            },
            T::Dictionary(indices, _) => {
                let (values, source) = (Self::of(child()?, extension)?, Some(child()?.clone()));
                Layout::Coded(
                    integers(0, indices)?,
                    Arc::new(Dictionary { values, source, is_shared: false }),
                )
            }
            T::List(item) | T::LargeList(item) => {
                Layout::Lists { offsets: offsets(width)?, sizes: None, items: items(item)? }
            }
            T::ListView(item) | T::LargeListView(item) => Layout::Lists {
                offsets: integers(0, width)?,
                sizes: Some(integers(1, width)?),
                items: items(item)?,
            },
            T::FixedSizeList(item, each) => {
                Layout::FixedLists { first, size: size(each)?, items: items(item)? }
            }
            other => match Typed::new(data, extension)? {
                Some(typed) => Layout::Typed(typed),
                None => Layout::Integers(integers(0, other)?),
            },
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
        let layout =
            Layout::Coded(indices, Arc::new(Dictionary { values, source: None, is_shared: false }));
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
            Layout::Coded(_, it) | Layout::Runs { values: it, .. } => it.values.has_lists(),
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

    /// The value of a row of integers, strings or UUIDs.
    ///
    /// # Errors
    ///
    /// If it has another type, is a list, or is out of range.
    #[inline]
    pub fn value(&self, row: usize) -> Result<Value<'_>> {
        let Some((column, row)) = self.source_of(row)? else { return Ok(Value::Null) };
        match &column.layout {
            Layout::Integers(integers) => Ok(Value::Int(integers.get(row))),
            Layout::Strings(strings) => strings.get(row).map(Value::Bytes).ok_or(Error::Malformed),
            Layout::Typed(Typed::Uuids(all)) => Ok(Value::Bytes(&all[16 * row..][..16])),
            Layout::Typed(typed) => Err(Error::Type(format!(
                "expected int, str or bytes, not {}",
                typed.get(row).title()
            ))),
            _ => Err(Error::Type("expected one item or document, not a list or a row".into())),
        }
    }

    /// The value of a row, of any type.
    ///
    /// # Errors
    ///
    /// If it is a list, or out of range.
    #[inline]
    pub fn scalar(&self, row: usize) -> Result<Scalar<'_>> {
        match self.source_of(row)? {
            Some((Self { layout: Layout::Typed(typed), .. }, row)) => Ok(typed.get(row)),
            Some((column, row)) => column.value(row).map(Scalar::from),
            None => Ok(Scalar::Null),
        }
    }

    /// The column and the row that hold a row's value, past dictionaries and runs. A null has none.
    #[inline]
    fn source_of(&self, mut row: usize) -> Result<Option<(&Self, usize)>> {
        let mut column = self;
        loop {
            (column, row) = match &column.layout {
                _ if column.is_null(row)? => return Ok(None),
                Layout::Nulls => return Ok(None),
                Layout::Coded(indices, dictionary) => (&dictionary.values, indices.index(row)),
                Layout::Runs { ends, first, values } => {
                    (&values.values, ends.run_of(first.saturating_add(row)))
                }
                _ => return Ok(Some((column, row))),
            };
        }
    }

    /// If it is in run-end encoding, some of its rows as a dictionary of the runs' values.
    pub(crate) fn runs_as_dictionary(&self, rows: Range<usize>) -> Option<Self> {
        let Layout::Runs { ends, first, values } = &self.layout else { return None };
        let (start, mut indices) =
            (first.saturating_add(rows.start), Vec::with_capacity(rows.len()));
        for run in ends.run_of(start)..ends.len() {
            let end = ends.index(run).saturating_sub(start).clamp(indices.len(), rows.len());
            indices.resize(end, run as u64);
            if end == rows.len() {
                break;
            }
        }
        // Rows past the last run get an index that nothing has.
        indices.resize(rows.len(), u64::MAX);
        let layout = Layout::Coded(Integers::U64(indices.into()), values.clone());
        Some(Self { len: rows.len(), nulls: None, layout })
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
            Layout::Runs { ends, first, values } if self.has_lists() => {
                return values.values.list(ends.run_of(first.saturating_add(row)));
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
