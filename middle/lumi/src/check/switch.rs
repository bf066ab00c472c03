//! `switch`: its cases, and what each shows about the subject.

use super::checker::{Checker, Fallible};
use super::display::show_range;
use super::facts::{Arrival, Changes, Fact};
use super::value::{Form, Value};
use crate::tree::{Case, StatementKind};
use langc_frontend::lumi::ast::{self, StatementKind as Syntax};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::Interval;
use rustc_hash::FxHashMap;

impl Checker<'_> {
    pub fn switch(
        &mut self,
        subject: &ast::Expr,
        syntax: &[ast::Case],
        span: Span,
    ) -> Fallible<StatementKind> {
        self.check_is_keyword("switch", span);
        let subject = self.integer(subject);
        let mut seen = FxHashMap::default();
        let mut cases = Vec::with_capacity(syntax.len());
        let has_default = syntax.iter().any(|case| case.values.is_empty());
        let (mut after, mut falling): (Arrival, Arrival) =
            ((!has_default).then(Changes::new), None);
        for (index, case) in syntax.iter().enumerate() {
            self.check_is_keyword(
                if case.values.is_empty() { "default" } else { "case" },
                case.header,
            );
            let values = case
                .values
                .iter()
                .filter_map(|value| self.case_value(value, subject.as_ref().ok(), &mut seen).ok());
            let values: Vec<_> = values.collect();
            let entry = subject
                .as_ref()
                .map_or_else(|_| Changes::new(), |subject| self.case_facts(subject, &values));
            let entry =
                self.frame.facts.join_arrivals(Some(entry), falling.take()).unwrap_or_default();
            let (body, fallthrough) = match case.body.split_last() {
                Some((last, body))
                    if matches!(last.kind, Syntax::Fallthrough) && index + 1 < syntax.len() =>
                {
                    self.check_is_keyword("fallthrough", last.span);
                    self.check_reachable(body, last.span);
                    (body, Some(last.span))
                }
                _ => (&case.body[..], None),
            };
            let (body, arrival) = self.branch(&entry, |this| this.block(body));
            match fallthrough {
                Some(_) => falling = arrival,
                None => after = self.frame.facts.join_arrivals(after, arrival),
            }
            cases.push(Case { values, body, fallthrough });
        }
        self.frame.facts.resume(after);
        Ok(StatementKind::Switch { subject: self.finish(subject?), cases })
    }

    fn case_value(
        &mut self,
        expr: &ast::Expr,
        subject: Option<&Value>,
        seen: &mut FxHashMap<i128, Span>,
    ) -> Fallible<i128> {
        let value = self.constant(expr).inspect_err(|_| self.frame.failures += 1)?;
        if let Some(subject) = subject.filter(|subject| !subject.range.contains(value)) {
            let error = Diagnostic::error(expr.span, format!("the subject is never {value}"));
            return self.fail(
                error.cause(subject.span(), format!("this is {}", show_range(subject.range))),
            );
        }
        let first = *seen.entry(value).or_insert(expr.span);
        if first != expr.span {
            return self.fail(
                Diagnostic::error(expr.span, format!("{value} already has a case"))
                    .cause(first, "here"),
            );
        }
        Ok(value)
    }

    fn case_facts(&self, subject: &Value, values: &[i128]) -> Changes {
        let range = values.iter().map(|&value| Interval::single(value)).reduce(Interval::union);
        let range = range.and_then(|range| range.intersect(self.narrowed(subject)));
        match (subject.form, range) {
            (Form::Local(local, _), Some(range)) => {
                Changes::from_elem((local, Fact::Range(range)), 1)
            }
            _ => Changes::new(),
        }
    }
}
