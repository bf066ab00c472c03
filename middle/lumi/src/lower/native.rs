//! The Lumi side of the shim. Every wrapper takes only pointers, so that C alone decides how its
//! types travel: a reference is its address, and a primitive the address of a copy.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::layout::in_place;
use super::outputs::Receiver;
use super::places::{Place, Storage};
use super::references::Reference;
use super::unit::takes_pointers;
use crate::c::shim::Wrapper;
use crate::tree::{
    Body, Expr, ExprKind, Function, FunctionId, Holding, NativeId, Root, Signature, TypeKind,
};
use langc_ssa::runtime::Runtime;
use langc_ssa::{self as ssa, Linkage, Scalar, Type, Value, Values};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    pub fn call_native(&mut self, function: FunctionId, arguments: &[Values]) -> Vec<Values> {
        let Function { signature, body, span, .. } = &self.program.functions[function];
        if let (Body::Native { c_name }, true) =
            (body, self.unit.library_files.contains(&span.file))
        {
            return self.call_library(c_name, signature, arguments);
        }
        let mut args = Values::new();
        for (&held, parts) in signature.parameters.iter().zip(arguments) {
            args.push(if self.kind(held.ty).is_object() {
                let object = self.assemble(held, parts);
                self.address_for_c(&object, held.ty)
            } else {
                self.spill(held, parts)
            });
        }
        let result = signature.outputs.first().map(|&held| (held, self.result_slot(held)));
        args.extend(result.map(|(_, address)| address));
        self.runtime(Runtime::BeforeNative, &[]);
        self.call_wrapper(Wrapper::Call(function), &args);
        Vec::from_iter(result.map(|(held, address)| self.load_from_c(address, held)))
    }

    fn call_library(
        &mut self,
        name: &str,
        signature: &Signature,
        arguments: &[Values],
    ) -> Vec<Values> {
        let mut first_parts =
            |list: &[Holding]| list.iter().map(|&held| self.unit.layouts.parts(held)[0]).collect();
        let (params, results) =
            (first_parts(&signature.parameters), first_parts(&signature.outputs));
        let function = self
            .unit
            .out
            .library_function(name, ssa::Signature { params, results, can_fail: false });
        let args: Values = arguments.iter().map(|parts| parts[0]).collect();
        self.call_direct(function, &args).0.into_iter().map(|result| smallvec![result]).collect()
    }

    pub fn native_place(&mut self, native: NativeId, holder: Option<&Expr>) -> Place {
        let holder = holder.map(|holder| match self.kind(holder.ty) {
            TypeKind::Pointer(_) => self.primitive(holder)[0],
            _ => self.address_of(holder),
        });
        Place {
            storage: Storage::Native { native, holder },
            holding: in_place(self.program.natives[native].ty),
        }
    }

    pub fn read_native(&mut self, native: NativeId, holder: Option<Value>) -> Values {
        let holding = in_place(self.program.natives[native].ty);
        let result = self.result_slot(holding);
        self.call_wrapper(
            Wrapper::Get(native),
            &Vec::from_iter(holder.into_iter().chain([result])),
        );
        self.load_from_c(result, holding)
    }

    pub fn write_native(&mut self, native: NativeId, holder: Option<Value>, parts: &[Value]) {
        let value = self.spill(in_place(self.program.natives[native].ty), parts);
        self.call_wrapper(Wrapper::Set(native), &Vec::from_iter(holder.into_iter().chain([value])));
    }

    /// The address of a primitive's place, or else of a copy of its value.
    pub fn address_of(&mut self, primitive: &Expr) -> Value {
        use ExprKind::{Element, Field, MockActive, Native, NativeField, Variable};
        if !matches!(
            primitive.kind,
            Variable(_) | Field(..) | Element { .. } | MockActive(_) | Native(_) | NativeField(..)
        ) {
            let parts = self.primitive(primitive);
            return self.spill(primitive.holding(), &parts);
        }
        match self.place(primitive).storage {
            Storage::Memory { address, .. } => address,
            Storage::Native { native, holder } => {
                let result = self.ssa.slot(8, 8);
                self.call_wrapper(
                    Wrapper::Address(native),
                    &Vec::from_iter(holder.into_iter().chain([result])),
                );
                self.ssa.load(result, Type::Ptr, None)
            }
            Storage::Variables(_) => {
                if let (Some(function), &Variable(Root::Local(local))) =
                    (self.function, &primitive.kind)
                {
                    self.unit.findings.addressed.insert((function, local));
                }
                // The finding has all of this lowered again.
                self.ssa.null()
            }
        }
    }

    /// The function that the shim's definition of an export calls.
    pub fn export_entry(&mut self, function: FunctionId) {
        let (signature, params) = (&self.program.functions[function].signature, self.ssa.params());
        self.function = Some(function);
        self.initialize_on_first_call();
        let held = signature.parameters.iter();
        let arguments: Vec<_> =
            held.zip(&params).map(|(&held, &address)| self.load_from_c(address, held)).collect();
        let receivers: Vec<_> =
            signature.outputs.iter().copied().map(Receiver::temporary).collect();
        for result in self.perform(self.direct_target(function, true), &arguments, &receivers) {
            let storage = Storage::Memory { address: params[arguments.len()], region: None };
            self.write(&Place { storage, holding: result.holding }, &result.parts);
        }
        self.runtime(Runtime::BeforeNative, &[]);
    }

    /// Zeroed, as C leaves the padding of a result alone.
    fn result_slot(&mut self, holding: Holding) -> Value {
        let layout = self.unit.layouts.of_parts(holding);
        let (address, size) = (self.ssa.slot(layout.size, layout.align), self.ssa.int(layout.size));
        self.ssa.zero(address, size);
        address
    }

    /// Nothing is promised about a value from C until it has been checked.
    fn load_from_c(&mut self, address: Value, holding: Holding) -> Values {
        if self.kind(holding.ty).is_object() {
            let object = Reference::to(self.ssa.load(address, Type::Ptr, None), Values::new());
            if !holding.ty.conditional {
                let exists = self.ssa.is_not_null(object.address);
                self.check(exists, Problem::Empty, Severity::Fatal);
            }
            return self.disassemble(holding, &object);
        }
        match self.unit.layouts.parts(holding)[..] {
            [declared @ Type::Int(range)] => {
                let value = self.ssa.load(address, Scalar::holding(declared).full_type(), None);
                smallvec![self.check_range(value, range, Severity::Fatal)]
            }
            _ => self.load_parts(address, holding, None),
        }
    }

    fn call_wrapper(&mut self, wrapper: Wrapper, args: &[Value]) {
        let function = *self.unit.wrappers.entry(wrapper).or_insert_with(|| {
            self.unit.out.add_function(ssa::Function::new(
                wrapper.name(),
                takes_pointers(args.len()),
                Linkage::Imported,
            ))
        });
        self.call_direct(function, args);
    }
}
