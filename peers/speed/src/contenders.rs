//! Each library's best way from a new sketch to its sorted hashes. All return their estimate of
//! the number of distinct items.

use std::hint::black_box;

use datasketches::common::ResizeFactor;
use datasketches::hash::value::raw_bytes;
use datasketches::theta::{CompactThetaSketch, ThetaSketch, ThetaSketchBuilder};
use finch::sketch_schemes::SketchScheme;
use finch::sketch_schemes::mash::MashSketcher;
use minwise::{BottomK, Key, PolyHash, Strings};
use xxhash_rust::xxh3::xxh3_64;

use crate::K;
use crate::text::Column;

/// One set, and how it is handed over.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    Slice(&'a [u64]),
    OneByOne(&'a [u64]),
    Strings(&'a [&'a [u8]]),
    Column(&'a Column),
}

impl Input<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Slice(keys) | Self::OneByOne(keys) => keys.len(),
            Self::Strings(strings) => strings.len(),
            Self::Column(column) => column.strings().len(),
        }
    }

    pub fn keys(self) -> Vec<u64> {
        match self {
            Self::Slice(keys) | Self::OneByOne(keys) => keys.to_vec(),
            Self::Strings(strings) => strings.iter().map(Key::key).collect(),
            Self::Column(column) => column.strings().map(|string| string.key()).collect(),
        }
    }
}

pub fn sketch(hash: &PolyHash, k: usize, input: Input<'_>) -> BottomK {
    let mut sketch = BottomK::new(k, hash).unwrap();
    match input {
        Input::Slice(keys) => sketch.insert_slice(keys),
        Input::OneByOne(keys) => keys.iter().for_each(|&key| sketch.insert(key)),
        Input::Strings(strings) => sketch.extend(strings),
        Input::Column(Column { bytes, offsets }) => {
            sketch.insert_strings(Strings::from_offsets(bytes, offsets)).unwrap()
        }
    }
    black_box(sketch.hashes());
    sketch
}

pub fn minwise(hash: &PolyHash, input: Input<'_>) -> f64 {
    sketch(hash, K, input).distinct().value()
}

/// Theta's table either grows or starts at its full size. The faster of the two is reported.
pub const GROWTHS: [ResizeFactor; 2] = [ResizeFactor::X8, ResizeFactor::X1];

pub fn theta_sketch(growth: ResizeFactor, input: Input<'_>) -> ThetaSketch {
    let builder = ThetaSketchBuilder::default().lg_k(K.ilog2() as u8).resize_factor(growth);
    let mut sketch = builder.build().unwrap();
    match input {
        Input::Slice(keys) | Input::OneByOne(keys) => {
            keys.iter().for_each(|&key| sketch.update(key));
        }
        Input::Strings(strings) => {
            strings.iter().for_each(|string| sketch.update(raw_bytes::from_slice(string)));
        }
        Input::Column(column) => {
            column.strings().for_each(|string| sketch.update(raw_bytes::from_slice(string)))
        }
    }
    sketch
}

pub fn theta(growth: ResizeFactor, input: Input<'_>) -> f64 {
    black_box(theta_sketch(growth, input).compact(true)).estimate()
}

/// Exactly k sorted hashes, which is the least that Theta has to compare.
pub fn theta_trimmed(keys: &[u64]) -> CompactThetaSketch {
    let mut sketch = theta_sketch(GROWTHS[0], Input::Slice(keys));
    sketch.trim();
    sketch.compact(true)
}

pub fn finch(input: Input<'_>) -> f64 {
    let mut sketch = MashSketcher::new(K, 8, 0);
    each_as_bytes(input, |bytes| sketch.push(bytes, 0));
    let sorted = sketch.to_vec();
    count(sorted.len(), sorted.last().map_or(0, |last| last.hash))
}

/// XXH3, a threshold test and a buffer.
pub fn by_hand(input: Input<'_>) -> f64 {
    #[cold]
    fn prune(buffer: &mut Vec<u64>) -> u64 {
        buffer.sort_unstable();
        buffer.dedup();
        buffer.truncate(K);
        buffer.get(K - 1).copied().unwrap_or(u64::MAX)
    }
    let mut buffer = Vec::with_capacity(2 * K);
    let mut limit = u64::MAX;
    each_as_bytes(input, |bytes| {
        let hash = xxh3_64(bytes);
        if hash < limit {
            buffer.push(hash);
            if buffer.len() == 2 * K {
                limit = prune(&mut buffer);
            }
        }
    });
    let last = prune(&mut buffer);
    count(black_box(buffer).len(), last)
}

/// Reads every byte of the input and does nothing else.
pub fn only_read(input: Input<'_>) -> u64 {
    match input {
        Input::Slice(keys) | Input::OneByOne(keys) => keys.iter().fold(0, |all, key| all ^ key),
        // No string is longer than a cache line, so its ends bring it all in.
        Input::Strings(strings) => {
            strings.iter().fold(0, |all, it| all ^ u64::from(it[0] ^ it[it.len() - 1]))
        }
        Input::Column(Column { bytes, offsets }) => {
            let bytes = bytes.iter().fold(0, |all, byte| all ^ byte);
            offsets.iter().fold(u32::from(bytes), |all, offset| all ^ offset).into()
        }
    }
}

#[inline(always)]
fn each_as_bytes(input: Input<'_>, mut visit: impl FnMut(&[u8])) {
    match input {
        Input::Slice(keys) | Input::OneByOne(keys) => {
            for key in keys {
                visit(&key.to_le_bytes());
            }
        }
        Input::Strings(strings) => {
            for string in strings {
                visit(string);
            }
        }
        Input::Column(column) => {
            for string in column.strings() {
                visit(string);
            }
        }
    }
}

fn count(held: usize, last: u64) -> f64 {
    if held < K { held as f64 } else { (K - 1) as f64 * u64::MAX as f64 / last as f64 }
}
