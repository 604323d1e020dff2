//! The flags that say how to read inputs.

use std::sync::Arc;

use minwise_files::{Encoding, Format, Newline, Reading};

use crate::message::{Terminal, note};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Input", group = clap::ArgGroup::new("table").multiple(true))]
pub struct ReadingFlags {
    /// Take this field of JSON, or this column of a table. a.b reaches into objects and through lists,
    /// and a[role=user].b takes only those elements. Repeat it for one record of several values
    #[arg(long, value_name = "NAME", group = "table")]
    pub field: Vec<String>,
    /// The same; a column may also be given by its number from 1. With both flags, --field is for
    /// JSON and --column for CSV, TSV, Parquet and Arrow
    #[arg(long, value_name = "NAME", group = "table")]
    pub column: Vec<String>,
    /// lines, jsonl, json, csv, tsv, fasta, fastq, parquet or arrow [default: detected]
    #[arg(long, value_name = "FORMAT", group = "table")]
    format: Option<Format>,
    /// What separates columns: one character, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", requires = "table", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// The table has no header row; give --column a number
    #[arg(long, requires = "table")]
    no_header: bool,
    /// Quotation marks in the table are plain text
    #[arg(long)]
    no_quotes: bool,
    /// Quotation marks in the table enclose cells, even ones that look like several rows
    #[arg(long, conflicts_with = "no_quotes")]
    quotes: bool,
    /// Within a quoted cell, \" is a quotation mark and \\ a backslash, as Spark writes them
    #[arg(long)]
    escaped_quotes: bool,
    /// The encoding of text, such as windows-1252 or shift_jis; `bytes` takes it as it is
    /// [default: UTF-8 or UTF-16]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// What ends a line: lf, which takes in CRLF; or any, for a lone CR too [default: detected]
    #[arg(long, value_name = "KIND")]
    newline: Option<Newline>,
    /// With Theta, hash integers as 4 bytes, as Iceberg does an int or a date
    #[arg(long)]
    int32: bool,
    /// Skip bad records and count them, instead of stopping at the first
    #[arg(long)]
    pub skip_bad: bool,
}

impl ReadingFlags {
    /// The options, with warnings and progress on standard error, and a new count of what is
    /// skipped.
    pub fn reading(&self) -> Reading {
        let mut reading = Reading::default().observed_by(Arc::new(Terminal));
        (reading.fields, reading.columns) = (self.field.clone(), self.column.clone());
        (reading.format, reading.encoding, reading.newline) =
            (self.format, self.encoding, self.newline);
        (reading.delimiter, reading.no_header) = (self.delimiter, self.no_header);
        (reading.no_quotes, reading.quotes) = (self.no_quotes, self.quotes);
        reading.escaped_quotes = self.escaped_quotes;
        (reading.skip_bad, reading.int32) = (self.skip_bad, self.int32);
        reading
    }
}

/// Says how many records were skipped, if any.
pub fn report_skipped(reading: &Reading) {
    match reading.skipped() {
        0 => {}
        1 => note("skipped 1 bad record"),
        count => note(format_args!("skipped {count} bad records")),
    }
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("must be `tab` or one ASCII character other than a quotation mark"),
    }
}
