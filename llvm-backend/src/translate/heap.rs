//! Calls of the allocator, described so that LLVM knows them for what they are.

use super::function::Translator;
use super::memory_effects::{ARGUMENTS, INACCESSIBLE};
use crate::{Options, Target};
use inkwell::attributes::AttributeLoc;
use inkwell::values::{BasicValueEnum, FunctionValue};
use langc_ssa::runtime::{HEAP_ALIGN, Runtime};
use langc_ssa::{Function, Interval, Module, Value};

/// The bits of LLVM's `allockind` attribute.
const ALLOCATES: u64 = 1;
const FREES: u64 = 4;
const ZEROED: u64 = 16;
/// The `allocsize` attribute that names the first argument and no count.
const SIZE_IS_FIRST_ARGUMENT: u64 = u32::MAX as u64;
/// LLVM may drop an unused allocation and let it succeed. A larger one than this should get its
/// chance to fail, whatever the level of optimization.
const MAX_REMOVABLE_BYTES: i128 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Heap {
    /// The runtime's size classes, which serve one thread.
    Pool,
    /// `malloc`, which valgrind sees, which adds no code, and which the threads of a C program can share.
    System,
}

impl Heap {
    pub fn choose(program: &Module, options: &Options) -> Self {
        let is_small = !options.level.favors_speed() || options.target == Target::BareMetal;
        if is_small || program.has_exports() { Self::System } else { Self::Pool }
    }

    fn declaration(self, function: Runtime) -> Function {
        let mut declaration = function.declaration();
        if self == Self::System {
            declaration.name.push_str("_system");
        }
        declaration
    }
}

impl<'c> Translator<'_, 'c> {
    pub(super) fn allocate(&self, bytes: Value) -> BasicValueEnum<'c> {
        let ir = self.ir;
        let callee = self.unit.import(&self.unit.heap.declaration(Runtime::Allocate), |callee| {
            self.describe_heap_function(callee, INACCESSIBLE);
            let size = ir.attribute("allocsize", SIZE_IS_FIRST_ARGUMENT);
            callee.add_attribute(AttributeLoc::Function, size);
            callee.add_attribute(AttributeLoc::Return, ir.attribute("noalias", 0));
            callee.add_attribute(AttributeLoc::Return, ir.attribute("align", HEAP_ALIGN));
        });
        let call = ir.call(callee, &[self.fitted(bytes, Interval::U64).into()]);
        if self.body.range_of(bytes).max() <= MAX_REMOVABLE_BYTES {
            let kind = ir.attribute("allockind", ALLOCATES | ZEROED);
            call.add_attribute(AttributeLoc::Function, kind);
        }
        call.try_as_basic_value().unwrap_basic()
    }

    pub(super) fn free(&self, address: Value, bytes: Value) {
        let ir = self.ir;
        let callee = self.unit.import(&self.unit.heap.declaration(Runtime::Free), |callee| {
            self.describe_heap_function(callee, ARGUMENTS | INACCESSIBLE);
            callee.add_attribute(AttributeLoc::Function, ir.attribute("allockind", FREES));
            callee.add_attribute(AttributeLoc::Param(0), ir.attribute("allocptr", 0));
        });
        ir.call(callee, &[self.value(address), self.fitted(bytes, Interval::U64).into()]);
    }

    fn describe_heap_function(&self, function: FunctionValue<'c>, memory: u64) {
        let family = self.ir.context.create_string_attribute("alloc-family", "lang");
        for attribute in
            [family, self.ir.attribute("memory", memory), self.ir.attribute("willreturn", 0)]
        {
            function.add_attribute(AttributeLoc::Function, attribute);
        }
    }
}
