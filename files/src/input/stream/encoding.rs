//! Text in any encoding to UTF-8.

use std::io::{self, Read};
use std::str::FromStr;

use encoding_rs::{DecoderResult, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use super::buffer::Buffer;
use crate::error::{Error, ErrorKind};
use crate::message::{Message, message};

/// Stands for bytes that the encoding does not allow. It is not UTF-8, so its record is refused.
const MALFORMED: u8 = 0xFF;

/// The encoding of text. It parses from a label of the WHATWG Encoding Standard, such as
/// `windows-1252`, or from `bytes`, which neither decodes nor checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Option<&'static encoding_rs::Encoding>);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let name = name.to_ascii_lowercase();
        // The names that Windows and Python use, where the web's standard lacks them.
        let label = match name.as_str() {
            "bytes" => return Ok(Self::BYTES),
            "latin-1" => "latin1",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            other => other,
        };
        let hint = "try windows-1252, windows-1251, shift_jis, gbk, euc-kr, utf-16le or bytes";
        let found = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        found.map(|it| Self(Some(it))).ok_or_else(|| Error::new(ErrorKind::Usage, hint))
    }
}

impl Encoding {
    pub(crate) const BYTES: Self = Self(None);

    /// A byte-order mark settles it, then the user's choice, then the zero bytes of UTF-16.
    pub(crate) fn detect(head: &[u8], chosen: Option<Self>) -> Self {
        match (encoding_rs::Encoding::for_bom(head), chosen) {
            (_, Some(Self(None))) => Self::BYTES,
            (Some((marked, _)), _) => Self(Some(marked)),
            (None, Some(chosen)) => chosen,
            (None, None) if !head[..head.len().min(1024)].contains(&0) => Self(Some(UTF_8)),
            (None, None) => {
                let (pairs, _) = head[..head.len().min(1024)].as_chunks::<2>();
                let is_text = |byte: u8| byte >= b' ' || byte.is_ascii_whitespace();
                let mostly_latin = |high: usize| {
                    let latin =
                        pairs.iter().filter(|pair| pair[high] == 0 && is_text(pair[1 - high]));
                    pairs.len() >= 2 && 4 * latin.count() >= 3 * pairs.len()
                };
                let wide = [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|it| mostly_latin(it.0));
                Self(Some(wide.map_or(UTF_8, |it| it.1)))
            }
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.0.map_or("bytes", encoding_rs::Encoding::name)
    }

    pub(crate) fn is_wide(self) -> bool {
        self.0 == Some(UTF_16LE) || self.0 == Some(UTF_16BE)
    }

    /// Whether what a byte means depends on escapes before it.
    pub(crate) fn has_shifts(self) -> bool {
        self.0 == Some(ISO_2022_JP)
    }

    /// Whether its bytes differ from those of UTF-8.
    pub(crate) fn is_transcoded(self) -> bool {
        self.0.is_some_and(|it| it != UTF_8)
    }

    /// `None` if the bytes stay as they are. A byte-order mark stays, as U+FEFF.
    pub(super) fn decoder(self) -> Option<encoding_rs::Decoder> {
        self.0.filter(|_| self.is_transcoded()).map(|it| it.new_decoder_without_bom_handling())
    }

    /// The stream as UTF-8.
    pub(crate) fn decoded(self, from: Buffer) -> io::Result<Buffer> {
        match self.decoder() {
            None => Ok(from),
            decoder => Buffer::new(Decoding { from, decoder, out: io::Cursor::default() }),
        }
    }

    /// Whether decoded text is free of bytes that the encoding does not allow.
    #[inline]
    pub(crate) fn allows(self, text: &[u8]) -> bool {
        self.0.is_none() || simdutf8::basic::from_utf8(text).is_ok()
    }

    pub(crate) fn check(self, text: &[u8]) -> Result<(), Message> {
        if self.allows(text) {
            Ok(())
        } else if self.is_transcoded() {
            Err(message!("it is not valid {}; <encoding> names another", self.name()))
        } else {
            let stray = text.utf8_chunks().flat_map(|it| it.invalid()).next().unwrap_or(&0);
            Err(message!(
                "byte 0x{} is not UTF-8; name the file's code page, as in \
                 <encoding=windows-1252>, or take it as it is with <encoding=bytes>",
                format_args!("{stray:02X}")
            ))
        }
    }

    /// New text in this encoding, if it has every character. Records never come this way.
    pub(crate) fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self.0 {
            Some(encoding) if self.is_wide() => {
                let bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
                Some(text.encode_utf16().flat_map(bytes).collect())
            }
            Some(encoding) => {
                let (bytes, _, lossy) = encoding.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
            None => Some(text.into()),
        }
    }
}

struct Decoding {
    from: Buffer,
    /// `None` once the stream has ended.
    decoder: Option<encoding_rs::Decoder>,
    out: io::Cursor<Vec<u8>>,
}

impl Read for Decoding {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.out.read(to)?;
            let (0, Some(decoder)) = (count, &mut self.decoder) else { return Ok(count) };
            if self.from.data().is_empty() {
                self.from.fill()?;
            }
            let (out, last) = (self.out.get_mut(), self.from.is_last());
            out.resize(1 << 12, 0);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(self.from.data(), out, last);
            out.truncate(written);
            match result {
                DecoderResult::Malformed(..) => out.push(MALFORMED),
                DecoderResult::InputEmpty if last => self.decoder = None,
                _ => {}
            }
            self.from.consume(read);
            self.out.set_position(0);
        }
    }
}
