//! What the whole-program analysis can know of a value.

use langc_ssa::*;
use smallvec::SmallVec;

/// A pointer with more possible targets counts as unknown.
const MAX_SITES: usize = 8;

/// All the objects that one place in the program makes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Site {
    Function(FuncId),
    Global(GlobalId),
    Slot(FuncId, Slot),
    /// The result of an `Allocate`.
    Heap(FuncId, Value),
}

/// Where a pointer may point.
#[derive(Clone, Default, PartialEq)]
pub struct Targets {
    /// Sorted, and empty if the pointer is unknown.
    pub sites: SmallVec<[Site; 2]>,
    /// It may be null, or point into any object that has escaped.
    pub unknown: bool,
    pub null: bool,
    /// It may point past the start of its object.
    pub interior: bool,
}

impl Targets {
    pub fn of(site: Site) -> Self {
        Self { sites: [site].into_iter().collect(), ..Self::default() }
    }

    /// Gives the sites that the result no longer lists, and that therefore escape.
    pub fn absorb(&mut self, other: &Self) -> SmallVec<[Site; 2]> {
        for site in &other.sites {
            if let Err(index) = self.sites.binary_search(site) {
                self.sites.insert(index, *site);
            }
        }
        self.unknown |= other.unknown || self.sites.len() > MAX_SITES;
        self.null |= other.null || self.unknown;
        self.interior |= other.interior || self.unknown;
        if self.unknown { std::mem::take(&mut self.sites) } else { SmallVec::new() }
    }

    /// The one address that the pointer can be.
    pub fn as_constant(&self) -> Option<Constant> {
        match (&self.sites[..], self.null, self.interior) {
            ([], true, false) => Some(Constant::Null),
            ([Site::Function(id)], false, false) => Some(Constant::Function(*id)),
            ([Site::Global(id)], false, false) => Some(Constant::Global(*id)),
            _ => None,
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub enum Fact {
    /// No value has arrived. Floats stay so, since nothing is inferred about them.
    #[default]
    Nothing,
    Int(Interval),
    Pointer(Targets),
}

impl Fact {
    pub fn anything(ty: Type) -> Self {
        match ty {
            Type::Int(range) => Self::Int(range),
            Type::Ptr | Type::Counted => {
                Self::Pointer(Targets { unknown: true, ..Targets::default() })
            }
            Type::F32 | Type::F64 => Self::Nothing,
        }
    }

    /// `owner` is the function whose slot the constant may name.
    pub fn exactly(constant: Constant, owner: Option<FuncId>) -> Self {
        Self::Pointer(match constant {
            Constant::Int(number) => return Self::Int(Interval::single(number)),
            Constant::F32(_) | Constant::F64(_) => return Self::Nothing,
            Constant::Null => Targets { null: true, ..Targets::default() },
            Constant::Function(id) => Targets::of(Site::Function(id)),
            Constant::Global(id) => Targets::of(Site::Global(id)),
            Constant::Slot(slot) => {
                Targets::of(Site::Slot(owner.expect("only code names slots"), slot))
            }
        })
    }
}
