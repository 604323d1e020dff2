//! Canonical DNA k-mers: their packed bases up to 32, and a hash of those beyond.

use xxhash_rust::xxh3::xxh3_64;

use crate::kernel::Engine;
use crate::kernel::kmers::{CODES, Roller, SKIP};

#[derive(Clone)]
pub(super) enum Kmers {
    Short(Roller),
    Long(Long),
}

impl Kmers {
    /// `k` is from 1 to 64.
    pub(super) fn new(k: u8) -> Self {
        match usize::from(k) {
            k @ ..=32 => Self::Short(Roller::new(Engine::selected(), k)),
            k => Self::Long(Long { k, strands: [0; 2], wait: k - 1 }),
        }
    }

    pub(super) fn cut(&mut self, bases: &[u8], last: bool, keys: &mut Vec<u64>) {
        match self {
            Self::Short(roller) => roller.roll(bases, last, keys),
            Self::Long(long) => long.roll(bases, last, keys),
        }
    }
}

/// K-mers of 33 to 64 bases.
#[derive(Clone)]
pub(super) struct Long {
    k: usize,
    /// The last 64 bases, the newest lowest, and the reverse complement of the last `k`.
    strands: [u128; 2],
    /// How many more bases must pass before the one that completes a k-mer.
    wait: usize,
}

impl Long {
    fn roll(&mut self, bases: &[u8], last: bool, keys: &mut Vec<u64>) {
        let Self { k, strands: [mut forward, mut reverse], mut wait } = *self;
        let mask = u128::MAX >> (128 - 2 * k);
        let complements = [3, 2, 1, 0].map(|code: u128| code << (2 * k - 2));
        let mut filled = keys.len();
        keys.resize(filled + bases.len(), 0);
        for &byte in bases {
            match CODES[usize::from(byte)] {
                code @ ..SKIP => {
                    forward = forward << 2 | u128::from(code);
                    reverse = reverse >> 2 | complements[usize::from(code)];
                    if wait == 0 {
                        keys[filled] = xxh3_64(&reverse.min(forward & mask).to_le_bytes());
                        filled += 1;
                    } else {
                        wait -= 1;
                    }
                }
                SKIP => {}
                _ => wait = k - 1,
            }
        }
        keys.truncate(filled);
        (self.strands, self.wait) = ([forward, reverse], if last { k - 1 } else { wait });
    }
}
