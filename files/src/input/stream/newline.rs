//! Line endings. Carriage returns that end lines become line feeds, so parsers know only those.

use std::io::{self, Read};
use std::str::FromStr;

use super::buffer::Buffer;
use crate::error::{Error, ErrorKind};

/// What ends a line. It parses as the command's `--newline` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Newline {
    /// `lf`: a line feed, with any carriage returns before it. Another carriage return is text.
    Lf,
    /// `any`: a line feed, a carriage return, or the pair.
    Any,
}

impl FromStr for Newline {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        match word.to_ascii_lowercase().as_str() {
            "lf" | "crlf" => Ok(Self::Lf),
            "any" | "cr" => Ok(Self::Any),
            _ => Err(Error::new(ErrorKind::Usage, "choose lf or any")),
        }
    }
}

impl Newline {
    /// By the ending that most lines of `head` have. True if some line feeds speak against it.
    pub(crate) fn detect(head: &[u8]) -> (Self, bool) {
        if memchr::memchr(b'\r', head).is_none() {
            return (Self::Lf, false);
        }
        let feeds = memchr::memchr_iter(b'\n', head).count();
        if feeds == 0 || inner_returns(head) > feeds {
            (Self::Any, feeds > 0)
        } else {
            (Self::Lf, false)
        }
    }

    /// The stream with a line feed at the end of each line. Its length stays the same.
    pub(crate) fn applied(self, from: Buffer) -> io::Result<Buffer> {
        match self {
            Self::Lf => Ok(from),
            Self::Any => Buffer::new(Feeding(from)),
        }
    }
}

#[inline]
fn is_inner(byte: u8, next: u8) -> bool {
    (byte == b'\r') & (next != b'\n') & (next != b'\r')
}

/// How many carriage returns have text after them. It has no branch, and so is vectorised.
fn inner_returns(data: &[u8]) -> usize {
    let blocks = data.chunks(224).zip(data.get(1..).unwrap_or_default().chunks(224));
    let count = |(bytes, next): (&[u8], &[u8])| {
        bytes
            .iter()
            .zip(next)
            .fold(0u8, |count, (&a, &b)| count.wrapping_add(is_inner(a, b).into()))
    };
    blocks.map(count).map(usize::from).sum()
}

/// Where the first carriage return is that has text after it.
pub(crate) fn first_inner_return(data: &[u8]) -> Option<usize> {
    let first = memchr::memchr(b'\r', data).filter(|&at| inner_returns(&data[at..]) > 0)?;
    data[first..].windows(2).position(|two| is_inner(two[0], two[1])).map(|at| first + at)
}

struct Feeding(Buffer);

impl Read for Feeding {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        if self.0.data().len() < 2 {
            self.0.fill()?;
        }
        // Each byte is judged with the next.
        let data = self.0.data();
        let count = to.len().min(data.len() - usize::from(!self.0.is_last()));
        let feed = |byte, next| if byte == b'\r' && next != b'\n' { b'\n' } else { byte };
        for (to, two) in to[..count].iter_mut().zip(data.windows(2)) {
            *to = feed(two[0], two[1]);
        }
        if count == data.len() && count > 0 {
            to[count - 1] = feed(data[count - 1], 0);
        }
        self.0.consume(count);
        Ok(count)
    }
}
