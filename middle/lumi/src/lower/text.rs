//! Interpolated text, and numbers as text.

use super::function::Lowerer;
use super::references::{Origin, Reference};
use super::scopes::{Cleanup, Temporary};
use crate::tree::{Expr, Format, IntName, Piece, TypeKind};
use langc_ssa::runtime::{Runtime, TEXT_SIZE};
use langc_ssa::{IntOp, Type, Value};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    pub fn interpolate(&mut self, pieces: &[Piece]) -> (Reference, Origin) {
        let (text, temporary) = self.start_text();
        for piece in pieces {
            match piece {
                Piece::Text(bytes) => {
                    let (address, length) =
                        (self.c_string(bytes), self.ssa.int(bytes.len() as u64));
                    self.write_bytes(text, address, length, 0);
                }
                Piece::Hole(value, format) => self.write_hole(text, value, *format),
            }
        }
        let finished = self.runtime(Runtime::TextFinish, &[text]);
        let capacity = self.ssa.binary_with(IntOp::Add, finished[1], 1);
        let string = Reference::to(finished[0], smallvec![capacity]);
        self.set_length(&string, true, finished[1]);
        (string, Origin::Temporary(temporary))
    }

    pub fn start_text(&mut self) -> (Value, Temporary) {
        let text = self.ssa.slot(TEXT_SIZE, 8);
        self.runtime(Runtime::TextStart, &[text]);
        (text, self.hold_pointer(Cleanup::Text, text))
    }

    fn write_hole(&mut self, text: Value, value: &Expr, format: Format) {
        match self.kind(value.ty) {
            TypeKind::Int(_, IntName::Char) if !format.hexadecimal => {
                let (byte, address, one) = (self.int(value), self.ssa.slot(1, 1), self.ssa.int(1));
                self.ssa.store(address, Type::U8, byte, None);
                self.write_bytes(text, address, one, format.width);
            }
            TypeKind::Int(..) => {
                let number = self.int(value);
                let (magnitude, is_negative) = self.ssa.magnitude_and_sign(number);
                let [width, zeros, hexadecimal] = self.format_arguments(format);
                self.runtime(
                    Runtime::TextInt,
                    &[text, magnitude, is_negative, width, zeros, hexadecimal],
                );
            }
            TypeKind::Long => {
                self.reading_long(value, |this, parts| this.write_long(text, parts, format))
            }
            TypeKind::Real | TypeKind::Real64 => {
                let real = self.primitive(value)[0];
                let decimals = format.decimals.map(|decimals| self.ssa.int(decimals));
                self.write_real(text, real, decimals, format);
            }
            TypeKind::Bool => {
                let truth = self.int(value);
                let [yes, no] = [&b"true"[..], b"false"]
                    .map(|word| (self.c_string(word), self.ssa.int(word.len() as u64)));
                let (address, length) =
                    (self.ssa.select(truth, yes.0, no.0), self.ssa.select(truth, yes.1, no.1));
                self.write_bytes(text, address, length, format.width);
            }
            _ => {
                let array = self.pass(value);
                self.write_bytes(text, array[0], array[1], format.width);
            }
        }
    }

    fn write_bytes(&mut self, text: Value, address: Value, length: Value, width: u8) {
        let width = self.ssa.int(width);
        self.runtime(Runtime::TextBytes, &[text, address, length, width]);
    }

    pub fn write_long(&mut self, text: Value, long: &[Value], format: Format) {
        let [width, zeros, hexadecimal] = self.format_arguments(format);
        self.runtime(Runtime::TextLong, &[text, long[0], long[1], width, zeros, hexadecimal]);
    }

    /// Without `decimals`, in the shortest form that reads back the same.
    pub fn write_real(
        &mut self,
        text: Value,
        real: Value,
        decimals: Option<Value>,
        format: Format,
    ) {
        let is_single = self.ssa.int(self.ssa.type_of(real) == Type::F32);
        let number = self.ssa.round_to_float(real, Type::F64);
        let decimals = decimals.unwrap_or_else(|| self.ssa.int(-1));
        let [width, zeros, _] = self.format_arguments(format);
        self.runtime(Runtime::TextReal, &[text, number, is_single, decimals, width, zeros]);
    }

    fn format_arguments(&mut self, format: Format) -> [Value; 3] {
        [self.ssa.int(format.width), self.ssa.int(format.zeros), self.ssa.int(format.hexadecimal)]
    }
}
