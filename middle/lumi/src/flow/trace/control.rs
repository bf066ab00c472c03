//! Statements, and the control flow between them.

use super::Tracer;
use super::scopes::{Entry, Exit, Handler};
use crate::flow::events::*;
use crate::tree::{
    Access, Block, Callee, Case, Catch, Expr, Iteration, LocalId, Statement, StatementKind,
};

fn jumps_away(block: &Block) -> bool {
    use StatementKind::{Break, Continue, Raise, Return};
    block.last().is_some_and(|last| matches!(last.kind, Break | Continue | Return | Raise(_)))
}

impl Tracer<'_, '_> {
    pub(super) fn statements(&mut self, block: &Block) {
        for statement in block {
            self.statement(statement);
        }
    }

    fn block(&mut self, block: &Block) {
        self.enter();
        self.statements(block);
        self.leave();
    }

    fn statement(&mut self, statement: &Statement) {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Declare(root, initializer) => self.declare(*root, initializer, span),
            StatementKind::Assign { target, value } => self.assign(target, value, span),
            StatementKind::Swap(left, right) => self.swap(left, right, span),
            StatementKind::Update { target, fit, value, .. } => self.update(target, *fit, value),
            StatementKind::Evaluate(expr) => self.evaluate(expr),
            StatementKind::If { condition, then, otherwise } => {
                self.header(condition);
                let skipped = self.new_exit();
                self.branch(skipped);
                self.either(then, skipped, otherwise, None);
            }
            StatementKind::Attempt { attempt, on_ok, on_error } => {
                let failed = self.handled(|this| this.statement(attempt));
                self.either(on_ok, failed.exit, on_error, Some(&failed));
            }
            StatementKind::Try { body, catch } => self.try_catch(body, catch.as_ref()),
            StatementKind::Block(block) => self.block(block),
            StatementKind::Loop { limit, body } => {
                limit.iter().for_each(|limit| self.header(limit));
                self.repeat(body, |this, _| {
                    if limit.is_some() {
                        this.may_raise();
                    }
                });
            }
            StatementKind::For { item, over, body } => self.for_each(*item, over, body),
            StatementKind::Switch { subject, cases } => self.switch(subject, cases),
            StatementKind::While(condition) => {
                self.header(condition);
                self.loops.last().copied().into_iter().for_each(|(end, _)| self.branch(end));
            }
            StatementKind::Break => self.jump_or_stop(self.loops.last().map(|&(end, _)| end)),
            StatementKind::Continue => self.jump_or_stop(self.loops.last().map(|&(_, next)| next)),
            StatementKind::Return => {
                self.require_owed(Usage::Return, span);
                self.jump_or_stop(self.exit);
            }
            StatementKind::Raise(text) => {
                text.iter().for_each(|text| self.value(text));
                self.raise();
            }
            StatementKind::Assert(condition) => {
                self.value(condition);
                self.may_raise();
            }
            StatementKind::AssertError { attempt, message } => {
                let failed = self.handled(|this| this.statement(attempt));
                self.raise();
                self.land(failed.exit);
                self.add_leftovers(&failed);
                if message.is_some() {
                    self.may_raise();
                }
            }
        }
        self.end_statement();
    }

    /// The part of a statement that stands before its blocks counts as a statement by itself.
    fn header(&mut self, expr: &Expr) {
        self.value(expr);
        self.end_statement();
    }

    fn jump_or_stop(&mut self, exit: Option<Exit>) {
        match exit {
            Some(exit) => self.jump(exit),
            None => self.emit(Event::Stop),
        }
    }

    /// `first` runs from here, and `second` from `other`, which may be the exit of a `handler`.
    fn either(
        &mut self,
        first: &Block,
        other: Exit,
        second: &Block,
        mut handler: Option<&Handler>,
    ) {
        self.block(first);
        // If `second` jumps away, the code that follows never meets what an error has left.
        if let Some(handler) = handler.take_if(|_| !jumps_away(second)) {
            self.add_leftovers(handler);
        }
        if second.is_empty() {
            return self.land(other);
        }
        let end = self.new_exit();
        self.jump(end);
        self.land(other);
        self.enter();
        handler.into_iter().for_each(|handler| self.add_leftovers(handler));
        self.statements(second);
        self.leave();
        self.land(end);
    }

    fn try_catch(&mut self, body: &Block, catch: Option<&Catch>) {
        let failed = self.handled(|this| this.block(body)).exit;
        let Some(catch) = catch else { return self.land(failed) };
        let end = self.new_exit();
        self.jump(end);
        self.land(failed);
        self.enter();
        if let Some(message) = catch.message {
            let variable = &self.code.locals[message];
            self.locals[message].depth = self.depth();
            self.locals[message].is_message = true;
            let shape = self.shapes.of(variable.holding.ty.id);
            self.add_entry(Entry::Object(shape), variable.span);
        }
        self.statements(&catch.body);
        self.leave();
        self.land(end);
    }

    fn switch(&mut self, subject: &Expr, cases: &[Case]) {
        self.header(subject);
        let starts: Vec<Exit> = cases.iter().map(|_| self.new_exit()).collect();
        let end = self.new_exit();
        for &start in &starts {
            self.branch(start);
        }
        let has_default = cases.iter().any(|case| case.values.is_empty());
        self.jump_or_stop((!has_default).then_some(end));
        for (case, start) in cases.iter().zip(starts) {
            self.land(start);
            self.block(&case.body);
            if case.fallthrough.is_none() {
                self.jump(end);
            }
        }
        self.land(end);
    }

    /// `start_round` runs inside the block of the body, and is given the exit that ends the loop.
    fn repeat(&mut self, body: &Block, start_round: impl FnOnce(&mut Self, Exit)) {
        let head = self.new_label();
        let (end, next) = (self.new_exit(), self.new_exit());
        self.emit(Event::Loop(head));
        self.loops.push((end, next));
        self.enter();
        start_round(self, end);
        self.statements(body);
        self.leave();
        self.loops.pop();
        self.land(next);
        self.emit(Event::Repeat(head));
        self.land(end);
    }

    fn for_each(&mut self, item: Option<LocalId>, over: &Iteration, body: &Block) {
        let (subject, step) = match over {
            Iteration::Count { start, end, step } => {
                for bound in start.as_deref().into_iter().chain([end]).chain(step.as_deref()) {
                    self.value(bound);
                }
                self.end_statement();
                return self.repeat(body, |this, end| this.branch(end));
            }
            Iteration::Elements(sequence) => (sequence, None),
            Iteration::Steps { iterator, step } => (iterator, Some(step)),
        };
        let path = self.passed_path(subject);
        let is_exempt = self.outlives_loop(&path);
        let iterated = self.unnamed_user(&path, path.span);
        self.makes_views = true;
        self.end_statement();
        self.repeat(body, |this, end| {
            if !is_exempt {
                this.emit(Event::Use(iterated, Usage::Iterated, subject.span));
            }
            match step {
                Some(step) => this.step(step, subject, item),
                None => item.into_iter().for_each(|item| this.bind_item(item, Tie::Like(iterated))),
            }
            this.branch(end);
        });
    }

    fn step(&mut self, step: &Callee, iterator: &Expr, item: Option<LocalId>) {
        let span = iterator.span;
        self.run(step, Some(iterator.ty.id), span);
        let mut produced = Vec::new();
        if let Some(item) = item {
            let holding = self.code.locals[item].holding;
            produced.extend(holding.access.is_owner().then(|| self.shapes.of(holding.ty.id)));
        }
        if let Callee::Function(step) | Callee::Original(step) | Callee::Dynamic(step) = step
            && self.program.functions[*step].signature.raises
        {
            self.may_raise_destroying(&produced, span);
        }
        if let Some(item) = item {
            self.bind_item(item, Tie::Block(self.depth()));
        }
    }

    fn bind_item(&mut self, item: LocalId, tie: Tie) {
        let is_user = self.code.locals[item].holding.access == Access::User;
        self.declare_assigned(item, if is_user { tie } else { Tie::Nothing });
        self.own_local(item);
    }
}
