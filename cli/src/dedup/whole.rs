//! The keys of a file that is one record, in bounded memory.

use minwise::{HashFunction, Items, Key};
use minwise_files::{Input, Result};

/// A deduplicator's answers depend only on a document's least hashes: `k` of them, and enough to
/// reach every slot of its signature. So of a long file only the keys of those are kept.
const SPARE: usize = 1 << 14;

pub fn keys(input: Input, items: Items, hash: &HashFunction, k: usize) -> Result<Vec<u64>> {
    let (name, void) = (input.name().to_owned(), input.is_void());
    let (mut keys, mut limit, enough) = (Vec::new(), None, 2 * k + SPARE);
    input.for_each_keys(items, |some| {
        match limit {
            None => keys.extend_from_slice(some),
            Some(limit) => {
                let hashed = hash.hash_slice(some).into_iter().zip(some);
                keys.extend(hashed.filter(|it| it.0 < limit).map(|it| it.1));
            }
        }
        if keys.len() > 4 * enough {
            let mut least: Vec<_> =
                hash.hash_slice(&keys).into_iter().zip(keys.drain(..)).collect();
            least.sort_unstable();
            least.dedup();
            limit = least.get(enough).map(|it| it.0).or(limit);
            keys = least.iter().take(enough).map(|it| it.1).collect();
        }
    })?;
    // A file with content but no shingle is like no other, and above all not like an empty one.
    if keys.is_empty() && !void {
        keys.push(["\0", &name].concat().key());
    }
    Ok(keys)
}
