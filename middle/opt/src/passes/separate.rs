//! Splits each region by the objects that its accesses can reach, so that two arrays of one type,
//! or the lengths of two strings, are known not to overlap. Marks the parameters through which
//! alone a function reaches an object.

use crate::analysis::flow::{Findings, Site, Targets};
use crate::analysis::{CallGraph, Definitions, direct_callee, is_pure};
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use langc_ssa::*;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

pub fn run(module: &mut Module) {
    let findings = Findings::new(module);
    split_regions(module, &findings);
    mark_unaliased_params(module, &findings);
}

/// Visits the loads and stores whose regions have no regions inside them.
fn each_access(
    functions: &mut PrimaryMap<FuncId, Function>,
    parents: &EntitySet<Region>,
    findings: &Findings,
    mut visit: impl FnMut(&mut Region, &Targets),
) {
    for (id, function) in functions {
        let Some(body) = &mut function.body else { continue };
        for &block in Cfg::new(body).order() {
            for inst in &mut body.blocks[block].insts {
                if let Op::Load { address, access } | Op::Store { address, access, .. } =
                    &mut inst.op
                    && let Some(region) =
                        access.region.as_mut().filter(|it| !parents.contains(**it))
                    && let Some(targets) = findings.targets(id, *address)
                {
                    visit(region, targets);
                }
            }
        }
    }
}

/// `None` stands for what unknown pointers reach.
fn sites(targets: &Targets) -> impl Iterator<Item = Option<Site>> {
    targets.sites.iter().copied().map(Some).chain(targets.unknown.then_some(None))
}

/// Sites that one access can reach form a group, which gets a region. An access that reaches one
/// site of a larger group gets a region inside that.
fn split_regions(module: &mut Module, findings: &Findings) {
    let mut parents = EntitySet::new();
    parents.extend(module.regions.values().filter_map(|region| region.parent));
    let mut groups = UnionFind::<usize>::new_empty();
    let mut members = FxHashMap::default();
    let mut counts = SecondaryMap::<Region, usize>::new();
    each_access(&mut module.functions, &parents, findings, |&mut region, targets| {
        let has_escaped = targets.sites.iter().any(|&site| findings.has_escaped(site));
        let all = sites(targets).chain(has_escaped.then_some(None)).map(|site| {
            *members.entry((region, site)).or_insert_with(|| {
                counts[region] += 1;
                groups.new_set()
            })
        });
        all.collect::<Vec<_>>().windows(2).for_each(|pair| _ = groups.union(pair[0], pair[1]));
    });
    let mut sizes = vec![0; groups.len()];
    (0..groups.len()).for_each(|member| sizes[groups.find_mut(member)] += 1);
    let mut parts = FxHashMap::default();
    let mut part = |parent: Region, key: usize| {
        *parts.entry((parent, key)).or_insert_with(|| {
            let name = module.regions[parent].name.clone();
            module.regions.push(RegionData { name, parent: Some(parent) })
        })
    };
    each_access(&mut module.functions, &parents, findings, |region, targets| {
        let Some(first) = sites(targets).next().filter(|_| counts[*region] > 1) else { return };
        let member = members[&(*region, first)];
        let group = groups.find_mut(member);
        *region = part(*region, group);
        if targets.sites.len() == 1 && sizes[group] > 1 {
            *region = part(*region, member);
        }
    });
}

/// A function with more accesses is not worth the time.
const MAX_POINTERS: usize = 400;

fn mark_unaliased_params(module: &mut Module, findings: &Findings) {
    let open = CallGraph::new(module).open;
    let mut unaliased = SecondaryMap::<FuncId, Vec<usize>>::new();
    for (id, function) in module.functions.iter().filter(|(id, _)| !open.contains(*id)) {
        if let Some(body) = &function.body {
            unaliased[id] = params_used_alone(module, findings, id, body).unwrap_or_default();
        }
    }
    for (caller, function) in &module.functions {
        let Some(body) = &function.body else { continue };
        for call in Cfg::new(body).order().iter().flat_map(|&block| body.blocks[block].calls()) {
            let Some(callee) = direct_callee(call) else { continue };
            let targets = |index: usize| findings.targets(caller, call.args[index]);
            let share = |a, b| {
                targets(a).zip(targets(b)).is_some_and(|(a, b)| findings.may_share_object(a, b))
            };
            unaliased[callee]
                .retain(|&own| (0..call.args.len()).all(|it| it == own || !share(own, it)));
        }
    }
    for (id, function) in &mut module.functions {
        function.unaliased_params = std::mem::take(&mut unaliased[id]);
    }
}

/// The pointer parameters whose objects the function reaches only through parameters.
fn params_used_alone(
    module: &Module,
    findings: &Findings,
    id: FuncId,
    body: &Body,
) -> Option<Vec<usize>> {
    let cfg = Cfg::new(body);
    let definitions = Definitions::new(body, &cfg);
    let params = &body.blocks[Body::ENTRY].params;
    let mut others = Vec::new();
    for data in cfg.order().iter().map(|&block| &body.blocks[block]) {
        for call in data.calls() {
            let effects = module.functions[direct_callee(call)?].effects;
            (effects < Effects::Any).then(|| others.extend(&call.args))?;
        }
        for inst in data.insts.iter().filter(|inst| !is_pure(&inst.op)) {
            inst.op.for_each_operand(|value| others.push(value));
        }
    }
    others.retain(|&it| body.type_of(it) == Type::Ptr && !params.contains(&definitions.object(it)));
    others.sort_unstable();
    others.dedup();
    let is_alone = |&index: &usize| {
        findings.targets(id, params[index]).is_some_and(|own| {
            let mut others = others.iter().filter_map(|&other| findings.targets(id, other));
            !others.any(|other| findings.may_share_object(own, other))
        })
    };
    (others.len() <= MAX_POINTERS).then(|| (0..params.len()).filter(is_alone).collect())
}
