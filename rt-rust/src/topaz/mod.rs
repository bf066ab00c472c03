//! What T-- needs. `middle/topaz/src/lower/runtime.rs` describes each function.

mod map;
mod text;
