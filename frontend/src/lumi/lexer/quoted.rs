//! Finds the ends of quoted literals.

use super::{Lexer, Open};
use crate::lumi::token::{Fault, INDENT, Keyword, Kind};

/// How much deeper than its statement a string goes on after a line break.
const STRING_INDENT: u16 = 2 * INDENT;

impl Lexer<'_> {
    pub(super) fn character(&mut self) {
        let rest = self.rest();
        let mut length = 1;
        loop {
            match rest[length..] {
                [b'\'', ..] => return self.push(Kind::Char, length + 1),
                [] | [b'\n', ..] => return self.unclosed(Fault::UnclosedChar, length),
                [b'\\', b'\\' | b'\'', ..] => length += 2,
                _ => length += 1,
            }
        }
    }

    pub(super) fn buffer(&mut self) {
        let inside = &self.rest_text()[1..];
        let after_digits =
            inside.trim_start_matches(|c: char| c.is_ascii_hexdigit() || c.is_ascii_whitespace());
        // A wrong digit is the parser's to report, if the literal at least ends in its line.
        match after_digits.find(['`', '\n']) {
            Some(end) if after_digits.as_bytes()[end] == b'`' => {
                self.push(Kind::Buffer, inside.len() - after_digits.len() + end + 2);
            }
            _ => self.unclosed(Fault::UnclosedBuffer, self.length_to_line_end()),
        }
    }

    pub(super) fn string(&mut self) {
        let end =
            if self.is_native_item() { self.end_of_c_text() } else { self.end_of_text(1, b"\"") };
        match end {
            Ok(length) => self.push(Kind::String { margin: self.margin() }, length + 1),
            Err(length) => self.unclosed(Fault::UnclosedString, length),
        }
    }

    pub(super) fn interpolated(&mut self) {
        self.push(Kind::TextStart, 2);
        self.text_up_to_hole();
    }

    pub(super) fn format(&mut self) {
        let rest = self.rest_text();
        self.push(Kind::Format, rest.find(['}', '"', '\n']).unwrap_or(rest.len()));
    }

    pub(super) fn end_of_hole(&mut self) {
        self.open.holes.pop();
        self.push(Kind::CloseBrace, 1);
        self.text_up_to_hole();
    }

    fn text_up_to_hole(&mut self) {
        loop {
            match self.end_of_text(0, b"\"{}") {
                Ok(0) => {}
                Ok(length) => self.push(Kind::Text { margin: self.margin() }, length),
                Err(length) => return self.unclosed(Fault::UnclosedString, length),
            }
            match self.rest() {
                [b'"', ..] => return self.push(Kind::TextEnd, 1),
                [b'{', b'{', ..] | [b'}', b'}', ..] => {
                    self.push(Kind::Text { margin: 0 }, 1);
                    self.position += 1;
                }
                [b'{', ..] => {
                    self.open.holes.push(self.open.brackets);
                    return self.push(Kind::OpenBrace, 1);
                }
                _ => self.push(Kind::Invalid(Fault::LoneBrace), 1),
            }
        }
    }

    /// The literal took the brackets that should have closed, so the line ends with it.
    fn unclosed(&mut self, fault: Fault, length: usize) {
        let first_line = self.length_to_line_end();
        self.push(Kind::Invalid(fault), first_line);
        self.position += length - first_line;
        self.open = Open::default();
    }

    fn is_native_item(&self) -> bool {
        let first = self.tokens.get(self.line.start + 1);
        self.line.indent == 0 && first.is_some_and(|it| it.kind == Kind::Keyword(Keyword::Native))
    }

    /// A global's string may also be indented as if it stood in a function.
    fn margin(&self) -> u16 {
        self.line.indent.max(INDENT) + STRING_INDENT
    }

    /// The distance to the first of `stops`, or else to the end of the last line that can be text.
    fn end_of_text(&self, mut length: usize, stops: &[u8]) -> Result<usize, usize> {
        let rest = self.rest();
        loop {
            match &rest[length..] {
                [] => return Err(length),
                [b'\n', line @ ..] => {
                    let spaces = line.iter().take_while(|&&byte| byte == b' ').count();
                    let is_empty = line.get(spaces) == Some(&b'\n');
                    if !is_empty && spaces < usize::from(self.line.indent + STRING_INDENT) {
                        return Err(length);
                    }
                    length += 1 + spaces;
                }
                [b'\\', b'\\' | b'"', ..] => length += 2,
                [byte, ..] if stops.contains(byte) => return Ok(length),
                _ => length += 1,
            }
        }
    }

    fn end_of_c_text(&self) -> Result<usize, usize> {
        let rest = self.rest();
        let before_end = rest.windows(2).position(|pair| pair[1] == b'"' && pair[0] != b'\\');
        before_end.map(|before| before + 1).ok_or(rest.len())
    }
}
