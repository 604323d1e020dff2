//! Groups by several columns: one name for each combination of their labels.

use std::collections::HashMap;
use std::ops::Range;

use foldhash::fast::RandomState;

use crate::column::Column;
use crate::error::Result;
use crate::labels::{LabelCache, Namer, name_of};
use crate::values::Scalar;

/// Appends one label to the name of a combination, so that [`split_labels`] gives it back.
pub fn push_label(name: &mut Vec<u8>, is_first: bool, label: &[u8]) {
    name.extend((!is_first).then_some(b'/'));
    for &byte in label {
        match byte {
            b'/' => name.extend(b"%2F"),
            b'%' => name.extend(b"%25"),
            _ => name.push(byte),
        }
    }
}

/// The labels in the name of a group that several columns make. There a `/` stands between them,
/// and within a label `/` is spelled `%2F` and `%` is `%25`.
///
/// ```
/// assert_eq!(minwise_arrow::split_labels("2024-01-02/a%2Fb"), ["2024-01-02", "a/b"]);
/// ```
pub fn split_labels(name: &str) -> Vec<String> {
    name.split('/').map(|label| label.replace("%2F", "/").replace("%25", "%")).collect()
}

/// Names, numbered in the order in which they came.
#[derive(Default)]
struct Numbering {
    names: Vec<Vec<u8>>,
    numbers: HashMap<Vec<u8>, u32, RandomState>,
}

impl Numbering {
    fn number(&mut self, name: Vec<u8>) -> u32 {
        *self.numbers.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() as u32 - 1
        })
    }
}

/// What is known of one column, and of its combinations with the columns before it.
#[derive(Default)]
struct Level {
    cache: LabelCache,
    labels: Numbering,
    /// From the number of the combination before and that of a label, to that of both.
    pairs: HashMap<(u32, u32), u32, RandomState>,
    /// The names of those combinations, unless this is the last column.
    combinations: Vec<Vec<u8>>,
}

#[derive(Default)]
pub struct Combinations {
    levels: Vec<Level>,
    numbers: Vec<u32>,
}

impl Combinations {
    /// Appends the code of each row. `namer` gives one to the name of a new combination.
    pub fn push_codes(
        &mut self,
        columns: &[Column],
        rows: Range<usize>,
        escapes: bool,
        namer: &mut impl Namer,
        codes: &mut Vec<u32>,
    ) -> Result<()> {
        if self.levels.len() != columns.len() {
            self.levels = columns.iter().map(|_| Level::default()).collect();
        }
        let first = codes.len();
        codes.resize(first + rows.len(), 0);
        let mut before: &[Vec<u8>] = &[Vec::new()];
        for (depth, (level, column)) in self.levels.iter_mut().zip(columns).enumerate() {
            let Level { cache, labels, pairs, combinations } = level;
            let mut number =
                |it: Scalar<'_>| Ok(labels.number(name_of(it, escapes)?.as_bytes().into()));
            self.numbers.clear();
            cache.push_codes(column, rows.clone(), &mut number, &mut self.numbers)?;
            for (code, &label) in codes[first..].iter_mut().zip(&self.numbers) {
                if let Some(&known) = pairs.get(&(*code, label)) {
                    *code = known;
                    continue;
                }
                let mut name = before[*code as usize].clone();
                push_label(&mut name, depth == 0, &labels.names[label as usize]);
                let new = if depth + 1 == columns.len() {
                    namer.code(Scalar::Bytes(&name))?
                } else {
                    combinations.push(name);
                    combinations.len() as u32 - 1
                };
                pairs.insert((std::mem::replace(code, new), label), new);
            }
            before = combinations;
        }
        Ok(())
    }
}
