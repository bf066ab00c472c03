//! The C runtime, compiled for each target. Its sources are in the folder `c`.

pub struct Runtime {
    /// Bitcode of `c/fast`: the small functions that are worth inlining.
    pub fast_paths: &'static [u8],
    /// Bitcode of `c/allocator`: the fast paths of the heap.
    pub allocator: &'static [u8],
    /// Bitcode of everything, those two included.
    pub whole: &'static [u8],
    /// Bitcode of `c/plain`, which is no part of the rest: copying and filling without C's library.
    pub plain_memory: &'static [u8],
    /// Machine code of everything, with a section for each function and variable.
    pub object: &'static [u8],
}

impl Runtime {
    /// It is not if the target's C library was missing when langc was built.
    pub fn is_built(&self) -> bool {
        !self.object.is_empty()
    }
}

macro_rules! embed {
    ($triple:literal) => {
        Runtime {
            fast_paths: embed!($triple, "fast.bc"),
            allocator: embed!($triple, "allocator.bc"),
            whole: embed!($triple, "whole.bc"),
            plain_memory: embed!($triple, "plain.bc"),
            object: embed!($triple, "runtime.o"),
        }
    };
    ($triple:literal, $file:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $triple, "/", $file))
    };
}

pub static X86_64_LINUX: Runtime = embed!("x86_64-unknown-linux-gnu");
pub static AARCH64_LINUX: Runtime = embed!("aarch64-unknown-linux-gnu");
pub static AARCH64_BARE: Runtime = embed!("aarch64-unknown-none-elf");

/// What takes the place of the system's files on bare metal.
pub mod bare {
    /// The start-up code, and the small C library of `c/boot`.
    pub static OBJECTS: [(&str, &[u8]); 2] = [
        ("start.o", embed!("aarch64-unknown-none-elf", "start.o")),
        ("boot.o", embed!("aarch64-unknown-none-elf", "boot.o")),
    ];

    pub static HEADERS: [(&str, &str); 5] = [
        ("langc/board.h", include_str!("../c/bare/include/langc/board.h")),
        ("math.h", include_str!("../c/bare/include/math.h")),
        ("stdio.h", include_str!("../c/bare/include/stdio.h")),
        ("stdlib.h", include_str!("../c/bare/include/stdlib.h")),
        ("string.h", include_str!("../c/bare/include/string.h")),
    ];

    /// The parts of the linker script. A board replaces the first, or the first two.
    pub static MEMORY_SCRIPT: &str = include_str!("../c/boot/virt.ld");
    pub static LAYOUT_SCRIPT: &str = include_str!("../c/boot/layout.ld");
    pub static SYMBOLS_SCRIPT: &str = include_str!("../c/boot/symbols.ld");
}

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
