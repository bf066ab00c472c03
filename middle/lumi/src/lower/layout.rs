//! How each type is represented, in SSA values and in memory.
//!
//! A reference is its address, then a length for each nested sequence, then a table if its type
//! needs one, then a weak cell if it is `strong` or `weak`. A string or buffer is its bytes, and
//! after them its length; its capacity is in the reference. So zeroed memory is a valid default
//! for everything but an integer that excludes 0.

use crate::tree::{
    Access, CNumber, FieldId, Holding, IntName, NativeTypeId, Program, RecordId, RecordKind, Type,
    TypeKind, Variable,
};
use cranelift_entity::SecondaryMap;
use langc_ssa::{self as ssa, Interval, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeSet;

/// No target's address space has room for a larger object.
pub const MAX_OBJECT_SIZE: u64 = 1 << 47;
/// A value of a native type has a part for each word.
pub const MAX_NATIVE_VALUE_SIZE: u64 = 16 << 20;

pub type Parts = SmallVec<[ssa::Type; 4]>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
}

impl Layout {
    pub const POINTER: Self = Self { size: 8, align: 8 };
    const EMPTY: Self = Self { size: 0, align: 1 };
    const LONG_DOUBLE: Self = Self { size: 16, align: 16 };

    /// Adds a member as C does, and gives its offset.
    fn append(&mut self, member: Self) -> u64 {
        let offset = self.size.next_multiple_of(member.align);
        self.size = (offset + member.size).min(MAX_OBJECT_SIZE);
        self.align = self.align.max(member.align);
        offset
    }

    fn padded(self) -> Self {
        Self { size: self.size.next_multiple_of(self.align), ..self }
    }
}

/// What creating and destroying an object in place involves.
#[derive(Clone, Copy, Default)]
pub struct Duties {
    pub has_nonzero_default: bool,
    pub needs_destruction: bool,
}

#[derive(Clone, Copy)]
struct RecordFacts {
    layout: Layout,
    duties: Duties,
}

pub struct Layouts<'a> {
    program: &'a Program,
    char_is_signed: bool,
    /// A struct or file that is ever a generic argument has a table in all its references, so that
    /// generic code and its callers agree on every representation.
    generic_structs: FxHashSet<RecordId>,
    files_are_generic: bool,
    records: SecondaryMap<RecordId, Option<RecordFacts>>,
    offsets: SecondaryMap<FieldId, u64>,
    natives: FxHashMap<NativeTypeId, Layout>,
    pub measured_natives: BTreeSet<NativeTypeId>,
    /// One that the program copies, though it is too large for that.
    pub oversized_native: Option<NativeTypeId>,
}

impl<'a> Layouts<'a> {
    pub fn new(
        program: &'a Program,
        char_is_signed: bool,
        natives: FxHashMap<NativeTypeId, Layout>,
    ) -> Self {
        let mut generic_structs = FxHashSet::default();
        let mut files_are_generic = false;
        for (_, kind) in program.types.iter() {
            let TypeKind::Record(_, arguments) = kind else { continue };
            for &argument in arguments {
                match program.types[argument] {
                    TypeKind::Record(record, _) => drop(generic_structs.insert(record)),
                    TypeKind::File(_) => files_are_generic = true,
                    _ => {}
                }
            }
        }
        Self {
            program,
            char_is_signed,
            generic_structs,
            files_are_generic,
            records: SecondaryMap::new(),
            offsets: SecondaryMap::new(),
            natives,
            measured_natives: BTreeSet::new(),
            oversized_native: None,
        }
    }

    pub fn has_table(&self, ty: Type) -> bool {
        match self.program.types[ty] {
            TypeKind::Record(record, _) => self.record_has_table(record),
            TypeKind::File(_) => self.files_are_generic,
            TypeKind::Parameter(..) => true,
            _ => false,
        }
    }

    pub fn record_has_table(&self, record: RecordId) -> bool {
        self.program.records[record].kind != RecordKind::Struct
            || self.generic_structs.contains(&record)
    }

    pub fn length_count(&self, ty: Type) -> usize {
        match self.program.types[ty] {
            TypeKind::String | TypeKind::Buffer => 1,
            TypeKind::Array(element) => 1 + self.length_count(element),
            _ => 0,
        }
    }

    /// Not for an object in place.
    pub fn parts(&mut self, holding: Holding) -> Parts {
        use ssa::Type::{F32, F64, Int, Ptr};
        match self.program.types[holding.ty] {
            TypeKind::Bool => smallvec![ssa::Type::BOOL],
            TypeKind::Real | TypeKind::Int(_, IntName::C(CNumber::Float)) => smallvec![F32],
            TypeKind::Real64 | TypeKind::Int(_, IntName::C(CNumber::Double)) => smallvec![F64],
            TypeKind::Int(_, IntName::C(CNumber::LongDouble)) => words(Layout::LONG_DOUBLE),
            TypeKind::Int(_, IntName::C(CNumber::Char)) if self.char_is_signed => {
                smallvec![Int(Interval::signed(8))]
            }
            TypeKind::Int(_, IntName::C(CNumber::Char)) => smallvec![ssa::Type::U8],
            TypeKind::Int(_, IntName::C(number)) => smallvec![Int(number.limits())],
            TypeKind::Int(range, _) => smallvec![Int(range)],
            TypeKind::Long => smallvec![ssa::Type::I64, Ptr],
            TypeKind::Volatile(_) => smallvec![ssa::Type::U64],
            TypeKind::Native(native) if self.native(native).size > MAX_NATIVE_VALUE_SIZE => {
                self.oversized_native.get_or_insert(native);
                words(Layout::POINTER)
            }
            TypeKind::Native(native) => words(self.native(native)),
            _ => {
                let mut parts: Parts = smallvec![Ptr];
                parts.extend(std::iter::repeat_n(ssa::Type::U32, self.length_count(holding.ty)));
                parts.extend(self.has_table(holding.ty).then_some(Ptr));
                parts.extend(has_cell(holding.access).then_some(Ptr));
                parts
            }
        }
    }

    /// Each part with its offset in memory.
    pub fn placed_parts(&mut self, holding: Holding) -> SmallVec<[(ssa::Type, u64); 4]> {
        let mut whole = Layout::EMPTY;
        self.parts(holding)
            .into_iter()
            .map(|part| (part, whole.append(part_layout(part))))
            .collect()
    }

    /// Of a primitive or a reference.
    pub fn of_parts(&mut self, holding: Holding) -> Layout {
        match self.program.types[holding.ty] {
            TypeKind::Int(_, IntName::C(CNumber::LongDouble)) => Layout::LONG_DOUBLE,
            TypeKind::Native(native) => self.native(native),
            _ => {
                let mut whole = Layout::EMPTY;
                for part in self.parts(holding) {
                    whole.append(part_layout(part));
                }
                whole.padded()
            }
        }
    }

    /// Of a primitive or an object in place.
    pub fn in_place(&mut self, ty: Type, lengths: &[u32]) -> Layout {
        match self.program.types[ty] {
            TypeKind::String | TypeKind::Buffer => {
                Layout { size: u64::from(lengths[0]).next_multiple_of(4) + 4, align: 4 }
            }
            TypeKind::Array(element) => {
                let element = self.in_place(element, &lengths[1..]);
                Layout {
                    size: element.size.saturating_mul(lengths[0].into()).min(MAX_OBJECT_SIZE),
                    ..element
                }
            }
            TypeKind::File(_) => Layout::POINTER,
            TypeKind::Record(record, _) => self.record(record),
            _ => self.of_parts(in_place(ty)),
        }
    }

    /// Of an object in place, whatever its lengths.
    pub fn alignment(&mut self, ty: Type) -> u64 {
        self.in_place(ty, &vec![1; self.length_count(ty)]).align
    }

    pub fn of_variable(&mut self, variable: &Variable) -> Layout {
        let Holding { access, ty } = variable.holding;
        if !access.is_in_place() {
            return self.of_parts(variable.holding);
        }
        let mut whole = self.in_place(ty, &variable.lengths);
        if access == Access::SVar {
            whole.append(Layout::POINTER);
        }
        whole.padded()
    }

    /// Where an `s-var` keeps the address of its weak cell.
    pub fn cell_offset(&mut self, variable: &Variable) -> u64 {
        self.in_place(variable.holding.ty, &variable.lengths).size.next_multiple_of(8)
    }

    pub fn record(&mut self, record: RecordId) -> Layout {
        self.record_facts(record).layout
    }

    pub fn offset(&mut self, field: FieldId) -> u64 {
        self.record_facts(self.program.fields[field].record);
        self.offsets[field]
    }

    pub fn record_duties(&mut self, record: RecordId) -> Duties {
        self.record_facts(record).duties
    }

    pub fn duties(&mut self, holding: Holding) -> Duties {
        let of_content = match self.program.types[holding.ty] {
            _ if !holding.access.is_in_place() => Duties::default(),
            TypeKind::Int(range, _) => {
                Duties { has_nonzero_default: !range.contains(0), ..Duties::default() }
            }
            TypeKind::Long | TypeKind::File(_) => {
                Duties { needs_destruction: true, ..Duties::default() }
            }
            TypeKind::Array(element) => self.duties(in_place(element)),
            TypeKind::Record(record, _) => self.record_duties(record),
            _ => Duties::default(),
        };
        let holds_something =
            matches!(holding.access, Access::Owner | Access::Strong | Access::Weak | Access::SVar);
        Duties { needs_destruction: of_content.needs_destruction || holds_something, ..of_content }
    }

    fn record_facts(&mut self, id: RecordId) -> RecordFacts {
        if let Some(facts) = self.records[id] {
            return facts;
        }
        let program = self.program;
        let record = &program.records[id];
        let RecordFacts { mut layout, mut duties } = match program.base_of(id) {
            Some(base) => self.record_facts(base),
            None => RecordFacts { layout: Layout::EMPTY, duties: Duties::default() },
        };
        duties.needs_destruction |= record.cleanup.is_some() || record.delete_mock.is_some();
        for &field in &record.fields {
            let variable = &program.fields[field].variable;
            self.offsets[field] = layout.append(self.of_variable(variable));
            let of_field = self.duties(variable.holding);
            duties.has_nonzero_default |= of_field.has_nonzero_default;
            duties.needs_destruction |= of_field.needs_destruction;
        }
        layout.size = layout.size.max(1);
        *self.records[id].insert(RecordFacts { layout: layout.padded(), duties })
    }

    /// Until the C compiler has measured it, any layout will do.
    fn native(&mut self, native: NativeTypeId) -> Layout {
        self.measured_natives.insert(native);
        self.natives.get(&native).copied().unwrap_or(Layout::POINTER)
    }
}

pub fn has_cell(access: Access) -> bool {
    matches!(access, Access::Strong | Access::Weak)
}

pub fn in_place(ty: Type) -> Holding {
    Holding { access: Access::Var, ty }
}

fn part_layout(part: ssa::Type) -> Layout {
    let size = Scalar::holding(part).bytes();
    Layout { size, align: size }
}

/// Opaque bytes, in pieces as large as their alignment allows.
fn words(layout: Layout) -> Parts {
    // An attribute can give a C type more alignment than size.
    let word = layout.align.min(1 << layout.size.trailing_zeros().min(3));
    smallvec![ssa::Type::Int(Interval::unsigned(8 * word as u32)); (layout.size / word) as usize]
}
