//! The functions that Lumi calls.

use super::text::CHAR;
use super::{Job, Lowerer};
use crate::tree::{Export, Ty};
use langc_ssa::interface::Boundary;
use langc_ssa::interface::SINT64;
use langc_ssa::{Callee, CountedOp, Type, Value, Values};

impl Lowerer<'_, '_, '_> {
    pub fn export(&mut self, export: &Export) {
        let exported = &self.program.functions[export.function];
        self.describe(&format!("{}.entry", exported.name), exported.span);
        self.locate(exported.span);
        let mut parts = self.code.params().into_iter();
        let receive = |&boundary: &Boundary| {
            self.receive(boundary, &Values::from_iter(parts.by_ref().take(boundary.parts().len())))
        };
        let args: Values = export.params.iter().map(receive).collect();
        let function = self.unit.function(self.code.out, Job::Function(export.function));
        let mut results = self.code.invoke(Callee::Direct(function), &args);
        // All that can raise comes before the first result is handed over.
        for (result, _) in results
            .iter_mut()
            .zip(&export.results)
            .filter(|(_, boundary)| **boundary == Boundary::Int(SINT64))
        {
            *result = self.code.fit(*result, SINT64);
        }
        let given: Values = results
            .into_iter()
            .zip(&export.results)
            .flat_map(|(result, &boundary)| self.give(boundary, result))
            .collect();
        self.code.return_values(&given);
    }

    fn receive(&mut self, boundary: Boundary, parts: &[Value]) -> Value {
        match boundary {
            Boundary::Int(range) if range != SINT64 => {
                self.convert_scalar(parts[0], &Ty::INT, &Ty::Char)
            }
            Boundary::Text => {
                let decoded = self.helper(Job::Decode, parts);
                self.require_convertible(decoded[1], &Ty::bytes(), &Ty::text());
                decoded[0]
            }
            Boundary::Bytes => self.helper(Job::ArrayOf(Type::U8), parts)[0],
            Boundary::Handle(_) => self.code.convert(CountedOp::Share, parts[0]),
            _ => parts[0],
        }
    }

    fn give(&mut self, boundary: Boundary, value: Value) -> Vec<Value> {
        match boundary {
            Boundary::Text => {
                let items = self.items(CHAR, value);
                self.with_utf8(items, |this, [bytes, count]| this.code.give_bytes(bytes, count))
                    .into()
            }
            Boundary::Bytes => {
                let [bytes, count] = self.items(Type::U8, value);
                self.code.give_bytes(bytes, count).into()
            }
            Boundary::Handle(_) => vec![self.code.convert(CountedOp::Surrender, value)],
            _ => vec![value],
        }
    }
}
