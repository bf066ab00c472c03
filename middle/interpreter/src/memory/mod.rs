//! Objects, and their lives. Each function, global, slot and allocation is one.

mod access;
mod bases;
mod leaks;
mod marks;

use crate::stop::{Step, fault, unsupported};
use crate::word::{MAX_OBJECTS, Pointer};
use bases::Basis;
use cranelift_entity::EntityRef;
use langc_ssa::{FuncId, Module, Site, SlotData, Symbol};
use marks::Marks;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Function,
    Constant,
    Variable,
    Slot,
    /// From `Op::Allocate`.
    Heap,
    /// From the runtime's own heap.
    Runtime,
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Self::Function => "a function",
            Self::Constant => "a constant",
            Self::Variable => "a global",
            Self::Slot => "a slot",
            Self::Heap => "a heap object",
            Self::Runtime => "an object of the runtime",
        }
    }
}

struct Object {
    bytes: Vec<u8>,
    marks: Marks,
    align: u64,
    /// A pointer has been put into it, so the search for leaks has to read it.
    has_pointers: bool,
    /// The unaliased parameters that point into it.
    bases: Vec<u32>,
    origin: Option<Site>,
}

pub struct Memory<'a> {
    module: &'a Module,
    /// The functions, then the globals, then the rest. A function or a dead object has no contents.
    objects: Vec<Option<Box<Object>>>,
    kinds: Vec<Kind>,
    bases: Vec<Basis>,
    /// How many bytes are left for anything but slots.
    room: u64,
    kept: FxHashSet<usize>,
    /// How many bytes have been made, read or written.
    pub traffic: u64,
}

impl<'a> Memory<'a> {
    pub fn new(module: &'a Module, room: u64) -> Self {
        let kinds = vec![Kind::Function; module.functions.len()];
        let objects = kinds.iter().map(|_| None).collect();
        let (bases, kept, traffic) = Default::default();
        Self { module, objects, kinds, bases, room: room.min(u32::MAX.into()), kept, traffic }
    }

    pub fn load_globals(&mut self) -> Step {
        for global in self.module.globals.values() {
            self.take_room(global.size)?;
            let mut bytes = vec![0; global.size as usize];
            bytes[..global.bytes.len()].copy_from_slice(&global.bytes);
            for &(offset, symbol) in &global.pointers {
                let address = self.address_of(symbol).address.to_le_bytes();
                bytes[offset as usize..][..8].copy_from_slice(&address);
            }
            let kind = if global.writable { Kind::Variable } else { Kind::Constant };
            self.add(kind, bytes, global.align, None);
        }
        Ok(())
    }

    pub fn address_of(&self, symbol: Symbol) -> Pointer {
        Pointer::to_object(match symbol {
            Symbol::Function(id) => id.index(),
            Symbol::Global(id) => self.module.functions.len() + id.index(),
        })
    }

    pub fn function_at(&self, code: Pointer) -> Step<FuncId> {
        let index = code.object().filter(|&it| it < self.module.functions.len());
        match index.filter(|_| code.offset() == 0) {
            Some(index) => Ok(FuncId::new(index)),
            None => fault(format!("calls {}", self.describe(code))),
        }
    }

    pub fn new_slot(&mut self, slot: SlotData) -> Pointer {
        self.add(Kind::Slot, vec![0; slot.size as usize], slot.align, None)
    }

    /// Zeroed memory that suits any type of its size.
    pub fn allocate(&mut self, kind: Kind, bytes: u64, origin: Option<Site>) -> Step<Pointer> {
        self.take_room(bytes)?;
        Ok(self.add(kind, vec![0; bytes as usize], 16, origin))
    }

    pub fn add_constant(&mut self, bytes: &[u8]) -> Pointer {
        self.add(Kind::Constant, bytes.to_vec(), 16, None)
    }

    fn add(&mut self, kind: Kind, bytes: Vec<u8>, align: u64, origin: Option<Site>) -> Pointer {
        self.traffic += bytes.len() as u64;
        let marks = match kind {
            Kind::Constant => Marks::defined(0),
            Kind::Slot => Marks::undefined(bytes.len()),
            _ => Marks::defined(bytes.len()),
        };
        let object = Object { bytes, marks, align, has_pointers: false, bases: Vec::new(), origin };
        self.objects.push(Some(Box::new(object)));
        self.kinds.push(kind);
        Pointer::to_object(self.objects.len() - 1)
    }

    pub fn require_room(&self, bytes: u64) -> Step {
        if bytes > self.room || self.objects.len() > MAX_OBJECTS {
            return unsupported("more memory than the interpreter has");
        }
        Ok(())
    }

    fn take_room(&mut self, bytes: u64) -> Step {
        self.require_room(bytes).map(|()| self.room -= bytes)
    }

    /// Gives back an allocation of this kind, and of this size if one is given.
    pub fn free(&mut self, pointer: Pointer, kind: Kind, bytes: Option<u64>) -> Step {
        let found = self.find(pointer).filter(|it| self.kinds[it.0] == kind);
        let Some((_, object)) = found.filter(|_| pointer.offset() == 0) else {
            return fault(format!("frees {}", self.describe(pointer)));
        };
        let size = object.bytes.len() as u64;
        if let Some(bytes) = bytes.filter(|&bytes| bytes != size) {
            return fault(format!("frees {bytes} bytes of an object of {size}"));
        }
        self.room += size;
        self.end(pointer);
        Ok(())
    }

    /// Ends the life of a live object.
    pub fn end(&mut self, pointer: Pointer) {
        self.objects[pointer.object().expect("the object is live")] = None;
    }

    /// `bytes` may be negative.
    pub fn offset(&self, base: Pointer, bytes: i128) -> Step<Pointer> {
        let position = bytes.saturating_add(base.offset() as i128);
        let is_inside = match self.find(base) {
            Some((_, object)) => (0..=object.bytes.len() as i128).contains(&position),
            // Nothing can be reached through it, and machine code may compute such an address.
            None if self.kind_at(base).is_some() => u32::try_from(position).is_ok(),
            None => bytes == 0,
        };
        if !is_inside {
            return fault(format!("steps {bytes} bytes from {}", self.describe(base)));
        }
        Ok(base.plus(bytes as u64))
    }

    fn find(&self, pointer: Pointer) -> Option<(usize, &Object)> {
        let index = pointer.object()?;
        Some((index, self.objects.get(index)?.as_deref()?))
    }

    fn kind_at(&self, pointer: Pointer) -> Option<Kind> {
        self.kinds.get(pointer.object()?).copied()
    }

    pub fn describe(&self, pointer: Pointer) -> String {
        let offset = pointer.offset();
        match (self.kind_at(pointer), self.find(pointer)) {
            (None, _) if pointer.is_null() => "null".into(),
            (None, _) => format!("the address {:#x}, which is in no object", pointer.address),
            (Some(kind), Some((_, object))) => {
                format!("offset {offset} of {} of {} bytes", kind.noun(), object.bytes.len())
            }
            (Some(Kind::Function), None) => Kind::Function.noun().into(),
            (Some(Kind::Slot), None) => "a slot of a call that has ended".into(),
            (Some(kind), None) => format!("{} that has been freed", kind.noun()),
        }
    }
}
