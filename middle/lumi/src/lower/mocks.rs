//! Calls that go to a mock while it is active.

use super::function::Lowerer;
use super::references::Reference;
use super::unit::{Instance, Job};
use crate::tree::FunctionId;
use langc_ssa::{self as ssa, Structured, Value, Values};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    /// The body of a function that has a mock.
    pub fn dispatch_to_mock(&mut self, instance: Instance) {
        let function = &self.program.functions[instance.function];
        let mock = function.mock.expect("only a function with a mock dispatches");
        self.function = Some(instance.function);
        let (flag, inactive) = (self.unit.flag(Some(instance.function)), self.ssa.new_block());
        let flag = self.address_of_global(flag);
        let is_active = self.ssa.load(flag, ssa::Type::BOOL, None);
        self.ssa.continue_if(is_active, inactive);

        let (arguments, rest) = self.split_arguments(function);
        let wanted = &self.program.functions[mock].signature.parameters;
        let mut args = Values::new();
        let mut copies: Vec<Reference> = Vec::new();
        for ((parts, given), wanted) in
            arguments.iter().zip(&function.signature.parameters).zip(wanted)
        {
            if self.is_string(wanted.ty) && !self.is_string(given.ty) {
                copies.push(self.copy_to_string(parts[0], parts[1]));
                args.extend([
                    copies[copies.len() - 1].address,
                    copies[copies.len() - 1].lengths[0],
                ]);
            } else {
                args.extend_from_slice(parts);
            }
        }
        args.extend(rest);
        let free_copies = |this: &mut Self| copies.iter().for_each(|copy| this.free_string(copy));
        self.forward(
            self.unit.instance(mock, false, instance.outputs_by_address),
            &args,
            free_copies,
        );

        self.ssa.switch_to(inactive);
        let original = self.unit.instance(instance.function, false, instance.outputs_by_address);
        self.forward(original, &self.ssa.params(), |_| {});
    }

    /// Calls a mock that watches memory, with its one parameter or output, and drops its error.
    pub fn call_memory_mock(&mut self, mock: FunctionId, argument: Value) -> Values {
        let mut args: Values = smallvec![argument];
        args.extend(self.program.functions[mock].signature.raises.then(|| self.ssa.int(true)));
        let function = self.unit.function(Job::Function(self.unit.instance(mock, false, false)));
        let (results, failure) = self.call_direct(function, &args);
        let Some(failure) = failure else { return results };
        let outputs: Vec<_> =
            results.iter().map(|&ok| self.ssa.variable_with(ssa::Type::BOOL, ok)).collect();
        let after = self.ssa.new_block();
        self.fill(failure.block, |this| {
            this.drop_error(failure.error);
            outputs.iter().zip(failure.results).for_each(|(&output, ok)| this.ssa.set(output, ok));
            this.ssa.jump(after);
        });
        self.ssa.enter(after);
        outputs.into_iter().map(|output| self.ssa.get(output)).collect()
    }
}
