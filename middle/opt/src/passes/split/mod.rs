//! Keeps every function that LLVM optimizes below a fixed size, since many of its passes take more
//! than linear time in that. A giant function is cut into pieces, and LLVM is kept from making new
//! giants by inlining.

mod apart;
mod frame;
mod pieces;
mod plan;

use super::switches::MAX_CASES;
use crate::analysis::weight;
use crate::edit::{each_function, own_scope};
use frame::Frame;
use langc_ssa::*;
use plan::Plan;

/// The greatest weight of a function, a loop or the arms of a branch that stays in one piece.
const MAX_WHOLE: usize = 20_000;
/// The greatest weight of a function's blocks that dominate one another. LLVM's time depends more
/// on that than on the number of arms.
const MAX_CHAIN: usize = 3_000;
/// Above this weight a function is cut before the other passes, which saves most of their time.
const MAX_LATE: usize = 60_000;

pub fn run_early(module: &mut Module) {
    split_each(module, is_too_large_for_passes);
}

/// Even without optimizing, LLVM needs over a kilobyte for each instruction of the function at hand.
/// But a debugger would lose the variables of a function that is cut.
pub fn run_unless_debugged(module: &mut Module) {
    if module.debug.scopes.is_empty() {
        split_each(module, |body| is_too_large_for_passes(body) && !has_large_switch(body));
    }
}

fn is_too_large_for_passes(body: &Body) -> bool {
    total_size(body) > MAX_LATE
}

/// Each of its cases would become a way into a piece, which costs LLVM more than the cut saves.
fn has_large_switch(body: &Body) -> bool {
    body.blocks.values().any(|data| {
        matches!(&data.terminator, Terminator::Switch { cases, .. } if cases.len() > MAX_CASES)
    })
}

pub fn run(module: &mut Module) {
    split_each(module, plan::is_giant);
    apart::limit_inlining(module);
}

/// Its weight, with more for the edges of a switch: LLVM is slow to merge those that pass values.
fn size(data: &BlockData) -> usize {
    match &data.terminator {
        Terminator::Switch { cases, .. } => weight(data) + 3 * cases.len(),
        _ => weight(data),
    }
}

fn total_size(body: &Body) -> usize {
    Cfg::new(body).order().iter().map(|&block| size(&body.blocks[block])).sum()
}

fn split_each(module: &mut Module, is_too_large: fn(&Body) -> bool) {
    each_function(module, |id, body, module| {
        if module.functions[id].handling != Handling::Unoptimized && is_too_large(body) {
            *body = split(module, id, std::mem::replace(body, Body::new(&[])));
            module.functions[id].handling =
                if plan::is_giant(body) { Handling::Unoptimized } else { Handling::Apart };
        }
    });
}

/// Adds the pieces to the module, and gives the body that calls them.
fn split(module: &mut Module, id: FuncId, mut body: Body) -> Body {
    let plan = Plan::new(&mut body);
    let region = module.regions.push(RegionData { name: "frame".into(), parent: None });
    let frame = Frame::new(&body, region);
    let cut = pieces::Cut::new(body, &plan, frame);
    let callees = (1..).zip(&plan.pieces).map(|(number, piece)| {
        let whole = &module.functions[id];
        let name = format!("{} piece {number}", whole.name);
        let mut function = Function::new(name, pieces::signature(), Linkage::Internal);
        function.cold = whole.cold;
        function.handling = piece.handling;
        let mut body = cut.piece(number);
        function.scope = whole.scope.map(|scope| own_scope(&mut module.debug, scope, &mut body));
        function.body = Some(body);
        module.functions.push(function)
    });
    let callees: Vec<_> = callees.collect();
    cut.dispatcher(&module.functions[id].signature, &callees)
}
