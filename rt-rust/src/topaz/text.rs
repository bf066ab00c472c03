//! Between T--'s strings, which are arrays of Unicode scalar values, and bytes or numbers.

use crate::text::Text;
use alloc::string::String;
use core::slice;

const WELL_FORMED: u8 = 0;
const MALFORMED: u8 = 1;
const TOO_LARGE: u8 = 2;

/// # Safety
/// `items` points to that many scalar values, and is not null.
unsafe fn string(items: *const char, count: usize) -> String {
    // SAFETY: as the caller promises.
    unsafe { slice::from_raw_parts(items, count) }.iter().collect()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_topaz_encode(mut text: Text, items: *const char, count: usize) {
    // SAFETY: compiled code passes a `str!`.
    text.add(format_args!("{}", unsafe { string(items, count) }));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_topaz_encode_lower(
    mut text: Text,
    items: *const char,
    count: usize,
) {
    // SAFETY: compiled code passes a `str!`.
    text.add(format_args!("{}", unsafe { string(items, count) }.to_lowercase()));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_topaz_decode(
    bytes: *const u8,
    length: usize,
    items: *mut char,
    count: &mut usize,
    is_valid: &mut bool,
) {
    // SAFETY: compiled code passes the bytes, and zeroed room for as many items. Neither is null.
    let (bytes, items) =
        unsafe { (slice::from_raw_parts(bytes, length), slice::from_raw_parts_mut(items, length)) };
    let decoded = String::from_utf8_lossy(bytes);
    *count =
        items.iter_mut().zip(decoded.chars()).map(|(item, character)| *item = character).count();
    *is_valid = decoded.as_bytes() == bytes;
}

fn are_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_integer(text: &str) -> bool {
    are_digits(text.strip_prefix('-').unwrap_or(text))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_topaz_parse_integer(
    items: *const char,
    count: usize,
    number: &mut i64,
    verdict: &mut u8,
) {
    // SAFETY: compiled code passes a `str!`.
    let text = unsafe { string(items, count) };
    (*number, *verdict) = match text.parse() {
        _ if !is_integer(&text) => (0, MALFORMED),
        Ok(parsed) => (parsed, WELL_FORMED),
        Err(_) => (0, TOO_LARGE),
    };
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_topaz_parse_float(
    items: *const char,
    count: usize,
    number: &mut f64,
    verdict: &mut u8,
) {
    // SAFETY: compiled code passes a `str!`.
    let text = unsafe { string(items, count) };
    let is_token = match text.split_once('.') {
        Some((whole, rest)) => {
            is_integer(whole) && rest.starts_with(|first: char| first.is_ascii_digit())
        }
        None => is_integer(&text),
    };
    (*number, *verdict) = text
        .parse()
        .ok()
        .filter(|_| is_token)
        .map_or((0.0, MALFORMED), |parsed| (parsed, WELL_FORMED));
}
