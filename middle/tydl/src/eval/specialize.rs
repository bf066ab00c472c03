//! How calling or extending an entity makes another.

use super::arguments::index_for;
use super::entity::{Effect, EntityId, Known, Setting};
use super::schema::{Parameter, Schema, Takes, name_of_key};
use super::term::{Argument, Term};
use super::{Evaluator, Key};
use crate::error::{Outcome, clash, fail, if_specified};
use langc_frontend::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

/// What making an entity costs, which also bounds the memory that they take.
const ENTITY_FUEL: u64 = 60;

/// The arguments of a specialization, sorted by what they do.
#[derive(Default)]
struct Sorted {
    attributes: Vec<Term>,
    plain: Vec<Argument>,
    others: Vec<(Effect, Argument)>,
}

fn has_key(argument: &Argument, name: &str) -> bool {
    matches!(argument.key, Some(Key::Name(key)) if key == name)
}

impl Evaluator<'_> {
    pub(super) fn derive(
        &mut self,
        base: EntityId,
        added: Vec<Setting>,
        span: Span,
    ) -> Outcome<EntityId> {
        self.spend(ENTITY_FUEL + (self.entities[base].settings.len() + added.len()) as u64)?;
        let entity = self.entities[base].derived(base, added, span);
        Ok(self.entities.push(entity))
    }

    pub(super) fn specialize(
        &mut self,
        base: EntityId,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Outcome<EntityId> {
        let sorted = self.sort_arguments(arguments)?;
        let schema = self.schema_with(base, &sorted.attributes)?;
        self.build(base, schema, sorted, span)
    }

    /// As [`Evaluator::specialize`], but a list is appended to, and a new key is declared.
    pub(super) fn extend(
        &mut self,
        base: EntityId,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Outcome<EntityId> {
        let mut sorted = self.sort_arguments(arguments)?;
        let mut schema = self.schema_with(base, &sorted.attributes)?;
        let mut new_keys = Vec::new();
        for argument in std::mem::take(&mut sorted.plain) {
            let key =
                argument.key.as_ref().map(|key| name_of_key(key, argument.span)).transpose()?;
            match key.map(|key| (key, schema.index_of(key))) {
                Some((key, None)) => {
                    self.spend(schema.parameters.len() as u64)?;
                    let untyped = Parameter::new(key, Takes::Anything, argument.span);
                    let index = Rc::make_mut(&mut schema).add(untyped)?;
                    if let Some(term) = &argument.term {
                        new_keys.push((index, key, term.clone()));
                        sorted.plain.push(argument);
                    }
                }
                Some((_, Some(index))) if schema.parameters[index].takes.is_list() => {
                    sorted.others.push((Effect::Append, argument));
                }
                _ => sorted.plain.push(argument),
            }
        }
        let entity = self.build(base, schema, sorted, span)?;
        new_keys
            .into_iter()
            .try_for_each(|(index, key, term)| self.settle(entity, index, key, &term))?;
        self.entities[entity].known = Known::default();
        Ok(entity)
    }

    /// A new key of `extended` whose value is an entity or an alias declares an attribute.
    fn settle(&mut self, entity: EntityId, index: usize, key: Ustr, term: &Term) -> Outcome<()> {
        let value = if_specified(self.evaluate_keeping_alias(&term.owned_by(entity), None))?;
        let mut schema = self.entities[entity].schema.clone();
        match value {
            Some(value) if value.as_entity().is_some() => {
                let parameter = self.parameter(key, &value, schema.parameters[index].span)?;
                Rc::make_mut(&mut schema).parameters[index] = Rc::new(parameter);
            }
            Some(ref value) if let Some(other) = value.aliasee() => {
                Rc::make_mut(&mut schema).redirect(key, other)?;
            }
            _ => return Ok(()),
        }
        self.spend(schema.parameters.len() as u64)?;
        let entity = &mut self.entities[entity];
        entity.schema = schema;
        entity.settings.retain(|it| it.attribute != index || it.effect != Effect::Specify);
        Ok(())
    }

    fn sort_arguments(&mut self, arguments: Vec<Argument>) -> Outcome<Sorted> {
        let (mut sorted, mut seen) = (Sorted::default(), FxHashMap::default());
        for argument in arguments {
            let is_named = |name: &&str| has_key(&argument, name);
            let Some(name) = ["attributes", "appends", "constrains"].into_iter().find(is_named)
            else {
                sorted.plain.push(argument);
                continue;
            };
            if let Some(earlier) = seen.insert(name, argument.span) {
                let title = format!("`{name}` is given twice");
                return clash(argument.span, title, earlier, "it is first given here");
            }
            if name == "attributes" {
                sorted.attributes.push(argument.term_or_empty());
                continue;
            }
            for item in self.open(&argument.term_or_empty(), false)?.items() {
                match name {
                    "constrains" => sorted.others.push((Effect::Constrain, item)),
                    _ if has_key(&item, "attributes") => {
                        sorted.attributes.push(item.term_or_empty())
                    }
                    _ => sorted.others.push((Effect::Append, item)),
                }
            }
        }
        Ok(sorted)
    }

    fn schema_with(&mut self, base: EntityId, lists: &[Term]) -> Outcome<Rc<Schema>> {
        let mut schema = self.entities[base].schema.clone();
        for list in lists {
            self.spend(4 * schema.parameters.len() as u64)?;
            self.declare_parameters(Rc::make_mut(&mut schema), list)?;
        }
        Ok(schema)
    }

    fn build(
        &mut self,
        base: EntityId,
        schema: Rc<Schema>,
        sorted: Sorted,
        span: Span,
    ) -> Outcome<EntityId> {
        let bound = self.bind(&schema, sorted.plain, self.name_of(base))?;
        let specify =
            |(attribute, (term, span))| Setting { attribute, effect: Effect::Specify, term, span };
        let mut settings: Vec<_> = bound.into_iter().map(specify).collect();
        for (effect, item) in sorted.others {
            settings.push(self.setting(base, &schema, effect, item)?);
        }
        let entity = self.derive(base, settings, span)?;
        self.entities[entity].schema = schema;
        Ok(entity)
    }

    /// For an item of `appends` or `constrains`.
    pub(super) fn setting(
        &self,
        base: EntityId,
        schema: &Schema,
        effect: Effect,
        item: Argument,
    ) -> Outcome<Setting> {
        let span = item.span;
        let is_own = matches!(item.key, Some(Key::Name(key)) if schema.index_of(key).is_some());
        let wrapped = self.class(base).wrapped_in().and_then(|it| schema.index_of(it.into()));
        if let (Some(attribute), Effect::Constrain, false) = (wrapped, effect, is_own) {
            return Ok(Setting {
                attribute,
                effect,
                term: Term::List(Rc::new([item]), span),
                span,
            });
        }
        let attribute = index_for(schema, &item, self.name_of(base))?;
        let Parameter { name, takes, .. } = *schema.parameters[attribute];
        if effect == Effect::Append && !takes.is_list() && !matches!(takes, Takes::Anything) {
            return fail(span, format!("`{name}` is no list, so nothing can be appended to it"));
        }
        Ok(Setting { attribute, effect, term: item.term_or_empty(), span })
    }
}
