//! Finds the functions and globals that code names.

use super::{
    Block, Body, Builtin, Callee, Construction, Expr, ExprKind, FunctionId, GlobalId, Initializer,
    Iteration, Piece, Program, Root, Statement, StatementKind,
};
use langc_frontend::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mention {
    Function(FunctionId),
    Global(GlobalId),
    /// A global that is only indexed, measured or looped over here.
    Items(GlobalId),
}

impl Mention {
    pub fn global(self) -> Option<GlobalId> {
        match self {
            Self::Function(_) => None,
            Self::Global(id) | Self::Items(id) => Some(id),
        }
    }
}

impl Program {
    /// Those of all code.
    pub fn mentions(&self) -> impl Iterator<Item = Mention> {
        let all = self.functions.keys().flat_map(|function| self.mentions_in(function));
        all.map(|(mention, _)| mention)
    }

    pub fn mentions_in(&self, function: FunctionId) -> Vec<(Mention, Span)> {
        let mut walk = Walk { program: self, found: Vec::new() };
        if let Body::Code(code) | Body::Export { code, .. } = &self.functions[function].body {
            walk.block(&code.block);
        }
        walk.found
    }
}

/// The global that an expression reads.
pub fn global_in(expression: &Expr) -> Option<GlobalId> {
    match &expression.kind {
        ExprKind::Variable(Root::Global(global)) => Some(*global),
        ExprKind::Pass(value) | ExprKind::Checked { value, .. } => global_in(value),
        _ => None,
    }
}

struct Walk<'a> {
    program: &'a Program,
    found: Vec<(Mention, Span)>,
}

impl Walk<'_> {
    fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        use StatementKind::*;
        match &statement.kind {
            Declare(_, Initializer::Default) | Break | Continue | Return => {}
            Declare(_, Initializer::Construct(call)) => self.construction(call, statement.span),
            Declare(_, Initializer::Value(value))
            | Evaluate(value)
            | While(value)
            | Assert(value) => {
                self.expression(value);
            }
            Assign { target, value } | Update { target, value, .. } | Swap(target, value) => {
                self.expressions([target, value]);
            }
            If { condition, then, otherwise } => {
                self.expression(condition);
                self.block(then);
                self.block(otherwise);
            }
            Attempt { attempt, on_ok, on_error } => {
                self.statement(attempt);
                self.block(on_ok);
                self.block(on_error);
            }
            Try { body, catch } => {
                self.block(body);
                catch.iter().for_each(|catch| self.block(&catch.body));
            }
            Block(body) => self.block(body),
            Loop { limit, body } => {
                self.expressions(limit);
                self.block(body);
            }
            For { over, body, .. } => {
                self.iteration(over, statement.span);
                self.block(body);
            }
            Switch { subject, cases } => {
                self.expression(subject);
                cases.iter().for_each(|case| self.block(&case.body));
            }
            Raise(text) => self.expressions(text),
            AssertError { attempt, .. } => self.statement(attempt),
        }
    }

    fn iteration(&mut self, over: &Iteration, span: Span) {
        match over {
            Iteration::Count { start, end, step } => {
                self.expressions(start.as_deref().into_iter().chain([end]).chain(step.as_deref()));
            }
            Iteration::Elements(sequence) => self.items(sequence),
            Iteration::Steps { iterator, step } => {
                self.expression(iterator);
                self.callee(step, span);
            }
        }
    }

    fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) {
        all.into_iter().for_each(|expression| self.expression(expression));
    }

    fn expression(&mut self, expression: &Expr) {
        use ExprKind::*;
        let span = expression.span;
        match &expression.kind {
            Int(_) | Real(_) | Long(_) | Bytes(_) | Empty | MockActive(_) | Native(_) => {}
            Variable(Root::Local(_)) => {}
            Variable(Root::Global(global)) => self.found.push((Mention::Global(*global), span)),
            Function(function) => self.found.push((Mention::Function(*function), span)),
            Interpolated(pieces) => {
                self.expressions(pieces.iter().filter_map(|piece| match piece {
                    Piece::Hole(value, _) => Some(value),
                    Piece::Text(_) => None,
                }))
            }
            Field(value, _)
            | NativeField(value, _)
            | Checked { value, .. }
            | Pass(value)
            | Negate(value)
            | Fit(_, value)
            | IsPresent(value)
            | Not(value) => self.expression(value),
            Element { sequence, index, .. } => {
                self.items(sequence);
                self.expression(index);
            }
            Arithmetic { left, right, .. }
            | Same(left, right)
            | And(left, right)
            | Or(left, right) => {
                self.expressions([&**left, right]);
            }
            Slice { sequence, start, count, .. } => self.expressions([&**sequence, start, count]),
            Compare(first, rest) => {
                self.expression(first);
                self.expressions(rest.iter().map(|(_, operand)| operand));
            }
            Create { lengths, construction } => {
                self.expressions(lengths);
                construction.iter().for_each(|call| self.construction(call, span));
            }
            Call(call) => {
                self.callee(&call.callee, span);
                match self.is_length(&call.callee) {
                    true => self.items(&call.arguments[0]),
                    false => self.expressions(&call.arguments),
                }
                self.expressions(call.outputs.iter().flat_map(|output| &output.target));
            }
        }
    }

    fn items(&mut self, sequence: &Expr) {
        match global_in(sequence) {
            Some(global) => self.found.push((Mention::Items(global), sequence.span)),
            None => self.expression(sequence),
        }
    }

    fn is_length(&self, callee: &Callee) -> bool {
        let Callee::Function(id) = *callee else { return false };
        let function = &self.program.functions[id];
        matches!(function.body, Body::Builtin(Builtin::Length)) && function.mock.is_none()
    }

    fn construction(&mut self, call: &Construction, span: Span) {
        self.found.push((Mention::Function(call.constructor), span));
        self.expressions(&call.arguments);
    }

    fn callee(&mut self, callee: &Callee, span: Span) {
        match callee {
            Callee::Function(id) | Callee::Original(id) | Callee::Dynamic(id) => {
                self.found.push((Mention::Function(*id), span));
            }
            Callee::Value(function) => self.expression(function),
        }
    }
}
