//! Splits text into tokens, and turns indentation into `Indent`, `Dedent` and `Newline`.

use super::ast::BinaryOp;
use crate::syntax::{Gap, Token, stray_character};
use crate::{Diagnostic, FileId, SourceFile, Span};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Name,
    Number,
    String,
    Bool(bool),
    Not,
    Operator(BinaryOp),
    Dot,
    Colon,
    Comma,
    Semicolon,
    /// These hold the opening character.
    Open(u8),
    Close(u8),
    Newline,
    Indent,
    Dedent,
    End,
}

pub fn lex(file: FileId, source: &SourceFile) -> (Vec<Token<Kind>>, Vec<Diagnostic>) {
    let mut lexer = Lexer {
        file,
        source,
        position: 0,
        gap: Gap::LineBreak,
        tokens: Vec::new(),
        errors: Vec::new(),
        brackets: Vec::new(),
        levels: vec![Level { column: 0, is_block: true }],
        ending: Ending::Plain,
    };
    while !lexer.rest().is_empty() {
        lexer.line();
    }
    lexer.finish();
    (lexer.tokens, lexer.errors)
}

/// A column at which lines start: those of a block, or those that continue the line above.
struct Level {
    column: usize,
    is_block: bool,
}

/// How the last line that had tokens ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Plain,
    Ellipsis,
    Backslash,
}

struct Lexer<'a> {
    file: FileId,
    source: &'a SourceFile,
    position: usize,
    /// What stands before the next token.
    gap: Gap,
    tokens: Vec<Token<Kind>>,
    errors: Vec<Diagnostic>,
    brackets: Vec<(u8, Span)>,
    levels: Vec<Level>,
    ending: Ending,
}

fn is_blank(text: &str) -> bool {
    matches!(text.trim_start_matches([' ', '\t']).as_bytes(), [] | [b'\n', ..] | [b'-', b'-', ..])
}

fn word_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text()[self.position..]
    }

    fn span(&self, length: usize) -> Span {
        Span { file: self.file, start: self.position as u32, end: (self.position + length) as u32 }
    }

    /// Makes a token of the next `length` bytes.
    fn push(&mut self, kind: Kind, length: usize) {
        let Span { start, end, .. } = self.span(length);
        self.tokens.push(Token { kind, gap: self.gap, start, end });
        self.position += length;
        self.gap = Gap::None;
    }

    /// A token without text stands just after the last one, so that spans end where the text does.
    fn mark(&mut self, kind: Kind) {
        let end = self.tokens.last().map_or(0, |token| token.end);
        self.tokens.push(Token { kind, gap: Gap::LineBreak, start: end, end });
    }

    fn line(&mut self) {
        if !is_blank(self.rest()) {
            if self.brackets.is_empty() && self.ending != Ending::Backslash {
                self.indentation();
            }
            (self.ending, self.gap) = (Ending::Plain, Gap::LineBreak);
            while !is_blank(self.rest()) {
                self.token();
            }
        }
        self.position += self.rest().find('\n').map_or(self.rest().len(), |end| end + 1);
    }

    fn indentation(&mut self) {
        let column = self.rest().bytes().take_while(|&byte| byte == b' ').count();
        self.position += column;
        if self.rest().starts_with('\t') {
            let error = Diagnostic::error(self.span(1), "tab in indentation");
            self.errors.push(error.hint("indent with spaces"));
        }
        if self.levels.last().is_some_and(|top| top.column < column) {
            let is_block = self.ending != Ending::Ellipsis;
            self.levels.push(Level { column, is_block });
            if is_block {
                self.mark(Kind::Indent);
            }
            return;
        }
        self.close_levels(column);
        match self.levels.last() {
            Some(top) if top.column < column => self.levels.push(Level { column, is_block: false }),
            Some(top) if top.is_block => self.mark(Kind::Newline),
            _ => {}
        }
    }

    fn close_levels(&mut self, column: usize) {
        while let Some(level) = self.levels.pop_if(|level| level.column > column) {
            if level.is_block {
                self.mark(Kind::Dedent);
            }
        }
    }

    fn finish(&mut self) {
        if let (Some(&(bracket, span)), []) = (self.brackets.last(), &self.errors[..]) {
            let title = format!("this `{}` is never closed", char::from(bracket));
            self.errors.push(Diagnostic::error(span, title));
        }
        self.close_levels(0);
        self.mark(Kind::End);
    }

    fn token(&mut self) {
        let rest = self.rest();
        match *rest.as_bytes() {
            [b' ' | b'\t', ..] => {
                self.position += rest.len() - rest.trim_start_matches([' ', '\t']).len();
                self.gap = Gap::Space;
            }
            [b'.', b'.', b'.', ..] if is_blank(&rest[3..]) => self.end_with(Ending::Ellipsis, 3),
            [b'\\', ..] if is_blank(&rest[1..]) => self.end_with(Ending::Backslash, 1),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'"', b'"', b'"', ..] => {
                self.quoted(Kind::String, rest[3..].find(r#"""""#).map(|end| end + 6));
            }
            [b'"', ..] => self.quoted(Kind::String, quoted_length(rest.as_bytes(), true)),
            [b'\'', ..] => self.quoted(Kind::Name, quoted_length(rest.as_bytes(), false)),
            [bracket @ (b'(' | b'[' | b'{'), ..] => {
                self.brackets.push((bracket, self.span(1)));
                self.push(Kind::Open(bracket), 1);
            }
            [b')', ..] => self.closing(b'('),
            [b']', ..] => self.closing(b'['),
            [b'}', ..] => self.closing(b'{'),
            _ => match symbol(rest.as_bytes()) {
                Some((kind, length)) => self.push(kind, length),
                None => self.stray(),
            },
        }
    }

    fn end_with(&mut self, ending: Ending, length: usize) {
        self.ending = ending;
        self.position += length;
    }

    fn closing(&mut self, opening: u8) {
        self.brackets.pop();
        self.push(Kind::Close(opening), 1);
    }

    fn word(&mut self) {
        let length = word_length(self.rest().as_bytes());
        let kind = match &self.rest()[..length] {
            "and" => Kind::Operator(BinaryOp::And),
            "or" => Kind::Operator(BinaryOp::Or),
            "not" => Kind::Not,
            "true" => Kind::Bool(true),
            "false" => Kind::Bool(false),
            _ => Kind::Name,
        };
        self.push(kind, length);
    }

    /// Takes every letter and digit that touches the number, so that the parser can object to it.
    fn number(&mut self) {
        let rest = self.rest().as_bytes();
        let mut length = word_length(rest);
        if !matches!(rest, [b'0', b'x' | b'X', ..]) {
            if rest[length..].starts_with(b".") && !rest[length..].starts_with(b"..") {
                length += 1 + word_length(&rest[length + 1..]);
            }
            if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = rest[length - 1..] {
                length += 1 + word_length(&rest[length + 1..]);
            }
        }
        self.push(Kind::Number, length);
    }

    fn quoted(&mut self, kind: Kind, length: Option<usize>) {
        let Some(length) = length else {
            return self
                .give_up_line(Diagnostic::error(self.span(1), "this quote is never closed"));
        };
        self.errors.extend(self.source.check_decoded(self.span(length)).err().map(|error| *error));
        self.push(kind, length);
    }

    fn stray(&mut self) {
        let error = stray_character(self.source, self.span(self.rest().ceil_char_boundary(1)));
        self.give_up_line(match self.rest().as_bytes()[0] {
            b'=' => error.hint("write `name: value` to declare a name, and `==` to compare"),
            b'#' => error.hint("a comment starts with `--`"),
            b'&' | b'|' | b'!' => error.hint("the logical operators are `and`, `or` and `not`"),
            _ if self.rest().starts_with(char::is_alphabetic) => {
                error.hint("put a name with such letters in single quotes")
            }
            _ => error,
        });
    }

    fn give_up_line(&mut self, error: Diagnostic) {
        self.errors.push(error);
        self.position += self.rest().find('\n').unwrap_or(self.rest().len());
    }
}

/// The length of the text up to and with the quote that closes it in the same line.
fn quoted_length(text: &[u8], has_escapes: bool) -> Option<usize> {
    let mut is_escaped = false;
    let end = text[1..].iter().take_while(|&&byte| byte != b'\n').position(|&byte| {
        let closes = byte == text[0] && !is_escaped;
        is_escaped = has_escapes && byte == b'\\' && !is_escaped;
        closes
    });
    end.map(|end| end + 2)
}

fn symbol(rest: &[u8]) -> Option<(Kind, usize)> {
    use BinaryOp::*;
    let is_next = |op: &BinaryOp| rest.starts_with(op.symbol().as_bytes());
    let longest_first = [Eq, Ne, Le, Ge, Range, FloorDiv, Lt, Gt, Add, Sub, Mul, Div, Mod, Power];
    if let Some(op) = longest_first.into_iter().find(is_next) {
        return Some((Kind::Operator(op), op.symbol().len()));
    }
    let kind = match rest.first()? {
        b'.' => Kind::Dot,
        b':' => Kind::Colon,
        b',' => Kind::Comma,
        b';' => Kind::Semicolon,
        _ => return None,
    };
    Some((kind, 1))
}
