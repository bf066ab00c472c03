//! Keeps a small heap object on the stack if its address never leaves the call that made it.

use crate::analysis::{CallGraph, Recursion, direct_callee, may_keep_pointers};
use crate::edit::Substitution;
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;

/// What one function's frame may gain; less in a recursion, so that this still gets as deep.
const MAX_BYTES: i128 = 2048;
const MAX_RECURSIVE_BYTES: i128 = 64;
const ALIGN: u64 = 16;

/// For each function, whether it may keep or free each argument.
type Captures = SecondaryMap<FuncId, Option<Vec<bool>>>;

pub fn run(module: &mut Module) {
    let (calls, recursion) = (CallGraph::new(module), Recursion::new(module));
    let mut captures = Captures::new();
    for &id in calls.groups.iter().flatten() {
        let function = &mut module.functions[id];
        let Some(body) = &mut function.body else {
            captures[id] = Some(vec![may_keep_pointers(function); function.signature.params.len()]);
            continue;
        };
        let cfg = Cfg::new(body);
        let uses = Uses::new(body, &cfg, &captures);
        let is_captured = |&param: &Value| uses.kept.contains(param) || uses.freed.contains(param);
        captures[id] = Some(body.blocks[Body::ENTRY].params.iter().map(is_captured).collect());
        let room = if recursion.reaches(id) { MAX_RECURSIVE_BYTES } else { MAX_BYTES };
        move_to_stack(body, &cfg, &uses, room);
    }
}

/// The objects, named by the pointers that others are offsets from, that a body gives away.
#[derive(Default)]
struct Uses {
    objects: SecondaryMap<Value, Option<Value>>,
    /// Passing a pointer to a block counts, so that a loop never holds two objects of one slot.
    kept: EntitySet<Value>,
    freed: EntitySet<Value>,
}

impl Uses {
    fn new(body: &Body, cfg: &Cfg, captures: &Captures) -> Self {
        let mut uses = Self::default();
        for data in cfg.order().iter().map(|&block| &body.blocks[block]) {
            for inst in &data.insts {
                match inst.op {
                    Op::Offset { base, .. } => {
                        uses.objects[inst.results[0]] = Some(uses.object(base))
                    }
                    Op::Store { value, .. } => uses.keep(value),
                    Op::Free { address, .. } => _ = uses.freed.insert(uses.object(address)),
                    Op::Select { .. } | Op::Reinterpret(_) => {
                        inst.op.for_each_operand(|it| uses.keep(it))
                    }
                    _ => {}
                }
            }
            for call in data.calls() {
                let captured = direct_callee(call).and_then(|callee| captures[callee].as_ref());
                let args = call.args.iter().enumerate();
                args.filter(|(index, _)| captured.is_none_or(|it| it[*index]))
                    .for_each(|(_, &arg)| uses.keep(arg));
            }
            if !matches!(data.terminator, Terminator::TryCall { .. }) {
                data.terminator.for_each_operand(|value| uses.keep(value));
            }
        }
        uses
    }

    fn object(&self, pointer: Value) -> Value {
        self.objects[pointer].unwrap_or(pointer)
    }

    fn keep(&mut self, pointer: Value) {
        self.kept.insert(self.object(pointer));
    }
}

fn move_to_stack(body: &mut Body, cfg: &Cfg, uses: &Uses, mut room: i128) {
    let mut moved = Substitution::default();
    for &block in cfg.order() {
        let mut insts = std::mem::take(&mut body.blocks[block].insts);
        insts.retain_mut(|inst| {
            if let Op::Allocate { bytes } = inst.op
                && !uses.kept.contains(inst.results[0])
                && let Some(size) = body.as_int(bytes).filter(|size| (1..=room).contains(size))
            {
                room -= size;
                let slot = body.slots.push(SlotData { size: size as u64, align: ALIGN });
                let to = body.constant(Constant::Slot(slot));
                moved.insert(inst.results.remove(0), to);
                inst.op = Op::Zero { to, bytes, region: None };
            }
            !matches!(inst.op, Op::Free { address, .. } if moved.contains(uses.object(address)))
        });
        body.blocks[block].insts = insts;
    }
    moved.apply(body, cfg);
}
