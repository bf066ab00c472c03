//! Statements, but for those that go on in later lines of the same depth.

use super::atom::{mark, name, separated, spaced};
use super::branch;
use super::declaration::variable;
use super::expression::{expression, simple, value};
use super::line::Line;
use crate::Diagnostic;
use crate::lumi::ast::{
    BinaryOp, Block, Comparison, Expr, ExprKind, Name, Simple, Statement, StatementKind,
};
use crate::lumi::literal;
use crate::lumi::token::{Input, Keyword, Kind, Parsed};
use crate::syntax::{SyntaxError, after, fail, token};
use nom::Parser;
use nom::combinator::success;

type Done<'a> = (Input<'a>, Statement);

pub fn body<'a>(header: Line<'a>, input: Input<'a>) -> (Input<'a>, Block) {
    header.block(input, statement)
}

/// The keyword or access word that starts a statement, unless it is used there as a name.
pub fn leading_word(line: Line) -> Option<Kind> {
    let kind = line.input.kind();
    if !matches!(kind, Kind::Keyword(_) | Kind::Access(_)) {
        return None;
    }
    let mut next = line.input.skip(1);
    if next.kind() == Kind::Mark {
        next = next.skip(1);
    }
    let is_name = match next.kind() {
        Kind::Dot | Kind::OpenBracket => true,
        Kind::OpenParen => starts_arguments(next),
        kind => kind.is_assignment(),
    };
    (!is_name).then_some(kind)
}

/// Tells `switch(copy x)` from `switch (x)`.
fn starts_arguments(opening: Input) -> bool {
    let value = opening.skip(2);
    match (opening.skip(1).kind(), value.kind()) {
        (Kind::CloseParen, _) => true,
        (Kind::Access(_), Kind::Arithmetic(BinaryOp::Sub, None)) => !opening.is_spaced(),
        (Kind::Access(_), kind) => value.is_spaced() && !kind.is_infix() && !kind.is_closing(),
        _ => false,
    }
}

fn statement(line: Line) -> Done {
    let keyword = match leading_word(line) {
        Some(Kind::Keyword(keyword)) => keyword,
        Some(_) => return declaration(line),
        None => return leaf(line, simple_statement),
    };
    match keyword {
        Keyword::New => declaration(line),
        Keyword::If | Keyword::IfOk | Keyword::IfError => branch::conditional(line),
        Keyword::Try => branch::attempt(line),
        Keyword::Switch => branch::switch(line),
        Keyword::Block => compound(line, success(()), |(), body| StatementKind::Block(body)),
        Keyword::LoopInfinite => {
            compound(line, success(()), |(), body| StatementKind::LoopInfinite(body))
        }
        Keyword::Loop => compound(line, loop_limit, |(mark, limit), body| StatementKind::Loop {
            mark,
            limit,
            body,
        }),
        Keyword::Repeat => {
            compound(line, spaced(expression), |count, body| StatementKind::Repeat { count, body })
        }
        Keyword::For => {
            compound(line, for_header, |(item, over), body| StatementKind::For { item, over, body })
        }
        Keyword::While => leaf(line, after_keyword(spaced(expression).map(StatementKind::While))),
        Keyword::Break => leaf(line, |input| only_keyword(input, StatementKind::Break)),
        Keyword::Continue => leaf(line, |input| only_keyword(input, StatementKind::Continue)),
        Keyword::Fallthrough => leaf(line, |input| only_keyword(input, StatementKind::Fallthrough)),
        Keyword::Return => {
            leaf(line, after_keyword(unless_at_end(value).map(StatementKind::Return)))
        }
        Keyword::Raise => leaf(line, after_keyword(raise)),
        Keyword::Assert => leaf(line, after_keyword(assert)),
        Keyword::AssertError => leaf(line, after_keyword(assert_error)),
        _ => match misplaced(keyword, line.input) {
            Some(error) => (
                line.reject(error),
                Statement { kind: StatementKind::Error(None), span: line.input.span() },
            ),
            None => leaf(line, simple_statement),
        },
    }
}

/// Runs `parser` after the line's first token.
pub fn after_keyword<'a, T>(
    mut parser: impl Parser<Input<'a>, Output = T, Error = SyntaxError>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, T> {
    move |input| parser.parse(input.skip(1))
}

/// Runs `parser` after a space, unless the line ends here.
pub fn unless_at_end<'a, T>(
    parser: impl Fn(Input<'a>) -> Parsed<'a, T>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, Option<T>> {
    move |input| match input.kind() {
        Kind::Newline => Ok((input, None)),
        _ => spaced(&parser).map(Some).parse(input),
    }
}

fn only_keyword(input: Input, kind: StatementKind) -> Parsed<StatementKind> {
    Ok((input.skip(1), kind))
}

fn leaf<'a>(
    line: Line<'a>,
    parser: impl FnMut(Input<'a>) -> Parsed<'a, StatementKind>,
) -> Done<'a> {
    let (rest, kind) = line.parse_leaf(parser);
    (rest, Statement { kind: kind.unwrap_or(StatementKind::Error(None)), span: line.span(rest) })
}

/// A keyword, what `header` reads, and a block.
fn compound<'a, T>(
    line: Line<'a>,
    header: impl Parser<Input<'a>, Output = T, Error = SyntaxError>,
    kind: impl FnOnce(T, Block) -> StatementKind,
) -> Done<'a> {
    let (input, header) = line.parse(after_keyword(header));
    let (rest, body) = body(line, input);
    let kind = header.map_or(StatementKind::Error(None), |header| kind(header, body));
    (rest, Statement { kind, span: line.span(input) })
}

fn declaration(line: Line) -> Done {
    let (rest, variable) = line.parse_leaf(variable);
    let kind = match variable {
        Some(variable) => StatementKind::Variable(Box::new(variable)),
        None => StatementKind::Error(line.declared_name()),
    };
    (rest, Statement { kind, span: line.span(rest) })
}

fn simple_statement(input: Input) -> Parsed<StatementKind> {
    let (rest, simple) = simple(input)?;
    if let Simple::Expr(Expr { kind: ExprKind::Compare(_, links), span }) = &simple
        && let [(Comparison::Eq, _)] = **links
    {
        return fail(
            Diagnostic::error(*span, "a comparison is not a statement")
                .hint("to assign, write `:=`"),
        );
    }
    Ok((rest, StatementKind::Simple(simple)))
}

fn loop_limit(input: Input) -> Parsed<(Option<crate::Span>, Option<Expr>)> {
    match mark(input)? {
        (input, None) => (success(None), unless_at_end(expression)).parse(input),
        (input, mark) => (success(mark), spaced(expression).map(Some)).parse(input),
    }
}

fn for_header(input: Input) -> Parsed<(Option<Name>, Vec<Expr>)> {
    if input.kind() == Kind::OpenParen {
        let error = Diagnostic::error(input.span(), "`for` takes no parentheses");
        return fail(error.hint("write `for i in 10`, `for i in 2:10` or `for item in items`"));
    }
    let item = token(Kind::Underscore, "").map(|_| None).or(name.map(Some));
    let keyword = token(Kind::Keyword(Keyword::In), "`in`");
    let (input, (item, _, over)) =
        (spaced(item), keyword, spaced(separated(Kind::Colon, expression))).parse(input)?;
    match over.get(3) {
        Some(extra) => fail(Diagnostic::error(extra.span, "`for` takes at most `start:end:step`")),
        None => Ok((input, (item, over))),
    }
}

fn raise(input: Input) -> Parsed<StatementKind> {
    (mark, unless_at_end(expression))
        .map(|(mark, text)| StatementKind::Raise { mark, text })
        .parse(input)
}

fn assert(input: Input) -> Parsed<StatementKind> {
    (mark, spaced(expression))
        .map(|(mark, condition)| StatementKind::Assert { mark, condition })
        .parse(input)
}

fn assert_error(input: Input) -> Parsed<StatementKind> {
    (mark, spaced(simple).map(Box::new), after(Kind::Comma, spaced(message)))
        .map(|(mark, attempt, message)| StatementKind::AssertError { mark, attempt, message })
        .parse(input)
}

fn message(input: Input) -> Parsed<Vec<u8>> {
    match input.kind() {
        Kind::String { margin } => Ok((input.skip(1), literal::string(input, margin)?)),
        _ => input.expected("the message as a string literal"),
    }
}

/// The error for a keyword that starts no statement here, if it is clear what was meant.
fn misplaced(keyword: Keyword, input: Input) -> Option<Diagnostic> {
    let word = input.text();
    let stray = |partner: &str| {
        Diagnostic::error(input.span(), format!("this `{word}` belongs to no {partner}"))
            .hint(format!("`{word}` has the indentation of its {partner}, with only that statement's blocks between them"))
    };
    Some(match keyword {
        Keyword::Else | Keyword::ElseIf | Keyword::ElseIfOk | Keyword::ElseIfError => stray("`if`"),
        Keyword::Catch => stray("`try`"),
        Keyword::Case | Keyword::Default if input.skip(1).is_spaced() => stray("`switch`"),
        Keyword::Native if matches!(input.skip(1).kind(), Kind::String { .. }) => {
            Diagnostic::error(input.span(), "C text cannot stand inside a function").hint(
                "define a C function in a `native code` item, and declare it with `native func`",
            )
        }
        Keyword::Func
        | Keyword::Struct
        | Keyword::Class
        | Keyword::Enum
        | Keyword::Const
        | Keyword::Native
            if input.skip(1).is_spaced() && input.skip(1).kind() != Kind::Newline =>
        {
            Diagnostic::error(input.span(), format!("`{word}` cannot stand inside a function"))
                .hint("move it out of the function")
        }
        _ => return None,
    })
}
