//! What to make of a module.

use crate::{Replaced, Target};

/// Stands for the processor of this machine.
pub const NATIVE_CPU: &str = "native";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OptLevel {
    O0,
    O1,
    O2,
    O3,
    Os,
}

impl OptLevel {
    /// As clang's flag and LLVM's pipelines spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::O0 => "O0",
            Self::O1 => "O1",
            Self::O2 => "O2",
            Self::O3 => "O3",
            Self::Os => "Os",
        }
    }

    pub(crate) fn favors_speed(self) -> bool {
        !matches!(self, Self::O0 | Self::Os)
    }
}

/// Every kind but `Program` carries what it uses of the C runtime.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OutputKind {
    /// An object that is to be linked with the precompiled runtime into an executable.
    Program,
    Object,
    Assembly,
    LlvmIr,
    Bitcode,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub target: Target,
    /// One of the target's processors, or [`NATIVE_CPU`]. The default runs on all of them.
    pub cpu: Option<String>,
    pub level: OptLevel,
    /// Describe the source in DWARF.
    pub debug: bool,
    pub kind: OutputKind,
    /// Modules that join the program before optimization, compiled without strict aliasing. What
    /// they define or use under a name that starts with `lang_` becomes internal.
    pub bitcode: Vec<Vec<u8>>,
    /// The link will add objects or libraries of the user's.
    pub foreign_code: bool,
    /// What the user's C files define.
    pub replaced: Replaced,
    /// Run LLVM's verifier before and after its optimization.
    pub verify: bool,
}
