//! Infix operators, `min` and `max`.

use super::body::Body;
use super::grouping::Node;
use super::{Checked, reject};
use crate::tree::{Expr, Operation, Ty};
use langc_frontend::Diagnostic;
use langc_frontend::topaz::ast::Word;
use langc_ssa::{Comparison, IntOp};

impl<'a> Body<'_, 'a> {
    pub fn binary(&mut self, operator: Word, [left, right]: [&Node<'a>; 2]) -> Checked<Expr> {
        let mut left = self.value(left, None)?;
        let mut right = self.value(right, Some(&left.ty))?;
        let are_alike = left.ty == right.ty
            || [&left, &right].iter().any(|it| it.ty == Ty::Flexible)
                && left.ty.is_integer()
                && right.ty.is_integer();
        if !are_alike && ![&left, &right].iter().all(|it| matches!(it.ty, Ty::Value(_))) {
            let [a, b] = [&left, &right].map(|it| self.checker.show(&it.ty));
            let error = Diagnostic::error(
                operator.span,
                format!(
                    "`{}` needs two values of one type, but has `{a}` and `{b}`",
                    operator.text
                ),
            );
            return Err(error.hint("nothing converts by itself; use `to`").into());
        }
        let ty = self.unify(vec![&mut left, &mut right])?;
        let operation = operation(&operator.text);
        let (applies, result) = match operation {
            Operation::Arithmetic(IntOp::Mod) => (ty.is_integer(), ty.clone()),
            Operation::Arithmetic(IntOp::And | IntOp::Or | IntOp::Xor) => {
                (ty.is_integer() || ty == Ty::Bit, ty.clone())
            }
            Operation::Arithmetic(IntOp::Min | IntOp::Max) => (ty.is_scalar(), ty.clone()),
            Operation::Arithmetic(_) => (ty.is_integer() || ty == Ty::Float, ty.clone()),
            _ => (ty.is_scalar() || ty.is_string(), Ty::Bit),
        };
        if !applies {
            return reject(
                operator.span,
                format!("`{}` does not take `{}`", operator.text, self.checker.show(&ty)),
            );
        }
        Ok(Expr::operation(operation, vec![left, right], result, operator.span))
    }
}

fn operation(operator: &str) -> Operation {
    let comparison = Operation::Compare;
    Operation::Arithmetic(match operator {
        "=" => return comparison(Comparison::Eq),
        "<>" => return comparison(Comparison::Ne),
        "<" => return comparison(Comparison::Lt),
        "<=" => return comparison(Comparison::Le),
        ">" => return comparison(Comparison::Gt),
        ">=" => return comparison(Comparison::Ge),
        "+" => IntOp::Add,
        "-" => IntOp::Sub,
        "*" => IntOp::Mul,
        "/" => IntOp::Div,
        "//" => IntOp::Mod,
        "and" => IntOp::And,
        "or" => IntOp::Or,
        "xor" => IntOp::Xor,
        "min" => IntOp::Min,
        _ => IntOp::Max,
    })
}
