//! Drops the parameters and results that nothing uses, and the error of a function that can no
//! longer fail.

use super::dead_code::live_values;
use crate::analysis::{CallGraph, direct_callee};
use crate::edit::{Substitution, each_body, retain_flagged};
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;

#[derive(Clone, Default)]
struct Needs {
    params: Vec<bool>,
    results: Vec<bool>,
    fails: bool,
}

/// Absent for a function that keeps its signature.
type AllNeeds = SecondaryMap<FuncId, Option<Needs>>;

pub fn run(module: &mut Module) {
    unbind_dead_values(module);
    let needs = find_needs(module);
    for (id, function) in &mut module.functions {
        let Some(body) = &mut function.body else { continue };
        let mut dropped = Vec::new();
        for &block in Cfg::new(body).order() {
            trim_calls(body, block, &needs, &mut dropped);
        }
        if let Some(own) = &needs[id] {
            trim_definition(&mut function.signature, body, own, &mut dropped);
            function.unaliased_params.retain_mut(|index| {
                let stays = own.params[*index];
                *index = own.params[..*index].iter().filter(|&&kept| kept).count();
                stays
            });
        }
        // Only dead code still refers to these.
        let mut substitution = Substitution::default();
        for value in dropped {
            substitution.insert(value, body.default_of(body.type_of(value)));
        }
        substitution.apply(body, &Cfg::new(body));
    }
}

/// Dead code is about to compute with placeholders, which a debugger must not show.
fn unbind_dead_values(module: &mut Module) {
    if module.debug.symbolics.is_empty() {
        return;
    }
    each_body(module, |body, module| {
        let live = live_values(body, &Cfg::new(body), module);
        let mut bindings = std::mem::take(&mut body.bindings);
        bindings.retain(|&value, _| live.contains(value) || body.as_constant(value).is_some());
        body.bindings = bindings;
    });
}

fn find_needs(module: &Module) -> AllNeeds {
    let calls = CallGraph::new(module);
    let mut needs = AllNeeds::new();
    for group in &calls.groups {
        let closed = || group.iter().copied().filter(|&id| !calls.open.contains(id));
        for id in closed() {
            let Signature { params, results, .. } = &module.functions[id].signature;
            let (params, results) = (vec![true; params.len()], vec![false; results.len()]);
            needs[id] = Some(Needs { params, results, fails: false });
        }
        // A group fails as a whole, unless all its errors are its own, passed on.
        let fails =
            closed().any(|id| module.functions[id].body.iter().any(|it| can_fail(it, &needs)));
        for id in closed() {
            needs[id]
                .iter_mut()
                .for_each(|it| it.fails = fails && module.functions[id].signature.can_fail);
        }
    }
    for (id, function) in &module.functions {
        let Some(body) = &function.body else { continue };
        let cfg = Cfg::new(body);
        let live = live_values(body, &cfg, module);
        if let Some(own) = &mut needs[id] {
            own.params =
                body.blocks[Body::ENTRY].params.iter().map(|&it| live.contains(it)).collect();
        }
        cfg.order().iter().for_each(|&block| note_used_results(body, block, &live, &mut needs));
    }
    needs
}

fn can_fail(body: &Body, needs: &AllNeeds) -> bool {
    let reached = body.reachable_from(&[Body::ENTRY], |terminator| {
        match terminator.call().and_then(direct_callee) {
            Some(callee) if needs[callee].as_ref().is_some_and(|it| !it.fails) => 1,
            _ => usize::MAX,
        }
    });
    reached.iter().any(|block| matches!(body.blocks[block].terminator, Terminator::Fail { .. }))
}

fn note_used_results(body: &Body, block: Block, live: &EntitySet<Value>, needs: &mut AllNeeds) {
    let mut note = |call: &Call, results: &[Value]| {
        if let Some(needs) = direct_callee(call).and_then(|callee| needs[callee].as_mut()) {
            needs
                .results
                .iter_mut()
                .zip(results)
                .for_each(|(used, &it)| *used |= live.contains(it));
        }
    };
    let data = &body.blocks[block];
    for inst in &data.insts {
        inst.op.call().into_iter().for_each(|call| note(call, &inst.results));
    }
    if let Terminator::TryCall { call, ok, fail, .. } = &data.terminator {
        note(call, &body.blocks[*ok].params);
        note(call, &body.blocks[*fail].params[1..]);
    }
}

/// Keeps the flagged values, and adds the others to `dropped`.
fn trim<C>(values: &mut C, flags: &[bool], dropped: &mut Vec<Value>)
where
    C: Default + IntoIterator<Item = Value> + FromIterator<Value> + AsRef<[Value]>,
{
    dropped.extend(values.as_ref().iter().zip(flags).filter(|(_, keeps)| !**keeps).map(|it| it.0));
    retain_flagged(values, flags);
}

fn trim_calls(body: &mut Body, block: Block, needs: &AllNeeds, dropped: &mut Vec<Value>) {
    let needs_of = |call: &Call| direct_callee(call).and_then(|callee| needs[callee].as_ref());
    for call in body.blocks[block].calls_mut() {
        needs_of(call).into_iter().for_each(|needs| retain_flagged(&mut call.args, &needs.params));
    }
    for inst in &mut body.blocks[block].insts {
        if let Some(needs) = inst.op.call().and_then(needs_of) {
            trim(&mut inst.results, &needs.results, dropped);
        }
    }
    let Terminator::TryCall { call, location, ok, fail } = body.blocks[block].terminator.clone()
    else {
        return;
    };
    let Some(needs) = needs_of(&call) else { return };
    trim(&mut body.blocks[ok].params, &needs.results, dropped);
    trim(&mut body.blocks[fail].params, &[&[true], &needs.results[..]].concat(), dropped);
    if !needs.fails {
        let results = std::mem::take(&mut body.blocks[ok].params).into();
        body.blocks[block].insts.push(Inst { op: Op::Call(call), results, location });
        body.blocks[block].terminator = Terminator::Jump(ok.into());
    }
}

fn trim_definition(
    signature: &mut Signature,
    body: &mut Body,
    needs: &Needs,
    dropped: &mut Vec<Value>,
) {
    retain_flagged(&mut signature.params, &needs.params);
    retain_flagged(&mut signature.results, &needs.results);
    signature.can_fail = needs.fails;
    trim(&mut body.blocks[Body::ENTRY].params, &needs.params, dropped);
    for data in body.blocks.values_mut() {
        if let Terminator::Return(results) | Terminator::Fail { results, .. } = &mut data.terminator
        {
            retain_flagged(results, &needs.results);
        }
    }
}
