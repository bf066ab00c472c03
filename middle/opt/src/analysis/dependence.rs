//! Which values of a loop depend on which.

use super::{LoopView, operands};
use langc_ssa::*;
use rustc_hash::FxHashSet;

/// The values that depend, within a round, on those for which `is_source` holds.
pub fn dependents(
    body: &Body,
    view: LoopView,
    is_source: impl Fn(Value) -> bool,
) -> FxHashSet<Value> {
    let header = view.shape.header;
    let mut found: FxHashSet<_> =
        body.blocks[header].params.iter().copied().filter(|&it| is_source(it)).collect();
    for data in view.shape.blocks.iter().map(|&block| &body.blocks[block]) {
        found.extend(data.params.iter().filter(|&&param| is_source(param)));
        for inst in &data.insts {
            let depends = operands(&inst.op).iter().any(|it| found.contains(it));
            found.extend(inst.results.iter().filter(|&&result| depends || is_source(result)));
        }
        for edge in data.terminator.edges().into_iter().filter(|edge| edge.target != header) {
            for (arg, &param) in edge.args.iter().zip(&body.blocks[edge.target].params) {
                found.extend(found.contains(arg).then_some(param));
            }
        }
    }
    found
}

/// The values that depend on a parameter of the header that is no counter, such as a sum.
pub fn accumulated(body: &Body, view: LoopView) -> FxHashSet<Value> {
    dependents(body, view, |it| {
        view.param_index(body, it).is_some() && view.constant_step(body, it).is_none()
    })
}
