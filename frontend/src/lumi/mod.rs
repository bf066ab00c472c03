//! Lumi's syntax.

pub mod ast;
