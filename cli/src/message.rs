//! Everything that goes to standard error: notes, failures and the progress line.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use minwise_files::Observer;

/// A failure that is the fault of the command line, not of an input: exit status 2.
#[derive(Debug)]
pub struct Usage(String);

impl Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Makes a [`Usage`] failure.
pub fn usage(cause: impl Display) -> anyhow::Error {
    Usage(cause.to_string()).into()
}

/// Spells out control characters, so that text cannot steer a terminal or add a row or column.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    text.chars()
        .map(|c| if steers(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// Prints one line. Nothing can be done if standard error is closed.
pub fn note(text: impl Display) {
    PROGRESS.clear();
    let _ = writeln!(io::stderr(), "minwise: {}", printable(&text.to_string()));
}

/// Puts what the files have to say on standard error.
pub struct Terminal;

impl Observer for Terminal {
    fn warning(&self, text: &str) {
        note(text);
    }

    fn stage(&self, name: &str, total_bytes: Option<u64>) {
        PROGRESS.start(name, total_bytes);
    }

    fn advance(&self, bytes: u64) {
        PROGRESS.advance(bytes);
    }
}

/// The stage of the work, its rate and the time left. It shows on a terminal once the work has
/// taken a second.
pub static PROGRESS: LazyLock<Progress> = LazyLock::new(|| Progress {
    bar: io::stderr().is_terminal().then(ProgressBar::hidden),
    due: Mutex::new(Instant::now() + Duration::from_secs(1)),
});

pub struct Progress {
    bar: Option<ProgressBar>,
    /// When a line that is hidden may show.
    due: Mutex<Instant>,
}

impl Progress {
    fn start(&self, name: &str, total_bytes: Option<u64>) {
        let Some(bar) = &self.bar else { return };
        let template = match total_bytes {
            Some(_) => {
                "{msg}: {decimal_bytes} of {decimal_total_bytes}, {decimal_bytes_per_sec}, {eta} left"
            }
            None => "{msg}: {decimal_bytes}, {decimal_bytes_per_sec}",
        };
        bar.set_style(ProgressStyle::with_template(template).expect("the template is well formed"));
        bar.set_length(total_bytes.unwrap_or(0));
        bar.reset();
        bar.set_message(name.to_owned());
    }

    fn advance(&self, bytes: u64) {
        let Some(bar) = self.bar.as_ref().filter(|bar| !bar.message().is_empty()) else { return };
        if bar.is_hidden() && self.due.try_lock().is_ok_and(|due| Instant::now() >= *due) {
            bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(5));
        }
        bar.inc(bytes);
    }

    /// Takes the line off the screen, before anything else is printed.
    pub fn clear(&self) {
        if let (Some(bar), Ok(mut due)) = (&self.bar, self.due.lock())
            && !bar.is_hidden()
        {
            // Only a finished bar is wiped, so it is finished and started again.
            let (position, length) = (bar.position(), bar.length());
            bar.finish_and_clear();
            bar.set_draw_target(ProgressDrawTarget::hidden());
            bar.reset();
            bar.update(|state| {
                state.set_pos(position);
                state.set_len(length.unwrap_or(0));
            });
            bar.reset_eta();
            *due = Instant::now() + Duration::from_millis(200);
        }
    }
}
