//! Loops.
//!
//! A carried integer starts with the range of its first value. If a round leaves one outside it,
//! the loop is built again with more room, up to a tagged word; the earlier attempt is never entered.

use super::Lowerer;
use super::list::List;
use super::value::{Arm, Val, union};
use crate::tree::*;
use crate::types::Type;
use langc_ssa::counted::SMALL;
use langc_ssa::{Block, CheckKind, Comparison, IntOp, Interval, Structured, Type as Ssa, Value};

/// The items of a list, which need not exist in memory.
pub struct Source {
    pub count: Value,
    items: Items,
}

enum Items {
    Stored(List, Type),
    /// From the first up to the second.
    Counted(Value, Value),
}

/// The first range if it covers the others, and else the next machine integer that covers all.
fn roomy(ranges: &[Interval]) -> Interval {
    let needed = union(ranges);
    [ranges[0], Interval::U32, Interval::U64, Interval::I64]
        .into_iter()
        .find(|it| it.covers(needed))
        .unwrap_or(needed)
}

impl Lowerer<'_, '_> {
    pub(super) fn source(&mut self, list: &Expr) -> Source {
        let ExprKind::Count(from, to) = list.bare() else {
            let stored = self.value(list).list();
            return Source {
                count: stored.length,
                items: Items::Stored(stored, self.item_type(&list.ty)),
            };
        };
        let (from, to) = (self.scalar(from), self.scalar(to));
        let distance = self.arithmetic(IntOp::Sub, to, from);
        // No program lives to see more rounds.
        Source {
            count: self.saturated(distance, Interval::new(0, SMALL.max())),
            items: Items::Counted(from, to),
        }
    }

    pub(super) fn source_item(&mut self, source: &Source, index: Value) -> Val {
        match source.items {
            Items::Stored(list, ref item) => self.item(list, index, item),
            Items::Counted(from, to) => {
                Val::Scalar(self.counted_item(from, IntOp::Add, index, [from, to]))
            }
        }
    }

    fn source_item_from_end(&mut self, source: &Source, index: Value) -> Val {
        let distance = self.binary_with(IntOp::Add, index, 1);
        match source.items {
            Items::Stored(list, ref item) => {
                let index = self.binary(IntOp::Sub, list.length, distance);
                let index = self.as_length(index);
                self.item(list, index, item)
            }
            Items::Counted(from, to) => {
                Val::Scalar(self.counted_item(to, IntOp::Sub, distance, [from, to]))
            }
        }
    }

    fn counted_item(
        &mut self,
        base: Value,
        op: IntOp,
        distance: Value,
        bounds: [Value; 2],
    ) -> Value {
        let item = self.arithmetic(op, base, distance);
        match [item, bounds[0], bounds[1]].map(|it| self.plain_range(it)) {
            [Some(_), Some(from), Some(to)] => {
                self.narrow(item, Interval::new(from.min(), from.min().max(to.max() - 1)))
            }
            _ => item,
        }
    }

    /// Runs `round` for each index below `count`. It carries nothing.
    pub(super) fn count_to(&mut self, count: Value, round: impl FnOnce(&mut Self, Value)) {
        let (counter, head, after) = (self.counter(count), self.new_block(), self.new_block());
        self.enter(head);
        let (index, was_cold) =
            (self.next_index(counter, count, after), std::mem::take(&mut self.is_cold));
        self.scoped(|this| round(this, index));
        self.is_cold = was_cold;
        self.jump(head);
        self.switch_to(after);
    }

    fn counter(&mut self, count: Value) -> langc_ssa::Variable {
        let (range, zero) = (Interval::new(0, self.range_of(count).max().max(1)), self.int(0));
        self.variable_with(Ssa::Int(range), zero)
    }

    /// Leaves for `after` when the counter has reached `count`.
    fn next_index(&mut self, counter: langc_ssa::Variable, count: Value, after: Block) -> Value {
        let index = self.get(counter);
        let goes_on = self.compare(Comparison::Lt, index, count);
        self.continue_if(goes_on, after);
        let range = Interval::new(0, self.range_of(count).max().max(1) - 1);
        let index = self.narrow(index, range);
        let next = self.binary_with(IntOp::Add, index, 1);
        self.set(counter, next);
        index
    }

    pub(super) fn repeat(&mut self, carried: &[Carried], repetition: &Repetition) {
        match repetition {
            Repetition::For { pattern, list, is_backward, body: statements } => {
                self.stop_at(list.span);
                let source = self.source(list);
                let counter = self.counter(source.count);
                self.rounds(carried, |this| {
                    this.stop_at(list.span);
                    let exit = this.exit_arm(carried);
                    let index = this.next_index(counter, source.count, exit.0);
                    let item = if *is_backward {
                        this.source_item_from_end(&source, index)
                    } else {
                        this.source_item(&source, index)
                    };
                    this.match_pattern(pattern, item);
                    this.statements(statements);
                    exit
                });
            }
            Repetition::Until { entry, first, exit, second } => {
                self.scoped(|this| {
                    for it in carried {
                        let value = this.read(it.from);
                        this.bind_here(it.inside, value);
                    }
                    entry.iter().for_each(|entry| this.assert(entry, ASSERTION_FAILED));
                });
                self.rounds(carried, |this| {
                    this.statements(first);
                    this.stop_at(exit.span);
                    let (is_done, arm, goes_on) =
                        (this.scalar(exit), this.exit_arm(carried), this.new_block());
                    this.branch(is_done, arm.0, goes_on);
                    this.switch_to(goes_on);
                    this.statements(second);
                    if let Some(entry) = entry {
                        let is_entry = this.scalar(entry);
                        let is_later = this.not(is_entry);
                        this.locate(entry.span);
                        this.demand(CheckKind::Assertion, is_later, ASSERTION_FAILED);
                    }
                    arm
                });
            }
        }
    }

    /// A block for leaving the loop, with what the carried variables hold now.
    fn exit_arm(&mut self, carried: &[Carried]) -> Arm {
        (self.new_block(), carried.iter().map(|it| self.read(it.inside)).collect())
    }

    /// `round` builds one round, and gives the way out of it.
    fn rounds(&mut self, carried: &[Carried], round: impl Fn(&mut Self) -> Arm) {
        let initial: Vec<_> = carried.iter().map(|it| self.read(it.from)).collect();
        let (before, was_cold) = (self.current_block(), std::mem::take(&mut self.is_cold));
        let (entry, exit) = loop {
            let (entry, head) = (self.new_block(), self.new_block());
            self.switch_to(entry);
            let types: Vec<_> = carried
                .iter()
                .zip(&initial)
                .map(|(it, value)| self.make_room_for(it.inside, value))
                .collect();
            let variables: Vec<_> = types.iter().map(|ty| self.new_variables(ty)).collect();
            (0..carried.len())
                .for_each(|index| self.set_all(&variables[index], &initial[index], &types[index]));
            self.enter(head);
            let (exit, next) = self.scoped(|this| {
                for (index, it) in carried.iter().enumerate() {
                    let value = this.get_all(&variables[index], &types[index]);
                    this.bind_here(it.inside, value);
                }
                (round(this), carried.iter().map(|it| this.read(it.inside)).collect::<Vec<_>>())
            });
            let needed: Vec<_> = carried
                .iter()
                .zip(&next)
                .map(|(it, value)| self.make_room_for(it.inside, value))
                .collect();
            if needed == types {
                (0..carried.len())
                    .for_each(|index| self.set_all(&variables[index], &next[index], &types[index]));
                self.jump(head);
                break (entry, exit);
            }
        };
        self.fill(before, |code| code.jump(entry));
        self.switch_to(exit.0);
        self.is_cold = was_cold;
        carried.iter().zip(exit.1).for_each(|(it, value)| self.bind(it.to, value));
    }

    /// The type that a carried variable is stored as, once it has room for `value` too.
    fn make_room_for(&mut self, variable: VarId, value: &Val) -> Type {
        let stated = &self.program.variables[variable].ty;
        let ty = match self.loop_types.get(&variable).cloned() {
            None => self.fitting(stated, &[value], &union),
            Some(known) => {
                // These variables are never set: they only stand for all that the type allows.
                let nowhere = self.new_block();
                let any = self.fill(nowhere, |this| {
                    let variables = this.new_variables(&known);
                    this.get_all(&variables, &known)
                });
                self.fitting(stated, &[&any, value], &roomy)
            }
        };
        self.loop_types.insert(variable, ty.clone());
        ty
    }
}
