//! Turns variables into values and block parameters, after Braun et al., "Simple and Efficient
//! Construction of Static Single Assignment Form". The search waits until the body is complete,
//! so no block needs sealing.

use super::shortcuts::Shortcuts;
use crate::debug::Binding;
use crate::{Block, Body, Cfg, Type, Value};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;

/// In a body of up to this many blocks, a search takes less time than finding shortcuts does.
const MAX_PLAIN_BLOCKS: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable(u32);
entity_impl!(Variable, "variable");

struct VariableData {
    ty: Type,
    /// The slot and the offset, if it lives in memory.
    home: Option<(Value, u64)>,
    writes: u32,
    last_written: Option<Value>,
}

#[derive(Default)]
pub(super) struct Variables {
    variables: PrimaryMap<Variable, VariableData>,
    /// What a variable holds at the end of a block, as far as that is built.
    at_end: FxHashMap<(Block, Variable), Value>,
    written: Vec<(Block, Variable)>,
    /// Values that stand for what a variable holds at the start of a block.
    unresolved: Vec<(Block, Variable, Value)>,
    /// The variables that are parts of variables of the source.
    pub parts: Vec<(Variable, Binding)>,
}

/// A value that is a block parameter, unless all predecessors give the same.
struct Join {
    block: Block,
    value: Value,
    /// One for each predecessor.
    incoming: Vec<Value>,
}

/// What a search for the value of a variable goes by.
struct Map {
    cfg: Cfg,
    shortcuts: Option<Shortcuts>,
    /// The sorted ranks of the blocks that write each variable.
    writers: SecondaryMap<Variable, Vec<usize>>,
}

impl Map {
    fn new(body: &Body, writes: impl Iterator<Item = (Block, Variable)>) -> Self {
        let (cfg, mut writers) = (Cfg::new(body), SecondaryMap::<_, Vec<_>>::new());
        let shortcuts = (body.blocks.len() > MAX_PLAIN_BLOCKS).then(|| Shortcuts::new(&cfg));
        if let Some(shortcuts) = &shortcuts {
            for (block, variable) in writes.filter(|&(block, _)| cfg.is_reachable(block)) {
                writers[variable].push(shortcuts.rank(block));
            }
            writers.values_mut().for_each(|ranks| ranks.sort_unstable());
        }
        Self { cfg, shortcuts, writers }
    }

    /// An earlier block at whose end the variable holds what it does at the start of `block`.
    fn source(&self, variable: Variable, block: Block) -> Option<Block> {
        let origin = self.shortcuts.as_ref().map(|it| it.origin(block, &self.writers[variable]));
        match (origin.filter(|&origin| origin != block), self.cfg.predecessors(block)) {
            (Some(source), _) | (None, &[source]) => Some(source),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Aliases(SecondaryMap<Value, Option<Value>>);

impl Aliases {
    fn resolve(&mut self, value: Value) -> Value {
        let mut root = value;
        while let Some(next) = self.0[root] {
            root = next;
        }
        let mut step = value;
        while let Some(next) = self.0[step] {
            self.0[step] = Some(root);
            step = next;
        }
        root
    }
}

impl Variables {
    pub(super) fn declare(&mut self, ty: Type, home: Option<(Value, u64)>) -> Variable {
        self.variables.push(VariableData { ty, home, writes: 0, last_written: None })
    }

    pub(super) fn home(&self, variable: Variable) -> Option<(Value, u64)> {
        self.variables[variable].home
    }

    pub(super) fn type_of(&self, variable: Variable) -> Type {
        self.variables[variable].ty
    }

    pub(super) fn write(&mut self, variable: Variable, block: Block, value: Value) {
        let data = &mut self.variables[variable];
        data.writes += 1;
        data.last_written = Some(value);
        self.written.push((block, variable));
        self.at_end.insert((block, variable), value);
    }

    pub(super) fn read(&mut self, variable: Variable, block: Block, body: &mut Body) -> Value {
        *self.at_end.entry((block, variable)).or_insert_with(|| {
            let value = body.new_value(self.variables[variable].ty);
            self.unresolved.push((block, variable, value));
            value
        })
    }

    pub(super) fn resolve(mut self, body: &mut Body) {
        let map = Map::new(body, self.written.drain(..));
        let cfg = &map.cfg;
        let mut aliases = Aliases::default();
        let mut joins = Vec::new();
        // In the order of reading, so that each search ends where the one before it started.
        let mut next = 0;
        while let Some(&(block, variable, value)) = self.unresolved.get(next) {
            next += 1;
            if !cfg.is_reachable(block) {
                continue;
            }
            let data = &self.variables[variable];
            match cfg.predecessors(block) {
                _ if data.writes == 1 => aliases.0[value] = data.last_written,
                [] => panic!("{variable} is read before it is set"),
                _ if let Some(source) = map.source(variable, block) => {
                    aliases.0[value] = Some(self.find(variable, source, &map, body));
                }
                several => {
                    let incoming =
                        several.iter().map(|&from| self.find(variable, from, &map, body)).collect();
                    joins.push(Join { block, value, incoming });
                }
            }
        }
        remove_trivial(&mut joins, &mut aliases);
        add_parameters(&joins, cfg, body);
        for &block in cfg.order() {
            body.blocks[block].for_each_operand_mut(|value| *value = aliases.resolve(*value));
        }
        for &(variable, binding) in &self.parts {
            if let VariableData { writes: 1, last_written: Some(value), .. } =
                self.variables[variable]
            {
                body.bind(aliases.resolve(value), binding);
            }
        }
    }

    /// What the variable holds at the end of `block`.
    fn find(&mut self, variable: Variable, mut block: Block, map: &Map, body: &mut Body) -> Value {
        while !self.at_end.contains_key(&(block, variable))
            && let Some(source) = map.source(variable, block)
        {
            block = source;
        }
        self.read(variable, block, body)
    }
}

fn remove_trivial(joins: &mut Vec<Join>, aliases: &mut Aliases) {
    loop {
        let count = joins.len();
        joins.retain(|join| {
            let incoming = join.incoming.iter().map(|&value| aliases.resolve(value));
            let mut others = incoming.filter(|&value| value != join.value);
            let first = others.next();
            let is_needed = others.any(|value| Some(value) != first);
            if !is_needed {
                aliases.0[join.value] = first;
            }
            is_needed
        });
        if joins.len() == count {
            return;
        }
        // A chain of joins falls in one round only when it is taken from the right end.
        joins.reverse();
    }
}

fn add_parameters(joins: &[Join], cfg: &Cfg, body: &mut Body) {
    for join in joins {
        body.blocks[join.block].params.push(join.value);
        let mut incoming: Vec<_> =
            cfg.predecessors(join.block).iter().zip(&join.incoming).collect();
        incoming.dedup();
        for (&from, &value) in incoming {
            let edges = body.blocks[from].terminator.edges_mut().into_iter();
            edges.filter(|edge| edge.target == join.block).for_each(|edge| edge.args.push(value));
        }
    }
}
