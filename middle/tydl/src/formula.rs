//! Data expressions: what is left of a `length`, an `if` or a `value` once all that does not
//! depend on the data is computed.

use crate::eval::EntityId;
use langc_frontend::Span;
use langc_frontend::tydl::ast::BinaryOp;
use std::fmt;
use std::rc::Rc;
use ustr::Ustr;

pub struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
    /// The number of nodes, with shared ones counted at each use.
    pub weight: u32,
}

pub enum FormulaKind {
    Int(i64),
    Bool(bool),
    Field(FieldPath),
    Not(Rc<Formula>),
    Binary(BinaryOp, Rc<Formula>, Rc<Formula>),
    If { condition: Rc<Formula>, then: Rc<Formula>, otherwise: Rc<Formula> },
    Checksum(Checksum, Vec<Covered>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Checksum {
    Sum { modulus: Option<u64> },
    Internet,
    Crc(Crc),
}

/// Its width is that of the field that holds it.
#[derive(Clone, Copy, PartialEq)]
pub struct Crc {
    pub polynomial: u64,
    pub initial: u64,
    pub final_xor: u64,
    pub reflected: bool,
}

/// What a checksum runs over.
#[derive(Clone, PartialEq)]
pub enum Covered {
    Field(FieldPath),
    /// The bytes from the start of one field to the end of another.
    Span(FieldPath, FieldPath),
}

/// A field of an enclosing record, or a part of one.
#[derive(Clone)]
pub struct FieldPath {
    /// The record in whose scope the field was found.
    pub record: EntityId,
    pub field: Ustr,
    pub steps: Vec<Step>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Step {
    Member(Ustr),
    /// As the array numbers its elements.
    Element(u32),
    /// `[a..b]` of a Word's `Bits`, as written.
    Bits(u32, u32),
}

impl Formula {
    pub fn new(kind: FormulaKind, span: Span) -> Rc<Self> {
        let below = match &kind {
            FormulaKind::Int(_) | FormulaKind::Bool(_) | FormulaKind::Field(_) => 0,
            FormulaKind::Not(operand) => operand.weight,
            FormulaKind::Binary(_, left, right) => left.weight + right.weight,
            FormulaKind::If { condition, then, otherwise } => {
                condition.weight + then.weight + otherwise.weight
            }
            FormulaKind::Checksum(_, items) => items.len() as u32,
        };
        Rc::new(Self { kind, span, weight: below + 1 })
    }
}

/// Two formulas are equal if they are written alike.
impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        use FormulaKind::*;
        match (&self.kind, &other.kind) {
            (Int(a), Int(b)) => a == b,
            (Bool(a), Bool(b)) => a == b,
            (Field(a), Field(b)) => a == b,
            (Not(a), Not(b)) => a == b,
            (Binary(op, a, b), Binary(other_op, c, d)) => (op, a, b) == (other_op, c, d),
            (If { condition: a, then: b, otherwise: c }, If { condition, then, otherwise }) => {
                (a, b, c) == (condition, then, otherwise)
            }
            (Checksum(a, b), Checksum(c, d)) => (a, b) == (c, d),
            _ => false,
        }
    }
}

impl FieldPath {
    /// The field itself, and then the steps into it.
    pub fn all_steps(&self) -> Vec<Step> {
        [&[Step::Member(self.field)], &self.steps[..]].concat()
    }
}

impl PartialEq for FieldPath {
    fn eq(&self, other: &Self) -> bool {
        self.field == other.field && self.steps == other.steps
    }
}

impl fmt::Display for FieldPath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.field)?;
        self.steps.iter().try_for_each(|step| match step {
            Step::Member(name) => write!(f, ".{name}"),
            Step::Element(index) => write!(f, "[{index}]"),
            Step::Bits(first, last) => write!(f, "[{first}..{last}]"),
        })
    }
}
