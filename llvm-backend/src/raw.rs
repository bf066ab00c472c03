//! The parts of LLVM's C interface that inkwell does not wrap.

#![expect(unsafe_code, reason = "this module is the edge to LLVM's C interface")]

use inkwell::attributes::Attribute;
use inkwell::builder::Builder;
use inkwell::context::Context;
use inkwell::llvm_sys::bit_reader::LLVMGetBitcodeModuleInContext2;
use inkwell::llvm_sys::linker::LLVMLinkModules2;
use inkwell::llvm_sys::prelude::LLVMDiagnosticInfoRef;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::llvm_sys::{self, LLVMDiagnosticSeverity, core, debuginfo};
use inkwell::module::Module;
use inkwell::support::LLVMString;
use inkwell::types::{ArrayType, AsTypeRef};
use inkwell::values::{
    ArrayValue, AsValueRef, BasicValue, BasicValueEnum, IntValue, MetadataValue, PointerValue,
};
use std::cell::RefCell;
use std::ffi::{CStr, c_void};
use std::mem::ManuallyDrop;
use std::sync::Once;

thread_local! {
    static ERRORS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// A context whose errors go to [`take_errors`]. By default LLVM would print them and exit.
pub fn new_context() -> Context {
    extern "C" fn record(info: LLVMDiagnosticInfoRef, _: *mut c_void) {
        // SAFETY: LLVM passes a live diagnostic, whose description is a C string for us to free.
        unsafe {
            if core::LLVMGetDiagInfoSeverity(info) == LLVMDiagnosticSeverity::LLVMDSError {
                let description = core::LLVMGetDiagInfoDescription(info);
                let message = CStr::from_ptr(description).to_string_lossy().into_owned();
                core::LLVMDisposeMessage(description);
                ERRORS.with_borrow_mut(|errors| errors.push(message));
            }
        }
    }

    let context = Context::create();
    // SAFETY: the context is live, and the handler does not use its second argument.
    unsafe {
        core::LLVMContextSetDiagnosticHandler(context.raw(), Some(record), std::ptr::null_mut());
        core::LLVMContextSetDiscardValueNames(context.raw(), 1);
    }
    context
}

/// Sets options that LLVM offers only on its command line. They hold for the whole process, and
/// only the first call counts.
pub fn set_options(options: &[&CStr]) {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let words: Vec<_> = [c"langc"].iter().chain(options).map(|word| word.as_ptr()).collect();
        // SAFETY: the words are C strings that outlive the call, and the count is theirs.
        unsafe { LLVMParseCommandLineOptions(words.len() as i32, words.as_ptr(), c"".as_ptr()) };
    });
}

/// The annotation that gives a loop this property. LLVM wants it to name itself first.
pub fn loop_annotation<'c>(context: &'c Context, property: &str) -> MetadataValue<'c> {
    let property = context.metadata_node(&[context.metadata_string(property).into()]);
    // SAFETY: all belong to the live context, and replacing the placeholder frees it.
    unsafe {
        let placeholder = debuginfo::LLVMTemporaryMDNode(context.raw(), std::ptr::null_mut(), 0);
        let mut items = [placeholder, core::LLVMValueAsMetadata(property.as_value_ref())];
        let node = core::LLVMMDNodeInContext2(context.raw(), items.as_mut_ptr(), items.len());
        debuginfo::LLVMMetadataReplaceAllUsesWith(placeholder, node);
        MetadataValue::new(core::LLVMMetadataAsValue(context.raw(), node))
    }
}

/// The errors that LLVM has reported on this thread since the last call, one a line.
pub fn take_errors() -> String {
    ERRORS.take().join("\n")
}

/// Reads a module whose function bodies are decoded only when [`link`] needs them.
pub fn read_lazily<'c>(context: &'c Context, bitcode: &[u8]) -> Option<Module<'c>> {
    let mut module = std::ptr::null_mut();
    // SAFETY: the buffer is a copy of the slice, and the module takes it over.
    unsafe {
        let (start, name) = (bitcode.as_ptr().cast(), c"bitcode".as_ptr());
        let buffer = core::LLVMCreateMemoryBufferWithMemoryRangeCopy(start, bitcode.len(), name);
        let failed = LLVMGetBitcodeModuleInContext2(context.raw(), buffer, &mut module);
        (failed == 0).then(|| Module::new(module))
    }
}

/// Tells whether it succeeded. inkwell's version leaves a dangling diagnostic handler behind.
pub fn link<'c>(into: &Module<'c>, from: Module<'c>) -> bool {
    let from = ManuallyDrop::new(from);
    // SAFETY: both are live, in one context; LLVM destroys `from`, which is not dropped again.
    unsafe { LLVMLinkModules2(into.as_mut_ptr(), from.as_mut_ptr()) == 0 }
}

/// What an integer instruction promises. Each flag has to be one that its opcode can carry.
#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub no_unsigned_wrap: bool,
    pub no_signed_wrap: bool,
    pub non_negative: bool,
}

/// `value` has just been built. The builder may have folded it into a constant.
pub fn set_flags(value: IntValue, flags: Flags) {
    let Some(instruction) = value.as_instruction_value() else { return };
    let instruction = instruction.as_value_ref();
    // SAFETY: it is a live instruction, and the flags suit its opcode.
    unsafe {
        if flags.no_unsigned_wrap {
            core::LLVMSetNUW(instruction, 1);
        }
        if flags.no_signed_wrap {
            core::LLVMSetNSW(instruction, 1);
        }
        if flags.non_negative {
            core::LLVMSetNNeg(instruction, 1);
        }
    }
}

/// The low word first.
pub fn words(value: i128) -> [u64; 2] {
    [value as u64, (value >> 64) as u64]
}

/// `range(iWIDTH start, end)`, whose end is exclusive.
pub fn range_attribute(context: &Context, width: u32, start: i128, end: i128) -> Attribute {
    assert!(width <= 128);
    let kind = Attribute::get_named_enum_kind_id("range");
    let (start, end) = (words(start), words(end));
    // SAFETY: LLVM reads as many words as the width needs, which is two at most.
    unsafe {
        let (start, end) = (start.as_ptr(), end.as_ptr());
        let raw = core::LLVMCreateConstantRangeAttribute(context.raw(), kind, width, start, end);
        Attribute::new(raw)
    }
}

/// `[length x i8]`, for lengths past 32 bits too.
pub fn byte_array(context: &Context, length: u64) -> ArrayType<'_> {
    // SAFETY: the element type is live, and the result is an array type.
    unsafe { ArrayType::new(core::LLVMArrayType2(context.i8_type().as_type_ref(), length)) }
}

/// `getelementptr inbounds`, which is also `nuw` if it only goes `forward`.
pub fn element_address<'c>(
    builder: &Builder<'c>,
    element: ArrayType<'c>,
    base: PointerValue<'c>,
    index: IntValue<'c>,
    forward: bool,
) -> PointerValue<'c> {
    let flags = llvm_sys::LLVMGEPFlagInBounds | if forward { llvm_sys::LLVMGEPFlagNUW } else { 0 };
    let (element, base) = (element.as_type_ref(), base.as_value_ref());
    // SAFETY: all operands are live, and one index suits any element type.
    unsafe {
        let (builder, index) = (builder.as_mut_ptr(), &mut index.as_value_ref());
        let name = c"".as_ptr();
        let raw = core::LLVMBuildGEPWithNoWrapFlags(builder, element, base, index, 1, name, flags);
        PointerValue::new(raw)
    }
}

/// The items of a constant array, if all of them are plain integers.
pub fn array_items(array: ArrayValue) -> Option<Vec<u64>> {
    let item = |index| {
        // SAFETY: the index is inside the array, and only an integer constant is read as one.
        unsafe {
            let item = core::LLVMGetAggregateElement(array.as_value_ref(), index);
            let is_integer = !item.is_null() && !core::LLVMIsAConstantInt(item).is_null();
            is_integer.then(|| core::LLVMConstIntGetZExtValue(item))
        }
    };
    (0..array.get_type().len()).map(item).collect()
}

/// The items of a constant array of structs or pointers, or the fields of a constant struct.
pub fn constant_parts(constant: BasicValueEnum<'_>) -> Vec<BasicValueEnum<'_>> {
    let constant = constant.as_value_ref();
    // SAFETY: a constant has operands, and those of an aggregate are its parts, which are values.
    unsafe {
        let count = core::LLVMGetNumOperands(constant) as u32;
        (0..count).map(|index| BasicValueEnum::new(core::LLVMGetOperand(constant, index))).collect()
    }
}

pub fn remove_unused_global(module: &Module, name: &str) {
    let global = module.get_global(name);
    if let Some(global) = global.filter(|it| it.as_pointer_value().get_first_use().is_none()) {
        // SAFETY: nothing in the module refers to it.
        unsafe { global.delete() };
    }
}

pub fn text(message: LLVMString) -> String {
    message.to_string_lossy().into_owned()
}
