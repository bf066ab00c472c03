//! Raising errors, tracing them, and routing them to their handlers.

use super::function::Lowerer;
use crate::tree::{Body, FunctionId};
use langc_ssa::runtime::Runtime;
use langc_ssa::{Block, CheckKind, Interval, Structured, Value};

pub struct Handler {
    /// The number of scopes that stay open.
    pub depth: usize,
    block: Block,
    /// Otherwise it only undoes something, and the error goes on.
    catches: bool,
}

/// The errors that the language itself raises.
#[derive(Clone, Copy)]
pub enum Problem {
    Empty,
    Outdated,
    NoMemory,
    NoMemoryForCell,
    NoMemoryForGlobal,
    OutOfBounds,
    ZeroDivision,
    Overflow,
    LoopLimit,
    TooShort,
    StackOverflow,
}

impl Problem {
    fn describe(self) -> (CheckKind, &'static str) {
        match self {
            Self::Empty => (CheckKind::Empty, "empty object used"),
            Self::Outdated => (CheckKind::Outdated, "outdated weak reference used"),
            Self::NoMemory => {
                (CheckKind::Memory, "insufficient memory for object dynamic allocation")
            }
            Self::NoMemoryForCell => (CheckKind::Memory, "insufficient memory for managed object"),
            Self::NoMemoryForGlobal => (CheckKind::Memory, "insufficient memory for global"),
            Self::OutOfBounds => (CheckKind::Bounds, "slice index out of bounds"),
            Self::ZeroDivision => (CheckKind::Divisor, "zero division"),
            Self::Overflow => (CheckKind::Overflow, "integer overflow"),
            Self::LoopLimit => (CheckKind::Assertion, "loop limit reached"),
            Self::TooShort => (CheckKind::Capacity, "sequence too short"),
            Self::StackOverflow => (CheckKind::Memory, "stack overflow"),
        }
    }
}

/// What a failed check does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Raises,
    Fatal,
}

impl Lowerer<'_, '_> {
    /// Raises unless the condition holds.
    pub fn require(&mut self, condition: Value, problem: Problem) {
        self.check(condition, problem, Severity::Raises);
    }

    pub fn check(&mut self, condition: Value, problem: Problem, severity: Severity) {
        let (kind, message) = problem.describe();
        let Some(failed) = self.ssa.check(kind, condition) else { return };
        self.fill(failed, |this| {
            let error = this.constant_error(Some(message.as_bytes()));
            match severity {
                Severity::Raises => this.raise(error),
                Severity::Fatal => this.fatal(error),
            }
        });
    }

    /// The same integer, once it is known to lie in `range`.
    pub fn check_range(&mut self, value: Value, range: Interval, severity: Severity) -> Value {
        let fits = self.ssa.is_within(value, range);
        self.check(fits, Problem::Overflow, severity);
        self.ssa.narrow(value, range)
    }

    pub fn constant_error(&mut self, message: Option<&[u8]>) -> Value {
        let error = self.unit.out.constant_error(message);
        self.address_of_global(error)
    }

    pub fn raise(&mut self, error: Value) {
        self.throw(error, |this, site, caught| {
            match this.expanding {
                Some(builtin) => {
                    let inner = this.builtin_site(builtin);
                    this.runtime(Runtime::TraceBuiltin, &[error, inner, site, caught])
                }
                None => this.runtime(Runtime::TraceRaise, &[error, site, caught]),
            };
        });
    }

    pub fn fail_assertion(&mut self, message: &str) {
        let error = self.constant_error(Some(message.as_bytes()));
        self.throw(error, |this, site, caught| {
            drop(this.runtime(Runtime::TraceAssert, &[error, site, caught]))
        });
    }

    /// Passes on the error of a call.
    pub fn propagate(&mut self, error: Value) {
        self.throw(error, |this, site, caught| {
            drop(this.runtime(Runtime::TraceCall, &[site, caught]))
        });
    }

    /// `trace` gets the site, and whether a handler waits.
    pub fn throw(&mut self, error: Value, trace: impl FnOnce(&mut Self, Value, Value)) {
        if !self.has_handler() {
            let Some((caught, _)) = self.escape else { return self.fatal(error) };
            let site = self.site();
            trace(self, site, caught);
        }
        self.ssa.set(self.error, error);
        self.unwind();
    }

    /// Whether an error that starts here stays unprinted on its way.
    pub fn is_caught(&mut self) -> Value {
        match self.escape {
            Some((caught, _)) if !self.has_handler() => caught,
            _ => self.ssa.int(true),
        }
    }

    /// Sends the errors of `body` to the block that this gives, where `self.error` holds them.
    pub fn catching(&mut self, body: impl FnOnce(&mut Self)) -> Block {
        self.with_handler(true, body)
    }

    /// Runs `undo` before an error of `body` goes on.
    pub fn undoing(&mut self, body: impl FnOnce(&mut Self), undo: impl FnOnce(&mut Self)) {
        let block = self.with_handler(false, body);
        if self.has_handler() || self.escape.is_some() {
            self.fill(block, |this| {
                undo(this);
                this.unwind();
            });
        }
    }

    pub fn drop_error(&mut self, error: Value) {
        self.runtime(Runtime::ErrorDrop, &[error]);
    }

    /// The current statement as a traceback shows it.
    pub fn site(&mut self) -> Value {
        let Some(function) = self.function else { return self.c_string(b"executable start") };
        let declared = &self.program.functions[function];
        if matches!(declared.body, Body::Builtin(_)) {
            return self.builtin_site(function);
        }
        let span = self.statement.unwrap_or(declared.span);
        let source = &self.unit.sources[span.file];
        let text =
            format!("{}:{} {}()", source.name(), source.position(span.start).0, declared.name);
        self.c_string(text.as_bytes())
    }

    fn builtin_site(&mut self, builtin: FunctionId) -> Value {
        let text = format!("builtin:0 {}()", self.program.functions[builtin].name);
        self.c_string(text.as_bytes())
    }

    fn fatal(&mut self, error: Value) {
        let site = self.site();
        self.runtime(Runtime::Fatal, &[error, site]);
        self.ssa.unreachable();
    }

    fn has_handler(&self) -> bool {
        self.handlers.iter().any(|handler| handler.catches)
    }

    fn with_handler(&mut self, catches: bool, body: impl FnOnce(&mut Self)) -> Block {
        let block = self.ssa.new_block();
        self.handlers.push(Handler { depth: self.scopes.len(), block, catches });
        body(self);
        self.handlers.pop();
        block
    }

    fn unwind(&mut self) {
        let innermost = self.handlers.last().map(|handler| (handler.depth, handler.block));
        let way_out = self.escape.map(|(_, block)| (0, block));
        let (depth, handler) = innermost.or(way_out).expect("an error with nowhere to go is fatal");
        let target = self.unwinding_to(depth, handler);
        self.ssa.jump(target);
    }
}
