//! What each instruction says about its result, and the cheaper forms that the facts allow.

use super::Prover;
use crate::analysis::*;
use langc_ssa::*;

impl Prover<'_> {
    pub(super) fn define(&mut self, body: &mut Body, op: &mut Op, result: Value) {
        let Type::Int(declared) = body.type_of(result) else {
            if let Op::Offset { base, .. } = *op
                && self.facts.range(body, base).min() > 0
            {
                self.facts.restrict(body, result, Interval::single(1));
            }
            return;
        };
        if let Some(cheaper) = self.cheaper(body, op) {
            *op = cheaper;
        }
        let range_of = |value| body.type_of(value).range().map(|_| self.facts.range(body, value));
        let mut range = natural_range(op, range_of).map_or(declared, |it| narrowed(declared, it));
        let form = Linear::of(op, |value| self.facts.form(body, value));
        if let Op::Compare(comparison, left, right) = *op {
            range = narrowed(range, truth(self.compare(body, comparison, left, right)));
        } else if let Some(form) = form.as_ref().filter(|form| form.terms().len() > 1) {
            range = narrowed(range, self.facts.bounds(body, form));
        }
        body.set_type(result, Type::Int(range));
        match (form, &*op) {
            (Some(form), _) => {
                self.facts.assume_within(body, &form, range);
                self.facts.set_form(result, form);
            }
            (None, &Op::Int(op, left, right)) => self.relate(body, op, result, left, right),
            _ => {}
        }
    }

    fn cheaper(&self, body: &Body, op: &Op) -> Option<Op> {
        let facts = &self.facts;
        let range = |value| facts.range(body, value);
        let ordered = |left, gap, right| facts.is_ordered(body, left, gap, right);
        let same = |value| Some(Op::Narrow(value));
        match *op {
            Op::Wrapping { op, bits, left, right } => {
                let (exact, ring) = (Op::Int(op, left, right), ring(bits, false));
                let fits = ring.covers(op.range(range(left), range(right)))
                    || ring.covers(
                        facts.bounds(body, &Linear::of(&exact, |it| facts.form(body, it))?),
                    );
                fits.then_some(exact)
            }
            Op::Wrap { bits, signed, value } if ring(bits, signed).covers(range(value)) => {
                same(value)
            }
            Op::Int(op @ (IntOp::Min | IntOp::Max), a, b) => {
                let (less, more) = [(a, b), (b, a)].into_iter().find(|&(a, b)| ordered(a, 0, b))?;
                same(if op == IntOp::Min { less } else { more })
            }
            Op::Int(IntOp::Mod, a, b) if !range(a).is_signed() && ordered(a, 1, b) => same(a),
            Op::Int(IntOp::And, a, b) => {
                let mask = range(b).as_single().filter(|&mask| is_mask(mask))?;
                Interval::new(0, mask).covers(range(a)).then_some(Op::Narrow(a))
            }
            _ => None,
        }
    }

    /// Orders the result of an operation that is not linear against its operands.
    fn relate(&mut self, body: &Body, op: IntOp, result: Value, left: Value, right: Value) {
        let facts = &mut self.facts;
        let (a, b) = (facts.range(body, left), facts.range(body, right));
        let divisor = match op {
            IntOp::Div => b.as_single(),
            IntOp::Shr => b.as_single().filter(|it| (0..62).contains(it)).map(|count| 1 << count),
            _ => None,
        };
        if let Some(divisor) = divisor.and_then(|it| i64::try_from(it).ok()).filter(|&it| it > 0)
            && let Some(rest) =
                facts.form(body, left).combine(1, &Linear::atom(body, result), -divisor)
        {
            facts.assume_within(body, &rest, Interval::new(0, i128::from(divisor) - 1));
        }
        let mut order = |holds: bool, less, gap, more| {
            if holds {
                facts.assume_ordered(body, less, gap, more);
            }
        };
        match op {
            IntOp::Div | IntOp::Shr => order(a.min() >= 0 && b.min() >= 0, result, 0, left),
            IntOp::Mod => {
                order(b.min() >= 0, result, 1, right);
                order(a.min() >= 0 && b.min() >= 0, result, 0, left);
            }
            IntOp::And if !Interval::BOOL.covers(a.union(b)) => {
                order(a.min() >= 0, result, 0, left);
                order(b.min() >= 0, result, 0, right);
            }
            IntOp::Mul => {
                order(a.min() >= 0 && b.min() >= 1, left, 0, result);
                order(b.min() >= 0 && a.min() >= 1, right, 0, result);
            }
            IntOp::Min => [left, right].into_iter().for_each(|it| order(true, result, 0, it)),
            IntOp::Max => [left, right].into_iter().for_each(|it| order(true, it, 0, result)),
            _ => {}
        }
    }
}
