//! `--interpret`: runs the program on the SSA interpreter at each stage, and ends as it does.

use crate::failure::Failure;
use crate::options::Options;
use crate::output::Destination;
use crate::render;
use crate::streams::Blocking;
use langc_interpreter::{Ending, Entry, Host, Verdict};
use std::cell::OnceCell;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::{env, fs, iter, process};

pub struct Surroundings {
    arguments: Vec<Vec<u8>>,
    /// It is read only if the program asks, since it may never end.
    input: OnceCell<Vec<u8>>,
}

impl Surroundings {
    pub fn new(options: &Options) -> Self {
        let arguments =
            iter::once(options.first_stem()).chain(options.arguments.iter().map(|it| &**it));
        Self {
            arguments: arguments.map(|it| it.as_bytes().to_vec()).collect(),
            input: OnceCell::new(),
        }
    }
}

impl Host for Surroundings {
    fn arguments(&self) -> &[Vec<u8>] {
        &self.arguments
    }

    fn standard_input(&self) -> &[u8] {
        self.input.get_or_init(|| {
            let mut bytes = Vec::new();
            // Input that cannot be read ends there.
            _ = Blocking(io::stdin()).read_to_end(&mut bytes);
            bytes
        })
    }

    fn variable(&self, name: &[u8]) -> Option<Vec<u8>> {
        env::var_os(OsStr::from_bytes(name)).map(OsStringExt::into_vec)
    }

    fn file(&self, path: &[u8]) -> Entry {
        let name_start = path.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
        let folder = Path::new(".").join(OsStr::from_bytes(&path[..name_start]));
        let can_create = name_start < path.len() && folder.is_dir();
        let path = OsStr::from_bytes(path);
        match fs::metadata(path) {
            Ok(found) if found.is_file() => fs::read(path).map_or(Entry::Inaccessible, Entry::File),
            Ok(_) => Entry::Special,
            Err(error) if error.kind() == io::ErrorKind::NotFound && can_create => Entry::Vacant,
            Err(_) => Entry::Inaccessible,
        }
    }
}

pub fn lacks(what: &str) -> Failure {
    Failure::Usage(format!("cannot interpret the program: it needs {what}"))
}

/// Returns only if the program was not seen to be sound.
pub fn conclude(verdict: Verdict) -> Result<(), Failure> {
    let run = match verdict {
        Verdict::Sound(run) => run,
        Verdict::Broken { stages, what } => {
            let message = match &stages[..] {
                [_, passes @ ..] if let Some(last) = passes.last() => {
                    let all = passes.join(",");
                    format!("after the pass `{last}`, the program {what}\n  with `--passes {all}`")
                }
                _ => format!("after lowering, the program {what}"),
            };
            return Err(Failure::Internal(message));
        }
        Verdict::Unsupported { what } => return Err(lacks(&what)),
    };
    Destination::Stdout.write(&run.stdout)?;
    render::program_errors(&run.stderr);
    if let Ending::Exit(status) = run.ending {
        process::exit(status);
    }
    render::program_errors(b"Error: stack overflow\n");
    process::exit(1)
}
