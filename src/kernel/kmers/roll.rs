//! The walk along a sequence, written once for every instruction set and once without any.

use std::mem::MaybeUninit;

pub(crate) const SKIP: u8 = 4;
const BREAK: u8 = 5;

/// Two bits for a base, [`SKIP`] for white space, [`BREAK`] for the rest.
pub(crate) const CODES: [u8; 256] = {
    let mut codes = [BREAK; 256];
    let mut byte = 0;
    while byte < 128 {
        codes[byte as usize] = match u8::to_ascii_uppercase(&byte) {
            b'A' => 0,
            b'C' => 1,
            b'G' => 2,
            b'T' | b'U' => 3,
            b' ' | b'\t'..=b'\r' => SKIP,
            _ => BREAK,
        };
        byte += 1;
    }
    codes
};

/// The low four bits tell the bases apart. By those: the upper-case letter, and its code.
#[cfg(any(x86_kernels, neon_kernel))]
pub(super) const BY_LOW_BITS: [[u8; 16]; 2] =
    [*b"-A-CTU-G--------", [0, 0, 0, 1, 3, 3, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0]];

/// Room for the keys of 32 bases.
pub(super) type Room = [MaybeUninit<u64>; 32];

/// What an instruction set must provide. An implementor is a token for a checked CPU.
#[cfg_attr(not(any(x86_kernels, neon_kernel)), expect(dead_code))]
pub(super) trait Bases: Copy {
    /// The number of bases at the start; all 32 codes with the first highest; and their complements
    /// with the first lowest.
    fn pack(self, text: &[u8; 32]) -> (usize, [u64; 2]);

    /// Writes at least the first `count` keys. Key `i` is the lesser of `forward >> (62 − 2i)` and
    /// `reverse >> 2i`, each within `mask`.
    fn expand(self, strands: [u128; 2], mask: u64, count: usize, keys: &mut Room);
}

/// A place in a sequence.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// From 1 to 32.
    k: usize,
    /// The last 32 bases, the newest lowest, and the reverse complement of the last `k`.
    strands: [u64; 2],
    /// How many more bases must pass before the one that completes a k-mer.
    wait: usize,
}

impl Place {
    pub(super) fn start(k: usize) -> Self {
        Self { k, strands: [0; 2], wait: k - 1 }
    }

    pub(super) fn restart(&mut self) {
        self.wait = self.k - 1;
    }

    pub(super) fn roll_singly(&mut self, bases: &[u8], keys: &mut Vec<u64>) {
        let Self { k, mut strands, mut wait } = *self;
        let mask = u64::MAX >> (64 - 2 * k);
        let complements = [3, 2, 1, 0].map(|code: u64| code << (2 * k - 2));
        let roll = |[forward, reverse]: [u64; 2], code: u8| {
            [forward << 2 | u64::from(code), reverse >> 2 | complements[usize::from(code)]]
        };
        let (mut filled, mut at) = (keys.len(), 0);
        keys.resize(filled + bases.len(), 0);
        while at < bases.len() {
            if wait == 0 {
                // A key for every byte, up to the first that is not a base.
                let mut run = 0;
                for (key, &byte) in keys[filled..].iter_mut().zip(&bases[at..]) {
                    let code @ ..SKIP = CODES[usize::from(byte)] else { break };
                    strands = roll(strands, code);
                    *key = strands[1].min(strands[0] & mask);
                    run += 1;
                }
                (filled, at) = (filled + run, at + run);
            }
            match bases.get(at).map(|&byte| CODES[usize::from(byte)]) {
                None | Some(SKIP) => {}
                Some(code @ ..SKIP) => (strands, wait) = (roll(strands, code), wait - 1),
                Some(_) => wait = k - 1,
            }
            at += 1;
        }
        keys.truncate(filled);
        (self.strands, self.wait) = (strands, wait);
    }

    /// ```text
    /// for each 32 bytes:
    ///     pack them two bits each, once for each strand
    ///     put each strand's word beside its earlier bases: every k-mer is a slice of those 128 bits
    ///     shift the slices out a vector at a time, and keep the lesser strand
    ///     move on to the first byte that is not a base, and past all such
    /// ```
    #[cfg_attr(not(any(x86_kernels, neon_kernel)), expect(dead_code))]
    #[inline(always)]
    pub(super) fn roll(&mut self, isa: impl Bases, mut bases: &[u8], keys: &mut Vec<u64>) {
        let Self { k, strands: [mut forward, mut reverse], mut wait } = *self;
        let mask = u64::MAX >> (64 - 2 * k);
        keys.reserve(bases.len() + 32);
        let (out, mut written) = (keys.spare_capacity_mut(), 0);
        let mut padded;
        while !bases.is_empty() {
            let text = match bases.first_chunk() {
                Some(text) => text,
                None => {
                    padded = [0; 32];
                    padded[..bases.len()].copy_from_slice(bases);
                    &padded
                }
            };
            let (mut run, [ahead, complement]) = isa.pack(text);
            let strands = [
                u128::from(forward) << 64 | u128::from(ahead),
                u128::from(complement) << ((2 * k - 2) % 64) | u128::from(reverse >> 2),
            ];
            let keys = &mut out[written..].as_chunks_mut().0[0];
            // A branch, so that the next load need not wait for this run's length.
            if run == 32 && wait == 0 {
                isa.expand(strands, mask, 32, keys);
                (forward, reverse) = (ahead, complement >> (64 - 2 * k));
                (bases, written) = (&bases[32..], written + 32);
                continue;
            }
            if wait == 0 {
                isa.expand(strands, mask, run, keys);
                written += run;
            } else {
                run = run.min(wait);
                wait -= run;
            }
            // Now `run` is below 32.
            if run > 0 {
                forward = (strands[0] >> ((64 - 2 * run) % 64)) as u64;
                reverse = (strands[1] >> ((2 * run - 2) % 64)) as u64 & mask;
            }
            bases = &bases[run..];
            while let [byte, rest @ ..] = bases
                && let code @ SKIP.. = CODES[usize::from(*byte)]
            {
                wait = if code == SKIP { wait } else { k - 1 };
                bases = rest;
            }
        }
        // SAFETY: `expand` has written that many keys into the spare capacity.
        unsafe { keys.set_len(keys.len() + written) };
        (self.strands, self.wait) = ([forward, reverse], wait);
    }
}
