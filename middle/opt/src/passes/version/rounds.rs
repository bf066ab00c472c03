//! Bounds the number of rounds of a loop.

use super::extent::{Extents, Side};
use super::formulas::Term;
use crate::analysis::*;
use langc_ssa::*;

#[derive(Clone, Copy)]
pub struct Rounds {
    /// Every round that ends runs this block.
    pub stay: Block,
    /// At most how many rounds run it. This may be 0 or less until it has been tested.
    pub count: Term,
    /// The test that the count comes from, if it is one with a constant step.
    pub test: Option<Test>,
}

impl Rounds {
    pub fn new(extents: &mut Extents) -> Option<Self> {
        let tests = extents.view.tests(extents.body);
        match (tests.iter().find(|test| test.step.is_some()), &tests[..]) {
            (Some(&test), _) => Self::counted(extents, test),
            (None, &[first, second, ..]) => Self::shared(extents, [first, second]),
            _ => None,
        }
    }

    pub fn counted(extents: &mut Extents, test: Test) -> Option<Self> {
        let (step, distance) = (test.step?.abs(), distance(extents, test)?);
        let distance = extents.formulas.with_number(IntOp::Add, distance, step - 1);
        Some(Self {
            stay: test.stay,
            count: extents.formulas.with_number(IntOp::Div, distance, step),
            test: Some(test),
        })
    }

    /// For a loop in which each round moves one of two counters toward its limit, as a merge does.
    fn shared(extents: &mut Extents, tests: [Test; 2]) -> Option<Self> {
        let (body, view) = (extents.body, extents.view);
        let [first, second] = tests.map(|test| view.param_index(body, test.counter));
        let next = view.next_values(body, first?).into_iter().zip(view.next_values(body, second?));
        next.into_iter()
            .all(|(a, b)| advances(body, view, tests, [(a, 0), (b, 0)], 3))
            .then_some(())?;
        let (first, second) = (distance(extents, tests[0])?, distance(extents, tests[1])?);
        let sum = extents.formulas.int(IntOp::Add, first, second);
        Some(Self {
            stay: tests[1].stay,
            count: extents.formulas.with_number(IntOp::Add, sum, -1),
            test: None,
        })
    }
}

/// At most how many values the counter can take, from its start on, that pass the test.
fn distance(extents: &mut Extents, test: Test) -> Option<Term> {
    let start = extents.starts[&test.counter];
    let limit =
        extents.bound_in_any_round(test.limit, if test.rises { Side::High } else { Side::Low });
    let (far, near, offset) = match test.rises {
        true => (limit.term, start, -test.offset),
        false => (start, limit.term, test.offset),
    };
    let formulas = &mut *extents.formulas;
    let is_usable =
        limit.doubt == 0 && [far, near].iter().all(|&it| formulas.range(it).bits() < 100);
    let distance = is_usable.then(|| formulas.int(IntOp::Sub, far, near))?;
    Some(formulas.with_number(IntOp::Add, distance, offset))
}

/// Whether the two values, each plus its constant, are the two counters moved on by 1 or more in all.
fn advances(
    body: &Body,
    view: LoopView,
    tests: [Test; 2],
    next: [(Value, i128); 2],
    depth: usize,
) -> bool {
    let next = next.map(|(value, addend)| {
        let (base, more) = view.definitions.without_addend(body, value);
        (base, addend + more)
    });
    let Some(moved) = (0..2).find(|&index| next[index].0 != tests[index].counter) else {
        let gains =
            [0, 1].map(|index| if tests[index].rises { next[index].1 } else { -next[index].1 });
        return gains[0] + gains[1] > 0;
    };
    let join = view
        .definitions
        .block(next[moved].0)
        .filter(|&it| it != view.shape.header && view.shape.contains(it));
    let Some(join) =
        join.filter(|&join| depth > 0 && body.blocks[join].params.contains(&next[moved].0))
    else {
        return false;
    };
    let on = |edge: &Edge, value| {
        body.blocks[join]
            .params
            .iter()
            .position(|&it| it == value)
            .map_or(value, |it| edge.args[it])
    };
    let mut edges = view.graph.incoming(body, join).peekable();
    edges.peek().is_some()
        && edges.all(|edge| {
            advances(
                body,
                view,
                tests,
                next.map(|(value, addend)| (on(edge, value), addend)),
                depth - 1,
            )
        })
}
