//! What the chunks of one file of text share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::piece::Doubt;
use super::syntax::Syntax;
use crate::origin::Origin;
use crate::reading::locked;
use crate::stream::encoding::Encoding;

pub struct Layout {
    pub origin: Origin,
    pub encoding: Encoding,
    pub syntax: Syntax,
    /// Whether each kind of [`Doubt`] has been voiced.
    doubted: [AtomicBool; 3],
    /// The memory of chunks that are done with.
    spare: Mutex<Vec<Vec<u8>>>,
}

impl Layout {
    pub fn new(origin: Origin, encoding: Encoding, syntax: Syntax) -> Self {
        Self { origin, encoding, syntax, doubted: Default::default(), spare: Mutex::default() }
    }

    pub fn spare_block(&self) -> Vec<u8> {
        locked(&self.spare).pop().unwrap_or_default()
    }

    pub fn give_back(&self, block: Vec<u8>) {
        locked(&self.spare).push(block);
    }

    /// Warns of it, once for the file.
    pub fn doubt(&self, doubt: Doubt, line: impl FnOnce() -> u64) {
        if self.doubted[doubt as usize].swap(true, Relaxed) {
            return;
        }
        let (topic, text) = match doubt {
            Doubt::Return => (
                "returns",
                "a carriage return within the line is read as text; --newline any ends a line \
                 there, and --newline lf keeps it",
            ),
            Doubt::Letters => (
                "strays",
                "a sequence has bytes that are no letters, as if the file were damaged or joined \
                 to one of another format; --format fasta settles it",
            ),
            Doubt::Quotes => (
                "quotes",
                "quotation marks join lines that each look like a row; --no-quotes reads them as \
                 text, and --quotes keeps the lines as one row",
            ),
        };
        self.origin.reading.remark(topic, format!("{}, line {}: {text}", self.origin.name, line()));
    }
}
