//! Which frames can be on the stack many times, and so must not grow much.

use super::Targets;
use cranelift_entity::EntityRef;
use langc_ssa::runtime::Runtime;
use langc_ssa::*;
use petgraph::{algo::kosaraju_scc, graph::DiGraph};

/// Both lists are by the number of a target, so indirect calls count.
pub struct Recursion {
    on_cycle: Vec<bool>,
    reached: Vec<bool>,
}

impl Recursion {
    pub fn new(module: &Module) -> Self {
        let mut graph = Targets::new(module).graph(module, BlockData::calls);
        add_calls_through_c(&mut graph, module);
        let mut on_cycle = vec![false; graph.node_count()];
        let mut reached = on_cycle.clone();
        // Callers come first.
        for group in kosaraju_scc(&graph).iter().rev() {
            for &node in group {
                on_cycle[node.index()] = group.len() > 1 || graph.contains_edge(node, node);
                reached[node.index()] |= on_cycle[node.index()];
                if reached[node.index()] {
                    graph.neighbors(node).for_each(|callee| reached[callee.index()] = true);
                }
            }
        }
        Self { on_cycle, reached }
    }

    pub fn includes(&self, function: FuncId) -> bool {
        self.on_cycle[function.index()]
    }

    /// Whether the function recurses, or LLVM could inline it into one that does.
    pub fn reaches(&self, function: FuncId) -> bool {
        self.reached[function.index()]
    }
}

/// The user's C code may call any export.
fn add_calls_through_c(graph: &mut DiGraph<(), (), usize>, module: &Module) {
    let c_code = graph.add_node(()).index();
    graph.extend_with_edges(module.functions.iter().filter_map(|(id, function)| {
        match (function.linkage, function.effects) {
            (Linkage::Imported, Effects::Any) if Runtime::named(&function.name).is_none() => {
                Some((id.index(), c_code))
            }
            (Linkage::Exported, _) if function.name != "main" => Some((c_code, id.index())),
            _ => None,
        }
    }));
}
