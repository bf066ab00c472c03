//! LLVM inlines nearly every function that has one call, however large the caller has become. This
//! foresees that, and keeps a callee apart once its caller is full.

use super::{MAX_CHAIN, MAX_WHOLE};
use crate::analysis::*;
use cranelift_entity::SecondaryMap;
use langc_ssa::*;

/// A callee up to this weight is hardly more than its call.
const TINY: usize = 20;
/// How heavy a caller may become by calls outside loops, where inlining gains little.
const MAX_CALLER: usize = 2 * MAX_CHAIN;
/// Each inlining among functions that call each other costs LLVM time for all of them.
const MAX_GROUP: usize = 500;

pub fn limit_inlining(module: &mut Module) {
    let calls = CallGraph::new(module);
    for &id in calls.groups.iter().filter(|group| group.len() > MAX_GROUP).flatten() {
        if module.functions[id].handling == Handling::Usual {
            module.functions[id].handling = Handling::Apart;
        }
    }
    let mut weights = SecondaryMap::<FuncId, usize>::new();
    for &caller in calls.groups.iter().flatten() {
        let Some(body) = &module.functions[caller].body else { continue };
        let (graph, mut apart) = (Graph::new(body), Vec::new());
        let looping = blocks_in_loops(body, &graph);
        let blocks = graph.cfg.order().iter().map(|&it| (&body.blocks[it], looping.contains(it)));
        let mut total: usize = blocks.clone().map(|(data, _)| weight(data)).sum();
        for (data, is_in_loop) in blocks {
            let limit = if is_in_loop { MAX_WHOLE } else { MAX_CALLER };
            for callee in data.calls().filter_map(direct_callee) {
                let added = weights[callee];
                match module.functions[callee].handling {
                    Handling::Usual if calls.is_called_once(callee) => {
                        match added > TINY && total + added > limit {
                            true => apart.push(callee),
                            false => total += added,
                        }
                    }
                    _ => {}
                }
            }
        }
        weights[caller] = total;
        apart.into_iter().for_each(|callee| module.functions[callee].handling = Handling::Apart);
    }
}
