//! Expressions.

use super::Lowerer;
use super::call::Position;
use super::data::LONG_LIST;
use super::growth::End;
use super::list::List;
use super::value::Val;
use crate::tree::*;
use crate::types::Type;
use langc_ssa::{Block, CheckKind, Value};

impl Lowerer<'_, '_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Val {
        self.expression(expr, Position::Inner)
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> Value {
        self.value(expr).scalar()
    }

    /// Evaluates what a debugger takes for a statement.
    pub(super) fn step(&mut self, expr: &Expr, position: Position) -> Val {
        if !matches!(expr.kind, ExprKind::Block(..)) {
            self.stop_at(expr.span);
        }
        self.expression(expr, position)
    }

    /// In tail position, a call may return for the function. What follows is then never reached.
    pub(super) fn expression(&mut self, expr: &Expr, position: Position) -> Val {
        match &expr.kind {
            ExprKind::Error => unreachable!("a program with an error is not lowered"),
            ExprKind::Constant(Constant::Number(number)) => Val::Scalar(self.number(number)),
            ExprKind::Constant(Constant::Boolean(holds)) => Val::Scalar(self.int(*holds)),
            ExprKind::Constant(Constant::String(text)) => Val::List(self.string(text)),
            ExprKind::Type(_) => Val::unit(),
            ExprKind::Variable(variable) => self.read(*variable),
            ExprKind::Tuple(parts) => {
                let mut components = vec![Val::unit(); parts.len()];
                parts.iter().for_each(|(at, part)| components[*at] = self.value(part));
                Val::Tuple(components.into())
            }
            ExprKind::Field(tuple, index) => self.value(tuple).components()[*index].clone(),
            ExprKind::List(elements) => Val::List(self.list(elements, &self.item_type(&expr.ty))),
            ExprKind::Count(..) => self.generated(expr, None, &Type::integer()),
            ExprKind::Map(list, mapping) => {
                self.generated(list, Some(mapping), &self.item_type(&expr.ty))
            }
            ExprKind::Text(pieces) => self.text(pieces),
            ExprKind::Variant(index, payload) => {
                let payload = payload.as_ref().map(|payload| self.value(payload));
                Val::Scalar(self.new_variant(&self.variants(&expr.ty), *index, payload))
            }
            ExprKind::Not(operand) => {
                let holds = self.scalar(operand);
                Val::Scalar(self.not(holds))
            }
            ExprKind::Binary(operator, left, right) => self.operate(*operator, left, right, expr),
            ExprKind::Primitive(primitive, arguments) => {
                self.primitive(*primitive, arguments, expr)
            }
            ExprKind::Within(value, least, end) => {
                let value = self.scalar(value);
                let bounds = [least, end].map(|bound| bound.as_ref().map(|it| self.scalar(it)));
                self.locate(expr.span);
                Val::Scalar(self.bounded(value, bounds, CheckKind::Overflow, OUT_OF_RANGE))
            }
            ExprKind::Converted(value, _, None) => self.expression(value, position),
            ExprKind::Converted(value, _, Some(mapping)) => {
                let value = self.value(value);
                self.bind(mapping.variable, value);
                self.value(&mapping.body)
            }
            ExprKind::If(condition, then, otherwise) => {
                self.choose(condition, [then, otherwise], &expr.ty, position)
            }
            ExprKind::When(value, condition) => {
                self.assert(condition, ASSERTION_FAILED);
                self.expression(value, position)
            }
            ExprKind::Closure(function) => self.closure(*function),
            ExprKind::Reverse(janus) => {
                let janus = self.value(janus);
                self.reverse(janus)
            }
            ExprKind::Call(callee, argument) => {
                let (function, argument) = (self.value(callee), self.value(argument));
                self.locate(expr.span);
                self.apply((function, &callee.ty), argument, position)
            }
            ExprKind::Block(statements, value) => {
                self.statements(statements);
                self.step(value, position)
            }
            ExprKind::Collect(statements, mappings) => self.collect(statements, mappings, &expr.ty),
            ExprKind::Match(value, cases) => self.cases(value, cases, expr, position),
            ExprKind::Attempts(attempts, check) => self.attempts(attempts, check.as_ref(), expr),
        }
    }

    /// A new list with the items of `list`, each through the mapping if there is one.
    fn generated(&mut self, list: &Expr, mapping: Option<&Mapping>, item: &Type) -> Val {
        let source = self.source(list);
        Val::List(self.generate(source.count, item, |this, index| {
            let item = this.source_item(&source, index);
            match mapping {
                Some(mapping) => this.map(mapping, item),
                None => item,
            }
        }))
    }

    fn text(&mut self, pieces: &[Expr]) -> Val {
        let values: Vec<_> = pieces.iter().map(|piece| self.value(piece)).collect();
        let typed: Vec<_> = values.iter().zip(pieces).map(|(it, piece)| (it, &piece.ty)).collect();
        Val::List(self.interpolate(&typed))
    }

    pub(super) fn map(&mut self, mapping: &Mapping, value: Val) -> Val {
        self.scoped(|this| {
            this.bind(mapping.variable, value);
            this.value(&mapping.body)
        })
    }

    pub(super) fn assert(&mut self, condition: &Expr, message: &str) {
        let holds = self.scalar(condition);
        self.locate(condition.span);
        self.demand(CheckKind::Assertion, holds, message);
    }

    /// Builds each branch that the condition allows. Gives the blocks in which they end.
    pub(super) fn branches<T>(
        &mut self,
        condition: &Expr,
        mut build: impl FnMut(&mut Self, usize) -> T,
    ) -> Vec<(Block, T)> {
        let (condition, blocks) = (self.scalar(condition), [self.new_block(), self.new_block()]);
        self.branch(condition, blocks[0], blocks[1]);
        let never = self.as_int(condition).map(|holds| usize::from(holds != 0));
        let sides = (0..2).filter(|&side| Some(side) != never).map(|side| {
            self.switch_to(blocks[side]);
            let result = self.scoped(|this| build(this, side));
            (self.current_block(), result)
        });
        let sides = sides.collect();
        self.leave_line();
        sides
    }

    pub(super) fn choose(
        &mut self,
        condition: &Expr,
        results: [&Expr; 2],
        ty: &Type,
        position: Position,
    ) -> Val {
        let arms = self.branches(condition, |this, side| vec![this.step(results[side], position)]);
        self.join(arms, std::slice::from_ref(ty)).remove(0)
    }

    fn list(&mut self, elements: &[Element<Expr>], item: &Type) -> List {
        let (mut values, mut splices) = (Vec::new(), Vec::new());
        for run in elements.chunk_by(|a, b| !a.is_splice && !b.is_splice) {
            if run.len() >= LONG_LIST {
                splices.push(values.len());
                values.push(Val::List(self.long_list(run, item)));
            } else {
                splices.extend(run[0].is_splice.then_some(values.len()));
                values.extend(run.iter().map(|element| self.value(&element.value)));
            }
        }
        let (mut list, mut start) = (None, 0);
        for index in splices {
            let (before, splice) = (&values[start..index], values[index].list());
            list = Some(match list {
                None => self.push(splice, End::Front, before, item),
                Some(list) => {
                    let list = self.push(list, End::Back, before, item);
                    self.concatenate(list, splice, item)
                }
            });
            start = index + 1;
        }
        match list {
            Some(list) => self.push(list, End::Back, &values[start..], item),
            None => self.list_of(&values, item),
        }
    }
}
