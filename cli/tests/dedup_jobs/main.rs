//! `minwise dedup` as a job in a pipeline: what it keeps and finds, what it may replace, and running
//! it again.

#[path = "../common/mod.rs"]
mod common;
mod containment;
mod keep;
mod repeat;
mod replace;

use std::ops::Range;

use common::{Folder, lines};

fn words(numbers: Range<u64>) -> String {
    numbers.map(|number| format!("w{number} ")).collect()
}

/// A number below `end` that depends on `seed` alone.
fn draw(seed: u64, end: u64) -> u64 {
    minwise::Key::key(&seed.to_string()) % end
}

/// JSON Lines whose field `t` has a text of its own for each number.
fn rows(numbers: impl IntoIterator<Item = u64>) -> String {
    lines(numbers.into_iter().map(|it| format!(r#"{{"t":"{}"}}"#, words(10 * it..10 * it + 6))))
}

/// Runs a line of shell, in which `$0` is the command.
#[cfg(unix)]
fn shell(folder: &Folder, line: &str) -> std::process::Output {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_minwise")]).current_dir(folder.path(""));
    shell.output().unwrap()
}

/// What a run that must succeed says on standard error.
#[track_caller]
fn notes(folder: &Folder, arguments: &str) -> String {
    let output = folder.run(arguments);
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{arguments}: {notes}");
    notes
}
