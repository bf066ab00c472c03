//! The regions that calls write, and those that are still read once an error has been raised.

use super::{CallGraph, direct_callee};
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::runtime::Runtime;
use langc_ssa::*;

/// More regions than this count as all memory.
const MAX_REGIONS: usize = 48;

#[derive(Clone, Default)]
pub struct Regions {
    some: Vec<Region>,
    all: bool,
}

impl Regions {
    /// `None` stands for all memory.
    fn insert(&mut self, region: Option<Region>) {
        self.some.extend(region.filter(|region| !self.all && !self.some.contains(region)));
        self.all |= region.is_none() || self.some.len() > MAX_REGIONS;
    }

    fn absorb(&mut self, other: &Self) {
        self.all |= other.all;
        other.some.iter().for_each(|&region| self.insert(Some(region)));
    }

    pub fn overlaps(&self, module: &Module, region: Option<Region>) -> bool {
        self.all || self.some.iter().any(|&own| module.regions_overlap(Some(own), region))
    }
}

/// Some regions for each function.
pub type Footprints = SecondaryMap<FuncId, Regions>;

/// The address and the region that an instruction other than a call writes to.
pub fn written(op: &Op) -> Option<(Value, Option<Region>)> {
    match *op {
        Op::Store { address, access, .. } => Some((address, access.region)),
        Op::Copy { to, region, .. } | Op::Zero { to, region, .. } => Some((to, region)),
        _ => None,
    }
}

/// What a call of each function may write.
pub fn writes(module: &Module) -> Footprints {
    let is_clean = |function: &Function| function.effects <= Effects::Private;
    summarize(module, &CallGraph::new(module), is_clean, |op| Some(written(op)?.1))
}

fn read(op: &Op) -> Option<Option<Region>> {
    match op {
        Op::Load { access, .. } => Some(access.region),
        Op::Copy { .. } => Some(None),
        _ => None,
    }
}

fn summarize(
    module: &Module,
    calls: &CallGraph,
    is_clean: impl Fn(&Function) -> bool,
    touched: fn(&Op) -> Option<Option<Region>>,
) -> Footprints {
    let mut footprints = Footprints::new();
    for group in &calls.groups {
        let mut regions = Regions::default();
        for function in group.iter().map(|&id| &module.functions[id]).filter(|it| !is_clean(it)) {
            regions.all |= function.body.is_none();
            let Some(body) = &function.body else { continue };
            for &block in Cfg::new(body).order() {
                add_block(&mut regions, &body.blocks[block], &footprints, touched);
            }
        }
        group.iter().for_each(|&id| footprints[id] = regions.clone());
    }
    footprints
}

fn add_block(
    regions: &mut Regions,
    data: &BlockData,
    callees: &Footprints,
    touched: fn(&Op) -> Option<Option<Region>>,
) {
    data.insts
        .iter()
        .filter_map(|inst| touched(&inst.op))
        .for_each(|region| regions.insert(region));
    for call in data.calls() {
        match direct_callee(call) {
            Some(callee) => regions.absorb(&callees[callee]),
            None => regions.insert(None),
        }
    }
}

/// What the program may still read after a check has failed in each function. Where errors end
/// the program, that is only what its destructors read.
pub fn reads_after_errors(module: &Module, calls: &CallGraph) -> Footprints {
    use Runtime::*;
    let quiet =
        [TraceRaise, TraceAssert, TraceCall, TraceBuiltin, Fatal, ErrorDrop, TextDrop, FileDrop];
    let quiet = quiet.map(|function| function.declaration().name);
    let reads = summarize(module, calls, |it| it.body.is_none() && quiet.contains(&it.name), read);
    let entry = program_entry(module);
    let mut after = Footprints::new();
    for group in calls.groups.iter().rev() {
        let mut regions = Regions::default();
        for &id in group {
            regions.absorb(&after[id]);
            let Some(body) = &module.functions[id].body else { continue };
            for data in error_paths(body).iter().map(|block| &body.blocks[block]) {
                add_block(&mut regions, data, &reads, read);
                regions.all |= match data.terminator {
                    Terminator::Return(_) => Some(id) != entry,
                    Terminator::Fail { .. } => calls.open.contains(id),
                    Terminator::TailCall { .. } => true,
                    _ => false,
                };
            }
        }
        let blocks = group
            .iter()
            .flat_map(|&id| &module.functions[id].body)
            .flat_map(|it| it.blocks.values());
        let tried = blocks.filter_map(|data| direct_callee(data.terminator.call()?));
        tried.chain(group.iter().copied()).for_each(|id| after[id].absorb(&regions));
    }
    after
}

/// The blocks that can run after a check or a call has failed.
fn error_paths(body: &Body) -> EntitySet<Block> {
    let cfg = Cfg::new(body);
    let terminators = cfg.order().iter().map(|&block| &body.blocks[block].terminator);
    let can_fail =
        |it: &&Terminator| matches!(it, Terminator::Check { .. } | Terminator::TryCall { .. });
    let failures = terminators.filter(can_fail).map(|terminator| terminator.successors()[1]);
    body.reachable_from(&failures.collect::<Vec<_>>(), |_| usize::MAX)
}

/// The function that the runtime starts the program with, and whose end is the program's.
fn program_entry(module: &Module) -> Option<FuncId> {
    let run = Runtime::Run.declaration().name;
    let body = module
        .functions
        .values()
        .find(|it| it.linkage == Linkage::Exported && it.name == "main")?
        .body
        .as_ref()?;
    let is_run =
        |call: &&Call| direct_callee(call).is_some_and(|id| module.functions[id].name == run);
    let call = body.blocks[Body::ENTRY].calls().find(is_run)?;
    if let Constant::Function(id) = body.as_constant(*call.args.last()?)? { Some(id) } else { None }
}
