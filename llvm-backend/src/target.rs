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

    /// The names of its processors. LLVM ends the process if it is given another.
    pub fn processors(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Self::X86_64 => include_str!(concat!(env!("OUT_DIR"), "/x86_64-processors")),
            Self::Aarch64 => include_str!(concat!(env!("OUT_DIR"), "/aarch64-processors")),
        };
        names.split(", ")
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Target {
    /// With glibc.
    Linux(Arch),
    /// An aarch64 board without an operating system, whose MMU is off.
    BareMetal,
}

impl Target {
    pub const ALL: [Self; 3] =
        [Self::Linux(Arch::X86_64), Self::Linux(Arch::Aarch64), Self::BareMetal];

    pub fn host() -> Self {
        Self::Linux(if cfg!(target_arch = "aarch64") { Arch::Aarch64 } else { Arch::X86_64 })
    }

    pub fn arch(self) -> Arch {
        match self {
            Self::Linux(arch) => arch,
            Self::BareMetal => Arch::Aarch64,
        }
    }

    /// The full triple, as LLVM spells it.
    pub fn triple(self) -> String {
        self.to_string().replacen('-', "-unknown-", 1)
    }

    /// Whether C's plain `char` is signed.
    pub fn char_is_signed(self) -> bool {
        self.arch() == Arch::X86_64
    }

    /// The C runtime, compiled for this target.
    pub fn runtime(self) -> &'static langc_rt_c::Runtime {
        match self {
            Self::Linux(Arch::X86_64) => &langc_rt_c::X86_64_LINUX,
            Self::Linux(Arch::Aarch64) => &langc_rt_c::AARCH64_LINUX,
            Self::BareMetal => &langc_rt_c::AARCH64_BARE,
        }
    }
}

/// The short triple, as Debian spells it.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Linux(arch) => write!(f, "{}-linux-gnu", arch.name()),
            Self::BareMetal => f.write_str("aarch64-none-elf"),
        }
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(triple: &str) -> Result<Self, String> {
        let short = triple.replacen("-unknown-", "-", 1).replacen("-pc-", "-", 1);
        let short = short.replacen("-none-linux-", "-linux-", 1);
        let is_named =
            |target: &Self| [short.clone(), format!("{short}-elf")].contains(&target.to_string());
        Self::ALL.into_iter().find(is_named).ok_or_else(|| {
            let known = Self::ALL.map(|target| target.to_string()).join(", ");
            format!("unknown target `{triple}`; the targets are {known}")
        })
    }
}
