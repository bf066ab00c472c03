//! Which code can start which other code.

use super::events::{Deleted, Runnable, Traces};
use super::sets::Set;
use super::types::{Holds, ShapeId, has_other_spellings, may_be_same};
use crate::tree::{Body, FunctionId, Program, Role, TypeId};
use cranelift_entity::SecondaryMap;

use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{Bfs, EdgeFiltered, Walker};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Edge {
    /// Gives the callee's generic parameters their arguments.
    pub receiver: Option<ShapeId>,
    /// The callee is a constructor, a cleanup or a mock that is not called by name. Its delete
    /// set counts only if it can touch objects that are not its own.
    pub implicit: bool,
}

pub type EdgeFilter<'f> = &'f dyn Fn(EdgeReference<Edge>) -> bool;

/// A set of small numbers for each node.
pub type Facts = Vec<Set>;

#[derive(Default)]
pub struct CallGraph {
    pub graph: DiGraph<Runnable, Edge>,
    nodes: FxHashMap<Runnable, NodeIndex>,
    /// The dynamic methods that a generic class overrides directly.
    pub generically_overridden: Vec<FunctionId>,
}

/// What a call can reach besides the function that it names.
#[derive(Default)]
struct Alternatives {
    overrides: SecondaryMap<FunctionId, Vec<FunctionId>>,
    taken: FxHashMap<TypeId, Vec<FunctionId>>,
    /// The keys of `taken`, in order, and those of them that have other spellings.
    signatures: Vec<TypeId>,
    respellable: Vec<TypeId>,
}

impl CallGraph {
    /// The node of each function's body has the index of the function.
    pub fn new(program: &Program, traces: &Traces, holds: &mut Holds) -> Self {
        let mut graph = Self::default();
        for function in program.functions.keys() {
            graph.add(Runnable::Body(function));
        }
        let mut alternatives = Alternatives::default();
        alternatives.find_taken(program, traces);
        graph.find_overrides(program, &mut alternatives);

        let mut next = 0;
        while next < graph.graph.node_count() {
            let from = NodeIndex::new(next);
            let mut callees = match graph.graph[from] {
                Runnable::Body(id) if matches!(program.functions[id].body, Body::Native { .. }) => {
                    vec![(Runnable::Exports, None, false)]
                }
                Runnable::Body(function) => (traces[function].deletions())
                    .filter_map(|deletion| match deletion.what {
                        Deleted::Set { code, receiver } => Some((code, receiver, false)),
                        _ => None,
                    })
                    .collect(),
                code => alternatives.callees(code, holds),
            };
            callees.dedup();
            for (code, receiver, implicit) in callees {
                let to = graph.add(code);
                graph.graph.add_edge(from, to, Edge { receiver, implicit });
            }
            next += 1;
        }
        graph
    }

    fn add(&mut self, code: Runnable) -> NodeIndex {
        *self.nodes.entry(code).or_insert_with(|| self.graph.add_node(code))
    }

    /// There is a node for all code that an event names.
    pub fn node(&self, code: Runnable) -> Option<NodeIndex> {
        self.nodes.get(&code).copied()
    }

    fn find_overrides(&mut self, program: &Program, alternatives: &mut Alternatives) {
        for (id, record) in &program.records {
            if let Some(base) = program.lineage(id).nth(1) {
                let inherited = &program.records[base].dynamic_methods;
                for (&old, &new) in inherited.iter().zip(&record.dynamic_methods) {
                    if old != new {
                        alternatives.overrides[old].push(new);
                        if !record.parameters.is_empty() {
                            self.generically_overridden.push(old);
                        }
                    }
                }
            }
            for (interface, versions) in &record.supports {
                let methods = &program.records[*interface].dynamic_methods;
                for (&method, &version) in methods.iter().zip(versions) {
                    alternatives.overrides[method].push(version);
                }
            }
        }
    }

    pub fn no_facts(&self) -> Facts {
        vec![Set::default(); self.graph.node_count()]
    }

    /// Searches the code that `start` reaches, nearest first.
    pub fn search<T>(
        &self,
        start: Runnable,
        follows: EdgeFilter,
        mut found: impl FnMut(Runnable) -> Option<T>,
    ) -> Option<T> {
        let graph = EdgeFiltered::from_fn(&self.graph, follows);
        Bfs::new(&graph, self.node(start)?).iter(&graph).find_map(|node| found(self.graph[node]))
    }
}

/// The code, the receiver, and whether the call is implicit.
type Callee = (Runnable, Option<ShapeId>, bool);

impl Alternatives {
    fn find_taken(&mut self, program: &Program, traces: &Traces) {
        for &(function, signature) in traces.values().flat_map(|trace| &trace.taken) {
            let functions = self.taken.entry(signature).or_default();
            if functions.is_empty() {
                self.signatures.push(signature);
                if has_other_spellings(program, signature) {
                    self.respellable.push(signature);
                }
            }
            functions.push(function);
        }
    }

    fn callees(&self, code: Runnable, holds: &mut Holds) -> Vec<Callee> {
        let program = holds.shapes.program;
        let call = |function| (Runnable::Call(function), None, false);
        match code {
            Runnable::Body(_) => Vec::new(),
            Runnable::Call(id) | Runnable::Construct(id) => {
                let function = &program.functions[id];
                let own = function.record.map(|record| holds.shapes.own(record));
                let creates = matches!(code, Runnable::Construct(_));
                // Run again on a live object, the mock of a constructor can replace its fields.
                let mock_is_implicit = creates || function.role != Role::Constructor;
                let mut callees = vec![(Runnable::Body(id), own, creates)];
                callees.extend(function.mock.map(|m| (Runnable::Body(m), own, mock_is_implicit)));
                callees.extend(self.overrides[id].iter().copied().map(call));
                callees
            }
            Runnable::Value(signature) => self.values_of(program, signature).map(call).collect(),
            Runnable::Destroy(shape) => cleanups(shape, holds),
            Runnable::Exports => program.exports().map(call).collect(),
        }
    }

    fn values_of(&self, program: &Program, signature: TypeId) -> impl Iterator<Item = FunctionId> {
        let others = match has_other_spellings(program, signature) {
            true => &self.signatures,
            false => &self.respellable,
        };
        let similar = (others.iter().copied())
            .filter(move |&other| other != signature && may_be_same(program, other, signature));
        std::iter::once(signature)
            .chain(similar)
            .filter_map(|signature| self.taken.get(&signature))
            .flatten()
            .copied()
    }
}

fn cleanups(shape: ShapeId, holds: &mut Holds) -> Vec<Callee> {
    let program = holds.shapes.program;
    holds.include(shape);
    let mut callees: Vec<_> = holds
        .parts(shape)
        .iter()
        .map(|part| (Runnable::Destroy(part.shape), None, false))
        .collect();
    for holder in holds.shapes.lineage(shape) {
        let record = holds.shapes.record(holder);
        if let Some(cleanup) = record.and_then(|record| program.records[record].cleanup) {
            let receiver = Some(holds.shapes.substitute(holder, None));
            let versions = std::iter::once(cleanup).chain(program.functions[cleanup].mock);
            callees.extend(versions.map(|version| (Runnable::Body(version), receiver, true)));
        }
    }
    callees
}
