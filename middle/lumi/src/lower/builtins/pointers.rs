//! The functions of `cdef`. Nothing here is checked, and any memory may be behind a pointer.

use super::Given;
use crate::lower::calls::Target;
use crate::lower::function::Lowerer;
use crate::lower::references::Reference;
use crate::tree::{Body, Builtin, Expr, TypeKind};
use langc_ssa::runtime::Runtime;
use langc_ssa::{self as ssa, Access, AccessMode, Interval, Scalar, Value, Values};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    /// Lowers the call if it is one that assigns to its `self`.
    pub fn sets_pointer(&mut self, target: Target, arguments: &[Expr]) -> bool {
        let Target::Expanded { function, .. } = target else { return false };
        let Body::Builtin(method @ (Builtin::SetPointTo | Builtin::SetPointerFrom)) =
            self.program.functions[function].body
        else {
            return false;
        };
        let pointer = self.place(&arguments[0]);
        let address = match method {
            Builtin::SetPointTo if !self.kind(arguments[1].ty).is_object() => {
                self.address_of(&arguments[1])
            }
            _ => {
                let object = self.object(&arguments[1]).0;
                self.address_for_c(&object, arguments[1].ty)
            }
        };
        self.write(&pointer, &[address]);
        true
    }

    pub(super) fn c_function(&mut self, function: Builtin, given: Given) -> Option<Values> {
        match function {
            Builtin::GetPointedAt => {
                let address = self.pointed_at(given);
                return Some(self.load_parts(address, given.signature.outputs[0], None));
            }
            Builtin::GetRefAt => {
                let object = Reference::to(self.pointed_at(given), Values::new());
                return Some(self.disassemble(given.signature.outputs[0], &object));
            }
            Builtin::CdefPointer => {
                let sequence = self.reference(given, 0);
                return Some(smallvec![self.address_for_c(&sequence, given.ty(0))]);
            }
            Builtin::VolatileRead => {
                let (address, access) = self.register(given);
                let value = self.ssa.load_with(address, access.scalar.full_type(), access);
                return Some(smallvec![value]);
            }
            Builtin::VolatileWrite => {
                let (address, access) = self.register(given);
                self.ssa.store_with(address, given.value(1), access);
            }
            Builtin::CopyToString => {
                let length = self.runtime(Runtime::CStringLength, &[given.value(0)])[0];
                self.copy_from_c(given, length, 1);
            }
            Builtin::CopyToBuffer => {
                let (exists, length) = (self.ssa.is_not_null(given.value(0)), given.value(1));
                let length = self.when_or_default(exists, self.ssa.type_of(length), |_| length);
                self.copy_from_c(given, length, 2);
            }
            Builtin::SetNullTermLength => {
                let string = self.reference(given, 0);
                let args = [string.address, self.room(&string, given.ty(0)), self.ssa.int(0)];
                let length = self.runtime(Runtime::BytesIndex, &args)[0];
                self.set_length(&string, true, length);
            }
            // Called through a `Func`, these would only change a copy of the pointer.
            Builtin::SetPointTo | Builtin::SetPointerFrom => {}
            _ => unreachable!("`expand` gives this to another group"),
        }
        None
    }

    fn pointed_at(&mut self, given: Given) -> Value {
        let size = self.unit.layouts.in_place(given.signature.outputs[0].ty, &[]).size;
        let index = self.as_integer(&given.parts[1], given.ty(1));
        self.ssa.element_address(given.value(0), index, size)
    }

    fn register(&mut self, given: Given) -> (Value, Access) {
        let &TypeKind::Volatile(bits) = self.kind(given.ty(0)) else {
            unreachable!("this is a register's method")
        };
        let address = self.ssa.narrow(given.value(0), Interval::U64);
        let access = Access {
            scalar: Scalar::Int { bits, signed: false },
            region: None,
            mode: AccessMode::Volatile,
        };
        (self.ssa.reinterpret(address, ssa::Type::Ptr), access)
    }

    fn copy_from_c(&mut self, given: Given, length: Value, target: usize) {
        let (sequence, zero) = (self.reference(given, target), self.ssa.int(0));
        self.write_sequence(&sequence, given.ty(target), zero, [given.value(0), length]);
    }
}
