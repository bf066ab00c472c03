//! Writes into a growing text of the runtime, without padding.

use super::Code;
use crate::runtime::{Runtime, TEXT_SIZE};
use crate::{Block, Structured, Type, Value};

/// A text that is dropped also if an error is raised before [`Code::end_text`].
pub struct GuardedText {
    pub text: Value,
    raised: Block,
    outer_handler: Option<Block>,
}

impl Code<'_> {
    /// An empty text of the runtime, for `Runtime::TextDrop` to end. All of a function's texts
    /// share one place, which keeps frames small, so only one can exist at a time.
    pub fn start_text(&mut self) -> Value {
        let text = *self.text.get_or_insert_with(|| self.ssa.slot(TEXT_SIZE, 8));
        self.runtime(Runtime::TextStart, &[text]);
        text
    }

    pub fn start_guarded_text(&mut self) -> GuardedText {
        let (text, raised) = (self.start_text(), self.new_block());
        GuardedText { text, raised, outer_handler: self.handler.replace(raised) }
    }

    pub fn end_text(&mut self, GuardedText { text, raised, outer_handler }: GuardedText) {
        self.handler = outer_handler;
        self.runtime(Runtime::TextDrop, &[text]);
        self.fill(raised, |code| {
            let error = code.caught_error();
            code.runtime(Runtime::TextDrop, &[text]);
            code.pass_on(error);
        });
    }

    pub fn add_bytes(&mut self, text: Value, [bytes, length]: [Value; 2]) {
        let no = self.int(0);
        self.runtime(Runtime::TextBytes, &[text, bytes, length, no]);
    }

    /// In decimal.
    pub fn add_integer(&mut self, text: Value, integer: Value) {
        let ((magnitude, is_negative), no) = (self.magnitude_and_sign(integer), self.int(0));
        self.runtime(Runtime::TextInt, &[text, magnitude, is_negative, no, no, no]);
    }

    /// In the shortest form that reads back as the same number.
    pub fn add_real(&mut self, text: Value, real: Value) {
        let is_single = self.ssa.type_of(real) == Type::F32;
        let number = self.round_to_float(real, Type::F64);
        let [is_single, shortest, no] = [is_single.into(), -1, 0].map(|it: i32| self.int(it));
        self.runtime(Runtime::TextReal, &[text, number, is_single, shortest, no, no]);
    }
}
