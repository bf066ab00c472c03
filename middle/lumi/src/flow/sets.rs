//! Sets of small numbers, and how they spread through a graph.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeReference};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use smallvec::SmallVec;
use std::rc::Rc;

const MAX_FEW: usize = 32;

/// Most sets are tiny, and the large ones are mostly copies of each other.
#[derive(Clone)]
pub enum Set {
    Few(SmallVec<[u32; 4]>),
    Many(Rc<FixedBitSet>),
}

impl Default for Set {
    fn default() -> Self {
        Self::Few(SmallVec::new())
    }
}

impl Set {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Few(few) if few.is_empty())
    }

    pub fn contains(&self, number: usize) -> bool {
        match self {
            Self::Few(few) => few.contains(&(number as u32)),
            Self::Many(many) => many.contains(number),
        }
    }

    pub fn insert(&mut self, number: usize) {
        if self.contains(number) {
            return;
        }
        match self {
            Self::Few(few) if few.len() < MAX_FEW => few.push(number as u32),
            Self::Few(few) => {
                *self =
                    Self::Many(Rc::new(few.iter().map(|&n| n as usize).chain([number]).collect()));
            }
            Self::Many(many) => Rc::make_mut(many).grow_and_insert(number),
        }
    }

    pub fn union_with(&mut self, other: &Self) {
        match (&mut *self, other) {
            (_, Self::Few(few)) => few.iter().for_each(|&number| self.insert(number as usize)),
            (Self::Few(_), Self::Many(_)) => {
                let few = std::mem::replace(self, other.clone());
                self.union_with(&few);
            }
            (Self::Many(own), Self::Many(other)) => {
                if !Rc::ptr_eq(own, other) && !other.is_subset(own) {
                    Rc::make_mut(own).union_with(other);
                }
            }
        }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Few(few), any) | (any, Self::Few(few)) => {
                few.iter().any(|&n| any.contains(n as usize))
            }
            (Self::Many(a), Self::Many(b)) => !a.is_disjoint(b),
        }
    }

    /// The least number that is also in `others`.
    pub fn first_in(&self, others: &FixedBitSet) -> Option<usize> {
        match self {
            Self::Few(few) => few.iter().map(|&n| n as usize).filter(|&n| others.contains(n)).min(),
            Self::Many(many) if many.is_disjoint(others) => None,
            Self::Many(many) => many.intersection(others).next(),
        }
    }
}

impl FromIterator<usize> for Set {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        let mut set = Self::default();
        numbers.into_iter().for_each(|number| set.insert(number));
        set
    }
}

/// Adds to the set of each node the sets of all that it reaches by the edges that it `follows`.
pub fn spread<N, E>(
    graph: &DiGraph<N, E>,
    sets: &mut [Set],
    follows: &dyn Fn(EdgeReference<E>) -> bool,
) {
    if sets.iter().all(Set::is_empty) {
        return;
    }
    // A component comes after those that it reaches.
    for component in kosaraju_scc(&EdgeFiltered::from_fn(graph, follows)) {
        let mut all = Set::default();
        for &node in &component {
            all.union_with(&sets[node.index()]);
            for edge in graph.edges(node).filter(|&edge| follows(edge)) {
                all.union_with(&sets[edge.target().index()]);
            }
        }
        for node in component {
            sets[node.index()] = all.clone();
        }
    }
}
