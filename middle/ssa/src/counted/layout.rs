//! Where the fields of a record, or of a buffer's item, lie.

use super::HEADER_BYTES;
use crate::{Constant, Global, ModuleBuilder, Region, Scalar, Symbol, Type};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Field {
    pub offset: u64,
    pub ty: Type,
    pub region: Option<Region>,
}

/// Fields lie in order, so two records whose types start alike share those fields. That serves
/// for inheritance, and for a tag in front of the payloads of variants.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Layout {
    pub fields: Vec<Field>,
    pub size: u64,
}

impl ModuleBuilder {
    /// No integer may need more than 64 bits.
    pub fn record_layout(&mut self, types: &[Type]) -> Layout {
        self.lay_out("field", HEADER_BYTES, 8, types)
    }

    pub(super) fn lay_out(&mut self, kind: &str, start: u64, align: u64, types: &[Type]) -> Layout {
        let (mut end, mut align) = (start, align);
        let fields = types.iter().map(|&ty| {
            let bytes = Scalar::holding(ty).bytes();
            let offset = end.next_multiple_of(bytes);
            (end, align) = (offset + bytes, align.max(bytes));
            let content = ty.range().map_or_else(|| ty.to_string(), |it| it.width().to_string());
            Field { offset, ty, region: self.shared_region(&format!("{kind}.{offset}.{content}")) }
        });
        Layout { fields: fields.collect(), size: end.next_multiple_of(align) }
    }

    pub(super) fn shared_region(&mut self, name: &str) -> Option<Region> {
        if !self.counted.regions.contains_key(name) {
            let region = self.add_region(name.to_owned(), None);
            self.counted.regions.insert(name.to_owned(), region);
        }
        self.counted.regions.get(name).copied()
    }
}

impl Layout {
    pub(super) fn counted_fields(&self) -> impl Iterator<Item = Field> {
        self.fields.iter().copied().filter(|field| field.ty == Type::Counted)
    }

    /// Adds the fields to a global, counting from `start`. What it has so far ends before them.
    pub(super) fn write(&self, global: &mut Global, start: u64, values: &[Constant]) {
        for (field, &value) in self.fields.iter().zip(values) {
            write_constant(global, start + field.offset, field.ty, value);
        }
    }
}

/// An integer in a counted place is a small one.
pub(super) fn write_constant(global: &mut Global, offset: u64, ty: Type, value: Constant) {
    let bits = match value {
        Constant::Int(number) if ty == Type::Counted => (2 * number + 1) as u64,
        Constant::Int(number) => number as u64,
        Constant::F32(bits) => bits.into(),
        Constant::F64(bits) => bits,
        Constant::Null => 0,
        Constant::Function(id) => return global.pointers.push((offset, Symbol::Function(id))),
        Constant::Global(id) => return global.pointers.push((offset, Symbol::Global(id))),
        Constant::Slot(_) => panic!("a slot has no constant address"),
    };
    global.bytes.resize(offset as usize, 0);
    global.bytes.extend(&bits.to_le_bytes()[..Scalar::holding(ty).bytes() as usize]);
}
