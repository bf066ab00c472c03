//! Branches and loops whose parts are closures.

use crate::{Block, Builder, CheckKind, Comparison, IntOp, Type, Value};

/// For whatever holds a [`Builder`]. Each closure gets the whole holder, so it can lower anything.
pub trait Structured: Sized {
    fn builder(&mut self) -> &mut Builder;

    /// Builds another block, and comes back to the current one.
    fn fill<T>(&mut self, block: Block, body: impl FnOnce(&mut Self) -> T) -> T {
        let current = self.builder().current_block();
        self.builder().switch_to(block);
        let result = body(self);
        self.builder().switch_to(current);
        result
    }

    /// `body` is not built if the condition is the constant false.
    fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        match self.builder().as_int(condition) {
            Some(0) => {}
            Some(_) => body(self),
            None => {
                let after = self.builder().new_block();
                self.builder().continue_if(condition, after);
                body(self);
                self.builder().enter(after);
            }
        }
    }

    /// Runs `body` for each integer from `start` up to `end`, which is left out.
    fn for_range(&mut self, start: Value, end: Value, body: impl FnOnce(&mut Self, Value)) {
        let ssa = self.builder();
        let range = ssa.range_of(start).union(ssa.range_of(end));
        let counter = ssa.variable_with(Type::Int(range), start);
        let (head, after) = (ssa.new_block(), ssa.new_block());
        ssa.enter(head);
        let index = ssa.get(counter);
        let goes_on = ssa.compare(Comparison::Lt, index, end);
        ssa.continue_if(goes_on, after);
        body(self, index);
        let ssa = self.builder();
        let next = ssa.binary_with(IntOp::Add, index, 1);
        ssa.set(counter, next);
        ssa.jump(head);
        ssa.switch_to(after);
    }

    /// Goes on if the condition holds, which is likely.
    fn expect(&mut self, condition: Value, otherwise: Block) {
        if let Some(failed) = self.builder().check(CheckKind::FastPath, condition) {
            self.fill(failed, |this| this.builder().jump(otherwise));
        }
    }

    /// What `fast` gives, unless it leaves for the block that it gets; then what `slow` gives.
    fn fast_or_slow(
        &mut self,
        ty: Type,
        fast: impl FnOnce(&mut Self, Block) -> Value,
        slow: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let ssa = self.builder();
        let (result, slow_path, after) = (ssa.variable(ty), ssa.new_block(), ssa.new_block());
        let value = fast(self, slow_path);
        let ssa = self.builder();
        ssa.set(result, value);
        ssa.jump(after);
        ssa.switch_to(slow_path);
        let value = slow(self);
        let ssa = self.builder();
        ssa.set(result, value);
        ssa.enter(after);
        ssa.get(result)
    }
}
