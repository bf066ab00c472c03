//! Blocks, and the statements that branch or leave.

use super::checker::{Checker, Fallible, Reported};
use super::conversions::Target;
use super::facts::{Arrival, Changes};
use crate::tree::{Block, Body, ExprKind, LocalId, Statement, StatementKind, Symbol};
use cranelift_entity::EntityRef;
use langc_frontend::lumi::ast::{self, Simple, StatementKind as Syntax};
use langc_frontend::{Diagnostic, Span};

pub fn written(kind: StatementKind, span: Span) -> Statement {
    Statement { kind, span, written: true }
}

pub fn implied(kind: StatementKind, span: Span) -> Statement {
    Statement { kind, span, written: false }
}

impl Checker<'_> {
    pub fn block(&mut self, statements: &[ast::Statement]) -> Block {
        self.scoped(|this| this.statements(statements))
    }

    /// Runs `work` on a path that starts with `changes`, and then goes back to the current facts.
    pub fn branch<T>(
        &mut self,
        changes: &Changes,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Arrival) {
        let (start, was_unreachable) =
            (self.frame.facts.position(), self.frame.facts.is_unreachable);
        self.frame.facts.apply(changes);
        let result = work(self);
        let facts = &mut self.frame.facts;
        let arrival = (!facts.is_unreachable).then(|| facts.changes_since(start));
        facts.undo(start);
        facts.is_unreachable = was_unreachable;
        (result, arrival)
    }

    pub fn merge(&mut self, a: Arrival, b: Arrival) {
        let arrival = self.frame.facts.join_arrivals(a, b);
        self.frame.facts.resume(arrival);
    }

    pub fn statements(&mut self, statements: &[ast::Statement]) -> Block {
        let mut block = Block::with_capacity(statements.len());
        for (index, statement) in statements.iter().enumerate() {
            self.check_reachable(&statements[..index], statement.span);
            match self.statement(statement) {
                Ok(kind) => block.push(written(kind, statement.span)),
                Err(Reported) => self.frame.failures += 1,
            }
            if matches!(statement.kind, Syntax::Return(Some(_))) {
                block.push(implied(StatementKind::Return, statement.span));
            }
        }
        block
    }

    pub fn check_reachable(&mut self, before: &[ast::Statement], span: Span) {
        if let Some(last) = before.last()
            && matches!(last.kind, Syntax::Return(_) | Syntax::Raise { .. })
        {
            let error = Diagnostic::error(span, "this statement is never reached");
            self.report(
                error.cause(last.span, "the block is left here").hint("remove it, or move it up"),
            );
        }
    }

    fn statement(&mut self, statement: &ast::Statement) -> Fallible<StatementKind> {
        let span = statement.span;
        match &statement.kind {
            Syntax::Variable(variable) => self.local_declaration(variable),
            Syntax::Simple(simple) => self.action(simple, span),
            Syntax::If { condition, then, otherwise } => {
                let (condition, outcomes) = self.condition(condition);
                let (then, a) = self.branch(&outcomes.yes, |this| this.block(then));
                let (otherwise, b) = self
                    .branch(&outcomes.no, |this| this.block(otherwise.as_deref().unwrap_or(&[])));
                self.merge(a, b);
                Ok(StatementKind::If { condition: condition?, then, otherwise })
            }
            Syntax::Attempt { first_is_ok, attempt, first, otherwise } => {
                self.attempt(*first_is_ok, attempt, first, otherwise.as_deref(), span)
            }
            Syntax::Try { body, catch } => Ok(self.try_block(body, catch.as_deref(), span)),
            Syntax::Block(body) => Ok(StatementKind::Block(self.block(body))),
            Syntax::Loop { mark, limit, body } => {
                self.plain_loop(*mark, limit.as_ref(), body, span)
            }
            Syntax::LoopInfinite(body) => Ok(self.infinite_loop(body, span)),
            Syntax::Repeat { count, body } => self.repeat_loop(count, body, span),
            Syntax::For { item, over, body } => self.for_loop(*item, over, body, span),
            Syntax::Switch { subject, cases } => self.switch(subject, cases, span),
            Syntax::Fallthrough => {
                self.fail(Diagnostic::error(span, "`fallthrough` cannot stand here").hint(
                    "it is the last statement directly in a `case` that another block follows",
                ))
            }
            Syntax::While(condition) => self.while_statement(condition, span),
            Syntax::Break => self.break_statement(span),
            Syntax::Continue => self.continue_statement(span),
            Syntax::Return(value) => {
                let kind = self.return_statement(value.as_ref(), span);
                self.frame.returns += 1;
                self.frame.facts.is_unreachable = true;
                kind
            }
            Syntax::Raise { mark, text } => self.raise(*mark, text.as_ref(), span),
            Syntax::Assert { mark, condition } => self.assertion(*mark, condition, span),
            Syntax::AssertError { mark, attempt, message } => {
                self.error_assertion(*mark, attempt, message, span)
            }
            Syntax::Error(name) => {
                // It may have been the exit of a loop.
                self.frame.returns += 1;
                if let Some(name) = name.filter(|name| !self.frame.scope.contains_key(&name.text)) {
                    let local = self.hidden_local(self.unresolved_variable(name.text, name.span));
                    self.make_visible(name.text, local);
                }
                Err(Reported)
            }
        }
    }

    /// A call or an assignment.
    pub fn action(&mut self, simple: &Simple, span: Span) -> Fallible<StatementKind> {
        let Simple::Expr(expr) = simple else { return self.simple(simple, span) };
        let value = self.value(expr)?;
        if !matches!(value.expr.kind, ExprKind::Call(_) | ExprKind::Create { .. }) {
            let hint = match value.expr.kind {
                ExprKind::Function(_) => "to call it, add parentheses",
                _ => "a statement is a call or an assignment with `:=`",
            };
            return self.fail(Diagnostic::error(expr.span, "this value is not used").hint(hint));
        }
        Ok(StatementKind::Evaluate(self.finish(value)))
    }

    pub fn simple(&mut self, simple: &Simple, span: Span) -> Fallible<StatementKind> {
        match simple {
            Simple::Expr(expr) => {
                self.value(expr).map(|value| StatementKind::Evaluate(self.finish(value)))
            }
            Simple::Assign { target, value } => self.assignment(target, value),
            Simple::Swap(left, right) => self.swap(left, right, span),
            Simple::Update { target, operator, value } => self.update(target, *operator, value),
        }
    }

    /// `return value` gives the assignment to the result; the `Return` is added after it.
    fn return_statement(
        &mut self,
        value: Option<&ast::Expr>,
        span: Span,
    ) -> Fallible<StatementKind> {
        let function = self.frame.function.map(|id| &self.program.functions[id]);
        let export = function.filter(|own| {
            matches!(own.body, Body::Export { .. }) && own.signature.outputs.len() == 1
        });
        match (
            value,
            export.map(|export| (LocalId::new(export.signature.parameters.len()), export.span)),
        ) {
            (None, None) => Ok(StatementKind::Return),
            (Some(value), Some((result, header))) => {
                let target = self.local(result, span)?.expr;
                let value = self.store(
                    value,
                    Target { declared: Some(header), ..Target::new(target.holding()) },
                )?;
                Ok(StatementKind::Assign { target, value })
            }
            (None, Some((_, header))) => self.fail(
                Diagnostic::error(span, "this `return` needs a value")
                    .cause(header, "the export has a result"),
            ),
            (Some(value), None) => self.fail(
                Diagnostic::error(value.span, "`return` takes no value")
                    .hint("assign the function's output, then `return`"),
            ),
        }
    }

    /// The words of a `switch` are keywords only where they name nothing.
    pub fn check_is_keyword(&mut self, word: &str, span: Span) {
        let name = Symbol::from(word);
        let local = self.frame.scope.get(&name).map(|&local| self.frame.locals[local].span);
        let item = || Some(self.items.get(&(self.frame.context.module, name))?.span);
        if let Some(declared) = local.or_else(item) {
            let error = Diagnostic::error(span, format!("`{word}` is a name here, not a keyword"));
            self.report(error.cause(declared, "it is declared here").hint("rename that"));
        }
    }
}
