//! What `-o` writes: the kept records of a second reading, or the paths of whole files.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use minwise::Items;
use minwise_files::{Input, Output, RecordWriter, Replay};

pub struct Kept {
    path: PathBuf,
    writer: RecordWriter,
    inputs: Vec<(Replay, Items)>,
    paths: Vec<Vec<u8>>,
}

impl Kept {
    pub fn new(path: &Path) -> Result<Self> {
        let writer = RecordWriter::create(path)?;
        Ok(Self { path: path.to_owned(), writer, inputs: Vec::new(), paths: Vec::new() })
    }

    pub fn push_input(&mut self, input: &Input, replay: Replay, items: Items) -> Result<()> {
        self.writer.admit(input)?;
        self.inputs.push((replay, items));
        Ok(())
    }

    /// Stands a path in for a whole file.
    pub fn push_path(&mut self, path: &Path) -> Result<()> {
        let bytes = path.as_os_str().as_encoded_bytes();
        ensure!(!bytes.contains(&b'\n'), "-o lists one path a line, so not {path:?}; use --json");
        self.paths.push([bytes, b"\n"].concat());
        Ok(())
    }

    /// Writes the records for which `kept` is true.
    pub fn write(mut self, mut kept: impl Iterator<Item = bool>) -> Result<()> {
        if !self.paths.is_empty() {
            let mut out = Output::create(&self.path)?;
            self.paths.iter().zip(kept).filter(|it| it.1).try_for_each(|it| out.write_all(it.0))?;
            return Ok(out.commit()?);
        }
        for (replay, items) in &self.inputs {
            self.writer.keep(replay, *items, || Ok(kept.next() == Some(true)))?;
        }
        Ok(self.writer.finish()?)
    }
}
