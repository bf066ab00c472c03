//! Finds the field, or the part of one, that a path names.

use super::Layouter;
use crate::error::{Outcome, Stop, fail, fail_with_hint};
use crate::formula::{FieldPath, Step};
use crate::shape::{Array, BITS, BitRun, Field, Kind, Length, Shape, Start};
use std::rc::Rc;

#[derive(Clone)]
pub struct Target {
    pub shape: Rc<Shape>,
    /// From the start of the outermost type.
    pub start: Start,
    /// It is the `Bits` of a Word.
    is_bits: bool,
}

impl Target {
    pub fn whole(shape: Rc<Shape>) -> Self {
        Self { shape, start: Start::default(), is_bits: false }
    }

    /// A field of a record that starts at `outer`.
    pub fn field(field: &Field, outer: &Start) -> Self {
        let start = field.start.within(outer);
        Self { shape: field.shape.clone(), start, is_bits: field.is_alias && field.name == BITS }
    }

    pub fn follow(self, steps: &[Step], path: &FieldPath) -> Outcome<Self> {
        steps.iter().try_fold(self, |target, &step| target.step(step, path))
    }

    pub fn fixed_size(&self, path: &FieldPath) -> Outcome<u64> {
        self.shape
            .size
            .fixed()
            .map_or_else(|| fail(path.span, format!("the size of `{path}` varies")), Ok)
    }

    fn step(self, step: Step, path: &FieldPath) -> Outcome<Self> {
        let span = path.span;
        match (step, &self.shape.kind) {
            (Step::Member(_), Kind::Union(union)) => {
                Self { shape: union.base.clone(), ..self }.step(step, path)
            }
            (Step::Member(name), _) => {
                let field =
                    self.shape.record().and_then(|it| Some(&it.fields[*it.by_name.get(&name)?]));
                match field {
                    Some(field) => Ok(Self::field(field, &self.start)),
                    None if name == BITS => fail_with_hint(
                        span,
                        "only a Word has `Bits`",
                        "declare the field as a `Word`",
                    ),
                    None => fail(span, format!("there is no field `{name}` in `{path}`")),
                }
            }
            (Step::Element(index), Kind::Array(array)) => self.element(array, index, path),
            (Step::Bits(first, last), Kind::Array(array)) if self.is_bits => {
                let width = self.shape.size.min as u32;
                if first.max(last) >= width {
                    return fail(span, format!("the Word has only the bits 0 to {}", width - 1));
                }
                let run = BitRun::numbered(
                    first.min(last),
                    first.abs_diff(last) + 1,
                    width,
                    array.numbering,
                );
                if run.written() != (first, last) {
                    let hint =
                        format!("write `Bits[{last}..{first}]`, or change `bit_range_order`");
                    return fail_with_hint(span, "this range names the wrong end first", hint);
                }
                let shape = Rc::new(Shape::unsigned(run.width, self.shape.order));
                Ok(Self { shape, start: Start { runs: vec![run], ..self.start }, is_bits: false })
            }
            (Step::Bits(..), _) => fail(span, "only the `Bits` of a Word take a range"),
            (Step::Element(_), _) => fail(span, format!("`{path}` indexes what is no array")),
        }
    }

    fn element(&self, array: &Array, index: u32, path: &FieldPath) -> Outcome<Self> {
        let count = match array.length {
            Length::Fixed(length) => length,
            _ => array.max_length.unwrap_or(u32::MAX),
        };
        let Some(ordinal) = array.ordinal(index).filter(|&ordinal| ordinal < count) else {
            return fail(path.span, format!("the index {index} is out of range"));
        };
        let (mut start, size) = (self.start.clone(), array.element.size);
        if let [run] = &mut start.runs[..] {
            let first = run.numbers().0 + ordinal * size.min as u32;
            *run = BitRun::numbered(first, size.min as u32, run.word_width, run.numbering);
        } else if !start.is_scattered {
            let skipped =
                size.min.checked_mul(ordinal.into()).filter(|&bits| bits <= super::MAX_BITS);
            let Some(skipped) = skipped else {
                return fail(path.span, "this element lies beyond 4 GiB");
            };
            start.least += skipped as i64;
            start.slides |= ordinal > 0 && size.fixed().is_none();
        }
        Ok(Self { shape: array.element.clone(), start, is_bits: false })
    }
}

impl Layouter<'_, '_> {
    /// The index in `open` of the record that a path starts in. Fields that were copied from
    /// another record find their neighbours by name; a checksum may name one that is yet to come.
    pub(super) fn owner_of(&mut self, path: &FieldPath) -> Outcome<usize> {
        let known = self.open.iter().rposition(|record| record.scopes.contains(&path.record));
        let by_name = || self.open.iter().rposition(|it| it.by_name.contains_key(&path.field));
        let Some(owner) = known.or_else(by_name).or(self.open.len().checked_sub(1)) else {
            return fail(path.span, format!("`{}` is no field of an enclosing record", path.field));
        };
        self.open[owner].scopes.extend(known.is_none().then_some(path.record));
        self.reach = self.reach.min(owner);
        Ok(owner)
    }

    /// A field that is laid out already, or a part of one.
    pub(super) fn target(&mut self, path: &FieldPath) -> Outcome<Target> {
        let owner = self.owner_of(path)?;
        let record = &self.open[owner];
        let Some(&index) = record.by_name.get(&path.field) else {
            return match record.is_abstract {
                true => Err(Stop::Unspecified(path.field, path.span)),
                false => fail(path.span, format!("the field `{}` must come earlier", path.field)),
            };
        };
        // Seen from an inner record, an outer field moves if that record does.
        let slides =
            self.open[owner..self.open.len() - 1].iter().any(|it| it.cursor.offset.after.is_some());
        let start = Start { least: record.start as i64, slides, ..Start::default() };
        Target::field(&record.fields[index], &start).follow(&path.steps, path)
    }
}
