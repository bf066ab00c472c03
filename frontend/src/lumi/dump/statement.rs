//! Statements as text.

use crate::Span;
use crate::lumi::ast::{Case, Catch, Simple, Statement, StatementKind};
use crate::syntax::outline::{Lines, Node, Outline, Tagged};

impl Node for Statement {
    fn write(&self, out: &mut Outline) {
        let marked = |mark: &Option<Span>| mark.map(|_| "!");
        match &self.kind {
            StatementKind::Variable(variable) => variable.write(out),
            StatementKind::Simple(simple) => simple.write(out),
            StatementKind::If { condition, then, otherwise } => {
                out.list("if", &[condition, &Lines(then), &Otherwise(otherwise.as_deref())]);
            }
            StatementKind::Attempt { first_is_ok, attempt, first, otherwise } => {
                let head = if *first_is_ok { "if-ok" } else { "if-error" };
                out.list(head, &[attempt, &Lines(first), &Otherwise(otherwise.as_deref())]);
            }
            StatementKind::Try { body, catch } => {
                out.list("try", &[&Lines(body), &Lines(catch.as_slice())])
            }
            StatementKind::Block(body) => out.list("block", &[&Lines(body)]),
            StatementKind::Loop { mark, limit, body } => {
                out.list("loop", &[&marked(mark), limit, &Lines(body)])
            }
            StatementKind::LoopInfinite(body) => out.list("loop-infinite", &[&Lines(body)]),
            StatementKind::Repeat { count, body } => out.list("repeat", &[count, &Lines(body)]),
            StatementKind::For { item, over, body } => {
                out.list(
                    "for",
                    &[&item.map_or("_", |item| item.text.as_str()), over, &Lines(body)],
                );
            }
            StatementKind::Switch { subject, cases } => {
                out.list("switch", &[subject, &Lines(cases)])
            }
            StatementKind::Fallthrough => out.list("fallthrough", &[]),
            StatementKind::While(condition) => out.list("while", &[condition]),
            StatementKind::Break => out.list("break", &[]),
            StatementKind::Continue => out.list("continue", &[]),
            StatementKind::Return(value) => out.list("return", &[value]),
            StatementKind::Raise { mark, text } => out.list("raise", &[&marked(mark), text]),
            StatementKind::Assert { mark, condition } => {
                out.list("assert", &[&marked(mark), condition])
            }
            StatementKind::AssertError { mark, attempt, message } => {
                let message = message.as_deref().map(super::expression::Text);
                out.list("assert-error", &[&marked(mark), attempt, &message]);
            }
            StatementKind::Error(name) => out.list("error", &[name]),
        }
    }
}

struct Otherwise<'a>(Option<&'a [Statement]>);

impl Node for Otherwise<'_> {
    fn write(&self, out: &mut Outline) {
        Lines(self.0.map(|block| Tagged("else", Lines(block))).as_slice()).write(out);
    }
}

impl Node for Catch {
    fn write(&self, out: &mut Outline) {
        out.list("catch", &[&self.message, &Lines(&self.body)]);
    }
}

impl Node for Case {
    fn write(&self, out: &mut Outline) {
        let head = if self.values.is_empty() { "default" } else { "case" };
        out.list(head, &[&self.values, &Lines(&self.body)]);
    }
}

impl Node for Simple {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Expr(expression) => expression.write(out),
            Self::Assign { target, value } => out.list(":=", &[target, value]),
            Self::Swap(left, right) => out.list(":=:", &[left, right]),
            Self::Update { target, operator, value } => {
                out.list(super::expression::spelling(*operator, "="), &[target, value]);
            }
        }
    }
}
