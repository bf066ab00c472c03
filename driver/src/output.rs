//! Writes the result whole or not at all, and never over an input.

use crate::failure::Failure;
use crate::loader::{Files, Inode};
use crate::options::{Emit, Options};
use std::ffi::OsString;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

pub enum Destination {
    Stdout,
    File { path: PathBuf, mode: u32 },
}

impl Destination {
    /// Call it once all modules are read: a file that was found by name is an input too.
    pub fn new(options: &Options, files: &Files) -> Result<Self, Failure> {
        let path = options.output.clone().unwrap_or_else(|| {
            let (prefix, suffix) = options.emit.affixes();
            let name = [prefix.as_ref(), options.first_stem(), suffix.as_ref()];
            Path::new(".").join(OsString::from_iter(name))
        });
        let is_shown = options.emit.shows_space() || options.emit == Emit::Header;
        if path.as_os_str() == "-" || (options.output.is_none() && is_shown) {
            return Ok(Self::Stdout);
        }
        let is_listed =
            |file| options.files.iter().any(|input| Inode::of(input).is_ok_and(|it| it == file));
        if Inode::of(&path).is_ok_and(|file| files.has_read(file) || is_listed(file)) {
            let message = format!(
                "the output `{}` is also an input; choose another with `-o`",
                path.display()
            );
            return Err(Failure::Usage(message));
        }
        if path.is_dir() {
            let message =
                format!("the output `{}` is a folder; name a file with `-o`", path.display());
            return Err(Failure::Usage(message));
        }
        Ok(Self::File { path, mode: if options.emit == Emit::Exe { 0o777 } else { 0o666 } })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        match self {
            Self::File { path, mode } => {
                replace(path, *mode, bytes).map_err(Failure::cannot("write", path))
            }
            Self::Stdout => match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
            {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                    Err(Failure::Build(format!("cannot write to stdout: {error}")))
                }
                _ => Ok(()),
            },
        }
    }
}

fn replace(path: &Path, mode: u32, bytes: &[u8]) -> io::Result<()> {
    // Renaming would put a file in the place of a device such as /dev/null.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let mut file = tempfile::Builder::new().prefix(".langc").make_in(
        path.parent().unwrap_or(&path),
        |path| {
            // Opened here so that an error does not name the temporary file.
            OpenOptions::new().write(true).create_new(true).mode(mode).open(path)
        },
    )?;
    file.as_file_mut().write_all(bytes)?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
