//! The built-in namespaces.

mod contents;
mod table;

pub use contents::WORDS;

use crate::eval::commands::Command;
use crate::eval::entity::Entity;
use crate::eval::schema::{Parameter, Takes};
use crate::eval::{Class, EntityId, Evaluator, Value};
use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::ReservedValue;
use langc_frontend::{FileId, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use table::Table;
use ustr::Ustr;

const CORE: &str = "Tydl";
const DATA: &str = "Tydl.Data";

/// The place of what is built in. No diagnostic shows it.
pub fn nowhere() -> Span {
    Span::start_of(FileId::reserved_value())
}

type Members = FxHashMap<Ustr, Value>;

#[derive(Default)]
pub struct Builtins {
    namespaces: Vec<(&'static str, Members)>,
}

impl Builtins {
    pub fn new(entities: &mut PrimaryMap<EntityId, Entity>) -> Self {
        let mut table = Table { entities, builtins: Self::default(), namespace: CORE };
        table.add_all();
        table.builtins
    }

    pub fn namespace(&self, name: Ustr) -> Option<&Members> {
        let name = if name == "Tydl.Data.Types" { DATA } else { name.as_str() };
        self.namespaces.iter().find(|(known, _)| *known == name).map(|(_, members)| members)
    }

    /// The first namespace that has this name.
    pub fn namespace_of(&self, name: Ustr) -> Option<&'static str> {
        self.namespaces.iter().find(|(_, members)| members.contains_key(&name)).map(|it| it.0)
    }

    fn value(&self, name: &str) -> Option<&Value> {
        let name = Ustr::from(name);
        self.namespaces.iter().find_map(|(_, members)| members.get(&name))
    }

    pub fn entity(&self, name: &str) -> EntityId {
        self.value(name).and_then(Value::as_entity).expect("this entity is built in")
    }

    pub fn command(&self, name: &str) -> Rc<Command> {
        let Some(Value::Command(command)) = self.value(name) else {
            unreachable!("`{name}` is built in")
        };
        command.clone()
    }
}

impl Evaluator<'_> {
    /// What `T.attribute` gives for a built-in attribute that has no argument.
    pub(super) fn builtin_default(&self, entity: EntityId, parameter: &Parameter) -> Option<Value> {
        let named = |name| Value::Entity(self.builtins.entity(name));
        Some(match (parameter.name.as_str(), parameter.takes) {
            _ if !parameter.is_builtin() => return None,
            (_, Takes::Word(words)) => Value::Identifier(words[0].split('/').next()?.into()),
            (_, Takes::Fitting(ty)) if self.class(ty) == Class::Bool => Value::Bool(false),
            (
                "offset" | "first_index" | "default_for_spare_bit" | "default_for_reserved_bit",
                _,
            ) => Value::number(0),
            ("scale_factor", _) => Value::number(1),
            ("bit_width_of_words", _) => Value::number(16),
            ("element_type", _) => named("UInt8"),
            ("representation", _) if self.class(entity) == Class::Enum => named("UInt"),
            ("logical_type", _) if self.class(entity) == Class::Enum => named("Identifier"),
            _ => return None,
        })
    }

    pub fn is_unit(&self, entity: EntityId) -> bool {
        let unit = self.builtins.entity("Unit");
        self.ancestors(entity).any(|ancestor| ancestor == unit)
    }
}
