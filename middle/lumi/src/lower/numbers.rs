//! Expressions that give a primitive other than a `Long`, and conversions between them.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::layout::in_place;
use super::unit::Job;
use crate::tree::{CNumber, Expr, ExprKind, Fit, IntName, Type, TypeId, TypeKind};
use langc_ssa::runtime::Runtime;
use langc_ssa::{
    self as ssa, Comparison, Constant, FloatOp, FloatUnaryOp, IntOp, Interval, Scalar, Value,
    Values,
};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    pub fn primitive(&mut self, expr: &Expr) -> Values {
        let value = match expr.kind {
            ExprKind::Int(value) => self.ssa.int(value),
            ExprKind::Real(value) => self.ssa.float(self.float_type(expr.ty), value),
            ExprKind::Empty => return self.defaults(expr.holding()),
            ExprKind::Function(function) => {
                let function =
                    self.unit.function(Job::Function(self.unit.indirect_instance(function)));
                self.ssa.constant(Constant::Function(function))
            }
            ExprKind::Checked { ref value, empty, .. } => {
                let parts = self.primitive(value);
                if empty {
                    let is_set = self.is_set(&parts);
                    self.locate(expr.span);
                    self.require(is_set, Problem::Empty);
                }
                return parts;
            }
            ExprKind::Pass(ref value) if self.kind(value.ty).is_object() => {
                let object = self.object(value).0;
                match self.kind(expr.ty) {
                    TypeKind::Pointer(_) => self.address_for_c(&object, value.ty),
                    _ => object.address,
                }
            }
            ExprKind::Pass(ref value) => {
                let parts = self.narrowed(value);
                return self.convert_primitive(parts, value.ty, expr.ty);
            }
            ExprKind::Call(ref call) => {
                return self.call(expr, call).map(|returned| returned.parts).unwrap_or_default();
            }
            ExprKind::Arithmetic { op, fit, ref left, ref right, may_divide_by_zero } => {
                if let TypeKind::Real | TypeKind::Real64 = self.kind(expr.ty) {
                    let [left, right] =
                        [left, right].map(|operand| self.real(operand, self.float_type(expr.ty)));
                    self.ssa.float_binary(float_op(op), left, right)
                } else {
                    let (left, right) = (self.int(left), self.int(right));
                    self.locate(expr.span);
                    let right = if may_divide_by_zero { self.check_divisor(right) } else { right };
                    self.arithmetic(op, self.with_range(fit), left, right)
                }
            }
            ExprKind::Negate(ref value) => self.negate(value),
            ExprKind::Fit(fit, ref value) => self.fit_number(expr, self.with_range(fit), value),
            ExprKind::Compare(..)
            | ExprKind::Same(..)
            | ExprKind::IsPresent(_)
            | ExprKind::Not(_)
            | ExprKind::And(..)
            | ExprKind::Or(..) => self.truth(expr),
            _ => {
                let place = self.place(expr);
                return self.read(&place);
            }
        };
        smallvec![value]
    }

    /// An integer or a `Bool`.
    pub fn int(&mut self, expr: &Expr) -> Value {
        let parts = self.narrowed(expr);
        self.as_integer(&parts, expr.ty)
    }

    /// An integer or a real, as a float of type `ty`.
    pub fn real(&mut self, expr: &Expr, ty: ssa::Type) -> Value {
        let number = match self.kind(expr.ty) {
            TypeKind::Int(..) => self.int(expr),
            _ => self.primitive(expr)[0],
        };
        self.ssa.round_to_float(number, ty)
    }

    pub fn float_type(&self, ty: Type) -> ssa::Type {
        if *self.kind(ty) == TypeKind::Real { ssa::Type::F32 } else { ssa::Type::F64 }
    }

    /// The parts, with the range that the checker found if they are an integer.
    fn narrowed(&mut self, expr: &Expr) -> Values {
        let mut parts = self.primitive(expr);
        if let (&TypeKind::Int(range, _), [value]) = (self.kind(expr.ty), &mut parts[..])
            && self.ssa.type_of(*value).range().is_some()
        {
            *value = self.ssa.narrow(*value, range);
        }
        parts
    }

    /// A number of C's floating types is an integer to the program, but keeps its fraction until
    /// it is used as one.
    pub fn as_integer(&mut self, parts: &[Value], ty: Type) -> Value {
        match *parts {
            [value] if self.ssa.type_of(value).range().is_some() => value,
            [float] => self.ssa.truncate_to_int(float, Scalar::holding(ssa::Type::I64)),
            _ => {
                let address = self.spill(in_place(ty), parts);
                self.runtime(Runtime::LoadLongDouble, &[address])[0]
            }
        }
    }

    pub fn convert_primitive(&mut self, parts: Values, from: Type, to: Type) -> Values {
        let value = match (self.kind(from), self.kind(to)) {
            (TypeKind::Empty, _) => return self.defaults(in_place(to)),
            (_, &TypeKind::Int(_, IntName::C(number))) => {
                return self.as_c_number(parts, from, to, number);
            }
            (_, &TypeKind::Int(range, _)) => {
                let value = self.as_integer(&parts, from);
                self.ssa.narrow(value, range)
            }
            (TypeKind::Int(..), TypeKind::Volatile(_)) => self.as_integer(&parts, from),
            (source, TypeKind::Real | TypeKind::Real64) => {
                let number = if matches!(source, TypeKind::Int(..)) {
                    self.as_integer(&parts, from)
                } else {
                    parts[0]
                };
                self.ssa.round_to_float(number, self.float_type(to))
            }
            _ => return parts,
        };
        smallvec![value]
    }

    fn as_c_number(&mut self, parts: Values, from: Type, to: Type, number: CNumber) -> Values {
        let holding = in_place(to);
        match self.unit.layouts.parts(holding)[..] {
            [ssa::Type::Int(stored)] => {
                let value = self.as_integer(&parts, from);
                let value = self.check_range(value, number.limits(), Severity::Fatal);
                smallvec![self.ssa.wrap(value, stored)]
            }
            [float] => {
                let number =
                    if parts.len() == 1 { parts[0] } else { self.as_integer(&parts, from) };
                smallvec![self.ssa.round_to_float(number, float)]
            }
            _ if parts.len() > 1 => parts,
            _ => {
                let (value, zeros) = (self.as_integer(&parts, from), self.defaults(holding));
                let address = self.spill(holding, &zeros);
                self.runtime(Runtime::StoreLongDouble, &[address, value]);
                self.load_parts(address, holding, None)
            }
        }
    }

    pub fn with_range(&self, fit: Fit<TypeId>) -> Fit {
        fit.map(|ty| match self.program.types[ty] {
            TypeKind::Int(range, _) => range,
            _ => unreachable!("only an integer type stands for a range"),
        })
    }

    pub fn arithmetic(&mut self, op: IntOp, fit: Fit, left: Value, right: Value) -> Value {
        if let Fit::Wrap(ring) = fit {
            return self.ssa.wrapping(op, left, right, ring);
        }
        let exact = self.ssa.binary(op, left, right);
        self.fit(fit, exact)
    }

    fn fit(&mut self, fit: Fit, value: Value) -> Value {
        match fit {
            Fit::Exact => value,
            Fit::Clamp(range) => self.ssa.clamp(value, range),
            Fit::Check(range) => self.check_range(value, range, Severity::Raises),
            Fit::Wrap(ring) => self.ssa.wrap(value, ring),
        }
    }

    fn fit_number(&mut self, whole: &Expr, fit: Fit, number: &Expr) -> Value {
        let value = match self.kind(number.ty) {
            TypeKind::Long => self.long_to_int(number),
            TypeKind::Real | TypeKind::Real64 => {
                let real = self.real(number, ssa::Type::F64);
                self.locate(whole.span);
                self.truncate(real, fit)
            }
            _ => self.int(number),
        };
        self.locate(whole.span);
        self.fit(fit, value)
    }

    /// A 64-bit integer that `fit` treats as it would the real number.
    fn truncate(&mut self, real: Value, fit: Fit) -> Value {
        let word = match fit {
            Fit::Clamp(range) | Fit::Check(range) if !Interval::I64.covers(range) => Interval::U64,
            _ => Interval::I64,
        };
        if let Fit::Check(_) = fit {
            // Both bounds are exact as floats, and a NaN is within neither.
            let (above, below) = match word {
                Interval::U64 => (-1.0, 2f64.powi(64)),
                _ => ((i64::MIN as f64).next_down(), 2f64.powi(63)),
            };
            let [above, below] = [above, below].map(|bound| self.ssa.float(ssa::Type::F64, bound));
            let is_above = self.ssa.compare(Comparison::Gt, real, above);
            let is_below = self.ssa.compare(Comparison::Lt, real, below);
            let fits = self.ssa.and(is_above, is_below);
            self.require(fits, Problem::Overflow);
        }
        self.ssa.truncate_to_int(real, Scalar::holding(ssa::Type::Int(word)))
    }

    fn check_divisor(&mut self, divisor: Value) -> Value {
        let is_not_zero = self.ssa.compare_with(Comparison::Ne, divisor, 0);
        self.require(is_not_zero, Problem::ZeroDivision);
        match self.ssa.range_of(divisor) {
            range if range.is_signed() => divisor,
            range => self.ssa.narrow(divisor, Interval::new(1, range.max().max(1))),
        }
    }

    fn negate(&mut self, number: &Expr) -> Value {
        if let TypeKind::Real | TypeKind::Real64 = self.kind(number.ty) {
            let real = self.primitive(number)[0];
            return self.ssa.float_unary(FloatUnaryOp::Negate, real);
        }
        let (zero, value) = (self.ssa.int(0), self.int(number));
        self.ssa.binary(IntOp::Sub, zero, value)
    }
}

pub fn float_op(op: IntOp) -> FloatOp {
    match op {
        IntOp::Add => FloatOp::Add,
        IntOp::Sub => FloatOp::Sub,
        IntOp::Mul => FloatOp::Mul,
        _ => FloatOp::Div,
    }
}
