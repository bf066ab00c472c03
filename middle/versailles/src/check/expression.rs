//! Expressions.

use super::{Checker, Expected};
use crate::tree::*;
use crate::types::{Kind, Type};
use dashu_ratio::RBig;
use langc_frontend::versailles::ast::{self, ExprKind as Syntax, Operator};
use langc_frontend::{Diagnostic, Span};

/// Every walk over a type or a value takes time in its size, which `(x, x)` doubles.
const MAX_TYPE_SIZE: u32 = 3_000_000;

impl Checker<'_> {
    pub(super) fn infer(&mut self, expr: &ast::Expr) -> Expr {
        self.expression(expr, None)
    }

    /// Converts it to a stated type.
    pub(super) fn check(&mut self, expr: &ast::Expr, ty: &Type) -> Expr {
        let value = self.expression(expr, Some(&Expected::new(ty)));
        self.convert(value, ty)
    }

    /// Converts it to what is expected, if anything is.
    pub(super) fn fitted(&mut self, expr: &ast::Expr, expected: Option<&Expected>) -> Expr {
        let value = self.expression(expr, expected);
        match expected {
            Some(expected) => self.meet(value, expected),
            None => value,
        }
    }

    /// What is expected guides inference. The result may still need converting.
    pub(super) fn expression(&mut self, expr: &ast::Expr, expected: Option<&Expected>) -> Expr {
        let value = self.expression_of_any_size(expr, expected);
        let ty = value.as_type().unwrap_or(&value.ty);
        if ty.size() <= MAX_TYPE_SIZE {
            return value;
        }
        if ty.has_error() {
            return Expr::error(expr.span);
        }
        let title = format!("this type has more than {MAX_TYPE_SIZE} parts");
        let hint = "keep data of this size in a list or in an algebraic type";
        self.fail(Diagnostic::error(expr.span, title).hint(hint))
    }

    fn expression_of_any_size(&mut self, expr: &ast::Expr, expected: Option<&Expected>) -> Expr {
        let (span, expected) = (expr.span, expected.filter(|it| !self.is_unknown(&it.ty)));
        match &*expr.kind {
            Syntax::Name(_) | Syntax::Member(..) | Syntax::Call(..) | Syntax::Reverse(_) => {
                self.application(expr, expected)
            }
            Syntax::Marked(name) => self.last_read(*name, span),
            Syntax::Wildcard => {
                self.fail(Diagnostic::error(span, "`_` can only stand where a pattern binds"))
            }
            Syntax::Number(number) => {
                let value =
                    RBig::from_parts(number.numerator.clone().into(), number.denominator.clone());
                let ty = if number.is_integer { Type::integer() } else { Kind::Number.into() };
                Expr::new(ExprKind::Constant(Constant::Number(value)), ty, span)
            }
            Syntax::String(text) => Expr::string(text, span),
            Syntax::Text(pieces) => {
                let pieces = pieces.iter().map(|piece| self.infer(piece)).collect();
                self.text(pieces, span)
            }
            Syntax::Tuple(parts) => self.tuple(parts, expected, span),
            Syntax::List(elements) => self.list(elements, expected, span),
            Syntax::Count(from, to) => {
                let [from, to] = [from, to].map(|bound| self.check(bound, &Type::integer()));
                Expr::new(ExprKind::Count(from, to), Type::list(Type::integer()), span)
            }
            Syntax::Negate(operand) => {
                let operand = self.infer(operand);
                self.binary(Operator::Subtract, Expr::integer(0, span), operand, span)
            }
            Syntax::Not(operand) => {
                let operand = self.infer(operand);
                self.not(operand, span)
            }
            Syntax::Binary(operator, left, right) => {
                self.operation(*operator, left, right, expected, span)
            }
            Syntax::When(value, condition) => {
                let (value, condition) =
                    (self.expression(value, expected), self.condition(condition).0);
                let ty = value.ty.clone();
                Expr::new(ExprKind::When(value, condition), ty, span)
            }
            Syntax::If { then, condition, otherwise } => {
                self.choice(condition, [then, otherwise], expected, span)
            }
            Syntax::Typed(value, ty) => {
                let ty = self.stated_type(ty);
                let value =
                    self.expression(value, Some(&Expected { ty: ty.erased(), is_explicit: true }));
                self.convert_explicitly(value, &ty)
            }
            Syntax::Apply(value, cases) => self.applied_cases(value, cases, expected, span),
            Syntax::Lambda(case) => {
                self.function(std::slice::from_ref(case), false, expected, span)
            }
            Syntax::Cases(cases) => self.function(cases, true, expected, span),
            Syntax::Block(body) => self.block(body, expected),
            Syntax::TupleType(fields) => Expr::of_type(self.tuple_type(fields), span),
            Syntax::LongTupleType(body) => Expr::of_type(self.long_tuple_type(body), span),
            Syntax::FunctionType(input, arrow, output) => {
                let [input, output] = [input, output].map(|ty| self.stated_type(ty));
                Expr::of_type(Type::function(*arrow, input, output), span)
            }
            Syntax::DependentType(input, output) => {
                Expr::of_type(self.dependent_type(input, output), span)
            }
        }
    }

    pub(super) fn text(&mut self, mut pieces: Vec<Expr>, span: Span) -> Expr {
        pieces.retain(|piece| piece.as_constant() != Some(&Constant::String("".into())));
        pieces.iter().for_each(|piece| self.require_run_time(&piece.ty, piece.span));
        match &pieces[..] {
            [only] if matches!(only.as_constant(), Some(Constant::String(_))) => only.at(span),
            _ => Expr::new(ExprKind::Text(pieces), Kind::String.into(), span),
        }
    }

    pub(super) fn require_run_time(&mut self, ty: &Type, span: Span) {
        if self.is_compile_time_only(ty) {
            self.report(
                Diagnostic::error(span, "types exist only at compile time")
                    .label("this needs a value"),
            );
        }
    }

    fn choice(
        &mut self,
        condition: &ast::Expr,
        branches: [&ast::Expr; 2],
        expected: Option<&Expected>,
        span: Span,
    ) -> Expr {
        const PICKS_TYPES: &str = "the condition of an `if` that picks a type";
        let (condition, decided) = self.condition(condition);
        if let Some(holds) = decided {
            return self.expression(branches[usize::from(!holds)], expected);
        }
        // Checking the branches of a recursive type function without a decision would never end.
        let expects_type = expected.is_some_and(|it| *self.kind(&it.ty) == Kind::Type);
        if expects_type && self.constant_condition(&condition, PICKS_TYPES).is_none() {
            return Expr::error(span);
        }
        let mut branches = branches.map(|branch| self.fitted(branch, expected));
        let ty = match expected {
            Some(expected) => expected.ty.clone(),
            None => self.reconcile(&mut branches),
        };
        if *self.kind(&ty) == Kind::Type {
            let holds = self.constant_condition(&condition, PICKS_TYPES);
            return holds.map_or(Expr::error(span), |holds| branches[usize::from(!holds)].clone());
        }
        if let Some(&Constant::Boolean(holds)) = condition.as_constant()
            && let taken = &branches[usize::from(!holds)]
            && taken.as_constant().is_some()
        {
            return taken.clone();
        }
        let [then, otherwise] = branches;
        Expr::new(ExprKind::If(condition, then, otherwise), ty, span)
    }
}
