//! Arithmetic that a plan wants done when the program runs, kept outside the body until then.

use crate::analysis::{natural_range, tight_range, truth};
use crate::edit::Emitter;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use langc_ssa::*;
use rustc_hash::FxHashMap;

/// An integer that the program can compute. Equal formulas are one term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(u32);
entity_impl!(Term);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Formula {
    Number(i128),
    /// A value from in front of the loop.
    Value(Value),
    /// A comparison of two such values, which need not be integers.
    Test(Comparison, Value, Value),
    /// A value that does not exist yet: see [`Writer::bind`].
    Input,
    Int(IntOp, Term, Term),
    Compare(Comparison, Term, Term),
    Narrow(Term),
}

/// Each term has the range that its operands give it.
#[derive(Default)]
pub struct Formulas {
    terms: PrimaryMap<Term, (Formula, Interval)>,
    known: FxHashMap<(Formula, Interval), Term>,
}

impl Formulas {
    fn add(&mut self, formula: Formula, range: Interval) -> Term {
        let entry = (range.as_single().map_or(formula, Formula::Number), range);
        *self.known.entry(entry).or_insert_with(|| self.terms.push(entry))
    }

    pub fn range(&self, term: Term) -> Interval {
        self.terms[term].1
    }

    pub fn number(&mut self, number: i128) -> Term {
        self.add(Formula::Number(number), Interval::single(number))
    }

    pub fn value(&mut self, body: &Body, value: Value) -> Term {
        self.add(Formula::Value(value), body.range_of(value))
    }

    pub fn test(&mut self, body: &Body, comparison: Comparison, a: Value, b: Value) -> Term {
        let range = natural_range(&Op::Compare(comparison, a, b), |it| body.type_of(it).range());
        self.add(Formula::Test(comparison, a, b), range.unwrap_or(Interval::BOOL))
    }

    pub fn input(&mut self, range: Interval) -> Term {
        self.terms.push((Formula::Input, range))
    }

    /// The result is exact unless its range is saturated.
    pub fn int(&mut self, op: IntOp, left: Term, right: Term) -> Term {
        let (a, b) = (self.range(left), self.range(right));
        match (op, a.as_single(), b.as_single()) {
            (IntOp::Add | IntOp::Sub, _, Some(0)) | (IntOp::Mul | IntOp::Div, _, Some(1)) => left,
            (IntOp::Add, Some(0), _) | (IntOp::Mul, Some(1), _) => right,
            _ => self.add(Formula::Int(op, left, right), tight_range(op, a, b)),
        }
    }

    pub fn with_number(&mut self, op: IntOp, left: Term, right: i128) -> Term {
        let right = self.number(right);
        self.int(op, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Term, right: Term) -> Term {
        let range = truth(comparison.decide(self.range(left), self.range(right)));
        self.add(Formula::Compare(comparison, left, right), range)
    }

    pub fn compare_to(&mut self, comparison: Comparison, left: Term, right: i128) -> Term {
        let right = self.number(right);
        self.compare(comparison, left, right)
    }

    /// `term`, with the promise that it lies in `range` wherever the result is used.
    pub fn narrow(&mut self, term: Term, range: Interval) -> Term {
        match self.range(term).intersect(range) {
            Some(both) if both != self.range(term) => self.add(Formula::Narrow(term), both),
            _ => term,
        }
    }

    pub fn positive(&mut self, term: Term) -> Term {
        self.narrow(term, Interval::new(1, i128::MAX))
    }
}

/// Emits each term where it is first asked for. So `at` may only move on to blocks that it dominates.
pub struct Writer<'a> {
    pub at: Emitter<'a>,
    formulas: &'a Formulas,
    written: SecondaryMap<Term, Option<Value>>,
}

impl<'a> Writer<'a> {
    pub fn new(at: Emitter<'a>, formulas: &'a Formulas) -> Self {
        Self { at, formulas, written: SecondaryMap::new() }
    }

    /// Gives an input its value.
    pub fn bind(&mut self, input: Term, value: Value) {
        self.written[input] = Some(value);
    }

    pub fn value(&mut self, term: Term) -> Value {
        if let Some(value) = self.written[term] {
            return value;
        }
        let (formula, range) = self.formulas.terms[term];
        let op = match formula {
            Formula::Number(number) => return self.at.body.int(number),
            Formula::Value(value) => return value,
            Formula::Input => unreachable!("an input is bound before its use"),
            Formula::Test(comparison, a, b) => Op::Compare(comparison, a, b),
            Formula::Int(op, a, b) => Op::Int(op, self.value(a), self.value(b)),
            Formula::Compare(comparison, a, b) => {
                Op::Compare(comparison, self.value(a), self.value(b))
            }
            Formula::Narrow(inner) => Op::Narrow(self.value(inner)),
        };
        *self.written[term].insert(self.at.typed(op, Type::Int(range)))
    }

    /// Goes to `otherwise` at the first of the conditions that does not hold.
    pub fn guard(&mut self, conditions: &[Term], otherwise: Block) {
        for &condition in conditions {
            let condition = self.value(condition);
            self.at.guard(condition, otherwise);
        }
    }
}
