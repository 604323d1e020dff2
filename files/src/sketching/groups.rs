//! Many sets from the records of inputs: one for each record, or for each label.

use std::borrow::Cow;
use std::str::Utf8Chunk;
use std::sync::Mutex;

use minwise::{AnySketch, Collection, CollectionBuilder, Sketch};
use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Result};
use crate::input::content::Input;
use crate::options::locked;
use crate::records::chunk::Chunk;

/// A record with this many keys fills the kernel's batches by itself.
const LONG: usize = 512;
/// The keys of shorter ones are inserted this many at a time.
const BATCH: usize = 4096;

/// A set for each record of `input`, made on the rayon pool, and their positions in the order of
/// the input. `template` is an empty sketch with their settings.
///
/// A sequence is named by the first word of its header, and any other record `input:line`. A blank
/// line is no record. A name that comes twice is an error.
pub fn collect_records(input: Input, template: &AnySketch) -> Result<(Collection, Vec<usize>)> {
    let (file, starts) = (input.name().to_owned(), Mutex::new(Vec::new()));
    let collector = Collector::new(template);
    collector.read_named(input, Some(&starts))?;
    let (all, mut starts) = (collector.finish()?, std::mem::take(&mut *locked(&starts)));
    starts.sort_unstable_by_key(|it| it.0);
    let (mut order, mut seen) = (Vec::with_capacity(all.len()), vec![false; all.len()]);
    for name in starts.iter().flat_map(|it| &it.1) {
        let Some(at) = all.position(name).filter(|&at| !seen[at]) else {
            let cause = format!("the name \"{name}\" comes twice in {file}");
            return Err(Error::new(ErrorKind::Sketch, cause));
        };
        seen[at] = true;
        order.push(at);
    }
    Ok((all, order))
}

/// A set for each [label](crate::Reading::label), from any number of inputs and threads.
///
/// The set of the records whose label is null or empty has the empty name.
pub struct Collector<'a> {
    template: &'a AnySketch,
    /// Those that no thread is using.
    builders: Mutex<Vec<CollectionBuilder>>,
}

/// The names of the records that start in each chunk, with its index.
type Starts = Mutex<Vec<(u64, Vec<String>)>>;

impl<'a> Collector<'a> {
    /// `template` is an empty sketch with the sets' settings.
    pub fn new(template: &'a AnySketch) -> Self {
        Self { template, builders: Mutex::default() }
    }

    /// Adds the records of `input`, on the rayon pool.
    pub fn read(&self, input: Input) -> Result<()> {
        self.read_named(input, None)
    }

    /// The sets, in no fixed order.
    pub fn finish(self) -> Result<Collection> {
        let builders = std::mem::take(&mut *locked(&self.builders));
        let parts = builders.into_par_iter().map(|it| Ok(it.finish()));
        let all = parts.try_reduce_with(|mut a, b| a.merge(&b).map(|()| a));
        Ok(all.unwrap_or_else(|| Collection::new(self.template.clone()))?)
    }

    /// With `starts`, each record names a set of its own.
    fn read_named(&self, input: Input, starts: Option<&Starts>) -> Result<()> {
        let file = input.name().to_owned();
        let input = input.with_keyer(self.template.hash_function().keyer());
        let chunks = input.record_pieces(self.template.items())?.enumerate();
        // Chunks start in order, so the first to fail is among those that have started.
        let failures = Mutex::new(Vec::new());
        chunks.par_bridge().try_for_each(|(at, chunk)| {
            let outcome = chunk.and_then(|chunk| self.insert(&file, &chunk, starts));
            outcome.map_err(|error| locked(&failures).push((at, error))).ok()
        });
        let first = locked(&failures).drain(..).min_by_key(|it| it.0);
        first.map_or(Ok(()), |(_, error)| Err(error))
    }

    fn insert(&self, file: &str, chunk: &Chunk, starts: Option<&Starts>) -> Result<()> {
        let idle = locked(&self.builders).pop();
        let mut builder = idle.map_or_else(|| CollectionBuilder::new(self.template.clone()), Ok)?;
        let (mut places, mut keys, mut names) = (Vec::new(), Vec::new(), Vec::new());
        chunk.for_each_record(|record| {
            let name = match (record.label(), starts) {
                (Some(header), Some(_)) => text(first_word(header)),
                (Some(label), None) => text(label),
                (None, _) if record.is_blank() => return Ok(()),
                (None, Some(_)) => format!("{file}:{}", record.line()).into(),
                (None, None) => {
                    let cause = format!("{file} has no column or field to name its sets by");
                    return Err(Error::new(ErrorKind::Usage, cause));
                }
            };
            let place = builder.place(&name)?;
            if starts.is_some() && !record.continues() {
                names.push(name.into_owned());
            }
            record.push_keys(&mut keys);
            if keys.len() - places.len() >= LONG {
                builder.insert_slice(place, &keys[places.len()..])?;
                keys.truncate(places.len());
            }
            places.resize(keys.len(), place);
            if keys.len() >= BATCH {
                builder.insert_rows(&places, &keys)?;
                places.clear();
                keys.clear();
            }
            Ok(())
        })?;
        builder.insert_rows(&places, &keys)?;
        locked(&self.builders).push(builder);
        if let Some(starts) = starts {
            locked(starts).push((chunk.index(), names));
        }
        Ok(())
    }
}

fn first_word(header: &[u8]) -> &[u8] {
    header.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default()
}

/// Bytes that are not UTF-8 are spelled out, so that names which differ in them stay apart.
fn text(bytes: &[u8]) -> Cow<'_, str> {
    let spelled = |it: Utf8Chunk<'_>| format!("{}{}", it.valid(), it.invalid().escape_ascii());
    str::from_utf8(bytes).map_or_else(|_| bytes.utf8_chunks().map(spelled).collect(), Cow::from)
}
