//! Shows that there are data for which a batch would pass its checks.
//!
//! The prover may have learned from a check something about a counter or an invariant, and removed
//! a bounds check for it: if `item + n` fits, then so does `n`. A batch runs on past a failed
//! check, where that need not be true. But the prover knows nothing of a load beyond its range, so
//! all that it learned is true if any data in those ranges pass. The data tried are those nearest 0.

use super::integer_loads;
use crate::analysis::*;
use crate::passes::version::demands::Demand;
use crate::passes::version::extent::{Extents, Side};
use crate::passes::version::formulas::Term;
use langc_ssa::*;
use rustc_hash::FxHashSet;

/// What has to hold at the start of a batch. `extents` are over its rounds.
pub fn conditions(mut extents: Extents, open: &[Demand]) -> Option<Vec<Term>> {
    let (body, view) = (extents.body, extents.view);
    let mut orderings = Vec::new();
    for demand in open {
        orderings.extend(demand.orderings.as_ref()?.iter().map(|&it| (demand.block, it)));
    }
    let tested = orderings.iter().flat_map(|(_, it)| [it.left, it.right]);
    if are_only_loaded(body, view, tested.collect()) {
        return Some(Vec::new());
    }
    for (_, load) in integer_loads(body, view) {
        let item = extents.formulas.number(body.range_of(load).nearest(0));
        extents.given.extend([((load, Side::Low), item), ((load, Side::High), item)]);
    }
    orderings.into_iter().map(|(block, ordering)| ordering.ahead(&mut extents, block)).collect()
}

/// Whether the values come from the loop's loads and from constants alone. Checks of such values
/// tell nothing about any others.
fn are_only_loaded(body: &Body, view: LoopView, mut pending: Vec<Value>) -> bool {
    let mut seen = FxHashSet::default();
    while let Some(value) = pending.pop() {
        match view.definitions.op(value) {
            _ if body.as_constant(value).is_some() || !seen.insert(value) => {}
            Some(op) if view.defines(value) && is_pure(op) => pending.extend(operands(op)),
            Some(_) if view.defines(value) => {}
            _ => return false,
        }
    }
    true
}
