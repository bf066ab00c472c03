//! Places the fields of a Record.

use super::open_record::{Cursor, OpenRecord};
use super::{Context, Layouter, MAX_BITS, require_whole_bytes};
use crate::error::{Outcome, Stop, clash, fail, fail_with_hint, if_specified};
use crate::eval::{EntityId, Entry, Given, Key, Value};
use crate::formula::Formula;
use crate::shape::{Field, Kind, Length, Offset, Placement, Shape, Size, Start};
use langc_frontend::Span;
use std::rc::Rc;
use ustr::Ustr;

/// What an item of `fields` says.
pub struct Declared {
    pub name: Ustr,
    pub span: Span,
    /// The Field.
    pub entity: EntityId,
    pub location: Option<Given>,
}

/// Where a field lies.
pub type Placed = (Rc<Shape>, Placement, Start);

impl Layouter<'_, '_> {
    pub(super) fn record(&mut self, entity: EntityId, context: Context) -> Outcome<Shape> {
        let open = self.fields(OpenRecord::new(entity, context.start, None), context)?;
        let traits = open.traits;
        let (record, content) = open.finish(context.spare_bit);
        let mut size = self.padded(entity, content, traits)?;
        let reserves_room = |field: &Field| {
            field.shape.as_array().is_some_and(|it| {
                it.max_length.is_some() && matches!(it.length, Length::Computed(_))
            })
        };
        if let Some(max) = size.max.filter(|_| {
            context.is_member && !traits.is_open && record.fields.iter().any(reserves_room)
        }) {
            size = Size::of(max.try_into().unwrap_or(u64::MAX));
        }
        Ok(Shape {
            kind: Kind::Record(record),
            size,
            order: context.order,
            note: String::new(),
            traits,
        })
    }

    pub(super) fn innermost(&mut self) -> &mut OpenRecord {
        self.open.last_mut().expect("a field is inside a record")
    }

    /// Lays out the fields of a Record or a Word.
    pub(super) fn fields(&mut self, record: OpenRecord, context: Context) -> Outcome<OpenRecord> {
        let (entity, span) = (record.scopes[0], self.evaluator.span_of(record.scopes[0]));
        let entries =
            self.evaluator.attribute(entity, "fields")?.map(|it| it.value.entries(it.span));
        self.open.push(record);
        let context = Context { is_member: true, width: None, ..context };
        let outcome = self.add_fields(&entries.unwrap_or_default(), context);
        let record = self.open.pop().expect("it was pushed above");
        outcome?;
        if record.is_abstract {
            Err(Stop::Unspecified("bit_count".into(), span))
        } else {
            Ok(record)
        }
    }

    fn add_fields(&mut self, entries: &[Entry], context: Context) -> Outcome<()> {
        for entry in entries {
            if if_specified(self.add_field(entry, context))?.is_none() {
                self.innermost().is_abstract = true;
            }
        }
        if !self.innermost().is_abstract {
            for (path, demand) in std::mem::take(&mut self.innermost().demands) {
                self.check_demand(&path, &demand)?;
            }
        }
        Ok(())
    }

    fn add_field(&mut self, entry: &Entry, context: Context) -> Outcome<()> {
        let (Some(Key::Name(name)), false, span) =
            (&entry.key, matches!(entry.value, Value::Unspecified), entry.span)
        else {
            return Err(Stop::Unspecified("fields".into(), entry.span));
        };
        self.evaluator.spend(super::SHAPE_FUEL)?;
        if self.innermost().by_name.contains_key(name) {
            return fail(span, format!("every Word has a field `{name}` already"));
        }
        let field = match (entry.value.as_entity(), entry.value.as_field()) {
            (Some(entity), _) => {
                let location = self.evaluator.attribute(entity, "at")?;
                self.field(&Declared { name: *name, span, entity, location }, context)?
            }
            (None, Some(path)) => self.alias(*name, span, path)?,
            (None, None) => return self.evaluator.mismatch(span, "a field", &entry.value),
        };
        self.innermost().push(field);
        Ok(())
    }

    fn field(&mut self, field: &Declared, context: Context) -> Outcome<Field> {
        let Declared { name, span, entity, .. } = *field;
        let condition = self.condition(entity)?;
        let is_in_word = self.innermost().word_width.is_some();
        let (shape, placement, start) = match &field.location {
            Some(at) if at.value.as_number().is_none() => self.pieced(field, at, context)?,
            Some(at) if is_in_word => {
                return fail_with_hint(
                    at.span,
                    "a field of a Word is not placed by bytes",
                    "write `at: Bits[n]` or `at: Bits[a..b]`",
                );
            }
            _ if is_in_word => self.next_in_word(field, context)?,
            _ => self.inline(field, condition.as_deref(), context)?,
        };
        let (is_hidden, is_flat) =
            (self.evaluator.flag(entity, "hidden")?, self.evaluator.flag(entity, "flat")?);
        let filler = self.filler(entity, context)?;
        if is_flat && shape.record().is_none() && !matches!(shape.kind, Kind::Union(_)) {
            return fail(span, "only a Record, a Word or a union can be `flat`");
        }
        let field = Field {
            name,
            span,
            shape,
            placement,
            condition,
            start,
            is_hidden,
            is_flat,
            is_alias: false,
            filler,
        };
        if is_in_word && field.condition.is_some() && !field.is_overlay() {
            return fail(span, "a field of a Word cannot have `if`, unless it is an overlay");
        }
        Ok(field)
    }

    /// What the bits of a spare or reserved field start as.
    fn filler(&mut self, field: EntityId, context: Context) -> Outcome<Option<bool>> {
        let (is_reserved, is_spare) =
            (self.evaluator.flag(field, "reserved")?, self.evaluator.flag(field, "spare")?);
        if !is_reserved && !is_spare {
            return Ok(None);
        }
        let context = self.inherit(field, context)?;
        Ok(Some(if is_reserved { context.reserved_bit } else { context.spare_bit }))
    }

    fn condition(&mut self, field: EntityId) -> Outcome<Option<Rc<Formula>>> {
        let Some(Given { value, span, .. }) = self.evaluator.attribute(field, "if")? else {
            return Ok(None);
        };
        let formula = self.evaluator.formula(&value, span)?;
        self.check_condition(&formula)?;
        Ok(Some(formula))
    }

    /// A field of a Record that takes room: after the last one, or `at` a number of bytes.
    fn inline(
        &mut self,
        field: &Declared,
        condition: Option<&Formula>,
        context: Context,
    ) -> Outcome<Placed> {
        let span = field.span;
        if let Some((other, place)) = self.innermost().cursor.open_field {
            let title =
                format!("`{other}` runs to the end of the data, so it must be the last field");
            return clash(place, title, span, "this follows it");
        }
        if let Some(at) = &field.location {
            self.move_cursor(at)?;
        }
        let record = self.innermost();
        let (offset, position) = (record.cursor.offset, record.cursor.position);
        let start = if record.is_abstract { 0 } else { record.start + position.min };
        let shape = self.part(field.entity, Context { start, ..context }, span)?;
        let size = Field::room(&shape, condition);
        let varies = size.fixed().is_none() || shape.traits.is_open;
        let record = self.innermost();
        if varies {
            require_whole_bytes(
                start,
                shape.size,
                span,
                "a field that varies in size or presence",
            )?;
        } else if shape.order != context.order {
            require_whole_bytes(start, shape.size, span, "a field with its own storage order")?;
        }
        record.traits.needs_alignment |= varies || shape.order != context.order;
        if offset.after.is_none() {
            let end = if varies { u64::MAX } else { offset.bits + size.min };
            record.claim(offset.bits, end, field)?;
        }
        record.cursor = Cursor {
            offset: match varies {
                true => Offset { after: Some(record.fields.len()), bits: 0 },
                false => Offset { bits: offset.bits + size.min, ..offset },
            },
            position: position.plus(size),
            open_field: shape.traits.is_open.then_some((field.name, span)),
        };
        if record.cursor.position.min > MAX_BITS {
            return fail(span, "this field ends beyond 4 GiB");
        }
        let start = Start {
            least: position.min as i64,
            slides: offset.after.is_some(),
            ..Start::default()
        };
        Ok((shape, Placement::Inline(offset), start))
    }

    fn move_cursor(&mut self, at: &Given) -> Outcome<()> {
        let bytes: u32 =
            self.evaluator.integer(&at.value, at.span, "a number of bytes from 0 to 2^32 - 1")?;
        let record = self.innermost();
        if let Some(varying) = record.cursor.offset.after.and_then(|index| record.fields.get(index))
        {
            let title = "a field can be placed only after fields of fixed size";
            return clash(at.span, title, varying.span, "the size of this varies");
        }
        record.cursor.offset.bits = 8 * u64::from(bytes);
        record.cursor.position = Size::of(record.cursor.offset.bits);
        Ok(())
    }
}
