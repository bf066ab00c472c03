//! A whole program: its functions, its data, and the regions of its memory.

use crate::{Body, Callee, Constant, Signature};
use cranelift_entity::{PrimaryMap, entity_impl};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FuncId(u32);
entity_impl!(FuncId, "func");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

/// A class of memory. Two accesses can touch the same bytes only if the region of one is that of
/// the other or an ancestor of it. An access without a region can touch anything.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Region(u32);
entity_impl!(Region, "region");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceFile(u32);
entity_impl!(SourceFile, "file");

/// A position in the source. Lines and columns count from 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Location {
    pub file: SourceFile,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Default, Debug)]
pub struct Module {
    pub functions: PrimaryMap<FuncId, Function>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub regions: PrimaryMap<Region, RegionData>,
    /// File names, as the user spelled them.
    pub files: PrimaryMap<SourceFile, String>,
}

impl Module {
    pub fn signature_of<'a>(&'a self, callee: &'a Callee) -> &'a Signature {
        match callee {
            Callee::Direct(id) => &self.functions[*id].signature,
            Callee::Indirect(_, signature) => signature,
        }
    }

    pub fn regions_overlap(&self, a: Option<Region>, b: Option<Region>) -> bool {
        let within = |inner, outer| {
            std::iter::successors(Some(inner), |&region| self.regions[region].parent)
                .any(|r| r == outer)
        };
        a.zip(b).is_none_or(|(a, b)| within(a, b) || within(b, a))
    }
}

#[derive(Clone, Debug)]
pub struct RegionData {
    pub name: String,
    pub parent: Option<Region>,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Unique among the module's functions and globals.
    pub name: String,
    pub signature: Signature,
    pub linkage: Linkage,
    pub effects: Effects,
    /// Called only on the way to an error.
    pub cold: bool,
    /// The pointer parameters whose memory, if a call changes it, that call reaches in no other way.
    pub unaliased_params: Vec<usize>,
    /// Absent from an imported function, and from an internal one that nothing refers to.
    pub body: Option<Body>,
}

impl Function {
    pub fn new(name: impl Into<String>, signature: Signature, linkage: Linkage) -> Self {
        Self {
            name: name.into(),
            signature,
            linkage,
            effects: Effects::Any,
            cold: false,
            unaliased_params: Vec::new(),
            body: None,
        }
    }
}

/// Imported and exported functions follow C's convention, with an integer as the smallest C type
/// that holds its range (`bool` for `0..1`). If such a function can fail or has several results,
/// it takes a pointer to each result after its parameters, and returns its error or null.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Linkage {
    Internal,
    /// Internal, but its address is given to C code.
    Callback,
    Exported,
    Imported,
}

/// What a call can do to the memory that the module's own loads and stores reach.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Effects {
    /// It may read that memory and does nothing else, so an unused call can go.
    Reads,
    /// It may also do I/O and change the runtime's private state.
    Private,
    /// It may also write to the objects that its pointer arguments point into, and keeps none of
    /// those pointers.
    WritesArguments,
    Any,
}

#[derive(Clone, Debug)]
pub struct Global {
    /// Unique among the module's functions and globals.
    pub name: String,
    pub size: u64,
    pub align: u64,
    pub writable: bool,
    /// The first bytes; the rest are zero.
    pub bytes: Vec<u8>,
    /// Addresses that replace eight bytes at these aligned offsets, in rising order.
    pub pointers: Vec<(u64, Symbol)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Symbol {
    Function(FuncId),
    Global(GlobalId),
}

impl From<Symbol> for Constant {
    fn from(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Function(id) => Self::Function(id),
            Symbol::Global(id) => Self::Global(id),
        }
    }
}
