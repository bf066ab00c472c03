//! Places that need a constant, and the variables that an expression depends on.

use crate::tree::*;
use crate::types::Kind;
use crate::visit::{Event, Visitor};
use langc_frontend::versailles::ast;
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::Checker;

impl Checker<'_> {
    /// The variables that `expr` reads, also in the closures that it makes.
    pub(super) fn reads(&self, expr: &Expr) -> Vec<(VarId, Span)> {
        let (mut reads, mut seen, mut pending) =
            (Vec::new(), FxHashSet::default(), vec![expr.clone()]);
        while let Some(next) = pending.pop() {
            let mut note = |event: Event| match event {
                Event::Read(variable) => reads.push((variable, next.span)),
                Event::Expr(part) => match part.kind {
                    ExprKind::Variable(variable) => reads.push((variable, part.span)),
                    ExprKind::Closure(id) if self.functions[id].role != Role::Definition => {
                        let both = [id].into_iter().chain(self.functions[id].reverse);
                        let new = both.filter(|&it| seen.insert(it));
                        pending.extend(new.filter_map(|it| self.functions[it].body.clone()));
                    }
                    _ => {}
                },
                Event::Bind(_) => {}
            };
            Visitor(&mut note).expr(&next);
        }
        reads
    }

    /// Reports that `value` has to be constant. A parameter in it may then become static.
    pub(super) fn demand_constant(&mut self, value: &Expr, span: Span, what: &str) {
        if matches!(*self.kind(&value.ty), Kind::Error) {
            return;
        }
        let (mut pending, mut seen) = (self.reads(value), FxHashSet::default());
        while let Some((variable, _)) = pending.pop() {
            self.wanted_constant.push(self.variables[variable].span);
            let source = self.state.defined_values.get(&variable).filter(|_| seen.insert(variable));
            pending.extend(source.into_iter().flat_map(|source| self.reads(source)));
        }
        let hint = "a constant is built from literals, types, operators, `def`s of constants, and the parameters of a top-level `def`";
        self.report(Diagnostic::error(span, format!("{what} must be constant")).hint(hint));
    }

    pub(super) fn constant_condition(&mut self, condition: &Expr, what: &str) -> Option<bool> {
        if let Some(&Constant::Boolean(holds)) = condition.as_constant() {
            return Some(holds);
        }
        self.demand_constant(condition, condition.span, what);
        None
    }

    /// Also gives its value, if that is constant and depends on a static parameter.
    pub(super) fn condition(&mut self, condition: &ast::Expr) -> (Expr, Option<bool>) {
        let before = self.static_mentions;
        let condition = self.check(condition, &Kind::Boolean.into());
        let decided = match condition.as_constant() {
            Some(&Constant::Boolean(holds)) if self.static_mentions > before => Some(holds),
            _ => None,
        };
        (condition, decided)
    }
}
