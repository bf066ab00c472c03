//! Destroys a structure of any depth, with a fixed amount of stack and without allocating.
//!
//! The objects whose fields are being destroyed form a path from the first. The walk runs a step
//! (see `steps`) on the last of them, which either names a child to add to the path, or is done,
//! and then the walk must go back to its parent. There is no room for a pointer to that, but each
//! object on the path can name its child again. So the path is only cached, the more sparsely the
//! further back, and a missing parent is found again from the nearest ancestor in the cache.
//!
//! Level `n` of the cache has the last 16 objects whose depth is a multiple of `16^n`. An entry is
//! lost only when the path has grown by `16^(n+1)` beyond it, which pays for finding it again. So
//! each level adds at most about one step for each object.

use super::steps::{Mode, Node, step_signature};
use crate::lower::function::Lowerer;
use crate::lower::unit::Job;
use crate::tree::RecordId;
use langc_ssa::{Comparison, IntOp, Interval, Region, Structured, Type, Value};

const LEVELS: u64 = 8;
const LEVEL_BITS: u64 = 4;
const LEVEL_ENTRIES: u64 = 1 << LEVEL_BITS;
const DEPTHS: Interval = Interval::unsigned(56);

/// The words of an entry: its depth divided by its level's spacing, and then the node.
const COLUMNS: [&str; 4] = ["walk-depth", "walk-step", "walk-object", "walk-link"];
const ENTRY_SIZE: u64 = 8 * COLUMNS.len() as u64;

/// Where one level of the cache keeps the nearest ancestor that it can have for some depth.
struct Entry {
    address: Value,
    /// The ancestor's depth is `quotient << shift`.
    quotient: Value,
    shift: Value,
}

impl Lowerer<'_, '_> {
    /// Destroys the fields of an object, with a walk for each child. Its own address is then
    /// stored nowhere, which the optimizers need to know of an object that is being built.
    pub fn walk_children(&mut self, record: RecordId, address: Value) {
        let [start, resume] = [Mode::Start, Mode::Resume].map(|mode| self.ssa.int(mode as u8));
        let mode = self.ssa.variable_with(Mode::TYPE, start);
        let (head, end) = (self.ssa.new_block(), self.ssa.new_block());
        self.ssa.enter(head);
        let args = [address, self.ssa.null(), self.ssa.get(mode)];
        let child = self.call_helper(Job::DestroyStep(record), &args);
        let has_child = self.ssa.is_not_null(child[0]);
        self.ssa.continue_if(has_child, end);
        self.call_helper(Job::DestroyWalk, &child);
        self.ssa.set(mode, resume);
        self.ssa.jump(head);
        self.ssa.switch_to(end);
    }

    /// Destroys the fields of an object.
    pub fn walk(&mut self, root: Node) {
        let cache = self.ssa.slot(LEVELS * LEVEL_ENTRIES * ENTRY_SIZE, 8);
        let zero = self.ssa.int(0);
        let current = root.map(|part| self.ssa.variable_with(Type::Ptr, part));
        // The depth of `current`, and the length of the path.
        let [current_depth, path_length] =
            [zero; 2].map(|start| self.ssa.variable_with(Type::Int(DEPTHS), start));
        let (head, ascend, end) =
            (self.ssa.new_block(), self.ssa.new_block(), self.ssa.new_block());
        let go_to = |this: &mut Self, node: Node, depth: Value| {
            current.into_iter().zip(node).for_each(|(variable, part)| this.ssa.set(variable, part));
            this.ssa.set(current_depth, depth);
            this.ssa.jump(head);
        };

        self.ssa.enter(head);
        let node = current.map(|part| self.ssa.get(part));
        let (depth, length) = (self.ssa.get(current_depth), self.ssa.get(path_length));
        self.remember(cache, depth, node);
        let deeper = self.ssa.binary_with(IntOp::Add, depth, 1);
        let mode = self.mode_at(deeper, length);
        let child = self.call_address(node[0], step_signature(), &[node[1], node[2], mode]);
        let has_child = self.ssa.is_not_null(child[0]);
        self.ssa.continue_if(has_child, ascend);
        let length = self.ssa.binary(IntOp::Max, length, deeper);
        self.ssa.set(path_length, length);
        go_to(self, [child[0], child[1], child[2]], deeper);

        self.ssa.switch_to(ascend);
        let has_parent = self.ssa.compare_with(Comparison::Gt, depth, 0);
        self.ssa.continue_if(has_parent, end);
        self.ssa.set(path_length, depth);
        let parent = self.ssa.binary_with(IntOp::Sub, depth, 1);
        let parent = self.ssa.narrow(parent, DEPTHS);
        self.recall(cache, parent, go_to);
        go_to(self, root, zero);

        self.ssa.switch_to(end);
    }

    /// What the object at this position, counted from 1, has to do.
    fn mode_at(&mut self, position: Value, path_length: Value) -> Value {
        let [start, resume, find] =
            [Mode::Start, Mode::Resume, Mode::Find].map(|mode| self.ssa.int(mode as u8));
        let is_new = self.ssa.compare(Comparison::Gt, position, path_length);
        let is_last = self.ssa.compare(Comparison::Eq, position, path_length);
        let on_path = self.ssa.select(is_last, resume, find);
        self.ssa.select(is_new, start, on_path)
    }

    fn remember(&mut self, cache: Value, depth: Value, node: Node) {
        let done = self.ssa.new_block();
        self.for_each_level(cache, depth, |this, entry| {
            let (address, region) = this.column(entry.address, 0);
            this.ssa.store(address, Type::Int(DEPTHS), entry.quotient, region);
            for (index, part) in (1..).zip(node) {
                let (address, region) = this.column(entry.address, index);
                this.ssa.store(address, Type::Ptr, part, region);
            }
            let rest = this.ssa.binary_with(IntOp::And, entry.quotient, LEVEL_ENTRIES - 1);
            let suits_next_level = this.ssa.compare_with(Comparison::Eq, rest, 0);
            this.ssa.continue_if(suits_next_level, done);
        });
        self.ssa.enter(done);
    }

    /// Gives `found` the last object of the path up to `depth` that the cache has, and its depth.
    /// Every entry that this reads has been written, as the walk has passed each lesser depth.
    fn recall(&mut self, cache: Value, depth: Value, found: impl FnOnce(&mut Self, Node, Value)) {
        self.for_each_level(cache, depth, |this, entry| {
            let (address, region) = this.column(entry.address, 0);
            let stored = this.ssa.load(address, Type::Int(DEPTHS), region);
            let is_ancestor = this.ssa.compare(Comparison::Eq, stored, entry.quotient);
            this.when(is_ancestor, |this| {
                let node = [1, 2, 3].map(|index| {
                    let (address, region) = this.column(entry.address, index);
                    this.ssa.load(address, Type::Ptr, region)
                });
                let depth = this.ssa.binary(IntOp::Shl, entry.quotient, entry.shift);
                found(this, node, depth);
            });
        });
    }

    fn for_each_level(&mut self, cache: Value, depth: Value, body: impl FnOnce(&mut Self, Entry)) {
        let levels = self.ssa.int(LEVELS);
        self.for_each_index(levels, |this, level| {
            let shift = this.ssa.binary_with(IntOp::Mul, level, LEVEL_BITS);
            let quotient = this.ssa.binary(IntOp::Shr, depth, shift);
            let index = this.ssa.binary_with(IntOp::And, quotient, LEVEL_ENTRIES - 1);
            let entries = this.ssa.element_address(cache, level, LEVEL_ENTRIES * ENTRY_SIZE);
            let address = this.ssa.element_address(entries, index, ENTRY_SIZE);
            body(this, Entry { address, quotient, shift });
        });
    }

    fn column(&mut self, entry: Value, index: usize) -> (Value, Option<Region>) {
        (self.ssa.offset(entry, 8 * index as u64), self.unit.hidden_region(COLUMNS[index]))
    }
}
