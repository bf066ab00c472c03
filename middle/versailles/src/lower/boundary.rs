//! The functions that Lumi calls: its values to those of Versailles, and back.

use super::Lowerer;
use super::call::Position;
use super::list::List;
use super::runtime::Support;
use super::value::Val;
use crate::tree::{Export, OUT_OF_RANGE};
use crate::types::{Bound, Kind, Type};
use langc_frontend::versailles::ast::Arrow;
use langc_ssa::interface::Boundary;
use langc_ssa::{CheckKind, Comparison, CountedOp, FloatOp, Type as Ssa, Value};

impl Lowerer<'_, '_> {
    pub(super) fn define_export(&mut self, export: &Export) {
        if let Some(header) = self.place_of(export.value.span) {
            self.describe(&format!("{}.entry", export.name), header);
        }
        self.locate(export.value.span);
        let (mut value, mut ty) = (self.value(&export.value), export.value.ty.clone());
        let (mut boundaries, mut words) =
            (export.offered.params.iter().map(|it| it.1), self.params().into_iter());
        while let Kind::Function(arrow, input, output) = &*self.program.kind(&ty) {
            let argument = self.receive(input, &mut boundaries, &mut words);
            (value, ty) = (self.apply((value, &ty), argument, Position::Inner), output.clone());
            if *arrow != Arrow::Plain {
                break;
            }
        }
        let mut leaves = Vec::new();
        flatten(&value, &mut leaves);
        // All that can fail comes before anything is handed over.
        let results = leaves.into_iter().zip(&export.offered.results);
        let checked: Vec<_> = results
            .map(|(value, (_, boundary))| (self.fit_result(value, *boundary), *boundary))
            .collect();
        let words: Vec<_> =
            checked.iter().flat_map(|(value, boundary)| self.hand_over(value, *boundary)).collect();
        self.return_values(&words);
    }

    fn receive(
        &mut self,
        ty: &Type,
        boundaries: &mut dyn Iterator<Item = Boundary>,
        words: &mut dyn Iterator<Item = Value>,
    ) -> Val {
        let kind = self.program.kind(ty);
        if let Kind::Tuple(fields, _) = &*kind {
            return Val::Tuple(
                fields.iter().map(|field| self.receive(&field.ty, boundaries, words)).collect(),
            );
        }
        let boundary = boundaries.next().expect("each part of the type has a parameter");
        let words: Vec<_> = words.take(boundary.parts().len()).collect();
        match (boundary, &*kind) {
            (Boundary::Int(_), Kind::Integer(low, high)) => {
                let bounds = [low, high]
                    .map(|bound| bound.fixed().map(|it| self.number(&it.clone().into())));
                Val::Scalar(self.bounded(words[0], bounds, CheckKind::Overflow, OUT_OF_RANGE))
            }
            (Boundary::F64, _) => {
                self.demand_finite(words[0]);
                Val::Scalar(self.support(Support::FromReal, &[words[0]])[0])
            }
            (Boundary::Bytes | Boundary::Text, _) => {
                let list = self.copied_bytes(words[0], words[1]);
                let is_valid = match &*kind {
                    Kind::String => self.is_utf8(list),
                    Kind::List(_, Bound::Fixed(length)) => {
                        let length = self.number(&length.clone().into());
                        self.compare_numbers(Comparison::Eq, list.length, length)
                    }
                    _ => self.int(true),
                };
                self.demand(CheckKind::Overflow, is_valid, OUT_OF_RANGE);
                Val::List(list)
            }
            (Boundary::Handle(_), Kind::List(..)) => {
                let (record, class) =
                    (self.convert(CountedOp::Share, words[0]), self.class(List::PARTS.into()));
                let words: Vec<_> =
                    class.layout.fields.iter().map(|&field| self.field(record, field)).collect();
                self.unpack(ty, &mut words.into_iter())
            }
            (Boundary::Handle(_), _) => Val::Scalar(self.convert(CountedOp::Share, words[0])),
            _ => Val::Scalar(words[0]),
        }
    }

    fn demand_finite(&mut self, real: Value) {
        let (difference, zero) =
            (self.float_binary(FloatOp::Sub, real, real), self.float(Ssa::F64, 0.0));
        let is_finite = self.compare(Comparison::Eq, difference, zero);
        self.demand(CheckKind::Overflow, is_finite, OUT_OF_RANGE);
    }

    fn fit_result(&mut self, value: &Val, boundary: Boundary) -> Val {
        Val::Scalar(match boundary {
            Boundary::Int(range) => {
                let bounds = [range.min(), range.max() + 1].map(|bound| Some(self.int(bound)));
                self.bounded(value.scalar(), bounds, CheckKind::Overflow, OUT_OF_RANGE)
            }
            Boundary::F64 => {
                let real = self.call_exact(Support::ToReal, &[value.scalar()]);
                self.demand_finite(real);
                real
            }
            _ => return value.clone(),
        })
    }

    fn hand_over(&mut self, value: &Val, boundary: Boundary) -> Vec<Value> {
        let object = match (boundary, value) {
            (Boundary::Handle(_), Val::List(list)) => {
                let class = self.class(List::PARTS.into());
                self.new_record(&class, &[list.buffer, list.start, list.length])
            }
            (Boundary::Handle(_), _) => value.scalar(),
            (_, Val::List(list)) => {
                let [bytes, length] = self.bytes_of(*list);
                return self.give_bytes(bytes, length).into();
            }
            _ => return vec![value.scalar()],
        };
        vec![self.convert(CountedOp::Surrender, object)]
    }
}

fn flatten<'a>(value: &'a Val, leaves: &mut Vec<&'a Val>) {
    match value {
        Val::Tuple(components) => {
            components.iter().for_each(|component| flatten(component, leaves))
        }
        leaf => leaves.push(leaf),
    }
}
