//! `langc fmt`: rewrites Lumi files in the strict form.

use crate::failure::Failure;
use crate::inputs::{FileKind, Language};
use crate::languages::mistaken_language;
use crate::loader::{read_source, read_within_limit};
use crate::options::Format;
use crate::output::{self, Destination};
use crate::render;
use crate::streams::Blocking;
use langc_frontend::lumi::{self, FormatError};
use langc_frontend::{SourceFile, SourceMap};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{fs, io};

const STDIN: &str = "<stdin>";
const ERRORS_SHOWN: usize = 50;

/// Goes on after a file that fails.
pub fn run(options: &Format) -> Result<(), Failure> {
    let mut outcome = Ok(());
    for path in &options.files {
        match format_file(path, options.check) {
            Ok(()) => {}
            Err(bug @ Failure::Internal(_)) => return Err(bug),
            Err(failure) => {
                failure.print();
                outcome = Err(Failure::Source);
            }
        }
    }
    outcome
}

fn format_file(path: &Path, only_check: bool) -> Result<(), Failure> {
    let is_stdin = path.as_os_str() == "-";
    let (name, original) = if is_stdin {
        (Path::new(STDIN), read_within_limit(Blocking(io::stdin()), 0))
    } else {
        refuse_other_input(path, only_check)?;
        (path, read_source(path))
    };
    let original = original.map_err(Failure::cannot("read", name))?;
    let formatted = formatted(name, original.clone())?;
    if is_stdin && !only_check {
        Destination::Stdout.write(&formatted)
    } else if formatted == original {
        Ok(())
    } else if only_check {
        Destination::Stdout.write(&[name.as_os_str().as_bytes(), b"\n"].concat())?;
        Err(Failure::Source)
    } else {
        output::rewrite(path, &formatted).map_err(Failure::cannot("write", path))
    }
}

/// A module may have any extension, so only those that name something else are refused.
fn refuse_other_input(path: &Path, only_check: bool) -> Result<(), Failure> {
    let metadata = fs::metadata(path).map_err(Failure::cannot("read", path))?;
    let problem = if metadata.is_dir() {
        "is a folder; name the files in it"
    } else if FileKind::of(path).is_some_and(|kind| kind != FileKind::Source(Language::Lumi)) {
        "is not a Lumi file, and `langc fmt` formats only those"
    } else if !metadata.is_file() && !only_check {
        "is not a regular file; `langc fmt -` formats stdin to stdout"
    } else {
        return Ok(());
    };
    Err(Failure::Build(format!("`{}` {problem}", path.display())))
}

fn formatted(name: &Path, bytes: Vec<u8>) -> Result<Vec<u8>, Failure> {
    let mut sources = SourceMap::new();
    let file = sources.push(SourceFile::decode(name.display().to_string(), bytes));
    lumi::format(file, &sources[file]).map_err(|error| match error {
        FormatError::Syntax(errors) => {
            let mistaken = mistaken_language(file, &sources[file]);
            let mistaken = mistaken.map(|error| vec![error.hint("`langc fmt` formats only Lumi")]);
            render::show(&mistaken.unwrap_or(errors), &sources, ERRORS_SHOWN);
            Failure::Source
        }
        FormatError::Unfaithful => Failure::Internal(format!(
            "formatting would change the meaning of `{}`, so it was left as it is",
            name.display()
        )),
    })
}
