//! What a call can reach, indirect calls included.

use super::CallGraph;
use cranelift_entity::{EntityRef, SecondaryMap};
use langc_ssa::*;
use petgraph::graph::DiGraph;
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
        let open = CallGraph::new(module).address_taken;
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

    /// A node for each target, and an edge for each of the calls that `calls` finds in a block.
    pub fn graph<'m, Calls: IntoIterator<Item = &'m Call>>(
        &self,
        module: &'m Module,
        calls: impl Fn(&'m BlockData) -> Calls,
    ) -> DiGraph<(), (), usize> {
        let mut graph = DiGraph::default();
        (0..self.count()).for_each(|_| _ = graph.add_node(()));
        for (id, function) in &module.functions {
            let calls = function.body.iter().flat_map(|body| body.blocks.values()).flat_map(&calls);
            let callees = calls.filter_map(|call| self.of(&call.callee));
            graph.extend_with_edges(callees.map(|callee| (id.index(), callee)));
            graph.extend_with_edges(self.indirect(id).map(|signature| (signature, id.index())));
        }
        graph
    }

    /// The target of the indirect calls that can reach a function.
    pub fn indirect(&self, function: FuncId) -> Option<usize> {
        self.indirect[function]
    }
}
