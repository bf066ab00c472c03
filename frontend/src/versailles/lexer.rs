//! Cuts a file into tokens. No word is reserved, so the parser tells words and symbols by text.

use crate::syntax::{Gap, Token, binary_content, stray_character};
use crate::{Diagnostic, FileId, SourceFile, Span};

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
    file: FileId,
    source: &'a SourceFile,
    at: usize,
    tokens: Vec<Token<Kind>>,
    errors: Vec<Diagnostic>,
    /// Where the texts start whose `$...$` is being read.
    open_texts: Vec<usize>,
}

pub fn lex(file: FileId, source: &SourceFile) -> (Vec<Token<Kind>>, Vec<Diagnostic>) {
    if let Some(error) = binary_content(file, source) {
        return (Vec::new(), vec![error]);
    }
    let (tokens, errors, open_texts) = Default::default();
    let mut lexer = Lexer { file, source, at: 0, tokens, errors, open_texts };
    while let Some(first) = lexer.rest().chars().next() {
        lexer.token(first);
    }
    if let Some(&start) = lexer.open_texts.first() {
        lexer.unclosed(
            start,
            "this text has a `$` that is not closed",
            "write `\\$` for a dollar sign",
        );
    }
    lexer.at = lexer.tokens.last().map_or(0, |token| token.end as usize);
    lexer.push(Kind::End, 0);
    (lexer.tokens, lexer.errors)
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text()[self.at..]
    }

    fn span(&self, start: usize, length: usize) -> Span {
        Span { file: self.file, start: start as u32, end: (start + length) as u32 }
    }

    fn push(&mut self, kind: Kind, length: usize) {
        let span = self.span(self.at, length);
        self.errors.extend(self.source.check_decoded(span).err().map(|error| *error));
        self.tokens.push(Token { kind, gap: Gap::Space, start: span.start, end: span.end });
        self.at += length;
    }

    fn unclosed(&mut self, start: usize, title: &str, hint: &str) {
        self.errors.push(Diagnostic::error(self.span(start, 1), title).hint(hint));
        self.at = self.source.text().len();
        self.open_texts.clear();
    }

    fn token(&mut self, first: char) {
        let rest = self.rest();
        match first {
            ' ' | '\t' | '\n' | '\r' => self.at += 1,
            '/' if rest.starts_with("//") => self.at += rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(length) => self.at += length + 4,
                None => self.unclosed(self.at, "this comment has no end", "close it with `*/`"),
            },
            'a'..='z' | 'A'..='Z' => self.push(Kind::Word, word_length(rest)),
            '0'..='9' => self.push(Kind::Number, number_length(rest)),
            '`' => match rest[1..].find('`') {
                Some(length) => self.push(Kind::Quoted, length + 2),
                None => self.unclosed(self.at, "this name has no end", "close it with a backtick"),
            },
            '"' => match unescaped(&rest[1..], b"\"\n") {
                Some((length, b'"')) => self.push(Kind::String, length + 2),
                _ => self.unclosed(
                    self.at,
                    "this string has no end",
                    "close it with `\"` on the same line",
                ),
            },
            '\'' => {
                self.open_texts.push(self.at);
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
        if let Some(symbol) = SYMBOLS.iter().find(|&symbol| self.rest().starts_with(symbol)) {
            self.push(Kind::Symbol, symbol.len());
        } else if SINGLE_SYMBOLS.contains(first) {
            self.push(Kind::Symbol, 1);
        } else {
            let error = stray_character(self.source, self.span(self.at, first.len_utf8()));
            self.errors.push(match first {
                '%' => error.hint("the remainder is `a mod b`"),
                '^' => error.hint("write `a xor b`, or `pow(a, b)`"),
                '#' => error.hint("a comment starts with `//`"),
                _ => error,
            });
            self.at += first.len_utf8();
        }
    }

    /// Literal text, and the `$` or the quote after it.
    fn piece(&mut self) {
        let Some((length, end)) = unescaped(self.rest(), b"'$") else {
            let hint = "close it with `'`, and write `\\$` for a dollar sign";
            return self.unclosed(self.open_texts[0], "this text has no end", hint);
        };
        self.push(Kind::Piece, length);
        if end == b'$' {
            self.push(Kind::Symbol, 1);
        } else {
            self.open_texts.pop();
            self.push(Kind::TextEnd, 1);
        }
    }
}

/// The first of `ends` that no backslash precedes, and its offset.
fn unescaped(text: &str, ends: &[u8]) -> Option<(usize, u8)> {
    let mut bytes = text.bytes().enumerate();
    loop {
        match bytes.next()? {
            (_, b'\\') => _ = bytes.next(),
            found if ends.contains(&found.1) => return Some(found),
            _ => {}
        }
    }
}

fn word_length(text: &str) -> usize {
    text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

/// Takes in letters that are no digits, so that the error is about the number.
fn number_length(text: &str) -> usize {
    let radix = if text.starts_with("0x") { 16 } else { 10 };
    let continues = |length: usize, signs: &[char], radix| {
        let after = text[length..].strip_prefix(signs);
        after.is_some_and(|it| it.starts_with(|digit: char| digit.is_digit(radix)))
    };
    let mut length = word_length(text);
    if continues(length, &['.'], radix) {
        length += 1 + word_length(&text[length + 1..]);
    }
    if text[..length].ends_with('p') && continues(length, &['+', '-'], 10) {
        length += 1 + word_length(&text[length + 1..]);
    }
    length
}
