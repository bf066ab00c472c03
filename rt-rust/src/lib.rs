//! The part of the runtime that stands on Rust crates.
//!
//! The C runtime calls `long` and `text`, which its `rust.h` declares. Compiled code calls the folder
//! of its language directly, as `lower/runtime.rs` in that language's crate declares it.

#![no_std]
#![expect(unsafe_code, reason = "every function here is called from C")]

extern crate alloc;

mod counted;
mod integer;
mod long;
#[cfg(feature = "bare-metal")]
mod math;
// Only the archive is built to abort. As a member of the workspace, the crate is merely checked.
#[cfg(panic = "abort")]
mod standalone;
mod text;
mod thales;
mod topaz;
mod versailles;
