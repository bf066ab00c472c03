//! Keeps only the tail calls that need to be such. A function's tail call of itself becomes a
//! loop. One that is on no cycle of tail calls adds at most one frame, so it becomes an ordinary
//! call, which can borrow its arguments and be inlined.

use crate::activity::enter_function;
use crate::analysis::Targets;
use cranelift_entity::EntityRef;
use langc_ssa::*;
use petgraph::algo::kosaraju_scc;

pub fn run(module: &mut Module) {
    let has_some = |body: &Body| tail_calls(body).next().is_some();
    if !module.functions.values().filter_map(|it| it.body.as_ref()).any(has_some) {
        return;
    }
    let targets = Targets::new(module);
    let cycles = cycles(module, &targets);
    for (id, function) in &mut module.functions {
        let Some(body) = &mut function.body else { continue };
        enter_function(&function.name);
        make_loop(id, body);
        let leaves_cycle = |(block, call): (Block, &Call)| {
            let target = targets.of(&call.callee);
            target.is_none_or(|target| cycles[target] != cycles[id.index()]).then_some(block)
        };
        for block in tail_calls(body).filter_map(leaves_cycle).collect::<Vec<_>>() {
            make_ordinary(body, block, &function.signature);
        }
    }
}

fn tail_calls(body: &Body) -> impl Iterator<Item = (Block, &Call)> {
    body.blocks.iter().filter_map(|(block, data)| Some((block, tail_call(data)?)))
}

fn tail_call(data: &BlockData) -> Option<&Call> {
    if let Terminator::TailCall { call, .. } = &data.terminator { Some(call) } else { None }
}

/// A number for each target, equal for those that can reach each other by tail calls.
fn cycles(module: &Module, targets: &Targets) -> Vec<usize> {
    let graph = targets.graph(module, tail_call);
    let mut cycles = vec![0; targets.count()];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| cycles[member.index()] = number);
    }
    cycles
}

fn make_loop(id: FuncId, body: &mut Body) {
    let is_own = |call: &Call| call.callee == Callee::Direct(id);
    let own = tail_calls(body).filter(|(_, call)| is_own(call));
    let own: Vec<_> = own.map(|(block, call)| (block, call.args.clone())).collect();
    if own.is_empty() {
        return;
    }
    let mut params = body.blocks[Body::ENTRY].params.clone();
    let changing: Vec<_> = (0..params.len())
        .filter(|&at| own.iter().any(|(_, args)| args[at] != params[at]))
        .collect();
    let head = body.new_block(&[]);
    let to_head = |args: &[Value]| {
        Terminator::Jump(Edge { target: head, args: changing.iter().map(|&at| args[at]).collect() })
    };
    own.iter().for_each(|(block, args)| body.blocks[*block].terminator = to_head(args));
    body.blocks[head] = std::mem::take(&mut body.blocks[Body::ENTRY]);
    body.blocks[head].params = changing.iter().map(|&at| params[at]).collect();
    changing.iter().for_each(|&at| params[at] = body.new_value(body.type_of(params[at])));
    body.blocks[Body::ENTRY] = BlockData { terminator: to_head(&params), params, insts: vec![] };
}

fn make_ordinary(body: &mut Body, block: Block, signature: &Signature) {
    let Terminator::TailCall { call, location } =
        std::mem::take(&mut body.blocks[block].terminator)
    else {
        unreachable!("{block} ends in a tail call")
    };
    if !signature.can_fail {
        let results: Values = signature.results.iter().map(|&ty| body.new_value(ty)).collect();
        let data = &mut body.blocks[block];
        data.insts.push(Inst { op: Op::Call(call), results: results.clone(), location });
        data.terminator = Terminator::Return(results);
        return;
    }
    let ok = body.new_block(&signature.results);
    let fail = body.new_block(&[&[Type::Ptr], &signature.results[..]].concat());
    body.blocks[ok].terminator = Terminator::Return(body.blocks[ok].params[..].into());
    let failed = &body.blocks[fail].params;
    body.blocks[fail].terminator =
        Terminator::Fail { error: failed[0], results: failed[1..].into() };
    body.blocks[block].terminator = Terminator::TryCall { call, location, ok, fail };
}
