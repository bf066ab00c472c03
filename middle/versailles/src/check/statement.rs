//! Simple statements, each with its reverse where it stands in a janus.

use super::declaration::Declaration;
use super::janus::{WeakStep, building_steps, matching_steps};
use super::scope::{Binding, Namespace};
use super::{Checker, Expected, Level, plain_value};
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::versailles::ast::{self, Arrow, ExprKind as Syntax, Operator, StatementKind};
use langc_frontend::{Diagnostic, Span};
use std::rc::Rc;

/// What the statements of one body have come to so far.
#[derive(Default)]
pub struct Steps {
    pub forward: Vec<Statement>,
    /// In a janus: the reverse of each statement, in the order of the source.
    pub backward: Vec<Statement>,
    /// In a janus: the `def`s, which the reverse runs first.
    pub definitions: Vec<Statement>,
    pub weak: Vec<WeakStep>,
    pub members: Namespace,
    pub declarations: Vec<Declaration>,
    /// The `def`s here become the components of a tuple.
    pub makes_tuple: bool,
}

impl Steps {
    /// The whole reverse, with `start` before all that is linear.
    pub fn backward_after(&self, start: Vec<Statement>) -> Vec<Statement> {
        self.definitions
            .iter()
            .cloned()
            .chain(start)
            .chain(self.backward.iter().rev().cloned())
            .collect()
    }

    /// For a statement that is its own reverse.
    pub fn both_ways(&mut self, statement: Statement) {
        self.backward.push(statement.clone());
        self.forward.push(statement);
    }
}

impl Checker<'_> {
    pub(super) fn statements(&mut self, statements: &[Rc<ast::Statement>], steps: &mut Steps) {
        for statement in statements {
            self.require_allowed_after_declaration(statement, steps);
            self.statement(statement, steps);
        }
    }

    pub(super) fn statement(&mut self, statement: &ast::Statement, steps: &mut Steps) {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Pass => {}
            StatementKind::Let(pattern, value) => self.let_statement(pattern, value, steps),
            StatementKind::Require(condition) => {
                let condition = self.condition(condition).0;
                self.end_scopes();
                steps.both_ways(Statement::Require(condition, ASSERTION_FAILED));
            }
            StatementKind::Return(_) => {
                let error = Diagnostic::error(
                    span,
                    "`return` can only be the last statement of a block expression or of the file",
                );
                self.report(
                    error.hint("bind the result to a variable in each branch, and return that"),
                );
            }
            StatementKind::Yield(value) => self.yield_statement(value, span, steps),
            StatementKind::Forget(memo) => self.forget(memo, span, steps),
            StatementKind::Remember(memo) => self.remember(memo, span, steps),
            StatementKind::Def(def) => self.def(def, steps),
            StatementKind::Type(def) => self.type_def(def, steps),
            StatementKind::If(branch) => self.if_statement(branch, span, steps),
            StatementKind::For { pattern, list, body } => {
                self.for_statement(pattern, list, body, span, steps)
            }
            StatementKind::Loop(repetition) => self.loop_statement(repetition, span, steps),
            StatementKind::Module(name, body) => self.module_statement(*name, body.as_ref(), steps),
        }
    }

    /// Adds `let pattern = source`, where both are patterns of a janus, and its reverse.
    fn exchange(&self, pattern: Pattern, source: Pattern, steps: &mut Steps) {
        building_steps(&source, &mut steps.weak);
        matching_steps(&pattern, &mut steps.weak);
        steps.forward.push(Statement::Let(pattern.clone(), self.build(&source)));
        steps.backward.push(Statement::Let(source, self.build(&pattern)));
    }

    /// Binds `target` to the converted value of `source`. The reverse goes back.
    pub(super) fn hand_over(&mut self, source: Expr, target: VarId, steps: &mut Steps) {
        let ty = self.variables[target].ty.clone();
        let errors = self.diagnostics.len();
        let value = self.convert(source.clone(), &ty);
        match source.kind {
            ExprKind::Variable(variable)
                if self.context.is_reversible && self.diagnostics.len() == errors =>
            {
                let source = self.retype(self.binder(variable), &ty);
                self.exchange(self.binder(target), source, steps);
            }
            _ => steps.forward.push(self.assign(target, value)),
        }
    }

    fn let_statement(&mut self, pattern: &ast::Expr, value: &ast::Expr, steps: &mut Steps) {
        let expected = self.expected_by(pattern);
        if self.context.is_reversible {
            let source = self.linear(value, expected.as_ref());
            let pattern = self.let_pattern(pattern, &source.ty);
            return self.exchange(pattern, source, steps);
        }
        let value = self.fitted(value, expected.as_ref());
        self.end_scopes();
        if let (Syntax::Name(name) | Syntax::Marked(name), Some(_)) =
            (&*untyped(pattern).kind, value.as_type())
        {
            return self.bind(*name, plain_value(value));
        }
        steps.forward.push(Statement::Let(self.let_pattern(pattern, &value.ty), value));
    }

    /// The type in `let p: T`, which guides the value. Integers are left to the pattern.
    fn expected_by(&mut self, pattern: &ast::Expr) -> Option<Expected> {
        let Syntax::Typed(_, stated) = &*pattern.kind else { return None };
        let ty = self.in_new_frame(|checker| checker.stated_type(stated)).erased();
        (!self.is_integer(&ty)).then(|| Expected { ty: self.widened(&ty), is_explicit: true })
    }

    fn let_pattern(&mut self, pattern: &ast::Expr, ty: &Type) -> Pattern {
        let bare = untyped(pattern);
        let Syntax::Name(name) = *bare.kind else { return self.whole_pattern(pattern, ty) };
        let Some(earlier) =
            self.context.scope.get(name).cloned().filter(|it| !matches!(it, Binding::Variant(..)))
        else {
            return self.whole_pattern(pattern, ty);
        };
        let mut error = Diagnostic::error(
            bare.span,
            format!("`{name}` is already in scope, so this would only compare"),
        );
        if let Binding::Variable(variable) = earlier {
            error = error.cause(self.variables[variable].span, "bound here");
        }
        self.report(error.hint(format!(
            "write `let ?{name} = ...` to hide it, or `let {name} = ?{name} ...` to update it"
        )));
        Pattern::new(PatternKind::Wildcard, ty.clone(), pattern.span)
    }

    fn remember(&mut self, memo: &ast::Memo, span: Span, steps: &mut Steps) {
        let value = self.infer(&memo.value);
        self.end_scopes();
        let variable = self.bind_pattern_variable(memo.name, &value.ty);
        steps.forward.push(self.assign(variable, value.clone()));
        if memo.is_default {
            steps.weak.push(WeakStep::simple(Arrow::SemiInverse, span));
        } else if self.context.is_reversible {
            steps.backward.push(self.require_equal(self.read(variable, span), value, span));
        }
    }

    fn forget(&mut self, memo: &ast::Memo, span: Span, steps: &mut Steps) {
        let (name, is_reversible) = (memo.name, self.context.is_reversible);
        let forgotten = self.last_read(name.text, name.span);
        let ExprKind::Variable(variable) = forgotten.kind else { return };
        self.ending.pop();
        if is_reversible && !self.is_linear(variable) {
            self.report(Diagnostic::error(
                name.span,
                format!("`{}` is not linear, so it cannot be forgotten", name.text),
            ));
        }
        let expected = Expected { ty: self.widened(&forgotten.ty), is_explicit: true };
        let value =
            self.fitted(&memo.value, Some(&expected).filter(|_| is_reversible || memo.is_default));
        if let Some(&(_, read)) = self.reads(&value).iter().find(|(it, _)| *it == variable) {
            let error = Diagnostic::error(
                read,
                format!("`{}` cannot be recomputed from itself", name.text),
            );
            self.report(
                error.hint("the reverse evaluates this when the variable does not exist yet"),
            );
        }
        self.end_scope(variable, name.span);
        self.end_scopes();
        steps.backward.push(self.assign(variable, value.clone()));
        if memo.is_default {
            steps.weak.push(WeakStep::simple(Arrow::CosemiInverse, span));
        } else {
            steps.forward.push(self.require_equal(forgotten, value, span));
        }
    }

    pub(super) fn require_equal(&mut self, left: Expr, right: Expr, span: Span) -> Statement {
        Statement::Require(self.binary(Operator::Equal, left, right, span), ASSERTION_FAILED)
    }

    /// The statements of a program's file.
    pub(super) fn program_statements(&mut self, file: &ast::Body) -> Vec<Statement> {
        let mut steps = Steps::default();
        (self.context.level, self.context.prints) = (Level::File, true);
        for (index, statement) in file.statements.iter().enumerate() {
            self.require_allowed_after_declaration(statement, &steps);
            match &statement.kind {
                StatementKind::Return(value) if index + 1 == file.statements.len() => {
                    self.yield_statement(value, statement.span, &mut steps);
                }
                _ => self.statement(statement, &mut steps),
            }
        }
        self.require_supplied(&mut steps);
        steps.forward
    }

    pub(super) fn print(&mut self, value: Expr) -> Statement {
        let (span, is_raw) = (value.span, *self.kind(&value.ty) == Kind::Raw);
        let bytes = if is_raw || *self.kind(&value.ty) == Kind::String {
            value
        } else {
            self.text(vec![value], span)
        };
        let unit = Type::unit();
        let print =
            ExprKind::Primitive(Primitive::Print, vec![bytes, Expr::boolean(!is_raw, span)]);
        Statement::Let(
            Pattern::new(PatternKind::Wildcard, unit.clone(), span),
            Expr::new(print, unit, span),
        )
    }
}

pub fn untyped(pattern: &ast::Expr) -> &ast::Expr {
    if let Syntax::Typed(inner, _) = &*pattern.kind { inner } else { pattern }
}
