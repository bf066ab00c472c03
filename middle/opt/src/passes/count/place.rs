//! Inserts the calls that retain and release.

use super::conventions::Conventions;
use super::holdings::{Holding, Holdings};
use super::liveness::{Live, Liveness};
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

pub fn updates(
    body: &mut Body,
    cfg: &Cfg,
    holdings: &Holdings,
    conventions: &Conventions,
    [retain, release]: [FuncId; 2],
) {
    let mut placer = Placer {
        liveness: Liveness::new(body, cfg, |value| holdings.owner(value)),
        body,
        cfg,
        holdings,
        conventions,
        retain,
        release,
        left_over: SecondaryMap::new(),
        failures: EntitySet::new(),
        ladder: FxHashMap::default(),
    };
    cfg.order().iter().for_each(|&block| placer.block(block));
}

/// The operands that each take a count away, and the owners of those that are only read.
#[derive(Default)]
struct Uses {
    consumed: Values,
    lent: Live,
}

/// What has to happen just before an operation. Retaining comes first, since a value may be
/// borrowed from one that is released.
#[derive(Default)]
struct Updates {
    retained: Values,
    released: Vec<Value>,
}

struct Placer<'a> {
    body: &'a mut Body,
    cfg: &'a Cfg,
    holdings: &'a Holdings,
    conventions: &'a Conventions,
    liveness: Liveness,
    retain: FuncId,
    release: FuncId,
    /// What a block's only predecessor leaves for it to release.
    left_over: SecondaryMap<Block, Vec<Value>>,
    /// The blocks that start the path of an error.
    failures: EntitySet<Block>,
    /// Blocks that release one value and go on to another block.
    ladder: FxHashMap<(Value, Block), Block>,
}

impl Placer<'_> {
    fn block(&mut self, block: Block) {
        let BlockData { params, insts, mut terminator } = self.body.blocks[block].clone();
        let mut live = self.liveness.after(&terminator);
        let mut left_over = std::mem::take(&mut self.left_over[block]);
        let last = self.leave(&mut terminator, &mut live);
        if let Terminator::Jump(edge) = &mut terminator
            && self.failures.contains(block)
        {
            edge.target = self.ladder_to(edge.target, &std::mem::take(&mut left_over));
        }

        let mut groups = vec![self.calls(last)];
        groups.extend(insts.into_iter().rev().map(|inst| self.instruction(inst, &mut live)));
        left_over.extend(params.iter().filter(|&&param| self.is_unused(param, &live)));
        groups.push(self.calls(Updates { released: left_over, ..Updates::default() }));
        let insts = groups.into_iter().rev().flatten().collect();
        self.body.blocks[block] = BlockData { params, insts, terminator };
    }

    /// Gives the instruction with its updates, and moves `live` from after it to before it.
    fn instruction(&self, inst: Inst, live: &mut Live) -> Vec<Inst> {
        let uses = self.uses(&inst.op);
        let mut after = Updates::default();
        if matches!(inst.op, Op::Load { .. } | Op::Counted(CountedOp::Share, _)) {
            let is_needed =
                |result| self.holdings.of(result) == Holding::Owned && live.contains(&result);
            after.retained.extend(inst.results.iter().copied().filter(|&result| is_needed(result)));
        } else {
            after.released.extend(inst.results.iter().filter(|&&it| self.is_unused(it, live)));
        }
        inst.results.iter().for_each(|result| _ = live.remove(result));
        after.released.extend(uses.lent.iter().filter(|&&owner| live.insert(owner)));

        let mut insts = self.calls(self.consume(&uses.consumed, live));
        insts.push(inst);
        insts.extend(self.calls(after));
        insts
    }

    /// Settles the ways out of a block. Gives the updates before its terminator, and moves `live`
    /// to before those.
    fn leave(&mut self, terminator: &mut Terminator, live: &mut Live) -> Updates {
        match terminator {
            Terminator::Return(results) | Terminator::Fail { results, .. } => {
                self.consume(results, live)
            }
            Terminator::TailCall { call, .. } => {
                let uses = self.call_uses(call);
                assert!(uses.lent.is_empty(), "a tail call gets an address inside an object");
                self.consume(&uses.consumed, live)
            }
            Terminator::TryCall { call, ok, fail, .. } => {
                let uses = self.call_uses(call);
                live.extend(uses.lent);
                for next in [*ok, *fail] {
                    self.left_over[next] = self.cross(&next.into(), live).released;
                }
                self.failures.insert(*fail);
                self.consume(&uses.consumed, live)
            }
            _ => {
                terminator.for_each_operand(|value| live.extend(self.holdings.owner(value)));
                match terminator {
                    Terminator::Jump(edge) => return self.cross(edge, live),
                    Terminator::Check { fail, .. } => _ = self.failures.insert(fail.target),
                    _ => {}
                }
                terminator.edges_mut().into_iter().for_each(|edge| self.branch(edge, live));
                Updates::default()
            }
        }
    }

    /// Puts the updates of one of several edges into its target, or into a block between.
    fn branch(&mut self, edge: &mut Edge, held: &Live) {
        let updates = self.cross(edge, held);
        if updates.retained.is_empty() && self.cfg.predecessors(edge.target).len() == 1 {
            self.left_over[edge.target] = updates.released;
        } else if !updates.retained.is_empty() || !updates.released.is_empty() {
            let (insts, between) = (self.calls(updates), self.body.new_block(&[]));
            let terminator = Terminator::Jump(std::mem::replace(edge, between.into()));
            self.body.blocks[between] = BlockData { params: Vec::new(), insts, terminator };
        }
    }

    /// The updates on an edge, from a place where `held` have their counts.
    fn cross(&self, edge: &Edge, held: &Live) -> Updates {
        let pairs = self.body.blocks[edge.target].params.iter().zip(&edge.args);
        let owned = pairs.filter(|&(&param, _)| self.holdings.of(param) == Holding::Owned);
        let consumed: Values = owned.map(|(_, &arg)| arg).collect();
        self.settle(&consumed, held.iter(), |value| self.liveness.is_live_at(edge.target, value))
    }

    /// The updates before an operation that takes these counts while `live` keep theirs. Adds the
    /// owners of the operands to `live`.
    fn consume(&self, consumed: &[Value], live: &mut Live) -> Updates {
        let owners: Live =
            consumed.iter().filter_map(|&value| self.holdings.owner(value)).collect();
        let updates = self.settle(consumed, owners.iter(), |value| live.contains(&value));
        live.extend(owners);
        updates
    }

    /// A count that is not needed afterwards moves to its consumer, or else is released.
    fn settle<'v>(
        &self,
        consumed: &[Value],
        held: impl Iterator<Item = &'v Value>,
        stays: impl Fn(Value) -> bool,
    ) -> Updates {
        let mut spare: Live = held.copied().filter(|&value| !stays(value)).collect();
        let counted = consumed.iter().filter(|&&it| self.holdings.of(it) != Holding::Uncounted);
        let retained = counted.filter(|value| !spare.remove(value)).copied().collect();
        Updates { retained, released: spare.into_iter().collect() }
    }

    /// A way to `target` that releases the values, which are in rising order. Paths of errors have
    /// most of their values in common, so sharing the steps keeps the code linear in size.
    fn ladder_to(&mut self, target: Block, values: &[Value]) -> Block {
        let types = self.body.blocks[target].params.iter().map(|&param| self.body.type_of(param));
        let types: Vec<_> = types.collect();
        values.iter().fold(target, |next, &value| {
            *self.ladder.entry((value, next)).or_insert_with(|| {
                let step = self.body.new_block(&types);
                let data = &mut self.body.blocks[step];
                data.insts.push(update(self.release, value));
                data.terminator =
                    Terminator::Jump(Edge { target: next, args: data.params[..].into() });
                step
            })
        })
    }

    fn is_unused(&self, value: Value, live: &Live) -> bool {
        self.holdings.of(value) == Holding::Owned && !live.contains(&value)
    }

    fn uses(&self, op: &Op) -> Uses {
        let mut uses = Uses::default();
        match *op {
            Op::Call(ref call) => return self.call_uses(call),
            Op::Counted(CountedOp::Surrender | CountedOp::Claim, value) => {
                uses.consumed.push(value)
            }
            Op::Store { address, value, .. } if self.body.type_of(value) == Type::Counted => {
                uses.consumed.push(value);
                uses.lent.extend(self.holdings.owner(address));
            }
            _ => op.for_each_operand(|value| uses.lent.extend(self.holdings.owner(value))),
        }
        uses
    }

    fn call_uses(&self, call: &Call) -> Uses {
        let mut uses = Uses::default();
        for (index, &arg) in call.args.iter().enumerate() {
            if self.conventions.owns(&call.callee, index) {
                uses.consumed.push(arg);
            } else {
                uses.lent.extend(self.holdings.owner(arg));
            }
        }
        uses
    }

    fn calls(&self, Updates { retained, released }: Updates) -> Vec<Inst> {
        let retains = retained.into_iter().map(|value| update(self.retain, value));
        retains.chain(released.into_iter().map(|value| update(self.release, value))).collect()
    }
}

fn update(function: FuncId, value: Value) -> Inst {
    let call = Call { callee: Callee::Direct(function), args: smallvec![value] };
    Inst { op: Op::Call(call), results: Values::new(), location: None }
}
