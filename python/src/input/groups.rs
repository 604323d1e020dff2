//! A column of groups, as the place of each row's group in a collection.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use minwise::{CollectionBuilder, Items, Keyer};
use minwise_files::arrow::{Column, KeyReader, Value};
use pyo3::prelude::*;

use super::source::Source;
use super::stream::{STRETCH, detached};
use super::value::Held;
use crate::boundary::pages;
use crate::error::{Result, value_error};

const RUN: usize = 1 << 11;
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

/// The place of each row's group. New names are added to the collection as they come.
pub fn places(groups: &Bound<'_, PyAny>, builder: &mut CollectionBuilder) -> Result<Vec<u32>> {
    let mut found = Places { builder, places: Vec::new() };
    // Only a guess, so that the places need not move as they grow.
    let _ = found.places.try_reserve_exact(groups.len().unwrap_or(0));
    pages::prefer_huge(&mut found.places);
    let mut integers = Known::default();
    match Source::of(groups)? {
        Source::Objects(all) => {
            all.try_iter()?.try_for_each(|group| found.push(Held::of(&group?)?.value()))?;
        }
        Source::Columns(mut chunks) => chunks.try_for_each(|column| {
            let (column, mut codes) = (column?, Known::default());
            // The codes of a dictionary hold for its chunk alone.
            let (numbers, known) = match column.dictionary_indices() {
                Some(indices) => (indices, &mut codes),
                None => (column.clone(), &mut integers),
            };
            detached(groups.py(), column.len(), STRETCH, |rows| {
                found.read(&column, &numbers, known, rows)
            })
        })?,
    }
    Ok(found.places)
}

struct Places<'a> {
    builder: &'a mut CollectionBuilder,
    places: Vec<u32>,
}

/// The places of the integers, or codes, that have come before.
#[derive(Default)]
struct Known {
    small: Vec<u32>,
    large: HashMap<u64, u32, foldhash::fast::RandomState>,
}

impl Known {
    #[inline]
    fn place(&mut self, number: u64) -> &mut u32 {
        if number >= SMALL {
            return self.large.entry(number).or_insert(UNKNOWN);
        }
        if number as usize >= self.small.len() {
            self.small.resize((number as usize + 1).next_power_of_two(), UNKNOWN);
        }
        &mut self.small[number as usize]
    }
}

impl Places<'_> {
    fn place(&mut self, group: Value<'_>) -> Result<u32> {
        Ok(self.builder.place(&name_of(group)?)?)
    }

    fn push(&mut self, group: Value<'_>) -> Result<()> {
        self.place(group).map(|place| self.places.push(place))
    }

    /// Rows that have the same one of `numbers` are in the same group. It may be of strings too.
    fn read(
        &mut self,
        groups: &Column,
        numbers: &Column,
        known: &mut Known,
        rows: Range<usize>,
    ) -> Result<()> {
        let mut reader = KeyReader::new(Items::Ints, Keyer::default())?;
        for start in rows.clone().step_by(RUN) {
            let rows = start..rows.end.min(start + RUN);
            reader.keys.clear();
            if reader.push_range(numbers, rows.clone()).is_ok() && reader.keys.len() == rows.len() {
                for (row, &number) in rows.zip(&reader.keys) {
                    self.push_known(known.place(number), groups, row)?;
                }
                continue;
            }
            for row in rows {
                match numbers.value(row)? {
                    Value::Int(number) => {
                        self.push_known(known.place(number as u64), groups, row)?
                    }
                    other => self.push(other)?,
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn push_known(&mut self, place: &mut u32, groups: &Column, row: usize) -> Result<()> {
        if *place == UNKNOWN {
            *place = self.place(groups.value(row)?)?;
        }
        self.places.push(*place);
        Ok(())
    }
}
