//! Weak cells, which tell weak references whether their object still exists.
//!
//! A cell is one word: twice the number of references to it, the owner's included, plus one once
//! the object is gone. Under `mock delete()` a second word keeps the object's address.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::references::Reference;
use super::unit::Job;
use langc_ssa::{Comparison, IntOp, Interval, Structured, Type, Value};

const GONE: i128 = 1;
const ONE_REFERENCE: i128 = 2;
const OBJECT_OFFSET: u64 = 8;

#[derive(Clone, Copy)]
pub enum Cell {
    None,
    /// That of a `strong` reference, so its object exists. Null for an empty one.
    Owned(Value),
    /// Null for an empty reference.
    Weak(Value),
    /// An `s-var` keeps its cell at this address; null until one is needed.
    StoredAt(Value),
}

impl Lowerer<'_, '_> {
    /// A cell with one reference to it.
    pub fn new_cell(&mut self, object: Value, severity: Severity) -> Value {
        let size = self.cell_size();
        let cell = self.allocate_watched(size, Problem::NoMemoryForCell, severity);
        self.fill_cell(cell, object);
        cell
    }

    pub fn cell_size(&mut self) -> Value {
        self.ssa.int(if self.program.cell_mock.is_some() { 16 } else { 8 })
    }

    pub fn fill_cell(&mut self, cell: Value, object: Value) {
        let region = self.unit.hidden_region("cell");
        let state = self.ssa.int(ONE_REFERENCE);
        self.ssa.store(cell, Type::U64, state, region);
        if self.program.cell_mock.is_some() {
            let address = self.ssa.offset(cell, OBJECT_OFFSET);
            self.ssa.store(address, Type::Ptr, object, region);
        }
    }

    /// The cell that weak references to this object share, or null if it cannot have any.
    pub fn shared_cell(&mut self, reference: &Reference) -> Value {
        match reference.cell {
            Cell::None => self.ssa.null(),
            Cell::Owned(cell) | Cell::Weak(cell) => cell,
            Cell::StoredAt(_) => {
                self.provide_cell(reference, Severity::Fatal);
                self.existing_cell(reference.cell)
            }
        }
    }

    /// Gives an `s-var` its cell, unless it has one.
    pub fn provide_cell(&mut self, reference: &Reference, severity: Severity) {
        let Cell::StoredAt(address) = reference.cell else { return };
        let stored = self.existing_cell(reference.cell);
        let exists = self.ssa.is_not_null(stored);
        let is_missing = self.ssa.not(exists);
        self.when(is_missing, |this| {
            let cell = this.new_cell(reference.address, severity);
            let region = this.unit.hidden_region("cell-address");
            this.ssa.store(address, Type::Ptr, cell, region);
        });
    }

    /// Null if there is none.
    pub fn existing_cell(&mut self, cell: Cell) -> Value {
        match cell {
            Cell::None => self.ssa.null(),
            Cell::Owned(cell) | Cell::Weak(cell) => cell,
            Cell::StoredAt(address) => {
                let region = self.unit.hidden_region("cell-address");
                self.ssa.load(address, Type::Ptr, region)
            }
        }
    }

    pub fn is_alive(&mut self, cell: Value) -> Value {
        let region = self.unit.hidden_region("cell");
        let state = self.ssa.load(cell, Type::U64, region);
        let gone = self.ssa.binary_with(IntOp::And, state, GONE);
        self.ssa.compare_with(Comparison::Eq, gone, 0)
    }

    /// This and the next two do nothing to a null cell.
    pub fn retain_cell(&mut self, cell: Value) {
        self.change_cell(cell, IntOp::Add, ONE_REFERENCE, |_, _| {});
    }

    pub fn outdate_cell(&mut self, cell: Value) {
        self.change_cell(cell, IntOp::Or, GONE, |_, _| {});
    }

    pub fn release_cell(&mut self, cell: Value) {
        self.change_cell(cell, IntOp::Sub, ONE_REFERENCE, |this, state| {
            let is_unused = this.ssa.compare_with(Comparison::Lt, state, ONE_REFERENCE);
            this.when(is_unused, |this| drop(this.call_helper(Job::FreeCell, &[cell])));
        });
    }

    pub fn free_cell(&mut self, cell: Value) {
        if let Some(mock) = self.program.cell_mock {
            let (address, region) =
                (self.ssa.offset(cell, OBJECT_OFFSET), self.unit.hidden_region("cell"));
            let object = self.ssa.load(address, Type::Ptr, region);
            self.call_memory_mock(mock, object);
        }
        let size = self.cell_size();
        self.ssa.free(cell, size);
    }

    fn change_cell(
        &mut self,
        cell: Value,
        op: IntOp,
        amount: i128,
        then: impl FnOnce(&mut Self, Value),
    ) {
        let exists = self.ssa.is_not_null(cell);
        self.when(exists, |this| {
            let region = this.unit.hidden_region("cell");
            let (old, amount) = (this.ssa.load(cell, Type::U64, region), this.ssa.int(amount));
            let new = this.ssa.wrapping(op, old, amount, Interval::U64);
            this.ssa.store(cell, Type::U64, new, region);
            then(this, new);
        });
    }
}
