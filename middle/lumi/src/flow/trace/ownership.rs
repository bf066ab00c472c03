//! Passing a reference on: what may be moved, lent and changed.

use super::Tracer;
use super::one_statement::Role;
use super::paths::{Held, Origin, Path, is_owning};
use super::scopes::Entry;
use crate::flow::events::*;
use crate::tree::{Access, Expr, ExprKind, LocalId, Root};
use langc_frontend::{Diagnostic, Span};

/// A reference that has been evaluated, and is yet to be stored or handed to a callee.
pub struct Passed {
    pub path: Path,
    /// That of its destination.
    pub access: Access,
    /// It goes from `owner` to `strong`.
    pub needs_cell: bool,
    pub held: Option<Held>,
}

impl Tracer<'_, '_> {
    /// Evaluates a `Pass`. A primitive leaves nothing to do.
    pub(super) fn pass(&mut self, expr: &Expr) -> Option<Passed> {
        let (ExprKind::Pass(source), true) = (&expr.kind, self.program.types[expr.ty].is_object())
        else {
            self.value(expr);
            return None;
        };
        let path = self.read_path(source);
        Some(self.pass_path(path, expr.access, source.access))
    }

    pub(super) fn pass_path(&mut self, path: Path, access: Access, from: Access) -> Passed {
        let role = match access {
            Access::Owner | Access::Strong => Role::Moved,
            Access::Temp => Role::Lent,
            _ => Role::Read,
        };
        if role == Role::Lent {
            self.change(&path, "lend");
        } else if role == Role::Moved && self.change(&path, "move") {
            self.forbid_leaving_a_hole(&path);
        }
        self.mention(&path, role);
        let needs_cell =
            access == Access::Strong && from == Access::Owner && path.origin != Origin::Literal;
        Passed { path, access, needs_cell, held: None }
    }

    /// The path of a `Pass` to `user`.
    pub(super) fn passed_path(&mut self, expr: &Expr) -> Path {
        self.pass(expr).map_or_else(|| Path::new(Origin::Literal, expr), |passed| passed.path)
    }

    /// Keeps the reference fresh while the rest of the statement is evaluated. A weak one keeps
    /// its cell, and so needs nothing.
    pub(super) fn keep(&mut self, passed: &mut Passed) {
        if passed.access != Access::Weak {
            passed.held = self.hold(&passed.path);
        }
    }

    /// Leaves a local that has been moved unassigned, unless it can be empty.
    pub(super) fn finish_move(&mut self, passed: &Passed) {
        if passed.access.is_owner()
            && let Some(local) = passed.path.whole_local()
            && self.output_index(local).is_none()
            && let Some(watch) = self.locals[local].watch
        {
            self.emit(Event::Lose(watch, Loss::Moved, passed.path.span));
        }
    }

    /// Records that a place that owns is changed, and says whether its path allows that.
    pub(super) fn change(&mut self, path: &Path, verb: &str) -> bool {
        let step = self.steps(path).find(|step| !is_owning(step.holding.access));
        let access = match (path.origin, step) {
            (Origin::Returned(access), _) => access,
            (_, Some(step)) => step.holding.access,
            (origin, None) => {
                if let Origin::Variable(Root::Global(global)) = origin {
                    self.trace.changes.push((global, path.span));
                }
                return true;
            }
        };
        let (name, word) = (self.describe(path), access.word());
        let mut error = Diagnostic::error(
            path.span,
            format!("cannot {verb} `{name}` through a `{word}` reference"),
        )
        .hint("reach the object through the variable that owns it, or through a `temp`");
        if let (Origin::Variable(_), Some(step)) = (path.origin, step) {
            let step_name = step.name;
            error = error.cause(step.span, format!("`{step_name}` does not own its object"));
            let root = path.root_local().filter(|&local| self.is_parameter(local));
            if root.is_some_and(|local| self.code.locals[local].holding.access == Access::User) {
                error = error.hint(format!("declare `{step_name}` as `temp`, not `user`"));
            }
        }
        self.report(error);
        false
    }

    fn forbid_leaving_a_hole(&mut self, path: &Path) {
        let kind = match path.origin {
            _ if !path.fields.is_empty() => "field",
            Origin::Variable(Root::Global(_)) => "global",
            Origin::Variable(Root::Local(local)) if self.output_index(local).is_some() => "output",
            _ => return,
        };
        let last = self.steps(path).next_back();
        let Some(variable) = last.filter(|variable| !variable.holding.ty.conditional) else {
            return;
        };
        let name = self.describe(path);
        self.report(
            Diagnostic::error(
                path.span,
                format!("cannot move the non-conditional {kind} `{name}`"),
            )
            .label("a move would leave it empty")
            .cause(variable.span, "declared without `?`")
            .hint("add `?` to its type, or swap another object in with `:=:`"),
        );
    }

    /// Lends the root of `source` to a `temp` variable.
    pub(super) fn lend(&mut self, temp: LocalId, source: &Path, span: Span) {
        self.makes_views = true;
        match source.origin {
            Origin::Variable(Root::Local(root)) if root == temp => return,
            Origin::Variable(Root::Local(root)) => {
                self.locals[root].lent = Some((temp, source.span));
                self.scope().lent.push(root);
            }
            Origin::Variable(Root::Global(global)) => {
                let name = self.program.globals[global].variable.name;
                self.report(
                    Diagnostic::error(
                        source.span,
                        format!("cannot lend the global `{name}` to a `temp` variable"),
                    )
                    .label("any call could change it during the loan")
                    .hint(
                        "pass it to a function with a `temp` parameter, or use a `user` variable",
                    ),
                );
            }
            Origin::Literal if !self.program.types[source.ty].is_object() => return,
            Origin::Literal | Origin::Object(..) | Origin::Returned(_) => {}
        }
        self.limit_to_block(temp, span);
    }

    /// Leaves the `temp` unassigned after the current block.
    pub(super) fn limit_to_block(&mut self, temp: LocalId, span: Span) {
        if self.locals[temp].depth < self.depth()
            && let Some(watch) = self.locals[temp].watch
        {
            self.add_entry(Entry::Loan(watch), span);
        }
    }
}
