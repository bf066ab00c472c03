//! A file's tokens, and the cursor over them that nom parsers take as input.

use super::{Parsed, SyntaxError};
use crate::{Diagnostic, FileId, SourceFile, Span};
use nom::Parser;
use nom::combinator::{cut, opt};
use nom::sequence::preceded;
use std::cell::{Cell, RefCell};
use std::iter::Enumerate;
use std::slice;

/// The greatest depth of a syntax tree. Later stages recurse over trees and rely on it.
pub const MAX_NESTING: u16 = 10_000;

/// What separates a token from the one before it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Gap {
    None,
    Space,
    LineBreak,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<K> {
    pub kind: K,
    pub gap: Gap,
    pub start: u32,
    pub end: u32,
}

/// The tokens of a file, and the errors found in it so far.
pub struct Stream<'a, K> {
    file: FileId,
    source: &'a SourceFile,
    tokens: Vec<Token<K>>,
    errors: RefCell<Vec<Diagnostic>>,
    was_too_deep: Cell<bool>,
}

impl<'a, K: Copy> Stream<'a, K> {
    /// The last of `tokens` marks the end of the file.
    pub fn new(
        file: FileId,
        source: &'a SourceFile,
        tokens: Vec<Token<K>>,
        errors: Vec<Diagnostic>,
    ) -> Self {
        Self { file, source, tokens, errors: RefCell::new(errors), was_too_deep: Cell::new(false) }
    }

    pub fn start(&'a self) -> Tokens<'a, K> {
        Tokens { stream: self, index: 0, end: self.tokens.len() as u32, depth: 0, reach: 0 }
    }

    /// In text order.
    pub fn into_errors(self) -> Vec<Diagnostic> {
        let mut errors = self.errors.into_inner();
        errors.sort_by_key(|error| error.primary.as_ref().map(|label| label.span.start));
        errors
    }
}

/// A position in a [`Stream`].
#[derive(Clone, Copy)]
pub struct Tokens<'a, K> {
    stream: &'a Stream<'a, K>,
    index: u32,
    end: u32,
    /// The depth in the tree of the node that is being parsed.
    depth: u16,
    /// The depth of the deepest node of the chain that is being parsed.
    reach: u16,
}

impl<'a, K: Copy> Tokens<'a, K> {
    pub fn index(self) -> u32 {
        self.index
    }

    pub fn at(self, index: u32) -> Self {
        Self { index, ..self }
    }

    pub fn skip(self, count: u32) -> Self {
        self.at(self.index + count)
    }

    /// The position of the token that was consumed last.
    pub fn previous(self) -> Self {
        self.at(self.index.saturating_sub(1))
    }

    /// The next token. The one that ends the file repeats for ever.
    pub fn token(self) -> Token<K> {
        self.stream.tokens[self.index.min(self.end - 1) as usize]
    }

    pub fn kind(self) -> K {
        self.token().kind
    }

    pub fn is_spaced(self) -> bool {
        self.token().gap != Gap::None
    }

    pub fn span(self) -> Span {
        let Token { start, end, .. } = self.token();
        Span { file: self.stream.file, start, end }
    }

    /// What was consumed between this position and `rest`.
    pub fn span_to(self, rest: Self) -> Span {
        self.span().to(rest.previous().span())
    }

    pub fn text(self) -> &'a str {
        self.text_of(self.span())
    }

    pub fn text_of(self, span: Span) -> &'a str {
        &self.source().text()[span.start as usize..span.end as usize]
    }

    pub fn source(self) -> &'a SourceFile {
        self.stream.source
    }

    /// Fails at the next token, and lets an alternative be tried.
    pub fn expected<T>(self, what: &'static str) -> Result<T, nom::Err<SyntaxError>> {
        Err(nom::Err::Error(SyntaxError::Expected { at: self.index, what }))
    }

    pub fn report(self, error: Diagnostic) {
        self.stream.errors.borrow_mut().push(error);
    }

    /// Reports why a parser failed. `explain` words the error for an unexpected token.
    #[cold]
    pub fn report_failure(
        self,
        failure: nom::Err<SyntaxError>,
        explain: impl FnOnce(Self, &str) -> Diagnostic,
    ) {
        let (nom::Err::Error(error) | nom::Err::Failure(error)) = failure else {
            unreachable!("all parsers are complete");
        };
        match error {
            SyntaxError::Expected { at, what } => self.report(explain(self.at(at), what)),
            SyntaxError::Other(error) => self.report(*error),
            SyntaxError::TooDeep(_) if self.stream.was_too_deep.replace(true) => {}
            SyntaxError::TooDeep(span) => self.report(
                Diagnostic::error(
                    span,
                    format!("the code nests more than {MAX_NESTING} levels deep"),
                )
                .hint("each link of a chain counts as a level; split it into smaller parts"),
            ),
        }
    }

    /// Runs `parser` for a node that is `levels` further down the tree.
    pub fn nested_by<T>(
        self,
        levels: usize,
        parser: impl FnOnce(Self) -> Parsed<'a, K, T>,
    ) -> Parsed<'a, K, T> {
        let depth = self.checked_depth(usize::from(self.depth) + levels)?;
        let (rest, node) = parser(Self { depth, reach: depth, ..self })?;
        Ok((Self { depth: self.depth, reach: self.reach.max(rest.reach), ..rest }, node))
    }

    /// Runs `parser` for a child node. Every recursion of a grammar goes through here.
    pub fn nested<T>(self, parser: impl FnOnce(Self) -> Parsed<'a, K, T>) -> Parsed<'a, K, T> {
        self.nested_by(1, parser)
    }

    /// Accounts for a loop that makes what it has parsed the child of a new node, as in `a + b + c`.
    pub fn chained(self) -> Result<Self, nom::Err<SyntaxError>> {
        Ok(Self { reach: self.checked_depth(usize::from(self.reach) + 1)?, ..self })
    }

    fn checked_depth(self, depth: usize) -> Result<u16, nom::Err<SyntaxError>> {
        let depth = u16::try_from(depth).ok().filter(|&depth| depth <= MAX_NESTING);
        depth.ok_or_else(|| nom::Err::Failure(SyntaxError::TooDeep(self.span())))
    }
}

impl<'a, K: Copy> nom::Input for Tokens<'a, K> {
    type Item = &'a Token<K>;
    type Iter = slice::Iter<'a, Token<K>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.end.saturating_sub(self.index) as usize
    }

    fn take(&self, count: usize) -> Self {
        Self { end: self.index + count as u32, ..*self }
    }

    fn take_from(&self, count: usize) -> Self {
        self.skip(count as u32)
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.stream.tokens[self.index.min(self.end) as usize..self.end as usize].iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, nom::Needed> {
        let available = self.input_len();
        if count <= available { Ok(count) } else { Err(nom::Needed::new(count - available)) }
    }
}

/// One token of this kind, which an error calls `what`.
pub fn token<'a, K: Copy + PartialEq + 'a>(
    kind: K,
    what: &'static str,
) -> impl Fn(Tokens<'a, K>) -> Parsed<'a, K, Span> {
    move |input| {
        if input.kind() == kind { Ok((input.skip(1), input.span())) } else { input.expected(what) }
    }
}

/// An optional part that starts with a token of this kind, and that must then be whole.
pub fn after<'a, K: Copy + PartialEq + 'a, T>(
    kind: K,
    part: impl Parser<Tokens<'a, K>, Output = T, Error = SyntaxError>,
) -> impl Parser<Tokens<'a, K>, Output = Option<T>, Error = SyntaxError> {
    opt(preceded(token(kind, ""), cut(part)))
}
