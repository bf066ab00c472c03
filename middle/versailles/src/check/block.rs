//! Block expressions, and the lists that they yield.

use super::statement::Steps;
use super::{Checker, Expected};
use crate::tree::*;
use crate::types::Type;
use cranelift_entity::EntityRef;
use langc_frontend::versailles::ast::{self, StatementKind};
use langc_frontend::{Diagnostic, Span};

/// The `yield`s of one block.
pub struct Collector {
    item: Option<Expected>,
    yielded: Vec<(Type, Span)>,
}

/// The first statement of this kind, also in branches and loops.
pub fn find_statement(body: &ast::Body, is_wanted: fn(&StatementKind) -> bool) -> Option<Span> {
    body.statements.iter().find_map(|statement| {
        let inner = match &statement.kind {
            kind if is_wanted(kind) => return Some(statement.span),
            StatementKind::If(branch) => vec![&branch.then, &branch.otherwise],
            StatementKind::For { body, .. } => vec![body],
            StatementKind::Loop(repetition) => vec![&repetition.first, &repetition.second],
            _ => Vec::new(),
        };
        inner.into_iter().find_map(|body| find_statement(body, is_wanted))
    })
}

impl Checker<'_> {
    pub(super) fn block(&mut self, body: &ast::Body, expected: Option<&Expected>) -> Expr {
        let (frame, first_own, first_ended) =
            (self.context.frame, self.variables.len(), self.ended.len());
        let mut ending = std::mem::take(&mut self.ending);
        let value = self.within(
            |context| context.enter_local(frame),
            |checker| checker.block_value(body, expected),
        );
        // Outer variables that the block has ended stay so.
        let ended = self.ended.drain(first_ended..).chain(self.ending.drain(..));
        ending.extend(ended.filter(|(variable, _)| variable.index() < first_own));
        self.ending = ending;
        value
    }

    fn block_value(&mut self, body: &ast::Body, expected: Option<&Expected>) -> Expr {
        let mut steps = Steps::default();
        let first_yield = find_statement(body, |kind| matches!(kind, StatementKind::Yield(_)));
        let value = match (body.statements.split_last(), first_yield) {
            (Some((last, others)), _) if let StatementKind::Return(value) = &last.kind => {
                if let Some(first_yield) = first_yield {
                    let error = Diagnostic::error(
                        last.span,
                        "a block cannot have both `yield` and `return`",
                    );
                    return self.fail(error.cause(first_yield, "this makes the block a list"));
                }
                self.statements(others, &mut steps);
                self.require_supplied(&mut steps);
                self.fitted(value, expected)
            }
            (_, Some(_)) => return self.collect(body, expected),
            (_, None) => {
                steps.makes_tuple = true;
                self.statements(&body.statements, &mut steps);
                self.require_supplied(&mut steps);
                self.long_tuple(&steps, body.span)
            }
        };
        // Even without statements it stays a block, which is no linear position.
        let ty = value.ty.clone();
        Expr::new(ExprKind::Block(steps.forward, value), ty, body.span)
    }

    fn collect(&mut self, body: &ast::Body, expected: Option<&Expected>) -> Expr {
        let (mut steps, item) = (Steps::default(), expected.and_then(|it| self.expected_item(it)));
        self.collectors.push(Collector { item, yielded: Vec::new() });
        self.statements(&body.statements, &mut steps);
        self.require_supplied(&mut steps);
        let Collector { item, yielded } = self.collectors.pop().expect("it was pushed above");
        let item = item.map_or_else(
            || self.common_type(yielded.iter().map(|(ty, span)| (ty, *span))),
            |it| it.ty,
        );
        self.require_run_time(&item, body.span);
        let mappings = yielded.iter().map(|(ty, span)| {
            self.mapping(ty, *span, |checker, value| checker.convert(value, &item))
        });
        Expr::new(ExprKind::Collect(steps.forward, mappings.collect()), Type::list(item), body.span)
    }

    pub(super) fn yield_statement(&mut self, value: &ast::Expr, span: Span, steps: &mut Steps) {
        if self.context.is_reversible {
            let error = Diagnostic::error(span, "a janus cannot `yield`");
            return self.report(
                error.hint("build the list in a linear variable, as in `let xs = [*xs, x]`"),
            );
        }
        let collector = self.collectors.last().filter(|_| !self.context.prints);
        let value = self.fitted(value, collector.and_then(|it| it.item.clone()).as_ref());
        self.end_scopes();
        steps.forward.push(match self.collectors.last_mut().filter(|_| !self.context.prints) {
            Some(collector) => {
                collector.yielded.push((value.ty.clone(), value.span));
                Statement::Yield(value, collector.yielded.len() - 1)
            }
            None => self.print(value),
        });
    }
}
