//! Control flow and calls.

use super::{Job, Lowerer, lower_type};
use crate::tree::{Expr, Kind, Operation, Place, Ty};
use langc_ssa::runtime::Runtime;
use langc_ssa::{Block, Callee, Comparison, Type, Value, Values, Variable};

impl Lowerer<'_, '_, '_> {
    /// For an expression that has a value.
    pub fn value(&mut self, expr: &Expr) -> Value {
        self.evaluate(expr)[0]
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Values {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// Evaluates what a debugger takes for a statement.
    pub fn step(&mut self, expr: &Expr) -> Values {
        self.stop_at(expr);
        self.evaluate(expr)
    }

    fn stop_at(&mut self, expr: &Expr) {
        if self.code.position.is_some() && !only_holds_steps(expr) {
            let place = self.location(expr.span);
            self.code.step_to(place);
        }
    }

    /// All that the expression gives.
    fn evaluate(&mut self, expr: &Expr) -> Values {
        let value = match &expr.kind {
            Kind::Integer(value) => self.code.int(*value),
            Kind::Float(value) => self.code.float(Type::F64, *value),
            Kind::Text(text) => self.new_text(text),
            Kind::Symbol(symbol) => self.symbol(*symbol),
            Kind::Read(place) => {
                let place = self.place(place);
                self.locate(expr.span);
                self.read(&place, &expr.ty)
            }
            Kind::Assign(place, value) => {
                let (place, value) = (self.place(place), self.value(value));
                self.locate(expr.span);
                self.write(&place, value);
                value
            }
            Kind::Lookup(..) | Kind::Logic { .. } => self.truth(expr),
            Kind::HasType(value, types) => {
                let object = self.value(value);
                self.has_type(object, &value.ty, types)
            }
            Kind::Sequence(steps) => {
                return steps.iter().fold(Values::new(), |_, step| self.step(step));
            }
            Kind::Choose(cases, otherwise) => return self.choose(cases, otherwise, &expr.ty),
            Kind::Try(body, message, handler) => {
                return self.attempt(body, message, handler, &expr.ty);
            }
            Kind::Call(function, args) => return self.call(Job::Function(*function), args, expr),
            Kind::Make(args) => {
                return self.call(Job::Make(super::values::static_type(&expr.ty)), args, expr);
            }
            Kind::Dispatch(method, args) => return self.dispatch(*method, args, expr.span),
            Kind::Operation(operation, operands) => {
                return self.operation(*operation, operands, expr);
            }
            _ => {
                self.statement(expr);
                return Values::new();
            }
        };
        Values::from_slice(&[value])
    }

    fn statement(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::AssignAll(places, call) => {
                for (place, value) in places.iter().zip(self.evaluate(call)) {
                    let place = self.place(place);
                    self.write(&place, value);
                }
            }
            Kind::Increment(place, ty) => {
                let place = self.place(place);
                self.locate(expr.span);
                let (before, one) = (self.read(&place, ty), self.code.int(1));
                let after = self.arithmetic(langc_ssa::IntOp::Add, [before, one], ty);
                self.write(&place, after);
            }
            Kind::Loop(parts) => self.repeat(parts),
            Kind::Break => self.code.jump(*self.loop_ends.last().expect("`break` is in a loop")),
            Kind::Return(results) => {
                let results = self.values(results);
                self.code.return_values(&results);
            }
            Kind::Construct(properties) => self.construct(properties),
            Kind::Complain(value, complaint) => {
                let object = self.value(value);
                self.locate(expr.span);
                self.complain(object, complaint);
            }
            _ => unreachable!("the others have values"),
        }
    }

    fn call(&mut self, job: Job, args: &[Expr], whole: &Expr) -> Values {
        let (args, function) = (self.values(args), self.unit.function(self.code.out, job));
        self.locate(whole.span);
        self.code.invoke(Callee::Direct(function), &args)
    }

    fn repeat(&mut self, [condition, body, step]: &[Expr; 3]) {
        let (head, end) = (self.code.new_block(), self.code.new_block());
        self.loop_ends.push(end);
        self.code.enter(head);
        self.stop_at(condition);
        self.continue_when(condition, true, end);
        self.step(body);
        self.step(step);
        self.code.jump(head);
        self.loop_ends.pop();
        self.code.switch_to(end);
        self.code.leave_line();
    }

    fn choose(&mut self, cases: &[(Expr, Expr)], otherwise: &Expr, ty: &Ty) -> Values {
        let join = self.new_join(ty);
        for (condition, body) in cases {
            let next = self.code.new_block();
            self.stop_at(condition);
            self.continue_when(condition, true, next);
            self.branch(body, join);
            self.code.switch_to(next);
        }
        self.branch(otherwise, join);
        self.arrive(join)
    }

    fn attempt(&mut self, body: &Expr, message: &Place, handler: &Expr, ty: &Ty) -> Values {
        let (join, raised) = (self.new_join(ty), self.code.new_block());
        let outer = self.code.handler.replace(raised);
        self.branch(body, join);
        self.code.handler = outer;
        self.code.switch_to(raised);
        let error = self.code.caught_error();
        let bytes = self.code.error_message(error);
        let (text, place) = (self.helper(Job::Decode, &bytes)[0], self.place(message));
        self.code.runtime(Runtime::ErrorDrop, &[error]);
        self.write(&place, text);
        self.branch(handler, join);
        self.arrive(join)
    }

    fn new_join(&mut self, ty: &Ty) -> (Block, Option<Variable>) {
        let has_value = !matches!(ty, Ty::Nothing | Ty::Never);
        (self.code.new_block(), has_value.then(|| self.code.variable(lower_type(ty))))
    }

    fn branch(&mut self, body: &Expr, (after, result): (Block, Option<Variable>)) {
        let values = self.step(body);
        if body.ty == Ty::Never {
            return self.code.unreachable();
        }
        result.inspect(|&result| self.code.set(result, values[0]));
        self.code.jump(after);
    }

    fn arrive(&mut self, (after, result): (Block, Option<Variable>)) -> Values {
        self.code.switch_to(after);
        self.code.leave_line();
        result.map(|result| self.code.get(result)).into_iter().collect()
    }

    /// Goes on if the condition is `wanted`, and to `otherwise` if not.
    fn continue_when(&mut self, condition: &Expr, wanted: bool, otherwise: Block) {
        let truth = match &condition.kind {
            Kind::Operation(Operation::Not, operand) => {
                return self.continue_when(&operand[0], !wanted, otherwise);
            }
            Kind::Logic { decisive, conditions } if *decisive != wanted => {
                return conditions
                    .iter()
                    .for_each(|condition| self.continue_when(condition, wanted, otherwise));
            }
            Kind::Lookup(operands, target) if wanted => {
                self.look_up(operands, target.as_ref(), otherwise)
            }
            Kind::Logic { .. } | Kind::Lookup(..) => {
                let resume = self.code.new_block();
                self.continue_when(condition, !wanted, resume);
                self.code.jump(otherwise);
                return self.code.switch_to(resume);
            }
            _ => self.value(condition),
        };
        let resume = self.code.new_block();
        let [if_true, if_false] = if wanted { [resume, otherwise] } else { [otherwise, resume] };
        self.code.branch(truth, if_true, if_false);
        self.code.switch_to(resume);
    }

    fn truth(&mut self, condition: &Expr) -> Value {
        let (no, yes, after) = (self.code.int(false), self.code.int(true), self.code.new_block());
        let result = self.code.variable_with(Type::BOOL, no);
        self.continue_when(condition, true, after);
        self.code.set(result, yes);
        self.code.enter(after);
        self.code.get(result)
    }

    fn operation(&mut self, operation: Operation, operands: &[Expr], whole: &Expr) -> Values {
        use Operation::*;
        let reads_strings = match operation {
            Rejoin | Lowercase | Fail => true,
            Compare(_) | Print { .. } => operands[0].ty.is_string(),
            Convert => operands[0].ty.is_string() && operands[0].ty != whole.ty,
            _ => false,
        };
        if reads_strings {
            let strings = self.strings(operands);
            self.locate(whole.span);
            return self
                .string_operation(
                    operation,
                    &strings,
                    operands.first().map(|first| &first.ty),
                    &whole.ty,
                )
                .into_iter()
                .collect();
        }
        if operation == RemoveKey {
            self.remove_key(&operands[0], &operands[1]);
            return Values::new();
        }
        if operation == Reduce
            && let Some(array) = self.long_array(&whole.ty, operands)
        {
            return Values::from_slice(&[array]);
        }
        let (args, ty) =
            (self.values(operands), operands.first().map_or(&whole.ty, |first| &first.ty));
        self.locate(whole.span);
        let value = match operation {
            Arithmetic(op) => Some(self.arithmetic(op, [args[0], args[1]], &whole.ty)),
            Compare(comparison) => Some(self.code.compare(comparison, args[0], args[1])),
            Not => Some(self.code.not(args[0])),
            Convert => Some(self.convert_scalar(args[0], ty, &whole.ty)),
            RoundTrip => Some(args[0]),
            Same => {
                let [left, right] = [args[0], args[1]].map(|object| self.code.address(object));
                Some(self.code.compare(Comparison::Eq, left, right))
            }
            Clone => Some(self.clone_value(args[0], ty)),
            TypeOf => Some(self.datatype_of(args[0])),
            TypeName => {
                let name = self.type_name(args[0]);
                Some(self.helper(Job::Decode, &name)[0])
            }
            Length | Keys if matches!(ty, Ty::Map(_)) => {
                Some(self.map_operation(operation, args[0], ty))
            }
            Reduce => Some(self.array_of(&whole.ty, &args)),
            Print { ends_line } => {
                self.print(ends_line, |this, text| this.write_scalar(text, args[0], ty));
                None
            }
            ReadLine => return self.read_line(),
            Arguments => Some(self.helper(Job::Arguments, &[])[0]),
            _ => self.array_operation(operation, &args, ty),
        };
        value.into_iter().collect()
    }
}

/// Whether it has no start of its own in the source, so that its span would mislead a debugger.
fn only_holds_steps(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Sequence(_) => true,
        Kind::Return(operands) | Kind::Operation(_, operands) => {
            operands.first().is_some_and(only_holds_steps)
        }
        _ => false,
    }
}
