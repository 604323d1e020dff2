//! What the chunks of one file of text share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::cells::Cells;
use super::piece::Doubt;
use super::syntax::Syntax;
use crate::input::stream::encoding::Encoding;
use crate::message::message;
use crate::options::locked;
use crate::records::bad_records::InputContext;

pub struct Layout {
    pub context: InputContext,
    pub encoding: Encoding,
    pub syntax: Syntax,
    /// Whether each kind of [`Doubt`] has been reported.
    doubted: [AtomicBool; 4],
    /// The memory of chunks that are done with.
    spare: Mutex<Vec<Vec<u8>>>,
    spare_cells: Mutex<Vec<Cells>>,
}

impl Layout {
    pub fn new(context: InputContext, encoding: Encoding, syntax: Syntax) -> Self {
        let (doubted, spare, spare_cells) = Default::default();
        Self { context, encoding, syntax, doubted, spare, spare_cells }
    }

    pub fn spare_block(&self) -> Vec<u8> {
        locked(&self.spare).pop().unwrap_or_default()
    }

    pub fn give_back(&self, block: Vec<u8>) {
        locked(&self.spare).push(block);
    }

    pub fn spare_cells(&self) -> Cells {
        locked(&self.spare_cells).pop().unwrap_or_default()
    }

    pub fn give_back_cells(&self, cells: Cells) {
        locked(&self.spare_cells).push(cells);
    }

    /// Warns of it, once for the file.
    pub fn doubt(&self, doubt: Doubt, line: impl FnOnce() -> u64) {
        if self.doubted[doubt as usize].swap(true, Relaxed) {
            return;
        }
        let (topic, text) = match doubt {
            Doubt::Return => (
                "returns",
                message!(
                    "a carriage return within the line is read as text; <newline=any> ends a line \
                 there, and <newline=lf> keeps it"
                ),
            ),
            Doubt::Letters => (
                "strays",
                message!(
                    "a sequence has bytes that are no letters, as if the file were damaged or \
                 joined to one of another format; <format=fasta> settles it"
                ),
            ),
            Doubt::Escapes => (
                "escapes",
                message!(
                    "a cell is read with its quotation marks and backslashes; <escaped-quotes> \
                 reads them as Spark writes them, and <no-quotes> keeps them"
                ),
            ),
            Doubt::Quotes => (
                "quotes",
                message!(
                    "quotation marks join lines that each look like a row; <no-quotes> reads them \
                 as text, and <quotes> keeps the lines as one row"
                ),
            ),
        };
        self.context
            .reading
            .remark(topic, message!("{}, line {}: ", self.context.name, line()) + text);
    }
}
