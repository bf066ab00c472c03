//! `def` statements.

use super::call::parts_of;
use super::declaration::{Declaration, Declared};
use super::janus::Claim;
use super::parameters::{Statics, is_type_parameter};
use super::scope::{Binding, Member, Usage};
use super::statement::{Steps, untyped};
use super::{Checker, Expected, Level, plain_value};
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::Diagnostic;
use langc_frontend::versailles::ast::{self, Arrow, ExprKind as Syntax};

pub fn is_function(def: &ast::Def) -> bool {
    let is_lambda = |value: &ast::Expr| matches!(*value.kind, Syntax::Lambda(_) | Syntax::Cases(_));
    !def.groups.is_empty() || def.janus.is_some() || def.value.as_ref().is_some_and(is_lambda)
}

pub fn reverse_name(def: &ast::Def) -> Option<ast::Name> {
    def.janus.as_ref()?.reverse
}

impl Checker<'_> {
    pub(super) fn def(&mut self, def: &ast::Def, steps: &mut Steps) {
        let def = &self.with_parameters_moved_left(def);
        let declaration = self.take_declaration(def, steps);
        let outer = (self.context.title, self.context.definition_start, self.context.is_reversible);
        (self.context.definition_start, self.context.is_reversible) = (self.variables.len(), false);
        if is_function(def) || self.context.level != Level::Local {
            self.context.title = def.name.text;
        }
        let first = steps.forward.len();
        self.define(def, declaration, steps);
        steps.definitions.extend(steps.forward[first..].iter().cloned());
        (self.context.title, self.context.definition_start, self.context.is_reversible) = outer;
        self.end_scopes();
    }

    fn define(&mut self, def: &ast::Def, declaration: Option<Declared>, steps: &mut Steps) {
        let has_type_parameter = def.groups.iter().flat_map(parts_of).any(is_type_parameter);
        let declared = match declaration {
            Some(Declared::Template(index)) => return self.template_def(def, Some(index), steps),
            Some(Declared::Promise(id, call, stated)) => Some((id, call, stated)),
            None if has_type_parameter || !def.implicit.is_empty() => {
                return self.template_def(def, None, steps);
            }
            None => None,
        };
        if def.value.is_some() && !is_function(def) {
            return self.value_def(def, declared, steps);
        }
        let (checkpoint, is_declared) = (self.checkpoint(), declared.is_some());
        let (id, call, stated) = self.function_def(def, declared);
        if !is_declared && self.context.level != Level::Local {
            let grouped = self.with_lambdas_as_groups(def);
            if !self.wanted_parameters(&grouped, &checkpoint).is_empty() {
                self.roll_back(&checkpoint);
                return self.template_def(&grouped, None, steps);
            }
            self.outermost.push(id);
        }
        if def.value.is_none() {
            let kind = Declared::Promise(id, call.clone(), stated.clone());
            steps.declarations.push(Declaration {
                name: def.name,
                reverse: reverse_name(def),
                kind,
            });
        }
        self.add_def(def.name, plain_value(call.clone()), Some(stated.clone()), steps);
        if let Some(name) = reverse_name(def) {
            let reverse = self.reverse(call);
            self.add_def(name, plain_value(reverse), self.reversed_type(&stated), steps);
        }
    }

    pub(super) fn add_def(
        &mut self,
        name: ast::Name,
        binding: Binding,
        stated: Option<Type>,
        steps: &mut Steps,
    ) {
        self.bind(name.text, binding.clone());
        steps.members.insert(Member { name, binding, is_def: true, stated });
    }

    fn value_def(
        &mut self,
        def: &ast::Def,
        declared: Option<(FunctionId, Expr, Type)>,
        steps: &mut Steps,
    ) {
        let mentions = self.static_mentions;
        let stated = def.result.as_ref().map(|ty| self.stated_type(ty));
        let stated = stated.or(declared.as_ref().map(|it| it.2.clone()));
        let mut value = self.def_result(def, stated.as_ref());
        if !self.is_trivial(&value) {
            let variable = self.new_variable(def.name, value.ty.clone(), Usage::default());
            self.state.defined_values.insert(variable, value.clone());
            steps.forward.push(self.assign(variable, value));
            value = self.read(variable, def.name.span);
        }
        if let Some((promise, ..)) = declared {
            self.supply(promise, value.clone(), def.name);
        }
        let binding = Binding::Value { value, is_static: self.static_mentions > mentions };
        self.add_def(def.name, binding, stated, steps);
    }

    /// Whether each use may as well evaluate it, and so know what it is.
    fn is_trivial(&self, value: &Expr) -> bool {
        match value.bare() {
            ExprKind::Error | ExprKind::Constant(_) | ExprKind::Type(_) => true,
            ExprKind::Closure(_) => true,
            ExprKind::Reverse(janus) => self.is_trivial(janus),
            ExprKind::Tuple(parts) => parts
                .iter()
                .all(|(_, it)| self.function_type(&it.ty).is_some() && self.is_trivial(it)),
            // This is how `assume` and `each` make their closures.
            ExprKind::Block(statements, closure) => {
                matches!(&statements[..], [Statement::Let(pattern, value)] if matches!(pattern.kind, PatternKind::Bind(_)) && self.is_trivial(value))
                    && matches!(closure.kind, ExprKind::Closure(_))
            }
            ExprKind::Call(callee, _) => {
                self.function_type(&value.ty).is_some()
                    && matches!(callee.kind, ExprKind::Closure(id) if self.functions[id].role == Role::Definition)
            }
            _ => false,
        }
    }

    /// Gives the promise of a function or of a declaration, its call, and its stated type.
    fn function_def(
        &mut self,
        def: &ast::Def,
        declared: Option<(FunctionId, Expr, Type)>,
    ) -> (FunctionId, Expr, Type) {
        let states_type = declared.is_some() || def.result.is_some();
        let earlier = declared.as_ref().map(|it| it.2.clone());
        let (id, call, stated) = declared.unwrap_or_else(|| {
            let stated = self.signature(def, &[]);
            let (id, call) = self.promise(&stated.erased(), Role::Definition, def.name.span);
            (id, call, stated)
        });
        if def.value.is_some() {
            let value = self.in_new_frame(|checker| {
                checker.bind(
                    def.name.text,
                    if states_type { plain_value(call.clone()) } else { Binding::Unfinished },
                );
                if let Some(name) = reverse_name(def) {
                    let reverse = checker.reverse(call.clone());
                    checker.bind(name.text, plain_value(reverse));
                }
                checker.curried(def, &def.groups, &[], earlier)
            });
            self.supply(id, value, def.name);
        }
        (id, call, stated)
    }

    /// The stated type. A result that is left out is unknown.
    pub(super) fn signature(&mut self, def: &ast::Def, statics: &Statics) -> Type {
        self.in_new_frame(|checker| {
            let groups: Vec<_> =
                def.groups.iter().map(|group| checker.parameters(group, statics)).collect();
            let result = match (&def.janus, &def.result) {
                (Some(head), Some(result)) => {
                    let [input, output] = checker.janus_types(head, result);
                    Type::function(head.arrow, input, output)
                }
                (_, Some(result)) => checker.stated_type(result),
                (_, None) => checker.unknown(),
            };
            groups.iter().rfold(result, |output, group| {
                Type::function(Arrow::Plain, group.input_for(&output), output)
            })
        })
    }

    /// The value of a definition, from these of its groups on.
    pub(super) fn curried(
        &mut self,
        def: &ast::Def,
        groups: &[ast::Expr],
        statics: &Statics,
        declared: Option<Type>,
    ) -> Expr {
        let Some((group, later)) = groups.split_first() else {
            if let (Some(head), Some(result)) = (&def.janus, &def.result) {
                return self.janus_def(def, head, result);
            }
            let stated = def.result.as_ref().map(|ty| self.stated_type(ty)).or(declared);
            return self.def_result(def, stated.as_ref());
        };
        let parameters = self.parameters(group, statics);
        let declared = declared.and_then(|ty| Some(self.function_type(&ty.erased())?.2));
        let body = self.curried(def, later, statics, declared);
        if later.is_empty() && *self.kind(&body.ty) == Kind::Type {
            let error =
                Diagnostic::error(def.name.span, "a `def` with parameters cannot give a type");
            self.report(error.hint("write `type Name(parameters) = ...`"));
        }
        let forward = self.mapping(&parameters.stated.erased(), group.span, |checker, argument| {
            let checked = checker.convert(argument.clone(), &parameters.stated);
            let ignored = Pattern::new(PatternKind::Wildcard, checked.ty.clone(), group.span);
            Expr::block(
                vec![Statement::Let(parameters.binder, argument), Statement::Let(ignored, checked)],
                body,
            )
        });
        self.closure(Arrow::Plain, forward, None)
    }

    pub(super) fn def_result(&mut self, def: &ast::Def, stated: Option<&Type>) -> Expr {
        let Some(value) = &def.value else { return Expr::error(def.name.span) };
        if let Some(stated) = stated {
            return self.check(value, stated);
        }
        let value = self.infer(value);
        let ty = self.widened(&value.ty);
        self.convert(value, &ty)
    }

    fn janus_def(&mut self, def: &ast::Def, head: &ast::JanusHead, result: &ast::Expr) -> Expr {
        let (span, [input, output]) = (def.name.span, self.janus_types(head, result));
        let Some(value) = &def.value else { return Expr::error(span) };
        let expected =
            Expected { ty: self.widened(&output.erased()), is_explicit: head.has_result_list };
        let case = self.janus_case(
            |checker| checker.parameters(&head.parameters, &[]).binder,
            |checker, steps| match &*value.kind {
                Syntax::Block(body) if head.has_result_list => {
                    checker.statements(&body.statements, steps);
                    checker.linear(&without_types(result), Some(&expected))
                }
                _ => checker.janus_body(value, Some(&expected), steps),
            },
        );
        let claim =
            Claim { arrow: head.arrow, arrow_span: head.arrow_span, in_braces: false, span };
        let janus = self.assemble_janus(vec![case], &claim, [&input.erased(), &output.erased()]);
        self.convert(janus, &Type::function(head.arrow, input, output))
    }
}

/// The expression that a result list returns.
fn without_types(results: &ast::Expr) -> ast::Expr {
    let Syntax::Tuple(parts) = &*results.kind else { return untyped(results).clone() };
    let parts =
        parts.iter().map(|part| ast::Part { name: None, value: untyped(&part.value).clone() });
    ast::Expr { kind: Syntax::Tuple(parts.collect()).into(), span: results.span }
}
