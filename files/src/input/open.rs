//! From a stream of bytes to what it holds: unpacked, decoded, and of a known format.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use minwise::{Items, SketchKind};

use crate::error::{Error, Result};
use crate::foreign::{self, Allowance};
use crate::input::content::{Content, Input, Text};
use crate::input::detect::binary;
use crate::input::detect::decide::{self, Detected, Remark};
use crate::input::detect::structured::Structured;
use crate::input::format::{Format, Named};
use crate::input::partition::Partition;
use crate::input::stream::buffer::Buffer;
use crate::input::stream::encoding::Encoding;
use crate::input::stream::newline::Newline;
use crate::input::stream::original::Originals;
use crate::input::stream::raw::Counted;
use crate::input::stream::unpack;
use crate::message::message;
use crate::options::Reading;
use crate::records::columnar::file::ColumnarFile;
use crate::records::lists::ListType;
use crate::records::text::piece::Rest;
use crate::records::text::{lines, values};

/// The head grows up to this to take in the header of a very wide table.
const LONGEST_HEAD: usize = 16 << 20;

/// What an input turned out to be.
pub enum Opened {
    /// The bytes of a stored sketch or collection.
    Stored(Vec<u8>),
    /// The bytes of another tool's sketch.
    Foreign(Vec<u8>),
    /// Records.
    Raw(Box<Input>),
}

impl Opened {
    /// Looks at the first bytes of `reader`. `name` is what messages call it, and its extension is
    /// a sign of its format. `items` is the kind that the user asked for, if any.
    pub fn from_reader(
        name: &str,
        reader: impl Read + Send + 'static,
        reading: &Reading,
        items: Option<Items>,
    ) -> Result<Self> {
        Opening { name, reading, items, file: None, size: None, purpose: Purpose::Read }
            .open(reader)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Read,
    /// The first of two readings.
    Judge,
    /// The first or only reading of a file that is one record.
    Whole,
    /// The second, which needs the bytes of each record.
    Copy,
}

pub(crate) struct Opening<'a> {
    pub name: &'a str,
    pub reading: &'a Reading,
    pub items: Option<Items>,
    /// The same bytes as the stream, if they can be read at any place.
    pub file: Option<Arc<File>>,
    pub size: Option<u64>,
    pub purpose: Purpose,
}

impl Opening<'_> {
    pub fn open(self, reader: impl Read + Send + 'static) -> Result<Opened> {
        decide::check(self.reading)?;
        let mut reading = self.reading.clone();
        reading.partition = Partition::of(Path::new(self.name));
        let opening = Opening { reading: &reading, ..self };
        opening.sniff(reader).map_err(|error| Error::io(self.name, error))
    }

    fn sniff(&self, reader: impl Read + Send + 'static) -> io::Result<Opened> {
        let (name, reading) = (self.name.to_owned(), self.reading.clone());
        let warning = format!("{name} lacks the end marker of BGZF, so it is probably truncated");
        let unfinished = move || reading.warn_once(&warning);
        let packed = Arc::<AtomicU64>::default();
        let (buffer, layers) =
            unpack::unpacked(Buffer::new(Counted(reader, Arc::clone(&packed)))?, unfinished)?;
        let (head, reading) = (buffer.data(), self.reading);
        if SketchKind::of(head).map_err(Error::from)?.is_some() {
            // One byte more than it states, so that the decoder can refuse what trails.
            let most = SketchKind::stored_len(head).map_err(Error::from)?.saturating_add(1);
            let mut bytes = Vec::new();
            buffer.into_reader().take(most).read_to_end(&mut bytes)?;
            return Ok(Opened::Stored(bytes));
        }
        if reading.format.is_none()
            && reading.selected().is_empty()
            && (foreign::recognise(&name, head)
                || foreign::has_manifest(head, self.file.as_deref())?)
        {
            // It states no length, so what it unpacks to is held to a multiple of its size.
            let allowance = Allowance::of_stream(|| packed.load(Relaxed) as usize);
            return allowance.read_all(buffer.into_reader()).map(Opened::Foreign);
        }

        let (named, mut remarks) = (Named::of(&name), Vec::new());
        if let (Some(claimed), [], [_, ..]) = (named.compression, &layers[..], head) {
            remarks.push((
                "packing",
                format!(" is named like {} data, but is not compressed", claimed.title()).into(),
            ));
        }
        let claimed = named.format.filter(|it| it.is_columnar());
        let content = match (reading.format, binary::columnar(head), claimed) {
            (None, Some(format), _) | (Some(format @ (Format::Parquet | Format::Arrow)), ..) => {
                let file = self.file.clone().filter(|_| layers.is_empty());
                ColumnarFile::open(format, buffer, file, &reading.for_format(false))?
                    .map_or_else(Content::Unreadable, Content::Columnar)
            }
            (None, ..) if head.is_empty() && named.is_never_empty() => {
                Content::Unreadable(message!(
                    "it is empty, as no whole .{} file is; <format=lines> reads it as no items",
                    named.extension
                ))
            }
            // Text may go by such a name too, and is then read with a remark.
            (None, None, Some(format)) if !reading.selected().is_empty() || head.contains(&0) => {
                Content::Unreadable(message!(
                    "it is named like {}, but does not start like it; <format> names another format",
                    format.title()
                ))
            }
            _ => self.text(buffer, &named, &mut remarks)?,
        };
        let (is_json, lists) = match &content {
            Content::Text(text) => (text.found.format.is_akin_to(Format::Json), text.found.lists),
            Content::Columnar(file) => (false, file.selection.list_type()),
            Content::Unreadable(_) => (false, None),
        };
        let of_lists = lists.filter(|_| self.items.is_none()).and_then(ListType::remark);
        remarks.extend(of_lists.map(|it| ("lists", it)));
        let (size, reading) = (self.size, reading.for_format(is_json));
        Ok(Opened::Raw(Box::new(Input { name, size, reading, layers, remarks, content })))
    }

    fn text(
        &self,
        mut buffer: Buffer,
        named: &Named,
        remarks: &mut Vec<Remark>,
    ) -> io::Result<Content> {
        let reading = self.reading;
        let encoding = self.encoding(buffer.data(), remarks);
        if let Some(cause) = binary::refusal(buffer.data(), encoding, reading.format) {
            return Ok(Content::Unreadable(cause));
        }
        let mut originals = None;
        let mut record = |buffer| -> io::Result<Buffer> {
            if self.purpose != Purpose::Copy || originals.is_some() {
                return Ok(buffer);
            }
            let (buffer, recording) = Originals::record(buffer, encoding)?;
            originals = Some(recording);
            Ok(buffer)
        };
        if encoding.is_transcoded() {
            buffer = encoding.decoded(record(buffer)?)?;
        }
        let (newline, is_mixed) =
            reading.newline.map_or_else(|| Newline::detect(buffer.data()), |it| (it, false));
        if is_mixed {
            let text = message!(
                " has lines that end in a carriage return and others in a line feed, so both \
                 end one; <newline=any> or <newline=lf> settles it"
            );
            remarks.push(("endings", text));
        }
        let ending =
            match memchr::memchr2(b'\r', b'\n', buffer.data()).map(|at| &buffer.data()[at..]) {
                Some([b'\r', b'\n', ..]) => "\r\n",
                Some([b'\r', ..]) if newline == Newline::Any => "\r",
                _ => "\n",
            };
        if newline == Newline::Any {
            buffer = newline.applied(record(buffer)?)?;
        }
        let has_mark = buffer.data().starts_with(lines::BOM);
        buffer.consume(if has_mark { lines::BOM.len() } else { 0 });
        let is_table = matches!(reading.format.or(named.format), Some(Format::Csv | Format::Tsv));
        while (is_table || !reading.columns.is_empty())
            && !buffer.is_last()
            && buffer.data().len() < LONGEST_HEAD
            && memchr::memchr_iter(b'\n', buffer.data()).nth(1).is_none()
        {
            buffer.grow()?;
        }
        // The first object of JSON tells whether a field holds lists.
        while reading.has_rows()
            && !buffer.is_last()
            && buffer.data().len() < LONGEST_HEAD
            && matches!(buffer.data().trim_ascii_start(), [b'{' | b'[', ..])
            && values::first_object(buffer.data()).is_empty()
        {
            buffer.grow()?;
        }
        let head = Rest { data: buffer.data(), last: buffer.is_last() };
        let is_unaided = reading.format.is_none() && reading.selected().is_empty();
        let is_whole = self.purpose == Purpose::Whole;
        let found = match is_unaided.then(|| Structured::of(head)).flatten() {
            None => Detected::of(head, named, reading, self.items),
            Some(it) if self.purpose != Purpose::Judge && it.can_be_text(self.items, is_whole) => {
                Ok(Detected::as_text(it))
            }
            Some(it) => Err(it.refusal()),
        };
        Ok(match found {
            Ok(found) => {
                Content::Text(Text { buffer, encoding, has_mark, ending, found, originals })
            }
            Err(cause) => Content::Unreadable(cause),
        })
    }

    /// The encoding, with a remark if the content or `--encoding` points to another.
    fn encoding(&self, head: &[u8], remarks: &mut Vec<Remark>) -> Encoding {
        let Some(chosen) = self.reading.encoding else { return Encoding::detect(head, None) };
        let (own, encoding) = (Encoding::detect(head, None), Encoding::detect(head, Some(chosen)));
        let whole = &head[..lines::before_last_character(head)];
        let (encoding, text) = if chosen == Encoding::BYTES && own.is_wide() {
            match self.purpose {
                Purpose::Read | Purpose::Whole => (
                    chosen,
                    message!(
                        " looks like {}, but is read as bytes; leave out <encoding> to decode it",
                        own.name()
                    ),
                ),
                // Cut at the byte 0x0A, its records would be no text.
                _ => (
                    own,
                    message!(
                        " is read as {}, whatever <encoding> says, so that its records stay whole",
                        own.name()
                    ),
                ),
            }
        } else if encoding != chosen && !(encoding.is_wide() && chosen.is_wide()) {
            (
                encoding,
                message!(
                    " has the byte-order mark of {}, which overrides <encoding>",
                    encoding.name()
                ),
            )
        } else if chosen.is_transcoded()
            && !chosen.is_wide()
            && !whole.is_ascii()
            && own.allows(whole)
        {
            (
                chosen,
                message!(" looks like UTF-8, but is read as {}, as <encoding> says", chosen.name()),
            )
        } else {
            return encoding;
        };
        remarks.push(("encoding", text));
        encoding
    }
}
