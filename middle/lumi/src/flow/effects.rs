//! What running a piece of code can do, with all that it can call.

use super::call_graph::{CallGraph, Edge, Facts};
use super::events::{Action, Deleted, Deletion, Expiry, Runnable, Trace, Traces};
use super::sets::{Set, spread};
use super::types::{Holds, Shape, ShapeId, Shapes, Threats};
use crate::tree::{Access, FunctionId, GlobalId, Program, Role};
use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;
use langc_frontend::Span;
use petgraph::Direction;
use petgraph::graph::{EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;
use std::cell::{Cell, OnceCell};

/// Each search for the cause of an error can cross the whole program, so only so many are made.
const MAX_SEARCHES: u32 = 200;

pub struct Effects<'a> {
    pub holds: Holds<'a>,
    traces: &'a Traces,
    calls: CallGraph,
    changed_globals: Facts,
    mentioned_globals: OnceCell<Facts>,
    renewed_outputs: Facts,
    /// The bodies whose delete set counts even when they are not called by name.
    intrusive: FixedBitSet,
    /// The delete sets, without the types that mention a generic parameter.
    deleted: Facts,
    /// Those other types, which each call substitutes.
    deleted_open: Vec<Vec<ShapeId>>,
    searches: Cell<u32>,
}

/// Where, in all that a call can run, it gets its effect from.
pub enum Culprit {
    Statement(FunctionId, Span),
    Parameter(FunctionId, Span),
    GenericOverride(FunctionId),
}

impl<'a> Effects<'a> {
    pub fn new(program: &'a Program, traces: &'a Traces, shapes: Shapes<'a>) -> Self {
        let mut holds = Holds::new(shapes);
        let calls = CallGraph::new(program, traces, &mut holds);
        let mut changed_globals = facts(&calls, traces, |trace| global_indices(&trace.changes));
        spread(&calls.graph, &mut changed_globals, &|_| true);
        let mut renewed_outputs = facts(&calls, traces, |t| t.renewed_outputs.iter().copied());
        let dispatches = |edge: EdgeReference<Edge>| edge.source().index() >= traces.len();
        spread(&calls.graph, &mut renewed_outputs, &dispatches);
        let intrusive = (program.functions.keys())
            .filter(|&f| !changed_globals[f.index()].is_empty() || borrows_owners(program, f))
            .map(|function| function.index())
            .collect();

        let mut effects = Self {
            holds,
            traces,
            changed_globals,
            mentioned_globals: OnceCell::new(),
            renewed_outputs,
            intrusive,
            deleted: calls.no_facts(),
            deleted_open: vec![Vec::new(); calls.graph.node_count()],
            searches: Cell::new(0),
            calls,
        };
        effects.find_delete_sets();
        effects
    }

    fn find_delete_sets(&mut self) {
        let mut pending = self.direct_deletions();
        let mut seen = FxHashSet::default();
        while let Some((node, shape)) = pending.pop() {
            self.holds.include(shape);
            if !self.holds.shapes.is_open(shape) {
                self.deleted[node.index()].insert(shape.index());
            } else if seen.insert((node, shape)) {
                self.deleted_open[node.index()].push(shape);
                for edge in self.calls.graph.edges_directed(node, Direction::Incoming) {
                    if counts(&self.intrusive, edge) {
                        let shape = self.holds.shapes.substitute(shape, edge.weight().receiver);
                        pending.push((edge.source(), shape));
                    }
                }
            }
        }
        spread(&self.calls.graph, &mut self.deleted, &|edge| counts(&self.intrusive, edge));
    }

    fn direct_deletions(&mut self) -> Vec<(NodeIndex, ShapeId)> {
        let everything = self.holds.shapes.intern(Shape::Everything);
        let mut found: Vec<_> = (self.calls.generically_overridden.iter())
            .filter_map(|&method| Some((self.calls.node(Runnable::Call(method))?, everything)))
            .collect();
        for (function, trace) in self.traces {
            for deletion in trace.deletions() {
                match deletion.what {
                    Deleted::Whole { shape, escapes: true, .. } => {
                        found.push((NodeIndex::new(function.index()), shape));
                    }
                    Deleted::Whole { shape, .. }
                    | Deleted::Tied { shape, .. }
                    | Deleted::Shallow(shape)
                    | Deleted::Rest { shape, .. } => self.holds.include(shape),
                    Deleted::Set { .. } => {}
                }
            }
        }
        found
    }

    /// Whether the deletion makes a `user` stale, given the threats to its type.
    pub fn hits(&mut self, deleted: Deleted, threats: &Threats, steady: bool) -> bool {
        match deleted {
            Deleted::Whole { shape, by: Action::Renewal, .. } if steady => {
                self.holds.shallow_hits(shape, threats)
            }
            Deleted::Tied { shape, by: Expiry::ErrorIfShared, .. } => {
                self.holds.shared_hits(shape, threats)
            }
            Deleted::Whole { shape, .. } | Deleted::Tied { shape, .. } => {
                threats.holders.contains(shape.index())
            }
            Deleted::Shallow(shape) => self.holds.shallow_hits(shape, threats),
            Deleted::Rest { shape, code, output } => {
                self.has(&self.renewed_outputs, code, output as usize)
                    && self.holds.rest_hits(shape, threats)
            }
            Deleted::Set { code, receiver } => self.calls.node(code).is_some_and(|node| {
                self.deleted[node.index()].overlaps(&threats.holders)
                    || self.deleted_open[node.index()].iter().any(|&open| {
                        threats
                            .holders
                            .contains(self.holds.shapes.substitute(open, receiver).index())
                    })
            }),
        }
    }

    fn has(&self, facts: &Facts, code: Runnable, fact: usize) -> bool {
        self.calls.node(code).is_some_and(|node| facts[node.index()].contains(fact))
    }

    pub fn changes(&self, code: Runnable, global: GlobalId) -> bool {
        self.has(&self.changed_globals, code, global.index())
    }

    pub fn changed_by(&self, code: Runnable) -> Option<&Set> {
        Some(&self.changed_globals[self.calls.node(code)?.index()])
    }

    /// The indices of the globals that the code can name.
    pub fn mentions(&self, code: Runnable) -> Option<&Set> {
        let mentioned = self.mentioned_globals.get_or_init(|| {
            let mut mentioned = facts(&self.calls, self.traces, |t| global_indices(&t.mentions));
            spread(&self.calls.graph, &mut mentioned, &|_| true);
            mentioned
        });
        Some(&mentioned[self.calls.node(code)?.index()])
    }

    fn may_search(&self) -> Option<()> {
        let searches = self.searches.get();
        (searches < MAX_SEARCHES).then(|| self.searches.set(searches + 1))
    }

    /// The nearest function that has the global in the chosen list, and the place there.
    pub fn who_touches(
        &self,
        code: Runnable,
        global: GlobalId,
        list: fn(&Trace) -> &[(GlobalId, Span)],
    ) -> Option<(FunctionId, Span)> {
        self.may_search()?;
        self.calls.search(code, &|_| true, |code| {
            let Runnable::Body(function) = code else { return None };
            let (_, span) = list(&self.traces[function]).iter().find(|(g, _)| *g == global)?;
            Some((function, *span))
        })
    }

    pub fn who_deletes(&self, code: Runnable, threats: &Threats) -> Option<Culprit> {
        self.may_search()?;
        let blame = |function, deletion: &Deletion| match deletion.what {
            Deleted::Whole { shape, by, escapes: true }
                if threats.holders.contains(shape.index()) =>
            {
                Some(match by {
                    Action::ParameterEnd => Culprit::Parameter(function, deletion.span),
                    _ => Culprit::Statement(function, deletion.span),
                })
            }
            _ => None,
        };
        self.calls.search(code, &|edge| counts(&self.intrusive, edge), |code| match code {
            Runnable::Body(f) => self.traces[f].deletions().find_map(|deletion| blame(f, deletion)),
            Runnable::Call(method) if self.calls.generically_overridden.contains(&method) => {
                Some(Culprit::GenericOverride(method))
            }
            _ => None,
        })
    }
}

fn counts(intrusive: &FixedBitSet, edge: EdgeReference<Edge>) -> bool {
    !edge.weight().implicit || intrusive.contains(edge.target().index())
}

/// Whether a caller hands the function places that own, other than the object that it builds or
/// destroys.
fn borrows_owners(program: &Program, function: FunctionId) -> bool {
    let function = &program.functions[function];
    let role = match function.role {
        Role::Mock(original) => program.functions[original].role,
        role => role,
    };
    let own = usize::from(matches!(role, Role::Constructor | Role::Cleanup));
    let signature = &function.signature;
    signature.outputs.iter().any(|output| output.access.is_owner())
        || signature.parameters.iter().skip(own).any(|parameter| parameter.access == Access::Temp)
}

fn global_indices(list: &[(GlobalId, Span)]) -> impl Iterator<Item = usize> {
    list.iter().map(|(global, _)| global.index())
}

/// What each body does by itself.
fn facts<'t, I: Iterator<Item = usize>>(
    calls: &CallGraph,
    traces: &'t Traces,
    of: impl Fn(&'t Trace) -> I,
) -> Facts {
    let mut facts = calls.no_facts();
    for (function, trace) in traces {
        facts[function.index()] = of(trace).collect();
    }
    facts
}
