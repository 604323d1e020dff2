//! The steps of deduplication that `minwise.spark` runs on its executors.
//!
//! A form is here its words in big-endian bytes, so that Spark orders band keys as the crate does.

use std::convert::Infallible;

use minwise::dedup::{self, Forest, Shaper, WINDOW, link, nearest};
use minwise::{Items, Keyer};
use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::{Result, value_error};
use crate::hash::{HashFunction, or_default};
use crate::input::{self, Row};

/// The settings of a deduplication.
#[pyclass(module = "minwise._minwise", name = "_Rule", frozen)]
pub struct Rule {
    rule: dedup::Rule,
    hash: Option<Py<HashFunction>>,
    items: Items,
}

/// Pairs of nodes as two columns, and whether each is a match with the reference.
type Links = (Vec<i64>, Vec<i64>, Vec<bool>);

#[pymethods]
impl Rule {
    #[new]
    fn new(k: usize, hash: Option<Py<HashFunction>>, threshold: f64, items: &str) -> Result<Self> {
        let rule = dedup::Rule::new(k, or_default(hash.as_ref().map(Py::get)), threshold)?;
        Ok(Self { rule, hash, items: items.parse()? })
    }

    fn __getnewargs__(&self) -> (usize, Option<&Py<HashFunction>>, f64, String) {
        (self.rule.k(), self.hash.as_ref(), self.threshold(), self.items())
    }

    #[getter]
    fn bands(&self) -> usize {
        self.rule.bands()
    }

    #[getter]
    fn threshold(&self) -> f64 {
        self.rule.threshold()
    }

    #[getter]
    fn items(&self) -> String {
        self.items.to_string()
    }

    /// In a bucket, a form is compared with at most this many of those before it.
    #[getter]
    fn window(&self) -> usize {
        WINDOW
    }

    /// The form of each value, set or document.
    fn shape(&self, sets: &Bound<'_, PyAny>) -> Result<Vec<Vec<u8>>> {
        let (mut shaper, mut forms) = (Shaper::new(&self.rule), Vec::new());
        for_each_row(sets, KeyReader::new(self.items, Keyer::default())?, |keys| {
            forms.push(form(&mut shaper, keys));
            Ok(())
        })?;
        Ok(forms)
    }

    /// The similarity of each pair of forms.
    fn jaccard(&self, a: Vec<PyBackedBytes>, b: Vec<PyBackedBytes>) -> Result<Vec<f64>> {
        let share = |(a, b): (&PyBackedBytes, &PyBackedBytes)| {
            Ok(self.rule.overlap(&self.sample(a)?, &self.sample(b)?).jaccard().value())
        };
        a.iter().zip(&b).map(share).collect()
    }

    /// The links in rows of a bucket, a node and its form. Each bucket's rows are together and in
    /// the order of a crowd. The nodes of the reference are negative.
    fn link(&self, rows: Vec<(i64, i64, PyBackedBytes)>, against_only: bool) -> Result<Links> {
        let mut links = Links::default();
        for bucket in rows.chunk_by(|a, b| a.0 == b.0) {
            let samples = bucket.iter().map(|row| self.sample(&row.2));
            let samples = samples.collect::<Result<Vec<_>>>()?;
            let similar = |a: usize, b: usize| self.rule.check(&samples[a], &samples[b]).is_some();
            let node = |at: usize| bucket[at].1;

            let references: Vec<_> = (0..bucket.len()).filter(|&at| node(at) < 0).collect();
            for at in (0..bucket.len()).filter(|&at| node(at) >= 0) {
                let before = references.partition_point(|&reference| reference < at);
                let mut near = references[nearest(before, references.len())].to_vec();
                near.sort_unstable_by_key(|&reference| node(reference));
                let found = near.into_iter().find(|&reference| similar(reference, at));
                links.extend(found.map(|reference| (node(reference), node(at), true)));
            }
            if !against_only {
                let members: Vec<_> = (0..bucket.len() as u32).collect();
                let forest = Forest::new(members.clone());
                let Ok(()) = link(&members, &forest, |a, b| Ok::<_, Infallible>(similar(a, b)));
                let roots = forest.into_roots().into_iter().map(|root| root as usize).enumerate();
                let joined = roots.filter(|(at, root)| at != root);
                links.extend(joined.map(|(at, root)| (node(root), node(at), false)));
            }
        }
        Ok(links)
    }
}

impl Rule {
    fn sample(&self, form: &[u8]) -> Result<Vec<u32>> {
        let sample = form.as_chunks().0.get(self.bands()..);
        let sample = sample.ok_or_else(|| value_error("a form lacks its band keys"))?;
        Ok(sample.iter().copied().map(u32::from_be_bytes).collect())
    }
}

/// Visits the keys of each value, set or document of a Spark column.
pub(super) fn for_each_row(
    values: &Bound<'_, PyAny>,
    reader: KeyReader,
    mut visit: impl FnMut(&[u64]) -> Result<()> + Send,
) -> Result<()> {
    let row = if reader.has_documents() { Row::Record } else { Row::Any };
    input::rows(values, reader, row, &mut |keys, offsets| {
        offsets.windows(2).try_for_each(|ends| visit(&keys[ends[0]..ends[1]]))
    })
}

fn form(shaper: &mut Shaper<'_>, keys: &[u64]) -> Vec<u8> {
    let mut words = Vec::new();
    shaper.push_form(keys, &mut words);
    words.into_iter().flat_map(u32::to_be_bytes).collect()
}
