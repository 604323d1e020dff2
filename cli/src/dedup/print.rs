//! Clusters and pairs as tab-separated text or as JSON.

use std::collections::HashMap;
use std::io::Write;

use anyhow::Result;
use minwise::Estimate;
use minwise_files::corpus::{FoundPairs, Job, Outcome, Pair, Place, Verdict};

use crate::message::{PROGRESS, printable};
use crate::output::{Report, estimate_json};

/// The similarities whose text is remembered.
const MOST_SPELLED: usize = 1 << 12;

pub struct Printer<'a> {
    report: &'a Report,
    /// Whether JSON names the file and line of a record beside its index.
    located: bool,
    has_reference: bool,
    /// The name of the column or field that says how alike two records are.
    measure: &'static str,
    /// Similarities recur, and their intervals take microseconds. By their value.
    spelled: HashMap<u64, (Estimate, String)>,
}

impl<'a> Printer<'a> {
    pub fn new(report: &'a Report, located: bool, job: &Job) -> Self {
        let measure = if job.containment { "containment" } else { "jaccard" };
        Self {
            report,
            located,
            has_reference: !job.against.is_empty(),
            measure,
            spelled: HashMap::new(),
        }
    }

    /// The clusters of two or more, member by member. Of the reference, only a first member has a row.
    pub fn clusters(&self, outcome: &Outcome, out: &mut dyn Write) -> Result<()> {
        let more = if self.has_reference { "\treference" } else { "" };
        writeln!(out, "cluster\tindex\tstatus\t{}\trecord{more}", self.measure)?;
        let (mut last, tab) = (None, &more[..more.len().min(1)]);
        for verdict in outcome.duplicates()? {
            let Verdict { index, cluster, jaccard, containment, chained, reference, .. } = verdict?;
            if last.replace(cluster) != Some(cluster) {
                let status = if reference.is_some() { "reference" } else { "keep" };
                let first = name(outcome.place(cluster)?);
                writeln!(out, "{cluster}\t{cluster}\t{status}\t1.0000\t{first}{tab}")?;
            }
            let status = if chained { "chained" } else { "duplicate" };
            let (value, record) =
                (containment.unwrap_or(jaccard).value(), name(outcome.place(index)?));
            let matched = reference.map(|it| outcome.place(it).map(name)).transpose()?;
            let matched = matched.unwrap_or_default();
            writeln!(out, "{cluster}\t{index}\t{status}\t{value:.4}\t{record}{tab}{matched}")?;
        }
        Ok(())
    }

    /// One JSON object for each record.
    pub fn records(&mut self, outcome: &Outcome, out: &mut dyn Write) -> Result<()> {
        for verdict in outcome.verdicts() {
            let Verdict { index, cluster, keep, jaccard, containment, chained, reference, .. } =
                verdict?;
            write!(out, r#"{{"index":{index},"cluster":{cluster},"keep":{keep},"#)?;
            write!(out, r#""chained":{chained},"{}":"#, self.measure)?;
            let estimate = if self.measure == "jaccard" { Some(jaccard) } else { containment };
            out.write_all(estimate.map_or(Ok("null"), |it| self.estimate(it))?.as_bytes())?;
            if self.located {
                locate("", outcome.place(index)?, out)?;
            }
            if let Some(reference) = reference {
                write!(out, r#","reference":{{"index":{reference}"#)?;
                locate("", outcome.place(reference)?, out)?;
                write!(out, "}}")?;
            } else if self.has_reference {
                write!(out, r#","reference":null"#)?;
            }
            writeln!(out, "}}")?;
        }
        Ok(())
    }

    pub fn pairs(&mut self, pairs: FoundPairs<'_>, out: &mut dyn Write) -> Result<()> {
        if !self.report.json {
            writeln!(out, "a\tb\t{}\trecord_a\trecord_b", self.measure)?;
        }
        let mut is_first = true;
        pairs.try_for_each(
            |Pair { records: [a, b], places, jaccard, containment, .. }| -> Result<()> {
                let (measure, estimate) = (self.measure, containment.unwrap_or(jaccard));
                if std::mem::take(&mut is_first) {
                    PROGRESS.clear();
                }
                if !self.report.json {
                    let (value, [first, second]) = (estimate.value(), places.map(name));
                    return Ok(writeln!(out, "{a}\t{b}\t{value:.4}\t{first}\t{second}")?);
                }
                write!(out, r#"{{"a":{a},"b":{b},"{measure}":{}"#, self.estimate(estimate)?)?;
                if self.located {
                    locate("_a", places[0], out)?;
                    locate("_b", places[1], out)?;
                }
                Ok(writeln!(out, "}}")?)
            },
        )
    }

    fn estimate(&mut self, estimate: Estimate) -> Result<&str> {
        let key = estimate.value().to_bits() << 1 | u64::from(estimate.is_exact());
        if self.spelled.get(&key).is_none_or(|known| known.0 != estimate) {
            if self.spelled.len() == MOST_SPELLED {
                self.spelled.clear();
            }
            let text = estimate_json(self.report.bounded(estimate)?).to_string();
            self.spelled.insert(key, (estimate, text));
        }
        Ok(&self.spelled[&key].1)
    }
}

fn name(place: Place<'_>) -> String {
    printable(&place.to_string()).into_owned()
}

/// Adds the fields `file` and `line` to an open JSON object.
fn locate(suffix: &str, place: Place<'_>, out: &mut dyn Write) -> Result<()> {
    write!(out, r#","file{suffix}":{}"#, serde_json::to_string(place.file)?)?;
    Ok(place.line.map_or(Ok(()), |line| write!(out, r#","line{suffix}":{line}"#))?)
}
