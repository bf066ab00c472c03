//! What the checker needs from its surroundings.

use langc_frontend::{Diagnostic, FileId, Loader};
use langc_ssa::interface::Interface;

pub trait Host: Loader {
    /// The name of the file's module, if the file is in another language.
    fn foreign_module_name(&self, file: FileId) -> Option<String>;

    /// Has a file in another language checked, once. Gives nothing if it has errors.
    fn interface(&mut self, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Option<Interface>;
}
