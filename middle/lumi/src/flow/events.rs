//! A function as the flow rules see it: a list of events, with jumps between them.

use super::types::ShapeId;
use crate::tree::{FieldId, FunctionId, GlobalId, Symbol, TypeId};
use cranelift_entity::{PrimaryMap, entity_impl};
use langc_frontend::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(u32);
entity_impl!(Label, "label");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct WatchId(u32);
entity_impl!(WatchId, "watch");

/// How many blocks are open. The parameters are at 0, and the outermost block at 1.
pub type Depth = u32;

pub type Traces = PrimaryMap<FunctionId, Trace>;

#[derive(Default)]
pub struct Trace {
    pub events: Vec<Event>,
    pub watched: PrimaryMap<WatchId, Watched>,
    /// Each place that changes what a global owns.
    pub changes: Vec<(GlobalId, Span)>,
    /// Each place that names a global.
    pub mentions: Vec<(GlobalId, Span)>,
    pub exclusive: Vec<Exclusive>,
    /// The functions whose value is taken, with the type of that value.
    pub taken: Vec<(FunctionId, TypeId)>,
    /// The indices of the outputs that are themselves assigned a new object.
    pub renewed_outputs: Vec<usize>,
    pub initializers: Vec<GlobalInitializer>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Trace {
    pub fn deletions(&self) -> impl Iterator<Item = &Deletion> {
        deletions(&self.events)
    }
}

pub fn deletions(events: &[Event]) -> impl Iterator<Item = &Deletion> {
    events.iter().filter_map(|event| match event {
        Event::Delete(deletion) => Some(deletion),
        _ => None,
    })
}

/// Something that can be unassigned or stale. Its first event is an `Assign` or a `Lose`.
pub struct Watched {
    pub subject: Subject,
    pub ty: TypeId,
    pub is_user: bool,
    /// A parameter that the function never assigns.
    pub steady: bool,
}

#[derive(Clone, Copy)]
pub enum Subject {
    Local(Symbol),
    Output(Symbol),
    /// What a `native export` returns.
    Result,
    /// A field of the object that a constructor builds.
    Field(FieldId),
    /// A reference that a statement has evaluated and still needs.
    Unnamed,
}

#[derive(Clone, Copy)]
pub enum Event {
    /// Stands in for an event that is not needed, or not yet known.
    Nothing,
    /// Comes after all the jumps and branches to it.
    Label(Label),
    Jump(Label),
    /// May jump, and may go on.
    Branch(Label),
    /// Leaves the function by a way on which nothing is left to check.
    Stop,
    Loop(Label),
    /// The one jump back to that `Loop`.
    Repeat(Label),
    /// The users that are tied to this block are from now on tied to the enclosing one.
    Leave(Depth),

    /// Makes it assigned and fresh.
    Assign(WatchId, Tie, Span),
    Lose(WatchId, Loss, Span),
    Use(WatchId, Usage, Span),
    Delete(Deletion),
}

/// The block whose objects a `user` may point into.
#[derive(Clone, Copy)]
pub enum Tie {
    Nothing,
    Block(Depth),
    Like(WatchId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    Declared,
    Moved,
    LoanEnded,
    /// It is the `user` output of a call that raised. This alone makes it stale, not unassigned.
    CallRaised,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Read,
    /// An operand of `is`, which may be stale.
    Compared,
    /// It must be assigned, as the function returns here.
    Return,
    /// It must be assigned, as the function runs off its end.
    End,
    /// An output must be fresh once the function's objects are gone.
    HandedBack,
    // The unnamed users.
    Operand,
    Holder,
    Iterated,
}

impl Usage {
    pub fn needs_assigned(self) -> bool {
        self != Self::HandedBack
    }

    pub fn needs_fresh(self) -> bool {
        !matches!(self, Self::Compared | Self::Return | Self::End)
    }
}

#[derive(Clone, Copy)]
pub struct Deletion {
    pub what: Deleted,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Deleted {
    /// All that the type holds. It `escapes` if it belongs to the function's delete set.
    Whole { shape: ShapeId, by: Action, escapes: bool },
    /// An object of a block, for the users that are tied to that block. Only an event from the
    /// index `since` on can have pointed one of them into it.
    Tied { shape: ShapeId, depth: Depth, by: Expiry, since: u32 },
    /// The objects of the outermost block, when the function runs off its end.
    Shallow(ShapeId),
    /// The delete set of what runs, with the arguments of the receiver's type.
    Set { code: Runnable, receiver: Option<ShapeId> },
    /// What the type holds beyond its shallow part, if the callee renews that output.
    Rest { shape: ShapeId, code: Runnable, output: u32 },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Expiry {
    BlockEnd,
    /// It is a temporary that an error has kept from moving.
    Error,
    /// The same, but only a weak reference to one of its parts can lead into it.
    ErrorIfShared,
    /// A result of another language replaces it.
    Output,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Assignment,
    /// A local or an output is itself assigned a new object. Only the shallow part is deleted for
    /// a steady parameter.
    Renewal,
    Swap,
    Initializer,
    OutputConversion,
    ConstructorArgument,
    ParameterEnd,
}

/// Code that a statement can start.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Runnable {
    /// That function's own statements.
    Body(FunctionId),
    /// That function, its mock or an override.
    Call(FunctionId),
    /// A constructor that is run by a creation.
    Construct(FunctionId),
    /// Any function of that `Func` type whose value is taken.
    Value(TypeId),
    /// The cleanups of all that the type holds.
    Destroy(ShapeId),
    /// Any `native export`.
    Exports,
}

/// A path rooted in a global that a call has to itself.
pub struct Exclusive {
    pub global: GlobalId,
    pub span: Span,
    pub code: Runnable,
    pub is_output: bool,
}

pub struct GlobalInitializer {
    pub global: GlobalId,
    pub has_arguments: bool,
    pub events: std::ops::Range<usize>,
    pub mentions: std::ops::Range<usize>,
    pub changes: std::ops::Range<usize>,
    /// The temporaries that are destroyed if it raises, and not if an earlier one does.
    pub endangered: Vec<(ShapeId, Span)>,
    /// The type of the object that it destroys if the global has been given one before.
    pub replaced: Option<ShapeId>,
}
