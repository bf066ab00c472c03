//! Code that waits to be evaluated, with the scope that it will be evaluated in.

use super::{EntityId, Key, Value};
use langc_frontend::tydl::ast::{Expr, ExprKind};
use langc_frontend::{FileId, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

#[derive(Clone)]
pub enum Term {
    Code(&'static Expr, Env),
    /// A list whose items are not evaluated yet.
    List(Rc<[Argument]>, Span),
    Value(Value, Span),
}

/// An item of a list or of a call.
#[derive(Clone)]
pub struct Argument {
    pub key: Option<Key>,
    /// Absent after a key that stands alone.
    pub term: Option<Term>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Env {
    pub file: FileId,
    /// The entity whose attributes are in scope. Code that has none yet, and becomes the argument
    /// of an entity, gets the entity that evaluates it.
    pub owner: Option<EntityId>,
    /// The arguments of the macros in whose bodies the code is written.
    pub substitutions: Option<Rc<Substitutions>>,
    pub locals: Option<Rc<Local>>,
    pub fields: Option<Rc<FieldScope>>,
    /// Inside the items of a checksum, fields that come later have names too.
    pub sees_later_fields: bool,
    /// How many expansions and function calls enclose the code, and the outermost of them.
    pub calls: Option<(u16, Span)>,
}

pub struct Substitutions {
    pub bindings: FxHashMap<Ustr, Binding>,
    pub outer: Option<Rc<Substitutions>>,
}

/// A parameter or a local of a function.
pub struct Local {
    pub name: Ustr,
    pub binding: Binding,
    pub outer: Option<Rc<Local>>,
}

#[derive(Clone)]
pub struct Binding {
    /// Absent if there is neither an argument nor a default.
    pub term: Option<Term>,
    pub is_given: bool,
    /// Set for a parameter of type `Identifier`.
    pub identifier: Option<Ustr>,
}

/// The first `visible` fields of a record.
pub struct FieldScope {
    pub record: EntityId,
    pub visible: usize,
    pub outer: Option<Rc<FieldScope>>,
}

impl Env {
    pub fn top_level(file: FileId) -> Self {
        Self {
            file,
            owner: None,
            substitutions: None,
            locals: None,
            fields: None,
            sees_later_fields: false,
            calls: None,
        }
    }

    pub fn substitution(&self, name: Ustr) -> Option<&Binding> {
        std::iter::successors(self.substitutions.as_deref(), |frame| frame.outer.as_deref())
            .find_map(|frame| frame.bindings.get(&name))
    }

    pub fn locals(&self) -> impl Iterator<Item = &Local> {
        std::iter::successors(self.locals.as_deref(), |local| local.outer.as_deref())
    }

    pub fn field_scopes(&self) -> impl Iterator<Item = &FieldScope> {
        std::iter::successors(self.fields.as_deref(), |scope| scope.outer.as_deref())
    }

    /// What a key or the name of a member stands for, once macro arguments are put in.
    pub fn key(&self, name: Ustr) -> Ustr {
        self.substitution(name).and_then(|binding| binding.identifier).unwrap_or(name)
    }

    pub fn declare(&mut self, name: Ustr, binding: Binding) {
        self.locals = Some(Rc::new(Local { name, binding, outer: self.locals.take() }));
    }

    /// A macro's argument, as if it were written in place of the parameter that this scope names.
    pub fn substitute(&self, binding: &Binding) -> Option<Term> {
        let term = binding.term.as_ref()?;
        Some(match binding.is_given {
            true => term.with_env(&|env| {
                (env.owner, env.fields) = (self.owner.or(env.owner), self.fields.clone());
                env.sees_later_fields = self.sees_later_fields;
            }),
            false => term.clone(),
        })
    }
}

impl Argument {
    pub fn unkeyed(term: Term) -> Self {
        Self { key: None, span: term.span(), term: Some(term) }
    }

    /// A key that stands alone has the empty list.
    pub fn term_or_empty(&self) -> Term {
        self.term.clone().unwrap_or_else(|| Term::Value(Value::empty_list(), self.span))
    }

    pub fn with_env(&self, change: &dyn Fn(&mut Env)) -> Self {
        let term = self.term.as_ref().map(|term| term.with_env(change));
        Self { key: self.key.clone(), term, span: self.span }
    }
}

impl Term {
    pub fn span(&self) -> Span {
        match self {
            Self::Code(expr, _) => expr.span,
            Self::List(_, span) | Self::Value(_, span) => *span,
        }
    }

    pub fn with_env(&self, change: &dyn Fn(&mut Env)) -> Self {
        match self {
            Self::Code(expr, env) => {
                let mut env = env.clone();
                change(&mut env);
                Self::Code(expr, env)
            }
            Self::List(items, span) => {
                Self::List(items.iter().map(|item| item.with_env(change)).collect(), *span)
            }
            Self::Value(..) => self.clone(),
        }
    }

    pub fn owned_by(&self, entity: EntityId) -> Self {
        self.with_env(&|env| env.owner = env.owner.or(Some(entity)))
    }

    /// Without the parentheses around it, and with a macro's parameter replaced by its argument.
    pub fn unwrapped(&self) -> Self {
        let mut term = self.clone();
        while let Self::Code(expr, env) = &term {
            let inner = match &expr.kind {
                ExprKind::Parenthesized(inner) => Some(Self::Code(inner, env.clone())),
                ExprKind::Name(name) => env.substitution(*name).and_then(|it| env.substitute(it)),
                _ => None,
            };
            let Some(inner) = inner else { break };
            term = inner;
        }
        term
    }

    pub fn bare_name(&self) -> Option<Ustr> {
        match self.unwrapped() {
            Self::Code(Expr { kind: ExprKind::Name(name), .. }, _) => Some(*name),
            Self::Value(Value::Identifier(name), _) => Some(name),
            _ => None,
        }
    }

    /// The name, dotted or not, that the term consists of.
    pub fn identifier(&self) -> Option<Ustr> {
        let (mut term, mut parts) = (self.unwrapped(), Vec::new());
        while let Self::Code(Expr { kind: ExprKind::Member(owner, name), .. }, env) = &term {
            parts.push(env.key(*name).as_str());
            term = Self::Code(owner, env.clone()).unwrapped();
        }
        parts.push(term.bare_name()?.as_str());
        parts.reverse();
        Some(parts.join(".").into())
    }
}

/// For [`Term::with_env`]: makes the first `visible` fields of a record the innermost in scope.
pub fn among_fields(record: EntityId, visible: usize) -> impl Fn(&mut Env) {
    move |env| {
        let outer = match env.fields.take() {
            Some(scope) if scope.record == record => scope.outer.clone(),
            other => other,
        };
        env.fields = Some(Rc::new(FieldScope { record, visible, outer }));
    }
}
