//! Calls and returns.

use super::abi::Abi;
use super::emitter::built;
use super::function::Translator;
use inkwell::attributes::AttributeLoc;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, CallSiteValue, PointerValue};
use langc_ssa::{Call, Callee, Linkage, Type, Value};

/// What came back from a call, each with the type that the callee declares.
pub struct Returned<'c> {
    pub results: Vec<(BasicValueEnum<'c>, Type)>,
    pub error: Option<PointerValue<'c>>,
}

impl<'a, 'c> Translator<'a, 'c> {
    pub(super) fn callee_abi<'s>(&self, callee: &'s Callee) -> Abi<'s>
    where
        'a: 's,
    {
        match callee {
            Callee::Direct(id) => self.unit.abi(&self.unit.program.functions[*id]),
            Callee::Indirect(_, signature) => self.unit.abi_of(signature, Linkage::Internal),
        }
    }

    /// `places` are for the results that come back through pointers.
    pub(super) fn call_site(&self, call: &Call, places: &[PointerValue<'c>]) -> CallSiteValue<'c> {
        let (ir, unit, abi) = (self.ir, self.unit, self.callee_abi(&call.callee));
        let args = call.args.iter().zip(&abi.signature.params);
        let args = args.map(|(&arg, &ty)| self.argument(arg, ty).into());
        let args: Vec<BasicMetadataValueEnum> =
            args.chain(places.iter().map(|&p| p.into())).collect();
        let site = match call.callee {
            Callee::Direct(id) => {
                let site = built(ir.builder.build_call(unit.function(id), &args, ""));
                let name = unit.program.functions[id].name.as_str();
                if !self.may_repeat && langc_rt_c::INLINED_ONLY_IN_LOOPS.contains(&name) {
                    site.add_attribute(AttributeLoc::Function, ir.attribute("noinline", 0));
                }
                site
            }
            Callee::Indirect(address, _) => {
                let (ty, address) = (abi.llvm_type(ir), self.pointer(address));
                let site = built(ir.builder.build_indirect_call(ty, address, &args, ""));
                for (place, attribute) in abi.attributes(ir) {
                    site.add_attribute(place, attribute);
                }
                site
            }
        };
        site.set_call_convention(abi.convention as u32);
        site
    }

    /// LLVM's quick instruction selector passes a truth value only if that has just been truncated.
    /// Any other call it leaves to the full selector, which is ten times as slow.
    fn argument(&self, arg: Value, ty: Type) -> BasicValueEnum<'c> {
        let (ir, value) = (self.ir, self.converted(arg, ty));
        if !self.is_unoptimized || value.get_type() != ir.context.bool_type().into() {
            return value;
        }
        let byte = ir.builder.build_int_z_extend(value.into_int_value(), ir.context.i8_type(), "");
        built(ir.builder.build_int_truncate(built(byte), ir.context.bool_type(), "")).into()
    }

    pub(super) fn call(&mut self, call: &Call) -> Returned<'c> {
        let (ir, abi) = (self.ir, self.callee_abi(&call.callee));
        let places: Vec<_> =
            abi.stored().iter().enumerate().map(|(i, &ty)| self.result_place(i, ty)).collect();
        let site = self.call_site(call, &places);
        let mut values = match (site.try_as_basic_value().basic(), abi.returned().len()) {
            (Some(several), count @ 2..) => {
                (0..count as u32).map(|i| ir.field(several, i)).collect()
            }
            (single, _) => Vec::from_iter(single),
        };
        let error = values.pop_if(|_| abi.signature.can_fail).map(|e| e.into_pointer_value());
        values.extend(places.iter().zip(abi.stored()).map(|(&p, &ty)| self.load_result(p, ty)));
        let results = values.into_iter().zip(abi.signature.results.iter().copied()).collect();
        Returned { results, error }
    }

    /// Where a callee puts its result number `index`. The result is read at once, so all calls
    /// can share the place, which keeps the frames of unoptimized code small.
    fn result_place(&mut self, index: usize, ty: Type) -> PointerValue<'c> {
        if let Some(&place) = self.result_places.get(&(index, ty)) {
            return place;
        }
        let place = self.stack_space(self.stored_type(ty));
        self.result_places.insert((index, ty), place);
        place
    }

    /// Returns from this function, with an error if it failed.
    pub(super) fn leave(&self, results: &[Value], error: Option<Value>) {
        let ir = self.ir;
        let signature = self.abi.signature;
        let mut values = Vec::new();
        for (index, (&result, &ty)) in results.iter().zip(&signature.results).enumerate() {
            if self.abi.results_in_memory {
                let place = self.parameter(signature.params.len() + index).into_pointer_value();
                self.store_result(place, result, ty);
            } else {
                values.push(self.converted(result, ty));
            }
        }
        if signature.can_fail {
            values.push(error.map_or(ir.pointer().const_null().into(), |error| self.value(error)));
        }
        built(match &values[..] {
            [] => ir.builder.build_return(None),
            [single] => ir.builder.build_return(Some(single)),
            several => ir.builder.build_aggregate_return(several),
        });
    }
}
