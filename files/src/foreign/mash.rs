//! Mash's `.msh`: an unpacked Cap'n Proto message. A root of settings leads to a list of sketches.

use std::fmt::Display;

use capnp::message::{Builder, ReaderOptions};
use capnp::{Word, serialize, struct_list};
use minwise::{AnySketch, BottomK, Items, Sketch, compat};

use super::capnp::{NewFields, Struct, StructFields};
use super::entry::{Entry, damaged, kmers, unfit, unsupported};
use crate::error::{Error, Result};

const FILE: &str = "Mash sketch";
const USUAL_SEED: u32 = 42;
/// Up to this many bases, a hash has 32 bits.
const SHORT: u8 = 16;
const LONGEST: u8 = 32;

/// The places of the root's fields, each in units of its own size.
mod root {
    pub const KMER_LENGTH: usize = 0;
    pub const WINDOW: usize = 1;
    pub const SKETCH_SIZE: usize = 2;
    /// Exclusive-ored with the usual seed.
    pub const SEED: usize = 5;
    pub const WHOLE_FILES: usize = 96;
    pub const KEEPS_STRAND: usize = 97;
    pub const KEEPS_CASE: usize = 98;
    /// The sketches are here with the usual seed, where a Mash that knows no other finds them.
    pub const OLD_LIST: usize = 0;
    pub const ALPHABET: usize = 2;
    pub const LIST: usize = 3;
}

/// Those of a sketch.
mod sketch {
    pub const OLD_LENGTH: usize = 0;
    pub const LENGTH: usize = 1;
    pub const COUNTS_ARE_ORDERED: usize = 32;
    pub const NAME: usize = 2;
    pub const COMMENT: usize = 3;
    pub const SHORT_HASHES: usize = 4;
    pub const HASHES: usize = 5;
    pub const COUNTS: usize = 6;
    /// No Mash has written a smaller one.
    pub const LEAST_BYTES: usize = 48;
}

type Root<'a> = NewFields<'a, 3, 4>;
type Holder<'a> = NewFields<'a, 0, 1>;
type ReferenceStruct = Struct<2, 7>;

fn broken(cause: impl Display) -> Error {
    damaged(FILE, cause)
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Entry>> {
    if !(bytes.as_ptr() as usize).is_multiple_of(8) {
        let mut words = Word::allocate_zeroed_vec(bytes.len().div_ceil(8));
        Word::words_to_bytes_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        return read(&Word::words_to_bytes(&words)[..bytes.len()]);
    }
    // Each word is read once, so pointers that share their target are refused.
    let (mut rest, mut options) = (bytes, ReaderOptions::new());
    options.traversal_limit_in_words(Some(bytes.len() / 8));
    let message = serialize::read_message_from_flat_slice(&mut rest, options);
    let message = message.map_err(|_| broken("it is truncated"))?;
    if !rest.is_empty() {
        let cause = "bytes follow its end; `mash paste` joins sketches, and `cat` does not";
        return Err(broken(format_args!("{} {cause}", rest.len())));
    }
    let root: StructFields<'_> = message.get_root().map_err(broken)?;
    let empty = empty_sketch(root)?;

    let list = |place| {
        root.get::<StructFields<'_>>(place)?.get::<struct_list::Reader<'_, ReferenceStruct>>(0)
    };
    let mut references = list(root::LIST).map_err(broken)?;
    if references.is_empty() {
        references = list(root::OLD_LIST).map_err(broken)?;
    }
    let count = references.len() as usize;
    if count > bytes.len() / sketch::LEAST_BYTES {
        return Err(broken(format_args!("it is too short for {count} sketches")));
    }
    let mut entries = Vec::with_capacity(count);
    for fields in references {
        let entry = read_entry(fields, &empty);
        entries
            .push(entry.map_err(|it| broken(format_args!("sketch {}: {it}", entries.len() + 1)))?);
    }
    Ok(entries)
}

/// A sketch with the file's settings.
fn empty_sketch(root: StructFields<'_>) -> Result<BottomK> {
    let number = |place| root.0.get_data_field::<u32>(place);
    let alphabet = root.text(root::ALPHABET).map_err(broken)?;
    if !matches!(&*alphabet, "" | "ACGT") {
        let shown: String = alphabet.chars().take(40).collect();
        return Err(unsupported(FILE, format_args!("the alphabet {shown:?}")));
    }
    for (is_set, what) in [
        (root.0.get_bool_field(root::KEEPS_STRAND), "k-mers that keep their strand (-n)"),
        (root.0.get_bool_field(root::KEEPS_CASE), "k-mers that keep their case (-Z)"),
        (number(root::WINDOW) != 0, "windows"),
    ] {
        if is_set {
            return Err(unsupported(FILE, what));
        }
    }
    let items = kmers(FILE, number(root::KMER_LENGTH).into())?;
    let hash = compat::mash(number(root::SEED) ^ USUAL_SEED, number(root::KMER_LENGTH) as u8);
    let size = number(root::SKETCH_SIZE) as usize;
    if !(1..=BottomK::MAX_K).contains(&size) {
        return Err(unsupported(FILE, format_args!("a sketch size of {size}")));
    }
    Ok(BottomK::new(size, &hash)?.with_items(items)?)
}

fn read_entry(
    fields: StructFields<'_>,
    empty: &BottomK,
) -> Result<Entry, Box<dyn std::error::Error>> {
    let (short, long) =
        (fields.numbers::<u32>(sketch::SHORT_HASHES)?, fields.numbers::<u64>(sketch::HASHES)?);
    let is_short = matches!(empty.items(), Items::Kmers(..=SHORT));
    let (mut hashes, others) = if is_short { (short, long) } else { (long, short) };
    let mut counts = fields.numbers::<u32>(sketch::COUNTS)?;
    if !others.is_empty() || !(counts.is_empty() || counts.len() == hashes.len()) {
        return Err("its hashes have the wrong width, or are not as many as its counts".into());
    }
    // `mash paste` may leave more than the file's size, and Mash then reads no more than that.
    hashes.truncate(empty.k());
    counts.truncate(empty.k());
    let least = BottomK::from_hashes(empty.k(), empty.hash_function(), &hashes)?;
    let mut entry = Entry::new(fields.text(sketch::NAME)?, least.with_items(empty.items())?);
    entry.comment = fields.text(sketch::COMMENT)?;
    entry.length = match fields.0.get_data_field(sketch::LENGTH) {
        0 => fields.0.get_data_field::<u32>(sketch::OLD_LENGTH).into(),
        length => length,
    };
    if fields.0.get_bool_field(sketch::COUNTS_ARE_ORDERED) && !counts.is_empty() {
        entry.abundances = Some(counts);
    } else {
        entry.unordered_counts = counts;
    }
    Ok(entry)
}

/// The file has one size for all its sketches: the least of theirs.
pub(super) fn write(entries: &[Entry]) -> Result<Vec<u8>> {
    let first = entries.first().ok_or_else(|| unfit("a Mash file needs at least one sketch"))?;
    let seed = first.sketch.hash_function().seed().unwrap_or_default();
    let seed = u32::try_from(seed).map_err(|_| unfit("Mash's seed must be below 2^32"))?;
    let mut size = BottomK::MAX_K;
    let length = first.sketch.items().kmer_length().unwrap_or(LONGEST);
    let hash = compat::mash(seed, length);
    for entry in entries {
        if entry.sketch.hash_function() != &hash && std::ptr::eq(entry, first) {
            return Err(entry.other_function("a Mash file", hash.family()));
        }
        if entry.kmer_length("a Mash file")? > LONGEST {
            return Err(unfit(format_args!("Mash's k-mers have at most {LONGEST} bases")));
        }
        let AnySketch::BottomK(least) = &entry.sketch else {
            let kind = entry.sketch.kind();
            return Err(unfit(format_args!("a Mash file holds no {kind} sketch; .mws does")));
        };
        // The library names the difference, if there is one.
        if least.hash_function() != &hash || least.items() != first.sketch.items() {
            first.sketch.jaccard(&entry.sketch)?;
        }
        size = size.min(least.k());
    }

    let mut message = Builder::new_default();
    let mut fields: Root<'_> = message.init_root();
    fields.0.set_data_field(root::KMER_LENGTH, u32::from(length));
    fields.0.set_data_field(root::SKETCH_SIZE, size as u32);
    fields.0.set_data_field(root::SEED, seed ^ USUAL_SEED);
    fields.0.set_bool_field(root::WHOLE_FILES, true);
    fields.set_text(root::ALPHABET, "ACGT");
    let place = if seed == USUAL_SEED { root::OLD_LIST } else { root::LIST };
    let mut holder: Holder<'_> = fields.init(place, 0);
    let mut list: struct_list::Builder<'_, ReferenceStruct> = holder.init(0, entries.len());
    for (at, entry) in (0..).zip(entries) {
        write_entry(list.reborrow().get(at), entry, size, length)?;
    }
    Ok(serialize::write_message_to_words(&message))
}

fn write_entry(mut fields: NewFields<'_, 2, 7>, entry: &Entry, size: usize, k: u8) -> Result<()> {
    fields.set_text(sketch::NAME, entry.label());
    fields.set_text(sketch::COMMENT, &entry.comment);
    let length = match entry.length {
        0 => entry.sketch.distinct()?.value().round() as u64,
        length => length,
    };
    fields.0.set_data_field(sketch::LENGTH, length);
    let all = entry.sketch.hashes().unwrap_or_default();
    let hashes = all.iter().copied().take(size);
    let count = hashes.len();
    if k <= SHORT {
        fields.set_numbers(sketch::SHORT_HASHES, hashes.map(|hash| hash as u32));
    } else {
        fields.set_numbers(sketch::HASHES, hashes);
    }
    let ordered = entry.abundances_of(count)?;
    fields.0.set_bool_field(sketch::COUNTS_ARE_ORDERED, ordered.is_some());
    let counts = ordered.unwrap_or(&entry.unordered_counts);
    if count > 0 && counts.len() == count {
        let narrow = |&count| u32::try_from(count).unwrap_or(u32::MAX);
        fields.set_numbers(sketch::COUNTS, counts.iter().map(narrow));
    }
    Ok(())
}
