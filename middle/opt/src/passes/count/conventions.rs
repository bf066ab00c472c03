//! Decides for the whole module which parameters own their counts, and which calls are harmless to
//! borrowed values.

use crate::analysis::Targets;
use cranelift_entity::{EntityRef, SecondaryMap};
use langc_ssa::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Conventions {
    targets: Targets,
    demands: FxHashMap<Node, Demand>,
    /// For each target, whether calling it can disturb.
    disturbing: Vec<bool>,
    imported: SecondaryMap<FuncId, bool>,
}

/// Why a value had better come with a count of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    /// It is stored or returned, which would cost an update.
    Kept,
    /// It is changed in place, or its owner's frame is gone after a tail call.
    Needed,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Value(FuncId, Value),
    /// A parameter of a function that is only called directly. It is owned on any demand.
    Direct(usize, usize),
    /// A parameter of all functions that share indirect calls. It is owned only if one needs that,
    /// so that the others can still be called without updates.
    Shared(usize, usize),
}

impl Conventions {
    pub fn infer(module: &Module) -> Self {
        let mut conventions = Self {
            targets: Targets::new(module),
            demands: FxHashMap::default(),
            disturbing: Vec::new(),
            imported: SecondaryMap::new(),
        };
        let mut flow = Flow::default();
        for (id, function) in &module.functions {
            conventions.imported[id] = function.linkage == Linkage::Imported;
            if let Some(body) = &function.body {
                flow.add_function(&conventions, id, function.linkage, body);
            }
        }
        conventions.demands = flow.solve();
        conventions.disturbing = disturbing(module, &conventions.targets);
        conventions
    }

    pub fn owns(&self, callee: &Callee, index: usize) -> bool {
        self.parameter(callee, index).is_some_and(|node| self.demands.contains_key(&node))
    }

    pub fn is_imported(&self, callee: &Callee) -> bool {
        matches!(*callee, Callee::Direct(id) if self.imported[id])
    }

    /// Whether an operation can take a count out of memory, or wants an object unshared. A value
    /// that is borrowed from memory must not be live there.
    pub fn disturbs(&self, op: &Op) -> bool {
        takes_or_claims(op) || op.call().is_some_and(|call| self.call_disturbs(call))
    }

    pub fn call_disturbs(&self, call: &Call) -> bool {
        self.targets.of(&call.callee).is_some_and(|target| self.disturbing[target])
    }

    fn parameter(&self, callee: &Callee, index: usize) -> Option<Node> {
        let shared = |target| Node::Shared(target, index);
        match *callee {
            Callee::Direct(id) => {
                Some(self.targets.indirect(id).map_or(Node::Direct(id.index(), index), shared))
            }
            Callee::Indirect(..) => self.targets.of(callee).map(shared),
        }
    }
}

fn takes_or_claims(op: &Op) -> bool {
    matches!(op, Op::Counted(CountedOp::Take | CountedOp::Claim, _))
}

fn disturbing(module: &Module, targets: &Targets) -> Vec<bool> {
    let mut callers = vec![Vec::new(); targets.count()];
    let mut pending = Vec::new();
    for (id, function) in &module.functions {
        callers[id.index()].extend(targets.indirect(id));
        let Some(body) = &function.body else {
            let edits_object = function.effects == Effects::WritesArguments
                && function.signature.params.contains(&Type::Counted);
            pending
                .extend((edits_object || function.effects == Effects::Any).then_some(id.index()));
            continue;
        };
        for data in body.blocks.values() {
            pending
                .extend(data.insts.iter().any(|it| takes_or_claims(&it.op)).then_some(id.index()));
            for callee in data.calls().filter_map(|call| targets.of(&call.callee)) {
                callers[callee].push(id.index());
            }
        }
    }
    let mut disturbing = vec![false; targets.count()];
    while let Some(target) = pending.pop() {
        if !std::mem::replace(&mut disturbing[target], true) {
            pending.extend(&callers[target]);
        }
    }
    disturbing
}

/// How demands spread, from the uses of a value back to where it comes from.
#[derive(Default)]
struct Flow {
    pending: Vec<(Node, Demand)>,
    /// Each node's demand goes on to these, raised to at least the one given.
    sources: FxHashMap<Node, Vec<(Node, Demand)>>,
}

impl Flow {
    fn add_function(&mut self, all: &Conventions, id: FuncId, linkage: Linkage, body: &Body) {
        let counted =
            |value| (body.type_of(value) == Type::Counted).then_some(Node::Value(id, value));
        let mut own_params = FxHashMap::default();
        for (index, &param) in body.blocks[Body::ENTRY].params.iter().enumerate() {
            let node = all.parameter(&Callee::Direct(id), index);
            own_params.insert(param, node);
            if linkage == Linkage::Internal {
                self.link(counted(param), node, Demand::Kept);
            }
        }
        let mut uncounted = FxHashSet::default();
        for &block in Cfg::new(body).order() {
            let data = &body.blocks[block];
            for inst in &data.insts {
                match inst.op {
                    Op::Counted(CountedOp::Uncounted, _) => _ = uncounted.insert(inst.results[0]),
                    Op::Counted(CountedOp::Claim, value) => {
                        self.demand(counted(value), Demand::Needed)
                    }
                    Op::Counted(CountedOp::Surrender, value) | Op::Store { value, .. } => {
                        self.demand(counted(value), Demand::Kept);
                    }
                    _ => {}
                }
            }
            for call in data.calls() {
                for (index, &arg) in call.args.iter().enumerate() {
                    self.link(all.parameter(&call.callee, index), counted(arg), Demand::Kept);
                }
            }
            for edge in data.terminator.edges() {
                for (&param, &arg) in body.blocks[edge.target].params.iter().zip(&edge.args) {
                    self.link(counted(param), counted(arg), Demand::Kept);
                }
            }
            match &data.terminator {
                Terminator::Return(results) => {
                    results.iter().for_each(|&result| self.demand(counted(result), Demand::Kept));
                }
                Terminator::TailCall { call, .. } => {
                    let has_count =
                        |&(_, arg): &_| counted(arg).is_some() && !uncounted.contains(&arg);
                    for (index, arg) in call.args.iter().copied().enumerate().filter(has_count) {
                        let theirs = all.parameter(&call.callee, index);
                        match own_params.get(&arg) {
                            Some(&ours) => self.link(ours, theirs, Demand::Needed),
                            None => self.demand(theirs, Demand::Needed),
                        }
                    }
                }
                _ => {}
            }
        }
    }

    fn demand(&mut self, node: Option<Node>, demand: Demand) {
        self.pending.extend(node.map(|node| (node, demand)));
    }

    fn link(&mut self, from: Option<Node>, to: Option<Node>, least: Demand) {
        if let (Some(from), Some(to)) = (from, to) {
            self.sources.entry(from).or_default().push((to, least));
        }
    }

    fn solve(mut self) -> FxHashMap<Node, Demand> {
        let mut demands = FxHashMap::default();
        while let Some((node, demand)) = self.pending.pop() {
            let is_too_weak = matches!(node, Node::Shared(..)) && demand == Demand::Kept;
            if is_too_weak || demands.get(&node).is_some_and(|&known| known >= demand) {
                continue;
            }
            demands.insert(node, demand);
            let sources = self.sources.get(&node).into_iter().flatten();
            self.pending.extend(sources.map(|&(source, least)| (source, demand.max(least))));
        }
        demands
    }
}
