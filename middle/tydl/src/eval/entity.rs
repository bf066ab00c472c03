//! Entities, and how calling one makes another.

use super::arguments::index_for;
use super::attributes::Slot;
use super::schema::{Parameter, Schema, Takes, name_of_key};
use super::term::{Argument, Term};
use super::{Choices, Evaluator, Key};
use crate::error::{Outcome, clash, fail, if_specified};
use cranelift_entity::entity_impl;
use langc_frontend::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

/// What making an entity costs, which also bounds the memory that they take.
const ENTITY_FUEL: u64 = 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntityId(u32);
entity_impl!(EntityId, "entity");

/// The nearest built-in ancestor that has a meaning of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// It cannot be called.
    Plain,
    Parameterized,
    Command,
    Alias,
    Parameter,
    Macro,
    String,
    List,
    Identifier,
    Layout,
    Field,
    Type,
    UInt,
    Char,
    Word,
    SInt,
    Bool,
    Float,
    Enum,
    Scaled,
    Quantity,
    WordReversed,
    Array,
    Record,
    Union,
}

impl Class {
    /// The attribute that holds the type which such an entity wraps.
    pub fn wrapped_in(self) -> Option<&'static str> {
        match self {
            Self::Field | Self::WordReversed => Some("type"),
            Self::Quantity => Some("numeric_type"),
            _ => None,
        }
    }
}

pub struct Entity {
    pub base: Option<EntityId>,
    pub class: Class,
    pub schema: Rc<Schema>,
    /// Those of the bases too. Sorted by attribute, and for each from the root on.
    pub settings: Vec<Rc<Setting>>,
    /// Set if it is built in, or made by a top-level declaration.
    pub name: Option<Ustr>,
    /// The call that made it.
    pub span: Span,
    pub known: Known,
}

/// What has been computed about an entity.
#[derive(Default)]
pub struct Known {
    /// `None` while the attribute is being evaluated.
    pub slots: FxHashMap<usize, Option<Slot>>,
    /// The number and the entity of each field, as far as `fields` is evaluated.
    pub fields: FxHashMap<Ustr, (usize, Option<EntityId>)>,
    /// Fields whose names are unknown were spliced in.
    pub has_unspecified_fields: bool,
    pub choices: Option<Rc<Choices>>,
    pub wrapped: Option<EntityId>,
    /// `Some(false)` while it is being checked.
    pub is_checked: Option<bool>,
}

/// What one argument does to one attribute.
#[derive(Clone)]
pub struct Setting {
    pub attribute: usize,
    pub effect: Effect,
    pub term: Term,
    pub span: Span,
}

/// In the order in which the arguments of one call take effect.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Specify,
    Append,
    Constrain,
}

impl Entity {
    /// The settings of one attribute.
    pub fn settings_of(&self, attribute: usize) -> &[Rc<Setting>] {
        let start = self.settings.partition_point(|setting| setting.attribute < attribute);
        let rest = &self.settings[start..];
        &rest[..rest.partition_point(|setting| setting.attribute == attribute)]
    }

    pub fn derived(&self, id: EntityId, mut added: Vec<Setting>, span: Span) -> Self {
        added.sort_by_key(|setting| setting.effect);
        let mut settings: Vec<_> =
            self.settings.iter().cloned().chain(added.into_iter().map(Rc::new)).collect();
        settings.sort_by_key(|setting| setting.attribute);
        let (class, schema, known) = (self.class, self.schema.clone(), Known::default());
        Self { base: Some(id), class, schema, settings, name: None, span, known }
    }
}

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
    pub fn class(&self, entity: EntityId) -> Class {
        self.entities[entity].class
    }

    pub fn span_of(&self, entity: EntityId) -> Span {
        self.entities[entity].span
    }

    /// The entity, and then its bases.
    pub fn ancestors(&self, entity: EntityId) -> impl Iterator<Item = EntityId> {
        std::iter::successors(Some(entity), |&entity| self.entities[entity].base)
    }

    pub fn declared_name(&self, entity: EntityId) -> Option<Ustr> {
        self.entities[entity].name
    }

    /// The entity itself or the nearest base that has a name.
    pub fn nearest_declared(&self, entity: EntityId) -> Option<EntityId> {
        self.ancestors(entity).find(|&entity| self.declared_name(entity).is_some())
    }

    pub fn name_of(&self, entity: EntityId) -> Ustr {
        self.nearest_declared(entity).and_then(|it| self.declared_name(it)).unwrap_or_default()
    }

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

    /// The type inside a Field, a Quantity or a Word-Reversed Value, with the attributes that were
    /// given to the wrapper in its place.
    pub fn wrapped(&mut self, wrapper: EntityId) -> Outcome<EntityId> {
        let Some(holder) = self.class(wrapper).wrapped_in() else { return Ok(wrapper) };
        if let Some(known) = self.entities[wrapper].known.wrapped {
            return Ok(known);
        }
        let inner = self.required_type(wrapper, holder)?;
        let wrapped = self.pass_settings(wrapper, inner, |parameter| parameter.is_forwarded)?;
        self.entities[wrapper].known.wrapped = Some(wrapped);
        Ok(wrapped)
    }

    /// The type inside all wrappers.
    pub fn unwrapped(&mut self, entity: EntityId) -> Outcome<EntityId> {
        match self.wrapped(entity)? {
            inner if inner == entity => Ok(entity),
            inner => self.descend(|this| this.unwrapped(inner)),
        }
    }

    /// The type of an Array's elements. The bounds of the Array are theirs.
    pub fn element_type(&mut self, array: EntityId) -> Outcome<EntityId> {
        let given = self.attribute(array, "element_type")?.and_then(|it| it.value.as_entity());
        let element = given.unwrap_or_else(|| self.builtins.entity("UInt8"));
        self.pass_settings(array, element, |parameter| is_bound(parameter.name))
    }

    /// Specializes `to` with some of the arguments of `from`, if there are any.
    fn pass_settings(
        &mut self,
        from: EntityId,
        to: EntityId,
        is_passed: impl Fn(&Parameter) -> bool,
    ) -> Outcome<EntityId> {
        let (source, mut entity) = (&self.entities[from], to);
        let (schema, span) = (source.schema.clone(), source.span);
        let passed =
            source.settings.iter().filter(|it| is_passed(&schema.parameters[it.attribute]));
        // One at a time, since their order must stay as it is.
        for setting in passed.cloned().collect::<Vec<_>>() {
            let key = Some(Key::Name(schema.parameters[setting.attribute].name));
            let argument = Argument { key, term: None, span: setting.span };
            let attribute = index_for(&self.entities[to].schema, &argument, self.name_of(to))?;
            let term = setting.term.owned_by(from);
            entity = self.derive(entity, vec![Setting { attribute, term, ..*setting }], span)?;
        }
        Ok(entity)
    }

    /// Entities are equal if they have the same attribute values and come from the same
    /// declaration. Scalar types need no common declaration.
    pub(super) fn equal_entities(&mut self, a: EntityId, b: EntityId) -> Outcome<bool> {
        use Class::*;
        let (class, schema) = (self.class(a), self.entities[a].schema.clone());
        let is_plain_scalar = matches!(class, UInt | Char | SInt | Bool | Float);
        let are_akin = class == self.class(b)
            && Rc::ptr_eq(&schema, &self.entities[b].schema)
            && (is_plain_scalar || self.nearest_declared(a) == self.nearest_declared(b));
        if a == b || !are_akin {
            return Ok(a == b);
        }
        for (index, _) in schema.parameters.iter().enumerate().filter(|it| !it.1.takes.is_code()) {
            let agree = match (self.slot(a, index)?, self.slot(b, index)?) {
                (Slot::Set(x), Slot::Set(y)) => self.equal(&x.value, &y.value)?,
                (x, y) => std::mem::discriminant(&x) == std::mem::discriminant(&y),
            };
            if !agree {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether the attribute limits the valid values. A specialization may narrow those.
pub fn is_bound(attribute: Ustr) -> bool {
    matches!(attribute.as_str(), "range" | "min_value" | "max_value")
}
