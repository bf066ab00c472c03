//! The primitives that evaluate all of their operands.

use super::Lowerer;
use super::operands::Operand;
use super::runtime::Support;
use crate::primitive::{Kind, Primitive, Want};
use langc_ssa::runtime::Runtime;
use langc_ssa::*;

impl Lowerer<'_, '_> {
    pub(super) fn apply(&mut self, primitive: Primitive, operands: &[Operand]) -> Operand {
        let value = match (primitive, operands) {
            (Primitive::Equal, &[left, right]) => self.are_equal(left, right),
            (Primitive::Unequal, &[left, right]) => {
                let are_equal = self.are_equal(left, right);
                self.code.not(are_equal)
            }
            (Primitive::Not, &[only]) => {
                let truth = self.truth(only);
                self.code.not(truth)
            }
            (Primitive::Concat, _) => self.concat(operands),
            _ => {
                let wants = primitive.operands().iter().zip(operands);
                let args: Values =
                    wants.map(|(&want, &it)| self.read(primitive, want, it)).collect();
                self.perform(primitive, &args).unwrap_or_else(|| self.code.null())
            }
        };
        primitive.result().of(value)
    }

    fn read(&mut self, primitive: Primitive, want: Want, operand: Operand) -> Value {
        match want {
            Want::Integer => self.integer(operand),
            Want::Text => self.text(operand),
            Want::Cell => self.cell(operand),
            Want::Dimension => self.dimension(operand, primitive == Primitive::Connect),
            Want::Direction => self.is_posward(operand),
            Want::Any => self.word(operand),
        }
    }

    /// Gives nothing for the empty text.
    fn perform(&mut self, primitive: Primitive, args: &[Value]) -> Option<Value> {
        let mut compare = |comparison| Some(self.code.compare(comparison, args[0], args[1]));
        let support = match primitive {
            Primitive::Less => return compare(Comparison::Lt),
            Primitive::LessOrEqual => return compare(Comparison::Le),
            Primitive::Greater => return compare(Comparison::Gt),
            Primitive::GreaterOrEqual => return compare(Comparison::Ge),
            Primitive::Add => return Some(self.arithmetic(IntOp::Add, args)),
            Primitive::Subtract => return Some(self.arithmetic(IntOp::Sub, args)),
            Primitive::Multiply => return Some(self.arithmetic(IntOp::Mul, args)),
            Primitive::Divide => return Some(self.divide(Builder::truncated_quotient, args)),
            Primitive::Remainder => return Some(self.divide(Builder::truncated_remainder, args)),
            Primitive::TextLess => return Some(self.order_is(Comparison::Lt, args)),
            Primitive::Print | Primitive::Write => {
                self.write(args[0], primitive == Primitive::Print);
                return None;
            }
            Primitive::ReadLine => return Some(self.read_line()),
            Primitive::Arg => return Some(self.argument(args[0])),
            Primitive::Fail => return Some(self.fail(args[0])),
            Primitive::New => return Some(self.new_cell(args[0])),
            Primitive::Content => return Some(args[0]),
            Primitive::Same => {
                let are_one = self.code.compare(Comparison::Eq, args[0], args[1]);
                let is_cell = self.is_cell(args[0]);
                return Some(self.code.and(are_one, is_cell));
            }
            Primitive::Headcell | Primitive::Posend => {
                let posward = self.code.int(primitive == Primitive::Posend);
                return Some(self.code.support(Support::End, &[args[0], args[1], posward])[0]);
            }
            Primitive::Length => Support::Length,
            Primitive::Slice => Support::Slice,
            Primitive::Code => Support::Code,
            Primitive::Char => Support::Char,
            Primitive::NewClone => Support::NewClone,
            Primitive::SetContent => Support::SetContent,
            Primitive::Step => Support::Step,
            Primitive::Connect => Support::Connect,
            Primitive::Disconnect => Support::Disconnect,
            Primitive::Target => Support::Target,
            Primitive::Point => Support::Point,
            Primitive::Overlap => Support::Overlap,
            _ => unreachable!("`{}` reads its operands in its own way", primitive.cookie()),
        };
        self.code.support(support, args).first().copied()
    }

    fn arithmetic(&mut self, op: IntOp, args: &[Value]) -> Value {
        let exact = self.code.binary(op, args[0], args[1]);
        self.code.fit(exact, Interval::I64)
    }

    fn divide(
        &mut self,
        operation: fn(&mut Builder, Value, Value) -> Value,
        args: &[Value],
    ) -> Value {
        self.code.require_divisor(args[1]);
        let exact = operation(&mut self.code, args[0], args[1]);
        self.code.fit(exact, Interval::I64)
    }

    /// A text has only one form, so a word that is no object equals only itself.
    fn are_equal(&mut self, left: Operand, right: Operand) -> Value {
        if left.kind.max(right.kind) == Kind::Integer {
            return self.code.compare(Comparison::Eq, left.value, right.value);
        }
        let texts = [self.text(left), self.text(right)];
        let [left, right] = texts.map(|text| self.code.is_small(text));
        let is_simple = self.code.binary(IntOp::Or, left, right);
        self.either(
            is_simple,
            Type::BOOL,
            |this| this.code.compare(Comparison::Eq, texts[0], texts[1]),
            |this| this.order_is(Comparison::Eq, &texts),
        )
    }

    fn order_is(&mut self, comparison: Comparison, texts: &[Value]) -> Value {
        let order = self.code.support(Support::Compare, texts)[0];
        self.code.compare_with(comparison, order, 0)
    }

    fn concat(&mut self, operands: &[Operand]) -> Value {
        let Some((&first, others)) = operands.split_first() else { return self.code.null() };
        let first = self.text(first);
        others.iter().fold(first, |joined, &operand| {
            let text = self.text(operand);
            let joined = self.code.convert(CountedOp::Surrender, joined);
            self.code.support(Support::Append, &[joined, text])[0]
        })
    }

    fn write(&mut self, text: Value, ends_line: bool) {
        self.reading(text, |this, bytes, length| {
            let ends_line = this.code.int(ends_line);
            this.code.runtime(Runtime::Print, &[bytes, length, ends_line]);
        });
    }

    fn fail(&mut self, message: Value) -> Value {
        let error = self.reading(message, |this, bytes, length| {
            let length = this.code.clamp(length, Interval::U32);
            this.code.runtime(Runtime::ErrorNew, &[bytes, length])[0]
        });
        self.code.raise(error);
        self.code.int(0)
    }

    fn new_cell(&mut self, text: Value) -> Value {
        let space = self.space();
        self.code.support(Support::New, &[space, text])[0]
    }

    /// A new cell with the bytes that `read` gives if the condition holds, and else the empty text.
    fn cell_if(&mut self, condition: Value, read: impl FnOnce(&mut Self) -> Values) -> Value {
        let cell = |this: &mut Self| {
            let bytes = read(this);
            let text = this.code.support(Support::FromBytes, &bytes)[0];
            this.new_cell(text)
        };
        self.either(condition, Type::Counted, cell, |this| this.code.null())
    }

    fn read_line(&mut self) -> Value {
        let guarded = self.code.start_guarded_text();
        let line = guarded.text;
        let is_there = self.code.runtime(Runtime::ReadLine, &[line])[0];
        let cell = self.cell_if(is_there, |this| this.code.runtime(Runtime::TextFinish, &[line]));
        self.code.end_text(guarded);
        cell
    }

    fn argument(&mut self, number: Value) -> Value {
        let count = self.code.runtime(Runtime::ArgumentCount, &[])[0];
        let is_positive = self.code.compare_with(Comparison::Gt, number, 0);
        let is_given = self.code.compare(Comparison::Lt, number, count);
        let is_there = self.code.and(is_positive, is_given);
        self.cell_if(is_there, |this| {
            let number = this.code.narrow(number, Interval::U32);
            this.code.runtime(Runtime::Argument, &[number])
        })
    }
}
