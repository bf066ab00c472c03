//! Which fields can nest objects to any depth.

use crate::tree::{FieldId, Holding, Program, RecordId, RecordKind, Type, TypeId, TypeKind};
use cranelift_entity::SecondaryMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the real type of an owned object can be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owned {
    Exactly(RecordId),
    /// Also what extends or supports it.
    Family(RecordId),
    /// Whatever the program gives for this generic parameter.
    Argument(RecordId, u32),
}

/// A field of a record is *recursive* if what it owns can own another object of that record.
#[derive(Default)]
pub struct Recursion {
    /// Inherited ones too, in the order in which they are destroyed.
    fields: SecondaryMap<RecordId, Vec<FieldId>>,
}

impl Recursion {
    pub fn new(program: &Program) -> Self {
        let mut recursion = Self::default();
        for members in cycles(ownership(program)) {
            let stays_inside = |&field: &FieldId| {
                owned_by(program, field).is_some_and(|owned| members.contains(&owned))
            };
            let with_fields = |&owned: &Owned| {
                let Owned::Exactly(record) = owned else { return None };
                Some((record, fields_in_order(program, record).filter(stays_inside).collect()))
            };
            let found: Vec<(_, Vec<_>)> = members.iter().filter_map(with_fields).collect();
            // A list with a single link is destroyed by the loop over that link.
            let mut fields = found.iter().flat_map(|(_, fields)| fields);
            let is_list = (fields.next())
                .is_some_and(|first| is_link(program, *first) && fields.all(|it| it == first));
            if !is_list {
                found.into_iter().for_each(|(record, fields)| recursion.fields[record] = fields);
            }
        }
        recursion
    }

    pub fn is_recursive(&self, record: RecordId) -> bool {
        !self.fields[record].is_empty()
    }

    pub fn fields(&self, record: RecordId) -> &[FieldId] {
        &self.fields[record]
    }
}

/// Whether the field owns an object of the very type that declares it.
pub fn is_link(program: &Program, field: FieldId) -> bool {
    let Holding { access, ty } = program.fields[field].variable.holding;
    access.is_owner() && program.record_of(ty.id) == Some(program.fields[field].record)
}

/// The type of the innermost elements of an array; any other type itself.
pub fn leaf_type(program: &Program, ty: Type) -> Type {
    program.element_of(ty).map_or(ty, |element| leaf_type(program, element))
}

fn fields_in_order(program: &Program, record: RecordId) -> impl Iterator<Item = FieldId> {
    let ancestors = Vec::from_iter(program.lineage(record)).into_iter().rev();
    ancestors.flat_map(|ancestor| program.records[ancestor].fields.iter().rev().copied())
}

/// The strongly connected components that have an edge.
fn cycles(edges: Vec<(Owned, Owned)>) -> Vec<FxHashSet<Owned>> {
    let (mut graph, mut nodes) = (DiGraph::<Owned, ()>::new(), FxHashMap::default());
    for (from, to) in edges {
        let [from, to] =
            [from, to].map(|it| *nodes.entry(it).or_insert_with(|| graph.add_node(it)));
        graph.add_edge(from, to, ());
    }
    let mut components = kosaraju_scc(&graph);
    components.retain(|members| members.len() > 1 || graph.contains_edge(members[0], members[0]));
    components.iter().map(|members| members.iter().map(|&node| graph[node]).collect()).collect()
}

/// An edge leads to what an object can be, or can own. A base stands for its fields.
fn ownership(program: &Program) -> Vec<(Owned, Owned)> {
    let mut edges = Vec::new();
    for (id, record) in program.records.iter() {
        let base = program.base_of(id);
        let families = base.into_iter().chain(record.supports.iter().map(|support| support.0));
        edges.extend(families.map(|family| (Owned::Family(family), Owned::Family(id))));
        edges.push((Owned::Family(id), Owned::Exactly(id)));
        let parts = record.fields.iter().filter_map(|&field| owned_by(program, field));
        edges.extend(parts.chain(base.map(Owned::Exactly)).map(|part| (Owned::Exactly(id), part)));
    }
    for (_, kind) in program.types.iter() {
        let &TypeKind::Record(record, ref arguments) = kind else { continue };
        edges.extend((0..).zip(arguments).filter_map(|(index, &argument)| {
            Some((Owned::Argument(record, index), owned_through(program, argument)?))
        }));
    }
    edges
}

fn owned_by(program: &Program, field: FieldId) -> Option<Owned> {
    let Holding { access, ty } = program.fields[field].variable.holding;
    if access.is_owner() && program.element_of(ty).is_none() {
        return owned_through(program, ty.id);
    }
    let record = program.record_of(leaf_type(program, ty).id)?;
    (access.is_owner() || access.is_in_place()).then_some(Owned::Exactly(record))
}

/// What an owner of this type holds.
fn owned_through(program: &Program, ty: TypeId) -> Option<Owned> {
    match program.types[ty] {
        TypeKind::Record(record, _) => Some(match program.records[record].kind {
            RecordKind::Struct => Owned::Exactly(record),
            _ => Owned::Family(record),
        }),
        TypeKind::Parameter(record, index) => Some(Owned::Argument(record, index)),
        _ => None,
    }
}
