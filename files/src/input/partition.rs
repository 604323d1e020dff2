//! The `key=value` folders of a partitioned data set, which are columns of every file below them.

use std::path::Path;

use super::column_names::positions;

/// What Hive, Spark and pyarrow name the folder of a null.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// The names and values that a file's folders give, from the innermost out.
#[derive(Clone, Default)]
pub struct Partition(Vec<(Vec<u8>, Vec<u8>)>);

impl Partition {
    pub fn of(path: &Path) -> Self {
        let folders = path.ancestors().skip(1).filter_map(|it| it.file_name()?.to_str());
        let pairs = folders.filter_map(|it| it.split_once('=')).filter(|it| !it.0.is_empty());
        let value = |text| if text == NULL { Vec::new() } else { unescaped(text) };
        Self(pairs.map(|(name, text)| (unescaped(name), value(text))).collect())
    }

    /// The value of the column `name`, which is matched as a table's are. A null is empty.
    pub fn get(&self, name: &str) -> Option<&[u8]> {
        positions(self.names(), name).first().map(|&at| &self.0[at].1[..])
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.0.iter().map(|it| &it.0[..])
    }
}

/// `%` and two hexadecimal digits stand for a byte. Any other `%` is itself.
fn unescaped(text: &str) -> Vec<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let (mut rest, mut bytes) = (text.as_bytes(), Vec::new());
    while let [first, after @ ..] = rest {
        let escape = match *rest {
            [b'%', high, low, ..] => digit(high).zip(digit(low)),
            _ => None,
        };
        bytes.push(escape.map_or(*first, |(high, low)| (16 * high + low) as u8));
        rest = if escape.is_some() { &after[2..] } else { after };
    }
    bytes
}
