//! Definitions with static parameters, which are checked once for each set of arguments.
//!
//! Whether a parameter decides a shape shows only in checking. So a definition is first checked as
//! if none did; the parameters that then stand where a constant is needed are the static ones.

use super::call::{Group, parts_of};
use super::declaration::{Declaration, Declared};
use super::definition::reverse_name;
use super::parameters::{is_type_parameter, parameter};
use super::scope::Binding;
use super::statement::Steps;
use super::{Checker, Context, Level, static_value};
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::versailles::ast;
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MAX_NESTING: usize = 64;
/// Recursion that branches can ask for 2^64 instances without nesting any deeper.
const MAX_INSTANCES: usize = 20_000;

struct Template {
    def: ast::Def,
    /// The group and the position in it of each static parameter.
    statics: Vec<(usize, usize)>,
    context: Context,
}

/// A template, with its implicit arguments and then its static ones.
type Key = (usize, Vec<Type>);

#[derive(Default)]
pub struct Templates {
    all: Vec<Rc<Template>>,
    instances: FxHashMap<Key, Expr>,
    order: Vec<Key>,
}

/// A mention of a template, whose promise is kept when its arguments have been inferred.
pub struct Use {
    pub key: Key,
    /// How many groups of arguments tell the implicit ones.
    pub groups: usize,
    promise: FunctionId,
    nesting: usize,
    span: Span,
}

/// How much had been found when a trial began.
pub struct Checkpoint {
    diagnostics: usize,
    wanted: usize,
    ending: usize,
    deferred: [usize; 3],
    instances: usize,
    payloads: usize,
    is_too_deep: bool,
}

/// The name of each parameter, with its place in the groups and whether it is a type.
fn named_parameters(def: &ast::Def) -> impl Iterator<Item = ((usize, usize), ast::Name, bool)> {
    def.groups.iter().enumerate().flat_map(|(group, parts)| {
        let parts = parts_of(parts).into_iter().enumerate();
        parts.filter_map(move |(index, part)| {
            Some(((group, index), parameter(part)?.0?, is_type_parameter(part)))
        })
    })
}

/// The expression that a static argument stands for.
pub fn argument_value(argument: &Type, kind: &Kind, span: Span) -> Expr {
    match kind {
        Kind::Constant(value) => Expr::constant(value.clone(), span),
        _ => Expr::of_type(argument.clone(), span),
    }
}

impl Checker<'_> {
    pub(super) fn checkpoint(&self) -> Checkpoint {
        let deferred = &self.deferred;
        Checkpoint {
            diagnostics: self.diagnostics.len(),
            wanted: self.wanted_constant.len(),
            ending: self.ending.len(),
            deferred: [
                deferred.instances.len(),
                deferred.algebraic_types.len(),
                deferred.comparisons.len(),
            ],
            instances: self.state.templates.order.len(),
            payloads: self.state.payload_order.len(),
            is_too_deep: self.is_too_deep,
        }
    }

    pub(super) fn roll_back(&mut self, to: &Checkpoint) {
        self.diagnostics.truncate(to.diagnostics);
        self.wanted_constant.truncate(to.wanted);
        self.ending.truncate(to.ending);
        self.deferred.instances.truncate(to.deferred[0]);
        self.deferred.algebraic_types.truncate(to.deferred[1]);
        self.deferred.comparisons.truncate(to.deferred[2]);
        self.is_too_deep = to.is_too_deep;
        for key in self.state.templates.order.split_off(to.instances) {
            self.state.templates.instances.remove(&key);
        }
        for key in self.state.payload_order.split_off(to.payloads) {
            self.payloads.remove(&key);
        }
    }

    /// The type of an expression that will be checked later.
    pub(super) fn look_ahead(&mut self, expr: &ast::Expr) -> Type {
        let key = (self.context.frame, expr.span);
        if let Some(ty) = self.foreseen.get(&key) {
            return ty.clone();
        }
        let checkpoint = self.checkpoint();
        let ty = self.infer(expr).ty.clone();
        self.roll_back(&checkpoint);
        self.foreseen.insert(key, ty.clone());
        ty
    }

    pub(super) fn wanted_parameters(
        &self,
        def: &ast::Def,
        since: &Checkpoint,
    ) -> Vec<(usize, usize)> {
        let wanted = &self.wanted_constant[since.wanted..];
        named_parameters(def)
            .filter(|(_, name, is_type)| *is_type || wanted.contains(&name.span))
            .map(|it| it.0)
            .collect()
    }

    pub(super) fn template_def(
        &mut self,
        def: &ast::Def,
        declared: Option<usize>,
        steps: &mut Steps,
    ) {
        let index = declared.unwrap_or(self.state.templates.all.len());
        if self.context.level == Level::Local {
            let error = Diagnostic::error(
                def.name.span,
                "a definition with static parameters must stand at file or module level",
            );
            self.report(error);
        }
        self.add_def(def.name, Binding::Template { index, is_reversed: false }, None, steps);
        if let Some(name) = reverse_name(def) {
            self.add_def(name, Binding::Template { index, is_reversed: true }, None, steps);
        }
        if def.value.is_none() {
            steps.declarations.push(Declaration {
                name: def.name,
                reverse: reverse_name(def),
                kind: Declared::Template(index),
            });
        }
        let earlier = declared.map(|index| self.state.templates.all[index].clone());
        let statics = self.find_statics(def, index);
        if let Some(earlier) = earlier
            && (earlier.statics != statics || earlier.def.implicit.len() != def.implicit.len())
        {
            let error = Diagnostic::error(
                def.name.span,
                "this has other static parameters than its declaration",
            );
            self.report(error.cause(earlier.def.name.span, "declared here"));
        }
    }

    /// Makes `def` the template with this index, and gives its static parameters. One that is
    /// passed on to a static one of the same function becomes static in turn.
    fn find_statics(&mut self, def: &ast::Def, index: usize) -> Vec<(usize, usize)> {
        let mut statics = self.wanted_parameters(def, &self.checkpoint());
        loop {
            let context = self.context.clone();
            let template =
                Rc::new(Template { def: def.clone(), statics: statics.clone(), context });
            match self.state.templates.all.get_mut(index) {
                Some(slot) => *slot = template.clone(),
                None => self.state.templates.all.push(template.clone()),
            }
            statics.extend(self.probe(&template));
            statics.sort_unstable();
            statics.dedup();
            if statics.len() == template.statics.len() {
                return statics;
            }
        }
    }

    /// Checks it with types that agree with everything, to see which parameters must be constant.
    fn probe(&mut self, template: &Template) -> Vec<(usize, usize)> {
        let (def, checkpoint) = (&template.def, self.checkpoint());
        let any = Expr::of_type(Kind::Error.into(), def.name.span);
        let types: Vec<_> =
            named_parameters(def).filter(|it| it.2).map(|it| (it.1.span, any.clone())).collect();
        self.in_new_frame(|checker| {
            def.implicit.iter().for_each(|name| checker.bind(name.text, static_value(any.clone())));
            checker.curried(def, &def.groups, &types, None);
        });
        let wanted = self.wanted_parameters(def, &checkpoint);
        self.roll_back(&checkpoint);
        wanted
    }

    /// Runs `check` where `context` was, one level of expansion further down.
    pub(super) fn expand<T>(
        &mut self,
        context: &Context,
        nesting: usize,
        span: Span,
        check: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let is_too_many =
            self.state.templates.order.len().max(self.state.payload_order.len()) > MAX_INSTANCES;
        if (nesting > MAX_NESTING || is_too_many) && !std::mem::replace(&mut self.is_too_deep, true)
        {
            let title = match is_too_many {
                true => format!("static arguments ask for more than {MAX_INSTANCES} instances"),
                false => format!("static arguments nest more than {MAX_NESTING} levels deep"),
            };
            self.report(
                Diagnostic::error(span, title)
                    .hint("end the recursion with an `if` on a static parameter"),
            );
        }
        let enter = |inner: &mut Context| *inner = Context { nesting, ..context.clone() };
        (!self.is_too_deep).then(|| self.within(enter, |checker| checker.in_new_frame(check)))
    }

    /// Runs `check` with the static parameters bound, as far as they stand outside the groups.
    fn with_arguments<T>(
        &mut self,
        (index, arguments): &Key,
        nesting: usize,
        span: Span,
        check: impl FnOnce(&mut Self, &ast::Def, &[(Span, Expr)]) -> T,
    ) -> Option<T> {
        let template = self.state.templates.all[*index].clone();
        let (def, mut values) = (&template.def, Vec::new());
        values.extend(arguments.iter().map(|it| argument_value(it, &self.kind(it), span)));
        let statics =
            named_parameters(def).filter(|it| template.statics.contains(&it.0)).map(|it| it.1.span);
        let statics: Vec<_> =
            statics.zip(values.split_off(def.implicit.len().min(values.len()))).collect();
        self.expand(&template.context, nesting, span, |checker| {
            def.implicit
                .iter()
                .zip(values)
                .for_each(|(name, value)| checker.bind(name.text, static_value(value)));
            check(checker, def, &statics)
        })
    }

    /// Gives the value, and the use if it has to be instantiated as soon as its groups are checked.
    pub(super) fn use_template(
        &mut self,
        index: usize,
        groups: &[Group],
        span: Span,
    ) -> (Expr, Option<Use>) {
        let template = self.state.templates.all[index].clone();
        let mut arguments: Vec<_> = template.def.implicit.iter().map(|_| self.unknown()).collect();
        let mut is_complete = true;
        for (place, name, _) in
            named_parameters(&template.def).filter(|it| template.statics.contains(&it.0))
        {
            let count = parts_of(&template.def.groups[place.0]).len();
            let parts = groups
                .get(place.0)
                .map(|group| parts_of(group.argument))
                .filter(|parts| parts.len() == count);
            let Some(parts) = parts else {
                let error = Diagnostic::error(
                    span,
                    format!("the static argument `{}` must be written out here", name.text),
                );
                return (
                    self.fail(
                        error.cause(name.span, "this parameter is a type, or decides a shape"),
                    ),
                    None,
                );
            };
            let (value, what) =
                (self.infer(parts[place.1]), format!("the argument for `{}`", name.text));
            match self.static_argument(&value, &what) {
                Some(argument) => arguments.push(argument),
                None => is_complete = false,
            }
        }
        let (key, nesting) = ((index, arguments), self.context.nesting + 1);
        let signature = |checker: &mut Self, def: &ast::Def, statics: &_| {
            checker.signature(def, statics).erased()
        };
        let Some(ty) =
            is_complete.then(|| self.with_arguments(&key, nesting, span, signature)).flatten()
        else {
            return (Expr::error(span), None);
        };
        let (promise, call) = self.promise(&ty, Role::Definition, span);
        let used = Use { key, groups: template.def.groups.len(), promise, nesting, span };
        match (&template.def.result, template.def.implicit.is_empty()) {
            (Some(_), _) => self.deferred.instances.push(used),
            (None, true) => self.instantiate(used),
            (None, false) => return (call, Some(used)),
        }
        (call, None)
    }

    /// A type as it is, and any other constant in the form of one.
    pub(super) fn static_argument(&mut self, value: &Expr, what: &str) -> Option<Type> {
        match value.bare() {
            ExprKind::Constant(constant) => return Some(Kind::Constant(constant.clone()).into()),
            ExprKind::Type(ty) if !ty.is_dynamic() => return Some(ty.clone()),
            ExprKind::Type(ty) => ty
                .computed_bounds()
                .iter()
                .for_each(|it| self.demand_constant(it, value.span, what)),
            _ => self.demand_constant(value, value.span, what),
        }
        None
    }

    pub(super) fn instantiate(&mut self, Use { key, promise, nesting, span, .. }: Use) {
        let key = (key.0, key.1.iter().map(|argument| self.resolved(argument)).collect::<Vec<_>>());
        let ty = self.functions[promise].output.clone();
        if let Some(instance) = self.state.templates.instances.get(&key).cloned() {
            self.unify(&ty, &instance.ty);
            self.functions[promise].body = Some(instance);
            return;
        }
        let (instance, call) = self.promise(&ty, Role::Definition, span);
        self.functions[promise].body = Some(call.clone());
        self.state.templates.instances.insert(key.clone(), call);
        self.state.templates.order.push(key.clone());
        if key.1.iter().any(|argument| self.contains(argument, &|kind| *kind == Kind::Error)) {
            return;
        }
        let first_error = self.diagnostics.len();
        let value = self.with_arguments(&key, nesting, span, |checker, def, statics| {
            checker.curried(def, &def.groups, statics, None)
        });
        if let Some(value) = value.as_ref().filter(|value| !self.unify(&ty, &value.ty)) {
            let title = format!(
                "this is used as `{}`, but defined as `{}`",
                self.type_name(&ty),
                self.type_name(&value.ty)
            );
            self.report(Diagnostic::error(span, title));
        }
        self.functions[instance].body = value;
        let arguments: Vec<_> = key.1.iter().map(|argument| self.type_name(argument)).collect();
        for error in self.diagnostics[first_error..].iter_mut().filter(|_| !self.is_too_deep) {
            *error = error
                .clone()
                .cause(span, format!("in the instance for `{}`", arguments.join("`, `")));
        }
    }
}
