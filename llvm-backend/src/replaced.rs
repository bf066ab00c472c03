//! Keeps a program's own `memset`, and the like, from being compiled into a call of itself.
//!
//! LLVM makes such calls in two ways. Its passes turn loops and other calls into them, which an
//! attribute forbids. And the intrinsics that copy or clear an aggregate end as calls whatever the
//! attributes say, so those are exchanged where a replacement can reach them.

use crate::bitcode::{self, name_of};
use crate::translate::built;
use crate::{Error, raw};
use inkwell::attributes::AttributeLoc;
use inkwell::context::Context;
use inkwell::intrinsics::Intrinsic;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::{Linkage, Module};
use inkwell::values::{BasicValueEnum, CallSiteValue, FunctionValue, InstructionValue};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The functions of C's library that LLVM calls where the source does not.
const MADE_UP_CALLS: &str = "bcmp calloc exp10 exp10f exp2 exp2f fputc fputs fwrite ldexp ldexpf \
    malloc memccpy memchr memcmp memcpy memmove mempcpy memrchr memset putchar puts snprintf \
    sprintf sqrt sqrtf stpcpy stpncpy strcat strchr strcmp strcpy strdup strlcat strlcpy strlen \
    strncat strncmp strncpy strnlen strrchr vsnprintf vsprintf wcslen";
/// Those of them that have an intrinsic.
const MEMORY_FUNCTIONS: [&str; 3] = ["memcpy", "memmove", "memset"];
/// Up to this length, loads and stores take the place of an intrinsic.
const MAX_INLINE_BYTES: u64 = 64;

/// The functions that LLVM would call by itself, and that some part of the program defines.
#[derive(Clone, Default, Debug)]
pub struct Replaced(BTreeSet<&'static str>);

impl Replaced {
    /// Takes note of a symbol that the program defines.
    pub fn note(&mut self, symbol: &str) {
        self.0.extend(MADE_UP_CALLS.split(' ').find(|&name| name == symbol));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What `forbid_calls` does, for clang. It ignores `-fno-builtin` for some names, like `puts`.
    pub fn clang_flags(&self) -> Vec<String> {
        let flags = |name| {
            let attribute = format!("-Xclang=no-builtin-{name}");
            [format!("-fno-builtin-{name}"), "-Xclang=-default-function-attr".into(), attribute]
        };
        self.0.iter().flat_map(flags).collect()
    }

    /// Takes what clang has optimized under those flags, and gives bitcode that only needs code
    /// generation.
    pub fn detach_bitcode(&self, bitcode: &[u8], plain_memory: &[u8]) -> Result<Vec<u8>, Error> {
        let context = raw::new_context();
        let buffer = MemoryBuffer::create_from_memory_range_copy(bitcode, "bitcode");
        let module = Module::parse_bitcode_from_buffer(&buffer, &context)
            .map_err(|message| Error::Internal(raw::text(message)))?;
        self.detach(&context, &module, plain_memory)?;
        Ok(module.write_bitcode_to_memory().as_slice().to_vec())
    }

    pub(crate) fn note_definitions(&mut self, module: &Module) {
        for function in visible_definitions(module) {
            self.note(&name_of(function.as_global_value()));
        }
    }

    /// Call this before optimization. All functions are treated alike, since one cannot be inlined
    /// into another that has fewer of these attributes.
    pub(crate) fn forbid_calls(&self, context: &Context, module: &Module) {
        for name in &self.0 {
            let attribute = context.create_string_attribute(&format!("no-builtin-{name}"), "");
            for function in definitions(module) {
                function.add_attribute(AttributeLoc::Function, attribute);
            }
        }
    }

    /// Call this after optimization. It exchanges the intrinsics that would call a replacement.
    pub(crate) fn detach<'c>(
        &self,
        context: &'c Context,
        module: &Module<'c>,
        plain_memory: &[u8],
    ) -> Result<(), Error> {
        let names = Vec::from_iter(MEMORY_FUNCTIONS.into_iter().filter(|it| self.0.contains(it)));
        if names.is_empty() {
            return Ok(());
        }
        let calls = reachable_from_c(module).into_iter().flat_map(calls_in).collect::<Vec<_>>();
        for (call, callee) in calls {
            let callee = callee.map(|it| name_of(it.as_global_value())).unwrap_or_default();
            if let Some(name) = names.iter().find(|it| callee.starts_with(&format!("llvm.{it}.p")))
            {
                exchange(context, module, call, name);
            }
        }
        bitcode::link_used(module, bitcode::read(context, plain_memory)?, &[])
    }
}

fn definitions<'c>(module: &Module<'c>) -> impl Iterator<Item = FunctionValue<'c>> {
    module.get_functions().filter(|function| !function.as_global_value().is_declaration())
}

fn visible_definitions<'c>(module: &Module<'c>) -> impl Iterator<Item = FunctionValue<'c>> {
    definitions(module).filter(|function| {
        use Linkage::{AvailableExternally, Internal, Private};
        !matches!(function.get_linkage(), Internal | Private | AvailableExternally)
    })
}

/// Each call, with its callee if that is known.
fn calls_in(
    function: FunctionValue<'_>,
) -> impl Iterator<Item = (InstructionValue<'_>, Option<FunctionValue<'_>>)> {
    let blocks = function.get_basic_blocks().into_iter();
    blocks.flat_map(|block| block.get_instructions()).filter_map(|instruction| {
        Some((instruction, CallSiteValue::try_from(instruction).ok()?.get_called_fn_value()))
    })
}

/// What a replacement may call, whether it is in this module or in another.
fn reachable_from_c<'c>(module: &Module<'c>) -> Vec<FunctionValue<'c>> {
    let is_entry = |function: &FunctionValue| function.get_name() == c"main";
    let mut pending = Vec::from_iter(visible_definitions(module).filter(|it| !is_entry(it)));
    let mut reached = FxHashSet::from_iter(pending.iter().copied());
    while let Some(function) = pending.pop() {
        for (_, callee) in calls_in(function) {
            let Some(callee) = callee else { return definitions(module).collect() };
            pending.extend(reached.insert(callee).then_some(callee));
        }
    }
    definitions(module).filter(|function| reached.contains(function)).collect()
}

/// Makes a call of the intrinsic for the function `name` independent of that function.
fn exchange<'c>(context: &'c Context, module: &Module<'c>, call: InstructionValue<'c>, name: &str) {
    let [target, source, length] = [0, 1, 2]
        .map(|index| call.get_operand(index).and_then(|it| it.value()).expect("it has these"));
    let is_fill = source.is_int_value();
    let bytes = length.into_int_value().get_zero_extended_constant();
    let inline = Intrinsic::find(&format!("llvm.{name}.inline"));
    if let Some(inline) = inline.filter(|_| bytes.is_some_and(|it| it <= MAX_INLINE_BYTES)) {
        let overloaded = if is_fill { vec![target, length] } else { vec![target, source, length] };
        let types = Vec::from_iter(overloaded.iter().map(BasicValueEnum::get_type));
        let callee = inline.get_declaration(module, &types).expect("the types are its own");
        call.set_operand(call.get_num_operands() - 1, callee.as_global_value().as_pointer_value());
        return;
    }
    let builder = context.create_builder();
    builder.position_before(&call);
    let widened = |value: BasicValueEnum<'c>, to| -> BasicValueEnum {
        built(builder.build_int_z_extend_or_bit_cast(value.into_int_value(), to, "")).into()
    };
    let (helper, source) = match is_fill {
        true => ("lang_memory_fill", widened(source, context.i32_type())),
        false => ("lang_memory_move", source),
    };
    let arguments = [target, source, widened(length, context.i64_type())];
    let ty = target.into_pointer_value().get_type();
    let ty = ty.fn_type(&arguments.map(|it| it.get_type().into()), false);
    let helper =
        module.get_function(helper).unwrap_or_else(|| module.add_function(helper, ty, None));
    built(builder.build_call(helper, &arguments.map(Into::into), ""));
    call.erase_from_basic_block();
}
