//! Expressions and statements.

use super::call::Position;
use super::list::{End, List};
use super::value::Val;
use super::{Body, Collector};
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::versailles::ast::Operator;
use langc_ssa::runtime::Runtime;
use langc_ssa::{CheckKind, Comparison, IntOp, Interval, Type as Ssa, Value};
use std::collections::BTreeMap;

enum Operation {
    Arithmetic(IntOp),
    Comparison(Comparison),
    Other,
}

fn operation(operator: Operator) -> Operation {
    use Operation::{Arithmetic, Comparison as Compare};
    match operator {
        Operator::Add => Arithmetic(IntOp::Add),
        Operator::Subtract => Arithmetic(IntOp::Sub),
        Operator::Multiply => Arithmetic(IntOp::Mul),
        Operator::Div => Arithmetic(IntOp::Div),
        Operator::Mod => Arithmetic(IntOp::Mod),
        Operator::BitAnd => Arithmetic(IntOp::And),
        Operator::BitOr => Arithmetic(IntOp::Or),
        Operator::Xor => Arithmetic(IntOp::Xor),
        Operator::ShiftLeft => Arithmetic(IntOp::Shl),
        Operator::ShiftRight => Arithmetic(IntOp::Shr),
        Operator::Equal => Compare(Comparison::Eq),
        Operator::NotEqual => Compare(Comparison::Ne),
        Operator::Less => Compare(Comparison::Lt),
        Operator::LessOrEqual => Compare(Comparison::Le),
        Operator::Greater => Compare(Comparison::Gt),
        Operator::GreaterOrEqual => Compare(Comparison::Ge),
        Operator::And | Operator::Or | Operator::Join | Operator::Ratio => Operation::Other,
    }
}

/// The mask that `x & constant` or `x mod constant` applies, if it is one within a machine word.
fn constant_mask(operator: Operator, right: &Expr) -> Option<u64> {
    let Some(Constant::Number(number)) = right.as_constant() else { return None };
    let number = u128::try_from(number.numerator()).ok()?;
    match operator {
        Operator::BitAnd => number.try_into().ok(),
        Operator::Mod if number.is_power_of_two() => (number - 1).try_into().ok(),
        _ => None,
    }
}

impl Body<'_, '_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Val {
        self.expression(expr, Position::Inner)
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> Value {
        self.value(expr).scalar()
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
            ExprKind::Count(..) => {
                let source = self.source(expr);
                Val::List(self.generate(source.count, &Type::integer(), |body, index| {
                    body.source_item(&source, index)
                }))
            }
            ExprKind::Map(list, mapping) => {
                let source = self.source(list);
                Val::List(self.generate(source.count, &self.item_type(&expr.ty), |body, index| {
                    let item = body.source_item(&source, index);
                    body.map(mapping, item)
                }))
            }
            ExprKind::Text(pieces) => {
                let values: Vec<_> = pieces.iter().map(|piece| self.value(piece)).collect();
                Val::List(
                    self.interpolate(
                        &values
                            .iter()
                            .zip(pieces)
                            .map(|(it, piece)| (it, &piece.ty))
                            .collect::<Vec<_>>(),
                    ),
                )
            }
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
                let (value, bounds) = (
                    self.scalar(value),
                    [least, end].map(|it| it.as_ref().map(|it| self.scalar(it))),
                );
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
                self.expression(value, position)
            }
            ExprKind::Collect(statements, mappings) => self.collect(statements, mappings, &expr.ty),
            ExprKind::Match(value, cases) => self.cases(value, cases, expr, position),
            ExprKind::Attempts(attempts, check) => self.attempts(attempts, check.as_ref(), expr),
        }
    }

    pub(super) fn map(&mut self, mapping: &Mapping, value: Val) -> Val {
        self.scoped(|body| {
            body.bind(mapping.variable, value);
            body.value(&mapping.body)
        })
    }

    pub(super) fn assert(&mut self, condition: &Expr, message: &str) {
        let holds = self.scalar(condition);
        self.locate(condition.span);
        self.demand(CheckKind::Assertion, holds, message);
    }

    /// Builds each branch that the condition allows. Gives the blocks in which they end.
    fn branches<T>(
        &mut self,
        condition: &Expr,
        mut build: impl FnMut(&mut Self, usize) -> T,
    ) -> Vec<(langc_ssa::Block, T)> {
        let (condition, blocks) = (self.scalar(condition), [self.new_block(), self.new_block()]);
        self.branch(condition, blocks[0], blocks[1]);
        let never = self.as_int(condition).map(|holds| usize::from(holds != 0));
        let sides = (0..2).filter(|&side| Some(side) != never).map(|side| {
            self.switch_to(blocks[side]);
            let result = self.scoped(|body| build(body, side));
            (self.current_block(), result)
        });
        sides.collect()
    }

    fn choose(
        &mut self,
        condition: &Expr,
        results: [&Expr; 2],
        ty: &Type,
        position: Position,
    ) -> Val {
        let arms =
            self.branches(condition, |body, side| vec![body.expression(results[side], position)]);
        self.join(arms, std::slice::from_ref(ty)).remove(0)
    }

    fn operate(&mut self, operator: Operator, left: &Expr, right: &Expr, whole: &Expr) -> Val {
        let decided = Expr::boolean(operator == Operator::Or, whole.span);
        match operator {
            Operator::And => {
                return self.choose(left, [right, &decided], &whole.ty, Position::Inner);
            }
            Operator::Or => {
                return self.choose(left, [&decided, right], &whole.ty, Position::Inner);
            }
            _ => {}
        }
        if let Some(mask) = constant_mask(operator, right) {
            let low = self.low_bits(left);
            return Val::Scalar(self.binary_with(IntOp::And, low, mask));
        }
        let (a, b) = (self.value(left), self.value(right));
        self.locate(whole.span);
        Val::Scalar(match operation(operator) {
            Operation::Arithmetic(op) => self.arithmetic(op, a.scalar(), b.scalar()),
            Operation::Comparison(comparison) => {
                self.compare_values(comparison, (&a, &left.ty), (&b, &right.ty))
            }
            Operation::Other if operator == Operator::Join => {
                return Val::List(self.concatenate(a.list(), b.list(), &self.item_type(&whole.ty)));
            }
            Operation::Other => {
                self.demand_divisor(b.scalar());
                self.call_exact("exact_ratio", &[a.scalar(), b.scalar()], Ssa::Counted)
            }
        })
    }

    /// A plain integer that agrees with this one modulo 2^64, so that no big integer is needed.
    fn low_bits(&mut self, integer: &Expr) -> Value {
        if let ExprKind::Binary(operator, left, right) = integer.bare()
            && let Operation::Arithmetic(op @ (IntOp::Add | IntOp::Sub | IntOp::Mul | IntOp::Xor)) =
                operation(*operator)
        {
            let (left, right) = (self.low_bits(left), self.low_bits(right));
            if op.range(self.range_of(left), self.range_of(right)).is_representable() {
                return self.binary(op, left, right);
            }
            let [left, right] = [left, right].map(|it| self.wrap(it, Interval::U64));
            return self.wrapping(op, left, right, Interval::U64);
        }
        let value = self.scalar(integer);
        if self.plain_range(value).is_some() { value } else { self.low_word(value) }
    }

    fn list(&mut self, elements: &[Element<Expr>], item: &Type) -> List {
        let values: Vec<_> = elements.iter().map(|element| self.value(&element.value)).collect();
        let (mut list, mut start) = (None, 0);
        for index in (0..elements.len()).filter(|&index| elements[index].is_splice) {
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

    fn collect(&mut self, statements: &[Statement], mappings: &[Mapping], ty: &Type) -> Val {
        let (list, empty) = (List::PARTS.map(|part| self.variable(part)), self.empty_list());
        self.set_all(&list, &Val::List(empty), ty);
        self.collectors.push(Collector {
            list,
            item: self.item_type(ty),
            mappings: mappings.into(),
        });
        self.statements(statements);
        self.collectors.pop();
        self.get_all(&list, ty)
    }

    fn primitive(&mut self, primitive: Primitive, arguments: &[Expr], whole: &Expr) -> Val {
        let (values, zero): (Vec<_>, _) =
            (arguments.iter().map(|it| self.value(it)).collect(), self.int(0));
        self.locate(whole.span);
        match primitive {
            Primitive::Index => {
                let list = values[0].list();
                let index = self.bounded(
                    values[1].scalar(),
                    [Some(zero), Some(list.length)],
                    CheckKind::Bounds,
                    OUT_OF_RANGE,
                );
                self.item(list, index, &whole.ty)
            }
            Primitive::Length => Val::Scalar(values[0].list().length),
            Primitive::Slice => {
                let list = values[0].list();
                let mut room = self.binary_with(IntOp::Add, list.length, 1);
                let [from, count] = [&values[1], &values[2]].map(|number| {
                    let number = self.bounded(
                        number.scalar(),
                        [Some(zero), Some(room)],
                        CheckKind::Bounds,
                        NO_MATCH,
                    );
                    room = self.binary(IntOp::Sub, room, number);
                    number
                });
                Val::List(self.slice(list, from, count))
            }
            Primitive::Floor if self.plain_range(values[0].scalar()).is_some() => values[0].clone(),
            Primitive::Floor => {
                Val::Scalar(self.call_exact("exact_floor", &[values[0].scalar()], Ssa::Counted))
            }
            Primitive::Payload(index) => {
                let otherwise = self.failure_block(NO_MATCH);
                self.open_variant(
                    values[0].scalar(),
                    &self.variants(&arguments[0].ty),
                    index,
                    otherwise,
                )
            }
            Primitive::Fail => {
                self.fail_with_text(&arguments[0], &values[0]);
                self.placeholder(&whole.ty)
            }
            Primitive::SameBytes => values[0].clone(),
            Primitive::IsUtf8 => Val::Scalar(self.is_utf8(values[0].list())),
            Primitive::FromDigits => {
                let [digits, length] = self.bytes_of(values[0].list());
                Val::Scalar(self.parse_digits(digits, length))
            }
            Primitive::ArgumentCount => Val::Scalar(self.runtime(Runtime::ArgumentCount, &[])[0]),
            Primitive::Argument => {
                let index = self.word(values[0].scalar(), Interval::U32);
                let argument = self.runtime(Runtime::Argument, &[index]);
                Val::List(self.copied_bytes(argument[0], argument[1]))
            }
            Primitive::Input => {
                let text = self.start_text();
                self.runtime(Runtime::ReadAll, &[text]);
                Val::List(self.finish_text(text))
            }
            Primitive::Print => {
                let [bytes, length] = self.bytes_of(values[0].list());
                self.runtime(Runtime::Print, &[bytes, length, values[1].scalar()]);
                Val::unit()
            }
        }
    }

    pub(super) fn is_utf8(&mut self, list: List) -> Value {
        let [bytes, length] = self.bytes_of(list);
        self.call_rust("is_utf8", &[(Ssa::Ptr, bytes), (Ssa::U64, length)], &[Ssa::BOOL])[0]
    }

    fn fail_with_text(&mut self, message: &Expr, text: &Val) {
        match message.as_constant() {
            Some(Constant::String(message)) => self.fail_with(message),
            _ if self.next_case.is_some() => self.fail_with(NO_MATCH),
            _ => {
                let bytes = self.short_bytes(text);
                let error = self.runtime(Runtime::ErrorNew, &bytes)[0];
                self.raise_here(error);
            }
        }
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Let(pattern, value) => {
                    let value = self.value(value);
                    self.match_pattern(pattern, value);
                }
                Statement::Require(condition, message) => self.assert(condition, message),
                Statement::Yield(value, index) => self.yield_item(value, *index),
                Statement::If(condition, then, otherwise) => {
                    self.if_statement(condition, [then, otherwise])
                }
                Statement::Loop(carried, repetition) => self.repeat(carried, repetition),
            }
        }
    }

    fn yield_item(&mut self, value: &Expr, index: usize) {
        let value = self.value(value);
        let collector =
            self.collectors.last().expect("the checker turns other `yield`s into output");
        let (variables, item, mapping) =
            (collector.list, collector.item.clone(), collector.mappings[index].clone());
        let (value, ty) = (self.map(&mapping, value), Kind::Raw.into());
        let list = self.get_all(&variables, &ty).list();
        let longer = self.push(list, End::Back, &[value], &item);
        self.set_all(&variables, &Val::List(longer), &ty);
    }

    fn if_statement(&mut self, condition: &Expr, bodies: [&[Statement]; 2]) {
        let ends = self.branches(condition, |body, side| {
            let mark = body.trail.len();
            body.statements(bodies[side]);
            let named = body.trail[mark..]
                .iter()
                .map(|it| it.0)
                .filter(|&it| !body.program.variables[it].name.is_empty());
            named
                .map(|variable| (variable, body.values[&variable].clone()))
                .collect::<BTreeMap<_, _>>()
        });
        let common: Vec<_> = ends[0]
            .1
            .keys()
            .copied()
            .filter(|it| ends.iter().all(|(_, bound)| bound.contains_key(it)))
            .collect();
        let types: Vec<_> =
            common.iter().map(|&variable| self.program.variables[variable].ty.clone()).collect();
        let arms = ends
            .iter()
            .map(|(block, bound)| (*block, common.iter().map(|it| bound[it].clone()).collect()));
        let values = self.join(arms.collect(), &types);
        // The branches have filled the globals among them.
        common
            .into_iter()
            .zip(values)
            .for_each(|(variable, value)| self.bind_here(variable, value));
    }
}
