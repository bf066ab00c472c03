//! What a call can reach, indirect calls included.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use langc_ssa::*;
use rustc_hash::FxHashMap;

/// Numbers the targets of calls: first the functions, then the signatures of those whose address
/// is taken. An indirect call can reach every such function with its signature.
pub struct Targets {
    signatures: FxHashMap<Signature, usize>,
    indirect: SecondaryMap<FuncId, Option<usize>>,
    functions: usize,
}

impl Targets {
    pub fn new(module: &Module) -> Self {
        let mut targets = Self {
            signatures: FxHashMap::default(),
            indirect: SecondaryMap::new(),
            functions: module.functions.len(),
        };
        let open = address_taken(module);
        for (id, function) in &module.functions {
            if function.linkage == Linkage::Internal && open.contains(id) {
                let (signature, next) = (function.signature.clone(), targets.count());
                targets.indirect[id] = Some(*targets.signatures.entry(signature).or_insert(next));
            }
        }
        targets
    }

    pub fn count(&self) -> usize {
        self.functions + self.signatures.len()
    }

    /// `None` for a signature that no function has, whose calls never run.
    pub fn of(&self, callee: &Callee) -> Option<usize> {
        match callee {
            Callee::Direct(id) => Some(id.index()),
            Callee::Indirect(_, signature) => self.signatures.get(&**signature).copied(),
        }
    }

    /// The target of the indirect calls that can reach a function.
    pub fn indirect(&self, function: FuncId) -> Option<usize> {
        self.indirect[function]
    }
}

fn address_taken(module: &Module) -> EntitySet<FuncId> {
    let mut taken = EntitySet::new();
    let mut note = |constant| {
        if let Some(Constant::Function(id)) = constant {
            taken.insert(id);
        }
    };
    module.globals.values().flat_map(|it| &it.pointers).for_each(|it| note(Some(it.1.into())));
    for body in module.functions.values().filter_map(|function| function.body.as_ref()) {
        for data in body.blocks.values() {
            data.for_each_operand(|value| note(body.as_constant(value)));
        }
    }
    taken
}
