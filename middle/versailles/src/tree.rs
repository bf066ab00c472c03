//! The checked program. Each function runs one way; a janus is two that name each other.

use crate::types::{Kind, Type};
use cranelift_entity::{PrimaryMap, entity_impl};
use dashu_ratio::RBig;
use langc_frontend::versailles::ast::{Arrow, Operator};
use langc_frontend::{FileId, Span};
use langc_ssa::interface::Offered;
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;
use ustr::Ustr;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(u32);
entity_impl!(VarId);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AlgebraicId(u32);
entity_impl!(AlgebraicId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MembersId(u32);
entity_impl!(MembersId);

pub const OUT_OF_RANGE: &str = "out of range";
pub const DIVISION_BY_ZERO: &str = "division by zero";
pub const ASSERTION_FAILED: &str = "assertion failed";
pub const AMBIGUOUS_CASE: &str = "ambiguous case";
pub const NO_MATCH: &str = "no match";

#[derive(Default)]
pub struct Program {
    pub(crate) variables: PrimaryMap<VarId, Variable>,
    pub(crate) functions: PrimaryMap<FunctionId, Function>,
    pub(crate) algebraics: PrimaryMap<AlgebraicId, Algebraic>,
    /// For each resolved algebraic type, the stated payload of each variant.
    pub(crate) payloads: FxHashMap<Type, Rc<[Option<Type>]>>,
    /// What inference has found for each unknown type.
    pub(crate) solutions: Vec<Option<Type>>,
    /// A failure in the prelude counts as one of the call that led there.
    pub(crate) prelude: Option<FileId>,
    /// In the order of the functions of each file's interface.
    pub(crate) exports: FxHashMap<FileId, Vec<Export>>,
}

/// A value whose groups take the parameters of a function that Lumi calls.
pub struct Export {
    pub name: Ustr,
    pub value: Expr,
    pub offered: Offered,
}

pub struct Variable {
    pub name: Ustr,
    pub span: Span,
    pub ty: Type,
    pub home: Home,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    /// Closures capture it.
    Local,
    /// A statement of the main file binds it, once.
    File,
    /// This function binds it, at its first use.
    Module(FunctionId),
}

pub struct Function {
    pub name: Ustr,
    pub parameter: VarId,
    pub output: Type,
    /// Absent only while a definition is being checked.
    pub body: Option<Expr>,
    pub reverse: Option<FunctionId>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Ordinary,
    /// Takes nothing, and gives the value of a `def`. Its name is a call of this, so that it can
    /// be used before its body exists.
    Definition,
    /// Cases that are applied where they stand.
    Applied,
}

pub struct Algebraic {
    pub name: Ustr,
    pub variants: Vec<Ustr>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Constant {
    Number(RBig),
    Boolean(bool),
    String(Rc<str>),
}

pub struct NodeData<K> {
    pub kind: K,
    pub ty: Type,
    pub span: Span,
}

/// Nodes are shared, and equal only to themselves.
pub struct Node<K>(Rc<NodeData<K>>);

pub type Expr = Node<ExprKind>;
pub type Pattern = Node<PatternKind>;

#[derive(Clone)]
pub enum ExprKind {
    Error,
    Constant(Constant),
    /// It takes no room at run time.
    Type(Type),
    Variable(VarId),
    /// In the order of evaluation, each with its position.
    Tuple(Vec<(usize, Expr)>),
    Field(Expr, usize),
    List(Vec<Element<Expr>>),
    Count(Expr, Expr),
    Text(Vec<Expr>),
    Variant(usize, Option<Expr>),
    Not(Expr),
    Binary(Operator, Expr, Expr),
    Primitive(Primitive, Vec<Expr>),
    /// An integer that must not lie below the first bound, and must lie below the second.
    Within(Expr, Option<Expr>, Option<Expr>),
    /// A value, the stated type that it goes to, and the work to do for that, if any.
    Converted(Expr, Type, Option<Mapping>),
    Map(Expr, Mapping),
    /// The condition, and the two results.
    If(Expr, Expr, Expr),
    /// A value, and the condition that is required first.
    When(Expr, Expr),
    Closure(FunctionId),
    Reverse(Expr),
    Call(Expr, Expr),
    Block(Vec<Statement>, Expr),
    /// The list of what the statements yield. Each `yield` has a mapping to the item type.
    Collect(Vec<Statement>, Vec<Mapping>),
    /// The cases of a plain function.
    Match(Expr, Vec<(Pattern, Expr)>),
    /// The cases of a janus: the first attempt that does not fail.
    Attempts(Vec<Expr>, Option<ExitCheck>),
}

/// With the variable bound to the result, each earlier case must fail the opposite way.
#[derive(Clone)]
pub struct ExitCheck {
    pub result: VarId,
    pub opposites: Vec<Expr>,
}

#[derive(Clone)]
pub struct Element<T> {
    pub is_splice: bool,
    pub value: T,
}

/// What `body` gives when `variable` is bound to some value.
#[derive(Clone)]
pub struct Mapping {
    pub variable: VarId,
    pub body: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    Index,
    /// Of a string too, in bytes; likewise `Slice`.
    Length,
    /// `(list, start, count)`; no match unless the list has them.
    Slice,
    Floor,
    /// No match for any other variant.
    Payload(usize),
    Fail,
    /// Between strings, bytes and raw output.
    SameBytes,
    IsUtf8,
    FromDigits,
    ArgumentCount,
    Argument,
    Input,
    /// `(bytes, whether a line break follows)`
    Print,
}

#[derive(Clone)]
pub enum Statement {
    Let(Pattern, Expr),
    Require(Expr, &'static str),
    /// With the index of its mapping in the nearest [`ExprKind::Collect`].
    Yield(Expr, usize),
    /// What both branches bind is bound afterwards.
    If(Expr, Vec<Statement>, Vec<Statement>),
    Loop(Vec<Carried>, Repetition),
}

/// `inside` starts as `from`, each round binds it anew, and it ends as `to`.
#[derive(Clone, Copy)]
pub struct Carried {
    pub from: VarId,
    pub inside: VarId,
    pub to: VarId,
}

#[derive(Clone)]
pub enum Repetition {
    For { pattern: Pattern, list: Expr, is_backward: bool, body: Vec<Statement> },
    Until { entry: Option<Expr>, first: Vec<Statement>, exit: Expr, second: Vec<Statement> },
}

#[derive(Clone)]
pub enum PatternKind {
    Wildcard,
    Bind(VarId),
    Equal(Expr),
    /// In the order of matching, each with its position.
    Tuple(Vec<(usize, Pattern)>),
    List(Vec<Element<Pattern>>),
    When(Pattern, Expr),
    /// `down` takes a value to what `inner` matches. In a janus, `up` goes the other way, and has
    /// the laws of `arrow`.
    Through {
        inner: Pattern,
        down: Mapping,
        up: Option<Mapping>,
        arrow: Arrow,
    },
}

impl<K> Node<K> {
    pub fn new(kind: K, ty: Type, span: Span) -> Self {
        Self(Rc::new(NodeData { kind, ty, span }))
    }
}

impl Expr {
    pub fn at(&self, span: Span) -> Self {
        Self::new(self.kind.clone(), self.ty.clone(), span)
    }

    pub fn error(span: Span) -> Self {
        Self::new(ExprKind::Error, Kind::Error.into(), span)
    }

    pub fn of_type(ty: Type, span: Span) -> Self {
        Self::new(ExprKind::Type(ty), Kind::Type.into(), span)
    }

    pub fn constant(value: Constant, span: Span) -> Self {
        let ty = match &value {
            Constant::Number(number) if number.is_int() => Type::integer(),
            Constant::Number(_) => Kind::Number.into(),
            Constant::Boolean(_) => Kind::Boolean.into(),
            Constant::String(_) => Kind::String.into(),
        };
        Self::new(ExprKind::Constant(value), ty, span)
    }

    pub fn integer(value: impl Into<RBig>, span: Span) -> Self {
        Self::constant(Constant::Number(value.into()), span)
    }

    pub fn boolean(value: bool, span: Span) -> Self {
        Self::constant(Constant::Boolean(value), span)
    }

    pub fn string(value: &str, span: Span) -> Self {
        Self::constant(Constant::String(value.into()), span)
    }

    pub fn tuple(parts: Vec<Self>, span: Span) -> Self {
        let ty = Type::tuple(parts.iter().map(|part| part.ty.clone()));
        Self::new(ExprKind::Tuple(parts.into_iter().enumerate().collect()), ty, span)
    }

    pub fn block(statements: Vec<Statement>, value: Self) -> Self {
        let (ty, span) = (value.ty.clone(), value.span);
        if statements.is_empty() {
            value
        } else {
            Self::new(ExprKind::Block(statements, value), ty, span)
        }
    }

    pub fn compare(operator: Operator, left: Self, right: Self) -> Self {
        let span = left.span;
        Self::new(ExprKind::Binary(operator, left, right), Kind::Boolean.into(), span)
    }

    /// The length of a list, or of a string in bytes.
    pub fn length(&self) -> Self {
        Self::new(
            ExprKind::Primitive(Primitive::Length, vec![self.clone()]),
            Type::integer(),
            self.span,
        )
    }

    /// Looks through conversions that do nothing.
    pub fn bare(&self) -> &ExprKind {
        match &self.kind {
            ExprKind::Converted(value, _, None) => value.bare(),
            kind => kind,
        }
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        if let ExprKind::Constant(value) = self.bare() { Some(value) } else { None }
    }

    pub fn as_type(&self) -> Option<&Type> {
        if let ExprKind::Type(ty) = self.bare() { Some(ty) } else { None }
    }
}

impl<K> Clone for Node<K> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K> Deref for Node<K> {
    type Target = NodeData<K>;

    fn deref(&self) -> &NodeData<K> {
        &self.0
    }
}

impl<K> PartialEq for Node<K> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<K> Eq for Node<K> {}

impl<K> Hash for Node<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}
