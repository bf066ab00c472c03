//! Words the error for a token that the grammar does not allow, with a hint for the usual slips.

use super::ast::{BinaryOp, Comparison};
use super::naming::Convention;
use super::token::{Fault, Input, Keyword, Kind};
use crate::Diagnostic;
use crate::syntax::stray_character;

const CONTINUATION: &str =
    "to go on in the next line, indent it deeper than the statement's first line";

pub fn unexpected(input: Input, what: &str) -> Diagnostic {
    let description = match input.kind() {
        Kind::Invalid(fault) => return invalid(input, fault),
        Kind::Newline => Some("the end of the line"),
        Kind::Number => Some("a number"),
        Kind::Char => Some("a character"),
        Kind::String { .. } | Kind::TextStart => Some("a string"),
        Kind::Buffer => Some("a buffer"),
        Kind::Format => Some("a format"),
        _ => None,
    };
    Diagnostic { hint: hint(input), ..input.unexpected(what, description) }
}

fn hint(input: Input) -> Option<String> {
    let (before, text) = (input.previous(), input.text());
    let ends_line = input.skip(1).kind() == Kind::Newline;
    let starts_line = matches!(before.kind(), Kind::Indent(_));
    let wants_operand = before.kind().continues_line() || before.kind().is_opening();
    let hint = match (before.kind(), input.kind()) {
        (_, Kind::Newline) if wants_operand => CONTINUATION,
        (_, Kind::OpenBrace | Kind::CloseBrace | Kind::Colon) if ends_line => {
            "a block needs no braces or colon, only its indentation"
        }
        (Kind::Name, _) if before.text().ends_with('-') => {
            "a `-` that touches a name is part of it; to subtract, put a space on both sides"
        }
        (_, Kind::Number) if text.starts_with('-') && !wants_operand => {
            "a `-` that touches a number is part of it; to subtract, put a space on both sides"
        }
        (
            Kind::Keyword(Keyword::Else),
            Kind::Keyword(Keyword::If | Keyword::IfOk | Keyword::IfError),
        ) => {
            return Some(format!("write `else-{text}`"));
        }
        (Kind::Name, _) if matches!(before.text(), "elif" | "elseif" | "elsif") => {
            "write `else-if`"
        }
        (Kind::Name, _) if matches!(before.text(), "let" | "int" | "char" | "bool" | "auto") => {
            "declare a variable as `var Uint32 count(copy 0)`"
        }
        (Kind::TypeName, Kind::Name) => {
            "a declaration starts with an access word, such as `var` or `user`"
        }
        (Kind::Name, Kind::Arrow) => "reach a field with `.`",
        (_, Kind::Mark) if input.is_spaced() && !input.skip(1).is_spaced() => {
            "negate a condition with `not`"
        }
        (Kind::OpenParen, Kind::Mark) => "negate a condition with `not`",
        (_, kind) if starts_line && kind.is_infix() => {
            "to split a statement, put the operator at the end of the first line"
        }
        (_, Kind::Arithmetic(BinaryOp::Add, None)) => "there is no unary `+`",
        (_, Kind::Fit(_)) => {
            return Some(format!(
                "`{text}` starts the whole value of `:=`, of an initializer or of a `copy` argument"
            ));
        }
        (_, kind) if kind.is_assignment() && !wants_operand => {
            "an assignment is a statement of its own; to compare, use `=`"
        }
        (Kind::ConstName, Kind::Compare(Comparison::Eq)) => {
            "the value follows the name directly, without `=`"
        }
        _ => return None,
    };
    Some(hint.into())
}

fn invalid(input: Input, fault: Fault) -> Diagnostic {
    let (text, span) = (input.text(), input.span());
    let (title, hint) = match fault {
        Fault::StrayCharacter => return stray_character(input.source(), span),
        Fault::ForeignSymbol => {
            return Diagnostic::error(span, format!("Lumi has no `{text}`"))
                .hint(replacement(text));
        }
        Fault::Misnamed => return Convention::nearest(text).broken_by(text, span),
        Fault::UnclosedChar => ("this character literal is not closed", "end it with `'`"),
        Fault::UnclosedString => (
            "this string is not closed",
            "end it with `\"`, or indent its next line 8 spaces deeper than the statement",
        ),
        Fault::UnclosedBuffer => (
            "this buffer literal is not closed",
            "it holds only hexadecimal digits, and ends with a backtick",
        ),
        Fault::UnclosedHole => (
            "a `{` in this text is not closed",
            "a hole ends with `}` in the same line; for the brace itself, write `{{`",
        ),
        Fault::LoneBrace => ("this `}` closes no hole", "for the brace itself, write `}}`"),
        Fault::ShallowContinuation => ("this line is unfinished", CONTINUATION),
    };
    Diagnostic::error(span, title).hint(hint)
}

fn replacement(foreign: &str) -> &'static str {
    match foreign {
        "!=" => "write `<>`, or `is-not` for references",
        "==" => "write `=`, or `is` for references",
        "&&" => "write `and`",
        "||" => "write `or`",
        "%" => "write `mod`",
        "&" => "write `band`",
        "|" => "write `bor`",
        "^" => "write `xor`",
        "~" => "write `bnot`; a `~~~` comment starts its line",
        "<<" => "write `shl`",
        ">>" => "write `shr`",
        "++" => "write `+=! 1`, `clamp+= 1` or `wraparound+= 1`",
        "--" => "write `-=! 1`, `clamp-= 1` or `wraparound-= 1`",
        "**" => "there is no power operator; multiply, or use `shl` for powers of two",
        "/=" => "write `x := x div y`; to compare, use `<>`",
        "/*" => "a comment stands between `[;` and `;]`, or after `;`",
        _ => "a comment starts with `;`",
    }
}
