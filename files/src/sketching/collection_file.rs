//! A collection in an uncompressed file, whose members are read only when they are needed.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use minwise::{Catalog, SketchKind};
use rayon::prelude::*;

use super::sets::NamedSet;
use super::stored::damaged;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::input::source::Source;

pub(super) struct CollectionFile {
    pub catalog: Catalog,
    path: PathBuf,
}

impl CollectionFile {
    /// `None` if the file is anything else.
    pub fn open(source: &Source) -> Result<Option<Self>> {
        let Some(size) = source.size() else { return Ok(None) };
        let catalog = read_catalog(source.path(), size).context(|| source.name())?;
        Ok(catalog.map(|catalog| Self { catalog, path: source.path().to_owned() }))
    }

    /// Reads it on the rayon pool, in blocks of about `block` bytes, of which a thread takes `run`
    /// at a time. `visit` adds the members of a block, given their bytes, to the result of its run.
    pub fn for_each_run<T: Default + Send>(
        &self,
        (block, run): (usize, usize),
        visit: impl Fn(&mut T, Range<usize>, &[u8]) -> Result<()> + Sync,
    ) -> Result<Vec<T>> {
        let blocks = self.catalog.blocks(block);
        let runs = blocks.par_chunks(run).map_init(Vec::new, |buffer, blocks| {
            let (mut file, mut result) =
                (File::open(&self.path).map_err(Error::of_io)?, T::default());
            for members in blocks {
                let span = self.catalog.span(members.clone());
                let length = (span.end - span.start) as usize;
                buffer.resize(length.max(buffer.len()), 0);
                file.seek(SeekFrom::Start(span.start)).map_err(Error::of_io)?;
                file.read_exact(&mut buffer[..length]).map_err(Error::of_io)?;
                visit(&mut result, members.clone(), &buffer[..length])?;
            }
            Ok(result)
        });
        runs.collect()
    }

    /// Every member, in order of name, and changed by `conform` if there is one.
    pub fn load(
        &self,
        conform: Option<impl Fn(NamedSet) -> Result<NamedSet> + Sync>,
    ) -> Result<Vec<NamedSet>> {
        let runs = self.for_each_run((1 << 16, 16), |sets: &mut Vec<_>, members, bytes| {
            let some = self.catalog.load(members, bytes).map_err(damaged)?;
            for at in 0..some.len() {
                let set = NamedSet::new(some.name(at).to_owned(), some.sketch(at), None);
                sets.push(if let Some(conform) = &conform { conform(set)? } else { set });
            }
            Ok(())
        })?;
        Ok(runs.into_iter().flatten().collect())
    }
}

fn read_catalog(path: &Path, size: u64) -> Result<Option<Catalog>> {
    // What is wrong with a file that is no collection is for its own reader to say.
    let (Ok(mut file), mut head) = (File::open(path), vec![0; 32]) else { return Ok(None) };
    if file.read_exact(&mut head).is_err()
        || SketchKind::of(&head) != Ok(Some(SketchKind::Collection))
    {
        return Ok(None);
    }
    let stated = SketchKind::stored_len(&head).map_err(damaged)?;
    if size != stated {
        let cause = match size < stated {
            true => format!("it is truncated: {size} of {stated} bytes"),
            false => format!("it goes on past its {stated} bytes"),
        };
        return Err(Error::new(ErrorKind::Damaged, cause));
    }
    let catalog_len = Catalog::stored_len(&head).map_err(damaged)?;
    let rest = catalog_len.min(size).saturating_sub(head.len() as u64);
    head.reserve_exact(rest as usize);
    file.take(rest).read_to_end(&mut head).map_err(Error::of_io)?;
    Catalog::from_bytes(&head).map(Some).map_err(damaged)
}
