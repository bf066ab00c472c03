//! The temporaries of a statement, and what becomes of them when an error keeps them from moving.
//!
//! Such a temporary is destroyed with the block of its statement. An error on its way to a `catch`
//! leaves that block at once; after `if-ok`, `if-error` and `assert-error` the block goes on.

use super::Tracer;
use super::scopes::{Entry, Handler};
use crate::flow::events::*;
use crate::flow::types::ShapeId;
use crate::tree::{Access, Holding};
use langc_frontend::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Temporary {
    pub shape: ShapeId,
    pub span: Span,
    is_strong: bool,
    /// The statement has since assigned a `user`, which may point into it.
    is_viewed: bool,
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
            let is_new = |temporary: &&Temporary| handler.known.insert(**temporary);
            handler.leftovers.extend(self.in_flight.iter().filter(is_new));
        }
    }

    /// Gives the current block what the errors of the handler leave. Their path goes on here.
    pub(super) fn add_leftovers(&mut self, handler: &Handler) {
        for &Temporary { shape, span, is_strong, is_viewed } in &handler.leftovers {
            let by = if is_viewed || is_strong { Expiry::Error } else { Expiry::ErrorIfShared };
            let since = if is_viewed { handler.start } else { self.trace.events.len() } as u32;
            self.add_entry(Entry::Leftover { shape, by, home: handler.depth(), since }, span);
        }
    }
}
