//! Turns the pieces of a body into functions.
//!
//! A piece takes the frame and the number of one of its entries, and returns the piece and the
//! entry that come next. What remains of the function calls pieces in a loop, until it is sent to
//! piece 0. That is part of itself, and holds the terminators that leave it.

use super::frame::{Cell, Frame};
use super::plan::Plan;
use crate::analysis::{Definitions, Graph};
use crate::edit::{Emitter, rename};
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

const PIECE_PARAMS: [Type; 2] = [Type::Ptr, Type::U32];
const PIECE_RESULTS: [Type; 2] = [Type::U32, Type::U32];

pub fn signature() -> Signature {
    Signature { params: PIECE_PARAMS.into(), results: PIECE_RESULTS.into(), can_fail: false }
}

/// A body in which no edge and no value leads from one piece to another.
pub struct Cut {
    body: Body,
    frame: Frame,
    parts: Vec<Part>,
    owners: SecondaryMap<Block, usize>,
    /// The number by which its piece is entered at a block.
    entries: SecondaryMap<Block, Option<usize>>,
    /// Where the first piece expects the arguments of the function.
    arguments: Vec<Cell>,
}

struct Part {
    /// The first has the parameters of the piece, and chooses an entry.
    blocks: Vec<Block>,
    frame: Value,
    entries: Vec<Edge>,
}

impl Cut {
    pub fn new(body: Body, plan: &Plan, frame: Frame) -> Self {
        let (owners, entries) = (SecondaryMap::new(), SecondaryMap::new());
        let mut cut = Self { body, frame, parts: vec![], owners, entries, arguments: vec![] };
        // The entry block is needed to reach all pieces, for one analysis of them all.
        let start = std::mem::take(&mut cut.body.blocks[Body::ENTRY]);
        let start = cut.body.blocks.push(start);
        cut.add_part(std::iter::empty());
        for piece in &plan.pieces {
            cut.add_part(piece.blocks.iter().map(|&it| if it == Body::ENTRY { start } else { it }));
        }
        cut.enter(start);
        cut.arguments = cut.cells(start);
        cut.gather_exits();
        (1..cut.parts.len()).for_each(|part| cut.cut_edges(part));
        cut.choose_entries();
        cut.pass_values();
        cut
    }

    fn add_part(&mut self, blocks: impl Iterator<Item = Block>) {
        let head = self.body.new_block(&PIECE_PARAMS);
        let blocks: Vec<_> = std::iter::once(head).chain(blocks).collect();
        blocks.iter().for_each(|&block| self.owners[block] = self.parts.len());
        let frame = self.body.blocks[head].params[0];
        self.parts.push(Part { blocks, frame, entries: Vec::new() });
    }

    /// A new block of `part`, with a parameter for each of `values`.
    fn add_block(&mut self, part: usize, values: &[Value]) -> Block {
        let types: Vec<_> = values.iter().map(|&value| self.body.type_of(value)).collect();
        let block = self.body.new_block(&types);
        self.owners[block] = part;
        self.parts[part].blocks.push(block);
        block
    }

    /// Those of the block's parameters.
    fn cells(&mut self, block: Block) -> Vec<Cell> {
        let params = self.body.blocks[block].params.iter();
        params.map(|&param| self.frame.cell(&self.body, param)).collect()
    }

    /// Moves each terminator that leaves the function to piece 0.
    fn gather_exits(&mut self) {
        let blocks: Vec<_> = self.parts.iter().flat_map(|part| &part.blocks).copied().collect();
        let mut shared = FxHashMap::default();
        for block in blocks {
            let mut terminator = self.body.blocks[block].terminator.clone();
            let callee = match &terminator {
                Terminator::Return(_) | Terminator::Fail { .. } => None,
                Terminator::TailCall { .. } => Some(block),
                _ => continue,
            };
            let mut args = Values::new();
            terminator.for_each_operand(|value| args.push(value));
            let kind = (std::mem::discriminant(&terminator), callee);
            let target = *shared.entry(kind).or_insert_with(|| {
                let exit = self.add_block(0, &args);
                let mut params = self.body.blocks[exit].params.iter();
                terminator.for_each_operand_mut(|it| *it = *params.next().expect("one for each"));
                self.body.blocks[exit].terminator = terminator;
                exit
            });
            for (index, &arg) in args.iter().enumerate() {
                let param = self.body.blocks[target].params[index];
                if let Some(range) = self.body.type_of(arg).range() {
                    self.body.set_type(param, Type::Int(range.union(self.body.range_of(param))));
                }
            }
            self.body.blocks[block].terminator = Terminator::Jump(Edge { target, args });
        }
    }

    fn cut_edges(&mut self, part: usize) {
        let mut exits = FxHashMap::default();
        for block in self.parts[part].blocks.clone() {
            let mut terminator = std::mem::take(&mut self.body.blocks[block].terminator);
            terminator.for_each_successor_mut(|target| {
                if self.owners[*target] != part {
                    *target = *exits.entry(*target).or_insert_with(|| self.leave(part, *target));
                }
            });
            self.body.blocks[block].terminator = terminator;
        }
    }

    /// A block of `part` that stands for `target`, which is in another.
    fn leave(&mut self, part: usize, target: Block) -> Block {
        let (cells, params) = (self.cells(target), self.body.blocks[target].params.clone());
        let next = [self.owners[target], self.enter(target)].map(|it| self.body.int(it as i128));
        let block = self.add_block(part, &params);
        let mut at = Emitter { body: &mut self.body, block };
        store_params(&mut at, self.parts[part].frame, &cells);
        at.finish(Terminator::Return(next[..].into()));
        block
    }

    /// The number of the entry that leads to `target`.
    fn enter(&mut self, target: Block) -> usize {
        if let Some(number) = self.entries[target] {
            return number;
        }
        let (cells, block) = (self.cells(target), self.add_block(self.owners[target], &[]));
        let part = &mut self.parts[self.owners[target]];
        let mut at = Emitter { body: &mut self.body, block };
        let args = cells.iter().map(|cell| cell.load(&mut at, part.frame)).collect();
        at.finish(Terminator::Jump(Edge { target, args }));
        part.entries.push(block.into());
        *self.entries[target].insert(part.entries.len() - 1)
    }

    fn choose_entries(&mut self) {
        for part in &mut self.parts {
            let head = &mut self.body.blocks[part.blocks[0]];
            head.terminator = choice(head.params[1], std::mem::take(&mut part.entries));
        }
        let heads = self.parts.iter().map(|part| part.blocks[0].into()).collect();
        self.body.blocks[Body::ENTRY].terminator = choice(self.body.int(0), heads);
    }

    /// Where a definition no longer dominates a use, the value goes through its cell. It is loaded
    /// in the use's highest dominator below the head. The value cannot be defined anew between the
    /// two: the way to its definition would then be one to the use that avoids that dominator.
    fn pass_values(&mut self) {
        let graph = Graph::new(&self.body);
        let definitions = Definitions::new(&self.body, &graph.cfg);
        let (mut tops, mut fetched) =
            (SecondaryMap::with_default(Body::ENTRY), FxHashMap::default());
        let (mut fetches, mut passed) = (FxHashMap::default(), EntitySet::new());
        for &block in &graph.cfg.order()[1..] {
            let Part { blocks, frame, .. } = &self.parts[self.owners[block]];
            let parent = graph.dominators.parent(block).expect("it is not the entry");
            let top = if parent == blocks[0] { block } else { tops[parent] };
            tops[block] = top;
            let mut data = std::mem::take(&mut self.body.blocks[block]);
            data.for_each_operand_mut(|value| {
                let slot = match (self.body.as_constant(*value), definitions.block(*value)) {
                    (Some(Constant::Slot(slot)), _) => Some(slot),
                    (_, Some(home)) if !graph.dominates(home, block) => None,
                    _ => return,
                };
                *value = *fetched.entry((top, *value)).or_insert_with(|| {
                    let block = *fetches.entry(top).or_insert_with(|| self.body.new_block(&[]));
                    let mut at = Emitter { body: &mut self.body, block };
                    if let Some(slot) = slot {
                        return self.frame.slot_address(&mut at, *frame, slot);
                    }
                    passed.insert(*value);
                    self.frame.cell(at.body, *value).load(&mut at, *frame)
                });
            });
            self.body.blocks[block] = data;
        }
        for (top, scratch) in fetches {
            let loads = std::mem::take(&mut self.body.blocks[scratch].insts);
            self.body.blocks[top].insts.splice(..0, loads);
        }
        for &block in graph.cfg.order() {
            let defined = self.body.blocks[block].definitions().filter(|&it| passed.contains(it));
            for value in defined.collect::<Vec<_>>() {
                let (cell, part) = (self.frame.cell(&self.body, value), self.owners[block]);
                cell.store(
                    &mut Emitter { body: &mut self.body, block },
                    self.parts[part].frame,
                    value,
                );
            }
        }
    }

    pub fn piece(&self, number: usize) -> Body {
        let mut body = Body::new(&[]);
        self.copy(number, &mut body, Body::ENTRY);
        body
    }

    /// What remains of the function. `callees` are the pieces from 1 on.
    pub fn dispatcher(&self, signature: &Signature, callees: &[FuncId]) -> Body {
        let mut body = Body::new(&signature.params);
        let slot = body.slots.push(self.frame.layout);
        let frame = body.constant(Constant::Slot(slot));
        let (dispatch, exits) = (body.new_block(&PIECE_RESULTS), body.new_block(&[]));
        let [piece, entry] = body.blocks[dispatch].params[..] else { unreachable!("it has two") };
        self.copy(0, &mut body, exits);

        let args = smallvec![body.int(1), body.int(0)];
        let mut at = Emitter { body: &mut body, block: Body::ENTRY };
        store_params(&mut at, frame, &self.arguments);
        at.finish(Terminator::Jump(Edge { target: dispatch, args }));

        let mut ways = vec![Edge { target: exits, args: smallvec![frame, entry] }];
        for &callee in callees {
            let results: Values = PIECE_RESULTS.iter().map(|&ty| body.new_value(ty)).collect();
            let call = Call { callee: Callee::Direct(callee), args: smallvec![frame, entry] };
            let insts = vec![Inst { op: Op::Call(call), results: results.clone(), location: None }];
            let terminator = Terminator::Jump(Edge { target: dispatch, args: results });
            ways.push(body.blocks.push(BlockData { params: Vec::new(), insts, terminator }).into());
        }
        body.blocks[dispatch].terminator = choice(piece, ways);
        body
    }

    /// Copies a part into `to`, with `head` for its first block.
    fn copy(&self, part: usize, to: &mut Body, head: Block) {
        let originals = &self.parts[part].blocks;
        let mut blocks = FxHashMap::from_iter([(originals[0], head)]);
        blocks.extend(originals[1..].iter().map(|&block| (block, to.new_block(&[]))));
        let mut values = FxHashMap::default();
        for original in originals {
            let mut data = self.body.blocks[*original].clone();
            let import = |value| {
                *values.entry(value).or_insert_with(|| match self.body.as_constant(value) {
                    Some(constant) => to.constant(constant),
                    None => to.new_value(self.body.type_of(value)),
                })
            };
            rename(&mut data, import, |block| blocks[&block]);
            to.blocks[blocks[original]] = data;
        }
    }
}

fn store_params(at: &mut Emitter, frame: Value, cells: &[Cell]) {
    for (cell, param) in cells.iter().zip(at.body.blocks[at.block].params.clone()) {
        cell.store(at, frame, param);
    }
}

/// Takes the way whose number is `value`.
fn choice(value: Value, mut ways: Vec<Edge>) -> Terminator {
    match ways.pop() {
        None => Terminator::Unreachable,
        Some(only) if ways.is_empty() => Terminator::Jump(only),
        Some(default) => Terminator::Switch { value, cases: (0..).zip(ways).collect(), default },
    }
}
