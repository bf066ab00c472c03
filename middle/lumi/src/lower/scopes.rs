//! What each open block must destroy when it is left, normally or by an error.

use super::function::Lowerer;
use super::places::{Place, Storage};
use crate::tree::{self, Holding};
use langc_frontend::Span;
use langc_ssa::runtime::Runtime;
use langc_ssa::{Block, Structured, Type, Value, Variable};

#[derive(Clone)]
pub enum Cleanup<'a> {
    /// An owner, a weak reference or a `Long`.
    Held(Place),
    Object(Value, &'a tree::Variable),
    /// One count of a weak cell, or null.
    Cell(Variable),
    /// A text of the runtime, or null.
    Text(Variable),
    /// The line of a `catch`, which coverage counts however its `try` block ends.
    Hit(Span),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Temporary(u32);

struct Entry<'a> {
    cleanup: Cleanup<'a>,
    temporary: Option<Temporary>,
    /// The block that an error goes to for this cleanup and all that follow it.
    unwind: Option<Block>,
}

pub struct Scope<'a> {
    /// Each temporary is empty from here until it is made, which need not happen.
    start: Block,
    /// The variables and then the temporaries, each oldest first. They are destroyed from the end.
    entries: Vec<Entry<'a>>,
    variable_count: usize,
}

impl Scope<'_> {
    pub fn new(start: Block) -> Self {
        Self { start, entries: Vec::new(), variable_count: 0 }
    }

    fn forget_unwinding_from(&mut self, index: usize) {
        self.entries[index..].iter_mut().for_each(|entry| entry.unwind = None);
    }
}

impl<'a> Lowerer<'a, '_> {
    pub fn scoped(&mut self, body: impl FnOnce(&mut Self)) {
        self.scopes.push(Scope::new(self.ssa.current_block()));
        let visibility = self.visibility;
        body(self);
        self.leave_scopes(self.scopes.len() - 1);
        self.scopes.pop();
        self.visibility = visibility;
    }

    /// Destroys what the scopes from `depth` on hold. They stay open for other paths.
    pub fn leave_scopes(&mut self, depth: usize) {
        let entries = self.scopes[depth..].iter().flat_map(|scope| &scope.entries);
        for cleanup in entries.rev().map(|entry| entry.cleanup.clone()).collect::<Vec<_>>() {
            self.clean_up(&cleanup);
        }
    }

    /// A block that does the work of `leave_scopes(depth)` and jumps to `handler`. Places where an
    /// error can start share these blocks, as a scope's handler never changes.
    pub fn unwinding_to(&mut self, depth: usize, handler: Block) -> Block {
        let mut missing = Vec::new();
        let mut target = handler;
        'search: for scope in (depth..self.scopes.len()).rev() {
            for (index, entry) in self.scopes[scope].entries.iter().enumerate().rev() {
                if let Some(block) = entry.unwind {
                    target = block;
                    break 'search;
                }
                missing.push((scope, index));
            }
        }
        let position = self.ssa.position;
        self.ssa.leave_line();
        for (scope, index) in missing.into_iter().rev() {
            let block = self.ssa.new_block();
            let entry = &mut self.scopes[scope].entries[index];
            entry.unwind = Some(block);
            let cleanup = entry.cleanup.clone();
            self.fill(block, |this| {
                this.clean_up(&cleanup);
                this.ssa.jump(target);
            });
            target = block;
        }
        self.ssa.position = position;
        target
    }

    pub fn add_variable(&mut self, cleanup: Cleanup<'a>) {
        let scope = self.scope();
        scope
            .entries
            .insert(scope.variable_count, Entry { cleanup, temporary: None, unwind: None });
        scope.variable_count += 1;
        scope.forget_unwinding_from(scope.variable_count);
    }

    /// An empty temporary, and its place.
    pub fn new_temporary(&mut self, holding: Holding) -> (Temporary, Place) {
        let variables = self
            .unit
            .layouts
            .parts(holding)
            .into_iter()
            .map(|ty| self.temporary_variable(ty))
            .collect();
        let place = Place { storage: Storage::Variables(variables), holding };
        (self.add_temporary(Cleanup::Held(place.clone())), place)
    }

    pub fn hold(&mut self, holding: Holding, parts: &[Value]) -> Temporary {
        let (temporary, place) = self.new_temporary(holding);
        self.write(&place, parts);
        temporary
    }

    pub fn hold_pointer(
        &mut self,
        cleanup: fn(Variable) -> Cleanup<'a>,
        pointer: Value,
    ) -> Temporary {
        let variable = self.temporary_variable(Type::Ptr);
        self.ssa.set(variable, pointer);
        self.add_temporary(cleanup(variable))
    }

    /// What the temporary held has a new owner. Every path that made it comes here or raises.
    pub fn forget(&mut self, temporary: Temporary) {
        let index = self.index_of(temporary);
        if self.handlers.last().is_some_and(|handler| handler.depth == self.scopes.len()) {
            // An error before this point has stayed in this scope, which still has to clean up.
            match self.scope().entries[index].cleanup.clone() {
                Cleanup::Held(place) => self.clear(&place),
                Cleanup::Cell(variable) | Cleanup::Text(variable) => {
                    let null = self.ssa.null();
                    self.ssa.set(variable, null);
                }
                Cleanup::Object(..) | Cleanup::Hit(_) => unreachable!("this is no temporary"),
            }
        } else {
            self.scope().entries.remove(index);
            self.scope().forget_unwinding_from(index);
        }
    }

    /// Destroys a temporary now, under the same condition as `forget`.
    pub fn release(&mut self, temporary: Temporary) {
        let index = self.index_of(temporary);
        let cleanup = self.scope().entries[index].cleanup.clone();
        self.clean_up(&cleanup);
        self.forget(temporary);
    }

    fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("a function is a scope")
    }

    fn index_of(&mut self, temporary: Temporary) -> usize {
        let position =
            self.scope().entries.iter().rposition(|entry| entry.temporary == Some(temporary));
        position.expect("a temporary is used in the statement that makes it")
    }

    fn temporary_variable(&mut self, ty: Type) -> Variable {
        let variable = self.ssa.variable(ty);
        let start = self.scope().start;
        self.ssa.set_default_in(start, variable);
        variable
    }

    fn add_temporary(&mut self, cleanup: Cleanup<'a>) -> Temporary {
        self.temporary_count += 1;
        let temporary = Temporary(self.temporary_count);
        self.scope().entries.push(Entry { cleanup, temporary: Some(temporary), unwind: None });
        temporary
    }

    fn clean_up(&mut self, cleanup: &Cleanup<'a>) {
        match *cleanup {
            Cleanup::Held(ref place) => {
                let parts = self.read(place);
                self.drop_parts(place.holding, &parts);
            }
            Cleanup::Object(address, variable) => self.destroy_variable(address, variable),
            Cleanup::Hit(line) => self.count_hit(line),
            Cleanup::Cell(cell) => {
                let cell = self.ssa.get(cell);
                self.release_cell(cell);
            }
            Cleanup::Text(text) => {
                let text = self.ssa.get(text);
                let exists = self.ssa.is_not_null(text);
                self.when(exists, |this| drop(this.runtime(Runtime::TextDrop, &[text])));
            }
        }
    }
}
