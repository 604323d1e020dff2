//! Runs of tokens, for lists whose order counts.

use xxhash_rust::xxh3::xxh3_64;

/// Appends the keys of one list as [`Items::Tokens`](crate::Items::Tokens), given the
/// [`Key`](crate::Key) of each of its tokens.
///
/// Each run of `length` tokens has the XXH3-64 of their keys, as eight bytes each with the least
/// significant first. A shorter list is one run of what it has, and an empty one has none.
///
/// ```
/// use minwise::{Key, push_token_keys};
///
/// let (mut forwards, mut backwards) = (Vec::new(), Vec::new());
/// push_token_keys(&["to", "be", "or"].map(|it| it.key()), 2, &mut forwards);
/// push_token_keys(&["or", "be", "to"].map(|it| it.key()), 2, &mut backwards);
/// assert_eq!(forwards.len(), 2);
/// assert!(forwards.iter().all(|key| !backwards.contains(key)));
/// ```
pub fn push_token_keys(tokens: &[u64], length: u8, keys: &mut Vec<u64>) {
    let bytes: Vec<[u8; 8]> = tokens.iter().map(|token| token.to_le_bytes()).collect();
    let runs = bytes.windows(usize::from(length).min(tokens.len()).max(1));
    keys.extend(runs.map(|run| xxh3_64(run.as_flattened())));
}

#[cfg(test)]
mod tests {
    use crate::{BottomK, Items, Key, PolyHash, push_token_keys};

    /// These are from the C library of xxHash, and are frozen.
    #[test]
    fn the_keys_are_frozen() {
        let keys = |tokens: &[u64], length| {
            let mut keys = Vec::new();
            push_token_keys(tokens, length, &mut keys);
            keys
        };
        let counted = Vec::from_iter(0..255);
        assert_eq!(keys(&[1, 2, 3], 2), [0x07EE_86C2_8144_6BEF, 0x90EA_CA64_A601_9570]);
        assert_eq!(keys(&[1, 2], 5), [0x07EE_86C2_8144_6BEF]);
        assert_eq!(keys(&[(-1i64).key()], 1), [0x5111_C7E4_7D78_4413]);
        assert_eq!(keys(&["to", " ", "be"].map(|it| it.key()), 3), [0xB701_A91A_281E_4E7F]);
        assert_eq!(keys(&counted, 255), [0x8B40_68D7_24E3_61BE]);
        assert_eq!(keys(&[], 3), []);
    }

    #[test]
    fn the_kind_is_stored_in_format_1() {
        let items: Items = "tokens:13".parse().unwrap();
        let sketch = BottomK::new(4, &PolyHash::new(0)).unwrap().with_items(items).unwrap();
        let bytes = sketch.to_bytes();
        assert_eq!((&bytes[12..14], items.to_string()), (&[13, 13][..], "tokens:13".into()));
        assert_eq!(BottomK::from_bytes(&bytes).unwrap().items(), Items::Tokens(13));
        assert!("tokens".parse::<Items>().is_err() && "tokens:0".parse::<Items>().is_err());
    }
}
