//! What each function captures, and how large it is.

use crate::tree::*;
use crate::visit::{Event, Visitor};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Analysis {
    /// The same for both directions of a janus.
    pub captures: SecondaryMap<FunctionId, BTreeSet<VarId>>,
    pub sizes: SecondaryMap<FunctionId, usize>,
    /// The variables outside of functions that a function reads without having bound them.
    pub shared: FxHashSet<VarId>,
}

impl Analysis {
    pub fn of(program: &Program) -> Self {
        let mut analysis = Self::default();
        let mut bound = SecondaryMap::<FunctionId, FxHashSet<VarId>>::new();
        let mut makers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
        let mut pending = Vec::new();
        for (id, function) in &program.functions {
            let mut read = Vec::new();
            bound[id].insert(function.parameter);
            let mut note = |event: Event| match event {
                Event::Bind(variable) => _ = bound[id].insert(variable),
                Event::Read(variable) => read.push(variable),
                Event::Expr(expr) => {
                    analysis.sizes[id] += 1;
                    match expr.kind {
                        ExprKind::Variable(variable) => read.push(variable),
                        ExprKind::Closure(made) => makers[made].push(id),
                        _ => {}
                    }
                }
            };
            function.body.iter().for_each(|body| Visitor(&mut note).expr(body));
            pending
                .extend(read.into_iter().filter(|it| !bound[id].contains(it)).map(|it| (id, it)));
        }
        while let Some((id, variable)) = pending.pop() {
            if program.variables[variable].home != Home::Local {
                analysis.shared.insert(variable);
            } else if analysis.captures[id].insert(variable) {
                let needing =
                    makers[id].iter().copied().filter(|&maker| !bound[maker].contains(&variable));
                pending
                    .extend(needing.chain(program.functions[id].reverse).map(|it| (it, variable)));
            }
        }
        analysis
    }
}
