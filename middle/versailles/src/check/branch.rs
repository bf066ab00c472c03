//! If-statements, and the variables that their branches have in common.

use super::block::find_statement;
use super::janus::{WeakStep, laws_of};
use super::scope::{Binding, Difference, Scope, Usage};
use super::statement::Steps;
use super::{Checker, Level};
use crate::tree::*;
use crate::types::Kind;
use langc_frontend::versailles::ast::{self, StatementKind};
use langc_frontend::{Diagnostic, Span};

pub const PICKS_COMPONENTS: &str = "the condition of an `if` that holds components";

impl Checker<'_> {
    pub(super) fn if_statement(&mut self, branch: &ast::If, span: Span, steps: &mut Steps) {
        let (condition, mut decided) = self.condition(&branch.condition);
        self.end_scopes();
        let bodies = [&branch.then, &branch.otherwise];
        let defines = |body: &&ast::Body| {
            find_statement(body, |kind| {
                matches!(kind, StatementKind::Def(_) | StatementKind::Type(_))
            })
            .is_some()
        };
        if steps.makes_tuple && bodies.iter().any(defines) {
            decided = self.constant_condition(&condition, PICKS_COMPONENTS).or(Some(true));
        }
        if let Some(holds) = decided {
            self.statements(&bodies[usize::from(!holds)].statements, steps);
            if let Some(assertion) = branch.assertion.as_ref().map(|it| self.assertion(it)) {
                steps.both_ways(self.require_equal(
                    assertion.clone(),
                    Expr::boolean(holds, span),
                    assertion.span,
                ));
            }
            return;
        }

        let since = self.touched.len();
        let [(then, after_then), (otherwise, after_otherwise)] =
            bodies.map(|body| self.nested_body(body, |_| {}));
        let mut branches = [then, otherwise];
        let differences = self.differences([&after_then, &after_otherwise], since);
        self.context.scope = after_then;
        differences.into_iter().for_each(|difference| self.merge(difference, &mut branches, span));

        let assertion = match &branch.assertion {
            Some(assertion) => Some(self.assertion(assertion)),
            None => self.context.is_reversible.then(|| self.repeated_condition(&branch.condition)),
        };
        if let Some(assertion) = assertion.clone().filter(|_| self.context.is_reversible) {
            let backward = branches.each_ref().map(|branch| branch.backward_after(Vec::new()));
            steps.backward.extend(
                self.asserted_if(assertion, backward, Some(condition.clone())).into_iter().rev(),
            );
            let laws = laws_of(&branches[0].weak) & laws_of(&branches[1].weak);
            let parts: Vec<_> = branches.iter().flat_map(|branch| branch.weak.clone()).collect();
            steps.weak.extend((!parts.is_empty()).then_some(WeakStep { laws, span, parts }));
        }
        steps.forward.extend(self.asserted_if(
            condition,
            branches.map(|branch| branch.forward),
            assertion,
        ));
    }

    /// Checks the body of a branch or a loop, after `start`. Gives the scope at its end too.
    pub(super) fn nested_body(
        &mut self,
        body: &ast::Body,
        start: impl FnOnce(&mut Self),
    ) -> (Steps, Scope) {
        self.within(
            |context| context.level = Level::Local,
            |checker| {
                let mut steps = Steps::default();
                start(checker);
                checker.statements(&body.statements, &mut steps);
                checker.require_supplied(&mut steps);
                (steps, checker.context.scope.clone())
            },
        )
    }

    fn assertion(&mut self, assertion: &ast::Expr) -> Expr {
        let assertion = self.condition(assertion).0;
        self.end_scopes();
        assertion
    }

    fn repeated_condition(&mut self, condition: &ast::Expr) -> Expr {
        let first = self.diagnostics.len();
        let assertion = self.assertion(condition);
        let (earlier, new) = self.diagnostics.split_at_mut(first);
        for error in new.iter_mut().filter(|error| !earlier.contains(error)) {
            error.hint = Some("the reverse tests this condition after the branches; give it its own with `asserting`".into());
        }
        assertion
    }

    fn asserted_if(
        &mut self,
        condition: Expr,
        [then, otherwise]: [Vec<Statement>; 2],
        assertion: Option<Expr>,
    ) -> Vec<Statement> {
        let Some(assertion) = assertion else {
            return vec![Statement::If(condition, then, otherwise)];
        };
        let (span, taken) = (assertion.span, self.temporary(&Kind::Boolean.into(), condition.span));
        let branch = Statement::If(self.read(taken, span), then, otherwise);
        vec![
            self.assign(taken, condition),
            branch,
            self.require_equal(assertion, self.read(taken, span), span),
        ]
    }

    /// Replaces what the first branch has left of one name with what both have.
    fn merge(
        &mut self,
        Difference { name, sides }: Difference,
        branches: &mut [Steps; 2],
        span: Span,
    ) {
        sides[0].iter().for_each(|_| self.context.scope.pop(name));
        let mut merged = 0;
        for (first, second) in sides[0].iter().zip(&sides[1]) {
            let (Some(first), Some(second)) = (self.mergeable(first), self.mergeable(second))
            else {
                break;
            };
            let ty = self.common_type([(&first.ty, first.span), (&second.ty, second.span)]);
            let usage =
                Usage { frame: Some(self.context.frame), is_linear: self.context.is_reversible };
            let variable = self.new_variable(ast::Name { text: name, span: first.span }, ty, usage);
            self.bind(name, Binding::Variable(variable));
            self.hand_over(first, variable, &mut branches[0]);
            self.hand_over(second, variable, &mut branches[1]);
            merged += 1;
        }
        let mut left_over = sides.iter().flat_map(|side| &side[merged..]);
        if let Some(variable) = left_over.find_map(|binding| self.linear_variable(binding)) {
            let error = Diagnostic::error(
                span,
                format!("only one branch ends with the linear variable `{name}`"),
            );
            let hint = "both branches must end with the same linear variables";
            self.report(error.cause(self.variables[variable].span, "bound here").hint(hint));
        }
    }

    fn mergeable(&self, binding: &Binding) -> Option<Expr> {
        match binding {
            _ if self.context.is_reversible && self.linear_variable(binding).is_none() => None,
            Binding::Variable(variable) => {
                Some(self.read(*variable, self.variables[*variable].span))
            }
            Binding::Value { value, .. } if value.as_type().is_none() => Some(value.clone()),
            _ => None,
        }
    }
}
