//! Plain text as one document, whose shingles run across lines of any length.

use minwise::Shingler;

use super::lines;
use crate::error::{Error, Result};
use crate::input::stream::buffer::Buffer;
use crate::input::stream::encoding::Encoding;
use crate::records::bad_records::{BadRecords, InputContext};

pub struct Document {
    context: InputContext,
    encoding: Encoding,
    buffer: Buffer,
    shingler: Shingler,
    index: u64,
    line: u64,
    pub has_content: bool,
}

impl Document {
    pub fn new(context: InputContext, encoding: Encoding, buffer: Buffer) -> Result<Self> {
        let shingler = Shingler::with_keyer(context.reader.items(), context.reading.keyer)?;
        Ok(Self { context, encoding, buffer, shingler, index: 0, line: 1, has_content: false })
    }

    /// Appends the keys of the next part. False if that was the last.
    pub fn next(&mut self, keys: &mut Vec<u64>) -> Result<bool> {
        let failed = |error| Error::io(&self.context.name, error).on("line", self.line);
        self.context.reading.check_cancelled()?;
        self.buffer.fill().map_err(failed)?;
        let (data, last) = (self.buffer.data(), self.buffer.is_last());
        let length = match lines::ended(data) {
            _ if last => data.len(),
            0 => lines::before_last_character(data),
            ended => ended,
        };
        let (text, mut skips) =
            (&data[..length], BadRecords::new(&self.context, self.index, "line"));
        if self.encoding.allows(text) && memchr::memmem::find(text, lines::BOM).is_none() {
            self.shingler.push(text, keys);
            self.has_content |= !lines::is_blank(text);
        } else {
            for (number, line) in (self.line..).zip(text.split_inclusive(|&byte| byte == b'\n')) {
                match self.encoding.check(line) {
                    Ok(()) => {
                        self.has_content |= !lines::is_blank(line);
                        self.shingler.push(line.strip_prefix(lines::BOM).unwrap_or(line), keys)
                    }
                    Err(cause) => skips.add(number, cause)?,
                }
            }
        }
        if last {
            self.shingler.finish(keys);
        }
        if let (Some(file), true) = (&self.context.reading.file_skips, self.has_content) {
            file.note_record();
        }
        (self.index, self.line) = (self.index + 1, self.line + lines::count(text));
        self.buffer.consume(length);
        Ok(!last)
    }
}
