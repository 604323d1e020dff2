//! The format of a file of text.

use minwise::Items;

use super::letters::{Alphabet, Look};
use super::structured::Structured;
use crate::error::{Error, ErrorKind, Result};
use crate::input::format::{Format, Named};
use crate::message::{Message, message};
use crate::options::Reading;
use crate::records::lists::ListType;
use crate::records::text::json::{self, JsonFields};
use crate::records::text::piece::Rest;
use crate::records::text::syntax::Syntax;
use crate::records::text::values::{self, Expect};
use crate::records::text::{header, lines};

const BASES: Items = Items::Kmers(21);
const AMINO_ACIDS: Items = Items::AminoAcids(9);

/// A topic, and what follows the file's name in a warning.
pub type Remark = (&'static str, Message);

/// What a file is.
pub struct Detected {
    pub format: Format,
    /// The kind of item that its content calls for.
    pub items: Option<Items>,
    /// What is in its lists, if the chosen field of JSON holds those.
    pub lists: Option<ListType>,
    syntax: Syntax,
    /// The options chose the format, or something in it.
    stated: bool,
    /// What its letters are, if there is no doubt.
    alphabet: Option<Alphabet>,
    /// Of plain text: whether it is all bases, or cannot be sequences.
    bare_bases: bool,
    prose: bool,
    /// The format that it really has, if that has no reader and is taken as one document.
    structured: Option<Structured>,
    remarks: Vec<Remark>,
}

/// Refuses options that contradict each other.
pub fn check(reading: &Reading) -> Result<()> {
    let (fields, columns) = (!reading.fields.is_empty(), !reading.columns.is_empty());
    let cause = match reading.format {
        _ if reading.escaped_quotes && reading.no_quotes => {
            message!("<escaped-quotes> and <no-quotes> do not go together")
        }
        Some(format @ (Format::Lines | Format::Fasta | Format::Fastq)) if fields || columns => {
            message!("<format={}> has no fields or columns", format)
        }
        _ => return Ok(()),
    };
    Err(Error::usage(cause))
}

impl Detected {
    /// `asked` is the kind of item that the user asked for, if any. The error is why the file
    /// cannot be read so.
    pub fn of(
        head: Rest<'_>,
        named: &Named,
        reading: &Reading,
        asked: Option<Items>,
    ) -> Result<Self, Message> {
        if !reading.labels().is_empty() && reading.selected().is_empty() {
            return Err(message!(
                "<by> names a second column or field: give <column> or <field> too"
            ));
        }
        let text = head.data.trim_ascii_start();
        let mut found = match reading.format {
            Some(Format::Json | Format::Jsonl) => Self::json(head, named, reading),
            Some(Format::Csv | Format::Tsv) => Self::table(head, named, reading)?,
            Some(format @ (Format::Fasta | Format::Fastq)) => {
                Self::sequences(format, &Look::at(head), named)
            }
            Some(_) => Self::new(Format::Lines, Syntax::Lines),
            None if reading.has_rows() => Self::with_rows(head, named, reading)?,
            None => Self::unaided(head, named, reading, asked)?,
        };
        if asked.is_some() {
            found.remarks.retain(|it| it.0 != "letters");
        }
        found.stated = reading.format.is_some() || !reading.selected().is_empty();
        if reading.format.is_some() || text.is_empty() {
            return Ok(found);
        }
        let is_table = found.syntax.table().is_some();
        let suggested =
            named.format.or_else(|| (is_table && has_object_line(text)).then_some(Format::Jsonl));
        if let Some(other) = suggested.filter(|it| !it.is_akin_to(found.format)) {
            let (ours, sign) =
                (found.format, if named.format.is_some() { "is named" } else { "looks" });
            found.remarks.push((
                "name",
                message!(
                    " {} like {}, but is read as {}; <format={}> or <format={}> settles it",
                    sign,
                    other.title(),
                    ours.title(),
                    other,
                    ours
                ),
            ));
        }
        Ok(found)
    }

    /// A format that has no reader, as the plain text of one document.
    pub fn as_text(structured: Structured) -> Self {
        Self { structured: Some(structured), ..Self::new(Format::Lines, Syntax::Lines) }
    }

    /// Fails if it is such a format, and is to be read by record or as sequences after all.
    pub fn check(&self, items: Items, by_record: bool) -> Result<()> {
        match self.structured.filter(|it| by_record || !it.can_be_text(Some(items), true)) {
            Some(structured) => Err(Error::worded(ErrorKind::Unreadable, structured.refusal())),
            None => Ok(()),
        }
    }

    fn new(format: Format, syntax: Syntax) -> Self {
        let (items, alphabet, remarks) = (None, None, Vec::new());
        Self {
            format,
            items,
            lists: None,
            syntax,
            stated: false,
            alphabet,
            bare_bases: false,
            prose: false,
            structured: None,
            remarks,
        }
    }

    /// JSON or a table, as either has fields or columns. Where the content leaves a doubt, the
    /// name decides, and then the option that was used.
    fn with_rows(head: Rest<'_>, named: &Named, reading: &Reading) -> Result<Self, Message> {
        let text = head.data.trim_ascii_start();
        let first_line = lines::first(text, true).unwrap_or_default().trim_ascii();
        let looks_like_json = has_object_line(text) || is_array(text) || first_line == b"{";
        let is_named = |format| named.format.is_some_and(|it| it.is_akin_to(format));
        if reading.columns.is_empty() {
            // A bad first record of JSON may be skipped, and must not become a header.
            let has_objects =
                || text.split(|&it| it == b'\n').take(30).any(|it| it.starts_with(b"{"));
            let may_be_table = !looks_like_json && !is_named(Format::Json) && !text.is_empty();
            return match may_be_table.then(|| Self::table(head, named, reading)) {
                Some(table) if is_named(Format::Csv) => table,
                Some(Ok(table)) if !has_objects() && !text.starts_with(b"[") => Ok(table),
                _ => Ok(Self::json(head, named, reading)),
            };
        }
        // The lines of JSON can be cut at a delimiter too, if that is what was asked for.
        let is_by_place = reading.fields.is_empty()
            && (reading.delimiter.is_some()
                || reading.columns.iter().all(|it| it.parse::<usize>().is_ok()));
        let is_json =
            looks_like_json || is_named(Format::Json) && matches!(text, [b'{' | b'[', ..]);
        match is_json && !is_by_place {
            true => Ok(Self::json(head, named, reading)),
            false => Self::table(head, named, reading),
        }
    }

    /// With no option to go by.
    fn unaided(
        head: Rest<'_>,
        named: &Named,
        reading: &Reading,
        asked: Option<Items>,
    ) -> Result<Self, Message> {
        let (look, text) = (Look::at(head), head.data.trim_ascii_start());
        let by_name = named.format.filter(|it| it.is_sequences());
        let wants_kmers = asked.is_some_and(|it| it.kmer_length().is_some());
        // Text can start with `>` or `@` too, so without other signs what follows must look the part.
        let expected = by_name.is_some() || wants_kmers;
        let sequences = match look.header {
            Some(format) if expected => Some(format),
            Some(Format::Fastq) => (look.plus && look.is_sequence()).then_some(Format::Fastq),
            Some(format) => look.is_sequence().then_some(format),
            None if text.is_empty() => by_name,
            None if look.plus => by_name.filter(|&it| it == Format::Fastq),
            None if by_name.is_some() => look.may_be_sequence().then_some(Format::Fasta),
            None => (look.later_header && look.is_sequence() && look.is_telling())
                .then_some(Format::Fasta),
        };
        if let Some(format) = sequences {
            let mut found = Self::sequences(format, &look, named);
            if format == Format::Fasta && look.header.is_none() && !text.is_empty() {
                found.remarks.push((
                    "headless",
                    message!(
                        " has no first header, so its first lines are read as one sequence; \
                 <format=lines> takes each line alone, and <format=fasta> settles it"
                    ),
                ));
            }
            return Ok(found);
        }

        let mut found = match named.format {
            Some(Format::Json | Format::Jsonl) => Self::json(head, named, reading),
            _ if is_array(text) || has_object_line(text) => Self::json(head, named, reading),
            Some(Format::Csv | Format::Tsv) => Self::table(head, named, reading)?,
            _ => Self::new(Format::Lines, Syntax::Lines),
        };
        found.bare_bases = asked.is_none() && look.is_bare_bases();
        found.prose = !text.is_empty() && !look.may_be_sequence();
        if let (Format::Lines, Some(hint)) = (found.format, look.hint()) {
            found.remarks.push(("unsure", message!(" may be {}, but is read as plain text; <format={}> or <format=lines> settles it", hint.title(), hint)));
        }
        Ok(found)
    }

    fn sequences(format: Format, look: &Look, named: &Named) -> Self {
        let by_name = match named.extension.as_str() {
            "faa" | "mpfa" | "pep" => Some(Alphabet::AminoAcids),
            "fna" | "ffn" | "frn" => Some(Alphabet::Bases),
            _ => None,
        };
        let sure = look.alphabet().filter(|_| look.is_telling());
        let items = match sure.or(by_name).or(look.alphabet()) {
            Some(Alphabet::AminoAcids) => AMINO_ACIDS,
            _ => BASES,
        };
        let mut found =
            Self::new(format, if format == Format::Fasta { Syntax::Fasta } else { Syntax::Fastq });
        (found.items, found.alphabet) = (Some(items), sure);
        if let (Some(sure), Some(by_name)) = (sure, by_name)
            && sure != by_name
        {
            let text = message!(
                " is named like {}, but holds {}; <items=aa:N> or <items=kmers:N> settles it",
                title(by_name),
                title(sure)
            );
            found.remarks.push(("letters", text));
        }
        found
    }

    fn json(head: Rest<'_>, named: &Named, reading: &Reading) -> Self {
        let text = head.data.trim_ascii_start();
        let fields = JsonFields::new(&reading.for_format(true), values::first_object(text));
        let lists = fields.list_type(text);
        let first_line = lines::first(text, true).unwrap_or_default().trim_ascii();
        let is_spread = |line: &[u8]| {
            line == b"{"
                || named.format == Some(Format::Json)
                    && line.starts_with(b"{")
                    && line.ends_with(b",")
        };
        let start = match reading.format {
            Some(Format::Jsonl) => None,
            Some(_) => Some(if text.starts_with(b"[") { Expect::Open } else { Expect::Value }),
            None if text.starts_with(b"[") => {
                (!values::is_line_by_line(text)).then_some(Expect::Open)
            }
            None => is_spread(first_line).then_some(Expect::Value),
        };
        let found = match start {
            Some(start) => Self::new(Format::Json, Syntax::Json(fields, start)),
            None if fields.names.is_empty() && reading.format.is_none() => {
                Self::new(Format::Jsonl, Syntax::Lines)
            }
            None => Self::new(Format::Jsonl, Syntax::JsonLines(fields)),
        };
        Self { lists, items: lists.and_then(ListType::own_items), ..found }
    }

    fn table(head: Rest<'_>, named: &Named, reading: &Reading) -> Result<Self, Message> {
        let (table, rival) = header::table(head, &reading.for_format(false), named.format)?;
        let (delimiter, whole_rows) = (table.dialect.delimiter, table.columns.is_empty());
        let called_tsv = reading.format.or(named.format) == Some(Format::Tsv);
        let format =
            if delimiter.map_or(called_tsv, |it| it == b'\t') { Format::Tsv } else { Format::Csv };
        let as_lines = whole_rows && reading.format.is_none();
        let mut found =
            Self::new(format, if as_lines { Syntax::Rows(table) } else { Syntax::Table(table) });
        // A name that agrees with the choice settles a tie.
        let is_usual = |it| it == if called_tsv { b'\t' } else { b',' } && named.format.is_some();
        let other = rival.or((called_tsv && reading.delimiter.is_none()).then_some(b'\t'));
        if let (Some(ours), Some(other), false) = (delimiter, other, whole_rows)
            && !is_usual(ours)
            && ours != other
        {
            let [ours, other] = [ours, other].map(char::from);
            found.remarks.push((
                "delimiter",
                message!(
                    " is split at {}, but may mean {}; <delimiter> settles it",
                    format_args!("{ours:?}"),
                    format_args!("{other:?}")
                ),
            ));
        }
        Ok(found)
    }

    /// How the file is read for `items`, and what to say of that. Read `by_record`, it keeps the
    /// records of its format whatever the items are, as they may be written out again.
    pub fn settle(self, items: Items, by_record: bool) -> (Syntax, Vec<Remark>) {
        let Self { format, mut syntax, mut remarks, .. } = self;
        let wants = match items {
            Items::Kmers(_) => Some(Alphabet::Bases),
            Items::AminoAcids(_) => Some(Alphabet::AminoAcids),
            _ => None,
        };
        if let (Some(wants), Some(holds), Some(own)) = (wants, self.alphabet, self.items)
            && wants != holds
        {
            remarks.retain(|it| it.0 != "letters");
            remarks.push((
                "letters",
                message!(
                    " seems to hold {}, but is read as {}; <items={}> reads those",
                    title(holds),
                    items,
                    own
                ),
            ));
        }
        remarks
            .extend(self.structured.and_then(|it| it.remark(items)).map(|it| ("structured", it)));
        if self.stated {
            return (syntax, remarks);
        }
        let ways = match format {
            Format::Fasta | Format::Fastq if wants.is_some() || by_record => {
                return (syntax, remarks);
            }
            Format::Fasta | Format::Fastq => {
                let own = self.items.unwrap_or(BASES);
                message!(
                    ", as the items are {}; <items={}> or <format={}> reads its sequences",
                    items,
                    own,
                    format
                )
            }
            Format::Json | Format::Jsonl => message!("; <field=NAME> takes one field"),
            Format::Csv | Format::Tsv => message!("; <column=NAME> takes one column"),
            _ if wants.is_some() && self.prose => {
                ", since it is not FASTA or FASTQ: each line is one sequence".into()
            }
            _ if wants.is_none() && self.bare_bases => {
                message!(", though it looks like bases; <items=kmers:21> takes their k-mers")
            }
            _ => return (syntax, remarks),
        };
        remarks.push((
            "plain",
            message!(" is read as plain text") + ways + message!(", and <format=lines> settles it"),
        ));
        if !by_record {
            syntax = Syntax::Lines;
        }
        (syntax, remarks)
    }

    pub fn syntax(&self) -> &Syntax {
        &self.syntax
    }
}

fn title(alphabet: Alphabet) -> &'static str {
    match alphabet {
        Alphabet::Bases => "bases",
        Alphabet::AminoAcids => "proteins",
    }
}

/// Whether it starts as an array of objects does.
fn is_array(text: &[u8]) -> bool {
    let after = |text, byte| <[u8]>::strip_prefix(text, &[byte]).map(<[u8]>::trim_ascii_start);
    after(text, b'[').and_then(|it| after(it, b'{')).is_some_and(|it| it.starts_with(b"\""))
}

/// Whether the first line is a JSON object with some member.
fn has_object_line(text: &[u8]) -> bool {
    let line = lines::first(text, true).unwrap_or_default();
    line.starts_with(b"{") && line.contains(&b':') && json::is_object(line)
}
