//! Nodes that hold facts, and the work list that carries each change to its readers.

use super::lattice::{Fact, Site, Targets};
use crate::analysis::narrowed;
use cranelift_entity::{PrimaryMap, entity_impl};
use langc_ssa::{Interval, Type};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// A range that has grown this often jumps to its ceiling, and at last to the end
/// of its type. Every cycle has a join; computed values wait longer, so that the joins settle first.
const JOIN_PATIENCE: u8 = 4;
const COMPUTED_PATIENCE: u8 = 24;
const LAST_PATIENCE: u8 = 40;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node(u32);
entity_impl!(Node);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rule(u32);
entity_impl!(Rule);

struct NodeData {
    ty: Type,
    fact: Fact,
    /// The union of the types of the computed values that reach the node.
    ceiling: Option<Interval>,
    growth: u8,
    is_queued: bool,
    sinks: SmallVec<[Node; 2]>,
    readers: SmallVec<[Rule; 2]>,
}

/// Facts only grow, and each a bounded number of times.
#[derive(Default)]
pub struct Network {
    nodes: PrimaryMap<Node, NodeData>,
    changed: VecDeque<Node>,
    /// Sites that an unknown pointer may now reach.
    pub escaping: Vec<Site>,
}

impl Network {
    pub fn add(&mut self, ty: Type) -> Node {
        let (fact, sinks, readers) = Default::default();
        self.nodes.push(NodeData {
            ty,
            fact,
            ceiling: None,
            growth: 0,
            is_queued: false,
            sinks,
            readers,
        })
    }

    pub fn next_node(&self) -> Node {
        self.nodes.next_key()
    }

    pub fn fact(&self, node: Node) -> &Fact {
        &self.nodes[node].fact
    }

    pub fn targets(&self, node: Node) -> Targets {
        if let Fact::Pointer(targets) = self.fact(node) {
            targets.clone()
        } else {
            Targets::default()
        }
    }

    pub fn watch(&mut self, node: Node, rule: Rule) {
        self.nodes[node].readers.push(rule);
    }

    /// From now on, whatever reaches `from` reaches `to`.
    pub fn link(&mut self, from: Node, to: Node) {
        self.nodes[from].sinks.push(to);
        self.carry(from, to);
    }

    fn carry(&mut self, from: Node, to: Node) {
        let NodeData { fact, ceiling, .. } = &self.nodes[from];
        self.join_within(to, fact.clone(), *ceiling, JOIN_PATIENCE);
    }

    pub fn give_up(&mut self, node: Node) {
        self.seed(node, Fact::anything(self.nodes[node].ty));
    }

    /// Adds a fact that will not grow.
    pub fn seed(&mut self, node: Node, fact: Fact) {
        let limit = if let Fact::Int(range) = fact { Some(range) } else { None };
        self.join_within(node, fact, limit, JOIN_PATIENCE);
    }

    /// Adds a fact that may grow to all of the node's type.
    pub fn join(&mut self, node: Node, fact: Fact) {
        self.join_within(node, fact, self.nodes[node].ty.range(), COMPUTED_PATIENCE);
    }

    fn join_within(&mut self, node: Node, fact: Fact, limit: Option<Interval>, patience: u8) {
        let data = &mut self.nodes[node];
        let joined = match (fact, data.ty, limit) {
            (Fact::Int(range), Type::Int(ty), Some(limit)) => {
                Fact::Int(data.grown(range, ty, limit, patience))
            }
            (Fact::Pointer(new), Type::Ptr, _) => {
                let mut targets = if let Fact::Pointer(old) = &data.fact {
                    old.clone()
                } else {
                    Targets::default()
                };
                self.escaping.extend(targets.absorb(&new));
                Fact::Pointer(targets)
            }
            _ => return,
        };
        if joined != data.fact {
            data.fact = joined;
            data.growth = data.growth.saturating_add(1);
            if !std::mem::replace(&mut data.is_queued, true) {
                self.changed.push_back(node);
            }
        }
    }

    /// Carries one change along the links, and gives the rules that must look at it.
    pub fn step(&mut self) -> Option<SmallVec<[Rule; 2]>> {
        let node = self.changed.pop_front()?;
        self.nodes[node].is_queued = false;
        for index in 0..self.nodes[node].sinks.len() {
            self.carry(node, self.nodes[node].sinks[index]);
        }
        Some(self.nodes[node].readers.clone())
    }
}

impl NodeData {
    fn grown(&mut self, range: Interval, ty: Interval, limit: Interval, patience: u8) -> Interval {
        // What lies outside the type is promised never to arrive.
        let range = range.clamped(ty);
        let ceiling = narrowed(ty, self.ceiling.map_or(limit, |old| old.union(limit))).union(range);
        self.ceiling = Some(ceiling);
        let Fact::Int(old) = self.fact else { return range };
        let far = match self.growth {
            growth if growth < patience => range,
            ..LAST_PATIENCE => ceiling,
            _ => ty,
        };
        let min = if range.min() < old.min() { far.min() } else { old.min() };
        Interval::new(min, if range.max() > old.max() { far.max() } else { old.max() })
    }
}
