//! Reading and writing variables, table fields, properties, elements and entries.

use super::maps::Key;
use super::values::static_type;
use super::{Lowerer, lower_type};
use crate::tree::{GlobalId, Place, Ty};
use langc_ssa::counted::Field;
use langc_ssa::{CheckKind, Type, Value, Variable};
use std::rc::Rc;

/// A place whose container and index are evaluated.
pub enum Evaluated {
    Variable(Variable),
    Field(Value, Field),
    Element { array: Value, index: Value, item: Type },
    Entry { map: Value, key: Key, types: Rc<[Ty; 2]> },
}

impl Lowerer<'_, '_, '_> {
    pub fn place(&mut self, place: &Place) -> Evaluated {
        match place {
            Place::Variable(variable) => Evaluated::Variable(self.variables[*variable]),
            Place::Global(global) => self.global(*global),
            Place::Property(holder, index) => Evaluated::Field(
                self.value(holder),
                self.unit.classes[static_type(&holder.ty)].layout.fields[*index],
            ),
            Place::Element(operands) => {
                let [array, index] = operands.each_ref().map(|operand| self.value(operand));
                Evaluated::Element { array, index, item: super::arrays::item_type(&operands[0].ty) }
            }
            Place::Entry(operands) => {
                let (map, key, types) = self.entry(&operands[0], &operands[1]);
                Evaluated::Entry { map, key, types }
            }
        }
    }

    pub fn global(&mut self, id: GlobalId) -> Evaluated {
        let (declared, out) = (&self.program.globals[id], &mut *self.code.out);
        let (global, region) = *self.unit.globals.entry(id).or_insert_with(|| {
            let name = format!("topaz.{}", declared.name);
            (out.add_variable(&name, 8, 8, Vec::new()), out.add_region(name, None))
        });
        Evaluated::Field(
            self.code.global(global),
            Field { offset: 0, ty: lower_type(&declared.ty), region: Some(region) },
        )
    }

    pub fn read(&mut self, place: &Evaluated, ty: &Ty) -> Value {
        let value = match *place {
            Evaluated::Variable(variable) => self.code.get(variable),
            Evaluated::Field(base, field) => self.code.field(base, field),
            Evaluated::Element { array, index, item } => self.element(item, array, index),
            Evaluated::Entry { map, key, ref types } => return self.entry_value(map, key, types),
        };
        if let Ty::Value(_) = ty {
            let is_set = self.code.is_not_null(value);
            self.code.require(CheckKind::Empty, is_set, "no value");
        }
        value
    }

    pub fn write(&mut self, place: &Evaluated, value: Value) {
        match *place {
            Evaluated::Variable(variable) => self.code.set(variable, value),
            Evaluated::Field(base, field) => self.store(base, field, value),
            Evaluated::Element { array, index, item } => {
                self.set_element(item, array, index, value)
            }
            Evaluated::Entry { map, key, ref types } => self.insert(map, key, types, value),
        }
    }

    pub fn store(&mut self, base: Value, field: Field, value: Value) {
        if field.ty == Type::Counted {
            self.code.set_field(base, field, value);
        } else {
            self.code.initialize_field(base, field, value);
        }
    }
}
