//! The temporaries of a statement, and what becomes of them when an error keeps them from moving.
//!
//! Such a temporary is destroyed with the block of its statement. An error on its way to a `catch`
//! leaves that block at once; after `if-ok`, `if-error` and `assert-error` the block goes on.

use super::Tracer;
use super::scopes::Entry;
use crate::flow::events::*;
use crate::flow::types::ShapeId;
use crate::tree::{Access, Holding};
use langc_frontend::Span;

#[derive(Clone, Copy)]
pub struct Temporary {
    pub shape: ShapeId,
    pub span: Span,
    is_strong: bool,
    /// The statement has since assigned a `user`, which may point into it.
    is_viewed: bool,
}

impl Temporary {
    /// What it is to the block at `home`, which goes on without the statement.
    fn as_leftover(self, home: Depth) -> Entry {
        let by =
            if self.is_viewed || self.is_strong { Expiry::Error } else { Expiry::ErrorIfShared };
        Entry::Leftover { shape: self.shape, by, home }
    }
}

impl Tracer<'_, '_> {
    pub(super) fn add_temporary(&mut self, holding: Holding, span: Span) -> ShapeId {
        let shape = self.shapes.of(holding.ty.id);
        let is_strong = holding.access == Access::Strong;
        self.in_flight.push(Temporary { shape, span, is_strong, is_viewed: false });
        shape
    }

    pub(super) fn view_temporaries(&mut self) {
        self.in_flight.iter_mut().for_each(|temporary| temporary.is_viewed = true);
    }

    /// Those that a `user` may point into, if an error here destroys them before its handler runs.
    pub(super) fn viewed_by_handler(&self) -> Vec<Temporary> {
        let leaves_block = self.handlers.last().is_some_and(|it| it.depth() < self.depth());
        self.in_flight.iter().copied().filter(|it| leaves_block && it.is_viewed).collect()
    }

    /// Notes what an error here leaves to the current block.
    pub(super) fn abandon_temporaries(&mut self) {
        if self.context.has_cleanups {
            for Temporary { shape, span, .. } in self.in_flight.clone() {
                self.add_entry(Entry::Cleanups(shape), span);
            }
        }
        let depth = self.depth();
        if let Some(handler) = self.handlers.last_mut().filter(|it| it.depth() == depth) {
            for temporary in &self.in_flight {
                handler.leftovers.add(temporary.as_leftover(depth), temporary.span);
            }
        }
    }
}
