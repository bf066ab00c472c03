//! Puts a copy of a callee's body in the place of a call.

use crate::edit::transplant;
use langc_ssa::debug::{Scope, ScopeData, Tables};
use langc_ssa::*;
use rustc_hash::FxHashMap;

/// Gives an inlined copy scopes of its own, by which a debugger shows it as a frame.
pub struct CallSite<'a> {
    debug: &'a mut Tables,
    call: Option<Location>,
    copy: u32,
    scopes: FxHashMap<Scope, Scope>,
}

impl<'a> CallSite<'a> {
    pub fn new(debug: &'a mut Tables, call: Option<Location>) -> Self {
        let call = call.filter(|call| call.scope.is_some());
        Self { copy: debug.next_copy(), debug, call, scopes: FxHashMap::default() }
    }

    fn scope(&mut self, scope: Scope) -> Scope {
        let inlined = ScopeData::Inlined { scope, call: self.call, copy: self.copy };
        *self.scopes.entry(scope).or_insert_with(|| self.debug.scopes.push(inlined))
    }

    fn relocate(&mut self, data: &mut BlockData) {
        for location in data.locations_mut().flatten() {
            location.scope = location.scope.map(|scope| self.scope(scope)).into();
        }
    }

    /// The code of a function that is not of the source counts as part of the call.
    fn adopt(&self, data: &mut BlockData) {
        let is_check = matches!(data.terminator, Terminator::Check { .. });
        let count = if is_check { data.insts.len() } else { usize::MAX };
        let locations = data.locations_mut().take(count);
        locations
            .filter(|it| it.is_none_or(|it| it.scope.is_none()))
            .for_each(|it| *it = self.call);
    }
}

/// Copies `callee` into `body`, and gives the jump that stands for the call.
pub fn splice(
    body: &mut Body,
    callee: &Body,
    call: &Call,
    mut site: CallSite,
    [ok, fail]: [Block; 2],
) -> Terminator {
    let entry = body.new_block(&[]);
    let copies = transplant(callee, body, entry, |symbol| symbol, |scope| site.scope(scope));
    copies.iter().for_each(|&block| site.relocate(&mut body.blocks[block]));
    let is_helper = site.call.is_some() && site.scopes.is_empty();
    for block in copies {
        if is_helper {
            site.adopt(&mut body.blocks[block]);
        }
        let terminator = &mut body.blocks[block].terminator;
        let (target, args) = match terminator {
            Terminator::Return(results) => (ok, std::mem::take(results)),
            Terminator::Fail { error, results } => {
                results.insert(0, *error);
                (fail, std::mem::take(results))
            }
            _ => continue,
        };
        *terminator = Terminator::Jump(Edge { target, args });
    }
    Terminator::Jump(Edge { target: entry, args: call.args.clone() })
}
