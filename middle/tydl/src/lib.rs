//! Tydl: evaluates descriptions of bit-exact layouts, and makes accessors for them.
//!
//! `eval` takes files to entities, `layout` takes the types among those to shapes, and `offer`
//! lists the functions and constants of a file. `plan` writes one function as a small program in
//! no particular language, which `lower` turns into SSA, and `c` into C.

mod c;
mod error;
mod eval;
mod formula;
mod layout;
mod lower;
mod offer;
mod plan;
mod report;
mod shape;

pub use c::header;
pub use lower::{define, dump_program};
pub use offer::Description;
pub use plan::Plan;
pub use report::layout_report;

use langc_frontend::{Diagnostic, FileId, Loader};

/// Checks `root` and every file that it leads to, and describes those, `root` first, unless one
/// has an error.
pub fn check(root: FileId, loader: &mut dyn Loader) -> Result<Vec<Description>, Vec<Diagnostic>> {
    let listed = loader.listed_peers(root);
    let mut evaluator = eval::Evaluator::new(loader, listed);
    let mut descriptions = Vec::new();
    for (file, declarations) in evaluator.check(root) {
        descriptions.push(Description::new(&mut evaluator, file, &declarations));
    }
    langc_shared::outcome(descriptions, evaluator.into_diagnostics())
}
