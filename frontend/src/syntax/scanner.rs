//! A lexer's place in the text, and the tokens and errors that it has made so far.

use super::characters::{binary_content, find_deceptive};
use super::{Errors, Gap, Stream, Token, stray_character};
use crate::{Diagnostic, FileId, SourceFile, Span};

pub struct Scanner<'a, K> {
    file: FileId,
    source: &'a SourceFile,
    /// Empty if the file is not text.
    text: &'a str,
    pub position: usize,
    /// What stands before the next token.
    pub gap: Gap,
    pub tokens: Vec<Token<K>>,
    errors: Errors,
}

impl<'a, K: Copy> Scanner<'a, K> {
    pub fn new(file: FileId, source: &'a SourceFile) -> Self {
        let (mut text, mut errors) = (source.text(), Errors::default());
        if source.is_binary() {
            errors.push(binary_content(file, source));
            text = "";
        }
        Self { file, source, text, position: 0, gap: Gap::LineBreak, tokens: Vec::new(), errors }
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    pub fn bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// Whether the text is used up, or has so many errors that reading on is pointless.
    pub fn is_done(&self) -> bool {
        self.position == self.text.len() || self.errors.is_closed()
    }

    /// The distance to the end of the line.
    pub fn line_length(&self) -> usize {
        let rest = self.rest();
        rest.find('\n').unwrap_or(rest.len())
    }

    pub fn skip_to_line_end(&mut self) {
        self.position += self.line_length();
    }

    pub fn skip_to_end(&mut self) {
        self.position = self.text.len();
    }

    /// Moves past white space or a comment.
    pub fn skip(&mut self, length: usize, gap: Gap) {
        self.position += length;
        self.gap = gap;
    }

    /// The next `length` bytes.
    pub fn span(&self, length: usize) -> Span {
        self.span_at(self.position, length)
    }

    pub fn span_at(&self, start: usize, length: usize) -> Span {
        Span { file: self.file, start: start as u32, end: (start + length) as u32 }
    }

    /// Makes a token of the next `length` bytes.
    pub fn push(&mut self, kind: K, length: usize) {
        let Span { start, end, .. } = self.span(length);
        self.tokens.push(Token { kind, gap: self.gap, start, end });
        self.skip(length, Gap::None);
    }

    /// Adds a token without text. It stands where the last one ends, so spans end where text does.
    pub fn mark(&mut self, kind: K) {
        let end = self.tokens.last().map_or(0, |last| last.end);
        self.tokens.push(Token { kind, gap: Gap::LineBreak, start: end, end });
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether the next `length` bytes could be decoded. If not, that is reported.
    pub fn check_decoded(&mut self, length: usize) -> bool {
        self.source.check_decoded(self.span(length)).map_err(|error| self.report(*error)).is_ok()
    }

    /// For a language whose words may hold nearly any character: reports one among the next `length`
    /// bytes that is surely not meant to be part of a word.
    pub fn check_word(&mut self, length: usize) {
        if self.check_decoded(length)
            && let Some(offset) = find_deceptive(&self.rest()[..length])
        {
            self.report(self.stray_character(self.position + offset));
        }
    }

    /// The error for the character at `offset` in the text.
    pub fn stray_character(&self, offset: usize) -> Diagnostic {
        let length = self.text[offset..].ceil_char_boundary(1);
        stray_character(self.source, self.span_at(offset, length))
    }

    /// Ends the tokens with one of the kind `end`.
    pub fn finish(mut self, end: K) -> Stream<'a, K> {
        self.mark(end);
        Stream::new(self.file, self.source, self.tokens, self.errors)
    }
}
