//! What names mean, and how their scopes start and end.

use super::builtin::Builtin;
use super::type_expression::TypeFunction;
use super::{Checker, Level, plain_value};
use crate::tree::*;
use crate::types::Type;
use cranelift_entity::EntityRef;
use langc_frontend::versailles::ast;
use langc_frontend::{Diagnostic, Span};
use rpds::HashTrieMap;
use std::rc::Rc;
use ustr::Ustr;

#[derive(Clone)]
pub enum Binding {
    Variable(VarId),
    /// An expression that is evaluated at each use. A static one depends on a static parameter.
    Value {
        value: Expr,
        is_static: bool,
    },
    /// A definition with static parameters, or its named reverse.
    Template {
        index: usize,
        is_reversed: bool,
    },
    TypeFunction(Rc<TypeFunction>),
    Variant(AlgebraicId, usize),
    Module(Rc<Namespace>),
    Builtin(Builtin),
    /// A function without a stated result, in its own body.
    Unfinished,
}

#[derive(Clone)]
pub struct Member {
    pub name: ast::Name,
    pub binding: Binding,
    pub is_def: bool,
    /// The type of a `def`, with its computed bounds.
    pub stated: Option<Type>,
}

impl Member {
    /// One that is no `def`.
    pub fn other(name: ast::Name, binding: Binding) -> Self {
        Self { name, binding, is_def: false, stated: None }
    }
}

/// The members of a module or a long tuple.
#[derive(Clone, Default)]
pub struct Namespace {
    pub members: Vec<Member>,
    positions: ustr::UstrMap<usize>,
}

impl Namespace {
    pub fn get(&self, name: Ustr) -> Option<&Member> {
        self.positions.get(&name).map(|&position| &self.members[position])
    }

    /// A member of the same name is replaced.
    pub fn insert(&mut self, member: Member) {
        let position = *self.positions.entry(member.name.text).or_insert(self.members.len());
        match self.members.get_mut(position) {
            Some(earlier) => *earlier = member,
            None => self.members.push(member),
        }
    }
}

/// What a named variable allows.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// The frame of a pattern variable, whose scope `?` can end there.
    pub frame: Option<u32>,
    pub is_linear: bool,
}

struct Entry {
    binding: Binding,
    hidden: Option<Rc<Entry>>,
}

/// Copies share their parts, so a definition or a branch can keep one.
#[derive(Clone, Default)]
pub struct Scope(HashTrieMap<Ustr, Rc<Entry>>);

/// What two scopes have for one name beyond what they share, outermost first.
pub struct Difference {
    pub name: Ustr,
    pub sides: [Vec<Binding>; 2],
}

impl Scope {
    pub fn get(&self, name: Ustr) -> Option<&Binding> {
        self.0.get(&name).map(|entry| &entry.binding)
    }

    pub fn push(&mut self, name: Ustr, binding: Binding) {
        let hidden = self.0.get(&name).cloned();
        self.0.insert_mut(name, Rc::new(Entry { binding, hidden }));
    }

    /// Uncovers what the innermost binding hid.
    pub fn pop(&mut self, name: Ustr) {
        match self.0.get(&name).and_then(|entry| entry.hidden.clone()) {
            Some(hidden) => self.0.insert_mut(name, hidden),
            None => _ = self.0.remove_mut(&name),
        }
    }

    fn entries(&self, name: Ustr) -> Vec<&Rc<Entry>> {
        let mut entries: Vec<_> =
            std::iter::successors(self.0.get(&name), |it| it.hidden.as_ref()).collect();
        entries.reverse();
        entries
    }

    fn difference(&self, other: &Self, name: Ustr) -> Difference {
        let sides = [self.entries(name), other.entries(name)];
        let shared = sides[0].iter().zip(&sides[1]).take_while(|(a, b)| Rc::ptr_eq(a, b)).count();
        let sides = sides.map(|side| side[shared..].iter().map(|it| it.binding.clone()).collect());
        Difference { name, sides }
    }
}

impl Checker<'_> {
    pub(super) fn bind(&mut self, name: Ustr, binding: Binding) {
        self.touched.push(name);
        self.context.scope.push(name, binding);
    }

    /// A variable that is not in scope yet.
    pub(super) fn new_variable(&mut self, name: ast::Name, ty: Type, usage: Usage) -> VarId {
        let home = match (self.context.initializer, self.context.level) {
            (Some(initializer), _) => Home::Module(initializer),
            (None, Level::File) => Home::File,
            _ => Home::Local,
        };
        let variable = self.variables.push(Variable { name: name.text, span: name.span, ty, home });
        self.state.usages[variable] = usage;
        variable
    }

    /// A linear variable never keeps a range: running backward may put any integer there.
    pub(super) fn bind_pattern_variable(&mut self, name: ast::Name, ty: &Type) -> VarId {
        let is_linear = self.context.is_reversible;
        let ty = if is_linear { self.widened(ty) } else { ty.clone() };
        let variable =
            self.new_variable(name, ty, Usage { frame: Some(self.context.frame), is_linear });
        self.bind(name.text, Binding::Variable(variable));
        variable
    }

    pub(super) fn name_of(&self, variable: VarId) -> ast::Name {
        ast::Name { text: self.variables[variable].name, span: self.variables[variable].span }
    }

    pub(super) fn is_own(&self, variable: VarId) -> bool {
        self.state.usages[variable].frame == Some(self.context.frame)
    }

    /// Whether the current function has to consume it.
    pub(super) fn is_linear(&self, variable: VarId) -> bool {
        self.is_own(variable) && self.state.usages[variable].is_linear
    }

    pub(super) fn linear_variable(&self, binding: &Binding) -> Option<VarId> {
        match *binding {
            Binding::Variable(variable) if self.is_linear(variable) => Some(variable),
            _ => None,
        }
    }

    /// How two scopes differ in the names that have changed since `touched` had this length.
    pub(super) fn differences(&self, scopes: [&Scope; 2], since: usize) -> Vec<Difference> {
        let mut seen = ustr::UstrSet::default();
        let names = self.touched[since..].iter().filter(|&&name| seen.insert(name));
        names.map(|&name| scopes[0].difference(scopes[1], name)).collect()
    }

    /// Whether a pattern that is this name binds it.
    pub(super) fn is_binder(&self, name: Ustr) -> bool {
        let in_prelude = self.state.prelude.get(name).map(|member| &member.binding);
        self.context.scope.get(name).is_none()
            && !matches!(in_prelude, Some(Binding::Variant(..)))
            && !matches!(name.as_str(), "true" | "false")
    }

    pub(super) fn look_up(&mut self, name: Ustr, span: Span) -> Binding {
        let in_prelude = || self.state.prelude.get(name).map(|member| &member.binding);
        let Some(binding) = self.context.scope.get(name).or_else(in_prelude).cloned() else {
            return plain_value(self.fail(self.unknown_name(name, span)));
        };
        match binding {
            Binding::Value { is_static: true, .. } => self.static_mentions += 1,
            Binding::Variable(variable)
                if self.state.usages[variable].is_linear
                    && variable.index() < self.context.definition_start =>
            {
                let error = Diagnostic::error(
                    span,
                    format!("a definition cannot mention the linear variable `{name}`"),
                );
                let hint = "the reverse runs definitions first; use `remember` and `forget`";
                self.report(error.cause(self.variables[variable].span, "bound here").hint(hint));
            }
            _ => {}
        }
        binding
    }

    fn unknown_name(&self, name: Ustr, span: Span) -> Diagnostic {
        let error = Diagnostic::error(span, format!("unknown name `{name}`"));
        if let Some(&(_, end)) = self.ended.iter().rfind(|(it, _)| self.variables[*it].name == name)
        {
            return error.cause(end, "its scope ends here");
        }
        let known = self.context.scope.0.keys().copied();
        let known = known.chain(self.state.prelude.members.iter().map(|member| member.name.text));
        self.suggestions.add_to(error, &name, || known.map(|it| it.as_str()))
    }

    /// Reads a variable, and has its scope end with the current statement.
    pub(super) fn last_read(&mut self, name: Ustr, span: Span) -> Expr {
        match self.look_up(name, span) {
            Binding::Variable(variable) if self.is_own(variable) => {
                self.ending.push((variable, span));
                self.read(variable, span)
            }
            Binding::Value { value, .. } if matches!(value.kind, ExprKind::Error) => value,
            _ => self.fail(
                Diagnostic::error(span, format!("the scope of `{name}` cannot be ended here"))
                    .label("not a pattern variable of this function"),
            ),
        }
    }

    pub(super) fn end_scope(&mut self, variable: VarId, span: Span) {
        let name = self.variables[variable].name;
        if matches!(self.context.scope.get(name), Some(&Binding::Variable(it)) if it == variable) {
            self.context.scope.pop(name);
            self.touched.push(name);
            self.ended.push((variable, span));
        }
    }

    /// Acts on each `?x` of the expression that a statement has just checked.
    pub(super) fn end_scopes(&mut self) {
        if self.context.is_reversible {
            return self.refuse_endings(0, "this place only reads");
        }
        for (variable, span) in std::mem::take(&mut self.ending) {
            self.end_scope(variable, span);
        }
    }

    /// Reports each `?x` after the first `allowed`.
    pub(super) fn refuse_endings(&mut self, allowed: usize, why: &str) {
        for (variable, span) in self.ending.split_off(allowed) {
            let title =
                format!("the scope of `{}` cannot be ended here", self.variables[variable].name);
            self.report(Diagnostic::error(span, title).label(why).hint("remove the `?`"));
        }
    }
}
