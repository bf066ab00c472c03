//! Expressions that are only read.

use super::Tracer;
use super::one_statement::Role;
use crate::flow::events::{Event, Usage};
use crate::tree::{Expr, ExprKind, Fit, Piece, Root, TypeId, TypeKind};

impl Tracer<'_, '_> {
    /// An expression whose value is dropped.
    pub(super) fn evaluate(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Call(call) => {
                let path = self.call(expr, call, false);
                self.mention(&path, Role::Read);
            }
            _ => self.value(expr),
        }
    }

    pub(super) fn value(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Int(_)
            | ExprKind::Real(_)
            | ExprKind::Long(_)
            | ExprKind::Bytes(_)
            | ExprKind::Empty
            | ExprKind::MockActive(_)
            | ExprKind::Native(_) => {}
            ExprKind::Function(function) => self.trace.taken.push((*function, expr.ty.id)),
            ExprKind::Interpolated(pieces) => {
                for piece in pieces {
                    if let Piece::Hole(hole, _) = piece {
                        self.value(hole);
                    }
                }
            }
            ExprKind::Variable(Root::Local(local)) if !self.program.types[expr.ty].is_object() => {
                if let Some(watch) = self.locals[*local].watch {
                    self.emit(Event::Use(watch, Usage::Read, expr.span));
                }
            }
            ExprKind::Variable(_)
            | ExprKind::Field(..)
            | ExprKind::Element { .. }
            | ExprKind::Slice { .. }
            | ExprKind::Checked { .. }
            | ExprKind::Create { .. }
            | ExprKind::Call(_) => self.operand(expr, Usage::Read),
            ExprKind::Pass(operand)
            | ExprKind::NativeField(operand, _)
            | ExprKind::Negate(operand)
            | ExprKind::IsPresent(operand)
            | ExprKind::Not(operand) => self.value(operand),
            ExprKind::Arithmetic { fit, left, right, may_divide_by_zero, .. } => {
                self.value(left);
                self.value(right);
                if *may_divide_by_zero {
                    self.may_raise();
                }
                self.fit(*fit);
            }
            ExprKind::Fit(fit, operand) => {
                self.value(operand);
                self.fit(*fit);
            }
            ExprKind::Compare(first, rest) => {
                self.value(first);
                self.until_decided(rest.iter().map(|(_, operand)| operand));
            }
            ExprKind::Same(left, right) => {
                self.operand(left, Usage::Compared);
                self.operand(right, Usage::Compared);
            }
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                self.until_decided([&**left, right].into_iter());
            }
        }
    }

    fn operand(&mut self, expr: &Expr, usage: Usage) {
        let mut path = self.path(expr);
        self.read(&mut path, usage);
        self.mention(&path, Role::Read);
    }

    pub(super) fn fit(&mut self, fit: Fit<TypeId>) {
        if matches!(fit, Fit::Check(_)) {
            self.may_raise();
        }
    }

    /// Each operand but the first may be skipped, with all that follow it.
    fn until_decided<'e>(&mut self, operands: impl Iterator<Item = &'e Expr>) {
        let mut decided = None;
        for (index, operand) in operands.enumerate() {
            if index > 0 {
                let exit = *decided.get_or_insert_with(|| self.new_exit());
                self.branch(exit);
            }
            self.value(operand);
        }
        if let Some(exit) = decided {
            self.land(exit);
        }
    }

    /// A length in braces may use an integer that is not assigned: it is inside its range anyway.
    pub(super) fn length(&mut self, length: &Expr) {
        let start = self.trace.events.len();
        self.value(length);
        for event in &mut self.trace.events[start..] {
            if let Event::Use(watch, ..) = *event
                && matches!(self.program.types[self.trace.watched[watch].ty], TypeKind::Int(..))
            {
                *event = Event::Nothing;
            }
        }
    }
}
