//! A `def` without a value, and the later one that supplies it.

use super::Checker;
use super::definition::{is_function, reverse_name};
use super::statement::Steps;
use crate::tree::*;
use crate::types::Type;
use langc_frontend::Diagnostic;
use langc_frontend::versailles::ast::{self, StatementKind};

pub struct Declaration {
    pub name: ast::Name,
    pub reverse: Option<ast::Name>,
    pub kind: Declared,
}

#[derive(Clone)]
pub enum Declared {
    /// With the call that stands for it, and its stated type.
    Promise(FunctionId, Expr, Type),
    Template(usize),
}

impl Checker<'_> {
    /// Also reports names that the block has defined already.
    pub(super) fn take_declaration(
        &mut self,
        def: &ast::Def,
        steps: &mut Steps,
    ) -> Option<Declared> {
        let position = steps.declarations.iter().position(|it| it.name.text == def.name.text);
        let declaration =
            position.filter(|_| def.value.is_some()).map(|it| steps.declarations.remove(it));
        let declared: Vec<_> =
            declaration.iter().flat_map(|it| [it.name].into_iter().chain(it.reverse)).collect();
        for name in [def.name].into_iter().chain(reverse_name(def)) {
            if let Some(earlier) = steps.members.get(name.text).filter(|member| member.is_def)
                && declared.iter().all(|it| it.text != name.text)
            {
                let error =
                    Diagnostic::error(name.span, format!("`{}` is defined twice", name.text));
                self.report(error.cause(earlier.name.span, "first here"));
            }
        }
        declaration.map(|it| it.kind)
    }

    pub(super) fn require_allowed_after_declaration(
        &mut self,
        statement: &ast::Statement,
        steps: &Steps,
    ) {
        let Some(open) = steps.declarations.first() else { return };
        let supplies =
            |def: &ast::Def| steps.declarations.iter().any(|it| it.name.text == def.name.text);
        match &statement.kind {
            StatementKind::Pass | StatementKind::Type(_) => {}
            StatementKind::Def(def) if def.value.is_none() || is_function(def) || supplies(def) => {
            }
            _ => self.report(
                Diagnostic::error(
                    statement.span,
                    format!("this would run before `{}` has a value", open.name.text),
                )
                .cause(open.name.span, "declared here")
                .hint("only types and functions can stand between a declaration and its value"),
            ),
        }
    }

    pub(super) fn require_supplied(&mut self, steps: &mut Steps) {
        for Declaration { name, .. } in std::mem::take(&mut steps.declarations) {
            let error = Diagnostic::error(
                name.span,
                format!("`{}` is declared, but never given a value", name.text),
            );
            self.report(error.hint("a later `def` in the same block must supply it"));
        }
    }

    /// Gives a declared name its value.
    pub(super) fn supply(&mut self, promise: FunctionId, value: Expr, name: ast::Name) {
        let declared = self.functions[promise].output.clone();
        if !self.unify(&declared, &value.ty) {
            let (ours, theirs) = (self.type_name(&value.ty), self.type_name(&declared));
            let span = self.variables[self.functions[promise].parameter].span;
            let error =
                Diagnostic::error(name.span, format!("`{}` has the type `{ours}` here", name.text));
            self.report(error.cause(span, format!("but is declared as `{theirs}`")));
        }
        self.functions[promise].body = Some(value);
    }
}
