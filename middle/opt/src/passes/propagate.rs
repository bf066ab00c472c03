//! Applies what the whole program says of each value: narrows types and signatures, replaces
//! pointers that have one possible target, and turns indirect calls into direct ones.

use crate::analysis::flow::{Fact, Findings, Site, can_be_callee};
use crate::analysis::{CallGraph, narrowed};
use crate::edit::{Emitter, block_before, each_function};
use langc_ssa::*;

/// A call with more possible callees stays indirect.
const MAX_CALLEES: usize = 4;

pub fn run(module: &mut Module) {
    let findings = Findings::new(module);
    let open = CallGraph::new(module).open;
    each_function(module, |id, body, module| {
        let blocks = Cfg::new(body).order().to_vec();
        let pass =
            Propagation { module, findings: &findings, id, known_values: body.value_count() };
        blocks.iter().for_each(|&block| pass.refine_values(body, block));
        blocks.iter().for_each(|&block| pass.devirtualize(body, block));
        let function = &mut module.functions[id];
        if !open.contains(id) {
            let Signature { params, results, .. } = &mut function.signature;
            for (ty, &param) in params.iter_mut().zip(&body.blocks[Body::ENTRY].params) {
                *ty = refined(*ty, findings.value(id, param));
            }
            for (index, ty) in results.iter_mut().enumerate() {
                *ty = refined(*ty, findings.result(id, index));
            }
        }
    });
}

fn refined(ty: Type, fact: &Fact) -> Type {
    match (ty, fact) {
        (Type::Int(range), Fact::Int(found)) => Type::Int(narrowed(range, *found)),
        _ => ty,
    }
}

struct Propagation<'a> {
    module: &'a Module,
    findings: &'a Findings,
    id: FuncId,
    known_values: usize,
}

impl Propagation<'_> {
    fn fact(&self, value: Value) -> &Fact {
        let is_known = (value.as_u32() as usize) < self.known_values;
        if is_known { self.findings.value(self.id, value) } else { &Fact::Nothing }
    }

    fn refine_values(&self, body: &mut Body, block: Block) {
        let mut data = std::mem::take(&mut body.blocks[block]);
        for value in data.definitions() {
            body.set_type(value, refined(body.type_of(value), self.fact(value)));
        }
        for inst in &data.insts {
            if let Op::Compare(comparison, pointer, null) = inst.op
                && body.as_constant(null) == Some(Constant::Null)
                && matches!(self.fact(pointer), Fact::Pointer(it) if !it.null && !it.unknown)
            {
                let holds = comparison == Comparison::Ne;
                body.set_type(inst.results[0], Type::Int(Interval::single(holds.into())));
            }
        }
        data.for_each_operand_mut(|value| {
            let constant = match self.fact(*value) {
                Fact::Pointer(targets) => targets.as_constant(),
                _ => body.as_int(*value).map(Constant::Int),
            };
            *value = constant.map_or(*value, |constant| body.constant(constant));
        });
        body.blocks[block] = data;
    }

    /// The address that an indirect call goes to, and the few functions that it can be.
    fn callees(&self, call: &Call) -> Option<(Value, Vec<FuncId>)> {
        let Callee::Indirect(address, _) = call.callee else { return None };
        let Fact::Pointer(targets) = self.fact(address) else { return None };
        let callees = targets.sites.iter().filter_map(|site| match *site {
            Site::Function(id) => can_be_callee(self.module, id, call).then_some(id),
            _ => None,
        });
        let callees: Vec<_> = callees.collect();
        (1..=MAX_CALLEES).contains(&callees.len()).then_some((address, callees))
    }

    fn devirtualize(&self, body: &mut Body, block: Block) {
        let terminator = std::mem::take(&mut body.blocks[block].terminator);
        let insts = std::mem::take(&mut body.blocks[block].insts);
        let mut at = Emitter { body, block };
        for inst in insts {
            let Some((call, (address, callees))) =
                inst.op.call().and_then(|it| Some((it, self.callees(it)?)))
            else {
                at.body.blocks[at.block].insts.push(inst);
                continue;
            };
            let after = at.body.new_block(&[]);
            at.body.blocks[after].params = inst.results.to_vec();
            dispatch(&mut at, address, &callees, call, |at, call| {
                let fresh = |&result: &Value| at.body.new_value(at.body.type_of(result));
                let results: Values = inst.results.iter().map(fresh).collect();
                at.finish(Terminator::Jump(Edge { target: after, args: results.clone() }));
                at.body.blocks[at.block].insts.push(Inst { op: Op::Call(call), results, ..inst });
            });
            at.block = after;
        }
        match &terminator {
            Terminator::TryCall { call, location, ok, fail }
                if let Some((address, callees)) = self.callees(call) =>
            {
                dispatch(&mut at, address, &callees, call, |at, call| {
                    let [ok, fail] = [*ok, *fail].map(|shared| block_before(at.body, shared));
                    at.finish(Terminator::TryCall { call, location: *location, ok, fail });
                });
            }
            _ => at.finish(terminator),
        }
    }
}

/// Branches on the address, and lets `finish` end each arm with its direct call.
fn dispatch(
    at: &mut Emitter,
    address: Value,
    callees: &[FuncId],
    call: &Call,
    mut finish: impl FnMut(&mut Emitter, Call),
) {
    for (index, &callee) in callees.iter().enumerate() {
        let mut rest = at.block;
        if index + 1 < callees.len() {
            let candidate = at.body.constant(Constant::Function(callee));
            let condition = at.compare(Comparison::Eq, address, candidate);
            let arm = at.body.new_block(&[]);
            rest = at.body.new_block(&[]);
            at.finish(Terminator::Branch { condition, then: arm.into(), otherwise: rest.into() });
            at.block = arm;
        }
        finish(at, Call { callee: Callee::Direct(callee), args: call.args.clone() });
        at.block = rest;
    }
}
