//! Learns from clang which headers it reads, since they are inputs too.

use super::MemoryFile;
use crate::failure::Failure;
use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::process::Command;

/// A file in memory that each clang inherits, and to which it adds a line for a header.
pub struct HeaderLog(MemoryFile);

impl HeaderLog {
    pub fn new() -> Result<Self, Failure> {
        MemoryFile::new().map(Self)
    }

    pub(super) fn attach(&self, clang: &mut Command) {
        clang.env("CC_PRINT_HEADERS", "1").env("CC_PRINT_HEADERS_FILE", self.0.path());
    }

    pub fn into_paths(self) -> Vec<PathBuf> {
        let log = fs::read(self.0.path()).unwrap_or_default();
        log.split(|&byte| byte == b'\n').map(unescaped).collect()
    }
}

/// Clang writes a path as the inside of a C string.
fn unescaped(line: &[u8]) -> PathBuf {
    let (mut bytes, mut path) = (line.iter().copied(), Vec::new());
    while let Some(byte) = bytes.next() {
        path.extend(match byte {
            b'\\' => bytes.next().map(|escaped| if escaped == b'n' { b'\n' } else { escaped }),
            _ => Some(byte),
        });
    }
    OsString::from_vec(path).into()
}
