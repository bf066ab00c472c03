//! The instructions other than calls.

use crate::arithmetic;
use crate::machine::{Machine, check_range};
use crate::memory::Kind;
use crate::stop::{Step, fault};
use crate::word::{Pointer, UNDEFINED, Word};
use langc_ssa::*;

/// No machine has this much, so a program can ask for it to see an allocation fail.
const IMPOSSIBLE_BYTES: u64 = 1 << 38;

impl Machine<'_> {
    pub fn execute(&mut self, inst: &Inst) -> Step {
        let body = self.frame().body;
        let result_type = || body.type_of(inst.results[0]);
        let result = match inst.op {
            Op::Int(op, a, b) => {
                self.check_divisor(op, b)?;
                self.binary(a, b, |a, b| arithmetic::exact(op, a, b))?
            }
            Op::Wrapping { op, bits, left, right } => {
                self.check_divisor(op, right)?;
                self.binary(left, right, |a, b| arithmetic::wrapping(op, bits, a, b))?
            }
            Op::Wrap { bits, signed, value } => {
                self.unary(value, |it| arithmetic::wrap(it, bits, signed))
            }
            Op::Narrow(value) => self.get(value),
            Op::Compare(comparison, a, b) => self.binary(a, b, |left, right| {
                Ok(arithmetic::compare(comparison, body.type_of(a), left, right).into())
            })?,
            Op::Select { condition, then, otherwise } => match self.get(condition) {
                UNDEFINED => UNDEFINED,
                holds => self.get(if holds == 1 { then } else { otherwise }),
            },
            Op::Float(op, a, b) => {
                self.binary(a, b, |a, b| Ok(arithmetic::float(op, result_type(), a, b)))?
            }
            Op::FloatUnary(op, value) => {
                self.unary(value, |it| arithmetic::float_unary(op, result_type(), it))
            }
            Op::ToFloat(value) => {
                self.unary(value, |it| arithmetic::to_float(body.type_of(value), result_type(), it))
            }
            Op::ToInt(scalar, value) => {
                self.unary(value, |it| arithmetic::to_int(body.type_of(value), scalar, it))
            }
            Op::Reinterpret(value) => {
                let word = self.get(value);
                if let Type::Int(_) = body.type_of(value) {
                    let bits = if result_type() == Type::F32 { Type::U32 } else { Type::U64 };
                    check_range(word, bits)?;
                }
                self.memory.bits_of(word)
            }
            Op::Offset { base, index, stride } => match (self.get(base), self.get(index)) {
                (UNDEFINED, _) | (_, UNDEFINED) => UNDEFINED,
                (base, index) => {
                    self.memory.offset(base.into(), index.saturating_mul(stride.into()))?.word()
                }
            },
            Op::Load { address, access } => {
                let address = self.get_pointer(address)?;
                self.memory.load(address, access)?
            }
            Op::Allocate { bytes } => match self.get_size(bytes)? {
                0 => return fault("allocates 0 bytes"),
                IMPOSSIBLE_BYTES.. => 0,
                bytes => self.memory.allocate(Kind::Heap, bytes, Some(self.site()))?.word(),
            },
            Op::Counted(op, value) => {
                let word = self.get(value);
                self.stand_in_for_counts(op, word)?;
                word
            }
            _ => return self.change_memory(&inst.op),
        };
        self.set(inst.results[0], result)
    }

    fn change_memory(&mut self, op: &Op) -> Step {
        match *op {
            Op::Store { address, value, access } => {
                let (address, word) = (self.get_pointer(address)?, self.get(value));
                check_range(word, access.scalar.full_type())?;
                self.memory.store(address, word, access)
            }
            Op::Copy { to, from, bytes, region } => {
                let (to, from) = (self.get_pointer(to)?, self.get_pointer(from)?);
                let bytes = self.get_size(bytes)?;
                self.memory.copy(to, from, bytes, region)
            }
            Op::Zero { to, bytes, region } => {
                let (to, bytes) = (self.get_pointer(to)?, self.get_size(bytes)?);
                self.memory.zero(to, bytes, region)
            }
            Op::Free { address, bytes } => {
                let (address, bytes) = (self.get_pointer(address)?, self.get_size(bytes)?);
                self.memory.free(address, Kind::Heap, Some(bytes))
            }
            Op::Stop => Ok(()),
            _ => unreachable!("it has a result, or is a call"),
        }
    }

    /// Before the pass `count`, no counted value is ever released, and so none needs a count of its
    /// own but where other code can take one away, or can conclude that the object is unshared.
    fn stand_in_for_counts(&mut self, op: CountedOp, word: Word) -> Step {
        match op {
            CountedOp::Surrender | CountedOp::Share | CountedOp::Claim if word != UNDEFINED => {
                self.retain(Pointer::from(word))
            }
            _ => Ok(()),
        }
    }

    /// A division can trap whatever its dividend is, and even if nothing uses its result.
    fn check_divisor(&mut self, op: IntOp, divisor: Value) -> Step {
        if matches!(op, IntOp::Div | IntOp::Mod) && self.get_defined(divisor)? == 0 {
            return fault("divides by 0");
        }
        Ok(())
    }

    fn get_size(&mut self, value: Value) -> Step<u64> {
        let size = self.get_defined(value)?;
        u64::try_from(size).or_else(|_| fault(format!("takes {size} for a number of bytes")))
    }

    fn unary(&mut self, value: Value, compute: impl FnOnce(Word) -> Word) -> Word {
        match self.get(value) {
            UNDEFINED => UNDEFINED,
            word => compute(word),
        }
    }

    fn binary(
        &mut self,
        left: Value,
        right: Value,
        compute: impl FnOnce(Word, Word) -> Step<Word>,
    ) -> Step<Word> {
        match (self.get(left), self.get(right)) {
            (UNDEFINED, _) | (_, UNDEFINED) => Ok(UNDEFINED),
            (left, right) => compute(left, right),
        }
    }
}
