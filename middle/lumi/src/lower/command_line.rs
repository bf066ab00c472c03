//! `sys.argv`.
//!
//! The strings of an array have one capacity, so one long argument among many would take their
//! count times its length. Such a command line is *packed*: the array has the capacity 0, which no
//! other has, and so one word for each string. That word says where the string lies in a block of
//! its own, after its capacity.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::references::Reference;
use super::unit::Job;
use crate::tree::{Expr, GlobalId, Mention, Program, SystemGlobal, Type, TypeKind, global_in};
use langc_ssa::runtime::Runtime;
use langc_ssa::{self as ssa, Comparison, IntOp, Interval, Structured, Value};
use smallvec::smallvec;

/// The largest array that is not packed, and the room that the strings of a packed one share.
const ROOM_BYTES: i128 = 4 << 20;
const WORD_BYTES: u64 = 4;
/// No system allows a longer argument.
const CAPACITIES: Interval = Interval::new(1, 1 << 31);
const CAPACITY: ssa::Type = ssa::Type::Int(CAPACITIES);

/// Which references can be packed.
#[derive(Clone, Copy, Default, PartialEq)]
enum Packed {
    #[default]
    None,
    /// The program only indexes, measures and loops over this global.
    Only(GlobalId),
    Any,
}

#[derive(Default)]
pub struct CommandLine {
    packed: Packed,
    globals: Option<Globals>,
}

/// The two `Bool`s are constants whose values are known only once all code is lowered.
#[derive(Clone, Copy)]
struct Globals {
    /// Holds the address of the block of strings.
    block: ssa::GlobalId,
    /// The program can tell the capacity of an argument.
    capacity_matters: ssa::GlobalId,
    /// C may get the array, and knows only its usual form.
    reaches_c: ssa::GlobalId,
}

impl CommandLine {
    pub fn new(program: &Program, out: &mut ssa::ModuleBuilder) -> Self {
        let argv = program.globals.iter().find(|(_, it)| it.system == Some(SystemGlobal::Argv));
        let Some((argv, _)) = argv else { return Self::default() };
        let is_handed_on = program.mentions().any(|mention| mention == Mention::Global(argv));
        Self {
            packed: if is_handed_on { Packed::Any } else { Packed::Only(argv) },
            globals: Some(Globals {
                block: out.add_variable(".arguments", 8, 8, Vec::new()),
                capacity_matters: out.add_variable(".capacity-matters", 1, 1, Vec::new()),
                reaches_c: out.add_variable(".arguments-reach-c", 1, 1, Vec::new()),
            }),
        }
    }

    fn globals(&self) -> Globals {
        self.globals.expect("the program has `sys.argv`")
    }
}

fn is_array_of_strings(program: &Program, ty: Type) -> bool {
    program.element_of(ty).is_some_and(|element| program.types[element] == TypeKind::String)
}

impl Lowerer<'_, '_> {
    /// The first value of `sys.argv`, which has the type `ty`.
    pub fn arguments(&mut self, ty: Type) -> Reference {
        let one = self.ssa.int(1);
        let greatest = self.ssa.variable_with(CAPACITY, one);
        self.for_each_argument(|this, _, [_, length]| {
            let so_far = this.ssa.get(greatest);
            let greater = this.capacity_for(length, so_far);
            this.ssa.set(greatest, greater);
        });
        let (count, greatest) = (self.argument_count(), self.ssa.get(greatest));
        let size = self.size_of(ty, &[count, greatest]);
        let capacity = self.ssa.variable_with(ssa::Type::U32, greatest);
        let (address, after) = (self.ssa.variable(ssa::Type::Ptr), self.ssa.new_block());
        let is_large = self.ssa.compare_with(Comparison::Gt, size, ROOM_BYTES);
        let reaches_c = self.load_fact(self.unit.command_line.globals().reaches_c);
        let may_pack = self.ssa.not(reaches_c);
        let packs = self.ssa.and(is_large, may_pack);
        self.when(packs, |this| {
            let (table, zero) =
                (this.call_helper(Job::PackArguments, &[greatest])[0], this.ssa.int(0));
            this.ssa.set(address, table);
            this.ssa.set(capacity, zero);
            this.ssa.jump(after);
        });
        let size = self.ssa.narrow(size, Interval::U64);
        let strings = self.allocate(size, Problem::NoMemory, Severity::Fatal);
        let array = Reference::to(strings, smallvec![count, greatest]);
        self.for_each_argument(|this, index, [bytes, length]| {
            let string = this.element_at(&array, ty, index);
            this.fill_string(&string, bytes, length);
        });
        self.ssa.set(address, strings);
        self.ssa.enter(after);
        Reference::to(self.ssa.get(address), smallvec![count, self.ssa.get(capacity)])
    }

    /// Returns the address of the packed array. If it matters, and the address space allows it,
    /// each string still has the `greatest` capacity, which costs a page for each.
    pub fn pack_arguments(&mut self, greatest: Value) {
        let matters = self.load_fact(self.unit.command_line.globals().capacity_matters);
        let roomy =
            self.when_or_default(matters, ssa::Type::Ptr, |this| this.reserve_strings(greatest));
        let (block, least) = (
            self.ssa.variable_with(ssa::Type::Ptr, roomy),
            self.ssa.variable_with(CAPACITY, greatest),
        );
        let (count, is_roomy) = (self.argument_count(), self.ssa.is_not_null(roomy));
        let is_tight = self.ssa.not(is_roomy);
        self.when(is_tight, |this| {
            let (room, one) = (this.ssa.int(ROOM_BYTES), this.ssa.int(1));
            let share = this.ssa.binary(IntOp::Div, room, count);
            let share = this.capacity_for(share, one);
            let share = this.ssa.binary(IntOp::Min, share, greatest);
            let tight = this.reserve_strings(share);
            let exists = this.ssa.is_not_null(tight);
            this.check(exists, Problem::NoMemory, Severity::Fatal);
            this.ssa.set(block, tight);
            this.ssa.set(least, share);
        });
        let (block, least) = (self.ssa.get(block), self.ssa.get(least));
        let ((place, region), size) =
            (self.block_place(), self.ssa.binary_with(IntOp::Mul, count, WORD_BYTES));
        self.ssa.store(place, ssa::Type::Ptr, block, region);
        let table = self.allocate(size, Problem::NoMemory, Severity::Fatal);
        self.lay_out_strings(least, |this, index, start, capacity, [bytes, length]| {
            let entry = this.ssa.element_address(table, index, WORD_BYTES);
            let start = this.ssa.narrow(start, Interval::U32);
            this.ssa.store(entry, ssa::Type::U32, start, region);
            let header = this.ssa.element_address(block, start, WORD_BYTES);
            this.ssa.store(header, CAPACITY, capacity, region);
            let string = Reference::to(this.ssa.offset(header, WORD_BYTES), smallvec![capacity]);
            this.fill_string(&string, bytes, length);
        });
        self.ssa.return_values(&[table]);
    }

    /// As `element_at`, for the value of an expression, which may be packed.
    pub fn item_of(&mut self, array: &Reference, source: &Expr, index: Value) -> Reference {
        let element = self.element_at(array, source.ty, index);
        let may_be_packed = match self.unit.command_line.packed {
            Packed::None => false,
            Packed::Only(argv) => global_in(source) == Some(argv),
            Packed::Any => is_array_of_strings(self.program, source.ty),
        };
        if !may_be_packed || !self.ssa.range_of(element.lengths[0]).contains(0) {
            return element;
        }
        let address = self.ssa.variable_with(ssa::Type::Ptr, element.address);
        let capacity = self.ssa.variable_with(ssa::Type::U32, element.lengths[0]);
        let is_packed = self.ssa.compare_with(Comparison::Eq, element.lengths[0], 0);
        self.when(is_packed, |this| {
            let (place, region) = this.block_place();
            let block = this.ssa.load(place, ssa::Type::Ptr, region);
            let start = this.ssa.load(element.address, ssa::Type::U32, region);
            let header = this.ssa.element_address(block, start, WORD_BYTES);
            let (own, bytes) =
                (this.ssa.load(header, CAPACITY, region), this.ssa.offset(header, WORD_BYTES));
            this.ssa.set(address, bytes);
            this.ssa.set(capacity, own);
        });
        Reference {
            address: self.ssa.get(address),
            lengths: smallvec![self.ssa.get(capacity)],
            ..element
        }
    }

    /// The capacity of a string or buffer, for a use whose result depends on it.
    pub fn capacity(&mut self, sequence: &Reference, ty: Type) -> Value {
        let capacity = sequence.lengths[0];
        if self.is_string(ty)
            && self.ssa.as_int(capacity).is_none()
            && let Some(globals) = self.unit.command_line.globals
        {
            self.establish_fact(globals.capacity_matters);
        }
        capacity
    }

    /// The address of an object that C gets. C may fill a string, and walk an array of them.
    pub fn address_for_c(&mut self, object: &Reference, ty: Type) -> Value {
        if self.is_string(ty) {
            self.capacity(object, ty);
        } else if self.unit.command_line.packed == Packed::Any
            && is_array_of_strings(self.program, ty)
        {
            self.establish_fact(self.unit.command_line.globals().reaches_c);
        }
        object.address
    }

    fn establish_fact(&mut self, fact: ssa::GlobalId) {
        self.unit.out.module.globals[fact].bytes = vec![1];
    }

    fn load_fact(&mut self, fact: ssa::GlobalId) -> Value {
        let address = self.address_of_global(fact);
        self.ssa.load(address, ssa::Type::BOOL, None)
    }

    /// A block for strings of at least that capacity, or null.
    fn reserve_strings(&mut self, least: Value) -> Value {
        let words = self.lay_out_strings(least, |_, _, _, _, _| {});
        let fits = self.ssa.is_within(words, Interval::U32);
        self.when_or_default(fits, ssa::Type::Ptr, |this| {
            let (words, yes) = (this.ssa.narrow(words, Interval::U32), this.ssa.int(true));
            let size = this.ssa.binary_with(IntOp::Mul, words, WORD_BYTES);
            this.runtime(Runtime::Reserve, &[size, yes])[0]
        })
    }

    /// Gives `place` each argument's index, its first word in the block, its capacity and its
    /// contents. The result is the number of words in all.
    fn lay_out_strings(
        &mut self,
        least: Value,
        place: impl FnOnce(&mut Self, Value, Value, Value, [Value; 2]),
    ) -> Value {
        let zero = self.ssa.int(0);
        let end = self.ssa.variable_with(ssa::Type::U64, zero);
        self.for_each_argument(|this, index, contents| {
            let (start, capacity) = (this.ssa.get(end), this.capacity_for(contents[1], least));
            place(this, index, start, capacity, contents);
            let words = this.words_with_length(capacity);
            let words = this.ssa.binary_with(IntOp::Add, words, 1);
            let next = this.ssa.binary(IntOp::Add, start, words);
            let next = this.ssa.narrow(next, Interval::U64);
            this.ssa.set(end, next);
        });
        self.ssa.get(end)
    }

    fn capacity_for(&mut self, length: Value, least: Value) -> Value {
        let with_terminator = self.ssa.binary_with(IntOp::Add, length, 1);
        let capacity = self.ssa.binary(IntOp::Max, with_terminator, least);
        self.ssa.narrow(capacity, CAPACITIES)
    }

    /// No array is empty, even where the process has no arguments.
    fn argument_count(&mut self) -> Value {
        let count = self.runtime(Runtime::ArgumentCount, &[])[0];
        self.ssa.binary_with(IntOp::Max, count, 1)
    }

    fn for_each_argument(&mut self, body: impl FnOnce(&mut Self, Value, [Value; 2])) {
        let (zero, count) = (self.ssa.int(0), self.runtime(Runtime::ArgumentCount, &[])[0]);
        self.for_range(zero, count, |this, index| {
            let argument = this.runtime(Runtime::Argument, &[index]);
            body(this, index, [argument[0], argument[1]]);
        });
    }

    /// With the region of all that only a packed array has.
    fn block_place(&mut self) -> (Value, Option<ssa::Region>) {
        let block = self.unit.command_line.globals().block;
        (self.address_of_global(block), self.unit.hidden_region("arguments"))
    }
}

pub fn packing_signature() -> ssa::Signature {
    ssa::Signature { params: vec![CAPACITY], results: vec![ssa::Type::Ptr], can_fail: false }
}
