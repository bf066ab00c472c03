//! Tail calls that use no stack.

use super::abi::{Abi, Convention};
use super::emitter::built;
use super::function::Translator;
use inkwell::values::{BasicValue, CallSiteValue, LLVMTailCallKind};
use langc_ssa::{Call, Module, Signature, Terminator, Type};
use rustc_hash::FxHashSet;

/// How much both targets return in registers. LLVM would put more into the caller's frame.
const RETURNED_WORDS: u32 = 3;
const RETURNED_FLOATS: usize = 2;

/// The signatures at either end of a tail call. They decide the convention, since an indirect call
/// knows nothing else of its callee.
pub fn signatures(program: &Module) -> FxHashSet<&Signature> {
    let mut signatures = FxHashSet::default();
    for function in program.functions.values() {
        for block in function.body.iter().flat_map(|body| body.blocks.values()) {
            if let Terminator::TailCall { call, .. } = &block.terminator {
                signatures.extend([&function.signature, program.signature_of(&call.callee)]);
            }
        }
    }
    signatures
}

/// LLVM 22.1 for x86-64 loses the stack arguments of a `musttail` call in the tail convention.
/// That convention guarantees a plain `tail` call too, so `musttail` is kept only until the
/// optimizer can no longer move anything between a call and its return.
pub fn relax_tail_calls(module: &inkwell::module::Module) {
    let functions = module.get_functions();
    let functions = functions.filter(|it| it.get_call_conventions() == Convention::Tail as u32);
    for block in functions.flat_map(|function| function.get_basic_blocks()) {
        let last = block.get_terminator().and_then(|it| it.get_previous_instruction());
        if let Some(call) = last.and_then(|it| CallSiteValue::try_from(it).ok())
            && call.get_tail_call_kind() == LLVMTailCallKind::LLVMTailCallKindMustTail
        {
            call.set_tail_call_kind(LLVMTailCallKind::LLVMTailCallKindTail);
        }
    }
}

impl Abi<'_> {
    pub fn for_tail_calls(mut self) -> Self {
        let (floats, others): (Vec<_>, Vec<_>) =
            self.returned().into_iter().partition(|ty| matches!(ty, Type::F32 | Type::F64));
        let words = others.iter().map(|ty| ty.range().map_or(1, |it| it.width().div_ceil(64)));
        self.results_in_memory |=
            floats.len() > RETURNED_FLOATS || words.sum::<u32>() > RETURNED_WORDS;
        self.convention = Convention::Tail;
        self
    }
}

impl Translator<'_, '_> {
    pub(super) fn tail_call(&self, call: &Call) {
        let places = (self.abi.signature.params.len()..).take(self.abi.stored().len());
        let places: Vec<_> = places.map(|at| self.parameter(at).into_pointer_value()).collect();
        let site = self.call_site(call, &places);
        site.set_tail_call_kind(LLVMTailCallKind::LLVMTailCallKindMustTail);
        let returned = site.try_as_basic_value().basic();
        built(self.ir.builder.build_return(returned.as_ref().map(|it| it as &dyn BasicValue)));
    }
}
