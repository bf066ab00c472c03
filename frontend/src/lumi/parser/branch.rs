//! Statements with several headers at one depth: `if`, `try` and `switch`.

use super::atom::{name, separated, spaced};
use super::expression::{expression, simple};
use super::line::Line;
use super::statement::{after_keyword, body, leading_word, unless_at_end};
use crate::lumi::ast::{Block, Case, Catch, Expr, Simple, Statement, StatementKind};
use crate::lumi::token::{Input, Keyword, Kind, Parsed};
use crate::syntax::SyntaxError;
use crate::{Diagnostic, Span};
use nom::Parser;
use nom::combinator::success;

/// A header, which is `None` after an error in it, and its block.
struct Arm<T> {
    header: Option<T>,
    span: Span,
    body: Block,
}

fn arm<'a, T>(
    line: Line<'a>,
    header: impl Parser<Input<'a>, Output = T, Error = SyntaxError>,
) -> (Input<'a>, Arm<T>) {
    let (input, header) = line.parse(header);
    let (rest, body) = body(line, input);
    (rest, Arm { header, span: line.span(input), body })
}

/// The line at `input`, if it is as deep as `first` and starts with one of `keywords`.
fn sequel<'a>(first: Line<'a>, input: Input<'a>, keywords: &[Keyword]) -> Option<Line<'a>> {
    Line::at(input).filter(|&line| {
        line.indent == first.indent
            && matches!(leading_word(line), Some(Kind::Keyword(word)) if keywords.contains(&word))
    })
}

fn finished(kind: Option<StatementKind>, span: Span) -> Statement {
    Statement { kind: kind.unwrap_or(StatementKind::Error(None)), span }
}

enum Test {
    Condition(Expr),
    Attempt { first_is_ok: bool, attempt: Simple },
}

fn test(input: Input) -> Parsed<Test> {
    let first_is_ok = match input.kind() {
        Kind::Keyword(Keyword::IfOk | Keyword::ElseIfOk) => true,
        Kind::Keyword(Keyword::IfError | Keyword::ElseIfError) => false,
        _ => return spaced(expression).map(Test::Condition).parse(input.skip(1)),
    };
    spaced(simple).map(|attempt| Test::Attempt { first_is_ok, attempt }).parse(input.skip(1))
}

pub fn conditional(first: Line) -> (Input, Statement) {
    const LINKS: &[Keyword] = &[Keyword::ElseIf, Keyword::ElseIfOk, Keyword::ElseIfError];
    let (mut input, head) = arm(first, test);
    let mut links = Vec::new();
    let mut is_whole = true;
    while let Some(line) = sequel(first, input, LINKS) {
        let (rest, link) = chained_arm(line, links.len() + 1, test);
        is_whole &= link.header.is_some();
        links.push(link);
        input = rest;
    }
    let mut otherwise = None;
    if let Some(line) = sequel(first, input, &[Keyword::Else]) {
        let (rest, last) = chained_arm(line, links.len(), after_keyword(success(())));
        is_whole &= last.header.is_some();
        (input, otherwise) = (rest, Some(last.body));
    }
    if !is_whole {
        return (skip_else_lines(first, input), finished(None, head.span));
    }
    let otherwise =
        links.into_iter().rfold(otherwise, |rest, link| Some(vec![decision(link, rest)]));
    (input, decision(head, otherwise))
}

/// After `else if` for `else-if`, the rest of the chain has lost its `if` and is no news.
fn skip_else_lines<'a>(first: Line<'a>, mut input: Input<'a>) -> Input<'a> {
    while let Some(line) = sequel(first, input, &[Keyword::Else, Keyword::ElseIf]) {
        input = line.skip();
    }
    input
}

/// An arm that stands `levels` down in the `otherwise` blocks of a chain.
fn chained_arm<'a, T>(
    line: Line<'a>,
    levels: usize,
    header: impl Parser<Input<'a>, Output = T, Error = SyntaxError>,
) -> (Input<'a>, Arm<T>) {
    line.nested_by(levels, |line| arm(line, header)).unwrap_or_else(|| {
        (line.skip(), Arm { header: None, span: line.input.span(), body: Vec::new() })
    })
}

fn decision(arm: Arm<Test>, otherwise: Option<Block>) -> Statement {
    let kind = arm.header.map(|test| match test {
        Test::Condition(condition) => StatementKind::If { condition, then: arm.body, otherwise },
        Test::Attempt { first_is_ok, attempt } => StatementKind::Attempt {
            first_is_ok,
            attempt: Box::new(attempt),
            first: arm.body,
            otherwise,
        },
    });
    finished(kind, arm.span)
}

pub fn attempt(first: Line) -> (Input, Statement) {
    let (input, Arm { header, span, body }) = arm(first, after_keyword(success(())));
    let Some(line) = sequel(first, input, &[Keyword::Catch]) else {
        return (input, finished(header.map(|()| StatementKind::Try { body, catch: None }), span));
    };
    let (input, handler) = arm(line, after_keyword(unless_at_end(name)));
    let kind = header.and(handler.header).map(|message| {
        let catch = Catch { header: handler.span, message, body: handler.body };
        StatementKind::Try { body, catch: Some(Box::new(catch)) }
    });
    (input, finished(kind, span))
}

pub fn switch(first: Line) -> (Input, Statement) {
    let (mut input, subject) = first.parse_leaf(after_keyword(spaced(expression)));
    let span = first.span(input);
    let mut arms = Vec::new();
    while let Some(line) = sequel(first, input, &[Keyword::Case]) {
        let (rest, case) = arm(line, after_keyword(spaced(separated(Kind::Comma, expression))));
        arms.push(case);
        input = rest;
    }
    let has_cases = !arms.is_empty();
    if let Some(line) = sequel(first, input, &[Keyword::Default]) {
        let (rest, default) = arm(line, after_keyword(|input| Ok((input, Vec::new()))));
        arms.push(default);
        input = rest;
    }
    if !has_cases && subject.is_some() {
        let error = Diagnostic::error(span, "this `switch` has no `case`");
        input.report(error.hint("`case` lines have the indentation of their `switch`"));
        return (first.skip_block(input), finished(None, span));
    }
    let case = |arm: Arm<_>| Some(Case { header: arm.span, values: arm.header?, body: arm.body });
    let cases: Option<Vec<_>> = arms.into_iter().map(case).collect();
    let kind = subject.zip(cases).map(|(subject, cases)| StatementKind::Switch { subject, cases });
    (input, finished(kind, span))
}
