//! A file and its items.

use super::atom::{as_name, const_name, expected_with_hint, mark, name, space, spaced, type_name};
use super::declaration::{signature, ty, variable};
use super::expression::expression;
use super::line::{Line, lines};
use super::statement::{after_keyword, body};
use super::{native, record};
use crate::Diagnostic;
use crate::lumi::ast::{File, Function, Item, Name, Path, Signature, TypeArguments};
use crate::lumi::token::{Input, Keyword, Kind, Parsed};
use crate::syntax::{SyntaxError, fail, token};
use nom::Parser;

/// `None` after an error, which was reported.
pub type MaybeItem<'a> = (Input<'a>, Option<Item>);

pub fn file(start: Input) -> File {
    let is_module_line =
        |line: &Line| line.indent == 0 && line.input.kind() == Kind::Keyword(Keyword::Module);
    let (input, module) = match Line::at(start).filter(is_module_line) {
        Some(line) => line.parse_leaf(after_keyword(spaced(name))),
        None => (start, None),
    };
    File { module, items: lines(input, None, item).1 }
}

fn item(line: Line) -> (Input, Item) {
    let (rest, item) = match line.input.kind() {
        Kind::Access(_) => line.parse_leaf(variable.map(Item::Variable)),
        Kind::Keyword(Keyword::Const) => line.parse_leaf(after_keyword(constant)),
        Kind::Keyword(Keyword::Enum) => enumeration(line),
        Kind::Keyword(Keyword::Struct | Keyword::Class) => record::record(line),
        Kind::Keyword(Keyword::Dynamic) => record::interface(line),
        Kind::Keyword(Keyword::Support) => record::support(line),
        Kind::Keyword(Keyword::Native) => native::native(line),
        Kind::Keyword(Keyword::Func) => {
            with_body(line, function_header, |path, function| Item::Function { path, function })
        }
        Kind::Keyword(Keyword::Mock) => {
            with_body(line, path_header, |path, function| Item::Mock { path, function })
        }
        Kind::Keyword(Keyword::Main) => with_body(line, main_header, |(), main| Item::Main(main)),
        Kind::Keyword(Keyword::Test) => with_body(line, test_header, |(), test| Item::Test(test)),
        _ => line.parse_leaf(no_item),
    };
    (rest, item.unwrap_or_else(|| Item::Error(line.declared_name())))
}

fn no_item(input: Input) -> Parsed<Item> {
    let hint = match input.text() {
        "module" => "a file has one `module` line, before all its items",
        "new" => "`new` declares only locals; a global is written `owner Type name(owner Type()!)`",
        "import" | "include" | "use" => {
            "there are no imports: `other.item` names an item of module `other`"
        }
        "fn" | "def" | "function" | "void" | "int" => {
            "a function is declared as `func name(copy Uint32 n)->(var Bool ok)`"
        }
        _ => {
            "an item starts with `func`, `main`, `struct`, `class`, `enum`, `const`, `test`, `mock`, \
              `native`, `dynamic`, `support` or an access word; statements belong in a function"
        }
    };
    expected_with_hint(input, "an item", hint)
}

fn constant(input: Input) -> Parsed<Item> {
    let (input, ty) = spaced(ty)(input)?;
    let is_plain =
        ty.module.is_none() && !ty.conditional && matches!(ty.arguments, TypeArguments::None);
    if ty.name.text != "Int" || !is_plain {
        let error = Diagnostic::error(ty.span, "the type of a constant is `Int`");
        return fail(error.hint("write `const Int NAME value`; its range is exactly its value"));
    }
    (const_name, spaced(expression)).map(|(name, value)| Item::Const { name, value }).parse(input)
}

fn enumeration(line: Line) -> MaybeItem {
    let (input, name) = line.parse(after_keyword(spaced(type_name)));
    let (input, values) = line.whole_block(input, |line| line.parse_leaf(const_name));
    let item = name.zip(values).and_then(|(name, values)| {
        if values.is_empty() {
            let error = Diagnostic::error(name.span, format!("enum `{}` has no values", name.text));
            input.report(error.hint("list them under it, one `NAME` a line"));
            return None;
        }
        Some(Item::Enum { name, values })
    });
    (input, item)
}

/// A function's header: its name, its signature, and what else its kind of function has.
pub type Header<T> = (T, Name, Signature);

/// A function whose statements follow the header.
pub fn with_body<'a, T, U>(
    line: Line<'a>,
    header: impl Parser<Input<'a>, Output = Header<T>, Error = SyntaxError>,
    build: impl FnOnce(T, Function) -> U,
) -> (Input<'a>, Option<U>) {
    let (input, header) = line.parse(header);
    let (rest, body) = body(line, input);
    let built = header.map(|(extra, name, signature)| {
        build(extra, Function { name, signature, body: Some(body), header: line.span(input) })
    });
    (rest, built)
}

/// The `!` of a function that can raise, with a space on both sides.
pub fn raises(input: Input) -> Parsed<bool> {
    let (input, mark) = spaced(mark)(input)?;
    Ok((space(input)?.0, mark.is_some()))
}

fn function_header(start: Input) -> Parsed<Header<Path>> {
    let (input, header) = path_header(start)?;
    if let Path { module: Some(module), type_name: None } = header.0 {
        let error =
            Diagnostic::error(module.span, "a function is declared in the module of its file");
        return fail(error.hint(format!("remove `{}.`", module.text)));
    }
    Ok((input, header))
}

fn path_header(start: Input) -> Parsed<Header<Path>> {
    let (input, raises) = raises(start.skip(1))?;
    let (input, module) = qualifier(input, Kind::is_name);
    let (input, type_name) = qualifier(input, |kind| kind == Kind::TypeName);
    let (input, name) = name(input)?;
    let (input, signature) = signature(raises, input)?;
    Ok((input, (Path { module, type_name }, name, signature)))
}

/// A name before a dot.
fn qualifier(input: Input, is_wanted: fn(Kind) -> bool) -> (Input, Option<Name>) {
    if is_wanted(input.kind()) && input.skip(1).kind() == Kind::Dot {
        return (input.skip(2), Some(as_name(input)));
    }
    (input, None)
}

fn main_header(start: Input) -> Parsed<Header<()>> {
    let (input, mark) = mark(start.skip(1))?;
    if input.kind() == Kind::OpenParen {
        let error = Diagnostic::error(input.span(), "`main` has no parentheses");
        return fail(
            error.hint("write `main` or `main!`; the program's arguments are in `sys.argv`"),
        );
    }
    Ok((input, ((), as_name(start), Signature { raises: mark.is_some(), ..Signature::default() })))
}

fn test_header(start: Input) -> Parsed<Header<()>> {
    let input = start.skip(1);
    if input.kind() == Kind::Mark {
        return fail(
            Diagnostic::error(input.span(), "a test has no `!`").hint("every test may raise"),
        );
    }
    let parentheses = (
        token(Kind::OpenParen, "`(`"),
        token(Kind::CloseParen, "`)`, as a test has no parameters"),
    );
    (spaced(name), parentheses).map(|(name, _)| ((), name, Signature::default())).parse(input)
}
