//! Checks how the recognised expressions use each other.

use super::recognise::{Expression, Part};
use crate::space::{Cell, Space};
use langc_frontend::Diagnostic;
use langc_shared::depth_first;
use langc_shared::wording::counted;
use std::collections::BTreeMap;

type Expressions = BTreeMap<Cell, Expression>;

pub fn check(space: &Space, all: &Expressions, errors: &mut Vec<Diagnostic>) {
    for expression in all.values() {
        if let Expression::Application { operator, operands } = expression {
            errors.extend(wrong_count(space, all, *operator, operands.len()));
        }
        let values = match expression {
            Expression::Abstraction { body, .. } => std::slice::from_ref(body),
            _ => expression.evaluated_parts(),
        };
        errors.extend(values.iter().filter_map(|&value| operator_as_value(all, value)));
    }
    check_cycles(all, errors);
}

fn wrong_count(
    space: &Space,
    all: &Expressions,
    operator: Part,
    given: usize,
) -> Option<Diagnostic> {
    let (name, taken, is_variadic) = match all.get(&operator.identity)? {
        Expression::Primitive(it) => (it.cookie(), it.operands().len(), it.is_variadic()),
        Expression::Abstraction { params, .. } => {
            (space.text(operator.identity), params.len(), false)
        }
        _ => return None,
    };
    if given == taken || (is_variadic && given > taken) {
        return None;
    }
    let name = match space.cells[operator.identity].name {
        _ if !name.is_empty() => format!("`{name}`"),
        Some(name) => format!("`{name}`"),
        None => "this abstraction".to_owned(),
    };
    let least = if is_variadic { "at least " } else { "" };
    let title = format!("{name} takes {least}{}, but gets {given}", counted(taken, "operand"));
    Some(Diagnostic::error(operator.span, title))
}

fn operator_as_value(all: &Expressions, value: Part) -> Option<Diagnostic> {
    let Expression::Primitive(primitive) = all.get(&value.identity)? else { return None };
    (!primitive.is_function()).then(|| {
        Diagnostic::error(value.span, format!("`{}` can only be an operator", primitive.cookie()))
            .hint("to pass it as a value, wrap it in an abstraction")
    })
}

fn check_cycles(all: &Expressions, errors: &mut Vec<Diagnostic>) {
    let edges = |cell| {
        let parts = all.get(&cell).map_or(&[][..], Expression::evaluated_parts);
        parts.iter().map(|part| (part.span, part.identity))
    };
    depth_first(all.keys().copied(), edges, |_, path| {
        let error = Diagnostic::error(path[path.len() - 1], "this expression contains itself");
        errors.push(error.hint("only an abstraction can be recursive"));
    });
}
