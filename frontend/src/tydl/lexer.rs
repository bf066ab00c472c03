//! Splits text into tokens, and turns indentation into `Indent`, `Dedent` and `Newline`.

use super::ast::BinaryOp;
use crate::syntax::literal::{quoted_length, word_length};
use crate::syntax::{Gap, Scanner, Stream};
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

pub fn lex(file: FileId, source: &SourceFile) -> Stream<'_, Kind> {
    let mut lexer = Lexer {
        scan: Scanner::new(file, source),
        brackets: Vec::new(),
        levels: vec![Level { column: 0, is_block: true }],
        ending: Ending::Plain,
    };
    while !lexer.scan.is_done() {
        lexer.line();
    }
    lexer.finish()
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
    scan: Scanner<'a, Kind>,
    brackets: Vec<(u8, Span)>,
    levels: Vec<Level>,
    ending: Ending,
}

fn is_blank(text: &str) -> bool {
    matches!(text.trim_start_matches([' ', '\t']).as_bytes(), [] | [b'\n', ..] | [b'-', b'-', ..])
}

impl<'a> Lexer<'a> {
    fn line(&mut self) {
        if !is_blank(self.scan.rest()) {
            if self.brackets.is_empty() && self.ending != Ending::Backslash {
                self.indentation();
            }
            (self.ending, self.scan.gap) = (Ending::Plain, Gap::LineBreak);
            while !is_blank(self.scan.rest()) {
                self.token();
            }
        }
        self.scan.position +=
            self.scan.rest().find('\n').map_or(self.scan.rest().len(), |end| end + 1);
    }

    fn indentation(&mut self) {
        let column = self.scan.rest().bytes().take_while(|&byte| byte == b' ').count();
        self.scan.position += column;
        if self.scan.rest().starts_with('\t') {
            let error = Diagnostic::error(self.scan.span(1), "tab in indentation");
            self.scan.report(error.hint("indent with spaces"));
        }
        if self.levels.last().is_some_and(|top| top.column < column) {
            let is_block = self.ending != Ending::Ellipsis;
            self.levels.push(Level { column, is_block });
            if is_block {
                self.scan.mark(Kind::Indent);
            }
            return;
        }
        self.close_levels(column);
        match self.levels.last() {
            Some(top) if top.column < column => self.levels.push(Level { column, is_block: false }),
            Some(top) if top.is_block => self.scan.mark(Kind::Newline),
            _ => {}
        }
    }

    fn close_levels(&mut self, column: usize) {
        while let Some(level) = self.levels.pop_if(|level| level.column > column) {
            if level.is_block {
                self.scan.mark(Kind::Dedent);
            }
        }
    }

    fn finish(mut self) -> Stream<'a, Kind> {
        if let (Some(&(bracket, span)), false) = (self.brackets.last(), self.scan.has_errors()) {
            let title = format!("this `{}` is never closed", char::from(bracket));
            self.scan.report(Diagnostic::error(span, title));
        }
        self.close_levels(0);
        self.scan.finish(Kind::End)
    }

    fn token(&mut self) {
        let rest = self.scan.rest();
        match *rest.as_bytes() {
            [b' ' | b'\t', ..] => {
                self.scan.position += rest.len() - rest.trim_start_matches([' ', '\t']).len();
                self.scan.gap = Gap::Space;
            }
            [b'.', b'.', b'.', ..] if is_blank(&rest[3..]) => self.end_with(Ending::Ellipsis, 3),
            [b'\\', ..] if is_blank(&rest[1..]) => self.end_with(Ending::Backslash, 1),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'"', b'"', b'"', ..] => {
                self.quoted(Kind::String, rest[3..].find(r#"""""#).map(|end| end + 6));
            }
            [b'"', ..] => self.quoted(Kind::String, quoted_length(rest.as_bytes(), Some(b'\\'))),
            [b'\'', ..] => self.quoted(Kind::Name, quoted_length(rest.as_bytes(), None)),
            [bracket @ (b'(' | b'[' | b'{'), ..] => {
                self.brackets.push((bracket, self.scan.span(1)));
                self.scan.push(Kind::Open(bracket), 1);
            }
            [b')', ..] => self.closing(b'('),
            [b']', ..] => self.closing(b'['),
            [b'}', ..] => self.closing(b'{'),
            _ => match symbol(rest.as_bytes()) {
                Some((kind, length)) => self.scan.push(kind, length),
                None => self.stray(),
            },
        }
    }

    fn end_with(&mut self, ending: Ending, length: usize) {
        self.ending = ending;
        self.scan.position += length;
    }

    fn closing(&mut self, opening: u8) {
        self.brackets.pop();
        self.scan.push(Kind::Close(opening), 1);
    }

    fn word(&mut self) {
        let length = word_length(self.scan.bytes());
        let kind = match &self.scan.rest()[..length] {
            "and" => Kind::Operator(BinaryOp::And),
            "or" => Kind::Operator(BinaryOp::Or),
            "not" => Kind::Not,
            "true" => Kind::Bool(true),
            "false" => Kind::Bool(false),
            _ => Kind::Name,
        };
        self.scan.push(kind, length);
    }

    /// Takes every letter and digit that touches the number, so that the parser can object to it.
    fn number(&mut self) {
        let rest = self.scan.bytes();
        let mut length = word_length(rest);
        if !matches!(rest, [b'0', b'x' | b'X', ..]) {
            if rest[length..].starts_with(b".") && !rest[length..].starts_with(b"..") {
                length += 1 + word_length(&rest[length + 1..]);
            }
            if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = rest[length - 1..] {
                length += 1 + word_length(&rest[length + 1..]);
            }
        }
        self.scan.push(Kind::Number, length);
    }

    fn quoted(&mut self, kind: Kind, length: Option<usize>) {
        let Some(length) = length else {
            return self
                .give_up_line(Diagnostic::error(self.scan.span(1), "this quote is never closed"));
        };
        self.scan.check_decoded(length);
        self.scan.push(kind, length);
    }

    fn stray(&mut self) {
        let error = self.scan.stray_character(self.scan.position);
        self.give_up_line(match self.scan.bytes()[0] {
            b'=' => error.hint("write `name: value` to declare a name, and `==` to compare"),
            b'#' => error.hint("a comment starts with `--`"),
            b'&' | b'|' | b'!' => error.hint("the logical operators are `and`, `or` and `not`"),
            _ if self.scan.rest().starts_with(char::is_alphabetic) => {
                error.hint("put a name with such letters in single quotes")
            }
            _ => error,
        });
    }

    fn give_up_line(&mut self, error: Diagnostic) {
        self.scan.report(error);
        self.scan.skip_to_line_end();
    }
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
