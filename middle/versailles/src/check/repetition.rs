//! Loops, and the variables that they carry.
//!
//! Inside a loop, each variable that it may update has a copy, which alone is bound more than
//! once. So a function or a type that has mentioned the original still sees its value.

use super::Checker;
use super::janus::{WeakStep, laws_of};
use super::scope::{Binding, Scope};
use super::statement::Steps;
use crate::laws::Laws;
use crate::tree::*;
use langc_frontend::versailles::{ast, names_in, names_in_expression};
use langc_frontend::{Diagnostic, Span};
use ustr::{Ustr, UstrSet};

struct Copy {
    original: VarId,
    inside: VarId,
    is_carried: bool,
}

/// A loop that is being checked.
struct Open {
    outer: Scope,
    copies: Vec<Copy>,
    span: Span,
}

impl Checker<'_> {
    pub(super) fn for_statement(
        &mut self,
        pattern: &ast::Expr,
        list: &ast::Expr,
        body: &ast::Body,
        span: Span,
        steps: &mut Steps,
    ) {
        let list = self.infer(list);
        self.end_scopes();
        let item = self.item_type(&list.ty, list.span);
        let mut open = self.open_loop(&[body], &[pattern], span);
        let mut checked = None;
        let body = self.loop_body(body, &mut open, |checker| {
            let is_reversible = std::mem::take(&mut checker.context.is_reversible);
            checked = Some(checker.whole_pattern(pattern, &item));
            checker.context.is_reversible = is_reversible;
        });
        let is_consumed = |it: &(VarId, Span)| {
            open.copies.iter().any(|copy| copy.is_carried && copy.original == it.0)
        };
        if let Some((variable, read)) =
            self.reads(&list).into_iter().find(is_consumed).filter(|_| self.context.is_reversible)
        {
            let title = format!(
                "the list reads `{}`, which the loop consumes",
                self.variables[variable].name
            );
            self.report(
                Diagnostic::error(read, title)
                    .hint("the reverse needs the same list, and starts from the end"),
            );
        }
        let pattern = checked.expect("the body starts with it");
        let both = [(false, body.forward.clone()), (true, body.backward_after(Vec::new()))].map(
            |(is_backward, body)| Repetition::For {
                pattern: pattern.clone(),
                list: list.clone(),
                is_backward,
                body,
            },
        );
        self.close_loop(open, both, &[&body], steps);
    }

    pub(super) fn loop_statement(&mut self, repetition: &ast::Loop, span: Span, steps: &mut Steps) {
        let conditions: Vec<_> = repetition.entry.iter().chain([&repetition.exit]).collect();
        let mut open = self.open_loop(&[&repetition.first, &repetition.second], &conditions, span);
        let entry = repetition.entry.as_ref().map(|entry| self.loop_condition(entry));
        let first = self.loop_body(&repetition.first, &mut open, |_| {});
        let exit = self.loop_condition(&repetition.exit);
        let second = self.loop_body(&repetition.second, &mut open, |_| {});
        if entry.is_none() && self.context.is_reversible {
            let error = Diagnostic::error(
                span,
                "a loop in a janus needs `from`, so that its reverse knows when to stop",
            );
            self.report(
                error.hint("start it with `from c`, where `c` holds on entry and never again"),
            );
        }
        let backward = Repetition::Until {
            entry: Some(exit.clone()),
            first: first.backward_after(Vec::new()),
            exit: entry.clone().unwrap_or(Expr::error(span)),
            second: second.backward_after(Vec::new()),
        };
        let forward = Repetition::Until {
            entry,
            first: first.forward.clone(),
            exit,
            second: second.forward.clone(),
        };
        self.close_loop(open, [forward, backward], &[&first, &second], steps);
    }

    fn loop_condition(&mut self, condition: &ast::Expr) -> Expr {
        let condition = self.condition(condition).0;
        self.refuse_endings(0, "the next round needs it");
        condition
    }

    fn open_loop(&mut self, bodies: &[&ast::Body], others: &[&ast::Expr], span: Span) -> Open {
        let (mut names, mut seen) = (Vec::<Ustr>::new(), UstrSet::default());
        let mut note = |name, is_marked: bool| {
            if (is_marked || self.context.is_reversible) && seen.insert(name) {
                names.push(name);
            }
        };
        bodies.iter().for_each(|body| names_in(body, &mut note));
        others.iter().for_each(|other| names_in_expression(other, &mut note));
        let mut open = Open { outer: self.context.scope.clone(), copies: Vec::new(), span };
        for name in names {
            let mut originals = Vec::new();
            while let Some(&Binding::Variable(variable)) = self.context.scope.get(name)
                && self.is_own(variable)
            {
                originals.push(variable);
                self.context.scope.pop(name);
            }
            for original in originals.into_iter().rev() {
                let inside = self.copy_of(original);
                self.variables[inside].home = Home::Local;
                open.copies.push(Copy { original, inside, is_carried: false });
            }
        }
        open
    }

    /// Brings a variable like this one into scope.
    fn copy_of(&mut self, original: VarId) -> VarId {
        let (name, ty) = (self.name_of(original), self.widened(&self.variables[original].ty));
        let copy = self.new_variable(name, ty, self.state.usages[original]);
        self.bind(name.text, Binding::Variable(copy));
        copy
    }

    fn loop_body(
        &mut self,
        body: &ast::Body,
        open: &mut Open,
        start: impl FnOnce(&mut Self),
    ) -> Steps {
        let (since, errors) = (self.touched.len(), self.diagnostics.len());
        let (mut steps, after) = self.nested_body(body, start);
        let is_sound = self.diagnostics.len() == errors;
        for difference in self.differences([&self.context.scope, &after], since) {
            let [found, left] = &difference.sides;
            for (index, binding) in found.iter().enumerate() {
                let &Binding::Variable(inside) = binding else { continue };
                match left.get(index) {
                    Some(&Binding::Variable(next))
                        if self.is_linear(next) == self.is_linear(inside) =>
                    {
                        open.copies
                            .iter_mut()
                            .filter(|it| it.inside == inside)
                            .for_each(|it| it.is_carried = true);
                        self.hand_over(
                            self.read(next, self.variables[next].span),
                            inside,
                            &mut steps,
                        );
                    }
                    _ if is_sound => self.report_lost(inside, open.span),
                    _ => {}
                }
            }
            let hint = "each round must end with the linear variables that it began with";
            self.require_consumed(
                left.get(found.len()..).filter(|_| is_sound).unwrap_or_default(),
                hint,
            );
        }
        steps
    }

    fn report_lost(&mut self, variable: VarId, span: Span) {
        let end = self.ended.iter().rfind(|(it, _)| *it == variable).map_or(span, |(_, end)| *end);
        let title = format!(
            "the loop ends the scope of `{}` and does not bind it again",
            self.variables[variable].name
        );
        self.report(
            Diagnostic::error(end, title)
                .hint("a loop body must leave in scope every variable that it found"),
        );
    }

    fn close_loop(
        &mut self,
        open: Open,
        [forward, backward]: [Repetition; 2],
        bodies: &[&Steps],
        steps: &mut Steps,
    ) {
        self.context.scope = open.outer;
        let (carried, unchanged): (Vec<_>, Vec<_>) =
            open.copies.into_iter().partition(|copy| copy.is_carried);
        carried.iter().rev().for_each(|copy| self.end_scope(copy.original, open.span));
        let carried = carried.iter().map(|it| Carried {
            from: it.original,
            inside: it.inside,
            to: self.copy_of(it.original),
        });
        let carried: Vec<_> = carried.collect();
        let copying: Vec<_> = unchanged
            .iter()
            .map(|it| self.assign(it.inside, self.read(it.original, open.span)))
            .collect();

        let turned =
            carried.iter().map(|it| Carried { from: it.to, inside: it.inside, to: it.from });
        steps.backward.push(Statement::Loop(turned.collect(), backward));
        steps.backward.extend(copying.iter().cloned());
        steps.forward.extend(copying.into_iter().chain([Statement::Loop(carried, forward)]));

        let laws =
            bodies.iter().fold(Laws::ALL, |laws, body| laws & laws_of(&body.weak)).repeated();
        let parts: Vec<_> = bodies.iter().flat_map(|body| body.weak.clone()).collect();
        steps.weak.extend((!parts.is_empty()).then_some(WeakStep { laws, span: open.span, parts }));
    }
}
