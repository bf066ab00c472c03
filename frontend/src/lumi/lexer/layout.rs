//! Joins physical lines into logical ones, and drops comments.

use super::{Lexer, Open};
use crate::Diagnostic;
use crate::lumi::token::{Fault, INDENT, Kind};
use crate::syntax::{Gap, is_odd_space};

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
            self.line = Line { start: self.scan.tokens.len(), indent };
            self.scan.push(Kind::Indent(indent), 0);
            next = self.logical_line();
        }
    }

    /// Gives the indentation of the line after it.
    fn logical_line(&mut self) -> Option<u16> {
        loop {
            self.scan.gap = Gap::LineBreak;
            self.tokens_of_line();
            if !self.open.holes.is_empty() {
                self.scan.mark(Kind::Invalid(Fault::UnclosedHole));
                self.open = Open::default();
            }
            let is_unfinished = self.open.brackets > 0
                || self.scan.tokens.last().is_some_and(|last| last.kind.continues_line());
            let next = self.next_line_with_code();
            if is_unfinished && next.is_some_and(|indent| indent > self.line.indent) {
                continue;
            }
            self.unfinished_at =
                is_unfinished.then(|| self.unfinished_at.unwrap_or(self.scan.tokens.len()));
            self.open.brackets = 0;
            self.scan.mark(Kind::Newline);
            return next;
        }
    }

    /// A bracket closes that this line did not open. If the lines before were unfinished, all were
    /// meant as one statement, and so are one error.
    pub(super) fn join_unfinished_lines(&mut self) {
        if let Some(newline) = self.unfinished_at.take() {
            self.scan.tokens.truncate(newline);
            self.scan.mark(Kind::Invalid(Fault::ShallowContinuation));
            self.line.start = newline;
        }
    }

    /// Moves to the first token of a line, and gives its indentation.
    fn next_line_with_code(&mut self) -> Option<u16> {
        loop {
            let start = self.scan.position;
            let spaces = self.scan.bytes().iter().take_while(|&&byte| byte == b' ').count();
            self.scan.position += spaces;
            let odd_start = self.scan.position;
            self.skip_blanks();
            match self.scan.bytes() {
                [] => return None,
                [b'\n', ..] => self.scan.position += 1,
                [b';', ..] => self.scan.skip_to_line_end(),
                _ if let Some(marks) = comment_marks(self.scan.rest()) => self.block_comment(marks),
                _ if self.scan.position == odd_start => return Some(saturated(spaces)),
                _ => return Some(self.odd_indentation(start, odd_start)),
            }
        }
    }

    fn skip_blanks(&mut self) {
        if !self.scan.bytes().first().is_some_and(u8::is_ascii_graphic) {
            let rest = self.scan.rest().trim_start_matches(|c| c == ' ' || is_odd_space(c));
            self.scan.position = self.scan.text().len() - rest.len();
        }
    }

    /// Reports the file's first such line, and gives the indentation that was probably meant.
    fn odd_indentation(&mut self, start: usize, odd_start: usize) -> u16 {
        if !std::mem::replace(&mut self.has_odd_indentation, true) {
            let span = crate::Span { start: odd_start as u32, ..self.scan.span(0) };
            self.scan.report(match self.scan.text().as_bytes()[odd_start] {
                b'\t' => Diagnostic::error(span, "tab in indentation")
                    .hint(format!("indent with spaces, {INDENT} for each level")),
                _ => self.scan.stray_character(odd_start),
            });
        }
        saturated(indentation_width(&self.scan.text()[start..self.scan.position]))
    }

    fn block_comment(&mut self, (opening, closing): (&str, &str)) {
        let Some(length) = block_comment_length(self.scan.rest()) else {
            let error =
                Diagnostic::error(self.scan.span(opening.len()), "this comment is never closed");
            self.scan.report(error.hint(format!("end it with `{closing}`")));
            self.scan.skip_to_end();
            return;
        };
        self.scan.position += length;
        self.skip_blanks();
        if !matches!(self.scan.bytes(), [] | [b'\n' | b';', ..]) {
            let span = self.scan.span(self.scan.line_length());
            let error =
                Diagnostic::error(span, format!("text after the `{closing}` that ends a comment"));
            self.scan.report(error.hint("move it to a line of its own; comments do not nest"));
        }
        self.scan.skip_to_line_end();
    }
}

/// The marks that open and close the block comment at the start of `text`.
fn comment_marks(text: &str) -> Option<(&'static str, &'static str)> {
    [("[;", ";]"), ("~~~", "~~~")].into_iter().find(|(opening, _)| text.starts_with(opening))
}

/// The length of the block comment at the start of `text`, if there is one and it is closed.
pub fn block_comment_length(text: &str) -> Option<usize> {
    let (opening, closing) = comment_marks(text)?;
    Some(opening.len() + text[opening.len()..].find(closing)? + closing.len())
}

/// A tab counts as one level.
pub fn indentation_width(blanks: &str) -> usize {
    blanks.chars().map(|blank| if blank == '\t' { usize::from(INDENT) } else { 1 }).sum()
}

/// No block that the nesting limit allows is indented as deep as this cuts off.
fn saturated(indent: usize) -> u16 {
    indent.min(usize::from(u16::MAX - 4 * INDENT)) as u16
}
