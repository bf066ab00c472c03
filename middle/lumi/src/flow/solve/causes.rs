//! Finds why a variable is unassigned or stale, by walking back from its use.

use super::slots::Slots;
use super::{Fault, Findings};
use crate::flow::events::*;
use langc_frontend::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// Each walk can cross the whole function, so only its first faults are reported.
const MAX_WALKS: usize = 500;

pub enum Cause {
    Lost(Loss),
    Deleted(Deleted),
}

pub struct Explained {
    pub watch: WatchId,
    pub usage: Usage,
    pub span: Span,
    pub cause: Cause,
    pub cause_span: Span,
    /// The cause comes later in the text, and reaches the use by way of a loop.
    pub in_earlier_round: bool,
    /// Where a stale `user` got its value, or where another path assigns an unassigned variable.
    pub assigned_at: Option<Span>,
}

pub struct Causes<'c> {
    events: &'c [Event],
    slots: &'c Slots,
    findings: &'c Findings,
    jumps: FxHashMap<Label, Vec<usize>>,
}

impl<'c> Causes<'c> {
    pub fn new(trace: &'c Trace, slots: &'c Slots, findings: &'c Findings) -> Self {
        let mut jumps = FxHashMap::<_, Vec<_>>::default();
        for (index, event) in trace.events.iter().enumerate() {
            if let Event::Jump(label) | Event::Branch(label) | Event::Repeat(label) = event {
                jumps.entry(*label).or_default().push(index);
            }
        }
        Self { events: &trace.events, slots, findings, jumps }
    }

    /// Leaves out a fault that only follows from an earlier one.
    pub fn explain_all(&self) -> Vec<Explained> {
        let mut blamed = FxHashSet::default();
        (self.findings.faults.iter().take(MAX_WALKS))
            .filter_map(|(&index, &fault)| self.explain(index, fault))
            .filter(|found| {
                let is_new = blamed.insert((found.watch, found.cause_span));
                // A faulty use that moves the variable again is no new cause.
                blamed.insert((found.watch, found.span));
                is_new
            })
            .collect()
    }

    fn explain(&self, index: usize, fault: Fault) -> Option<Explained> {
        let Event::Use(watch, usage, span) = self.events[index] else { return None };
        let slot = self.slots.at(watch, index)?;
        let is_assignment =
            |at: usize| matches!(self.events[at], Event::Assign(w, ..) if w == watch);
        let is_earlier_fault = |at: usize| {
            at < index
                && matches!(self.events[at], Event::Use(w, ..) if w == watch)
                && self.findings.faults.contains_key(&at)
        };
        let is_loss = |at: usize| matches!(self.events[at], Event::Lose(w, ..) if w == watch);

        let is_cause = |at: usize| self.causes(at, watch, slot, fault);
        let origin =
            self.walk_back(index, is_cause, |at| is_assignment(at) || is_earlier_fault(at))?;
        let (cause, cause_span) = match self.events[origin] {
            Event::Lose(_, loss, span) => (Cause::Lost(loss), span),
            Event::Delete(deletion) => (Cause::Deleted(deletion.what), deletion.span),
            _ => return None,
        };
        let from = if fault == Fault::Stale { origin } else { index };
        let assigned_at = self.walk_back(from, is_assignment, is_loss).and_then(|at| {
            if let Event::Assign(_, _, span) = self.events[at] { Some(span) } else { None }
        });
        Some(Explained {
            watch,
            usage,
            span,
            cause,
            cause_span,
            in_earlier_round: origin > index,
            assigned_at,
        })
    }

    fn causes(&self, index: usize, watch: WatchId, slot: usize, fault: Fault) -> bool {
        match self.events[index] {
            Event::Lose(lost, loss, _) => {
                lost == watch && (loss == Loss::CallRaised) == (fault == Fault::Stale)
            }
            _ if fault == Fault::Unassigned => false,
            Event::Delete(Deletion { what: Deleted::Tied { .. }, .. }) => {
                self.findings.expired.get(&index).is_some_and(|slots| slots.contains(slot))
            }
            Event::Delete(_) => self.slots.hit_by(index).any(|users| users.contains(slot)),
            _ => false,
        }
    }

    /// The nearest event before `start` that is wanted, on a path that crosses no barrier.
    fn walk_back(
        &self,
        start: usize,
        is_wanted: impl Fn(usize) -> bool,
        is_barrier: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut seen = FxHashSet::default();
        let mut pending: VecDeque<_> = self.predecessors(start).collect();
        while let Some(index) = pending.pop_front() {
            if is_wanted(index) {
                return Some(index);
            }
            if !is_barrier(index) && seen.insert(index) {
                pending.extend(self.predecessors(index));
            }
        }
        None
    }

    fn predecessors(&self, index: usize) -> impl Iterator<Item = usize> {
        let jumps = match self.events[index] {
            Event::Label(label) | Event::Loop(label) => self.jumps.get(&label),
            _ => None,
        };
        let previous = index.checked_sub(1).filter(|&previous| {
            !matches!(self.events[previous], Event::Jump(_) | Event::Repeat(_) | Event::Stop)
        });
        previous.into_iter().chain(jumps.into_iter().flatten().copied())
    }
}
