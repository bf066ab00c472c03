//! The attributes that an entity has, and the parameters that a command has.

use super::term::{Argument, Term};
use super::{Class, EntityId, Evaluator, Key, Value};
use crate::error::{Outcome, clash, fail};
use langc_frontend::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

#[derive(Clone, Default)]
pub struct Schema {
    pub parameters: Vec<Rc<Parameter>>,
    /// The index of the parameter for each name and each alias.
    keys: FxHashMap<Ustr, usize>,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: Ustr,
    pub takes: Takes,
    pub is_positional: bool,
    pub default: Option<Term>,
    /// The attribute belongs to the type that the entity wraps.
    pub is_forwarded: bool,
    pub span: Span,
}

/// What an attribute or a parameter accepts.
#[derive(Clone, Copy)]
pub enum Takes {
    Anything,
    /// What fits this type.
    Fitting(EntityId),
    List,
    /// One of these words. Those after a `/` are other spellings.
    Word(&'static [&'static str]),
    /// Anything, and also what depends on the data.
    Data,
    /// Values of the type that the entity is. The choices of an Enum need no prefix there.
    OwnValue,
    Fields,
    Choices,
    /// Code that is evaluated where it is used, if at all.
    Code,
    /// A list of such code.
    CodeList,
}

impl Takes {
    pub fn is_list(self) -> bool {
        matches!(self, Self::List | Self::Fields | Self::Choices | Self::CodeList)
    }

    pub fn is_code(self) -> bool {
        matches!(self, Self::Code | Self::CodeList)
    }
}

impl Parameter {
    pub fn new(name: Ustr, takes: Takes, span: Span) -> Self {
        Self { name, takes, is_positional: false, default: None, is_forwarded: false, span }
    }

    pub fn is_builtin(&self) -> bool {
        self.span == super::builtin::nowhere()
    }
}

impl Schema {
    pub fn index_of(&self, key: Ustr) -> Option<usize> {
        self.keys.get(&key).copied()
    }

    pub fn positional(&self) -> impl Iterator<Item = usize> {
        (0..self.parameters.len()).filter(|&index| self.parameters[index].is_positional)
    }

    pub fn add(&mut self, parameter: Parameter) -> Outcome<usize> {
        let index = self.parameters.len();
        self.add_key(parameter.name, index, parameter.span)?;
        self.parameters.push(Rc::new(parameter));
        Ok(index)
    }

    pub fn add_key(&mut self, key: Ustr, index: usize, span: Span) -> Outcome<()> {
        if let Some(earlier) = self.index_of(key) {
            let title = format!("`{key}` is declared already");
            return clash(span, title, self.parameters[earlier].span, "it is declared here");
        }
        self.keys.insert(key, index);
        Ok(())
    }

    /// Makes a key stand for the parameter that `other` names.
    pub fn redirect(&mut self, key: Ustr, other: &Term) -> Outcome<()> {
        let index = other.bare_name().filter(|&name| name != key).and_then(|it| self.index_of(it));
        let Some(index) = index else {
            let title = format!("`{key}` must be an alias for another attribute or parameter");
            return fail(other.span(), title);
        };
        self.keys.insert(key, index);
        Ok(())
    }
}

/// The key of an item, where a number cannot be one.
pub fn name_of_key(key: &Key, span: Span) -> Outcome<Ustr> {
    match key {
        Key::Name(name) => Ok(*name),
        Key::Number(_) => fail(span, format!("expected a name, found the number {key}")),
    }
}

impl Evaluator<'_> {
    /// Adds the items of an `attributes` or `parameters` list.
    pub(super) fn declare_parameters(&mut self, schema: &mut Schema, list: &Term) -> Outcome<()> {
        let mut aliases = Vec::new();
        for item in self.named_items(list)? {
            let Argument { key: Some(key), term, span } = item else {
                let Some(name) = item.term.as_ref().and_then(Term::bare_name) else {
                    return fail(item.span, "expected `name` or `name: TYPE`");
                };
                let bare = Parameter::new(name, Takes::Anything, item.span);
                schema.add(Parameter { is_positional: true, ..bare })?;
                continue;
            };
            let name = name_of_key(&key, span)?;
            match term.map(|term| self.evaluate_keeping_alias(&term, None)).transpose()? {
                Some(ref value) if let Some(other) = value.aliasee() => {
                    aliases.push((name, other.clone(), span));
                }
                Some(ty) => drop(schema.add(self.parameter(name, &ty, span)?)?),
                None => drop(schema.add(Parameter::new(name, Takes::Anything, span))?),
            }
        }
        for (name, other, span) in aliases {
            schema.add_key(name, 0, span)?;
            schema.redirect(name, &other)?;
        }
        Ok(())
    }

    /// `declared` is a type, or a `Parameter` that has one.
    pub(super) fn parameter(
        &mut self,
        name: Ustr,
        declared: &Value,
        span: Span,
    ) -> Outcome<Parameter> {
        let Some(entity) = declared.as_entity() else {
            return self.mismatch(span, "a type or an `Attribute`", declared);
        };
        if self.class(entity) != Class::Parameter {
            return Ok(Parameter::new(name, self.takes(entity), span));
        }
        let takes = match self.attribute(entity, "type")? {
            Some(ty) => match ty.value.as_entity() {
                Some(ty) => self.takes(ty),
                None => return self.mismatch(ty.span, "a type", &ty.value),
            },
            None => Takes::Anything,
        };
        Ok(Parameter {
            is_positional: self.flag(entity, "positional")?,
            default: self.code(entity, "default").pop(),
            ..Parameter::new(name, takes, span)
        })
    }

    fn takes(&self, ty: EntityId) -> Takes {
        match self.class(ty) {
            Class::List => Takes::List,
            _ if self.entities[ty].base.is_none() => Takes::Anything,
            _ => Takes::Fitting(ty),
        }
    }
}
