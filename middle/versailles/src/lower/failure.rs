//! Failures: a jump to the next case where one is being tried, and else an error with its line.

use super::Lowerer;
use langc_frontend::Span;
use langc_shared::location;
use langc_ssa::runtime::Runtime;
use langc_ssa::{Block, CheckKind, Location, Structured, Value};

impl Lowerer<'_, '_> {
    /// Code of the prelude keeps the place of the call that it is expanded at.
    pub(super) fn locate(&mut self, span: Span) {
        if let Some(place) = self.place_of(span) {
            self.location = Some(place);
            self.step_to(place);
        }
    }

    /// Lets a debugger stop there, and leaves the site of errors as it is.
    pub(super) fn stop_at(&mut self, span: Span) {
        if self.position.is_some()
            && let Some(place) = self.place_of(span)
        {
            self.step_to(place);
        }
    }

    /// The prelude has none.
    pub(super) fn place_of(&mut self, span: Span) -> Option<Location> {
        (Some(span.file) != self.program.prelude)
            .then(|| location(self.code.out, self.unit.sources, span))
    }

    pub(super) fn fail_with(&mut self, message: &str) {
        if let Some(next) = self.next_case {
            return self.jump(next);
        }
        let error = self.code.out.constant_error(Some(message.as_bytes()));
        let error = self.global(error);
        self.fail_with_error(error);
    }

    /// A function of the prelude has no location, and leaves the site to whoever calls it.
    pub(super) fn fail_with_error(&mut self, error: Value) {
        if self.location.is_some() { self.raise(error) } else { self.pass_on(error) }
    }

    pub(super) fn failure_block(&mut self, message: &str) -> Block {
        self.next_case.unwrap_or_else(|| {
            let block = self.new_block();
            self.fill(block, |this| this.fail_with(message));
            block
        })
    }

    /// Fails unless the condition holds.
    pub(super) fn demand(&mut self, kind: CheckKind, condition: Value, message: &str) {
        match self.next_case {
            _ if self.as_int(condition) == Some(1) => {}
            Some(next) => self.continue_if(condition, next),
            None => {
                let failed = self.check(kind, condition);
                failed
                    .into_iter()
                    .for_each(|block| self.fill(block, |this| this.fail_with(message)));
            }
        }
    }

    /// Any failure in `attempt` leads to `next`.
    pub(super) fn trying<T>(&mut self, next: Block, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let handler = self.new_block();
        self.fill(handler, |code| {
            let error = code.caught_error();
            code.runtime(Runtime::ErrorDrop, &[error]);
            code.jump(next);
        });
        let outer = (self.next_case.replace(next), self.code.handler.replace(handler));
        let result = attempt(self);
        (self.next_case, self.code.handler) = outer;
        result
    }
}
