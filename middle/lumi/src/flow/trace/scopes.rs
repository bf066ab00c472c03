//! Blocks, and the ways out of them.
//!
//! Each way out of a block has one ladder that undoes the block's entries, last first. A jump
//! joins it at the rung for the entries so far, so that the events stay linear in the source.

use super::Tracer;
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
    /// A temporary that an error leaves behind. No `user` points into it.
    Abandoned(ShapeId),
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
    exit: Exit,
    /// The event that leads to the handler if nothing else does.
    start: usize,
    is_reached: bool,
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
                    self.delete(Deleted::Tied { shape, depth }, span);
                    self.run_cleanups(shape, span);
                }
                Entry::Abandoned(shape) => self.run_cleanups(shape, span),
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

    /// Traces `body` as handled code, and gives the exit that its errors take.
    pub(super) fn handled(&mut self, body: impl FnOnce(&mut Self)) -> Exit {
        let exit = self.new_exit();
        self.handlers.push(Handler { exit, start: self.trace.events.len(), is_reached: false });
        self.emit(Event::Nothing);
        body(self);
        if let Some(Handler { start, is_reached: false, .. }) = self.handlers.pop() {
            self.trace.events[start] = Event::Branch(exit.label);
        }
        exit
    }

    /// The exit for an error that is raised here, if the function handles it.
    fn error_exit(&mut self) -> Option<Exit> {
        if self.context.has_cleanups {
            for (shape, span) in self.in_flight.clone() {
                self.add_entry(Entry::Abandoned(shape), span);
            }
        }
        let handler = self.handlers.last_mut()?;
        handler.is_reached = true;
        Some(handler.exit)
    }

    pub(super) fn may_raise(&mut self) {
        if let Some(exit) = self.error_exit() {
            self.branch(exit);
        }
    }

    pub(super) fn raise(&mut self) {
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
        let succeeded = self.new_exit();
        self.branch(succeeded);
        for &shape in objects {
            self.run_cleanups(shape, span);
        }
        self.raise();
        self.land(succeeded);
    }
}
