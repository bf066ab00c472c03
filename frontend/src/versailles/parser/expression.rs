//! Expressions, which are patterns too.

use super::statement::{body, starts_statement};
use super::types::{braces, type_expression};
use super::{Input, Parsed, after, exactly, is, janus_arrow, label, name, node, separated};
use crate::syntax::fail;
use crate::versailles::ast::*;
use crate::versailles::lexer::Kind;
use crate::versailles::literal;
use crate::{Diagnostic, Span};
use nom::Parser;
use nom::sequence::{preceded, terminated};

/// An expression, perhaps with a type.
pub fn item(input: Input) -> Parsed<Expr> {
    let (rest, value) = expression(input)?;
    match after(":", rest, type_expression)? {
        (rest, Some(ty)) => node(input, rest, ExprKind::Typed(value, ty)),
        (rest, None) => Ok((rest, value)),
    }
}

pub fn expression(input: Input) -> Parsed<Expr> {
    input.nested(|input| {
        let (rest, first) = conditional(input)?;
        if arrow(rest).is_err() {
            return Ok((rest, first));
        }
        let (rest, case) = case_after(rest, first)?;
        node(input, rest, ExprKind::Lambda(case))
    })
}

fn arrow(input: Input) -> Parsed<Option<Arrow>> {
    match janus_arrow(input) {
        None if is(input, "=>") => Ok((input.skip(1), None)),
        None if is(input, "->") || is(input, "-->") => Ok((input.skip(1), Some(Arrow::Plain))),
        None => input.expected("an arrow"),
        janus => Ok((input.skip(1), janus)),
    }
}

fn case_after(input: Input, pattern: Expr) -> Parsed<Case> {
    let (rest, (arrow, body)) = (arrow, expression).parse(input)?;
    Ok((rest, Case { pattern, arrow, arrow_span: input.span(), body }))
}

fn conditional(input: Input) -> Parsed<Expr> {
    let (mut rest, mut value) = binary(input, 0)?;
    while let (next, Some(condition)) = after("when", rest, |it| binary(it.chained()?, 0))? {
        (rest, value) = node(input, next, ExprKind::When(value, condition))?;
    }
    let (rest, Some(condition)) = after("if", rest, |it| binary(it, 0))? else {
        return Ok((rest, value));
    };
    let (rest, otherwise) = exactly("`else`")(rest)?.0.nested(conditional)?;
    node(input, rest, ExprKind::If { then: value, condition, otherwise })
}

fn operator(input: Input) -> Option<(usize, Operator)> {
    Operator::LEVELS.iter().enumerate().find_map(|(level, operators)| {
        operators.iter().find(|(symbol, _)| is(input, symbol)).map(|&(_, it)| (level, it))
    })
}

fn binary(input: Input, loosest: usize) -> Parsed<Expr> {
    let (mut rest, mut left) = unary(input)?;
    let mut has_compared = false;
    while let Some((level, operator)) = operator(rest).filter(|(level, _)| *level >= loosest) {
        if has_compared && operator.is_comparison() {
            let error = Diagnostic::error(rest.span(), "comparisons cannot be chained");
            return fail(error.hint("join two comparisons with `&&`"));
        }
        has_compared = operator.is_comparison();
        let (next, right) = rest.chained()?.skip(1).nested(|it| binary(it, level + 1))?;
        (rest, left) = node(input, next, ExprKind::Binary(operator, left, right))?;
    }
    Ok((rest, left))
}

fn unary(input: Input) -> Parsed<Expr> {
    let kind = match () {
        _ if is(input, "-") => ExprKind::Negate,
        _ if is(input, "!") => ExprKind::Not,
        _ if is(input, "~") => {
            return reversed(input).and_then(|(rest, it)| suffixes(input, rest, it));
        }
        _ => return primary(input).and_then(|(rest, it)| suffixes(input, rest, it)),
    };
    let (rest, operand) = input.skip(1).nested(unary)?;
    node(input, rest, kind(operand))
}

fn reversed(input: Input) -> Parsed<Expr> {
    let (mut rest, mut janus) = primary(input.skip(1))?;
    while is(rest, ".") && !is(rest.skip(1), "{") {
        let (next, member) = name(rest.chained()?.skip(1))?;
        (rest, janus) = node(input.skip(1), next, ExprKind::Member(janus, member))?;
    }
    node(input, rest, ExprKind::Reverse(janus))
}

/// Arguments, members and applied cases after `value`, which starts at `start`.
pub fn suffixes<'a>(start: Input<'a>, mut rest: Input<'a>, mut value: Expr) -> Parsed<'a, Expr> {
    loop {
        let (next, kind) = if is(rest, "(") {
            paren(rest.chained()?).map(|(next, it)| (next, ExprKind::Call(value, it)))?
        } else if !is(rest, ".") {
            return Ok((rest, value));
        } else if is(rest.skip(1), "{") {
            cases(rest.chained()?.skip(1)).map(|(next, it)| (next, ExprKind::Apply(value, it)))?
        } else {
            name(rest.chained()?.skip(1)).map(|(next, it)| (next, ExprKind::Member(value, it)))?
        };
        (rest, value) = node(start, next, kind)?;
    }
}

pub fn variable(input: Input) -> Parsed<Expr> {
    let (rest, name) = name(input)?;
    node(input, rest, ExprKind::Name(name.text))
}

fn primary(input: Input) -> Parsed<Expr> {
    let (rest, span) = (input.skip(1), input.span());
    match (input.kind(), input.text()) {
        (Kind::Word | Kind::Quoted, _) => variable(input),
        (Kind::Number, text) => node(input, rest, ExprKind::Number(literal::number(text, span)?)),
        (Kind::String, _) => {
            string(input, Span { start: span.start + 1, end: span.end - 1, ..span })
        }
        (Kind::TextStart, _) => text(input),
        (Kind::Symbol, "?") => {
            name(rest).and_then(|(rest, it)| node(input, rest, ExprKind::Marked(it.text)))
        }
        (Kind::Symbol, "_") => node(input, rest, ExprKind::Wildcard),
        (Kind::Symbol, "(") => paren(input),
        (Kind::Symbol, "[") => list(input),
        (Kind::Symbol, "{") => braced(input),
        _ => input.expected("an expression"),
    }
}

fn string(input: Input, content: Span) -> Parsed<Expr> {
    node(
        input,
        input.skip(1),
        ExprKind::String(literal::unescape(input.text_of(content), content)?),
    )
}

fn text(input: Input) -> Parsed<Expr> {
    let (mut rest, mut pieces) = (input.skip(1), Vec::new());
    loop {
        let (next, piece) = string(rest, rest.span())?;
        pieces.push(piece);
        if next.kind() == Kind::TextEnd {
            return node(input, next.skip(1), ExprKind::Text(pieces));
        }
        let (next, value) = terminated(item, exactly("`$`")).parse(next.skip(1))?;
        pieces.push(value);
        rest = next;
    }
}

/// With one unnamed part and no comma, it is that part.
pub fn paren(input: Input) -> Parsed<Expr> {
    let (mut rest, mut parts, mut has_comma) = (exactly("`(`")(input)?.0, Vec::new(), false);
    while !is(rest, ")") {
        if is(rest, ",") {
            (rest, has_comma) = (rest.skip(1), true);
            continue;
        }
        let (next, name) = label(rest, "=");
        let (next, value) = item(next)?;
        if !is(next, ",") && !is(next, ")") {
            return next.expected("`,` or `)`");
        }
        parts.push(Part { name, value });
        rest = next;
    }
    match &parts[..] {
        [Part { name: None, value }] if !has_comma => Ok((rest.skip(1), value.clone())),
        _ => node(input, rest.skip(1), ExprKind::Tuple(parts)),
    }
}

fn element(input: Input) -> Parsed<Element> {
    let is_splice = is(input, "*");
    let (rest, value) = if is_splice { expression(input.skip(1)) } else { item(input) }?;
    Ok((rest, Element { is_splice, value }))
}

fn list(input: Input) -> Parsed<Expr> {
    if is(input.skip(1), "]") {
        return node(input, input.skip(2), ExprKind::List(Vec::new()));
    }
    let (rest, first) = element(input.skip(1))?;
    if is(rest, "..") && !first.is_splice {
        let (rest, end) = terminated(expression, exactly("`]`")).parse(rest.skip(1))?;
        return node(input, rest, ExprKind::Count(first.value, end));
    }
    let (rest, mut elements) = match after(",", rest, |it| separated(it, "`]`", element))? {
        (rest, Some(elements)) => (rest, elements),
        (rest, None) => (exactly("`]`")(rest)?.0, Vec::new()),
    };
    elements.insert(0, first);
    node(input, rest, ExprKind::List(elements))
}

fn braced(input: Input) -> Parsed<Expr> {
    let first = input.skip(1);
    let is_keyword = !is(first.skip(1), ":") && !is(first.skip(1), ".");
    if is(first, "case") && is_keyword {
        cases(input)
    } else if starts_statement(first) && is_keyword {
        block(input)
    } else {
        braces(input)
    }
}

pub fn block(input: Input) -> Parsed<Expr> {
    let (rest, body) = body(input)?;
    node(input, rest, ExprKind::Block(body))
}

fn cases(input: Input) -> Parsed<Expr> {
    let (mut rest, mut cases) = (input.skip(1), Vec::new());
    while cases.is_empty() || !is(rest, "}") {
        let (next, pattern) =
            rest.nested(|it| preceded(exactly("`case`"), conditional).parse(it))?;
        let (next, case) = case_after(next, pattern)?;
        cases.push(case);
        rest = if is(next, "}") { next } else { exactly("`;`")(next)?.0 };
    }
    node(input, rest.skip(1), ExprKind::Cases(cases))
}
