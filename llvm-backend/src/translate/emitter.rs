//! Short ways to build LLVM's types, constants and instructions.

use super::integer::width_of;
use crate::raw::{self, Flags};
use inkwell::attributes::Attribute;
use inkwell::basic_block::BasicBlock;
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::intrinsics::Intrinsic;
use inkwell::module::Module;
use inkwell::types::{BasicTypeEnum, IntType, PointerType};
use inkwell::values::{
    BasicMetadataValueEnum, BasicValue, BasicValueEnum, CallSiteValue, FunctionValue,
    InstructionOpcode as Opcode, InstructionValue, IntValue, MetadataValue,
};
use inkwell::{AddressSpace, IntPredicate};
use langc_ssa::Type;

/// inkwell refuses an instruction only if it is malformed, which is a fault of the backend.
#[track_caller]
pub fn built<T>(result: Result<T, BuilderError>) -> T {
    result.expect("the backend builds well-formed instructions")
}

pub struct Emitter<'a, 'c> {
    pub context: &'c Context,
    pub module: &'a Module<'c>,
    pub builder: Builder<'c>,
}

impl<'a, 'c> Emitter<'a, 'c> {
    pub fn new(context: &'c Context, module: &'a Module<'c>) -> Self {
        Self { context, module, builder: context.create_builder() }
    }

    pub fn pointer(&self) -> PointerType<'c> {
        self.context.ptr_type(AddressSpace::default())
    }

    pub fn int_type(&self, width: u32) -> IntType<'c> {
        match width {
            1 => self.context.bool_type(),
            8 => self.context.i8_type(),
            16 => self.context.i16_type(),
            32 => self.context.i32_type(),
            64 => self.context.i64_type(),
            _ => self.context.i128_type(),
        }
    }

    /// The type that holds a value of `ty` in a register.
    pub fn value_type(&self, ty: Type) -> BasicTypeEnum<'c> {
        match ty {
            Type::Int(range) => self.int_type(width_of(range)).into(),
            Type::F32 => self.context.f32_type().into(),
            Type::F64 => self.context.f64_type().into(),
            Type::Ptr | Type::Counted => self.pointer().into(),
        }
    }

    /// The low `width` bits of `value`.
    pub fn constant(&self, width: u32, value: i128) -> IntValue<'c> {
        self.int_type(width).const_int_arbitrary_precision(&raw::words(value))
    }

    /// A constant of the type of `other`.
    pub fn like(&self, other: IntValue<'c>, value: i128) -> IntValue<'c> {
        self.constant(other.get_type().get_bit_width(), value)
    }

    pub fn truth(&self, value: bool) -> IntValue<'c> {
        self.constant(1, value.into())
    }

    pub fn attribute(&self, name: &str, value: u64) -> Attribute {
        super::attribute(self.context, name, value)
    }

    pub fn not_captured(&self) -> Attribute {
        self.attribute("captures", 0)
    }

    pub fn annotate(&self, instruction: InstructionValue<'c>, kind: &str, node: MetadataValue<'c>) {
        let kind = self.context.get_kind_id(kind);
        instruction.set_metadata(node, kind).expect("an annotation is a metadata node");
    }

    pub fn current_block(&self) -> BasicBlock<'c> {
        self.builder.get_insert_block().expect("the builder is in a block")
    }

    pub fn binary(&self, opcode: Opcode, left: IntValue<'c>, right: IntValue<'c>) -> IntValue<'c> {
        built(self.builder.build_binop(opcode, left, right, "")).into_int_value()
    }

    /// Changes the width by `opcode`, unless it is right already.
    pub fn cast(
        &self,
        opcode: Opcode,
        value: IntValue<'c>,
        width: u32,
        flags: Flags,
    ) -> IntValue<'c> {
        if value.get_type().get_bit_width() == width {
            return value;
        }
        let cast = built(self.builder.build_cast(opcode, value, self.int_type(width), ""));
        raw::set_flags(cast.into_int_value(), flags);
        cast.into_int_value()
    }

    /// The low `width` bits of an unsigned number.
    pub fn resize_unsigned(&self, value: IntValue<'c>, width: u32) -> IntValue<'c> {
        built(self.builder.build_int_cast_sign_flag(value, self.int_type(width), false, ""))
    }

    pub fn icmp(
        &self,
        test: IntPredicate,
        left: IntValue<'c>,
        right: IntValue<'c>,
    ) -> IntValue<'c> {
        built(self.builder.build_int_compare(test, left, right, ""))
    }

    pub fn not(&self, value: IntValue<'c>) -> IntValue<'c> {
        built(self.builder.build_not(value, ""))
    }

    pub fn select(
        &self,
        condition: IntValue<'c>,
        then: IntValue<'c>,
        otherwise: IntValue<'c>,
    ) -> IntValue<'c> {
        match condition.get_zero_extended_constant() {
            Some(0) => otherwise,
            Some(_) => then,
            None => {
                built(self.builder.build_select(condition, then, otherwise, "")).into_int_value()
            }
        }
    }

    pub fn call(
        &self,
        callee: FunctionValue<'c>,
        args: &[BasicValueEnum<'c>],
    ) -> CallSiteValue<'c> {
        let args: Vec<BasicMetadataValueEnum> = args.iter().map(|&arg| arg.into()).collect();
        built(self.builder.build_call(callee, &args, ""))
    }

    /// Calls the form of an intrinsic that is for `types`, and gives its result.
    pub fn intrinsic(
        &self,
        name: &str,
        types: &[BasicTypeEnum<'c>],
        args: &[BasicValueEnum<'c>],
    ) -> BasicValueEnum<'c> {
        let callee = Intrinsic::find(name).and_then(|i| i.get_declaration(self.module, types));
        let callee = callee.unwrap_or_else(|| panic!("LLVM has no intrinsic `{name}`"));
        self.call(callee, args).try_as_basic_value().unwrap_basic()
    }

    /// An intrinsic that takes two integers of one type.
    pub fn int_intrinsic(
        &self,
        name: &str,
        left: IntValue<'c>,
        right: IntValue<'c>,
    ) -> BasicValueEnum<'c> {
        self.intrinsic(name, &[left.get_type().into()], &[left.into(), right.into()])
    }

    pub fn field(&self, aggregate: BasicValueEnum<'c>, index: u32) -> BasicValueEnum<'c> {
        built(self.builder.build_extract_value(aggregate.into_struct_value(), index, ""))
    }
}

pub fn instruction_of<'c>(value: impl BasicValue<'c>) -> InstructionValue<'c> {
    value.as_instruction_value().expect("an access to memory is never folded")
}
