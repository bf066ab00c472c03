//! The Rust runtime, compiled for each target: its static library, condensed into one object.
//! It is absent if Rust lacked that target when langc was built.

macro_rules! embed {
    ($triple:literal) => {{
        let object = include_bytes!(concat!(env!("OUT_DIR"), "/", $triple, ".o")).as_slice();
        if object.is_empty() { None } else { Some(object) }
    }};
}

pub static X86_64_LINUX: Option<&[u8]> = embed!("x86_64-unknown-linux-gnu");
pub static AARCH64_LINUX: Option<&[u8]> = embed!("aarch64-unknown-linux-gnu");
/// It also has C's mathematical functions, and the helpers that libgcc has on Linux.
pub static AARCH64_BARE: Option<&[u8]> = embed!("aarch64-unknown-none");
