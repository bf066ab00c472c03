//! Groups shapes, so that few need to be compared to find those that are related to one.

use super::{Shape, ShapeId, Shapes};
use crate::tree::{IntName, Program, RecordId, TypeKind};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family {
    /// Related to itself only.
    Alone(ShapeId),
    Instances(RecordId),
    /// The instances whose first argument is that record, or no record.
    InstancesWith(RecordId, Option<RecordId>),
    /// The arrays, at any depth, of a record.
    ArraysOf(RecordId),
    /// Strings, buffers, files and the remaining arrays.
    BuiltIn,
}

pub struct Families {
    /// The records that extend each record directly, or that support it.
    pub heirs: SecondaryMap<RecordId, Vec<RecordId>>,
    members: FxHashMap<Family, Vec<ShapeId>>,
}

impl Families {
    pub fn new(program: &Program) -> Self {
        let mut heirs = SecondaryMap::<RecordId, Vec<RecordId>>::new();
        for record in program.records.keys() {
            let base = program.lineage(record).nth(1);
            for ancestor in base.into_iter().chain(interfaces(program, record)) {
                heirs[ancestor].push(record);
            }
        }
        Self { heirs, members: FxHashMap::default() }
    }

    pub fn add(&mut self, shapes: &Shapes, shape: ShapeId) {
        self.members.entry(family(shapes, shape)).or_default().push(shape);
        if let Some((record, first)) = first_argument(shapes, shape) {
            self.members.entry(Family::InstancesWith(record, first)).or_default().push(shape);
        }
    }

    /// Among the shapes that were added, all that may be related to this one.
    pub fn candidates(&self, shapes: &mut Shapes, shape: ShapeId) -> Vec<ShapeId> {
        let program = shapes.program;
        let mut families = Vec::new();
        match shapes.record(shape) {
            None => families.push(family(shapes, shape)),
            Some(record) => {
                let others = interfaces(program, record).chain(self.descendants(record));
                families.extend(others.map(Family::Instances));
                for base in shapes.lineage(shape) {
                    let Some((record, Some(first))) = first_argument(shapes, base) else {
                        families.push(family(shapes, base));
                        continue;
                    };
                    let relatives = (program.lineage(first).chain(interfaces(program, first)))
                        .chain(self.descendants(first));
                    let firsts = relatives.map(Some).chain([None]);
                    families.extend(firsts.map(|first| Family::InstancesWith(record, first)));
                }
            }
        }
        families.iter().filter_map(|family| self.members.get(family)).flatten().copied().collect()
    }

    fn descendants(&self, record: RecordId) -> Vec<RecordId> {
        let mut found = self.heirs[record].clone();
        let mut seen = FxHashSet::from_iter(found.iter().copied());
        let mut next = 0;
        while let Some(&heir) = found.get(next) {
            found.extend(self.heirs[heir].iter().filter(|&&heir| seen.insert(heir)));
            next += 1;
        }
        found
    }
}

pub fn interfaces(program: &Program, record: RecordId) -> impl Iterator<Item = RecordId> {
    program.records[record].supports.iter().map(|(interface, _)| *interface)
}

fn first_argument(shapes: &Shapes, shape: ShapeId) -> Option<(RecordId, Option<RecordId>)> {
    let Shape::Record(record, arguments) = shapes.get(shape) else { return None };
    Some((*record, shapes.record(*arguments.first()?)))
}

fn family(shapes: &Shapes, shape: ShapeId) -> Family {
    let mut innermost = shape;
    while let Shape::Array(element) = *shapes.get(innermost) {
        innermost = element;
    }
    match *shapes.get(innermost) {
        Shape::Record(record, _) if innermost == shape => Family::Instances(record),
        Shape::Record(record, _) => Family::ArraysOf(record),
        Shape::Plain(ty) if !matches!(shapes.program.types[ty], TypeKind::Int(_, IntName::Int)) => {
            Family::BuiltIn
        }
        _ => Family::Alone(shape),
    }
}
