//! Writes the result whole or not at all, and never over an input.

use crate::failure::Failure;
use crate::loader::{Files, Inode};
use crate::options::{Emit, Options};
use crate::streams::{Blocking, open_options};
use rustix::fs::{Access, AtFlags, CWD, OFlags, PROC_SUPER_MAGIC, access, linkat, open, statfs};
use rustix::io::Errno;
use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;
const EXECUTE_BITS: u32 = 0o111;

pub enum Destination {
    Stdout,
    File { path: PathBuf, mode: u32 },
}

impl Destination {
    /// Call it once all modules are read: a module that was found by name is an input too, and
    /// so are the C `headers`.
    pub fn new(options: &Options, files: &Files, headers: &[PathBuf]) -> Result<Self, Failure> {
        let default = || Path::new(".").join(options.default_output_name());
        let path = options.output.clone().unwrap_or_else(default);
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
        Ok(Self::File {
            path,
            mode: if matches!(options.emit, Emit::Exe | Emit::Shared) { 0o777 } else { 0o666 },
        })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        match self {
            Self::File { path, mode } => {
                write_file(path, *mode, bytes).map_err(Failure::cannot("write", path))
            }
            Self::Stdout => write_stream(io::stdout(), bytes)
                .map_err(|error| Failure::Build(format!("cannot write to stdout: {error}"))),
        }
    }
}

/// A reader may stop early, as `head` does.
fn write_stream(stream: impl AsFd, bytes: &[u8]) -> io::Result<()> {
    match Blocking(stream).write_all(bytes) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

/// The files of the command line, with all that its `-l` options can mean.
pub fn named_inputs(options: &Options) -> impl Iterator<Item = PathBuf> {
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
    let fill = |file: &mut File| {
        file.write_all(bytes)?;
        let _ = fchown(&file, None, Some(old.gid()));
        let _ = fchown(&file, Some(old.uid()), None);
        file.set_permissions(old.permissions())?;
        file.sync_all()
    };
    let path = fs::canonicalize(path)?;
    unnamed_beside(&path, 0o600, fill)
        .and_then(|file| temporary_beside(&path, |name| give_name(&file, name)))
        .and_then(|temporary| Ok(temporary.persist(&path)?))
        .or_else(|_| write_then_rename(&path, 0o600, fill))
}

fn write_file(path: &Path, mode: u32, bytes: &[u8]) -> io::Result<()> {
    let path = follow_links(path)?;
    // Neither a device such as /dev/null, nor a file that is open already, may be replaced.
    if path.is_symlink() || fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file()) {
        return write_in_place(&path, mode, bytes);
    }
    let fill = |file: &mut File| file.write_all(bytes);
    let replace = |file| {
        // If the old file has to stay, the next step fails.
        let _ = fs::remove_file(&path);
        give_name(&file, &path)
    };
    unnamed_beside(&path, mode, fill)
        .and_then(replace)
        .or_else(|_| write_then_rename(&path, mode, fill))
}

/// The file that the path leads to, which need not exist. It stops at a link of /proc, which
/// stands for an open file whatever its text says.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (Ok(target), Some(folder)) = (fs::read_link(&path), path.parent()) else {
            return Ok(path);
        };
        if statfs(folder)?.f_type == PROC_SUPER_MAGIC {
            return Ok(path);
        }
        path = folder.join(target);
    }
    Err(Errno::LOOP.into())
}

fn write_in_place(path: &Path, mode: u32, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().and_then(|folder| fs::canonicalize(folder).ok());
    let is_own = folder.is_some() && folder == fs::canonicalize("/proc/self/fd").ok();
    // Opening these again would lose their position, and fail for a socket.
    match path.file_name().and_then(|name| name.to_str()).filter(|_| is_own) {
        Some("1") => write_stream(io::stdout(), bytes)?,
        Some("2") => write_stream(io::stderr(), bytes)?,
        _ => open_options().write(true).truncate(true).open(path)?.write_all(bytes)?,
    }
    let metadata = fs::metadata(path)?;
    if metadata.is_file() && mode & EXECUTE_BITS != 0 {
        // Whoever may read it may run it. The file need not be ours to change.
        let executable = metadata.mode() | (metadata.mode() >> 2 & EXECUTE_BITS);
        _ = fs::set_permissions(path, Permissions::from_mode(executable));
    }
    Ok(())
}

/// While a file has no name, not even a kill leaves a part of it behind.
fn unnamed_beside(
    path: &Path,
    mode: u32,
    fill: impl Fn(&mut File) -> io::Result<()>,
) -> io::Result<File> {
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let mut file = File::from(open(path.parent().unwrap_or(path), flags, mode.into())?);
    fill(&mut file)?;
    Ok(file)
}

fn give_name(file: &File, path: &Path) -> io::Result<()> {
    let unnamed = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, unnamed, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// For file systems that have no files without a name.
fn write_then_rename(
    path: &Path,
    mode: u32,
    fill: impl Fn(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let create =
        |path: &Path| OpenOptions::new().write(true).create_new(true).mode(mode).open(path);
    let mut file = temporary_beside(path, create)?;
    fill(file.as_file_mut())?;
    Ok(file.into_temp_path().persist(path)?)
}

/// The caller makes the file, so that an error does not mention its temporary name.
fn temporary_beside<T>(
    path: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".langc").make_in(path.parent().unwrap_or(path), make)
}
