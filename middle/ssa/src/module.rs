//! A whole program: its functions, its data, and the regions of its memory.

use crate::debug::{self, Scope, Symbolic};
use crate::{Block, BlockData, Body, Callee, Constant, Op, Signature, Type};
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use std::num::NonZeroU32;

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

/// It is never 0, so that an instruction needs no flag to say whether it has a location.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct SourceFile(NonZeroU32);

impl EntityRef for SourceFile {
    fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A position in the source. Lines and columns count from 1; line 0 is none in particular.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Location {
    pub file: SourceFile,
    pub line: u32,
    pub column: u32,
    /// A debugger is told only of the locations that have one.
    pub scope: PackedOption<Scope>,
}

impl Location {
    pub fn new(file: SourceFile, line: u32, column: u32) -> Self {
        Self { file, line, column, scope: None.into() }
    }

    pub fn within(self, scope: impl Into<PackedOption<Scope>>) -> Self {
        Self { scope: scope.into(), ..self }
    }
}

/// An instruction of a module; past the last one of its block, the terminator.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub function: FuncId,
    pub block: Block,
    pub position: usize,
}

#[derive(Clone, Default, Debug)]
pub struct Module {
    pub functions: PrimaryMap<FuncId, Function>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub regions: PrimaryMap<Region, RegionData>,
    /// File names, as the user spelled them.
    pub files: PrimaryMap<SourceFile, String>,
    pub debug: debug::Tables,
}

impl Module {
    pub fn signature_of<'a>(&'a self, callee: &'a Callee) -> &'a Signature {
        match callee {
            Callee::Direct(id) => &self.functions[*id].signature,
            Callee::Indirect(_, signature) => signature,
        }
    }

    /// Whether C can call any function but `main`.
    pub fn has_exports(&self) -> bool {
        self.functions.values().any(|it| it.linkage == Linkage::Exported && it.name != "main")
    }

    /// Whether the pass `count` has work left.
    pub fn has_counted_values(&self) -> bool {
        self.functions.values().any(Function::mentions_counts)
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
    /// Its frame can be on the stack many times, so inlining must not make that larger.
    pub recursive: bool,
    pub handling: Handling,
    /// The pointer parameters whose memory, if a call changes it, that call reaches in no other way.
    pub unaliased_params: Vec<usize>,
    /// The function of the source that it stands for.
    pub scope: Option<Scope>,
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
            recursive: false,
            handling: Handling::Usual,
            unaliased_params: Vec::new(),
            scope: None,
            body: None,
        }
    }

    /// A static object and null are constants of the type `ptr`, so a function can convert or pass one
    /// without having a counted value.
    fn mentions_counts(&self) -> bool {
        let is_counted = |signature: &Signature| {
            signature.params.iter().chain(&signature.results).any(|&ty| ty == Type::Counted)
        };
        let in_block = |block: &BlockData| {
            block.insts.iter().any(|inst| matches!(inst.op, Op::Counted(..)))
                || block
                    .calls()
                    .any(|it| matches!(&it.callee, Callee::Indirect(_, to) if is_counted(to)))
        };
        is_counted(&self.signature)
            || self.body.iter().any(|body| {
                body.counted_values().next().is_some() || body.blocks.values().any(in_block)
            })
    }
}

/// How much the backend may do with a function.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Handling {
    Usual,
    /// It is not inlined.
    Apart,
    /// It is neither inlined nor optimized.
    Unoptimized,
    /// It is not inlined, and is compiled for AVX2. Only call it if `Runtime::CanRun` allows.
    Avx2,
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
    /// The variable of the source that it holds.
    pub symbolic: Option<Symbolic>,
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
