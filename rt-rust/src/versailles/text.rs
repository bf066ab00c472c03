//! Strings, which are UTF-8.

use crate::text::Text;
use core::slice;

/// Writes valid UTF-8 as a string literal.
///
/// # Safety
/// `bytes` points at `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_versailles_write_quoted(
    mut text: Text,
    bytes: *const u8,
    length: usize,
) {
    // SAFETY: the caller promises it.
    let bytes = unsafe { slice::from_raw_parts(bytes, length) };
    text.add(format_args!("\""));
    for character in str::from_utf8(bytes).unwrap_or_default().chars() {
        match character {
            '\\' | '"' | '\n' | '\r' | '\t' => {
                text.add(format_args!("{}", character.escape_default()))
            }
            _ => text.add(format_args!("{character}")),
        }
    }
    text.add(format_args!("\""));
}

/// # Safety
/// `bytes` points at `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_versailles_is_utf8(bytes: *const u8, length: usize) -> bool {
    // SAFETY: the caller promises it.
    str::from_utf8(unsafe { slice::from_raw_parts(bytes, length) }).is_ok()
}
