//! Lumi's syntax tree. It holds what was written, and nothing that needs a name to be looked up.

use crate::Span;
pub use ustr::Ustr as Symbol;

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub text: Symbol,
    pub span: Span,
}

#[derive(Debug)]
pub struct File {
    pub module: Option<Name>,
    pub items: Vec<Item>,
}

#[derive(Debug)]
pub enum Item {
    Variable(Variable),
    Const {
        name: Name,
        value: Expr,
    },
    Enum {
        name: Name,
        values: Vec<Name>,
    },
    Record(Record),
    /// `func name`, or `func Type.name`, which gives a declared method its body.
    Function {
        path: Path,
        function: Function,
    },
    Main(Function),
    Test(Function),
    Mock {
        path: Path,
        function: Function,
    },
    Native(Native),
    /// `dynamic Type`; the methods have no bodies.
    Interface {
        name: Name,
        methods: Vec<Method>,
    },
    Support {
        interface: Type,
        record: Type,
        methods: Vec<Method>,
    },
    /// An item with a syntax error, and its name if that was read, so that uses of it stay quiet.
    Error(Option<Name>),
}

/// What stands before a function's name, as in `module.Type.name`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Path {
    pub module: Option<Name>,
    pub type_name: Option<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Access {
    Copy,
    Var,
    SVar,
    Owner,
    Strong,
    Weak,
    User,
    Temp,
}

impl Access {
    pub fn word(self) -> &'static str {
        match self {
            Self::Copy => "copy",
            Self::Var => "var",
            Self::SVar => "s-var",
            Self::Owner => "owner",
            Self::Strong => "strong",
            Self::Weak => "weak",
            Self::User => "user",
            Self::Temp => "temp",
        }
    }

    /// Whether this is a reference that destroys its object.
    pub fn is_owner(self) -> bool {
        matches!(self, Self::Owner | Self::Strong)
    }

    /// Whether the value or the object itself is stored here.
    pub fn is_in_place(self) -> bool {
        matches!(self, Self::Copy | Self::Var | Self::SVar)
    }
}

/// `access Type name`: a parameter, an output, a field, or the head of a variable.
#[derive(Debug)]
pub struct Declaration {
    pub access: Access,
    pub ty: Type,
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct Variable {
    /// For `new T x`, the access is `Owner`.
    pub declaration: Declaration,
    pub is_new: bool,
    /// The `!` after the name.
    pub name_mark: Option<Span>,
    pub arguments: Option<Vec<Argument>>,
    /// The `!` after the arguments.
    pub arguments_mark: Option<Span>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Type {
    pub module: Option<Name>,
    pub name: Name,
    pub conditional: bool,
    pub arguments: TypeArguments,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeArguments {
    None,
    /// What stands between the colons. A type among them is an `ExprKind::Type`.
    List(Vec<Expr>),
    /// The braces of a `Func`.
    Signature(Box<Signature>),
}

#[derive(Debug, Default)]
pub struct Signature {
    /// The function's `!`, or the `:` of a `Func` type.
    pub raises: bool,
    pub parameters: Vec<Declaration>,
    pub outputs: Vec<Declaration>,
}

#[derive(Debug)]
pub struct Function {
    /// Also `main`, `new` and `cleanup`.
    pub name: Name,
    pub signature: Signature,
    /// Absent where the header ends in `_`, and in an interface or a `native func`.
    pub body: Option<Block>,
    pub header: Span,
}

#[derive(Debug)]
pub struct Record {
    pub is_class: bool,
    pub name: Name,
    pub parameters: Vec<TypeParameter>,
    pub base: Option<Type>,
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub enum TypeParameter {
    /// `Name` or `Generic Name`
    Generic(Name),
    /// `Type Name`
    Static(Name),
    /// `Uint32 SIZE`
    Const(Type, Name),
}

#[derive(Debug)]
pub enum Member {
    Field(Declaration),
    Method(Method),
    Constructor(Function),
    Cleanup(Function),
    /// As [`Item::Error`].
    Error(Option<Name>),
}

#[derive(Debug)]
pub struct Method {
    pub binding: Option<Binding>,
    pub self_access: Access,
    pub self_conditional: bool,
    pub function: Function,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Binding {
    Dynamic,
    Inst,
}

/// A raw string of a `native` item.
#[derive(Clone, Debug)]
pub struct CText {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub enum Native {
    Include(CText),
    Code(CText),
    Type {
        name: Name,
        c_name: Option<CText>,
    },
    Struct {
        name: Name,
        c_name: Option<CText>,
        fields: Vec<NativeVariable>,
    },
    Variable(NativeVariable),
    Const(NativeVariable),
    /// `result` is the type before the name. Only a `native export` has a body.
    Function {
        result: Option<Type>,
        function: Function,
        c_name: Option<CText>,
    },
}

#[derive(Debug)]
pub struct NativeVariable {
    pub ty: Type,
    pub name: Name,
    pub c_name: Option<CText>,
}

pub type Block = Vec<Statement>;

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// The logical line: for a statement with blocks, its header.
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Variable(Box<Variable>),
    Simple(Simple),
    /// Any `else-if` form is the only statement of `otherwise`.
    If {
        condition: Expr,
        then: Block,
        otherwise: Option<Block>,
    },
    /// `if-ok` or `if-error`.
    Attempt {
        first_is_ok: bool,
        attempt: Box<Simple>,
        first: Block,
        otherwise: Option<Block>,
    },
    Try {
        body: Block,
        catch: Option<Box<Catch>>,
    },
    Block(Block),
    Loop {
        mark: Option<Span>,
        limit: Option<Expr>,
        body: Block,
    },
    LoopInfinite(Block),
    Repeat {
        count: Expr,
        body: Block,
    },
    /// No item is `_`. `over` has one to three expressions.
    For {
        item: Option<Name>,
        over: Vec<Expr>,
        body: Block,
    },
    /// The `default` is last, and has no values.
    Switch {
        subject: Expr,
        cases: Vec<Case>,
    },
    Fallthrough,
    While(Expr),
    Break,
    Continue,
    /// Only a `native export` may return a value.
    Return(Option<Expr>),
    Raise {
        mark: Option<Span>,
        text: Option<Expr>,
    },
    Assert {
        mark: Option<Span>,
        condition: Expr,
    },
    AssertError {
        mark: Option<Span>,
        attempt: Box<Simple>,
        message: Option<Vec<u8>>,
    },
    /// A statement with a syntax error, and the variable that it declares if that was read.
    Error(Option<Name>),
}

#[derive(Debug)]
pub struct Catch {
    pub header: Span,
    pub message: Option<Name>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Case {
    pub header: Span,
    pub values: Vec<Expr>,
    pub body: Block,
}

#[derive(Debug)]
pub enum Simple {
    Expr(Expr),
    Assign {
        target: Expr,
        value: Expr,
    },
    Swap(Expr, Expr),
    /// `clamp+=`, `+=!`, `+=` and the like.
    Update {
        target: Expr,
        operator: Operator,
        value: Expr,
    },
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    /// The magnitude fits 64 bits.
    Int {
        magnitude: u64,
        negative: bool,
    },
    /// Any larger literal, as decimal digits after an optional `-`.
    BigInt(Box<str>),
    /// As written, so that it can be rounded once, to the type that it turns out to have.
    Real(Box<str>),
    Char(u8),
    Bool(bool),
    String(Box<[u8]>),
    Buffer(Box<[u8]>),
    Interpolated(Box<[Piece]>),
    /// `_`
    Empty,
    Base,
    /// A lower-case name or a `CONST`.
    Name(Symbol),
    /// Also an enum's name. `module.Type` is one type, not a `Member`.
    Type(Box<Type>),
    /// `holder.name` or `holder.CONST`; the holder may turn out to be a module.
    Member(Box<Expr>, Name),
    Index {
        sequence: Box<Expr>,
        index: Box<Expr>,
        count: Option<Box<Expr>>,
    },
    Call(Box<Call>),
    Parenthesized(Box<Expr>),
    /// Postfix `!`
    Mark(Box<Expr>),
    /// Postfix `?`
    IsPresent(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// One comparison, or a chain of them.
    Compare(Box<Expr>, Box<[(Comparison, Expr)]>),
    Is {
        negated: bool,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// Prefix `clamp`, `clamp!`, `clamp?` or `wraparound`, as the whole of a value.
    Fit(Overflow, Box<Expr>),
}

#[derive(Debug)]
pub struct Call {
    pub callee: Expr,
    pub arguments: Vec<Argument>,
    /// Absent without `->`.
    pub outputs: Option<Vec<Argument>>,
}

#[derive(Debug)]
pub struct Argument {
    pub access: Access,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnaryOp {
    Negate,
    BitNot,
    Not,
}

#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub op: BinaryOp,
    /// Only `+`, `-` and `*` can have one.
    pub overflow: Option<Overflow>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    /// `/`
    RealDiv,
    Div,
    Mod,
    BitAnd,
    BitOr,
    Xor,
    Shl,
    Shr,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::RealDiv => "/",
            Self::Div => "div",
            Self::Mod => "mod",
            Self::BitAnd => "band",
            Self::BitOr => "bor",
            Self::Xor => "xor",
            Self::Shl => "shl",
            Self::Shr => "shr",
        }
    }
}

/// What happens to a result that does not fit.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Overflow {
    Clamp,
    Wraparound,
    /// Spelled with `!`.
    Propagate,
    /// Spelled with `?`.
    Handle,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Debug)]
pub enum Piece {
    Text(Vec<u8>),
    Hole(Expr, Format),
}

/// What follows the colon in a hole.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Format {
    /// 0 if none is given.
    pub width: u8,
    pub zeros: bool,
    pub hexadecimal: bool,
    pub decimals: Option<u8>,
}
