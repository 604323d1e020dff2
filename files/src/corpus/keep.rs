//! Which member of a cluster stays, and the rank by which members are compared.

use std::str::FromStr;

use minwise::Items;
use minwise_arrow::Scalar;

use crate::{Error, Record};

/// Which member of a cluster stays. Ties go to the first, and a record of the reference always wins.
///
/// It parses from `first`, `last`, `longest`, `max:NAME` or `min:NAME`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// The first in the input.
    #[default]
    First,
    /// The last.
    Last,
    /// The one with the most characters, or for a list or a whole file the most items.
    Longest,
    /// The one with the greatest value in this field or column. Numbers and times are compared by
    /// value and win over other text, which is compared byte by byte. A null or NaN loses.
    Max(String),
    /// The same, for the least value.
    Min(String),
}

impl FromStr for Keep {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(match (text, text.split_once(':').filter(|it| !it.1.is_empty())) {
            ("first", _) => Self::First,
            ("last", _) => Self::Last,
            ("longest", _) => Self::Longest,
            (_, Some(("max", name))) => Self::Max(name.into()),
            (_, Some(("min", name))) => Self::Min(name.into()),
            _ => {
                let choices = "choose first, last, longest, max:NAME or min:NAME";
                return Err(Error::usage(format!("cannot keep {text:?}: {choices}")));
            }
        })
    }
}

/// In nanoseconds.
const DAY: i128 = 86_400_000_000_000;

/// The first word of the rank of a value.
const NUMBER: u32 = 0;
const TEXT: u32 = 1;
pub(super) const MISSING: u32 = 2;

/// A *rank* is a list of words. Of two records, the one with the lesser list stays.
impl Keep {
    /// The field or column that it reads.
    pub(super) fn column(&self) -> Option<&str> {
        match self {
            Self::Max(name) | Self::Min(name) => Some(name),
            _ => None,
        }
    }

    /// Whether ranks come from the records' content, and so must be stored.
    pub(super) fn has_ranks(&self) -> bool {
        !matches!(self, Self::First | Self::Last)
    }

    /// Appends the rank of a record that has so many items.
    pub(super) fn push_rank(&self, record: &Record<'_>, items: usize, rank: &mut Vec<u32>) {
        match (self, record.text()) {
            (Self::First | Self::Last, _) => {}
            (Self::Longest, []) => self.push_length(items as u64, rank),
            (Self::Longest, text) => {
                let characters = text.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
                self.push_length(characters as u64, rank);
            }
            (Self::Max(_) | Self::Min(_), _) => {
                let start = rank.len() + 1;
                push_value(record.label().unwrap_or_default(), rank);
                if matches!(self, Self::Max(_)) {
                    rank[start..].iter_mut().for_each(|word| *word = !*word);
                }
            }
        }
    }

    /// Appends the rank of a record of which only the length is known.
    pub(super) fn push_length(&self, length: u64, rank: &mut Vec<u32>) {
        if *self == Self::Longest {
            rank.extend([NUMBER, !(length >> 32) as u32, !length as u32]);
        }
    }
}

/// Appends words that are in the order of the values.
fn push_value(text: &[u8], rank: &mut Vec<u32>) {
    match number(text.trim_ascii()) {
        Some((nearest, _)) if nearest.is_nan() => rank.push(MISSING),
        Some((nearest, rest)) => {
            // Adding zero makes −0 into 0.
            let bits = (nearest + 0.0).to_bits();
            let ordered =
                [if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }, rest as u64 ^ 1 << 63];
            rank.push(NUMBER);
            rank.extend(ordered.into_iter().flat_map(|long| [(long >> 32) as u32, long as u32]));
        }
        None if text.trim_ascii().is_empty() => rank.push(MISSING),
        None => {
            let word = |four: &[u8]| {
                (0..4).fold(0, |word, at| word << 8 | u32::from(*four.get(at).unwrap_or(&0)))
            };
            rank.push(TEXT);
            // The last word keeps a prefix in its place when the words are inverted.
            rank.extend(text.chunks(4).map(word).chain([0]));
        }
    }
}

/// The float nearest to a number or a time, and what an integer has beyond that.
fn number(text: &[u8]) -> Option<(f64, i64)> {
    let split = |whole: i128| {
        (
            whole as f64,
            (whole - whole as f64 as i128).clamp(i64::MIN.into(), i64::MAX.into()) as i64,
        )
    };
    let digits = str::from_utf8(text).ok()?;
    let float = || digits.parse().ok().map(|float| (float, 0));
    let time = || match Scalar::parse(text, Items::Times).ok()? {
        Scalar::Date(days) => Some(i128::from(days) * DAY),
        Scalar::Timestamp(nanos) | Scalar::TimeOfDay(nanos) => Some(nanos),
        Scalar::Duration(months, nanos) => Some(i128::from(months) * 30 * DAY + nanos),
        _ => None,
    };
    digits.parse().ok().map(split).or_else(float).or_else(|| time().map(split))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_rank_in_their_order() {
        let ranks = |texts: &[&str]| -> Vec<Vec<u32>> {
            let rank = |text: &&str| {
                let mut rank = Vec::new();
                push_value(text.as_bytes(), &mut rank);
                rank
            };
            texts.iter().map(rank).collect()
        };
        let numbers = [
            "-inf",
            "-10",
            "-2.5",
            "0",
            "1e-3",
            " 9",
            "10",
            "9007199254740992",
            "9007199254740993",
            "1e30",
        ];
        let times = [
            "2024-01-02T01:00+02:00",
            "2024-01-02",
            "2024-01-02T00:00:05Z",
            "2024-01-02T00:00:05.000000001Z",
        ];
        assert!(ranks(&times).is_sorted_by(|a, b| a < b));
        let texts = ["abcd", "abcde", "b", "é", ""];
        assert!(ranks(&[&numbers[..], &texts].concat()).is_sorted_by(|a, b| a < b));
        assert_eq!(ranks(&["-0.0", "1.50", "NaN"]), ranks(&["0", "1.5", " "]));
    }
}
