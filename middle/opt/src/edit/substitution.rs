//! Replaces values by others, in one sweep.

use cranelift_entity::SecondaryMap;
use langc_ssa::{Body, Cfg, Value};

#[derive(Default)]
pub struct Substitution(SecondaryMap<Value, Option<Value>>);

impl Substitution {
    pub fn insert(&mut self, old: Value, new: Value) {
        self.0[old] = Some(self.resolve(new));
    }

    pub fn contains(&self, value: Value) -> bool {
        self.0[value].is_some()
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(next) = self.0[value] {
            value = next;
        }
        value
    }

    /// Also drops the instructions whose result is replaced.
    pub fn apply(&self, body: &mut Body, cfg: &Cfg) {
        if self.0.is_empty() {
            return;
        }
        for &block in cfg.order() {
            let data = &mut body.blocks[block];
            data.insts.retain(|inst| !matches!(inst.results[..], [only] if self.contains(only)));
            data.for_each_operand_mut(|value| *value = self.resolve(*value));
        }
        for (value, bindings) in std::mem::take(&mut body.bindings) {
            body.bindings.entry(self.resolve(value)).or_default().extend(bindings);
        }
    }
}

/// Whether `new` can stand for `old` and lose none of its range. If not, it needs a `Narrow`.
pub fn can_stand_for(body: &Body, new: Value, old: Value) -> bool {
    body.type_of(old).range().is_none_or(|range| range.covers(body.range_of(new)))
}
