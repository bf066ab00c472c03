//! Tells whether a pass has changed anything that a run can see, in less time than a run takes.

use cranelift_entity::EntityRef;
use langc_ssa::{Body, Module, Terminator, Value};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;

pub fn fingerprint(module: &Module) -> u64 {
    let state = &mut FxHasher::default();
    module.regions.values().for_each(|region| region.parent.hash(state));
    for global in module.globals.values() {
        (global.size, global.align, global.writable, &global.bytes, &global.pointers).hash(state);
    }
    for function in module.functions.values() {
        (&function.signature, discriminant(&function.linkage), &function.unaliased_params)
            .hash(state);
        function.body.iter().for_each(|body| hash_body(body, state));
    }
    state.finish()
}

fn hash_body(body: &Body, state: &mut FxHasher) {
    body.slots.values().for_each(|slot| (slot.size, slot.align).hash(state));
    for value in (0..body.value_count()).map(Value::new) {
        (body.type_of(value), body.as_constant(value)).hash(state);
    }
    for block in body.blocks.values() {
        block.params.hash(state);
        block.insts.iter().for_each(|inst| (&inst.op, &inst.results).hash(state));
        let terminator = &block.terminator;
        (discriminant(terminator), terminator.call(), terminator.successors()).hash(state);
        terminator.for_each_operand(|value| value.hash(state));
        if let Terminator::Switch { cases, .. } = terminator {
            cases.iter().for_each(|case| case.0.hash(state));
        }
    }
}
