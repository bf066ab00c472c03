//! Inlines calls, callees first, so that the prover sees a loop together with what it calls.
//! LLVM inlines again later, for the sake of the calls themselves.

mod splice;

use super::simplify::simplify;
use crate::activity::enter_function;
use crate::analysis::*;
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::debug::Tables;
use langc_ssa::*;
use splice::{CallSite, splice};

/// The greatest weights of callees: anywhere, in a loop, and where there is no other call.
const TINY: usize = 20;
const IN_LOOP: usize = 90;
const ONLY_CALL: usize = 600;
/// A recursive function up to this weight is inlined into itself once, which halves its calls.
const RECURSION: usize = 60;
/// A caller grows no further than this, since LLVM is not linear in the size of a function.
const MAX_CALLER: usize = 4000;
/// The same for a caller that LLVM does not optimize.
const MAX_UNOPTIMIZED_CALLER: usize = 20_000;
/// LLVM lets the slots of the functions that it inlines share their space. This pass cannot.
const MAX_SLOT_BYTES: u64 = 512;
/// The module may grow by half, and by this much.
const FREE_GROWTH: usize = 1500;

#[derive(Clone, Copy, Default)]
struct Measure {
    /// The weight of the blocks that run while nothing fails.
    weight: usize,
    has_loop: bool,
    slot_bytes: u64,
    frame_bytes: u64,
    has_tail_call: bool,
}

impl Measure {
    fn new(body: &Body) -> Self {
        let graph = Graph::new(body);
        let usual = usual_blocks(body);
        Self {
            weight: usual.iter().map(|block| weight(&body.blocks[block])).sum(),
            has_tail_call: body
                .blocks
                .values()
                .any(|it| matches!(it.terminator, Terminator::TailCall { .. })),
            has_loop: usual.iter().any(|block| graph.is_reentered(block)),
            slot_bytes: body.frame_bytes(),
            frame_bytes: frame_estimate(body),
        }
    }
}

pub fn run(module: &mut Module) {
    let (calls, recursion) = (CallGraph::new(module), Recursion::new(module));
    let (mut measures, mut unoptimized) = (SecondaryMap::new(), EntitySet::new());
    for (id, function) in &module.functions {
        measures[id] = function.body.as_ref().map(Measure::new).unwrap_or_default();
        unoptimized.extend((function.handling == Handling::Unoptimized).then_some(id));
    }
    let total: usize = measures.values().map(|measure: &Measure| measure.weight).sum();
    let growth_left = FREE_GROWTH + total / 2;
    let debug = &mut module.debug;
    let mut inliner = Inliner {
        calls: &calls,
        recursion,
        measures,
        unoptimized,
        growth_left,
        spent: Vec::new(),
        debug,
    };
    for &caller in calls.groups.iter().flatten() {
        let Some(mut body) = module.functions[caller].body.take() else { continue };
        enter_function(&module.functions[caller].name);
        inliner.inline_into(caller, &mut body, |callee| {
            let Function { body, cold, handling, .. } = &module.functions[callee];
            let is_usual = !cold && *handling == Handling::Usual;
            body.as_ref().filter(|_| is_usual && !calls.recursive.contains(callee))
        });
        if calls.recursive.contains(caller) && inliner.measures[caller].weight <= RECURSION {
            let own = body.clone();
            inliner.inline_into(caller, &mut body, |callee| (callee == caller).then_some(&own));
        }
        module.functions[caller].body = Some(body);
        inliner.spent.drain(..).for_each(|callee| module.functions[callee].body = None);
    }
}

struct Inliner<'a> {
    calls: &'a CallGraph,
    recursion: Recursion,
    measures: SecondaryMap<FuncId, Measure>,
    unoptimized: EntitySet<FuncId>,
    growth_left: usize,
    /// The callees whose only call has been inlined. In a chain, each holds all those below it.
    spent: Vec<FuncId>,
    debug: &'a mut Tables,
}

impl Inliner<'_> {
    /// `offered` gives the bodies that may be inlined.
    fn inline_into<'m>(
        &mut self,
        caller: FuncId,
        body: &mut Body,
        offered: impl Fn(FuncId) -> Option<&'m Body>,
    ) {
        let in_loops = blocks_in_loops(body, &Graph::new(body));
        let before = body.blocks.len();
        for block in usual_blocks(body).iter() {
            let choose = |inliner: &mut Self, call: &Call| {
                let callee = direct_callee(call)?;
                offered(callee)
                    .filter(|_| inliner.accepts(caller, callee, call, in_loops.contains(block)))
            };
            let mut current = block;
            let terminator = std::mem::take(&mut body.blocks[block].terminator);
            for inst in std::mem::take(&mut body.blocks[block].insts) {
                match inst.op.call().and_then(|call| Some((call, choose(self, call)?))) {
                    Some((call, callee)) => {
                        let after = body.new_block(&[]);
                        body.blocks[after].params = inst.results.to_vec();
                        let site = CallSite::new(self.debug, inst.location);
                        body.blocks[current].terminator =
                            splice(body, callee, call, site, [after; 2]);
                        current = after;
                    }
                    None => body.blocks[current].insts.push(inst),
                }
            }
            body.blocks[current].terminator = match &terminator {
                Terminator::TryCall { call, location, ok, fail }
                    if let Some(callee) = choose(self, call) =>
                {
                    splice(body, callee, call, CallSite::new(self.debug, *location), [*ok, *fail])
                }
                _ => terminator,
            };
        }
        if body.blocks.len() > before {
            simplify(body);
            self.measures[caller] = Measure::new(body);
        }
    }

    /// Whether the call is worth inlining. If so, it is paid for.
    fn accepts(&mut self, caller: FuncId, callee: FuncId, call: &Call, in_loop: bool) -> bool {
        let Measure { weight, has_loop, slot_bytes, frame_bytes, has_tail_call } =
            self.measures[callee];
        let is_only_call = self.calls.is_called_once(callee);
        let growth = if is_only_call { 0 } else { weight.saturating_sub(3 + call.args.len()) };
        // Code that runs once there takes far less time to compile than a function of its own.
        let is_unoptimized = self.unoptimized.contains(caller);
        if is_unoptimized && (in_loop || has_loop || !is_only_call) {
            return false;
        }
        let limit = match () {
            _ if is_only_call => ONLY_CALL,
            // That would nest the loop in itself, and spill its variables.
            _ if callee == caller && in_loop => return false,
            _ if callee == caller => 4 * RECURSION,
            _ if in_loop && !has_loop => IN_LOOP,
            _ => TINY,
        };
        // A recursion would take the callee's frame at every depth.
        let spares_stack =
            slot_bytes <= MAX_SLOT_BYTES && (frame_bytes == 0 || !self.recursion.includes(caller));
        let room = if is_unoptimized { MAX_UNOPTIMIZED_CALLER } else { MAX_CALLER };
        let fits = weight <= TINY || self.measures[caller].weight + weight <= room;
        let is_accepted =
            weight <= limit && spares_stack && fits && !has_tail_call && growth <= self.growth_left;
        if is_accepted {
            self.growth_left -= growth;
            self.spent.extend((is_only_call && callee != caller).then_some(callee));
            self.measures[caller].weight += weight;
        }
        is_accepted
    }
}
