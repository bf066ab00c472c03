//! Gives instructions their places in the source, and ties values to its variables.

use super::emitter::built;
use super::function::{Operand, Translator};
use cranelift_entity::SecondaryMap;
use langc_ssa::debug::Role;
use langc_ssa::{Block, BlockData, Body, Cfg, Location, Scalar, Terminator, Value};

/// The location with which each block ends.
pub type Ends = SecondaryMap<Block, Option<Location>>;

impl Translator<'_, '_> {
    /// Translates a block of a function that has debug information.
    pub(super) fn described_block(&mut self, block: Block, cfg: &Cfg, ends: &mut Ends) {
        let data = &self.body.blocks[block];
        let before =
            match *cfg.predecessors(block) {
                [only] => ends[only],
                // Without a scope, a debugger would see an inlined call end here and start again.
                ref several => (several.iter().find_map(|&from| ends[from]))
                    .map(|location| Location { line: 0, column: 0, ..location }),
            };
        let locations = locations(data, before);
        self.locate(locations[0]);
        if block == Body::ENTRY {
            self.bind_constants();
        }
        data.params.iter().for_each(|&param| self.bind(param));
        for (inst, &location) in data.insts.iter().zip(&locations) {
            self.locate(location);
            self.instruction(inst);
            inst.results.iter().for_each(|&result| self.bind(result));
        }
        ends[block] = locations[data.insts.len()];
        self.locate(ends[block]);
        self.terminator(&data.terminator);
    }

    /// Slots and constants hold from the start of the function.
    fn bind_constants(&mut self) {
        let body = self.body;
        let constants = body.bindings.keys().filter(|&&value| body.as_constant(value).is_some());
        constants.for_each(|&value| self.bind(value));
    }

    /// A statement may need no code of its own, or start with code that it shares.
    pub(super) fn stop(&self) {
        if self.debug.is_some() {
            let (context, builder) = (self.ir.context, &self.ir.builder);
            let ty = context.void_type().fn_type(&[], false);
            let nop =
                context.create_inline_asm(ty, "nop".into(), "".into(), true, false, None, false);
            built(builder.build_indirect_call(ty, nop, &[], ""));
        }
    }

    fn locate(&mut self, location: Option<Location>) {
        self.debug.iter_mut().for_each(|frame| frame.locate(location));
    }

    fn bind(&mut self, value: Value) {
        // The others have no register until an instruction computes one.
        if matches!(self.operand(value), Some(Operand::Wide(_) | Operand::HalfClamped(_))) {
            return;
        }
        for &binding in self.body.bindings.get(&value).into_iter().flatten() {
            let held = match binding.role {
                Role::Part { scalar: Scalar::Int { bits, .. }, .. } => {
                    self.ir.resize(self.int(value), bits.into()).into()
                }
                _ => self.value(value),
            };
            self.debug.iter_mut().for_each(|frame| frame.bind(held, binding));
        }
    }
}

/// One for each instruction, and one for the terminator. What a pass has added has none of its
/// own, and counts with the next code that has one, or else with the last.
fn locations(data: &BlockData, before: Option<Location>) -> Vec<Option<Location>> {
    // A check is where its condition is computed, since its own location serves reports.
    let located = data.insts.last().filter(|inst| inst.location.is_some());
    let follows_condition = matches!(data.terminator, Terminator::Check { condition, .. }
        if located.is_some_and(|inst| inst.results.contains(&condition)));
    let last = data.terminator.location().filter(|_| !follows_condition);
    let own = data.insts.iter().map(|inst| inst.location).chain([last]);
    let mut locations: Vec<_> = own.map(|it| it.filter(|it| it.scope.is_some())).collect();
    let mut next = locations.iter().rev().find_map(|&it| it).or(before);
    for location in locations.iter_mut().rev() {
        next = location.or(next);
        *location = next;
    }
    locations
}
