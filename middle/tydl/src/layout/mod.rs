//! Gives each type its [`Shape`], and refuses those that cannot be laid out.

mod array;
mod enumeration;
mod formula;
mod open_record;
mod overlay;
mod record;
mod scalar;
mod scaled;
mod target;
mod union;
mod values;
mod word;

use crate::error::{Outcome, Stop, fail, fail_with_hint, if_specified, points_into};
use crate::eval::{Class, EntityId, Evaluator, Given, Value};
use crate::shape::{Kind, Numbering, Order, Shape, Size, Traits};
use langc_frontend::{Diagnostic, Span};
use open_record::OpenRecord;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub const MAX_TYPE_DEPTH: u32 = 1000;
const MAX_PATHS: u64 = 250_000;
/// Lengths of data are 32-bit numbers of bytes.
const MAX_BITS: u64 = 8 * u32::MAX as u64;
/// What laying out one type costs.
const SHAPE_FUEL: u64 = 40;

/// The shapes that do not depend on an enclosing record. An abstract type has none.
#[derive(Default)]
pub struct Shapes {
    known: FxHashMap<(EntityId, Context), Option<Rc<Shape>>>,
    in_progress: FxHashSet<EntityId>,
}

/// What a type takes over from the one that encloses it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
struct Context {
    order: Order,
    numbering: Numbering,
    spare_bit: bool,
    reserved_bit: bool,
    /// The least position, from the start of the outermost type.
    start: u64,
    /// It is a field or an element.
    is_member: bool,
    /// The width of the bits that it is `at`.
    width: Option<u32>,
}

struct Layouter<'e, 'l> {
    evaluator: &'e mut Evaluator<'l>,
    /// The records and Words whose fields are being laid out, outermost first.
    open: Vec<OpenRecord>,
    /// The outermost of those that the current type has referred to.
    reach: usize,
    /// It only finds out whether a type is sound on its own.
    is_trial: bool,
}

/// The shape of a type that is used by itself.
pub fn alone(evaluator: &mut Evaluator, entity: EntityId) -> Outcome<Rc<Shape>> {
    Layouter::new(evaluator, false).shape(entity, Context::default())
}

fn require_whole_bytes(start: u64, size: Size, span: Span, what: &str) -> Outcome<()> {
    let (title, hint) = match (start % 8, size.min % 8) {
        (0, 0) => return Ok(()),
        (0, rest) => ("consist of whole bytes", format!("add {} spare bits to it", 8 - rest)),
        (bit, _) => ("start on a byte boundary", format!("add {} spare bits before it", 8 - bit)),
    };
    fail_with_hint(span, format!("{what} must {title}"), hint)
}

impl<'e, 'l> Layouter<'e, 'l> {
    fn new(evaluator: &'e mut Evaluator<'l>, is_trial: bool) -> Self {
        Self { evaluator, open: Vec::new(), reach: usize::MAX, is_trial }
    }

    fn shape(&mut self, entity: EntityId, context: Context) -> Outcome<Rc<Shape>> {
        let (key, span) = (
            (entity, Context { start: context.start % 8, ..context }),
            self.evaluator.span_of(entity),
        );
        let shapes = &mut self.evaluator.shapes;
        if let Some(known) = shapes.known.get(&key) {
            return known.clone().ok_or(Stop::Unspecified("bit_count".into(), span));
        }
        if shapes.in_progress.len() > 2 * MAX_TYPE_DEPTH as usize {
            return too_deep(span);
        }
        if !shapes.in_progress.insert(entity) {
            return fail(
                span,
                format!("the layout of `{}` depends on itself", self.evaluator.name_of(entity)),
            );
        }
        let outer_reach = std::mem::replace(&mut self.reach, usize::MAX);
        let outcome = self.evaluator.spend(SHAPE_FUEL).and_then(|()| self.build(entity, context));
        self.evaluator.shapes.in_progress.remove(&entity);
        if self.reach >= self.open.len() && matches!(outcome, Ok(_) | Err(Stop::Unspecified(..))) {
            self.evaluator.shapes.known.insert(key, outcome.as_ref().ok().cloned());
        }
        self.reach = self.reach.min(outer_reach);
        outcome
    }

    /// The shape of a part that is written at `span`. If its type is sound on its own, then an
    /// error in that type is the fault of this use of it.
    fn part(&mut self, entity: EntityId, context: Context, span: Span) -> Outcome<Rc<Shape>> {
        match self.shape(entity, context) {
            Err(Stop::Error(error)) if !self.is_trial && !points_into(&error, span) => {
                let trial = Layouter::new(self.evaluator, true).shape(entity, Context::default());
                if if_specified(trial).is_err() {
                    return Err(Stop::Error(error));
                }
                let mut moved =
                    Diagnostic::error(span, error.title).label("where the type is used like this");
                moved.causes.extend(error.primary);
                Err(Diagnostic { hint: error.hint, ..moved }.into())
            }
            outcome => outcome,
        }
    }

    fn build(&mut self, entity: EntityId, context: Context) -> Outcome<Rc<Shape>> {
        let (class, span) = (self.evaluator.class(entity), self.evaluator.span_of(entity));
        if class.wrapped_in().is_some() {
            return self.wrapper(entity, context);
        }
        let context = self.inherit(entity, context)?;
        let mut shape = match class {
            Class::Type => return Err(Stop::Unspecified("bit_count".into(), span)),
            Class::Array => self.array(entity, context)?,
            Class::Record => self.record(entity, context)?,
            Class::Union => self.union(entity, context)?,
            _ => self.scalar(entity, context)?,
        };
        if let Some(Given { value: Value::String(text), .. }) =
            self.optional(entity, "description")?
        {
            shape.note = String::from_utf8_lossy(&text).into();
        }
        if shape.size.min > MAX_BITS {
            return fail(span, "this type takes 4 GiB or more");
        }
        if shape.traits.paths > MAX_PATHS {
            return fail(
                span,
                format!("this type has more than {MAX_PATHS} fields, those of its fields included"),
            );
        }
        if shape.traits.depth > MAX_TYPE_DEPTH { too_deep(span) } else { Ok(Rc::new(shape)) }
    }

    fn wrapper(&mut self, entity: EntityId, context: Context) -> Outcome<Rc<Shape>> {
        let wrapped = self.evaluator.wrapped(entity)?;
        let inner = self.shape(wrapped, context)?;
        if self.evaluator.class(entity) == Class::Field {
            return Ok(inner);
        }
        let (mut shape, span) = (Shape::clone(&inner), self.evaluator.span_of(entity));
        let Kind::Scalar(scalar) = &mut shape.kind else {
            return fail(span, format!("`{}` needs a scalar type", self.evaluator.name_of(entity)));
        };
        if self.evaluator.class(entity) == Class::WordReversed {
            let (chunk, span) =
                self.integer::<u32>(entity, "bit_width_of_words")?.unwrap_or((16, span));
            if chunk == 0 || scalar.width % chunk != 0 {
                return fail(
                    span,
                    format!("words of {chunk} bits do not divide {} bits", scalar.width),
                );
            }
            scalar.reversals.push(chunk);
        } else if let Some(units) = self.units(entity)? {
            shape.note = format!("{} [{units}]", shape.note).trim_start().into();
        }
        Ok(Rc::new(shape))
    }

    fn units(&mut self, quantity: EntityId) -> Outcome<Option<String>> {
        let Some(Given { value, span, .. }) = self.optional(quantity, "units")? else {
            return Ok(None);
        };
        let symbol = match *value.single() {
            Value::Entity(unit) if self.evaluator.is_unit(unit) => {
                match self.optional(unit, "symbol")? {
                    Some(symbol) => symbol.value,
                    None => return Ok(Some(self.evaluator.name_of(unit).to_string())),
                }
            }
            _ => value,
        };
        match symbol.single() {
            Value::String(text) => Ok(Some(String::from_utf8_lossy(text).into())),
            _ => self.evaluator.mismatch(span, "a Unit or a String", &symbol),
        }
    }

    /// The context with the attributes that the type sets itself.
    fn inherit(&mut self, entity: EntityId, mut context: Context) -> Outcome<Context> {
        let mut word = |name| {
            let given = self.evaluator.attribute(entity, name)?;
            Ok::<_, Stop>(given.and_then(|it| {
                if let Value::Identifier(word) = it.value { Some(word) } else { None }
            }))
        };
        if let Some(order) = word("scalar_storage_order")?.filter(|&order| order != "parent") {
            context.order =
                if order == "most_significant_first" { Order::Big } else { Order::Little };
        }
        if let Some(numbering) = word("bit_numbering")? {
            context.numbering.starts_at_msb = numbering == "most_significant_bit_is_0";
        }
        if let Some(first) = word("bit_range_order")? {
            context.numbering.names_lsb_first = first == "least_significant_first";
        }
        let defaults = [
            ("default_for_spare_bit", &mut context.spare_bit),
            ("default_for_reserved_bit", &mut context.reserved_bit),
        ];
        for (name, bit) in defaults {
            match self.integer::<u64>(entity, name)? {
                Some((2.., span)) => return fail(span, format!("`{name}` is 0 or 1")),
                Some((given, _)) => *bit = given == 1,
                None => {}
            }
        }
        Ok(context)
    }

    /// An attribute that layout can do without, so that a type is not abstract for lack of it.
    fn optional(&mut self, entity: EntityId, name: &str) -> Outcome<Option<Given>> {
        Ok(if_specified(self.evaluator.attribute(entity, name))?.flatten())
    }

    /// An attribute that is an unsigned integer.
    fn integer<T: TryFrom<i128>>(
        &mut self,
        entity: EntityId,
        name: &str,
    ) -> Outcome<Option<(T, Span)>> {
        let Some(Given { value, span, .. }) = self.evaluator.attribute(entity, name)? else {
            return Ok(None);
        };
        let expected = format!("an integer from 0 to 2^{} - 1 for `{name}`", 8 * size_of::<T>());
        Ok(Some((self.evaluator.integer(&value, span, &expected)?, span)))
    }

    /// Refuses the attributes that only some types give a meaning.
    fn refuse(&mut self, entity: EntityId, names: &[&str]) -> Outcome<()> {
        for name in names {
            if let Some(given) = self.optional(entity, name)? {
                return fail(
                    given.span,
                    format!("`{name}` has no meaning for `{}`", self.evaluator.name_of(entity)),
                );
            }
        }
        Ok(())
    }

    /// The size of a Record or a union, with the spare bits that its `bit_count` adds.
    fn padded(&mut self, entity: EntityId, content: Size, traits: Traits) -> Outcome<Size> {
        self.refuse(entity, &["value", "default", "range", "min_value", "max_value", "layout"])?;
        let Some((bits, span)) = self.integer::<u64>(entity, "bit_count")? else {
            return Ok(content);
        };
        if traits.is_open {
            return fail(span, "what runs to the end of the data cannot have a `bit_count`");
        }
        if content.max.is_none_or(|max| max > bits.into()) {
            return fail(span, format!("{bits} bits are too few: the fields take {content}"));
        }
        Ok(Size::of(bits))
    }
}

fn too_deep<T>(span: Span) -> Outcome<T> {
    fail(span, format!("types nest more than {MAX_TYPE_DEPTH} deep here"))
}
