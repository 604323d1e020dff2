//! The stored form of a collection: a head that lists the members, and then each one's bytes.
//!
//! The head and each member have a checksum of their own, so that any part can be read alone, on
//! any thread. docs/format.md gives it byte by byte.

use std::borrow::Cow;
use std::ops::Range;
use std::{fmt, io};

use super::lists::Rule;
use super::named::{Collection, Members, check_len};
use super::names::NameList;
use crate::error::{Error, Result, within};
use crate::estimate::Sample;
use crate::format::{
    Reader, SketchKind, Writer, check_length, check_stored_hashes, serde_as_bytes,
};
use crate::kernel::Engine;
use crate::kernel::verify::checksum;
use crate::key::Key;
use crate::sketch::{AnySketch, Sketch};

/// The head of a stored [`Collection`]: its settings, its names, and where each member lies.
///
/// With it a collection is listed without reading its hashes, or read a block at a time.
///
/// ```
/// use minwise::{BottomK, Catalog, CollectionBuilder, PolyHash};
///
/// let mut builder = CollectionBuilder::new(BottomK::new(64, &PolyHash::new(42))?)?;
/// let place = builder.place("ann")?;
/// builder.insert_slice(place, &[1, 2, 3])?;
/// let file = builder.finish().to_bytes();
///
/// let head = Catalog::stored_len(&file[..32])? as usize;
/// let catalog = Catalog::from_bytes(&file[..head])?;
/// assert_eq!(catalog.name(0), "ann");
/// for block in catalog.blocks(1 << 18) {
///     let span = catalog.span(block.clone());
///     let part = catalog.load(block, &file[span.start as usize..span.end as usize])?;
///     assert_eq!(part.distinct(0).value(), 3.0);
/// }
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Catalog {
    empty: Collection,
    names: NameList,
    /// Where each member starts, and then where the last one ends.
    offsets: Vec<u64>,
    checksums: Vec<u64>,
}

/// The length of a name, the length of a member and its checksum.
const ENTRY: usize = 4 + 8 + 8;

impl Catalog {
    /// The length of the head, from the first 32 bytes of a stored collection.
    ///
    /// # Errors
    ///
    /// If `bytes` are not the start of a collection that this release can read.
    pub fn stored_len(bytes: &[u8]) -> Result<u64> {
        Reader::head_len(bytes, SketchKind::Collection)
    }

    /// Loads the head that `bytes` start with.
    ///
    /// # Errors
    ///
    /// If it is truncated, damaged, of another kind or of a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (mut from, items) = Reader::open_head(bytes, SketchKind::Collection)?;
        let size = |word: u64| usize::try_from(word).unwrap_or(usize::MAX);
        let (count, template_len) = (size(from.u64()?), size(from.u64()?));
        let template = from.take(template_len, 1)?;
        let empty = Collection::new(AnySketch::from_bytes(template)?).map_err(Error::corrupt)?;
        if empty.template.items() != items || empty.template.to_bytes() != template {
            return Err(Error::corrupt("its settings are not those of an empty member"));
        }
        let mut entries = from.part(check_len(count).map_err(Error::corrupt)?, ENTRY)?;
        let (mut names, mut name_bytes) = (NameList::default(), 0);
        let (mut offsets, mut checksums) = (vec![Self::stored_len(bytes)?], Vec::new());
        for at in 0..count {
            let length = entries.u32()? as usize;
            within("the length of a name", length, 0..=Collection::MAX_NAME_LEN)
                .map_err(Error::corrupt)?;
            let name = str::from_utf8(from.take(length, 1)?)
                .map_err(|_| Error::corrupt("one of its names is not UTF-8"))?;
            if at > 0 && names.get(at - 1) >= name {
                return Err(Error::corrupt(format_args!("{name:?} is repeated, or out of order")));
            }
            names.push(name);
            name_bytes += length;
            let end = offsets[at].checked_add(entries.u64()?);
            offsets.push(end.ok_or_else(|| Error::corrupt("it states more content than it has"))?);
            checksums.push(entries.u64()?);
        }
        let padding = from.take(padding(template_len + count * ENTRY + name_bytes), 1)?;
        from.finish()?;
        if padding.iter().any(|&byte| byte != 0) || offsets[count] != SketchKind::stored_len(bytes)?
        {
            return Err(Error::corrupt("its parts do not add up to its length"));
        }
        Ok(Self { empty, names, offsets, checksums })
    }

    /// An empty sketch with the members' settings.
    pub fn template(&self) -> &AnySketch {
        &self.empty.template
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The name of a member. Names ascend, as bytes.
    ///
    /// # Panics
    ///
    /// If there is no such member, as with every method that takes members' numbers.
    pub fn name(&self, at: usize) -> &str {
        self.names.get(at)
    }

    /// All the members, in runs that take at most `bytes` or have just one member.
    pub fn blocks(&self, bytes: usize) -> Vec<Range<usize>> {
        let (mut blocks, mut start) = (Vec::new(), 0);
        while start < self.len() {
            let most = self.offsets[start].saturating_add(bytes as u64);
            let fitting = self.offsets[start + 1..].partition_point(|&end| end <= most);
            blocks.push(start..start + fitting.max(1));
            start += fitting.max(1);
        }
        blocks
    }

    /// Where some members lie in the stored collection. The first follows the head, and the last
    /// ends the whole. These are the lengths that the head states: a damaged file may be shorter.
    pub fn span(&self, members: Range<usize>) -> Range<u64> {
        self.offsets[members.start]..self.offsets[members.end]
    }

    /// The collection of some members, from the bytes of their [`span`](Self::span).
    ///
    /// # Errors
    ///
    /// If the bytes are truncated or damaged. The message names the member.
    pub fn load(&self, members: Range<usize>, bytes: &[u8]) -> Result<Collection> {
        let mut loaded = self.empty.clone();
        self.each(members, bytes, |at, body| {
            match &mut loaded.members {
                Members::Lists(rule, all) => all.push(sample_of(*rule, &words(body)?)?.into()),
                Members::Sketches(all) => all.push(self.sketch_of(body)?),
            }
            loaded.names.push(self.name(at));
            Ok(())
        })?;
        Ok(loaded)
    }

    /// Checks as [`load`](Self::load) does, and lends each member's hashes to `visit`: from `bytes`
    /// themselves, where they are aligned.
    pub(crate) fn scan(
        &self,
        members: Range<usize>,
        bytes: &[u8],
        mut visit: impl FnMut(usize, Sample<'_>),
    ) -> Result<()> {
        self.template().sample().ok_or_else(|| Error::invalid("its members hold no hashes"))?;
        self.each(members, bytes, |at, body| {
            match self.empty.members {
                Members::Lists(rule, _) => visit(at, sample_of(rule, &words(body)?)?),
                Members::Sketches(_) => {
                    self.sketch_of(body)?.sample().into_iter().for_each(|it| visit(at, it));
                }
            }
            Ok(())
        })
    }

    /// Gives `take` the bytes of each member, once they match their checksum.
    fn each(
        &self,
        members: Range<usize>,
        bytes: &[u8],
        mut take: impl FnMut(usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let Range { start, end } = self.span(members.clone());
        check_length(start.saturating_add(bytes.len() as u64), end)?;
        let engine = Engine::selected();
        for at in members {
            let [from, to] = [at, at + 1].map(|at| (self.offsets[at] - start) as usize);
            let taken = match checksum(engine, &bytes[from..to]) == self.checksums[at] {
                true => take(at, &bytes[from..to]),
                false => Err(Error::corrupt("it is damaged: the checksum does not match")),
            };
            taken.map_err(|it| Error::new(it.kind(), format!("{it}, in {:?}", self.name(at))))?;
        }
        Ok(())
    }

    fn sketch_of(&self, body: &[u8]) -> Result<AnySketch> {
        let sketch = AnySketch::from_bytes(body)?;
        self.template().check_same_settings(&sketch).map_err(Error::corrupt)?;
        Ok(sketch)
    }
}

impl fmt::Debug for Catalog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Catalog")
            .field("len", &self.len())
            .field("template", self.template())
            .finish_non_exhaustive()
    }
}

/// The zeros that bring `length` to a multiple of 8, so that hashes can be read in place.
fn padding(length: usize) -> usize {
    length.next_multiple_of(8) - length
}

#[inline]
fn words(body: &[u8]) -> Result<Cow<'_, [u64]>> {
    match (bytemuck::try_cast_slice(body), body.as_chunks()) {
        (Ok(words), _) if cfg!(target_endian = "little") => Ok(Cow::Borrowed(words)),
        (_, (words, [])) => Ok(words.iter().copied().map(u64::from_le_bytes).collect()),
        _ => Err(Error::corrupt("it has a part of a hash")),
    }
}

/// A stored list is its hashes, after its threshold if it is scaled.
#[inline]
fn sample_of(rule: Rule, words: &[u64]) -> Result<Sample<'_>> {
    let (threshold, hashes) = match words {
        _ if !rule.is_scaled => (rule.threshold, words),
        [threshold, hashes @ ..] if *threshold <= rule.threshold => (*threshold, hashes),
        _ => return Err(Error::corrupt("a threshold is missing, or out of range")),
    };
    within("the number of hashes", hashes.len(), 0..=rule.k - usize::from(rule.is_scaled))
        .map_err(Error::corrupt)?;
    check_stored_hashes(hashes, threshold)?;
    Ok(rule.sample(hashes, threshold))
}

impl Collection {
    /// The stored form, which depends on no order and opens in every later release.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (order, mut bytes, length) = self.head();
        bytes.reserve_exact(length as usize - bytes.len());
        order.into_iter().for_each(|at| self.push_body(at, &mut bytes));
        bytes
    }

    /// Writes [`to_bytes`](Self::to_bytes), without holding them all in memory.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        let (order, mut bytes, _) = self.head();
        for at in order {
            if bytes.len() >= 1 << 16 {
                out.write_all(&bytes)?;
                bytes.clear();
            }
            self.push_body(at, &mut bytes);
        }
        out.write_all(&bytes)
    }

    /// Loads the stored form. The members are then in order of name.
    ///
    /// # Errors
    ///
    /// If the bytes are truncated, damaged, of another kind or of a later release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let catalog = Catalog::from_bytes(bytes)?;
        catalog.load(0..catalog.len(), &bytes[catalog.offsets[0] as usize..])
    }

    /// The members in order of name, the head, and the length of the whole.
    fn head(&self) -> (Vec<usize>, Vec<u8>, u64) {
        let mut order = Vec::from_iter(0..self.len());
        order.sort_unstable_by_key(|&at| self.name(at));
        let (mut out, template) = (Writer::head(), self.template.to_bytes());
        out.words(&[self.len() as u64, template.len() as u64]);
        out.bytes(&template);
        let (mut body, mut bodies, mut names) = (Vec::new(), 0, 0);
        for &at in &order {
            body.clear();
            self.push_body(at, &mut body);
            out.u32(self.name(at).len() as u32);
            out.words(&[body.len() as u64, body.key()]);
            (bodies, names) = (bodies + body.len() as u64, names + self.name(at).len());
        }
        order.iter().for_each(|&at| out.bytes(self.name(at).as_bytes()));
        out.bytes(&[0; 8][..padding(template.len() + self.len() * ENTRY + names)]);
        let head = out.finish_head(SketchKind::Collection, self.template.items(), bodies);
        let length = head.len() as u64 + bodies;
        (order, head, length)
    }

    fn push_body(&self, at: usize, out: &mut Vec<u8>) {
        match &self.members {
            Members::Lists(rule, all) => {
                let sample = rule.sample(&all[at].hashes, all[at].threshold);
                if rule.is_scaled {
                    out.extend(sample.threshold.to_le_bytes());
                }
                out.extend(sample.hashes.iter().flat_map(|hash| hash.to_le_bytes()));
            }
            Members::Sketches(all) => out.extend(all[at].to_bytes()),
        }
    }
}

serde_as_bytes!(Collection);
