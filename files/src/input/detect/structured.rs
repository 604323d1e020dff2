//! Formats of text whose records are not lines, and that have no reader here.
//!
//! Read as lines, they would give wrong answers, and `dedup` would remove the lines that give them
//! their structure. Each is known by how it starts, so text that only quotes one is not taken for it.

use minwise::Items;

use crate::message::{Message, message};
use crate::records::text::lines;
use crate::records::text::piece::Rest;

/// The lines that are looked at, apart from blank ones.
const SAMPLE: usize = 40;

const TO_FASTA: &str = "convert it to FASTA";
const TO_JSON: &str = "convert its records to JSON Lines";
const BY_COLUMN: &str = "take out the column that you want";

/// The root elements of well-known dumps, which are dumps however small they are.
const DUMPS: [&str; 10] = [
    "mediawiki",
    "PubmedArticleSet",
    "pmc-articleset",
    "uniprot",
    "dblp",
    "osm",
    "tmx",
    "OAI-PMH",
    "BlastOutput",
    "GBSet",
];

/// A format that was recognised.
#[derive(Clone, Copy)]
pub struct Structured {
    title: &'static str,
    advice: &'static str,
    /// It may be one ordinary document, such as a letter or a file of settings.
    is_document: bool,
}

impl Structured {
    /// The format of the text that starts with `head`, if it is one of these.
    pub fn of(head: Rest<'_>) -> Option<Self> {
        let mut at = 0;
        let all =
            std::iter::from_fn(|| Rest::whole(head.data).line(at).inspect(|it| at += it.len()));
        let filled = all.map(|it| lines::content(it).trim_ascii_end()).filter(|it| !it.is_empty());
        let sample: Vec<_> = filled.take(SAMPLE).collect();
        let (first, second) = (*sample.first()?, sample.get(1).copied().unwrap_or_default());
        let start = Start { head, first, second, sample: &sample };
        let many = |(title, advice)| Self { title, advice, is_document: false };
        start
            .of_sequences()
            .or_else(|| start.of_records())
            .map(many)
            .or_else(|| start.of_documents())
    }

    /// Whether its text may be read as one set of `items`, by a caller who takes it `whole` or not.
    pub fn can_be_text(self, items: Option<Items>, whole: bool) -> bool {
        let wants_kmers = items.is_some_and(|it| it.kmer_length().is_some());
        !wants_kmers && (whole || self.is_document || items.is_some_and(spans_lines))
    }

    /// What follows the file's name in a warning, when its text is read as one set of `items`.
    pub fn remark(self, items: Items) -> Option<Message> {
        (!self.is_document || !spans_lines(items)).then(|| {
            message!(" is {}, but is read as plain text; <format=lines> settles it", self.title)
        })
    }

    pub fn refusal(self) -> Message {
        message!("it is {}: {}, or give <format=lines> to read its lines", self.title, self.advice)
    }
}

/// Whether such items run on from one line to the next, as those of a document do.
pub fn spans_lines(items: Items) -> bool {
    matches!(items, Items::Words(_) | Items::Chars(_) | Items::RawWords(_) | Items::RawChars(_))
}

struct Start<'a> {
    head: Rest<'a>,
    /// Lines that are not blank, without their endings.
    first: &'a [u8],
    second: &'a [u8],
    sample: &'a [&'a [u8]],
}

impl Start<'_> {
    fn opens(&self, starts: &[&str]) -> bool {
        starts_with_any(self.first, starts)
    }

    /// Whether one of the later lines starts so.
    fn has(&self, starts: &[&str]) -> bool {
        self.sample[1..].iter().any(|line| starts_with_any(line, starts))
    }

    fn of_sequences(&self) -> Option<(&'static str, &'static str)> {
        let Self { first, second, .. } = *self;
        let is_alignment = contains(first, "multiple sequence alignment");
        Some(match () {
            () if self.opens(&["LOCUS  "])
                && self.has(&["DEFINITION", "ACCESSION", "FEATURES", "ORIGIN"])
                || self.opens(&["LOCUS "]) && self.has(&["ORIGIN"]) && contains(first, " bp")
                || first.ends_with(b"  Genetic Sequence Data Bank") =>
            {
                ("a GenBank file", TO_FASTA)
            }
            () if self.opens(&["ID   "]) && self.has(&["AC   ", "SQ   ", "FH   ", "DE   "]) => {
                ("an EMBL or UniProt flat file", TO_FASTA)
            }
            () if is_sam_header(first) || is_sam_record(first) => {
                ("a SAM file", "pipe it through samtools fastq")
            }
            () if self.opens(&["##fileformat=VCF", "#CHROM\tPOS\tID\tREF\tALT"]) => {
                ("a VCF file", "take out its fields with bcftools query")
            }
            // Its sequences come last, so the start does not tell whether it has any.
            () if self.opens(&["##gff-version"]) => {
                ("a GFF file", "cut out the FASTA at its end, or the column that you want")
            }
            () if self.opens(&["H\tVN:Z:"]) || is_segment(first) => ("a GFA graph", TO_FASTA),
            () if self.opens(&["# STOCKHOLM 1."]) => ("a Stockholm alignment", TO_FASTA),
            () if self.opens(&["CLUSTAL", "MUSCLE", "PROBCONS", "MSAPROBS", "Kalign"])
                && (is_alignment || self.opens(&["CLUSTAL"]))
                && is_aligned_row(second) =>
            {
                ("a Clustal alignment", TO_FASTA)
            }
            () if first.eq_ignore_ascii_case(b"#NEXUS") => ("a NEXUS file", TO_FASTA),
            () if first.eq_ignore_ascii_case(b"#MEGA") && self.has(&["!", "TITLE", "Title"]) => {
                ("a MEGA alignment", TO_FASTA)
            }
            () if self.opens(&["##maf version="]) => ("a MAF alignment", TO_FASTA),
            () if self.opens(&["!!AA_MULTIPLE_ALIGNMENT", "!!NA_MULTIPLE_ALIGNMENT"])
                || first == b"PileUp" && contains(second, "MSF:") =>
            {
                ("an MSF alignment", TO_FASTA)
            }
            () if self.is_phylip() => ("a PHYLIP alignment", TO_FASTA),
            // A line of description follows the header, and a star ends the sequence.
            () if self.opens(&[">P1;", ">F1;", ">DL;", ">DC;", ">RL;", ">RC;", ">N1;", ">N3;"])
                && contains(self.head.data, "*") =>
            {
                ("a PIR file", TO_FASTA)
            }
            () if self.opens(&["HEADER    "])
                && self.has(&["TITLE     ", "COMPND  ", "ATOM  "]) =>
            {
                ("a PDB structure", TO_FASTA)
            }
            () if self.opens(&["data_"]) && self.has(&["_entry.id"]) => {
                ("an mmCIF structure", TO_FASTA)
            }
            () => return None,
        })
    }

    /// The numbers of sequences and of columns, and then a name and the first of those columns.
    fn is_phylip(&self) -> bool {
        let numbers: Vec<_> = words(self.first).take(3).map(number).collect();
        let [Some(count @ 2..), Some(length @ 1..)] = numbers[..] else { return false };
        let has_columns = |row: &&[u8]| {
            // In the strict form, a name fills ten characters and no space need follow it.
            let after_name =
                [row.get(10..), row.iter().position(|&it| it == b' ').map(|at| &row[at..])];
            after_name.into_iter().flatten().any(|rest| {
                let columns = words(rest).map(<[u8]>::len).sum::<usize>() as u64;
                words(rest).all(is_residues) && (length.min(30)..=length).contains(&columns)
            })
        };
        self.sample.len() as u64 > count.min(SAMPLE as u64 - 1)
            && self.sample[1..3].iter().all(has_columns)
    }

    fn of_records(&self) -> Option<(&'static str, &'static str)> {
        let Self { first, second, head, .. } = *self;
        let is_warc = matches!(first, [b'W', b'A', b'R', b'C', b'/', b'0' | b'1', b'.', ..])
            && is_header_field(second);
        Some(match () {
            () if is_warc && contains(head.data, "\nWARC-Type: conversion") => {
                ("a WET file, of WARC records", "convert its pages to JSON Lines")
            }
            () if is_warc && contains(head.data, "{\"Container\":") => {
                ("a WAT file, of WARC records", TO_JSON)
            }
            () if is_warc => ("a WARC file", "extract the text of its pages as JSON Lines"),
            () if self.opens(&["filedesc://"]) && contains(first, ".arc ") => {
                ("an ARC web archive", "extract the text of its pages as JSON Lines")
            }
            () if self.opens(&["PMID- "]) && second.get(4) == Some(&b'-') => {
                ("a MEDLINE file", TO_JSON)
            }
            () if self.opens(&["TY  - "]) && second.get(2..5) == Some(b"  -") => {
                ("an RIS file", TO_JSON)
            }
            () if first == b"<DOC>" && second.starts_with(b"<DOCNO>")
                || self.opens(&["<doc id=\""])
                    && first.ends_with(b"\">")
                    && contains(head.data, "\n</doc>") =>
            {
                ("a file of documents between <doc> tags", TO_JSON)
            }
            () if self.opens(&["# sent_id", "# newdoc", "# global.columns", "# text = "])
                && self
                    .sample
                    .iter()
                    .any(|it| it.starts_with(b"1\t") && cells(it).count() == 10) =>
            {
                ("a CoNLL-U file", BY_COLUMN)
            }
            () => return None,
        })
    }

    /// Those that may be one document, or a dump of many.
    fn of_documents(&self) -> Option<Structured> {
        let Self { first, second, head, .. } = *self;
        let (title, advice, is_document) = match () {
            () if is_envelope(first) && is_header_field(second) => {
                let each =
                    memchr::memmem::find_iter(head.data, b"\nFrom ").map(|at| &head.data[at + 1..]);
                let has_more = each.filter_map(|it| lines::first(it, true)).any(is_envelope);
                (
                    "an mbox of mail",
                    "convert its messages to JSON Lines, or to a file each",
                    !has_more,
                )
            }
            // A whole document on each line is a record on each line.
            () if self.opens(&["<?xml ", "<mediawiki "]) && !second.starts_with(b"<?xml ") => {
                let is_dump = self.is_xml_dump();
                (if is_dump { "an XML dump" } else { "XML" }, TO_JSON, !is_dump)
            }
            () if self.opens(&["-- MySQL dump", "-- MariaDB dump"])
                || first == b"--" && second == b"-- PostgreSQL database dump" =>
            {
                ("an SQL dump", "export its tables as CSV", true)
            }
            () if first == b"BEGIN:VCARD" => ("a vCard file", TO_JSON, true),
            () if first == b"BEGIN:VCALENDAR" => ("an iCalendar file", TO_JSON, true),
            () if (self.opens(&["WEBVTT"]) || number(first).is_some()) && is_cue_time(second) => {
                ("a file of subtitles", "take out its text", true)
            }
            () => return None,
        };
        Some(Structured { title, advice, is_document })
    }

    fn is_xml_dump(&self) -> bool {
        let tags = self.head.data.split(|&it| it == b'<').skip(1);
        let mut elements = tags.filter(|it| it.first().is_some_and(u8::is_ascii_alphabetic));
        let is_end = |it: &u8| it.is_ascii_whitespace() || matches!(it, b'>' | b'/');
        let root = elements.next().and_then(|it| it.split(is_end).next());
        // Stack Exchange names the root after the table.
        DUMPS.iter().any(|name| root == Some(name.as_bytes()))
            || elements.next().is_some_and(|it| it.starts_with(b"row Id=\""))
    }
}

fn starts_with_any(line: &[u8], starts: &[&str]) -> bool {
    starts.iter().any(|it| line.starts_with(it.as_bytes()))
}

fn contains(text: &[u8], part: &str) -> bool {
    memchr::memmem::find(text, part.as_bytes()).is_some()
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|it| !it.is_empty())
}

fn cells(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|&it| it == b'\t')
}

fn number(word: &[u8]) -> Option<u64> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

/// Whether it is letters of a sequence in capitals, or bases in lower case, with any gaps.
fn is_residues(word: &[u8]) -> bool {
    word.iter().all(|it| it.is_ascii_uppercase() || b"acgtun-.?*".contains(it))
}

/// A name, letters with gaps, and perhaps a count.
fn is_aligned_row(line: &[u8]) -> bool {
    match Vec::from_iter(words(line).take(4))[..] {
        [_, letters] => is_residues(letters),
        [_, letters, count] => is_residues(letters) && number(count).is_some(),
        _ => false,
    }
}

fn is_sam_header(line: &[u8]) -> bool {
    starts_with_any(line, &["@HD\t", "@SQ\t", "@RG\t", "@PG\t"]) && line.get(6) == Some(&b':')
}

fn is_sam_record(line: &[u8]) -> bool {
    let [_, flag, _, place, quality, cigar, _, mate, _, bases, qualities] =
        Vec::from_iter(cells(line).take(11))[..]
    else {
        return false;
    };
    let is_cigar = cigar.iter().all(|it| it.is_ascii_digit() || b"MIDNSHP=X".contains(it))
        && cigar.first().is_some_and(u8::is_ascii_digit)
        && !cigar.last().is_some_and(u8::is_ascii_digit);
    [flag, place, quality, mate].into_iter().all(|it| number(it).is_some())
        && (is_cigar || cigar == b"*")
        && is_residues(bases)
        && (qualities == b"*" || qualities.len() == bases.len())
}

/// A segment of GFA, with its bases.
fn is_segment(line: &[u8]) -> bool {
    matches!(Vec::from_iter(cells(line).take(3))[..], [b"S", _, bases]
        if bases.len() >= 20 && bases.iter().all(|it| b"ACGTNacgtn".contains(it)))
}

/// `Name: value`, as in mail and HTTP.
fn is_header_field(line: &[u8]) -> bool {
    let name = line.iter().take_while(|it| it.is_ascii_alphanumeric() || **it == b'-').count();
    name > 0 && line.get(name) == Some(&b':')
}

/// The line before each message of an mbox: `From`, a sender, and a date as `asctime` spells it.
fn is_envelope(line: &[u8]) -> bool {
    let days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
    let words = Vec::from_iter(words(line).take(12));
    line.starts_with(b"From ")
        && words.windows(4).any(|it| {
            days.iter().any(|day| it[0] == day.as_bytes())
                && it[1].len() == 3
                && number(it[2]).is_some()
                && it[3].contains(&b':')
        })
}

/// `00:00:01,000 --> 00:00:02,000`.
fn is_cue_time(line: &[u8]) -> bool {
    let is_time =
        |it: &[u8]| it.contains(&b':') && it.iter().all(|it| b"0123456789:,.".contains(it));
    matches!(Vec::from_iter(words(line).take(3))[..], [from, b"-->", to] if is_time(from) && is_time(to))
}
