//! A pair at a time, as text, JSON or a row of a table.

use std::io::Write;

use anyhow::Result;
use minwise::{AnySketch, Sketch};

use super::answers::{Answer, Answers, Bounds, REST};
use crate::cell::{push_fixed, push_name};
use crate::message::printable;
use crate::output::{self, Report};
use crate::pages::Page;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Text,
    Json,
    Table,
}

pub struct Listing {
    style: Style,
    confidence: f64,
    kmer_length: Option<u8>,
    has_rest: bool,
    /// Whether the answers have an identity.
    pub has_ani: bool,
    /// Whether any set has a comment.
    pub has_comments: bool,
}

impl Listing {
    /// For sets with the settings of `like`, in the style `plain` unless JSON was asked for.
    pub fn new(report: &Report, plain: Style, like: &AnySketch) -> Self {
        Self {
            style: if report.json { Style::Json } else { plain },
            confidence: report.confidence,
            kmer_length: like.items().kmer_length(),
            has_rest: !matches!(like, AnySketch::MinHash(_) | AnySketch::Signature(_)),
            has_ani: false,
            has_comments: false,
        }
    }

    /// Prints what comes before the first pair.
    pub fn start(&self) -> Result<()> {
        let mut head = vec!["a", "b", "jaccard", "jaccard_low", "jaccard_high"];
        head.extend(REST.iter().filter(|_| self.has_rest));
        head.extend(self.kmer_length.map(|_| "mash_distance"));
        head.extend(["ani", "ani_low", "ani_high"].iter().filter(|_| self.has_ani));
        head.extend(["a_comment", "b_comment"].iter().filter(|_| self.has_comments));
        output::print(&if self.style == Style::Table { head.join("\t") + "\n" } else { "".into() })
    }

    pub fn push(
        &self,
        [a, b]: [&str; 2],
        comments: [&str; 2],
        answers: &Answers,
        page: &mut Page,
    ) -> Result<()> {
        let rest = answers.rest.iter().flat_map(|rest| REST.into_iter().zip(*rest));
        let all = [("jaccard", answers.jaccard)].into_iter().chain(rest.clone());
        for (label, answer) in all.filter(|_| self.style != Style::Text) {
            if let Answer::Unknown(why) = answer {
                page.note_unknown(|| format!("{label} of {a} and {b} is unknown: {why}"));
            }
        }
        let (out, jaccard) = (&mut page.bytes, answers.jaccard.bounds(self.confidence)?);
        let distance = self.kmer_length.map(|length| jaccard.mash_distance(length));
        let ani = answers.ani.map(|it| it.bounds(self.confidence)).transpose()?;
        let comments = comments.into_iter().filter(|_| self.has_comments);
        match self.style {
            Style::Text => {
                write!(out, "a: {}\nb: {}\n", printable(a), printable(b))?;
                self.push_line(out, "jaccard", 4, answers.jaccard, jaccard)?;
                for (label, answer) in rest {
                    let (label, bounds) =
                        (label.replace('_', " "), answer.bounds(self.confidence)?);
                    let digits = if label.contains(" in ") { 4 } else { 0 };
                    self.push_line(out, &label, digits, answer, bounds)?;
                }
                if let Some(distance) = distance {
                    self.push_line(out, "Mash distance", 6, answers.jaccard, distance)?;
                }
            }
            Style::Json => {
                for (start, name) in [(b"{\"a\":", a), (b",\"b\":", b)] {
                    out.extend(start);
                    serde_json::to_writer(&mut *out, name)?;
                }
                push_field(out, "jaccard", jaccard)?;
                for (label, answer) in rest {
                    push_field(out, label, answer.bounds(self.confidence)?)?;
                }
                if let Some(distance) = distance {
                    push_field(out, "mash_distance", distance)?;
                }
                if let Some(ani) = ani {
                    push_field(out, "ani", ani)?;
                }
                for (label, comment) in ["a_comment", "b_comment"].into_iter().zip(comments) {
                    write!(out, ",\"{label}\":")?;
                    serde_json::to_writer(&mut *out, comment)?;
                }
                out.extend(b"}\n");
            }
            Style::Table => {
                push_name(out, a);
                out.push(b'\t');
                push_name(out, b);
                let known = answers.jaccard.value();
                for value in [known, Some(jaccard.low), Some(jaccard.high)] {
                    push_number(out, value, true)?;
                }
                for (label, answer) in rest {
                    push_number(out, answer.value(), label.contains('_'))?;
                }
                if let Some(distance) = distance {
                    push_number(out, known.and(Some(distance.value)), true)?;
                }
                if let Some(ani) = ani {
                    for value in
                        [answers.ani.and_then(Answer::value), Some(ani.low), Some(ani.high)]
                    {
                        push_number(out, value, true)?;
                    }
                }
                for comment in comments {
                    out.push(b'\t');
                    push_name(out, comment);
                }
                out.push(b'\n');
            }
        }
        Ok(())
    }

    fn push_line(
        &self,
        out: &mut Vec<u8>,
        label: &str,
        digits: usize,
        answer: Answer,
        Bounds { value, low, high, exact }: Bounds,
    ) -> Result<()> {
        write!(out, "  {label:13}  ")?;
        let percent = (self.confidence * 1e12).round() / 1e10;
        Ok(match answer {
            Answer::Unknown(why) => writeln!(out, "unknown, from 0 to 1: {why}"),
            _ if exact => writeln!(out, "{value:.digits$} (exact)"),
            _ => writeln!(out, "{value:.digits$} ({percent}%: {low:.digits$} to {high:.digits$})"),
        }?)
    }
}

/// The same bytes as [`output::estimate_json`] gives, with no tree of values between.
fn push_field(out: &mut Vec<u8>, label: &str, bounds: Bounds) -> Result<()> {
    out.extend(b",\"");
    out.extend(label.as_bytes());
    let Bounds { value, low, high, exact } = bounds;
    for (start, number) in [("\":{\"value\":", value), (",\"low\":", low), (",\"high\":", high)] {
        out.extend(start.as_bytes());
        serde_json::to_writer(&mut *out, &number)?;
    }
    out.extend(if exact { ",\"exact\":true}" } else { ",\"exact\":false}" }.as_bytes());
    Ok(())
}

/// The next cell of a row: a share, a whole count, or an unknown value.
fn push_number(out: &mut Vec<u8>, value: Option<f64>, is_share: bool) -> Result<()> {
    out.push(b'\t');
    match value {
        Some(share) if is_share => push_fixed(out, share),
        Some(count) => serde_json::to_writer(out, &(count.round_ties_even() as u128))?,
        None => out.extend(b"NaN"),
    }
    Ok(())
}
