//! Destroying objects. An owner that was moved or never assigned is null, whatever its type.
//!
//! The helpers call each other for nested objects. Those of recursive records count how deep that
//! goes, and leave what lies deeper to the `walk`, which is slower but needs no more stack.

mod recursion;
mod stages;
mod steps;
mod walk;

pub use recursion::Recursion;
pub use stages::Stage;
pub use steps::step_signature;

use super::cells::Cell;
use super::function::Lowerer;
use super::layout::{Layout, in_place};
use super::references::Reference;
use super::regions::Home;
use super::sequences::OBJECT_SIZES;
use super::unit::{Job, Unit, takes_pointers};
use crate::tree::{Access, FieldId, Holding, RecordId, RecordKind, Type, TypeKind, Variable};
use langc_ssa::runtime::Runtime;
use langc_ssa::{self as ssa, Comparison, IntOp, Interval, Structured, Value, Values};
use recursion::is_link;
use smallvec::smallvec;

/// No balanced tree is as deep.
const MAX_NESTING: i128 = 100;

/// Pointers, and then how many recursive objects the callers are destroying.
pub fn takes_nesting(pointers: usize) -> ssa::Signature {
    let mut signature = takes_pointers(pointers);
    signature.params.push(ssa::Type::Int(Interval::new(0, MAX_NESTING)));
    signature
}

impl Unit<'_> {
    /// The fields that a recursive record has to destroy, if they are all references. Half of the
    /// nodes of a tree are leaves, which then need no call for that.
    pub fn references_of_node(&mut self, record: RecordId) -> Option<Vec<FieldId>> {
        let program = self.program;
        let is_watched = |ancestor| program.records[ancestor].delete_mock.is_some();
        if !self.recursion.is_recursive(record) || program.lineage(record).any(is_watched) {
            return None;
        }
        let holding = |field: FieldId| program.fields[field].variable.holding;
        (program.all_fields(record))
            .filter(|&field| self.layouts.duties(holding(field)).needs_destruction)
            .map(|field| program.is_reference(holding(field)).then_some(field))
            .collect()
    }
}

impl Lowerer<'_, '_> {
    /// Ends the life of an owner, a weak reference or a `Long`.
    pub fn drop_parts(&mut self, holding: Holding, parts: &[Value]) {
        if *self.kind(holding.ty) == TypeKind::Long {
            return self.release_long(parts);
        }
        let reference = self.assemble(holding, parts);
        let cell = self.existing_cell(reference.cell);
        if holding.access.is_owner() {
            let exists = self.ssa.is_not_null(reference.address);
            self.when(exists, |this| this.delete(&reference, holding.ty, cell));
        }
        self.release_cell(cell);
    }

    fn delete(&mut self, object: &Reference, ty: Type, cell: Value) {
        let args = [object.address, cell, self.nesting()];
        match (self.struct_of(ty), self.kind(ty), object.table) {
            (Some(record), ..) => drop(self.call_helper(Job::Delete(record), &args)),
            (_, TypeKind::File(_), _) => drop(self.call_helper(Job::DeleteFile, &args)),
            (.., Some(table)) => {
                let delete = self.load_delete(table);
                self.call_address(delete, takes_nesting(2), &args);
            }
            (.., None) => {
                self.destroy(object, ty);
                self.free_sequence(object, ty);
            }
        }
    }

    /// The real type of what an owner of a struct holds.
    fn struct_of(&self, ty: Type) -> Option<RecordId> {
        let record = self.program.record_of(ty.id)?;
        (self.program.records[record].kind == RecordKind::Struct).then_some(record)
    }

    fn free_sequence(&mut self, sequence: &Reference, ty: Type) {
        let size = self.size_of(ty, &sequence.lengths);
        let size = self.ssa.narrow(size, OBJECT_SIZES);
        // Another language can give an array without elements.
        let size = self.ssa.binary_with(IntOp::Max, size, 1);
        let align = self.unit.layouts.alignment(ty);
        self.free_object(sequence.address, size, align);
    }

    pub fn delete_record(&mut self, record: RecordId, address: Value, cell: Value, nesting: Value) {
        if self.program.handles.contains(&record) {
            self.outdate_cell(cell);
            self.runtime(Runtime::Release, &[address]);
            return;
        }
        self.nesting = self.unit.recursion.is_recursive(record).then_some(nesting);
        self.destroy_record(record, address, Cell::Owned(cell));
        self.free_record(record, address);
    }

    pub fn free_record(&mut self, record: RecordId, address: Value) {
        let Layout { size, align } = self.unit.layouts.record(record);
        let size = self.ssa.int(size);
        self.free_object(address, size, align);
    }

    pub fn delete_file(&mut self, address: Value, cell: Value) {
        self.outdate_cell(cell);
        self.runtime(Runtime::FileDrop, &[address]);
        let size = self.ssa.int(Layout::POINTER.size);
        self.ssa.free(address, size);
    }

    /// Destroys the object that a variable or field holds in place.
    pub fn destroy_variable(&mut self, address: Value, variable: &Variable) {
        let object = self.object_in(address, variable);
        self.destroy(&object, variable.holding.ty);
        self.release_own_cell(&object);
    }

    /// Destroys an object whose constructor has raised, or has not run.
    pub fn abandon(&mut self, object: &Reference, ty: Type) {
        match self
            .program
            .record_of(ty.id)
            .filter(|&record| self.program.fields_without_default(record).next().is_some())
        {
            Some(record) => {
                self.outdate(object.cell);
                let args = [object.address, self.nesting()];
                self.call_helper(Job::DestroyFields { record, unfinished: true }, &args);
            }
            None => self.destroy(object, ty),
        }
        self.release_own_cell(object);
    }

    /// Outdates the object's cell on the way, but does not release it.
    fn destroy(&mut self, object: &Reference, ty: Type) {
        if let Some(record) = self.program.record_of(ty.id) {
            return self.destroy_record(record, object.address, object.cell);
        }
        // First, so that no element's cleanup reaches one that is already destroyed.
        self.outdate(object.cell);
        if !self.unit.layouts.duties(in_place(ty)).needs_destruction {
            return;
        }
        self.for_each_leaf(object, ty, &|this, leaf, ty| match *this.kind(ty) {
            TypeKind::Record(record, _) => this.destroy_record(record, leaf.address, Cell::None),
            TypeKind::File(_) => drop(this.runtime(Runtime::FileDrop, &[leaf.address])),
            _ => {
                let element = this.memory(leaf.address, in_place(ty), Home::Element);
                let parts = this.read(&element);
                this.drop_parts(element.holding, &parts);
            }
        });
    }

    fn destroy_record(&mut self, record: RecordId, address: Value, cell: Cell) {
        self.run_cleanups(record, address);
        self.outdate(cell);
        let has_work = match self.unit.references_of_node(record) {
            Some(fields) => {
                let places =
                    Vec::from_iter(fields.into_iter().map(|it| self.field_place(address, it)));
                let targets: Values = places.iter().map(|place| self.read(place)[0]).collect();
                self.is_set(&targets)
            }
            None => self.ssa.int(self.unit.layouts.record_duties(record).needs_destruction),
        };
        self.when(has_work, |this| {
            let args = [address, this.nesting()];
            this.call_helper(Job::DestroyFields { record, unfinished: false }, &args);
        });
    }

    pub fn run_cleanups(&mut self, record: RecordId, address: Value) {
        for ancestor in self.program.lineage(record) {
            let Some(cleanup) = self.program.records[ancestor].cleanup else { continue };
            let mut args: Values = smallvec![address];
            args.extend(
                self.unit.layouts.record_has_table(ancestor).then(|| self.record_table(record)),
            );
            self.call_helper(Job::Function(self.unit.instance(cleanup, true, false)), &args);
        }
    }

    pub fn destroy_fields(
        &mut self,
        record: RecordId,
        address: Value,
        nesting: Value,
        unfinished: bool,
    ) {
        if self.unit.recursion.is_recursive(record) && !unfinished {
            let is_too_deep = self.ssa.compare_with(Comparison::Ge, nesting, MAX_NESTING);
            self.when(is_too_deep, |this| {
                this.walk_children(record, address);
                this.ssa.return_values(&[]);
            });
            let deeper = self.ssa.binary_with(IntOp::Add, nesting, 1);
            self.nesting = Some(self.ssa.narrow(deeper, Interval::new(1, MAX_NESTING)));
        }
        self.for_each_field_to_destroy(record, address, |this, field| {
            this.destroy_field(address, field, unfinished)
        });
    }

    fn nesting(&mut self) -> Value {
        self.nesting.unwrap_or_else(|| self.ssa.int(0))
    }

    /// In the order of destruction, with each type's `mock delete` before its fields.
    fn for_each_field_to_destroy(
        &mut self,
        record: RecordId,
        address: Value,
        mut destroy: impl FnMut(&mut Self, FieldId),
    ) {
        let program = self.program;
        for ancestor in Vec::from_iter(program.lineage(record)).into_iter().rev() {
            if let Some(mock) = program.records[ancestor].delete_mock {
                self.call_memory_mock(mock, address);
            }
            for &field in program.records[ancestor].fields.iter().rev() {
                if self
                    .unit
                    .layouts
                    .duties(program.fields[field].variable.holding)
                    .needs_destruction
                {
                    destroy(self, field);
                }
            }
        }
    }

    fn destroy_field(&mut self, holder: Value, id: FieldId, unfinished: bool) {
        let field = &self.program.fields[id];
        let holding = field.variable.holding;
        let record = self.program.record_of(holding.ty.id);
        if !holding.access.is_in_place() || !self.kind(holding.ty).is_object() {
            let place = self.field_place(holder, id);
            let parts = self.read(&place);
            return if is_link(self.program, id) {
                self.delete_chain(id, &parts)
            } else {
                self.drop_parts(holding, &parts)
            };
        }
        let address = self.field_address(holder, id);
        let Some(record) = record.filter(|_| unfinished) else {
            return self.destroy_variable(address, &field.variable);
        };
        // Its own constructor may not have run, and a cleanup relies on what that assigns.
        let (incomplete, after) = (self.ssa.new_block(), self.ssa.new_block());
        let is_complete = self.has_all_references(record, address);
        self.ssa.continue_if(is_complete, incomplete);
        self.destroy_variable(address, &field.variable);
        self.ssa.jump(after);
        self.ssa.switch_to(incomplete);
        let object = self.object_in(address, &field.variable);
        self.abandon(&object, holding.ty);
        self.ssa.enter(after);
    }

    /// Deletes the nodes that are linked through `link` in a loop, however many there are.
    fn delete_chain(&mut self, link: FieldId, first: &[Value]) {
        let holding = self.program.fields[link].variable.holding;
        let types = self.unit.layouts.parts(holding);
        let cursor: Vec<_> =
            types.iter().zip(first).map(|(&ty, &part)| self.ssa.variable_with(ty, part)).collect();
        let (head, end) = (self.ssa.new_block(), self.ssa.new_block());
        self.ssa.enter(head);
        let node: Values = cursor.iter().map(|&part| self.ssa.get(part)).collect();
        let exists = self.ssa.is_not_null(node[0]);
        self.ssa.continue_if(exists, end);
        let place = self.field_place(node[0], link);
        let next = self.read(&place);
        self.clear(&place);
        self.drop_parts(holding, &node);
        cursor.iter().zip(next).for_each(|(&variable, part)| self.ssa.set(variable, part));
        self.ssa.jump(head);
        self.ssa.switch_to(end);
    }

    fn outdate(&mut self, cell: Cell) {
        let cell = self.existing_cell(cell);
        self.outdate_cell(cell);
    }

    fn release_own_cell(&mut self, object: &Reference) {
        let cell = self.existing_cell(object.cell);
        self.release_cell(cell);
    }

    /// Whether every reference in the object that cannot be empty has been assigned.
    fn has_all_references(&mut self, record: RecordId, address: Value) -> Value {
        let mut all = self.ssa.int(true);
        for field in self.program.all_fields(record) {
            let Holding { access, ty } = self.program.fields[field].variable.holding;
            let is_assigned = match (access, self.program.record_of(ty.id)) {
                (Access::Var | Access::SVar, Some(inner)) => {
                    let address = self.field_address(address, field);
                    self.has_all_references(inner, address)
                }
                _ if access.is_in_place() || ty.conditional => continue,
                _ => {
                    let place = self.field_place(address, field);
                    let target = self.read(&place)[0];
                    self.ssa.is_not_null(target)
                }
            };
            all = self.ssa.and(all, is_assigned);
        }
        all
    }
}
