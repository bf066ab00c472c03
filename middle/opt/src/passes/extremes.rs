//! Turns a branch that only picks the lesser or the greater of what it compares into `Min` or `Max`.

use crate::analysis::{Definitions, Graph};
use crate::edit::{Emitter, each_body};
use langc_ssa::*;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        let graph = Graph::new(body);
        let definitions = Definitions::new(body, &graph.cfg);
        for &block in graph.cfg.order() {
            let Some((target, picks)) = picks(body, &graph, &definitions, block) else { continue };
            let mut at = Emitter { body, block };
            let args = picks.into_iter().map(|pick| at.value_of(pick)).collect();
            at.finish(Terminator::Jump(Edge { target, args }));
        }
    });
}

enum Pick {
    Same(Value),
    Extreme(IntOp, Value, Value),
}

impl Emitter<'_> {
    fn value_of(&mut self, pick: Pick) -> Value {
        match pick {
            Pick::Same(value) => value,
            Pick::Extreme(op, a, b) => self.int(op, a, b),
        }
    }
}

fn picks(
    body: &Body,
    graph: &Graph,
    definitions: &Definitions,
    block: Block,
) -> Option<(Block, Vec<Pick>)> {
    let Terminator::Branch { condition, then, otherwise } = &body.blocks[block].terminator else {
        return None;
    };
    let (comparison, a, b) = definitions.comparison(body, *condition)?;
    let (less, more) = match comparison {
        Comparison::Lt | Comparison::Le => (a, b),
        Comparison::Gt | Comparison::Ge => (b, a),
        Comparison::Eq | Comparison::Ne => return None,
    };
    let [then, otherwise] = [then, otherwise].map(|edge| past_promises(body, graph, edge));
    let plain = |value| definitions.unnarrowed(value);
    let pick = |(&yes, &no): (&Value, &Value)| match (plain(yes), plain(no)) {
        (yes, no) if yes == no => Some(Pick::Same(yes)),
        pair if pair == (plain(less), plain(more)) => Some(Pick::Extreme(IntOp::Min, a, b)),
        pair if pair == (plain(more), plain(less)) => Some(Pick::Extreme(IntOp::Max, a, b)),
        _ => None,
    };
    (then.target == otherwise.target).then_some(())?;
    Some((then.target, then.args.iter().zip(&otherwise.args).map(pick).collect::<Option<_>>()?))
}

/// Where `edge` leads, past a block of its own that only narrows values.
fn past_promises<'a>(body: &'a Body, graph: &Graph, edge: &'a Edge) -> &'a Edge {
    let BlockData { params, insts, terminator } = &body.blocks[edge.target];
    let is_empty = params.is_empty() && insts.iter().all(|inst| matches!(inst.op, Op::Narrow(_)));
    match terminator {
        Terminator::Jump(onward) if is_empty && graph.cfg.predecessors(edge.target).len() == 1 => {
            onward
        }
        _ => edge,
    }
}
