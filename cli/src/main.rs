//! The `minwise` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    minwise_cli::run(std::env::args_os()).into()
}
