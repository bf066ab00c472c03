//! The C runtime, compiled for each target. Its sources are in the folder `c`.

pub struct Runtime {
    /// Bitcode of `c/fast`: the small functions that are worth inlining.
    pub fast_paths: &'static [u8],
    /// Bitcode of `c/allocator`: the fast paths of the heap.
    pub allocator: &'static [u8],
    /// Bitcode of everything, those two included.
    pub whole: &'static [u8],
    /// Machine code of everything, with a section for each function and variable.
    pub object: &'static [u8],
}

macro_rules! embed {
    ($triple:literal) => {
        Runtime {
            fast_paths: embed!($triple, "fast.bc"),
            allocator: embed!($triple, "allocator.bc"),
            whole: embed!($triple, "whole.bc"),
            object: embed!($triple, "runtime.o"),
        }
    };
    ($triple:literal, $file:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $triple, "/", $file))
    };
}

pub static X86_64_LINUX: Runtime = embed!("x86_64-unknown-linux-gnu");
pub static AARCH64_LINUX: Runtime = embed!("aarch64-unknown-linux-gnu");

/// Fast paths with so many callers that inlining each would double the time of a build.
pub const INLINED_ONLY_IN_LOOPS: &[&str] = &["lang_file_write", "lang_file_write_line"];

/// The functions of this runtime that the Rust runtime calls.
pub const CALLED_FROM_RUST: &[&str] =
    &["lang_out_of_memory", "lang_release_later", "lang_text_append"];

/// Whether a program that calls this function needs the Rust runtime.
pub fn leads_to_rust(function: &str) -> bool {
    let prefixes = ["lang_rust_", "lang_long_", "lang_text_long", "lang_text_real"];
    prefixes.iter().any(|prefix| function.starts_with(prefix))
}
