//! The instruction set.

use crate::{Block, FuncId, Interval, Location, Region, Scalar, Signature, Value};
use smallvec::SmallVec;

pub type Values = SmallVec<[Value; 4]>;

/// The range of a result may rest on the branches and checks that lead to the instruction, so a
/// pass that moves one above those must compute its range anew.
#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub results: Values,
    pub location: Option<Location>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    /// The mathematically exact result.
    Int(IntOp, Value, Value),
    /// The low `bits` (1 to 64) of an `Add`, `Sub`, `Mul` or `Shl`, as an unsigned integer.
    Wrapping {
        op: IntOp,
        bits: u8,
        left: Value,
        right: Value,
    },
    /// The low `bits` (1 to 64) of an integer.
    Wrap {
        bits: u8,
        signed: bool,
        value: Value,
    },
    /// The same integer, promised to lie in the result's range.
    Narrow(Value),
    /// Integers compare by value and floats by IEEE; pointers only for `Eq` and `Ne`.
    Compare(Comparison, Value, Value),
    Select {
        condition: Value,
        then: Value,
        otherwise: Value,
    },

    Float(FloatOp, Value, Value),
    FloatUnary(FloatUnaryOp, Value),
    /// An integer or a float, rounded to the nearest value of the result's float type.
    ToFloat(Value),
    /// A float truncated toward zero and saturated to the scalar; NaN gives 0.
    ToInt(Scalar, Value),
    /// The same bits, between a float or a pointer and the unsigned integer of its size.
    Reinterpret(Value),

    /// `base + index * stride` bytes, which stays inside the object of `base` or at its end.
    Offset {
        base: Value,
        index: Value,
        stride: u64,
    },
    Load {
        address: Value,
        access: Access,
    },
    Store {
        address: Value,
        value: Value,
        access: Access,
    },
    /// The two areas may overlap. `region` holds the target.
    Copy {
        to: Value,
        from: Value,
        bytes: Value,
        region: Option<Region>,
    },
    Zero {
        to: Value,
        bytes: Value,
        region: Option<Region>,
    },
    /// Zeroed heap memory that suits any type of that size, or null. `bytes` is positive.
    Allocate {
        bytes: Value,
    },
    /// Gives back an allocation, not null, with the size that it was made with.
    Free {
        address: Value,
        bytes: Value,
    },

    /// A call of a function that cannot fail.
    Call(Call),

    /// The same word, to or from `Type::Counted`. The pass `count` removes these.
    Counted(CountedOp, Value),

    /// Does nothing, but gives a debugger a place to stop at the start of a statement.
    Stop,
}

/// What a conversion does with the count. Besides these, a `Load` of a counted value leaves
/// memory its own count, and a `Store` gives memory one without releasing what was there.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum CountedOp {
    /// To a pointer. The object lasts until the last use of that pointer, of each `Offset` from it
    /// and of each block parameter that it flows to. `Select` and memory are not followed.
    Address,
    /// To a pointer that carries one count away.
    Surrender,
    /// From a pointer that brings a count of its own.
    Adopt,
    /// As `Adopt`, for the count of a place in memory that has just been overwritten.
    Take,
    /// From a pointer whose count stays with someone else.
    Share,
    /// From null, a small integer or a static object.
    Uncounted,
    /// From counted to counted. The result holds a count of its own, so if the object's count is
    /// then 1, nothing else can see the object.
    Claim,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum IntOp {
    Add,
    Sub,
    Mul,
    /// `min(a * b, 2^64)` of unsigned 64-bit operands, whose exact product no range can hold.
    MulCapped,
    /// Rounds down. The divisor is not 0.
    Div,
    /// Has the sign of the divisor, which is not 0.
    Mod,
    /// The bit operators see two's complement numbers of unlimited width.
    And,
    Or,
    Xor,
    /// `a * 2^b`, for any `b` that is not negative.
    Shl,
    /// `a / 2^b` rounded down, for any `b` that is not negative.
    Shr,
    Min,
    Max,
}

impl IntOp {
    pub fn range(self, left: Interval, right: Interval) -> Interval {
        match self {
            Self::Add => left.plus(right),
            Self::Sub => left.minus(right),
            Self::Mul => left.times(right),
            Self::MulCapped => left.times(right).clamped(Interval::new(0, 1 << 64)),
            Self::Div => left.divided(right),
            Self::Mod => left.modulo(right),
            Self::And => left.and(right),
            Self::Or => left.or(right),
            Self::Xor => left.xor(right),
            Self::Shl => left.shifted_left(right),
            Self::Shr => left.shifted_right(right),
            Self::Min => left.lesser(right),
            Self::Max => left.greater(right),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Comparison {
    Eq,
    /// The only comparison that holds for a NaN.
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    /// The comparison that holds for the same operands in the other order.
    pub fn swapped(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }

    /// The comparison that holds when this one does not. Not for floats.
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    /// The outcome, if it is the same for all members of the two ranges.
    pub fn decide(self, left: Interval, right: Interval) -> Option<bool> {
        match self {
            Self::Eq if left.intersect(right).is_none() => Some(false),
            Self::Eq => left.union(right).as_single().map(|_| true),
            Self::Lt if left.max() < right.min() => Some(true),
            Self::Lt => (left.min() >= right.max()).then_some(false),
            Self::Gt => Self::Lt.decide(right, left),
            Self::Ne | Self::Le | Self::Ge => {
                self.negated().decide(left, right).map(|holds| !holds)
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum FloatUnaryOp {
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    /// Halves go away from zero.
    Round,
    Truncate,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Access {
    pub scalar: Scalar,
    pub region: Option<Region>,
    pub mode: AccessMode,
}

impl Access {
    pub fn plain(scalar: Scalar, region: Option<Region>) -> Self {
        Self { scalar, region, mode: AccessMode::Plain }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum AccessMode {
    Plain,
    Unaligned,
    /// Never removed, merged, or reordered with another volatile access.
    Volatile,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Call {
    pub callee: Callee,
    pub args: Values,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Callee {
    Direct(FuncId),
    /// The address is that of an internal function with exactly this signature.
    Indirect(Value, Box<Signature>),
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Edge {
    pub target: Block,
    pub args: Values,
}

impl From<Block> for Edge {
    fn from(target: Block) -> Self {
        Self { target, args: Values::new() }
    }
}

#[derive(Clone, Debug, Default)]
pub enum Terminator {
    Jump(Edge),
    Branch {
        condition: Value,
        then: Edge,
        otherwise: Edge,
    },
    /// A branch that guards an operation, and is expected to take `ok`.
    Check {
        kind: CheckKind,
        condition: Value,
        location: Option<Location>,
        ok: Edge,
        fail: Edge,
    },
    Switch {
        value: Value,
        cases: Vec<(i128, Edge)>,
        default: Edge,
    },
    /// Calls a function that can fail. The parameters of `ok` are the results; those of `fail`
    /// are the error and then the results. No other edge leads to either block.
    TryCall {
        call: Call,
        location: Option<Location>,
        ok: Block,
        fail: Block,
    },
    Return(Values),
    /// Returns whatever the call returns, error included, and uses no stack for it at any level of
    /// optimization. Both functions are internal, and agree exactly in their results and in
    /// `can_fail`. No argument points into a slot of the caller, or inside a counted object.
    TailCall {
        call: Call,
        location: Option<Location>,
    },
    /// Returns an error, which is never null, beside the results as they stand.
    Fail {
        error: Value,
        results: Values,
    },
    #[default]
    Unreachable,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub enum CheckKind {
    /// A result fits its range.
    Overflow,
    /// An index or a slice lies inside its sequence.
    Bounds,
    /// A sequence has room for what is put into it.
    Capacity,
    /// A divisor is not 0.
    Divisor,
    /// A reference is not empty.
    Empty,
    /// A weak reference's object still exists.
    Outdated,
    /// An allocation succeeded.
    Memory,
    /// A condition that the program itself demands.
    Assertion,
    /// A test for the usual case, such as that a copy of a loop without checks may run. It is no
    /// error to fail it: `fail` leads to slower code.
    FastPath,
}
