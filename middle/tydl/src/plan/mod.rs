//! The plan of an accessor: a small structured program that belongs to no language. The SSA
//! function and the C function are both printed from it, so they cannot disagree.

mod actions;
mod arrays;
mod cells;
mod checksums;
mod expr;
mod formulas;
mod init;
mod json;
mod planner;
mod prune;
mod sites;
mod unions;
mod values;
mod walks;
mod whole;

pub use expr::{Expr, Op};
pub use walks::Walks;

use crate::shape::Order;
use cranelift_entity::{PrimaryMap, entity_impl};
use langc_ssa::{Interval, Type};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable(u32);
entity_impl!(Variable, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Table(u32);
entity_impl!(Table, "table");

#[derive(Default)]
pub struct Plan {
    /// The index of the function in the interface.
    pub(crate) function: usize,
    /// The length of the data, the indices, and then the value or the length of the source.
    pub(crate) inputs: Vec<Variable>,
    /// The type of each, and a word for what it holds.
    pub(crate) variables: PrimaryMap<Variable, (Type, &'static str)>,
    pub(crate) tables: PrimaryMap<Table, Rc<[u64]>>,
    /// It ends in a `Return`.
    pub(crate) body: Vec<Statement>,
}

pub enum Statement {
    Let(Variable, Expr),
    /// Starts a variable that changes.
    Declare(Variable, Expr),
    /// The value is promised to lie in the variable's range.
    Set(Variable, Expr),
    /// Fails with a problem, and the dotted name of what has it, unless the condition holds.
    Require(Expr, Problem, Rc<str>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    Store {
        offset: Expr,
        bytes: u8,
        order: Order,
        value: Expr,
    },
    /// Copies the source, which may overlap its target, into the data.
    Fill {
        offset: Expr,
        length: Expr,
    },
    /// Calls the walk of the record at a path, and fails if that does. Only C has walks.
    Walk {
        end: Variable,
        path: usize,
        args: Vec<Expr>,
    },
    Print(Output),
    /// A view is an offset and a length.
    Return(Vec<Expr>),
}

pub enum Output {
    Text(String),
    Byte(Expr),
    /// An integer in decimal, or the shortest form of a finite float.
    Number(Expr),
}

/// The numbers are the codes of the C functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Problem {
    TooShort = 1,
    InvalidValue,
    BadLength,
    IndexOutOfRange,
    NotPresent,
    NoMatchingKind,
    BadChecksum,
}

impl Problem {
    pub const ALL: [Self; 7] = [
        Self::TooShort,
        Self::InvalidValue,
        Self::BadLength,
        Self::IndexOutOfRange,
        Self::NotPresent,
        Self::NoMatchingKind,
        Self::BadChecksum,
    ];

    pub fn text(self) -> &'static str {
        match self {
            Self::TooShort => "data too short",
            Self::InvalidValue => "invalid value",
            Self::BadLength => "bad length",
            Self::IndexOutOfRange => "index out of range",
            Self::NotPresent => "not present",
            Self::NoMatchingKind => "no matching kind",
            Self::BadChecksum => "bad checksum",
        }
    }
}

/// All that the smallest machine integer for a range can hold.
pub fn carrier(range: Interval) -> Interval {
    if range.is_signed() {
        Interval::signed(range.width())
    } else {
        Interval::unsigned(range.width())
    }
}

/// The range of the machine integer that the entries of a table are kept in.
pub fn entry_range(entries: &[u64]) -> Interval {
    carrier(Interval::new(0, entries.iter().copied().max().unwrap_or(0).into()))
}
