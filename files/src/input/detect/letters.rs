//! Whether text is FASTA or FASTQ, and whether its letters are bases or amino acids.

use crate::input::format::Format;
use crate::records::text::lines;
use crate::records::text::piece::Rest;

/// The letters that are looked at. Runs of N, with which chromosomes start, say little.
const SAMPLE: usize = 4096;
/// Fewer letters may be anything: `CAT` is a word, three bases and a peptide.
const TELLING: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    Bases,
    AminoAcids,
}

/// What the first lines show.
#[derive(Default)]
pub struct Look {
    /// What the first line is a header of.
    pub header: Option<Format>,
    /// A later line starts with `>`, or with `+`.
    pub later_header: bool,
    pub plus: bool,
    /// Of the lines that would be sequences: letters, those of `ACGTUN`, those that no code for a
    /// base has, and those in lower case.
    letters: usize,
    bases: usize,
    not_bases: usize,
    lower: usize,
    spaces: bool,
    /// What is not a letter, a gap or a space.
    others: usize,
    longest: usize,
}

impl Look {
    pub fn at(head: Rest<'_>) -> Self {
        let mut at = 0;
        let all =
            std::iter::from_fn(|| Rest::whole(head.data).line(at).inspect(|it| at += it.len()));
        let all = all.map(|it| lines::content(it).trim_ascii());
        let mut look = Self::default();
        let mut has_hashes = false;
        let all = all.inspect(|line| has_hashes |= line.starts_with(b"#"));
        let sample = all.filter(|line| !matches!(line, [] | [b';' | b'#', ..])).take(50);
        for (index, line) in sample.enumerate() {
            match (line[0], look.header) {
                (b'>', _) if index == 0 => look.header = Some(Format::Fasta),
                (b'@', _) if index == 0 => look.header = Some(Format::Fastq),
                (b'>', None | Some(Format::Fasta)) => look.later_header = true,
                (b'+', None | Some(Format::Fastq)) => {
                    look.plus = true;
                    break;
                }
                _ if look.letters < SAMPLE => look.count(line),
                _ => {}
            }
            if look.header.is_none() && !look.may_be_sequence() {
                break;
            }
        }
        // Markdown has headings and quotations, and then words.
        look.others +=
            usize::from(has_hashes && look.spaces && look.lower > 0 && look.longest < 60);
        // A long read may fill the head.
        look.plus |= look.header == Some(Format::Fastq) && !head.last && look.letters >= SAMPLE / 2;
        look
    }

    fn count(&mut self, line: &[u8]) {
        self.longest = self.longest.max(line.len());
        for byte in line.iter().take(SAMPLE) {
            match byte.to_ascii_uppercase() {
                // X masks both bases and amino acids.
                b'-' | b'.' | b'*' | b'X' => {}
                b' ' => self.spaces = true,
                letter @ b'A'..=b'Z' => {
                    self.letters += 1;
                    self.lower += usize::from(byte.is_ascii_lowercase());
                    self.bases +=
                        usize::from(matches!(letter, b'A' | b'C' | b'G' | b'T' | b'U' | b'N'));
                    self.not_bases += usize::from(matches!(
                        letter,
                        b'E' | b'F' | b'I' | b'J' | b'L' | b'O' | b'P' | b'Q' | b'Z'
                    ));
                }
                _ => self.others += 1,
            }
            if self.others > 0 && self.header.is_none() {
                break;
            }
        }
    }

    /// What the letters are, if they are a sequence.
    pub fn alphabet(&self) -> Option<Alphabet> {
        match self.letters {
            0 => None,
            // Proteins have a third of such letters. Those that are mostly A, G and N have some.
            all if 4 * self.bases > 3 * all && 10 * self.not_bases < all => Some(Alphabet::Bases),
            all if self.not_bases == 0 && 2 * self.bases >= all => Some(Alphabet::Bases),
            _ => Some(Alphabet::AminoAcids),
        }
    }

    /// Whether there are enough letters for [`alphabet`](Self::alphabet) to outweigh a name.
    pub fn is_telling(&self) -> bool {
        self.letters >= TELLING
    }

    /// Whether nothing speaks against a sequence.
    pub fn may_be_sequence(&self) -> bool {
        self.others == 0
            && (!self.spaces || self.lower == 0 || self.alphabet() == Some(Alphabet::Bases))
    }

    /// Whether it is one with no help from the name. Words are letters too, but have spaces, mixed
    /// case, or short lines.
    pub fn is_sequence(&self) -> bool {
        let is_uniform = self.lower == 0 && self.is_telling() || self.longest >= 3 * TELLING;
        self.may_be_sequence()
            && self.alphabet().is_some_and(|it| it == Alphabet::Bases || is_uniform && !self.spaces)
    }

    /// The format that its first line suggests, if what follows is unlike prose.
    pub fn hint(&self) -> Option<Format> {
        let is_solid = !self.spaces && 10 * self.others < self.letters;
        match self.header? {
            Format::Fastq => (self.plus && !self.spaces).then_some(Format::Fastq),
            fasta => (is_solid || self.may_be_sequence() && self.letters > 0).then_some(fasta),
        }
    }

    /// Whether it is lines of bases that are each long enough for a k-mer.
    pub fn is_bare_bases(&self) -> bool {
        self.others == 0
            && !self.spaces
            && self.longest >= 21
            && 20 * self.bases >= 19 * self.letters.max(1)
    }
}
