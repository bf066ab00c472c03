//! Counted values: see [`crate::counted`].

use super::Builder;
use crate::counted::SMALL;
use crate::{Comparison, CountedOp, IntOp, Interval, Op, Region, Type, Value};

impl Builder {
    /// The word as a pointer; a value that is not counted stays as it is. The object lasts while
    /// this pointer or an offset from it is used, unless that goes through memory or `select`.
    pub fn address(&mut self, value: Value) -> Value {
        match self.type_of(value) {
            Type::Counted => self.convert(CountedOp::Address, value),
            _ => value,
        }
    }

    /// Makes the object last at least until here.
    pub fn keep_alive(&mut self, value: Value) {
        self.address(value);
    }

    pub fn convert(&mut self, op: CountedOp, value: Value) -> Value {
        let gives_pointer = matches!(op, CountedOp::Address | CountedOp::Surrender);
        self.compute(Op::Counted(op, value), if gives_pointer { Type::Ptr } else { Type::Counted })
    }

    /// An integer that is promised to lie in [`SMALL`], as a counted word.
    pub fn small(&mut self, integer: Value) -> Value {
        let integer = self.narrow(integer, SMALL);
        let doubled = self.binary_with(IntOp::Shl, integer, 1);
        let tagged = self.binary_with(IntOp::Or, doubled, 1);
        let bits = self.wrap(tagged, Interval::U64);
        let word = self.reinterpret(bits, Type::Ptr);
        self.convert(CountedOp::Uncounted, word)
    }

    pub fn is_small(&mut self, word: Value) -> Value {
        let bits = self.bits(word);
        let tag = self.binary_with(IntOp::And, bits, 1);
        self.compare_with(Comparison::Ne, tag, 0)
    }

    /// The integer of a word that is small.
    pub fn small_value(&mut self, word: Value) -> Value {
        let bits = self.bits(word);
        let signed = self.wrap(bits, Interval::I64);
        self.binary_with(IntOp::Shr, signed, 1)
    }

    /// The 64 bits of a word, such as for hashing an object by its identity.
    pub fn bits(&mut self, word: Value) -> Value {
        let pointer = self.address(word);
        self.reinterpret(pointer, Type::U64)
    }

    /// The same object, and whether nothing else refers to it, so that it may be changed in
    /// place. Go on with the result: any later use of `object` counts as another reference.
    pub fn claim(&mut self, object: Value) -> (Value, Value) {
        let claimed = self.convert(CountedOp::Claim, object);
        let header = self.address(claimed);
        let count = self.load(header, Type::U64, None);
        (claimed, self.compare_with(Comparison::Eq, count, 1))
    }

    /// Stores over a value of any type, and gives that value. A counted one takes memory's count
    /// with it, so it is released if it is not used.
    pub fn replace(&mut self, at: Value, ty: Type, value: Value, region: Option<Region>) -> Value {
        let old = self.load(at, if ty == Type::Counted { Type::Ptr } else { ty }, region);
        self.store(at, ty, value, region);
        if ty == Type::Counted { self.convert(CountedOp::Take, old) } else { old }
    }

    /// Only edges can move a count. Use this, not `select`, if both may be constants.
    pub fn select_counted(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.choose(Type::Counted, condition, then, otherwise)
    }

    fn choose(&mut self, ty: Type, condition: Value, then: Value, otherwise: Value) -> Value {
        let (result, after) = (self.variable_with(ty, otherwise), self.new_block());
        self.continue_if(condition, after);
        self.set(result, then);
        self.enter(after);
        self.get(result)
    }
}
