//! Fields that lie in the bits of other fields, or of their Word.

use super::record::{Declared, Placed};
use super::target::Target;
use super::word::check_fits_in_integer;
use super::{Context, Layouter, require_whole_bytes};
use crate::error::{Outcome, Stop, fail, if_specified};
use crate::eval::Given;
use crate::formula::FieldPath;
use crate::shape::{Field, Piece, Placement, Size, Start};
use langc_frontend::Span;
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
        let Some(mut start) = targets.iter().map(|it| it.start.clone()).min_by_key(|it| it.least)
        else {
            return fail(at.span, "this names no location");
        };
        if targets.len() > 1 {
            let is_one_word =
                targets.iter().all(|it| !it.start.runs.is_empty() && it.start.least == start.least);
            start.runs = targets
                .iter()
                .filter(|_| is_one_word)
                .flat_map(|it| it.start.runs.clone())
                .collect();
            start.is_scattered = true;
        }
        let position = if start.is_scattered { 0 } else { start.least as u64 };
        let width = (1..=64).contains(&bits).then_some(bits as u32);
        let shape = if_specified(self.part(
            field.entity,
            Context { start: position, width, ..context },
            field.span,
        ))?;
        let shape = match shape {
            Some(shape) => shape,
            None if width.is_some() => {
                return Err(Stop::Unspecified("bit_count".into(), field.span));
            }
            None => {
                // At 64 bits it is abstract still, unless its width is all that it lacks.
                self.part(
                    field.entity,
                    Context { start: position, width: Some(64), ..context },
                    field.span,
                )?;
                return fail(
                    at.span,
                    format!("a scalar has 1 to 64 bits, and this location has {bits}"),
                );
            }
        };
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
}
