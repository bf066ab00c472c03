//! Files without a name, of which nothing is left however langc ends.

use crate::failure::Failure;
use rustix::fs::{MemfdFlags, memfd_create};
use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;

/// A program that starts while this exists inherits it, and can open it by its path.
pub struct MemoryFile(File);

impl MemoryFile {
    pub fn new() -> Result<Self, Failure> {
        let file = memfd_create("langc", MemfdFlags::empty()).map_err(|error| failed(error.into()));
        Ok(Self(file?.into()))
    }

    pub fn holding(bytes: &[u8]) -> Result<Self, Failure> {
        let file = Self::new()?;
        file.append(bytes)?;
        Ok(file)
    }

    pub fn append(&self, bytes: &[u8]) -> Result<(), Failure> {
        (&self.0).write_all(bytes).map_err(failed)
    }

    pub fn path(&self) -> String {
        format!("/proc/self/fd/{}", self.0.as_raw_fd())
    }
}

fn failed(error: std::io::Error) -> Failure {
    Failure::Build(format!("cannot keep a file in memory: {error}"))
}
