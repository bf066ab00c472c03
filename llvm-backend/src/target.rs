//! The machines that code can be made for.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arch {
    X86_64,
    Aarch64,
}

impl Arch {
    /// The first part of a triple.
    pub fn name(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::Aarch64 => "aarch64",
        }
    }
}

/// Linux with glibc, on some processor. It prints as Debian's short triple.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Target {
    pub arch: Arch,
}

impl Target {
    pub const ALL: [Self; 2] = [Self { arch: Arch::X86_64 }, Self { arch: Arch::Aarch64 }];

    pub fn host() -> Self {
        Self { arch: if cfg!(target_arch = "aarch64") { Arch::Aarch64 } else { Arch::X86_64 } }
    }

    /// The full triple, as LLVM and Rust spell it.
    pub fn triple(self) -> String {
        format!("{}-unknown-linux-gnu", self.arch.name())
    }

    /// Whether C's plain `char` is signed.
    pub fn char_is_signed(self) -> bool {
        self.arch == Arch::X86_64
    }

    /// The C runtime, compiled for this target.
    pub fn runtime(self) -> &'static langc_rt_c::Runtime {
        match self.arch {
            Arch::X86_64 => &langc_rt_c::X86_64_LINUX,
            Arch::Aarch64 => &langc_rt_c::AARCH64_LINUX,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-linux-gnu", self.arch.name())
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(triple: &str) -> Result<Self, String> {
        let short = triple.replacen("-unknown-", "-", 1).replacen("-pc-", "-", 1);
        Self::ALL.into_iter().find(|target| target.to_string() == short).ok_or_else(|| {
            let known = Self::ALL.map(|target| target.to_string()).join(", ");
            format!("unknown target `{triple}`; the targets are {known}")
        })
    }
}
