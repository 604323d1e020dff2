//! Compact Theta sketches. Numbers are little-endian.
//!
//! ```text
//! 0  words of preamble    1  version    2  family, 3    5  flags    6  u16 fingerprint of the seed
//!
//! version 3   1 word:    no hash, or one
//!             2 words:   u32 count, 4 spare bytes, the hashes
//!             3 words:   the same, with u64 theta before the hashes
//! version 4   byte 3 has the bits of an entry, and byte 4 the bytes of the count
//!             u64 theta if there are 2 words, the count, then each hash less the one before,
//!             packed from the highest bit down
//! ```

use minwise::compat::{self, Theta};
use minwise::{Family, Scaled, Sketch};

use super::entry::{Choice, Entry, damaged, unfit, unsupported};
use crate::error::{Error, ErrorKind, Result};

const FILE: &str = "Theta sketch";
const COMPACT_FAMILY: u8 = 3;
const BIG_ENDIAN: u8 = 1;
const READ_ONLY: u8 = 2;
const EMPTY: u8 = 4;
const COMPACT: u8 = 8;
const ORDERED: u8 = 16;

/// The low 16 bits of Murmur's first word, with seed 0, for the seed's eight bytes.
fn fingerprint(seed: u64) -> [u8; 2] {
    (compat::sourmash(0).hash(seed) as u16).to_le_bytes()
}

fn take<'a>(bytes: &mut &'a [u8], count: u64) -> Result<&'a [u8]> {
    let taken = usize::try_from(count).ok().and_then(|count| bytes.split_off(..count));
    taken.ok_or_else(|| damaged(FILE, "it is truncated"))
}

fn number(bytes: &mut &[u8], size: u8) -> Result<u64> {
    Ok(take(bytes, size.into())?.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)))
}

pub(super) fn read(mut bytes: &[u8], choice: &Choice) -> Result<Entry> {
    let rest = &mut bytes;
    let [words, version, family, bits, count_size, flags, stated @ ..] =
        number(rest, 8)?.to_le_bytes();
    check_kind(version, family, flags)?;
    let seed = choice.seed.unwrap_or(Theta::DEFAULT_SEED);
    // Java leaves the fingerprint out of an empty sketch.
    if stated != fingerprint(seed) && (stated != [0, 0] || flags & EMPTY == 0) {
        let cause = format!("the {FILE} was not made with seed {seed}: give the one that it was");
        return Err(Error::new(ErrorKind::Sketch, cause));
    }
    let hash = compat::theta(seed);
    let (mut theta, mut count) = (hash.range(), u64::from(flags & EMPTY == 0));
    match (version, words) {
        (3, 1) => {}
        (3, 2 | 3) => count = number(rest, 8)? & u64::from(u32::MAX),
        (4, 1 | 2) if (1..=63).contains(&bits) && (1..=4).contains(&count_size) => {}
        _ => return Err(damaged(FILE, "its preamble makes no sense")),
    }
    if matches!((version, words), (3, 3) | (4, 2)) {
        theta = number(rest, 8)?;
    }
    if version == 4 {
        count = number(rest, count_size)?;
    }
    if count > Scaled::MAX_LEN as u64 {
        let cause = format!("the {FILE} states {count} hashes, past the limit {}", Scaled::MAX_LEN);
        return Err(Error::new(ErrorKind::Limit, cause));
    }
    let mut hashes = if version == 4 {
        unpacked(take(rest, (count * u64::from(bits)).div_ceil(8))?, count as usize, bits.into())
    } else {
        take(rest, 8 * count)?.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect()
    };
    if rest.iter().any(|&byte| byte != 0) {
        return Err(damaged(FILE, format_args!("{} bytes follow its last hash", rest.len())));
    }
    if flags & EMPTY != 0 {
        // A sampling sketch may state a theta before it has seen an item.
        theta = hash.range();
    }
    if flags & ORDERED == 0 {
        hashes.sort_unstable();
    }
    if hashes.first().is_some_and(|&least| least == 0 || flags & EMPTY != 0) {
        return Err(damaged(FILE, "it has the hash 0, or has hashes and is marked empty"));
    }
    let k = Theta::DEFAULT_K.max(hashes.len().next_power_of_two());
    let sketch = Scaled::new(1, &hash)?.with_max_len(k)?.with_hashes(theta, &hashes);
    drop(hashes);
    let sketch = sketch.map_err(|error| damaged(FILE, error))?;
    Ok(Entry::new("", if let Some(k) = choice.k { sketch.with_max_len(k)? } else { sketch }))
}

fn check_kind(version: u8, family: u8, flags: u8) -> Result<()> {
    let other = match family {
        COMPACT_FAMILY if version < 3 => format!("version {version} of the format"),
        COMPACT_FAMILY if flags & BIG_ENDIAN != 0 => "big-endian numbers".into(),
        COMPACT_FAMILY => return Ok(()),
        1 | 2 => "an update sketch that was not made compact".into(),
        4 | 5 => "a union or intersection in place of its result".into(),
        7 => "an HLL sketch".into(),
        9 => "a Tuple sketch".into(),
        16 => "a CPC sketch".into(),
        _ => format!("a sketch of family {family}"),
    };
    Err(unsupported("DataSketches file", other))
}

/// `bytes` hold `count` entries of `bits < 64` each. A sum that overflows stays at the top, where
/// no theta lets it pass.
fn unpacked(bytes: &[u8], count: usize, bits: u32) -> Vec<u64> {
    let (mut bytes, mut window, mut held, mut hash) = (bytes.iter(), 0u128, 0, 0u64);
    let next = |_| {
        while held < bits {
            window = window << 8 | u128::from(bytes.next().copied().unwrap_or(0));
            held += 8;
        }
        held -= bits;
        hash = hash.saturating_add((window >> held) as u64 & ((1 << bits) - 1));
        hash
    };
    (0..count).map(next).collect()
}

fn pack(entries: impl Iterator<Item = u64>, bits: u32, out: &mut Vec<u8>) {
    let (mut window, mut held) = (0u128, 0);
    for entry in entries {
        (window, held) = (window << bits | u128::from(entry), held + bits);
        while held >= 8 {
            held -= 8;
            out.push((window >> held) as u8);
        }
    }
    out.extend((held > 0).then(|| (window << (8 - held)) as u8));
}

pub(super) fn write(entries: &[Entry], compress: bool) -> Result<Vec<u8>> {
    let [entry] = entries else {
        let count = entries.len();
        return Err(unfit(format_args!(
            "a Theta file holds one sketch, not {count}; .mws holds many"
        )));
    };
    let hash = entry.sketch.hash_function();
    if hash.family() != Family::Theta {
        return Err(entry.other_function("a Theta file", Family::Theta));
    }
    let sketch = entry.sketch.to_scaled()?;
    // DataSketches marks a free slot with 0, and so drops that hash.
    let hashes = sketch.hashes().strip_prefix(&[0]).unwrap_or(sketch.hashes());
    let theta = (sketch.threshold() < hash.range()).then(|| sketch.threshold().to_le_bytes());
    let (count, is_tiny) = (hashes.len() as u64, theta.is_none() && hashes.len() < 2);
    let flags = READ_ONLY | COMPACT | ORDERED | if is_tiny && count == 0 { EMPTY } else { 0 };
    let [low, high] = fingerprint(hash.seed().unwrap_or_default());
    let more = u8::from(theta.is_some());

    let mut out = Vec::with_capacity(24 + 8 * hashes.len());
    if compress && !is_tiny && count > 0 {
        let steps = hashes.iter().scan(0, |last, &hash| Some(hash - std::mem::replace(last, hash)));
        let bits = steps.clone().fold(1, |all, step| all | step).ilog2() + 1;
        let count_size = count.ilog2() / 8 + 1;
        out.extend([1 + more, 4, COMPACT_FAMILY, bits as u8, count_size as u8, flags, low, high]);
        out.extend(theta.iter().flatten());
        out.extend(&count.to_le_bytes()[..count_size as usize]);
        pack(steps, bits, &mut out);
    } else {
        out.extend([if is_tiny { 1 } else { 2 + more }, 3, COMPACT_FAMILY, 0, 0, flags, low, high]);
        out.extend((!is_tiny).then(|| count.to_le_bytes()).iter().chain(&theta).flatten());
        out.extend(hashes.iter().flat_map(|hash| hash.to_le_bytes()));
    }
    Ok(out)
}
