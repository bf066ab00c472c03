//! Evaluates expressions: for a value, as a condition, or in tail position.

use super::Lowerer;
use super::closures::Callable;
use super::image::Literal;
use super::instances::{InstanceId, bind};
use super::operands::Operand;
use crate::primitive::{Kind, Primitive};
use crate::program::{Expr, FunctionId};
use crate::space::Cell;
use langc_ssa::*;

/// Where the value of an expression goes.
enum Goal<'a> {
    /// Out of the function, whose result has this kind.
    Return(Kind),
    /// Into this list, with the block where it is ready. That block is left open.
    Collect(&'a mut Vec<(Block, Operand)>),
    /// To the first block if it is true, and else to the second.
    Branch(Block, Block),
}

impl Lowerer<'_, '_> {
    pub(super) fn instance(&mut self, id: InstanceId) {
        let instance = &self.unit.instances.all[id];
        let (function, result) = (&self.unit.program.functions[instance.function], instance.result);
        let arguments =
            instance.arguments.iter().zip(self.code.params()).map(|(kind, it)| kind.of(it));
        self.variables =
            function.params.iter().chain(&function.free).copied().zip(arguments).collect();
        self.stand_for(function.name, function.span);
        self.evaluate(&function.body, &mut Goal::Return(result));
    }

    fn value(&mut self, expr: &Expr) -> Operand {
        let mut ways = Vec::new();
        self.evaluate(expr, &mut Goal::Collect(&mut ways));
        if let [(block, only)] = ways[..] {
            self.code.switch_to(block);
            return only;
        }
        let kind = ways.iter().map(|(_, operand)| operand.kind).fold(Kind::Integer, Kind::max);
        let (result, after) = (self.code.variable(kind.ty()), self.code.new_block());
        for (block, operand) in ways {
            self.code.switch_to(block);
            let value = self.widen(operand, kind);
            self.code.set(result, value);
            self.code.jump(after);
        }
        self.code.switch_to(after);
        kind.of(self.code.get(result))
    }

    fn values(&mut self, exprs: &[Expr]) -> Vec<Operand> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn evaluate(&mut self, expr: &Expr, goal: &mut Goal) {
        let operand = match *expr {
            Expr::Constant(text) => self.constant(text),
            Expr::Cell(cell) => Kind::Any.of(self.literal(Literal::Cell(cell))),
            Expr::Variable(denoter) => self.variables[&denoter],
            Expr::Closure(function) => self.closure(Callable::Function(function)),
            Expr::PrimitiveValue(primitive) => self.closure(Callable::Primitive(primitive)),
            Expr::Sequence(ref members) => {
                let (last, others) = members.split_last().expect("a sequence has a member");
                self.values(others);
                return self.evaluate(last, goal);
            }
            Expr::Let { ref params, ref values, ref body } => {
                return self.bind(params, values, body, goal);
            }
            Expr::Call { function, ref operands, span } => {
                let operands = self.values(operands);
                self.locate(span);
                return self.call(function, operands, goal);
            }
            Expr::Apply { primitive, ref operands, span } => {
                match (primitive, &operands[..], &*goal) {
                    (Primitive::If, [test, then, otherwise], _) => {
                        return self.choose(test, [then, otherwise], goal);
                    }
                    (Primitive::And | Primitive::Or, [first, second], _) => {
                        return self.shortcut(primitive == Primitive::Or, first, second, goal);
                    }
                    (Primitive::Not, [only], &Goal::Branch(yes, no)) => {
                        return self.evaluate(only, &mut Goal::Branch(no, yes));
                    }
                    _ => {
                        let operands = self.values(operands);
                        self.locate(span);
                        if primitive == Primitive::Call {
                            let (callee, args) = self.prepare_call(&operands);
                            return self.finish_call(callee, &args, Kind::Any, goal);
                        }
                        self.apply(primitive, &operands)
                    }
                }
            }
        };
        self.deliver(operand, goal);
    }

    fn deliver(&mut self, operand: Operand, goal: &mut Goal) {
        match goal {
            Goal::Return(kind) => {
                let value = self.widen(operand, *kind);
                self.code.return_values(&[value]);
            }
            Goal::Collect(ways) => ways.push((self.code.current_block(), operand)),
            Goal::Branch(yes, no) => {
                let truth = self.truth(operand);
                self.code.branch(truth, *yes, *no);
            }
        }
    }

    fn bind(&mut self, params: &[Cell], values: &[Expr], body: &Expr, goal: &mut Goal) {
        let values = self.values(values);
        let hidden = bind(&mut self.variables, params, values);
        self.evaluate(body, goal);
        self.variables.extend(hidden);
    }

    fn choose(&mut self, test: &Expr, branches: [&Expr; 2], goal: &mut Goal) {
        let blocks = [self.code.new_block(), self.code.new_block()];
        self.evaluate(test, &mut Goal::Branch(blocks[0], blocks[1]));
        for (block, branch) in blocks.into_iter().zip(branches) {
            self.code.switch_to(block);
            self.evaluate(branch, goal);
        }
    }

    /// `first` is the answer if its truth is `decisive`.
    fn shortcut(&mut self, decisive: bool, first: &Expr, second: &Expr, goal: &mut Goal) {
        let undecided = self.code.new_block();
        let branch = |yes, no| {
            if decisive { Goal::Branch(yes, undecided) } else { Goal::Branch(undecided, no) }
        };
        if let Goal::Branch(yes, no) = *goal {
            self.evaluate(first, &mut branch(yes, no));
        } else {
            let (first, decided) = (self.value(first), self.code.new_block());
            self.deliver(first, &mut branch(decided, decided));
            self.code.switch_to(decided);
            self.deliver(first, goal);
        }
        self.code.switch_to(undecided);
        self.evaluate(second, goal);
    }

    fn call(&mut self, function: FunctionId, mut operands: Vec<Operand>, goal: &mut Goal) {
        operands
            .extend(self.unit.program.functions[function].free.iter().map(|it| self.variables[it]));
        let (callee, args, result) = self.direct_call(function, &operands);
        self.finish_call(callee, &args, result, goal);
    }

    /// Ends a function that returns a word. The operands include the callee's free denoters.
    pub(super) fn return_call(&mut self, function: FunctionId, operands: &[Operand]) {
        let (callee, args, result) = self.direct_call(function, operands);
        self.finish_call(callee, &args, result, &mut Goal::Return(Kind::Any));
    }

    pub(super) fn invoke(&mut self, function: FunctionId, operands: &[Operand]) -> Operand {
        let (callee, args, result) = self.direct_call(function, operands);
        result.of(self.code.invoke(callee, &args)[0])
    }

    /// The instance that suits the operands, its arguments, and the kind of its result.
    fn direct_call(
        &mut self,
        function: FunctionId,
        operands: &[Operand],
    ) -> (Callee, Values, Kind) {
        let kinds: Vec<_> = operands.iter().map(|operand| operand.kind).collect();
        let id = self.unit.instances.select(function, &kinds);
        self.unit.instances.solve();
        let instance = &self.unit.instances.all[id];
        let (wanted, result) = (instance.arguments.clone(), instance.result);
        let args =
            operands.iter().zip(wanted).map(|(&operand, kind)| self.widen(operand, kind)).collect();
        (Callee::Direct(self.unit.function(self.code.out, id)), args, result)
    }

    fn finish_call(&mut self, callee: Callee, args: &[Value], result: Kind, goal: &mut Goal) {
        if matches!(*goal, Goal::Return(kind) if kind.ty() == result.ty()) {
            return self.code.tail_invoke(callee, args);
        }
        let value = self.code.invoke(callee, args)[0];
        self.deliver(result.of(value), goal);
    }
}
