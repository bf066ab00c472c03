//! The checked program. Wrapping, unwrapping and the checks of actions are explicit in it.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use langc_frontend::topaz::ast::Symbol;
use langc_frontend::{FileId, Span};
use langc_ssa::interface::Boundary;
use langc_ssa::{Comparison, IntOp, Interval};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MethodId(u32);
entity_impl!(MethodId, "method");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VariableId(u32);
entity_impl!(VariableId, "variable");

#[derive(Default)]
pub struct Program {
    pub(crate) types: PrimaryMap<TypeId, TopazType>,
    /// Each type is followed by those that are based on it.
    pub(crate) type_order: Vec<TypeId>,
    pub(crate) functions: PrimaryMap<FunctionId, Function>,
    pub(crate) methods: PrimaryMap<MethodId, Method>,
    /// The fields of all tables.
    pub(crate) globals: PrimaryMap<GlobalId, Global>,
    pub(crate) symbols: Symbols,
    /// `datatype!` and the index of its `name`, if the program asks for a type.
    pub(crate) datatype: Option<(TypeId, usize)>,
    pub(crate) main: Option<FunctionId>,
    pub(crate) offers: Vec<(FileId, Vec<Export>)>,
}

impl Program {
    /// The type, and all that are based on it.
    pub(crate) fn family(&self, ty: TypeId) -> &[TypeId] {
        &self.type_order[self.types[ty].first..self.types[ty].end]
    }

    pub(crate) fn is_based_on(&self, ty: TypeId, base: TypeId) -> bool {
        (self.types[base].first..self.types[base].end).contains(&self.types[ty].first)
    }
}

#[derive(Default)]
pub struct Symbols {
    /// In lower case. They go to `str-to-symbol` in this order.
    pub texts: Vec<String>,
    pub interner: Option<FunctionId>,
    /// The interner and its table are the prelude's, so each symbol is its index.
    pub are_indices: bool,
}

pub struct TopazType {
    pub name: Symbol,
    pub symbol: usize,
    pub base: Option<TypeId>,
    /// The inherited ones first.
    pub properties: Vec<(Symbol, Ty)>,
    pub maker: Option<FunctionId>,
    /// Its family in `type_order`.
    pub first: usize,
    pub end: usize,
}

pub struct Global {
    pub name: String,
    pub ty: Ty,
    pub is_prelude: bool,
}

/// An action or a conversion: a function that each type has its own version of, or lacks.
pub struct Method {
    pub params: Vec<Ty>,
    pub results: Vec<Ty>,
    pub versions: SecondaryMap<TypeId, Option<FunctionId>>,
    pub missing: Complaint,
}

/// The message of an error about a value: what stands before and after the name of its type.
#[derive(Clone)]
pub struct Complaint(pub String, pub String);

pub struct Export {
    pub function: FunctionId,
    pub params: Vec<Boundary>,
    pub results: Vec<Boundary>,
}

pub struct Function {
    pub name: String,
    pub span: Span,
    /// Otherwise the compiler has made it, to lead to one that is.
    pub is_written: bool,
    pub params: Vec<Ty>,
    pub results: Vec<Ty>,
    /// The parameters first.
    pub variables: PrimaryMap<VariableId, Variable>,
    /// It never runs off its end. A function of the prelude that nothing needs has none.
    pub body: Option<Expr>,
}

pub struct Variable {
    pub ty: Ty,
    /// It may be read before it is assigned.
    pub needs_zero: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Ty {
    Integer(Interval),
    /// An `int!` that takes the integer type of its place.
    Flexible,
    Float,
    Char,
    Bit,
    Array(Rc<Ty>),
    Map(Rc<[Ty; 2]>),
    Value(TypeId),
    /// The expression has no value.
    Nothing,
    /// The expression never ends.
    Never,
}

impl Ty {
    pub const INT: Self = Self::Integer(Interval::I64);
    pub const I32: Self = Self::Integer(Interval::I32);
    const I16: Self = Self::Integer(Interval::signed(16));
    const BYTE: Self = Self::Integer(Interval::U8);

    pub fn text() -> Self {
        Self::Array(Rc::new(Self::Char))
    }

    pub fn bytes() -> Self {
        Self::Array(Rc::new(Self::BYTE))
    }

    /// The T-- types that have a name.
    pub fn named() -> [(&'static str, Self); 9] {
        [
            ("int!", Self::INT),
            ("i32!", Self::I32),
            ("i16!", Self::I16),
            ("byt!", Self::BYTE),
            ("flt!", Self::Float),
            ("chr!", Self::Char),
            ("bit!", Self::Bit),
            ("str!", Self::text()),
            ("bin!", Self::bytes()),
        ]
    }

    pub fn name(&self) -> Option<&'static str> {
        let settled = self.clone().settled();
        Self::named().into_iter().find(|(_, ty)| *ty == settled).map(|(name, _)| name)
    }

    /// The type where no place decides.
    pub fn settled(self) -> Self {
        if self == Self::Flexible { Self::INT } else { self }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Flexible)
    }

    pub fn is_scalar(&self) -> bool {
        self.is_integer() || matches!(self, Self::Float | Self::Char | Self::Bit)
    }

    pub fn item(&self) -> Option<&Ty> {
        match self {
            Self::Array(item) => Some(item),
            _ => None,
        }
    }

    /// `str!` or `bin!`, which compare by content.
    pub fn is_string(&self) -> bool {
        matches!(self.item(), Some(&(Self::Char | Self::BYTE)))
    }
}

#[derive(Clone)]
pub struct Expr {
    pub kind: Kind,
    /// Of the first value, for a call that has several.
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone)]
pub enum Place {
    Variable(VariableId),
    Global(GlobalId),
    Property(Box<Expr>, usize),
    Element(Box<[Expr; 2]>),
    Entry(Box<[Expr; 2]>),
}

#[derive(Clone)]
pub enum Kind {
    /// Also a `chr!` or a `bit!`.
    Integer(i128),
    Float(f64),
    Text(String),
    Symbol(usize),
    Read(Place),
    Assign(Place, Box<Expr>),
    AssignAll(Vec<Place>, Box<Expr>),
    /// The place, and its type.
    Increment(Place, Ty),
    /// Whether a map has a key with a value that is not `false`, and where that value goes.
    Lookup(Box<[Expr; 2]>, Option<Place>),
    Sequence(Vec<Expr>),
    /// The body of the first condition that holds, or else the last expression.
    Choose(Vec<(Expr, Expr)>, Box<Expr>),
    /// The condition, the body and the step.
    Loop(Box<[Expr; 3]>),
    Break,
    Return(Vec<Expr>),
    /// The body, where the message goes, and the handler.
    Try(Box<Expr>, Place, Box<Expr>),
    /// The conditions are evaluated until one is `decisive`, which is then the result.
    Logic {
        decisive: bool,
        conditions: Vec<Expr>,
    },
    Call(FunctionId, Vec<Expr>),
    Dispatch(MethodId, Vec<Expr>),
    /// A new value of this expression's type, from its maker.
    Make(Vec<Expr>),
    /// Ends a maker, with the indices and the values of properties.
    Construct(Vec<(usize, Expr)>),
    /// Whether the value has one of the types, or for those marked true a type based on it.
    HasType(Box<Expr>, Vec<(TypeId, bool)>),
    /// Raises an error about the value.
    Complain(Box<Expr>, Complaint),
    Operation(Operation, Vec<Expr>),
}

/// What evaluates all its operands, in order, and then does its work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    /// On integers or floats. `Div` and `Mod` truncate.
    Arithmetic(IntOp),
    Compare(Comparison),
    Not,
    /// `to`, between T-- types.
    Convert,
    /// The value of its operand, which was wrapped and unwrapped again. Of a call, only the first.
    RoundTrip,
    Clone,
    TypeOf,
    TypeName,
    Same,
    Length,
    Reduce,
    Rejoin,
    Shift,
    Copy,
    Resize,
    Keys,
    RemoveKey,
    Lowercase,
    Print {
        ends_line: bool,
    },
    ReadLine,
    Arguments,
    Fail,
}

impl Expr {
    pub fn new(kind: Kind, ty: Ty, span: Span) -> Self {
        Self { kind, ty, span }
    }

    pub fn text(text: &str, span: Span) -> Self {
        Self::new(Kind::Text(text.to_owned()), Ty::text(), span)
    }

    pub fn operation(operation: Operation, operands: Vec<Self>, ty: Ty, span: Span) -> Self {
        Self::new(Kind::Operation(operation, operands), ty, span)
    }

    pub fn integer(value: impl Into<i128>, ty: Ty, span: Span) -> Self {
        Self::new(Kind::Integer(value.into()), ty, span)
    }

    pub fn compare(comparison: Comparison, left: Self, right: Self, span: Span) -> Self {
        Self::operation(Operation::Compare(comparison), vec![left, right], Ty::Bit, span)
    }

    /// It does nothing, and has no value.
    pub fn nothing(span: Span) -> Self {
        Self::new(Kind::Sequence(Vec::new()), Ty::Nothing, span)
    }

    pub fn returning(results: Vec<Self>, span: Span) -> Self {
        Self::new(Kind::Return(results), Ty::Never, span)
    }

    /// Raises an error whose message is these texts, joined.
    pub fn failure(pieces: Vec<Self>, span: Span) -> Self {
        Self::operation(
            Operation::Fail,
            vec![Self::operation(Operation::Rejoin, pieces, Ty::text(), span)],
            Ty::Never,
            span,
        )
    }

    /// It has the value and the place of its last step.
    pub fn sequence(mut steps: Vec<Self>, span: Span) -> Self {
        match &steps[..] {
            [] => Self::nothing(span),
            [_] => steps.remove(0),
            [.., last] => {
                Self { ty: last.ty.clone(), span: last.span, kind: Kind::Sequence(steps) }
            }
        }
    }
}
