//! The loops, and the statements that leave them.

use super::checker::{Checker, Fallible, Reported, all_or_error};
use super::collect::Item;
use super::conversions::Target;
use super::declarations::plain_variable;
use super::facts::{Changes, Fact};
use super::frame::Loop;
use super::marks::{Failure, REQUIRED};
use super::statements::implied;
use super::types::user;
use super::value::{Value, as_local};
use crate::tree::{
    Access, Block, ExprKind, Holding, Iteration, LocalId, Statement, StatementKind, Symbol,
};
use langc_frontend::lumi::ast::{self, Name};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::Interval;

/// What a `for` runs over, and what it gives in each round.
struct Source {
    over: Iteration,
    item: Holding,
    fact: Fact,
}

impl Checker<'_> {
    /// Runs `work` as the rounds of the loop at `span`, and leaves the facts that each starts with.
    fn rounds<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> (T, Loop) {
        let frame = &mut self.frame;
        for name in frame.hindsight.assigned_in_loop.get(&span).into_iter().flatten() {
            if let Some(&local) = frame.scope.get(name) {
                frame.facts.set(local, Fact::None);
            }
        }
        let (start, assignments) = (frame.facts.position(), frame.facts.assignments.len());
        let mut own = Loop { start, exit: None, has_exit: false };
        frame.loops.push(Loop { exit: None, ..own });
        let (result, _) = self.branch(&Changes::new(), |this| this.scoped(work));
        let frame = &mut self.frame;
        own = frame.loops.pop().unwrap_or(own);
        for index in assignments..frame.facts.assignments.len() {
            let local = frame.facts.assignments[index];
            if frame.facts.of(local) != Fact::None {
                frame.facts.set(local, Fact::None);
                let (name, names) = (
                    frame.locals[local].name,
                    frame.hindsight.assigned_in_loop.entry(span).or_default(),
                );
                names.push(name);
                frame.hindsight.has_grown = true;
            }
        }
        (result, own)
    }

    pub fn plain_loop(
        &mut self,
        mark: Option<Span>,
        limit: Option<&ast::Expr>,
        body: &[ast::Statement],
        span: Span,
    ) -> Fallible<StatementKind> {
        let limit = limit.map(|limit| self.integer(limit).map(|limit| self.finish(limit)));
        if limit.is_some() {
            self.settle_statement(mark, "loop", span);
        }
        let returns = self.frame.returns;
        let (body, own) = self.rounds(span, |this| this.statements(body));
        if !own.has_exit && self.frame.returns == returns {
            let hint = "give it a `while`, a `break` or a `return`, or write `loop-infinite`";
            return self.fail(Diagnostic::error(span, "this loop has no exit").hint(hint));
        }
        self.frame.facts.resume(own.exit);
        Ok(StatementKind::Loop { limit: limit.transpose()?, body })
    }

    pub fn infinite_loop(&mut self, body: &[ast::Statement], span: Span) -> StatementKind {
        let (body, own) = self.rounds(span, |this| this.statements(body));
        self.frame.facts.resume(own.exit);
        StatementKind::Loop { limit: None, body }
    }

    pub fn repeat_loop(
        &mut self,
        count: &ast::Expr,
        body: &[ast::Statement],
        span: Span,
    ) -> Fallible<StatementKind> {
        let end = self.integer(count).map(|count| self.finish(count));
        let (body, _) = self.rounds(span, |this| this.statements(body));
        let over = Box::new(Iteration::Count { start: None, end: end?, step: None });
        Ok(StatementKind::For { item: None, over, body })
    }

    pub fn for_loop(
        &mut self,
        name: Option<Name>,
        over: &[ast::Expr],
        body: &[ast::Statement],
        span: Span,
    ) -> Fallible<StatementKind> {
        let source = self.source(over);
        let ((item, body), _) = self.rounds(span, |this| {
            let mut assignment = Block::new();
            let item = this.loop_item(name, source.as_ref().ok(), span, &mut assignment);
            let mut block = this.statements(body);
            block.splice(..0, assignment);
            (item, block)
        });
        Ok(StatementKind::For { item, over: Box::new(source?.over), body })
    }

    /// Declares the item. If its name is that of a variable, `block` gets the assignment to that.
    fn loop_item(
        &mut self,
        name: Option<Name>,
        source: Option<&Source>,
        span: Span,
        block: &mut Block,
    ) -> Option<LocalId> {
        let holding = source.map_or(user(self.known.error), |source| source.item);
        let Some(name) = name else {
            let needs_item = matches!(source?.over, Iteration::Steps { .. });
            return needs_item
                .then(|| self.hidden_local(plain_variable("_".into(), span, holding)));
        };
        let variable = plain_variable(name.text, name.span, holding);
        let is_variable = self.is_variable(name.text);
        let item = if is_variable {
            self.hidden_local(variable)
        } else {
            self.declare_local(name, variable)
        };
        self.frame.facts.set(item, source.map_or(Fact::None, |source| source.fact));
        if is_variable {
            let assignment = self.item_assignment(name, item, span);
            self.frame.failures += u32::from(assignment.is_err());
            block.extend(assignment);
        } else {
            self.frame.loop_items.insert(name.text, item);
        }
        Some(item)
    }

    fn is_variable(&self, name: Symbol) -> bool {
        let entry = self.items.get(&(self.frame.context.module, name));
        self.frame.scope.contains_key(&name)
            || entry.is_some_and(|entry| matches!(entry.item, Item::Global(_) | Item::Native(_)))
    }

    fn item_assignment(&mut self, name: Name, item: LocalId, span: Span) -> Fallible<Statement> {
        let variable =
            self.value(&ast::Expr { kind: ast::ExprKind::Name(name.text), span: name.span })?;
        let place = self.place(variable)?;
        let value = self.local(item, name.span)?;
        let narrowed = self.range_of(value.ty());
        let value = self.pass(value, place.target)?;
        if let (Some(local), Some(narrowed), Some(_)) =
            (as_local(&place.expr), narrowed, self.range_of(place.expr.ty))
            && self.frame.facts.of(item) != Fact::None
        {
            self.frame.facts.set(local, Fact::Range(narrowed));
        }
        Ok(implied(StatementKind::Assign { target: place.expr, value }, span))
    }

    fn source(&mut self, over: &[ast::Expr]) -> Fallible<Source> {
        let [only] = over else {
            let mut bounds =
                all_or_error(over.iter().map(|bound| self.integer(bound)))?.into_iter();
            let (start, end) = (bounds.next(), bounds.next().ok_or(Reported)?);
            return self.count(start, end, bounds.next());
        };
        let value = self.value(only)?;
        if self.range_of(value.ty()).is_some() {
            return self.count(None, value, None);
        }
        let Some(element) = self.element_of(value.ty()) else { return self.iterator(value) };
        let item = Holding {
            access: if self.is_object(element) { Access::User } else { Access::Var },
            ty: element,
        };
        let sequence = Target::new(user(value.ty().id.into()));
        Ok(Source {
            over: Iteration::Elements(self.pass(value, sequence)?),
            item,
            fact: Fact::None,
        })
    }

    fn count(&mut self, start: Option<Value>, end: Value, step: Option<Value>) -> Fallible<Source> {
        let zero = Interval::single(0);
        let (a, narrowed_a) =
            start.as_ref().map_or((zero, zero), |start| (start.range, self.narrowed(start)));
        let (b, narrowed_b) = (end.range, self.narrowed(&end));
        let is_upward = step.as_ref().map_or(Ok(true), |step| self.is_upward(step))?;
        let visited = |a: Interval, b: Interval| match is_upward {
            true => Interval::checked(a.min(), b.max() - 1),
            false => Interval::checked(b.min() + 1, a.max()),
        };
        let declared = |a: Interval, b: Interval| match step {
            Some(_) => visited(a, b).unwrap_or(a),
            None => Interval::new(a.min(), a.max().max(b.max())),
        };
        let narrowed = visited(narrowed_a, narrowed_b);
        let ranges = [Some(declared(a, b)), Some(declared(narrowed_a, narrowed_b)), narrowed];
        let Some(range) = ranges.into_iter().flatten().find(|range| range.is_representable())
        else {
            let span = start.as_ref().unwrap_or(&end).span().to(end.span());
            let error = Diagnostic::error(span, "no 64-bit integer holds every item of this loop");
            return self.fail(
                error.label(self.describe_range(declared(a, b))).hint("narrow one of its bounds"),
            );
        };
        let fact =
            narrowed.and_then(|narrowed| narrowed.intersect(range)).map_or(Fact::None, Fact::Range);
        let (start, end) = (start.map(|start| self.boxed(start)), self.finish(end));
        let over = Iteration::Count { start, end, step: step.map(|step| self.boxed(step)) };
        Ok(Source {
            over,
            item: Holding { access: Access::Var, ty: self.integer_type(range) },
            fact,
        })
    }

    fn is_upward(&mut self, step: &Value) -> Fallible<bool> {
        let range = self.narrowed(step);
        if range.contains(0) {
            let error =
                Diagnostic::error(step.span(), "a step is always positive or always negative");
            return self.fail(
                error.label(self.describe_range(range)).hint("give it a type such as `Int{1:100}`"),
            );
        }
        Ok(!range.is_signed())
    }

    fn iterator(&mut self, value: Value) -> Fallible<Source> {
        let (ty, span) = (value.ty(), value.span());
        let Some((step, holder)) = self.find_method(ty.id, "step".into()) else {
            if self.is_incomplete(ty.id) {
                return Err(Reported);
            }
            return self.fail(self.mismatch(
                "an integer, a sequence, or an object with a `step` method",
                ty,
                span,
            ));
        };
        let shape = self.shape(step, Some(holder), span)?;
        shape
            .parameters
            .iter()
            .chain(&shape.outputs)
            .try_for_each(|part| self.sound(part.holding.ty).map(drop))?;
        let item = match (&shape.parameters[..], &shape.outputs[..]) {
            ([own], [item, more])
                if own.holding.access == Access::User && more.holding.ty == self.known.bool =>
            {
                *item
            }
            _ => {
                return self.fail(
                    Diagnostic::error(span, "the `step` of this does not suit a `for`")
                        .cause(self.program.functions[step].span, "declared here")
                        .hint(
                            "declare it as `func user step()->(ACCESS Type item, var Bool more)`",
                        ),
                );
            }
        };
        let yielded =
            Value { is_erased: item.is_erased, ..self.held(ExprKind::Empty, item.holding, span) };
        self.check_not_erased(&yielded, &Target::new(item.holding))?;
        let value = value.at_risk(REQUIRED.filter(|_| shape.raises), Failure::Step);
        let (step, _, iterator) = self.bind(self.bound_method(value, step, holder, span))?;
        let over = Iteration::Steps { iterator: iterator?.ok_or(Reported)?, step };
        Ok(Source { over, item: item.holding, fact: Fact::None })
    }

    fn innermost_loop(&mut self, keyword: &str, span: Span) -> Fallible<usize> {
        self.frame.loops.len().checked_sub(1).map_or_else(
            || {
                let error = Diagnostic::error(span, format!("`{keyword}` stands outside any loop"));
                self.fail(match keyword {
                    "while" => error.hint("write `loop`, and the `while` inside its block"),
                    _ => error,
                })
            },
            Ok,
        )
    }

    /// Notes that the innermost loop can be left here, when `changes` hold.
    fn leave_loop(&mut self, keyword: &str, changes: &Changes, span: Span) -> Fallible<()> {
        let index = self.innermost_loop(keyword, span)?;
        let (own, facts) = (&mut self.frame.loops[index], &mut self.frame.facts);
        own.has_exit = true;
        match &mut own.exit {
            _ if facts.is_unreachable => {}
            Some(exit) => facts.weaken(exit, changes),
            None => own.exit = Some(facts.changes_with(own.start, changes)),
        }
        Ok(())
    }

    pub fn while_statement(
        &mut self,
        condition: &ast::Expr,
        span: Span,
    ) -> Fallible<StatementKind> {
        let (condition, outcomes) = self.condition(condition);
        self.leave_loop("while", &outcomes.no, span)?;
        self.frame.facts.apply(&outcomes.yes);
        Ok(StatementKind::While(condition?))
    }

    pub fn break_statement(&mut self, span: Span) -> Fallible<StatementKind> {
        self.leave_loop("break", &Changes::new(), span)?;
        self.frame.facts.is_unreachable = true;
        Ok(StatementKind::Break)
    }

    pub fn continue_statement(&mut self, span: Span) -> Fallible<StatementKind> {
        self.innermost_loop("continue", span)?;
        self.frame.facts.is_unreachable = true;
        Ok(StatementKind::Continue)
    }
}
