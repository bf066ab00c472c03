//! What a loop tests in every round, and the tests that can stand for that in front of it.

use super::extent::{Extents, Side};
use super::formulas::Term;
use crate::analysis::*;
use langc_ssa::*;

/// `left + gap <= right`
#[derive(Clone, Copy)]
pub struct Ordering {
    pub left: Value,
    pub gap: i128,
    pub right: Value,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A check of this condition ends the block.
    Check(CheckKind, Value),
    /// The instruction at this index clamps a sum, which does nothing while the demand is met.
    Clamp(usize),
}

#[derive(Clone)]
pub struct Demand {
    pub block: Block,
    pub origin: Origin,
    /// Together they imply the demand. Absent if it is not a matter of order.
    pub orderings: Option<Vec<Ordering>>,
}

pub fn demands(body: &Body, view: LoopView) -> Vec<Demand> {
    let accumulated = accumulated(body, view);
    let mut demands = Vec::new();
    for &block in &view.shape.blocks {
        for (index, inst) in body.blocks[block].insts.iter().enumerate() {
            if let Op::Int(op @ (IntOp::Min | IntOp::Max), sum, end) = inst.op
                && accumulated.contains(&sum)
                && body.as_int(end).is_some_and(is_word_limit)
            {
                let (left, right) = if op == IntOp::Min { (sum, end) } else { (end, sum) };
                let orderings = Some(vec![Ordering { left, gap: 0, right }]);
                demands.push(Demand { block, origin: Origin::Clamp(index), orderings });
            }
        }
        if let Terminator::Check { kind, condition, .. } = body.blocks[block].terminator {
            let parts = view.definitions.conjuncts(condition).into_iter();
            let orderings = parts.map(|part| ordering(body, view.definitions, part)).collect();
            demands.push(Demand { block, origin: Origin::Check(kind, condition), orderings });
        }
    }
    demands
}

fn ordering(body: &Body, definitions: &Definitions, condition: Value) -> Option<Ordering> {
    let (comparison, a, b) = definitions.comparison(body, condition)?;
    let (left, gap, right) = match comparison {
        Comparison::Lt => (a, 1, b),
        Comparison::Le => (a, 0, b),
        Comparison::Gt => (b, 1, a),
        Comparison::Ge => (b, 0, a),
        Comparison::Ne if body.range_of(b).max() <= body.range_of(a).min() => (b, 1, a),
        Comparison::Ne | Comparison::Eq => return None,
    };
    Some(Ordering { left, gap, right })
}

impl Ordering {
    /// A condition that implies the ordering in every round, if it is likely to hold.
    pub fn ahead(self, extents: &mut Extents, block: Block) -> Option<Term> {
        let most = extents.bound(self.left, Side::High, block);
        let least = extents.bound(self.right, Side::Low, block);
        let comparison = if self.gap == 0 { Comparison::Le } else { Comparison::Lt };
        let condition = extents.formulas.compare(comparison, most.term, least.term);
        let limits = [self.left, self.right].into_iter().filter_map(|it| extents.body.as_int(it));
        let room = limits.map(|limit| limit.saturating_abs() / 8).max().unwrap_or(0);
        let is_likely = most.doubt.saturating_add(least.doubt) <= room;
        let outcome = extents.formulas.range(condition).as_single();
        outcome.map_or(is_likely, |holds| holds == 1).then_some(condition)
    }
}

impl Demand {
    /// Conditions that imply the demand in every round.
    pub fn ahead(&self, extents: &mut Extents) -> Option<Vec<Term>> {
        let (body, view) = (extents.body, extents.view);
        if let Origin::Check(_, condition) = self.origin {
            if !view.defines(condition) {
                return Some(vec![extents.formulas.value(body, condition)]);
            } else if let Some(&Op::Compare(comparison, a, b)) = view.definitions.op(condition)
                && !view.defines(a)
                && !view.defines(b)
            {
                return Some(vec![extents.formulas.test(body, comparison, a, b)]);
            }
        }
        self.orderings.as_ref()?.iter().map(|it| it.ahead(extents, self.block)).collect()
    }

    /// Takes the demand out of the loop.
    pub fn discharge(&self, body: &mut Body) {
        let data = &mut body.blocks[self.block];
        match self.origin {
            Origin::Check(..) => {
                let ok = data.terminator.edges()[0].clone();
                data.terminator = Terminator::Jump(ok);
            }
            Origin::Clamp(index) => {
                data.insts[index].op = Op::Narrow(operands(&data.insts[index].op)[0])
            }
        }
    }
}
