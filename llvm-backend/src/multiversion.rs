//! Drops the AVX2 version of each loop that LLVM has not vectorized.

use crate::Error;
use crate::machine::Machine;
use inkwell::module::Module;
use inkwell::values::{
    AnyValueEnum, BasicValue, FunctionValue, InstructionOpcode, InstructionValue,
};
use langc_ssa::runtime::Runtime;
use std::iter::successors;

pub fn drop_scalar_versions(machine: &Machine, module: &Module) -> Result<(), Error> {
    let Some(can_run) = module.get_function(&Runtime::CanRun.declaration().name) else {
        return Ok(());
    };
    let first = can_run.as_global_value().as_pointer_value().get_first_use();
    let questions =
        successors(first, |it| it.get_next_use()).filter_map(|it| match it.get_user() {
            AnyValueEnum::IntValue(answer) => Some((answer, answer.as_instruction_value()?)),
            _ => None,
        });
    let is_scalar = |question| version_in(module, question).is_some_and(|it| !has_vectors(it));
    let scalar: Vec<_> = questions.filter(|&(_, question)| is_scalar(question)).collect();
    if scalar.is_empty() {
        return Ok(());
    }
    for (answer, question) in scalar {
        answer.replace_all_uses_with(answer.get_type().const_zero());
        question.erase_from_basic_block();
    }
    machine.run_passes(module, "function(instsimplify,simplifycfg),globaldce")
}

fn version_in<'c>(module: &Module<'c>, question: InstructionValue) -> Option<FunctionValue<'c>> {
    module.get_function(question.get_operand(0)?.value()?.get_name().to_str().ok()?)
}

fn has_vectors(function: FunctionValue) -> bool {
    let mut instructions = function.get_basic_block_iter().flat_map(|it| it.get_instructions());
    instructions.any(|instruction| {
        let stored = || instruction.get_operand(0)?.value();
        instruction.get_type().is_vector_type()
            || instruction.get_opcode() == InstructionOpcode::Store
                && stored().is_some_and(|value| value.is_vector_value())
    })
}
