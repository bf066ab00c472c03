//! Loops of every kind.

use super::errors::Problem;
use super::function::Lowerer;
use super::layout::in_place;
use super::outputs::Receiver;
use super::regions::Home;
use crate::tree::{Callee, Expr, Iteration, LocalId, Statement, TypeKind};
use langc_ssa::{Block, Comparison, IntOp, Interval, Structured, Type, Value, Values};

#[derive(Clone, Copy)]
pub struct Loop {
    /// The number of scopes outside the body.
    depth: usize,
    next: Block,
    end: Block,
}

impl Lowerer<'_, '_> {
    pub fn plain_loop(&mut self, limit: Option<&Expr>, body: &[Statement]) {
        let Some(limit) = limit else { return self.endless_loop(|this| this.statements(body)) };
        let (limit, zero) = (self.int(limit), self.ssa.int(0));
        let most = self.ssa.range_of(limit).max().max(0);
        let rounds = self.ssa.variable_with(Type::Int(Interval::new(0, most)), zero);
        self.endless_loop(|this| {
            let done = this.ssa.get(rounds);
            let may_start = this.ssa.compare(Comparison::Lt, done, limit);
            this.require(may_start, Problem::LoopLimit);
            let started = this.ssa.binary_with(IntOp::Add, done, 1);
            this.ssa.set(rounds, started);
            this.statements(body);
        });
    }

    pub fn for_loop(&mut self, item: Option<LocalId>, over: &Iteration, body: &[Statement]) {
        match over {
            Iteration::Count { start, end, step } => {
                let start = match start {
                    Some(start) => self.int(start),
                    None => self.ssa.int(0),
                };
                let end = self.int(end);
                let step = match step {
                    Some(step) => self.int(step),
                    None => self.ssa.int(1),
                };
                self.count(
                    start,
                    step,
                    self.ssa.range_of(end),
                    |_| end,
                    |this, counter, next, exit| {
                        this.round(next, exit, |this| {
                            item.map(|item| this.bind_local(item, &[counter]));
                            this.statements(body);
                        });
                    },
                );
            }
            Iteration::Elements(sequence) => self.each_element(item, sequence, body),
            Iteration::Steps { iterator, step } => {
                self.each_step(
                    item.expect("an iterator's item has a variable"),
                    iterator,
                    step,
                    body,
                );
            }
        }
    }

    pub fn break_unless(&mut self, condition: &Expr) {
        let leave = self.ssa.new_block();
        self.continue_when(condition, true, leave);
        self.fill(leave, Self::break_loop);
    }

    pub fn break_loop(&mut self) {
        let Loop { depth, end, .. } = self.innermost_loop();
        self.leave_scopes(depth);
        self.ssa.jump(end);
    }

    pub fn continue_loop(&mut self) {
        let Loop { depth, next, .. } = self.innermost_loop();
        self.leave_scopes(depth);
        self.ssa.jump(next);
    }

    /// A loop of the compiler's own, over 0 to `count` - 1.
    pub fn for_each_index(&mut self, count: Value, body: impl FnOnce(&mut Self, Value)) {
        let (zero, one) = (self.ssa.int(0), self.ssa.int(1));
        self.count(
            zero,
            one,
            self.ssa.range_of(count),
            |_| count,
            |this, index, _, _| body(this, index),
        );
    }

    fn innermost_loop(&self) -> Loop {
        *self.loops.last().expect("the checker allows this only in a loop")
    }

    /// `end` gives a value in `ends` before each round. `body` gets the counter, and the blocks
    /// that go to the next round and out of the loop.
    fn count(
        &mut self,
        start: Value,
        step: Value,
        ends: Interval,
        end: impl FnOnce(&mut Self) -> Value,
        body: impl FnOnce(&mut Self, Value, Block, Block),
    ) {
        let (starts, steps) = (self.ssa.range_of(start), self.ssa.range_of(step));
        let (comparison, inside) = match steps.is_signed() {
            false => (Comparison::Lt, Interval::checked(starts.min(), ends.max() - 1)),
            true => (Comparison::Gt, Interval::checked(ends.min() + 1, starts.max())),
        };
        let inside = inside.unwrap_or(starts);
        let counter = self.ssa.variable_with(Type::Int(starts.union(inside.plus(steps))), start);
        let (head, next, exit) = (self.ssa.new_block(), self.ssa.new_block(), self.ssa.new_block());
        self.ssa.enter(head);
        let (current, end) = (self.ssa.get(counter), end(self));
        let goes_on = self.ssa.compare(comparison, current, end);
        self.ssa.continue_if(goes_on, exit);
        let current = self.ssa.narrow(current, inside);
        let header = self.ssa.position;
        body(self, current, next, exit);
        let last = std::mem::replace(&mut self.ssa.position, header);
        self.ssa.enter(next);
        let following = self.ssa.binary(IntOp::Add, current, step);
        self.ssa.set(counter, following);
        self.ssa.jump(head);
        self.ssa.position = last;
        self.ssa.switch_to(exit);
    }

    fn endless_loop(&mut self, body: impl FnOnce(&mut Self)) {
        let (head, next, exit) = (self.ssa.new_block(), self.ssa.new_block(), self.ssa.new_block());
        self.ssa.enter(head);
        self.round(next, exit, body);
        self.ssa.enter(next);
        self.ssa.jump(head);
        self.ssa.switch_to(exit);
    }

    fn round(&mut self, next: Block, end: Block, body: impl FnOnce(&mut Self)) {
        self.loops.push(Loop { depth: self.scopes.len(), next, end });
        self.scoped(body);
        self.loops.pop();
    }

    fn each_element(&mut self, item: Option<LocalId>, sequence: &Expr, body: &[Statement]) {
        let parts = self.pass(sequence);
        let reference = self.assemble(sequence.holding(), &parts);
        let (zero, one) = (self.ssa.int(0), self.ssa.int(1));
        let lengths = Interval::new(0, self.ssa.range_of(reference.lengths[0]).max());
        let length = |this: &mut Self| this.length(&reference, sequence.ty);
        self.count(zero, one, lengths, length, |this, index, next, exit| {
            this.round(next, exit, |this| {
                if let Some(item) = item {
                    let holding = this.local(item).holding;
                    let element = this.item_of(&reference, sequence, index);
                    let parts = if this.kind(holding.ty).is_object() {
                        this.disassemble(holding, &element)
                    } else {
                        let stored = this.program.element_of(sequence.ty).unwrap_or(holding.ty);
                        let place = this.memory(element.address, in_place(stored), Home::Element);
                        this.read(&place)
                    };
                    if *this.kind(holding.ty) == TypeKind::Long {
                        this.retain_long(&parts);
                    }
                    this.bind_local(item, &parts);
                }
                this.statements(body);
            });
        });
    }

    fn each_step(&mut self, item: LocalId, iterator: &Expr, step: &Callee, body: &[Statement]) {
        let (Callee::Function(method) | Callee::Original(method) | Callee::Dynamic(method)) = *step
        else {
            unreachable!("step is a method")
        };
        let more = self.program.functions[method].signature.outputs[1];
        let arguments: [Values; 1] = [self.pass(iterator)];
        let target = self.target(step);
        self.endless_loop(|this| {
            let declared = this.local(item).holding;
            let defaults = this.defaults(declared);
            let place = this.bind_local(item, &defaults);
            let receivers = [Receiver::place(place), Receiver::temporary(more)];
            let has_item = this.perform(target, &arguments, &receivers)[1].parts[0];
            let leave = this.ssa.new_block();
            this.ssa.continue_if(has_item, leave);
            this.fill(leave, Self::break_loop);
            this.statements(body);
        });
    }
}
