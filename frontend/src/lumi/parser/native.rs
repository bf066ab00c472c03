//! Declarations of what C provides, and of what it may call.

use super::atom::{const_name, expected_with_hint, name, spaced, type_name};
use super::declaration::{parameters, signature, ty};
use super::item::{Header, MaybeItem, with_body};
use super::line::Line;
use crate::Diagnostic;
use crate::lumi::ast::{
    Access, CText, Function, Item, Name, Native, NativeVariable, Signature, Type,
};
use crate::lumi::literal;
use crate::lumi::token::{Input, Kind, Parsed};
use crate::syntax::{fail, token};
use nom::Parser;

pub fn native(line: Line) -> MaybeItem {
    let (rest, native) =
        match line.input.skip(1).text() {
            "struct" => structure(line),
            "export" => with_body(line, export_header, |(result, c_name), function| {
                Native::Function { result, function, c_name }
            }),
            _ => line.parse_leaf(one_line),
        };
    (rest, native.map(Item::Native))
}

fn one_line(start: Input) -> Parsed<Native> {
    let (word, input) = (start.skip(1), start.skip(2));
    match word.text() {
        "include" => spaced(c_text).map(Native::Include).parse(input),
        "code" => spaced(c_text).map(Native::Code).parse(input),
        "type" => (spaced(type_name), c_name)
            .map(|(name, c_name)| Native::Type { name, c_name })
            .parse(input),
        "var" => typed(name, input).map(|(rest, variable)| (rest, Native::Variable(variable))),
        "const" => typed(const_name, input).map(|(rest, constant)| (rest, Native::Const(constant))),
        "func" => function(start),
        _ => {
            let what = "`include`, `code`, `type`, `struct`, `var`, `const`, `func` or `export`";
            expected_with_hint(word, what, "C text at file scope is written `native code \"...\"`")
        }
    }
}

fn c_text(input: Input) -> Parsed<CText> {
    match input.kind() {
        Kind::String { .. } => Ok((input.skip(1), literal::c_text(input)?)),
        _ => input.expected("a string"),
    }
}

fn c_name(input: Input) -> Parsed<Option<CText>> {
    match input.kind() {
        Kind::Newline => Ok((input, None)),
        Kind::String { .. } => spaced(c_text).map(Some).parse(input),
        _ => input.expected("the C name as a string, or the end of the line"),
    }
}

fn typed<'a>(
    name: fn(Input<'a>) -> Parsed<'a, Name>,
    input: Input<'a>,
) -> Parsed<'a, NativeVariable> {
    (spaced(ty), spaced(name), c_name)
        .map(|(ty, name, c_name)| NativeVariable { ty, name, c_name })
        .parse(input)
}

/// A function's name, and any result type before it.
fn result_and_name(input: Input) -> Parsed<(Option<Type>, Name)> {
    if input.kind() == Kind::Mark {
        return fail(
            Diagnostic::error(input.span(), "a native function cannot raise")
                .hint("remove the `!`"),
        );
    }
    match input.skip(1).kind() {
        Kind::OpenParen | Kind::Newline => spaced(name).map(|name| (None, name)).parse(input),
        _ => (spaced(ty).map(Some), spaced(name)).parse(input),
    }
}

/// With a result type, and in an export, there is no `->`.
fn only_parameters(input: Input) -> Parsed<Signature> {
    let (input, parameters) = parameters(input)?;
    if input.kind() == Kind::Arrow {
        let error = Diagnostic::error(input.span(), "this function cannot have outputs");
        return fail(error.hint("its one result is the type before its name"));
    }
    Ok((input, Signature { parameters, ..Signature::default() }))
}

fn function(start: Input) -> Parsed<Native> {
    let (input, (result, name)) = result_and_name(start.skip(2))?;
    let (input, signature) =
        if result.is_some() { only_parameters(input) } else { signature(false, input) }?;
    let (input, c_name) = c_name(input)?;
    let function = Function { name, signature, body: None, header: start.span_to(input) };
    Ok((input, Native::Function { result, function, c_name }))
}

fn export_header(start: Input) -> Parsed<Header<(Option<Type>, Option<CText>)>> {
    (result_and_name, only_parameters, c_name)
        .map(|((result, name), signature, c_name)| ((result, c_name), name, signature))
        .parse(start.skip(2))
}

fn structure(line: Line) -> (Input, Option<Native>) {
    let (input, header) = line.parse(structure_header);
    let (input, fields) = line.whole_block(input, |line| line.parse_leaf(field));
    (
        input,
        header.zip(fields).map(|((name, c_name), fields)| Native::Struct { name, c_name, fields }),
    )
}

fn structure_header(start: Input) -> Parsed<(Name, Option<CText>)> {
    (spaced(type_name), c_name).parse(start.skip(2))
}

fn field(input: Input) -> Parsed<NativeVariable> {
    typed(name, token(Kind::Access(Access::Var), "`var`")(input)?.0)
}
