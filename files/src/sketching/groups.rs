//! Many sets from the records of inputs: one for each record, or for each label.

use std::sync::Mutex;

use minwise::{AnySketch, Collection, Sketch};
use minwise_arrow::{Grouper, Value};
use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Result};
use crate::input::content::Input;
use crate::keys::batching::{Batcher, Consumer};
use crate::options::locked;
use crate::records::chunk::Chunk;

/// A record's keys wait with those of others until there are this many.
const BATCH: usize = 4096;

/// A set for each record of `input`, made on the rayon pool, and their positions in the order of
/// the input. `template` is an empty sketch with their settings.
///
/// A sequence is named by the first word of its header, and any other record `input:line`. A blank
/// line is no record. A name that comes twice is an error.
pub fn collect_records(input: Input, template: &AnySketch) -> Result<(Collection, Vec<usize>)> {
    let (file, names) = (input.name().to_owned(), Mutex::new(Vec::new()));
    let collector = Collector::new(template);
    collector.for_each_chunk(input, |chunk, grouper| {
        let started = insert_records(&file, chunk, grouper)?;
        locked(&names).push((chunk.index(), started));
        Ok(())
    })?;
    let (all, mut names) = (collector.finish()?, std::mem::take(&mut *locked(&names)));
    names.sort_unstable_by_key(|it| it.0);
    let (mut order, mut seen) = (Vec::with_capacity(all.len()), vec![false; all.len()]);
    for name in names.iter().flat_map(|it| &it.1) {
        let Some(at) = all.position(name).filter(|&at| !seen[at]) else {
            let cause = format!("the name \"{name}\" comes twice in {file}");
            return Err(Error::new(ErrorKind::Sketch, cause));
        };
        seen[at] = true;
        order.push(at);
    }
    Ok((all, order))
}

/// Makes each record a group of its own, and returns the names of those that start in the chunk.
fn insert_records(file: &str, chunk: &Chunk, grouper: &mut Grouper) -> Result<Vec<String>> {
    let (mut names, mut codes, mut keys, mut offsets) =
        (Vec::new(), Vec::new(), Vec::new(), vec![0]);
    chunk.for_each_record(|record| {
        let code = match record.label() {
            Some(header) => grouper.code(Value::Bytes(first_word(header)))?,
            None if record.is_blank() => return Ok(()),
            None => grouper.code(Value::Bytes(format!("{file}:{}", record.line()).as_bytes()))?,
        };
        names.extend((!record.continues()).then(|| grouper.name(code).to_owned()));
        record.push_keys(&mut keys);
        codes.push(code);
        offsets.push(keys.len());
        if keys.len() >= BATCH {
            grouper.insert_keys(&codes, &keys, &offsets)?;
            codes.clear();
            keys.clear();
            offsets.truncate(1);
        }
        Ok(())
    })?;
    grouper.insert_keys(&codes, &keys, &offsets)?;
    Ok(names)
}

fn first_word(header: &[u8]) -> &[u8] {
    header.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default()
}

/// A set for each [label](crate::Reading::label), from any number of inputs and threads.
///
/// The set of the records whose label is null or empty has the empty name.
pub struct Collector<'a> {
    template: &'a AnySketch,
    /// The groupers that no thread is using.
    idle: Mutex<Vec<Grouper>>,
}

impl<'a> Collector<'a> {
    /// `template` is an empty sketch with the sets' settings.
    pub fn new(template: &'a AnySketch) -> Self {
        Self { template, idle: Mutex::default() }
    }

    /// Adds the records of `input`, on the rayon pool.
    pub fn read(&self, input: Input) -> Result<()> {
        if !input.has_labels() && !input.is_void() {
            let cause = format!("{} has no column or field to name its sets by", input.name());
            return Err(Error::usage(cause));
        }
        self.for_each_chunk(input, |chunk, grouper| {
            let mut batcher = Batcher::new(&chunk.context().reader, Consumer::Groups(grouper))?;
            chunk.keys(&mut batcher).map(drop)
        })
    }

    /// The sets, in no fixed order.
    pub fn finish(self) -> Result<Collection> {
        let groupers = std::mem::take(&mut *locked(&self.idle));
        let parts = groupers.into_par_iter().map(|it| Ok(it.finish()));
        let all = parts.try_reduce_with(|mut a, b| a.par_merge(&b).map(|()| a));
        Ok(all.unwrap_or_else(|| Collection::new(self.template.clone()))?)
    }

    /// Visits the chunks on the rayon pool, each with a grouper that no other thread is using.
    fn for_each_chunk(
        &self,
        input: Input,
        visit: impl Fn(&Chunk, &mut Grouper) -> Result<()> + Sync,
    ) -> Result<()> {
        let input = input.with_keyer(self.template.hash_function().keyer());
        let chunks = input.records_to_group(self.template.items())?.enumerate();
        let new = || Grouper::new(self.template.clone()).map(Grouper::escaping_bytes);
        let insert = |chunk: Chunk| {
            let idle = locked(&self.idle).pop();
            let mut grouper = idle.map_or_else(new, Ok)?;
            visit(&chunk, &mut grouper).map(|()| locked(&self.idle).push(grouper))
        };
        // Chunks start in order, so the first to fail is among those that have started.
        let failures = Mutex::new(Vec::new());
        chunks.par_bridge().try_for_each(|(at, chunk)| {
            chunk.and_then(insert).map_err(|error| locked(&failures).push((at, error))).ok()
        });
        let first = locked(&failures).drain(..).min_by_key(|it| it.0);
        first.map_or(Ok(()), |(_, error)| Err(error))
    }
}
