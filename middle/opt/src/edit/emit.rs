//! Appends instructions to a block.

use crate::analysis::natural_range;
use langc_ssa::*;
use smallvec::smallvec;

pub fn inst(op: Op, result: Value) -> Inst {
    Inst { op, results: smallvec![result], location: None }
}

pub struct Emitter<'a> {
    pub body: &'a mut Body,
    pub block: Block,
}

impl Emitter<'_> {
    pub fn effect(&mut self, op: Op) {
        self.body.blocks[self.block].insts.push(Inst {
            op,
            results: Values::new(),
            location: None,
        });
    }

    pub fn typed(&mut self, op: Op, ty: Type) -> Value {
        let result = self.body.new_value(ty);
        self.body.blocks[self.block].insts.push(inst(op, result));
        result
    }

    /// An operation on integers, with the range that its operands give it.
    pub fn pure(&mut self, op: Op) -> Value {
        let range = natural_range(&op, |value| self.body.type_of(value).range());
        match range.expect("the operands are integers") {
            range if range.min() == range.max() => self.body.int(range.min()),
            range => self.typed(op, Type::Int(range)),
        }
    }

    /// For an operation that has moved to where its old range may not hold.
    pub fn without_promises(&mut self, op: Op) -> Value {
        match op {
            Op::Offset { .. } => self.typed(op, Type::Ptr),
            Op::Narrow(inner) => inner,
            // The condition may have been a truth value only by such a promise.
            Op::Select { condition, then, otherwise } => {
                let zero = self.body.int(0);
                let condition = self.compare(Comparison::Ne, condition, zero);
                self.pure(Op::Select { condition, then, otherwise })
            }
            _ => self.pure(op),
        }
    }

    pub fn int(&mut self, op: IntOp, left: Value, right: Value) -> Value {
        match (op, self.body.as_int(left), self.body.as_int(right)) {
            (IntOp::Add | IntOp::Sub, _, Some(0)) | (IntOp::Mul | IntOp::Div, _, Some(1)) => left,
            (IntOp::Add, Some(0), _) | (IntOp::Mul, Some(1), _) => right,
            _ => self.pure(Op::Int(op, left, right)),
        }
    }

    pub fn with_number(&mut self, op: IntOp, left: Value, right: i128) -> Value {
        let right = self.body.int(right);
        self.int(op, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.pure(Op::Compare(comparison, left, right))
    }

    /// The address that lies `bytes` from `base`.
    pub fn offset(&mut self, base: Value, bytes: Value) -> Value {
        self.typed(Op::Offset { base, index: bytes, stride: 1 }, Type::Ptr)
    }

    pub fn bytes_after(&mut self, base: Value, bytes: impl Into<i128>) -> Value {
        let bytes = self.body.int(bytes.into());
        self.offset(base, bytes)
    }

    /// `value`, which is promised to lie in `range`.
    pub fn narrow(&mut self, value: Value, range: Interval) -> Value {
        match self.body.range_of(value).intersect(range) {
            Some(both) if both != self.body.range_of(value) => {
                self.typed(Op::Narrow(value), Type::Int(both))
            }
            _ => value,
        }
    }

    pub fn finish(&mut self, terminator: Terminator) {
        self.body.blocks[self.block].terminator = terminator;
    }

    /// Goes on in a new block if `condition` holds, and to `fallback` if not.
    pub fn guard(&mut self, condition: Value, fallback: Block) {
        if self.body.as_int(condition) != Some(1) {
            let next = self.body.new_block(&[]);
            let (kind, ok, fail) = (CheckKind::FastPath, next.into(), fallback.into());
            self.finish(Terminator::Check { kind, condition, location: None, ok, fail });
            self.block = next;
        }
    }
}
