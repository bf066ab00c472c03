//! Follows integers and pointers through the whole program: through calls, results and memory.
//!
//! The analysis is optimistic, so a variable that only ever gets 0, 1 and itself is in `0..1`. It
//! does not tell one call or one moment from another; branches count through the types that the
//! prover left.

mod lattice;
mod network;
mod objects;

pub use lattice::{Fact, Site, Targets};

use super::{Definitions, Place, initial_value, natural_range};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use langc_ssa::*;
use network::{Network, Node, Rule};
use objects::{Event, Object};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
enum Action<'m> {
    Inst(&'m Inst),
    /// A load at a constant offset from a pointer, and its result.
    Field(Place, Value),
    Call(&'m Call, Receivers<'m>),
}

/// Where the results of a call arrive.
#[derive(Clone, Copy)]
enum Receivers<'m> {
    /// In two lists if the call can fail.
    Values([&'m [Value]; 2]),
    OwnResults,
}

pub struct Flow<'m> {
    module: &'m Module,
    network: Network,
    /// The node of each function's first value.
    first_nodes: SecondaryMap<FuncId, usize>,
    results: SecondaryMap<FuncId, Vec<Node>>,
    /// An unknown pointer: whatever reaches it escapes.
    outside: Node,
    rules: PrimaryMap<Rule, (FuncId, Action<'m>)>,
    /// The sites that each rule has made its links for; `None` stands for the unknown.
    linked: FxHashSet<(Rule, Option<Site>)>,
    initial: FxHashMap<(GlobalId, Scalar), Node>,
    objects: FxHashMap<Site, Object>,
}

/// What holds in every run of the program.
pub struct Findings {
    network: Network,
    first_nodes: SecondaryMap<FuncId, usize>,
    results: SecondaryMap<FuncId, Vec<Node>>,
    objects: FxHashMap<Site, Object>,
}

impl Findings {
    pub fn new(module: &Module) -> Self {
        let mut flow = Flow::new(module);
        flow.solve();
        let Flow { network, first_nodes, results, objects, .. } = flow;
        Self { network, first_nodes, results, objects }
    }

    /// Only for the values that the body had when it was analysed.
    pub fn value(&self, function: FuncId, value: Value) -> &Fact {
        self.network.fact(Node::new(self.first_nodes[function] + value.index()))
    }

    pub fn targets(&self, function: FuncId, value: Value) -> Option<&Targets> {
        if let Fact::Pointer(targets) = self.value(function, value) { Some(targets) } else { None }
    }

    pub fn result(&self, function: FuncId, index: usize) -> &Fact {
        self.network.fact(self.results[function][index])
    }

    pub fn has_escaped(&self, site: Site) -> bool {
        self.objects.get(&site).is_some_and(|object| object.has_escaped)
    }

    pub fn may_share_object(&self, a: &Targets, b: &Targets) -> bool {
        let reaches = |a: &Targets, b: &Targets| {
            a.unknown && (b.unknown || b.sites.iter().any(|&site| self.has_escaped(site)))
        };
        reaches(a, b) || reaches(b, a) || a.sites.iter().any(|site| b.sites.contains(site))
    }
}

impl<'m> Flow<'m> {
    fn new(module: &'m Module) -> Self {
        let mut network = Network::default();
        let outside = network.add(Type::Ptr);
        network.give_up(outside);
        let (first_nodes, results, rules, linked, initial, objects) = Default::default();
        let mut flow = Self {
            module,
            network,
            first_nodes,
            results,
            outside,
            rules,
            linked,
            initial,
            objects,
        };
        let bodies =
            || module.functions.iter().filter_map(|(id, it)| Some((id, it.body.as_ref()?)));
        bodies().for_each(|(id, body)| flow.add_nodes(id, body));
        bodies().for_each(|(id, body)| flow.add_rules(id, body));
        flow
    }

    fn add_nodes(&mut self, id: FuncId, body: &Body) {
        let function = &self.module.functions[id];
        self.first_nodes[id] = self.network.next_node().index();
        for value in (0..body.value_count()).map(Value::new) {
            let node = self.network.add(body.type_of(value));
            if let Some(constant) = body.as_constant(value) {
                self.network.seed(node, Fact::exactly(constant, Some(id)));
            }
        }
        self.results[id] =
            function.signature.results.iter().map(|&ty| self.network.add(ty)).collect();
        if function.linkage != Linkage::Internal {
            self.network.escaping.push(Site::Function(id));
        }
    }

    fn node(&self, function: FuncId, value: Value) -> Node {
        Node::new(self.first_nodes[function] + value.index())
    }

    fn params(&self, id: FuncId) -> Vec<Node> {
        let params =
            self.module.functions[id].body.iter().flat_map(|it| &it.blocks[Body::ENTRY].params);
        params.map(|&param| self.node(id, param)).collect()
    }

    fn add_rules(&mut self, id: FuncId, body: &'m Body) {
        let cfg = Cfg::new(body);
        let definitions = Definitions::new(body, &cfg);
        for data in cfg.order().iter().map(|&block| &body.blocks[block]) {
            for inst in &data.insts {
                let action = match (&inst.op, Place::of(body, &definitions, &inst.op)) {
                    (Op::Call(call), _) => {
                        Action::Call(call, Receivers::Values([&inst.results, &[]]))
                    }
                    (Op::Load { .. }, Some(place @ Place { index: None, .. })) => {
                        Action::Field(place, inst.results[0])
                    }
                    _ => Action::Inst(inst),
                };
                self.add_rule(id, action);
            }
            self.add_terminator(id, body, &data.terminator);
        }
    }

    fn add_terminator(&mut self, id: FuncId, body: &'m Body, terminator: &'m Terminator) {
        for edge in terminator.edges() {
            for (&arg, &param) in edge.args.iter().zip(&body.blocks[edge.target].params) {
                self.network.link(self.node(id, arg), self.node(id, param));
            }
        }
        if let Terminator::Return(results) | Terminator::Fail { results, .. } = terminator {
            for (index, &result) in results.iter().enumerate() {
                self.network.link(self.node(id, result), self.results[id][index]);
            }
        }
        match terminator {
            Terminator::Fail { error, .. } => {
                self.network.link(self.node(id, *error), self.outside)
            }
            Terminator::TryCall { call, ok, fail, .. } => {
                let (ok, fail) = (&body.blocks[*ok].params, &body.blocks[*fail].params);
                self.network.give_up(self.node(id, fail[0]));
                self.add_rule(id, Action::Call(call, Receivers::Values([ok, &fail[1..]])));
            }
            Terminator::TailCall { call, .. } => {
                self.add_rule(id, Action::Call(call, Receivers::OwnResults))
            }
            _ => {}
        }
    }

    fn add_rule(&mut self, id: FuncId, action: Action<'m>) {
        let rule = self.rules.push((id, action));
        let watch =
            |value| self.network.watch(Node::new(self.first_nodes[id] + Value::index(value)), rule);
        match action {
            Action::Inst(inst) => inst.op.for_each_operand(watch),
            Action::Field(place, _) => [place.base].into_iter().for_each(watch),
            Action::Call(call, _) => call.for_each_operand(watch),
        }
        self.fire(rule);
    }

    fn solve(&mut self) {
        loop {
            if let Some(site) = self.network.escaping.pop() {
                self.escape(site);
            } else if let Some(rules) = self.network.step() {
                rules.into_iter().for_each(|rule| self.fire(rule));
            } else {
                break;
            }
        }
    }

    fn fire(&mut self, rule: Rule) {
        match self.rules[rule] {
            (id, Action::Inst(inst)) => self.inst(rule, id, inst),
            (id, Action::Field(place, result)) => {
                self.load(
                    rule,
                    self.node(id, place.base),
                    Some(place.offset),
                    place.access,
                    self.node(id, result),
                );
            }
            (id, Action::Call(call, results)) => self.call(rule, id, call, results),
        }
    }

    /// The targets of `pointer` that are new to `rule`.
    fn new_targets(&mut self, rule: Rule, pointer: Node) -> Vec<Option<Site>> {
        let targets = self.network.targets(pointer);
        let all = targets.sites.into_iter().map(Some).chain(targets.unknown.then_some(None));
        all.filter(|&site| self.linked.insert((rule, site))).collect()
    }

    fn inst(&mut self, rule: Rule, id: FuncId, inst: &Inst) {
        let first = self.first_nodes[id];
        let node = |value: Value| Node::new(first + value.index());
        match inst.op {
            Op::Load { address, access } => {
                self.load(rule, node(address), None, access, node(inst.results[0]))
            }
            Op::Store { address, value, access } => {
                for site in self.new_targets(rule, node(address)) {
                    let cell = site.map_or(self.outside, |site| self.cell(site, access));
                    self.network.link(node(value), cell);
                }
            }
            Op::Copy { to, from, region, .. } => {
                self.happens_at(node(to), Event::Overwritten(region));
                self.happens_at(node(from), Event::Exposed);
            }
            Op::Zero { to, region, .. } => self.happens_at(node(to), Event::Zeroed(region)),
            Op::Allocate { .. } => {
                let targets =
                    Targets { null: true, ..Targets::of(Site::Heap(id, inst.results[0])) };
                self.network.seed(node(inst.results[0]), Fact::Pointer(targets));
            }
            Op::Offset { base, .. } => {
                let targets = Targets { interior: true, ..self.network.targets(node(base)) };
                self.network.seed(node(inst.results[0]), Fact::Pointer(targets));
            }
            Op::Select { then, otherwise, .. } if self.linked.insert((rule, None)) => {
                for arm in [then, otherwise] {
                    self.network.link(node(arm), node(inst.results[0]));
                }
            }
            Op::Reinterpret(value) if self.linked.insert((rule, None)) => {
                self.network.link(node(value), self.outside);
                self.network.give_up(node(inst.results[0]));
            }
            Op::Select { .. } | Op::Reinterpret(_) | Op::Free { .. } => {}
            _ => self.compute(id, inst),
        }
    }

    fn compute(&mut self, id: FuncId, inst: &Inst) {
        let body = self.module.functions[id].body.as_ref().expect("the rule is from this body");
        let range_of = |value| match self.network.fact(self.node(id, value)) {
            Fact::Int(range) => Some(*range),
            _ => None,
        };
        let mut is_ready = true;
        inst.op.for_each_operand(|it| {
            is_ready &= body.type_of(it).range().is_none() || range_of(it).is_some()
        });
        if is_ready && let Some(range) = natural_range(&inst.op, range_of) {
            self.network.join(self.node(id, inst.results[0]), Fact::Int(range));
        }
    }

    /// `offset` is the distance of the address from `pointer`, if that is a constant.
    fn load(
        &mut self,
        rule: Rule,
        pointer: Node,
        offset: Option<i128>,
        access: Access,
        result: Node,
    ) {
        for site in self.new_targets(rule, pointer) {
            match site.map(|site| self.cell(site, access)) {
                Some(cell) => self.network.link(cell, result),
                None => self.network.give_up(result),
            }
        }
        let targets = self.network.targets(pointer);
        for site in targets.sites {
            let Site::Global(id) = site else { continue };
            if let Some(offset) = offset.filter(|_| !targets.interior) {
                self.seed_constant(
                    result,
                    initial_value(&self.module.globals[id], offset, access.scalar),
                );
            } else {
                let initial = self.initial_contents(id, access.scalar);
                self.network.seed(result, self.network.fact(initial).clone());
            }
        }
    }

    fn call(&mut self, rule: Rule, id: FuncId, call: &Call, results: Receivers) {
        let callees = match call.callee {
            Callee::Direct(callee) if self.module.functions[callee].body.is_none() => {
                return self.foreign_call(rule, id, call, results);
            }
            Callee::Direct(callee) => Vec::from_iter(
                self.linked.insert((rule, None)).then_some(Some(Site::Function(callee))),
            ),
            Callee::Indirect(address, _) => self.new_targets(rule, self.node(id, address)),
        };
        for callee in callees {
            match callee {
                None => self.unknown_call(id, call, results),
                Some(Site::Function(callee)) if self.module.functions[callee].body.is_none() => {
                    self.unknown_call(id, call, results);
                }
                Some(Site::Function(callee)) if can_be_callee(self.module, callee, call) => {
                    for (&arg, param) in call.args.iter().zip(self.params(callee)) {
                        self.network.link(self.node(id, arg), param);
                    }
                    for (index, receiver) in self.receivers(id, results) {
                        self.network.link(self.results[callee][index], receiver);
                    }
                }
                Some(_) => {}
            }
        }
    }

    /// The nodes that get the results, each after the index of its result.
    fn receivers(&self, id: FuncId, receivers: Receivers) -> Vec<(usize, Node)> {
        match receivers {
            Receivers::Values(lists) => {
                let nodes = |list: &[Value]| {
                    list.iter().map(|&it| self.node(id, it)).enumerate().collect::<Vec<_>>()
                };
                lists.map(nodes).concat()
            }
            Receivers::OwnResults => self.results[id].iter().copied().enumerate().collect(),
        }
    }

    fn unknown_call(&mut self, id: FuncId, call: &Call, results: Receivers) {
        call.args.iter().for_each(|&arg| self.network.link(self.node(id, arg), self.outside));
        self.receivers(id, results).into_iter().for_each(|(_, node)| self.network.give_up(node));
    }

    fn foreign_call(&mut self, rule: Rule, id: FuncId, call: &Call, results: Receivers) {
        let callee = &self.module.functions[super::direct_callee(call).expect("it is direct")];
        if self.linked.insert((rule, None)) {
            self.receivers(id, results)
                .into_iter()
                .for_each(|(_, node)| self.network.give_up(node));
            if super::may_keep_pointers(callee) {
                self.unknown_call(id, call, results);
            }
        }
        if callee.effects == Effects::WritesArguments {
            for &arg in &call.args {
                self.happens_at(self.node(id, arg), Event::Overwritten(None));
            }
        }
    }
}

pub fn can_be_callee(module: &Module, callee: FuncId, call: &Call) -> bool {
    module.functions[callee].signature == *module.signature_of(&call.callee)
}
