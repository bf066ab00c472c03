//! How other languages spell Tydl's names.

use std::path::Path;

/// The words of `name` in lower case, joined by `-`: `IPv4Header` gives `ipv4-header`.
pub fn mapped_name(name: &str) -> String {
    let bytes = name.as_bytes();
    let mut mapped = String::with_capacity(name.len());
    for (index, byte) in bytes.iter().enumerate().filter(|(_, byte)| byte.is_ascii_alphanumeric()) {
        let starts_word = match bytes[..index].last() {
            Some(b'a'..=b'z') => byte.is_ascii_uppercase(),
            Some(b'0'..=b'9') => matches!(bytes[index..], [b'A'..=b'Z', b'a'..=b'z', ..]),
            Some(b'A'..=b'Z') => false,
            _ => true,
        };
        if starts_word && !mapped.is_empty() {
            mapped.push('-');
        }
        mapped.push(byte.to_ascii_lowercase().into());
    }
    mapped
}

/// The module that the file at `path` is.
pub fn module_name(path: &str) -> String {
    mapped_name(&Path::new(path).file_stem().unwrap_or_default().to_string_lossy())
}
