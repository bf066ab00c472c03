//! Values, and how they are read as what a primitive wants.

use super::Lowerer;
use super::image::Literal;
use super::instances::plain_integer;
use super::runtime::{CELL_KIND, DIGITS_SIZE, KIND_ENTRY, Support, TEXT_KIND};
use crate::primitive::Kind;
use langc_ssa::counted::SMALL;
use langc_ssa::*;

#[derive(Clone, Copy)]
pub struct Operand {
    /// A machine integer for [`Kind::Integer`], and else a counted word.
    pub value: Value,
    pub kind: Kind,
    /// The text, if it is a constant.
    pub constant: Option<&'static str>,
}

impl Kind {
    pub(super) fn ty(self) -> Type {
        if self == Self::Integer { Type::I64 } else { Type::Counted }
    }

    pub(super) fn of(self, value: Value) -> Operand {
        Operand { value, kind: self, constant: None }
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn constant(&mut self, text: &'static str) -> Operand {
        let operand = match plain_integer(text) {
            Some(integer) => Kind::Integer.of(self.code.int(integer)),
            None if text.is_empty() => Kind::Text.of(self.code.null()),
            None => Kind::Text.of(self.literal(Literal::Text(text))),
        };
        Operand { constant: Some(text), ..operand }
    }

    pub(super) fn literal(&mut self, literal: Literal) -> Value {
        let index = self.unit.image.constants.number(literal);
        let word = self.load_word(1 + index);
        self.code.convert(CountedOp::Uncounted, word)
    }

    /// The value as one of a kind that includes its own.
    pub(super) fn widen(&mut self, operand: Operand, kind: Kind) -> Value {
        if kind == Kind::Integer { operand.value } else { self.word(operand) }
    }

    pub(super) fn word(&mut self, Operand { value, kind, .. }: Operand) -> Value {
        if kind != Kind::Integer {
            return value;
        }
        let fits = self.code.is_within(value, SMALL);
        self.either(
            fits,
            Type::Counted,
            |this| this.code.small(value),
            |this| this.code.support(Support::FromInteger, &[value])[0],
        )
    }

    pub(super) fn integer(&mut self, Operand { value, kind, .. }: Operand) -> Value {
        if kind == Kind::Integer {
            return value;
        }
        let is_small = self.code.is_small(value);
        self.either(
            is_small,
            Type::I64,
            |this| this.code.small_value(value),
            |this| this.code.support(Support::Integer, &[value])[0],
        )
    }

    pub(super) fn text(&mut self, operand: Operand) -> Value {
        let word = self.word(operand);
        if operand.kind != Kind::Any {
            return word;
        }
        let is_text = self
            .test_kind(word, true, |code, kind| code.compare_with(Comparison::Eq, kind, TEXT_KIND));
        self.either(
            is_text,
            Type::Counted,
            |_| word,
            |this| this.code.support(Support::Text, &[word])[0],
        )
    }

    pub(super) fn cell(&mut self, operand: Operand) -> Value {
        let word = self.word(operand);
        let is_cell = self.is_cell(word);
        self.code.require(CheckKind::Assertion, is_cell, "not a cell");
        word
    }

    pub(super) fn is_cell(&mut self, word: Value) -> Value {
        self.test_kind(word, false, |code, kind| code.compare_with(Comparison::Eq, kind, CELL_KIND))
    }

    /// The number of a dimension. Unless it is `needed`, one that is new may have the number 0.
    pub(super) fn dimension(&mut self, operand: Operand, is_needed: bool) -> Value {
        if let Some(name) = operand.constant {
            return self.code.int(self.unit.image.dimension(name) as u64);
        }
        let args = [self.space(), self.text(operand), self.code.int(is_needed)];
        self.code.support(Support::Dimension, &args)[0]
    }

    pub(super) fn is_posward(&mut self, Operand { value, kind, .. }: Operand) -> Value {
        if kind != Kind::Integer {
            return self.code.support(Support::IsPosward, &[value])[0];
        }
        let [posward, negward] =
            [1, -1].map(|it| self.code.compare_with(Comparison::Eq, value, it));
        let is_direction = self.code.binary(IntOp::Or, posward, negward);
        self.code.require(CheckKind::Assertion, is_direction, "bad direction");
        posward
    }

    /// The two false texts are the two lowest words.
    pub(super) fn truth(&mut self, Operand { value, kind, .. }: Operand) -> Value {
        if kind == Kind::Integer {
            return self.code.compare_with(Comparison::Ne, value, 0);
        }
        let bits = self.code.bits(value);
        self.code.compare_with(Comparison::Gt, bits, 1)
    }

    /// Runs `read` on the address and the length of the bytes of a text.
    pub(super) fn reading<T>(
        &mut self,
        text: Value,
        read: impl FnOnce(&mut Self, Value, Value) -> T,
    ) -> T {
        let digits = *self.digits.get_or_insert_with(|| self.code.slot(DIGITS_SIZE, 1));
        let address = self.code.address(text);
        let bytes = self.code.support(Support::Bytes, &[address, digits]);
        let result = read(self, bytes[0], bytes[1]);
        self.code.keep_alive(text);
        result
    }

    /// What `test` says of the kind of an object; `otherwise` for a word that is none.
    pub(super) fn test_kind(
        &mut self,
        word: Value,
        otherwise: bool,
        test: impl FnOnce(&mut Builder, Value) -> Value,
    ) -> Value {
        let code = &mut self.code;
        let (otherwise, after) = (code.int(otherwise), code.new_block());
        let result = code.variable_with(Type::BOOL, otherwise);
        let is_small = code.is_small(word);
        for condition in [code.not(is_small), code.is_not_null(word)] {
            code.continue_if(condition, after);
        }
        let kind = code.table_entry(word, KIND_ENTRY, Type::I64);
        let holds = test(code, kind);
        code.set(result, holds);
        code.enter(after);
        code.get(result)
    }

    /// The value of `usual` if the condition holds, and else that of `rare`.
    pub(super) fn either(
        &mut self,
        condition: Value,
        ty: Type,
        usual: impl FnOnce(&mut Self) -> Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        if self.code.as_int(condition) == Some(1) {
            return usual(self);
        }
        let fast = |this: &mut Self, otherwise| {
            this.expect(condition, otherwise);
            usual(this)
        };
        self.fast_or_slow(ty, fast, rare)
    }
}
