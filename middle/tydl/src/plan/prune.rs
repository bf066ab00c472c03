//! Removes what a plan computes and never uses. C compilers would warn of it.

use super::{Expr, Op, Output, Statement, Variable};
use rustc_hash::FxHashSet;

type Variables = FxHashSet<Variable>;

pub fn remove_unused(block: &mut Vec<Statement>) {
    // A loop can use a variable before it sets it, so what is needed is found first.
    let mut needed = Variables::default();
    loop {
        let count = needed.len();
        mark(block, &mut needed);
        if needed.len() == count {
            return sweep(block, &needed);
        }
    }
}

fn need(expr: &Expr, needed: &mut Variables) {
    if let Op::Bound(variable) | Op::Current(variable) = expr.op() {
        needed.insert(*variable);
    }
    expr.operands().into_iter().for_each(|operand| need(operand, needed));
}

/// Tells whether the block does anything that is needed.
fn mark(block: &[Statement], needed: &mut Variables) -> bool {
    let mut acts = false;
    for statement in block.iter().rev() {
        let operands = match statement {
            Statement::Let(variable, value)
            | Statement::Declare(variable, value)
            | Statement::Set(variable, value) => {
                Vec::from_iter(needed.contains(variable).then_some(value))
            }
            Statement::If(condition, then, otherwise) => {
                Vec::from_iter((mark(then, needed) | mark(otherwise, needed)).then_some(condition))
            }
            Statement::While(condition, body) => {
                Vec::from_iter(mark(body, needed).then_some(condition))
            }
            Statement::Require(value, ..)
            | Statement::Print(Output::Byte(value) | Output::Number(value)) => vec![value],
            Statement::Store { offset, value, .. } | Statement::Fill { offset, length: value } => {
                vec![offset, value]
            }
            Statement::Print(Output::Text(_)) => Vec::new(),
            Statement::Return(values) | Statement::Walk { args: values, .. } => {
                values.iter().collect()
            }
        };
        acts |=
            !operands.is_empty() || matches!(statement, Statement::Print(_) | Statement::Return(_));
        operands.into_iter().for_each(|operand| need(operand, needed));
    }
    acts
}

fn sweep(block: &mut Vec<Statement>, needed: &Variables) {
    block.retain_mut(|statement| match statement {
        Statement::Let(variable, _)
        | Statement::Declare(variable, _)
        | Statement::Set(variable, _) => needed.contains(variable),
        Statement::If(_, then, otherwise) => {
            sweep(then, needed);
            sweep(otherwise, needed);
            !then.is_empty() || !otherwise.is_empty()
        }
        Statement::While(_, body) => {
            sweep(body, needed);
            !body.is_empty()
        }
        _ => true,
    });
}
