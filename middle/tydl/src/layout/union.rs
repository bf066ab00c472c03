//! Tagged unions.

use super::{Context, Layouter, require_whole_bytes};
use crate::error::{Outcome, clash, fail, fail_with_hint};
use crate::eval::{Class, EntityId, Entry};
use crate::formula::Step;
use crate::shape::{Kind, Shape, Size, Tag, Traits, Union, UnionKind};
use langc_frontend::Span;
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl Layouter<'_, '_> {
    pub(super) fn union(&mut self, entity: EntityId, context: Context) -> Outcome<Shape> {
        let listed = self.evaluator.required(entity, "kinds")?;
        let entries = listed.value.entries(listed.span);
        let records =
            entries.iter().map(|entry| self.kind_record(entry)).collect::<Outcome<Vec<_>>>()?;
        let inner = Context { is_member: false, width: None, ..context };
        let base = self.base(&records, inner, listed.span)?;
        let mut traits = Traits::default();
        traits.include(Traits { is_open: false, ..base.traits });
        let mut kinds: Vec<UnionKind> = Vec::new();
        for (&record, &Entry { span, .. }) in records.iter().zip(entries.iter()) {
            let (shape, mut tags) = (self.part(record, inner, span)?, Vec::new());
            self.evaluator.spend(base.traits.paths + kinds.len() as u64 / 4)?;
            find_tags(&base, &shape, &mut Vec::new(), &mut tags);
            let kind = UnionKind { name: self.evaluator.name_of(record), span, shape, tags };
            check_reachable(&kind, &kinds)?;
            traits.include(kind.shape.traits);
            kinds.push(kind);
        }
        let content =
            kinds.iter().map(|kind| kind.shape.size).reduce(Size::either).unwrap_or(Size::of(0));
        for kind in kinds
            .iter()
            .filter(|kind| content.fixed().is_none() || kind.shape.order != context.order)
        {
            require_whole_bytes(
                context.start,
                kind.shape.size,
                kind.span,
                "a kind with its own size or storage order",
            )?;
            traits.needs_alignment = true;
        }
        traits.has_rules = true;
        let size = self.padded(entity, content, traits)?;
        let union = Rc::new(Union { base, kinds, spare_bit: context.spare_bit });
        Ok(Shape {
            kind: Kind::Union(union),
            size,
            order: context.order,
            note: String::new(),
            traits,
        })
    }

    fn kind_record(&self, entry: &Entry) -> Outcome<EntityId> {
        let is_kind = |&it: &EntityId| {
            self.evaluator.class(it) == Class::Record && self.evaluator.declared_name(it).is_some()
        };
        let record = entry.value.as_entity().filter(is_kind);
        record.map_or_else(
            || fail(entry.span, "a kind must be a Record that is declared at top level"),
            Ok,
        )
    }

    /// The nearest common ancestor of the kinds.
    fn base(&mut self, records: &[EntityId], context: Context, span: Span) -> Outcome<Rc<Shape>> {
        let Some(&first) = records.first() else {
            return fail(span, "a union needs at least one kind");
        };
        let mut common: Vec<_> = self.evaluator.ancestors(first).collect();
        for &record in records {
            let ancestors: FxHashSet<_> = self.evaluator.ancestors(record).collect();
            self.evaluator.spend(ancestors.len() as u64)?;
            common.retain(|ancestor| ancestors.contains(ancestor));
        }
        let base = self.part(common[0], context, span)?;
        if base.record().is_none_or(|record| record.fields.is_empty()) {
            let hint =
                "derive every kind from one Record that has the fields which tell them apart";
            return fail_with_hint(span, "the kinds have no common base with fields", hint);
        }
        Ok(base)
    }
}

/// Finds the parts of the base that the kind fixes with `value`, and the base does not.
fn find_tags(base: &Shape, kind: &Shape, steps: &mut Vec<Step>, tags: &mut Vec<Tag>) {
    let value = |shape: &Shape| match &shape.kind {
        Kind::Scalar(scalar) => scalar.value.map(|value| Rc::from([scalar.bits_of(value)])),
        Kind::Array(array) => array.value.clone(),
        Kind::Record(_) | Kind::Union(_) => None,
    };
    if let (None, Some(bits)) = (value(base), value(kind)) {
        tags.push(Tag { steps: steps.clone(), bits });
    }
    let (Some(base), Some(kind)) = (base.record(), kind.record()) else { return };
    for field in base.fields.iter().filter(|field| !field.is_alias) {
        if let Some(&index) = kind.by_name.get(&field.name) {
            steps.push(Step::Member(field.name));
            find_tags(&field.shape, &kind.fields[index].shape, steps, tags);
            steps.pop();
        }
    }
}

fn check_reachable(kind: &UnionKind, earlier: &[UnionKind]) -> Outcome<()> {
    match earlier.iter().find(|other| other.tags.iter().all(|tag| kind.tags.contains(tag))) {
        Some(other) => {
            let title = format!("the kind `{}` can never be chosen", kind.name);
            clash(kind.span, title, other.span, &format!("`{}` matches first", other.name))
        }
        None => Ok(()),
    }
}
