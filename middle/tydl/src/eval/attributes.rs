//! The value of an attribute: what its settings make of it, from the root of the bases on.

use super::arguments::Opened;
use super::entity::{Effect, Setting, is_bound};
use super::schema::{Parameter, Takes};
use super::term::{Argument, Term, among_fields};
use super::{EntityId, Entry, Evaluator, Key, Value};
use crate::error::{Outcome, Stop, clash, contains, fail, fail_with_hint, if_specified};
use langc_frontend::Span;
use langc_frontend::tydl::ast::{Expr, ExprKind};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

#[derive(Clone)]
pub enum Slot {
    Absent,
    /// It has an argument, which needs an attribute without a value.
    Unspecified,
    Set(Given),
}

#[derive(Clone)]
pub struct Given {
    pub value: Value,
    /// The argument that gave it.
    pub span: Span,
    pub is_default: bool,
}

/// The attribute that is being evaluated.
#[derive(Clone, Copy)]
struct Subject<'a> {
    entity: EntityId,
    parameter: &'a Parameter,
}

impl Evaluator<'_> {
    /// Nothing if the attribute has no value, or if the entity lacks it.
    pub fn attribute(&mut self, entity: EntityId, name: &str) -> Outcome<Option<Given>> {
        let name = Ustr::from(name);
        let Some(index) = self.entities[entity].schema.index_of(name) else { return Ok(None) };
        match self.slot(entity, index)? {
            Slot::Absent => Ok(None),
            Slot::Unspecified => Err(Stop::Unspecified(name, self.span_of(entity))),
            Slot::Set(given) => Ok(Some(given)),
        }
    }

    pub fn required(&mut self, entity: EntityId, name: &str) -> Outcome<Given> {
        self.attribute(entity, name)?.ok_or(Stop::Unspecified(name.into(), self.span_of(entity)))
    }

    pub fn required_type(&mut self, entity: EntityId, name: &str) -> Outcome<EntityId> {
        let Given { value, span, .. } = self.required(entity, name)?;
        value.as_entity().map_or_else(|| self.mismatch(span, "a type", &value), Ok)
    }

    /// A Boolean attribute, which is false without a value.
    pub fn flag(&mut self, entity: EntityId, name: &str) -> Outcome<bool> {
        Ok(matches!(self.attribute(entity, name)?, Some(Given { value: Value::Bool(true), .. })))
    }

    /// The arguments of an attribute that takes code.
    pub(super) fn code(&self, entity: EntityId, name: &str) -> Vec<Term> {
        let entity = &self.entities[entity];
        let settings = entity.schema.index_of(name.into()).map(|index| entity.settings_of(index));
        settings.unwrap_or_default().iter().map(|setting| setting.term.clone()).collect()
    }

    pub(super) fn is_being_evaluated(&self, entity: EntityId, index: usize) -> bool {
        matches!(self.entities[entity].known.slots.get(&index), Some(None))
    }

    pub(super) fn slot(&mut self, entity: EntityId, index: usize) -> Outcome<Slot> {
        let data = &self.entities[entity];
        let parameter = data.schema.parameters[index].clone();
        if parameter.is_forwarded {
            return self.forwarded_slot(entity, parameter.name);
        }
        let Some(span) = (data.settings_of(index).last().map(|setting| setting.span))
            .or(parameter.default.as_ref().map(Term::span))
        else {
            return Ok(Slot::Absent);
        };
        match data.known.slots.get(&index) {
            Some(Some(slot)) => return Ok(slot.clone()),
            Some(None) => return fail(span, format!("`{}` depends on itself", parameter.name)),
            None => {}
        }
        self.entities[entity].known.slots.insert(index, None);
        let outcome =
            self.descend(|this| this.fold(Subject { entity, parameter: &parameter }, index));
        let slots = &mut self.entities[entity].known.slots;
        let slot = match outcome {
            Ok(given) => given.map_or(Slot::Absent, Slot::Set),
            Err(Stop::Unspecified(..)) => Slot::Unspecified,
            Err(stop) => {
                slots.remove(&index);
                return Err(stop.outside_function());
            }
        };
        slots.insert(index, Some(slot.clone()));
        Ok(slot)
    }

    fn forwarded_slot(&mut self, wrapper: EntityId, name: Ustr) -> Outcome<Slot> {
        let Some(inner) = if_specified(self.wrapped(wrapper))? else {
            return Ok(Slot::Absent);
        };
        match self.entities[inner].schema.index_of(name) {
            Some(index) => self.descend(|this| this.slot(inner, index)),
            None => Ok(Slot::Absent),
        }
    }

    fn fold(&mut self, subject: Subject, index: usize) -> Outcome<Option<Given>> {
        let Subject { entity, parameter } = subject;
        let settings = self.entities[entity].settings_of(index).to_vec();
        if parameter.takes.is_code() {
            return self.check_single_code(parameter, &settings).map(|()| None);
        }
        let (mut current, mut waiting) = (None, Vec::new());
        for setting in settings {
            let Setting { mut effect, span, .. } = *setting;
            let term = setting.term.owned_by(entity);
            if effect == Effect::Constrain {
                if let Some(items) = self.partial_constraints(&term, span)? {
                    match &mut current {
                        Some(given) => self.constrain(subject, given, items, None)?,
                        None => waiting.push(items),
                    }
                    continue;
                }
                effect = Effect::Specify;
            }
            let earlier = current.take();
            let given = current.insert(match effect {
                Effect::Append => self.append(subject, earlier, &term, span)?,
                _ => self.specify(subject, earlier, &term, span)?,
            });
            waiting.drain(..).try_for_each(|it| self.constrain(subject, given, it, Some(span)))?;
        }
        if let (None, Some(default)) = (&current, &parameter.default) {
            let given = self.specify(subject, None, &default.owned_by(entity), default.span())?;
            let given = current.insert(Given { is_default: true, ..given });
            waiting.into_iter().try_for_each(|it| self.constrain(subject, given, it, None))?;
        }
        Ok(current)
    }

    fn check_single_code(&self, parameter: &Parameter, settings: &[Rc<Setting>]) -> Outcome<()> {
        let mut specified = settings.iter().filter(|it| it.effect != Effect::Append);
        match (specified.next(), specified.next()) {
            (Some(first), Some(second)) if parameter.name != "default" => {
                conflict(parameter.name, second.span, first.span)
            }
            _ => Ok(()),
        }
    }

    fn argument_value(
        &mut self,
        subject: Subject,
        term: &Term,
        span: Span,
        earlier: &[Entry],
    ) -> Outcome<Value> {
        match subject.parameter.takes {
            Takes::Fields => self.field_list(subject.entity, term, earlier.len()),
            Takes::Choices => self.choice_list(term),
            Takes::OwnValue => {
                let choices = self.choices_for_values_of(subject.entity)?;
                self.evaluate_expecting(term, choices.as_ref())
            }
            _ => self.fitting_value(subject.parameter, term, span),
        }
    }

    fn specify(
        &mut self,
        subject: Subject,
        earlier: Option<Given>,
        term: &Term,
        span: Span,
    ) -> Outcome<Given> {
        let (name, value) =
            (subject.parameter.name, self.argument_value(subject, term, span, &[])?);
        match earlier {
            Some(earlier) if name == "default" => drop(earlier),
            Some(earlier) if self.equal(&earlier.value, &value)? => return Ok(earlier),
            Some(earlier) if !is_bound(name) => return conflict(name, span, earlier.span),
            Some(earlier) if !narrows(name, &earlier.value, &value) => {
                let title = format!("`{name}` can only be narrowed, and this widens it");
                return clash(span, title, earlier.span, "the base has this");
            }
            _ => {}
        }
        Ok(Given { value, span, is_default: false })
    }

    fn append(
        &mut self,
        subject: Subject,
        earlier: Option<Given>,
        term: &Term,
        span: Span,
    ) -> Outcome<Given> {
        let default = subject.parameter.default.as_ref().filter(|_| earlier.is_none());
        let default =
            default.map(|it| self.specify(subject, None, &it.owned_by(subject.entity), it.span()));
        let earlier = earlier.or(default.transpose()?);
        let mut entries = earlier.map_or(Vec::new(), |it| it.value.entries(it.span).to_vec());
        let added = self.argument_value(subject, term, span, &entries)?.entries(span);
        entries.extend_from_slice(&added);
        Ok(Given { value: self.list_of(entries)?, span, is_default: false })
    }

    /// The items of a constraint that is a list of keyed items. If something else is `blamed` for
    /// the constraint, so it is for the items.
    fn partial_constraints(&mut self, term: &Term, blamed: Span) -> Outcome<Option<Vec<Argument>>> {
        let Some(mut items) = self.written_list(term)? else { return Ok(None) };
        if !contains(blamed, term.span()) {
            items.iter_mut().for_each(|item| item.span = blamed);
        }
        Ok((!items.is_empty() && items.iter().all(|item| item.key.is_some())).then_some(items))
    }

    /// Only what can be a list is evaluated, since other terms may need a context for that.
    fn written_list(&mut self, term: &Term) -> Outcome<Option<Vec<Argument>>> {
        let can_be_list = match term.unwrapped() {
            Term::Code(Expr { kind: ExprKind::Binary(..) | ExprKind::Unary(..), .. }, _) => false,
            _ => term.identifier().is_none() || self.names_a_list(term),
        };
        if !can_be_list {
            return Ok(None);
        }
        let keeps_names = term.identifier().is_none();
        Ok(match self.open(term, keeps_names)? {
            Opened::List(items) => Some(items),
            Opened::Other(_) => None,
        })
    }

    /// `blamed` is the argument that gave the value, if that came after the constraint.
    fn constrain(
        &mut self,
        subject: Subject,
        given: &mut Given,
        mut items: Vec<Argument>,
        blamed: Option<Span>,
    ) -> Outcome<()> {
        let record = matches!(subject.parameter.takes, Takes::Fields).then_some(subject.entity);
        if let Some(blamed) = blamed {
            items.iter_mut().for_each(|item| item.span = blamed);
        }
        given.value = self.constrained(&given.value, items, record)?;
        Ok(())
    }

    /// `record` is the entity whose fields the value lists.
    fn constrained(
        &mut self,
        value: &Value,
        items: Vec<Argument>,
        record: Option<EntityId>,
    ) -> Outcome<Value> {
        let span = items[0].span;
        match value {
            Value::Entity(base) => {
                let schema = self.entities[*base].schema.clone();
                let setting = |item| self.setting(*base, &schema, Effect::Constrain, item);
                let settings = items.into_iter().map(setting).collect::<Outcome<_>>()?;
                self.derive(*base, settings, span).map(Value::Entity)
            }
            Value::List(entries) => self.constrained_list(entries.to_vec(), items, record),
            Value::Unspecified => Ok(Value::Unspecified),
            _ => fail(span, format!("{} has no attributes to constrain", self.describe(value))),
        }
    }

    fn constrained_list(
        &mut self,
        mut entries: Vec<Entry>,
        items: Vec<Argument>,
        record: Option<EntityId>,
    ) -> Outcome<Value> {
        self.spend(entries.len() as u64)?;
        let keyed = |(index, entry): (usize, &Entry)| Some((entry.key.clone()?, index));
        let indices: FxHashMap<Key, usize> = entries.iter().enumerate().filter_map(keyed).collect();
        let is_partial = entries
            .iter()
            .any(|entry| matches!(entry, Entry { key: None, value: Value::Unspecified, .. }));
        for mut item in items {
            let Some(key) = item.key.clone() else { continue };
            let Some(&index) = indices.get(&key) else {
                if is_partial {
                    continue;
                }
                let title = format!("there is no item `{key}` to constrain");
                return fail_with_hint(item.span, title, "`appends` adds new items");
            };
            if let Some(record) = record {
                item = item.with_env(&among_fields(record, index));
            }
            let (entry, term) = (&mut entries[index], item.term_or_empty());
            if let Some(parts) = self.partial_constraints(&term, item.span)? {
                entry.value = self.descend(|this| this.constrained(&entry.value, parts, None))?;
            } else if !self.is_same_item(&entry.value, &term)? {
                return conflict(&key, item.span, entry.span);
            }
        }
        Ok(Value::List(entries.into()))
    }

    /// A field also equals its type.
    fn is_same_item(&mut self, item: &Value, term: &Term) -> Outcome<bool> {
        let other = self.evaluate(term)?;
        let ty = item.as_entity().map(|entity| self.wrapped(entity)).transpose()?;
        Ok(self.equal(item, &other)?
            || ty.map_or(Ok(false), |ty| self.equal(&Value::Entity(ty), &other))?)
    }
}

fn conflict<T>(name: impl std::fmt::Display, later: Span, earlier: Span) -> Outcome<T> {
    let title = format!("conflict: `{name}` already has a different value");
    clash(later, title, earlier, "it is specified here")
}

/// What is no number passes here, and is refused where the bound is used.
fn narrows(bound: Ustr, earlier: &Value, later: &Value) -> bool {
    let ordered =
        |a: &Value, b: &Value| a.as_number().zip(b.as_number()).is_none_or(|(a, b)| a <= b);
    match (bound.as_str(), earlier.single(), later.single()) {
        ("min_value", ..) => ordered(earlier, later),
        ("max_value", ..) => ordered(later, earlier),
        (_, Value::Range(old), Value::Range(new)) => {
            ordered(&old[0], &new[0]) && ordered(&new[1], &old[1])
        }
        _ => true,
    }
}
