//! The results of functions of other languages, which destroy the old objects of their targets.
//!
//! Such a function has no delete set, so its call deletes the type of each target. That is taken
//! back once the whole program shows that no `user` ever points into the target.

use super::Tracer;
use super::outputs::Target;
use super::paths::{Origin, Path};
use crate::flow::events::*;
use crate::flow::types::signatures_match;
use crate::tree::{
    Access, Body, Call, Callee, FieldId, FunctionId, GlobalId, LocalId, Root, TypeKind,
};
use cranelift_entity::EntityRef;
use langc_frontend::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A variable or a field, anywhere in the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Local(FunctionId, LocalId),
    Global(GlobalId),
    Field(FieldId),
    /// The output with this index of whatever a dynamic call, a `Func` or a mock runs.
    IndirectOutput(usize),
}

type Slots = SmallVec<[Slot; 4]>;

/// Which slots are *viewed*: a `user` can point into their objects while they are replaced.
/// Moving an object into a slot makes the older users of it stale, so those do not count.
#[derive(Default)]
pub struct Views {
    viewed: FxHashSet<Slot>,
    /// The outputs that each slot is the target of, and that are viewed if it is.
    outputs: FxHashMap<Slot, Vec<Slot>>,
    /// The events that delete the object of a slot for a result.
    replacements: Vec<(FunctionId, usize, Slot)>,
}

impl Views {
    pub fn spare_unviewed(mut self, traces: &mut Traces) {
        let mut pending = Vec::from_iter(self.viewed.iter().copied());
        while let Some(slot) = pending.pop() {
            let outputs = self.outputs.get(&slot).into_iter().flatten();
            pending.extend(outputs.filter(|&&output| self.viewed.insert(output)));
        }
        for (function, event, slot) in self.replacements {
            if !self.viewed.contains(&slot) {
                traces[function].events[event] = Event::Nothing;
            }
        }
    }

    fn add_output(&mut self, target: Slot, output: Slot) {
        self.outputs.entry(target).or_default().push(output);
    }
}

impl Tracer<'_, '_> {
    pub(super) fn store_foreign_outputs(
        &mut self,
        callee: &Callee,
        targets: &[Target],
        span: Span,
    ) {
        let mut owners = targets.iter().filter(|target| target.replaces_at_once()).peekable();
        if owners.peek().is_none() || !self.may_be_foreign(callee) {
            return;
        }
        for Target { place, .. } in owners {
            let first = self.trace.events.len();
            self.delete_old_object(place, span);
            if let Some(slot) = self.slots(place).pop() {
                let events = first..self.trace.events.len();
                self.views.replacements.extend(events.map(|event| (self.id, event, slot)));
            }
        }
        targets.iter().for_each(|target| self.release(target.holder, Usage::Holder));
    }

    fn delete_old_object(&mut self, place: &Path, span: Span) {
        if !self.is_own(place) {
            return self.delete_type(place.ty, Action::OutputConversion, true, span);
        }
        let shape = self.shapes.of(place.ty.id);
        let outermost = place.root_local().map_or(self.depth(), |root| self.locals[root].depth);
        for depth in outermost..=self.depth() {
            self.delete(Deleted::Tied { shape, depth, by: Expiry::Output, since: 0 }, span);
        }
    }

    fn may_be_foreign(&self, callee: &Callee) -> bool {
        let program = self.program;
        match callee {
            Callee::Function(id) | Callee::Original(id) | Callee::Dynamic(id) => {
                matches!(program.functions[*id].body, Body::Foreign(..))
            }
            Callee::Value(function) => matches!(&program.types[function.ty], TypeKind::Func(own)
                if self.context.foreign.iter().any(|other| signatures_match(program, own, other))),
        }
    }

    /// The steps of the path. Without other languages, none is of interest.
    fn slots(&self, path: &Path) -> Slots {
        if self.context.foreign.is_empty() {
            return Slots::new();
        }
        let root = match path.origin {
            Origin::Variable(Root::Local(local)) => Some(Slot::Local(self.id, local)),
            Origin::Variable(Root::Global(global)) => Some(Slot::Global(global)),
            _ => None,
        };
        root.into_iter().chain(path.fields.iter().copied().map(Slot::Field)).collect()
    }

    /// A `user` argument may point into an owning one, and any call may give an output its target.
    pub(super) fn note_signature(&mut self) {
        if self.context.foreign.is_empty() {
            return;
        }
        for local in self.code.locals.keys() {
            let slot = Slot::Local(self.id, local);
            if self.is_parameter(local) {
                self.views.viewed.insert(slot);
            } else if let Some(index) = self.output_index(local) {
                self.views.add_output(Slot::IndirectOutput(index), slot);
            }
        }
    }

    pub(super) fn note_targets(&mut self, call: &Call, targets: &[Target]) {
        let returns_user = call.outputs.iter().any(|output| output.declared.access == Access::User);
        for target in targets.iter().filter(|target| target.access().is_owner()) {
            if returns_user {
                self.note_user(&target.place);
            }
            let Some(slot) = self.slots(&target.place).pop() else { continue };
            let output = match call.callee {
                Callee::Function(id) | Callee::Original(id)
                    if self.program.functions[id].mock.is_none() =>
                {
                    let parameters = self.program.functions[id].signature.parameters.len();
                    Slot::Local(id, LocalId::new(parameters + target.index))
                }
                _ => Slot::IndirectOutput(target.index),
            };
            self.views.add_output(slot, output);
        }
    }

    /// Notes a path that the statement points a `user` at, which may be an unnamed one. Unlike a
    /// local, a global or a field can be replaced by any code that runs meanwhile.
    pub(super) fn note_user(&mut self, path: &Path) {
        let is_shared = |slot: &Slot| !matches!(slot, Slot::Local(..));
        let slots = self.slots(path).into_iter().filter(is_shared);
        self.used_slots.extend(slots.map(|slot| (slot, self.deletions)));
    }

    /// `named` has the paths of the statement that ends.
    pub(super) fn note_views<'p>(&mut self, named: impl Iterator<Item = &'p Path>) {
        let makes_views = std::mem::take(&mut self.makes_views);
        for (slot, deletions) in self.used_slots.drain(..) {
            if makes_views || deletions != self.deletions {
                self.views.viewed.insert(slot);
            }
        }
        for path in named.take_while(|_| makes_views) {
            let slots = self.slots(path);
            self.views.viewed.extend(slots);
        }
    }
}
