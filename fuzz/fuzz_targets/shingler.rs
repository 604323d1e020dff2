//! A document has the same keys whole, in pieces, and byte by byte, which bypasses every fast path.
//! And strings at any offsets have the keys that they have one by one, or are refused.
#![no_main]

use minwise::{Items, Key, Shingler, Strings};

const KINDS: [fn(u8) -> Items; 7] = [
    Items::Words,
    Items::Chars,
    Items::RawWords,
    Items::RawChars,
    Items::Kmers,
    Items::AminoAcids,
    |_| Items::Folded,
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, length, piece, document @ ..] = data else { return };
    let items = KINDS[usize::from(*kind) % KINDS.len()](length % 64 + 1);
    let mut shingler = Shingler::new(items).unwrap();
    let whole = shingler.keys(document);
    for size in [1, usize::from(*piece) + 2] {
        let mut keys = Vec::new();
        document.chunks(size).for_each(|piece| shingler.push(piece, &mut keys));
        shingler.finish(&mut keys);
        assert_eq!(keys, whole, "{items} in pieces of {size}");
    }

    let step = |offset: &mut i32, &byte: &u8| {
        *offset += i32::from(byte >> (kind % 8)) - i32::from(byte == *length);
        Some(*offset)
    };
    let offsets = Vec::from_iter(document.iter().take(usize::from(*piece)).scan(0, step));
    let (views, buffers) = (document.as_chunks().0, [document, data]);
    for strings in [Strings::from_offsets(document, &offsets), Strings::from_views(views, &buffers)]
    {
        let singly = (0..strings.len()).map(|at| Ok(strings.get(at)?.key()));
        let mut keys = Vec::new();
        assert_eq!(strings.push_keys(&mut keys).map(|()| keys), singly.collect());
    }
});
