//! `--run`: langc becomes the program, which so gets its terminal, signals and exit status.

use crate::failure::Failure;
use crate::options::Options;
use crate::render::{self, Kind};
use crate::streams::open_options;
use crate::toolchain::{self, MemoryFile};
use std::convert::Infallible;
use std::fs::File;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{self, Command, Output, Stdio};

/// Returns only if the program could not be started.
pub fn replace_process(options: &Options, executable: &[u8]) -> Result<(), Failure> {
    let name = Path::new(options.first_stem());
    let file = MemoryFile::holding(executable)?;
    let mut command = toolchain::runner(&options.board, &file.path())?;
    if let Some(data) = options.dump.as_ref().map(|dump| &dump.data).filter(|&data| data != "-") {
        command.stdin(open_data(data).map_err(Failure::cannot("read", data))?);
    }
    command.arg0(name).args(&options.arguments);
    let Err(error) = match options.dump.is_some() && render::writes_json() {
        true => relay_errors(command),
        false => Err(command.exec()),
    };
    Err(Failure::cannot("run", name)(error))
}

/// Stays beside the decoder of `dump` to turn its errors into JSON, and then ends as it did.
fn relay_errors(mut decoder: Command) -> io::Result<Infallible> {
    let Output { status, stderr, .. } =
        decoder.stderr(Stdio::piped()).spawn()?.wait_with_output()?;
    render::tool_messages(Kind::Data, &String::from_utf8_lossy(&stderr));
    process::exit(status.signal().map_or(status.code().unwrap_or(1), |signal| 128 + signal))
}

fn open_data(path: &Path) -> io::Result<File> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    open_options().read(true).open(path)
}
