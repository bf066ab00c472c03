//! The syntax tree. Types and patterns are expressions.

use crate::Span;
use dashu_int::UBig;
use std::rc::Rc;
use ustr::Ustr;

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub text: Ustr,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Arrow {
    Plain,
    Inverse,
    SemiInverse,
    CosemiInverse,
    Pseudoinverse,
    SemiPseudoinverse,
    CosemiPseudoinverse,
    Generic,
}

impl Arrow {
    /// No arrow comes after one that it can be weakened to.
    pub const JANUSES: [Self; 7] = [
        Self::Inverse,
        Self::SemiInverse,
        Self::CosemiInverse,
        Self::Pseudoinverse,
        Self::SemiPseudoinverse,
        Self::CosemiPseudoinverse,
        Self::Generic,
    ];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Plain => "->",
            Self::Inverse => "<->",
            Self::SemiInverse => ">->",
            Self::CosemiInverse => "<-<",
            Self::Pseudoinverse => ">-<",
            Self::SemiPseudoinverse => "<>->",
            Self::CosemiPseudoinverse => "<-<>",
            Self::Generic => "<>-<>",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    BitOr,
    Xor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Join,
    Multiply,
    Ratio,
    Div,
    Mod,
}

impl Operator {
    /// With their symbols, loosest first.
    pub(super) const LEVELS: &[&[(&str, Self)]] = &[
        &[("||", Self::Or)],
        &[("&&", Self::And)],
        &[
            ("==", Self::Equal),
            ("!=", Self::NotEqual),
            ("<", Self::Less),
            ("<=", Self::LessOrEqual),
            (">", Self::Greater),
            (">=", Self::GreaterOrEqual),
        ],
        &[("|", Self::BitOr)],
        &[("xor", Self::Xor)],
        &[("&", Self::BitAnd)],
        &[("<<", Self::ShiftLeft), (">>", Self::ShiftRight)],
        &[("+", Self::Add), ("-", Self::Subtract), ("++", Self::Join)],
        &[("*", Self::Multiply), ("/", Self::Ratio), ("div", Self::Div), ("mod", Self::Mod)],
    ];

    pub fn symbol(self) -> &'static str {
        let mut all = Self::LEVELS.iter().copied().flatten();
        all.find(|(_, operator)| *operator == self).map_or("", |(symbol, _)| symbol)
    }

    pub fn is_comparison(self) -> bool {
        Self::LEVELS[2].iter().any(|(_, operator)| *operator == self)
    }
}

/// `numerator / denominator`, not in lowest terms.
#[derive(Debug)]
pub struct Number {
    pub numerator: UBig,
    pub denominator: UBig,
    /// It has neither a point nor an exponent.
    pub is_integer: bool,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Rc<ExprKind>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Name(Ustr),
    /// `?name`
    Marked(Ustr),
    Wildcard,
    Number(Number),
    String(String),
    /// Interpolated text, whose literal pieces are strings.
    Text(Vec<Expr>),
    Tuple(Vec<Part>),
    List(Vec<Element>),
    Count(Expr, Expr),
    Negate(Expr),
    Not(Expr),
    Reverse(Expr),
    Binary(Operator, Expr, Expr),
    When(Expr, Expr),
    If {
        then: Expr,
        condition: Expr,
        otherwise: Expr,
    },
    /// `value: type`
    Typed(Expr, Expr),
    Call(Expr, Expr),
    Member(Expr, Name),
    /// `value.{ case ... }`
    Apply(Expr, Expr),
    Lambda(Case),
    Cases(Vec<Case>),
    Block(Body),
    TupleType(Vec<Part>),
    /// `tuple { ... }`
    LongTupleType(Body),
    FunctionType(Expr, Arrow, Expr),
    /// `(parameters) --> result`
    DependentType(Expr, Expr),
}

#[derive(Debug)]
pub struct Part {
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Element {
    pub is_splice: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Case {
    pub pattern: Expr,
    /// `None` for `=>`.
    pub arrow: Option<Arrow>,
    pub arrow_span: Span,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Body {
    pub statements: Vec<Rc<Statement>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Pass,
    Let(Expr, Expr),
    /// `let condition`
    Require(Expr),
    Return(Expr),
    Yield(Expr),
    Forget(Memo),
    Remember(Memo),
    Def(Def),
    Type(TypeDef),
    If(If),
    For {
        pattern: Expr,
        list: Expr,
        body: Body,
    },
    Loop(Loop),
    Module(Name, Option<Body>),
}

#[derive(Debug)]
pub struct Memo {
    pub name: Name,
    pub is_default: bool,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Def {
    pub name: Name,
    pub implicit: Vec<Name>,
    /// The parameter groups, without the last one of a janus.
    pub groups: Vec<Expr>,
    pub janus: Option<JanusHead>,
    /// A type; or a result list, if the janus says so.
    pub result: Option<Expr>,
    /// A block, after a result list.
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct JanusHead {
    pub parameters: Expr,
    pub arrow: Arrow,
    pub arrow_span: Span,
    pub reverse: Option<Name>,
    pub has_result_list: bool,
}

#[derive(Clone, Debug)]
pub struct TypeDef {
    pub name: Name,
    pub groups: Vec<Expr>,
    pub value: TypeValue,
}

#[derive(Clone, Debug)]
pub enum TypeValue {
    Alias(Expr),
    Algebraic(Vec<(Name, Option<Expr>)>),
}

#[derive(Debug)]
pub struct If {
    pub condition: Expr,
    pub then: Body,
    pub assertion: Option<Expr>,
    pub otherwise: Body,
}

/// `from entry do { first } until exit loop { second }`. A missing body is empty.
#[derive(Debug)]
pub struct Loop {
    pub entry: Option<Expr>,
    pub first: Body,
    pub exit: Expr,
    pub second: Body,
}
