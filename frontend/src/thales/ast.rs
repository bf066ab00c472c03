//! The syntax tree of a `.zz` file.

use crate::Span;
use ustr::Ustr;

/// A name, a dimension, an integer as it is written, or a string without its quotes and escapes.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub text: Ustr,
    pub span: Span,
}

#[derive(Debug)]
pub enum Statement {
    Scroll { name: Word, text: Word },
    Cells(Vec<(Word, Option<Content>)>),
    Clone { name: Word, original: Word },
    Rank { dimension: Word, items: Vec<Item> },
    Cursor { cell: Word, target: Item },
    Def(Def),
}

#[derive(Debug)]
pub enum Content {
    String(Word),
    Span { keyword: Span, scroll: Word, start: Word, length: Word },
}

#[derive(Debug)]
pub enum Item {
    Named(Word),
    /// `^name`, with the span of both.
    Clone(Span, Word),
    New(Span, Content),
}

#[derive(Debug)]
pub struct Def {
    /// The opening parenthesis.
    pub span: Span,
    pub name: Binder,
    pub params: Vec<Binder>,
    pub body: Vec<Expr>,
}

#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub name: Word,
    pub ty: Option<Word>,
}

#[derive(Debug)]
pub struct Expr {
    /// The token, or the opening parenthesis.
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub enum ExprKind {
    /// An integer, a string or a dimension.
    Constant(Ustr),
    /// `@name`
    Cell(Word),
    Name(Word),
    Fn {
        name: Option<Word>,
        params: Vec<Binder>,
        body: Vec<Expr>,
    },
    Do(Vec<Expr>),
    Let {
        bindings: Vec<(Binder, Expr)>,
        body: Vec<Expr>,
    },
    Apply {
        operator: Box<Expr>,
        operands: Vec<Expr>,
    },
}

impl Item {
    pub fn span(&self) -> Span {
        match *self {
            Self::Named(Word { span, .. }) | Self::Clone(span, _) | Self::New(span, _) => span,
        }
    }
}
