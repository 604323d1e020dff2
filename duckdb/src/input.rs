//! DuckDB's vectors as Arrow columns.
//!
//! Values that are laid out as Arrow's are read in place, and the rest are converted. What lies under a
//! null, or in a list's child outside every list, may be anything and is never read.

use std::collections::HashMap;
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::slice;
use std::sync::Arc;

use arrow_buffer::{ArrowNativeType, BooleanBuffer, Buffer, IntervalMonthDayNano, NullBuffer};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, IntervalUnit, TimeUnit};
use libduckdb_sys as ffi;
use minwise_arrow::{Column, Error};
use minwise_engines::Result;

use crate::types::LogicalType;

const DAY_MICROS: i64 = 86_400_000_000;
/// A `TIMETZ` stores this less its offset in seconds, in its low 24 bits.
const LARGEST_OFFSET: i64 = 16 * 3600 - 1;

/// Some rows of a flat vector that lives for `'a`.
pub struct Vector<'a> {
    raw: ffi::duckdb_vector,
    logical: LogicalType,
    len: usize,
    /// Where each row is in the vector. Without this, they are its first `len`.
    places: Option<Vec<usize>>,
    nulls: Option<NullBuffer>,
    chunk: PhantomData<&'a ()>,
}

/// The arguments of a call.
///
/// # Safety
///
/// `chunk` is the input of a function's callback, whose vectors DuckDB has flattened, and `'a` ends
/// before that callback returns.
pub unsafe fn arguments<'a>(chunk: ffi::duckdb_data_chunk) -> Vec<Vector<'a>> {
    // SAFETY: the caller's promise. Each vector has the chunk's number of rows.
    unsafe {
        let len = ffi::duckdb_data_chunk_get_size(chunk) as usize;
        (0..ffi::duckdb_data_chunk_get_column_count(chunk))
            .map(|at| Vector::new(ffi::duckdb_data_chunk_get_vector(chunk, at), len, None))
            .collect()
    }
}

impl<'a> Vector<'a> {
    /// # Safety
    ///
    /// `raw` is flat, lives for `'a`, and has each of the `len` places.
    unsafe fn new(raw: ffi::duckdb_vector, len: usize, places: Option<Vec<usize>>) -> Self {
        // SAFETY: the caller's promise. A mask, if there is one, has a bit for each row.
        unsafe {
            let mask = ffi::duckdb_vector_get_validity(raw);
            let valid = (!mask.is_null()).then(|| match &places {
                None => {
                    let words = slice::from_raw_parts(mask, len.div_ceil(64));
                    BooleanBuffer::new(Buffer::from_vec(words.to_vec()), 0, len)
                }
                Some(all) => {
                    all.iter().map(|&at| *mask.add(at / 64) >> (at % 64) & 1 == 1).collect()
                }
            });
            let nulls = valid.map(NullBuffer::new).filter(|nulls| nulls.null_count() > 0);
            let logical = LogicalType::of_vector(raw);
            Self { raw, logical, len, places, nulls, chunk: PhantomData }
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    fn is_valid(&self, row: usize) -> bool {
        self.nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))
    }

    fn place(&self, row: usize) -> usize {
        self.places.as_ref().map_or(row, |places| places[row])
    }

    /// What `convert` makes of each row's value, or the default for a null.
    ///
    /// # Safety
    ///
    /// The vector stores its values as `T`.
    #[inline]
    unsafe fn map<T: 'a, U: Default>(&self, mut convert: impl FnMut(&'a T) -> U) -> Vec<U> {
        // SAFETY: the vector is live.
        let data = unsafe { ffi::duckdb_vector_get_data(self.raw) }.cast::<T>();
        // SAFETY: the caller's promise, and this is called only for the place of a valid row.
        let mut value = |place: usize| convert(unsafe { &*data.add(place) });
        if self.places.is_none() && self.nulls.is_none() {
            return (0..self.len).map(value).collect();
        }
        let or_default =
            |row| if self.is_valid(row) { value(self.place(row)) } else { U::default() };
        (0..self.len).map(or_default).collect()
    }

    /// The values as they are. Read in place, their way from memory overlaps with hashing them.
    ///
    /// # Safety
    ///
    /// As for [`map`](Self::map), and the buffer is dropped before the vector is.
    unsafe fn values<T: ArrowNativeType>(&self) -> Buffer {
        // SAFETY: the vector is live.
        let data = unsafe { ffi::duckdb_vector_get_data(self.raw) }.cast::<T>();
        if let (Some(data), None, None) = (NonNull::new(data), &self.places, &self.nulls)
            && data.is_aligned()
        {
            let bytes = self.len * size_of::<T>();
            // SAFETY: the caller's promise, and the vector has `len` values.
            return unsafe { Buffer::from_custom_allocation(data.cast(), bytes, Arc::new(())) };
        }
        // SAFETY: the caller's promise.
        Buffer::from_vec(unsafe { self.map(|&value: &T| value) })
    }

    /// Each row's bytes, in place, if it holds text or binary values. A null is empty.
    fn slices(&self) -> Option<Vec<&'a [u8]>> {
        let (ffi::DUCKDB_TYPE_DUCKDB_TYPE_VARCHAR
        | ffi::DUCKDB_TYPE_DUCKDB_TYPE_BLOB
        | ffi::DUCKDB_TYPE_DUCKDB_TYPE_GEOMETRY) = self.logical.id()
        else {
            return None;
        };
        // SAFETY: these types are stored as a length and then either up to 12 bytes, or a prefix and
        // a pointer to all the bytes, which live as long as the vector.
        Some(unsafe {
            self.map(|string: &ffi::duckdb_string_t| {
                let length = string.value.inlined.length as usize;
                let inline = (&raw const string.value.inlined.inlined).cast::<u8>();
                let outside = string.value.pointer.ptr.cast_const().cast::<u8>();
                let start = std::hint::select_unpredictable(length <= 12, inline, outside);
                slice::from_raw_parts(start, length)
            })
        })
    }

    /// If it holds text or binary values, those that are not null. If any is, `ends` gets the number
    /// of values up to and including each row.
    pub fn strings(&self, ends: &mut Vec<usize>) -> Option<Vec<&'a [u8]>> {
        let mut strings = self.slices()?;
        if let Some(nulls) = &self.nulls {
            let mut count = 0;
            for (row, is_valid) in nulls.iter().enumerate() {
                strings[count] = strings[row];
                count += usize::from(is_valid);
                ends.push(count);
            }
            strings.truncate(count);
        }
        Some(strings)
    }

    /// The rows as a column.
    ///
    /// # Safety
    ///
    /// The column may point into the vector, so it and its clones are dropped before `'a` ends.
    pub unsafe fn column(&self) -> Result<Column> {
        let (field, data) = self.array()?;
        Column::new(&field, &data)
    }

    fn array(&self) -> Result<(Field, ArrayData)> {
        use DataType as T;
        use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};

        let instants = |unit| T::Timestamp(unit, None);
        let (mut extension, logical) = (None, self.logical.raw());
        // SAFETY: each arm reads the values as what DuckDB's C interface says that they are. Only
        // `column` lets the buffer out, and its caller answers for how long that lives.
        let (data_type, buffer) = unsafe {
            match self.logical.id() {
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_TINYINT => (T::Int8, self.values::<i8>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_SMALLINT => (T::Int16, self.values::<i16>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_INTEGER => (T::Int32, self.values::<i32>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_BIGINT => (T::Int64, self.values::<i64>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_UTINYINT => (T::UInt8, self.values::<u8>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_USMALLINT => (T::UInt16, self.values::<u16>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_UINTEGER => (T::UInt32, self.values::<u32>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_UBIGINT => (T::UInt64, self.values::<u64>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_FLOAT => (T::Float32, self.values::<f32>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_DOUBLE => (T::Float64, self.values::<f64>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_DATE => (T::Date32, self.values::<i32>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIME => (T::Time64(Microsecond), self.values::<i64>()),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIME_NS => {
                    (T::Time64(Nanosecond), self.values::<i64>())
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIME_TZ => {
                    (T::Time64(Microsecond), Buffer::from_vec(self.map(time_in_utc)))
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIMESTAMP_S => {
                    (instants(Second), self.values::<i64>())
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIMESTAMP_MS => {
                    (instants(Millisecond), self.values::<i64>())
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIMESTAMP
                | ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIMESTAMP_TZ => {
                    (instants(Microsecond), self.values::<i64>())
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIMESTAMP_NS
                | ffi::DUCKDB_TYPE_DUCKDB_TYPE_TIMESTAMP_TZ_NS => {
                    (instants(Nanosecond), self.values::<i64>())
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_INTERVAL => {
                    let mut fits = true;
                    let all = self.map(|it| {
                        interval(it).unwrap_or_else(|| {
                            fits = false;
                            IntervalMonthDayNano::ZERO
                        })
                    });
                    if !fits {
                        return Err(Error::Value("an interval has more than 2^31 days".into()));
                    }
                    (T::Interval(IntervalUnit::MonthDayNano), Buffer::from_vec(all))
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_BOOLEAN => {
                    extension = Some("arrow.bool8");
                    (T::Int8, self.values::<i8>())
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_UUID => {
                    extension = Some("arrow.uuid");
                    // The top bit is stored flipped, so that UUIDs sort as signed integers.
                    let all = self.map(|it| (huge(it) ^ i128::MIN).to_be_bytes());
                    (T::FixedSizeBinary(16), Buffer::from_vec(all.into_flattened()))
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_HUGEINT => {
                    (T::Decimal128(38, 0), Buffer::from_vec(self.map(huge)))
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_DECIMAL => {
                    let width = ffi::duckdb_decimal_width(logical);
                    let scale = ffi::duckdb_decimal_scale(logical) as i8;
                    match ffi::duckdb_decimal_internal_type(logical) {
                        ffi::DUCKDB_TYPE_DUCKDB_TYPE_SMALLINT => {
                            let all = self.map(|&it: &i16| i32::from(it));
                            (T::Decimal32(width, scale), Buffer::from_vec(all))
                        }
                        ffi::DUCKDB_TYPE_DUCKDB_TYPE_INTEGER => {
                            (T::Decimal32(width, scale), self.values::<i32>())
                        }
                        ffi::DUCKDB_TYPE_DUCKDB_TYPE_BIGINT => {
                            (T::Decimal64(width, scale), self.values::<i64>())
                        }
                        _ => (T::Decimal128(width, scale), Buffer::from_vec(self.map(huge))),
                    }
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_SQLNULL => {
                    return Ok((
                        Field::new("", T::Null, true),
                        ArrayData::new_null(&T::Null, self.len),
                    ));
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_ENUM => return self.enum_names(),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_LIST => {
                    let lists = self.map(|it: &ffi::duckdb_list_entry| (it.offset, it.length));
                    return self.lists(ffi::duckdb_list_vector_get_child(self.raw), &lists);
                }
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_ARRAY => {
                    let size = ffi::duckdb_array_type_array_size(logical);
                    let list =
                        |row| (self.place(row) as u64 * size, size * u64::from(self.is_valid(row)));
                    let lists = Vec::from_iter((0..self.len).map(list));
                    return self.lists(ffi::duckdb_array_vector_get_child(self.raw), &lists);
                }
                other => return self.binary(&self.slices().ok_or_else(|| unsupported(other))?),
            }
        };
        let (mut field, data) = self.build(data_type, vec![buffer], Vec::new())?;
        if let Some(name) = extension {
            field.metadata_mut().insert("ARROW:extension:name".to_owned(), name.to_owned());
        }
        Ok((field, data))
    }

    fn build(
        &self,
        data_type: DataType,
        buffers: Vec<Buffer>,
        children: Vec<ArrayData>,
    ) -> Result<(Field, ArrayData)> {
        let field = Field::new("", data_type.clone(), true);
        let builder = ArrayData::builder(data_type).len(self.len).nulls(self.nulls.clone());
        let data = builder.buffers(buffers).child_data(children).build();
        Ok((field, data.map_err(|error| Error::Value(error.to_string()))?))
    }

    fn binary(&self, strings: &[&[u8]]) -> Result<(Field, ArrayData)> {
        let offsets = offsets(strings.iter().map(|string| string.len() as i64));
        self.build(
            DataType::LargeBinary,
            vec![offsets, Buffer::from_vec(strings.concat())],
            Vec::new(),
        )
    }

    /// An enum's values are its names.
    fn enum_names(&self) -> Result<(Field, ArrayData)> {
        let (logical, mut names) = (self.logical.raw(), HashMap::new());
        // SAFETY: an enum is stored as indices of its internal type, and a valid row's index names a
        // value. That comes as a C string that is ours to free, which `DuckDbString` does.
        let indices = unsafe {
            let indices = match ffi::duckdb_enum_internal_type(logical) {
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_UTINYINT => self.map(|&it: &u8| Some(u64::from(it))),
                ffi::DUCKDB_TYPE_DUCKDB_TYPE_USMALLINT => self.map(|&it: &u16| Some(u64::from(it))),
                _ => self.map(|&it: &u32| Some(u64::from(it))),
            };
            for &index in indices.iter().flatten() {
                names.entry(index).or_insert_with(|| {
                    ffi::DuckDbString::from_ptr(ffi::duckdb_enum_dictionary_value(logical, index))
                });
            }
            indices
        };
        let name = |index: &Option<u64>| index.map_or(&[][..], |index| names[&index].to_bytes());
        self.binary(&Vec::from_iter(indices.iter().map(name)))
    }

    /// # Safety
    ///
    /// `child` is this vector's child, and has the offset and length of each of `lists`.
    unsafe fn lists(
        &self,
        child: ffi::duckdb_vector,
        lists: &[(u64, u64)],
    ) -> Result<(Field, ArrayData)> {
        let places = lists.iter().flat_map(|&(start, len)| start as usize..(start + len) as usize);
        let places = Vec::from_iter(places);
        // SAFETY: the caller's promise. Flattening a vector flattens its child.
        let (field, items) = unsafe { Self::new(child, places.len(), Some(places)) }.array()?;
        let offsets = offsets(lists.iter().map(|list| list.1 as i64));
        self.build(DataType::LargeList(field.into()), vec![offsets], vec![items])
    }
}

fn offsets(lengths: impl Iterator<Item = i64>) -> Buffer {
    let mut end = 0;
    let ends = [0].into_iter().chain(lengths).map(|length| {
        end += length;
        end
    });
    Buffer::from_vec(ends.collect())
}

fn huge(value: &ffi::duckdb_hugeint) -> i128 {
    i128::from(value.upper) << 64 | i128::from(value.lower)
}

/// Whole days are taken out of the microseconds, so that the rest fit as nanoseconds.
fn interval(value: &ffi::duckdb_interval) -> Option<IntervalMonthDayNano> {
    let days = i32::try_from(i64::from(value.days) + value.micros / DAY_MICROS).ok()?;
    Some(IntervalMonthDayNano::new(value.months, days, value.micros % DAY_MICROS * 1000))
}

/// The microseconds since midnight in UTC.
fn time_in_utc(value: &ffi::duckdb_time_tz) -> i64 {
    let offset = LARGEST_OFFSET - (value.bits & 0xFF_FFFF) as i64;
    ((value.bits >> 24) as i64 - offset * 1_000_000).rem_euclid(DAY_MICROS)
}

fn unsupported(id: ffi::duckdb_type) -> Error {
    let cause = match id {
        ffi::DUCKDB_TYPE_DUCKDB_TYPE_STRUCT => "cannot read a struct: select one field",
        ffi::DUCKDB_TYPE_DUCKDB_TYPE_MAP => "cannot read a map: take its keys or its values",
        _ => {
            "cannot read this type, such as a union, a variant or a bit string: cast it to another"
        }
    };
    Error::Type(cause.into())
}
