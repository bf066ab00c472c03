//! Writes the tokens of a valid file, and the comments that lie between them.

use crate::SourceFile;
use crate::lumi::lexer::{block_comment_length, indentation_width};
use crate::lumi::naming::is_word_character;
use crate::lumi::token::{CONTINUATION_INDENT, Kind};
use crate::syntax::Token;
use std::iter::repeat_n;

/// `tokens` come with whether the grammar requires a space before each.
pub fn print(source: &SourceFile, tokens: impl Iterator<Item = (Token<Kind>, bool)>) -> Vec<u8> {
    let mut printer = Printer { source, out: Vec::new(), position: 0, continuation: 0 };
    let mut is_in_text = false;
    for (Token { kind, start, end, .. }, needs_space) in tokens {
        let (start, end) = (start as usize, end as usize);
        match kind {
            Kind::Newline => {}
            Kind::End => printer.end_of_file(),
            Kind::Indent(indent) => printer.start_statement(start, indent),
            Kind::Buffer => {
                printer.gap(start, needs_space);
                printer.buffer(end);
            }
            _ if is_in_text => printer.literal(end),
            _ => {
                printer.gap(start, needs_space);
                printer.literal(end);
            }
        }
        // The second half of a doubled brace belongs to no token.
        is_in_text = matches!(kind, Kind::Text { .. });
    }
    printer.out
}

struct Printer<'a> {
    source: &'a SourceFile,
    out: Vec<u8>,
    /// How much of the text is done.
    position: usize,
    /// The indentation of the further lines of the current statement.
    continuation: usize,
}

impl<'a> Printer<'a> {
    fn up_to(&self, end: usize) -> &'a str {
        &self.source.text()[self.position..end]
    }

    fn spaces(&mut self, count: usize) {
        self.out.extend(repeat_n(b' ', count));
    }

    fn start_statement(&mut self, start: usize, indent: u16) {
        self.comments(start, None);
        self.spaces(indent.into());
        self.continuation = usize::from(indent + CONTINUATION_INDENT);
    }

    /// What stands before the token at `start`, inside a statement.
    fn gap(&mut self, start: usize, needs_space: bool) {
        let (gap, text) = (self.up_to(start), self.source.text());
        let parts_words = text[..self.position].ends_with(is_word_character)
            && text[start..].starts_with(is_word_character);
        if gap.contains('\n') {
            self.comments(start, Some(self.continuation));
            self.spaces(self.continuation);
        } else if !gap.is_empty() && (needs_space || parts_words) {
            self.spaces(1);
        }
        self.position = start;
    }

    fn end_of_file(&mut self) {
        self.comments(self.source.text().len(), None);
        self.out.truncate(self.out.trim_ascii_end().len());
        if !self.out.is_empty() {
            self.out.push(b'\n');
        }
    }

    fn literal(&mut self, end: usize) {
        for line in self.up_to(end).split_inclusive('\n') {
            // Reading drops one CR before an LF, so one that is text needs another after it.
            match line.strip_suffix("\r\n") {
                Some(text) => self.out.extend(text.bytes().chain(*b"\r\r\n")),
                None => self.out.extend(line.bytes()),
            }
        }
        self.position = end;
    }

    /// Unlike that of a string, the indentation inside a buffer literal means nothing.
    fn buffer(&mut self, end: usize) {
        for (index, line) in self.up_to(end).lines().map(str::trim_ascii).enumerate() {
            if index > 0 {
                self.out.push(b'\n');
                self.spaces(if line.is_empty() { 0 } else { self.continuation });
            }
            self.out.extend(line.bytes());
        }
        self.position = end;
    }

    /// The line breaks and comments up to `end`. A comment that starts its line gets `indent`, or
    /// else keeps its own.
    fn comments(&mut self, end: usize, indent: Option<usize>) {
        loop {
            let gap = self.up_to(end);
            let rest = gap.trim_start_matches(|it: char| it != '\n' && it.is_whitespace());
            let blanks = &gap[..gap.len() - rest.len()];
            self.position += blanks.len();
            if rest.is_empty() {
                return;
            } else if rest.starts_with('\n') {
                self.out.push(b'\n');
                self.position += 1;
                continue;
            }
            let length = block_comment_length(rest);
            match (self.out.last(), indent) {
                (None | Some(b'\n'), Some(indent)) if length.is_none() => self.spaces(indent),
                (None | Some(b'\n'), _) => self.spaces(indentation_width(blanks)),
                _ => self.spaces(1),
            }
            self.comment(length.or(rest.find('\n')).unwrap_or(rest.len()));
        }
    }

    fn comment(&mut self, length: usize) {
        for line in self.up_to(self.position + length).split_inclusive('\n') {
            let kept = self.position..self.position + line.trim_ascii_end().len();
            self.source.copy_to(&mut self.out, kept);
            self.out.extend(line.ends_with('\n').then_some(b'\n'));
            self.position += line.len();
        }
    }
}
