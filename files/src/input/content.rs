//! An open input that holds records, and the ways to read it.

use minwise::{AnySketch, Items, Keyer, Sketch};
use minwise_arrow::{KeyReader, Kind};

use crate::error::{Error, ErrorKind, Result};
use crate::input::detect::decide::{Detected, Remark};
use crate::input::detect::structured::spans_lines;
use crate::input::format::{Compression, Format};
use crate::input::stream::buffer::Buffer;
use crate::input::stream::encoding::Encoding;
use crate::input::stream::original::Originals;

use crate::keys::feed::{Feed, Tally};
use crate::message::{Message, message};
use crate::options::Reading;
use crate::records::all_skipped::FileSkips;
use crate::records::bad_records::InputContext;
use crate::records::chunk::{Chunks, Cuts};
use crate::records::columnar::file::ColumnarFile;
use crate::records::columnar::rows::RowChunks;
use crate::records::presence::Presence;
use crate::records::text::cut::TextChunks;
use crate::records::text::document::Document;
use crate::records::text::layout::Layout;
use crate::records::text::lines;
use crate::records::text::syntax::Syntax;

/// A smaller file is read before a second thread would have started on it.
const WORTH_SHARING: u64 = 1 << 20;

/// An open input that is not a stored sketch. It can be read once: as one set, or by record.
pub struct Input {
    pub(crate) name: String,
    pub(crate) size: Option<u64>,
    pub(crate) reading: Reading,
    /// From the outermost in.
    pub(crate) layers: Vec<Compression>,
    /// They are made when it is read, and not when it is only looked at.
    pub(crate) remarks: Vec<Remark>,
    pub(crate) content: Content,
}

#[expect(clippy::large_enum_variant, reason = "an input is boxed as a whole")]
pub(crate) enum Content {
    Text(Text),
    Columnar(ColumnarFile),
    /// The whole file is bad, for this cause.
    Unreadable(Message),
}

pub(crate) struct Text {
    /// UTF-8 with line feeds, after any byte-order mark.
    pub buffer: Buffer,
    pub encoding: Encoding,
    pub has_mark: bool,
    /// That of its first line.
    pub ending: &'static str,
    pub found: Detected,
    /// In a second reading, if the buffer does not hold the file's own bytes.
    pub originals: Option<Originals>,
}

/// What the values of an input are stored as, where that may make equal values differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ValueType {
    /// `spells_booleans` is true if it is known to have `true` or `false` in lower case.
    Text {
        spells_booleans: bool,
    },
    Binary,
    SixteenBytes,
    Uuid,
    Boolean,
    Decimal,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Records,
    /// Records, but a long sequence in pieces.
    Pieces,
    /// The same, for a taker that holds only some of a chunk's keys at a time.
    Groups,
    /// The keys of the whole input, in order.
    Set,
    /// The same in any order, and perhaps without their repeats.
    Distinct,
}

impl Input {
    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its format.
    pub fn format(&self) -> Format {
        match &self.content {
            Content::Text(text) => text.found.format,
            Content::Columnar(store) => store.format(),
            Content::Unreadable(_) => Format::Lines,
        }
    }

    /// The kind of item that its content calls for: `kmers:21` for bases, `aa:9` for proteins,
    /// `ints`, `numbers` or `times` for a column of those, and `lines` for one of booleans or of
    /// lists of tokens. Text has none, also in a list of objects.
    pub fn own_items(&self) -> Option<Items> {
        match &self.content {
            Content::Text(text) => text.found.items,
            Content::Columnar(store) => store.own_items(),
            Content::Unreadable(_) => None,
        }
    }

    /// False for a file in a folder that reading will refuse or skip whole, such as a binary one.
    pub fn is_readable(&self) -> bool {
        !matches!(self.content, Content::Unreadable(_))
    }

    /// Whether there is nothing in it to read, so that it goes with any kind of item.
    pub fn is_void(&self) -> bool {
        match &self.content {
            Content::Text(Text { buffer, .. }) => {
                buffer.is_last() && lines::is_blank(buffer.data())
            }
            Content::Columnar(store) => store.is_void(),
            Content::Unreadable(_) => true,
        }
    }

    /// The kind of item that its records call for. UUIDs are whole values, and not text to cut up.
    pub(crate) fn record_items(&self) -> Option<Items> {
        let is_uuid = matches!(&self.content, Content::Columnar(it) if it.selection.value_type() == ValueType::Uuid);
        self.own_items().or(is_uuid.then_some(Items::Uuids))
    }

    /// Whether it has no value to tell its kind of item by, though it may have rows of nulls.
    pub(crate) fn lacks_values(&self) -> bool {
        self.is_void()
            || match &self.content {
                Content::Text(text) => {
                    text.buffer.is_last()
                        && text.found.lists.is_some_and(|it| it.kind == Kind::Nulls)
                }
                Content::Columnar(file) => file.is_all_null(),
                Content::Unreadable(_) => false,
            }
    }

    pub(crate) fn value_type(&self) -> ValueType {
        match &self.content {
            Content::Text(Text { buffer, .. }) => {
                let has = |word| memchr::memmem::find(buffer.data(), word).is_some();
                ValueType::Text { spells_booleans: has(&b"true"[..]) || has(&b"false"[..]) }
            }
            Content::Columnar(file) => file.selection.value_type(),
            Content::Unreadable(_) => ValueType::Other,
        }
    }

    /// Whether each record has a [label](crate::Record::label).
    pub(crate) fn has_labels(&self) -> bool {
        !self.reading.labels().is_empty() || self.format().is_sequences()
    }

    /// Its records, in chunks.
    pub fn records(self, items: Items) -> Result<Chunks> {
        self.cut(items, Way::Records).map(Feed::into_chunks)
    }

    /// The same, but for k-mers a FASTA sequence may be of any length: a long one comes in pieces,
    /// each of which [continues](crate::Record::continues) the one before.
    pub fn record_pieces(self, items: Items) -> Result<Chunks> {
        self.cut(items, Way::Pieces).map(Feed::into_chunks)
    }

    /// The same, in chunks that may be whole row groups.
    pub(crate) fn records_to_group(self, items: Items) -> Result<Chunks> {
        self.cut(items, Way::Groups).map(Feed::into_chunks)
    }

    /// Visits the keys of the whole input in order, on this thread. For words and characters, plain
    /// text is one document.
    pub fn for_each_keys(self, items: Items, visit: impl FnMut(&[u64])) -> Result<Tally> {
        self.cut(items, Way::Set)?.for_each(visit)
    }

    /// Shares the same keys among the threads of the rayon pool. This one inserts into `own`, and
    /// each other that takes part into a `new` state. Those are returned, to be merged.
    pub fn fold<S: Send>(
        self,
        items: Items,
        own: &mut S,
        new: impl Fn() -> S + Sync,
        insert: impl Fn(&mut S, &[u64]) + Sync,
    ) -> Result<(Vec<S>, Tally)> {
        let threads = self.threads();
        self.cut(items, Way::Set)?.fold(threads, own, new, insert, |_| None)
    }

    /// The same input, for a function that was chosen after it was opened.
    #[must_use]
    pub fn with_keyer(mut self, keyer: Keyer) -> Self {
        self.reading.keyer = keyer;
        self
    }

    /// Inserts the items of the sketch's kind on the rayon pool, or in order if that matters to
    /// it. After a failure the sketch may hold some of them.
    pub fn sketch_into(self, sketch: &mut AnySketch) -> Result<Tally> {
        self.fill(sketch, Way::Set)
    }

    /// The same, but repeats that cannot change the sketch may go unread, and so uncounted.
    pub(crate) fn sketch_without_repeats(self, sketch: &mut AnySketch) -> Result<Tally> {
        let is_set = KeyReader::for_sketch(sketch).is_ok_and(|it| it.is_for_sets());
        self.fill(sketch, if is_set { Way::Distinct } else { Way::Set })
    }

    fn fill(self, sketch: &mut AnySketch, way: Way) -> Result<Tally> {
        if sketch.now().is_some() {
            let cause = format!("{} has no timestamps to put in a window of time", self.name);
            return Err(Error::new(ErrorKind::Sketch, cause));
        }
        let (input, items) = (self.with_keyer(sketch.hash_function().keyer()), sketch.items());
        let threads = if sketch.is_unordered() { input.threads() } else { 1 };
        let mut empty = (threads > 1).then(|| sketch.clone());
        empty.iter_mut().for_each(AnySketch::clear);
        let new = || empty.clone().expect("only other threads need a new sketch");
        let (parts, tally) =
            input
                .cut(items, way)?
                .fold(threads, sketch, new, AnySketch::insert_slice, |it| Some(it))?;
        parts.iter().try_for_each(|part| sketch.merge(part))?;
        Ok(tally)
    }

    fn threads(&self) -> usize {
        let is_small = self.size.is_some_and(|it| it <= WORTH_SHARING);
        if is_small { 1 } else { rayon::current_num_threads() }
    }

    fn cut(self, items: Items, way: Way) -> Result<Feed> {
        let is_void = self.is_void();
        let Self { name, mut reading, mut remarks, content, .. } = self;
        let usage = |cause| Err(Error::usage(cause));
        if items == Items::Keys && matches!(content, Content::Text(_)) {
            return usage(message!(
                "a sketch of `keys` does not say what its items are, and text has no types: give <items> to read {}, such as lines or ints",
                name
            ));
        }
        if items.is_typed() && reading.selected().len() > 1 {
            let one = if items == Items::Ints { "integer" } else { "such item" };
            return usage(message!("several values are not one {}: give <items=lines>", one));
        }
        if matches!(items, Items::Tokens(_)) && !is_void {
            let can_have_lists = match &content {
                Content::Text(text) => {
                    matches!(text.found.syntax(), Syntax::Json(..) | Syntax::JsonLines(_))
                        && reading.selected().len() == 1
                }
                Content::Columnar(file) => {
                    file.selection.list_type().is_some() || file.is_all_null()
                }
                Content::Unreadable(_) => true,
            };
            if !can_have_lists {
                return usage(message!(
                    "<items={}> takes one field or column of lists, which {} does not give; \
                     <items=raw-words:N> cuts text",
                    items,
                    name
                ));
            }
        }
        if reading.int32 {
            if reading.keyer.is_default() {
                return usage(message!("<int32> is for Theta sketches: give <as=theta>"));
            }
            reading.keyer = reading.keyer.with_int32();
        }
        let reader =
            KeyReader::new(items, reading.keyer).map_err(|it| Error::new(ErrorKind::Usage, it))?;
        if reading.skip_bad && !reading.is_silenced() && !matches!(content, Content::Unreadable(_))
        {
            let file = FileSkips::new(name.clone(), reading.folder_skips.clone());
            reading.file_skips = Some(file.into());
        }
        let reader = if way == Way::Distinct { reader.for_sets() } else { reader };
        let is_whole = matches!(way, Way::Set | Way::Distinct);
        if reading.has_rows() && !reading.is_silenced() {
            reading.presence = Some(Presence::new(&name, &reading).into());
        }
        let context = || InputContext::new(name.clone(), reading.clone(), reader.clone());
        let (mut cuts, mut document) = (Cuts::Done, None);
        match content {
            Content::Unreadable(cause) => {
                reading.skip(Error::worded(ErrorKind::Unreadable, cause).at(&name))?;
                reading.folder_skips.as_ref().map_or(Ok(()), |folder| folder.add(&name, true))?;
            }
            Content::Columnar(store) => {
                cuts = Cuts::Rows(RowChunks::new(store, context(), is_whole || way == Way::Groups)?)
            }
            Content::Text(Text { buffer, encoding, found, .. }) => {
                found.check(items, !is_whole).map_err(|it| it.at(&name))?;
                let (syntax, more) = found.settle(items, !is_whole);
                remarks.extend(more);
                if is_whole && spans_lines(items) && matches!(syntax, Syntax::Lines) {
                    document = Some(Document::new(context(), encoding, buffer)?);
                } else {
                    let layout = Layout::new(context(), encoding, syntax);
                    cuts = Cuts::Text(TextChunks::new(layout, buffer, way != Way::Records));
                }
            }
        }
        for (topic, text) in remarks.into_iter().filter(|_| !is_void) {
            reading.remark(topic, Message::plain(&name) + text);
        }
        Ok(Feed::new(context(), Chunks::new(cuts, reading.clone()), document))
    }
}
