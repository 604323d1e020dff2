//! The one way in for shingles, k-mers and folded records.

use std::fmt;

use super::items::Items;
use super::keyer::Keyer;
use super::kmers::Kmers;
use super::proteins::Proteins;
#[cfg(feature = "text")]
use super::text::{Splitter, Text, Whole};
use crate::error::{Error, Result};
#[cfg(feature = "compat")]
use crate::kernel::{Engine, murmur::Murmur, murmur::Run};

/// Cuts documents into word or character shingles, or sequences into k-mers, and gives their keys.
///
/// A document may arrive in pieces, split anywhere, even inside a character: its keys are the
/// same. Memory does not grow with the document. Keys come in order, repeats included.
///
/// ```
/// # #[cfg(feature = "text")] {
/// use minwise::{Items, Key, Shingler};
///
/// let mut shingler = Shingler::new(Items::Words(2))?;
/// let mut keys = Vec::new();
/// shingler.push("The quick, QU", &mut keys);
/// shingler.push("ICK fox.", &mut keys);
/// shingler.finish(&mut keys);
/// assert_eq!(keys, ["the quick".key(), "quick quick".key(), "quick fox".key()]);
///
/// // A short document is one shingle of what it has.
/// assert_eq!(shingler.keys("Fox!"), ["fox".key()]);
/// # }
/// # Ok::<(), minwise::Error>(())
/// ```
///
/// - A **word** is a run of letters, digits and marks. Each character of a script that is written
///   without spaces is a word of its own, and so is a symbol such as an emoji.
/// - **Characters** are counted after each run of white space has become one space.
/// - A **k-mer** is `k` of `ACGT` in either case, with `U` read as `T`; or, for `aa:N`, `k` amino
///   acids. White space is skipped, and no k-mer spans any other byte.
/// - A **folded** document is one item, unless it is blank.
///
/// A byte that is not UTF-8 counts as a letter. `docs/items.md` has the full definitions.
#[derive(Clone)]
pub struct Shingler {
    items: Items,
    cutter: Cutter,
}

#[derive(Clone)]
enum Cutter {
    Kmers(Kmers),
    Proteins(Proteins),
    #[cfg(feature = "compat")]
    Foreign(Murmur, Box<Run>),
    #[cfg(feature = "text")]
    Text(Box<Text<Splitter>>),
    #[cfg(feature = "text")]
    Folded(Box<Text<Whole>>),
}

impl Shingler {
    /// A shingler for words, characters, k-mers or folded records.
    ///
    /// # Errors
    ///
    /// For any other kind of item, a length out of range, or text without the feature `text`.
    pub fn new(items: Items) -> Result<Self> {
        Self::with_keyer(items, Keyer::default())
    }

    /// [`new`](Self::new), with the keys of `keyer`. That of another tool's function cuts only DNA,
    /// and as that tool does: no k-mer spans a `U`.
    ///
    /// # Errors
    ///
    /// Also if `keyer` has no keys for that kind of item.
    #[cfg_attr(not(feature = "compat"), expect(unused_variables))]
    pub fn with_keyer(items: Items, keyer: Keyer) -> Result<Self> {
        #[cfg(feature = "compat")]
        if let Some(murmur) = keyer.murmur() {
            let Items::Kmers(k) = items.checked()? else {
                let choices = "Theta takes lines or ints, and Mash and sourmash take kmers:N";
                return Err(Error::invalid(format!("other tools have no {items}: {choices}")));
            };
            return Ok(Self { items, cutter: Cutter::Foreign(murmur, Box::new(Run::new(k))) });
        }
        let cutter = match items.checked()? {
            Items::Kmers(k) => Cutter::Kmers(Kmers::new(k)),
            Items::AminoAcids(k) => Cutter::Proteins(Proteins::new(k)),
            Items::Tokens(_) => {
                return Err(Error::invalid(format!("{items} are runs of a list, and not of text")));
            }
            Items::Keys
            | Items::Lines
            | Items::Ints
            | Items::Numbers
            | Items::Times
            | Items::Uuids => {
                let choices = "words:N, chars:N, raw-words:N, raw-chars:N, kmers:N, aa:N or folded";
                return Err(Error::invalid(format!("{items} are not shingles: choose {choices}")));
            }
            #[cfg(feature = "text")]
            Items::Folded => Cutter::Folded(Box::new(Text::folded())),
            #[cfg(feature = "text")]
            _ => Cutter::Text(Box::new(Text::shingles(items))),
            #[cfg(not(feature = "text"))]
            _ => return Err(Error::invalid(format!("{items} needs the crate's feature `text`"))),
        };
        Ok(Self { items, cutter })
    }

    /// What this shingler cuts.
    pub fn items(&self) -> Items {
        self.items
    }

    /// Reads the next piece of a document, and appends the keys that it completes.
    pub fn push(&mut self, piece: impl AsRef<[u8]>, keys: &mut Vec<u64>) {
        self.cut(piece.as_ref(), false, keys);
    }

    /// Appends the document's last keys. What is pushed next starts a new document.
    pub fn finish(&mut self, keys: &mut Vec<u64>) {
        self.cut(&[], true, keys);
    }

    /// [`push`](Self::push) and [`finish`](Self::finish) in one: the fast way for many documents.
    pub fn push_document(&mut self, document: impl AsRef<[u8]>, keys: &mut Vec<u64>) {
        self.cut(document.as_ref(), true, keys);
    }

    /// [`push_document`](Self::push_document) into a new vector.
    pub fn keys(&mut self, document: impl AsRef<[u8]>) -> Vec<u64> {
        let mut keys = Vec::new();
        self.push_document(document, &mut keys);
        keys
    }

    fn cut(&mut self, piece: &[u8], last: bool, keys: &mut Vec<u64>) {
        match &mut self.cutter {
            Cutter::Kmers(kmers) => kmers.cut(piece, last, keys),
            Cutter::Proteins(proteins) => proteins.cut(piece, last, keys),
            #[cfg(feature = "compat")]
            Cutter::Foreign(murmur, run) => {
                murmur.kmers(Engine::selected(), run, piece, last, keys)
            }
            #[cfg(feature = "text")]
            Cutter::Folded(text) => text.cut(piece, last, keys),
            #[cfg(feature = "text")]
            Cutter::Text(text) => text.cut(piece, last, keys),
        }
    }
}

impl fmt::Debug for Shingler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shingler").field("items", &self.items).finish_non_exhaustive()
    }
}
