//! What the fuzz targets do with an input. Each panics if it finds a fault.

#![cfg(feature = "libfuzzer")]

mod files;
mod formatter;
mod languages;
mod mutation;

pub use formatter::format;
pub use languages::{lumi, thales, topaz, tydl, versailles};
pub use mutation::mutate;

use std::{env, fs, thread};

/// Defines libFuzzer's entry points for a function of the input's bytes.
#[macro_export]
macro_rules! target {
    ($test:path) => {
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| $crate::run($test, bytes));
        libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, limit: usize, seed: u32| {
            $crate::mutate(bytes, size, limit, seed)
                .unwrap_or_else(|| libfuzzer_sys::fuzzer_mutate(bytes, size, limit))
        });
    };
}

/// Runs `test` on a stack as large as the compiler's.
pub fn run(test: fn(&[u8]), bytes: &[u8]) {
    // A stack overflow ends the process before libFuzzer can save the input.
    if let Some(path) = env::var_os("LANGC_FUZZ_CURRENT_INPUT") {
        fs::write(path, bytes).expect("cannot save the input");
    }
    thread::scope(|scope| {
        let compiler = thread::Builder::new().stack_size(langc_frontend::STACK_BYTES);
        compiler.spawn_scoped(scope, || test(bytes)).expect("cannot reserve the stack");
    });
}
