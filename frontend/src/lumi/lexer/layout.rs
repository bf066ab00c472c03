//! Joins physical lines into logical ones, and drops comments.

use super::{Lexer, Open};
use crate::Diagnostic;
use crate::lumi::token::{Fault, INDENT, Kind};
use crate::syntax::{Gap, Token, is_odd_space, stray_character};

/// The logical line that is being read.
#[derive(Default)]
pub struct Line {
    /// The index of its `Indent` token.
    pub start: usize,
    pub indent: u16,
}

impl Lexer<'_> {
    pub(super) fn lines(&mut self) {
        let mut next = self.next_line_with_code();
        while let Some(indent) = next {
            self.line = Line { start: self.tokens.len(), indent };
            self.push(Kind::Indent(indent), 0);
            next = self.logical_line();
        }
    }

    /// Gives the indentation of the line after it.
    fn logical_line(&mut self) -> Option<u16> {
        loop {
            self.gap = Gap::LineBreak;
            self.tokens_of_line();
            if !self.open.holes.is_empty() {
                self.push_after_last(Kind::Invalid(Fault::UnclosedHole));
                self.open = Open::default();
            }
            let is_unfinished = self.open.brackets > 0
                || self.tokens.last().is_some_and(|last| last.kind.continues_line());
            let next = self.next_line_with_code();
            if is_unfinished && next.is_some_and(|indent| indent > self.line.indent) {
                continue;
            }
            self.unfinished_at =
                is_unfinished.then(|| self.unfinished_at.unwrap_or(self.tokens.len()));
            self.open.brackets = 0;
            self.push_after_last(Kind::Newline);
            return next;
        }
    }

    /// Adds an empty token where the last one ends.
    fn push_after_last(&mut self, kind: Kind) {
        let end = self.tokens.last().map_or(0, |last| last.end);
        self.tokens.push(Token { kind, gap: Gap::LineBreak, start: end, end });
    }

    /// A bracket closes that this line did not open. If the lines before were unfinished, all were
    /// meant as one statement, and so are one error.
    pub(super) fn join_unfinished_lines(&mut self) {
        if let Some(newline) = self.unfinished_at.take() {
            self.tokens.truncate(newline);
            self.push_after_last(Kind::Invalid(Fault::ShallowContinuation));
            self.line.start = newline;
        }
    }

    /// Moves to the first token of a line, and gives its indentation.
    fn next_line_with_code(&mut self) -> Option<u16> {
        loop {
            let start = self.position;
            let spaces = self.rest().iter().take_while(|&&byte| byte == b' ').count();
            self.position += spaces;
            let odd_start = self.position;
            self.skip_blanks();
            match self.rest() {
                [] => return None,
                [b'\n', ..] => self.position += 1,
                [b';', ..] => self.skip_to_line_end(),
                [b'[', b';', ..] => self.block_comment("[;", ";]"),
                [b'~', b'~', b'~', ..] => self.block_comment("~~~", "~~~"),
                _ if self.position == odd_start => return Some(saturated(spaces)),
                _ => return Some(self.odd_indentation(start, odd_start)),
            }
        }
    }

    fn skip_blanks(&mut self) {
        if !self.rest().first().is_some_and(u8::is_ascii_graphic) {
            let rest = self.rest_text().trim_start_matches(|c| c == ' ' || is_odd_space(c));
            self.position = self.text.len() - rest.len();
        }
    }

    pub(super) fn length_to_line_end(&self) -> usize {
        let rest = self.rest_text();
        rest.find('\n').unwrap_or(rest.len())
    }

    fn skip_to_line_end(&mut self) {
        self.position += self.length_to_line_end();
    }

    /// Reports the file's first such line, and gives the indentation that was probably meant.
    fn odd_indentation(&mut self, start: usize, odd_start: usize) -> u16 {
        if !std::mem::replace(&mut self.has_odd_indentation, true) {
            let span = crate::Span { start: odd_start as u32, ..self.span(0) };
            self.errors.push(match self.text.as_bytes()[odd_start] {
                b'\t' => Diagnostic::error(span, "tab in indentation")
                    .hint(format!("indent with spaces, {INDENT} for each level")),
                _ => stray_character(self.source, span),
            });
        }
        let width = |character| if character == '\t' { usize::from(INDENT) } else { 1 };
        saturated(self.text[start..self.position].chars().map(width).sum())
    }

    fn block_comment(&mut self, opening: &str, closing: &str) {
        let Some(length) = self.rest_text()[opening.len()..].find(closing) else {
            let error = Diagnostic::error(self.span(opening.len()), "this comment is never closed");
            self.errors.push(error.hint(format!("end it with `{closing}`")));
            self.position = self.text.len();
            return;
        };
        self.position += opening.len() + length + closing.len();
        self.skip_blanks();
        if !matches!(self.rest(), [] | [b'\n' | b';', ..]) {
            let span = self.span(self.length_to_line_end());
            let error =
                Diagnostic::error(span, format!("text after the `{closing}` that ends a comment"));
            self.errors.push(error.hint("move it to a line of its own; comments do not nest"));
        }
        self.skip_to_line_end();
    }
}

/// No block that the nesting limit allows is indented as deep as this cuts off.
fn saturated(indent: usize) -> u16 {
    indent.min(usize::from(u16::MAX - 4 * INDENT)) as u16
}
