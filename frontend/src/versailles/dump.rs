//! The text of `--emit ast`.

use super::ast::*;
use super::walk::{Child, expression_parts, statement_parts};
use crate::syntax::outline::{Lines, Node, Outline};
use std::rc::Rc;

pub fn dump(file: &Body) -> String {
    Outline::of(&file.statements.iter().map(|it| it as &dyn Node).collect::<Vec<_>>())
}

impl Expr {
    /// Whether the two differ only in layout.
    pub fn is_written_like(&self, other: &Self) -> bool {
        Outline::of(&[self]) == Outline::of(&[other])
    }
}

impl Node for Rc<Statement> {
    fn write(&self, out: &mut Outline) {
        let (head, parts) = statement_parts(self);
        out.list(head, &[&parts]);
    }
}

impl Node for Expr {
    fn write(&self, out: &mut Outline) {
        match &*self.kind {
            ExprKind::Name(name) => out.word(name),
            ExprKind::Wildcard => out.word("_"),
            ExprKind::Number(number) if number.is_integer => out.word(&number.numerator),
            ExprKind::Number(it) => out.word(format_args!("{}/{}", it.numerator, it.denominator)),
            ExprKind::String(text) => out.word(format_args!("{text:?}")),
            _ => {
                let (head, parts) = expression_parts(self);
                out.list(head, &[&parts]);
            }
        }
    }
}

impl Node for Child<'_> {
    fn write(&self, out: &mut Outline) {
        match self {
            Child::Expr(expr) => expr.write(out),
            Child::Body(body) => out.list("do", &[&Lines(&body.statements)]),
            Child::Word(word) => out.word(word),
        }
    }
}
