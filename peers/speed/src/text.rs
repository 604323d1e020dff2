//! Columns of strings, as bytes and offsets.

use std::io;
use std::process::Command;

use peers::random_keys;

/// From Debian's package `dict-gcide`.
const DICTIONARY: &str = "/usr/share/dictd/gcide.dict.dz";
const ROWS: usize = 1 << 21;

pub struct Column {
    pub bytes: Vec<u8>,
    pub offsets: Vec<u32>,
}

impl Column {
    fn of<S: AsRef<[u8]>>(strings: impl Iterator<Item = S>) -> Self {
        let (mut bytes, mut offsets) = (Vec::new(), vec![0]);
        for string in strings.take(ROWS) {
            bytes.extend_from_slice(string.as_ref());
            offsets.push(bytes.len() as u32);
        }
        Self { bytes, offsets }
    }

    #[inline(always)]
    pub fn strings(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.offsets.windows(2).map(|ends| &self.bytes[ends[0] as usize..ends[1] as usize])
    }
}

/// The dictionary's words in order, its three-word phrases, and random UUIDs.
pub fn columns() -> io::Result<[(&'static str, Column); 3]> {
    let unpacked = Command::new("gzip").args(["-dc", DICTIONARY]).output()?;
    if !unpacked.status.success() {
        return Err(io::Error::other(format!("cannot read {DICTIONARY}: install dict-gcide")));
    }
    let words = unpacked.stdout.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let words = Vec::from_iter(words.take(ROWS + 2));
    let uuid = |two: &[u64]| {
        let hex = format!("{:016x}{:016x}", two[0], two[1]);
        [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
    };
    Ok([
        ("a column of words", Column::of(words.iter())),
        ("a column of three-word phrases", Column::of(words.windows(3).map(|it| it.join(&b' ')))),
        ("a column of UUIDs", Column::of(random_keys(5, 2 * ROWS).chunks(2).map(uuid))),
    ])
}

/// Random bytes, in strings whose lengths are uniform from 8 to 64.
pub fn random() -> Column {
    let bytes = Vec::from_iter(random_keys(6, 8 * ROWS).iter().flat_map(|key| key.to_le_bytes()));
    let mut rest = bytes.as_slice();
    let lengths = random_keys(7, ROWS).into_iter().map(|word| 8 + (word % 57) as usize);
    Column::of(lengths.map_while(|length| rest.split_off(..length)))
}
