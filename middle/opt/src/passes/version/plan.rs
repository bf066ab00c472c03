//! What is to be done with one twin.

use super::Context;
use super::batch::{Batch, Shared};
use super::counters::Tables;
use super::demands::{Demand, demands};
use super::extent::Extents;
use super::formulas::{Formulas, Term, Writer};
use super::rounds::Rounds;
use super::twins::Pair;
use crate::analysis::LoopView;
use crate::edit::{Emitter, entry_edge};
use langc_ssa::*;

pub struct Plan {
    preheader: Block,
    formulas: Formulas,
    /// The twin runs only if all of these hold. Each may rest on those before it.
    tests: Vec<Term>,
    /// What is tested after those.
    tables: Tables,
    /// The demands that the tests imply.
    met: Vec<Demand>,
    /// How the twin does without all the other demands.
    batch: Option<Batch>,
}

impl Plan {
    /// `None` if the twin would lose no demand.
    pub fn new(body: &Body, context: &Context, view: LoopView, pair: &Pair) -> Option<Self> {
        let preheader = view.shape.preheader.filter(|_| pair.can_fall_back(body))?;
        let mut formulas = Formulas::default();
        let params = body.blocks[view.shape.header].params.iter().copied();
        let starts = params.zip(entry_edge(body, preheader).args);
        let starts = starts.filter(|&(param, _)| body.type_of(param).range().is_some());
        let starts = starts.map(|(param, arg)| (param, formulas.value(body, arg))).collect();
        let mut extents = Extents::new(body, view, &mut formulas, &starts);

        let mut tests = Vec::new();
        let rounds = Rounds::new(&mut extents).map(|rounds| {
            tests.push(extents.formulas.compare_to(Comparison::Ge, rounds.count, 1));
            Rounds { count: extents.formulas.positive(rounds.count), ..rounds }
        });
        extents.rounds = rounds;
        let (mut met, mut open) = (Vec::new(), Vec::new());
        for demand in demands(body, view) {
            match demand.ahead(&mut extents) {
                Some(conditions) => {
                    tests.extend(conditions);
                    met.push(demand);
                }
                None => open.push(demand),
            }
        }

        let tables = Tables::plan(context, extents, &mut met, &mut open);
        let batch = rounds
            .filter(|_| !open.is_empty() && pair.can_resume(body, view.shape.header))
            .and_then(|rounds| Batch::plan(body, context, view, &mut formulas, rounds, &met, open));
        tests.extend(batch.as_ref().map(|batch| batch.is_worthwhile));
        let gains = batch.is_some() || !met.is_empty();
        gains.then_some(Self { preheader, formulas, tests, tables, met, batch })
    }

    pub fn apply(self, body: &mut Body, view: LoopView, pair: &Pair, shared: &mut Shared) {
        let entry = entry_edge(body, self.preheader);
        self.met.iter().for_each(|demand| demand.discharge(body));
        let mut writer = Writer::new(Emitter { body, block: self.preheader }, &self.formulas);
        writer.guard(&self.tests, pair.fallback);
        self.tables.apply(&mut writer, pair.fallback);
        match self.batch {
            Some(batch) => batch.apply(writer, view, entry.args, &pair.resume, shared),
            None => writer.at.finish(Terminator::Jump(entry)),
        }
    }
}
