//! Which frames can be on the stack many times, and so must not grow much.

use super::Targets;
use cranelift_entity::EntityRef;
use langc_ssa::*;
use petgraph::algo::kosaraju_scc;

/// Both lists are by the number of a target, so indirect calls count.
pub struct Recursion {
    on_cycle: Vec<bool>,
    reached: Vec<bool>,
}

impl Recursion {
    pub fn new(module: &Module) -> Self {
        let graph = Targets::new(module).graph(module, BlockData::calls);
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
