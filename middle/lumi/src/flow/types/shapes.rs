//! Types that can be built by substitution after the checker has finished.

use crate::tree::{Program, RecordId, Type, TypeId, TypeKind};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A type can hold ever larger instances of itself. Beyond this nesting they are erased.
const MAX_NESTING: u32 = 8;
/// They can also multiply. All are erased once there are this many for each type of the program.
const SHAPES_PER_TYPE: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ShapeId(u32);
entity_impl!(ShapeId, "shape");

pub type Arguments = SmallVec<[ShapeId; 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Holds every type.
    Everything,
    /// A string, a buffer, a file, or a primitive as the element of an array.
    Plain(Type),
    Array(ShapeId),
    /// An erased type has `Any` for each argument.
    Record(RecordId, Arguments),
    /// A generic parameter inside its type: a caller knows its argument.
    Parameter(RecordId, u32),
    /// A generic parameter whose argument nobody knows.
    Any(RecordId, u32),
}

struct Entry {
    shape: Shape,
    is_open: bool,
    nesting: u32,
}

pub struct Shapes<'a> {
    pub program: &'a Program,
    entries: PrimaryMap<ShapeId, Entry>,
    ids: FxHashMap<Shape, ShapeId>,
    of_type: SecondaryMap<TypeId, Option<ShapeId>>,
    substituted: FxHashMap<(ShapeId, Option<ShapeId>), ShapeId>,
    budget: usize,
}

impl<'a> Shapes<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self {
            program,
            entries: PrimaryMap::new(),
            ids: FxHashMap::default(),
            of_type: SecondaryMap::new(),
            substituted: FxHashMap::default(),
            budget: program.types.iter().count() * SHAPES_PER_TYPE,
        }
    }

    pub fn intern(&mut self, shape: Shape) -> ShapeId {
        if let Some(&id) = self.ids.get(&shape) {
            return id;
        }
        let parts = match &shape {
            Shape::Array(element) => std::slice::from_ref(element),
            Shape::Record(_, arguments) => arguments,
            _ => &[],
        };
        let is_open =
            matches!(shape, Shape::Parameter(..)) || parts.iter().any(|&part| self.is_open(part));
        let nesting = parts.iter().map(|&part| self.entries[part].nesting + 1).max().unwrap_or(0);
        let id = self.entries.push(Entry { shape: shape.clone(), is_open, nesting });
        self.ids.insert(shape, id);
        id
    }

    pub fn get(&self, id: ShapeId) -> &Shape {
        &self.entries[id].shape
    }

    /// Whether it mentions a `Parameter`.
    pub fn is_open(&self, id: ShapeId) -> bool {
        self.entries[id].is_open
    }

    pub fn of(&mut self, ty: TypeId) -> ShapeId {
        if let Some(id) = self.of_type[ty] {
            return id;
        }
        let types = &self.program.types;
        let id = match &types[ty] {
            TypeKind::Array(element) => {
                let element = match types[*element].is_object() {
                    true => self.of(element.id),
                    false => self.intern(Shape::Plain(*element)),
                };
                self.intern(Shape::Array(element))
            }
            TypeKind::Record(record, arguments) if arguments.is_empty() => self.erased(*record),
            TypeKind::Record(record, arguments) => {
                let arguments = arguments.iter().map(|&argument| self.of(argument)).collect();
                self.intern(Shape::Record(*record, arguments))
            }
            TypeKind::Parameter(record, index) => self.intern(Shape::Parameter(*record, *index)),
            _ => self.intern(Shape::Plain(ty.into())),
        };
        self.of_type[ty] = Some(id);
        id
    }

    pub fn erased(&mut self, record: RecordId) -> ShapeId {
        self.with_arguments(record, Shape::Any)
    }

    /// The record as its own methods see it.
    pub fn own(&mut self, record: RecordId) -> ShapeId {
        self.with_arguments(record, Shape::Parameter)
    }

    fn with_arguments(
        &mut self,
        record: RecordId,
        argument: fn(RecordId, u32) -> Shape,
    ) -> ShapeId {
        let count = self.program.records[record].parameters.len() as u32;
        let arguments = (0..count).map(|index| self.intern(argument(record, index))).collect();
        self.intern(Shape::Record(record, arguments))
    }

    /// Replaces the parameters of the receiver's record by its arguments, and others by `Any`.
    pub fn substitute(&mut self, id: ShapeId, receiver: Option<ShapeId>) -> ShapeId {
        if !self.is_open(id) {
            return id;
        }
        if let Some(&result) = self.substituted.get(&(id, receiver)) {
            return result;
        }
        let result = match self.get(id).clone() {
            Shape::Parameter(record, index) => match self.argument(receiver, record, index) {
                Some(argument) => argument,
                None => self.intern(Shape::Any(record, index)),
            },
            Shape::Array(element) => {
                let element = self.substitute(element, receiver);
                self.intern(Shape::Array(element))
            }
            Shape::Record(record, arguments) => {
                let arguments = arguments.iter().map(|&a| self.substitute(a, receiver)).collect();
                self.instance(record, arguments)
            }
            _ => id,
        };
        self.substituted.insert((id, receiver), result);
        result
    }

    fn argument(&self, receiver: Option<ShapeId>, of: RecordId, index: u32) -> Option<ShapeId> {
        match self.get(receiver?) {
            Shape::Record(record, arguments) if *record == of => {
                arguments.get(index as usize).copied()
            }
            _ => None,
        }
    }

    /// That instance of the record, or its erased type if that keeps the shapes finite.
    pub fn instance(&mut self, record: RecordId, arguments: Arguments) -> ShapeId {
        let too_deep = arguments.iter().any(|&a| self.entries[a].nesting >= MAX_NESTING);
        let shape = Shape::Record(record, arguments);
        if (too_deep || self.entries.len() > self.budget) && !self.ids.contains_key(&shape) {
            return self.erased(record);
        }
        self.intern(shape)
    }

    pub fn record(&self, id: ShapeId) -> Option<RecordId> {
        match self.get(id) {
            Shape::Record(record, _) => Some(*record),
            _ => None,
        }
    }

    fn base(&mut self, id: ShapeId) -> Option<ShapeId> {
        let base = self.of(self.program.records[self.record(id)?].base?);
        Some(self.substitute(base, Some(id)))
    }

    /// The shape and its bases, nearest first; nothing if it is no record.
    pub fn lineage(&mut self, id: ShapeId) -> SmallVec<[ShapeId; 4]> {
        let first = self.record(id).map(|_| id);
        std::iter::successors(first, |&id| self.base(id)).collect()
    }

    /// The shape seen as `record`, if that is its own record or a base.
    pub fn as_base(&mut self, mut id: ShapeId, record: RecordId) -> Option<ShapeId> {
        while self.record(id)? != record {
            id = self.base(id)?;
        }
        Some(id)
    }
}
