//! Gives an innermost loop an unchecked twin. Tests in front of the twin show that its checks
//! would pass in every round; where they do not, the original runs.
//!
//! ```text
//!      before                         after
//!
//!    preheader                preheader
//!        |                        |
//!        |                  first-round tests ---- one fails ---+
//!        |                  hoisted loads                       |
//!        |                        |                             |
//!        |                  tests of all rounds -- one fails ---+
//!        |                        |                             |
//!        |                        |                          fallback
//!        v                        v                             v
//!   +-> header --> exit      +-> header' --> exit <--------- header <-+
//!   |    |                   |    |                             |     |
//!   |  check --> error       |    |                 error <-- check   |
//!   |    |                   |    |                             |     |
//!   +-- latch                +-- latch'                       latch --+
//! ```
//!
//! | step | file | |
//! |---|---|---|
//! | copy | `twins` | an exact copy of the loop, from which invariant loads are hoisted |
//! | plan | `plan` | reads the body, and finds which checks can go and what stands for them |
//! | apply | `plan` | carries a plan out. It decides nothing, and cannot fail |
//!
//! The program is valid and means the same after each step. A twin without a plan is dropped.
//! Checks that depend on the loop's data cannot be tested ahead; `batch` deals with those.
//!
//! # Why it is sound
//!
//! The tests have no effects, and their arithmetic is exact, so a run that goes to `fallback`
//! is a run of the original. For a run that passes them all, suppose that a dropped check would
//! have failed, and take the first that would.
//!
//! 1. Up to there the twin has done just what the original does. So each value so far lies in its
//!    declared range, though that range may rest on dropped checks.
//! 2. `rounds` bounds how many rounds have begun, from the loop's own tests.
//! 3. From 1 and 2, `extent` bounds each operand of the check. It uses only ranges of values that
//!    have been computed, branches that lead to the check, and what earlier rounds have added.
//! 4. `demands` has tested that the greatest left operand is within the least right one. So the
//!    check passes after all.
//!
//! A clamp that is dropped counts as a check that it changes nothing. The bounds need only hold,
//! and may be far from what the loop reaches: **nothing may take one for a value of the loop.**

mod batch;
mod counters;
mod demands;
mod extent;
mod formulas;
mod plan;
mod rounds;
mod twins;

use super::hoist::hoist;
use super::number::number_values;
use super::simplify::{drop_trivial_params, simplify};
use crate::analysis::*;
use crate::edit::*;
use langc_ssa::*;
use plan::Plan;
use twins::{Pairs, copy_loops, each_twin};

/// The twins may weigh this much, and a quarter of the module.
const FREE_GROWTH: usize = 3000;
/// How many loads deep, as in `self.text.length`, an invariant is followed out of a loop.
const LOAD_DEPTH: usize = 3;

pub fn run(module: &mut Module) {
    let writes = writes(module);
    let (calls, recursion) = (CallGraph::new(module), Recursion::new(module));
    let still_read = reads_after_errors(module, &calls);
    let mut growth_left = FREE_GROWTH + total_weight(module) / 4;
    each_function(module, |id, body, module| {
        if module.functions[id].handling == Handling::Unoptimized {
            return;
        }
        let pairs = copy_loops(body, &mut growth_left);
        if !pairs.is_empty() {
            let is_recursive = recursion.includes(id);
            let context =
                Context { module, writes: &writes, still_read: &still_read[id], is_recursive };
            hoist_from_twins(body, &context, &pairs);
            drop_checks(body, &context, &pairs);
        }
    });
}

/// What is known of a function from outside it.
struct Context<'a> {
    module: &'a Module,
    writes: &'a Footprints,
    /// What may be read after an error in this function.
    still_read: &'a Regions,
    is_recursive: bool,
}

/// A length can be tested ahead only once it is a value in front of the loop.
fn hoist_from_twins(body: &mut Body, context: &Context, pairs: &Pairs) {
    each_twin(body, pairs, |body, view, pair| {
        hoist(body, context.module, context.writes, view, Some(pair.fallback));
    });
    for _ in 0..LOAD_DEPTH {
        number_values(body, context.module, context.writes);
        drop_trivial_params(body, &Graph::new(body));
    }
}

fn drop_checks(body: &mut Body, context: &Context, pairs: &Pairs) {
    let mut shared = batch::Shared::default();
    each_twin(body, pairs, |body, view, pair| match Plan::new(body, context, view, pair) {
        Some(plan) => plan.apply(body, view, pair, &mut shared),
        None => pair.drop_twin(body),
    });
    shared.twins.repair(body);
    simplify(body);
}
