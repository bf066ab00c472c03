//! Structs, classes, interfaces and their members.

use super::atom::{
    as_name, braced_list, closing, const_name, expected_with_hint, flag, mark, name, spaced,
    type_name,
};
use super::declaration::{field, signature, stored_access, ty};
use super::item::{Header, MaybeItem, raises, with_body};
use super::line::Line;
use super::statement::{after_keyword, body, unless_at_end};
use crate::Diagnostic;
use crate::lumi::ast::{
    Access, Binding, Function, Item, Member, Method, Name, Record, Type, TypeParameter,
};
use crate::lumi::token::{Input, Keyword, Kind, Parsed};
use crate::syntax::{fail, token};
use nom::Parser;

pub fn record(line: Line) -> MaybeItem {
    let is_class = line.input.kind() == Kind::Keyword(Keyword::Class);
    let (input, header) = line.parse(after_keyword((spaced(type_name), type_parameters, base)));
    let (input, members) = line.block(input, member);
    let record =
        header.map(|(name, parameters, base)| Record { is_class, name, parameters, base, members });
    (input, record.map(Item::Record))
}

fn type_parameters(input: Input) -> Parsed<Vec<TypeParameter>> {
    match (input.kind(), input.skip(1).kind()) {
        (Kind::OpenBrace, Kind::CloseBrace | Kind::Newline | Kind::Access(_)) => {
            input.expected("the end of the line")
        }
        (Kind::OpenBrace, _) => braced_list(type_parameter, input),
        _ => Ok((input, Vec::new())),
    }
}

fn type_parameter(start: Input) -> Parsed<TypeParameter> {
    let next = start.skip(1);
    let is_last_word =
        matches!(next.kind(), Kind::Colon | Kind::CloseBrace | Kind::Comma | Kind::Newline);
    match start.text() {
        _ if is_last_word => type_name.map(TypeParameter::Generic).parse(start),
        "Generic" => type_name.map(TypeParameter::Generic).parse(next),
        "Type" => type_name.map(TypeParameter::Static).parse(next),
        _ => (ty, spaced(const_name)).map(|(ty, name)| TypeParameter::Const(ty, name)).parse(start),
    }
}

fn base(opening: Input) -> Parsed<Option<Type>> {
    if opening.kind() != Kind::OpenParen {
        return Ok((opening, None));
    }
    let (input, base) = ty(opening.skip(1))?;
    Ok((closing(opening, "`)`", input)?.0, Some(base)))
}

fn member(line: Line) -> (Input, Member) {
    let (rest, member) = match line.input.kind() {
        Kind::Access(_) => line.parse_leaf(field.map(Member::Field)),
        Kind::Keyword(Keyword::Func) => with_optional_body(line, method_header, |receiver, function| {
            Member::Method(receiver.method(function))
        }),
        Kind::Keyword(Keyword::New) => with_optional_body(line, special_header, |(), new| Member::Constructor(new)),
        Kind::Keyword(Keyword::Cleanup) => with_optional_body(line, special_header, |(), cleanup| Member::Cleanup(cleanup)),
        _ => line.parse_leaf(|input| {
            let hint = "a member is a field such as `var Uint32 count`, or starts with `func`, `new` or `cleanup`";
            expected_with_hint(input, "a member", hint)
        }),
    };
    (rest, member.unwrap_or_else(|| Member::Error(line.declared_name())))
}

/// A member function, whose header may end in `_` to leave the body to a later item.
fn with_optional_body<'a, T>(
    line: Line<'a>,
    header: fn(Input<'a>) -> Parsed<'a, Header<T>>,
    build: impl FnOnce(T, Function) -> Member,
) -> (Input<'a>, Option<Member>) {
    let ending = unless_at_end(token(Kind::Underscore, "the end of the line"));
    let (input, header) = line.parse((header, ending));
    let (rest, body) = match header {
        Some((_, Some(_))) => (input, None),
        _ => {
            let (rest, body) = body(line, input);
            (rest, Some(body))
        }
    };
    let member = header.map(|((extra, name, signature), _)| {
        build(extra, Function { name, signature, body, header: line.span(input) })
    });
    (rest, member)
}

/// The header of `new` or `cleanup`.
fn special_header(start: Input) -> Parsed<Header<()>> {
    let (input, mark) = mark(start.skip(1))?;
    if let (Kind::Keyword(Keyword::Cleanup), Some(mark)) = (start.kind(), mark) {
        let error = Diagnostic::error(mark, "`cleanup` cannot raise");
        return fail(error.hint("remove the `!`, and catch its errors with `try`"));
    }
    let (input, signature) = signature(mark.is_some(), input)?;
    Ok((input, ((), as_name(start), signature)))
}

/// What a method says about `self`.
struct Receiver {
    binding: Option<Binding>,
    access: Access,
    conditional: bool,
}

impl Receiver {
    fn method(self, function: Function) -> Method {
        let Self { binding, access, conditional } = self;
        Method { binding, self_access: access, self_conditional: conditional, function }
    }
}

fn method_header(start: Input) -> Parsed<Header<Receiver>> {
    let (input, _) = token(Kind::Keyword(Keyword::Func), "`func`")(start)?;
    let (input, binding) = match input.kind() {
        Kind::Keyword(Keyword::Dynamic) => (input.skip(1), Some(Binding::Dynamic)),
        Kind::Keyword(Keyword::Inst) => (input.skip(1), Some(Binding::Inst)),
        _ => (input, None),
    };
    if !matches!(input.kind(), Kind::Access(_)) {
        let hint = "a method names it first, as in `func user area()` or `func temp ! grow()`";
        return expected_with_hint(input, "the access of `self`", hint);
    }
    let (input, (access, conditional, raises, name)) =
        (stored_access, flag(Kind::Question), raises, method_name).parse(input)?;
    let (input, signature) = signature(raises, input)?;
    Ok((input, (Receiver { binding, access, conditional }, name, signature)))
}

fn method_name(input: Input) -> Parsed<Name> {
    if let Kind::Keyword(Keyword::New | Keyword::Cleanup) = input.kind() {
        let word = input.text();
        let error = Diagnostic::error(input.span(), format!("a method cannot be named `{word}`"));
        return fail(
            error.hint(format!("start the line with `{word}(`, without `func` and an access")),
        );
    }
    name(input)
}

/// The header of a method of an interface or of its support.
fn unbound_header(start: Input) -> Parsed<Header<Receiver>> {
    let (input, header) = method_header(start)?;
    if header.0.binding.is_some() {
        let word = start.skip(1);
        let error = Diagnostic::error(
            word.span(),
            format!("`{}` is only for the methods of a class", word.text()),
        );
        return fail(error.hint("remove it"));
    }
    Ok((input, header))
}

pub fn interface(line: Line) -> MaybeItem {
    let (input, name) = line.parse(after_keyword(spaced(type_name)));
    let (input, methods) = line.whole_block(input, |line| {
        let (rest, header) = line.parse_leaf(unbound_header);
        let method = header.map(|(receiver, name, signature)| {
            receiver.method(Function { name, signature, body: None, header: line.span(rest) })
        });
        (rest, method)
    });
    (input, name.zip(methods).map(|(name, methods)| Item::Interface { name, methods }))
}

pub fn support(line: Line) -> MaybeItem {
    let keyword = token(Kind::Keyword(Keyword::In), "`in`");
    let (input, header) = line.parse(after_keyword((spaced(ty), spaced(keyword), spaced(ty))));
    let (input, methods) =
        line.whole_block(input, |line| with_body(line, unbound_header, Receiver::method));
    let item = header.zip(methods).map(|((interface, _, record), methods)| Item::Support {
        interface,
        record,
        methods,
    });
    (input, item)
}
