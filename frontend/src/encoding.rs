//! From the bytes of a file to UTF-8 text with LF line ends.

pub struct Decoded {
    pub text: String,
    /// Each byte that is not UTF-8, with the offset of the U+FFFD that stands for it.
    pub undecodable: Vec<(u32, u8)>,
    /// The file is no text at all. `text` is then only its start.
    pub is_binary: bool,
    /// An offset in `text` is the same one in the file.
    pub keeps_offsets: bool,
}

/// How many bytes decide whether a file is text.
const SAMPLE_BYTES: usize = 1024;

/// Never valid in UTF-8, so it carries a fault in UTF-16 to the one place that records faults.
const INVALID: u8 = 0xff;

pub fn decode(bytes: Vec<u8>) -> Decoded {
    let file_length = bytes.len();
    let is_utf16 = matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    let mut bytes = match bytes.as_slice() {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.to_vec(),
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => bytes,
    };
    let is_binary = is_binary(&bytes);
    if is_binary {
        bytes.truncate(SAMPLE_BYTES);
    }
    let (text, undecodable) = match String::from_utf8(with_line_feeds(bytes)) {
        Ok(text) => (text, Vec::new()),
        Err(error) => replace_invalid(error.as_bytes()),
    };
    // All other changes only take bytes away.
    let keeps_offsets = !is_utf16 && undecodable.is_empty() && text.len() == file_length;
    Decoded { text, undecodable, is_binary, keeps_offsets }
}

/// Comments and strings may hold anything, so only an early NUL or many control characters count.
/// White space is left out, so that the layout of a program cannot change the answer.
fn is_binary(bytes: &[u8]) -> bool {
    let sample =
        || bytes.iter().filter(|&&byte| byte.is_ascii() && !char::from(byte).is_whitespace());
    let is_odd = |byte: &&u8| byte.is_ascii_control() && **byte != b'\x1b';
    sample().take(16).any(|&byte| byte == 0)
        || sample().take(SAMPLE_BYTES).filter(is_odd).count() > SAMPLE_BYTES / 16
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut utf8 = Vec::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => utf8.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Err(_) => utf8.push(INVALID),
        }
    }
    utf8.extend(odd_byte.iter().map(|_| INVALID));
    utf8
}

/// A CR alone ends a line only in a file that has no LF.
fn with_line_feeds(bytes: Vec<u8>) -> Vec<u8> {
    if !bytes.contains(&b'\r') {
        return bytes;
    }
    if !bytes.contains(&b'\n') {
        return bytes.into_iter().map(|byte| if byte == b'\r' { b'\n' } else { byte }).collect();
    }
    let mut result = Vec::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match line.strip_suffix(b"\r\n").or_else(|| line.strip_suffix(b"\r")) {
            Some(content) => result.extend(content.iter().chain(b"\n")),
            None => result.extend(line),
        }
    }
    result
}

fn replace_invalid(bytes: &[u8]) -> (String, Vec<(u32, u8)>) {
    let (mut text, mut undecodable) = (String::new(), Vec::new());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for &byte in chunk.invalid() {
            undecodable.push((text.len() as u32, byte));
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
    (text, undecodable)
}
