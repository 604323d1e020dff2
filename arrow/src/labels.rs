//! From a column of labels to a code for each row, without naming the same label twice.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::str::Utf8Chunk;
use std::sync::Arc;

use foldhash::fast::RandomState;

use crate::column::{Column, Dictionary, Layout};
use crate::error::Result;
use crate::integers::{Integers, each_width};
use crate::strings::Strings;
use crate::typed::{Clock, Typed};
use crate::types::Kind;
use crate::values::Scalar;

/// Integers below this find their code in a table, and others through a hash map.
const SMALL: u64 = 1 << 20;
/// The most labels in a hash map. A larger one would be no faster than finding a group by its name.
const MOST_CACHED: usize = 1 << 17;
const UNKNOWN: u32 = u32::MAX;
/// New names are announced so many rows ahead. The pages of many more would not stay in the TLB.
const AHEAD: usize = 64;

/// Gives labels their codes, which are less than `u32::MAX`.
pub trait Namer {
    fn code(&mut self, label: Scalar<'_>) -> Result<u32>;

    /// A hint that these strings are about to be asked for.
    fn expect<'a>(&self, _labels: impl Iterator<Item = &'a [u8]>) {}
}

impl<F: FnMut(Scalar<'_>) -> Result<u32>> Namer for F {
    fn code(&mut self, label: Scalar<'_>) -> Result<u32> {
        self(label)
    }
}

/// The codes of the integers, dictionary entries and short strings that have come before.
#[derive(Default)]
pub struct LabelCache {
    /// The layout that the cached labels had. The same bits mean another label in another layout.
    layout: Option<Identity>,
    small: Vec<u32>,
    large: HashMap<u64, u32, RandomState>,
    strings: HashMap<[u64; 2], u32, RandomState>,
    numbers: Vec<u64>,
    packed: Vec<[u64; 2]>,
    null: Option<u32>,
    /// How many more rows have missed the cache than have hit it, lately.
    misses: usize,
    /// The latest dictionary, which is held so that no other can take its address, and the codes of
    /// those of its entries that a row has named.
    dictionary: Option<(Arc<Dictionary>, Vec<u32>)>,
    /// The codes of the values of all dictionaries, as one often has those of the one before.
    entries: Option<Box<LabelCache>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Identity {
    Signed,
    Unsigned,
    Views,
    Offsets,
    /// The counts of dates or times.
    Counts(Clock),
    /// Decimals of this scale.
    Unscaled(i32),
    /// The bits of any other type.
    Bits(Kind),
}

impl LabelCache {
    /// Appends the code of each row. Every row is looked up in a tight loop, and `namer` is then
    /// asked for the few whose labels are new, in the order of the rows.
    pub fn push_codes(
        &mut self,
        labels: &Column,
        rows: Range<usize>,
        namer: &mut impl Namer,
        codes: &mut Vec<u32>,
    ) -> Result<()> {
        labels.check(&rows)?;
        if let Some(coded) = labels.runs_as_dictionary(rows.clone()) {
            return self.push_codes(&coded, 0..coded.len(), namer, codes);
        }
        let first = codes.len();
        self.look_up(labels, rows.clone(), codes);
        codes.resize(first + rows.len(), UNKNOWN);
        let codes = &mut codes[first..];
        let null = self.null.unwrap_or(UNKNOWN);
        labels.nulls_among(rows.clone()).for_each(|at| codes[at] = null);
        let count = |some: &[u32]| some.iter().map(|&code| u32::from(code == UNKNOWN)).sum::<u32>();
        let misses: usize = codes.chunks(1 << 16).map(|some| count(some) as usize).sum();
        self.misses = (self.misses + 2 * misses).saturating_sub(codes.len());
        if misses == 0 {
            return Ok(());
        }

        let (mut room, mut entry) = (std::mem::take(&mut self.numbers), Vec::new());
        let numbers = words(labels, rows.clone(), &mut room);
        for at in 0..codes.len() {
            if let (0, Layout::Strings(strings)) = (at % AHEAD, &labels.layout) {
                let next = (rows.start + at..).zip(&codes[at..]).take(AHEAD);
                namer.expect(next.filter(|it| *it.1 == UNKNOWN).filter_map(|it| strings.get(it.0)));
            }
            if codes[at] != UNKNOWN {
                continue;
            }
            let (row, mut unkept) = (rows.start + at, UNKNOWN);
            let label = labels.scalar(row)?;
            let slot = match &labels.layout {
                _ if label == Scalar::Null => Some(self.null.get_or_insert(UNKNOWN)),
                Layout::Coded(indices, dictionary) => {
                    let index = indices.index(row);
                    let slot = self.dictionary.as_mut().and_then(|it| it.1.get_mut(index));
                    if let Some(slot @ &mut UNKNOWN) = slot {
                        let entries = self.entries.get_or_insert_default();
                        entry.clear();
                        entries.push_codes(
                            &dictionary.values,
                            index..index + 1,
                            namer,
                            &mut entry,
                        )?;
                        *slot = entry[0];
                    }
                    self.dictionary.as_mut().and_then(|it| it.1.get_mut(index))
                }
                _ => self.slot(numbers.map(|it| it[at]), at),
            };
            let slot = slot.unwrap_or(&mut unkept);
            if *slot == UNKNOWN {
                *slot = namer.code(label)?;
            }
            codes[at] = *slot;
        }
        self.numbers = room;
        Ok(())
    }

    /// Appends the cached code, or `UNKNOWN`, of each row; or nothing if the layout has no cache.
    fn look_up(&mut self, labels: &Column, rows: Range<usize>, codes: &mut Vec<u32>) {
        self.packed.clear();
        let layout = match &labels.layout {
            Layout::Coded(indices, dictionary) => {
                return self.look_up_entries(indices, dictionary, labels.len(), rows, codes);
            }
            Layout::Integers(Integers::U64(_)) => Identity::Unsigned,
            Layout::Integers(_) => Identity::Signed,
            Layout::Strings(Strings::Views { .. }) => Identity::Views,
            Layout::Typed(Typed::Times32(_, clock) | Typed::Times64(_, clock)) => {
                Identity::Counts(*clock)
            }
            Layout::Typed(
                Typed::Decimal32(_, scale)
                | Typed::Decimal64(_, scale)
                | Typed::Decimal128(_, scale),
            ) => Identity::Unscaled(*scale),
            Layout::Typed(typed) if !rows.is_empty() => {
                Identity::Bits(typed.get(rows.start).kind())
            }
            _ => Identity::Offsets,
        };
        if self.layout.replace(layout).is_some_and(|before| before != layout) {
            self.small.clear();
            self.large.clear();
            self.strings.clear();
        }
        if let Some(numbers) = words(labels, rows.clone(), &mut self.numbers) {
            let (small, large) = (&self.small[..], &self.large);
            codes.extend(numbers.iter().map(|&number| match small.get(number as usize) {
                Some(&code) if number < SMALL => code,
                _ => large.get(&number).copied().unwrap_or(UNKNOWN),
            }));
        } else {
            // A full cache that seldom helps costs more than it saves.
            if self.strings.len() == MOST_CACHED && self.misses > 2 * MOST_CACHED {
                return;
            }
            push_pairs(labels, rows, &mut self.packed);
            codes.extend(self.packed.iter().map(|it| *self.strings.get(it).unwrap_or(&UNKNOWN)));
        }
    }

    fn look_up_entries(
        &mut self,
        indices: &Integers,
        dictionary: &Arc<Dictionary>,
        column_len: usize,
        rows: Range<usize>,
        codes: &mut Vec<u32>,
    ) {
        if !self.dictionary.as_ref().is_some_and(|it| it.0.is(dictionary)) {
            // A table for a large dictionary does not repay a few rows.
            let entries = dictionary.values.len();
            let cached = if dictionary.is_repaid_by(column_len, 64) { entries } else { 0 };
            let mut known = Vec::new();
            self.entries.get_or_insert_default().look_up(&dictionary.values, 0..cached, &mut known);
            known.resize(cached, UNKNOWN);
            dictionary.values.nulls_among(0..cached).for_each(|at| known[at] = UNKNOWN);
            self.dictionary = Some((dictionary.clone(), known));
        }
        let known = self.dictionary.as_ref().map_or(&[][..], |it| &it.1);
        each_width!(indices, |all| {
            let code = |index| *known.get(index as usize).unwrap_or(&UNKNOWN);
            match only_value(&all[rows.clone()]) {
                Some(index) => codes.resize(codes.len() + rows.len(), code(index)),
                None => codes.extend(all[rows].iter().copied().map(code)),
            }
        });
    }

    /// Where the code of an integer, or else of the string in row `at`, is kept, if there is room.
    fn slot(&mut self, number: Option<u64>, at: usize) -> Option<&mut u32> {
        match (number, self.packed.get(at)) {
            (Some(number @ ..SMALL), _) => {
                let room = (number as usize + 1).next_power_of_two();
                self.small.resize(room.max(self.small.len()), UNKNOWN);
                Some(&mut self.small[number as usize])
            }
            (Some(number), _) if self.large.len() < MOST_CACHED => {
                Some(self.large.entry(number).or_insert(UNKNOWN))
            }
            (None, Some(&packed)) if packed != [0; 2] && self.strings.len() < MOST_CACHED => {
                Some(self.strings.entry(packed).or_insert(UNKNOWN))
            }
            _ => None,
        }
    }
}

/// The value of a slice that repeats one, as the labels of sorted rows mostly do.
#[inline]
pub fn only_value<T: Copy + Eq>(all: &[T]) -> Option<T> {
    let first = *all.first()?;
    let is_run = |some: &[T]| some.iter().fold(true, |same, &it| same & (it == first));
    all.chunks(256).all(is_run).then_some(first)
}

/// A word for each row that tells its label from the column's others, if its type has one.
fn words<'a>(labels: &'a Column, rows: Range<usize>, room: &'a mut Vec<u64>) -> Option<&'a [u64]> {
    let Layout::Typed(typed) = &labels.layout else { return labels.words(rows, room) };
    room.clear();
    match typed {
        Typed::Times64(all, _) | Typed::Decimal64(all, _) => {
            return Some(bytemuck::cast_slice(&all[rows]));
        }
        Typed::Times32(all, _) | Typed::Decimal32(all, _) => {
            room.extend(all[rows].iter().map(|&it| it as u64))
        }
        Typed::F64(all) => return Some(bytemuck::cast_slice(&all[rows])),
        Typed::F32(all) => room.extend(all[rows].iter().map(|&it| f64::from(it).to_bits())),
        Typed::Bits(all) => room.extend(rows.map(|row| u64::from(all.value(row)))),
        _ => return None,
    }
    Some(room)
}

/// Appends two such words for each row, if its type has them. Two zeros tell nothing.
fn push_pairs(labels: &Column, rows: Range<usize>, pairs: &mut Vec<[u64; 2]>) {
    let halves = |it: i128| [it as u64, !(it >> 64) as u64 ^ 1 << 63];
    match &labels.layout {
        Layout::Typed(Typed::Decimal128(all, _)) => {
            pairs.extend(all[rows].iter().map(|&it| halves(it)))
        }
        Layout::Typed(Typed::Uuids(all)) => {
            pairs.extend(all.as_chunks().0[rows].iter().map(|&it| halves(i128::from_le_bytes(it))));
        }
        Layout::Typed(Typed::Int96(all)) => pairs.extend(
            all.as_chunks::<12>().0[rows]
                .iter()
                .map(|it| halves(it.iter().fold(0, |sum, &byte| sum << 8 | i128::from(byte)))),
        ),
        _ => labels.push_packed(rows, pairs),
    }
}

/// The name of a label's group. With `escapes`, bytes that are not UTF-8 are spelled out, so that
/// names which differ in them stay apart. Otherwise they are refused.
pub fn name_of(label: Scalar<'_>, escapes: bool) -> Result<Cow<'_, str>> {
    let escaped = |it: Utf8Chunk<'_>| format!("{}{}", it.valid(), it.invalid().escape_ascii());
    match (label.name(), label) {
        (Err(_), Scalar::Bytes(bytes)) if escapes => Ok(bytes.utf8_chunks().map(escaped).collect()),
        (name, _) => name,
    }
}
