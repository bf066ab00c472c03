//! One pass a module, each with one entry point, `run`.

pub mod prune;
