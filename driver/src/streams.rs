//! langc's own reading and writing of descriptors that others have set up.

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::OFlags;
use rustix::io::{Errno, Result, read, write};
use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::OpenOptionsExt;

/// Waits where the descriptor is in non-blocking mode. That mode is shared with other processes,
/// so it is not ours to change.
pub struct Blocking<T>(pub T);

impl<T: AsFd> Blocking<T> {
    fn when_ready(
        &self,
        event: PollFlags,
        mut action: impl FnMut() -> Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match action() {
                Err(Errno::AGAIN) => poll(&mut [PollFd::new(&self.0, event)], None)?,
                outcome => return Ok(outcome?),
            };
        }
    }
}

impl<T: AsFd> Read for Blocking<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::IN, || read(&self.0, &mut *buffer))
    }
}

impl<T: AsFd> Write for Blocking<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::OUT, || write(&self.0, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Options with which a serial port does not become the controlling terminal.
pub fn open_options() -> OpenOptions {
    let mut options = File::options();
    options.custom_flags(OFlags::NOCTTY.bits().cast_signed());
    options
}
