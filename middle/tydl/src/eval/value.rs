//! The values of the compile-time language.

use super::commands::Command;
use super::term::Term;
use super::{Choices, EntityId, Evaluator};
use crate::error::{Outcome, fail};
use crate::formula::{FieldPath, Formula, FormulaKind};
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use langc_frontend::Span;
use std::fmt;
use std::rc::Rc;
use ustr::Ustr;

#[derive(Clone)]
pub enum Value {
    Number(Rc<RBig>),
    Bool(bool),
    String(Rc<[u8]>),
    /// Possibly dotted.
    Identifier(Ustr),
    Range(Rc<[Value; 2]>),
    List(Rc<[Entry]>),
    Entity(EntityId),
    /// A named choice of an Enum, by its index.
    Choice(Rc<Choices>, usize),
    Command(Rc<Command>),
    Namespace(Ustr),
    /// Known only at run time.
    Data(Rc<Formula>),
    /// A field, or a run of fields, that needs an attribute without a value.
    Unspecified,
}

/// An item of a list.
#[derive(Clone)]
pub struct Entry {
    pub key: Option<Key>,
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key {
    Name(Ustr),
    Number(Rc<RBig>),
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "{name}"),
            Self::Number(number) => f.write_str(&shown(number)),
        }
    }
}

pub fn integer_of(number: &RBig) -> Option<i128> {
    number.is_int().then(|| number.numerator().try_into().ok())?
}

pub fn bit_length(number: &RBig) -> u64 {
    (number.numerator().bit_len() + number.denominator().bit_len()) as u64
}

fn shown(number: &RBig) -> String {
    match bit_length(number) {
        ..200 => number.to_string(),
        bits => format!("a number of {bits} bits"),
    }
}

impl Value {
    pub fn number(number: impl Into<RBig>) -> Self {
        Self::Number(Rc::new(number.into()))
    }

    pub fn empty_list() -> Self {
        Self::List(Rc::new([]))
    }

    /// Where no list is expected, a list of one unkeyed item is that item.
    pub fn single(&self) -> &Self {
        let mut value = self;
        while let Self::List(list) = value
            && let [Entry { key: None, value: only, .. }] = &list[..]
        {
            value = only;
        }
        value
    }

    /// Where a list is expected, anything else is a list of one.
    pub fn entries(&self, span: Span) -> Rc<[Entry]> {
        match self {
            Self::List(list) => list.clone(),
            _ => Rc::new([Entry { key: None, value: self.clone(), span }]),
        }
    }

    /// A named choice counts as its code.
    pub fn as_number(&self) -> Option<Rc<RBig>> {
        match self.single() {
            Self::Number(number) => Some(number.clone()),
            Self::Choice(choices, index) => Some(Rc::new(choices.list[*index].code.into())),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i128> {
        self.as_number().and_then(|number| integer_of(&number))
    }

    pub fn as_entity(&self) -> Option<EntityId> {
        if let Self::Entity(entity) = self.single() { Some(*entity) } else { None }
    }

    /// Whether both are one and the same thing, and not merely equal.
    pub(super) fn is_identical(&self, other: &Self) -> bool {
        use Value::*;
        match (self, other) {
            (Number(a), Number(b)) => Rc::ptr_eq(a, b),
            (String(a), String(b)) => Rc::ptr_eq(a, b),
            (Range(a), Range(b)) => Rc::ptr_eq(a, b),
            (List(a), List(b)) => Rc::ptr_eq(a, b),
            (Command(a), Command(b)) => Rc::ptr_eq(a, b),
            (Choice(a, i), Choice(b, j)) => a.list[*i] == b.list[*j],
            (Bool(a), Bool(b)) => a == b,
            (Identifier(a), Identifier(b)) | (Namespace(a), Namespace(b)) => a == b,
            (Entity(a), Entity(b)) => a == b,
            _ => false,
        }
    }

    /// The `x` of `Alias for: x`.
    pub(super) fn aliasee(&self) -> Option<&Term> {
        match self {
            Self::Command(command) if let Command::Alias(term) = &**command => Some(term),
            _ => None,
        }
    }

    pub fn as_field(&self) -> Option<&FieldPath> {
        match self.single() {
            Self::Data(formula) if let FormulaKind::Field(path) = &formula.kind => Some(path),
            _ => None,
        }
    }
}

impl Evaluator<'_> {
    /// How a message refers to a value.
    pub fn describe(&self, value: &Value) -> String {
        match value.single() {
            Value::Number(number) => shown(number),
            Value::Bool(truth) => format!("`{truth}`"),
            Value::String(_) => "a String".into(),
            Value::Identifier(name) => format!("`{name}`"),
            Value::Range(_) => "a range".into(),
            Value::List(_) => "a list".into(),
            Value::Entity(entity) => format!("`{}`", self.name_of(*entity)),
            Value::Choice(choices, index) => format!("the choice `{}`", choices.list[*index].key),
            Value::Command(_) => "a command".into(),
            Value::Namespace(name) => format!("the namespace `{name}`"),
            Value::Data(_) => "a value that is known only at run time".into(),
            Value::Unspecified => "an unspecified field".into(),
        }
    }

    pub fn mismatch<T>(&self, span: Span, expected: &str, found: &Value) -> Outcome<T> {
        fail(span, format!("expected {expected}, found {}", self.describe(found)))
    }

    pub fn number(&self, value: &Value, span: Span) -> Outcome<Rc<RBig>> {
        value.as_number().map_or_else(|| self.mismatch(span, "a number", value), Ok)
    }

    /// An integer that the type `T` holds, which a message calls `expected`.
    pub fn integer<T: TryFrom<i128>>(
        &self,
        value: &Value,
        span: Span,
        expected: &str,
    ) -> Outcome<T> {
        let integer = value.as_integer().and_then(|integer| integer.try_into().ok());
        integer.map_or_else(|| self.mismatch(span, expected, value), Ok)
    }

    pub(super) fn boolean(&self, value: &Value, span: Span) -> Outcome<bool> {
        match value.single() {
            Value::Bool(truth) => Ok(*truth),
            _ => self.mismatch(span, "`true` or `false`", value),
        }
    }

    pub(super) fn equal(&mut self, left: &Value, right: &Value) -> Outcome<bool> {
        use Value::*;
        self.descend(|this| {
            Ok(match (left.single(), right.single()) {
                (Choice(a, i), Choice(b, j)) => a.list[*i] == b.list[*j],
                (Number(_) | Choice(..), Number(_) | Choice(..)) => {
                    left.as_number() == right.as_number()
                }
                (Bool(a), Bool(b)) => a == b,
                (String(a), String(b)) => a == b,
                (Identifier(a), Identifier(b)) | (Namespace(a), Namespace(b)) => a == b,
                (Range(a), Range(b)) => this.equal(&a[0], &b[0])? && this.equal(&a[1], &b[1])?,
                (List(a), List(b)) => Rc::ptr_eq(a, b) || this.equal_lists(a, b)?,
                (Entity(a), Entity(b)) => this.equal_entities(*a, *b)?,
                (Command(a), Command(b)) => Rc::ptr_eq(a, b),
                (Data(a), Data(b)) => a == b,
                (Unspecified, Unspecified) => true,
                _ => false,
            })
        })
    }

    fn equal_lists(&mut self, left: &[Entry], right: &[Entry]) -> Outcome<bool> {
        for (a, b) in left.iter().zip(right) {
            if a.key != b.key || !self.equal(&a.value, &b.value)? {
                return Ok(false);
            }
        }
        Ok(left.len() == right.len())
    }
}
