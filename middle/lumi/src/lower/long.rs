//! `Long`: a word, and a counted big integer for what does not fit it. Arithmetic consumes its
//! left operand, so that the runtime can reuse a big integer that nothing else refers to.

use super::errors::Problem;
use super::function::Lowerer;
use super::layout::in_place;
use super::references::Origin;
use super::scopes::Temporary;
use crate::tree::{Expr, ExprKind, Type, TypeKind};
use langc_ssa::runtime::Runtime;
use langc_ssa::{Comparison, IntOp, Interval, Value, Values};
use smallvec::smallvec;

pub struct OwnedLong {
    pub parts: Values,
    pub temporary: Temporary,
}

/// Without a temporary, it lasts only until something else is evaluated.
pub struct Long {
    pub parts: Values,
    temporary: Option<Temporary>,
}

impl Lowerer<'_, '_> {
    /// A `Long` or an integer, as a value of `ty`, which is `Long`.
    fn long(&mut self, expr: &Expr, ty: Type) -> Long {
        let parts = match expr.kind {
            _ if *self.kind(expr.ty) != TypeKind::Long => {
                let value = self.int(expr);
                return self.long_from_int(value, ty);
            }
            ExprKind::Pass(ref value) => return self.long(value, ty),
            ExprKind::Int(value) => {
                let value = self.ssa.int(value);
                return self.long_from_int(value, ty);
            }
            ExprKind::Long(ref digits) => {
                let args = [self.c_string(digits.as_bytes()), self.ssa.int(digits.len() as u64)];
                self.runtime(Runtime::LongFromDigits, &args)
            }
            ExprKind::Call(ref call) => {
                let returned =
                    self.call(expr, call).expect("a call that has a value has an output");
                let temporary = match returned.origin {
                    Origin::Temporary(temporary) => Some(temporary),
                    _ => None,
                };
                return Long { parts: returned.parts, temporary };
            }
            ExprKind::Negate(ref value) => {
                let value = self.owned_long(value, ty);
                self.forget(value.temporary);
                let minus_one = [self.ssa.int(-1), self.ssa.null()];
                self.long_operation(IntOp::Mul, &value.parts, &minus_one)
            }
            ExprKind::Arithmetic { op, ref left, ref right, may_divide_by_zero, .. } => {
                let (left, right) = (self.owned_long(left, ty), self.long(right, ty));
                if may_divide_by_zero {
                    let is_not_zero = self.is_set(&right.parts);
                    self.locate(expr.span);
                    self.require(is_not_zero, Problem::ZeroDivision);
                }
                self.forget(left.temporary);
                let result = self.long_operation(op, &left.parts, &right.parts);
                self.finish_with(right);
                result
            }
            _ => {
                let place = self.place(expr);
                return Long { parts: self.read(&place), temporary: None };
            }
        };
        Long { temporary: Some(self.hold(in_place(ty), &parts)), parts }
    }

    pub fn owned_long(&mut self, expr: &Expr, ty: Type) -> OwnedLong {
        let long = self.long(expr, ty);
        self.own(long, ty)
    }

    pub fn own(&mut self, Long { parts, temporary }: Long, ty: Type) -> OwnedLong {
        let temporary = temporary.unwrap_or_else(|| {
            self.retain_long(&parts);
            self.hold(in_place(ty), &parts)
        });
        OwnedLong { parts, temporary }
    }

    pub fn retain_long(&mut self, parts: &[Value]) {
        self.count_long(Runtime::LongRetain, parts);
    }

    pub fn release_long(&mut self, parts: &[Value]) {
        self.count_long(Runtime::LongRelease, parts);
    }

    fn count_long(&mut self, change: Runtime, parts: &[Value]) {
        if parts[1] != self.ssa.null() {
            self.runtime(change, &[parts[1]]);
        }
    }

    /// Runs `read` on the parts of a `Long`.
    pub fn reading_long<T>(
        &mut self,
        expr: &Expr,
        read: impl FnOnce(&mut Self, &[Value]) -> T,
    ) -> T {
        let long = self.long(expr, expr.ty);
        let result = read(self, &long.parts);
        self.finish_with(long);
        result
    }

    fn finish_with(&mut self, long: Long) {
        if let Some(temporary) = long.temporary {
            self.release(temporary);
        }
    }

    pub fn long_from_int(&mut self, value: Value, ty: Type) -> Long {
        if Interval::I64.covers(self.ssa.range_of(value)) {
            return Long { parts: smallvec![value, self.ssa.null()], temporary: None };
        }
        let parts = self.runtime(Runtime::LongFromUnsigned, &[value]);
        Long { temporary: Some(self.hold(in_place(ty), &parts)), parts }
    }

    /// Consumes `left`.
    pub fn long_operation(&mut self, op: IntOp, left: &[Value], right: &[Value]) -> Values {
        let function = match op {
            IntOp::Add => Runtime::LongAdd,
            IntOp::Sub => Runtime::LongSub,
            IntOp::Mul => Runtime::LongMul,
            IntOp::Div => Runtime::LongDiv,
            _ => Runtime::LongMod,
        };
        self.runtime(function, &[left, right].concat())
    }

    pub fn compare_longs(
        &mut self,
        comparison: Comparison,
        left: &[Value],
        right: &[Value],
    ) -> Value {
        let order = self.runtime(Runtime::LongCompare, &[left, right].concat())[0];
        self.ssa.compare_with(comparison, order, 0)
    }

    /// The number if 64 bits hold it, else one with the same low bits and sign that they do not.
    pub fn long_to_int(&mut self, expr: &Expr) -> Value {
        let halves = self.reading_long(expr, |this, parts| this.runtime(Runtime::LongSplit, parts));
        let high = self.ssa.binary_with(IntOp::Shl, halves[1], 64);
        self.ssa.binary(IntOp::Add, high, halves[0])
    }
}
