//! A column of groups, as the place of each row's group in a collection.

use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use foldhash::fast::RandomState;
use minwise::CollectionBuilder;
use minwise_files::arrow::{Column, Value};
use pyo3::prelude::*;

use super::source::Source;
use super::value::Held;
use crate::error::{Result, value_error};

/// Integers below this find their place in a table, and others through a hash map.
const SMALL: u64 = 1 << 20;
const UNKNOWN: u32 = u32::MAX;

/// The name that a value gives its group: text as it is, an integer in decimal, and a null the
/// empty name, as an empty cell does in the command.
fn name_of(value: Value<'_>) -> Result<Cow<'_, str>> {
    Ok(match value {
        Value::Null => "".into(),
        Value::Int(number) => number.to_string().into(),
        Value::Bytes(text) => str::from_utf8(text).map(Cow::from).map_err(|_| {
            value_error(format!("a name must be UTF-8, and b\"{}\" is not", text.escape_ascii()))
        })?,
    })
}

/// The name that a Python value stands for.
pub fn name(value: &Bound<'_, PyAny>) -> Result<String> {
    name_of(Held::of(value)?.value()).map(Cow::into_owned)
}

fn place(builder: &mut CollectionBuilder, group: Value<'_>) -> Result<u32> {
    Ok(builder.place(&name_of(group)?)?)
}

/// The groups of the rows to come. Taking them needs no GIL, so it keeps step with the values.
#[derive(Default)]
pub struct Groups {
    pub len: usize,
    chunks: VecDeque<Column>,
    /// The rows taken of the first chunk or, for an iterable, of `places`.
    taken: usize,
    /// Those of the last rows taken or, for an iterable, of all.
    places: Vec<u32>,
    is_iterable: bool,
    known: Known,
}

impl Groups {
    /// New names are added to the collection as they come.
    pub fn new(groups: &Bound<'_, PyAny>, builder: &mut CollectionBuilder) -> Result<Self> {
        Ok(match Source::of(groups)? {
            Source::Columns(chunks) => {
                let chunks: VecDeque<_> = chunks.collect::<Result<_>>()?;
                Self { len: chunks.iter().map(Column::len).sum(), chunks, ..Self::default() }
            }
            Source::Objects(all) => {
                let each = all.try_iter()?.map(|it| place(builder, Held::of(&it?)?.value()));
                let places: Vec<_> = each.collect::<Result<_>>()?;
                Self { len: places.len(), places, is_iterable: true, ..Self::default() }
            }
        })
    }

    /// The places of the next `count` rows, or of as many as are left.
    pub fn take(&mut self, count: usize, builder: &mut CollectionBuilder) -> Result<&[u32]> {
        if self.is_iterable {
            let start = self.taken;
            self.taken = self.len.min(start + count);
            return Ok(&self.places[start..self.taken]);
        }
        self.places.clear();
        while let Some(chunk) = self.chunks.front().filter(|_| self.places.len() < count) {
            let rows = self.taken..chunk.len().min(self.taken + count - self.places.len());
            self.taken = rows.end;
            self.known.push_places(chunk, rows, builder, &mut self.places)?;
            if self.taken == chunk.len() {
                // The codes of a dictionary hold for its chunk alone.
                if chunk.dictionary_indices().is_some() {
                    self.known = Known::default();
                }
                self.chunks.pop_front();
                self.taken = 0;
            }
        }
        Ok(&self.places)
    }
}

/// The places of the integers, codes and short strings that have come before.
#[derive(Default)]
struct Known {
    small: Vec<u32>,
    large: HashMap<u64, u32, RandomState>,
    strings: HashMap<[u64; 2], u32, RandomState>,
    numbers: Vec<u64>,
    packed: Vec<[u64; 2]>,
}

impl Known {
    /// Looks every row up in a tight loop, and then names the few that are left.
    fn push_places(
        &mut self,
        groups: &Column,
        rows: Range<usize>,
        builder: &mut CollectionBuilder,
        places: &mut Vec<u32>,
    ) -> Result<()> {
        let (first, codes) = (places.len(), groups.dictionary_indices());
        let numbers = codes.as_ref().unwrap_or(groups).words(rows.clone(), &mut self.numbers);
        self.packed.clear();
        if let Some(numbers) = numbers {
            let (small, large) = (&self.small[..], &self.large);
            places.extend(numbers.iter().map(|&number| match small.get(number as usize) {
                Some(&place) if number < SMALL => place,
                _ => large.get(&number).copied().unwrap_or(UNKNOWN),
            }));
        } else {
            groups.push_packed(rows.clone(), &mut self.packed);
            places.extend(self.packed.iter().map(|it| *self.strings.get(it).unwrap_or(&UNKNOWN)));
        }
        places.resize(first + rows.len(), UNKNOWN);
        let places = &mut places[first..];
        groups.nulls_among(rows.clone()).for_each(|at| places[at] = UNKNOWN);
        if !places.iter().fold(false, |any, &place| any | (place == UNKNOWN)) {
            return Ok(());
        }

        for (at, found) in places.iter_mut().enumerate().filter(|it| *it.1 == UNKNOWN) {
            let group = groups.value(rows.start + at)?;
            *found = place(builder, group)?;
            match (numbers.map(|it| it[at]), self.packed.get(at)) {
                _ if group == Value::Null => {}
                (Some(number @ ..SMALL), _) => {
                    let room = (number as usize + 1).next_power_of_two();
                    self.small.resize(room.max(self.small.len()), UNKNOWN);
                    self.small[number as usize] = *found;
                }
                (Some(number), _) => _ = self.large.insert(number, *found),
                (None, Some(&packed)) if packed != [0; 2] => {
                    _ = self.strings.insert(packed, *found)
                }
                _ => {}
            }
        }
        Ok(())
    }
}
