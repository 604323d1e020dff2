//! The flag that names more inputs than a command line holds.

use std::path::PathBuf;

use anyhow::Result;
use minwise_files::{Reading, expand_inputs};

#[derive(clap::Args)]
pub struct InputList {
    /// Take more inputs from this file, a path a line; - is standard input
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    inputs_from: Option<PathBuf>,
}

impl InputList {
    /// Adds the listed paths to `inputs`, and replaces each glob with its matches.
    pub fn expand(&self, inputs: &mut Vec<PathBuf>, reading: &Reading) -> Result<()> {
        *inputs = expand_inputs(inputs, self.inputs_from.as_deref(), reading)?;
        Ok(())
    }
}
