//! Finds the ends of quoted literals.

use super::{Lexer, Open};
use crate::lumi::token::{CONTINUATION_INDENT, Fault, INDENT, Keyword, Kind};
use crate::syntax::literal::quoted_length;

impl Lexer<'_> {
    pub(super) fn character(&mut self) {
        match quoted_length(self.scan.bytes(), Some(b'\\')) {
            Some(length) => self.scan.push(Kind::Char, length),
            None => self.unclosed(Fault::UnclosedChar, self.scan.line_length()),
        }
    }

    pub(super) fn buffer(&mut self) {
        let inside = &self.scan.rest()[1..];
        let after_digits =
            inside.trim_start_matches(|c: char| c.is_ascii_hexdigit() || c.is_ascii_whitespace());
        // A wrong digit is the parser's to report, if the literal at least ends in its line.
        match after_digits.find(['`', '\n']) {
            Some(end) if after_digits.as_bytes()[end] == b'`' => {
                self.scan.push(Kind::Buffer, inside.len() - after_digits.len() + end + 2);
            }
            _ => self.unclosed(Fault::UnclosedBuffer, self.scan.line_length()),
        }
    }

    pub(super) fn string(&mut self) {
        let end =
            if self.is_native_item() { self.end_of_c_text() } else { self.end_of_text(1, b"\"") };
        match end {
            Ok(length) => self.scan.push(Kind::String { margin: self.margin() }, length + 1),
            Err(length) => self.unclosed(Fault::UnclosedString, length),
        }
    }

    pub(super) fn interpolated(&mut self) {
        self.scan.push(Kind::TextStart, 2);
        self.text_up_to_hole();
    }

    pub(super) fn format(&mut self) {
        let rest = self.scan.rest();
        self.scan.push(Kind::Format, rest.find(['}', '"', '\n']).unwrap_or(rest.len()));
    }

    pub(super) fn end_of_hole(&mut self) {
        self.open.holes.pop();
        self.scan.push(Kind::CloseBrace, 1);
        self.text_up_to_hole();
    }

    fn text_up_to_hole(&mut self) {
        loop {
            match self.end_of_text(0, b"\"{}") {
                Ok(0) => {}
                Ok(length) => self.scan.push(Kind::Text { margin: self.margin() }, length),
                Err(length) => return self.unclosed(Fault::UnclosedString, length),
            }
            match self.scan.bytes() {
                [b'"', ..] => return self.scan.push(Kind::TextEnd, 1),
                [b'{', b'{', ..] | [b'}', b'}', ..] => {
                    self.scan.push(Kind::Text { margin: 0 }, 1);
                    self.scan.position += 1;
                }
                [b'{', ..] => {
                    self.open.holes.push(self.open.brackets);
                    return self.scan.push(Kind::OpenBrace, 1);
                }
                _ => self.scan.push(Kind::Invalid(Fault::LoneBrace), 1),
            }
        }
    }

    /// The literal took the brackets that should have closed, so the line ends with it.
    fn unclosed(&mut self, fault: Fault, length: usize) {
        let first_line = self.scan.line_length();
        self.scan.push(Kind::Invalid(fault), first_line);
        self.scan.position += length - first_line;
        self.open = Open::default();
    }

    fn is_native_item(&self) -> bool {
        let first = self.scan.tokens.get(self.line.start + 1);
        self.line.indent == 0 && first.is_some_and(|it| it.kind == Kind::Keyword(Keyword::Native))
    }

    /// A global's string may also be indented as if it stood in a function.
    fn margin(&self) -> u16 {
        self.line.indent.max(INDENT) + CONTINUATION_INDENT
    }

    /// The distance to the first of `stops`, or else to the end of the last line that can be text.
    fn end_of_text(&self, mut length: usize, stops: &[u8]) -> Result<usize, usize> {
        let rest = self.scan.bytes();
        loop {
            match &rest[length..] {
                [] => return Err(length),
                [b'\n', line @ ..] => {
                    let spaces = line.iter().take_while(|&&byte| byte == b' ').count();
                    let is_empty = line.get(spaces) == Some(&b'\n');
                    if !is_empty && spaces < usize::from(self.line.indent + CONTINUATION_INDENT) {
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
        let rest = self.scan.bytes();
        let before_end = rest.windows(2).position(|pair| pair[1] == b'"' && pair[0] != b'\\');
        before_end.map(|before| before + 1).ok_or(rest.len())
    }
}
