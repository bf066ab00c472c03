//! The parts of each node, for those who treat all nodes alike.

use super::ast::*;
use ustr::Ustr;

pub(super) enum Child<'a> {
    Expr(&'a Expr),
    Body(&'a Body),
    /// A name or a keyword that tells nodes of one kind apart.
    Word(&'a str),
}

/// What a node is called, and its parts in the order of the source.
pub(super) type Parts<'a> = (&'a str, Vec<Child<'a>>);

fn parts_of_tuple(parts: &[Part]) -> Vec<Child<'_>> {
    let names = parts.iter().map(|part| part.name.map(|name| Child::Word(name.text.as_str())));
    names
        .zip(parts)
        .flat_map(|(name, part)| name.into_iter().chain([Child::Expr(&part.value)]))
        .collect()
}

fn parts_of_case(case: &Case) -> [Child<'_>; 3] {
    let arrow = case.arrow.map_or("=>", Arrow::symbol);
    [Child::Expr(&case.pattern), Child::Word(arrow), Child::Expr(&case.body)]
}

pub(super) fn expression_parts(expr: &Expr) -> Parts<'_> {
    use Child::Expr as E;
    match &*expr.kind {
        ExprKind::Name(name) => ("name", vec![Child::Word(name)]),
        ExprKind::Marked(name) => ("?", vec![Child::Word(name)]),
        ExprKind::Wildcard | ExprKind::Number(_) | ExprKind::String(_) => ("_", Vec::new()),
        ExprKind::Text(pieces) => ("text", pieces.iter().map(E).collect()),
        ExprKind::Tuple(parts) => ("tuple", parts_of_tuple(parts)),
        ExprKind::List(elements) => {
            let parts = elements.iter().flat_map(|element| {
                element.is_splice.then_some(Child::Word("*")).into_iter().chain([E(&element.value)])
            });
            ("list", parts.collect())
        }
        ExprKind::Count(from, to) => ("..", vec![E(from), E(to)]),
        ExprKind::Negate(operand) => ("-", vec![E(operand)]),
        ExprKind::Not(operand) => ("!", vec![E(operand)]),
        ExprKind::Reverse(operand) => ("~", vec![E(operand)]),
        ExprKind::Binary(operator, left, right) => (operator.symbol(), vec![E(left), E(right)]),
        ExprKind::When(value, condition) => ("when", vec![E(value), E(condition)]),
        ExprKind::If { then, condition, otherwise } => {
            ("choose", vec![E(then), E(condition), E(otherwise)])
        }
        ExprKind::Typed(value, ty) => (":", vec![E(value), E(ty)]),
        ExprKind::Call(callee, argument) => ("call", vec![E(callee), E(argument)]),
        ExprKind::Member(owner, name) => (".", vec![E(owner), Child::Word(&name.text)]),
        ExprKind::Apply(value, cases) => ("apply", vec![E(value), E(cases)]),
        ExprKind::Lambda(case) => ("lambda", parts_of_case(case).into()),
        ExprKind::Cases(cases) => ("cases", cases.iter().flat_map(parts_of_case).collect()),
        ExprKind::Block(body) => ("block", vec![Child::Body(body)]),
        ExprKind::TupleType(parts) => ("tuple-type", parts_of_tuple(parts)),
        ExprKind::LongTupleType(body) => ("tuple-type", vec![Child::Body(body)]),
        ExprKind::FunctionType(input, arrow, output) => (arrow.symbol(), vec![E(input), E(output)]),
        ExprKind::DependentType(input, output) => ("-->", vec![E(input), E(output)]),
    }
}

pub(super) fn statement_parts(statement: &Statement) -> Parts<'_> {
    use Child::{Body as B, Expr as E, Word};
    match &statement.kind {
        StatementKind::Pass => ("pass", Vec::new()),
        StatementKind::Let(pattern, value) => ("let", vec![E(pattern), E(value)]),
        StatementKind::Require(condition) => ("let", vec![E(condition)]),
        StatementKind::Return(value) => ("return", vec![E(value)]),
        StatementKind::Yield(value) => ("yield", vec![E(value)]),
        StatementKind::Forget(memo) => ("forget", parts_of_memo(memo)),
        StatementKind::Remember(memo) => ("remember", parts_of_memo(memo)),
        StatementKind::Def(def) => ("def", parts_of_def(def)),
        StatementKind::Type(def) => ("type", parts_of_type(def)),
        StatementKind::If(it) => {
            let assertion = it.assertion.as_ref().map(E);
            let parts =
                [Some(E(&it.condition)), Some(B(&it.then)), assertion, Some(B(&it.otherwise))];
            ("if", parts.into_iter().flatten().collect())
        }
        StatementKind::For { pattern, list, body } => ("for", vec![E(pattern), E(list), B(body)]),
        StatementKind::Loop(it) => {
            let rest = [B(&it.first), E(&it.exit), B(&it.second)];
            ("loop", it.entry.iter().map(E).chain(rest).collect())
        }
        StatementKind::Module(name, body) => {
            ("module", [Word(&name.text)].into_iter().chain(body.iter().map(B)).collect())
        }
    }
}

fn parts_of_memo(memo: &Memo) -> Vec<Child<'_>> {
    let word = if memo.is_default { "default" } else { "=" };
    vec![Child::Word(&memo.name.text), Child::Word(word), Child::Expr(&memo.value)]
}

fn parts_of_def(def: &Def) -> Vec<Child<'_>> {
    let names = [&def.name].into_iter().chain(&def.implicit);
    let mut parts: Vec<_> = names.map(|name| Child::Word(&name.text)).collect();
    parts.extend(def.groups.iter().map(Child::Expr));
    if let Some(janus) = &def.janus {
        parts.extend([Child::Expr(&janus.parameters), Child::Word(janus.arrow.symbol())]);
        parts.extend(janus.reverse.iter().map(|name| Child::Word(&name.text)));
    }
    for (word, part) in [(":", &def.result), ("=", &def.value)] {
        parts.extend(part.iter().flat_map(|part| [Child::Word(word), Child::Expr(part)]));
    }
    parts
}

fn parts_of_type(def: &TypeDef) -> Vec<Child<'_>> {
    let mut parts = vec![Child::Word(&def.name.text)];
    parts.extend(def.groups.iter().map(Child::Expr).chain([Child::Word("=")]));
    match &def.value {
        TypeValue::Alias(ty) => parts.push(Child::Expr(ty)),
        TypeValue::Algebraic(variants) => {
            for (name, payload) in variants {
                parts.extend([Child::Word("variant"), Child::Word(&name.text)]);
                parts.extend(payload.iter().map(Child::Expr));
            }
        }
    }
    parts
}

/// Calls `found` with each variable that the statements mention, and with whether it has a `?`
/// or is forgotten there.
pub fn names_in(body: &Body, found: &mut dyn FnMut(Ustr, bool)) {
    for statement in &body.statements {
        if let StatementKind::Forget(memo) = &statement.kind {
            found(memo.name.text, true);
        }
        names_in_parts(statement_parts(statement), found);
    }
}

/// As [`names_in`].
pub fn names_in_expression(expr: &Expr, found: &mut dyn FnMut(Ustr, bool)) {
    match *expr.kind {
        ExprKind::Name(name) => found(name, false),
        ExprKind::Marked(name) => found(name, true),
        _ => names_in_parts(expression_parts(expr), found),
    }
}

fn names_in_parts((_, children): Parts, found: &mut dyn FnMut(Ustr, bool)) {
    for child in children {
        match child {
            Child::Expr(expr) => names_in_expression(expr, found),
            Child::Body(body) => names_in(body, found),
            Child::Word(_) => {}
        }
    }
}
