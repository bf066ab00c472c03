//! A checked expression that has not been put to its use yet.

use super::checker::Checker;
use super::marks::{Failure, Mark, Need, Risk};
use super::sequences::LengthRanges;
use crate::tree::{Access, Expr, ExprKind, Holding, LocalId, Root, Type};
use langc_frontend::Span;
use langc_ssa::Interval;

/// One `!` covers an operation and the checks that its use adds, so a value keeps its mark open
/// until [`Checker::finish`].
#[must_use]
pub struct Value {
    pub expr: Expr,
    /// Of an integer, without narrowing. The narrowed range is that of its type.
    pub range: Interval,
    pub form: Form,
    pub mark: Option<Mark>,
    pub risk: Option<Risk>,
    pub lengths: LengthRanges,
    /// It comes from an erased type, so any generic parameter in its type is unknown.
    pub is_erased: bool,
    /// A `shl` in it that keeps 32 bits, and can lose some that matter.
    pub cut_shift: Option<Span>,
}

/// What the rules must know about how a value is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Other,
    /// A local that can have facts, read when that many assignments had been made.
    Local(LocalId, usize),
    /// A bit expression, with its nominal width.
    Bits(u32),
    /// A `+` chain of Char literals; `true` if one of them is above 127.
    CharLiterals(bool),
    /// With its value as a `Real`.
    RealLiteral(f32),
}

impl Value {
    pub fn new(kind: ExprKind, Holding { access, ty }: Holding, span: Span) -> Self {
        Self {
            expr: Expr { kind, ty, access, span },
            range: Interval::BOOL,
            form: Form::Other,
            mark: None,
            risk: None,
            lengths: LengthRanges::new(),
            is_erased: false,
            cut_shift: None,
        }
    }

    pub fn primitive(kind: ExprKind, ty: Type, span: Span) -> Self {
        Self::new(kind, Holding { access: Access::Var, ty }, span)
    }

    pub fn ty(&self) -> Type {
        self.expr.ty
    }

    pub fn span(&self) -> Span {
        self.expr.span
    }

    /// Its value, if it is an integer or a `Bool` made only of literals and constants.
    pub fn as_constant(&self) -> Option<i128> {
        match self.expr.kind {
            ExprKind::Int(value) => Some(value),
            _ => None,
        }
    }

    /// Adds something that can raise, which this value's mark is to cover.
    pub fn at_risk(mut self, need: Option<Need>, failure: Failure) -> Self {
        if need > self.risk.map(|risk| risk.need) {
            self.risk = need.map(|need| Risk { need, failure });
        }
        self
    }
}

/// The expression without the checks of its use.
pub fn unchecked(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Checked { value, .. } => value,
        _ => expr,
    }
}

pub fn as_local(expr: &Expr) -> Option<LocalId> {
    match unchecked(expr).kind {
        ExprKind::Variable(Root::Local(local)) => Some(local),
        _ => None,
    }
}

impl Checker<'_> {
    /// A value of a declared type.
    pub fn held(&self, kind: ExprKind, holding: Holding, span: Span) -> Value {
        let access = if holding.access == Access::Copy { Access::Var } else { holding.access };
        let range = self.range_of(holding.ty).unwrap_or(Interval::BOOL);
        Value { range, ..Value::new(kind, Holding { access, ty: holding.ty }, span) }
    }

    pub fn integer_value(
        &mut self,
        kind: ExprKind,
        range: Interval,
        narrowed: Interval,
        span: Span,
    ) -> Value {
        Value { range, ..Value::primitive(kind, self.integer_type(narrowed), span) }
    }

    pub fn integer_constant(&mut self, value: i128, span: Span) -> Value {
        let range = Interval::single(value);
        self.integer_value(ExprKind::Int(value), range, range, span)
    }

    pub fn narrowed(&self, value: &Value) -> Interval {
        self.range_of(value.ty()).unwrap_or(value.range)
    }

    /// Ends the use of a value, and judges its mark.
    pub fn finish(&mut self, value: Value) -> Expr {
        self.settle(value.mark, value.risk, value.expr.span);
        value.expr
    }

    pub fn boxed(&mut self, value: Value) -> Box<Expr> {
        Box::new(self.finish(value))
    }

    /// Where the type of a variable, field or element is written.
    pub fn declaration_of(&self, expr: &Expr) -> Option<Span> {
        match &unchecked(expr).kind {
            ExprKind::Variable(Root::Local(local)) => Some(self.frame.locals[*local].span),
            ExprKind::Variable(Root::Global(global)) => {
                let global = &self.program.globals[*global];
                global.system.is_none().then_some(global.variable.span)
            }
            ExprKind::Field(_, field) => Some(self.program.fields[*field].variable.span),
            ExprKind::Element { sequence, .. } => self.declaration_of(sequence),
            ExprKind::Native(id) | ExprKind::NativeField(_, id) => {
                Some(self.program.natives[*id].span)
            }
            _ => None,
        }
    }
}
