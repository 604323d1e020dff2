//! A buffer of integers of any width: values, offsets or a dictionary's indices.

use std::ops::Range;

use arrow_buffer::{ArrowNativeType, Buffer, ScalarBuffer};
use arrow_schema::DataType;

use crate::error::{Error, Result};

#[derive(Clone)]
pub enum Integers {
    I8(ScalarBuffer<i8>),
    U8(ScalarBuffer<u8>),
    I16(ScalarBuffer<i16>),
    U16(ScalarBuffer<u16>),
    I32(ScalarBuffer<i32>),
    U32(ScalarBuffer<u32>),
    I64(ScalarBuffer<i64>),
    U64(ScalarBuffer<u64>),
}

/// Compiles `$body` once for each width, so that its loops are vectorised.
macro_rules! each_width {
    ($integers:expr, |$slice:ident| $body:expr) => {
        each_width!($integers, $slice, $body, I8 U8 I16 U16 I32 U32 I64 U64)
    };
    ($integers:expr, $slice:ident, $body:expr, $($width:ident)+) => {
        match $integers {
            $(Integers::$width(buffer) => {
                let $slice = &buffer[..];
                #[allow(clippy::unnecessary_cast)]
                let result = $body;
                result
            })+
        }
    };
}
pub(crate) use each_width;

/// `count` elements of a buffer, from element `first` on.
pub fn elements<T: ArrowNativeType>(
    buffer: &Buffer,
    first: usize,
    count: usize,
) -> Result<ScalarBuffer<T>> {
    let fits = first.checked_add(count).is_some_and(|end| end <= buffer.len() / size_of::<T>());
    match count {
        0 => Ok(Vec::new().into()),
        _ if fits && buffer.as_ptr().cast::<T>().is_aligned() => {
            Ok(ScalarBuffer::new(buffer.clone(), first, count))
        }
        _ => Err(Error::Malformed),
    }
}

impl Integers {
    pub fn new(of: &DataType, buffer: &Buffer, first: usize, count: usize) -> Result<Self> {
        Ok(match of {
            DataType::Int8 => Self::I8(elements(buffer, first, count)?),
            DataType::UInt8 => Self::U8(elements(buffer, first, count)?),
            DataType::Int16 => Self::I16(elements(buffer, first, count)?),
            DataType::UInt16 => Self::U16(elements(buffer, first, count)?),
            DataType::Int32 => Self::I32(elements(buffer, first, count)?),
            DataType::UInt32 => Self::U32(elements(buffer, first, count)?),
            DataType::Int64 => Self::I64(elements(buffer, first, count)?),
            DataType::UInt64 => Self::U64(elements(buffer, first, count)?),
            _ => return Err(Error::Malformed),
        })
    }

    #[inline]
    pub fn get(&self, at: usize) -> i128 {
        each_width!(self, |all| all[at].into())
    }

    /// A negative number gives an index that nothing has.
    #[inline]
    pub fn index(&self, at: usize) -> usize {
        self.get(at).try_into().unwrap_or(usize::MAX)
    }

    pub fn len(&self) -> usize {
        each_width!(self, |all| all.len())
    }

    /// If these are the ends of runs, the run that a row is in.
    pub fn run_of(&self, row: usize) -> usize {
        each_width!(self, |all| all.partition_point(|&end| i128::from(end) <= row as i128))
    }

    /// An integer's key is its value, sign-extended.
    pub fn push_keys(&self, range: Range<usize>, keys: &mut Vec<u64>) {
        each_width!(self, |all| keys.extend(all[range].iter().map(|&it| it as u64)));
    }

    /// The integers themselves, if they are already laid out as keys.
    pub fn as_keys(&self) -> Option<&[u64]> {
        match self {
            Self::I64(all) => Some(bytemuck::cast_slice(all)),
            Self::U64(all) => Some(all),
            _ => None,
        }
    }
}
