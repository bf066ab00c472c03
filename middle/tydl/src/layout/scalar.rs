//! The width and the storage of a scalar.

use super::target::Target;
use super::{Context, Layouter, require_whole_bytes};
use crate::error::{Outcome, Stop, clash, fail, fail_with_hint};
use crate::eval::{Class, EntityId};
use crate::shape::{Kind, Meaning, Order, Scalar, Shape, Size, Storage, Traits};
use langc_frontend::Span;
use langc_ssa::Interval;

/// A scalar whose own attributes are being applied.
pub struct Draft {
    pub scalar: Scalar,
    pub order: Order,
    pub traits: Traits,
}

impl Draft {
    pub fn integer(width: u32, is_signed: bool, order: Order) -> Self {
        Self { scalar: Scalar::integer(width, is_signed), order, traits: Traits::default() }
    }
}

impl Layouter<'_, '_> {
    pub(super) fn scalar(&mut self, entity: EntityId, mut context: Context) -> Outcome<Shape> {
        let span = self.evaluator.span_of(entity);
        let storage = self.storage(entity, context)?;
        let own_width = self.own_width(entity)?;
        context.width =
            own_width.map(|it| it.0).or(storage.as_ref().map(|it| it.1)).or(context.width);
        let mut draft = match self.evaluator.class(entity) {
            Class::Enum => self.enumeration(entity, context)?,
            Class::Scaled => self.scaled(entity, context)?,
            _ => self.plain_scalar(entity, context)?,
        };
        let width = draft.scalar.width;
        if let Some((bits, span)) = own_width.filter(|it| it.0 != width) {
            return fail(span, format!("this is {bits} bits, but the representation has {width}"));
        }
        if let Some((storage, bits, place)) = storage {
            if bits != width {
                return clash(
                    place,
                    format!("these fields have {bits} bits"),
                    span,
                    &format!("but this has {width}"),
                );
            }
            draft.traits.include(Traits { paths: 0, ..storage.record.traits });
            draft.scalar.storage = Some(storage);
        }
        self.apply_values(entity, &mut draft)?;
        let Draft { scalar, order, mut traits } = draft;
        if scalar.logical_type().is_none() {
            return fail_with_hint(
                span,
                "the values of this type do not fit 64 bits",
                "give it a `range`, or `logical_type: Float64`",
            );
        }
        traits.has_rules |= scalar.has_invalid_values();
        let size = scalar.storage.as_ref().map_or(Size::of(width.into()), |it| it.record.size);
        Ok(Shape { kind: Kind::Scalar(scalar), size, order, note: String::new(), traits })
    }

    fn own_width(&mut self, entity: EntityId) -> Outcome<Option<(u32, Span)>> {
        let Some(given) = self.evaluator.attribute(entity, "bit_count")? else { return Ok(None) };
        match (self.evaluator.class(entity), given.value.as_integer()) {
            (Class::Float, Some(bits)) if bits != 32 && bits != 64 => {
                fail(given.span, "a Float has 32 or 64 bits")
            }
            (_, Some(bits @ 1..=64)) => Ok(Some((bits as u32, given.span))),
            _ => {
                let title = format!(
                    "a scalar has 1 to 64 bits, not {}",
                    self.evaluator.describe(&given.value)
                );
                fail_with_hint(given.span, title, "a longer run of bits is an `Array`")
            }
        }
    }

    fn plain_scalar(&mut self, entity: EntityId, context: Context) -> Outcome<Draft> {
        let (class, span) = (self.evaluator.class(entity), self.evaluator.span_of(entity));
        let Some(width) = context.width.or((class == Class::Bool).then_some(1)) else {
            self.check_without_width(entity, context)?;
            return Err(Stop::Unspecified("bit_count".into(), span));
        };
        let mut draft = Draft::integer(width, class == Class::SInt, context.order);
        match class {
            Class::Char => draft.scalar.meaning = Meaning::Char,
            Class::Bool => {
                (draft.scalar.meaning, draft.scalar.valid) = (Meaning::Bool, vec![Interval::BOOL])
            }
            Class::Float if width == 32 || width == 64 => {
                draft.scalar.meaning = Meaning::Float(None)
            }
            Class::Float => return fail(span, format!("a Float has 32 or 64 bits, not {width}")),
            Class::Word => self.word(entity, context, &mut draft)?,
            _ => {}
        }
        Ok(draft)
    }

    /// What is wrong at the greatest width is wrong at any.
    fn check_without_width(&mut self, entity: EntityId, context: Context) -> Outcome<()> {
        let mut draft = self.plain_scalar(entity, Context { width: Some(64), ..context })?;
        self.apply_values(entity, &mut draft)
    }

    /// The integer that an Enum or a Scaled is stored as, if it names one.
    pub(super) fn representation(
        &mut self,
        entity: EntityId,
        context: Context,
    ) -> Outcome<Option<Draft>> {
        let Some(given) = self.evaluator.attribute(entity, "representation")? else {
            return Ok(None);
        };
        let ty = self.evaluator.required_type(entity, "representation")?;
        let shape = self.shape(ty, context)?;
        match shape.as_scalar() {
            Some(scalar @ Scalar { meaning: Meaning::Integer | Meaning::Char, .. }) => {
                Ok(Some(Draft { scalar: scalar.clone(), order: shape.order, traits: shape.traits }))
            }
            _ => self.evaluator.mismatch(given.span, "a UInt or an SInt", &given.value),
        }
    }

    /// The record of a `layout`, the number of bits in the fields that it names, and their place.
    fn storage(
        &mut self,
        entity: EntityId,
        context: Context,
    ) -> Outcome<Option<(Storage, u32, Span)>> {
        let Some(layout) = self.evaluator.attribute(entity, "layout")? else { return Ok(None) };
        let (span, Some(layout)) = (layout.span, layout.value.as_entity()) else { return Ok(None) };
        let ty = self.evaluator.required_type(layout, "representation")?;
        let record = self.part(ty, Context { is_member: true, width: None, ..context }, span)?;
        if record.record().is_none() || record.size.fixed().is_none() {
            return fail(span, "a Layout needs a Record of fixed size");
        }
        if record.order != context.order {
            require_whole_bytes(
                context.start,
                record.size,
                span,
                "a record with its own storage order",
            )?;
        }
        let ty = self.evaluator.unwrapped(ty)?;
        let Some((locations, place)) = self.evaluator.layout_locations(layout, ty)? else {
            return fail_with_hint(span, "this Layout names no fields", "add `at: (FIELD, ...)`");
        };
        let (mut pieces, mut bits) = (Vec::new(), 0);
        for entry in locations.entries(place).iter() {
            let Some(path) = entry.value.as_field() else {
                return self.evaluator.mismatch(entry.span, "a field of the record", &entry.value);
            };
            let target = Target::whole(record.clone()).follow(&path.all_steps(), path)?;
            bits += target.fixed_size(path)?;
            pieces.push(path.clone());
        }
        if !(1..=64).contains(&bits) {
            return fail(place, format!("a scalar has 1 to 64 bits, and these fields have {bits}"));
        }
        Ok(Some((Storage { record, pieces }, bits as u32, place)))
    }
}
