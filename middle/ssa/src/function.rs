//! The body of a function: its blocks, values and stack slots.

use crate::debug::Binding;
use crate::{FuncId, GlobalId, Inst, Interval, Terminator, Type};
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "b");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

/// Memory that lasts for one call of the function. It starts undefined.
#[derive(Clone, Copy, Debug)]
pub struct SlotData {
    pub size: u64,
    pub align: u64,
}

/// A value that needs no instruction, and can be used in any block.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Constant {
    Int(i128),
    /// The bit pattern.
    F32(u32),
    /// The bit pattern.
    F64(u64),
    Null,
    Function(FuncId),
    Global(GlobalId),
    Slot(Slot),
}

#[derive(Clone, Debug)]
struct ValueData {
    ty: Type,
    constant: Option<Constant>,
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
}

/// The parameters of [`Body::ENTRY`] are the function's, and no edge leads to it. Blocks that it
/// does not reach mean nothing and are not checked.
///
/// An integer may flow to a parameter, result or store whose range is narrower than its own: that
/// promises that it lies in the narrower range whenever the flow happens.
#[derive(Clone, Debug)]
pub struct Body {
    pub blocks: PrimaryMap<Block, BlockData>,
    pub slots: PrimaryMap<Slot, SlotData>,
    /// These are no uses: a value that is no longer defined just leaves its variable unknown. A
    /// pass that gives a value a second definition or another meaning removes its entry.
    pub bindings: BTreeMap<Value, Vec<Binding>>,
    values: PrimaryMap<Value, ValueData>,
    constants: FxHashMap<Constant, Value>,
}

impl Body {
    pub const ENTRY: Block = Block(0);

    pub fn new(params: &[Type]) -> Self {
        let mut body = Self {
            blocks: PrimaryMap::new(),
            slots: PrimaryMap::new(),
            bindings: BTreeMap::new(),
            values: PrimaryMap::new(),
            constants: FxHashMap::default(),
        };
        body.new_block(params);
        body
    }

    pub fn new_block(&mut self, params: &[Type]) -> Block {
        let params = params.iter().map(|&ty| self.new_value(ty)).collect();
        self.blocks.push(BlockData { params, ..BlockData::default() })
    }

    /// A value for the caller to define, as a block's parameter or an instruction's result.
    pub fn new_value(&mut self, ty: Type) -> Value {
        self.values.push(ValueData { ty, constant: None })
    }

    /// Equal constants are one value.
    pub fn constant(&mut self, constant: Constant) -> Value {
        let ty = match constant {
            Constant::Int(value) => Type::Int(Interval::single(value)),
            Constant::F32(_) => Type::F32,
            Constant::F64(_) => Type::F64,
            _ => Type::Ptr,
        };
        let data = ValueData { ty, constant: Some(constant) };
        *self.constants.entry(constant).or_insert_with(|| self.values.push(data))
    }

    pub fn int(&mut self, value: i128) -> Value {
        self.constant(Constant::Int(value))
    }

    /// Zero, null, or the integer nearest to zero.
    pub fn default_of(&mut self, ty: Type) -> Value {
        self.constant(match ty {
            Type::Int(range) => Constant::Int(range.nearest(0)),
            Type::F32 => Constant::F32(0),
            Type::F64 => Constant::F64(0),
            Type::Ptr | Type::Counted => Constant::Null,
        })
    }

    /// The size of all slots, without padding.
    pub fn frame_bytes(&self) -> u64 {
        self.slots.values().map(|slot| slot.size).fold(0, u64::saturating_add)
    }

    pub fn bind(&mut self, value: Value, binding: Binding) {
        self.bindings.entry(value).or_default().push(binding);
    }

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn counted_values(&self) -> impl Iterator<Item = Value> {
        self.values.iter().filter(|(_, data)| data.ty == Type::Counted).map(|(value, _)| value)
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.values[value].ty
    }

    pub fn set_type(&mut self, value: Value, ty: Type) {
        debug_assert!(self.values[value].constant.is_none(), "a constant's type is fixed");
        self.values[value].ty = ty;
    }

    /// Panics unless `value` is an integer.
    pub fn range_of(&self, value: Value) -> Interval {
        self.type_of(value).range().expect("only an integer has a range")
    }

    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        self.values[value].constant
    }

    /// The one value that an integer's range allows, if there is only one.
    pub fn as_int(&self, value: Value) -> Option<i128> {
        self.type_of(value).range()?.as_single()
    }
}
