//! The keys of a file that is one record, in bounded memory.

use minwise::dedup::Rule;
use minwise::{Items, Key};

use crate::{Input, Result};

/// A form depends only on a document's least hashes: `k` of them, and enough to reach every slot
/// of its signature. So of a long file only the keys of those are kept.
const SPARE: usize = 1 << 14;

/// Also gives the number of all its keys. `None` if the file has content but no item.
pub(crate) fn keys(input: Input, items: Items, rule: &Rule) -> Result<Option<(Vec<u64>, u64)>> {
    let (hash, void) = (rule.hash(), input.is_void());
    let (mut keys, mut limit, enough) = (Vec::new(), None, 2 * rule.k() + SPARE);
    let tally = input.for_each_keys(items, |more| {
        match limit {
            None => keys.extend_from_slice(more),
            Some(limit) => {
                let hashed = hash.hash_slice(more).into_iter().zip(more);
                keys.extend(hashed.filter(|it| it.0 < limit).map(|it| it.1));
            }
        }
        if keys.len() > 4 * enough {
            let mut least: Vec<_> =
                hash.hash_slice(&keys).into_iter().zip(keys.drain(..)).collect();
            least.sort_unstable();
            least.dedup();
            limit = least.get(enough).map(|it| it.0).or(limit);
            keys.extend(least.iter().take(enough).map(|it| it.1));
        }
    })?;
    Ok((void || !keys.is_empty()).then_some((keys, tally.keys())))
}

/// The one key of a file with content but no item. It is like no other record, in this job or in
/// a saved index, and above all not like an empty one.
pub(crate) fn key_of_its_own(record: u32) -> u64 {
    format!("\0{record}").key()
}
