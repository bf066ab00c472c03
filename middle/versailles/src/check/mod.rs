//! From syntax trees to the checked tree, in one pass in the order of the source.

mod block;
mod branch;
mod builtin;
mod call;
mod collection;
mod compiler;
mod constant;
mod convert;
mod declaration;
mod definition;
mod expression;
mod function;
mod janus;
mod law_tests;
mod linear;
mod long_tuple;
mod module;
mod offer;
mod operator;
mod parameters;
mod pattern;
mod repetition;
mod respell;
mod scope;
mod statement;
mod template;
mod through;
mod type_expression;
mod unify;

pub use compiler::Compiler;

use crate::tree::*;
use crate::types::{Kind, Type};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use langc_frontend::{Diagnostic, FileId, Loader, Span};
use langc_shared::Suggestions;
use rustc_hash::FxHashMap;
use scope::{Binding, Namespace, Scope, Usage};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;
use ustr::Ustr;

/// What lasts from one file to the next.
#[derive(Default)]
struct State {
    program: Program,
    prelude: Namespace,
    /// `None` while the file is being checked.
    modules: FxHashMap<FileId, Option<Rc<Namespace>>>,
    usages: SecondaryMap<VarId, Usage>,
    /// The values of `def`s that are variables.
    defined_values: FxHashMap<VarId, Expr>,
    members: PrimaryMap<MembersId, long_tuple::MemberTable>,
    algebraics: SecondaryMap<AlgebraicId, Option<Rc<type_expression::TypeFunction>>>,
    templates: template::Templates,
    /// The keys of `Program::payloads`, oldest first.
    payload_order: Vec<Type>,
    handles: Vec<Type>,
    frames: u32,
}

struct Checker<'a> {
    state: &'a mut State,
    loader: &'a mut dyn Loader,
    diagnostics: Vec<Diagnostic>,
    suggestions: Suggestions,
    context: Context,
    /// Each name whose binding has changed, so that a branch can tell what it has done.
    touched: Vec<Ustr>,
    /// Variables whose scope ends when the current statement has its value.
    ending: Vec<(VarId, Span)>,
    /// Those whose scope has ended.
    ended: Vec<(VarId, Span)>,
    /// How often a static parameter has been mentioned.
    static_mentions: usize,
    /// The declarations of the variables that stood where a constant was needed.
    wanted_constant: Vec<Span>,
    collectors: Vec<block::Collector>,
    deferred: Deferred,
    is_too_deep: bool,
    /// The functions that no other encloses, so that they have nothing to capture.
    outermost: Vec<FunctionId>,
    /// Whether a member is mentioned that its tuple does not store.
    uses_members: bool,
    /// What looking ahead has found in each frame. Otherwise each nested look would double the work.
    foreseen: FxHashMap<(u32, Span), Type>,
}

/// Work that waits until inference has seen the whole file.
#[derive(Default)]
struct Deferred {
    instances: Vec<template::Use>,
    /// Each with its nesting and its place.
    algebraic_types: Vec<(Type, usize, Span)>,
    comparisons: Vec<(Type, Span)>,
}

/// Where in the source the checker is.
#[derive(Clone, Default)]
struct Context {
    scope: Scope,
    /// Tells the variables of this function from those of others.
    frame: u32,
    /// The name of the enclosing definition.
    title: Ustr,
    level: Level,
    /// Statements and patterns here run both ways.
    is_reversible: bool,
    /// Variables with a lower index lie outside the innermost `def`.
    definition_start: usize,
    /// How many instances and type functions are being expanded.
    nesting: usize,
    /// The function that binds the variables of this statement of a module.
    initializer: Option<FunctionId>,
    prints: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum Level {
    File,
    Module,
    #[default]
    Local,
}

/// The static type that the place of an expression asks for.
#[derive(Clone)]
struct Expected {
    ty: Type,
    /// It comes from `e: T`, which can also take a `Number` to an integer.
    is_explicit: bool,
}

impl Expected {
    fn new(ty: &Type) -> Self {
        Self { ty: ty.erased(), is_explicit: false }
    }

    fn part(&self, ty: &Type) -> Self {
        Self { ty: ty.clone(), is_explicit: self.is_explicit }
    }
}

impl Deref for Checker<'_> {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.state.program
    }
}

impl DerefMut for Checker<'_> {
    fn deref_mut(&mut self) -> &mut Program {
        &mut self.state.program
    }
}

impl Checker<'_> {
    fn report(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
    }

    /// Reports the error, and gives what stands for the faulty expression.
    fn fail(&mut self, error: Diagnostic) -> Expr {
        let span = error.primary.as_ref().expect("an error in an expression has a place").span;
        self.report(error);
        Expr::error(span)
    }

    /// Says that `value` is not `needed`, unless an error there has been reported.
    fn unsuitable(&mut self, value: &Expr, needed: &str) -> Expr {
        self.unsuitable_type(&value.ty, value.span, needed)
    }

    fn unsuitable_type(&mut self, ty: &Type, span: Span, needed: &str) -> Expr {
        match *self.kind(ty) {
            Kind::Error => Expr::error(span),
            Kind::Unknown(_) => self.fail(
                Diagnostic::error(span, "the type of this is not known yet")
                    .label(format!("expected {needed}"))
                    .hint("state the type where the variable is bound, as in `(x: Integer)`"),
            ),
            _ => {
                let title =
                    format!("expected {needed}, found `{}`", self.type_name(&self.widened(ty)));
                self.fail(Diagnostic::error(span, title))
            }
        }
    }

    /// Runs `check` in a changed context, and then restores the context and its scope.
    fn within<T>(
        &mut self,
        change: impl FnOnce(&mut Context),
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.context.clone();
        change(&mut self.context);
        let result = check(self);
        self.context = outer;
        result
    }

    /// For code that does not run as a part of the current statement.
    fn in_new_frame<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.state.frames += 1;
        let (frame, ending, ended) =
            (self.state.frames, std::mem::take(&mut self.ending), self.ended.len());
        let result = self.within(|context| context.enter_local(frame), check);
        self.ending = ending;
        self.ended.truncate(ended);
        result
    }

    /// A variable that no name refers to.
    fn temporary(&mut self, ty: &Type, span: Span) -> VarId {
        self.variables.push(Variable {
            name: Ustr::default(),
            span,
            ty: ty.clone(),
            home: Home::Local,
        })
    }

    fn read(&self, variable: VarId, span: Span) -> Expr {
        Expr::new(ExprKind::Variable(variable), self.variables[variable].ty.clone(), span)
    }

    fn binder(&self, variable: VarId) -> Pattern {
        let Variable { ty, span, .. } = &self.variables[variable];
        Pattern::new(PatternKind::Bind(variable), ty.clone(), *span)
    }

    fn assign(&self, variable: VarId, value: Expr) -> Statement {
        Statement::Let(self.binder(variable), value)
    }

    /// Evaluates `value` once, for `body` to use at will.
    fn with_value(&mut self, value: Expr, body: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let mapping = self.mapping(&value.ty, value.span, body);
        self.mapped(&mapping, value)
    }

    fn mapping(
        &mut self,
        ty: &Type,
        span: Span,
        body: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Mapping {
        let variable = self.temporary(ty, span);
        Mapping { variable, body: body(self, self.read(variable, span)) }
    }

    fn mapped(&self, mapping: &Mapping, value: Expr) -> Expr {
        Expr::block(vec![self.assign(mapping.variable, value)], mapping.body.clone())
    }
}

impl Context {
    fn enter_local(&mut self, frame: u32) {
        self.frame = frame;
        self.level = Level::Local;
        self.is_reversible = false;
        self.initializer = None;
        self.prints = false;
    }
}

fn static_value(value: Expr) -> Binding {
    Binding::Value { value, is_static: true }
}

fn plain_value(value: Expr) -> Binding {
    Binding::Value { value, is_static: false }
}
