//! Where warnings and progress go. The crate itself prints nothing.

use crate::message::Message;

/// Receives warnings and progress, from any thread. Each method does nothing by default.
pub trait Observer: Send + Sync {
    /// Something that the user should know, in one line. It may quote an input, control characters
    /// and all.
    fn warning(&self, _text: &str) {}

    /// The same warning before it is printed, for a front end that spells the names of settings in
    /// its own way. By default it is passed on to [`warning`](Self::warning).
    fn message(&self, warning: &Message) {
        self.warning(&warning.to_string());
    }

    /// A stage of the work begins, over so many bytes if that is known.
    fn stage(&self, _name: &str, _total_bytes: Option<u64>) {}

    /// So many more bytes of the stage are done, counted as they lie on disk.
    fn advance(&self, _bytes: u64) {}

    /// Whether to stop. It is asked about once for each chunk.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// Ignores everything.
impl Observer for () {}
