//! The operations that conversions and the prelude are made of.

use super::Lowerer;
use super::list::List;
use super::runtime::Support;
use super::value::Val;
use crate::tree::*;
use crate::types::Type;
use langc_ssa::runtime::Runtime;
use langc_ssa::{CheckKind, IntOp, Interval, Value};

impl Lowerer<'_, '_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Expr],
        whole: &Expr,
    ) -> Val {
        let values: Vec<_> = arguments.iter().map(|it| self.value(it)).collect();
        self.locate(whole.span);
        match primitive {
            Primitive::Index => self.checked_item(values[0].list(), values[1].scalar(), &whole.ty),
            Primitive::Length => Val::Scalar(values[0].list().length),
            Primitive::Slice => {
                self.checked_slice(values[0].list(), [values[1].scalar(), values[2].scalar()])
            }
            Primitive::Floor if self.plain_range(values[0].scalar()).is_some() => values[0].clone(),
            Primitive::Floor => Val::Scalar(self.call_exact(Support::Floor, &[values[0].scalar()])),
            Primitive::Payload(index) => {
                let otherwise = self.failure_block(NO_MATCH);
                self.open_variant(
                    values[0].scalar(),
                    &self.variants(&arguments[0].ty),
                    index,
                    otherwise,
                )
            }
            Primitive::Fail => {
                self.fail_with_text(&arguments[0], &values[0]);
                self.placeholder(&whole.ty)
            }
            Primitive::SameBytes => values[0].clone(),
            Primitive::IsUtf8 => Val::Scalar(self.is_utf8(values[0].list())),
            Primitive::FromDigits => {
                let [digits, length] = self.bytes_of(values[0].list());
                Val::Scalar(self.parse_digits(digits, length))
            }
            Primitive::ArgumentCount => Val::Scalar(self.runtime(Runtime::ArgumentCount, &[])[0]),
            Primitive::Argument => {
                let index = self.word(values[0].scalar(), Interval::U32);
                let argument = self.runtime(Runtime::Argument, &[index]);
                Val::List(self.copied_bytes(argument[0], argument[1]))
            }
            Primitive::Input => {
                let input = self.start_guarded_text();
                self.runtime(Runtime::ReadAll, &[input.text]);
                let finished = self.runtime(Runtime::TextFinish, &[input.text]);
                let bytes = self.copied_bytes(finished[0], finished[1]);
                self.end_text(input);
                Val::List(bytes)
            }
            Primitive::Print => {
                let [bytes, length] = self.bytes_of(values[0].list());
                self.runtime(Runtime::Print, &[bytes, length, values[1].scalar()]);
                Val::unit()
            }
        }
    }

    fn checked_item(&mut self, list: List, index: Value, item: &Type) -> Val {
        let bounds = [Some(self.int(0)), Some(list.length)];
        let index = self.bounded(index, bounds, CheckKind::Bounds, OUT_OF_RANGE);
        self.item(list, index, item)
    }

    fn checked_slice(&mut self, list: List, from_and_count: [Value; 2]) -> Val {
        let (zero, mut room) = (self.int(0), self.binary_with(IntOp::Add, list.length, 1));
        let [from, count] = from_and_count.map(|number| {
            let number =
                self.bounded(number, [Some(zero), Some(room)], CheckKind::Bounds, NO_MATCH);
            room = self.binary(IntOp::Sub, room, number);
            number
        });
        Val::List(self.slice(list, from, count))
    }

    pub(super) fn is_utf8(&mut self, list: List) -> Value {
        let [bytes, length] = self.bytes_of(list);
        self.support(Support::IsUtf8, &[bytes, length])[0]
    }

    fn fail_with_text(&mut self, message: &Expr, text: &Val) {
        match message.as_constant() {
            Some(Constant::String(message)) => self.fail_with(message),
            _ if self.next_case.is_some() => self.fail_with(NO_MATCH),
            _ => {
                let bytes = self.short_bytes(text);
                let error = self.runtime(Runtime::ErrorNew, &bytes)[0];
                self.fail_with_error(error);
            }
        }
    }
}
