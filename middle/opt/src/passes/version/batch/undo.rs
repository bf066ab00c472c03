//! Saves the bytes that a batch will overwrite, to put them back if it is given up.

use super::first_round::first_offset;
use super::new_slot;
use crate::analysis::*;
use crate::edit::Emitter;
use crate::passes::version::Context;
use crate::passes::version::extent::Starts;
use crate::passes::version::formulas::{Formulas, Term, Writer};
use langc_ssa::*;

const MAX_ROUNDS: i128 = 1024;
/// A batch is a multiple of this, so that the vector loop leaves no rest.
const ROUNDS_UNIT: i128 = 64;
/// The size of the area in the frame that holds the saved bytes.
const SAVE_BYTES: i128 = 4096;

/// The stores that have to be undone.
pub struct Undo<'a> {
    stores: Vec<&'a Stream>,
    /// The most rounds whose stores fit the area.
    pub max_rounds: i128,
}

/// The bytes from the first to the last that one store reaches in a batch. A copy reads and writes
/// all of them, so they must be exact: bounds that merely hold could leave the object.
pub struct Saved {
    base: Value,
    /// In bytes from `base`.
    first: Term,
    access: Access,
    keeping: Keeping,
}

enum Keeping {
    /// Every round stores to the same place.
    InRegister,
    InArea {
        position: i128,
        bytes: Term,
        has_gaps: bool,
    },
}

impl<'a> Undo<'a> {
    pub(in super::super) fn new(
        aliasing: &Aliasing,
        context: &Context,
        view: LoopView,
        stores: &'a [Stream],
    ) -> Option<Self> {
        // The checked loop overwrites what a batch stored, unless it fails; and then nobody may look.
        // It may also load a place that the twin keeps in a register, so such a place is always saved.
        let may_be_seen = |store: &&Stream| {
            store.stride == 0
                || context.still_read.overlaps(context.module, store.place.access.region)
                || is_read_back(aliasing, view, &store.place)
        };
        let stores: Vec<_> = stores.iter().filter(may_be_seen).collect();
        let bytes: i128 = stores.iter().map(|store| bytes_per_round(store)).sum();
        let max_rounds = (SAVE_BYTES / bytes.max(1)).min(MAX_ROUNDS) / ROUNDS_UNIT * ROUNDS_UNIT;
        let has_room = max_rounds > 0 && (bytes == 0 || !context.is_recursive);
        has_room.then_some(Self { stores, max_rounds })
    }

    /// For a batch of exactly `rounds` rounds, at least one.
    pub fn plan(
        &self,
        body: &Body,
        view: LoopView,
        formulas: &mut Formulas,
        starts: &Starts,
        rounds: Term,
    ) -> Option<Vec<Saved>> {
        let (mut all, mut position) = (Vec::new(), 0);
        for &store in &self.stores {
            let Stream { place: Place { base, access, .. }, stride, .. } = *store;
            let mut first = first_offset(store, body, view, formulas, starts)?;
            let mut keeping = Keeping::InRegister;
            if stride != 0 {
                let size = i128::from(access.scalar.bytes());
                let steps = formulas.with_number(IntOp::Add, rounds, -1);
                let travel = formulas.with_number(IntOp::Mul, steps, stride.abs());
                if stride < 0 {
                    first = formulas.int(IntOp::Sub, first, travel);
                }
                let bytes = formulas.with_number(IntOp::Add, travel, size);
                keeping = Keeping::InArea { position, bytes, has_gaps: stride.abs() > size };
                position += self.max_rounds * bytes_per_round(store);
            }
            all.push(Saved { base, first, access, keeping });
        }
        Some(all)
    }
}

fn bytes_per_round(store: &Stream) -> i128 {
    match store.stride {
        0 => 0,
        stride => stride.abs().max(store.place.access.scalar.bytes().into()),
    }
}

fn is_read_back(aliasing: &Aliasing, view: LoopView, stored: &Place) -> bool {
    view.insts(aliasing.body).any(|(_, inst)| {
        matches!(inst.op, Op::Load { address, access }
            if aliasing.module.regions_overlap(access.region, stored.access.region)
                && aliasing.may_share_object(address, stored.base))
    })
}

impl Saved {
    /// Saves the bytes at `writer`, and puts them back in `undo`.
    pub fn apply(&self, writer: &mut Writer, area: &mut Option<Value>, undo: Block) {
        let (first, access) = (writer.value(self.first), self.access);
        let address = writer.at.offset(self.base, first);
        let restore = match self.keeping {
            Keeping::InRegister => {
                let ty = access.scalar.full_type();
                Op::Store {
                    address,
                    value: writer.at.typed(Op::Load { address, access }, ty),
                    access,
                }
            }
            Keeping::InArea { position, bytes, has_gaps } => {
                let (bytes, at) = (writer.value(bytes), &mut writer.at);
                let area = *area.get_or_insert_with(|| new_slot(at.body, SAVE_BYTES as u64, 64));
                let copy = at.bytes_after(area, position);
                at.effect(Op::Copy { to: copy, from: address, bytes, region: None });
                // The gaps may be fields of other regions.
                let region = access.region.filter(|_| !has_gaps);
                Op::Copy { to: address, from: copy, bytes, region }
            }
        };
        Emitter { body: writer.at.body, block: undo }.effect(restore);
    }
}
