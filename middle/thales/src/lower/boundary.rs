//! The functions through which Lumi calls the exports.

use super::Lowerer;
use super::operands::Operand;
use super::runtime::Support;
use crate::primitive::Kind;
use crate::program::{Export, Passing};
use langc_ssa::interface::SINT64;
use langc_ssa::*;

impl Lowerer<'_, '_> {
    pub(super) fn export(&mut self, export: &Export, params: &[Passing], result: Passing) {
        self.stand_for(&format!("{}.entry", export.name), export.span);
        self.locate(export.span);
        let mut parts = self.code.params().into_iter();
        let mut next = || parts.next().expect("the signature has the parts of each parameter");
        let operands: Vec<_> =
            params.iter().map(|&passing| self.receive(passing, &mut next)).collect();
        let value = self.invoke(export.function, &operands);
        let results = self.give(result, value);
        self.code.return_values(&results);
    }

    fn receive(&mut self, passing: Passing, next: &mut impl FnMut() -> Value) -> Operand {
        match passing {
            Passing::Int | Passing::Bool => Kind::Integer.of(next()),
            Passing::Text => {
                Kind::Text.of(self.code.support(Support::FromBytes, &[next(), next()])[0])
            }
            Passing::Handle => {
                let (handle, empty, null) = (next(), self.empty_handle(), self.code.null());
                let is_empty = self.code.compare(Comparison::Eq, handle, empty);
                let word = self.code.select(is_empty, null, handle);
                Kind::Any.of(self.code.convert(CountedOp::Share, word))
            }
        }
    }

    fn give(&mut self, passing: Passing, operand: Operand) -> Vec<Value> {
        match passing {
            Passing::Int => {
                let integer = self.integer(operand);
                vec![self.code.fit(integer, SINT64)]
            }
            Passing::Bool => vec![self.truth(operand)],
            Passing::Text => {
                let text = self.text(operand);
                self.reading(text, |this, bytes, length| this.code.give_bytes(bytes, length)).into()
            }
            Passing::Handle => {
                let (word, empty) = (self.word(operand), self.empty_handle());
                let word = self.code.convert(CountedOp::Surrender, word);
                let is_filled = self.code.is_not_null(word);
                vec![self.code.select(is_filled, word, empty)]
            }
        }
    }

    fn empty_handle(&mut self) -> Value {
        let out = &mut *self.code.out;
        let object = *self.unit.empty_handle.get_or_insert_with(|| {
            let class = out.record_class(".empty.class", &[]);
            out.static_record(".empty", &class, &[])
        });
        self.code.global(object)
    }
}
