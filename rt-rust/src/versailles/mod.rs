//! What Versailles needs. `middle/versailles/src/lower/runtime.rs` lists the functions.

mod exact;
mod text;
