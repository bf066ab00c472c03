//! Enters names and attributes into the built-in namespaces.

use super::{Builtins, Members, nowhere};
use crate::eval::entity::{Effect, Entity, Setting};
use crate::eval::schema::{Parameter, Schema, Takes};
use crate::eval::term::Term;
use crate::eval::{Class, EntityId, Value};
use cranelift_entity::PrimaryMap;
use std::rc::Rc;
use ustr::Ustr;

/// Where a name is written here, `/` separates its spellings, and `*` marks it as positional.
pub type Attributes<'a> = &'a [(&'static str, Takes)];

pub fn add_attributes(schema: &mut Schema, attributes: Attributes) {
    for &(spellings, takes) in attributes {
        let mut keys = spellings.trim_start_matches('*').split('/').map(Ustr::from);
        let mut parameter = Parameter::new(keys.next().unwrap_or_default(), takes, nowhere());
        parameter.is_positional = spellings.starts_with('*');
        let index = schema.index_of(parameter.name);
        let added = match index {
            Some(index) => {
                schema.parameters[index] = Rc::new(parameter);
                Ok(())
            }
            None => schema
                .add(parameter)
                .and_then(|index| keys.try_for_each(|key| schema.add_key(key, index, nowhere()))),
        };
        assert!(added.is_ok(), "`{spellings}` is built in twice");
    }
}

pub struct Table<'a> {
    pub entities: &'a mut PrimaryMap<EntityId, Entity>,
    pub builtins: Builtins,
    /// Where new names go.
    pub namespace: &'static str,
}

impl Table<'_> {
    pub fn export(&mut self, spellings: &str, value: Value) {
        let namespaces = &mut self.builtins.namespaces;
        let index =
            namespaces.iter().position(|(name, _)| *name == self.namespace).unwrap_or_else(|| {
                namespaces.push((self.namespace, Members::default()));
                namespaces.len() - 1
            });
        namespaces[index].1.extend(spellings.split('/').map(|name| (name.into(), value.clone())));
    }

    /// Derives an entity that has these attribute values.
    pub fn define(&mut self, spellings: &str, base: &str, values: &[(&str, Value)]) -> EntityId {
        let base = self.builtins.entity(base);
        let setting = |(name, value): &(&str, Value)| Setting {
            attribute: self.entities[base]
                .schema
                .index_of((*name).into())
                .expect("the base has it"),
            effect: Effect::Specify,
            term: Term::Value(value.clone(), nowhere()),
            span: nowhere(),
        };
        let mut entity =
            self.entities[base].derived(base, values.iter().map(setting).collect(), nowhere());
        entity.name = spellings.split('/').next().map(Ustr::from);
        let id = self.entities.push(entity);
        self.export(spellings, Value::Entity(id));
        id
    }

    pub fn define_classes(&mut self, base: &str, classes: &[(&str, Class)]) {
        for &(spellings, class) in classes {
            let id = self.define(spellings, base, &[]);
            self.entities[id].class = class;
        }
    }

    /// The entity gets the attributes of `like`, and then its own.
    pub fn declare(&mut self, name: &str, like: &str, attributes: Attributes) {
        let (entity, like) = (self.builtins.entity(name), self.builtins.entity(like));
        let mut schema = self.entities[like].schema.clone();
        if self.entities[entity].class.wrapped_in().is_some()
            && self.entities[like].class.wrapped_in().is_none()
        {
            let parameters = Rc::make_mut(&mut schema).parameters.iter_mut().map(Rc::make_mut);
            parameters.for_each(|it| (it.is_forwarded, it.is_positional) = (true, false));
        }
        add_attributes(Rc::make_mut(&mut schema), attributes);
        self.entities[entity].schema = schema;
    }

    pub fn fitting<const N: usize>(&self, types: [&str; N]) -> [Takes; N] {
        types.map(|name| Takes::Fitting(self.builtins.entity(name)))
    }
}
