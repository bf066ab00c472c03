//! The expressions of a plan. Integers are exact, and each has a range that 64 bits hold, signed
//! or unsigned. What the ranges decide is folded at once.

use super::{Table, Variable};
use crate::shape::Order;
use langc_ssa::{Comparison, FloatOp, IntOp, Interval, Type};
use std::rc::Rc;

#[derive(Clone)]
pub struct Expr(Rc<(Op, Type)>);

pub enum Op {
    Int(i128),
    Real(f64),
    /// An input, or what a `Let` has bound.
    Bound(Variable),
    /// What a variable that changes holds when the expression is evaluated.
    Current(Variable),
    /// 1, 2, 4 or 8 bytes of the data.
    Load {
        offset: Expr,
        bytes: u8,
        order: Order,
    },
    Lookup(Table, Expr),
    /// The result is promised to lie in the range of the expression.
    Binary(IntOp, Expr, Expr),
    /// The low 64 bits of the result.
    Wrapping(IntOp, Expr, Expr),
    /// Whether the result of signed 64-bit operands is beyond signed 64 bits.
    Overflows(IntOp, Expr, Expr),
    /// The low bits, as the signed or unsigned range of the expression reads them.
    Wrap(Expr),
    /// The same integer, promised to lie in the range of the expression.
    Narrow(Expr),
    Compare(Comparison, Expr, Expr),
    Select(Expr, Expr, Expr),
    Float(FloatOp, Expr, Expr),
    /// Halves go away from zero.
    Round(Expr),
    /// To the nearest float, or from a whole float that is promised to lie in the range.
    Convert(Expr),
    Reinterpret(Expr),
}

macro_rules! constants {
    ($($integer:ty),*) => {
        $(impl From<$integer> for Expr {
            fn from(value: $integer) -> Self {
                Self::new(Op::Int(value.into()), Type::Int(Interval::single(value.into())))
            }
        })*
    };
}
constants!(bool, u8, i32, u32, u64, i128);

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

macro_rules! methods {
    ($how:ident $kind:ident: $($name:ident $variant:ident),*) => {
        $(pub fn $name(&self, other: impl Into<Self>) -> Self {
            self.$how($kind::$variant, &other.into())
        })*
    };
}

impl Expr {
    pub fn new(op: Op, ty: Type) -> Self {
        let op = ty.range().and_then(Interval::as_single).map_or(op, Op::Int);
        Self(Rc::new((op, ty)))
    }

    pub fn real(value: f64, ty: Type) -> Self {
        Self::new(Op::Real(value), ty)
    }

    pub fn op(&self) -> &Op {
        &self.0.0
    }

    pub fn ty(&self) -> Type {
        self.0.1
    }

    pub fn range(&self) -> Interval {
        self.ty().range().expect("only an integer has a range")
    }

    pub fn as_int(&self) -> Option<i128> {
        self.ty().range()?.as_single()
    }

    /// The variable that it is, if that never changes.
    pub fn as_bound(&self) -> Option<Variable> {
        match self.op() {
            Op::Bound(variable) => Some(*variable),
            Op::Narrow(inner) => inner.as_bound(),
            _ => None,
        }
    }

    pub fn operands(&self) -> Vec<&Self> {
        match self.op() {
            Op::Int(_) | Op::Real(_) | Op::Bound(_) | Op::Current(_) => Vec::new(),
            Op::Load { offset: a, .. } | Op::Lookup(_, a) | Op::Wrap(a) | Op::Narrow(a) => vec![a],
            Op::Round(a) | Op::Convert(a) | Op::Reinterpret(a) => vec![a],
            Op::Binary(_, a, b) | Op::Wrapping(_, a, b) | Op::Overflows(_, a, b) => vec![a, b],
            Op::Compare(_, a, b) | Op::Float(_, a, b) => vec![a, b],
            Op::Select(a, b, c) => vec![a, b, c],
        }
    }

    methods!(binary IntOp: plus Add, minus Sub, times Mul, over Div, modulo Mod, and And, or Or, xor Xor, shl Shl, shr Shr, least Min, greatest Max);
    methods!(compare Comparison: is Eq, is_not Ne, below Lt, at_most Le, at_least Ge);

    fn binary(&self, op: IntOp, other: &Self) -> Self {
        let range = op.range(self.range(), other.range());
        debug_assert!(range.is_representable(), "{op:?} gives {range}");
        self.promised(op, other, range)
    }

    /// An operation whose result is known to lie in `range`.
    pub fn promised(&self, op: IntOp, other: &Self, range: Interval) -> Self {
        use IntOp::*;
        let (a, b) = (self.range(), other.range());
        let keeps = |mask: i128, kept: Interval| {
            mask & (mask + 1) == 0 && Interval::new(0, mask.max(0)).covers(kept) && mask >= 0
        };
        match (op, a.as_single(), b.as_single()) {
            (Add | Sub | Or | Xor | Shl | Shr, _, Some(0)) | (Mul | Div, _, Some(1)) => {
                self.narrowed(range)
            }
            (Add | Or | Xor, Some(0), _) | (Mul, Some(1), _) => other.narrowed(range),
            (And, _, Some(mask)) if keeps(mask, a) => self.clone(),
            (And, Some(mask), _) if keeps(mask, b) => other.clone(),
            (Or, Some(1), _) | (Or, _, Some(1)) if Interval::BOOL.covers(a.union(b)) => true.into(),
            (Min, ..) if a.max() <= b.min() => self.clone(),
            (Max, ..) if a.min() >= b.max() => self.clone(),
            _ => Self::new(
                Op::Binary(op, self.clone(), other.clone()),
                Type::Int(op.range(a, b).clamped(range)),
            ),
        }
    }

    /// The low 64 bits of the result.
    pub fn wrapping(&self, op: IntOp, other: &Self) -> Self {
        let exact = op.range(self.range(), other.range());
        match Interval::U64.covers(exact) {
            true => self.binary(op, other),
            false => Self::new(
                Op::Wrapping(op, self.clone(), other.clone()),
                Type::Int(exact.wrapped(Interval::U64)),
            ),
        }
    }

    pub fn overflows(&self, op: IntOp, other: &Self) -> Self {
        let exact = op.range(self.range(), other.range());
        match exact.intersect(Interval::I64) {
            Some(inside) if inside == exact => false.into(),
            Some(_) => Self::new(Op::Overflows(op, self.clone(), other.clone()), Type::BOOL),
            None => true.into(),
        }
    }

    /// `ring` is the range of a signed or an unsigned integer of some width.
    pub fn wrapped(&self, ring: Interval) -> Self {
        match self.as_int() {
            _ if ring.covers(self.range()) => self.clone(),
            Some(_) => self.range().wrapped(ring).min().into(),
            None => Self::new(Op::Wrap(self.clone()), Type::Int(ring)),
        }
    }

    pub fn low_bits(&self, width: u32) -> Self {
        self.wrapped(Interval::unsigned(width))
    }

    pub fn narrowed(&self, range: Interval) -> Self {
        match range.covers(self.range()) {
            true => self.clone(),
            false => Self::new(Op::Narrow(self.clone()), Type::Int(self.range().clamped(range))),
        }
    }

    pub fn compare(&self, comparison: Comparison, other: &Self) -> Self {
        let is_same = self.as_bound().is_some() && self.as_bound() == other.as_bound();
        let known = match self.ty().range().zip(other.ty().range()) {
            Some(_) if is_same => comparison.decide(Interval::single(0), Interval::single(0)),
            ranges => ranges.and_then(|(a, b)| comparison.decide(a, b)),
        };
        known.map_or_else(
            || Self::new(Op::Compare(comparison, self.clone(), other.clone()), Type::BOOL),
            Self::from,
        )
    }

    pub fn is_within(&self, range: Interval) -> Self {
        range.as_single().map_or_else(
            || self.at_least(range.min()).and(self.at_most(range.max())),
            |it| self.is(it),
        )
    }

    /// Of a truth value.
    pub fn negated(&self) -> Self {
        match self.op() {
            Op::Compare(comparison, a, b) if a.ty().range().is_some() => {
                a.compare(comparison.negated(), b)
            }
            _ => self.is(0),
        }
    }

    /// Both branches are evaluated.
    pub fn select(&self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        let (then, otherwise) = (then.into(), otherwise.into());
        let ty = either_type(&then, &otherwise);
        match (self.as_int(), then.as_int(), otherwise.as_int()) {
            (Some(0), ..) => otherwise,
            (Some(_), ..) => then,
            (_, _, Some(0)) if ty == Type::BOOL => self.and(then),
            (_, Some(1), _) if ty == Type::BOOL => self.or(otherwise),
            _ => Self::new(Op::Select(self.clone(), then, otherwise), ty),
        }
    }

    /// With a constant, in 64-bit floating point.
    pub fn float(&self, op: FloatOp, constant: f64) -> Self {
        let is_neutral =
            constant == if matches!(op, FloatOp::Add | FloatOp::Sub) { 0.0 } else { 1.0 };
        if is_neutral {
            self.clone()
        } else {
            Self::new(Op::Float(op, self.clone(), Self::real(constant, Type::F64)), Type::F64)
        }
    }

    pub fn converted(&self, ty: Type) -> Self {
        if self.ty() == ty { self.clone() } else { Self::new(Op::Convert(self.clone()), ty) }
    }

    pub fn reinterpreted(&self, ty: Type) -> Self {
        Self::new(Op::Reinterpret(self.clone()), ty)
    }
}

pub fn either_type(a: &Expr, b: &Expr) -> Type {
    a.ty().range().map_or(a.ty(), |range| Type::Int(range.union(b.range())))
}
