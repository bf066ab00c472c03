//! `str!` and `bin!`: joining, comparing, converting, input and output.

use super::arrays::{Items, item_type};
use super::runtime::{MALFORMED, Support, TOO_LARGE};
use super::{CODE_POINTS, Job, Lowerer};
use crate::tree::{Expr, Kind, Operation, Ty};
use langc_ssa::counted::OVERFLOW;
use langc_ssa::runtime::Runtime;
use langc_ssa::{CheckKind, Comparison, IntOp, Type, Value, Values};

pub const CHAR: Type = Type::Int(CODE_POINTS);

/// A string that is only going to be read.
#[derive(Clone, Copy)]
pub enum Readable {
    /// No array needs to be made for a literal.
    Literal(Items),
    Array(Type, Value),
}

impl Lowerer<'_, '_, '_> {
    pub fn new_text(&mut self, text: &str) -> Value {
        if text.is_empty() {
            return self.empty_array(CHAR);
        }
        let items = self.literal(text);
        self.helper(Job::ArrayOf(CHAR), &items)[0]
    }

    fn literal(&mut self, text: &str) -> Items {
        let items =
            text.chars().chain(['\0']).flat_map(|character| u32::from(character).to_le_bytes());
        let global = self.code.out.constant(".text", items.collect(), 4);
        [self.code.global(global), self.code.int(text.chars().count() as u64)]
    }

    pub fn readable(&mut self, string: &Expr) -> Readable {
        match &string.kind {
            Kind::Text(text) => Readable::Literal(self.literal(text)),
            _ => Readable::Array(item_type(&string.ty), self.value(string)),
        }
    }

    pub fn contents(&mut self, string: Readable) -> Items {
        match string {
            Readable::Literal(items) => items,
            Readable::Array(item, array) => self.items(item, array),
        }
    }

    /// What the strings hold once all are evaluated.
    pub fn strings(&mut self, operands: &[Expr]) -> Vec<Items> {
        let strings: Vec<_> = operands.iter().map(|operand| self.readable(operand)).collect();
        strings.into_iter().map(|string| self.contents(string)).collect()
    }

    pub fn string_operation(
        &mut self,
        operation: Operation,
        strings: &[Items],
        from: Option<&Ty>,
        to: &Ty,
    ) -> Option<Value> {
        let encode = |support| {
            move |this: &mut Self, text| {
                _ = this.code.support(support, &[text, strings[0][0], strings[0][1]])
            }
        };
        Some(match (operation, from) {
            (Operation::Compare(comparison), Some(ty)) => {
                let order = self.helper(Job::Order(item_type(ty)), &strings.concat())[0];
                self.code.compare_with(comparison, order, 0)
            }
            (Operation::Convert, Some(from)) => self.convert_string(strings[0], from, to),
            (Operation::Lowercase, _) => self.composed(encode(Support::EncodeLower), Self::decode),
            (Operation::Print { ends_line }, _) => {
                self.print(ends_line, encode(Support::Encode));
                return None;
            }
            (Operation::Fail, _) => {
                let error = self.composed(encode(Support::Encode), |this, bytes| {
                    this.code.runtime(Runtime::ErrorNew, &bytes)[0]
                });
                self.code.raise(error);
                return None;
            }
            _ => self.join(strings),
        })
    }

    fn join(&mut self, strings: &[Items]) -> Value {
        let zero = self.code.int(0);
        let total = strings
            .iter()
            .fold(zero, |total, [_, count]| self.code.binary(IntOp::Add, total, *count));
        self.new_array(CHAR, total, |this, kind, mut end| {
            for &[items, count] in strings {
                this.code.copy_items(kind, end, items, count);
                end = this.code.element_address(end, count, kind.item.size);
            }
        })
    }

    fn convert_string(&mut self, string: Items, from: &Ty, to: &Ty) -> Value {
        if *to == Ty::text() {
            let decoded = self.helper(Job::Decode, &string);
            self.require_convertible(decoded[1], from, to);
            return decoded[0];
        }
        if *to == Ty::bytes() {
            return self
                .with_utf8(string, |this, bytes| this.helper(Job::ArrayOf(Type::U8), &bytes)[0]);
        }
        let parsed = self.code.support(
            if *to == Ty::Float { Support::ParseFloat } else { Support::ParseInteger },
            &string,
        );
        let is_number = self.code.compare_with(Comparison::Ne, parsed[1], MALFORMED);
        self.require_convertible(is_number, from, to);
        let &Ty::Integer(range) = to else { return parsed[0] };
        let fits = self.code.compare_with(Comparison::Ne, parsed[1], TOO_LARGE);
        self.code.require(CheckKind::Overflow, fits, OVERFLOW);
        self.code.fit(parsed[0], range)
    }

    pub fn with_utf8<T>(
        &mut self,
        [items, count]: Items,
        read: impl FnOnce(&mut Self, Items) -> T,
    ) -> T {
        self.composed(
            |this, text| _ = this.code.support(Support::Encode, &[text, items, count]),
            read,
        )
    }

    /// Gives `read` the bytes that `write` adds to a text of the runtime. Either may raise.
    pub fn composed<T>(
        &mut self,
        write: impl FnOnce(&mut Self, Value),
        read: impl FnOnce(&mut Self, Items) -> T,
    ) -> T {
        let guarded = self.code.start_guarded_text();
        write(self, guarded.text);
        let bytes = self.code.runtime(Runtime::TextFinish, &[guarded.text]);
        let result = read(self, [bytes[0], bytes[1]]);
        self.code.end_text(guarded);
        result
    }

    pub fn decode(&mut self, bytes: Items) -> Value {
        self.helper(Job::Decode, &bytes)[0]
    }

    pub fn decode_to_array(&mut self, bytes: Value, count: Value) -> [Value; 2] {
        let (kind, zero) = (self.kind(CHAR), self.code.int(0));
        let buffer = self.code.new_buffer(&kind, count);
        let items = self.code.item_address(&kind, buffer, zero);
        let decoded = self.code.support(Support::Decode, &[bytes, count, items]);
        self.code.initialize_field(buffer, kind.end, decoded[0]);
        [self.array_around(buffer), decoded[1]]
    }

    pub fn scalar_to_text(&mut self, value: Value, ty: &Ty) -> Value {
        match ty {
            Ty::Char => self.array_of(&Ty::text(), &[value]),
            _ => self.composed(|this, text| this.write_scalar(text, value, ty), Self::decode),
        }
    }

    pub fn write_scalar(&mut self, text: Value, value: Value, ty: &Ty) {
        match ty {
            Ty::Float => self.code.add_real(text, value),
            Ty::Bit => {
                let (yes, no) = (self.code.bytes(b"true"), self.code.bytes(b"false"));
                let word = [0, 1].map(|part| self.code.select(value, yes[part], no[part]));
                self.code.add_bytes(text, word);
            }
            Ty::Char => {
                let (item, one) = (self.code.slot(4, 4), self.code.int(1));
                self.code.store(item, CHAR, value, None);
                self.code.support(Support::Encode, &[text, item, one]);
            }
            _ => self.code.add_integer(text, value),
        }
    }

    pub fn print(&mut self, ends_line: bool, write: impl FnOnce(&mut Self, Value)) {
        let ends_line = self.code.int(ends_line);
        self.composed(write, |this, [bytes, count]| {
            this.code.runtime(Runtime::Print, &[bytes, count, ends_line])
        });
    }

    pub fn read_line(&mut self) -> Values {
        let mut found = None;
        let line = self.composed(
            |this, text| found = this.code.runtime(Runtime::ReadLine, &[text]).pop(),
            Self::decode,
        );
        [line].into_iter().chain(found).collect()
    }

    pub fn arguments(&mut self) -> Value {
        let with_name = self.code.runtime(Runtime::ArgumentCount, &[])[0];
        let count = self.code.binary_with(IntOp::Sub, with_name, 1);
        let count = self.code.binary_with(IntOp::Max, count, 0);
        self.new_array(Type::Counted, count, |this, kind, items| {
            this.for_each_index(count, |this, index| {
                let position = this.code.binary_with(IntOp::Add, index, 1);
                let bytes = this.code.runtime(Runtime::Argument, &[position]);
                let argument = this.decode([bytes[0], bytes[1]]);
                this.initialize_item(kind, items, index, argument);
            });
        })
    }
}
