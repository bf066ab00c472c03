//! The files of a program: its roots, what lies beside them, what they need, and the prelude.

use crate::offer::{Offer, offers};
use langc_frontend::topaz::ast::{File, Role, Word};
use langc_frontend::{Diagnostic, FileId, Loader, Span, topaz};
use langc_ssa::interface::Interface;
use std::collections::VecDeque;

const EXTENSION: &str = ".topaz";
const PRELUDE: &str = "topaz-prelude";
const PRELUDE_ACTIONS: &str = "topaz-actions.topaz";

pub struct Source {
    pub id: FileId,
    pub syntax: File,
    pub is_prelude: bool,
}

#[derive(Default)]
pub struct Sources {
    pub(crate) files: Vec<Source>,
    /// What each module offers to Lumi, in the order of its interface.
    pub(crate) offers: Vec<(FileId, Vec<Offer>)>,
    pub(crate) has_errors: bool,
}

impl Sources {
    pub fn add_root(
        &mut self,
        root: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let mut errors = Vec::new();
        let start = Span::start_of(root);
        if self.files.is_empty() {
            let prelude = find(Word { text: PRELUDE.into(), span: start }, loader, &mut errors);
            self.load(prelude, true, loader, &mut errors);
        }
        let defines_actions = |name: &str| Role::of(name) != Role::Sections;
        let mut files = vec![root];
        for found in [
            loader.peers_beside(start, "", &defines_actions),
            loader.peers_beside(start, "types", &|name| name.ends_with(EXTENSION)),
        ] {
            files.extend(found.map_err(|error| errors.push(*error)).unwrap_or_default());
        }
        self.load(files, false, loader, &mut errors);
        self.has_errors |= !errors.is_empty();
        diagnostics.extend(errors);
    }

    /// What a root offers to Lumi. Nothing if a file has an error.
    pub fn offer(&mut self, root: FileId) -> Option<Interface> {
        let (interface, offered) = offers(&self.files, root);
        self.offers.push((root, offered));
        (!self.has_errors).then_some(interface)
    }

    fn load(
        &mut self,
        files: impl IntoIterator<Item = FileId>,
        is_prelude: bool,
        loader: &mut dyn Loader,
        errors: &mut Vec<Diagnostic>,
    ) {
        let mut waiting = VecDeque::from_iter(files);
        while let Some(id) = waiting.pop_front() {
            if self.files.iter().all(|file| file.id != id) {
                let source = &loader.sources()[id];
                let role = if is_prelude && source.name().ends_with(PRELUDE_ACTIONS) {
                    Role::Actions
                } else {
                    Role::of(source.name())
                };
                let (syntax, faults) = topaz::parse(id, source, role);
                errors.extend(faults);
                waiting
                    .extend(syntax.needs.iter().filter_map(|&module| find(module, loader, errors)));
                self.files.push(Source { id, syntax, is_prelude });
            }
        }
    }
}

fn find(module: Word, loader: &mut dyn Loader, errors: &mut Vec<Diagnostic>) -> Option<FileId> {
    match loader.find_peer(&module.text, module.span) {
        Ok(Some(file)) => return Some(file),
        Ok(None) => {
            let hint =
                format!("put `{}{EXTENSION}` beside this file or in a `-I` folder", module.text);
            errors.push(
                Diagnostic::error(module.span, format!("there is no T-- module `{}`", module.text))
                    .hint(hint),
            );
        }
        Err(error) => errors.push(*error),
    }
    None
}
