//! One pass a module, each with one entry point, `run`.

pub mod count;
pub mod prune;
pub mod tail_calls;
