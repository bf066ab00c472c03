//! Arrays.

use super::formula::whole_factor;
use super::{Context, Layouter, require_whole_bytes};
use crate::error::{Outcome, clash, fail, fail_with_hint};
use crate::eval::{EntityId, Entry, Given, Value};
use crate::shape::{Array, Kind, Length, Meaning, Scalar, Shape, Size, Traits};
use langc_frontend::Span;
use langc_ssa::Interval;
use std::rc::Rc;

impl Layouter<'_, '_> {
    pub(super) fn array(&mut self, entity: EntityId, context: Context) -> Outcome<Shape> {
        let span = self.evaluator.span_of(entity);
        self.refuse(entity, &["layout"])?;
        let element = self.evaluator.element_type(entity)?;
        let element =
            self.part(element, Context { is_member: true, width: None, ..context }, span)?;
        check_element(&element, context, span)?;
        let (max_length, first_index) =
            (self.integer(entity, "max_length")?, self.integer(entity, "first_index")?);
        let mut array = Array {
            element,
            length: Length::Rest,
            max_length: max_length.map(|it| it.0),
            first_index: first_index.map_or(0, |it| it.0),
            counts_down: false,
            numbering: context.numbering,
            value: None,
            default: None,
        };
        let place = self.settle_length(entity, &mut array)?.unwrap_or(span);
        array.value = self.contents(entity, &array, "value")?;
        array.default = self.contents(entity, &array, "default")?;
        let (size, traits) = self.measure(&array, context, place)?;
        Ok(Shape {
            kind: Kind::Array(array),
            size,
            order: context.order,
            note: String::new(),
            traits,
        })
    }

    /// Several attributes give the length, and must agree. Gives the place of the first.
    fn settle_length(&mut self, entity: EntityId, array: &mut Array) -> Outcome<Option<Span>> {
        let mut lengths: Vec<(u32, Span)> = Vec::new();
        let mut computed = None;
        match self.evaluator.attribute(entity, "length")? {
            Some(Given { ref value, span, .. }) if let Value::Data(formula) = value.single() => {
                (array.length, computed) = (Length::Computed(formula.clone()), Some(span));
            }
            _ => lengths.extend(self.integer(entity, "length")?),
        }
        lengths.extend(self.indices(entity, array)?);
        for name in ["value", "default"] {
            if let Some(Given { value, span, .. }) = self.optional(entity, name)? {
                lengths.push((items_of(&value, &array.element, span).len() as u32, span));
            }
        }
        if let Some((bits, span)) = self.integer::<u64>(entity, "bit_count")? {
            let stride = array.element.size.fixed().filter(|stride| bits % stride == 0);
            let Some(count) = stride.and_then(|stride| u32::try_from(bits / stride).ok()) else {
                return fail(
                    span,
                    format!("{bits} bits are no whole number of elements, or too many"),
                );
            };
            lengths.push((count, span));
        }
        let Some(&(length, place)) = lengths.first() else { return Ok(computed) };
        if let Some(other) = computed {
            return clash(
                place.max(other),
                "the length is both fixed and computed",
                place.min(other),
                "this gives it too",
            );
        }
        if let Some(&(other, span)) = lengths.iter().find(|it| it.0 != length) {
            return clash(
                span,
                format!("this gives the array {other} elements"),
                place,
                &format!("but this gives it {length}"),
            );
        }
        if let Some(max) = array.max_length.filter(|&max| length > max) {
            return fail(
                place,
                format!("{length} elements are more than the `max_length` of {max}"),
            );
        }
        if !array.counts_down && array.first_index.checked_add(length.saturating_sub(1)).is_none() {
            return fail(place, "the last index does not fit 32 bits");
        }
        array.length = Length::Fixed(length);
        Ok(Some(place))
    }

    fn indices(&mut self, entity: EntityId, array: &mut Array) -> Outcome<Option<(u32, Span)>> {
        let Some(Given { value, span, .. }) = self.evaluator.attribute(entity, "indices")? else {
            return Ok(None);
        };
        let Value::Range(ends) = value.single() else {
            return self.evaluator.mismatch(span, "a range such as `1..10`", &value);
        };
        let index = |end| self.evaluator.integer::<u32>(end, span, "an index from 0 to 2^32 - 1");
        let (first, last) = (index(&ends[0])?, index(&ends[1])?);
        if let Some((_, other)) =
            self.integer::<u32>(entity, "first_index")?.filter(|it| it.0 != first)
        {
            return clash(
                span.max(other),
                "`indices` and `first_index` disagree",
                span.min(other),
                "this is the other",
            );
        }
        (array.first_index, array.counts_down) = (first, first > last);
        let count = first.abs_diff(last).checked_add(1);
        count.map_or_else(
            || fail(span, "an array has fewer than 2^32 elements"),
            |it| Ok(Some((it, span))),
        )
    }

    fn contents(
        &mut self,
        entity: EntityId,
        array: &Array,
        attribute: &str,
    ) -> Outcome<Option<Rc<[u64]>>> {
        let Some(Given { value, span, .. }) = self.optional(entity, attribute)? else {
            return Ok(None);
        };
        let mut bits = Vec::new();
        self.flatten(array, &value, span, attribute, &mut bits)?;
        Ok(Some(bits.into()))
    }

    fn flatten(
        &mut self,
        array: &Array,
        value: &Value,
        span: Span,
        attribute: &str,
        bits: &mut Vec<u64>,
    ) -> Outcome<()> {
        let (items, start) = (items_of(value, &array.element, span), bits.len());
        self.evaluator.spend(2 * items.len() as u64)?;
        if !matches!(array.length, Length::Fixed(length) if length as usize == items.len()) {
            return fail(span, format!("the array does not have {} elements", items.len()));
        }
        for Entry { value, span, .. } in items.iter() {
            match &array.element.kind {
                Kind::Scalar(scalar) => {
                    bits.push(scalar.bits_of(self.valid_stored(scalar, value, *span, attribute)?))
                }
                Kind::Array(inner) => self.flatten(inner, value, *span, attribute, bits)?,
                _ => {
                    return fail(
                        *span,
                        format!("only an array of scalars can have a `{attribute}`"),
                    );
                }
            }
        }
        match &array.value {
            Some(only) if only[..] != bits[start..] => {
                fail(span, "this is not the `value` of the array")
            }
            _ => Ok(()),
        }
    }

    fn measure(&mut self, array: &Array, context: Context, span: Span) -> Outcome<(Size, Traits)> {
        let (element, mut traits) = (&array.element, Traits::default());
        traits.include(element.traits);
        traits.needs_alignment |= element.order != context.order;
        traits.has_rules |= array.value.is_some();
        let limit = array.max_length.map_or(Interval::I64.max(), i128::from);
        let (counts, factor) = match &array.length {
            Length::Fixed(length) => (Interval::single((*length).into()), 1),
            Length::Computed(formula) => {
                match self.integer_range(formula)?.intersect(Interval::new(0, limit)) {
                    Some(counts) => (counts, whole_factor(formula)),
                    None => return fail(span, "this length is never valid"),
                }
            }
            Length::Rest => {
                (Interval::new(0, limit), if 8 % element.size.min == 0 { 8 } else { 1 })
            }
        };
        if element.traits.needs_alignment && !element.size.is_whole_bytes() && counts.max() > 1 {
            return fail(
                span,
                "these elements need byte boundaries, so each must consist of whole bytes",
            );
        }
        let min = element.size.min.saturating_mul(counts.min() as u64);
        let max = element.size.max.and_then(|max| max.checked_mul(counts.max() as u128));
        if let Length::Fixed(_) = array.length {
            return Ok((Size { min, max }, traits));
        }
        require_whole_bytes(context.start, Size::of(0), span, "an array whose length varies")?;
        if !(element.size.min * factor).is_multiple_of(8) {
            let hint = "count the length in bytes, as in `length: n * 8` for an array of Bit";
            return fail_with_hint(
                span,
                "an array whose length varies must consist of whole bytes",
                hint,
            );
        }
        (traits.needs_alignment, traits.has_rules) = (true, true);
        traits.is_open = matches!(array.length, Length::Rest);
        let max = max.filter(|_| !traits.is_open || array.max_length.is_some());
        let min = min.checked_next_multiple_of(8).unwrap_or(min);
        Ok((Size { min, max: max.map(|max| (max / 8 * 8).max(min.into())) }, traits))
    }
}

fn check_element(element: &Shape, context: Context, span: Span) -> Outcome<()> {
    if element.traits.is_open {
        return fail(span, "an element cannot run to the end of the data");
    }
    if element.size.min == 0 {
        return fail(span, "the elements of an array may not be empty");
    }
    if element.as_scalar().is_some_and(|scalar| scalar.derived.is_some()) {
        return fail_with_hint(
            span,
            "an element cannot be a derived field",
            "make the element a Record that has it",
        );
    }
    match (element.size.fixed(), element.order == context.order) {
        (None, _) => {
            require_whole_bytes(context.start, element.size, span, "an element whose size varies")
        }
        (_, false) => require_whole_bytes(
            context.start,
            element.size,
            span,
            "an element with its own storage order",
        ),
        _ => Ok(()),
    }
}

/// The elements that a `value` or a `default` lists. A String lists its bytes.
fn items_of(value: &Value, element: &Shape, span: Span) -> Rc<[Entry]> {
    let is_signed =
        |it: &Scalar| it.is_signed && it.width == 8 && matches!(it.meaning, Meaning::Integer);
    match (value.single(), element.as_scalar()) {
        (Value::String(bytes), Some(scalar)) => {
            let number = |&byte: &u8| {
                if is_signed(scalar) { Value::number(byte as i8) } else { Value::number(byte) }
            };
            bytes.iter().map(|byte| Entry { key: None, value: number(byte), span }).collect()
        }
        _ => value.entries(span),
    }
}
