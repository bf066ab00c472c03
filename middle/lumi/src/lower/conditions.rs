//! Truth values. They become branches where they can, which is where the optimizer finds facts.

use super::function::Lowerer;
use super::layout::in_place;
use super::scopes::Temporary;
use crate::tree::{Body, Callee, Expr, ExprKind, Type, TypeKind};
use langc_ssa::{self as ssa, Block, Comparison, IntOp, Scalar, Value, Values};
use smallvec::smallvec;

/// One side of a comparison.
struct Operand<'e> {
    expr: &'e Expr,
    parts: Values,
    /// What holds it, if it is a `Long`.
    temporary: Option<Temporary>,
}

impl Lowerer<'_, '_> {
    /// Goes on if the condition is `wanted`, and to `otherwise` if not.
    pub fn continue_when(&mut self, condition: &Expr, wanted: bool, otherwise: Block) {
        match &condition.kind {
            ExprKind::Not(operand) => self.continue_when(operand, !wanted, otherwise),
            ExprKind::And(left, right) | ExprKind::Or(left, right)
                if wanted == matches!(condition.kind, ExprKind::And(..)) =>
            {
                self.continue_when(left, wanted, otherwise);
                self.continue_when(right, wanted, otherwise);
            }
            ExprKind::Compare(first, rest) if wanted && rest.len() > 1 => {
                let last = self.comparisons(first, rest, Some(otherwise));
                self.ssa.continue_if(last, otherwise);
            }
            _ if is_short_circuit(condition) => {
                let resume = self.ssa.new_block();
                self.continue_when(condition, !wanted, resume);
                self.ssa.jump(otherwise);
                self.ssa.switch_to(resume);
            }
            _ => {
                let (truth, resume) = (self.int(condition), self.ssa.new_block());
                let (then, otherwise) =
                    if wanted { (resume, otherwise) } else { (otherwise, resume) };
                self.ssa.branch(truth, then, otherwise);
                self.ssa.switch_to(resume);
            }
        }
    }

    pub fn truth(&mut self, condition: &Expr) -> Value {
        match &condition.kind {
            _ if is_short_circuit(condition) => {
                let (no, yes, after) =
                    (self.ssa.int(false), self.ssa.int(true), self.ssa.new_block());
                let result = self.ssa.variable_with(ssa::Type::BOOL, no);
                self.continue_when(condition, true, after);
                self.ssa.set(result, yes);
                self.ssa.enter(after);
                self.ssa.get(result)
            }
            ExprKind::Compare(first, rest) => self.comparisons(first, rest, None),
            ExprKind::Not(operand) => {
                let truth = self.int(operand);
                self.ssa.not(truth)
            }
            ExprKind::Same(left, right) => {
                let (left, right) = (self.identity(left), self.identity(right));
                self.are_equal(&left, &right)
            }
            ExprKind::IsPresent(value) if self.kind(value.ty).is_object() => {
                let reference = self.object(value).0;
                self.is_usable(&reference, value.ty.conditional, false)
            }
            ExprKind::IsPresent(value) => {
                let parts = self.primitive(value);
                self.is_set(&parts)
            }
            _ => unreachable!("this is no operator on truth values"),
        }
    }

    /// Whether any part differs from zero.
    pub fn is_set(&mut self, parts: &[Value]) -> Value {
        let mut any = self.ssa.int(false);
        for &part in parts {
            let zero = self.ssa.default_of(self.ssa.type_of(part));
            let differs = match self.ssa.type_of(part) {
                ssa::Type::Int(_) => self.ssa.compare_with(Comparison::Ne, part, 0),
                _ => self.ssa.compare(Comparison::Ne, part, zero),
            };
            any = self.ssa.binary(IntOp::Or, any, differs);
        }
        any
    }

    /// What `is` compares; nothing for `_`.
    fn identity(&mut self, value: &Expr) -> Values {
        match self.kind(value.ty) {
            TypeKind::Empty => Values::new(),
            kind if kind.is_object() => smallvec![self.object(value).0.address],
            _ => self.primitive(value),
        }
    }

    fn are_equal(&mut self, left: &[Value], right: &[Value]) -> Value {
        if left.is_empty() || right.is_empty() {
            let is_set = self.is_set(if left.is_empty() { right } else { left });
            return self.ssa.not(is_set);
        }
        let mut all = self.ssa.int(true);
        for (&left, &right) in left.iter().zip(right) {
            let equal = self.ssa.compare(Comparison::Eq, left, right);
            all = self.ssa.and(all, equal);
        }
        all
    }

    /// The outcome of the last comparison. An earlier one that fails goes to `otherwise`.
    fn comparisons(
        &mut self,
        first: &Expr,
        rest: &[(Comparison, Expr)],
        otherwise: Option<Block>,
    ) -> Value {
        let mut left = self.operand(first);
        let mut holds = self.ssa.int(true);
        for (index, (comparison, right)) in rest.iter().enumerate() {
            if let Some(otherwise) = otherwise.filter(|_| index > 0) {
                self.ssa.continue_if(holds, otherwise);
            }
            let right = self.operand(right);
            holds = self.compare(*comparison, &left, &right);
            // In a chain, some paths skip the end of an operand's life, so its block ends it.
            if rest.len() == 1 {
                [left.temporary, right.temporary]
                    .into_iter()
                    .flatten()
                    .for_each(|held| self.release(held));
            }
            left = right;
        }
        holds
    }

    fn operand<'e>(&mut self, expr: &'e Expr) -> Operand<'e> {
        let (parts, temporary) = match self.kind(expr.ty) {
            TypeKind::Long => {
                let long = self.owned_long(expr, expr.ty);
                (long.parts, Some(long.temporary))
            }
            TypeKind::Int(..) => (smallvec![self.int(expr)], None),
            _ => (self.identity(expr), None),
        };
        Operand { expr, parts, temporary }
    }

    fn compare(&mut self, comparison: Comparison, left: &Operand, right: &Operand) -> Value {
        let either =
            |kind| [left, right].iter().map(|side| side.expr.ty).find(|&ty| *self.kind(ty) == kind);
        if let Some(long) = either(TypeKind::Long) {
            let (left, right) =
                (self.operand_as_long(left, long), self.operand_as_long(right, long));
            return self.compare_longs(comparison, &left, &right);
        }
        if let Some(real) = either(TypeKind::Real64).or(either(TypeKind::Real)) {
            let [left, right] = [left, right]
                .map(|side| self.ssa.round_to_float(side.parts[0], self.float_type(real)));
            return self.ssa.compare(comparison, left, right);
        }
        if let (TypeKind::Int(..) | TypeKind::Bool, &[a], &[b]) =
            (self.kind(left.expr.ty), &left.parts[..], &right.parts[..])
        {
            let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
            let a = if is_equality { self.as_c_would_convert(a, left.expr, right.expr) } else { a };
            let b = if is_equality { self.as_c_would_convert(b, right.expr, left.expr) } else { b };
            return self.ssa.compare(comparison, a, b);
        }
        let equal = self.are_equal(&left.parts, &right.parts);
        if comparison == Comparison::Eq { equal } else { self.ssa.not(equal) }
    }

    fn operand_as_long(&mut self, operand: &Operand, long: Type) -> Values {
        match operand.parts[..] {
            [value] => self.long_from_int(value, long).parts,
            _ => operand.parts.clone(),
        }
    }

    /// A negative constant that is compared with a native call takes the type of its result.
    fn as_c_would_convert(&mut self, value: Value, own: &Expr, other: &Expr) -> Value {
        let (ExprKind::Int(..0), ExprKind::Call(call)) = (&own.kind, &other.kind) else {
            return value;
        };
        let (Callee::Function(function) | Callee::Original(function)) = call.callee else {
            return value;
        };
        if !matches!(
            self.program.functions[function].body,
            Body::Native { .. } | Body::Export { .. }
        ) {
            return value;
        }
        match self.unit.layouts.parts(in_place(other.ty))[..] {
            [result] if let ssa::Type::Int(ring) = Scalar::holding(result).full_type() => {
                self.ssa.wrap(value, ring)
            }
            _ => value,
        }
    }
}

fn is_short_circuit(condition: &Expr) -> bool {
    match &condition.kind {
        ExprKind::And(..) | ExprKind::Or(..) => true,
        ExprKind::Compare(_, rest) => rest.len() > 1,
        _ => false,
    }
}
