//! What the destruction of an object can take with it, and which `user`s that endangers.

use super::families::Families;
use super::related::Relations;
use super::shapes::Arguments;
use super::{Shape, ShapeId, Shapes};
use crate::flow::sets::{Set, spread};
use crate::tree::{Access, RecordId, TypeId, TypeKind};
use cranelift_entity::{EntityRef, SecondaryMap};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// One step from a type to a type that it holds.
#[derive(Clone, Copy)]
pub struct Part {
    pub shape: ShapeId,
    link: Link,
    /// It is a `strong` or `s-var` field, which a weak reference can reach.
    is_shared: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    /// A field, or a type that extends the holder.
    Direct,
    /// A field whose declared type is a generic parameter.
    Argument,
    /// What a generic parameter stands for.
    Meaning,
    Element,
}

/// The types that can destroy the object of a `user` of some type.
pub struct Threats {
    related: Vec<ShapeId>,
    /// Each type that holds one of the related types.
    pub holders: Set,
}

/// Every type that is ever deleted must be `include`d before `threats` is first called.
pub struct Holds<'a> {
    pub shapes: Shapes<'a>,
    relations: Relations,
    families: Families,
    parts: SecondaryMap<ShapeId, Option<Vec<Part>>>,
    /// For each shape, all that hold it.
    holders: Option<Vec<Set>>,
    threats: FxHashMap<ShapeId, Rc<Threats>>,
    shallow: FxHashMap<ShapeId, Set>,
    deep: FxHashMap<ShapeId, Set>,
    shared: FxHashMap<ShapeId, Set>,
}

impl<'a> Holds<'a> {
    pub fn new(mut shapes: Shapes<'a>) -> Self {
        Self {
            relations: Relations::new(&mut shapes),
            families: Families::new(shapes.program),
            shapes,
            parts: SecondaryMap::new(),
            holders: None,
            threats: FxHashMap::default(),
            shallow: FxHashMap::default(),
            deep: FxHashMap::default(),
            shared: FxHashMap::default(),
        }
    }

    pub fn include(&mut self, shape: ShapeId) {
        let mut pending = smallvec::SmallVec::<[_; 8]>::from_slice(&[shape]);
        while let Some(shape) = pending.pop() {
            if self.parts[shape].is_some() {
                continue;
            }
            self.families.add(&self.shapes, shape);
            let parts = self.find_parts(shape);
            pending.extend(parts.iter().map(|part| part.shape));
            self.parts[shape] = Some(parts);
        }
    }

    pub fn parts(&self, shape: ShapeId) -> &[Part] {
        self.parts[shape].as_deref().unwrap_or_default()
    }

    fn find_parts(&mut self, shape: ShapeId) -> Vec<Part> {
        let types = &self.shapes.program.types;
        let part = |link| move |shape| Part { shape, link, is_shared: false };
        match *self.shapes.get(shape) {
            Shape::Everything => Vec::new(),
            Shape::Array(element) => vec![part(Link::Element)(element)],
            Shape::Plain(ty) => match types[ty] {
                TypeKind::File(kind) if !kind.reads && !kind.writes => (types.iter())
                    .filter(|(_, kind)| matches!(kind, TypeKind::File(_)))
                    .map(|(file, _)| self.shapes.of(file))
                    .map(part(Link::Direct))
                    .collect(),
                _ => Vec::new(),
            },
            Shape::Parameter(..) | Shape::Any(..) => {
                let meanings = self.relations.meanings(&mut self.shapes, shape);
                meanings.iter().copied().map(part(Link::Meaning)).collect()
            }
            Shape::Record(record, _) => {
                let mut parts = self.owned_fields(shape);
                let heirs = self.families.heirs[record].clone();
                let heirs = heirs.into_iter().filter_map(|heir| self.heir_of(shape, heir));
                parts.extend(heirs.map(part(Link::Direct)));
                parts
            }
        }
    }

    fn owned_fields(&mut self, shape: ShapeId) -> Vec<Part> {
        let program = self.shapes.program;
        let mut parts = Vec::new();
        for holder in self.shapes.lineage(shape) {
            let Some(record) = self.shapes.record(holder) else { continue };
            for &field in &program.records[record].fields {
                let holding = program.fields[field].variable.holding;
                let kind = &program.types[holding.ty];
                if kind.is_object() && holding.access != Access::Weak {
                    let declared = self.shapes.of(holding.ty.id);
                    let is_argument = matches!(kind, TypeKind::Parameter(..));
                    parts.push(Part {
                        shape: self.shapes.substitute(declared, Some(holder)),
                        link: if is_argument { Link::Argument } else { Link::Direct },
                        is_shared: matches!(holding.access, Access::Strong | Access::SVar),
                    });
                }
            }
        }
        parts
    }

    /// The instance of `heir` that extends `shape`, if there can be one.
    fn heir_of(&mut self, shape: ShapeId, heir: RecordId) -> Option<ShapeId> {
        let erased = self.shapes.erased(heir);
        let own = self.shapes.own(heir);
        let Some(base) = self.shapes.as_base(own, self.shapes.record(shape)?) else {
            return Some(erased);
        };
        let arguments = |shapes: &Shapes, shape| match shapes.get(shape) {
            Shape::Record(_, arguments) => arguments.clone(),
            _ => Arguments::new(),
        };
        let mut found = arguments(&self.shapes, erased);
        let pairs = arguments(&self.shapes, base).into_iter().zip(arguments(&self.shapes, shape));
        for (declared, actual) in pairs {
            if let Shape::Parameter(_, index) = *self.shapes.get(declared) {
                *found.get_mut(index as usize)? = actual;
            }
        }
        let instance = self.shapes.instance(heir, found);
        self.relations.related(&mut self.shapes, instance, shape).then_some(instance)
    }

    pub fn threats(&mut self, user: TypeId) -> Rc<Threats> {
        let user = self.shapes.of(user);
        if let Some(threats) = self.threats.get(&user) {
            return Rc::clone(threats);
        }
        let mut related = vec![self.shapes.intern(Shape::Everything)];
        for &meaning in self.relations.meanings(&mut self.shapes, user).iter() {
            let mut candidates = self.families.candidates(&mut self.shapes, meaning);
            candidates.retain(|&other| self.relations.related(&mut self.shapes, meaning, other));
            related.extend(candidates);
        }
        let all = self.holders.get_or_insert_with(|| find_holders(&self.parts));
        let mut holders = Set::from_iter([related[0].index()]);
        for shape in &related[1..] {
            holders.union_with(&all[shape.index()]);
        }
        let threats = Rc::new(Threats { related, holders });
        self.threats.insert(user, Rc::clone(&threats));
        threats
    }

    /// Whether the shallow part of what `deleted` holds is a threat.
    pub fn shallow_hits(&mut self, deleted: ShapeId, threats: &Threats) -> bool {
        threats.holders.contains(deleted.index()) && {
            let shallow = self.shallow(deleted);
            threats.related.iter().any(|related| shallow.contains(related.index()))
        }
    }

    /// Whether what `deleted` holds beyond its shallow part is a threat.
    pub fn rest_hits(&mut self, deleted: ShapeId, threats: &Threats) -> bool {
        if !threats.holders.contains(deleted.index()) {
            return false;
        }
        if !self.deep.contains_key(&deleted) {
            self.deep.insert(deleted, self.gather(deleted, |_, _| Some(false)));
        }
        let (shallow, deep) = (self.shallow(deleted), &self.deep[&deleted]);
        let mut related = threats.related.iter().map(|related| related.index());
        related.any(|related| deep.contains(related) && !shallow.contains(related))
    }

    /// Whether what `deleted` holds in or below a field that allows weak references is a threat.
    pub fn shared_hits(&mut self, deleted: ShapeId, threats: &Threats) -> bool {
        if !threats.holders.contains(deleted.index()) {
            return false;
        }
        if !self.shared.contains_key(&deleted) {
            let mut seen = FxHashSet::from_iter([deleted]);
            let (mut fields, mut pending) = (Set::default(), vec![deleted]);
            while let Some(holder) = pending.pop() {
                for part in self.parts(holder) {
                    if part.is_shared {
                        fields.insert(part.shape.index());
                    } else if seen.insert(part.shape) {
                        pending.push(part.shape);
                    }
                }
            }
            self.shared.insert(deleted, fields);
        }
        self.shared[&deleted].overlaps(&threats.holders)
    }

    fn shallow(&mut self, shape: ShapeId) -> Set {
        if !self.shallow.contains_key(&shape) {
            let members = self.gather(shape, |link, in_argument| match link {
                Link::Element => None,
                Link::Direct => (!in_argument).then_some(false),
                Link::Argument => (!in_argument).then_some(true),
                Link::Meaning => Some(true),
            });
            self.shallow.insert(shape, members);
        }
        self.shallow[&shape].clone()
    }

    /// `follow` is told whether the holder is a type argument, and says the same of the part, or
    /// gives `None` to leave the part out.
    fn gather(&self, shape: ShapeId, follow: fn(Link, bool) -> Option<bool>) -> Set {
        let mut members = Set::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(shape, false)];
        while let Some((shape, in_argument)) = pending.pop() {
            if seen.insert((shape, in_argument)) {
                members.insert(shape.index());
                let parts = self.parts(shape).iter();
                pending.extend(parts.filter_map(|p| Some((p.shape, follow(p.link, in_argument)?))));
            }
        }
        members
    }
}

fn find_holders(parts: &SecondaryMap<ShapeId, Option<Vec<Part>>>) -> Vec<Set> {
    let mut graph = DiGraph::<(), ()>::default();
    let mut holders: Vec<Set> =
        parts.keys().map(|_| Set::from_iter([graph.add_node(()).index()])).collect();
    for (holder, parts) in parts.iter() {
        for part in parts.iter().flatten() {
            graph.add_edge(NodeIndex::new(part.shape.index()), NodeIndex::new(holder.index()), ());
        }
    }
    spread(&graph, &mut holders, &|_| true);
    holders
}
