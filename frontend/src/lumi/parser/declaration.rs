//! Types, signatures and variables.

use super::atom::{
    as_name, braced_list, closing, expected_with_hint, flag, mark, name, parenthesized_list,
    spaced, type_name,
};
use super::expression::expression;
use super::primary::arguments;
use crate::Diagnostic;
use crate::lumi::ast::{Access, Declaration, Signature, Type, TypeArguments, Variable};
use crate::lumi::token::{Input, Keyword, Kind, Parsed};
use crate::syntax::{after, fail};
use nom::Parser;

/// Whether `module.Type` comes next.
pub fn starts_qualified_type(input: Input) -> bool {
    input.skip(1).kind() == Kind::Dot
        && input.skip(2).kind() == Kind::TypeName
        && input.kind().is_name()
}

pub fn ty(start: Input) -> Parsed<Type> {
    let is_qualified = start.kind().is_name() && start.skip(1).kind() == Kind::Dot;
    let (input, module) =
        if is_qualified { (start.skip(2), Some(as_name(start))) } else { (start, None) };
    if input.kind().is_name() && !input.skip(1).kind().is_name() {
        return expected_with_hint(
            input,
            "a type",
            "the type comes before the name, as in `var Uint32 count`",
        );
    }
    let (input, (name, conditional)) = (type_name, flag(Kind::Question)).parse(input)?;
    let (input, arguments) = match input.kind() {
        Kind::OpenBrace if module.is_none() && name.text == "Func" => {
            input.nested(func_arguments)?
        }
        Kind::OpenBrace => {
            braced_list(expression, input).map(|(rest, list)| (rest, TypeArguments::List(list)))?
        }
        _ => (input, TypeArguments::None),
    };
    if input.kind() == Kind::Question && !matches!(arguments, TypeArguments::None) {
        let error = Diagnostic::error(input.span(), "the `?` of a type comes before its braces");
        return fail(error.hint(format!("write `{}?{{...}}`", name.text)));
    }
    Ok((input, Type { module, name, conditional, arguments, span: start.span_to(input) }))
}

fn func_arguments(opening: Input) -> Parsed<TypeArguments> {
    let (input, raises) = flag(Kind::Colon).parse(opening.skip(1))?;
    let (input, signature) = signature(raises, input)?;
    Ok((closing(opening, "`}`", input)?.0, TypeArguments::Signature(Box::new(signature))))
}

pub fn signature(raises: bool, input: Input) -> Parsed<Signature> {
    let (input, (parameters, outputs)) =
        (parameters, after(Kind::Arrow, parameters)).parse(input)?;
    Ok((input, Signature { raises, parameters, outputs: outputs.unwrap_or_default() }))
}

pub fn parameters(input: Input) -> Parsed<Vec<Declaration>> {
    parenthesized_list(parameter)(input)
}

fn parameter(input: Input) -> Parsed<Declaration> {
    match input.kind() {
        Kind::Access(access) => declaration(access, input),
        _ => {
            let hint = "write access, type and name, as in `(copy Uint32 n, user String text)->(var Bool ok)`";
            expected_with_hint(input, "an access word", hint)
        }
    }
}

/// The type and the name after the word at `start`.
fn declaration(access: Access, start: Input) -> Parsed<Declaration> {
    let (input, (ty, name)) = (spaced(ty), spaced(name)).parse(start.skip(1))?;
    Ok((input, Declaration { access, ty, name, span: start.span_to(input) }))
}

/// The access of anything but a parameter or an argument.
pub fn stored_access(input: Input) -> Parsed<Access> {
    match input.kind() {
        Kind::Access(Access::Copy) => fail(
            Diagnostic::error(input.span(), "`copy` is only for parameters and arguments")
                .hint("a variable or field that holds a value is `var`"),
        ),
        Kind::Access(access) => Ok((input.skip(1), access)),
        _ => input.expected("an access word"),
    }
}

pub fn field(start: Input) -> Parsed<Declaration> {
    let (input, field) = declaration(stored_access(start)?.1, start)?;
    if matches!(input.kind(), Kind::OpenParen | Kind::Assign | Kind::Compare(_)) {
        let error = Diagnostic::error(input.span(), "a field has no initializer");
        return fail(error.hint("assign it in the constructor, `new()`"));
    }
    Ok((input, field))
}

/// A variable that starts with its access or with `new`.
pub fn variable(start: Input) -> Parsed<Variable> {
    let is_new = start.kind() == Kind::Keyword(Keyword::New);
    let access = if is_new { Access::Owner } else { stored_access(start)?.1 };
    let (input, declaration) = declaration(access, start)?;
    let (input, name_mark) = mark(input)?;
    let (input, (arguments, arguments_mark)) = match input.kind() {
        Kind::OpenParen => (arguments.map(Some), mark).parse(input)?,
        Kind::Assign | Kind::Compare(_) => return fail(assigned_declaration(&declaration, input)),
        _ => (input, (None, None)),
    };
    let span = start.span_to(input);
    Ok((input, Variable { declaration, is_new, name_mark, arguments, arguments_mark, span }))
}

#[cold]
fn assigned_declaration(declaration: &Declaration, operator: Input) -> Diagnostic {
    let access = if declaration.access.is_in_place() { Access::Copy } else { declaration.access };
    Diagnostic::error(operator.span(), "a variable's first value stands in parentheses")
        .hint(format!("write `{}({} value)`", declaration.name.text, access.word()))
}
