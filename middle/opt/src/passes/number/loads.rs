//! Finds what a load will read, by searching backward on every path for an access of its place.

use super::Numbering;
use crate::analysis::*;
use crate::edit::Merger;
use langc_ssa::*;
use rustc_hash::FxHashSet;

/// How many instructions and edges one search may pass.
const MAX_STEPS: usize = 600;

enum Contents {
    Value(Value),
    Zero,
}

enum Finding {
    Known(Contents),
    Unknown,
    /// The instructions leave the place alone.
    Untouched,
}

impl Numbering<'_> {
    /// What `place` holds before the instruction at `index` of `block`.
    pub(super) fn known_contents(
        &mut self,
        body: &mut Body,
        place: &Place,
        block: Block,
        index: usize,
    ) -> Option<Value> {
        let scalar = place.access.scalar;
        if let (Some(Constant::Global(id)), None) = (body.as_constant(place.base), place.index)
            && !self.module.globals[id].writable
        {
            return Some(body.constant(initial_value(
                &self.module.globals[id],
                place.offset,
                scalar,
            )?));
        }
        let (module, writes, definitions) = (self.module, self.writes, &self.definitions);
        let aliasing = Aliasing { module, writes, body, definitions };
        let mut search = Search { aliasing, graph: self.graph, place, steps: 0 };
        let found = match search.scan(&body.blocks[block].insts[..index]) {
            Finding::Known(contents) => return self.value_of(body, contents, scalar),
            Finding::Unknown => return None,
            Finding::Untouched => search.predecessors(block)?,
        };
        let at_end = found.into_iter().map(|(at, it)| Some((at, self.value_of(body, it, scalar)?)));
        let at_end: Vec<_> = at_end.collect::<Option<_>>()?;
        let ty = stored_type(body, scalar, at_end.iter().map(|&(_, value)| value));
        let mut merger = Merger::new(self.graph, ty, at_end);
        let value = merger.at_start(body, block);
        merger.params.iter().for_each(|&(join, param)| self.definitions.record_param(join, param));
        Some(value)
    }

    fn value_of(&self, body: &mut Body, contents: Contents, scalar: Scalar) -> Option<Value> {
        match contents {
            Contents::Value(value) => Some(self.substitution.resolve(value)),
            Contents::Zero => from_bits(scalar, 0).map(|zero| body.constant(zero)),
        }
    }
}

struct Search<'a> {
    aliasing: Aliasing<'a>,
    graph: &'a Graph,
    place: &'a Place,
    steps: usize,
}

impl Search<'_> {
    /// The contents at the ends of some blocks, one of which is on every path to `start`.
    fn predecessors(&mut self, start: Block) -> Option<Vec<(Block, Contents)>> {
        let Aliasing { body, definitions, .. } = self.aliasing;
        let address = [Some(self.place.base), self.place.index.map(|index| index.0)];
        let homes = address.map(|value| definitions.block(value?));
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![start], FxHashSet::default());
        while let Some(block) = pending.pop() {
            self.steps += self.graph.cfg.predecessors(block).len();
            if block == Body::ENTRY || homes.contains(&Some(block)) || self.steps > MAX_STEPS {
                return None;
            }
            for from in self.graph.sources(block).filter(|&from| seen.insert(from)) {
                let data = &body.blocks[from];
                let call = data.terminator.call();
                if call.is_some_and(|call| self.aliasing.call_may_change(call, self.place)) {
                    return None;
                }
                match self.scan(&data.insts) {
                    Finding::Known(contents) => found.push((from, contents)),
                    Finding::Unknown => return None,
                    Finding::Untouched => pending.push(from),
                }
            }
        }
        Some(found)
    }

    fn scan(&mut self, insts: &[Inst]) -> Finding {
        for inst in insts.iter().rev() {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return Finding::Unknown;
            } else if is_pure(&inst.op) {
                continue;
            } else if let Some(contents) = self.contents_after(inst) {
                return Finding::Known(contents);
            } else if self.aliasing.may_change(&inst.op, self.place) {
                return Finding::Unknown;
            }
        }
        Finding::Untouched
    }

    fn contents_after(&self, inst: &Inst) -> Option<Contents> {
        let Aliasing { body, definitions, .. } = self.aliasing;
        let is_same =
            || Place::of(body, definitions, &inst.op).is_some_and(|it| it.is_same(self.place));
        match inst.op {
            Op::Load { .. } => is_same().then(|| Contents::Value(inst.results[0])),
            Op::Store { value, .. } => is_same().then_some(Contents::Value(value)),
            Op::Allocate { .. } => (inst.results[0] == self.place.base).then_some(Contents::Zero),
            Op::Zero { to, bytes, .. } => {
                let start = Place::new(body, definitions, to, self.place.access);
                let end = start.offset.saturating_add(body.range_of(bytes).min());
                let covers = start.offset <= self.place.offset && self.place.end() <= end;
                (start.is_beside(self.place) && covers).then_some(Contents::Zero)
            }
            _ => None,
        }
    }
}
