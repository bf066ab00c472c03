//! Copies blocks, within a body or into another.

use super::Merger;
use crate::analysis::Graph;
use cranelift_entity::SecondaryMap;
use langc_ssa::*;
use rustc_hash::FxHashMap;

pub fn rename(
    data: &mut BlockData,
    mut value: impl FnMut(Value) -> Value,
    block: impl Fn(Block) -> Block,
) {
    let results = data.insts.iter_mut().flat_map(|inst| &mut inst.results);
    data.params.iter_mut().chain(results).for_each(|it| *it = value(*it));
    data.for_each_operand_mut(|it| *it = value(*it));
    data.terminator.for_each_successor_mut(|it| *it = block(*it));
}

/// Copies the reachable blocks of `from` into `to`, with `entry` for its entry block, and gives
/// the copies. `symbol` renames the functions and globals that they refer to, and `scope` the
/// scopes of their variables.
pub fn transplant(
    from: &Body,
    to: &mut Body,
    entry: Block,
    symbol: impl Fn(Symbol) -> Symbol,
    mut scope: impl FnMut(debug::Scope) -> debug::Scope,
) -> Vec<Block> {
    let cfg = Cfg::new(from);
    let mut blocks = SecondaryMap::with_default(entry);
    cfg.order()[1..].iter().for_each(|&block| blocks[block] = to.new_block(&[]));
    let mut values = SecondaryMap::<Value, Option<Value>>::with_capacity(from.value_count());
    for &block in cfg.order() {
        let mut data = from.blocks[block].clone();
        let import = |value| {
            *values[value].get_or_insert_with(|| {
                let constant = match from.as_constant(value) {
                    None => return to.new_value(from.type_of(value)),
                    Some(Constant::Slot(slot)) => Constant::Slot(to.slots.push(from.slots[slot])),
                    Some(Constant::Function(id)) => symbol(Symbol::Function(id)).into(),
                    Some(Constant::Global(id)) => symbol(Symbol::Global(id)).into(),
                    Some(other) => other,
                };
                to.constant(constant)
            })
        };
        rename(&mut data, import, |block| blocks[block]);
        for call in data.calls_mut() {
            if let Callee::Direct(id) = &mut call.callee
                && let Symbol::Function(renamed) = symbol(Symbol::Function(*id))
            {
                *id = renamed;
            }
        }
        to.blocks[blocks[block]] = data;
    }
    for (&value, bindings) in &from.bindings {
        let copy = match from.as_constant(value) {
            Some(Constant::Slot(_) | Constant::Function(_) | Constant::Global(_)) | None => {
                values[value]
            }
            Some(plain) => Some(to.constant(plain)),
        };
        let Some(copy) = copy else { continue };
        bindings
            .iter()
            .for_each(|&it| to.bind(copy, debug::Binding { scope: scope(it.scope), ..it }));
    }
    cfg.order().iter().map(|&block| blocks[block]).collect()
}

/// A copy of some blocks of a body. What is not copied stands for itself.
#[derive(Default)]
pub struct Replica {
    blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
}

impl Replica {
    /// Nothing leads to the copy yet, and its edges out lead where the originals do.
    pub fn new(body: &mut Body, blocks: &[Block]) -> Self {
        let mut replica = Self::default();
        for &block in blocks {
            replica.blocks.insert(block, body.new_block(&[]));
            for value in body.blocks[block].definitions().collect::<Vec<_>>() {
                body.bindings.remove(&value);
                replica.values.insert(value, body.new_value(body.type_of(value)));
            }
        }
        for &block in blocks {
            let mut data = body.blocks[block].clone();
            rename(&mut data, |value| replica.value(value), |block| replica.block(block));
            body.blocks[replica.block(block)] = data;
        }
        for &block in blocks {
            replica.separate_try_successors(body, block);
        }
        replica
    }

    /// A successor of a `TryCall` that was not copied would have two predecessors.
    fn separate_try_successors(&self, body: &mut Body, original: Block) {
        let Terminator::TryCall { ok, fail, .. } = body.blocks[original].terminator else { return };
        for shared in [ok, fail].into_iter().filter(|it| !self.blocks.contains_key(it)) {
            for from in [original, self.block(original)] {
                let own = super::block_before(body, shared);
                let terminator = &mut body.blocks[from].terminator;
                terminator.for_each_successor_mut(|it| *it = if *it == shared { own } else { *it });
            }
        }
    }

    pub fn block(&self, original: Block) -> Block {
        self.blocks.get(&original).copied().unwrap_or(original)
    }

    pub fn value(&self, original: Value) -> Value {
        self.values.get(&original).copied().unwrap_or(original)
    }
}

/// Values that have copies, any of which may now reach a use of the original.
#[derive(Default)]
pub struct Twins(FxHashMap<Value, Values>);

impl Twins {
    pub fn add(&mut self, replica: &Replica) {
        replica.values.iter().for_each(|(&original, &copy)| self.add_copy(original, copy));
    }

    pub fn add_copy(&mut self, original: Value, copy: Value) {
        self.0.entry(original).or_default().push(copy);
    }

    /// Mends each use that its definition no longer dominates. No copy may be dominated by its
    /// original.
    pub fn repair(self, body: &mut Body) {
        if self.0.is_empty() {
            return;
        }
        let graph = Graph::new(body);
        let mut homes = SecondaryMap::<Value, Option<Block>>::with_capacity(body.value_count());
        for &block in graph.cfg.order() {
            body.blocks[block].definitions().for_each(|value| homes[value] = Some(block));
        }
        let mut mergers = FxHashMap::default();
        for &block in graph.cfg.order() {
            let mut mended = FxHashMap::default();
            let mut broken = Vec::new();
            body.blocks[block].for_each_operand(|value| {
                let reaches = homes[value].is_some_and(|home| graph.dominates(home, block));
                broken.extend((!reaches && self.0.contains_key(&value)).then_some(value));
            });
            for value in broken {
                let merger = mergers.entry(value).or_insert_with(|| {
                    let all = self.0[&value].iter().chain([&value]);
                    let definitions = all.filter_map(|&twin| Some((homes[twin]?, twin)));
                    Merger::new(&graph, body.type_of(value), definitions)
                });
                mended.insert(value, merger.at_start(body, block));
            }
            if !mended.is_empty() {
                body.blocks[block].for_each_operand_mut(|it| *it = *mended.get(it).unwrap_or(it));
            }
        }
    }
}

/// A scope for `body`, which was part of the function `whole`. A debugger sees only its lines.
pub fn own_scope(tables: &mut debug::Tables, whole: debug::Scope, body: &mut Body) -> debug::Scope {
    let scope = tables.scopes.push(tables.scopes[whole].clone());
    for location in body.blocks.values_mut().flat_map(BlockData::locations_mut).flatten() {
        location.scope = location.scope.map(|_| scope).into();
    }
    scope
}
