//! Resolves names and checks types, turning syntax into the checked tree.

use crate::tree::Program;
use langc_frontend::{Diagnostic, FileId, Loader};

/// What the program is checked for, which decides what it must contain.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Goal {
    Check,
    Object,
    Executable,
    /// The tests, with the module that they must cover.
    Tests(String),
}

/// Parses and checks `roots` and the modules that they name. Gives the program only if there is
/// no error. The diagnostics are sorted by place.
pub fn check(
    _roots: &[FileId],
    _loader: &mut dyn Loader,
    _goal: &Goal,
) -> (Option<Program>, Vec<Diagnostic>) {
    (None, vec![Diagnostic::unplaced("Lumi programs cannot be checked yet")])
}
