//! Values as the lowering knows them, and the words that hold a value of each type.

use super::list::List;
use super::{Lowerer, Unit};
use crate::tree::FunctionId;
use crate::types::{Field, Kind, Type, word_range};
use langc_ssa::counted::{Class, LENGTH};
use langc_ssa::{Block, Interval, Type as Ssa, Value, Variable};
use std::rc::Rc;

#[derive(Clone)]
pub enum Val {
    /// A truth value, a variant, or a number: a plain integer or a counted word, as its SSA type says.
    Scalar(Value),
    Tuple(Rc<[Val]>),
    /// A string too.
    List(List),
    /// A function with its captured values.
    Known(FunctionId, Rc<[Val]>),
    /// The code, the code of the reverse, and the record of captured values.
    Closure([Value; 3]),
}

/// The end of one way to a join, with the values that it brings.
pub type Arm = (Block, Vec<Val>);

impl Val {
    pub fn unit() -> Self {
        Self::Tuple([].into())
    }

    pub fn scalar(&self) -> Value {
        let Self::Scalar(value) = self else { unreachable!("its type is a scalar") };
        *value
    }

    pub fn list(&self) -> List {
        let Self::List(list) = self else { unreachable!("its type is a list") };
        *list
    }

    pub fn components(&self) -> &[Val] {
        let Self::Tuple(components) = self else { unreachable!("its type is a tuple") };
        components
    }
}

impl Unit<'_> {
    pub(super) fn parts(&self, ty: &Type) -> Vec<Ssa> {
        let mut parts = Vec::new();
        self.add_parts(ty, &mut parts);
        parts
    }

    fn add_parts(&self, ty: &Type, parts: &mut Vec<Ssa>) {
        match &*self.program.kind(ty) {
            Kind::Boolean => parts.push(Ssa::BOOL),
            Kind::Integer(low, high) => {
                parts.push(word_range(low, high).map_or(Ssa::Counted, Ssa::Int));
            }
            Kind::Number | Kind::Algebraic(..) => parts.push(Ssa::Counted),
            Kind::String | Kind::Raw | Kind::List(..) => parts.extend(List::PARTS),
            Kind::Function(..) => parts.extend([Ssa::Ptr, Ssa::Ptr, Ssa::Counted]),
            other => other.parts().into_iter().for_each(|part| self.add_parts(part, parts)),
        }
    }
}

impl Lowerer<'_, '_> {
    /// The words of a value that is known to have this type.
    pub(super) fn pack(&mut self, value: &Val, ty: &Type) -> Vec<Value> {
        match value {
            Val::Scalar(scalar) => match self.unit.parts(ty)[0] {
                Ssa::Int(range) => vec![self.word(*scalar, range)],
                _ => vec![self.tagged(*scalar)],
            },
            Val::Tuple(components) => {
                let kind = self.program.kind(ty);
                components.iter().zip(kind.parts()).flat_map(|(it, ty)| self.pack(it, ty)).collect()
            }
            Val::List(list) => vec![list.buffer, list.start, list.length],
            Val::Known(function, captured) => self.materialize(*function, captured).into(),
            Val::Closure(words) => words.to_vec(),
        }
    }

    pub(super) fn unpack(&self, ty: &Type, words: &mut dyn Iterator<Item = Value>) -> Val {
        let mut next = || words.next().expect("there is a word for each part");
        match &*self.program.kind(ty) {
            Kind::Boolean | Kind::Integer(..) | Kind::Number | Kind::Algebraic(..) => {
                Val::Scalar(next())
            }
            Kind::String | Kind::Raw | Kind::List(..) => {
                Val::List(List { buffer: next(), start: next(), length: next() })
            }
            Kind::Function(..) => Val::Closure([next(), next(), next()]),
            other => {
                Val::Tuple(other.parts().into_iter().map(|part| self.unpack(part, words)).collect())
            }
        }
    }

    /// For code that is never reached.
    pub(super) fn placeholder(&mut self, ty: &Type) -> Val {
        if matches!(*self.program.kind(ty), Kind::Integer(..) | Kind::Number) {
            let range = self.unit.parts(ty)[0].range();
            return Val::Scalar(self.int(range.map_or(0, |range| range.nearest(0))));
        }
        let words: Vec<_> =
            self.unit.parts(ty).into_iter().map(|part| self.default_of(part)).collect();
        self.unpack(ty, &mut words.into_iter())
    }

    /// The class of records with these fields.
    pub(super) fn class(&mut self, fields: Vec<Ssa>) -> Class {
        let out = &mut *self.code.out;
        self.unit
            .classes
            .entry(fields)
            .or_insert_with_key(|fields| out.record_class(".record", fields))
            .clone()
    }

    /// The narrowest form of `ty` that holds these values. `round` may add room to a range.
    pub(super) fn fitting(
        &self,
        ty: &Type,
        values: &[&Val],
        round: &dyn Fn(&[Interval]) -> Interval,
    ) -> Type {
        match &*self.program.kind(ty) {
            Kind::Integer(..) | Kind::Number => {
                let ranges: Option<Vec<_>> =
                    values.iter().map(|it| self.type_of(it.scalar()).range()).collect();
                let range =
                    ranges.map(|ranges| round(&ranges)).filter(|range| range.is_representable());
                range.map_or(ty.clone(), Type::within)
            }
            Kind::Tuple(fields, _) => {
                Type::tuple(fields.iter().enumerate().map(|(index, Field { ty, .. })| {
                    self.fitting(
                        ty,
                        &values.iter().map(|it| &it.components()[index]).collect::<Vec<_>>(),
                        round,
                    )
                }))
            }
            _ => ty.clone(),
        }
    }

    pub(super) fn new_variables(&mut self, ty: &Type) -> Vec<Variable> {
        self.unit.parts(ty).into_iter().map(|part| self.variable(part)).collect()
    }

    pub(super) fn set_all(&mut self, variables: &[Variable], value: &Val, ty: &Type) {
        let words = self.pack(value, ty);
        variables.iter().zip(words).for_each(|(&variable, word)| self.set(variable, word));
    }

    pub(super) fn get_all(&mut self, variables: &[Variable], ty: &Type) -> Val {
        let words: Vec<_> = variables.iter().map(|&variable| self.get(variable)).collect();
        self.unpack(ty, &mut words.into_iter())
    }

    /// Goes on where the arms meet, with their values of these types.
    pub(super) fn join(&mut self, mut arms: Vec<Arm>, types: &[Type]) -> Vec<Val> {
        if let [(block, values)] = &mut arms[..] {
            self.switch_to(*block);
            return std::mem::take(values);
        }
        let fitting = types.iter().enumerate().map(|(index, ty)| {
            self.fitting(
                ty,
                &arms.iter().map(|(_, values)| &values[index]).collect::<Vec<_>>(),
                &union,
            )
        });
        let types: Vec<_> = fitting.collect();
        let variables: Vec<_> = types.iter().map(|ty| self.new_variables(ty)).collect();
        let after = self.new_block();
        for (block, values) in arms {
            self.switch_to(block);
            for ((value, ty), variables) in values.iter().zip(&types).zip(&variables) {
                self.set_all(variables, value, ty);
            }
            self.jump(after);
        }
        self.switch_to(after);
        variables.iter().zip(&types).map(|(variables, ty)| self.get_all(variables, ty)).collect()
    }

    /// An integer that is promised to be a length or a position in a buffer.
    pub(super) fn as_length(&mut self, value: Value) -> Value {
        self.word(value, LENGTH.range().expect("a length is an integer"))
    }
}

pub fn union(ranges: &[Interval]) -> Interval {
    ranges.iter().copied().reduce(Interval::union).unwrap_or(Interval::single(0))
}
