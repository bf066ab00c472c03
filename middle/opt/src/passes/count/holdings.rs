//! Decides which values of one function hold a count, and which can lean on another's.

use super::anchors::{Anchor, Anchors};
use super::conventions::Conventions;
use super::liveness::{Liveness, homes};
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Holding {
    /// It is no object that could be freed.
    #[default]
    Uncounted,
    /// It is safe while this owned value lives; without one, for all of its own life.
    Borrowed(Option<Value>),
    Owned,
}

pub struct Holdings {
    anchors: Anchors,
    holdings: SecondaryMap<Value, Holding>,
}

impl Holdings {
    pub fn new(id: FuncId, body: &mut Body, cfg: &Cfg, conventions: &Conventions) -> Self {
        let anchors = Anchors::new(body, cfg);
        let mut solver = Solver {
            body,
            conventions,
            disturbed: disturbed(body, cfg, &anchors, conventions),
            dominators: Dominators::new(cfg),
            homes: homes(body, cfg),
            result: Self { anchors, holdings: SecondaryMap::new() },
            has_changed: true,
        };
        for (index, &param) in body.blocks[Body::ENTRY].params.iter().enumerate() {
            let is_owned = conventions.owns(&Callee::Direct(id), index);
            solver.set(param, if is_owned { Holding::Owned } else { Holding::Borrowed(None) });
        }
        while std::mem::take(&mut solver.has_changed) {
            cfg.order().iter().for_each(|&block| solver.visit(block));
        }
        solver.result
    }

    pub fn of(&self, value: Value) -> Holding {
        self.holdings[value]
    }

    /// The owned value that has to live where this value, or this address, is used.
    pub fn owner(&self, value: Value) -> Option<Value> {
        let object = self.anchors.object(value)?;
        match self.of(object) {
            Holding::Uncounted => None,
            Holding::Borrowed(owner) => owner,
            Holding::Owned => Some(object),
        }
    }
}

/// The values that are live at an operation that disturbs.
fn disturbed(body: &Body, cfg: &Cfg, anchors: &Anchors, calls: &Conventions) -> EntitySet<Value> {
    let liveness = Liveness::new(body, cfg, |value| anchors.object(value));
    let mut disturbed = EntitySet::new();
    for &block in cfg.order() {
        let data = &body.blocks[block];
        // Holds only what is not yet known to be disturbed, so that no value is visited often.
        let mut live = liveness.after(&data.terminator);
        data.terminator.for_each_operand(|value| live.extend(anchors.object(value)));
        if data.terminator.call().is_some_and(|call| calls.call_disturbs(call)) {
            disturbed.extend(std::mem::take(&mut live));
        }
        for inst in data.insts.iter().rev() {
            inst.results.iter().for_each(|result| _ = live.remove(result));
            inst.op.for_each_operand(|value| live.extend(anchors.object(value)));
            if calls.disturbs(&inst.op) {
                disturbed.extend(std::mem::take(&mut live));
            }
        }
    }
    disturbed
}

/// Starts from the hope that no block parameter needs a count. Each only ever moves on to being
/// borrowed, and then owned.
struct Solver<'a> {
    body: &'a Body,
    conventions: &'a Conventions,
    disturbed: EntitySet<Value>,
    dominators: Dominators,
    homes: SecondaryMap<Value, Block>,
    result: Holdings,
    has_changed: bool,
}

impl Solver<'_> {
    fn set(&mut self, value: Value, holding: Holding) {
        if self.body.type_of(value) == Type::Counted && self.result.of(value) != holding {
            self.result.holdings[value] = holding;
            self.has_changed = true;
        }
    }

    fn visit(&mut self, block: Block) {
        let blocks = &self.body.blocks;
        for inst in &blocks[block].insts {
            for &result in &inst.results {
                let holding = match inst.op {
                    Op::Counted(CountedOp::Uncounted, _) => Holding::Uncounted,
                    Op::Load { address, .. } => self.loaded(result, address),
                    _ => Holding::Owned,
                };
                self.set(result, holding);
            }
        }
        if let Terminator::TryCall { ref call, ok, fail, .. } = blocks[block].terminator {
            // The results of the runtime's calls that fail mean nothing.
            let ways =
                if self.conventions.is_imported(&call.callee) { &[ok][..] } else { &[ok, fail] };
            for &result in ways.iter().flat_map(|&way| &blocks[way].params) {
                self.set(result, Holding::Owned);
            }
        }
        for edge in blocks[block].terminator.edges() {
            for (&param, &arg) in blocks[edge.target].params.iter().zip(&edge.args) {
                self.set(param, self.joined(edge.target, param, arg));
            }
        }
    }

    fn loaded(&self, value: Value, address: Value) -> Holding {
        let is_held = self.result.anchors.of(self.body, address) != Anchor::Unknown;
        if is_held && !self.disturbed.contains(value) {
            Holding::Borrowed(self.result.owner(address))
        } else {
            Holding::Owned
        }
    }

    /// What a parameter of `block` is, now that `arg` is known to flow to it too.
    fn joined(&self, block: Block, param: Value, arg: Value) -> Holding {
        let known = match self.result.of(param) {
            holding if self.result.of(arg) == Holding::Uncounted => return holding,
            Holding::Owned => return Holding::Owned,
            Holding::Uncounted => None,
            Holding::Borrowed(owner) => owner,
        };
        let owner = self.result.owner(arg).or(known);
        let outlives = |owner: Value| {
            self.homes[owner] != block && self.dominators.dominates(self.homes[owner], block)
        };
        let is_one_owner = known.is_none() || known == owner;
        if is_one_owner && owner.is_none_or(outlives) && !self.disturbed.contains(param) {
            Holding::Borrowed(owner)
        } else {
            Holding::Owned
        }
    }
}
