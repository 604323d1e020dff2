//! The `minwise` command, which the wheel installs.

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command in this process, at most once, and returns its exit status.
#[pyfunction(name = "_run_command")]
pub fn run(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| minwise_cli::run(arguments))
}
