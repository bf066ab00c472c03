//! Writes the syntax tree as nested lists.

use super::ast::*;
use super::quoted;
use crate::syntax::outline::{Lines, Node, Outline, Tagged};

pub fn dump(statements: &[Statement]) -> String {
    Outline::of(&statements.iter().map(|it| it as &dyn Node).collect::<Vec<_>>())
}

impl Node for Word {
    fn write(&self, out: &mut Outline) {
        out.word(self.text);
    }
}

impl Node for Statement {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Scroll { name, text } => out.list("scroll", &[name, &Content::String(*text)]),
            Self::Cells(cells) => {
                cells.iter().for_each(|(name, content)| out.list("cell", &[name, content]));
            }
            Self::Clone { name, original } => out.list("clone", &[name, original]),
            Self::Rank { dimension, items } => out.list("rank", &[dimension, items]),
            Self::Cursor { cell, target } => out.list("cursor", &[cell, target]),
            Self::Def(Def { name, params, body, .. }) => {
                out.list("def", &[name, &Tagged("params", params), &Lines(body)]);
            }
        }
    }
}

impl Node for Content {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::String(word) => out.word(quoted(&word.text)),
            Self::Span { scroll, start, length, .. } => out.list("span", &[scroll, start, length]),
        }
    }
}

impl Node for Item {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Named(name) => name.write(out),
            Self::Clone(_, name) => out.list("new-clone", &[name]),
            Self::New(_, content) => content.write(out),
        }
    }
}

impl Node for Binder {
    fn write(&self, out: &mut Outline) {
        match self.ty {
            Some(ty) => out.list(ty.text, &[&self.name]),
            None => self.name.write(out),
        }
    }
}

impl Node for (Binder, Expr) {
    fn write(&self, out: &mut Outline) {
        out.list("bind", &[&self.0, &self.1]);
    }
}

impl Node for Expr {
    fn write(&self, out: &mut Outline) {
        match &self.kind {
            ExprKind::Constant(text) => out.word(quoted(text)),
            ExprKind::Cell(name) => out.list("at", &[name]),
            ExprKind::Name(name) => name.write(out),
            ExprKind::Fn { name, params, body } => {
                out.list("fn", &[name, &Tagged("params", params), &Lines(body)]);
            }
            ExprKind::Do(body) => out.list("do", &[&Lines(body)]),
            ExprKind::Let { bindings, body } => out.list("let", &[&Lines(bindings), &Lines(body)]),
            ExprKind::Apply { operator, operands } => out.list("apply", &[operator, operands]),
        }
    }
}
