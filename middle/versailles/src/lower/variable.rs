//! Variables: those of the function, and those of files and modules, which live in globals.

use super::value::Val;
use super::{Job, Lowerer};
use crate::tree::{FunctionId, Home, VarId};
use langc_ssa::{Callee, CheckKind, Structured, Type as Ssa, Value};

/// Only a value that supplies a declaration can meet this, by using itself.
const NOT_YET_DEFINED: &str = "a definition is used before it has a value";

impl Lowerer<'_, '_> {
    pub(super) fn bind(&mut self, variable: VarId, value: Val) {
        // Whoever has the initializer of a module's variable run wants to read that variable.
        if matches!(self.program.variables[variable].home, Home::Module(_))
            || self.unit.analysis.shared.contains(&variable)
        {
            let ty = &self.program.variables[variable].ty;
            let (words, places, yes) =
                (self.pack(&value, ty), self.places(variable), self.int(true));
            for ((place, part), word) in places.into_iter().zip([yes].into_iter().chain(words)) {
                self.store(place, part, word, None);
            }
        }
        self.bind_here(variable, value);
    }

    pub(super) fn bind_here(&mut self, variable: VarId, value: Val) {
        let earlier = self.values.insert(variable, value);
        self.trail.push((variable, earlier));
    }

    /// The flag that says whether the global has its value, and then its words.
    fn places(&mut self, variable: VarId) -> Vec<(Value, Ssa)> {
        let data = &self.program.variables[variable];
        let parts = [vec![Ssa::BOOL], self.unit.parts(&data.ty)].concat();
        let (out, name) = (&mut *self.code.out, format!("{}.value", data.name));
        let global = *self
            .unit
            .globals
            .entry(variable)
            .or_insert_with(|| out.add_variable(&name, 8 * parts.len() as u64, 8, Vec::new()));
        let start = self.global(global);
        (0..)
            .step_by(8)
            .zip(parts)
            .map(|(offset, part)| (self.offset(start, offset), part))
            .collect()
    }

    pub(super) fn read(&mut self, variable: VarId) -> Val {
        if let Some(value) = self.values.get(&variable) {
            return value.clone();
        }
        let data = &self.program.variables[variable];
        if data.home == Home::Local {
            self.fail_with(NOT_YET_DEFINED);
            return self.placeholder(&data.ty);
        }
        let places = self.places(variable);
        if let Home::Module(initializer) = data.home {
            let is_set = self.load(places[0].0, Ssa::BOOL, None);
            let (is_unset, initialize) =
                (self.not(is_set), self.function(Job::Initialize(initializer)));
            self.when(is_unset, |this| {
                match Some(data.span.file) == this.program.prelude {
                    true => _ = this.invoke_helper(initialize, &[]),
                    false => _ = this.invoke(Callee::Direct(initialize), &[]),
                }
                this.demand_set(places[0].0);
            });
        } else {
            self.demand_set(places[0].0);
        }
        let words: Vec<_> =
            places[1..].iter().map(|&(place, part)| self.load(place, part, None)).collect();
        self.unpack(&data.ty, &mut words.into_iter())
    }

    fn demand_set(&mut self, flag: Value) {
        let is_set = self.load(flag, Ssa::BOOL, None);
        self.demand(CheckKind::Empty, is_set, NOT_YET_DEFINED);
    }

    /// Runs the initializer, unless it is running already. After a failure, the next use tries again.
    pub(super) fn define_initialize(&mut self, initializer: FunctionId) {
        let flag = self.code.out.add_variable(".is_running", 1, 1, Vec::new());
        let (flag, yes, no) = (self.global(flag), self.int(true), self.int(false));
        let (is_running, failed) = (self.load(flag, Ssa::BOOL, None), self.new_block());
        self.fill(failed, |this| {
            let error = this.caught_error();
            this.store(flag, Ssa::BOOL, no, None);
            this.pass_on(error);
        });
        let (is_idle, body) = (self.not(is_running), self.function(Job::Direct(initializer)));
        self.code.handler = Some(failed);
        self.when(is_idle, |this| {
            this.store(flag, Ssa::BOOL, yes, None);
            this.invoke(Callee::Direct(body), &[]);
        });
        self.return_values(&[]);
    }

    /// Undoes what `build` binds.
    pub(super) fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.trail.len();
        let result = build(self);
        for (variable, earlier) in self.trail.drain(mark..).rev() {
            match earlier {
                Some(value) => self.values.insert(variable, value),
                None => self.values.remove(&variable),
            };
        }
        result
    }
}
