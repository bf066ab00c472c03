//! Places every update of a reference count, and then turns counted values into plain pointers.
//!
//! Afterwards each count that a function gets is given up exactly once on every path, as early as
//! liveness allows. `langc_ssa::counted` says what languages may rely on.

mod anchors;
mod conventions;
mod holdings;
mod liveness;
mod place;
mod table;

use crate::activity::enter_function;
use crate::edit::Substitution;
use conventions::Conventions;
use holdings::Holdings;
use langc_ssa::runtime::Runtime;
use langc_ssa::*;

pub fn run(module: &mut Module) {
    if !module.has_counted_values() {
        return;
    }
    let updates = [Runtime::Retain, Runtime::Release].map(|function| import(module, function));
    table::move_long_lived_values(module, updates[1]);
    let conventions = Conventions::infer(module);
    for (id, function) in &mut module.functions {
        if let Some(body) = &mut function.body {
            enter_function(&function.name);
            if body.counted_values().next().is_some() {
                let cfg = Cfg::new(body);
                let holdings = Holdings::new(id, body, &cfg, &conventions);
                place::updates(body, &cfg, &holdings, &conventions, updates);
            }
            erase_values(body);
        }
        erase_types(&mut function.signature);
    }
}

fn import(module: &mut Module, function: Runtime) -> FuncId {
    let declaration = function.declaration();
    let known = module.functions.iter().find(|(_, it)| it.name == declaration.name);
    known.map(|(id, _)| id).unwrap_or_else(|| module.functions.push(declaration))
}

fn erase_values(body: &mut Body) {
    for value in body.counted_values().collect::<Vec<_>>() {
        body.set_type(value, Type::Ptr);
    }
    let (cfg, mut substitution) = (Cfg::new(body), Substitution::default());
    for &block in cfg.order() {
        let data = &mut body.blocks[block];
        for inst in &data.insts {
            if let Op::Counted(_, source) = inst.op {
                substitution.insert(inst.results[0], source);
            }
        }
        for call in data.calls_mut() {
            if let Callee::Indirect(_, signature) = &mut call.callee {
                erase_types(signature);
            }
        }
    }
    substitution.apply(body, &cfg);
}

fn erase_types(signature: &mut Signature) {
    let types = signature.params.iter_mut().chain(&mut signature.results);
    types.filter(|ty| **ty == Type::Counted).for_each(|ty| *ty = Type::Ptr);
}
