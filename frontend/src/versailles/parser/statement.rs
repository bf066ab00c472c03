//! Statements, and the recovery from an error in one.

use super::expression::{block, expression, item, paren};
use super::types::{is_type_name, type_expression};
use super::{Input, Parsed, after, exactly, explain, is, janus_arrow, name, separated};
use crate::Diagnostic;
use crate::syntax::{SyntaxError, fail};
use crate::versailles::ast::*;
use crate::versailles::lexer::Kind;
use nom::Parser;
use nom::sequence::preceded;
use std::rc::Rc;

const KEYWORDS: &[&str] = &[
    "pass", "let", "return", "yield", "forget", "remember", "def", "type", "if", "for", "from",
    "do", "until", "module",
];

pub fn starts_statement(input: Input) -> bool {
    input.kind() == Kind::Word && KEYWORDS.contains(&input.text())
}

fn ends_body(input: Input) -> bool {
    input.kind() == Kind::End || is(input, "}")
}

/// Stops at a `}` or at the end of the file.
pub fn statements(mut input: Input) -> (Input, Vec<Rc<Statement>>) {
    let mut statements = Vec::new();
    while !ends_body(input) {
        if is(input, ";") {
            input = input.skip(1);
            continue;
        }
        // The chains of one statement add nothing to the depth of the next.
        let ended = input.nested_by(0, statement).and_then(|(rest, statement)| {
            if ends_body(rest) || is(rest, ";") {
                Ok((rest, statement))
            } else {
                rest.expected("`;`")
            }
        });
        match ended {
            Ok((rest, statement)) => {
                statements.push(statement);
                input = rest;
            }
            Err(failure) => {
                let is_last = fails_every_open_block(input, &failure);
                input.report_failure(failure, explain);
                let is_last = is_last || input.has_given_up();
                input = if is_last { input.give_up() } else { skip_statement(input) };
            }
        }
    }
    (input, statements)
}

/// Recovering from such a failure in each block would read the file once for each.
fn fails_every_open_block(input: Input, failure: &nom::Err<SyntaxError>) -> bool {
    match failure {
        nom::Err::Error(SyntaxError::Expected { at, .. }) => input.at(*at).kind() == Kind::End,
        _ => matches!(failure, nom::Err::Failure(SyntaxError::TooDeep(_))),
    }
}

fn skip_statement(mut input: Input) -> Input {
    let mut depth = 0;
    while input.kind() != Kind::End && (depth > 0 || !(is(input, ";") || is(input, "}"))) {
        depth += i32::from(is(input, "{")) - i32::from(is(input, "}"));
        input = input.skip(1);
    }
    input
}

pub fn body(input: Input) -> Parsed<Body> {
    let (rest, statements) = exactly("`{`")(input)?.0.nested(|it| Ok(statements(it)))?;
    let (rest, _) = exactly("`}`")(rest)?;
    Ok((rest, Body { statements, span: input.span_to(rest) }))
}

fn or_empty(body: Option<Body>, before: Input) -> Body {
    body.unwrap_or(Body { statements: Vec::new(), span: before.previous().span() })
}

fn statement(input: Input) -> Parsed<Rc<Statement>> {
    let rest = input.skip(1);
    let (rest, kind) = match if input.kind() == Kind::Word { input.text() } else { "" } {
        "pass" => Ok((rest, StatementKind::Pass)),
        "let" => binding(rest),
        "return" => item.map(StatementKind::Return).parse(rest),
        "yield" => item.map(StatementKind::Yield).parse(rest),
        "forget" => memo.map(StatementKind::Forget).parse(rest),
        "remember" => memo.map(StatementKind::Remember).parse(rest),
        "def" => def.map(StatementKind::Def).parse(rest),
        "type" => type_def.map(StatementKind::Type).parse(rest),
        "if" => branch.map(StatementKind::If).parse(rest),
        "for" => (item, preceded(exactly("`from`"), expression), body)
            .map(|(pattern, list, body)| StatementKind::For { pattern, list, body })
            .parse(rest),
        "from" | "do" | "until" => repetition.map(StatementKind::Loop).parse(input),
        "module" => module(rest),
        _ => input.expected("a statement"),
    }?;
    Ok((rest, Rc::new(Statement { kind, span: input.span_to(rest) })))
}

fn binding(input: Input) -> Parsed<StatementKind> {
    let (rest, first) = item(input)?;
    Ok(match after("=", rest, item)? {
        (rest, Some(value)) => (rest, StatementKind::Let(first, value)),
        (rest, None) => (rest, StatementKind::Require(first)),
    })
}

fn memo(input: Input) -> Parsed<Memo> {
    let (rest, name) = name(input)?;
    let is_default = is(rest, "default");
    if !is_default && !is(rest, "=") {
        return rest.expected("`=` or `default`");
    }
    item(rest.skip(1)).map(|(rest, value)| (rest, Memo { name, is_default, value }))
}

fn type_name(input: Input) -> Parsed<Name> {
    if is_type_name(input) { name(input) } else { input.expected("a type") }
}

/// Parameter groups, and the string that documents the definition.
fn groups(mut input: Input) -> Parsed<Vec<Expr>> {
    let mut groups = Vec::new();
    while is(input, "(") {
        let (rest, group) = paren(input.chained()?)?;
        groups.push(group);
        input = rest;
    }
    Ok((input.skip((input.kind() == Kind::String).into()), groups))
}

fn def(input: Input) -> Parsed<Def> {
    let (rest, defined) = name(input)?;
    let (rest, implicit) = after("{", rest, |it| separated(it, "`}`", type_name))?;
    let (mut rest, groups) = groups(rest)?;
    let implicit = implicit.unwrap_or_default();
    let mut def = Def { name: defined, implicit, groups, janus: None, result: None, value: None };
    if let Some(arrow) = janus_arrow(rest) {
        let Some(parameters) = def.groups.pop() else {
            let error = Diagnostic::error(rest.span(), "a janus needs parameters before its arrow");
            return fail(error.hint("write `def f(x: A) <->: B`, or `def f: A <-> B`"));
        };
        let (arrow_span, has_result_list) = (rest.span(), !is(rest.skip(1), ":"));
        let reverse;
        (rest, reverse) =
            name(rest.skip(1)).map_or((rest.skip(1), None), |(rest, it)| (rest, Some(it)));
        def.janus = Some(JanusHead { parameters, arrow, arrow_span, reverse, has_result_list });
        if has_result_list {
            (rest, def.result) = paren.map(Some).parse(rest)?;
            if is(rest, "{") {
                (rest, def.value) = block.map(Some).parse(rest)?;
            }
            return Ok((rest, def));
        }
    }
    (rest, def.result) = after(":", rest, type_expression)?;
    (rest, def.value) = after("=", rest, item)?;
    if def.result.is_none() && def.value.is_none() {
        return rest.expected("`:` or `=`");
    }
    Ok((rest, def))
}

fn type_def(input: Input) -> Parsed<TypeDef> {
    let (rest, (name, groups, _)) = (type_name, groups, exactly("`=`")).parse(input)?;
    let (rest, value) = if is(rest, "algebraic") && is(rest.skip(1), "{") {
        variants(rest.skip(2))
    } else {
        type_expression.map(TypeValue::Alias).parse(rest)
    }?;
    Ok((rest, TypeDef { name, groups, value }))
}

fn variants(mut input: Input) -> Parsed<TypeValue> {
    let mut variants = Vec::new();
    while !is(input, "}") {
        let (rest, name) = preceded(exactly("`variant`"), name).parse(input)?;
        let (rest, payload) = after(":", rest, type_expression)?;
        variants.push((name, payload));
        input = rest.skip(is(rest, ";").into());
    }
    Ok((input.skip(1), TypeValue::Algebraic(variants)))
}

fn branch(input: Input) -> Parsed<If> {
    let (rest, (condition, then)) = (expression, body).parse(input)?;
    let (rest, assertion) = after("asserting", rest, expression)?;
    let (rest, otherwise) = after("else", rest, |input| {
        if !is(input, "if") {
            return body(input);
        }
        let (rest, nested) = input.nested(statement)?;
        Ok((rest, Body { span: nested.span, statements: vec![nested] }))
    })?;
    Ok((rest, If { condition, then, assertion, otherwise: or_empty(otherwise, rest) }))
}

fn repetition(input: Input) -> Parsed<Loop> {
    let (rest, entry) = after("from", input, expression)?;
    let (rest, first) = after("do", rest, body)?;
    let (rest, exit) = preceded(exactly("`until`"), expression).parse(rest)?;
    let (rest, second) = after("loop", rest, body)?;
    if first.is_none() && second.is_none() {
        return rest.expected("`loop`");
    }
    Ok((rest, Loop { entry, first: or_empty(first, rest), exit, second: or_empty(second, rest) }))
}

fn module(input: Input) -> Parsed<StatementKind> {
    let (rest, name) = name(input)?;
    let (rest, body) = if is(rest, "{") { body.map(Some).parse(rest)? } else { (rest, None) };
    Ok((rest, StatementKind::Module(name, body)))
}
