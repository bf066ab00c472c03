//! The parts of deleting a recursive object, which a step runs one at a time.

use super::takes_nesting;
use crate::lower::function::Lowerer;
use crate::lower::references::Reference;
use crate::lower::unit::{Job, takes_pointers};
use crate::tree::{RecordId, Type};
use langc_ssa::{Constant, Value};

/// In the order of their table.
#[derive(Clone, Copy)]
pub enum Stage {
    Cleanups,
    Fields,
    /// In place of `Fields`.
    Step,
    Free,
}

impl Stage {
    pub const ALL: [Self; 4] = [Self::Cleanups, Self::Fields, Self::Step, Self::Free];

    pub fn job(self, record: RecordId) -> Job {
        match self {
            Self::Cleanups => Job::RunCleanups(record),
            Self::Fields => Job::DestroyFields { record, unfinished: false },
            Self::Step => Job::DestroyStep(record),
            Self::Free => Job::FreeRecord(record),
        }
    }
}

/// Where the stages of a child are found.
#[derive(Clone, Copy)]
pub enum Stages {
    Of(RecordId),
    Table(Value),
}

impl Lowerer<'_, '_> {
    /// A table is null if the real type is not recursive.
    pub(super) fn stages_of(&mut self, child: &Reference, ty: Type) -> Stages {
        match (self.struct_of(ty), child.table) {
            (Some(record), _) => Stages::Of(record),
            (None, table) => {
                Stages::Table(self.load_stages(table.expect("only a struct lacks one")))
            }
        }
    }

    pub(super) fn call_stage(&mut self, stages: Stages, stage: Stage, address: Value) {
        let (signature, args) = match stage {
            Stage::Fields => (takes_nesting(1), vec![address, self.nesting()]),
            _ => (takes_pointers(1), vec![address]),
        };
        match stages {
            Stages::Of(record) => drop(self.call_helper(stage.job(record), &args)),
            Stages::Table(table) => {
                let function = self.load_entry(table, stage as usize);
                self.call_address(function, signature, &args);
            }
        }
    }

    pub(super) fn step_function(&mut self, stages: Stages) -> Value {
        match stages {
            Stages::Of(record) => {
                let function = self.unit.function(Stage::Step.job(record));
                self.ssa.constant(Constant::Function(function))
            }
            Stages::Table(table) => self.load_entry(table, Stage::Step as usize),
        }
    }
}
