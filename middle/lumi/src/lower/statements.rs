//! Statements, other than loops.

use super::function::Lowerer;
use super::layout::in_place;
use super::numbers::float_op;
use super::passing::Arguments;
use super::places::Place;
use super::references::Reference;
use super::scopes::Cleanup;
use crate::tree::{
    Access, Case, Catch, Code, Expr, ExprKind, Fit, Function, Holding, Initializer, Role, Root,
    Statement, StatementKind, TypeKind,
};
use langc_ssa::runtime::{self, Runtime};
use langc_ssa::{self as ssa, Block, CheckKind, IntOp, Structured, Value};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    pub fn function_block(&mut self, function: &Function, code: &Code) {
        let preset =
            if function.role == Role::Initializer { self.preset_globals(&code.block) } else { 0 };
        self.block(&code.block[preset..]);
    }

    pub fn block(&mut self, statements: &[Statement]) {
        self.scoped(|this| this.statements(statements));
    }

    pub fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.start_statement(statement.span);
            let position = self.ssa.position;
            if statement.written {
                self.ssa.stop(self.unit.out.detail);
                self.count_hit(statement.span);
            }
            self.statement(statement);
            if self.ssa.position != position {
                // It has statements of its own, and any of them may have been the last to run.
                self.ssa.position = position;
                self.ssa.leave_line();
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Declare(root, initializer) => self.declare(*root, initializer),
            StatementKind::Assign { target, value } => self.assign(target, value),
            StatementKind::Swap(left, right) => {
                let (left, right) = (self.place(left), self.place(right));
                let (left_parts, right_parts) = (self.read(&left), self.read(&right));
                self.write(&left, &right_parts);
                self.write(&right, &left_parts);
            }
            StatementKind::Update { target, op, fit, value } => {
                self.update(target, *op, self.with_range(*fit), value)
            }
            StatementKind::Evaluate(value) => self.discard(value),
            StatementKind::If { condition, then, otherwise } => {
                let other = self.ssa.new_block();
                self.continue_when(condition, true, other);
                self.block(then);
                self.or_else(other, |this| this.block(otherwise));
            }
            StatementKind::Attempt { attempt, on_ok, on_error } => {
                let raised = self.catching(|this| this.statement(attempt));
                self.block(on_ok);
                self.or_else(raised, |this| {
                    this.drop_caught_error();
                    this.block(on_error);
                });
            }
            StatementKind::Try { body, catch } => self.try_block(body, catch.as_ref()),
            StatementKind::Block(body) => self.block(body),
            StatementKind::Loop { limit, body } => self.plain_loop(limit.as_ref(), body),
            StatementKind::For { item, over, body } => self.for_loop(*item, over, body),
            StatementKind::Switch { subject, cases } => self.switch(subject, cases),
            StatementKind::While(condition) => self.break_unless(condition),
            StatementKind::Break => self.break_loop(),
            StatementKind::Continue => self.continue_loop(),
            StatementKind::Return => self.return_to_caller(),
            StatementKind::Raise(text) => {
                let error = self.new_error(text.as_ref());
                self.raise(error);
            }
            StatementKind::Assert(condition) => {
                let holds = self.int(condition);
                if let Some(failed) = self.ssa.check(CheckKind::Assertion, holds) {
                    self.fill(failed, |this| this.fail_assertion("condition is not true"));
                }
            }
            StatementKind::AssertError { attempt, message } => {
                self.assert_error(attempt, message.as_deref())
            }
        }
    }

    /// Fills `other`, which then joins the current block.
    fn or_else(&mut self, other: Block, body: impl FnOnce(&mut Self)) {
        let after = self.ssa.new_block();
        self.ssa.jump(after);
        self.ssa.switch_to(other);
        self.ssa.leave_line();
        body(self);
        self.ssa.enter(after);
    }

    fn declare(&mut self, root: Root, initializer: &Initializer) {
        let holding = match root {
            Root::Local(local) => self.local(local).holding,
            Root::Global(global) => self.program.globals[global].variable.holding,
        };
        let is_object = holding.access.is_in_place() && self.kind(holding.ty).is_object();
        match (root, initializer) {
            (Root::Local(local), Initializer::Construct(with)) => {
                self.declare_local_object(local, Some(with))
            }
            (Root::Global(global), Initializer::Construct(with)) => {
                self.declare_global_object(global, Some(with))
            }
            (Root::Local(local), _) if is_object => self.declare_local_object(local, None),
            (Root::Global(global), _) if is_object => self.declare_global_object(global, None),
            (Root::Local(local), Initializer::Default) => {
                let parts = self.defaults(holding);
                self.bind_local(local, &parts);
            }
            (Root::Global(_), Initializer::Default) => {}
            (Root::Local(local), Initializer::Value(value)) => {
                let parts = self.pass(value);
                self.bind_local(local, &parts);
            }
            (Root::Global(_), Initializer::Value(value)) => {
                let (parts, place) = (self.pass(value), self.root_place(root));
                self.replace(&place, &parts);
            }
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr) {
        if let Some((op, operand)) = self.as_long_update(target, value) {
            return self.update(target, op, Fit::Exact, operand);
        }
        let mut pending = self.prepare(value);
        let place = self.place(target);
        self.secure(&mut pending);
        let parts = self.commit(pending);
        self.replace(&place, &parts);
    }

    /// `x := x + y` on a `Long` is `x += y`, which needs no copy, where `y` cannot change `x`.
    fn as_long_update<'e>(&self, target: &Expr, value: &'e Expr) -> Option<(IntOp, &'e Expr)> {
        let (ExprKind::Variable(root), TypeKind::Long) = (&target.kind, self.kind(target.ty))
        else {
            return None;
        };
        let ExprKind::Arithmetic { op, left, right, may_divide_by_zero: false, .. } =
            &unwrapped(value).kind
        else {
            return None;
        };
        let is_target = matches!(&unwrapped(left).kind, ExprKind::Variable(left) if left == root);
        (is_target && has_no_effects(right)).then_some((*op, right))
    }

    fn update(&mut self, target: &Expr, op: IntOp, fit: Fit, value: &Expr) {
        match self.kind(target.ty) {
            TypeKind::Long => {
                let (right, place) = (self.owned_long(value, target.ty), self.place(target));
                let left = self.read(&place);
                let result = self.long_operation(op, &left, &right.parts);
                self.write(&place, &result);
                self.release(right.temporary);
            }
            TypeKind::Real | TypeKind::Real64 => {
                let (right, place) =
                    (self.real(value, self.float_type(target.ty)), self.place(target));
                let left = self.read(&place)[0];
                let result = self.ssa.float_binary(float_op(op), left, right);
                self.write(&place, &[result]);
            }
            _ => {
                let (right, place) = (self.int(value), self.place(target));
                let (left, ty) = (self.read(&place), place.holding.ty);
                let left = self.as_integer(&left, ty);
                self.locate(target.span.to(value.span));
                let result = self.arithmetic(op, fit, left, right);
                let parts = self.convert_primitive(smallvec![result], ty, ty);
                self.write(&place, &parts);
            }
        }
    }

    fn discard(&mut self, value: &Expr) {
        match (&value.kind, self.kind(value.ty)) {
            (ExprKind::Call(call), _) => self.call_for_effect(value, call),
            (_, TypeKind::Long) => self.reading_long(value, |_, _| {}),
            (_, kind) if kind.is_object() => drop(self.object(value)),
            _ => drop(self.primitive(value)),
        }
    }

    fn switch(&mut self, subject: &Expr, cases: &[Case]) {
        let (subject, after) = (self.int(subject), self.ssa.new_block());
        let blocks: Vec<_> = cases.iter().map(|_| self.ssa.new_block()).collect();
        let arms = || cases.iter().zip(blocks.iter().copied());
        let targets: Vec<_> =
            arms().flat_map(|(case, block)| case.values.iter().map(move |&v| (v, block))).collect();
        let default =
            arms().find(|(case, _)| case.values.is_empty()).map_or(after, |(_, block)| block);
        self.ssa.switch(subject, &targets, default);
        for (index, (case, block)) in arms().enumerate() {
            self.ssa.switch_to(block);
            self.block(&case.body);
            if let Some(span) = case.fallthrough {
                self.count_hit(span);
            }
            self.ssa.jump(if case.fallthrough.is_some() { blocks[index + 1] } else { after });
        }
        self.ssa.switch_to(after);
    }

    fn try_block(&mut self, body: &[Statement], catch: Option<&Catch>) {
        let raised = self.catching(|this| {
            this.scoped(|this| {
                if let Some(catch) = catch
                    && this.unit.coverage.is_some()
                {
                    this.add_variable(Cleanup::Hit(catch.header));
                }
                this.statements(body);
            })
        });
        let Some(catch) = catch else { return self.or_else(raised, Self::drop_caught_error) };
        self.or_else(raised, |this| {
            this.start_statement(catch.header);
            this.ssa.stop(this.unit.out.detail);
            this.scoped(|this| {
                if let Some(local) = catch.message {
                    let message = this.copy_caught_message();
                    let name = this.bind_local(local, &[message.address, message.lengths[0]]);
                    let holding = Holding { access: Access::Owner, ..name.holding };
                    this.add_variable(Cleanup::Held(Place { holding, ..name }));
                }
                this.drop_caught_error();
                this.statements(&catch.body);
            });
        });
    }

    fn copy_caught_message(&mut self) -> Reference {
        let error = self.ssa.get(self.error);
        let length = self.ssa.load(error, ssa::Type::U32, None);
        let bytes = self.ssa.offset(error, runtime::ERROR_TEXT_OFFSET);
        self.copy_to_string(bytes, length)
    }

    fn drop_caught_error(&mut self) {
        let error = self.ssa.get(self.error);
        self.drop_error(error);
    }

    fn new_error(&mut self, text: Option<&Expr>) -> Value {
        let Some(text) = text else { return self.constant_error(None) };
        // Nothing else can reach this literal, so it never changes.
        if let ExprKind::Bytes(message) = &unwrapped(text).kind {
            return self.constant_error(Some(message));
        }
        let argument = Arguments(vec![self.prepare(text)]);
        self.hand_over(argument, |this, parts| {
            let string = this.assemble(text.holding(), &parts[0]);
            let without_message = this.constant_error(None);
            let error = this.ssa.variable_with(ssa::Type::Ptr, without_message);
            let exists = this.ssa.is_not_null(string.address);
            this.when(exists, |this| {
                let length = this.length(&string, text.ty);
                let with_message = this.runtime(Runtime::ErrorNew, &[string.address, length])[0];
                this.ssa.set(error, with_message);
            });
            this.ssa.get(error)
        })
    }

    fn assert_error(&mut self, attempt: &Statement, message: Option<&[u8]>) {
        let raised = self.catching(|this| this.statement(attempt));
        self.fail_assertion("error not raised");
        self.ssa.switch_to(raised);
        let Some(message) = message else { return self.drop_caught_error() };
        let (error, length) = (self.ssa.get(self.error), self.ssa.int(message.len() as u64));
        let args = [error, self.c_string(message), length, self.site(), self.is_caught()];
        let matches = self.runtime(Runtime::ExpectMessage, &args)[0];
        self.drop_error(error);
        if let Some(failed) = self.ssa.check(CheckKind::Assertion, matches) {
            self.fill(failed, |this| {
                let error = this.constant_error(None);
                this.throw(error, |_, _, _| {});
            });
        }
    }

    /// Puts the integers that the first declarations give into the globals' data, as no code can
    /// run before them. Gives the number of declarations that are done with.
    fn preset_globals(&mut self, declarations: &[Statement]) -> usize {
        let preset = |statement: &&Statement| {
            let StatementKind::Declare(Root::Global(id), initializer) = &statement.kind else {
                return false;
            };
            let holding = self.program.globals[*id].variable.holding;
            match (initializer, self.kind(holding.ty)) {
                (Initializer::Default, _) => holding.access != Access::SVar,
                (Initializer::Value(value), TypeKind::Int(..) | TypeKind::Bool) => {
                    let ExprKind::Int(value) = unwrapped(value).kind else { return false };
                    let [ssa::Type::Int(range)] = self.unit.layouts.parts(in_place(holding.ty))[..]
                    else {
                        return false;
                    };
                    if !range.contains(0) || !range.contains(value) {
                        return false;
                    }
                    let global = self.unit.global(*id);
                    self.unit.out.module.globals[global].bytes =
                        value.to_le_bytes()[..range.width() as usize / 8].to_vec();
                    true
                }
                _ => false,
            }
        };
        declarations.iter().take_while(preset).count()
    }
}

/// The value that is passed.
pub fn unwrapped(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Pass(value) => unwrapped(value),
        _ => expr,
    }
}

fn has_no_effects(expr: &Expr) -> bool {
    match &unwrapped(expr).kind {
        ExprKind::Int(_) | ExprKind::Long(_) | ExprKind::Variable(_) => true,
        ExprKind::Arithmetic { left, right, .. } => has_no_effects(left) && has_no_effects(right),
        _ => false,
    }
}
