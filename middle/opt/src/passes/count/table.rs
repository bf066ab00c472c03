//! Where very many counted values live for long, liveness and the releases on the paths of errors
//! would be quadratic. Such a function keeps them in a table instead, and releases what is in the
//! table when it ends.

use super::liveness::{homes, uses};
use crate::analysis::{Graph, blocks_in_loops};
use crate::edit::{Emitter, each_function};
use langc_ssa::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

/// A value lives for long if it does so over more edges than this.
const SHORT_LIFE: usize = 64;
/// How many such values a function may have without a table.
const MAX_LONG_LIVED: usize = 128;
/// The same for those of loops. The table's count forbids an update in place, in every round.
const MAX_LONG_LIVED_IN_LOOPS: usize = 1024;
const WORD: u64 = 8;
const ENTRY: Access = Access { scalar: Scalar::Ptr, region: None, mode: AccessMode::Plain };

pub fn move_long_lived_values(module: &mut Module, release: FuncId) {
    let mut emptier = None;
    each_function(module, |_, body, module| {
        let values = chosen(body);
        if !values.is_empty() {
            let emptier = *emptier.get_or_insert_with(|| module.functions.push(emptying(release)));
            Table::new(body, &values, emptier).apply(body);
        }
    });
}

fn chosen(body: &Body) -> Vec<Value> {
    if body.counted_values().count() <= MAX_LONG_LIVED {
        return Vec::new();
    }
    let graph = Graph::new(body);
    let (homes, looping) = (homes(body, &graph.cfg), blocks_in_loops(body, &graph));
    let uses = uses(body, &graph.cfg, |it| (body.type_of(it) == Type::Counted).then_some(it));
    let long_lived = (uses.chunk_by(|a, b| a.0 == b.0))
        .filter(|uses| lives_long(&graph.cfg, homes[uses[0].0], uses))
        .map(|uses| uses[0].0);
    let (inside, outside): (Vec<_>, Vec<_>) =
        long_lived.partition(|&value| looping.contains(homes[value]));
    let groups = [(outside, MAX_LONG_LIVED), (inside, MAX_LONG_LIVED_IN_LOOPS)];
    groups.into_iter().filter(|(values, most)| values.len() > *most).flat_map(|it| it.0).collect()
}

fn lives_long(cfg: &Cfg, home: Block, uses: &[(Value, Block)]) -> bool {
    let mut pending: Vec<_> = uses.iter().map(|&(_, block)| block).collect();
    let (mut seen, mut edges) = (FxHashSet::from_iter([home]), 0);
    while let Some(block) = pending.pop() {
        if seen.insert(block) {
            edges += cfg.predecessors(block).len();
            if edges > SHORT_LIFE {
                return true;
            }
            pending.extend(cfg.predecessors(block));
        }
    }
    false
}

struct Table {
    start: Value,
    offsets: FxHashMap<Value, u64>,
    bytes: Value,
    emptier: FuncId,
}

impl Table {
    fn new(body: &mut Body, values: &[Value], emptier: FuncId) -> Self {
        let size = WORD * values.len() as u64;
        let slot = body.slots.push(SlotData { size, align: WORD });
        let offsets = values.iter().copied().zip((0..).step_by(WORD as usize)).collect();
        let (start, bytes) = (body.constant(Constant::Slot(slot)), body.int(size.into()));
        Self { start, offsets, bytes, emptier }
    }

    fn apply(&self, body: &mut Body) {
        for &block in Cfg::new(body).order() {
            let data = &mut body.blocks[block];
            let own: Vec<_> =
                data.definitions().filter(|it| self.offsets.contains_key(it)).collect();
            let is_own: FxHashSet<_> = own.iter().copied().collect();
            let (insts, mut terminator) =
                (std::mem::take(&mut data.insts), std::mem::take(&mut data.terminator));
            let mut at = Emitter { body, block };
            if block == Body::ENTRY {
                at.effect(Op::Zero { to: self.start, bytes: self.bytes, region: None });
            }
            for mut inst in insts {
                inst.op.for_each_operand_mut(|value| self.fetch(&mut at, value, &is_own));
                at.body.blocks[block].insts.push(inst);
            }
            own.into_iter().for_each(|value| self.put(&mut at, value));
            terminator.for_each_operand_mut(|value| self.fetch(&mut at, value, &is_own));
            if terminator.successors().is_empty() {
                let args = smallvec![self.start, self.bytes];
                at.effect(Op::Call(Call { callee: Callee::Direct(self.emptier), args }));
            }
            at.finish(terminator);
        }
    }

    /// Replaces an operand by a load, unless it is of the same block.
    fn fetch(&self, at: &mut Emitter, value: &mut Value, is_own: &FxHashSet<Value>) {
        if let Some(&offset) = self.offsets.get(value).filter(|_| !is_own.contains(value)) {
            let address = at.bytes_after(self.start, offset);
            *value = at.typed(Op::Load { address, access: ENTRY }, Type::Counted);
        }
    }

    /// In a loop, the entry still holds the value of the round before.
    fn put(&self, at: &mut Emitter, value: Value) {
        let address = at.bytes_after(self.start, self.offsets[&value]);
        let old = at.typed(Op::Load { address, access: ENTRY }, Type::Ptr);
        at.effect(Op::Store { address, value, access: ENTRY });
        at.typed(Op::Counted(CountedOp::Take, old), Type::Counted);
    }
}

/// The function that releases the entries of a table, given its start and its size.
fn emptying(release: FuncId) -> Function {
    let size = Type::Int(Interval::new(WORD.into(), i64::MAX.into()));
    let signature = Signature { params: vec![Type::Ptr, size], ..Signature::default() };
    let mut body = Body::new(&signature.params);
    let [start, bytes] = body.blocks[Body::ENTRY].params[..] else { unreachable!("it has two") };
    let (round, done) = (body.new_block(&[size]), body.new_block(&[]));
    body.blocks[Body::ENTRY].terminator =
        Terminator::Jump(Edge { target: round, args: smallvec![bytes] });
    body.blocks[done].terminator = Terminator::Return(Values::new());

    let left = body.blocks[round].params[0];
    let mut at = Emitter { body: &mut body, block: round };
    let index = at.with_number(IntOp::Sub, left, WORD.into());
    let address = at.offset(start, index);
    let entry = at.typed(Op::Load { address, access: ENTRY }, Type::Ptr);
    at.effect(Op::Call(Call { callee: Callee::Direct(release), args: smallvec![entry] }));
    let zero = at.body.int(0);
    let condition = at.compare(Comparison::Gt, index, zero);
    let then = Edge { target: round, args: smallvec![index] };
    at.finish(Terminator::Branch { condition, then, otherwise: done.into() });
    Function { body: Some(body), ..Function::new(".empty table", signature, Linkage::Internal) }
}
