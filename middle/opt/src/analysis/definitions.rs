//! Where each value comes from.

use cranelift_entity::SecondaryMap;
use langc_ssa::*;

/// How far a search follows operands, so that it takes constant time.
pub const MAX_CHAIN: usize = 32;

/// A copy, so that it can be read while the body changes.
#[derive(Default)]
pub struct Definitions {
    blocks: SecondaryMap<Value, Option<Block>>,
    ops: SecondaryMap<Value, Option<Op>>,
}

impl Definitions {
    pub fn new(body: &Body, cfg: &Cfg) -> Self {
        let mut definitions = Self::default();
        definitions.blocks.resize(body.value_count());
        definitions.ops.resize(body.value_count());
        for &block in cfg.order() {
            let data = &body.blocks[block];
            data.params.iter().for_each(|&param| definitions.record_param(block, param));
            data.insts.iter().for_each(|inst| definitions.record(block, inst));
        }
        definitions
    }

    pub fn record_param(&mut self, block: Block, param: Value) {
        self.blocks[param] = Some(block);
    }

    pub fn record(&mut self, block: Block, inst: &Inst) {
        for &result in &inst.results {
            self.blocks[result] = Some(block);
            self.ops[result] = Some(inst.op.clone());
        }
    }

    /// `None` for a constant.
    pub fn block(&self, value: Value) -> Option<Block> {
        self.blocks[value]
    }

    /// `None` for a constant or a parameter.
    pub fn op(&self, value: Value) -> Option<&Op> {
        self.ops[value].as_ref()
    }

    /// The same value, without the promises that `Narrow` added.
    pub fn unnarrowed(&self, value: Value) -> Value {
        self.follow(value, |op| if let Op::Narrow(inner) = *op { Some(inner) } else { None })
    }

    /// The pointer that `value` is an offset from, which points into the same object.
    pub fn object(&self, value: Value) -> Value {
        self.follow(value, |op| if let Op::Offset { base, .. } = *op { Some(base) } else { None })
    }

    /// `value` as another value plus a constant.
    pub fn without_addend(&self, body: &Body, value: Value) -> (Value, i128) {
        let mut sum = 0;
        let rest = self.follow(value, |op| match *op {
            Op::Narrow(inner) => Some(inner),
            Op::Int(IntOp::Add, inner, addend) => {
                sum += i128::from(i64::try_from(body.as_int(addend)?).ok()?);
                Some(inner)
            }
            _ => None,
        });
        (rest, sum)
    }

    fn follow(&self, value: Value, mut next: impl FnMut(&Op) -> Option<Value>) -> Value {
        (0..MAX_CHAIN)
            .try_fold(value, |value, _| self.op(value).and_then(&mut next).ok_or(value))
            .unwrap_or_else(|last| last)
    }

    /// The operator and the operands, if `value` compares integers.
    pub fn comparison(&self, body: &Body, value: Value) -> Option<(Comparison, Value, Value)> {
        match *self.op(value)? {
            Op::Compare(comparison, a, b) => body.type_of(a).range().map(|_| (comparison, a, b)),
            _ => None,
        }
    }

    /// A few values that are all odd exactly when `condition` holds.
    pub fn conjuncts(&self, condition: Value) -> Values {
        let mut parts = Values::from_slice(&[condition]);
        let mut index = 0;
        while index < parts.len() && parts.len() < 8 {
            match self.op(parts[index]) {
                Some(&Op::Int(IntOp::And, a, b)) => {
                    parts[index] = a;
                    parts.push(b);
                }
                _ => index += 1,
            }
        }
        parts
    }
}

/// Whether the result depends on the operands alone, and nothing else happens.
pub fn is_pure(op: &Op) -> bool {
    use Op::*;
    !matches!(
        op,
        Load { .. }
            | Store { .. }
            | Copy { .. }
            | Zero { .. }
            | Allocate { .. }
            | Free { .. }
            | Call(_)
            | Stop
    )
}

pub fn operands(op: &Op) -> Values {
    let mut operands = Values::new();
    op.for_each_operand(|value| operands.push(value));
    operands
}
