//! What a debugger is told about the source: its scopes, its variables and their types.
//!
//! None of it affects what a program does, and no pass decides anything by it. An entry of a table
//! refers only to earlier entries of that table, except that a record may have any members.

use crate::{Interval, Location, Scalar};
use cranelift_entity::{PrimaryMap, entity_impl};

/// How much a language describes.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Detail {
    #[default]
    Nothing,
    /// What needs no change to the code, which is to be optimized.
    Passive,
    /// Variables live in memory, and each statement starts with an [`Op::Stop`](crate::Op::Stop).
    Stepping,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scope(u32);
entity_impl!(Scope, "scope");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Form(u32);
entity_impl!(Form, "form");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbolic(u32);
entity_impl!(Symbolic, "symbolic");

#[derive(Clone, Default, Debug)]
pub struct Tables {
    /// Where the relative names of files start. The text form leaves it out.
    pub folder: String,
    pub scopes: PrimaryMap<Scope, ScopeData>,
    pub forms: PrimaryMap<Form, FormData>,
    pub symbolics: PrimaryMap<Symbolic, SymbolicData>,
}

#[derive(Clone, Debug)]
pub enum ScopeData {
    /// One compiled form of a function of the source.
    Function { name: String, header: Location },
    /// A part of a function or a block, in which more variables are visible.
    Block { parent: Scope },
    /// Another scope, in a function that is inlined at `call`. All scopes of one inlined copy have
    /// the same `copy`, and no others do.
    Inlined { scope: Scope, call: Option<Location>, copy: u32 },
}

/// A variable of the source.
#[derive(Clone, Debug)]
pub struct SymbolicData {
    pub name: String,
    pub form: Form,
    /// Its scope is a function or a block, and is absent for a global.
    pub declared: Location,
    /// Counted from 1.
    pub parameter: Option<u16>,
}

/// What an SSA value has to do with a variable of the source, wherever both exist.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub symbolic: Symbolic,
    /// That of the variable, or an inlined copy of it.
    pub scope: Scope,
    pub role: Role,
}

#[derive(Clone, Copy, Debug)]
pub enum Role {
    /// The value is the slot that holds the variable.
    Home,
    /// The value is a slot that holds the variable's address.
    Link,
    /// The variable never changes, and would hold the value at this offset.
    Part { offset: u64, scalar: Scalar },
}

/// A type of the source, as far as it says how to show bytes.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct FormData {
    /// May be empty for a pointer or an array.
    pub name: String,
    pub size: u64,
    pub shape: Shape,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Shape {
    Integer(Interval),
    Truth,
    Character,
    Float,
    /// The names of 0, 1, and so on.
    Enumeration(Vec<String>),
    Pointer(Option<Form>),
    /// The address of a function.
    Code,
    Array {
        item: Form,
        count: u64,
    },
    Record(Vec<Member>),
    /// Items whose place and number are computed from the variable, which must be in memory. No
    /// other form refers to one of these.
    View(View),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Member {
    pub name: String,
    pub form: Form,
    pub offset: u64,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct View {
    pub item: Form,
    /// The address of the first item, or null if there is nothing to show.
    pub start: Formula,
    /// For each dimension, outermost first.
    pub counts: Vec<Formula>,
}

/// A number that a debugger computes.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Formula {
    Number(u64),
    /// The address of the variable.
    Address,
    /// The unsigned integer of that many bytes at an address.
    Load(u8, Box<Formula>),
    Apply(Operator, Box<[Formula; 2]>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operator {
    Add,
    And,
}

impl Formula {
    pub fn load(self, bytes: u8) -> Self {
        Self::Load(bytes, self.into())
    }

    pub fn apply(self, operator: Operator, other: Self) -> Self {
        Self::Apply(operator, [self, other].into())
    }

    pub fn plus(self, number: u64) -> Self {
        self.apply(Operator::Add, Self::Number(number))
    }
}

impl Tables {
    /// The number for a new inlined copy, which must get a scope before the next one is asked for.
    pub fn next_copy(&self) -> u32 {
        self.scopes.len() as u32
    }
}
