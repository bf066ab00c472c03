//! Variants. One without a payload is its index as a small integer. Any other is a record, which
//! starts with the index if several variants are records.

use super::Lowerer;
use super::value::Val;
use crate::types::Type;
use langc_ssa::counted::Class;
use langc_ssa::{Block, Comparison, Constant, CountedOp, Type as Ssa, Value};

/// The static payload of each variant of one type.
pub struct Variants(pub Vec<Option<Type>>);

impl Variants {
    fn has_tag(&self) -> bool {
        self.0.iter().flatten().nth(1).is_some()
    }

    fn payload(&self, index: usize) -> Type {
        self.0[index].clone().unwrap_or(Type::unit())
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn variants(&self, ty: &Type) -> Variants {
        Variants(self.program.stored_payloads(ty))
    }

    fn variant_class(&mut self, variants: &Variants, index: usize) -> Class {
        let tag = variants.has_tag().then_some(Ssa::U32);
        self.class(tag.into_iter().chain(self.unit.parts(&variants.payload(index))).collect())
    }

    pub(super) fn new_variant(
        &mut self,
        variants: &Variants,
        index: usize,
        payload: Option<Val>,
    ) -> Value {
        let tag = self.int(index as u64);
        let Some(payload) = payload else {
            let word = self.small(tag);
            self.statics.insert(word, Constant::Int(index as i128));
            return word;
        };
        let class = self.variant_class(variants, index);
        if let Some(words) = self.static_words(&payload, &variants.payload(index)) {
            let tag = variants.has_tag().then_some(Constant::Int(index as i128));
            let fields = Vec::from_iter(tag.into_iter().chain(words));
            let global = self.code.out.static_record(".variant", &class, &fields);
            let address = self.global(global);
            let word = self.convert(CountedOp::Uncounted, address);
            self.statics.insert(word, Constant::Global(global));
            return word;
        }
        let words = self.pack(&payload, &variants.payload(index));
        self.new_record(
            &class,
            &variants.has_tag().then_some(tag).into_iter().chain(words).collect::<Vec<_>>(),
        )
    }

    /// Goes on with the payload if the value is this variant.
    pub(super) fn open_variant(
        &mut self,
        value: Value,
        variants: &Variants,
        index: usize,
        otherwise: Block,
    ) -> Val {
        if variants.0[index].is_none() {
            let tag = self.int(index as u64);
            let is_same = self.compare_numbers(Comparison::Eq, value, tag);
            self.continue_if(is_same, otherwise);
            return Val::unit();
        }
        if variants.0.contains(&None) {
            let is_small = self.is_small(value);
            let is_record = self.not(is_small);
            self.continue_if(is_record, otherwise);
        }
        let class = self.variant_class(variants, index);
        let (tag, fields) = class.layout.fields.split_at(variants.has_tag().into());
        for &tag in tag {
            let tag = self.field(value, tag);
            let is_same = self.compare_with(Comparison::Eq, tag, index as u64);
            self.continue_if(is_same, otherwise);
        }
        let words: Vec<_> = fields.iter().map(|&field| self.field(value, field)).collect();
        self.unpack(&variants.payload(index), &mut words.into_iter())
    }

    /// Builds `each` for every variant that the value may be. Each ends its block.
    pub(super) fn for_each_variant(
        &mut self,
        value: Value,
        variants: &Variants,
        mut each: impl FnMut(&mut Self, usize, Val),
    ) {
        for index in 0..variants.0.len() {
            let next = self.new_block();
            let payload = self.open_variant(value, variants, index, next);
            each(self, index, payload);
            self.switch_to(next);
        }
        self.unreachable();
    }
}
