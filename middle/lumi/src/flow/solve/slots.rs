//! Gives a bit to each variable that matters, only for as long as it does.
//!
//! A variable matters from its first event to its last use, or to the end of the loops around
//! that use. Variables of one class share bits, so that a deletion is a fixed mask for each class.

use crate::flow::effects::Effects;
use crate::flow::events::*;
use crate::flow::types::Threats;
use crate::tree::TypeId;
use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, Default)]
struct Life {
    first: Option<usize>,
    /// The last event for which it matters, if it is ever used.
    last: Option<usize>,
    can_be_lost: bool,
    slot: Option<usize>,
}

/// The users that the same deletions make stale, or all variables that are no users.
struct Class {
    threats: Option<Rc<Threats>>,
    steady: bool,
    slots: FixedBitSet,
    free: Vec<usize>,
    alive: usize,
}

#[derive(Default)]
pub struct Slots {
    pub count: usize,
    lives: SecondaryMap<WatchId, Life>,
    classes: Vec<Class>,
    /// Each deletion with each class that it hits, in the order of the events.
    hits: Vec<(usize, usize)>,
}

impl Slots {
    /// Gives `None` if nothing can go wrong.
    pub fn new(trace: &Trace, effects: &mut Effects) -> Option<Self> {
        if trace.watched.is_empty() {
            return None;
        }
        let mut slots = Self { lives: lives(&trace.events), ..Self::default() };
        let deletes = trace.deletions().next().is_some();
        let mut changes = Vec::new();
        for (watch, life) in slots.lives.iter() {
            if let (Some(first), Some(last)) = (life.first, life.last)
                && (life.can_be_lost || (deletes && trace.watched[watch].is_user))
            {
                changes.extend([(first, true, watch.index()), (last + 1, false, watch.index())]);
            }
        }
        changes.sort_unstable();
        slots.allocate(trace, effects, &changes);
        let can_fail = !slots.hits.is_empty()
            || slots.lives.values().any(|life| life.can_be_lost && life.slot.is_some());
        can_fail.then_some(slots)
    }

    /// `changes` says at which event each variable starts or ceases to matter.
    fn allocate(&mut self, trace: &Trace, effects: &mut Effects, changes: &[(usize, bool, usize)]) {
        let mut class_ids = FxHashMap::default();
        let mut alive = BTreeSet::new();
        let mut done = 0;
        for &(index, starts, watch) in changes {
            self.find_hits(&trace.events[..index], done, &alive, effects);
            done = index;
            let watch = WatchId::new(watch);
            let id = self.class_of(&trace.watched[watch], &mut class_ids, effects);
            let class = &mut self.classes[id];
            if starts {
                let slot = class.free.pop().unwrap_or(self.count);
                self.count = self.count.max(slot + 1);
                self.lives[watch].slot = Some(slot);
                class.slots.grow_and_insert(slot);
                class.alive += 1;
                alive.insert(id);
            } else {
                class.free.extend(self.lives[watch].slot);
                class.alive -= 1;
                if class.alive == 0 {
                    alive.remove(&id);
                }
            }
        }
    }

    fn class_of(
        &mut self,
        watched: &Watched,
        ids: &mut FxHashMap<Option<(TypeId, bool)>, usize>,
        effects: &mut Effects,
    ) -> usize {
        let key = watched.is_user.then_some((watched.ty, watched.steady));
        *ids.entry(key).or_insert_with(|| {
            self.classes.push(Class {
                threats: watched.is_user.then(|| effects.holds.threats(watched.ty)),
                steady: watched.steady,
                slots: FixedBitSet::new(),
                free: Vec::new(),
                alive: 0,
            });
            self.classes.len() - 1
        })
    }

    fn find_hits(
        &mut self,
        events: &[Event],
        start: usize,
        alive: &BTreeSet<usize>,
        effects: &mut Effects,
    ) {
        for (index, event) in events.iter().enumerate().skip(start) {
            let Event::Delete(deletion) = event else { continue };
            for &id in alive {
                let class = &self.classes[id];
                if class
                    .threats
                    .as_ref()
                    .is_some_and(|t| effects.hits(deletion.what, t, class.steady))
                {
                    self.hits.push((index, id));
                }
            }
        }
    }

    /// The variable's slot, if it matters at that event.
    pub fn at(&self, watch: WatchId, index: usize) -> Option<usize> {
        let life = &self.lives[watch];
        life.slot.filter(|_| Some(index) <= life.last)
    }

    /// The masks of the classes that the deletion at that event hits.
    pub fn hit_by(&self, index: usize) -> impl Iterator<Item = &FixedBitSet> {
        let start = self.hits.partition_point(|&(event, _)| event < index);
        let hits = self.hits[start..].iter().take_while(move |&&(event, _)| event == index);
        hits.map(|&(_, class)| &self.classes[class].slots)
    }
}

fn lives(events: &[Event]) -> SecondaryMap<WatchId, Life> {
    let mut lives = SecondaryMap::<WatchId, Life>::new();
    // The start of each open loop, and the variables from before it that are used in it.
    let mut loops: Vec<(usize, Vec<WatchId>)> = Vec::new();
    for (index, event) in events.iter().enumerate() {
        let used = match *event {
            Event::Use(watch, ..) => Some(watch),
            Event::Assign(watch, tie, _) => {
                lives[watch].first.get_or_insert(index);
                if let Tie::Like(other) = tie { Some(other) } else { None }
            }
            Event::Lose(watch, ..) => {
                lives[watch].first.get_or_insert(index);
                lives[watch].can_be_lost = true;
                None
            }
            Event::Loop(_) => {
                loops.push((index, Vec::new()));
                None
            }
            Event::Repeat(_) => {
                for watch in loops.pop().into_iter().flat_map(|(_, carried)| carried) {
                    lives[watch].last = Some(index);
                }
                None
            }
            _ => None,
        };
        if let Some(watch) = used {
            let life = &mut lives[watch];
            life.last = Some(index);
            let outermost = loops.partition_point(|&(start, _)| Some(start) < life.first);
            if let Some((_, carried)) = loops.get_mut(outermost) {
                carried.push(watch);
            }
        }
    }
    lives
}
