//! Removes the checks and branches whose outcome follows from the code before them, and gives each
//! value the best range that it finds on the way.

mod facts;
mod joins;
mod values;

use super::simplify::{edge_taken, selector};
use crate::analysis::*;
use crate::edit::{each_body, inst};
use cranelift_entity::EntitySet;
use facts::Facts;
use joins::Joins;
use langc_ssa::*;

/// How deep a condition's `and`, `or` and `not` are followed.
const MAX_DEPTH: usize = 4;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| prove(body));
}

fn prove(body: &mut Body) {
    let graph = Graph::new(body);
    let definitions = Definitions::new(body, &graph.cfg);
    let joins = Joins::new(body, &graph, &definitions);
    let mut prover = Prover { graph: &graph, definitions, joins, facts: Facts::default() };
    if graph.cfg.order().iter().any(|&block| graph.is_reentered(block)) {
        prover.walk(body, false);
    }
    prover.walk(body, true);
}

struct Prover<'a> {
    graph: &'a Graph,
    definitions: Definitions,
    joins: Joins<'a>,
    facts: Facts,
}

impl Prover<'_> {
    fn walk(&mut self, body: &mut Body, is_last: bool) {
        self.joins.start_walk();
        let mut reached = EntitySet::with_capacity(body.blocks.len());
        reached.insert(Body::ENTRY);
        let mut marks = Vec::new();
        for step in self.graph.dominators.walk() {
            match step {
                Step::Enter(block) => {
                    marks.push(self.facts.mark());
                    if reached.contains(block) || self.has_later_entry(block) {
                        self.block(body, block, is_last);
                        self.leave(body, block, &mut reached);
                    }
                }
                Step::Leave(_) => self.facts.restore(marks.pop().expect("it was entered")),
            }
        }
    }

    /// Whether a block that the walk has yet to see may be the first to lead here.
    fn has_later_entry(&self, block: Block) -> bool {
        let graph = self.graph;
        let is_later = |from| graph.rank(from) > graph.rank(block) && !graph.dominates(block, from);
        graph.is_reentered(block) && graph.sources(block).any(is_later)
    }

    fn block(&mut self, body: &mut Body, block: Block, is_last: bool) {
        if let [from] = *self.graph.cfg.predecessors(block) {
            let terminator = &body.blocks[from].terminator;
            match terminator.edges().iter().position(|edge| edge.target == block) {
                Some(index) => self.assume_edge(body, terminator, index),
                None if terminator.successors()[1] == block => {
                    self.facts.restrict(body, body.blocks[block].params[0], Interval::single(1));
                }
                None => {}
            }
        }
        self.joins.assume(body, &mut self.facts, block);
        for param in body.blocks[block].params.clone() {
            if body.type_of(param).range().is_some() {
                body.set_type(param, Type::Int(self.facts.range(body, param)));
            }
        }
        for mut inst in std::mem::take(&mut body.blocks[block].insts) {
            if is_last && uses_ranges(&inst.op) {
                inst.op.for_each_operand_mut(|value| self.show_range(body, block, value));
            }
            if let [result] = inst.results[..] {
                self.define(body, &mut inst.op, result);
                self.definitions.record(block, &inst);
            }
            body.blocks[block].insts.push(inst);
        }
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        match &mut terminator {
            Terminator::Branch { condition, .. } | Terminator::Check { condition, .. } => {
                *condition = self.undecided_part(body, block, *condition, MAX_DEPTH);
            }
            Terminator::Jump(_) => {}
            other if is_last => other.for_each_operand_mut(|it| self.show_range(body, block, it)),
            _ => {}
        }
        body.blocks[block].terminator = terminator;
    }

    /// Puts what is known of an operand here into its type, for other passes and for LLVM.
    fn show_range(&mut self, body: &mut Body, block: Block, value: &mut Value) {
        let range = self.facts.range(body, *value);
        if body.type_of(*value).range().is_some_and(|declared| !range.covers(declared)) {
            let narrowed = body.new_value(Type::Int(range));
            self.facts.set_form(narrowed, self.facts.form(body, *value));
            body.blocks[block].insts.push(inst(Op::Narrow(*value), narrowed));
            *value = narrowed;
        }
    }

    fn leave(&mut self, body: &Body, block: Block, reached: &mut EntitySet<Block>) {
        let terminator = &body.blocks[block].terminator;
        let number = selector(terminator).and_then(|value| body.as_int(value));
        let taken = number.and_then(|number| edge_taken(terminator, number));
        let edges = terminator.edges();
        if edges.is_empty() {
            reached.extend(terminator.successors());
        }
        for (index, edge) in edges.into_iter().enumerate() {
            if taken.is_some_and(|taken| !std::ptr::eq(taken, edge)) {
                continue;
            }
            reached.insert(edge.target);
            if !edge.args.is_empty() {
                let mark = self.facts.mark();
                self.assume_edge(body, terminator, index);
                self.joins.record(body, &self.facts, block, edge);
                self.facts.restore(mark);
            }
        }
    }

    fn assume_edge(&mut self, body: &Body, terminator: &Terminator, index: usize) {
        match terminator {
            Terminator::Branch { condition, .. } | Terminator::Check { condition, .. } => {
                self.assume(body, *condition, index == 0, MAX_DEPTH);
            }
            Terminator::Switch { value, cases, .. } if let Some((case, _)) = cases.get(index) => {
                let form = self.facts.form(body, *value);
                self.facts.assume_within(body, &form, Interval::single(*case));
            }
            _ => {}
        }
    }

    /// The operator and the operands, if `condition` joins two truth values.
    fn logic(&self, body: &Body, condition: Value) -> Option<(IntOp, Value, Value)> {
        let &Op::Int(op, a, b) = self.definitions.op(condition)? else { return None };
        Interval::BOOL.covers(body.range_of(a).union(body.range_of(b))).then_some((op, a, b))
    }

    fn assume(&mut self, body: &Body, condition: Value, holds: bool, depth: usize) {
        self.facts.restrict(body, condition, truth(Some(holds)));
        let Some(depth) = depth.checked_sub(1) else { return };
        match (self.logic(body, condition), holds) {
            (Some((IntOp::And, a, b)), true) | (Some((IntOp::Or, a, b)), false) => {
                [a, b].into_iter().for_each(|part| self.assume(body, part, holds, depth));
            }
            (Some((IntOp::Xor, a, b)), _) if body.as_int(b) == Some(1) => {
                self.assume(body, a, !holds, depth);
            }
            _ => {}
        }
        let Some(&Op::Compare(comparison, a, b)) = self.definitions.op(condition) else { return };
        let comparison = if holds { comparison } else { comparison.negated() };
        if body.type_of(a).range().is_some() {
            self.facts.assume_comparison(body, comparison, a, b);
        } else if body.as_constant(b) == Some(Constant::Null) {
            self.facts.restrict(body, a, truth(Some(comparison == Comparison::Ne)));
        }
    }

    fn compare(&self, body: &Body, comparison: Comparison, a: Value, b: Value) -> Option<bool> {
        if body.type_of(a).range().is_some() {
            return self.facts.decide(body, comparison, a, b);
        }
        (body.as_constant(b)? == Constant::Null).then_some(())?;
        comparison.decide(self.facts.range(body, a), Interval::single(0))
    }

    /// A value that equals `condition` at the end of `block`: a constant if that is decided, or
    /// the half of an `and` that is not proved.
    fn undecided_part(
        &self,
        body: &mut Body,
        block: Block,
        condition: Value,
        depth: usize,
    ) -> Value {
        let mut range = self.facts.range(body, condition);
        if let Some(&Op::Compare(comparison, a, b)) = self.definitions.op(condition)
            && self.definitions.block(condition) != Some(block)
        {
            range = narrowed(range, truth(self.compare(body, comparison, a, b)));
        }
        if let Some(number) = range.as_single() {
            return body.int(number);
        }
        let (Some((IntOp::And, a, b)), 1..) = (self.logic(body, condition), depth) else {
            return condition;
        };
        let [a, b] = [a, b].map(|part| self.undecided_part(body, block, part, depth - 1));
        match (body.as_int(a), body.as_int(b)) {
            (Some(1), _) | (_, Some(0)) => b,
            (_, Some(1)) | (Some(0), _) => a,
            _ => condition,
        }
    }
}

/// Whether the ranges of the operands reach other functions, or choose the machine's instructions.
fn uses_ranges(op: &Op) -> bool {
    use IntOp::*;
    matches!(
        op,
        Op::Call(_)
            | Op::Store { .. }
            | Op::Allocate { .. }
            | Op::ToFloat(_)
            | Op::Int(Mul | MulCapped | Div | Mod | Shl | Shr, ..)
    )
}
