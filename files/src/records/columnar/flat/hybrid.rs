//! Parquet's hybrid of runs and bit-packing, which holds dictionary indices and the marks of nulls.

use parquet::errors::Result;

use super::{cut_short, damaged};

/// A place in an encoded sequence of integers. Each call is given the same bytes.
#[derive(Default)]
pub struct Hybrid {
    /// The bits of each integer, from 0 to 32.
    width: usize,
    /// Where the next header is.
    next: usize,
    /// The integers left in the current run, and its value or the bit at which they start.
    left: usize,
    run: Run,
}

#[derive(Clone, Copy)]
enum Run {
    Repeated(u32),
    Packed(usize),
}

impl Default for Run {
    fn default() -> Self {
        Self::Repeated(0)
    }
}

impl Hybrid {
    pub fn new(width: u8) -> Result<Self> {
        match width {
            ..=32 => Ok(Self { width: width.into(), ..Self::default() }),
            _ => Err(damaged("an index has more than 32 bits")),
        }
    }

    /// Passes the next `count` integers if they are one run of `value`, and says whether they are.
    pub fn skip_run_of(&mut self, bytes: &[u8], value: u32, count: usize) -> Result<bool> {
        if self.left == 0 && count > 0 {
            self.start_run(bytes)?;
        }
        let is_run = matches!(self.run, Run::Repeated(it) if it == value) && self.left >= count;
        self.left -= if is_run { count } else { 0 };
        Ok(is_run)
    }

    /// Fills `out` with the next integers.
    pub fn read(&mut self, bytes: &[u8], mut out: &mut [u32]) -> Result<()> {
        while !out.is_empty() {
            if self.left == 0 {
                self.start_run(bytes)?;
            }
            let part = out.split_off_mut(..self.left.min(out.len())).unwrap_or_default();
            self.left -= part.len();
            match &mut self.run {
                Run::Repeated(value) => part.fill(*value),
                Run::Packed(bit) => {
                    // The last run of a page may stop short of its padding.
                    if *bit + part.len() * self.width > 8 * bytes.len() {
                        return Err(cut_short());
                    }
                    unpack(bytes, *bit, self.width, part);
                    *bit += part.len() * self.width;
                }
            }
        }
        Ok(())
    }

    fn start_run(&mut self, bytes: &[u8]) -> Result<()> {
        let mut header = 0u64;
        for shift in (0..35).step_by(7) {
            let byte = *bytes.get(self.next).ok_or_else(cut_short)?;
            (header, self.next) = (header | u64::from(byte & 0x7F) << shift, self.next + 1);
            if byte < 0x80 {
                break;
            }
        }
        let count = usize::try_from(header >> 1).map_err(|_| cut_short())?;
        if header & 1 == 1 {
            (self.left, self.run) = (count.saturating_mul(8), Run::Packed(8 * self.next));
            self.next = self.next.saturating_add(count.saturating_mul(self.width));
        } else {
            let value = bytes[self.next..].get(..self.width.div_ceil(8)).ok_or_else(cut_short)?;
            self.next += value.len();
            let value = value.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
            (self.left, self.run) = (count, Run::Repeated(value));
        }
        Ok(())
    }
}

/// The integers of `width` bits from bit `first` on, which all lie within `bytes`.
fn unpack(bytes: &[u8], first: usize, width: usize, out: &mut [u32]) {
    let one = |at: usize| {
        let bit = first + at * width;
        let word =
            bytes[bit / 8..].iter().take(5).rev().fold(0, |sum, &it| sum << 8 | u64::from(it));
        (word >> (bit % 8) & ((1 << width) - 1)) as u32
    };
    let before = (0..out.len()).take_while(|at| !(first + at * width).is_multiple_of(8)).count();
    let (from, rest) = (&bytes[(first + before * width) / 8..], &mut out[before..]);
    macro_rules! for_widths {
        ($($each:literal)*) => {
            match width {
                $($each => unpack_eights::<$each>(from, rest),)*
                _ => 0,
            }
        };
    }
    let done = before + for_widths!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24);
    (0..before).chain(done..out.len()).for_each(|at| out[at] = one(at));
}

/// Unpacks eight integers from each `WIDTH` bytes, for as long as a whole word can be loaded for
/// each. Returns how many it has written.
fn unpack_eights<const WIDTH: usize>(bytes: &[u8], out: &mut [u32]) -> usize {
    let windows = bytes.windows(WIDTH + 4).step_by(WIDTH);
    let each = out.as_chunks_mut::<8>().0.iter_mut().zip(windows).map(|(eight, window)| {
        let window = &window[..WIDTH + 4];
        *eight = std::array::from_fn(|at| {
            let word =
                window[at * WIDTH / 8..].first_chunk().map_or(0, |it| u32::from_le_bytes(*it));
            word >> (at * WIDTH % 8) & ((1 << WIDTH) - 1)
        });
    });
    8 * each.count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Hybrid;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn runs_and_packed_integers_come_back_in_any_steps(
            width in 0..=32u8,
            runs in prop::collection::vec((any::<bool>(), 1..20u8, any::<u64>()), 1..6),
            step in 1..200usize,
        ) {
            let (mut bytes, mut expected) = (Vec::new(), Vec::new());
            let cut = |value: u64| (value & ((1 << width) - 1)) as u32;
            for (is_packed, count, seed) in runs {
                bytes.push(2 * count + u8::from(is_packed));
                if is_packed {
                    let values = Vec::from_iter((0..8 * u64::from(count)).map(|at| cut(seed.wrapping_mul(at + 3) >> 20)));
                    let bits = Vec::from_iter(values.iter().flat_map(|it| (0..width).map(move |bit| (it >> bit & 1) as u8)));
                    bytes.extend(bits.chunks(8).map(|byte| byte.iter().rev().fold(0, |sum, bit| sum << 1 | bit)));
                    expected.extend(values);
                } else {
                    bytes.extend(&cut(seed).to_le_bytes()[..width.div_ceil(8).into()]);
                    expected.extend(vec![cut(seed); count.into()]);
                }
            }
            let (mut hybrid, mut read) = (Hybrid::new(width)?, vec![7; expected.len()]);
            read.chunks_mut(step).try_for_each(|part| hybrid.read(&bytes, part))?;
            prop_assert_eq!(read, expected);
            prop_assert!(hybrid.read(&bytes, &mut [0]).is_err());
        }
    }
}
