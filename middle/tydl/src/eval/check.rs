//! Checks every declaration of every loaded file, whether or not it is used.

use super::attributes::Slot;
use super::{Class, EntityId, Evaluator, Value};
use crate::error::{Outcome, fail, fail_with_hint, if_specified};
use crate::layout::{self, MAX_TYPE_DEPTH};
use crate::shape::Shape;
use langc_frontend::{FileId, Span};
use std::rc::Rc;
use ustr::Ustr;

/// A declaration without errors.
pub struct Declared {
    pub name: Ustr,
    pub span: Span,
    pub value: Value,
    /// Set for a type that is not abstract.
    pub shape: Option<Rc<Shape>>,
}

impl Evaluator<'_> {
    /// Gives the declarations of `root`, and of each file that it leads to.
    pub fn check(&mut self, root: FileId) -> Vec<(FileId, Vec<Declared>)> {
        self.load(root);
        let mut checked = Vec::new();
        while let Some(&file) = self.loaded.get(checked.len()) {
            checked.push((file, self.check_file(file)));
        }
        checked
    }

    fn check_file(&mut self, file: FileId) -> Vec<Declared> {
        while self.run_next_item(file) {}
        self.check_imports(file);
        let mut ids = self.unit(file).declarations.clone();
        ids.sort_by_key(|&id| self.declarations[id].item.start);
        let mut declared = Vec::new();
        for id in ids {
            let (name, item) = (self.declarations[id].name, self.declarations[id].item);
            self.focus = item;
            let outcome = self.value_of(id, item).and_then(|value| {
                self.check_value(&value, item, 0, false)?;
                Ok(Declared { name, span: item, shape: self.shape_of(&value)?, value })
            });
            match outcome {
                Ok(declaration) => declared.push(declaration),
                Err(stop) => self.report(stop, item),
            }
        }
        declared
    }

    fn shape_of(&mut self, value: &Value) -> Outcome<Option<Rc<Shape>>> {
        let Value::Entity(entity) = *value else { return Ok(None) };
        let is_type =
            self.class(entity) == Class::Field || self.fits(value, self.builtins.entity("Type"))?;
        if is_type { if_specified(layout::alone(self, entity)) } else { Ok(None) }
    }

    /// Evaluates all that a value holds. A type that is a part of another is laid out with that.
    fn check_value(&mut self, value: &Value, span: Span, depth: u32, is_part: bool) -> Outcome<()> {
        self.descend(|this| match value {
            Value::List(entries) => entries
                .iter()
                .try_for_each(|it| this.check_value(&it.value, it.span, depth, is_part)),
            Value::Entity(entity) => {
                this.check_entity(*entity, span, depth)?;
                if is_part { Ok(()) } else { this.shape_of(value).map(drop) }
            }
            _ => Ok(()),
        })
    }

    fn check_entity(&mut self, entity: EntityId, span: Span, depth: u32) -> Outcome<()> {
        match self.entities[entity].known.is_checked {
            Some(true) => return Ok(()),
            Some(false) => {
                let hint =
                    "there are no recursive types; take a view, and apply the next type to it";
                return fail_with_hint(
                    span,
                    format!("`{}` depends on itself", self.name_of(entity)),
                    hint,
                );
            }
            // A field and its type are two entities.
            None if depth > 2 * MAX_TYPE_DEPTH => {
                return fail(span, format!("types nest more than {MAX_TYPE_DEPTH} deep here"));
            }
            None => {}
        }
        self.entities[entity].known.is_checked = Some(false);
        let outcome = self.check_attributes(entity, depth + 1);
        self.entities[entity].known.is_checked = Some(true);
        outcome
    }

    fn check_attributes(&mut self, entity: EntityId, depth: u32) -> Outcome<()> {
        let schema = self.entities[entity].schema.clone();
        self.spend(schema.parameters.len() as u64 / 4)?;
        let holder = self.class(entity).wrapped_in();
        for (index, parameter) in
            schema.parameters.iter().enumerate().filter(|it| !it.1.is_forwarded)
        {
            let Slot::Set(given) = self.slot(entity, index)? else { continue };
            let value = match holder == Some(&parameter.name) {
                true => Value::Entity(self.wrapped(entity)?),
                false => given.value,
            };
            self.check_value(&value, given.span, depth, parameter.is_builtin())?;
        }
        Ok(())
    }
}
