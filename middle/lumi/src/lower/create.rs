//! Creating objects, in place and on the heap.

use super::cells::Cell;
use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::layout::in_place;
use super::passing::Arguments;
use super::references::{Origin, Reference};
use super::regions::Home;
use super::scopes::Cleanup;
use super::sequences::OBJECT_SIZES;
use super::unit::Job;
use crate::tree::{
    Access, Construction, Expr, FunctionId, GlobalId, LocalId, RecordId, Root, Type, TypeKind,
};
use langc_ssa::runtime::{HEAP_ALIGN, Runtime};
use langc_ssa::{Comparison, IntOp, Interval, Value, Values};
use smallvec::smallvec;

/// No stack is as large, and a frame far beyond it is more than LLVM can address.
const MAX_STACK_OBJECT: u64 = 1 << 30;
const LENGTHS: Interval = Interval::new(1, u32::MAX as i128);

/// A constructor with the arguments for it.
type Prepared = Option<(FunctionId, Arguments)>;

impl<'a> Lowerer<'a, '_> {
    pub fn declare_local_object(&mut self, local: LocalId, construction: Option<&Construction>) {
        let variable = self.local(local);
        let ty = variable.holding.ty;
        let prepared = self.prepare_construction(construction);
        let layout = self.unit.layouts.of_variable(variable);
        let fits = self.ssa.int(layout.size <= MAX_STACK_OBJECT);
        self.check(fits, Problem::StackOverflow, Severity::Fatal);
        let address = self.ssa.slot(layout.size.min(MAX_STACK_OBJECT), layout.align);
        let object = self.object_in(address, variable);
        // Only C can see what lies beyond the length of a string or buffer.
        let is_bytes = matches!(self.kind(ty), TypeKind::String | TypeKind::Buffer);
        if is_bytes && variable.holding.access == Access::Var && !self.unit.has_c {
            let zero = self.ssa.int(0);
            self.set_length(&object, self.is_string(ty), zero);
        } else {
            let size = self.ssa.int(layout.size);
            self.ssa.zero(address, size);
            self.set_defaults(&object, ty);
        }
        self.provide_cell(&object, Severity::Raises);
        self.undoing(
            |this| this.construct(&object, ty, prepared),
            |this| this.abandon(&object, ty),
        );
        self.describe_local_at(local, address);
        self.locals[local] = Some(self.memory(address, variable.holding, Home::Anywhere));
        if self.unit.layouts.duties(variable.holding).needs_destruction {
            self.add_variable(Cleanup::Object(address, variable));
        }
    }

    /// A global holds its default already, and is never destroyed.
    pub fn declare_global_object(&mut self, global: GlobalId, construction: Option<&Construction>) {
        let holding = self.program.globals[global].variable.holding;
        // A global that nothing uses gets no memory.
        if construction.is_none() && holding.access != Access::SVar {
            return;
        }
        let prepared = self.prepare_construction(construction);
        let object = self.global_object(global);
        self.provide_cell(&object, Severity::Raises);
        self.construct(&object, holding.ty, prepared);
    }

    pub fn set_global_default(&mut self, global: GlobalId) {
        let holding = self.program.globals[global].variable.holding;
        if !self.unit.layouts.duties(holding).has_nonzero_default {
            return;
        }
        if self.kind(holding.ty).is_object() {
            let object = self.global_object(global);
            self.set_defaults(&object, holding.ty);
        } else {
            let place = self.root_place(Root::Global(global));
            self.clear(&place);
        }
    }

    fn global_object(&mut self, id: GlobalId) -> Reference {
        let address = self.global_address(id);
        self.object_in(address, &self.program.globals[id].variable)
    }

    pub fn create(
        &mut self,
        whole: &Expr,
        lengths: &[Expr],
        construction: Option<&Construction>,
    ) -> (Reference, Origin) {
        let lengths: Values = lengths.iter().map(|length| self.int(length)).collect();
        let prepared = self.prepare_construction(construction);
        self.locate(whole.span);
        for &length in &lengths {
            let is_positive = self.ssa.compare_with(Comparison::Gt, length, 0);
            self.require(is_positive, Problem::TooShort);
        }
        let lengths: Values =
            lengths.into_iter().map(|length| self.check_size(length, LENGTHS)).collect();
        let size = self.size_of(whole.ty, &lengths);
        let size = self.check_size(size, Interval::new(1, OBJECT_SIZES.max() - 1));
        let align = self.unit.layouts.alignment(whole.ty);
        let object = Reference::to(self.allocate_object(size, align), lengths);
        self.set_defaults(&object, whole.ty);
        let undo = |this: &mut Self| {
            this.abandon(&object, whole.ty);
            this.free_object(object.address, size, align);
        };
        self.undoing(|this| this.construct(&object, whole.ty, prepared), undo);
        let parts = self.disassemble(whole.holding(), &object);
        (object, Origin::Temporary(self.hold(whole.holding(), &parts)))
    }

    fn check_size(&mut self, size: Value, possible: Interval) -> Value {
        let is_possible = self.ssa.compare_with(Comparison::Le, size, possible.max());
        self.require(is_possible, Problem::NoMemory);
        self.ssa.narrow(size, possible)
    }

    fn allocate_object(&mut self, size: Value, align: u64) -> Value {
        let (problem, severity) = (Problem::NoMemory, Severity::Raises);
        if align <= HEAP_ALIGN {
            return self.allocate_watched(size, problem, severity);
        }
        self.ask_allocation_mock(problem, severity);
        let align = self.ssa.int(align);
        let address = self.runtime(Runtime::AllocateAligned, &[size, align])[0];
        let exists = self.ssa.is_not_null(address);
        self.check(exists, problem, severity);
        address
    }

    pub fn free_object(&mut self, address: Value, size: Value, align: u64) {
        if align <= HEAP_ALIGN {
            self.ssa.free(address, size);
        } else {
            self.runtime(Runtime::FreeAligned, &[address]);
        }
    }

    /// An allocation that `mock new()` can refuse.
    pub fn allocate_watched(&mut self, size: Value, problem: Problem, severity: Severity) -> Value {
        self.ask_allocation_mock(problem, severity);
        self.allocate(size, problem, severity)
    }

    fn ask_allocation_mock(&mut self, problem: Problem, severity: Severity) {
        if let Some(mock) = self.program.allocation_mock {
            let ok = self.ssa.int(true);
            let ok = self.call_memory_mock(mock, ok)[0];
            self.check(ok, problem, severity);
        }
    }

    pub fn allocate(&mut self, size: Value, problem: Problem, severity: Severity) -> Value {
        let address = self.ssa.allocate(size);
        let exists = self.ssa.is_not_null(address);
        self.check(exists, problem, severity);
        address
    }

    /// A full string on the heap, which no mock sees. See `free_string`.
    pub fn copy_to_string(&mut self, bytes: Value, length: Value) -> Reference {
        let capacity = self.ssa.binary_with(IntOp::Add, length, 1);
        let fits = self.ssa.is_within(capacity, LENGTHS);
        self.check(fits, Problem::NoMemory, Severity::Fatal);
        let capacity = self.ssa.narrow(capacity, LENGTHS);
        let size = self.size_of_bytes(capacity);
        let string = Reference::to(
            self.allocate(size, Problem::NoMemory, Severity::Fatal),
            smallvec![capacity],
        );
        self.fill_string(&string, bytes, length);
        string
    }

    pub fn fill_string(&mut self, string: &Reference, bytes: Value, length: Value) {
        let region = self.unit.byte_region();
        self.ssa.copy(string.address, bytes, length, region);
        self.set_length(string, true, length);
    }

    pub fn free_string(&mut self, string: &Reference) {
        let size = self.size_of_bytes(string.lengths[0]);
        self.ssa.free(string.address, size);
    }

    fn prepare_construction(&mut self, construction: Option<&Construction>) -> Prepared {
        let construction = construction?;
        let target = self.direct_target(construction.constructor, true);
        let arguments = self.prepare_arguments(target, &construction.arguments, 1);
        Some((construction.constructor, self.secure_all(arguments)))
    }

    fn construct(&mut self, object: &Reference, ty: Type, prepared: Prepared) {
        let Some((constructor, arguments)) = prepared else { return };
        let receiver = self.program.functions[constructor].signature.parameters[0];
        let object = self.convert_reference(
            Reference { cell: Cell::None, ..object.clone() },
            ty,
            receiver.ty,
        );
        let object = self.disassemble(receiver, &object);
        self.hand_over(arguments, |this, mut arguments| {
            arguments.insert(0, object);
            this.perform(this.direct_target(constructor, true), &arguments, &[]);
        });
    }

    /// Writes the defaults that differ from zeroed memory.
    fn set_defaults(&mut self, object: &Reference, ty: Type) {
        if !self.unit.layouts.duties(in_place(ty)).has_nonzero_default {
            return;
        }
        self.for_each_leaf(object, ty, &|this, leaf, ty| match this.program.record_of(ty.id) {
            Some(record) => drop(this.call_helper(Job::SetDefaults(record), &[leaf.address])),
            None => {
                let element = this.memory(leaf.address, in_place(ty), Home::Element);
                this.clear(&element);
            }
        });
    }

    pub fn set_field_defaults(&mut self, record: RecordId, address: Value) {
        let program = self.program;
        for field in program.all_fields(record) {
            let variable = &program.fields[field].variable;
            if !self.unit.layouts.duties(variable.holding).has_nonzero_default {
                continue;
            }
            if self.kind(variable.holding.ty).is_object() {
                let address = self.field_address(address, field);
                let object = self.object_in(address, variable);
                self.set_defaults(&object, variable.holding.ty);
            } else {
                let place = self.field_place(address, field);
                self.clear(&place);
            }
        }
    }
}
