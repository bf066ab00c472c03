//! Drops the functions, globals, blocks and slots that nothing reaches from outside the module.

use crate::edit::transplant;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use langc_ssa::*;
use rustc_hash::FxHashSet;

pub fn run(module: &mut Module) {
    let live = live_symbols(module);
    let functions = retain(&mut module.functions, |id| live.contains(&Symbol::Function(id)));
    let globals = retain(&mut module.globals, |id| live.contains(&Symbol::Global(id)));
    let renamed = |symbol| match symbol {
        Symbol::Function(id) => Symbol::Function(functions[id]),
        Symbol::Global(id) => Symbol::Global(globals[id]),
    };
    for (_, symbol) in module.globals.values_mut().flat_map(|global| &mut global.pointers) {
        *symbol = renamed(*symbol);
    }
    for body in module.functions.values_mut().filter_map(|function| function.body.as_mut()) {
        let old = std::mem::replace(body, Body::new(&[]));
        transplant(&old, body, Body::ENTRY, renamed, |scope| scope);
    }
}

fn live_symbols(module: &Module) -> FxHashSet<Symbol> {
    let exports = module.functions.iter().filter(|(_, it)| it.linkage == Linkage::Exported);
    let mut pending: Vec<_> = exports.map(|(id, _)| Symbol::Function(id)).collect();
    let mut live = FxHashSet::default();
    while let Some(symbol) = pending.pop() {
        match symbol {
            _ if !live.insert(symbol) => {}
            Symbol::Global(id) => pending.extend(module.globals[id].pointers.iter().map(|it| it.1)),
            Symbol::Function(id) => {
                module.functions[id]
                    .body
                    .iter()
                    .for_each(|body| add_references(body, &mut pending));
            }
        }
    }
    live
}

fn add_references(body: &Body, symbols: &mut Vec<Symbol>) {
    for &block in Cfg::new(body).order() {
        body.blocks[block].for_each_operand(|value| match body.as_constant(value) {
            Some(Constant::Function(id)) => symbols.push(Symbol::Function(id)),
            Some(Constant::Global(id)) => symbols.push(Symbol::Global(id)),
            _ => {}
        });
        for call in body.blocks[block].calls() {
            if let Callee::Direct(id) = call.callee {
                symbols.push(Symbol::Function(id));
            }
        }
    }
}

/// Gives the new key of each item that stays.
fn retain<K: EntityRef, V>(
    items: &mut PrimaryMap<K, V>,
    keeps: impl Fn(K) -> bool,
) -> SecondaryMap<K, K> {
    let mut keys = SecondaryMap::with_default(K::new(0));
    for (key, item) in std::mem::take(items).into_iter().filter(|(key, _)| keeps(*key)) {
        keys[key] = items.push(item);
    }
    keys
}
