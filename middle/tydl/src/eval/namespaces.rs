//! Finds the files of a namespace, and what they offer under a name.

use super::units::DeclarationId;
use super::{Evaluator, Value};
use crate::error::{Outcome, Stop, fail_with_hint};
use langc_frontend::tydl::mapped_name;
use langc_frontend::{Diagnostic, FileId, Span};
use ustr::Ustr;

/// What a namespace has under a name.
pub struct Offer {
    value: Value,
    declaration: Option<DeclarationId>,
}

impl Evaluator<'_> {
    /// Loads the Tydl file that is the module for a name.
    pub(super) fn module(&mut self, name: Ustr, span: Span) -> Outcome<Option<FileId>> {
        let file = self.loader.find_peer(&mapped_name(&name), span).map_err(Stop::Error)?;
        Ok(file.inspect(|&file| self.load(file)))
    }

    pub(super) fn listed_files_of(&mut self, namespace: Ustr) -> Vec<FileId> {
        let mut files = self.listed.clone();
        files.iter().for_each(|&file| self.load(file));
        files.retain(|file| self.units[file].namespace == namespace);
        files
    }

    pub(super) fn namespace_exists(&mut self, name: Ustr, span: Span) -> Outcome<bool> {
        if self.builtins.namespace(name).is_some() {
            return Ok(true);
        }
        if !self.namespaces.contains_key(&name) {
            let mut files = self.listed_files_of(name);
            match self.module(name, span)? {
                Some(file) if files.contains(&file) => {}
                Some(file) if self.units[&file].namespace == name => files.insert(0, file),
                Some(file) if self.units[&file].is_incomplete => return Err(Stop::Reported),
                Some(file) => {
                    let title = format!(
                        "`{}` does not declare the namespace `{name}`",
                        self.file_name(file)
                    );
                    return fail_with_hint(
                        span,
                        title,
                        format!("add `file namespace: {name}` to it"),
                    );
                }
                None => {}
            }
            self.namespaces.insert(name, files);
        }
        Ok(!self.namespaces[&name].is_empty())
    }

    pub(super) fn require_namespace(&mut self, name: Ustr, span: Span) -> Outcome<()> {
        if self.namespace_exists(name, span)? {
            return Ok(());
        }
        let hint = format!(
            "it is sought in `{}.td`, beside this file and in the `-I` folders",
            mapped_name(&name).replace('-', "_")
        );
        fail_with_hint(span, format!("there is no namespace `{name}`"), hint)
    }

    pub(super) fn offers_of_files(
        &mut self,
        files: &[FileId],
        name: Ustr,
        span: Span,
    ) -> Outcome<Vec<Offer>> {
        let mut offers = Vec::new();
        for &file in files {
            if let Some(id) = self.declared_or_spliced(file, name) {
                offers.push(Offer { value: self.value_of(id, span)?, declaration: Some(id) });
            }
        }
        Ok(offers)
    }

    pub(super) fn offers_of_namespace(
        &mut self,
        namespace: Ustr,
        name: Ustr,
        span: Span,
    ) -> Outcome<Vec<Offer>> {
        if let Some(members) = self.builtins.namespace(namespace) {
            return Ok(Vec::from_iter(
                members.get(&name).map(|it| Offer { value: it.clone(), declaration: None }),
            ));
        }
        let files = self.namespaces.get(&namespace).cloned().unwrap_or_default();
        self.offers_of_files(&files, name, span)
    }

    /// The one thing that all the offers are.
    pub(super) fn choose(
        &self,
        mut offers: Vec<Offer>,
        name: Ustr,
        span: Span,
    ) -> Outcome<Option<Value>> {
        let Some(last) = offers.pop() else { return Ok(None) };
        let is_same = |offer: &&Offer| {
            (offer.declaration.is_some() && offer.declaration == last.declaration)
                || offer.value.is_identical(&last.value)
        };
        let Some(other) = offers.iter().find(|offer| !is_same(offer)) else {
            return Ok(Some(last.value));
        };
        let mut error = Diagnostic::error(span, format!("`{name}` is ambiguous"));
        for id in [other.declaration, last.declaration].into_iter().flatten() {
            error = error.cause(self.declarations[id].span, "it could be this");
        }
        Err(error.hint(format!("choose one with `import {name} from: NAMESPACE`")).into())
    }

    pub(super) fn member_of_namespace(
        &mut self,
        namespace: Ustr,
        name: Ustr,
        span: Span,
    ) -> Outcome<Option<Value>> {
        let offers = self.offers_of_namespace(namespace, name, span)?;
        if offers.is_empty() && self.is_incomplete(namespace) {
            return Err(Stop::Reported);
        }
        self.choose(offers, name, span)
    }

    pub(super) fn is_incomplete(&self, namespace: Ustr) -> bool {
        self.namespaces
            .get(&namespace)
            .is_some_and(|files| files.iter().any(|it| self.units[it].is_incomplete))
    }
}
