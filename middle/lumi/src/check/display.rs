//! Puts types and signatures into words, and suggests names.

use super::checker::{Checker, Fallible};
use crate::tree::{Holding, IntName, Signature, Speller, Symbol, Type, TypeKind};
use langc_frontend::Diagnostic;
use langc_ssa::Interval;

/// "7" or "0..9"
pub fn show_range(range: Interval) -> String {
    range.as_single().map_or_else(|| range.to_string(), |value| value.to_string())
}

impl Checker<'_> {
    fn speller(&self) -> Speller<'_> {
        Speller { program: &self.program, module: Some(self.frame.context.module) }
    }

    pub fn show(&self, ty: Type) -> String {
        self.speller().show(ty, &[])
    }

    pub fn show_holding(&self, holding: Holding) -> String {
        format!("{} {}", holding.access.word(), self.show(holding.ty))
    }

    /// "`(copy Uint8)->(var Bool)`", and whether it may raise.
    pub fn show_signature(&self, signature: &Signature) -> String {
        let raises = if signature.raises { ", and is declared with `!`" } else { "" };
        format!("`{}`{raises}", self.speller().show_signature(signature))
    }

    pub fn describe_range(&self, range: Interval) -> String {
        format!("this is {}", show_range(range))
    }

    /// "this is `T`", for the label of a value that has the wrong type.
    pub fn describe(&self, ty: Type) -> String {
        match *self.kind(ty) {
            TypeKind::Nothing => "this call has no output".into(),
            TypeKind::Empty => "this is the empty reference".into(),
            TypeKind::Int(range, IntName::Int) if range.as_single().is_some() => {
                "this is an integer".into()
            }
            _ => format!("this is `{}`", self.show(ty)),
        }
    }

    pub fn names_of_module(&self, module: Symbol) -> Vec<&'static str> {
        let keys = self.items.keys().filter(|key| key.0 == module);
        keys.map(|key| key.1.as_str()).collect()
    }

    /// Adds a hint if another module has an item called `name`.
    pub fn with_other_module(&self, error: Diagnostic, name: Symbol) -> Diagnostic {
        let mut modules = self.program.files.iter().map(|&(_, module)| module);
        match modules.find(|&module| self.items.contains_key(&(module, name))) {
            Some(module) => error.hint(format!("did you mean `{module}.{name}`?")),
            None => error,
        }
    }

    /// Reports `error` about the unknown `name`, with the most similar candidate as its hint.
    pub fn fail_unknown<T>(
        &mut self,
        error: Diagnostic,
        name: Symbol,
        candidates: impl FnOnce(&Self) -> Vec<&'static str>,
    ) -> Fallible<T> {
        let is_capital = |text: &str| text.starts_with(|c: char| c.is_ascii_uppercase());
        let alike =
            || candidates(self).into_iter().filter(|it| is_capital(it) == is_capital(&name));
        self.fail(self.suggestions.add_to(error, &name, alike))
    }
}
