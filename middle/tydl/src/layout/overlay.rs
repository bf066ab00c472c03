//! Fields that lie in the bits of other fields, or of their Word.

use super::record::{Declared, Placed};
use super::target::Target;
use super::word::check_fits_in_integer;
use super::{Context, Layouter, require_whole_bytes};
use crate::error::{Outcome, Stop, fail, if_specified};
use crate::eval::Given;
use crate::formula::FieldPath;
use crate::shape::Shape;
use crate::shape::{Field, Piece, Placement, Size, Start};
use langc_frontend::Span;
use std::rc::Rc;
use ustr::Ustr;

impl Layouter<'_, '_> {
    pub(super) fn alias(&mut self, name: Ustr, span: Span, path: &FieldPath) -> Outcome<Field> {
        let target = self.target(path)?;
        target.fixed_size(path)?;
        let start = self.relative(target.start);
        Ok(Field::alias(name, span, target.shape, Piece::Overlaid(path.clone()), start))
    }

    fn relative(&mut self, start: Start) -> Start {
        Start { least: start.least - self.innermost().start as i64, ..start }
    }

    /// A field that is `at` other fields or bits of its Word.
    pub(super) fn pieced(
        &mut self,
        field: &Declared,
        at: &Given,
        context: Context,
    ) -> Outcome<Placed> {
        let (mut pieces, mut targets, mut bits) = (Vec::new(), Vec::<Target>::new(), 0);
        for entry in at.value.entries(at.span).iter() {
            let Some(path) = entry.value.as_field() else {
                return self.evaluator.mismatch(
                    entry.span,
                    "a number of bytes, a field or `Bits[...]`",
                    &entry.value,
                );
            };
            let target = self.target(path)?;
            bits += target.fixed_size(path)?;
            pieces.push(self.piece(field, path, &target)?);
            targets.push(target);
        }
        let Some(start) = joint_start(&targets) else {
            return fail(at.span, "this names no location");
        };
        let position = if start.is_scattered { 0 } else { start.least as u64 };
        let shape =
            self.located_shape(field, Context { start: position, ..context }, bits, at.span)?;
        if shape.size != Size::of(bits) {
            return fail(
                field.span,
                format!("`{}` has {} bits, but its location has {bits}", field.name, shape.size),
            );
        }
        if start.is_scattered {
            check_fits_in_integer(&shape, field.span)?;
        } else if shape.order != context.order {
            require_whole_bytes(
                position,
                shape.size,
                field.span,
                "a field with its own storage order",
            )?;
            self.innermost().traits.needs_alignment = true;
        }
        Ok((shape, Placement::Pieces(pieces), self.relative(start)))
    }

    /// The shape of a field whose location has `bits`. A scalar without a width takes that one.
    fn located_shape(
        &mut self,
        field: &Declared,
        context: Context,
        bits: u64,
        at: Span,
    ) -> Outcome<Rc<Shape>> {
        let width = (1..=64).contains(&bits).then_some(bits as u32);
        match if_specified(self.part(field.entity, Context { width, ..context }, field.span))? {
            Some(shape) => Ok(shape),
            None if width.is_some() => Err(Stop::Unspecified("bit_count".into(), field.span)),
            None => {
                // At 64 bits it is abstract still, unless its width is all that it lacks.
                self.part(field.entity, Context { width: Some(64), ..context }, field.span)?;
                fail(at, format!("a scalar has 1 to 64 bits, and this location has {bits}"))
            }
        }
    }
}

/// The start of a field that is made of these pieces, unless there are none.
fn joint_start(pieces: &[Target]) -> Option<Start> {
    let first = pieces.iter().map(|it| &it.start).min_by_key(|it| it.least)?;
    if pieces.len() == 1 {
        return Some(first.clone());
    }
    let is_one_word =
        pieces.iter().all(|it| !it.start.runs.is_empty() && it.start.least == first.least);
    let runs = pieces.iter().filter(|_| is_one_word).flat_map(|it| it.start.runs.clone());
    Some(Start { runs: runs.collect(), is_scattered: true, ..first.clone() })
}
