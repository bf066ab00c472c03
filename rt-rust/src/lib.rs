//! The part of the runtime that stands on Rust crates. Programs reach it through the C runtime,
//! whose `rust.h` declares these functions.

#![no_std]
#![expect(unsafe_code, reason = "every function here is called from C")]

extern crate alloc;

mod counted;
mod exact;
mod long;
#[cfg(feature = "bare-metal")]
mod math;
// Only the archive is built to abort. As a member of the workspace, the crate is merely checked.
#[cfg(panic = "abort")]
mod standalone;
mod text;
mod thales;
mod topaz;
