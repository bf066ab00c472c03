//! Takes an expression to its value, a step at a time.

use super::attributes::Slot;
use super::choices::Choice;
use super::schema::{Parameter, Takes};
use super::term::{Env, Term};
use super::{Choices, Class, EntityId, Entry, Evaluator, Key, Value};
use crate::error::{Outcome, Stop, clash, fail, fail_with_hint};
use crate::formula::Step;
use langc_frontend::Span;
use langc_frontend::tydl::ast::{Brackets, Expr, ExprKind, Item};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

/// The choices that a bare name can stand for.
pub type Expected<'a> = Option<&'a Rc<Choices>>;

impl Evaluator<'_> {
    pub(super) fn evaluate(&mut self, term: &Term) -> Outcome<Value> {
        self.evaluate_expecting(term, None)
    }

    pub(super) fn evaluate_in(&mut self, expr: &'static Expr, env: &Env) -> Outcome<Value> {
        self.evaluate(&Term::Code(expr, env.clone()))
    }

    pub(super) fn evaluate_expecting(&mut self, term: &Term, expected: Expected) -> Outcome<Value> {
        let value = self.evaluate_keeping_alias(term, expected)?;
        match value.aliasee() {
            Some(other) => self.descend(|this| this.evaluate_expecting(other, expected)),
            None => Ok(value),
        }
    }

    pub(super) fn evaluate_keeping_alias(
        &mut self,
        term: &Term,
        expected: Expected,
    ) -> Outcome<Value> {
        let mut next;
        let mut term = term;
        loop {
            next = match term {
                Term::Value(value, _) => return Ok(value.clone()),
                Term::Code(expr, env) => self.step(expr, env, expected)?,
                Term::List(items, _) => {
                    let mut entries = Vec::with_capacity(items.len());
                    for item in items.iter() {
                        let term = item.term_or_empty();
                        let value =
                            self.descend(|this| this.evaluate_expecting(&term, expected))?;
                        entries.push(Entry { key: item.key.clone(), value, span: item.span });
                    }
                    return self.list_of(entries);
                }
            };
            term = &next;
        }
    }

    /// Fails if a key is repeated.
    pub(super) fn list_of(&mut self, entries: Vec<Entry>) -> Outcome<Value> {
        self.spend(entries.len() as u64)?;
        let mut seen = FxHashMap::default();
        for Entry { key, span, .. } in &entries {
            if let Some(key) = key
                && let Some(earlier) = seen.insert(key, *span)
            {
                return clash(
                    *span,
                    format!("`{key}` is in this list twice"),
                    earlier,
                    "it is first here",
                );
            }
        }
        Ok(Value::List(entries.into()))
    }

    /// Gives a value, or else what stands in the place of the expression: the items of a list, the
    /// body of a macro, the chosen branch of an `if`.
    pub(super) fn step(
        &mut self,
        expr: &'static Expr,
        env: &Env,
        expected: Expected,
    ) -> Outcome<Term> {
        self.descend(|this| {
            let span = expr.span;
            let value = match &expr.kind {
                ExprKind::Number(number) => Value::Number(this.literal(number, span)?),
                ExprKind::String(bytes) => {
                    this.spend(bytes.len() as u64 / 16)?;
                    Value::String(bytes[..].into())
                }
                ExprKind::Bool(truth) => Value::Bool(*truth),
                ExprKind::Parenthesized(inner) => return Ok(Term::Code(inner, env.clone())),
                ExprKind::List(brackets, items) => {
                    return this.list_term(*brackets, items, env, span);
                }
                ExprKind::Unary(op, operand) => this.unary(*op, operand, env, span)?,
                ExprKind::Binary(op, left, right) => {
                    this.binary(*op, [left, right], env, expected, span)?
                }
                ExprKind::Index(list, index) => this.item(list, index, env, span)?,
                ExprKind::Call(call) => return this.call(call, env, expected, span),
                ExprKind::Name(name) => {
                    let term = this.look_up(*name, env, expected, span)?;
                    return this.used_without_call(term, env);
                }
                ExprKind::Member(..) => {
                    let member = this.dotted(expr, env)?;
                    return this.used_without_call(Term::Value(member, span), env);
                }
            };
            Ok(Term::Value(value, span))
        })
    }

    fn list_term(
        &mut self,
        brackets: Brackets,
        items: &'static [Item],
        env: &Env,
        span: Span,
    ) -> Outcome<Term> {
        Ok(match (brackets, items) {
            (Brackets::Block, [Item { key: None, value: Some(only), .. }]) => {
                Term::Code(only, env.clone())
            }
            _ => Term::List(self.items(items, env)?.into(), span),
        })
    }

    fn item(
        &mut self,
        list: &'static Expr,
        index: &'static Expr,
        env: &Env,
        span: Span,
    ) -> Outcome<Value> {
        let (list, place) = (self.evaluate_in(list, env)?, index.span);
        let index = self.evaluate_in(index, env)?;
        let number = |this: &Self, value| this.integer::<u32>(value, place, "a constant index");
        if let (Value::Data(_), Some(path)) = (&list, list.as_field()) {
            let step = match index.single() {
                Value::Range(ends) => Step::Bits(number(self, &ends[0])?, number(self, &ends[1])?),
                _ => Step::Element(number(self, &index)?),
            };
            return self.field_part(path, step, span);
        }
        let (entries, index) = (list.entries(span), number(self, &index)?);
        match entries.get(index as usize) {
            Some(entry) => specified(&entry.value, "item".into(), span),
            None => fail(place, format!("there is no item {index} in a list of {}", entries.len())),
        }
    }

    /// `owner.name`
    pub(super) fn member(&mut self, owner: &Value, name: Ustr, span: Span) -> Outcome<Value> {
        let found = match owner.single() {
            Value::Entity(entity) => self.member_of_entity(*entity, name, span)?,
            Value::Namespace(namespace) => self.member_of_namespace(*namespace, name, span)?,
            Value::List(entries) => {
                self.spend(entries.len() as u64 / 8)?;
                let entry = entries.iter().find(|entry| entry.key == Some(Key::Name(name)));
                entry.map(|entry| specified(&entry.value, name, span)).transpose()?
            }
            _ => owner
                .as_field()
                .map(|path| self.field_part(path, Step::Member(name), span))
                .transpose()?,
        };
        found.map_or_else(|| fail(span, format!("{} has no `{name}`", self.describe(owner))), Ok)
    }

    fn member_of_entity(
        &mut self,
        entity: EntityId,
        name: Ustr,
        span: Span,
    ) -> Outcome<Option<Value>> {
        if self.class(entity) == Class::Enum
            && !self.is_evaluating_choices(entity)
            && let Some(choice) = self.choices(entity)?.named(name)
        {
            return Ok(Some(choice));
        }
        let schema = self.entities[entity].schema.clone();
        let Some(index) = schema.index_of(name) else {
            return match self.wrapped(entity)? {
                _ if name == "attributes" => Ok(Some(self.attribute_list(entity))),
                inner if inner != entity => {
                    self.descend(|it| it.member_of_entity(inner, name, span))
                }
                _ => Ok(None),
            };
        };
        let parameter = &schema.parameters[index];
        if parameter.takes.is_code() {
            return self
                .code(entity, &parameter.name)
                .last()
                .map(|it| self.evaluate(it))
                .transpose();
        }
        match self.slot(entity, index)? {
            Slot::Set(_) if parameter.name == "choices" && self.class(entity) == Class::Enum => {
                let choices = self.choices(entity)?;
                let entry = |choice: &Choice| Entry {
                    key: Some(choice.key.clone()),
                    value: Value::number(choice.code),
                    span: choice.span,
                };
                self.list_of(choices.list.iter().map(entry).collect()).map(Some)
            }
            Slot::Set(given) => Ok(Some(given.value)),
            Slot::Absent if parameter.name == "bit_count" && parameter.is_builtin() => {
                self.laid_out_size(entity, span).map(Some)
            }
            Slot::Absent if let Some(default) = self.builtin_default(entity, parameter) => {
                Ok(Some(default))
            }
            Slot::Absent | Slot::Unspecified => Err(Stop::Unspecified(name, span)),
        }
    }

    fn is_evaluating_choices(&self, entity: EntityId) -> bool {
        let index = self.entities[entity].schema.index_of("choices".into());
        index.is_some_and(|index| self.is_being_evaluated(entity, index))
    }

    /// The type of each attribute under its name.
    fn attribute_list(&self, entity: EntityId) -> Value {
        let entry = |parameter: &Rc<Parameter>| Entry {
            key: Some(Key::Name(parameter.name)),
            value: Value::Entity(match parameter.takes {
                Takes::Fitting(ty) => ty,
                takes => self.builtins.entity(if takes.is_list() { "List" } else { "Entity" }),
            }),
            span: parameter.span,
        };
        Value::List(self.entities[entity].schema.parameters.iter().map(entry).collect())
    }

    fn laid_out_size(&mut self, entity: EntityId, span: Span) -> Outcome<Value> {
        match crate::layout::alone(self, entity)?.size.fixed() {
            Some(bits) => Ok(Value::number(bits)),
            None => {
                let title = format!("the size of `{}` varies", self.name_of(entity));
                fail_with_hint(span, title, "only a type of fixed size has a `bit_count`")
            }
        }
    }
}

fn specified(value: &Value, name: Ustr, span: Span) -> Outcome<Value> {
    match value {
        Value::Unspecified => Err(Stop::Unspecified(name, span)),
        _ => Ok(value.clone()),
    }
}
