//! Blocks, and the ways out of them.
//!
//! Each way out of a block has one ladder that undoes the block's entries, last first. A jump
//! joins it at the rung for the entries so far, so that the events stay linear in the source.

use super::Tracer;
use super::temporaries::Temporary;
use crate::flow::events::*;
use crate::flow::types::ShapeId;
use crate::tree::LocalId;
use cranelift_entity::EntityRef;
use langc_frontend::Span;
use rustc_hash::FxHashSet;

/// What leaving a block undoes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entry {
    Object(ShapeId),
    /// The cleanups of a temporary that an error keeps from moving.
    Cleanups(ShapeId),
    /// Such a temporary, as a danger to users, where the block at `home` goes on after the error.
    Leftover {
        shape: ShapeId,
        by: Expiry,
        home: Depth,
        since: u32,
    },
    Parameter(ShapeId),
    /// The loan of a `temp` variable that outlives the block.
    Loan(WatchId),
}

/// A label, and the depth at which it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Exit {
    label: Label,
    depth: Depth,
}

pub struct Handler {
    pub exit: Exit,
    /// What the errors that come here leave in the handler's own block.
    pub leftovers: Vec<Temporary>,
    pub known: FxHashSet<Temporary>,
    /// The event that leads to the handler if nothing else does.
    pub start: usize,
    is_reached: bool,
}

impl Handler {
    pub fn depth(&self) -> Depth {
        self.exit.depth
    }
}

struct Rung {
    exit: Exit,
    entries: usize,
    label: Label,
}

#[derive(Default)]
pub struct Scope {
    entries: Vec<(Entry, Span)>,
    known: FxHashSet<Entry>,
    rungs: Vec<Rung>,
    pub lent: Vec<LocalId>,
}

impl Tracer<'_, '_> {
    pub(super) fn depth(&self) -> Depth {
        self.scopes.len().saturating_sub(1) as Depth
    }

    pub(super) fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the scope of the parameters outlasts every statement")
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label::new(self.labels - 1)
    }

    pub(super) fn new_exit(&mut self) -> Exit {
        Exit { label: self.new_label(), depth: self.depth() }
    }

    pub(super) fn land(&mut self, exit: Exit) {
        self.emit(Event::Label(exit.label));
    }

    pub(super) fn jump(&mut self, exit: Exit) {
        let label = self.route(exit);
        self.emit(Event::Jump(label));
    }

    pub(super) fn branch(&mut self, exit: Exit) {
        let label = self.route(exit);
        self.emit(Event::Branch(label));
    }

    /// The first label on the way to the exit.
    fn route(&mut self, exit: Exit) -> Label {
        if exit.depth == self.depth() {
            return exit.label;
        }
        let scope = self.scope();
        let entries = scope.entries.len();
        let mut level = scope.rungs.iter().rev().take_while(|rung| rung.entries == entries);
        if let Some(rung) = level.find(|rung| rung.exit == exit) {
            return rung.label;
        }
        let label = self.new_label();
        self.scope().rungs.push(Rung { exit, entries, label });
        label
    }

    pub(super) fn add_entry(&mut self, entry: Entry, span: Span) {
        let scope = self.scope();
        if scope.known.insert(entry) {
            scope.entries.push((entry, span));
        }
    }

    pub(super) fn enter(&mut self) {
        self.scopes.push(Scope::default());
    }

    pub(super) fn leave(&mut self) {
        let depth = self.depth();
        let Some(Scope { entries, mut rungs, lent, .. }) = self.scopes.pop() else { return };
        for local in lent {
            self.locals[local].lent = None;
        }
        self.undo(&entries, depth);
        self.emit(Event::Leave(depth));
        if rungs.is_empty() {
            return;
        }
        let after = self.new_label();
        self.emit(Event::Jump(after));
        rungs.sort_by_key(|rung| (rung.exit.label.index(), std::cmp::Reverse(rung.entries)));
        for ladder in rungs.chunk_by(|a, b| a.exit == b.exit) {
            for (index, rung) in ladder.iter().enumerate() {
                self.emit(Event::Label(rung.label));
                let below = ladder.get(index + 1).map_or(0, |next| next.entries);
                self.undo(&entries[below..rung.entries], depth);
            }
            self.emit(Event::Leave(depth));
            self.jump(ladder[0].exit);
        }
        self.emit(Event::Label(after));
    }

    fn undo(&mut self, entries: &[(Entry, Span)], depth: Depth) {
        for &(entry, span) in entries.iter().rev() {
            match entry {
                Entry::Object(shape) => {
                    self.delete(
                        Deleted::Tied { shape, depth, by: Expiry::BlockEnd, since: 0 },
                        span,
                    );
                    self.run_cleanups(shape, span);
                }
                Entry::Cleanups(shape) => self.run_cleanups(shape, span),
                Entry::Leftover { shape, by, home, since } => {
                    for depth in home..=depth {
                        self.delete(Deleted::Tied { shape, depth, by, since }, span);
                    }
                }
                Entry::Parameter(shape) => {
                    let by = Action::ParameterEnd;
                    self.delete(Deleted::Whole { shape, by, escapes: true }, span);
                    self.run_cleanups(shape, span);
                }
                Entry::Loan(temp) => self.emit(Event::Lose(temp, Loss::LoanEnded, span)),
            }
        }
    }

    pub(super) fn delete_outermost_objects(&mut self) {
        for (entry, span) in self.scope().entries.clone() {
            if let Entry::Object(shape) = entry {
                self.delete(Deleted::Shallow(shape), span);
            }
        }
    }

    /// The objects of the current block, after its first `skipped` entries, that an error could
    /// destroy on its way out of the function.
    pub(super) fn endangered_objects(&mut self, skipped: usize) -> Vec<(ShapeId, Span)> {
        let entries = skipped..self.entries_at_escape;
        let object = |&(entry, span): &(Entry, Span)| match entry {
            Entry::Object(shape) | Entry::Cleanups(shape) => Some((shape, span)),
            _ => None,
        };
        self.scope().entries[entries].iter().filter_map(object).collect()
    }

    /// Traces `body` as handled code, and gives the handler that its errors go to.
    pub(super) fn handled(&mut self, body: impl FnOnce(&mut Self)) -> Handler {
        let (exit, start) = (self.new_exit(), self.trace.events.len());
        self.handlers.push(Handler {
            exit,
            leftovers: Vec::new(),
            known: FxHashSet::default(),
            start,
            is_reached: false,
        });
        self.emit(Event::Nothing);
        body(self);
        let handler = self.handlers.pop().expect("`body` takes only the handlers that it adds");
        if !handler.is_reached {
            self.trace.events[handler.start] = Event::Branch(exit.label);
        }
        handler
    }

    /// The exit for an error that is raised here, if the function handles it.
    fn error_exit(&mut self) -> Option<Exit> {
        self.abandon_temporaries();
        let Some(handler) = self.handlers.last_mut() else {
            self.entries_at_escape = self.scope().entries.len();
            return None;
        };
        handler.is_reached = true;
        Some(handler.exit)
    }

    pub(super) fn may_raise(&mut self) {
        if !self.viewed_by_handler().is_empty() {
            self.may_raise_after(|_| {});
        } else if let Some(exit) = self.error_exit() {
            self.branch(exit);
        }
    }

    pub(super) fn raise(&mut self) {
        let depth = self.depth();
        for Temporary { shape, span, .. } in self.viewed_by_handler() {
            self.delete(Deleted::Tied { shape, depth, by: Expiry::Error, since: 0 }, span);
        }
        match self.error_exit() {
            Some(exit) => self.jump(exit),
            None => self.emit(Event::Stop),
        }
    }

    /// An error here destroys these objects at once.
    pub(super) fn may_raise_destroying(&mut self, objects: &[ShapeId], span: Span) {
        if !self.context.has_cleanups || objects.is_empty() {
            return self.may_raise();
        }
        self.may_raise_after(|this| objects.iter().for_each(|&it| this.run_cleanups(it, span)));
    }

    /// `failing` traces what happens only if there is an error.
    fn may_raise_after(&mut self, failing: impl FnOnce(&mut Self)) {
        let succeeded = self.new_exit();
        self.branch(succeeded);
        failing(self);
        self.raise();
        self.land(succeeded);
    }
}
