//! Scaled values, and the logical types of numbers.

use super::scalar::Draft;
use super::values::{Side, cut};
use super::{Context, Layouter};
use crate::error::{Outcome, Stop, fail, if_specified};
use crate::eval::{Class, EntityId};
use crate::shape::{Logical, Meaning, Scale};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use langc_frontend::Span;
use std::rc::Rc;

/// The most bits in the numbers of a [`Scale`], so that a float holds each of them.
const MAX_SCALE_BITS: usize = 900;

/// A `logical_type` that is a number.
pub struct Numeric {
    pub logical: Logical,
    pub entity: EntityId,
    pub span: Span,
}

impl Layouter<'_, '_> {
    pub(super) fn scaled(&mut self, entity: EntityId, context: Context) -> Outcome<Draft> {
        let span = self.evaluator.span_of(entity);
        let (factor, factor_span) = self.number_or(entity, "scale_factor", RBig::ONE)?;
        let (offset, _) = self.number_or(entity, "offset", RBig::ZERO)?;
        if factor <= RBig::ZERO {
            return fail(factor_span, "the scale factor must be positive");
        }
        let (is_whole, numeric) = (factor.is_int() && offset.is_int(), self.numeric_type(entity)?);
        let logical = match &numeric {
            Some(Numeric { logical: Logical::Integer, span, .. }) if !is_whole => {
                return fail(
                    *span,
                    "an integer type cannot hold a fractional scale factor or offset",
                );
            }
            Some(numeric) => numeric.logical,
            None if is_whole => Logical::Integer,
            None => Logical::F64,
        };
        let scale = over_common_denominator(&factor, &offset, logical);
        if [&scale.step, &scale.offset, &scale.denominator]
            .iter()
            .any(|it| it.bit_len() > MAX_SCALE_BITS)
        {
            return fail(span, "this scale factor or offset has too many digits");
        }
        let mut draft = match (self.representation(entity, context)?, context.width) {
            (Some(draft), _) => draft,
            (None, Some(width)) => Draft::integer(width, false, context.order),
            (None, None) => return Err(Stop::Unspecified("representation".into(), span)),
        };
        draft.scalar.meaning = Meaning::Scaled(Rc::new(scale));
        if let Some(numeric) = numeric {
            for (side, bound) in self.limits(&numeric)? {
                if !cut(&mut draft.scalar, side, &bound) {
                    return fail(numeric.span, "this type holds none of the values");
                }
            }
        }
        Ok(draft)
    }

    fn number_or(&mut self, entity: EntityId, name: &str, default: RBig) -> Outcome<(RBig, Span)> {
        match self.evaluator.attribute(entity, name)? {
            Some(given) => {
                Ok((RBig::clone(&*self.evaluator.number(&given.value, given.span)?), given.span))
            }
            None => Ok((default, self.evaluator.span_of(entity))),
        }
    }

    /// The `logical_type` of a Scaled or an Enum, unless it is absent or the `Identifier` of an Enum.
    pub(super) fn numeric_type(&mut self, entity: EntityId) -> Outcome<Option<Numeric>> {
        let Some(given) = self.evaluator.attribute(entity, "logical_type")? else {
            return Ok(None);
        };
        let ty = self.evaluator.required_type(entity, "logical_type")?;
        let ty = self.evaluator.unwrapped(ty)?;
        let logical = match self.evaluator.class(ty) {
            Class::Identifier if self.evaluator.class(entity) == Class::Enum => return Ok(None),
            Class::UInt | Class::SInt => Logical::Integer,
            Class::Float if matches!(self.integer::<u64>(ty, "bit_count")?, Some((32, _))) => {
                Logical::F32
            }
            Class::Float => Logical::F64,
            _ => {
                return self.evaluator.mismatch(
                    given.span,
                    "a UInt, an SInt or a Float",
                    &given.value,
                );
            }
        };
        Ok(Some(Numeric { logical, entity: ty, span: given.span }))
    }

    /// The bounds of the numbers that a logical type holds.
    pub(super) fn limits(&mut self, numeric: &Numeric) -> Outcome<Vec<(Side, RBig)>> {
        let mut limits = Vec::new();
        let shape =
            self.shape(numeric.entity, Context { width: Some(64), ..Context::default() })?;
        let ends = match numeric.logical {
            Logical::Integer => shape
                .as_scalar()
                .map(|it| it.valid_range())
                .map(|it| [it.min().into(), it.max().into()]),
            Logical::F32 => Some(finite_floats(f32::MAX_EXP, f32::MANTISSA_DIGITS)),
            Logical::F64 => Some(finite_floats(f64::MAX_EXP, f64::MANTISSA_DIGITS)),
        };
        limits.extend([Side::Low, Side::High].into_iter().zip(ends.into_iter().flatten()));
        let bounds = if_specified(self.evaluator.bounds(numeric.entity))?.unwrap_or_default();
        for (side, bounds) in [Side::Low, Side::High].into_iter().zip(bounds) {
            limits.extend(bounds.into_iter().map(|(bound, _)| (side, RBig::clone(&bound))));
        }
        Ok(limits)
    }
}

fn over_common_denominator(factor: &RBig, offset: &RBig, logical: Logical) -> Scale {
    let first = RBig::from(factor.denominator().clone());
    let denominator = &first * RBig::from((offset * &first).denominator().clone());
    let numerator = |number: &RBig| (number * &denominator).trunc();
    Scale {
        step: numerator(factor),
        offset: numerator(offset),
        denominator: denominator.trunc(),
        logical,
    }
}

/// The least and the greatest integer that a float of this format does not round to infinity.
fn finite_floats(max_exponent: i32, digits: u32) -> [RBig; 2] {
    let beyond = IBig::ONE << max_exponent as usize;
    let half_step = &beyond >> (digits as usize + 1);
    let greatest = RBig::from(beyond - half_step - IBig::ONE);
    [-&greatest, greatest]
}
