//! SHA-1 of sixteen strings at a time, one in each lane.

mod message;
mod rounds;

pub(crate) use message::LANES;
use message::last_block;
use rounds::Compress;

use super::isa::Engine;

/// The first eight bytes of each digest, little-endian. There are at most [`LANES`] strings.
pub(crate) fn first_words(engine: Engine, strings: &[&[u8]]) -> [u64; LANES] {
    let mut state =
        [0x6745_2301, 0xEFCD_AB89, 0x98BA_DCFE, 0x1032_5476, 0xC3D2_E1F0].map(|word| [word; LANES]);
    let word = |state: &[[u32; LANES]; 5], lane: usize| {
        (u64::from(state[0][lane]) << 32 | u64::from(state[1][lane])).swap_bytes()
    };
    let longest = strings.iter().map(|string| string.len()).max().unwrap_or(0);
    #[cfg(x86_kernels)]
    if last_block(longest) == 0 && engine.avx512().is_some() {
        // SAFETY: the token proves that the CPU has the function's features.
        let message = unsafe { message::of_short(strings) };
        engine.run(Compress { state: &mut state, message: &message });
        return std::array::from_fn(|lane| word(&state, lane));
    }
    let mut digests = [0; LANES];
    for block in 0..=last_block(longest) {
        engine.run(Compress { state: &mut state, message: &message::of(strings, block) });
        for (lane, (digest, string)) in digests.iter_mut().zip(strings).enumerate() {
            if block == last_block(string.len()) {
                *digest = word(&state, lane);
            }
        }
    }
    digests
}
