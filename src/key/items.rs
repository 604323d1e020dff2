//! What the keys of a sketch stand for.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, within};

/// The kind of item in a sketch. It is stored, so that sketches of different things are never
/// compared by mistake. It prints and parses as the command's `--items` does.
///
/// ```
/// use minwise::Items;
///
/// assert_eq!("words:5".parse(), Ok(Items::Words(5)));
/// assert!("kmers:65".parse::<Items>().is_err());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Items {
    /// `keys`: whatever the caller inserted.
    #[default]
    Keys,
    /// `ints`: integers.
    Ints,
    /// `lines`: lines of text, without their endings.
    Lines,
    /// `words:N`: runs of N words, lower-cased and in NFKC.
    Words(u8),
    /// `chars:N`: runs of N characters, lower-cased and in NFKC.
    Chars(u8),
    /// `kmers:N`: canonical DNA k-mers of up to 64 bases. U is read as T.
    Kmers(u8),
    /// `raw-words:N`: runs of N words as they are written.
    RawWords(u8),
    /// `raw-chars:N`: runs of N characters as they are written.
    RawChars(u8),
    /// `aa:N`: k-mers of up to 64 amino acids.
    AminoAcids(u8),
    /// `folded`: whole records, trimmed, lower-cased and in NFKC.
    Folded,
    /// `numbers`: floats, decimals and integers. A whole number has its `ints` key.
    Numbers,
    /// `times`: dates, timestamps, times of day and durations.
    Times,
    /// `uuids`: UUIDs, as their 16 bytes.
    Uuids,
    /// `tokens:N`: runs of N elements of a list, with the keys of
    /// [`push_token_keys`](crate::push_token_keys).
    Tokens(u8),
}

/// In the order of the stored codes.
const NAMES: [&str; 14] = [
    "keys",
    "ints",
    "lines",
    "words",
    "chars",
    "kmers",
    "raw-words",
    "raw-chars",
    "aa",
    "folded",
    "numbers",
    "times",
    "uuids",
    "tokens",
];

impl Items {
    /// The N of `kmers:N` or `aa:N`: the kinds that come from sequences, and have a Mash distance.
    pub fn kmer_length(self) -> Option<u8> {
        match self {
            Self::Kmers(n) | Self::AminoAcids(n) => Some(n),
            _ => None,
        }
    }

    /// Whether an item is a value that text can only spell: `ints`, `numbers`, `times` or `uuids`.
    #[doc(hidden)] // It is internal, and may change.
    pub fn is_typed(self) -> bool {
        matches!(self, Self::Ints | Self::Numbers | Self::Times | Self::Uuids)
    }

    /// The stored code, and the length, which is 0 where there is none.
    pub(crate) fn to_code(self) -> [u8; 2] {
        match self {
            Self::Keys => [0, 0],
            Self::Ints => [1, 0],
            Self::Lines => [2, 0],
            Self::Words(n) => [3, n],
            Self::Chars(n) => [4, n],
            Self::Kmers(n) => [5, n],
            Self::RawWords(n) => [6, n],
            Self::RawChars(n) => [7, n],
            Self::AminoAcids(n) => [8, n],
            Self::Folded => [9, 0],
            Self::Numbers => [10, 0],
            Self::Times => [11, 0],
            Self::Uuids => [12, 0],
            Self::Tokens(n) => [13, n],
        }
    }

    /// The inverse of [`to_code`](Self::to_code).
    pub(crate) fn from_code(code: [u8; 2]) -> Option<Self> {
        Some(match code {
            [0, 0] => Self::Keys,
            [1, 0] => Self::Ints,
            [2, 0] => Self::Lines,
            [3, n] => Self::Words(n),
            [4, n] => Self::Chars(n),
            [5, n] => Self::Kmers(n),
            [6, n] => Self::RawWords(n),
            [7, n] => Self::RawChars(n),
            [8, n] => Self::AminoAcids(n),
            [9, 0] => Self::Folded,
            [10, 0] => Self::Numbers,
            [11, 0] => Self::Times,
            [12, 0] => Self::Uuids,
            [13, n] => Self::Tokens(n),
            _ => return None,
        })
    }

    /// Refuses a length that makes no sense.
    pub(crate) fn checked(self) -> Result<Self> {
        match self.to_code() {
            [..3 | 9..=12, _] => 0,
            [5 | 8, n] => within("the length of a k-mer", n, 1..=64)?,
            [_, n] => within("the length of a shingle", n, 1..=255)?,
        };
        Ok(self)
    }
}

impl fmt::Display for Items {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_code() {
            [code @ (..3 | 9..=12), _] => f.write_str(NAMES[usize::from(code)]),
            [code, n] => write!(f, "{}:{n}", NAMES[usize::from(code)]),
        }
    }
}

impl FromStr for Items {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, length) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        let code = match (NAMES.iter().position(|&known| known == name), length) {
            (Some(code @ (..3 | 9..=12)), None) => Some([code as u8, 0]),
            (Some(code @ (3..9 | 13)), Some(n)) => n.parse().ok().map(|n| [code as u8, n]),
            _ => None,
        };
        let unknown = || {
            Error::invalid(format!(
                "unknown kind of item {text:?}: choose lines, folded, ints, numbers, times, uuids, \
                 keys, words:N, chars:N, raw-words:N, raw-chars:N or tokens:N with N up to 255, or \
                 kmers:N or aa:N with N up to 64"
            ))
        };
        code.and_then(Self::from_code).ok_or_else(unknown)?.checked()
    }
}
