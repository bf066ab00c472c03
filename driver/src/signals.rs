//! The signals that langc was started to ignore. It cannot leave them so for itself, but the
//! program of `--run` gets them as it would from the shell.
#![expect(unsafe_code, reason = "the standard library cannot read or set a signal's action")]

use libc::{SIG_DFL, SIG_IGN, SIGCHLD, SIGPIPE, c_int};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

/// Rust's runtime ignores the first in any case. The second would discard the status of each tool.
static WAS_IGNORED: [(c_int, AtomicBool); 2] =
    [(SIGPIPE, AtomicBool::new(false)), (SIGCHLD, AtomicBool::new(false))];

/// The loader calls this before Rust's runtime starts.
#[used]
#[unsafe(link_section = ".init_array")]
static AT_START: extern "C" fn() = note_and_reset;

extern "C" fn note_and_reset() {
    for (signal, was_ignored) in &WAS_IGNORED {
        // SAFETY: this installs no handler, and no other thread exists yet.
        let action = unsafe { libc::signal(*signal, SIG_DFL) };
        was_ignored.store(action == SIG_IGN, Ordering::Relaxed);
    }
}

pub fn pass_on(command: &mut Command) {
    let ignore_again = || {
        for (signal, _) in WAS_IGNORED.iter().filter(|it| it.1.load(Ordering::Relaxed)) {
            // SAFETY: this installs no handler.
            unsafe { libc::signal(*signal, SIG_IGN) };
        }
        Ok(())
    };
    // SAFETY: `signal` is async-signal-safe, and the closure calls nothing else.
    unsafe { command.pre_exec(ignore_again) };
}
