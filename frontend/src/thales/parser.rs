//! The grammar.

use super::ast::*;
use super::lexer::{Kind, unquoted};
use crate::syntax::{self, Gap, after, fail, token};
use crate::{Diagnostic, Span};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many0, many1};
use nom::sequence::preceded;

type Tokens<'a> = syntax::Tokens<'a, Kind>;
type Parsed<'a, T> = syntax::Parsed<'a, Kind, T>;

const STATEMENTS: [&str; 5] = ["scroll", "cell", "clone", "rank", "cursor"];
/// These and the statements' keywords name no cell and no scroll.
const CONNECTIVES: [&str; 3] = ["of", "span", "->"];
/// These name no cell and no parameter.
const FORMS: [&str; 4] = ["def", "fn", "do", "let"];

pub fn file(mut input: Tokens) -> Vec<Statement> {
    let mut statements = Vec::new();
    while input.kind() != Kind::End && !input.has_given_up() {
        match statement(input) {
            Ok((rest, statement)) => {
                statements.push(statement);
                input = rest;
            }
            Err(failure) => {
                input.report_failure(failure, explain);
                input = next_statement(input.skip(1));
            }
        }
    }
    statements
}

/// A parameter may be called `cell`, so only a keyword in the first column is trusted.
fn next_statement(mut input: Tokens) -> Tokens {
    let starts_line = |input: Tokens| input.token().gap == Gap::LineBreak;
    let has_keyword = |input: Tokens| starts_line(input) && STATEMENTS.contains(&input.text());
    while input.kind() != Kind::End && !starts_def(input) && !has_keyword(input) {
        input = input.skip(1);
    }
    input
}

fn starts_def(input: Tokens) -> bool {
    input.kind() == Kind::Open && input.skip(1).text() == "def"
}

fn explain(at: Tokens, wanted: &str) -> Diagnostic {
    let error = at.unexpected(wanted, (at.kind() == Kind::String).then_some("a string"));
    match at.kind() {
        Kind::Int if wanted.contains("cell") => error.hint("a cell's content stands in quotes"),
        Kind::Name if is_keyword(at.text()) => error.hint(format!("`{}` is a keyword", at.text())),
        _ => error,
    }
}

fn is_keyword(word: &str) -> bool {
    STATEMENTS.contains(&word) || CONNECTIVES.contains(&word)
}

fn statement(input: Tokens) -> Parsed<Statement> {
    let rest = input.skip(1);
    match input.text() {
        "scroll" => {
            (scroll_name, string).map(|(name, text)| Statement::Scroll { name, text }).parse(rest)
        }
        "cell" => many1((cell_name, opt(content))).map(Statement::Cells).parse(rest),
        "clone" => (cell_name, preceded(keyword("of", "`of`"), cell_name))
            .map(|(name, original)| Statement::Clone { name, original })
            .parse(rest),
        "rank" => (word(Kind::Dimension, "a dimension, such as `d.next`"), item, many1(item))
            .map(|(dimension, first, mut items)| {
                items.insert(0, first);
                Statement::Rank { dimension, items }
            })
            .parse(rest),
        "cursor" => (cell_name, preceded(keyword("->", "`->`"), item))
            .map(|(cell, target)| Statement::Cursor { cell, target })
            .parse(rest),
        "(" => parenthesized(input, |rest| def(input.span(), rest)),
        _ => input.expected("`cell`, `clone`, `cursor`, `rank`, `scroll` or `(def`"),
    }
}

fn word<'a>(kind: Kind, what: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Word> {
    move |input| {
        let (rest, span) = token(kind, what)(input)?;
        Ok((rest, Word { text: input.text().into(), span }))
    }
}

fn keyword<'a>(text: &'static str, what: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Span> {
    move |input| {
        if input.text() == text { token(Kind::Name, what)(input) } else { input.expected(what) }
    }
}

fn string(input: Tokens) -> Parsed<Word> {
    let (rest, span) = token(Kind::String, "a string")(input)?;
    Ok((rest, Word { text: unquoted(input.text()).into(), span }))
}

fn name_but_keyword<'a>(input: Tokens<'a>, what: &'static str) -> Parsed<'a, Word> {
    if is_keyword(input.text()) { input.expected(what) } else { word(Kind::Name, what)(input) }
}

fn scroll_name(input: Tokens) -> Parsed<Word> {
    name_but_keyword(input, "the name of a scroll")
}

fn cell_name(input: Tokens) -> Parsed<Word> {
    refuse_form(input, "a cell")?;
    name_but_keyword(input, "the name of a cell")
}

fn parameter_name(input: Tokens) -> Parsed<Word> {
    refuse_form(input, "a parameter")?;
    word(Kind::Name, "the name of a parameter")(input)
}

fn refuse_form<'a>(input: Tokens<'a>, what: &str) -> Parsed<'a, ()> {
    if FORMS.contains(&input.text()) {
        let error =
            Diagnostic::error(input.span(), format!("`{}` cannot name {what}", input.text()));
        return fail(error.hint("it is a keyword, which follows a `(`"));
    }
    Ok((input, ()))
}

fn content(input: Tokens) -> Parsed<Content> {
    let int = || word(Kind::Int, "an integer");
    let span = (keyword("span", "content"), cut((scroll_name, int(), int())));
    let span = span.map(|(keyword, (scroll, start, length))| Content::Span {
        keyword,
        scroll,
        start,
        length,
    });
    alt((string.map(Content::String), span)).parse(input)
}

fn item(input: Tokens) -> Parsed<Item> {
    if input.kind() == Kind::Caret {
        let (rest, name) = cut(cell_name).parse(input.skip(1))?;
        return Ok((rest, Item::Clone(input.span().to(name.span), name)));
    }
    alt((content.map(|it| Item::New(input.span(), it)), cell_name.map(Item::Named))).parse(input)
}

/// `inside` between parentheses, which has to be whole once the first is there.
fn parenthesized<'a, T>(
    input: Tokens<'a>,
    inside: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, T> {
    let (rest, open) = token(Kind::Open, "`(`")(input)?;
    let (rest, node) = rest.nested(|rest| cut(&inside).parse(rest))?;
    if rest.kind() == Kind::End || starts_def(rest) {
        let error = Diagnostic::error(open, "this `(` is not closed");
        return fail(error.cause(rest.span(), "a `)` is missing before this point"));
    }
    cut(token(Kind::Close, "`)`")).parse(rest).map(|(rest, _)| (rest, node))
}

fn def(span: Span, input: Tokens) -> Parsed<Statement> {
    let (rest, _) = keyword("def", "`def`")(input)?;
    let head = |rest| (typed(cell_name), many0(typed(parameter_name))).parse(rest);
    let (rest, (name, params)) = parenthesized(rest, head)?;
    let (rest, body) = body(rest)?;
    Ok((rest, Statement::Def(Def { span, name, params, body })))
}

fn typed<'a>(
    name: fn(Tokens<'a>) -> Parsed<'a, Word>,
) -> impl Fn(Tokens<'a>) -> Parsed<'a, Binder> {
    let ty = |input: Tokens<'a>| match input.text() {
        "int" | "text" | "bool" => word(Kind::Name, "a type")(input),
        _ => input.expected("`int`, `text` or `bool`"),
    };
    move |input| (name, after(Kind::Colon, ty)).map(|(name, ty)| Binder { name, ty }).parse(input)
}

fn untyped(input: Tokens) -> Parsed<Binder> {
    parameter_name.map(|name| Binder { name, ty: None }).parse(input)
}

fn body(input: Tokens) -> Parsed<Vec<Expr>> {
    many1(expr).parse(input)
}

fn expr(input: Tokens) -> Parsed<Expr> {
    let (rest, kind) = match input.kind() {
        Kind::Int | Kind::Dimension => (input.skip(1), ExprKind::Constant(input.text().into())),
        Kind::String => string.map(|word| ExprKind::Constant(word.text)).parse(input)?,
        Kind::Name => word(Kind::Name, "a name").map(ExprKind::Name).parse(input)?,
        Kind::At => cut(cell_name).map(ExprKind::Cell).parse(input.skip(1))?,
        Kind::Open if !starts_def(input) => parenthesized(input, form)?,
        _ => return input.expected("an expression"),
    };
    Ok((rest, Expr { span: input.span(), kind }))
}

fn form(input: Tokens) -> Parsed<ExprKind> {
    let rest = input.skip(1);
    match input.text() {
        "fn" => {
            let params = |rest| parenthesized(rest, |rest| many0(untyped).parse(rest));
            (opt(word(Kind::Name, "a name")), params, body)
                .map(|(name, params, body)| ExprKind::Fn { name, params, body })
                .parse(rest)
        }
        "do" => body.map(ExprKind::Do).parse(rest),
        "let" => let_form(rest),
        _ => (expr, many0(expr))
            .map(|(operator, operands)| ExprKind::Apply { operator: operator.into(), operands })
            .parse(input),
    }
}

/// Each binding nests what follows it.
fn let_form(input: Tokens) -> Parsed<ExprKind> {
    let binding = |rest| parenthesized(rest, |rest| (untyped, expr).parse(rest));
    let (rest, bindings) = parenthesized(input, |rest| many1(binding).parse(rest))?;
    let (rest, body) = rest.nested_by(bindings.len(), body)?;
    Ok((rest, ExprKind::Let { bindings, body }))
}
