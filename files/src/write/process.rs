//! What ends a process from outside: signals, and the limits that the system sets.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, Once};

use crate::options::locked;
use crate::records::columnar::guard::is_guarded;

static GUARDED: AtomicBool = AtomicBool::new(false);
/// The unfinished outputs that have a name. Whoever holds the lock is not interrupted.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Lets this crate take over some of how the process ends. It is for a program, not a library.
///
/// - An interrupt removes the drafts of [`Output`](crate::Output)s, on file systems where they need
///   a name, and waits for an output that is being put in place. A signal that is ignored stays so.
/// - A write past the limit on file size is an error, and no signal.
/// - An abort, which is how Rust meets an allocation that fails, ends it with status 1 and no core.
/// - Damaged Parquet or Arrow data that makes a decoder panic gives its error alone.
/// - Threads fit in a limited address space: see [`limit_malloc_arenas`].
pub fn guard_process() {
    if GUARDED.swap(true, Relaxed) {
        return;
    }
    limit_malloc_arenas();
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

/// Under a limit on address space, such as `ulimit -v`, makes threads share the allocator's arenas.
/// Call it before starting threads. Without such a limit it does nothing.
///
/// glibc reserves 64 MiB for each thread's arena, so a few threads that use little memory can
/// exhaust the limit. With this the arenas take at most an eighth of it.
pub fn limit_malloc_arenas() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::As).current {
        let arenas = (1 + limit / (512 << 20)).min(1 << 10) as libc::c_int;
        // SAFETY: `mallopt` takes the allocator's own lock, and any positive number of arenas.
        #[allow(unsafe_code)]
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, arenas)
        };
    }
}

/// The drafts that an interrupt removes. It waits until the guard is dropped.
pub(super) fn uninterrupted() -> MutexGuard<'static, Vec<PathBuf>> {
    if GUARDED.load(Relaxed) {
        static WATCHING: Once = Once::new();
        WATCHING.call_once(watch);
    }
    locked(&DRAFTS)
}

/// The process is about to end, so the lock is kept, and no further draft can be made.
fn remove_drafts() {
    let drafts = locked(&DRAFTS);
    drafts.iter().for_each(|path| drop(std::fs::remove_file(path)));
    std::mem::forget(drafts);
}

#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    // Were there no thread to act on them, caught signals would be lost. So it does the catching.
    let _ = std::thread::Builder::new().stack_size(1 << 17).spawn(move || {
        let heeded = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|&it| !is_ignored(it));
        let signals = signal_hook::iterator::Signals::new(heeded);
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut it| it.forever().next()) {
            remove_drafts();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}

/// `nohup` and a shell's `&` have some signals ignored.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only writes the
    // current one to it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Windows calls the handler on a thread of its own, for Ctrl-C, Ctrl-Break and a closed console.
/// It does not if the parent has had Ctrl-C ignored.
#[cfg(windows)]
#[allow(unsafe_code)]
fn watch() {
    /// Returns false, so that the default handler then ends the process.
    extern "system" fn handler(_event: u32) -> windows_sys::core::BOOL {
        remove_drafts();
        0
    }
    // SAFETY: the handler is a function of this program, and may run on any thread.
    unsafe { windows_sys::Win32::System::Console::SetConsoleCtrlHandler(Some(handler), 1) };
}

#[cfg(not(any(unix, windows)))]
fn watch() {}
