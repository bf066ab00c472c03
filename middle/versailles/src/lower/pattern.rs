//! Matching, and cases.

use super::Lowerer;
use super::call::Position;
use super::value::{Arm, Val};
use crate::tree::*;
use crate::types::Type;
use langc_ssa::{CheckKind, Comparison, IntOp};

impl Lowerer<'_, '_> {
    pub(super) fn match_pattern(&mut self, pattern: &Pattern, value: Val) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(variable) => self.bind(*variable, value),
            PatternKind::Equal(expected) => {
                let wanted = self.value(expected);
                self.locate(pattern.span);
                let otherwise = self.failure_block(NO_MATCH);
                self.continue_if_equal((&value, &pattern.ty), (&wanted, &expected.ty), otherwise);
            }
            PatternKind::Tuple(parts) => {
                parts.iter().for_each(|(at, part)| {
                    self.match_pattern(part, value.components()[*at].clone())
                });
            }
            PatternKind::List(elements) => self.match_list(elements, &value, pattern),
            PatternKind::When(inner, condition) => {
                self.match_pattern(inner, value);
                self.assert(condition, ASSERTION_FAILED);
            }
            PatternKind::Through { inner, down, .. } => {
                let value = self.map(down, value);
                self.match_pattern(inner, value);
            }
        }
    }

    fn match_list(&mut self, elements: &[Element<Pattern>], value: &Val, whole: &Pattern) {
        let (list, item) = (value.list(), self.item_type(&whole.ty));
        let has_splice = elements.iter().any(|element| element.is_splice);
        let singles = (elements.len() - usize::from(has_splice)) as u64;
        let fits = self.compare_with(
            if has_splice { Comparison::Ge } else { Comparison::Eq },
            list.length,
            singles,
        );
        self.locate(whole.span);
        self.demand(CheckKind::Bounds, fits, NO_MATCH);
        let (mut index, rest) = (self.int(0), self.binary_with(IntOp::Sub, list.length, singles));
        for element in elements {
            let count = if element.is_splice { self.as_length(rest) } else { self.int(1) };
            let part = match element.is_splice {
                true => Val::List(self.slice(list, index, count)),
                false => self.item(list, index, &item),
            };
            self.match_pattern(&element.value, part);
            index = self.binary(IntOp::Add, index, count);
        }
    }

    /// Builds `case` for each index, with the block of the next case. After the last, nothing matches.
    fn in_turn(
        &mut self,
        count: usize,
        whole: &Expr,
        mut case: impl FnMut(&mut Self, usize, langc_ssa::Block) -> Vec<Val>,
    ) -> Vec<Arm> {
        let arms = (0..count).map(|index| {
            let next = self.new_block();
            let values = self.scoped(|this| case(this, index, next));
            let end = self.current_block();
            self.switch_to(next);
            (end, values)
        });
        let arms = arms.collect();
        self.locate(whole.span);
        self.fail_with(NO_MATCH);
        arms
    }

    pub(super) fn cases(
        &mut self,
        value: &Expr,
        cases: &[(Pattern, Expr)],
        whole: &Expr,
        position: Position,
    ) -> Val {
        let value = self.value(value);
        let arms = self.in_turn(cases.len(), whole, |this, index, next| {
            this.trying(next, |this| this.match_pattern(&cases[index].0, value.clone()));
            vec![this.step(&cases[index].1, position)]
        });
        self.leave_line();
        self.join(arms, std::slice::from_ref(&whole.ty)).remove(0)
    }

    pub(super) fn attempts(
        &mut self,
        attempts: &[Expr],
        check: Option<&ExitCheck>,
        whole: &Expr,
    ) -> Val {
        let mut arms = self.in_turn(attempts.len(), whole, |this, index, next| {
            vec![
                this.trying(next, |this| this.step(&attempts[index], Position::Inner)),
                Val::Scalar(this.int(index as u64)),
            ]
        });
        let types = [whole.ty.clone(), Type::integer()];
        if let Some(check) = check {
            // The later cases share one chain of checks, which ends at the case that was taken.
            let (later, passed) = (arms.split_off(1), self.new_block());
            let joined = self.join(later, &types);
            for (index, opposite) in (0u64..).zip(&check.opposites) {
                let (is_earlier, next) = (
                    self.compare_with(Comparison::Gt, joined[1].scalar(), index),
                    self.new_block(),
                );
                self.continue_if(is_earlier, passed);
                let mapping = Mapping { variable: check.result, body: opposite.clone() };
                self.trying(next, |this| this.map(&mapping, joined[0].clone()));
                self.locate(whole.span);
                self.fail_with(AMBIGUOUS_CASE);
                self.switch_to(next);
            }
            self.enter(passed);
            arms.push((passed, joined));
        }
        self.join(arms, &types[..1]).remove(0)
    }
}
