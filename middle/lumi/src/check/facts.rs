//! Flow narrowing: what conditions have shown about the locals at the current place.
//!
//! Every change is logged, so a branch costs what it changes, not what is known.

use crate::tree::LocalId;
use cranelift_entity::SecondaryMap;
use langc_ssa::Interval;
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Fact {
    #[default]
    None,
    Range(Interval),
    /// It is not empty.
    Present,
}

impl Fact {
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Range(a), Self::Range(b)) => Self::Range(a.union(b)),
            (Self::Present, Self::Present) => Self::Present,
            _ => Self::None,
        }
    }
}

/// How the facts of one place differ from those of an earlier one, sorted by local.
pub type Changes = SmallVec<[(LocalId, Fact); 1]>;

/// The changes at the end of a path, unless it does not arrive.
pub type Arrival = Option<Changes>;

#[derive(Default)]
pub struct Facts {
    current: SecondaryMap<LocalId, Fact>,
    /// Each change, with the fact before it.
    trail: Vec<(LocalId, Fact)>,
    /// Each assignment to a local, in the order of the text.
    pub assignments: Vec<LocalId>,
    pub is_unreachable: bool,
}

impl Facts {
    pub fn of(&self, local: LocalId) -> Fact {
        self.current[local]
    }

    pub fn set(&mut self, local: LocalId, fact: Fact) {
        let old = self.of(local);
        if old != fact {
            self.current[local] = fact;
            self.trail.push((local, old));
        }
    }

    pub fn assigned(&mut self, local: LocalId) {
        self.assignments.push(local);
        self.set(local, Fact::None);
    }

    /// Drops the facts of the locals in the assignments from the `first` on.
    pub fn forget_assigned(&mut self, first: usize) {
        for index in first..self.assignments.len() {
            self.set(self.assignments[index], Fact::None);
        }
    }

    pub fn apply(&mut self, changes: &Changes) {
        for &(local, fact) in changes {
            self.set(local, fact);
        }
    }

    /// The current place, to compare with or to go back to.
    pub fn position(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, position: usize) {
        for (local, fact) in self.trail.drain(position..).rev() {
            self.current[local] = fact;
        }
    }

    pub fn changes_since(&self, position: usize) -> Changes {
        let locals = self.trail[position..].iter().map(|&(local, _)| (local, self.of(local)));
        sorted(locals.collect())
    }

    /// The changes since `position`, if `further` held too.
    pub fn changes_with(&mut self, position: usize, further: &Changes) -> Changes {
        let now = self.position();
        self.apply(further);
        let changes = self.changes_since(position);
        self.undo(now);
        changes
    }

    /// Weakens `changes` to what also holds now, if `further` held too.
    pub fn weaken(&mut self, changes: &mut Changes, further: &Changes) {
        let now = self.position();
        self.apply(further);
        changes.retain(|(local, fact)| {
            *fact = fact.join(self.of(*local));
            *fact != Fact::None
        });
        self.undo(now);
    }

    /// What holds after either of two paths from the current place.
    pub fn join(&self, a: &Changes, b: &Changes) -> Changes {
        let after = |changes: &Changes, local| {
            let found = changes.binary_search_by_key(&local, |change| change.0);
            found.map_or(self.of(local), |index| changes[index].1)
        };
        let joined =
            a.iter().chain(b).map(|&(local, _)| (local, after(a, local).join(after(b, local))));
        sorted(joined.filter(|&(local, fact)| fact != self.of(local)).collect())
    }

    pub fn join_arrivals(&self, a: Arrival, b: Arrival) -> Arrival {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.join(&a, &b)),
            (a, b) => a.or(b),
        }
    }

    pub fn resume(&mut self, arrival: Arrival) {
        match arrival {
            Some(changes) => self.apply(&changes),
            None => self.is_unreachable = true,
        }
    }
}

fn sorted(mut changes: Changes) -> Changes {
    changes.sort_unstable_by_key(|change| change.0);
    changes.dedup_by_key(|change| change.0);
    changes
}
