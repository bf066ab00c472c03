//! What a module of one language offers to another. Calls between them are plain calls.

use crate::{FuncId, Interval, Signature, Type};

/// Lumi's `Sint64`, which lacks the least signed word.
pub const SINT64: Interval = Interval::new(-(i64::MAX as i128), i64::MAX as i128);

/// Names are spelled as the caller spells them, and all are distinct.
#[derive(Clone, Default, Debug)]
pub struct Interface {
    pub functions: Vec<Offered>,
    pub constants: Vec<(String, i128)>,
    pub handles: Vec<Handle>,
    /// What the module defines but cannot offer, and why.
    pub refused: Vec<(String, String)>,
    /// [`Wanted::Start`] must run before the first call.
    pub has_start: bool,
    /// The program must start with `Runtime::RunDeep`.
    pub needs_deep_stack: bool,
}

/// An opaque type, whose values hold one count of a counted object and are never null.
#[derive(Clone, Debug)]
pub struct Handle {
    pub name: String,
    /// Handles of any modules that agree in this are one type.
    pub identity: String,
}

#[derive(Clone, Debug)]
pub struct Offered {
    pub name: String,
    pub params: Vec<(String, Boundary)>,
    pub results: Vec<(String, Boundary)>,
}

/// A parameter is lent for the call. A result of a call that succeeds belongs to the caller;
/// those of one that fails mean nothing.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Boundary {
    Int(Interval),
    Bool,
    F32,
    F64,
    /// An address and a length. A result is an `Op::Allocate` of one byte more than that length.
    Bytes,
    /// As `Bytes`, for a string.
    Text,
    /// As a result: an address and a length, not 0, inside the bytes of the first parameter.
    View,
    /// A pointer, with its index in [`Interface::handles`].
    Handle(usize),
}

impl Boundary {
    pub fn parts(self) -> Vec<Type> {
        match self {
            Self::Int(range) => vec![Type::Int(range)],
            Self::Bool => vec![Type::BOOL],
            Self::F32 => vec![Type::F32],
            Self::F64 => vec![Type::F64],
            Self::Bytes | Self::Text | Self::View => vec![Type::Ptr, Type::U32],
            Self::Handle(_) => vec![Type::Ptr],
        }
    }
}

impl Offered {
    /// The last parameter says that a handler waits. The function traces its own error with it
    /// (`Runtime::TraceRaise`), and the caller adds the line of the call.
    pub fn signature(&self) -> Signature {
        let parts = |list: &[(String, Boundary)]| {
            list.iter().flat_map(|(_, boundary)| boundary.parts()).collect()
        };
        let mut signature = Signature {
            params: parts(&self.params),
            results: parts(&self.results),
            can_fail: true,
        };
        signature.params.push(Type::BOOL);
        signature
    }
}

/// An internal function that a caller has declared, and whose body the offering language owes.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub wanted: Wanted,
    pub function: FuncId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Wanted {
    /// It has the signature of a function without parameters and results.
    Start,
    /// The index in [`Interface::functions`].
    Function(usize),
}
