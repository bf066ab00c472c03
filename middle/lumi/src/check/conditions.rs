//! Comparisons and the logical operators, with the facts that each outcome gives.

use super::checker::{Checker, Fallible, all_or_error};
use super::conversions::Target;
use super::expressions::parenthesized;
use super::facts::{Changes, Fact};
use super::value::{Form, Value};
use crate::tree::{Access, Expr, ExprKind, LocalId, TypeKind};
use langc_frontend::lumi::ast::{self, ExprKind as Syntax, UnaryOp};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::{Comparison, Interval};

/// What a condition shows when it is true, and when it is false.
#[derive(Default)]
pub struct Outcomes {
    pub yes: Changes,
    pub no: Changes,
}

impl Outcomes {
    fn swapped_if(self, swap: bool) -> Self {
        if swap { Self { yes: self.no, no: self.yes } } else { self }
    }
}

type Test = (Value, Outcomes);

fn comparison(written: ast::Comparison) -> Comparison {
    match written {
        ast::Comparison::Eq => Comparison::Eq,
        ast::Comparison::Ne => Comparison::Ne,
        ast::Comparison::Lt => Comparison::Lt,
        ast::Comparison::Le => Comparison::Le,
        ast::Comparison::Gt => Comparison::Gt,
        ast::Comparison::Ge => Comparison::Ge,
    }
}

/// The members `x` of `range` for which `x relation e` can hold, unless there are none.
fn cut(range: Interval, relation: Comparison, e: Interval) -> Option<Interval> {
    let (min, max) = match relation {
        Comparison::Eq => (e.min(), e.max()),
        Comparison::Lt => (range.min(), e.max() - 1),
        Comparison::Le => (range.min(), e.max()),
        Comparison::Gt => (e.min() + 1, range.max()),
        Comparison::Ge => (e.min(), range.max()),
        Comparison::Ne => {
            let is_removed = |end| i128::from(e.as_single() == Some(end));
            (range.min() + is_removed(range.min()), range.max() - is_removed(range.max()))
        }
    };
    Interval::checked(min, max)?.intersect(range)
}

impl Checker<'_> {
    /// For the condition of a statement. One that has an error gives no facts.
    pub fn condition(&mut self, expr: &ast::Expr) -> (Fallible<Expr>, Outcomes) {
        let (value, outcomes) = match self.test(expr) {
            Ok(test) => test,
            Err(reported) => return (Err(reported), Outcomes::default()),
        };
        if value.ty() == self.known.bool {
            return (Ok(self.finish(value)), outcomes);
        }
        let error = self.mismatch("a `Bool`", value.ty(), value.span());
        let error = match self.kind(value.ty()) {
            TypeKind::Int(..) => error.hint("compare it, as in `x <> 0`"),
            _ if value.ty().conditional => {
                error.hint("to test that it is not empty, write `?` after it")
            }
            _ => error,
        };
        (self.fail(error), outcomes)
    }

    pub fn test(&mut self, expr: &ast::Expr) -> Fallible<Test> {
        let span = expr.span;
        let (kind, outcomes) = match &expr.kind {
            Syntax::Parenthesized(inner) => {
                return self
                    .test(inner)
                    .map(|(value, outcomes)| (parenthesized(value, span), outcomes));
            }
            Syntax::Mark(inner) => {
                return self
                    .test(inner)
                    .map(|(value, outcomes)| (self.marked(value, span), outcomes));
            }
            Syntax::Unary(UnaryOp::Not, operand) => {
                let (operand, outcomes) = self.condition(operand);
                (ExprKind::Not(Box::new(operand?)), outcomes.swapped_if(true))
            }
            Syntax::And(left, right) => self.logical(left, right, false)?,
            Syntax::Or(left, right) => self.logical(left, right, true)?,
            Syntax::Compare(first, rest) => self.chain(first, rest)?,
            Syntax::Is { negated, left, right } => {
                let (kind, outcomes) = self.identity(left, right)?;
                let same = |kind| Box::new(Value::primitive(kind, self.known.bool, span).expr);
                (
                    if *negated { ExprKind::Not(same(kind)) } else { kind },
                    outcomes.swapped_if(*negated),
                )
            }
            Syntax::IsPresent(operand) => self.presence(operand)?,
            _ => return Ok((self.value(expr)?, Outcomes::default())),
        };
        Ok((Value::primitive(kind, self.known.bool, span), outcomes))
    }

    fn logical(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        is_or: bool,
    ) -> Fallible<(ExprKind, Outcomes)> {
        let (left, first) = self.condition(left);
        let (right, outcomes) = self.conjoin(first.swapped_if(is_or), |this| {
            let (right, second) = this.condition(right);
            (right, second.swapped_if(is_or))
        });
        let (left, right) = (Box::new(left?), Box::new(right?));
        let kind = if is_or { ExprKind::Or(left, right) } else { ExprKind::And(left, right) };
        Ok((kind, outcomes.swapped_if(is_or)))
    }

    /// The outcomes of `first and second`, where the second is checked under the first's facts.
    fn conjoin<T>(
        &mut self,
        first: Outcomes,
        second: impl FnOnce(&mut Self) -> (T, Outcomes),
    ) -> (T, Outcomes) {
        let (start, assignments) =
            (self.frame.facts.position(), self.frame.facts.assignments.len());
        self.frame.facts.apply(&first.yes);
        let (result, second) = second(self);
        let facts = &mut self.frame.facts;
        let (yes, second_fails) =
            (facts.changes_with(start, &second.yes), facts.changes_with(start, &second.no));
        facts.undo(start);
        let no = facts.join(&first.no, &second_fails);
        facts.forget_assigned(assignments);
        (result, Outcomes { yes, no })
    }

    fn chain(
        &mut self,
        first: &ast::Expr,
        rest: &[(ast::Comparison, ast::Expr)],
    ) -> Fallible<(ExprKind, Outcomes)> {
        let mut left = self.value(first);
        let mut operands = Vec::with_capacity(rest.len() + 1);
        let mut outcomes = None;
        for (relation, right) in rest {
            let mut link = |this: &mut Self| {
                let mut right = this.value(right);
                let link = match (&mut left, &mut right) {
                    (Ok(left), Ok(right)) => this.link(left, comparison(*relation), right),
                    _ => Ok(Outcomes::default()),
                };
                let left = std::mem::replace(&mut left, right);
                operands.push(
                    link.as_ref()
                        .map_err(|&reported| reported)
                        .and(left)
                        .map(|left| this.finish(left)),
                );
                ((), link.unwrap_or_default())
            };
            outcomes = Some(match outcomes {
                Some(earlier) => self.conjoin(earlier, link).1,
                None => link(self).1,
            });
        }
        operands.push(left.map(|last| self.finish(last)));
        let first = Box::new(operands.remove(0)?);
        let links = rest
            .iter()
            .zip(operands)
            .map(|((relation, _), operand)| Ok((comparison(*relation), operand?)));
        Ok((ExprKind::Compare(first, all_or_error(links)?.into()), outcomes.unwrap_or_default()))
    }

    fn link(
        &mut self,
        left: &mut Value,
        relation: Comparison,
        right: &mut Value,
    ) -> Fallible<Outcomes> {
        let is_ordering = !matches!(relation, Comparison::Eq | Comparison::Ne);
        let span = left.span().to(right.span());
        self.check_compared_shifts(left, right);
        if self.range_of(left.ty()).is_some() && self.range_of(right.ty()).is_some() {
            let (a, b) = (self.range_now(left), self.range_now(right));
            if is_ordering && !a.union(b).is_representable() {
                return self.fail(
                    Diagnostic::error(
                        span,
                        "no 64-bit integer holds both sides of this comparison",
                    )
                    .cause(left.span(), self.describe_range(a))
                    .cause(right.span(), self.describe_range(b))
                    .hint("first test the signed side against 0, or compare `Long`s"),
                );
            }
            let yes = self.comparison_facts(left, relation, right);
            return Ok(Outcomes {
                yes,
                no: self.comparison_facts(left, relation.negated(), right),
            });
        }
        if self.is_number(left.ty()) && self.is_number(right.ty()) {
            let ty = self.common_type(left, right);
            for side in [left, right] {
                if ty == self.known.real {
                    self.round_literal(side)?;
                }
                if !self.primitive_converts(side.ty(), ty) {
                    return self.wrong_type(side, &Target::primitive(ty));
                }
            }
        } else if is_ordering || !self.equate(left, right) {
            return self.incomparable(left, right, is_ordering, span);
        }
        Ok(Outcomes::default())
    }

    /// Whether `=` takes these two, which are not both numbers. `_` becomes a null pointer.
    fn equate(&self, left: &mut Value, right: &mut Value) -> bool {
        use TypeKind::{Bool, Empty, Int, Native, Pointer};
        let (null, other) = match (self.kind(left.ty()), self.kind(right.ty())) {
            (Bool | Int(..), Bool | Int(..)) | (Pointer(_), Pointer(_)) => return true,
            (Native(a), Native(b)) => return a == b && !self.program.native_types[*a].is_struct,
            (Empty, Pointer(_) | Native(_)) => (left, right.ty()),
            (Pointer(_) | Native(_), Empty) => (right, left.ty()),
            _ => return false,
        };
        let empty = Value::primitive(ExprKind::Empty, null.ty(), null.span()).expr;
        (null.expr.kind, null.expr.ty) = (ExprKind::Pass(Box::new(empty)), other);
        other.conditional || matches!(self.kind(other), Pointer(_))
    }

    fn incomparable<T>(
        &mut self,
        left: &Value,
        right: &Value,
        is_ordering: bool,
        span: Span,
    ) -> Fallible<T> {
        let is_text = |value: &Value| value.ty().id == self.known.string.id;
        let hint = match is_ordering {
            true if is_text(left) => "order strings with `a.compare(user b)`",
            true => "only numbers have an order",
            false if is_text(left) => {
                "compare texts with `a.equal(user b)`, or addresses with `is`"
            }
            false => {
                "`=` takes numbers, Bools, pointers and native types; references and `Func`s use `is`"
            }
        };
        self.fail(
            Diagnostic::error(span, "these cannot be compared")
                .cause(left.span(), self.describe(left.ty()))
                .cause(right.span(), self.describe(right.ty()))
                .hint(hint),
        )
    }

    /// The local that `value` is, if it has not been assigned since it was read.
    pub fn subject(&self, value: &Value) -> Option<LocalId> {
        let Form::Local(local, read_at) = value.form else { return None };
        (!self.frame.facts.assignments[read_at..].contains(&local)).then_some(local)
    }

    /// The range with what was learned since the value was read, as by an earlier link of a chain.
    fn range_now(&self, value: &Value) -> Interval {
        match self.subject(value).map(|local| self.frame.facts.of(local)) {
            Some(Fact::Range(range)) => range,
            _ => self.narrowed(value),
        }
    }

    fn comparison_facts(&self, left: &Value, relation: Comparison, right: &Value) -> Changes {
        let now = |value: &Value| self.range_now(value);
        let fact = |x: &Value, relation, e: &Value| {
            let local = self.subject(x)?;
            Some((
                local,
                Fact::Range(cut(now(x), relation, now(e)).filter(|&range| range != now(x))?),
            ))
        };
        let facts = [fact(left, relation, right), fact(right, relation.swapped(), left)];
        let mut changes: Changes = facts.into_iter().flatten().collect();
        changes.sort_unstable_by_key(|change| change.0);
        changes.dedup_by_key(|change| change.0);
        changes
    }

    fn present(&self, value: &Value) -> Changes {
        let local = self.subject(value).filter(|_| value.ty().conditional);
        local.map(|local| (local, Fact::Present)).into_iter().collect()
    }

    fn identity(&mut self, left: &ast::Expr, right: &ast::Expr) -> Fallible<(ExprKind, Outcomes)> {
        let (left, right) = (self.address(left), self.address(right));
        let (left, right) = (left?, right?);
        let no = match (&left.expr.kind, &right.expr.kind) {
            (_, ExprKind::Empty) => self.present(&left),
            (ExprKind::Empty, _) => self.present(&right),
            _ => Changes::new(),
        };
        Ok((
            ExprKind::Same(self.boxed(left), self.boxed(right)),
            Outcomes { yes: Changes::new(), no },
        ))
    }

    fn address(&mut self, expr: &ast::Expr) -> Fallible<Value> {
        let value = self.value(expr)?;
        let kind = self.kind(value.ty());
        if kind.is_object()
            || value.ty().conditional
            || matches!(
                kind,
                TypeKind::Func(_) | TypeKind::Ref | TypeKind::Empty | TypeKind::Pointer(_)
            )
        {
            return Ok(value);
        }
        let error = self.mismatch("a reference, a `Func` or a `Ref`", value.ty(), value.span());
        self.fail(error.hint("`is` compares addresses; compare values with `=`"))
    }

    fn presence(&mut self, operand: &ast::Expr) -> Fallible<(ExprKind, Outcomes)> {
        let value = self.value(operand)?;
        if !value.ty().conditional && value.expr.access != Access::Weak {
            let mut error =
                self.mismatch("a conditional or weak value before `?`", value.ty(), value.span());
            if let Some(declared) = self.declaration_of(&value.expr) {
                error = error.cause(declared, "declared without `?`, so it is never empty");
            }
            return self.fail(error);
        }
        let outcomes = Outcomes { yes: self.present(&value), no: Changes::new() };
        Ok((ExprKind::IsPresent(self.boxed(value)), outcomes))
    }
}
