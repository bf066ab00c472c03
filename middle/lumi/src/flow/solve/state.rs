//! What may be true at one point of a function, on some path that leads there.

use crate::flow::events::Depth;
use fixedbitset::FixedBitSet;

/// Each set has a bit for each slot.
#[derive(Clone)]
pub struct State {
    pub unassigned: FixedBitSet,
    pub stale: FixedBitSet,
    /// The users that are tied to each block, outermost first. Blocks without any may be left out.
    tied: Vec<(Depth, FixedBitSet)>,
}

impl State {
    pub fn new(slots: usize) -> Self {
        let none = FixedBitSet::with_capacity(slots);
        Self { unassigned: none.clone(), stale: none, tied: Vec::new() }
    }

    pub fn assign(&mut self, slot: usize, tie: Option<Depth>) {
        self.unassigned.remove(slot);
        self.stale.remove(slot);
        for (_, users) in &mut self.tied {
            users.remove(slot);
        }
        if let Some(depth) = tie {
            self.tied_mut(depth).insert(slot);
        }
    }

    /// The innermost block will do, as leaving it ties the user to the next.
    pub fn tie(&self, slot: usize) -> Option<Depth> {
        self.tied.iter().rev().find(|(_, users)| users.contains(slot)).map(|(depth, _)| *depth)
    }

    fn position(&self, depth: Depth) -> Result<usize, usize> {
        self.tied.binary_search_by_key(&depth, |(depth, _)| *depth)
    }

    pub fn tied_to(&self, depth: Depth) -> Option<&FixedBitSet> {
        Some(&self.tied[self.position(depth).ok()?].1)
    }

    fn tied_mut(&mut self, depth: Depth) -> &mut FixedBitSet {
        let index = self.position(depth).unwrap_or_else(|index| {
            self.tied.insert(index, (depth, FixedBitSet::with_capacity(self.stale.len())));
            index
        });
        &mut self.tied[index].1
    }

    pub fn leave(&mut self, depth: Depth) {
        if let Some((_, users)) = self.tied.pop_if(|(innermost, _)| *innermost == depth)
            && depth > 1
        {
            self.tied_mut(depth - 1).union_with(&users);
        }
    }

    pub fn join(&mut self, other: &Self) {
        self.unassigned.union_with(&other.unassigned);
        self.stale.union_with(&other.stale);
        for (depth, users) in &other.tied {
            self.tied_mut(*depth).union_with(users);
        }
    }

    /// Whether joining `other` would add nothing.
    pub fn covers(&self, other: &Self) -> bool {
        other.unassigned.is_subset(&self.unassigned)
            && other.stale.is_subset(&self.stale)
            && other.tied.iter().all(|(depth, users)| match self.tied_to(*depth) {
                Some(known) => users.is_subset(known),
                None => users.is_clear(),
            })
    }
}
