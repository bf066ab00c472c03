//! The statements that raise an error or handle one.

use super::checker::{Checker, Fallible};
use super::conversions::Target;
use super::declarations::plain_variable;
use super::facts::Changes;
use super::marks::Zone;
use super::statements::implied;
use super::types::{conditional, user};
use crate::tree::{Catch, Expr, StatementKind};
use langc_frontend::lumi::ast::{self, Simple};
use langc_frontend::{Diagnostic, Span};

impl Checker<'_> {
    /// Runs `work` in `zone`, and tells whether it can raise. What has an error is taken to.
    fn in_zone<T>(&mut self, zone: Zone, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let frame = &mut self.frame;
        let (outer_zone, caught, raised, failures) =
            (frame.zone, frame.caught, frame.raised, frame.failures);
        (frame.zone, frame.caught, frame.raised) = (zone, caught || zone == Zone::Handled, false);
        let result = work(self);
        let frame = &mut self.frame;
        let raises = frame.raised;
        (frame.zone, frame.caught, frame.raised) =
            (outer_zone, caught, raised || raises && zone != Zone::Handled);
        (result, raises || frame.failures > failures)
    }

    fn check_not_empty(&mut self, block: &[ast::Statement], what: &str, span: Span) {
        if block.is_empty() {
            self.report(Diagnostic::error(span, format!("{what} cannot be empty")));
        }
    }

    pub fn try_block(
        &mut self,
        body: &[ast::Statement],
        catch: Option<&ast::Catch>,
        span: Span,
    ) -> StatementKind {
        self.check_not_empty(body, "a `try` block", span);
        let assignments = self.frame.facts.assignments.len();
        let ((checked, raises), finished) = self
            .branch(&Changes::new(), |this| this.in_zone(Zone::Handled, |this| this.block(body)));
        if !raises && !body.is_empty() {
            let warning = Diagnostic::warning(span, "needless `try`")
                .label("nothing in its block can raise an error");
            self.report(warning.hint("remove it"));
        }
        let (catch, caught) = self.branch(&Changes::new(), |this| {
            this.frame.facts.forget_assigned(assignments);
            catch.map(|catch| this.catch_block(catch))
        });
        self.merge(finished, caught);
        StatementKind::Try { body: checked, catch }
    }

    fn catch_block(&mut self, catch: &ast::Catch) -> Catch {
        self.check_not_empty(&catch.body, "a `catch` block", catch.header);
        self.scoped(|this| {
            let message = catch.message.map(|name| {
                let local = this.declare_local(
                    name,
                    plain_variable(name.text, name.span, user(this.known.string)),
                );
                this.frame.details[local].is_message = true;
                local
            });
            Catch { header: catch.header, message, body: this.statements(&catch.body) }
        })
    }

    /// `if-ok` and `if-error`
    pub fn attempt(
        &mut self,
        first_is_ok: bool,
        attempt: &Simple,
        first: &[ast::Statement],
        otherwise: Option<&[ast::Statement]>,
        span: Span,
    ) -> Fallible<StatementKind> {
        let keyword = if first_is_ok { "if-ok" } else { "if-error" };
        match if first_is_ok { otherwise } else { Some(first) } {
            Some(block) => self.check_not_empty(block, "the block for the error", span),
            None => self.report(
                Diagnostic::error(span, "`if-ok` needs an `else` for the error")
                    .hint("to ignore the error, use `try`"),
            ),
        }
        let (attempt, raises) = self.in_zone(Zone::Handled, |this| this.action(attempt, span));
        let ((first, first_raises), a) = self
            .branch(&Changes::new(), |this| this.in_zone(Zone::Optional, |this| this.block(first)));
        let (otherwise, b) =
            self.branch(&Changes::new(), |this| this.block(otherwise.unwrap_or(&[])));
        self.merge(a, b);
        let attempt = Box::new(implied(attempt?, span));
        if !raises && !first_raises {
            let warning = Diagnostic::warning(span, format!("needless `{keyword}`"));
            self.report(
                warning.label("this cannot raise an error").hint("write the statement alone"),
            );
        }
        let (on_ok, on_error) = if first_is_ok { (first, otherwise) } else { (otherwise, first) };
        Ok(StatementKind::Attempt { attempt, on_ok, on_error })
    }

    pub fn raise(
        &mut self,
        mark: Option<Span>,
        text: Option<&ast::Expr>,
        span: Span,
    ) -> Fallible<StatementKind> {
        let text = text.map(|text| self.message(text)).transpose();
        self.settle_statement(mark, "raise", span);
        self.frame.facts.is_unreachable = true;
        Ok(StatementKind::Raise(text?))
    }

    fn message(&mut self, text: &ast::Expr) -> Fallible<Expr> {
        let value = match &text.kind {
            ast::ExprKind::Interpolated(pieces) => self.interpolated(pieces, text.span)?,
            _ => self.value(text)?,
        };
        if value.ty() == self.known.empty {
            let error = Diagnostic::error(text.span, "`_` is not a message");
            return self.fail(error.hint("leave it out to raise without one"));
        }
        self.pass(value, Target::new(user(conditional(self.known.string))))
    }

    pub fn assertion(
        &mut self,
        mark: Option<Span>,
        condition: &ast::Expr,
        span: Span,
    ) -> Fallible<StatementKind> {
        let (condition, outcomes) = self.condition(condition);
        self.settle_statement(mark, "assert", span);
        self.frame.facts.apply(&outcomes.yes);
        Ok(StatementKind::Assert(condition?))
    }

    pub fn error_assertion(
        &mut self,
        mark: Option<Span>,
        attempt: &Simple,
        message: &Option<Vec<u8>>,
        span: Span,
    ) -> Fallible<StatementKind> {
        let (attempt, raises) = self.in_zone(Zone::Handled, |this| this.simple(attempt, span));
        self.settle_statement(mark, "assert-error", span);
        let attempt = Box::new(implied(attempt?, span));
        if !raises {
            let error = Diagnostic::error(span, "this assertion always fails");
            return self.fail(error.label("its operand cannot raise an error"));
        }
        Ok(StatementKind::AssertError { attempt, message: message.clone() })
    }
}
