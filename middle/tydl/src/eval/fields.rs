//! The `fields` of a Record or a Word, and names that stand for fields.

use super::arguments::Opened;
use super::entity::{Effect, Setting};
use super::schema::name_of_key;
use super::term::{Argument, Env, Term, among_fields};
use super::{Choices, Class, EntityId, Entry, Evaluator, Key, Value};
use crate::error::{Outcome, Stop, fail_with_hint, if_specified};
use crate::formula::{FieldPath, Formula, FormulaKind, Step};
use crate::shape::BITS;
use langc_frontend::Span;
use std::rc::Rc;
use ustr::Ustr;

fn field_value(path: FieldPath) -> Value {
    let span = path.span;
    Value::Data(Formula::new(FormulaKind::Field(path), span))
}

impl Evaluator<'_> {
    /// Evaluates an argument of `fields`, which follows `earlier` other fields. Each item is a
    /// Field, the path of the field that it is an alias for, or unspecified.
    pub(super) fn field_list(
        &mut self,
        record: EntityId,
        list: &Term,
        earlier: usize,
    ) -> Outcome<Value> {
        let (mut pending, mut entries) = (vec![Argument::unkeyed(list.clone())], Vec::new());
        while let Some(item) = pending.pop() {
            let number = earlier + entries.len();
            let Argument { key, term, span } = item.with_env(&among_fields(record, number));
            let value = match (&key, term) {
                (Some(key), term) => {
                    let name = name_of_key(key, span)?;
                    let value = if_specified(self.field(name, term, span))?;
                    let entity = value.as_ref().and_then(Value::as_entity);
                    self.entities[record].known.fields.entry(name).or_insert((number, entity));
                    value
                }
                (None, None) => continue,
                (None, Some(term)) => match if_specified(self.open(&term, false))? {
                    Some(Opened::List(items)) => {
                        pending.extend(items.into_iter().rev());
                        continue;
                    }
                    Some(Opened::Other(Term::Value(Value::Unspecified, _))) | None => None,
                    Some(Opened::Other(_)) => {
                        let hint = "write `name: TYPE`, or call a macro that gives such items";
                        return fail_with_hint(span, "this field has no name", hint);
                    }
                },
            };
            self.entities[record].known.has_unspecified_fields |= key.is_none();
            entries.push(Entry { key, value: value.unwrap_or(Value::Unspecified), span });
        }
        self.list_of(entries)
    }

    fn field(&mut self, name: Ustr, term: Option<Term>, span: Span) -> Outcome<Value> {
        let Some(term) = term else {
            let hint = format!("write it as in `{name}: UInt 8`");
            return fail_with_hint(span, format!("the field `{name}` has no type"), hint);
        };
        let value = self.evaluate_keeping_alias(&term, None)?;
        if let Some(other) = value.aliasee() {
            let target = self.evaluate(other)?;
            return match target.as_field() {
                Some(_) => Ok(target),
                None => self.mismatch(other.span(), "an earlier field", &target),
            };
        }
        match value.single() {
            Value::Unspecified => Err(Stop::Unspecified(name, span)),
            Value::Data(_) if matches!(term, Term::Value(..)) => Ok(value),
            Value::Entity(entity) if self.class(*entity) == Class::Field => {
                Ok(value.single().clone())
            }
            ty if self.fits(ty, self.builtins.entity("Type"))? => {
                let field = self.builtins.entity("Field");
                let attribute =
                    self.entities[field].schema.index_of("type".into()).unwrap_or_default();
                let term = Term::Value(ty.clone(), span);
                let setting = Setting { attribute, effect: Effect::Specify, term, span };
                self.derive(field, vec![setting], span).map(Value::Entity)
            }
            _ => self.mismatch(term.span(), &format!("a type for the field `{name}`"), &value),
        }
    }

    /// The fields that the `at` of a Layout names in its record.
    pub fn layout_locations(
        &mut self,
        layout: EntityId,
        record: EntityId,
    ) -> Outcome<Option<(Value, Span)>> {
        self.attribute(record, "fields")?;
        let Some(term) = self.code(layout, "locations").pop() else { return Ok(None) };
        let term = term.owned_by(layout).with_env(&among_fields(record, usize::MAX));
        Ok(Some((self.evaluate(&term)?, term.span())))
    }

    /// The field of an enclosing record that a name stands for.
    pub(super) fn visible_field(&self, name: Ustr, env: &Env, span: Span) -> Option<Value> {
        let scope = env.field_scopes().find(|scope| {
            let number = self.entities[scope.record].known.fields.get(&name).map(|it| it.0);
            number.is_some_and(|number| number < scope.visible || env.sees_later_fields)
                || (name == BITS && self.class(scope.record) == Class::Word)
        })?;
        Some(field_value(FieldPath { record: scope.record, field: name, steps: Vec::new(), span }))
    }

    /// The last resort for a name that is nothing else: a member of an earlier `flat` field.
    /// Fails if the name is that of a later field, or may be that of an unspecified one.
    pub(super) fn hidden_field(
        &mut self,
        name: Ustr,
        env: &Env,
        span: Span,
    ) -> Outcome<Option<Value>> {
        for scope in env.field_scopes() {
            let known = &self.entities[scope.record].known;
            if known.has_unspecified_fields {
                return Err(Stop::Unspecified(name, span));
            }
            if known.fields.contains_key(&name) {
                let hint = "only the items of a checksum can name later fields";
                return fail_with_hint(span, format!("the field `{name}` must come earlier"), hint);
            }
            let mut earlier: Vec<_> = known
                .fields
                .iter()
                .map(|(&field, &(number, entity))| (number, field, entity))
                .collect();
            self.spend(earlier.len() as u64)?;
            earlier.retain(|&(number, ..)| number < scope.visible);
            earlier.sort_by_key(|&(number, ..)| number);
            for (_, field, entity) in earlier {
                if let Some(entity) = entity
                    && self.flag(entity, "flat")?
                    && self.member_type(entity, name)?.is_some()
                {
                    let steps = vec![Step::Member(name)];
                    return Ok(Some(field_value(FieldPath {
                        record: scope.record,
                        field,
                        steps,
                        span,
                    })));
                }
            }
        }
        Ok(None)
    }

    pub(super) fn field_part(
        &mut self,
        path: &FieldPath,
        step: Step,
        span: Span,
    ) -> Outcome<Value> {
        self.spend(path.steps.len() as u64)?;
        let steps = [&path.steps[..], &[step]].concat();
        Ok(field_value(FieldPath { steps, span, ..*path }))
    }

    /// The choices of the Enum that a field is, if it is one.
    pub(super) fn choices_of_field(&mut self, path: &FieldPath) -> Outcome<Option<Rc<Choices>>> {
        let known = self.entities[path.record].known.fields.get(&path.field);
        let mut ty = known.and_then(|&(_, entity)| entity);
        for step in &path.steps {
            if let (Some(outer), Step::Member(name)) = (ty, step) {
                ty = self.member_type(outer, *name)?;
            }
        }
        ty.map_or(Ok(None), |ty| self.choices_for_values_of(ty))
    }

    /// The Field of that name in a Record or a Word, in the elements of an Array, or in a union.
    fn member_type(&mut self, outer: EntityId, name: Ustr) -> Outcome<Option<EntityId>> {
        let outer = self.unwrapped(outer)?;
        let inner = match self.class(outer) {
            Class::Array => Some(self.element_type(outer)?),
            Class::Union => {
                let kinds = self.required(outer, "kinds")?;
                kinds.value.entries(kinds.span).first().and_then(|kind| kind.value.as_entity())
            }
            _ => {
                let fields = self.attribute(outer, "fields")?.map(|it| it.value.entries(it.span));
                let (fields, key) = (fields.unwrap_or_default(), Some(Key::Name(name)));
                self.spend(fields.len() as u64 / 8)?;
                return Ok(fields
                    .iter()
                    .find(|it| it.key == key)
                    .and_then(|it| it.value.as_entity()));
            }
        };
        inner.map_or(Ok(None), |inner| self.descend(|this| this.member_type(inner, name)))
    }
}
