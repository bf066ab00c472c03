//! A cursor over one line of the text form.

use super::words::{Word, is_name_byte};
use std::{fmt, str::FromStr};

#[derive(Clone, Debug)]
pub struct ParseError {
    /// In bytes from the start of the text.
    pub offset: usize,
    /// Counted from 1.
    pub line: usize,
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseError {}

pub type Parsed<T> = Result<T, ParseError>;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    rest: &'a str,
    end: usize,
    number: usize,
}

/// The lines that hold more than a comment.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let lines = text.split_inclusive('\n').enumerate().scan(0, |end, (index, rest)| {
        *end += rest.len();
        Some(Line { rest: rest.trim_start(), end: *end, number: index + 1 })
    });
    lines.filter(|line| !line.is_finished())
}

impl<'a> Line<'a> {
    pub fn error<T>(&self, message: impl Into<String>) -> Parsed<T> {
        let offset = self.end - self.rest.len();
        Err(ParseError { offset, line: self.number, message: message.into() })
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        self.error(format!("expected {what}"))
    }

    pub fn is_finished(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(';')
    }

    pub fn finish(&self) -> Parsed<()> {
        if self.is_finished() { Ok(()) } else { self.expected("the end of the line") }
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    pub fn peek_word(&self) -> &'a str {
        &self.rest[..self.rest.bytes().take_while(|&byte| is_name_byte(byte)).count()]
    }

    pub fn word(&mut self) -> Parsed<&'a str> {
        match self.peek_word().len() {
            0 => self.expected("a name"),
            length => Ok(self.advance(length)),
        }
    }

    /// Takes a whole word, or punctuation.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = match token.bytes().all(is_name_byte) {
            true => self.peek_word() == token,
            false => self.rest.starts_with(token),
        };
        self.advance(if found { token.len() } else { 0 });
        found
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    /// Takes the next word if `read` accepts it.
    pub fn eat_with<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let word = self.peek_word();
        read(word).inspect(|_| _ = self.advance(word.len()))
    }

    pub fn keyword<T: Word>(&mut self) -> Parsed<T> {
        self.eat_with(T::from_word).map_or_else(
            || {
                let words: Vec<_> = T::WORDS.iter().map(|(_, word)| *word).collect();
                self.expected(&format!("one of {}", words.join(", ")))
            },
            Ok,
        )
    }

    pub fn number<T: FromStr>(&mut self) -> Parsed<T> {
        self.eat_with(|word| word.parse().ok()).map_or_else(|| self.expected("a number"), Ok)
    }

    pub fn bytes(&mut self) -> Parsed<Vec<u8>> {
        let Some((inside, _)) = self.rest.strip_prefix('"').and_then(|rest| rest.split_once('"'))
        else {
            return self.expected("text in quotes");
        };
        let mut pieces = inside.split('\\');
        let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
        for piece in pieces {
            let Some(byte) = piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) else {
                return self.expected("two hexadecimal digits after each `\\`");
            };
            bytes.push(byte);
            bytes.extend(&piece.as_bytes()[2..]);
        }
        self.advance(inside.len() + 2);
        Ok(bytes)
    }

    /// A word, or text in quotes.
    pub fn name(&mut self) -> Parsed<String> {
        match self.rest.starts_with('"') {
            true => Ok(String::from_utf8_lossy(&self.bytes()?).into_owned()),
            false => self.word().map(str::to_owned),
        }
    }

    /// One or more items with commas between them.
    pub fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The items between two brackets; none if the brackets are left out.
    pub fn bracketed<T>(
        &mut self,
        [open, close]: [&str; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if !self.eat(open) || self.eat(close) {
            return Ok(Vec::new());
        }
        let items = self.separated(item)?;
        self.expect(close)?;
        Ok(items)
    }
}

pub const ROUND: [&str; 2] = ["(", ")"];
pub const SQUARE: [&str; 2] = ["[", "]"];
