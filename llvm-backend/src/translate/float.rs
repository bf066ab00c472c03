//! Floating-point operations. None carries a fast-math flag, so each rounds on its own.

use super::emitter::{Emitter, built};
use super::integer::Int;
use inkwell::FloatPredicate;
use inkwell::types::FloatType;
use inkwell::values::{FloatValue, InstructionOpcode as Opcode, IntValue};
use langc_ssa::{Comparison, FloatOp, FloatUnaryOp, Interval};

impl<'c> Emitter<'_, 'c> {
    pub fn float(
        &self,
        op: FloatOp,
        left: FloatValue<'c>,
        right: FloatValue<'c>,
    ) -> FloatValue<'c> {
        let opcode = match op {
            FloatOp::Add => Opcode::FAdd,
            FloatOp::Sub => Opcode::FSub,
            FloatOp::Mul => Opcode::FMul,
            FloatOp::Div => Opcode::FDiv,
        };
        built(self.builder.build_binop(opcode, left, right, "")).into_float_value()
    }

    pub fn float_unary(&self, op: FloatUnaryOp, value: FloatValue<'c>) -> FloatValue<'c> {
        let name = match op {
            FloatUnaryOp::Negate => return built(self.builder.build_float_neg(value, "")),
            FloatUnaryOp::Abs => "llvm.fabs",
            FloatUnaryOp::Sqrt => "llvm.sqrt",
            FloatUnaryOp::Floor => "llvm.floor",
            FloatUnaryOp::Ceil => "llvm.ceil",
            FloatUnaryOp::Round => "llvm.round",
            FloatUnaryOp::Truncate => "llvm.trunc",
        };
        self.intrinsic(name, &[value.get_type().into()], &[value.into()]).into_float_value()
    }

    pub fn compare_floats(
        &self,
        test: Comparison,
        left: FloatValue<'c>,
        right: FloatValue<'c>,
    ) -> IntValue<'c> {
        let predicate = match test {
            Comparison::Eq => FloatPredicate::OEQ,
            Comparison::Ne => FloatPredicate::UNE,
            Comparison::Lt => FloatPredicate::OLT,
            Comparison::Le => FloatPredicate::OLE,
            Comparison::Gt => FloatPredicate::OGT,
            Comparison::Ge => FloatPredicate::OGE,
        };
        built(self.builder.build_float_compare(predicate, left, right, ""))
    }

    pub fn int_to_float(&self, value: Int<'c>, ty: FloatType<'c>) -> FloatValue<'c> {
        // x86-64 converts only signed integers in one instruction.
        let signed = value.range.is_signed() || Interval::signed(value.width()).covers(value.range);
        let opcode = if signed { Opcode::SIToFP } else { Opcode::UIToFP };
        built(self.builder.build_cast(opcode, value.bits, ty, "")).into_float_value()
    }

    /// Truncates and saturates to `range`, which is all of some width.
    pub fn float_to_int(&self, value: FloatValue<'c>, range: Interval) -> Int<'c> {
        let name = if range.is_signed() { "llvm.fptosi.sat" } else { "llvm.fptoui.sat" };
        let types = [self.int_type(range.width()).into(), value.get_type().into()];
        Int { bits: self.intrinsic(name, &types, &[value.into()]).into_int_value(), range }
    }
}
