//! The syntax tree. A file is a list of items, and so are the arguments of a call.

use crate::Span;
use dashu_int::UBig;
use ustr::Ustr;

/// `key: value`, with at least one of the two.
#[derive(Debug)]
pub struct Item {
    pub key: Option<Key>,
    pub value: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Key {
    Name(Ustr),
    Number(Number),
}

/// `digits * 10^exponent`
#[derive(Debug)]
pub struct Number {
    pub digits: UBig,
    pub exponent: i32,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Name(Ustr),
    Number(Number),
    String(Vec<u8>),
    Bool(bool),
    /// `(x)`
    Parenthesized(Box<Expr>),
    List(Brackets, Vec<Item>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Member(Box<Expr>, Ustr),
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Call>),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Brackets {
    /// `( )`, `{ }`, or none around the `b: 1` of `a: b: 1`.
    Group,
    /// Indented lines.
    Block,
    /// Unlike the others, this list is one argument of a call.
    Square,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Expr,
    /// The unkeyed argument that directly follows the callee.
    pub first: Option<Expr>,
    /// The keyed arguments, and the items of a final block.
    pub rest: Vec<Item>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnaryOp {
    Not,
    Negate,
    Plus,
}

impl UnaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Not => "not",
            Self::Negate => "-",
            Self::Plus => "+",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BinaryOp {
    Or,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Range,
    Add,
    Sub,
    Mul,
    /// `/`, which is exact.
    Div,
    FloorDiv,
    Mod,
    Power,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "or",
            Self::And => "and",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Range => "..",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::FloorDiv => "//",
            Self::Mod => "%",
            Self::Power => "^",
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}
