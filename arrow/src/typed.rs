//! The buffers of the scalar types that are neither integers nor strings, and their keys in bulk.

use std::ops::Range;

use arrow_array::types::{ArrowPrimitiveType, Float16Type};
use arrow_buffer::{BooleanBuffer, IntervalDayTime, IntervalMonthDayNano, ScalarBuffer, i256};
use arrow_data::ArrayData;
use arrow_schema::{DataType, IntervalUnit, TimeUnit};
use minwise::Keyer;

use crate::error::{Error, Result};
use crate::integers::elements;
use crate::types::{BOOL8, INT96, PARQUET_INTERVAL, UUID};
use crate::values::time::{self, DAY};
use crate::values::{Scalar, number};

type Half = <Float16Type as ArrowPrimitiveType>::Native;

const MILLISECOND: i128 = 1_000_000;
/// The Julian day of 1 January 1970.
const JULIAN_1970: i128 = 2_440_588;

#[derive(Clone)]
pub enum Typed {
    Bits(BooleanBuffer),
    /// Booleans of a byte each.
    Bytes(ScalarBuffer<u8>),
    F16(ScalarBuffer<Half>),
    F32(ScalarBuffer<f32>),
    F64(ScalarBuffer<f64>),
    /// Each has the unscaled values and the scale.
    Decimal32(ScalarBuffer<i32>, i32),
    Decimal64(ScalarBuffer<i64>, i32),
    Decimal128(ScalarBuffer<i128>, i32),
    Decimal256(ScalarBuffer<i256>, i32),
    Times32(ScalarBuffer<i32>, Clock),
    Times64(ScalarBuffer<i64>, Clock),
    Months(ScalarBuffer<i32>),
    DayTimes(ScalarBuffer<IntervalDayTime>),
    MonthDayNanos(ScalarBuffer<IntervalMonthDayNano>),
    /// Parquet's old timestamps: nanoseconds of the day in 8 bytes, and the Julian day in 4.
    Int96(ScalarBuffer<u8>),
    /// Parquet's intervals: months, days and milliseconds in 4 bytes each.
    ParquetIntervals(ScalarBuffer<u8>),
    Uuids(ScalarBuffer<u8>),
}

/// What the counts of a column of times mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Clock {
    /// The nanoseconds in one.
    unit: i64,
    /// [`time::INSTANT`], [`time::OF_DAY`] or [`time::DURATION`].
    sort: u64,
    is_date: bool,
}

impl Clock {
    fn of(unit: TimeUnit, sort: u64) -> Self {
        let unit = match unit {
            TimeUnit::Second => 1_000_000_000,
            TimeUnit::Millisecond => 1_000_000,
            TimeUnit::Microsecond => 1_000,
            TimeUnit::Nanosecond => 1,
        };
        Self { unit, sort, is_date: false }
    }

    fn scalar(self, count: i64) -> Scalar<'static> {
        let nanos = i128::from(count) * i128::from(self.unit);
        match self.sort {
            _ if self.is_date && nanos % DAY == 0 => Scalar::Date((nanos / DAY) as i64),
            time::INSTANT => Scalar::Timestamp(nanos),
            time::OF_DAY => Scalar::TimeOfDay(nanos),
            _ => Scalar::Duration(0, nanos),
        }
    }
}

impl Typed {
    /// `None` if the array has another type. `extension` is the name of its extension type, if any.
    pub fn new(data: &ArrayData, extension: Option<&str>) -> Result<Option<Self>> {
        use DataType as T;

        let (len, first) = (data.len(), data.offset());
        let buffer = || data.buffers().first().ok_or(Error::Malformed);
        macro_rules! values {
            () => {
                elements(buffer()?, first, len)?
            };
        }
        let bytes =
            |size| elements(buffer()?, first.saturating_mul(size), len.saturating_mul(size));
        let date = |unit: i128| Clock { unit: unit as i64, sort: time::INSTANT, is_date: true };
        Ok(Some(match (data.data_type(), extension) {
            (T::Boolean, _) if first.saturating_add(len).div_ceil(8) > buffer()?.len() => {
                return Err(Error::Malformed);
            }
            (T::Boolean, _) => Self::Bits(BooleanBuffer::new(buffer()?.clone(), first, len)),
            (T::Int8, Some(BOOL8)) => Self::Bytes(values!()),
            (T::Float16, _) => Self::F16(values!()),
            (T::Float32, _) => Self::F32(values!()),
            (T::Float64, _) => Self::F64(values!()),
            (&T::Decimal32(_, scale), _) => Self::Decimal32(values!(), scale.into()),
            (&T::Decimal64(_, scale), _) => Self::Decimal64(values!(), scale.into()),
            (&T::Decimal128(_, scale), _) => Self::Decimal128(values!(), scale.into()),
            (&T::Decimal256(_, scale), _) => Self::Decimal256(values!(), scale.into()),
            (T::Date32, _) => Self::Times32(values!(), date(DAY)),
            (T::Date64, _) => Self::Times64(values!(), date(MILLISECOND)),
            (&T::Timestamp(unit, _), _) => Self::Times64(values!(), Clock::of(unit, time::INSTANT)),
            (&T::Time32(unit), _) => Self::Times32(values!(), Clock::of(unit, time::OF_DAY)),
            (&T::Time64(unit), _) => Self::Times64(values!(), Clock::of(unit, time::OF_DAY)),
            (&T::Duration(unit), _) => Self::Times64(values!(), Clock::of(unit, time::DURATION)),
            (T::Interval(IntervalUnit::YearMonth), _) => Self::Months(values!()),
            (T::Interval(IntervalUnit::DayTime), _) => Self::DayTimes(values!()),
            (T::Interval(IntervalUnit::MonthDayNano), _) => Self::MonthDayNanos(values!()),
            (T::FixedSizeBinary(12), Some(INT96)) => Self::Int96(bytes(12)?),
            (T::FixedSizeBinary(12), Some(PARQUET_INTERVAL)) => Self::ParquetIntervals(bytes(12)?),
            (T::FixedSizeBinary(16), Some(UUID)) => Self::Uuids(bytes(16)?),
            _ => return Ok(None),
        }))
    }

    /// It panics if `at` is out of range.
    pub fn get(&self, at: usize) -> Scalar<'static> {
        let decimal =
            |unscaled: i128, scale: &i32| Scalar::Decimal(i256::from_i128(unscaled), *scale);
        let words = |all: &[u8]| {
            bytemuck::cast::<[u8; 12], [u32; 3]>(all.as_chunks().0[at]).map(u32::from_le)
        };
        let duration =
            |months, days: i32, nanos| Scalar::Duration(months, i128::from(days) * DAY + nanos);
        match self {
            Self::Bits(all) => Scalar::Bool(all.value(at)),
            Self::Bytes(all) => Scalar::Bool(all[at] != 0),
            Self::F16(all) => Scalar::Float(all[at].into()),
            Self::F32(all) => Scalar::Float(all[at].into()),
            Self::F64(all) => Scalar::Float(all[at]),
            Self::Decimal32(all, scale) => decimal(all[at].into(), scale),
            Self::Decimal64(all, scale) => decimal(all[at].into(), scale),
            Self::Decimal128(all, scale) => decimal(all[at], scale),
            Self::Decimal256(all, scale) => Scalar::Decimal(all[at], *scale),
            Self::Times32(all, clock) => clock.scalar(all[at].into()),
            Self::Times64(all, clock) => clock.scalar(all[at]),
            Self::Months(all) => Scalar::Duration(all[at], 0),
            Self::DayTimes(all) => {
                duration(0, all[at].days, i128::from(all[at].milliseconds) * MILLISECOND)
            }
            Self::MonthDayNanos(all) => {
                duration(all[at].months, all[at].days, all[at].nanoseconds.into())
            }
            Self::Int96(all) => {
                let [low, high, day] = words(all);
                let of_day = (u64::from(high) << 32 | u64::from(low)) as i64;
                Scalar::Timestamp((i128::from(day as i32) - JULIAN_1970) * DAY + i128::from(of_day))
            }
            Self::ParquetIntervals(all) => {
                let [months, days, millis] = words(all);
                duration(months as i32, days as i32, i128::from(millis) * MILLISECOND)
            }
            Self::Uuids(all) => Scalar::Uuid(all.as_chunks().0[at]),
        }
    }

    /// Appends the default keyer's key of each row. A NaN gets an arbitrary one, and the result says
    /// whether there is any.
    pub fn push_keys(&self, rows: Range<usize>, keys: &mut Vec<u64>) -> bool {
        let key = |value: Scalar<'_>| value.key(Keyer::default()).ok().flatten().unwrap_or(0);
        match self {
            Self::F16(all) => return number::push_float_keys(&all[rows], f64::from, keys),
            Self::F32(all) => return number::push_float_keys(&all[rows], f64::from, keys),
            Self::F64(all) => return number::push_float_keys(&all[rows], f64::from, keys),
            Self::Decimal32(all, scale) => number::push_decimal_keys(&all[rows], *scale, keys),
            Self::Decimal64(all, scale) => number::push_decimal_keys(&all[rows], *scale, keys),
            Self::Decimal128(all, scale) => number::push_decimal_keys(&all[rows], *scale, keys),
            Self::Times32(all, it) => time::push_keys(&all[rows], it.unit, it.sort, keys),
            Self::Times64(all, it) => time::push_keys(&all[rows], it.unit, it.sort, keys),
            Self::Bits(all) => {
                let both = [false, true].map(|it| key(Scalar::Bool(it)));
                keys.extend(rows.map(|at| both[usize::from(all.value(at))]));
            }
            Self::Uuids(all) => {
                keys.extend(all.as_chunks::<16>().0[rows].iter().map(minwise::Key::key));
            }
            _ => keys.extend(rows.map(|at| key(self.get(at)))),
        }
        false
    }
}
