//! The valid values of a scalar: its bounds, its `value` and its `default`.

use super::Layouter;
use super::scalar::Draft;
use crate::error::{Outcome, fail, fail_with_hint, if_specified};
use crate::eval::{EntityId, Given, Key, Value, integer_of};
use crate::shape::{Meaning, Scalar, float_bits, nearest_float};
use dashu_int::IBig;
use dashu_ratio::RBig;
use langc_frontend::Span;
use langc_ssa::Interval;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Low,
    High,
}

/// The same integers as rising ranges with gaps between them.
pub fn merged(mut ranges: Vec<Interval>) -> Vec<Interval> {
    ranges.sort_by_key(|range| range.min());
    ranges.dedup_by(|next, last| {
        let touches = next.min() <= last.max() + 1;
        if touches {
            *last = last.union(*next);
        }
        touches
    });
    ranges
}

/// Leaves valid only what lies on the inner side of a logical bound. Tells whether anything does.
pub fn cut(scalar: &mut Scalar, side: Side, bound: &RBig) -> bool {
    let is_inside =
        |number: &RBig| if side == Side::Low { number >= bound } else { number <= bound };
    let stored = match &scalar.meaning {
        Meaning::Float(bounds) => {
            let (low, high) = bounds.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
            let bound = nearest_float(bound, scalar.width);
            let (low, high) =
                if side == Side::Low { (low.max(bound), high) } else { (low, high.min(bound)) };
            scalar.meaning = Meaning::Float(Some((low, high)));
            return low <= high;
        }
        Meaning::Enum(enumeration) if enumeration.numbers.is_some() => {
            let kept =
                enumeration.numeric_choices().filter(|it| scalar.is_valid(it.0) && is_inside(it.1));
            scalar.valid = merged(kept.map(|(code, _)| Interval::single(code)).collect());
            return !scalar.valid.is_empty();
        }
        Meaning::Scaled(scale) => scale.stored_of(bound),
        _ => bound.clone(),
    };
    let saturated =
        |end: IBig| end.clamp(i128::MIN.into(), i128::MAX.into()).try_into().unwrap_or(0);
    let kept = match side {
        Side::Low => Interval::new(saturated(stored.ceil()), i128::MAX),
        Side::High => Interval::new(i128::MIN, saturated(stored.floor())),
    };
    scalar.valid = scalar.valid.iter().filter_map(|range| range.intersect(kept)).collect();
    !scalar.valid.is_empty()
}

/// Fails unless the bits of the scalar can hold a logical bound.
fn check_representable(scalar: &Scalar, bound: &RBig, span: Span) -> Outcome<()> {
    let stored = scalar.stored_range();
    let (low, high) = match &scalar.meaning {
        Meaning::Float(_) if nearest_float(bound, scalar.width).is_infinite() => {
            return fail(span, format!("a Float of {} bits cannot hold this bound", scalar.width));
        }
        Meaning::Float(_) => return Ok(()),
        Meaning::Enum(enumeration) if enumeration.numbers.is_some() => return Ok(()),
        Meaning::Scaled(scale) => (scale.logical_of(stored.min()), scale.logical_of(stored.max())),
        _ if !bound.is_int() => return fail(span, "the bound of an integer must be an integer"),
        _ => (stored.min().into(), stored.max().into()),
    };
    if low <= *bound && *bound <= high {
        return Ok(());
    }
    fail_with_hint(
        span,
        "this bound cannot be represented",
        format!("{} bits hold {low}..{high}", scalar.width),
    )
}

impl Layouter<'_, '_> {
    pub(super) fn apply_values(&mut self, entity: EntityId, draft: &mut Draft) -> Outcome<()> {
        let scalar = &mut draft.scalar;
        let bounds = if_specified(self.evaluator.bounds(entity))?.unwrap_or_default();
        for (side, bounds) in [Side::Low, Side::High].into_iter().zip(bounds) {
            for (bound, span) in bounds {
                check_representable(scalar, &bound, span)?;
                if !cut(scalar, side, &bound) {
                    return fail(span, "this leaves no valid value");
                }
            }
        }
        match self.optional(entity, "value")? {
            Some(Given { ref value, span, .. }) if let Value::Data(formula) = value.single() => {
                if scalar.is_signed || !matches!(scalar.meaning, Meaning::Integer | Meaning::Char) {
                    return fail(
                        span,
                        "only an unsigned integer can have a `value` that depends on other fields",
                    );
                }
                draft.traits.needs_alignment |= self.check_derived(formula, scalar.width)?;
                (draft.traits.has_derived, scalar.derived) = (true, Some(formula.clone()));
            }
            Some(Given { value, span, .. }) => {
                let stored = self.valid_stored(scalar, &value, span, "value")?;
                fix(scalar, stored);
            }
            None => {}
        }
        if let Some(Given { value, span, .. }) = self.optional(entity, "default")? {
            scalar.default = Some(self.valid_stored(scalar, &value, span, "default")?);
        }
        Ok(())
    }

    /// The stored integer for the `value` or the `default` of a scalar, which must be valid.
    pub(super) fn valid_stored(
        &self,
        scalar: &Scalar,
        value: &Value,
        span: Span,
        attribute: &str,
    ) -> Outcome<i128> {
        let number = value.as_number().filter(|_| matches!(value.single(), Value::Number(_)));
        let stored = match (&scalar.meaning, value.single(), number) {
            (Meaning::Bool, Value::Bool(truth), _) => Some(i128::from(*truth)),
            (Meaning::Bool, ..) => {
                return self.evaluator.mismatch(span, "`true` or `false`", value);
            }
            (Meaning::Char, Value::String(text), _) if let [byte] = text[..] => Some(byte.into()),
            (Meaning::Enum(enumeration), Value::Choice(choices, index), _) => {
                let choice = &choices.list[*index];
                enumeration.choices.list.contains(choice).then_some(choice.code)
            }
            (Meaning::Enum(enumeration), _, Some(number)) if enumeration.numbers.is_some() => {
                enumeration
                    .choices
                    .find(&Key::Number(number))
                    .map(|it| enumeration.choices.list[it].code)
            }
            (Meaning::Float(bounds), _, Some(number)) => {
                let (number, (low, high)) =
                    (nearest_float(&number, scalar.width), bounds.unwrap_or((f64::MIN, f64::MAX)));
                (number.is_finite() && (low..=high).contains(&number))
                    .then(|| float_bits(number, scalar.width))
            }
            (Meaning::Scaled(scale), _, Some(number)) if attribute == "value" => {
                integer_of(&scale.stored_of(&number))
            }
            (Meaning::Scaled(scale), _, Some(number)) => {
                scale.stored_of(&number).round().try_into().ok()
            }
            _ => integer_of(&*self.evaluator.number(value, span)?),
        };
        stored.filter(|&stored| scalar.is_valid(stored)).map_or_else(
            || {
                fail(
                    span,
                    format!(
                        "{} is not valid as the `{attribute}` of this type",
                        self.evaluator.describe(value)
                    ),
                )
            },
            Ok,
        )
    }
}

fn fix(scalar: &mut Scalar, stored: i128) {
    scalar.value = Some(stored);
    match &mut scalar.meaning {
        Meaning::Float(bounds) => {
            let number = match scalar.width {
                32 => f32::from_bits(stored as u32).into(),
                _ => f64::from_bits(stored as u64),
            };
            *bounds = Some((number, number));
        }
        _ => scalar.valid = vec![Interval::single(stored)],
    }
}
