//! The least and greatest values of a column chunk, which readers skip row groups by.
//!
//! They hold only in the order that the footer declares for the column. That is the first input's,
//! since older readers refuse a file that declares an order which they do not know.

use parquet::basic::{ColumnOrder, LogicalType, SortOrder, Type};
use parquet::data_type::{AsBytes, ByteArray};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::{Statistics, ValueStatistics};

/// For a chunk that is copied as it is, from a file that declares `theirs` into one of `ours`.
pub fn copied(
    chunk: &ColumnChunkMetaData,
    theirs: ColumnOrder,
    ours: ColumnOrder,
) -> Option<Statistics> {
    let statistics = chunk.statistics()?;
    // The old fields compared everything as signed, and readers judge them by the writer's name.
    let is_plain_number = chunk.column_descr().sort_order() != SortOrder::UNSIGNED
        && !matches!(
            chunk.column_type(),
            Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY | Type::INT96
        );
    let holds = theirs == ours && (is_plain_number || !statistics.is_min_max_deprecated());
    Some(if holds { statistics.clone() } else { without_bounds(statistics) })
}

/// For a chunk that the `parquet` crate has encoded from some rows of `source`. The crate compares
/// floats in IEEE 754's total order, and `INT96` as timestamps.
pub fn encoded(
    chunk: &ColumnChunkMetaData,
    source: &ColumnChunkMetaData,
    order: ColumnOrder,
) -> Option<Statistics> {
    let (statistics, column) = (chunk.statistics()?, chunk.column_descr());
    let is_known = !matches!(column.logical_type_ref(), Some(LogicalType::_Unknown { .. }));
    let bounded = match (column.sort_order(), order) {
        (SortOrder::UNDEFINED, _) | (_, ColumnOrder::UNKNOWN) => None,
        (SortOrder::TOTAL_ORDER, ColumnOrder::IEEE_754_TOTAL_ORDER)
        | (SortOrder::INT96_TIMESTAMP, ColumnOrder::INT96_TIMESTAMP_ORDER)
        | (SortOrder::SIGNED | SortOrder::UNSIGNED, _) => is_known.then(|| statistics.clone()),
        (SortOrder::TOTAL_ORDER, _) => of_floats(statistics, source),
        _ => None,
    };
    Some(bounded.unwrap_or_else(|| without_bounds(statistics)))
}

/// In the older order of floats, a bound is never NaN, and a bound of zero takes in both zeros.
/// Some writers leave out the bounds where there is a NaN, because their readers rank it highest.
fn of_floats(statistics: &Statistics, source: &ColumnChunkMetaData) -> Option<Statistics> {
    let bounds = |it: &Statistics| {
        let (min, max) = it.min_bytes_opt().zip(it.max_bytes_opt())?;
        (!is_nan(min) && !is_nan(max)).then(|| (min.to_vec(), max.to_vec()))
    };
    let (mut min, mut max) = bounds(statistics)?;
    if statistics.nan_count_opt() != Some(0) {
        source.statistics().and_then(bounds)?;
    }
    for (bound, sign) in [(&mut min, 0x80), (&mut max, 0)] {
        if magnitude(bound) == 0 {
            *bound.last_mut()? = sign;
        }
    }
    fn with<T: AsBytes>(old: &ValueStatistics<T>, min: T, max: T) -> ValueStatistics<T> {
        ValueStatistics::new(Some(min), Some(max), None, old.null_count_opt(), false)
            .with_nan_count(old.nan_count_opt())
    }
    macro_rules! of {
        ($old:ident, $float:ty) => {{
            let [min, max] = [min, max].map(|it| it.try_into().ok().map(<$float>::from_le_bytes));
            with($old, min?, max?).with_backwards_compatible_min_max(true).into()
        }};
    }
    Some(match statistics {
        Statistics::Float(old) => of!(old, f32),
        Statistics::Double(old) => of!(old, f64),
        Statistics::FixedLenByteArray(old) => {
            with(old, ByteArray::from(min).into(), ByteArray::from(max).into()).into()
        }
        _ => return None,
    })
}

/// The bits of a little-endian float of 2, 4 or 8 bytes, without its sign, at the top of a word.
fn magnitude(float: &[u8]) -> u64 {
    float.iter().fold(0, |bits, &byte| bits >> 8 | u64::from(byte) << 56) << 1
}

fn is_nan(float: &[u8]) -> bool {
    let exponent_bits = match float.len() {
        2 => 5,
        4 => 8,
        _ => 11,
    };
    magnitude(float) > !(u64::MAX >> exponent_bits)
}

/// The same counts, with no least or greatest value.
pub fn without_bounds(statistics: &Statistics) -> Statistics {
    macro_rules! of {
        ($($variant:ident),*) => {
            match statistics {$(
                Statistics::$variant(old) => Statistics::$variant(
                    ValueStatistics::new(None, None, old.distinct_count(), old.null_count_opt(), false)
                        .with_nan_count(old.nan_count_opt()),
                ),
            )*}
        };
    }
    of!(Boolean, Int32, Int64, Int96, Float, Double, ByteArray, FixedLenByteArray)
}
