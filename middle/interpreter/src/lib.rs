//! Runs a module of SSA, and faults on whatever machine code would leave undefined: a bad access,
//! a leak, or a false promise about a range, a region or an unaliased parameter.
//! `docs/interpreter.md` lists the faults.
//!
//! A run changes nothing outside itself, so the same program can run after each pass.

mod arithmetic;
mod control;
mod fingerprint;
mod instructions;
mod machine;
mod memory;
mod runtime;
mod stop;
mod watch;
mod word;

pub use machine::{Limits, Run, run};
pub use stop::Ending;
pub use watch::{Verdict, Watch};

/// What a program can read of its surroundings. It gives the same answers to every run.
pub trait Host {
    /// With the program's name first.
    fn arguments(&self) -> &[Vec<u8>];
    fn standard_input(&self) -> &[u8];
    fn variable(&self, name: &[u8]) -> Option<Vec<u8>>;
    fn file(&self, path: &[u8]) -> Entry;
}

/// What a path leads to.
pub enum Entry {
    File(Vec<u8>),
    /// Nothing yet, in a folder that exists.
    Vacant,
    /// Nothing that a program could open or create.
    Inaccessible,
    /// A folder, a device or a pipe, which need not end, nor give the same bytes twice.
    Special,
}
