//! Entities: what they are made of, what they wrap, and when they are equal.

use super::arguments::index_for;
use super::attributes::Slot;
use super::schema::{Parameter, Schema};
use super::term::{Argument, Term};
use super::{Choices, Evaluator, Key};
use crate::error::Outcome;
use cranelift_entity::entity_impl;
use langc_frontend::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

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
