//! Where each value comes from.

use cranelift_entity::SecondaryMap;
use langc_ssa::*;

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
            data.params.iter().for_each(|&param| definitions.blocks[param] = Some(block));
            data.insts.iter().for_each(|inst| definitions.record(block, inst));
        }
        definitions
    }

    pub fn record(&mut self, block: Block, inst: &Inst) {
        for &result in &inst.results {
            self.blocks[result] = Some(block);
            self.ops[result] = Some(inst.op.clone());
        }
    }

    /// `None` for a constant or a parameter.
    pub fn op(&self, value: Value) -> Option<&Op> {
        self.ops[value].as_ref()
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
