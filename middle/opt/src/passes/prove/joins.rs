//! What is known of a block's parameters, from what is known on each edge that leads to it.
//!
//! Nothing is guessed. What holds on the edges back to a loop's header is found in one walk,
//! without any assumption about the header, and is used in the next.

use super::facts::Facts;
use crate::analysis::*;
use cranelift_entity::SecondaryMap;
use langc_ssa::*;
use smallvec::SmallVec;

const MAX_ANCHORS: usize = 2;
/// Parameters of blocks with more predecessors, which are mostly clean-up, get only ranges.
const MAX_PREDECESSORS: usize = 24;

/// The union over the edges seen so far.
#[derive(Clone, Default)]
struct Arrivals {
    range: Option<Interval>,
    /// The argument less each anchor.
    gaps: [Option<Interval>; MAX_ANCHORS],
    /// The argument less the parameter itself, on the edges back.
    step: Option<Interval>,
}

fn widen(known: &mut Option<Interval>, range: Interval) {
    *known = Some(known.map_or(range, |known| known.union(range)));
}

pub struct Joins<'a> {
    graph: &'a Graph,
    /// For each parameter, earlier values to which it is likely to stay near.
    anchors: SecondaryMap<Value, SmallVec<[Value; MAX_ANCHORS]>>,
    current: SecondaryMap<Value, Arrivals>,
    previous: SecondaryMap<Value, Arrivals>,
}

impl<'a> Joins<'a> {
    pub fn new(body: &Body, graph: &'a Graph, definitions: &Definitions) -> Self {
        let (current, previous) = Default::default();
        let mut joins = Self { graph, anchors: SecondaryMap::new(), current, previous };
        for &block in graph.cfg.order() {
            if graph.is_reentered(block) {
                joins.anchor_to_limit(body, definitions, block);
            } else if graph.cfg.predecessors(block).len() <= MAX_PREDECESSORS {
                for edge in graph.incoming(body, block) {
                    for (&param, &arg) in body.blocks[block].params.iter().zip(&edge.args) {
                        joins.anchor_to_origin(body, definitions, block, param, arg);
                    }
                }
            }
        }
        joins
    }

    fn add_anchor(&mut self, body: &Body, param: Value, anchor: Value) {
        let anchors = &mut self.anchors[param];
        let is_variable = body.type_of(anchor).range().is_some_and(|it| it.as_single().is_none());
        if is_variable && anchors.len() < MAX_ANCHORS && !anchors.contains(&anchor) {
            anchors.push(anchor);
        }
    }

    fn precedes(&self, definitions: &Definitions, value: Value, block: Block) -> bool {
        definitions
            .block(value)
            .is_none_or(|home| home != block && self.graph.dominates(home, block))
    }

    /// A loop's counter stays near the limit that the header compares it with.
    fn anchor_to_limit(&mut self, body: &Body, definitions: &Definitions, header: Block) {
        if let Terminator::Branch { condition, .. } = body.blocks[header].terminator
            && let Some((_, a, b)) = definitions.comparison(body, condition)
        {
            for (param, limit) in [(a, b), (b, a)] {
                if body.blocks[header].params.contains(&param)
                    && self.precedes(definitions, limit, header)
                {
                    self.add_anchor(body, param, limit);
                }
            }
        }
    }

    /// A variable that some arms of a branch add to stays near what it was before the branch.
    fn anchor_to_origin(
        &mut self,
        body: &Body,
        definitions: &Definitions,
        block: Block,
        param: Value,
        mut arg: Value,
    ) {
        for _ in 0..MAX_CHAIN {
            if self.precedes(definitions, arg, block) {
                return self.add_anchor(body, param, arg);
            }
            arg = match (definitions.op(arg), self.anchors[arg].first()) {
                (Some(&(Op::Narrow(inner) | Op::Int(IntOp::Add | IntOp::Sub, inner, _))), _) => {
                    inner
                }
                (None, Some(&earlier)) => earlier,
                _ => return,
            };
        }
    }

    pub fn start_walk(&mut self) {
        self.previous = std::mem::take(&mut self.current);
    }

    /// `facts` hold on `edge`.
    pub fn record(&mut self, body: &Body, facts: &Facts, from: Block, edge: &Edge) {
        let goes_back = self.graph.dominates(edge.target, from);
        for (&param, &arg) in body.blocks[edge.target].params.iter().zip(&edge.args) {
            let gap = |other| {
                facts
                    .difference(body, arg, other)
                    .map_or(Interval::ALL, |it| facts.bounds(body, &it))
            };
            let arrivals = &mut self.current[param];
            widen(&mut arrivals.range, facts.range(body, arg));
            for (known, &anchor) in arrivals.gaps.iter_mut().zip(&self.anchors[param]) {
                widen(known, gap(anchor));
            }
            if goes_back && body.type_of(param).range().is_some() {
                widen(&mut arrivals.step, gap(param));
            }
        }
    }

    /// Adds what holds at the start of `block`.
    pub fn assume(&self, body: &Body, facts: &mut Facts, block: Block) {
        let is_header = self.graph.is_reentered(block);
        let arrivals = if is_header { &self.previous } else { &self.current };
        for &param in &body.blocks[block].params {
            arrivals[param].range.into_iter().for_each(|range| facts.restrict(body, param, range));
            for (gap, &anchor) in arrivals[param].gaps.iter().zip(&self.anchors[param]) {
                if let (Some(gap), Some(difference)) = (gap, facts.difference(body, param, anchor))
                {
                    facts.assume_within(body, &difference, *gap);
                }
            }
        }
        if is_header {
            self.assume_progress(body, facts, block);
        }
    }

    /// A parameter has moved from its start by its step for each round. One with a constant step
    /// counts the rounds, and so bounds the others.
    fn assume_progress(&self, body: &Body, facts: &mut Facts, header: Block) {
        let mut entries =
            self.graph.sources(header).filter(|&it| !self.graph.dominates(header, it));
        let (Some(from), None) = (entries.next(), entries.next()) else { return };
        let edges = body.blocks[from].terminator.edges();
        let mut edges = edges.iter().filter(|edge| edge.target == header);
        let (Some(entry), None) = (edges.next(), edges.next()) else { return };
        let starts = body.blocks[header].params.iter().zip(&entry.args);
        let moves = starts.filter_map(|(&param, &start)| {
            Some((self.previous[param].step?, facts.difference(body, param, start)?))
        });
        let moves: Vec<_> = moves.collect();
        let counter = moves.iter().find_map(|(step, moved)| {
            let step = i64::try_from(step.as_single()?).ok().filter(|&step| step != 0)?;
            Some((step.checked_abs()?, moved.times(step.signum())?))
        });
        for (step, moved) in &moves {
            // `sign * moved` grows by at most `most` in a round.
            for (sign, most) in [(1, step.max()), (-1, step.min().saturating_neg())] {
                if most <= 0 {
                    facts.assume(body, moved.times(sign));
                }
                if let (Some((stride, counted)), Ok(most)) = (&counter, i32::try_from(most))
                    && most != 0
                {
                    facts.assume(body, moved.combine(sign * stride, counted, -i64::from(most)));
                }
            }
        }
    }
}
