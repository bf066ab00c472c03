//! Places the fields of a Word among its bits.

use super::open_record::OpenRecord;
use super::record::{Declared, Placed};
use super::scalar::Draft;
use super::target::Target;
use super::{Context, Layouter};
use crate::error::{Outcome, fail};
use crate::eval::EntityId;
use crate::formula::FieldPath;
use crate::shape::{
    Array, BITS, BitRun, Field, Kind, Length, Piece, Placement, Shape, Size, Start, Traits,
};
use langc_frontend::Span;
use std::rc::Rc;

/// Only scalars, and arrays of them that have a fixed length, can be bits of an integer.
pub fn check_fits_in_integer(shape: &Shape, span: Span) -> Outcome<()> {
    let is_plain = shape.innermost().as_scalar().is_some_and(|scalar| scalar.storage.is_none());
    match shape.size.fixed() {
        Some(1..=64) if is_plain => Ok(()),
        _ => fail(
            span,
            "this lies in the bits of an integer, so it must be a scalar or a fixed array of scalars",
        ),
    }
}

fn start_of(run: BitRun) -> Start {
    Start { runs: vec![run], is_scattered: true, ..Start::default() }
}

fn bits_field(width: u32, context: Context, span: Span) -> Field {
    let array = Array {
        element: Rc::new(Shape::unsigned(1, context.order)),
        length: Length::Fixed(width),
        max_length: None,
        first_index: 0,
        counts_down: false,
        numbering: context.numbering,
        value: None,
        default: None,
    };
    let traits = Traits { paths: 1, ..Traits::default() };
    let shape = Rc::new(Shape {
        kind: Kind::Array(array),
        traits,
        ..Shape::unsigned(width, context.order)
    });
    let all = BitRun::numbered(0, width, width, context.numbering);
    Field::alias(BITS.into(), span, shape, Piece::Claimed(all), start_of(all))
}

impl Layouter<'_, '_> {
    pub(super) fn word(
        &mut self,
        entity: EntityId,
        context: Context,
        draft: &mut Draft,
    ) -> Outcome<()> {
        let width = draft.scalar.width;
        let mut word = OpenRecord::new(entity, context.start, Some(width));
        word.push(bits_field(width, context, self.evaluator.span_of(entity)));
        let word = self.fields(word, context)?;
        draft.traits = word.traits;
        draft.scalar.word = Some(word.finish(context.spare_bit).0);
        Ok(())
    }

    /// A field that takes the numbers after the previous field's highest.
    pub(super) fn next_in_word(&mut self, field: &Declared, context: Context) -> Outcome<Placed> {
        let shape = self.part(field.entity, context, field.span)?;
        check_fits_in_integer(&shape, field.span)?;
        let word = self.innermost();
        let (width, word_width) = (shape.size.min as u32, word.word_width.unwrap_or_default());
        let first = if word.is_abstract { 0 } else { word.cursor.position.min as u32 };
        if first + width > word_width {
            let title = format!(
                "`{}` needs the bits {first} to {}, but the Word has {word_width}",
                field.name,
                first + width - 1
            );
            return fail(field.span, title);
        }
        let run = BitRun::numbered(first, width, word_width, context.numbering);
        self.claim_run(run, field)?;
        Ok((shape, Placement::Pieces(vec![Piece::Claimed(run)]), start_of(run)))
    }

    /// `Bits[...]` of the field's own Word are claimed, and anything else is overlaid.
    pub(super) fn piece(
        &mut self,
        field: &Declared,
        path: &FieldPath,
        target: &Target,
    ) -> Outcome<Piece> {
        let is_own =
            self.owner_of(path)? + 1 == self.open.len() && self.innermost().word_width.is_some();
        match target.start.runs[..] {
            [run] if is_own && path.field == BITS => {
                self.claim_run(run, field).map(|()| Piece::Claimed(run))
            }
            _ => Ok(Piece::Overlaid(path.clone())),
        }
    }

    fn claim_run(&mut self, run: BitRun, field: &Declared) -> Outcome<()> {
        let ((low, high), word) = (run.numbers(), self.innermost());
        let is_further_piece = word.last_claimant == Some(field.name);
        let next =
            if is_further_piece { word.cursor.position.min } else { 0 }.max(u64::from(high) + 1);
        (word.cursor.position, word.last_claimant) = (Size::of(next), Some(field.name));
        word.claim(low.into(), u64::from(high) + 1, field)
    }
}
