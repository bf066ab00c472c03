//! Formats a text, and formats the result again.

use crate::files::Files;
use langc_frontend::lumi::{self, FormatError};

pub fn format(bytes: &[u8]) {
    let Some(formatted) = format_once(bytes) else { return };
    assert!(format_once(&formatted).as_ref() == Some(&formatted), "a second run changes the text");
    let is_utf16 = matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    assert!(is_utf16 || undecodable(bytes).eq(undecodable(&formatted)), "bytes were lost");
}

/// The formatter itself compares the trees and the comments of its input and its output.
fn format_once(bytes: &[u8]) -> Option<Vec<u8>> {
    let files = Files::new("src", bytes);
    match lumi::format(files.main, files.main_source()) {
        Ok(formatted) => return Some(formatted),
        Err(FormatError::Syntax(errors)) => files.expect_error(&errors),
        Err(FormatError::Unfaithful) => panic!("formatting changes the program or a comment"),
    }
    None
}

fn undecodable(bytes: &[u8]) -> impl Iterator<Item = &u8> {
    bytes.utf8_chunks().flat_map(|chunk| chunk.invalid())
}
