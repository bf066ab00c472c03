//! The stages that take Lumi source to SSA.

use crate::failure::Failure;
use crate::options::Emit;
use crate::session::Session;
use langc_frontend::{FileId, Loader, lumi};
use langc_lumi::Goal;
use langc_lumi::tree::Program;

/// The text of `--emit ast`.
pub fn syntax_trees(session: &Session, roots: &[FileId]) -> Result<String, Failure> {
    let mut text = String::new();
    let mut diagnostics = Vec::new();
    for &file in roots {
        let (tree, errors) = lumi::parse(file, &session.files.sources()[file]);
        text += &lumi::dump(&tree);
        diagnostics.extend(errors);
    }
    session.show(&diagnostics)?;
    Ok(text)
}

pub fn check(session: &mut Session, roots: &[FileId]) -> Result<&'static Program, Failure> {
    let goal = goal(session);
    let (program, diagnostics) = langc_lumi::check(roots, &mut session.files, &goal);
    session.clock.lap("parse and check");
    session.show(&diagnostics)?;
    // Freeing a large tree node by node would only delay the exit.
    Ok(Box::leak(Box::new(program.ok_or(Failure::Source)?)))
}

fn goal(session: &Session) -> Goal {
    let options = &session.options;
    match &options.test {
        Some(module) => Goal::Tests(module.replace('_', "-")),
        None if options.check => Goal::Check,
        None if options.emit == Emit::Exe => Goal::Executable,
        None => Goal::Object,
    }
}
