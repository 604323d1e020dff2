//! XXH3-64 with seed 0, as one function without branches for each class of length up to 128.

/// XXH3's default secret, as little-endian words.
pub(in crate::kernel) const SECRET: [u64; 24] = [
    0xBE4B_A423_396C_FEB8,
    0x1CAD_21F7_2C81_017C,
    0xDB97_9083_E96D_D4DE,
    0x1F67_B3B7_A4A4_4072,
    0x78E5_C0CC_4EE6_79CB,
    0x2172_FFCC_7DD0_5A82,
    0x8E24_43F7_7446_08B8,
    0x4C26_3A81_E690_35E0,
    0xCB00_C391_BB52_283C,
    0xA32E_531B_8B65_D088,
    0x4EF9_0DA2_9748_6471,
    0xD8AC_DEA9_46EF_1938,
    0x3F34_9CE3_3F76_FAA8,
    0x1D4F_0BC7_C7BB_DCF9,
    0x3159_B4CD_4BE0_518A,
    0x6473_78D9_C97E_9FC8,
    0xC3EB_D334_83AC_C5EA,
    0xEB63_13FA_FFA0_81C5,
    0x49DA_F0B7_51DD_0D17,
    0x9E68_D429_2655_16D3,
    0xFCA1_477D_58BE_162B,
    0xCE31_D07A_D1B8_F88F,
    0x2804_1695_8F3A_CB45,
    0x7E40_4BBB_CAFB_D7AF,
];

/// What the input is mixed with: for 0 bytes, for 1 to 3, for 4 to 8, and twice for 9 to 16.
const FLIP_0: u64 = SECRET[7] ^ SECRET[8];
pub(super) const FLIP_3: u64 = (SECRET[0] ^ SECRET[0] >> 32) & 0xFFFF_FFFF;
pub(super) const FLIP_8: u64 = SECRET[1] ^ SECRET[2];
pub(super) const FLIP_16: [u64; 2] = [SECRET[3] ^ SECRET[4], SECRET[5] ^ SECRET[6]];

/// The multipliers: two for up to 3 bytes, one for 4 to 8, and for more, the length's and the last.
pub(super) const TIMES_3: [u64; 2] = [0xC2B2_AE3D_27D4_EB4F, 0x1656_67B1_9E37_79F9];
pub(super) const TIMES_8: u64 = 0x9FB2_1C65_1E98_DF25;
pub(super) const TIMES_LENGTH: u64 = 0x9E37_79B1_85EB_CA87;
pub(super) const TIMES_LAST: u64 = 0x1656_6791_9E37_79F9;

/// The hash of a string in the class that ends at `MOST` bytes.
#[inline(always)]
pub(super) fn of_class<const MOST: usize>(bytes: &[u8]) -> u64 {
    let (end, length) = (bytes.len(), bytes.len() as u64);
    match MOST {
        0 => finish_3(FLIP_0 ^ FLIP_0 >> 33),
        1..=3 => {
            let picked = u32::from_le_bytes([bytes[end - 1], end as u8, bytes[0], bytes[end / 2]]);
            finish_3(u64::from(picked) ^ FLIP_3)
        }
        4..=8 => {
            let x = (half(bytes, 0) << 32 | half(bytes, end - 4)) ^ FLIP_8;
            let x = (x ^ x.rotate_left(49) ^ x.rotate_left(24)).wrapping_mul(TIMES_8);
            let x = (x ^ ((x >> 35) + length)).wrapping_mul(TIMES_8);
            x ^ x >> 28
        }
        9..=16 => {
            let (a, b) = (word(bytes, 0) ^ FLIP_16[0], word(bytes, end - 8) ^ FLIP_16[1]);
            finish(length.wrapping_add(a.swap_bytes()).wrapping_add(b).wrapping_add(fold(a, b)))
        }
        _ => {
            // Each round takes 16 bytes from either end.
            let mut sum = length.wrapping_mul(TIMES_LENGTH);
            for round in 0..MOST.div_ceil(32) {
                for (at, secret) in
                    [(16 * round, 4 * round), (end - 16 * round - 16, 4 * round + 2)]
                {
                    let (a, b) = (word(bytes, at), word(bytes, at + 8));
                    sum = sum.wrapping_add(fold(a ^ SECRET[secret], b ^ SECRET[secret + 1]));
                }
            }
            finish(sum)
        }
    }
}

#[inline(always)]
fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le(bytemuck::pod_read_unaligned(&bytes[at..at + 8]))
}

#[inline(always)]
fn half(bytes: &[u8], at: usize) -> u64 {
    u32::from_le(bytemuck::pod_read_unaligned(&bytes[at..at + 4])).into()
}

/// The two halves of the 128-bit product, exclusive-ored.
#[inline(always)]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
fn finish_3(x: u64) -> u64 {
    let x = x.wrapping_mul(TIMES_3[0]);
    let x = (x ^ x >> 29).wrapping_mul(TIMES_3[1]);
    x ^ x >> 32
}

#[inline(always)]
fn finish(x: u64) -> u64 {
    let x = (x ^ x >> 37).wrapping_mul(TIMES_LAST);
    x ^ x >> 32
}
