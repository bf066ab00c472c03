//! A file's tokens, and the cursor over them that nom parsers take as input.

use super::{Errors, Parsed, SyntaxError};
use crate::{Diagnostic, FileId, SourceFile, Span};
use nom::Parser;
use nom::combinator::{cut, opt};
use nom::sequence::preceded;
use std::cell::{Cell, RefCell};
use std::iter::Enumerate;
use std::slice;

/// The greatest depth of a syntax tree. Later stages recurse over trees and rely on it.
pub const MAX_NESTING: u16 = 10_000;
/// A stack on which every stage can recurse that deep. Only the pages in use take memory.
pub const STACK_BYTES: usize = 512 << 20;

#[cold]
pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("the code nests more than {MAX_NESTING} levels deep"))
        .hint("each link of a chain counts as a level; split it into smaller parts")
}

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
    errors: RefCell<Errors>,
    was_too_deep: Cell<bool>,
    /// For each token, whether the grammar wants a space before it. Empty unless it is asked for.
    needs_space: Vec<Cell<bool>>,
}

impl<'a, K: Copy> Stream<'a, K> {
    /// The last of `tokens` marks the end of the file.
    pub(super) fn new(
        file: FileId,
        source: &'a SourceFile,
        tokens: Vec<Token<K>>,
        errors: Errors,
    ) -> Self {
        let (errors, was_too_deep) = (RefCell::new(errors), Cell::new(false));
        Self { file, source, tokens, errors, was_too_deep, needs_space: Vec::new() }
    }

    /// Has the parser note where it requires a space.
    pub fn noting_spaces(self) -> Self {
        Self { needs_space: vec![Cell::new(false); self.tokens.len()], ..self }
    }

    /// Each token, and whether the parser noted that it needs a space before it.
    pub fn noted_spaces(&self) -> impl Iterator<Item = (Token<K>, bool)> {
        self.tokens.iter().copied().zip(self.needs_space.iter().map(Cell::get))
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.borrow().is_empty()
    }

    pub fn start(&'a self) -> Tokens<'a, K> {
        Tokens { stream: self, index: 0, end: self.tokens.len() as u32, depth: 0, reach: 0 }
    }

    /// In text order.
    pub fn into_errors(self) -> Vec<Diagnostic> {
        self.errors.into_inner().in_text_order()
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

    /// As [`Tokens::is_spaced`], where the grammar allows nothing else.
    pub fn has_required_space(self) -> bool {
        if let Some(needs_space) = self.stream.needs_space.get(self.index as usize) {
            needs_space.set(true);
        }
        self.is_spaced()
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

    /// Whether no more errors are wanted, so that a loop which recovers from them should stop.
    pub fn has_given_up(self) -> bool {
        self.stream.errors.borrow().is_closed()
    }

    /// Moves to the end of the file, and drops the errors that would follow from that.
    pub fn give_up(self) -> Self {
        self.stream.errors.borrow_mut().close();
        self.at(self.end - 1)
    }

    /// The error for the next token, which is quoted unless there is a `description` of it.
    pub fn unexpected(self, wanted: &str, description: Option<&str>) -> Diagnostic {
        let found = match description {
            Some(description) => description.into(),
            None if self.index + 1 >= self.end => "the end of the file".into(),
            None => format!("`{}`", self.text().trim_matches('`')),
        };
        Diagnostic::error(self.span(), format!("expected {wanted}, found {found}"))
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
            SyntaxError::TooDeep(span) => self.report(too_deep(span)),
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
