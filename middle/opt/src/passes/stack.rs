//! Keeps a small heap object on the stack if its address never leaves the call that made it.

use crate::analysis::{CallGraph, Recursion, direct_callee, may_keep_pointers};
use crate::edit::Substitution;
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;

const ALIGN: u64 = 16;

/// How many bytes a function may still take from the heap.
struct Room {
    all: i128,
    /// For the objects that cannot become values, and so really take room in the frame.
    in_memory: i128,
}

impl Room {
    const USUAL: Self = Self { all: 2048, in_memory: 2048 };
    const BELOW_RECURSION: Self = Self { all: 64, in_memory: 64 };
    /// A recursion must get as deep as it does unoptimized, when its frame holds little more than
    /// the pointer and the call's results.
    const IN_RECURSION: Self = Self { all: 64, in_memory: 16 };

    fn take(&mut self, size: i128, stays_in_memory: bool) -> bool {
        let in_memory = if stays_in_memory { size } else { 0 };
        let fits = (1..=self.all).contains(&size) && in_memory <= self.in_memory;
        if fits {
            self.all -= size;
            self.in_memory -= in_memory;
        }
        fits
    }
}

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
        let room = match () {
            _ if recursion.includes(id) => Room::IN_RECURSION,
            _ if recursion.reaches(id) => Room::BELOW_RECURSION,
            _ => Room::USUAL,
        };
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
    /// Reached by a variable index, a copy or a callee, rather than field by field.
    addressed: EntitySet<Value>,
}

impl Uses {
    fn new(body: &Body, cfg: &Cfg, captures: &Captures) -> Self {
        let mut uses = Self::default();
        for data in cfg.order().iter().map(|&block| &body.blocks[block]) {
            for inst in &data.insts {
                match inst.op {
                    Op::Offset { base, index, .. } => {
                        uses.objects[inst.results[0]] = Some(uses.object(base));
                        if body.as_int(index).is_none() {
                            uses.address(base);
                        }
                    }
                    Op::Copy { to, from, .. } => {
                        [to, from].into_iter().for_each(|it| uses.address(it))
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
                call.args.iter().for_each(|&arg| uses.address(arg));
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

    fn address(&mut self, pointer: Value) {
        self.addressed.insert(self.object(pointer));
    }

    fn keep(&mut self, pointer: Value) {
        self.kept.insert(self.object(pointer));
    }
}

fn move_to_stack(body: &mut Body, cfg: &Cfg, uses: &Uses, mut room: Room) {
    let mut moved = Substitution::default();
    for &block in cfg.order() {
        let mut insts = std::mem::take(&mut body.blocks[block].insts);
        insts.retain_mut(|inst| {
            if let Op::Allocate { bytes } = inst.op
                && !uses.kept.contains(inst.results[0])
                && let Some(size) = body.as_int(bytes)
                && room.take(size, uses.addressed.contains(inst.results[0]))
            {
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
