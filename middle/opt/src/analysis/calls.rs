//! Who calls whom.

use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;
use petgraph::{algo::kosaraju_scc, graph::DiGraph};

pub struct CallGraph {
    /// Groups of functions that call each other. A group follows those that it calls directly.
    pub groups: Vec<Vec<FuncId>>,
    /// How many direct calls name each function.
    pub call_sites: SecondaryMap<FuncId, usize>,
    /// The functions that must keep their signatures: those that can be called in other ways too,
    /// and both ends of a tail call.
    pub open: EntitySet<FuncId>,
    pub address_taken: EntitySet<FuncId>,
    pub recursive: EntitySet<FuncId>,
}

impl CallGraph {
    pub fn new(module: &Module) -> Self {
        let mut graph = DiGraph::<FuncId, ()>::new();
        module.functions.keys().for_each(|id| _ = graph.add_node(id));
        let mut calls = Self {
            groups: Vec::new(),
            call_sites: SecondaryMap::new(),
            open: EntitySet::new(),
            address_taken: EntitySet::new(),
            recursive: EntitySet::new(),
        };
        for (_, symbol) in module.globals.values().flat_map(|global| &global.pointers) {
            calls.address_is_taken((*symbol).into());
        }
        for (caller, function) in &module.functions {
            if function.linkage != Linkage::Internal {
                calls.open.insert(caller);
            }
            let Some(body) = &function.body else { continue };
            for &block in Cfg::new(body).order() {
                let data = &body.blocks[block];
                data.for_each_operand(|value| {
                    body.as_constant(value).into_iter().for_each(|it| calls.address_is_taken(it));
                });
                if let Terminator::TailCall { call, .. } = &data.terminator {
                    calls.open.extend([caller].into_iter().chain(direct_callee(call)));
                }
                for callee in data.calls().filter_map(direct_callee) {
                    graph.add_edge(caller.as_u32().into(), callee.as_u32().into(), ());
                    calls.call_sites[callee] += 1;
                    calls.recursive.extend((callee == caller).then_some(callee));
                }
            }
        }
        let group = |nodes: Vec<_>| nodes.into_iter().map(|node| graph[node]).collect();
        calls.groups = kosaraju_scc(&graph).into_iter().map(group).collect();
        calls.recursive.extend(calls.groups.iter().filter(|it| it.len() > 1).flatten().copied());
        calls
    }

    pub fn is_called_once(&self, function: FuncId) -> bool {
        self.call_sites[function] == 1 && !self.open.contains(function)
    }

    fn address_is_taken(&mut self, constant: Constant) {
        if let Constant::Function(id) = constant {
            self.open.insert(id);
            self.address_taken.insert(id);
        }
    }
}

pub fn direct_callee(call: &Call) -> Option<FuncId> {
    if let Callee::Direct(id) = call.callee { Some(id) } else { None }
}

/// Whether an imported function may store its pointer arguments, or hand them back.
pub fn may_keep_pointers(function: &Function) -> bool {
    function.effects == Effects::Any || function.signature.results.contains(&Type::Ptr)
}
