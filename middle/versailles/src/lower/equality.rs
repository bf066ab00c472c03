//! Comparison by value, between types that may differ in their ranges.

use super::value::Val;
use super::{Job, Lowerer};
use crate::types::{Kind, Type, pair_up};
use langc_ssa::runtime::Runtime;
use langc_ssa::{Block, Callee, Comparison, IntOp, Type as Ssa, Value};

/// A value with its type.
pub type Typed<'a> = (&'a Val, &'a Type);

impl Lowerer<'_, '_> {
    pub(super) fn compare_values(
        &mut self,
        comparison: Comparison,
        left: Typed,
        right: Typed,
    ) -> Value {
        match *self.program.kind(left.1) {
            Kind::Boolean | Kind::Integer(..) | Kind::Number => {
                self.compare_numbers(comparison, left.0.scalar(), right.0.scalar())
            }
            _ if matches!(comparison, Comparison::Eq | Comparison::Ne) => {
                let (differs, after) = (self.int(comparison == Comparison::Ne), self.new_block());
                let (result, agrees) = (self.variable_with(Ssa::BOOL, differs), self.not(differs));
                self.continue_if_equal(left, right, after);
                self.set(result, agrees);
                self.enter(after);
                self.get(result)
            }
            _ => {
                // The order of UTF-8 is that of code points.
                let arguments = [left, right].map(|(text, _)| self.short_bytes(text));
                let order = self.runtime(Runtime::BytesCompare, arguments.as_flattened())[0];
                self.compare_with(comparison, order, 0)
            }
        }
    }

    /// For the C runtime, whose lengths have 32 bits.
    pub(super) fn short_bytes(&mut self, text: &Val) -> [Value; 2] {
        let [bytes, length] = self.bytes_of(text.list());
        [bytes, self.binary_with(IntOp::Min, length, u32::MAX)]
    }

    pub(super) fn continue_if_equal(&mut self, left: Typed, right: Typed, otherwise: Block) {
        let after = self.new_block();
        match (&*self.program.kind(left.1), &*self.program.kind(right.1)) {
            (Kind::Tuple(ours, _), Kind::Tuple(theirs, _)) => {
                let positions =
                    pair_up(theirs.iter().map(|field| field.name), ours).unwrap_or_default();
                for ((value, field), at) in right.0.components().iter().zip(theirs).zip(positions) {
                    self.continue_if_equal(
                        (&left.0.components()[at], &ours[at].ty),
                        (value, &field.ty),
                        otherwise,
                    );
                }
            }
            (Kind::Boolean | Kind::Integer(..) | Kind::Number, _) => {
                let is_equal = self.compare_values(Comparison::Eq, left, right);
                self.continue_if(is_equal, otherwise);
            }
            (Kind::String | Kind::Raw | Kind::List(..), _) => {
                let lengths = [left, right].map(|(list, _)| list.list().length);
                let is_as_long = self.compare(Comparison::Eq, lengths[0], lengths[1]);
                self.continue_if(is_as_long, otherwise);
                if lengths.iter().all(|&length| self.as_int(length) != Some(0)) {
                    self.call_equal(left, right, otherwise);
                }
            }
            (Kind::Algebraic(..), _) => {
                let words = [left, right].map(|(value, _)| value.scalar());
                let differs = self.compare(Comparison::Ne, words[0], words[1]);
                self.continue_if(differs, after);
                for word in words.into_iter().rev() {
                    let is_small = self.is_small(word);
                    let is_record = self.not(is_small);
                    self.continue_if(is_record, otherwise);
                }
                self.call_equal(left, right, otherwise);
            }
            _ => {}
        }
        self.enter(after);
    }

    fn call_equal(&mut self, left: Typed, right: Typed, otherwise: Block) {
        let helper = self
            .function(Job::Equal(self.program.resolved(left.1), self.program.resolved(right.1)));
        let arguments = [self.pack(left.0, left.1), self.pack(right.0, right.1)].concat();
        let is_equal = self.invoke(Callee::Direct(helper), &arguments)[0];
        self.continue_if(is_equal, otherwise);
    }

    /// For lists of the same length, and for variants.
    pub(super) fn define_equal(&mut self, a: &Type, b: &Type) {
        let (mut params, differs, yes, no) =
            (self.params().into_iter(), self.new_block(), self.int(true), self.int(false));
        let (left, right) = (self.unpack(a, &mut params), self.unpack(b, &mut params));
        if let Val::List(list) = left {
            let items = [a, b].map(|ty| self.item_type(ty));
            self.count_to(list.length, |this, index| {
                let (ours, theirs) =
                    (this.item(list, index, &items[0]), this.item(right.list(), index, &items[1]));
                this.continue_if_equal((&ours, &items[0]), (&theirs, &items[1]), differs);
            });
            self.return_values(&[yes]);
        } else {
            let (ours, theirs) = (self.variants(a), self.variants(b));
            self.for_each_variant(left.scalar(), &ours, |this, index, payload| {
                let other = this.open_variant(right.scalar(), &theirs, index, differs);
                if let (Some(ty), Some(other_type)) = (&ours.0[index], &theirs.0[index]) {
                    this.continue_if_equal((&payload, ty), (&other, other_type), differs);
                }
                this.return_values(&[yes]);
            });
        }
        self.switch_to(differs);
        self.return_values(&[no]);
    }
}
