//! `--run`: langc becomes the program, which so gets its terminal, signals and exit status.

use crate::failure::Failure;
use crate::options::Options;
use crate::render::{self, Kind};
use crate::toolchain::{self, MemoryFile};
use std::fs::File;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Stdio};

/// Returns only if the program could not be started, or if it is the decoder of `dump`, whose
/// errors have to become JSON.
pub fn replace_process(options: &Options, executable: &[u8]) -> Result<(), Failure> {
    let name = Path::new(options.first_stem());
    let file = MemoryFile::holding(executable)?;
    let mut command = toolchain::runner(&options.board, &file.path())?;
    if let Some(data) = options.dump.as_ref().map(|dump| &dump.data).filter(|&data| data != "-") {
        command.stdin(open_data(data).map_err(Failure::cannot("read", data))?);
    }
    command.arg0(name).args(&options.arguments);
    if options.dump.is_some() && render::writes_json() {
        let output = command.stdout(Stdio::inherit()).stderr(Stdio::piped()).spawn();
        let output = output.and_then(Child::wait_with_output);
        let output = output.map_err(Failure::cannot("run", name))?;
        render::tool_messages(Kind::Data, &String::from_utf8_lossy(&output.stderr));
        return if output.status.success() { Ok(()) } else { Err(Failure::Source) };
    }
    Err(Failure::cannot("run", name)(command.exec()))
}

fn open_data(path: &Path) -> io::Result<File> {
    if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) }
}
