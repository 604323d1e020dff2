//! sourmash's `.sig`: a JSON list of signatures, each with a name and a list of sketches.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use md5::{Digest, Md5};
use minwise::{AnySketch, BottomK, Family, HashFunction, Items, Scaled, Sketch, compat};
use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::json;

use super::entry::{Choice, Entry, damaged, kmers, unfit, unsupported};
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, message};

const FILE: &str = "sourmash signature";
const HASH_FUNCTION: &str = "0.murmur64";

/// Defines a struct that is read from a JSON object. The fields after the semicolon may be absent.
macro_rules! object {
    ($name:ident { $($needed:ident: $type:ty),*; $($optional:ident: $other:ty),* }) => {
        struct $name { $($needed: $type,)* $($optional: Option<$other>),* }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                struct FieldVisitor;
                impl<'de> Visitor<'de> for FieldVisitor {
                    type Value = $name;

                    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                        f.write_str("an object")
                    }

                    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<$name, M::Error> {
                        $(let mut $needed = None;)*
                        $(let mut $optional = None;)*
                        while let Some(key) = map.next_key::<String>()? {
                            match &*key {
                                $(stringify!($needed) => $needed = Some(map.next_value()?),)*
                                $(stringify!($optional) => $optional = map.next_value()?,)*
                                _ => drop(map.next_value::<IgnoredAny>()?),
                            }
                        }
                        let missing = de::Error::missing_field;
                        Ok($name {
                            $($needed: $needed.ok_or_else(|| missing(stringify!($needed)))?,)*
                            $($optional),*
                        })
                    }
                }
                from.deserialize_map(FieldVisitor)
            }
        }
    };
}

object!(Signature { signatures: Vec<Stored>; name: String, filename: String, hash_function: String });
object!(Stored {
    ksize: u64, seed: u64, mins: Vec<u64>, molecule: String;
    num: u64, max_hash: u64, abundances: Vec<u64>, md5sum: String
});

/// What a file holds: its sketches of DNA, and the names of the kinds that were passed over.
#[derive(Default)]
pub(super) struct Signatures {
    pub entries: Vec<Entry>,
    pub others: BTreeSet<String>,
    /// The other files of an archive.
    pub files: BTreeSet<String>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Signatures> {
    let mut found = Signatures::default();
    let signatures: Vec<Signature> = serde_json::from_slice(bytes).map_err(broken)?;
    // Each sketch has its own copy of its signature's names.
    let mut room = 64 * bytes.len();
    for signature in signatures {
        if let Some(other) = signature.hash_function.filter(|it| it != HASH_FUNCTION) {
            return Err(unsupported(FILE, format_args!("the hash function {:?}", short(&other))));
        }
        let name = signature.name.unwrap_or_default();
        let filename = signature.filename.unwrap_or_default();
        for stored in signature.signatures {
            if !stored.molecule.eq_ignore_ascii_case("dna") {
                found.others.insert(format!("the molecule {:?}", short(&stored.molecule)));
            } else if let Ok(items) = kmers(FILE, stored.ksize) {
                room = room.checked_sub(name.len() + filename.len()).ok_or_else(|| {
                    Error::new(ErrorKind::Limit, "its names are too long for so many sketches")
                })?;
                let last = found.entries.last().map(|it| it.sketch.hash_function());
                let hash = last.filter(|it| it.seed() == Some(stored.seed)).cloned();
                let hash = hash.unwrap_or_else(|| compat::sourmash(stored.seed));
                let mut entry = read_entry(stored, items, &hash)?;
                (entry.name, entry.filename) = (name.clone(), filename.clone());
                found.entries.push(entry);
            } else {
                found.others.insert(format!("k-mers of {} bases", stored.ksize));
            }
        }
    }
    Ok(found)
}

fn broken(cause: impl Display) -> Error {
    damaged(FILE, short(&cause.to_string()))
}

/// A stranger's text may be of any length.
fn short(text: &str) -> String {
    text.chars().take(120).collect()
}

fn read_entry(stored: Stored, items: Items, hash: &HashFunction) -> Result<Entry> {
    let Stored { mut mins, mut abundances, .. } = stored;
    match &mut abundances {
        Some(counts) if counts.len() != mins.len() => {
            return Err(broken("its abundances are not as many as its hashes"));
        }
        // Early releases wrote them in any order.
        Some(counts) if !mins.is_sorted() => {
            let mut both: Vec<_> = mins.iter().copied().zip(counts.iter().copied()).collect();
            both.sort_unstable();
            (mins, *counts) = both.into_iter().unzip();
        }
        _ => mins.sort_unstable(),
    }
    if stored.md5sum.is_some_and(|it| !it.is_empty() && it != md5sum(stored.ksize, &mins)) {
        return Err(broken("its hashes do not have its md5sum"));
    }
    let sketch = match (stored.max_hash.unwrap_or(0), stored.num.unwrap_or(0)) {
        (0, 0) => return Err(broken("it has neither num nor max_hash")),
        (0, num) => {
            let k = usize::try_from(num).unwrap_or(usize::MAX);
            BottomK::from_hashes(k, hash, &mins).map(AnySketch::from)
        }
        (most, _) => {
            // One release rounds the quotient that another truncates.
            let scale = (u64::MAX as f64 / most as f64).round() as u64;
            let usual = Scaled::new(scale, hash)?.threshold();
            let is_usual = usual == most && mins.last() != Some(&most);
            let threshold = if is_usual { usual } else { most.saturating_add(1) };
            Scaled::from_hashes(threshold, hash, &mins).map(AnySketch::from)
        }
    };
    let sketch = sketch.map_err(broken)?.with_items(items)?;
    Ok(Entry { abundances, ..Entry::new("", sketch) })
}

/// The first few of some descriptions.
pub(crate) fn listed(names: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(names.into_iter().take(8)).join(", ")
}

/// The sketches that `choice` asks for, which must all have one kind and one length of k-mer; and
/// what that leaves out.
pub(super) fn chosen(
    Signatures { mut entries, others, files }: Signatures,
    choice: &Choice,
) -> Result<(Vec<Entry>, BTreeSet<String>)> {
    if entries.is_empty() && !others.is_empty() {
        return Err(unsupported(FILE, listed(others)));
    }
    let lengths: BTreeSet<_> =
        entries.iter().flat_map(|it| it.sketch.items().kmer_length()).collect();
    let is_plain = lengths.len() + others.len() <= 1;
    let mut left_out = BTreeSet::from_iter(others.iter().map(|it| format!("the sketches of {it}")));
    left_out.extend(files.iter().map(|it| format!("the file {it}")));
    let has = listed(lengths.iter().map(|k| format!("kmers:{k}")).chain(others));
    let refusal = |cause: Message| Err(Error::worded(ErrorKind::Sketch, cause));
    match choice.items {
        Some(Items::Kmers(k)) if lengths.contains(&k) => {
            entries.retain(|it| it.sketch.items() == Items::Kmers(k));
            let unchosen = lengths.iter().filter(|&&it| it != k);
            left_out.extend(unchosen.map(|it| format!("the sketches of kmers:{it}")));
        }
        Some(items) if !entries.is_empty() => {
            return refusal(format!("it has {has}, and no {items}").into());
        }
        None if !is_plain => return refusal(message!("it has {}: choose with <items>", has)),
        _ => {}
    }
    let is_scaled = |entry: &Entry| matches!(entry.sketch, AnySketch::Scaled(_));
    if entries.iter().any(is_scaled) && !entries.iter().all(is_scaled) {
        let Some(scaled) = choice.scaled else {
            return refusal(message!(
                "it has sketches by number and scaled: choose with <k> or <scaled>"
            ));
        };
        entries.retain(|it| is_scaled(it) == scaled);
        left_out
            .insert(if scaled { "the sketches by number" } else { "the scaled sketches" }.into());
    }
    Ok((entries, left_out))
}

/// The MD5 of the length and the hashes, in decimal, with nothing between.
fn md5sum(length: u64, hashes: &[u64]) -> String {
    let (mut digest, mut text) = (Md5::new_with_prefix(length.to_string()), Vec::new());
    for some in hashes.chunks(256) {
        text.clear();
        // This writes digits in half the time of `write!`.
        some.iter().for_each(|hash| _ = serde_json::to_writer(&mut text, hash));
        digest.update(&text);
    }
    digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A sketch as sourmash has it: by number, or with a whole scale.
pub(super) struct Written<'a> {
    pub entry: &'a Entry,
    pub length: u8,
    pub num: usize,
    pub scale: u64,
    max_hash: u64,
    pub hashes: &'a [u64],
    pub md5sum: String,
}

impl<'a> Written<'a> {
    pub(super) fn of(entry: &'a Entry) -> Result<Self> {
        let hash = entry.sketch.hash_function();
        if !matches!(hash.family(), Family::Sourmash | Family::Mash) {
            return Err(entry.other_function("a sourmash file", Family::Sourmash));
        }
        let length = entry.kmer_length("a sourmash file")?;
        let (num, scale, max_hash, hashes) = match &entry.sketch {
            AnySketch::BottomK(it) => (it.k(), 0, 0, it.hashes()),
            AnySketch::Scaled(it) => {
                let scale = it.scale().ceil() as u64;
                if scale > u32::MAX.into() {
                    return Err(unfit(format_args!("sourmash has no scale as large as {scale}")));
                }
                let threshold = Scaled::new(scale, hash)?.threshold();
                let count = it.hashes().partition_point(|&hash| hash < threshold);
                (0, scale, threshold - u64::from(scale > 1), &it.hashes()[..count])
            }
            other => {
                return Err(unfit(format_args!(
                    "a sourmash file holds no {} sketch",
                    other.kind()
                )));
            }
        };
        let md5sum = md5sum(length.into(), hashes);
        Ok(Self { entry, length, num, scale, max_hash, hashes, md5sum })
    }

    /// Its signature, with the fields in sourmash's order.
    pub(super) fn json(&self) -> Result<String> {
        let Self { entry, length, num, max_hash, md5sum, .. } = self;
        let list = |numbers: &[u64]| serde_json::to_string(numbers).map_err(unfit);
        let name = match &*entry.name {
            "" => String::new(),
            name => format!(r#""name":{},"#, json!(name)),
        };
        let abundances = match entry.abundances_of(self.hashes.len())? {
            Some(counts) => format!(r#""abundances":{},"#, list(counts)?),
            None => String::new(),
        };
        let (filename, mins) = (json!(entry.filename), list(self.hashes)?);
        let seed = entry.sketch.hash_function().seed().unwrap_or_default();
        Ok(format!(
            "{{\"class\":\"sourmash_signature\",\"email\":\"\",\"hash_function\":\"{HASH_FUNCTION}\",\
             \"filename\":{filename},{name}\"license\":\"CC0\",\"signatures\":[{{\"num\":{num},\
             \"ksize\":{length},\"seed\":{seed},\"max_hash\":{max_hash},\"mins\":{mins},\
             \"md5sum\":\"{md5sum}\",{abundances}\"molecule\":\"DNA\"}}],\"version\":0.4}}"
        ))
    }
}

pub(super) fn write(entries: &[Entry]) -> Result<Vec<u8>> {
    let mut out = vec![b'['];
    for entry in entries {
        out.extend((out.len() > 1).then_some(b','));
        out.extend(Written::of(entry)?.json()?.as_bytes());
    }
    out.push(b']');
    Ok(out)
}
