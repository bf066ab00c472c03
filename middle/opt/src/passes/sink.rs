//! Sinks the terminator of a string out of a loop that appends to it. Each append overwrites the
//! terminator of the one before, so only the last matters, and the others stop LLVM's vectorizer.

use crate::analysis::*;
use crate::edit::*;
use langc_ssa::*;
use rustc_hash::FxHashMap;

/// Each way out of the loop gets a store.
const MAX_EXITS: usize = 3;

/// A value plus a constant.
type Position = (Value, i128);

pub fn run(module: &mut Module) {
    let writes = writes(module);
    each_body(module, |body, module| {
        add_preheaders(body);
        let graph = Graph::new(body);
        let (definitions, usual) = (Definitions::new(body, &graph.cfg), usual_blocks(body));
        for shape in find_loops(body, &graph)
            .iter()
            .filter(|it| it.is_innermost && usual.contains(it.header))
        {
            let view = LoopView { graph: &graph, definitions: &definitions, shape };
            let aliasing = Aliasing { module, writes: &writes, body, definitions: &definitions };
            let mut params = body.blocks[shape.header].params.iter().enumerate();
            if let Some(appends) =
                params.find_map(|(index, &param)| Appends::find(&aliasing, view, index, param))
            {
                appends.sink(body, view);
            }
        }
    });
}

/// The only accesses of a byte array in a loop: pairs of stores, of anything at the current length
/// and of one constant behind it. Each pair makes the length one greater.
struct Appends {
    base: Value,
    terminator: (Value, Access),
    first_length: Value,
    /// The second store of each pair.
    stores: Vec<(Block, usize)>,
    /// The blocks that leave the loop, with the length at their ends.
    exits: Vec<(Block, Position)>,
}

impl Appends {
    fn find(aliasing: &Aliasing, view: LoopView, index: usize, length: Value) -> Option<Self> {
        let Aliasing { body, definitions, .. } = *aliasing;
        let first_length = entry_edge(body, view.shape.preheader?).args[index];
        let (place, value) = view.insts(body).find_map(|(_, inst)| {
            let Op::Store { value, access, .. } = inst.op else { return None };
            let place = Place::of(body, definitions, &inst.op)?;
            let is_behind =
                (place.index, place.offset, access.scalar.bytes()) == (Some((length, 1)), 1, 1);
            (is_behind && !view.defines(place.base) && body.as_constant(value).is_some())
                .then_some((place, value))
        })?;
        let terminator = (value, place.access);
        let mut appends =
            Self { base: place.base, terminator, first_length, stores: vec![], exits: vec![] };
        let mut lengths = FxHashMap::default();
        for &block in &view.shape.blocks {
            let start = match block == view.shape.header {
                true => (length, 0),
                false => length_at_start(body, view, &lengths, block)?,
            };
            let end = appends.follow(aliasing, &place, block, start)?;
            lengths.insert(block, end);
            let terminator = &body.blocks[block].terminator;
            let mut back =
                terminator.edges().into_iter().filter(|edge| edge.target == view.shape.header);
            back.all(|edge| definitions.without_addend(body, edge.args[index]) == end)
                .then_some(())?;
            if terminator.successors().iter().any(|&next| !view.shape.contains(next)) {
                appends.exits.push((block, end));
            }
        }
        (appends.exits.len() <= MAX_EXITS).then_some(appends)
    }

    /// The length after `block`, if that touches the array only with whole pairs.
    fn follow(
        &mut self,
        aliasing: &Aliasing,
        array: &Place,
        block: Block,
        mut length: Position,
    ) -> Option<Position> {
        let Aliasing { body, definitions, module, .. } = *aliasing;
        body.blocks[block].terminator.call().is_none().then_some(())?;
        let mut is_open = false;
        for (index, inst) in
            body.blocks[block].insts.iter().enumerate().filter(|it| !is_pure(&it.1.op))
        {
            let place = Place::of(body, definitions, &inst.op)?;
            let is_near = module.regions_overlap(place.access.region, array.access.region);
            if !is_near || !aliasing.may_share_object(place.base, array.base) {
                continue;
            }
            let Op::Store { value, access, .. } = inst.op else { return None };
            let expected = (self.base, Some((length.0, 1)), length.1, array.access);
            ((place.base, place.index, place.offset, access) == expected).then_some(())?;
            match is_open {
                false => length.1 += 1,
                true => (value == self.terminator.0).then(|| self.stores.push((block, index)))?,
            }
            is_open = !is_open;
        }
        (!is_open).then_some(length)
    }

    fn sink(self, body: &mut Body, view: LoopView) {
        self.stores
            .iter()
            .rev()
            .for_each(|&(block, index)| _ = body.blocks[block].insts.remove(index));
        for &(block, (base, addend)) in &self.exits {
            let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
            for edge in
                terminator.edges_mut().into_iter().filter(|edge| !view.shape.contains(edge.target))
            {
                let (test, store) = (body.new_block(&[]), block_for(body, edge.clone()));
                let mut at = Emitter { body, block: test };
                let index = at.with_number(IntOp::Add, base, addend);
                let condition = at.compare(Comparison::Ne, index, self.first_length);
                let otherwise = std::mem::replace(edge, test.into());
                at.finish(Terminator::Branch { condition, then: store.into(), otherwise });
                at.block = store;
                let address = at.offset(self.base, index);
                at.effect(Op::Store {
                    address,
                    value: self.terminator.0,
                    access: self.terminator.1,
                });
            }
            body.blocks[block].terminator = terminator;
        }
    }
}

/// The length that all ways to `block` agree on, or the parameter that they pass theirs to.
fn length_at_start(
    body: &Body,
    view: LoopView,
    lengths: &FxHashMap<Block, Position>,
    block: Block,
) -> Option<Position> {
    let mut arrivals = Vec::new();
    for from in view.graph.sources(block) {
        let edges =
            body.blocks[from].terminator.edges().into_iter().filter(|edge| edge.target == block);
        arrivals.extend(edges.map(|edge| (lengths.get(&from).copied(), edge)));
    }
    let gets_length = |index: usize| {
        arrivals.iter().all(|(length, edge)| {
            *length == Some(view.definitions.without_addend(body, edge.args[index]))
        })
    };
    match body.blocks[block].params.iter().enumerate().find(|&(index, _)| gets_length(index)) {
        Some((_, &param)) => Some((param, 0)),
        None => arrivals.first()?.0.filter(|&first| arrivals.iter().all(|it| it.0 == Some(first))),
    }
}
