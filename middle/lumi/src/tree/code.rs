//! Checked statements and expressions.
//!
//! Marks are gone. An error goes to the innermost `Try` body, `Attempt` or `AssertError` that
//! holds the operation; failing that to the caller, or it is fatal if the function cannot raise.

use super::{
    Access, FieldId, Format, FunctionId, GlobalId, Holding, LocalId, NativeId, Type, TypeId,
};
use langc_frontend::Span;
use langc_ssa::{Comparison, IntOp, Interval};

pub type Block = Vec<Statement>;

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    /// False for a statement that the checker added, which coverage does not count.
    pub written: bool,
}

#[derive(Debug)]
pub enum StatementKind {
    Declare(Root, Initializer),
    /// The value is a `Pass` to the holding of the target, which is a place.
    Assign {
        target: Expr,
        value: Expr,
    },
    Swap(Expr, Expr),
    /// Evaluates the value, then the place, and stores `target op value`. For a real or a `Long`
    /// the value already has the target's type.
    Update {
        target: Expr,
        op: IntOp,
        fit: Fit<TypeId>,
        value: Expr,
    },
    /// Drops the value.
    Evaluate(Expr),
    If {
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    /// `if-ok` and `if-error`. The attempt belongs to the enclosing block, and is not `written`.
    Attempt {
        attempt: Box<Statement>,
        on_ok: Block,
        on_error: Block,
    },
    Try {
        body: Block,
        catch: Option<Catch>,
    },
    Block(Block),
    Loop {
        limit: Option<Expr>,
        body: Block,
    },
    /// `item` is a new variable of the body's block; only a `Count` or `Elements` may lack one.
    /// Where the source names an existing variable, the body starts by assigning `item` to it.
    For {
        item: Option<LocalId>,
        over: Box<Iteration>,
        body: Block,
    },
    Switch {
        subject: Expr,
        cases: Vec<Case>,
    },
    While(Expr),
    Break,
    Continue,
    /// `return value` is an assignment to the output, and then this.
    Return,
    /// The text is a `Pass` to `user String?`.
    Raise(Option<Expr>),
    Assert(Expr),
    /// The attempt is as in `Attempt`.
    AssertError {
        attempt: Box<Statement>,
        message: Option<Vec<u8>>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Root {
    Local(LocalId),
    Global(GlobalId),
}

/// An `s-var` declaration can also raise, as it allocates its weak cell.
#[derive(Debug)]
pub enum Initializer {
    /// The default; or unassigned, if there is none.
    Default,
    /// A `Pass` to the variable's holding.
    Value(Expr),
    /// For an object in place: the default, and then its constructor.
    Construct(Construction),
}

#[derive(Debug)]
pub struct Construction {
    pub constructor: FunctionId,
    /// A `Pass` for each parameter but `self`.
    pub arguments: Vec<Expr>,
}

#[derive(Debug)]
pub struct Catch {
    pub header: Span,
    pub message: Option<LocalId>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Case {
    /// Empty for `default`.
    pub values: Vec<i128>,
    pub body: Block,
    /// The `fallthrough` that ends the body.
    pub fallthrough: Option<Span>,
}

#[derive(Debug)]
pub enum Iteration {
    /// Also `repeat`. A missing start is 0, and a missing step 1.
    Count { start: Option<Box<Expr>>, end: Expr, step: Option<Box<Expr>> },
    /// A `Pass` to a `user` string, buffer or array.
    Elements(Expr),
    /// `iterator` is a `Pass` to the `self` of `step`, which is not a `Callee::Value`. The item
    /// holds exactly what its first output does.
    Steps { iterator: Expr, step: Callee },
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Generic arguments are substituted. An integer that is read has its narrowed range, which
    /// is representable; a place that is written has its declared type.
    pub ty: Type,
    /// `Var` for any primitive.
    pub access: Access,
    pub span: Span,
}

// A large program has millions of these, and most of the time to check it goes to their memory.
const _: () = assert!(size_of::<Expr>() <= 64 && size_of::<Statement>() <= 160);

impl Expr {
    pub fn holding(&self) -> Holding {
        Holding { access: self.access, ty: self.ty }
    }
}

#[derive(Debug)]
pub enum ExprKind {
    /// An integer or a `Bool` that is known without evaluating anything: the one value of `ty`
    /// for an integer.
    Int(i128),
    /// Already rounded to its type.
    Real(f64),
    /// Decimal digits after an optional `-`.
    Long(Box<str>),
    /// A `String` or `Buffer` literal, without a terminator.
    Bytes(Box<[u8]>),
    Interpolated(Vec<Piece>),
    Empty,
    /// A function or a method as a `Func`. A dynamic method stands for exactly that version.
    Function(FunctionId),

    // Places. A holder or sequence is neither conditional nor weak: see `Checked`.
    Variable(Root),
    Field(Box<Expr>, FieldId),
    Element {
        sequence: Box<Expr>,
        index: Box<Expr>,
        bounds: Bounds,
    },
    /// `f.active`, for the function that is mocked.
    MockActive(FunctionId),
    /// A C variable or constant.
    Native(NativeId),
    /// The holder is a native struct, or a pointer to one.
    NativeField(Box<Expr>, NativeId),

    Slice {
        sequence: Box<Expr>,
        start: Box<Expr>,
        count: Box<Expr>,
        bounds: Bounds,
    },
    /// The same reference, `Func` or pointer, after the checks that its use needs; with neither
    /// check, narrowing has shown that it is not empty. An outdated check makes a weak one `user`.
    Checked {
        value: Box<Expr>,
        empty: bool,
        outdated: bool,
    },
    /// Hands a value to a variable, parameter or operand that has this expression's type and
    /// access. It converts; to `owner` or `strong` it moves (from `owner` to `strong` that can
    /// raise); to `temp` it lends. All other checks are in a `Checked` operand.
    Pass(Box<Expr>),
    /// A new `owner` on the heap. There is a length for each of the type's sequences.
    Create {
        lengths: Box<[Expr]>,
        construction: Option<Box<Construction>>,
    },
    /// Its value is the last output.
    Call(Box<Call>),

    /// Integers, or two reals or two `Long`s of this expression's type. `/` is `Div`. `fit` is
    /// `Exact` unless the operator clamps, checks or wraps, as a shift that drops bits does.
    Arithmetic {
        op: IntOp,
        fit: Fit<TypeId>,
        left: Box<Expr>,
        right: Box<Expr>,
        may_divide_by_zero: bool,
    },
    Negate(Box<Expr>),
    /// An integer, a real or a `Long`, made to fit an integer range.
    Fit(Fit<TypeId>, Box<Expr>),
    /// Neighbours are two integers or `Bool`s, two values of one native type, or two pointers; or
    /// one is a real or a `Long` and the other is converted to it (`Real` to `Real64`).
    Compare(Box<Expr>, Box<[(Comparison, Expr)]>),
    /// `is`. The operands are unchecked and unconverted.
    Same(Box<Expr>, Box<Expr>),
    /// Postfix `?`
    IsPresent(Box<Expr>),
    Not(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
}

/// What happens to an exact result. In the tree an integer type stands for the range, which is
/// several times larger.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fit<Range = Interval> {
    /// It is known to fit.
    Exact,
    Clamp(Range),
    /// Raises outside the range.
    Check(Range),
    /// Keeps the low bits: the range is all that an unsigned or signed integer of some width holds.
    Wrap(Range),
}

impl<Range> Fit<Range> {
    pub fn map<Other>(self, convert: impl FnOnce(Range) -> Other) -> Fit<Other> {
        match self {
            Self::Exact => Fit::Exact,
            Self::Clamp(range) => Fit::Clamp(convert(range)),
            Self::Check(range) => Fit::Check(convert(range)),
            Self::Wrap(ring) => Fit::Wrap(convert(ring)),
        }
    }
}

/// What an index or a slice does when it is out of bounds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bounds {
    Raises,
    /// The lengths that the checker knows rule it out, but they can be wrong.
    Fatal,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Callee,
    /// A `Pass` for each parameter, `self` first. A `Func` value is evaluated before them, and
    /// the targets of the outputs after them.
    pub arguments: Vec<Expr>,
    /// One for each output of the callee.
    pub outputs: Vec<Output>,
    /// The built-in that the call names, if that is another spelling of the callee.
    pub spelled_as: Option<FunctionId>,
    pub raises: bool,
}

#[derive(Debug)]
pub enum Callee {
    /// That function, or its mock while that is active.
    Function(FunctionId),
    /// `f.mocked`
    Original(FunctionId),
    /// The version of that method in the real type of the first argument.
    Dynamic(FunctionId),
    /// A `Func` that is not conditional.
    Value(Box<Expr>),
}

#[derive(Debug)]
pub struct Output {
    /// As the callee declares it, with generic arguments substituted.
    pub declared: Holding,
    /// A place. Without one, a temporary receives the output.
    pub target: Option<Expr>,
    /// The target has the same type, `?` aside. See [`Program::is_target`](super::Program::is_target).
    pub has_same_type: bool,
}

#[derive(Debug)]
pub enum Piece {
    Text(Vec<u8>),
    /// An integer (written as a byte if it is named `Char` and not `hexadecimal`), a `Long`, a
    /// real, a `Bool`, or a `Pass` to `user Array{Char}`.
    Hole(Expr, Format),
}
