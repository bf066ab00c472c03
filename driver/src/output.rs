//! Writes the result whole or not at all, and never over an input.

use crate::failure::Failure;
use crate::loader::{Files, Inode};
use crate::options::{Emit, Options};
use rustix::fs::{Access, AtFlags, CWD, OFlags, access, linkat, open};
use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

pub enum Destination {
    Stdout,
    File { path: PathBuf, mode: u32 },
}

impl Destination {
    /// Call it once all modules are read: a module that was found by name is an input too, and
    /// so are the C `headers`.
    pub fn new(options: &Options, files: &Files, headers: &[PathBuf]) -> Result<Self, Failure> {
        let path = options.output.clone().unwrap_or_else(|| {
            let (prefix, suffix) = options.emit.affixes();
            let name = [prefix.as_ref(), options.first_stem(), suffix.as_ref()];
            Path::new(".").join(OsString::from_iter(name))
        });
        let is_shown = options.emit.shows_space() || options.emit == Emit::Header;
        if path.as_os_str() == "-" || (options.output.is_none() && is_shown) {
            return Ok(Self::Stdout);
        }
        let is_input = |file| {
            let mut others = named_inputs(options).chain(headers.iter().cloned());
            files.has_read(file) || others.any(|input| Inode::of(&input).is_ok_and(|it| it == file))
        };
        if Inode::of(&path).is_ok_and(is_input) {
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
                write_file(path, *mode, bytes).map_err(Failure::cannot("write", path))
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

/// The files of the command line, with all that its `-l` options can mean.
fn named_inputs(options: &Options) -> impl Iterator<Item = PathBuf> {
    let names = options.libraries.iter().flat_map(|library| match library.strip_prefix(':') {
        Some(name) => vec![name.to_owned()],
        None => vec![format!("lib{library}.so"), format!("lib{library}.a")],
    });
    let libraries =
        names.flat_map(|name| options.library_folders.iter().map(move |it| it.join(&name)));
    options.files.iter().chain(&options.board.linker_script).cloned().chain(libraries)
}

/// Gives a source file new content. It keeps its permissions and, if that is allowed, its owner.
/// Unlike an output it cannot be made again, so at each moment the disk holds it, old or new.
pub fn rewrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path)?;
    if old.permissions().readonly() {
        return Err(io::Error::other("the file is read-only"));
    }
    // A rename asks only for the right to change the folder.
    access(path, Access::WRITE_OK)?;
    write_then_rename(&fs::canonicalize(path)?, 0o600, |file| {
        file.write_all(bytes)?;
        let _ = fchown(&file, None, Some(old.gid()));
        let _ = fchown(&file, Some(old.uid()), None);
        file.set_permissions(old.permissions())?;
        file.sync_all()
    })
}

fn write_file(path: &Path, mode: u32, bytes: &[u8]) -> io::Result<()> {
    // A device such as /dev/null must not be replaced by a file.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    write_then_name(&path, mode, bytes)
        .or_else(|_| write_then_rename(&path, mode, |file| file.write_all(bytes)))
}

/// The file has no name until it is whole, so not even a kill leaves a part of it behind. Some file
/// systems cannot do this.
fn write_then_name(path: &Path, mode: u32, bytes: &[u8]) -> io::Result<()> {
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let mut file = File::from(open(path.parent().unwrap_or(path), flags, mode.into())?);
    file.write_all(bytes)?;
    // If the old file has to stay, linking fails.
    let _ = fs::remove_file(path);
    let unnamed = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, unnamed, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

fn write_then_rename(
    path: &Path,
    mode: u32,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let mut file = tempfile::Builder::new().prefix(".langc").make_in(
        path.parent().unwrap_or(path),
        |path| {
            // Opened here so that an error does not name the temporary file.
            OpenOptions::new().write(true).create_new(true).mode(mode).open(path)
        },
    )?;
    fill(file.as_file_mut())?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
