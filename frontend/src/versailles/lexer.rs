//! Cuts a file into tokens. No word is reserved, so the parser tells words and symbols by text.

use crate::syntax::literal::{find_unescaped, quoted_length, word_length};
use crate::syntax::{Scanner, Stream};
use crate::{Diagnostic, FileId, SourceFile};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Word,
    /// A name in backticks.
    Quoted,
    Number,
    String,
    Symbol,
    TextStart,
    /// What stands between the quotes and the `$` signs of interpolated text.
    Piece,
    TextEnd,
    End,
}

/// Longest first.
const SYMBOLS: &[&str] = &[
    "<>-<>", "<>->", "<-<>", "<->", ">->", "<-<", ">-<", "-->", "->", "=>", "==", "!=", "<=", ">=",
    "<<", ">>", "&&", "||", "++", "..",
];
const SINGLE_SYMBOLS: &str = "()[]{},;:.=<>+-*/&|!~?_";

struct Lexer<'a> {
    scan: Scanner<'a, Kind>,
    /// Where the texts start whose `$...$` is being read.
    open_texts: Vec<usize>,
}

pub fn lex(file: FileId, source: &SourceFile) -> Stream<'_, Kind> {
    let mut lexer = Lexer { scan: Scanner::new(file, source), open_texts: Vec::new() };
    while !lexer.scan.is_done() {
        lexer.token();
    }
    if let Some(&start) = lexer.open_texts.first() {
        lexer.unclosed(
            start,
            "this text has a `$` that is not closed",
            "write `\\$` for a dollar sign",
        );
    }
    lexer.scan.finish(Kind::End)
}

impl Lexer<'_> {
    fn push(&mut self, kind: Kind, length: usize) {
        self.scan.check_decoded(length);
        self.scan.push(kind, length);
    }

    fn unclosed(&mut self, start: usize, title: &str, hint: &str) {
        self.scan.report(Diagnostic::error(self.scan.span_at(start, 1), title).hint(hint));
        self.scan.skip_to_end();
        self.open_texts.clear();
    }

    fn token(&mut self) {
        let (start, rest) = (self.scan.position, self.scan.rest());
        let first = rest.chars().next().unwrap_or_default();
        match first {
            ' ' | '\t' | '\n' | '\r' => self.scan.position += 1,
            '/' if rest.starts_with("//") => self.scan.skip_to_line_end(),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(length) => self.scan.position += length + 4,
                None => self.unclosed(start, "this comment has no end", "close it with `*/`"),
            },
            'a'..='z' | 'A'..='Z' => self.push(Kind::Word, word_length(rest.as_bytes())),
            '0'..='9' => self.push(Kind::Number, number_length(rest)),
            '`' => match rest[1..].find('`') {
                Some(length) => self.push(Kind::Quoted, length + 2),
                None => self.unclosed(start, "this name has no end", "close it with a backtick"),
            },
            '"' => match quoted_length(rest.as_bytes(), Some(b'\\')) {
                Some(length) => self.push(Kind::String, length),
                None => self.unclosed(
                    start,
                    "this string has no end",
                    "close it with `\"` on the same line",
                ),
            },
            '\'' => {
                self.open_texts.push(start);
                self.push(Kind::TextStart, 1);
                self.piece();
            }
            '$' if !self.open_texts.is_empty() => {
                self.push(Kind::Symbol, 1);
                self.piece();
            }
            _ => self.symbol(first),
        }
    }

    fn symbol(&mut self, first: char) {
        if let Some(symbol) = SYMBOLS.iter().find(|&symbol| self.scan.rest().starts_with(symbol)) {
            self.push(Kind::Symbol, symbol.len());
        } else if SINGLE_SYMBOLS.contains(first) {
            self.push(Kind::Symbol, 1);
        } else {
            let error = self.scan.stray_character(self.scan.position);
            self.scan.report(match first {
                '%' => error.hint("the remainder is `a mod b`"),
                '^' => error.hint("write `a xor b`, or `pow(a, b)`"),
                '#' => error.hint("a comment starts with `//`"),
                _ => error,
            });
            self.scan.position += first.len_utf8();
        }
    }

    /// Literal text, and the `$` or the quote after it.
    fn piece(&mut self) {
        let Some(length) = find_unescaped(self.scan.bytes(), Some(b'\\'), b"'$") else {
            let hint = "close it with `'`, and write `\\$` for a dollar sign";
            return self.unclosed(self.open_texts[0], "this text has no end", hint);
        };
        self.push(Kind::Piece, length);
        if self.scan.rest().starts_with('$') {
            self.push(Kind::Symbol, 1);
        } else {
            self.open_texts.pop();
            self.push(Kind::TextEnd, 1);
        }
    }
}

/// Takes in letters that are no digits, so that the error is about the number.
fn number_length(text: &str) -> usize {
    let radix = if text.starts_with("0x") { 16 } else { 10 };
    let continues = |length: usize, signs: &[char], radix| {
        let after = text[length..].strip_prefix(signs);
        after.is_some_and(|it| it.starts_with(|digit: char| digit.is_digit(radix)))
    };
    let mut length = word_length(text.as_bytes());
    if continues(length, &['.'], radix) {
        length += 1 + word_length(&text.as_bytes()[length + 1..]);
    }
    if text[..length].ends_with('p') && continues(length, &['+', '-'], 10) {
        length += 1 + word_length(&text.as_bytes()[length + 1..]);
    }
    length
}
