//! Chooses the translation of each instruction.

use super::arithmetic::predicate;
use super::emitter::built;
use super::function::{Operand, Translator};
use super::integer::{Int, width_of};
use super::wide::{HalfClamped, Wide};
use inkwell::values::{BasicValueEnum, FloatValue, InstructionOpcode as Opcode};
use langc_ssa::{Comparison, Inst, IntOp, Interval, Op, Type, Value};

impl<'c> Translator<'_, 'c> {
    pub(super) fn instruction(&mut self, inst: &Inst) {
        match inst.op {
            Op::Store { address, value, access } => self.store(address, value, access),
            Op::Copy { to, from, bytes, .. } => self.copy(to, from, bytes),
            Op::Zero { to, bytes, region } => self.zero(to, bytes, region),
            Op::Free { address, bytes } => self.free(address, bytes),
            Op::Stop => self.stop(),
            Op::Call(ref call) => {
                for (&result, (value, ty)) in inst.results.iter().zip(self.call(call).results) {
                    let value = self.retyped(value, ty, self.body.type_of(result));
                    self.set(result, Operand::Plain(value));
                }
            }
            ref op => {
                let ty = self.body.type_of(inst.results[0]);
                let special = ty.range().and_then(|range| self.with_wide_values(op, range));
                let operand = special.unwrap_or_else(|| Operand::Plain(self.expression(op, ty)));
                self.set(inst.results[0], operand);
            }
        }
    }

    /// An instruction with one result, of type `ty`.
    fn expression(&self, op: &Op, ty: Type) -> BasicValueEnum<'c> {
        let ir = self.ir;
        let range = || ty.range().expect("the result is an integer");
        match *op {
            Op::Int(op, left, right) => {
                ir.exact(op, self.int(left), self.int(right), range()).into()
            }
            Op::Wrapping { op, bits, left, right } => {
                let right = if op == IntOp::Shl { self.int(right) } else { self.low_word(right) };
                ir.fit(ir.wrapping(op, bits.into(), self.low_word(left), right), range()).into()
            }
            Op::Wrap { bits, signed, value } => {
                ir.fit(ir.wrap(self.low_word(value), bits.into(), signed), range()).into()
            }
            Op::Narrow(value) => self.converted(value, ty),
            Op::Compare(test, left, right) => {
                self.retyped(self.compare(test, left, right), Type::BOOL, ty)
            }
            Op::Select { condition, then, otherwise } => {
                let (then, otherwise) = (self.converted(then, ty), self.converted(otherwise, ty));
                built(ir.builder.build_select(self.condition(condition), then, otherwise, ""))
            }
            Op::Float(op, left, right) => ir.float(op, self.float(left), self.float(right)).into(),
            Op::FloatUnary(op, value) => ir.float_unary(op, self.float(value)).into(),
            Op::ToFloat(value) => self.rounded_to(value, ty).into(),
            Op::ToInt(scalar, value) => {
                let full = scalar.full_type().range().expect("the scalar is an integer");
                ir.fit(ir.float_to_int(self.float(value), full), range()).into()
            }
            Op::Reinterpret(value) => self.reinterpret(value, ty),
            Op::Offset { base, index, stride } => self.offset(base, index, stride).into(),
            Op::Load { address, access } => self.load(address, access, ty),
            Op::Allocate { bytes } => self.allocate(bytes),
            Op::Counted(..) => unreachable!("the pass `count` has removed these"),
            Op::Store { .. }
            | Op::Copy { .. }
            | Op::Zero { .. }
            | Op::Free { .. }
            | Op::Stop
            | Op::Call(_) => {
                unreachable!("these have not exactly one result")
            }
        }
    }

    fn float(&self, value: Value) -> FloatValue<'c> {
        self.value(value).into_float_value()
    }

    /// A number with the same low 64 bits.
    fn low_word(&self, value: Value) -> Int<'c> {
        self.wide(value).map_or_else(|| self.int(value), |wide| self.ir.low_word(wide))
    }

    fn compare(&self, test: Comparison, left: Value, right: Value) -> BasicValueEnum<'c> {
        let ir = self.ir;
        let truth = match self.body.type_of(left) {
            Type::Int(_) => ir.compare(test, self.int(left), self.int(right)),
            Type::F32 | Type::F64 => ir.compare_floats(test, self.float(left), self.float(right)),
            Type::Ptr | Type::Counted => {
                let (left, right) = (self.pointer(left), self.pointer(right));
                built(ir.builder.build_int_compare(predicate(test, false), left, right, ""))
            }
        };
        truth.into()
    }

    fn rounded_to(&self, value: Value, ty: Type) -> FloatValue<'c> {
        let ty = self.ir.value_type(ty).into_float_type();
        match self.body.type_of(value) {
            Type::Int(_) => self.ir.int_to_float(self.int(value), ty),
            _ => built(self.ir.builder.build_float_cast(self.float(value), ty, "")),
        }
    }

    fn reinterpret(&self, value: Value, to: Type) -> BasicValueEnum<'c> {
        let ir = self.ir;
        let bits_of = |ty| if ty == Type::F32 { Type::U32 } else { Type::U64 };
        let cast =
            |opcode, value, ty| built(ir.builder.build_cast(opcode, value, ir.value_type(ty), ""));
        let from = self.body.type_of(value);
        if let Type::Int(_) = from {
            let opcode = if to == Type::Ptr { Opcode::IntToPtr } else { Opcode::BitCast };
            return cast(opcode, self.converted(value, bits_of(to)), to);
        }
        let opcode = if from == Type::Ptr { Opcode::PtrToInt } else { Opcode::BitCast };
        self.retyped(cast(opcode, self.value(value), bits_of(from)), bits_of(from), to)
    }

    fn wide(&self, value: Value) -> Option<Wide<'c>> {
        match self.operand(value)? {
            Operand::Wide(wide) => Some(**wide),
            _ => None,
        }
    }

    /// An instruction that makes a wide result, or that can use one without expanding it.
    fn with_wide_values(&self, op: &Op, range: Interval) -> Option<Operand<'c>> {
        match *op {
            Op::Narrow(value) if width_of(range) > 64 => {
                Some(Operand::Wide(self.wide(value)?.into()))
            }
            Op::Compare(test, left, right) if width_of(range) == 1 => self
                .compare_wide(test, left, right)
                .or_else(|| self.compare_wide(test.swapped(), right, left)),
            Op::Int(IntOp::And, left, right) if width_of(range) == 1 => {
                self.both_limits(left, right)
            }
            Op::Int(op @ (IntOp::Min | IntOp::Max), left, right) => {
                self.clamp(op, left, right, range).or_else(|| self.clamp(op, right, left, range))
            }
            Op::Int(op, left, right) if width_of(range) > 64 => {
                let is_word = |value| self.body.range_of(value).is_representable();
                let operands = [left, right].into_iter().all(is_word).then_some((left, right))?;
                let wide = self.ir.wide(op, self.int(operands.0), self.int(operands.1), range)?;
                Some(Operand::Wide(wide.into()))
            }
            _ => None,
        }
    }

    fn compare_wide(&self, test: Comparison, value: Value, other: Value) -> Option<Operand<'c>> {
        let wide = self.wide(value)?;
        let range = self.body.range_of(value);
        if let Some(outcome) = test.decide(range, self.body.range_of(other)) {
            return Some(Operand::Plain(self.ir.truth(outcome).into()));
        }
        let Some(limits) = self.body.as_int(other).and_then(|limit| passing(test, range, limit))
        else {
            return Some(Operand::Plain(self.ir.compare_wide(test, wide, self.int(other)).into()));
        };
        let truth = if wide.window_covers(limits) {
            self.ir.is_within(wide, limits)
        } else {
            self.ir.compare_wide(test, wide, self.int(other))
        };
        Some(Operand::Within(truth, (value, limits).into()))
    }

    /// A lower and an upper limit together need not know on which side an overflow lies.
    fn both_limits(&self, left: Value, right: Value) -> Option<Operand<'c>> {
        let (Operand::Within(_, left), Operand::Within(_, right)) =
            (self.operand(left)?, self.operand(right)?)
        else {
            return None;
        };
        let wide = self.wide(left.0).filter(|_| left.0 == right.0)?;
        let limits = left.1.intersect(right.1).filter(|&limits| wide.window_covers(limits))?;
        Some(Operand::Plain(self.ir.is_within(wide, limits).into()))
    }

    /// The `Min` or `Max` of a wide or half-clamped `value` and a bound in its window.
    fn clamp(&self, op: IntOp, value: Value, bound: Value, range: Interval) -> Option<Operand<'c>> {
        let ir = self.ir;
        let (wide, half) = match self.operand(value)? {
            Operand::Wide(wide) => (**wide, None),
            Operand::HalfClamped(half) => (half.wide, Some(**half)),
            _ => return None,
        };
        let bound = wide.window_covers(self.body.range_of(bound)).then(|| self.int(bound))?;
        if !wide.window_covers(range) {
            return half
                .is_none()
                .then(|| Operand::HalfClamped(HalfClamped { wide, op, bound }.into()));
        }
        let nearest = half.map_or_else(|| ir.saturate(wide), |half| ir.saturate_half(half));
        Some(Operand::Plain(ir.exact(op, nearest, bound, range).into()))
    }
}

/// The members of `range` that pass an ordering `test` against `limit`.
fn passing(test: Comparison, range: Interval, limit: i128) -> Option<Interval> {
    match test {
        Comparison::Lt => Interval::checked(range.min(), limit.checked_sub(1)?),
        Comparison::Le => Interval::checked(range.min(), limit),
        Comparison::Gt => Interval::checked(limit.checked_add(1)?, range.max()),
        Comparison::Ge => Interval::checked(limit, range.max()),
        Comparison::Eq | Comparison::Ne => None,
    }
}
