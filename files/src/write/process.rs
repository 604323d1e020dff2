//! What ends a process from outside: signals, and the limits that the system sets.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use crate::options::locked;
use crate::records::columnar::guard::is_guarded;

static GUARDED: AtomicBool = AtomicBool::new(false);
/// The drafts that have a name. Whoever holds the lock is not interrupted.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Lets this crate take over some of how the process ends. It is for a program, not a library.
///
/// - An interrupt removes the drafts of [`Output`](crate::Output)s, on file systems where they need
///   a name, and waits for an output that is being put in place.
/// - A write past the limit on file size is an error, and no signal.
/// - An abort, which is how Rust meets an allocation that fails, ends it with status 1 and no core.
/// - Damaged Parquet or Arrow data that makes a decoder panic gives its error alone.
pub fn guard_process() {
    if GUARDED.swap(true, Relaxed) {
        return;
    }
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !is_guarded() {
            report(panic);
        }
    }));
    #[cfg(unix)]
    {
        use std::sync::Arc;

        use signal_hook::{consts, flag};
        // Where these fail, the default stays.
        let _ = flag::register(consts::SIGXFSZ, Arc::default());
        let _ = flag::register_conditional_shutdown(consts::SIGABRT, 1, Arc::new(true.into()));
    }
}

/// The drafts that an interrupt removes. It waits until the guard is dropped.
pub(super) fn uninterrupted() -> MutexGuard<'static, Vec<PathBuf>> {
    #[cfg(unix)]
    if GUARDED.load(Relaxed) {
        static WATCHING: std::sync::Once = std::sync::Once::new();
        WATCHING.call_once(watch);
    }
    locked(&DRAFTS)
}

#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    // `nohup` and a shell's `&` have some of them ignored, and so they must stay.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let heeded =
        move |&signal: &i32| ignored.map_or(signal != SIGHUP, |mask| mask >> (signal - 1) & 1 == 0);
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    // Were there no thread to act on them, caught signals would be lost. So it does the catching.
    let _ = std::thread::Builder::new().stack_size(1 << 17).spawn(move || {
        let signals = signal_hook::iterator::Signals::new(
            [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(heeded),
        );
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut it| it.forever().next()) {
            let drafts = locked(&DRAFTS);
            drafts.iter().for_each(|path| drop(std::fs::remove_file(path)));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}
