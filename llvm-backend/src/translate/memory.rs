//! Addresses, loads and stores.

use super::emitter::{built, instruction_of};
use super::function::Translator;
use super::integer::{Int, half_open};
use crate::raw;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValueEnum, InstructionValue, PointerValue};
use langc_ssa::{Access, AccessMode, Interval, Region, Type, Value};

impl<'c> Translator<'_, 'c> {
    pub(super) fn offset(&self, base: Value, index: Value, stride: u64) -> PointerValue<'c> {
        let forward = !self.body.range_of(index).is_signed();
        let index = self.fitted(index, Interval::I64);
        let element = raw::byte_array(self.ir.context, stride);
        raw::element_address(&self.ir.builder, element, self.pointer(base), index, forward)
    }

    /// Loads a value of type `ty`, which may be narrower than what the scalar can hold.
    pub(super) fn load(&self, address: Value, access: Access, ty: Type) -> BasicValueEnum<'c> {
        let full = access.scalar.full_type();
        let loaded =
            built(self.ir.builder.build_load(self.ir.value_type(full), self.pointer(address), ""));
        self.describe_access(instruction_of(loaded), access);
        let (Type::Int(full), Type::Int(range)) = (full, ty) else { return loaded };
        let width = full.width();
        if let Some((start, end)) = full.intersect(range).and_then(|known| half_open(known, width))
        {
            let limits = [start, end].map(|limit| self.ir.constant(width, limit).into());
            self.ir.annotate(
                instruction_of(loaded),
                "range",
                self.ir.context.metadata_node(&limits),
            );
        }
        self.ir.fit(Int { bits: loaded.into_int_value(), range: full }, range).into()
    }

    pub(super) fn store(&self, address: Value, value: Value, access: Access) {
        let value = self.converted(value, access.scalar.full_type());
        let store = built(self.ir.builder.build_store(self.pointer(address), value));
        self.describe_access(store, access);
    }

    /// It has no alias tag, since one would speak for the source as well as the target.
    pub(super) fn copy(&self, to: Value, from: Value, bytes: Value) {
        let bytes = self.fitted(bytes, Interval::U64);
        built(self.ir.builder.build_memmove(self.pointer(to), 1, self.pointer(from), 1, bytes));
    }

    pub(super) fn zero(&self, to: Value, bytes: Value, region: Option<Region>) {
        let (zero, bytes) = (self.ir.constant(8, 0), self.fitted(bytes, Interval::U64));
        built(self.ir.builder.build_memset(self.pointer(to), 1, zero, bytes));
        let call = self.ir.current_block().get_last_instruction();
        self.tag(call.expect("the call was just built"), region);
    }

    fn describe_access(&self, instruction: InstructionValue<'c>, access: Access) {
        let align = if access.mode == AccessMode::Unaligned { 1 } else { access.scalar.bytes() };
        instruction
            .set_alignment(align as u32)
            .and_then(|()| instruction.set_volatile(access.mode == AccessMode::Volatile))
            .expect("it is a load or a store");
        self.tag(instruction, access.region);
    }

    fn tag(&self, instruction: InstructionValue<'c>, region: Option<Region>) {
        if let Some(region) = region {
            self.ir.annotate(instruction, "tbaa", self.unit.tags.tag(region));
        }
    }

    /// The type of a result that travels through a pointer: C's, so a truth value is a byte.
    pub(super) fn stored_type(&self, ty: Type) -> BasicTypeEnum<'c> {
        match ty {
            Type::Int(range) => self.ir.int_type(range.width()).into(),
            _ => self.ir.value_type(ty),
        }
    }

    pub(super) fn store_result(&self, address: PointerValue<'c>, value: Value, ty: Type) {
        let mut value = self.converted(value, ty);
        if let Type::Int(range) = ty {
            value =
                self.ir.resize(Int { bits: value.into_int_value(), range }, range.width()).into();
        }
        built(self.ir.builder.build_store(address, value));
    }

    pub(super) fn load_result(&self, address: PointerValue<'c>, ty: Type) -> BasicValueEnum<'c> {
        let loaded = built(self.ir.builder.build_load(self.stored_type(ty), address, ""));
        let Type::Int(range) = ty else { return loaded };
        self.ir.fit(Int { bits: loaded.into_int_value(), range }, range).into()
    }
}
