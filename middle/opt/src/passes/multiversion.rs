//! Gives a loop that may be vectorized a second version, in a function that is compiled for AVX2.
//!
//! ```text
//!    preheader -- many rounds, and `CanRun` --> call the version
//!        |                                          |
//!        v                                          v
//!      loop --------------------------------------> exit
//! ```
//!
//! The version is an exact copy, so it does not matter to the results which one runs. The loop
//! stays where it was, for older processors and for runs too short to repay a call. The backend
//! drops a version that LLVM has not vectorized.

use crate::analysis::*;
use crate::edit::*;
use cranelift_entity::SecondaryMap;
use langc_ssa::runtime::Runtime;
use langc_ssa::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Fewer rounds would not fill the wider vectors.
const MIN_ROUNDS: i128 = 32;
const MAX_LOOP_WEIGHT: usize = 300;
/// The versions may weigh this much, and an eighth of the module.
const FREE_GROWTH: usize = 1500;

pub fn run(module: &mut Module) {
    if module.functions.values().any(|function| function.handling == Handling::Avx2) {
        return;
    }
    let mut growth_left = FREE_GROWTH + total_weight(module) / 8;
    let mut can_run = None;
    each_function(module, |id, body, module| {
        let Function { handling, cold, .. } = module.functions[id];
        if cold || handling == Handling::Unoptimized {
            return;
        }
        let mut twins = Twins::default();
        for (number, chosen) in (1..).zip(choose(body, &mut growth_left)) {
            let (version, inputs) = chosen.outline(body, module, id, number);
            let can_run = *can_run.get_or_insert_with(|| import(module, Runtime::CanRun));
            chosen.dispatch(body, [can_run, version], inputs, &mut twins);
        }
        twins.repair(body);
    });
}

fn import(module: &mut Module, function: Runtime) -> FuncId {
    let function = function.declaration();
    let known = module.functions.iter().find(|(_, it)| it.name == function.name).map(|it| it.0);
    known.unwrap_or_else(|| module.functions.push(function))
}

/// A loop that only its test ends.
struct Chosen {
    shape: Loop,
    preheader: Block,
    test: Test,
    exit: Edge,
    /// The values of the loop that are used after it.
    outputs: Vec<Value>,
}

fn choose(body: &mut Body, growth_left: &mut usize) -> Vec<Chosen> {
    add_preheaders(body);
    let graph = Graph::new(body);
    let loops = find_loops(body, &graph);
    if loops.is_empty() {
        return Vec::new();
    }
    let (definitions, usual) = (Definitions::new(body, &graph.cfg), usual_blocks(body));
    let mut chosen = Vec::new();
    for shape in loops.into_iter().filter(|it| it.is_innermost && usual.contains(it.header)) {
        let view = LoopView { graph: &graph, definitions: &definitions, shape: &shape };
        let size = shape.weight(body);
        if size <= MAX_LOOP_WEIGHT.min(*growth_left)
            && let Some((preheader, test)) = shape.preheader.zip(vectorizable(body, view))
            && let Some(exit) = only_exit(body, &shape)
            && may_run_long(body, view, preheader, test)
        {
            *growth_left -= size;
            chosen.push(Chosen { shape, preheader, test, exit, outputs: Vec::new() });
        }
    }
    find_outputs(body, &graph, &definitions, &mut chosen);
    chosen
}

/// The loop's test, if it is worth asking LLVM.
fn vectorizable(body: &Body, view: LoopView) -> Option<Test> {
    let Streams { test, loads, stores } = Streams::find(body, view)?;
    let carried = accumulated(body, view);
    let is_reduction = |inst: &Inst| match inst.op {
        // A total may be kept in memory too.
        Op::Store { value, address, .. } => !carried.contains(&value) || !view.defines(address),
        _ if !inst.results.iter().any(|result| carried.contains(result)) => true,
        Op::Int(op, ..) | Op::Wrapping { op, .. } => {
            use IntOp::*;
            matches!(op, Add | Sub | And | Or | Xor | Min | Max)
        }
        Op::Float(..) | Op::FloatUnary(..) => false,
        _ => true,
    };
    let has_fixed_bases = loads.iter().chain(&stores).all(|(_, it)| !view.defines(it.place.base));
    let is_parallel = view.insts(body).all(|(_, inst)| is_reduction(inst));
    (has_fixed_bases && is_parallel && !view.defines(test.limit)).then_some(test)
}

fn only_exit(body: &Body, shape: &Loop) -> Option<Edge> {
    let edges = shape.blocks.iter().flat_map(|&block| body.blocks[block].terminator.edges());
    match Vec::from_iter(edges.filter(|edge| !shape.contains(edge.target)))[..] {
        [exit] => Some(exit.clone()),
        _ => None,
    }
}

/// The counter's start and its limit, the greater first, and how far apart they are in a long run.
fn span(body: &Body, header: Block, preheader: Block, test: Test) -> ([Value; 2], i128) {
    let index = body.blocks[header].params.iter().position(|&it| it == test.counter);
    let start = entry_edge(body, preheader).args[index.expect("a counter is a parameter")];
    let ends = if test.rises { [test.limit, start] } else { [start, test.limit] };
    (ends, test.step.map_or(1, i128::abs).saturating_mul(MIN_ROUNDS))
}

fn may_run_long(body: &Body, view: LoopView, preheader: Block, test: Test) -> bool {
    let (ends, least) = span(body, view.shape.header, preheader, test);
    let [far, near] = ends.map(|end| body.range_of(end));
    far.is_representable() && near.is_representable() && far.minus(near).max() >= least
}

fn find_outputs(body: &Body, graph: &Graph, definitions: &Definitions, chosen: &mut [Chosen]) {
    let mut owners = SecondaryMap::<Block, Option<usize>>::new();
    for (index, one) in chosen.iter().enumerate() {
        one.shape.blocks.iter().for_each(|&block| owners[block] = Some(index));
    }
    let mut uses: Vec<_> =
        chosen.iter().flat_map(|it| it.exit.args.iter().copied().map(|arg| (None, arg))).collect();
    for &block in graph.cfg.order().iter().filter(|_| !chosen.is_empty()) {
        body.blocks[block].for_each_operand(|value| uses.push((owners[block], value)));
    }
    let mut seen = FxHashSet::default();
    for (user, value) in uses {
        if let Some(owner) = definitions.block(value).and_then(|block| owners[block])
            && user != Some(owner)
            && seen.insert(value)
        {
            chosen[owner].outputs.push(value);
        }
    }
}

impl Chosen {
    /// Adds the version to the module, and gives it with the values that it takes.
    fn outline(
        &self,
        from: &Body,
        module: &mut Module,
        parent: FuncId,
        number: usize,
    ) -> (FuncId, Values) {
        let mut body = Body::new(&[]);
        let blocks: FxHashMap<_, _> =
            self.shape.blocks.iter().map(|&block| (block, body.new_block(&[]))).collect();
        let end = body.new_block(&[]);
        let own = self.shape.blocks.iter().flat_map(|&block| from.blocks[block].definitions());
        let mut values: FxHashMap<_, _> =
            own.map(|value| (value, body.new_value(from.type_of(value)))).collect();
        let start = BlockData {
            terminator: Terminator::Jump(entry_edge(from, self.preheader)),
            ..BlockData::default()
        };
        let finish = BlockData {
            terminator: Terminator::Return(self.outputs.as_slice().into()),
            ..BlockData::default()
        };
        let copies = self.shape.blocks.iter().map(|it| (blocks[it], from.blocks[*it].clone()));
        let mut inputs = Values::new();
        for (block, mut data) in [(Body::ENTRY, start), (end, finish)].into_iter().chain(copies) {
            let edges = data.terminator.edges_mut().into_iter();
            edges.filter(|it| !self.shape.contains(it.target)).for_each(|it| it.args.clear());
            let value = |value| {
                *values.entry(value).or_insert_with(|| match from.as_constant(value) {
                    Some(Constant::Slot(_)) | None => {
                        inputs.push(value);
                        body.new_value(from.type_of(value))
                    }
                    Some(constant) => body.constant(constant),
                })
            };
            rename(&mut data, value, |block| blocks.get(&block).copied().unwrap_or(end));
            body.blocks[block] = data;
        }
        body.blocks[Body::ENTRY].params = inputs.iter().map(|input| values[input]).collect();

        let types = |values: &[Value]| values.iter().map(|&it| from.type_of(it)).collect();
        let signature =
            Signature { params: types(&inputs), results: types(&self.outputs), can_fail: false };
        let parent = &module.functions[parent];
        let name = format!("{} avx2 {number}", parent.name);
        let mut version = Function::new(name, signature, Linkage::Internal);
        version.handling = Handling::Avx2;
        version.scope = parent.scope.map(|scope| own_scope(&mut module.debug, scope, &mut body));
        version.body = Some(body);
        (module.functions.push(version), inputs)
    }

    fn dispatch(&self, body: &mut Body, callees: [FuncId; 2], inputs: Values, twins: &mut Twins) {
        let [can_run, version] = callees;
        let ([far, near], least) = span(body, self.shape.header, self.preheader, self.test);
        let baseline = block_for(body, entry_edge(body, self.preheader));
        let mut at = Emitter { body, block: self.preheader };
        let (distance, least) = (at.int(IntOp::Sub, far, near), at.body.int(least));
        let is_long = at.compare(Comparison::Ge, distance, least);
        go_on_if(&mut at, is_long, baseline);
        let args = Values::from_elem(at.body.constant(Constant::Function(version)), 1);
        let can_run =
            at.typed(Op::Call(Call { callee: Callee::Direct(can_run), args }), Type::BOOL);
        go_on_if(&mut at, can_run, baseline);

        let results: Values =
            self.outputs.iter().map(|&it| at.body.new_value(at.body.type_of(it))).collect();
        let copies: FxHashMap<_, _> = self.outputs.iter().copied().zip(results.clone()).collect();
        copies.iter().for_each(|(&output, &result)| twins.add_copy(output, result));
        let op = Op::Call(Call { callee: Callee::Direct(version), args: inputs });
        let location = at.body.blocks[self.test.block].insts.iter().find_map(|it| it.location);
        at.body.blocks[at.block].insts.push(Inst { op, results, location });
        let args = self.exit.args.iter().map(|arg| *copies.get(arg).unwrap_or(arg)).collect();
        at.finish(Terminator::Jump(Edge { target: self.exit.target, args }));
    }
}

/// Unlike a guard, this leaves both ways to be optimized.
fn go_on_if(at: &mut Emitter, condition: Value, otherwise: Block) {
    let next = at.body.new_block(&[]);
    at.finish(Terminator::Branch { condition, then: next.into(), otherwise: otherwise.into() });
    at.block = next;
}
