//! The optimizer: passes over the SSA that prove checks, and shape the rest so that LLVM can make
//! fast loops of them. `docs/optimizer.md` describes each pass.

mod activity;
mod analysis;
mod edit;
mod passes;
mod pipeline;
mod report;

pub use activity::activity;
pub use pipeline::{Error, Level, Observer, Options, Outcome, optimize};
pub use report::CheckReport;
