//! Follows every path through the events of a function.
//!
//! The events are run in order, with a state for each label that is still ahead. An outermost
//! loop is run again until the states at the heads of all its loops are stable.

mod causes;
mod messages;
mod slots;
mod state;

use super::effects::Effects;
use super::events::*;
use crate::tree::{FunctionId, Program};
use causes::Causes;
use fixedbitset::FixedBitSet;
use langc_frontend::Diagnostic;
use rustc_hash::FxHashMap;
use slots::Slots;
use state::State;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fault {
    Unassigned,
    Stale,
}

#[derive(Default)]
struct Findings {
    /// By the index of the `Use`.
    faults: BTreeMap<usize, Fault>,
    /// For each `Deleted::Tied` event, the slots that it made stale.
    expired: FxHashMap<usize, FixedBitSet>,
}

pub fn check(
    program: &Program,
    function: FunctionId,
    trace: &Trace,
    effects: &mut Effects,
) -> Vec<Diagnostic> {
    let Some(slots) = Slots::new(trace, effects) else { return Vec::new() };
    let findings = Solver::new(&slots).run(&trace.events);
    if findings.faults.is_empty() {
        return Vec::new();
    }
    let function = &program.functions[function];
    let explained = Causes::new(trace, &slots, &findings).explain_all();
    assert!(!explained.is_empty(), "the first fault follows from no other");
    let describe = |fault| messages::describe(program, function, trace, effects, fault);
    explained.iter().map(describe).collect()
}

struct Solver<'s> {
    slots: &'s Slots,
    /// `None` where no path arrives.
    state: Option<State>,
    ahead: FxHashMap<Label, State>,
    heads: FxHashMap<Label, State>,
    /// The start of each loop that is open.
    loops: Vec<usize>,
    is_stable: bool,
    /// For each slot, the assignment that has last tied it to a block.
    tied_at: Vec<usize>,
    findings: Findings,
}

impl<'s> Solver<'s> {
    fn new(slots: &'s Slots) -> Self {
        Self {
            slots,
            state: Some(State::new(slots.count)),
            ahead: FxHashMap::default(),
            heads: FxHashMap::default(),
            loops: Vec::new(),
            is_stable: true,
            tied_at: vec![0; slots.count],
            findings: Findings::default(),
        }
    }

    fn run(mut self, events: &[Event]) -> Findings {
        let mut index = 0;
        while let Some(&event) = events.get(index) {
            index = self.step(index, event).unwrap_or(index + 1);
        }
        self.findings
    }

    /// Gives the index to go back to, if a loop must run again.
    fn step(&mut self, index: usize, event: Event) -> Option<usize> {
        match event {
            Event::Label(label) => {
                let arriving = self.ahead.remove(&label);
                self.arrive(arriving);
            }
            Event::Jump(label) => {
                let state = self.state.take()?;
                match self.ahead.get_mut(&label) {
                    Some(ahead) => ahead.join(&state),
                    None => drop(self.ahead.insert(label, state)),
                }
            }
            Event::Branch(label) => {
                let state = self.state.as_ref()?;
                let ahead = self.ahead.entry(label);
                ahead.and_modify(|ahead| ahead.join(state)).or_insert_with(|| state.clone());
            }
            Event::Stop => self.state = None,
            Event::Loop(label) => {
                self.loops.push(index);
                let earlier = self.heads.remove(&label);
                self.arrive(earlier);
                self.heads.insert(label, self.state.clone()?);
            }
            Event::Repeat(label) => return self.repeat(label),
            _ => self.apply(index, event)?,
        }
        None
    }

    fn arrive(&mut self, arriving: Option<State>) {
        match (&mut self.state, arriving) {
            (Some(state), Some(arriving)) => state.join(&arriving),
            (state @ None, arriving) => *state = arriving,
            (Some(_), None) => {}
        }
    }

    fn repeat(&mut self, label: Label) -> Option<usize> {
        if let (Some(state), Some(head)) = (self.state.take(), self.heads.get_mut(&label))
            && !head.covers(&state)
        {
            head.join(&state);
            self.is_stable = false;
        }
        let start = self.loops.pop().filter(|_| self.loops.is_empty())?;
        if std::mem::replace(&mut self.is_stable, true) {
            self.heads = FxHashMap::default();
            return None;
        }
        Some(start)
    }

    /// Gives `None` if the event has no effect.
    fn apply(&mut self, index: usize, event: Event) -> Option<()> {
        let (slots, state) = (self.slots, self.state.as_mut()?);
        match event {
            Event::Assign(watch, tie, _) => {
                let slot = slots.at(watch, index)?;
                let depth = match tie {
                    Tie::Nothing => None,
                    Tie::Block(depth) => Some(depth),
                    Tie::Like(other) => slots.at(other, index).and_then(|other| state.tie(other)),
                };
                state.assign(slot, depth);
                if depth.is_some() {
                    self.tied_at[slot] = index;
                }
            }
            Event::Lose(watch, Loss::CallRaised, _) => state.stale.insert(slots.at(watch, index)?),
            Event::Lose(watch, ..) => {
                let slot = slots.at(watch, index)?;
                state.assign(slot, None);
                state.unassigned.insert(slot);
            }
            Event::Use(watch, usage, _) => {
                let slot = slots.at(watch, index)?;
                if usage.needs_assigned() && state.unassigned.contains(slot) {
                    self.findings.faults.insert(index, Fault::Unassigned);
                } else if usage.needs_fresh() && state.stale.contains(slot) {
                    self.findings.faults.insert(index, Fault::Stale);
                }
            }
            Event::Delete(Deletion { what: Deleted::Tied { depth, since, .. }, .. }) => {
                for users in slots.hit_by(index) {
                    let expired: FixedBitSet = (state.tied_to(depth)? & users)
                        .ones()
                        .filter(|&slot| self.tied_at[slot] >= since as usize)
                        .collect();
                    if !expired.is_clear() {
                        state.stale.union_with(&expired);
                        self.findings.expired.entry(index).or_default().union_with(&expired);
                    }
                }
            }
            Event::Delete(_) => slots.hit_by(index).for_each(|users| state.stale.union_with(users)),
            Event::Leave(depth) => state.leave(depth),
            _ => {}
        }
        Some(())
    }
}
