//! The plain twin of the Murmur jobs: a byte at a time, and a k-mer at a time.

/// The first word of MurmurHash3_x64_128.
pub(super) fn murmur(seed: u64, bytes: &[u8]) -> u64 {
    let (c1, c2) = (0x87c37b91114253d5_u64, 0x4cf5ad432745937f_u64);
    let word = |bytes: &[u8]| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let (mut h1, mut h2) = (seed, seed);
    for block in bytes.chunks(16) {
        let (k1, k2) = block.split_at(block.len().min(8));
        h1 ^= word(k1).wrapping_mul(c1).rotate_left(31).wrapping_mul(c2);
        if block.len() == 16 {
            h1 = h1.rotate_left(27).wrapping_add(h2).wrapping_mul(5).wrapping_add(0x52dce729);
        }
        h2 ^= word(k2).wrapping_mul(c2).rotate_left(33).wrapping_mul(c1);
        if block.len() == 16 {
            h2 = h2.rotate_left(31).wrapping_add(h1).wrapping_mul(5).wrapping_add(0x38495ab5);
        }
    }
    h2 ^= bytes.len() as u64;
    h1 = (h1 ^ bytes.len() as u64).wrapping_add(h2);
    h2 = h2.wrapping_add(h1);
    let mix = |mut h: u64| {
        for factor in [0xff51afd7ed558ccd, 0xc4ceb9fe1a85ec53] {
            h = (h ^ h >> 33).wrapping_mul(factor);
        }
        h ^ h >> 33
    };
    mix(h1).wrapping_add(mix(h2))
}

/// Each k-mer of `ACGT` or its reverse complement, whichever sorts first.
pub(super) fn canonical_kmers(text: &[u8], k: usize) -> Vec<Vec<u8>> {
    let mut bases = text.to_ascii_uppercase();
    bases.retain(|byte| !b" \t\n\x0b\x0c\r".contains(byte));
    let complement = |base| b"ACGT".iter().position(|it| it == base).map(|at| b"TGCA"[at]);
    let canonical = bases.windows(k).filter_map(|kmer| {
        let reverse: Vec<u8> = kmer.iter().rev().map(complement).collect::<Option<_>>()?;
        Some(reverse.min(kmer.to_vec()))
    });
    canonical.collect()
}
