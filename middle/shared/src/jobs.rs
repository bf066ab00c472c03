//! The work list of a lowering, which makes a function only once something asks for it.

use langc_ssa::FuncId;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::hash::Hash;

/// A job says what a function of the SSA is to do. Equal jobs share their function.
pub struct Jobs<J> {
    functions: FxHashMap<J, FuncId>,
    without_body: VecDeque<(J, FuncId)>,
}

impl<J> Default for Jobs<J> {
    fn default() -> Self {
        Self { functions: FxHashMap::default(), without_body: VecDeque::new() }
    }
}

impl<J: Clone + Eq + Hash> Jobs<J> {
    pub fn function_of(&self, job: &J) -> Option<FuncId> {
        self.functions.get(job).copied()
    }

    /// Notes that `function` has been declared for a new job, and gives it back.
    pub fn add(&mut self, job: J, function: FuncId) -> FuncId {
        self.functions.insert(job.clone(), function);
        self.without_body.push_back((job, function));
        function
    }

    /// The oldest job whose function has no body. The caller has to give it one.
    pub fn take(&mut self) -> Option<(J, FuncId)> {
        self.without_body.pop_front()
    }
}
