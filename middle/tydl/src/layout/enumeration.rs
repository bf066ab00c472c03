//! The codes of an Enum.

use super::scalar::Draft;
use super::scaled::Numeric;
use super::values::{Side, merged};
use super::{Context, Layouter};
use crate::error::{Outcome, Stop, clash, fail, fail_with_hint, if_specified};
use crate::eval::{Choices, Class, EntityId, Key, Value};
use crate::shape::{Enumeration, Logical, Meaning};
use langc_frontend::Span;
use langc_ssa::Interval;

type Codes = Vec<(Interval, Span)>;

impl Layouter<'_, '_> {
    pub(super) fn enumeration(&mut self, entity: EntityId, mut context: Context) -> Outcome<Draft> {
        let (choices, span) = (self.evaluator.choices(entity)?, self.evaluator.span_of(entity));
        self.evaluator.spend(4 * choices.list.len() as u64)?;
        let numeric = self.numeric_type(entity)?;
        self.check_keys(&choices, numeric.as_ref())?;
        let mut valid: Codes =
            choices.list.iter().map(|it| (Interval::single(it.code), it.span)).collect();
        let reserved = self.codes(entity, "reserved")?;
        let all = [&valid[..], &reserved, &self.codes(entity, "spare")?].concat();
        check_distinct(all.clone())?;
        if numeric.is_none() {
            valid.extend(reserved);
        }
        let Some(used) =
            all.iter().map(|it| it.0).reduce(Interval::union).filter(|_| !valid.is_empty())
        else {
            return Err(Stop::Unspecified("choices".into(), span));
        };
        let signed =
            if self.is_stored_signed(entity)? { used.union(Interval::single(-1)) } else { used };
        let width = *context.width.get_or_insert(signed.bits().min(64));
        let plain = || Draft::integer(width, false, context.order);
        let mut draft = self.representation(entity, context)?.unwrap_or_else(plain);
        let room = draft.scalar.valid_range();
        if let Some(&(codes, span)) = all.iter().find(|(codes, _)| !room.covers(*codes)) {
            let code = if room.contains(codes.min()) { codes.max() } else { codes.min() };
            let hint = if code < 0 && room.min() == 0 {
                "negative codes need `as: SInt`".into()
            } else {
                format!("it holds {room}")
            };
            return fail_with_hint(
                span,
                format!("the code {code} does not fit the representation"),
                hint,
            );
        }
        draft.scalar.valid = merged(valid.into_iter().map(|it| it.0).collect());
        let is_inline = !self.is_declared_with(entity, &choices)?;
        draft.scalar.meaning = Meaning::Enum(Enumeration {
            choices,
            numbers: numeric.map(|it| it.logical),
            is_inline,
        });
        Ok(draft)
    }

    fn is_stored_signed(&mut self, entity: EntityId) -> Outcome<bool> {
        let Some(ty) = if_specified(self.evaluator.required_type(entity, "representation"))? else {
            return Ok(false);
        };
        let ty = self.evaluator.unwrapped(ty)?;
        Ok(self.evaluator.class(ty) == Class::SInt)
    }

    /// Whether the nearest declaration that the Enum comes from has all these choices.
    fn is_declared_with(&mut self, entity: EntityId, choices: &Choices) -> Outcome<bool> {
        let Some(declared) = self.evaluator.nearest_declared(entity) else { return Ok(false) };
        Ok(if_specified(self.evaluator.choices(declared))?
            .is_some_and(|it| it.list.len() == choices.list.len()))
    }

    fn check_keys(&mut self, choices: &Choices, numeric: Option<&Numeric>) -> Outcome<()> {
        let limits = numeric.map(|numeric| self.limits(numeric)).transpose()?.unwrap_or_default();
        for choice in &choices.list {
            let problem = match (&choice.key, numeric) {
                (Key::Name(_), None) => continue,
                (Key::Name(_), Some(_)) => {
                    "the choices of an Enum with a numeric `logical_type` are numbers"
                }
                (Key::Number(_), None) => {
                    "a number as a choice needs a numeric `logical_type`, as in `Enum UInt32`"
                }
                (Key::Number(number), Some(numeric)) => {
                    let is_inside = |(side, bound): &(Side, _)| {
                        if *side == Side::Low { **number >= *bound } else { **number <= *bound }
                    };
                    if limits.iter().all(is_inside)
                        && (number.is_int() || numeric.logical != Logical::Integer)
                    {
                        continue;
                    }
                    "this choice does not fit the `logical_type`"
                }
            };
            return fail(choice.span, problem);
        }
        Ok(())
    }

    /// A list of codes and ranges of them.
    fn codes(&mut self, entity: EntityId, name: &str) -> Outcome<Codes> {
        let entries = self.evaluator.attribute(entity, name)?.map(|it| it.value.entries(it.span));
        let mut codes = Codes::new();
        for entry in entries.unwrap_or_default().iter() {
            let code = |value| {
                self.evaluator.integer::<i128>(value, entry.span, "a code or a range of codes")
            };
            let (first, last) = match entry.value.single() {
                Value::Range(ends) => (code(&ends[0])?, code(&ends[1])?),
                value => (code(value)?, code(value)?),
            };
            codes.push((Interval::new(first.min(last), first.max(last)), entry.span));
        }
        Ok(codes)
    }
}

fn check_distinct(mut codes: Codes) -> Outcome<()> {
    codes.sort_by_key(|(range, _)| range.min());
    match codes.array_windows().find(|[(a, _), (b, _)]| b.min() <= a.max()) {
        Some(&[(_, a), (code, b)]) => clash(
            a.max(b),
            format!("the code {} is used twice", code.min()),
            a.min(b),
            "it is also used here",
        ),
        None => Ok(()),
    }
}
