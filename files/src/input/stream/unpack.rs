//! gzip, zstd, xz and bzip2, known by their first bytes.

use std::io::{self, Read};

use zstd::stream::raw::{DParameter, Operation};

use super::buffer::Buffer;
use crate::error::{Error, ErrorKind};
use crate::input::format::Compression;

/// A download can leave a file compressed twice; more than that is no accident.
const MOST_LAYERS: usize = 3;
/// That of `zstd --long=31`, the most that zstd writes. Large text dumps are published with it.
const WINDOW_BITS: u32 = if usize::BITS < 64 { 30 } else { 31 };
/// Enough of a member to tell its kind.
const HEADER: usize = 16;

/// The data within, and its layers of compression from the outermost in. `unfinished` is called at
/// the end of BGZF that lacks its end marker.
pub fn unpacked(
    mut buffer: Buffer,
    unfinished: impl Fn() + Clone + Send + 'static,
) -> io::Result<(Buffer, Vec<Compression>)> {
    let mut layers = Vec::new();
    while layers.len() < MOST_LAYERS
        && let Some(kind) = Compression::of(buffer.data())
    {
        layers.push(kind);
        let (decoder, unfinished) = (Decoder::new(kind)?, unfinished.clone());
        let (inside, lacks_marker) = (false, false);
        buffer =
            Buffer::new(Members { from: buffer, kind, decoder, inside, lacks_marker, unfinished })?;
    }
    Ok((buffer, layers))
}

/// Decodes one member, frame or stream, and holds it to its checksum.
enum Decoder {
    Gzip(flate2::Decompress),
    Zstd(zstd::stream::raw::Decoder<'static>),
    Xz(liblzma::stream::Stream),
    Bzip2(bzip2::Decompress),
}

impl Decoder {
    fn new(kind: Compression) -> io::Result<Self> {
        Ok(match kind {
            Compression::Gzip | Compression::Bgzf => Self::Gzip(flate2::Decompress::new_gzip(15)),
            Compression::Zstd => {
                let mut decoder = zstd::stream::raw::Decoder::new()?;
                decoder.set_parameter(DParameter::WindowLogMax(WINDOW_BITS))?;
                Self::Zstd(decoder)
            }
            Compression::Xz => Self::Xz(liblzma::stream::Stream::new_stream_decoder(u64::MAX, 0)?),
            Compression::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
        })
    }

    /// The bytes read and written, and whether the member has ended.
    fn step(&mut self, from: &[u8], to: &mut [u8]) -> Result<(usize, usize, bool), String> {
        /// Three of the libraries give running totals.
        macro_rules! counted {
            ($it:ident, $call:expr, $end:pat) => {{
                let before = ($it.total_in(), $it.total_out());
                let ended = matches!($call.map_err(|error| error.to_string())?, $end);
                (($it.total_in() - before.0) as usize, ($it.total_out() - before.1) as usize, ended)
            }};
        }
        use liblzma::stream::{Action, Status};
        Ok(match self {
            Self::Gzip(it) => counted!(
                it,
                it.decompress(from, to, flate2::FlushDecompress::None),
                flate2::Status::StreamEnd
            ),
            Self::Xz(it) => counted!(it, it.process(from, to, Action::Run), Status::StreamEnd),
            Self::Bzip2(it) => counted!(it, it.decompress(from, to), bzip2::Status::StreamEnd),
            Self::Zstd(it) => {
                let status = it.run_on_buffers(from, to).map_err(|error| error.to_string())?;
                (status.bytes_read, status.bytes_written, status.remaining == 0)
            }
        })
    }
}

/// Every member in turn. Tapes and block devices pad them with zero bytes.
struct Members<F> {
    from: Buffer,
    kind: Compression,
    decoder: Decoder,
    inside: bool,
    /// The last member was a block of BGZF, and not the empty one that ends a file.
    lacks_marker: bool,
    unfinished: F,
}

impl<F: Fn()> Members<F> {
    /// Moves to the next member. False if there is none.
    fn next_member(&mut self) -> io::Result<bool> {
        loop {
            self.from.consume(self.from.data().iter().take_while(|&&byte| byte == 0).count());
            if self.from.is_last() || self.from.data().len() >= HEADER {
                break;
            }
            self.from.fill()?;
        }
        if self.from.data().is_empty() {
            if std::mem::take(&mut self.lacks_marker) {
                (self.unfinished)();
            }
            return Ok(false);
        }
        // `cat` may have joined files that are compressed in different ways.
        let kind = Compression::of(self.from.data());
        let kind = kind.ok_or_else(|| self.damaged("other data follows its end"))?;
        if !matches!((&self.decoder, kind), (Decoder::Zstd(_), Compression::Zstd)) {
            self.decoder = Decoder::new(kind)?;
        }
        (self.kind, self.lacks_marker) = (kind, false);
        Ok(true)
    }

    fn damaged(&self, cause: &str) -> io::Error {
        let (title, lower) = (self.kind.title(), cause.to_ascii_lowercase());
        let error = if lower.contains("alloc") || lower.contains("out of memory") {
            let cause = format!("out of memory for the window of the {title} data");
            return io::Error::new(io::ErrorKind::OutOfMemory, cause);
        } else if lower.contains("too much memory") {
            Error::new(ErrorKind::Limit, format!("the {title} window is past the limit of 2 GiB"))
        } else {
            Error::new(
                ErrorKind::Damaged,
                format!("the {title} data is truncated or damaged: {cause}"),
            )
        };
        error.into()
    }
}

impl<F: Fn()> Read for Members<F> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        while !to.is_empty() && (self.inside || self.next_member()?) {
            if self.from.data().is_empty() {
                self.from.fill()?;
            }
            let step = self.decoder.step(self.from.data(), to);
            let (read, written, ended) = step.map_err(|cause| self.damaged(&cause))?;
            self.from.consume(read);
            self.inside = !ended;
            if written > 0 {
                self.lacks_marker = self.kind == Compression::Bgzf;
                return Ok(written);
            }
            if read == 0 && !ended {
                return Err(self.damaged("it ends too early"));
            }
        }
        Ok(0)
    }
}
