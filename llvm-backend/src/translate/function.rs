//! One function: its frame, its blocks, and what LLVM value stands for each SSA value.

use super::Unit;
use super::abi::Abi;
use super::debug::Ends;
use super::emitter::{Emitter, built, instruction_of};
use super::integer::{Int, width_of};
use super::loops::scans;
use super::wide::{HalfClamped, Wide};
use crate::debug::{Frame, Info};
use crate::{OptLevel, raw};
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use inkwell::attributes::AttributeLoc;
use inkwell::basic_block::BasicBlock;
use inkwell::builder::Builder;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValueEnum, FunctionValue, IntValue, PhiValue, PointerValue};
use langc_ssa::{
    Block, Body, Cfg, Constant, FuncId, Function, Handling, Interval, Linkage, Signature, Slot,
    Symbol, Type, Value,
};
use rustc_hash::FxHashMap;

/// No stack is larger than this, and LLVM cannot lay out frames that are much larger.
const MAX_FRAME_BYTES: u64 = 1 << 30;
/// An inlined frame is taken when the caller starts, even if the call never comes. A large one
/// could then overflow a stack that the unoptimized program does not.
const MAX_INLINED_FRAME_BYTES: u64 = 1 << 16;

/// What an SSA value became.
#[derive(Clone)]
pub enum Operand<'c> {
    /// An integer is in the register for the value's range.
    Plain(BasicValueEnum<'c>),
    Parameter(PhiValue<'c>),
    Wide(Box<Wide<'c>>),
    HalfClamped(Box<HalfClamped<'c>>),
    /// A truth value that says whether a wide result lies in these limits.
    Within(IntValue<'c>, Box<(Value, Interval)>),
}

pub struct Translator<'a, 'c> {
    pub(super) unit: &'a Unit<'a, 'c>,
    pub ir: &'a Emitter<'a, 'c>,
    pub body: &'a Body,
    pub abi: Abi<'a>,
    /// Whether LLVM will use its quick instruction selector.
    pub is_unoptimized: bool,
    /// Whether the current block may be part of a loop.
    pub may_repeat: bool,
    /// All blocks but the fallback loops.
    pub main_blocks: EntitySet<Block>,
    /// The headers of the loops that LLVM may unroll only if it knows their rounds.
    pub scans: EntitySet<Block>,
    pub result_places: FxHashMap<(usize, Type), PointerValue<'c>>,
    pub debug: Option<Frame<'a, 'c>>,
    function: FunctionValue<'c>,
    /// Builds at the top of the entry block, where stack space belongs.
    frame: Builder<'c>,
    slots: PrimaryMap<Slot, PointerValue<'c>>,
    blocks: SecondaryMap<Block, Option<BasicBlock<'c>>>,
    operands: SecondaryMap<Value, Option<Operand<'c>>>,
}

pub(super) fn define<'a, 'c>(
    unit: &'a Unit<'a, 'c>,
    id: FuncId,
    body: &'a Body,
    debug: Option<&'a Info<'a, 'c>>,
) {
    let mut translator = Translator {
        unit,
        ir: &unit.ir,
        body,
        abi: unit.abi(&unit.program.functions[id]),
        is_unoptimized: unit.level == OptLevel::O0
            || unit.program.functions[id].handling == Handling::Unoptimized,
        may_repeat: false,
        main_blocks: body.main_blocks(),
        scans: EntitySet::new(),
        result_places: FxHashMap::default(),
        debug: None,
        function: unit.function(id),
        frame: unit.ir.context.create_builder(),
        slots: PrimaryMap::new(),
        blocks: SecondaryMap::new(),
        operands: SecondaryMap::with_capacity(body.value_count()),
    };
    let frame_bytes = body.frame_bytes();
    if frame_bytes > MAX_INLINED_FRAME_BYTES {
        translator.function.add_attribute(AttributeLoc::Function, unit.ir.attribute("noinline", 0));
    }
    if frame_bytes > MAX_FRAME_BYTES {
        return translator.overflow_stack();
    }
    // In this order every value is defined before it is used.
    let cfg = Cfg::new(body);
    if unit.level.favors_speed() {
        translator.scans = scans(body, &cfg);
    }
    cfg.order().iter().for_each(|&block| translator.declare_block(block));
    translator.make_slots();
    let function = &unit.program.functions[id];
    translator.debug = debug.and_then(|it| it.frame(function, unit.function(id), &unit.ir.builder));
    if translator.debug.is_some() && unit.level == OptLevel::O0 {
        // Without this, gdb's `step` stops before the parameters are in their places.
        let keeps = unit.ir.context.create_string_attribute("frame-pointer", "all");
        translator.function.add_attribute(AttributeLoc::Function, keeps);
    }
    let mut ends = Ends::new();
    for (&block, may_repeat) in cfg.order().iter().zip(spanned_by_back_edges(&cfg)) {
        translator.may_repeat = may_repeat;
        unit.ir.builder.position_at_end(translator.block(block));
        if translator.debug.is_some() {
            translator.described_block(block, &cfg, &mut ends);
        } else {
            body.blocks[block].insts.iter().for_each(|inst| translator.instruction(inst));
            translator.terminator(&body.blocks[block].terminator);
        }
    }
}

/// For each block in order, whether an edge leads from it or a later block to it or an earlier one.
/// That holds for every block of every loop, and for some blocks that leave one.
fn spanned_by_back_edges(cfg: &Cfg) -> impl Iterator<Item = bool> {
    let mut positions = SecondaryMap::new();
    for (position, &block) in (1_usize..).zip(cfg.order()) {
        positions[block] = position;
    }
    cfg.order().iter().scan(0, move |reach, &block| {
        *reach =
            cfg.predecessors(block).iter().map(|&from| positions[from]).fold(*reach, usize::max);
        Some(*reach >= positions[block])
    })
}

impl<'c> Translator<'_, 'c> {
    fn overflow_stack(&self) {
        let ir = self.ir;
        let report = Function::new("lang_stack_overflow", Signature::default(), Linkage::Imported);
        ir.builder.position_at_end(ir.context.append_basic_block(self.function, ""));
        ir.call(self.unit.import(&report, |_| {}), &[]);
        built(ir.builder.build_unreachable());
    }

    fn declare_block(&mut self, block: Block) {
        let ir = self.ir;
        self.blocks[block] = Some(ir.context.append_basic_block(self.function, ""));
        ir.builder.position_at_end(self.block(block));
        for (index, &param) in self.body.blocks[block].params.iter().enumerate() {
            let ty = self.body.type_of(param);
            self.operands[param] = Some(if block == Body::ENTRY {
                let declared = self.abi.signature.params[index];
                Operand::Plain(self.retyped(self.parameter(index), declared, ty))
            } else {
                Operand::Parameter(built(ir.builder.build_phi(ir.value_type(ty), "")))
            });
        }
    }

    fn make_slots(&mut self) {
        for slot in self.body.slots.values() {
            let space = self.stack_space(raw::byte_array(self.ir.context, slot.size).into());
            let aligned = instruction_of(space).set_alignment(slot.align as u32);
            aligned.expect("an alignment is a power of two");
            self.slots.push(space);
        }
    }

    pub fn stack_space(&self, ty: BasicTypeEnum<'c>) -> PointerValue<'c> {
        let entry = self.block(Body::ENTRY);
        match entry.get_first_instruction() {
            Some(first) => self.frame.position_before(&first),
            None => self.frame.position_at_end(entry),
        }
        built(self.frame.build_alloca(ty, ""))
    }

    pub fn parameter(&self, index: usize) -> BasicValueEnum<'c> {
        self.function.get_nth_param(index as u32).expect("the signature has this parameter")
    }

    pub fn block(&self, block: Block) -> BasicBlock<'c> {
        self.blocks[block].expect("the target of an edge is reachable")
    }

    /// Gives a block's parameter the value that it has when control comes from the current block.
    pub fn pass(&self, param: Value, value: BasicValueEnum<'c>) {
        let Some(Operand::Parameter(phi)) = self.operand(param) else {
            unreachable!("{param} is a block's parameter")
        };
        phi.add_incoming(&[(&value, self.ir.current_block())]);
    }

    pub fn set(&mut self, value: Value, operand: Operand<'c>) {
        self.operands[value] = Some(operand);
    }

    /// Absent for a constant.
    pub fn operand(&self, value: Value) -> Option<&Operand<'c>> {
        self.operands[value].as_ref()
    }

    pub fn value(&self, value: Value) -> BasicValueEnum<'c> {
        let ir = self.ir;
        if let Some(number) = self.body.as_int(value) {
            return ir.number(number).bits.into();
        }
        let fit = |exact| ir.fit(exact, self.body.range_of(value)).into();
        match self.operand(value) {
            Some(Operand::Plain(plain)) => *plain,
            Some(Operand::Parameter(phi)) => phi.as_basic_value(),
            Some(Operand::Wide(wide)) => fit(ir.expand(**wide)),
            Some(Operand::HalfClamped(half)) => fit(ir.expand_half(**half)),
            Some(Operand::Within(truth, _)) => (*truth).into(),
            None => {
                self.constant(self.body.as_constant(value).expect("a use follows its definition"))
            }
        }
    }

    fn constant(&self, constant: Constant) -> BasicValueEnum<'c> {
        let ir = self.ir;
        let float = |width, bits: i128, ty| {
            built(ir.builder.build_bit_cast(ir.constant(width, bits), ir.value_type(ty), ""))
        };
        match constant {
            Constant::Int(number) => ir.number(number).bits.into(),
            Constant::F32(bits) => float(32, bits.into(), Type::F32),
            Constant::F64(bits) => float(64, bits.into(), Type::F64),
            Constant::Null => ir.pointer().const_null().into(),
            Constant::Function(id) => self.unit.address(Symbol::Function(id)).into(),
            Constant::Global(id) => self.unit.address(Symbol::Global(id)).into(),
            Constant::Slot(slot) => self.slots[slot].into(),
        }
    }

    pub fn int(&self, value: Value) -> Int<'c> {
        Int { bits: self.value(value).into_int_value(), range: self.body.range_of(value) }
    }

    pub fn pointer(&self, value: Value) -> PointerValue<'c> {
        self.value(value).into_pointer_value()
    }

    pub fn condition(&self, value: Value) -> IntValue<'c> {
        self.fitted(value, Interval::BOOL)
    }

    /// An integer that is promised to lie in `range`, in the register for that range.
    pub fn fitted(&self, value: Value, range: Interval) -> IntValue<'c> {
        match self.operand(value) {
            Some(Operand::Wide(wide)) if width_of(range) <= 64 => self.ir.narrow(**wide, range),
            _ => self.ir.fit(self.int(value), range),
        }
    }

    /// A value as it flows to a place of type `ty`.
    pub fn converted(&self, value: Value, ty: Type) -> BasicValueEnum<'c> {
        ty.range().map_or_else(|| self.value(value), |range| self.fitted(value, range).into())
    }

    /// The same for what a caller or a callee hands over.
    pub fn retyped(&self, value: BasicValueEnum<'c>, from: Type, to: Type) -> BasicValueEnum<'c> {
        let (Type::Int(range), Type::Int(to)) = (from, to) else { return value };
        self.ir.fit(Int { bits: value.into_int_value(), range }, to).into()
    }
}
