//! SHA-1's compression function, for one block in each lane.
//!
//! The loop over lanes has no branch inside, and compiles to the vectors of each instruction set.

use super::message::{LANES, Message, Row};
use crate::kernel::isa::{Job, Lanes};

pub(super) struct Compress<'a> {
    pub state: &'a mut [Row; 5],
    pub message: &'a Message,
}

impl Job for Compress<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, _: One, _: Block) {
        compress(self.state, self.message);
    }
}

#[inline(always)]
fn compress(state: &mut [Row; 5], message: &Message) {
    for lane in 0..LANES {
        let (mut v, mut w) = ([0; 5], [0; 16]);
        for at in 0..5 {
            v[at] = state[at][lane];
        }
        for at in 0..16 {
            w[at] = message[at][lane];
        }
        // Written out, because only a loop that holds no other becomes vector code.
        macro_rules! rounds {
            ($($first:literal)*) => {$(
                round($first, &mut v, &mut w);
                round($first + 1, &mut v, &mut w);
                round($first + 2, &mut v, &mut w);
                round($first + 3, &mut v, &mut w);
                round($first + 4, &mut v, &mut w);
            )*};
        }
        rounds!(0 5 10 15 20 25 30 35 40 45 50 55 60 65 70 75);
        for at in 0..5 {
            state[at][lane] = state[at][lane].wrapping_add(v[at]);
        }
    }
}

#[inline(always)]
fn round(t: usize, v: &mut [u32; 5], w: &mut [u32; 16]) {
    if t >= 16 {
        let mixed = w[(t + 13) % 16] ^ w[(t + 8) % 16] ^ w[(t + 2) % 16] ^ w[t % 16];
        w[t % 16] = mixed.rotate_left(1);
    }
    let [a, b, c, d, e] = *v;
    let (f, k) = match t / 20 {
        0 => (d ^ b & (c ^ d), 0x5A82_7999),
        1 => (b ^ c ^ d, 0x6ED9_EBA1),
        2 => (b & c | d & (b | c), 0x8F1B_BCDC),
        _ => (b ^ c ^ d, 0xCA62_C1D6_u32),
    };
    let sum = k.wrapping_add(w[t % 16]).wrapping_add(e).wrapping_add(f);
    *v = [sum.wrapping_add(a.rotate_left(5)), a, b.rotate_left(30), c, d];
}
