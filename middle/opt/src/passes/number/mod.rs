//! Value numbering. Folds constants, computes equal expressions once, and replaces a load by
//! what is known to be in its place.

mod fold;
mod loads;
mod params;

use crate::analysis::*;
use crate::edit::{Substitution, can_stand_for, each_body};
use langc_ssa::*;
use rustc_hash::FxHashMap;

pub fn run(module: &mut Module) {
    let writes = writes(module);
    each_body(module, |body, module| number_values(body, module, &writes));
}

pub fn number_values(body: &mut Body, module: &Module, writes: &Footprints) {
    let graph = Graph::new(body);
    let definitions = Definitions::new(body, &graph.cfg);
    let substitution = params::merge_equal_params(body, &graph, &definitions);
    let mut numbering = Numbering {
        module,
        writes,
        graph: &graph,
        definitions,
        substitution,
        computed: FxHashMap::default(),
    };
    for step in graph.dominators.walk() {
        if let Step::Enter(block) = step {
            numbering.block(body, block);
        }
    }
    numbering.substitution.apply(body, &graph.cfg);
}

struct Numbering<'a> {
    module: &'a Module,
    writes: &'a Footprints,
    graph: &'a Graph,
    definitions: Definitions,
    substitution: Substitution,
    /// The latest value of each expression. The type tells apart those that take it from their result.
    computed: FxHashMap<(Op, Option<Type>), (Block, Value)>,
}

impl Numbering<'_> {
    fn block(&mut self, body: &mut Body, block: Block) {
        for param in body.blocks[block].params.clone() {
            if let Some(number) = body.as_int(param) {
                self.substitution.insert(param, body.int(number));
            }
        }
        for index in 0..body.blocks[block].insts.len() {
            let mut inst = body.blocks[block].insts[index].clone();
            inst.op.for_each_operand_mut(|value| *value = self.substitution.resolve(*value));
            if let Some(call) = inst.op.call_mut() {
                self.make_direct(body, call);
            } else if let [result] = inst.results[..]
                && let Some(known) = self.known_result(body, (block, index), &mut inst.op, result)
            {
                match can_stand_for(body, known, result) {
                    true => self.substitution.insert(result, known),
                    false => {
                        inst.op = Op::Narrow(known);
                        tighten(body, &inst.op, result);
                    }
                }
            }
            self.definitions.record(block, &inst);
            body.blocks[block].insts[index] = inst;
        }
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        terminator.for_each_operand_mut(|value| *value = self.substitution.resolve(*value));
        terminator.call_mut().into_iter().for_each(|call| self.make_direct(body, call));
        body.blocks[block].terminator = terminator;
    }

    fn make_direct(&self, body: &Body, call: &mut Call) {
        if let Callee::Indirect(address, signature) = &call.callee
            && let Some(Constant::Function(id)) = body.as_constant(*address)
            && self.module.functions[id].signature == **signature
        {
            call.callee = Callee::Direct(id);
        }
    }

    /// Another value that equals `result`. May rewrite `op` instead.
    fn known_result(
        &mut self,
        body: &mut Body,
        (block, index): (Block, usize),
        op: &mut Op,
        result: Value,
    ) -> Option<Value> {
        if let Op::Load { .. } = op {
            let place = Place::of(body, &self.definitions, op)?;
            return match body.as_int(result) {
                Some(number) => Some(body.int(number)),
                None => self.known_contents(body, &place, block, index),
            };
        } else if !is_pure(op) {
            return None;
        }
        let folded = fold::fold(body, &self.definitions, op, result);
        tighten(body, op, result);
        if let Some(known) = body.as_int(result).map(|number| body.int(number)).or(folded) {
            return Some(known);
        }
        let mut key = op.clone();
        key.for_each_operand_mut(|value| *value = self.definitions.unnarrowed(*value));
        let ty = matches!(op, Op::Narrow(_) | Op::ToFloat(_) | Op::Reinterpret(_));
        let latest = self.computed.entry((key, ty.then(|| body.type_of(result))));
        let latest = latest.or_insert((block, result));
        if !self.graph.dominates(latest.0, block) {
            *latest = (block, result);
        }
        (latest.1 != result).then_some(latest.1)
    }
}

fn tighten(body: &mut Body, op: &Op, result: Value) {
    if let Type::Int(range) = body.type_of(result)
        && let Some(natural) = natural_range(op, |value| body.type_of(value).range())
    {
        body.set_type(result, Type::Int(narrowed(range, natural)));
    }
}
