//! The filter in two stages: the screen marks candidates, and Horner's rule decides.

use std::sync::OnceLock;

use super::dispatch::Marker;
use super::form::Form;
use crate::field;
use crate::kernel::polynomial::exact::Exact;
use crate::kernel::polynomial::filter::{Progress, ROOM, Survivors};

/// Fewer keys do not repay filling the screen's pipeline.
const FEWEST: usize = 128;
/// Keys that are marked at a time: whole blocks of every instruction set, and whole words of marks.
const STRETCH: usize = 1920;
/// Candidates that are worth an exact pass, and the most that one takes.
const ENOUGH: usize = 32;
const MOST: usize = 128;

pub(in crate::kernel::polynomial) struct Screen<'a> {
    exact: Exact<'a>,
    marker: Marker,
    form: &'a Form,
}

impl<'a> Screen<'a> {
    /// `None` unless the screen applies and pays.
    pub(in crate::kernel::polynomial) fn of(
        exact: Exact<'a>,
        memo: &'a OnceLock<Option<Box<Form>>>,
        keys: usize,
        limit: u64,
    ) -> Option<Self> {
        if limit > Marker::HIGHEST_LIMIT || keys < FEWEST || exact.buckets.is_some() {
            return None;
        }
        let (marker, coefficients) =
            (Marker::of(exact.engine)?, exact.coefficients.try_into().ok()?);
        let make = || Form::new(field::spread(exact.r), coefficients).map(Box::new);
        let form = memo.get_or_init(make).as_deref()?;
        Some(Self { exact, marker, form })
    }

    /// [`Exact::filter`], on the `keys` up to the last few.
    pub(in crate::kernel::polynomial) fn filter(
        &self,
        keys: &[u64],
        limit: u64,
        out: Survivors<'_>,
    ) -> Progress {
        let mut places = [0; MOST];
        let (mut read, mut found) = (0, 0);
        while found < ENOUGH && keys.len() - read >= FEWEST {
            let (rows, _) = keys[read..keys.len().min(read + STRETCH)].as_chunks();
            let mut marks = [[0; 8]; STRETCH / 64];
            self.marker.mark(self.form, rows, limit, marks.as_flattened_mut());
            match list(&marks[..rows.len().div_ceil(8)], read, &mut places[found..]) {
                Some(count) => found += count,
                // Far more pass than the limit suggests, as when hashes keep falling.
                None if read == 0 => return self.exact.filter(keys, limit, out),
                None => break,
            }
            read += 8 * rows.len();
        }
        let kept = if found == 0 { 0 } else { self.decide(keys, &places[..found], limit, out) };
        Progress { read, kept }
    }

    /// Filters the keys at `places`, and counts the survivors.
    fn decide(&self, keys: &[u64], places: &[usize], limit: u64, out: Survivors<'_>) -> usize {
        const { assert!(MOST <= ROOM / 2, "one exact pass must read them all") };
        let mut candidates = [0; MOST];
        candidates.iter_mut().zip(places).for_each(|(key, &at)| *key = keys[at]);
        let Survivors { hashes, mut indices } = out;
        let out = Survivors { hashes, indices: indices.as_deref_mut() };
        let kept = self.exact.filter(&candidates[..places.len()], limit, out).kept;
        if let Some(indices) = indices {
            indices[..kept].iter_mut().for_each(|index| *index = places[*index]);
        }
        kept
    }
}

/// Writes the places of the marks, counted from `first`, and returns their number if they fit.
fn list(marks: &[[u8; 8]], first: usize, places: &mut [usize]) -> Option<usize> {
    let mut marked =
        marks.iter().rev().fold(0u32, |all, &mark| all << 1 | u32::from(mark != [0; 8]));
    let (mut done, mut count) = (0, 0);
    // One loop for both levels, so that only its end is mispredicted.
    while marked != 0 {
        let block = marked.trailing_zeros() as usize;
        let left = u64::from_le_bytes(marks[block]) ^ done;
        let bit = left & left.wrapping_neg();
        *places.get_mut(count)? = first + block * 64 + bit.trailing_zeros() as usize;
        count += 1;
        done = std::hint::select_unpredictable(left == bit, 0, done | bit);
        marked &= marked - u32::from(left == bit);
    }
    Some(count)
}
