//! Names and members, with the arguments that follow them.

use super::scope::Binding;
use super::{Checker, Expected, plain_value};
use crate::laws::mirrored;
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::versailles::ast::{self, Arrow, ExprKind as Syntax};
use langc_frontend::{Diagnostic, Span};

/// One argument, and the whole call up to it.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub argument: &'a ast::Expr,
    pub span: Span,
}

/// The components of an argument or of a parameter list.
pub fn parts_of(group: &ast::Expr) -> Vec<&ast::Expr> {
    match &*group.kind {
        Syntax::Tuple(parts) => parts.iter().map(|part| &part.value).collect(),
        _ => vec![group],
    }
}

impl Checker<'_> {
    pub(super) fn application(&mut self, expr: &ast::Expr, expected: Option<&Expected>) -> Expr {
        let (mut head, mut groups) = (expr, Vec::new());
        while let Syntax::Call(callee, argument) = &*head.kind {
            groups.push(Group { argument, span: head.span });
            head = callee;
        }
        groups.reverse();
        let (span, mut groups) = (head.span, &groups[..]);
        let (binding, is_reversed) = match &*head.kind {
            Syntax::Reverse(janus) => (self.binding_of(janus), true),
            _ => (self.binding_of(head), false),
        };
        let mut instance = None;
        let callee = match binding {
            Binding::Template { index, is_reversed } => {
                let value;
                (value, instance) = self.use_template(index, groups, span);
                if is_reversed { self.reverse(value) } else { value }
            }
            Binding::TypeFunction(function) => {
                self.apply_type_function(&function, &mut groups, span)
            }
            Binding::Builtin(builtin) => {
                self.builtin(builtin, &mut groups, expected.filter(|_| !is_reversed), span)
            }
            Binding::Variant(algebraic, index) if is_reversed => {
                let taken = groups.first().filter(|_| self.has_value_parameter(algebraic));
                let taken = taken.map(|it| Expected::new(&self.look_ahead(it.argument)));
                self.variant(algebraic, index, taken.as_ref(), span)
            }
            Binding::Variant(algebraic, index) => self.variant(algebraic, index, expected, span),
            other => self.value_of(other, span),
        };
        let callee = if is_reversed { self.reverse(callee) } else { callee };
        let Some(instance) = instance else { return self.apply_groups(callee, groups, expected) };
        let (own, further) = groups.split_at(instance.groups.min(groups.len()));
        let result = self.apply_groups(callee, own, None);
        self.instantiate(instance);
        self.apply_groups(result, further, expected)
    }

    pub(super) fn value_of(&mut self, binding: Binding, span: Span) -> Expr {
        match binding {
            Binding::Variable(variable) => self.read(variable, span),
            Binding::Value { value, .. } => value.at(span),
            Binding::Variant(algebraic, index) => self.variant(algebraic, index, None, span),
            Binding::Module(_) => self.fail(
                Diagnostic::error(span, "a module is not a value").hint("name one of its members"),
            ),
            Binding::Unfinished => self.fail(
                Diagnostic::error(span, "a recursive function must state its type")
                    .hint("write it after the parameters, as in `def f(x: A): B`"),
            ),
            Binding::Template { .. } | Binding::TypeFunction(_) | Binding::Builtin(_) => self
                .fail(Diagnostic::error(span, "this is not a value until its arguments are given")),
        }
    }

    fn binding_of(&mut self, expr: &ast::Expr) -> Binding {
        match &*expr.kind {
            Syntax::Name(name) => self.look_up(*name, expr.span),
            Syntax::Member(owner, name) => match self.binding_of(owner) {
                Binding::Module(module) => match module.get(name.text) {
                    Some(member) => member.binding.clone(),
                    None => {
                        let error = Diagnostic::error(
                            name.span,
                            format!("the module has no member `{}`", name.text),
                        );
                        plain_value(self.fail(
                            error.hint("its members are its `def`s, types, variants and modules"),
                        ))
                    }
                },
                other => {
                    let owner = self.value_of(other, owner.span);
                    self.member(owner, *name, expr.span)
                }
            },
            _ => plain_value(self.infer(expr)),
        }
    }

    fn apply_groups(
        &mut self,
        mut callee: Expr,
        groups: &[Group],
        expected: Option<&Expected>,
    ) -> Expr {
        let result =
            groups.iter().try_fold(callee.ty.clone(), |ty, _| Some(self.function_type(&ty)?.2));
        if let Some((result, expected)) = result.zip(expected) {
            self.anticipate(&result, &expected.ty);
        }
        for &Group { argument, span } in groups {
            callee = match &*self.kind(&callee.ty) {
                Kind::Function(_, input, output) => {
                    let argument = self.check(argument, input);
                    Expr::new(ExprKind::Call(callee, argument), output.clone(), span)
                }
                Kind::List(item, _) => {
                    let index = self.check(argument, &Type::integer());
                    Expr::new(
                        ExprKind::Primitive(Primitive::Index, vec![callee, index]),
                        item.clone(),
                        span,
                    )
                }
                Kind::Tuple(fields, _) => match self.position(argument, fields.len()) {
                    Some(index) => {
                        Expr::new(ExprKind::Field(callee, index), fields[index].ty.clone(), span)
                    }
                    None => Expr::error(span),
                },
                _ => {
                    self.unsuitable(&callee, "a function, a list or a tuple");
                    // The argument may still consume variables, and hold errors of its own.
                    let argument = self.check(argument, &Kind::Error.into());
                    Expr::new(ExprKind::Call(Expr::error(span), argument), Kind::Error.into(), span)
                }
            };
        }
        callee
    }

    fn position(&mut self, index: &ast::Expr, count: usize) -> Option<usize> {
        let index = self.check(index, &Type::integer());
        let Some(Constant::Number(number)) = index.as_constant() else {
            self.demand_constant(&index, index.span, "the position of a component");
            return None;
        };
        let position = usize::try_from(number.numerator()).ok().filter(|&it| it < count);
        if position.is_none() {
            let error =
                Diagnostic::error(index.span, format!("the tuple has no component {number}"));
            self.report(error.label(format!("it has {count}, counted from 0")));
        }
        position
    }

    pub(super) fn function_type(&self, ty: &Type) -> Option<(Arrow, Type, Type)> {
        match &*self.kind(ty) {
            Kind::Function(arrow, input, output) => Some((*arrow, input.clone(), output.clone())),
            _ => None,
        }
    }

    pub(super) fn call(&mut self, callee: Expr, argument: Expr) -> Expr {
        let Some((_, input, output)) = self.function_type(&callee.ty) else {
            return self.unsuitable(&callee, "a function");
        };
        let (span, argument) = (callee.span, self.convert_explicitly(argument, &input));
        Expr::new(ExprKind::Call(callee, argument), output, span)
    }

    /// The type of `~f`, if `f` is a janus or a plain function that leads to one.
    pub(super) fn reversed_type(&self, ty: &Type) -> Option<Type> {
        Some(match self.function_type(ty)? {
            (Arrow::Plain, input, output) => {
                Type::function(Arrow::Plain, input, self.reversed_type(&output)?)
            }
            (arrow, input, output) => Type::function(mirrored(arrow), output, input),
        })
    }

    pub(super) fn reverse(&mut self, function: Expr) -> Expr {
        let span = function.span;
        match (self.function_type(&function.ty), self.reversed_type(&function.ty)) {
            (Some((Arrow::Plain, input, _)), Some(_)) => {
                self.with_value(function, |checker, function| {
                    let forward = checker.mapping(&input, span, |checker, argument| {
                        let janus = checker.call(function, argument);
                        checker.reverse(janus)
                    });
                    checker.closure(Arrow::Plain, forward, None)
                })
            }
            (_, Some(ty)) => Expr::new(ExprKind::Reverse(function), ty, span),
            _ if self.contains(&function.ty, &|kind| *kind == Kind::Error) => Expr::error(span),
            _ => self.unsuitable(&function, "a janus to reverse"),
        }
    }
}
