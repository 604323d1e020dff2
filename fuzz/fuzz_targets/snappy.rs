//! Our Snappy decoder takes and refuses what the `snap` crate does, and gives the same bytes.
#![no_main]

#[path = "../../files/src/records/columnar/flat/snappy.rs"]
mod snappy;

/// The longest output that is tried.
const LONGEST: usize = 1 << 17;

fn check(packed: &[u8]) {
    let Some((length, elements)) = snappy::header(packed) else {
        assert!(snap::raw::decompress_len(packed).is_err() || packed.is_empty());
        return;
    };
    if length <= LONGEST {
        let mut out = vec![0xAA; length];
        let ours = snappy::decode(elements, &mut out).map(|()| out);
        assert_eq!(ours, snap::raw::Decoder::new().decompress_vec(packed).ok());
    }
}

/// The bytes that some elements would make. Chance would seldom state that length before them.
fn length_of(mut elements: &[u8]) -> usize {
    let mut total = 0;
    while let Some((&tag, rest)) = elements.split_first() {
        let high = usize::from(tag >> 2);
        let (length, skipped) = match tag & 3 {
            0 if high < 60 => (high + 1, high + 1),
            0 => {
                let digits = rest.iter().take(high - 59).rev();
                let length = digits.fold(0, |sum, &it| sum << 8 | usize::from(it)) + 1;
                (length, high - 59 + length)
            }
            1 => (4 + (high & 7), 1),
            2 => (high + 1, 2),
            _ => (high + 1, 4),
        };
        (total, elements) = (total + length, rest.get(skipped..).unwrap_or_default());
    }
    total
}

// The input is tried as a stream, as the elements of one, and as the data to compress.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    check(data);
    let length = length_of(data);
    let header = [length as u8 | 0x80, (length >> 7) as u8 | 0x80, (length >> 14) as u8 & 0x7F];
    check(&[&header, data].concat());
    check(&snap::raw::Encoder::new().compress_vec(data).unwrap());
});
