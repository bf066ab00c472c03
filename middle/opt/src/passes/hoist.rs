//! Loop-invariant motion. Copies invariant work, and the first load of each place that a loop
//! keeps a variable in, in front of the loop. Value numbering then removes the originals.
//!
//! An instruction may move only if the first round is sure to reach it, since its range and its
//! address may rest on the tests before it. With a fallback loop at hand, those tests are copied
//! too.

use crate::analysis::*;
use crate::edit::*;
use langc_ssa::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// A loop with more instructions that write is left alone.
const MAX_WRITERS: usize = 64;

pub fn run(module: &mut Module) {
    let writes = writes(module);
    each_body(module, |body, module| {
        add_preheaders(body);
        let graph = Graph::new(body);
        let definitions = Definitions::new(body, &graph.cfg);
        // Outer loops first, since what an inner one adds in front of it is not in `definitions`.
        for shape in find_loops(body, &graph).iter().rev() {
            let view = LoopView { graph: &graph, definitions: &definitions, shape };
            hoist(body, module, &writes, view, None);
        }
    });
}

enum Action {
    Inst(Inst),
    /// The round goes on if the condition has this outcome.
    Test(Value, bool),
}

pub fn hoist(
    body: &mut Body,
    module: &Module,
    writes: &Footprints,
    view: LoopView,
    fallback: Option<Block>,
) {
    let Some(preheader) = view.shape.preheader else { return };
    let aliasing = Aliasing { module, writes, body, definitions: view.definitions };
    let Some(mut plan) = Plan::new(aliasing, view) else { return };
    plan.follow_first_round(fallback.is_some());
    let constant_places = plan.constant_places();
    let actions = plan.needed_actions();

    let entry = entry_edge(body, preheader);
    let params = body.blocks[view.shape.header].params.iter().copied();
    let mut copies: FxHashMap<_, _> = params.zip(entry.args.iter().copied()).collect();
    let mut at = Emitter { body, block: preheader };
    for place in constant_places {
        let address = at.bytes_after(place.base, place.offset);
        at.typed(Op::Load { address, access: place.access }, place.access.scalar.full_type());
    }
    for action in actions {
        match action {
            Action::Inst(Inst { mut op, results, .. }) => {
                op.for_each_operand_mut(|value| *value = *copies.get(value).unwrap_or(value));
                copies.insert(results[0], at.typed(op, at.body.type_of(results[0])));
            }
            Action::Test(condition, outcome) => {
                let condition = *copies.get(&condition).unwrap_or(&condition);
                let holds = at.with_number(IntOp::Xor, condition, (!outcome).into());
                at.guard(holds, fallback.expect("only then are tests copied"));
            }
        }
    }
    at.finish(Terminator::Jump(entry));
}

struct Plan<'a> {
    aliasing: Aliasing<'a>,
    view: LoopView<'a>,
    /// What may write in the loop, in order, each after its block's rank and its index there.
    writers: Vec<((u32, usize), Op)>,
    /// What the first round is sure to do, as far as it can be done ahead.
    actions: Vec<Action>,
    /// The values of the loop that those actions give as they are in the first round.
    known: FxHashSet<Value>,
    invariant: FxHashSet<Value>,
    wanted: FxHashSet<Value>,
}

impl<'a> Plan<'a> {
    fn new(aliasing: Aliasing<'a>, view: LoopView<'a>) -> Option<Self> {
        let mut writers = Vec::new();
        for &block in &view.shape.blocks {
            let data = &aliasing.body.blocks[block];
            let tried = data.terminator.call().map(|call| Op::Call(call.clone()));
            let ops = data.insts.iter().map(|inst| &inst.op).chain(&tried).enumerate();
            let ops = ops.filter(|(_, op)| !is_pure(op) && !matches!(op, Op::Load { .. }));
            writers.extend(ops.map(|(index, op)| ((view.graph.rank(block), index), op.clone())));
        }
        let known = aliasing.body.blocks[view.shape.header].params.iter().copied().collect();
        let (actions, invariant, wanted) = Default::default();
        let is_small = writers.len() <= MAX_WRITERS;
        is_small.then_some(Self { aliasing, view, writers, actions, known, invariant, wanted })
    }

    fn follow_first_round(&mut self, may_test: bool) -> Option<()> {
        let LoopView { graph, shape, .. } = self.view;
        for &block in &shape.blocks {
            let data = &self.aliasing.body.blocks[block];
            let always_runs = self.view.always_runs(block);
            (block == shape.header || !graph.is_reentered(block)).then_some(())?;
            for (index, inst) in data.insts.iter().enumerate() {
                inst.op.call().is_none().then_some(())?;
                if always_runs {
                    self.consider(inst, (graph.rank(block), index));
                }
            }
            let stays: Vec<_> =
                data.terminator.successors().iter().map(|&it| shape.contains(it)).collect();
            match data.terminator {
                Terminator::TryCall { .. } => return None,
                _ if !stays.contains(&false) => {}
                Terminator::Branch { condition, .. } | Terminator::Check { condition, .. }
                    if may_test && always_runs && self.is_in(&self.known, condition) =>
                {
                    self.actions.push(Action::Test(condition, stays[0]));
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn is_in(&self, set: &FxHashSet<Value>, value: Value) -> bool {
        !self.view.defines(value) || set.contains(&value)
    }

    fn consider(&mut self, inst: &Inst, position: (u32, usize)) {
        let operands = operands(&inst.op);
        let [result] = inst.results[..] else { return };
        let mut is_invariant = operands.iter().all(|&it| self.is_in(&self.invariant, it));
        let mut is_known = operands.iter().all(|&it| self.is_in(&self.known, it));
        let mut is_wanted = is_invariant;
        if let Some(place) = Place::of(self.aliasing.body, self.view.definitions, &inst.op) {
            is_wanted &= self.is_variable(&place);
            is_invariant &= self.changers(&place).next().is_none();
            is_known &= self.changers(&place).all(|(at, _)| *at > position);
        } else if !is_pure(&inst.op) {
            return;
        }
        self.known.extend(is_known.then_some(result));
        self.invariant.extend(is_invariant.then_some(result));
        self.wanted.extend((is_wanted && is_known).then_some(result));
        self.actions.extend(is_known.then(|| Action::Inst(inst.clone())));
    }

    fn changers(&self, place: &Place) -> impl Iterator<Item = &((u32, usize), Op)> {
        self.writers.iter().filter(|(_, op)| self.aliasing.may_change(op, place))
    }

    /// Whether only stores to exactly this place change it.
    fn is_variable(&self, place: &Place) -> bool {
        let place_of = |op| Place::of(self.aliasing.body, self.view.definitions, op);
        self.changers(place).all(|(_, op)| place_of(op).is_some_and(|it| it.is_same(place)))
    }

    /// The variables in slots and globals, which can be loaded at any time.
    fn constant_places(&self) -> Vec<Place> {
        let Aliasing { body, definitions, .. } = self.aliasing;
        let loads = self.view.insts(body).filter(|(_, inst)| matches!(inst.op, Op::Load { .. }));
        let places = loads.filter_map(|(_, inst)| Place::of(body, definitions, &inst.op));
        let is_safe = |place: &Place| {
            let Some(size) = self.aliasing.lasting_size(place.base) else { return false };
            place.index.is_none() && place.offset >= 0 && place.end() <= size.into()
        };
        places.filter(|place| is_safe(place) && self.is_variable(place)).collect()
    }

    /// The wanted instructions and what they need. A test is copied only for the sake of a load.
    fn needed_actions(mut self) -> Vec<Action> {
        let is_load = |action: &Action| match action {
            Action::Inst(it) => !is_pure(&it.op) && self.wanted.contains(&it.results[0]),
            Action::Test(..) => false,
        };
        let last_load = self.actions.iter().rposition(is_load).unwrap_or(0);
        let is_test = |action: &Action| matches!(action, Action::Test(..));
        let end = self.actions[last_load..].iter().position(is_test);
        self.actions.truncate(end.map_or(usize::MAX, |end| last_load + end));
        let mut needed = Vec::new();
        for action in self.actions.into_iter().rev() {
            match &action {
                Action::Test(condition, _) => self.wanted.extend([*condition]),
                Action::Inst(it) if self.wanted.contains(&it.results[0]) => {
                    self.wanted.extend(operands(&it.op))
                }
                Action::Inst(_) => continue,
            }
            needed.push(action);
        }
        needed.reverse();
        needed
    }
}
