//! The `!` that each operation that can raise must carry, and where its error goes.

use super::checker::Checker;
use crate::tree::Role;
use langc_frontend::lumi::ast::Overflow;
use langc_frontend::{Diagnostic, Span};

/// How the code at hand treats marks.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Zone {
    #[default]
    Propagating,
    /// Every mark is needless.
    Handled,
    /// The first block of an `if-ok` or `if-error`.
    Optional,
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub span: Span,
    /// After a call's arguments, a needless mark draws no warning.
    pub follows_call: bool,
}

impl Mark {
    pub fn at(span: Span) -> Self {
        Self { span, follows_call: false }
    }

    /// The `!` that `span` ends in.
    pub fn ending(span: Span) -> Self {
        Self::at(Span { start: span.end - 1, ..span })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// The rules excuse the mark, or narrowing does. If it is written, it keeps its demands.
    Optional,
    Required,
}

impl Need {
    /// For an operation that `can_raise` by the declared ranges, and `still_can` after narrowing.
    pub fn of(can_raise: bool, still_can: bool) -> Option<Self> {
        can_raise.then_some(if still_can { Self::Required } else { Self::Optional })
    }
}

pub const REQUIRED: Option<Need> = Some(Need::Required);

#[derive(Clone, Copy)]
pub struct Risk {
    pub need: Need,
    pub failure: Failure,
}

#[derive(Clone, Copy)]
pub enum Failure {
    Call,
    Empty,
    Outdated,
    Allocation,
    WeakCell,
    Bounds,
    ZeroDivision,
    Overflow,
    Step,
    /// A statement, whose mark follows this keyword.
    Statement(&'static str),
}

impl Failure {
    fn reason(self) -> &'static str {
        match self {
            Self::Call => "this call can raise an error",
            Self::Empty => "this may be empty",
            Self::Outdated => "this weak reference may be outdated",
            Self::Allocation => "allocating this can fail",
            Self::WeakCell => "allocating the cell for weak references to this can fail",
            Self::Bounds => "this may be out of bounds",
            Self::ZeroDivision => "this divisor may be 0",
            Self::Overflow => "this may overflow",
            Self::Step => "the `step` of this iterator can raise an error",
            Self::Statement(_) => "this statement can raise an error",
        }
    }

    fn fix(self) -> String {
        match self {
            Self::Statement(keyword) => format!("write `{keyword}!`"),
            Self::Empty => "write `!` after it, or first test a local with `?`".into(),
            Self::ZeroDivision => "write `!` after it, or first compare a local with 0".into(),
            _ => "write `!` after it to pass the error on, or handle it with `try`".into(),
        }
    }
}

impl Checker<'_> {
    /// Judges the mark, or its absence, on the operation at `span`.
    pub fn settle(&mut self, mark: Option<Mark>, risk: Option<Risk>, span: Span) {
        self.frame.raised |= risk.is_some();
        match (mark, risk, self.frame.zone) {
            (Some(mark), _, Zone::Handled) => {
                self.needless_mark(mark.span, "errors here go to the handler without it");
            }
            (Some(mark), None, _) if !mark.follows_call => {
                self.needless_mark(mark.span, "nothing here can raise an error");
            }
            (Some(mark), Some(risk), _) => self.propagate(mark.span, risk.failure),
            (None, Some(Risk { need: Need::Required, failure }), Zone::Propagating) => {
                let error = Diagnostic::error(span, "missing `!`").label(failure.reason());
                self.report(error.hint(failure.fix()));
            }
            _ => {}
        }
    }

    /// For a statement that can always raise.
    pub fn settle_statement(&mut self, mark: Option<Span>, keyword: &'static str, span: Span) {
        let risk = Risk { need: Need::Required, failure: Failure::Statement(keyword) };
        self.settle(mark.map(Mark::at), Some(risk), span);
    }

    pub fn needless_mark(&mut self, span: Span, reason: &str) {
        self.report(Diagnostic::warning(span, "needless `!`").label(reason).hint("remove it"));
    }

    /// Judges checked arithmetic, whose mark is a part of its spelling.
    pub fn settle_checked(&mut self, spelling: Overflow, need: Option<Need>, span: Span) {
        self.frame.raised |= need.is_some();
        match (spelling, need, self.frame.zone) {
            (Overflow::Handle, _, Zone::Propagating) => self.report(
                Diagnostic::error(span, "checked arithmetic is spelled with `!` here")
                    .label("`?` is for code whose errors are handled")
                    .hint("write `!` for `?`, or put this in a `try` block"),
            ),
            (_, None, _) => self.report(
                Diagnostic::warning(span, "needless overflow check")
                    .label("the result always fits")
                    .hint("leave the check out"),
            ),
            (Overflow::Propagate, _, Zone::Handled) => self.report(
                Diagnostic::warning(span, "needless `!`")
                    .label("errors here go to the handler")
                    .hint("write `?` for `!`"),
            ),
            (Overflow::Propagate, ..) => self.propagate(span, Failure::Overflow),
            _ => {}
        }
    }

    fn propagate(&mut self, mark: Span, failure: Failure) {
        if self.frame.caught || self.frame.may_raise {
            return;
        }
        let Some(id) = self.frame.function else {
            return self
                .report(Diagnostic::error(mark, "a constant expression cannot raise an error"));
        };
        // One fix mends them all, so one message is enough.
        self.frame.may_raise = true;
        let function = &self.program.functions[id];
        let hint = match function.role {
            _ if self.is_native(id) => "C cannot receive an error: handle it with `try`".into(),
            Role::Cleanup => "`cleanup` never raises: handle the error with `try`".into(),
            role => {
                let spelling = match role {
                    Role::Main => "main!",
                    Role::Constructor => "new!",
                    _ => "!",
                };
                format!("declare it with `{spelling}`, or handle the error with `try`")
            }
        };
        self.report(
            Diagnostic::error(mark, format!("`{}` cannot pass an error on", function.name))
                .label(failure.reason())
                .cause(function.span, "it is declared without `!`")
                .hint(hint),
        );
    }
}
