//! The syntax tree as text: a line for each item of the file and of each block.

use super::ast::{Brackets, Expr, ExprKind, Item, Key, Number};
use crate::syntax::outline::{Lines, Node, Outline};

pub fn dump(items: &[Item]) -> String {
    Outline::of(&items.iter().map(|item| item as &dyn Node).collect::<Vec<_>>())
}

fn spelled(name: &str) -> String {
    let is_plain = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_plain { name.into() } else { format!("'{name}'") }
}

fn digits(number: &Number) -> String {
    match number.exponent {
        0 => number.digits.to_string(),
        exponent => format!("{}e{exponent}", number.digits),
    }
}

impl Node for Item {
    fn write(&self, out: &mut Outline) {
        match &self.key {
            Some(Key::Name(name)) => out.list(spelled(name) + ":", &[&self.value]),
            Some(Key::Number(number)) => out.list(digits(number) + ":", &[&self.value]),
            None => self.value.write(out),
        }
    }
}

impl Node for Expr {
    fn write(&self, out: &mut Outline) {
        match &self.kind {
            ExprKind::Name(name) => out.word(spelled(name)),
            ExprKind::Number(number) => out.word(digits(number)),
            ExprKind::String(bytes) => out.word(format_args!("\"{}\"", bytes.escape_ascii())),
            ExprKind::Bool(truth) => out.word(truth),
            ExprKind::Parenthesized(inner) => inner.write(out),
            ExprKind::List(Brackets::Group, items) => out.list("group", &[items]),
            ExprKind::List(Brackets::Square, items) => out.list("list", &[items]),
            ExprKind::List(Brackets::Block, items) => out.list("block", &[&Lines(items)]),
            ExprKind::Unary(op, operand) => out.list(op.symbol(), &[operand]),
            ExprKind::Binary(op, left, right) => out.list(op.symbol(), &[left, right]),
            ExprKind::Member(owner, name) => out.list(".", &[owner, &spelled(name).as_str()]),
            ExprKind::Index(list, index) => out.list("index", &[list, index]),
            ExprKind::Call(call) => out.list("call", &[&call.callee, &call.first, &call.rest]),
        }
    }
}
