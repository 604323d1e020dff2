//! Runs the built command in a folder of its own.
#![allow(dead_code, reason = "each test file uses a part")]

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Makes a file, and the folders above it.
    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_minwise"));
        command.args(arguments.split(' ').filter(|it| !it.is_empty())).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs with `input` on standard input.
    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Output {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // The command may refuse the input before it has all been written.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn bytes(&self, arguments: &str) -> Vec<u8> {
        let output = self.run(arguments);
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    }

    #[track_caller]
    pub fn text(&self, arguments: &str) -> String {
        String::from_utf8(self.bytes(arguments)).unwrap()
    }

    /// Each line that a run with `--json` prints.
    #[track_caller]
    pub fn json_lines(&self, arguments: &str) -> Vec<Value> {
        let text = self.text(&format!("{arguments} --json"));
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The one line that a run with `--json` prints.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        let [line] = self.json_lines(arguments).try_into().unwrap();
        line
    }

    /// The stored form of the sketch of some inputs.
    #[track_caller]
    pub fn sketch(&self, arguments: &str) -> Vec<u8> {
        self.bytes(&format!("sketch {arguments} -o -"))
    }

    /// Asserts that a run prints no result, and fails with `status` and a message that has `cause`.
    #[track_caller]
    pub fn fails(&self, arguments: &str, status: i32, cause: &str) {
        let output = self.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{arguments}: {message}");
        assert!(message.contains(cause), "{arguments}: {message}");
        assert!(output.stdout.is_empty(), "{arguments} printed a result");
    }
}

/// `text` with the separator that this system puts in the paths of a folder's files.
pub fn native(text: &str) -> String {
    text.replace('/', std::path::MAIN_SEPARATOR_STR)
}

/// One line for each value.
pub fn lines<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string() + "\n").collect()
}

/// The value of an estimate that must be exact.
#[track_caller]
pub fn exact(estimate: &Value) -> f64 {
    assert_eq!(estimate["exact"], true, "{estimate}");
    assert!(estimate["low"] == estimate["value"] && estimate["high"] == estimate["value"]);
    estimate["value"].as_f64().unwrap()
}

/// Asserts that an estimate is not exact, and that its interval holds `truth`.
#[track_caller]
pub fn assert_holds(estimate: &Value, truth: f64) {
    let end = |name: &str| estimate[name].as_f64().unwrap();
    assert!(
        estimate["exact"] == false && (end("low")..=end("high")).contains(&truth),
        "{estimate}"
    );
}
