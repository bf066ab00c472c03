//! Turns SSA into machine code through LLVM.

mod bitcode;
mod constructors;
mod debug;
mod libm;
mod machine;
mod multiversion;
mod options;
mod pipeline;
mod raw;
mod replaced;
mod symbols;
mod target;
mod translate;

pub use bitcode::read_words;
pub use options::{NATIVE_CPU, OptLevel, Options, OutputKind};
pub use pipeline::{Needs, Output, compile};
pub use replaced::Replaced;
pub use symbols::needed_symbols;
pub use target::{Arch, Target};

use std::fmt;

#[derive(Debug)]
pub enum Error {
    /// LLVM refused something that came from the user, such as assembly in C code.
    Input(String),
    /// A fault in the compiler.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Input(message) | Self::Internal(message)) = self;
        f.write_str(message.trim_end())
    }
}

impl std::error::Error for Error {}

/// The version of the LLVM library in use, such as `22.1.8`.
pub fn llvm_version() -> String {
    let (major, minor, patch) = inkwell::support::get_llvm_version();
    format!("{major}.{minor}.{patch}")
}
