//! The methods of numbers, and parsing them.

use super::Given;
use crate::lower::function::Lowerer;
use crate::tree::{Builtin, Format, TypeKind};
use langc_ssa::runtime::Runtime;
use langc_ssa::{Type, Value, Values};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    pub(super) fn number_method(&mut self, method: Builtin, given: Given) -> Values {
        let output = match method {
            Builtin::ParseInt | Builtin::ParseUint => {
                let function = if method == Builtin::ParseInt {
                    Runtime::ParseSigned
                } else {
                    Runtime::ParseUnsigned
                };
                let text = self.contents(given, 0);
                let number = self.runtime(function, &text);
                let ty = given.signature.outputs[0].ty;
                return self.convert_primitive(number, ty, ty);
            }
            Builtin::RealMath(op) => self.ssa.float_unary(op, given.value(0)),
            Builtin::ToReal => self.nearest_real(given),
            Builtin::Str | Builtin::StrFixed => {
                self.write_number(given);
                return Values::new();
            }
            _ => unreachable!("`expand` gives this to another group"),
        };
        smallvec![output]
    }

    fn nearest_real(&mut self, given: Given) -> Value {
        let wanted = self.float_type(given.signature.outputs[0].ty);
        let number = match (self.kind(given.ty(0)), &given.parts[0][..]) {
            (TypeKind::Long, long @ &[small, big]) => {
                let is_single = self.ssa.int(wanted == Type::F32);
                let real = self.runtime(Runtime::LongToReal, &[small, big, is_single])[0];
                self.release_long(long);
                real
            }
            (TypeKind::Int(..), parts) => self.as_integer(parts, given.ty(0)),
            _ => given.value(0),
        };
        self.ssa.round_to_float(number, wanted)
    }

    /// `str` and `str-fixed`
    fn write_number(&mut self, given: Given) {
        let (string, ty, zero) = (self.reference(given, 1), given.ty(1), self.ssa.int(0));
        self.clear_sequence(&string, ty);
        if let TypeKind::Int(..) = self.kind(given.ty(0)) {
            return self.write_decimal(&string, ty, zero, given.value(0));
        }
        let (text, temporary) = self.start_text();
        if *self.kind(given.ty(0)) == TypeKind::Long {
            self.write_long(text, &given.parts[0], Format::default());
            self.release_long(&given.parts[0]);
        } else {
            let decimals = given.parts.get(2).map(|decimals| decimals[0]);
            self.write_real(text, given.value(0), decimals, Format::default());
        }
        let digits = self.runtime(Runtime::TextFinish, &[text]);
        self.write_sequence(&string, ty, zero, [digits[0], digits[1]]);
        self.release(temporary);
    }
}
