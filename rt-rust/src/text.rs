//! Writes numbers into the C runtime's growing text.

use crate::long::Big;
use core::ffi::c_void;
use core::fmt::{self, Write};

unsafe extern "C" {
    fn lang_text_append(text: *mut c_void, bytes: *const u8, length: usize);
}

/// A live `Text` of the C runtime.
#[repr(transparent)]
pub struct Text(*mut c_void);

impl Write for Text {
    fn write_str(&mut self, string: &str) -> fmt::Result {
        // SAFETY: the text is live, and the bytes are only copied.
        unsafe { lang_text_append(self.0, string.as_ptr(), string.len()) };
        Ok(())
    }
}

impl Text {
    pub fn add(&mut self, arguments: fmt::Arguments) {
        self.write_fmt(arguments).expect("a text takes all that is written to it");
    }
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_write_big(mut text: Text, big: &Big, hexadecimal: bool) {
    if hexadecimal {
        text.add(format_args!("{:x}", big.value));
    } else {
        text.add(format_args!("{}", big.value));
    }
}

/// Negative `decimals` ask for the shortest digits that read back as the same number, which is
/// what Rust's `Debug` writes: positional from 1e-4 up to 1e16, and with an exponent elsewhere.
#[unsafe(no_mangle)]
extern "C" fn lang_rust_write_real(mut text: Text, number: f64, single: bool, decimals: i32) {
    match usize::try_from(decimals) {
        Ok(decimals) => text.add(format_args!("{number:.decimals$}")),
        Err(_) if single => text.add(format_args!("{:?}", number as f32)),
        Err(_) => text.add(format_args!("{number:?}")),
    }
}
