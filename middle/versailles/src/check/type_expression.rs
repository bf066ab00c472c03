//! Expressions that are types, `type` statements, and variants.

use super::call::{Group, parts_of};
use super::collection::names;
use super::parameters::{is_type_parameter, parameter};
use super::scope::{Binding, Member};
use super::statement::Steps;
use super::template::argument_value;
use super::{Checker, Context, Expected, plain_value, static_value};
use crate::tree::*;
use crate::types::{Field, Kind, Type};
use langc_frontend::versailles::ast::{self, Arrow, TypeValue};
use langc_frontend::{Diagnostic, Span};
use langc_shared::wording::counted;
use std::rc::Rc;

/// Its text is evaluated anew wherever it is applied.
pub struct TypeFunction {
    def: ast::TypeDef,
    context: Context,
    algebraic: Option<AlgebraicId>,
}

impl TypeFunction {
    fn parameters(&self) -> impl Iterator<Item = &ast::Expr> {
        self.def.groups.iter().flat_map(parts_of)
    }
}

impl Checker<'_> {
    pub(super) fn stated_type(&mut self, ty: &ast::Expr) -> Type {
        let value = self.expression(ty, Some(&Expected::new(&Kind::Type.into())));
        match (value.as_type(), &*self.kind(&value.ty)) {
            (Some(ty), _) => return ty.clone(),
            (None, Kind::Type) => self.demand_constant(&value, ty.span, "a type"),
            _ => _ = self.unsuitable(&value, "a type"),
        }
        Kind::Error.into()
    }

    pub(super) fn tuple_type(&mut self, fields: &[ast::Part]) -> Type {
        self.require_distinct_names(fields);
        let fields = names(fields)
            .zip(fields)
            .map(|(name, field)| Field { name, ty: self.stated_type(&field.value) });
        Kind::Tuple(fields.collect(), None).into()
    }

    pub(super) fn add_member(&mut self, name: ast::Name, binding: Binding, steps: &mut Steps) {
        self.bind(name.text, binding.clone());
        steps.members.insert(Member::other(name, binding));
    }

    pub(super) fn type_def(&mut self, def: &ast::TypeDef, steps: &mut Steps) {
        let context = Context { definition_start: self.variables.len(), ..self.context.clone() };
        def.groups.iter().flat_map(parts_of).for_each(|part| _ = self.require_parameter(part));
        let variants = match &def.value {
            TypeValue::Alias(ty) if def.groups.is_empty() => {
                let mentions = self.static_mentions;
                let ty = self.within(
                    |inner| *inner = context,
                    |it| it.in_new_frame(|checker| checker.stated_type(ty)),
                );
                let (value, is_static) =
                    (Expr::of_type(ty, def.name.span), self.static_mentions > mentions);
                return self.add_member(def.name, Binding::Value { value, is_static }, steps);
            }
            TypeValue::Alias(_) => {
                let function = Rc::new(TypeFunction { def: def.clone(), context, algebraic: None });
                return self.add_member(def.name, Binding::TypeFunction(function), steps);
            }
            TypeValue::Algebraic(variants) => variants,
        };
        let names = variants.iter().map(|(name, _)| name.text).collect();
        let id = self.algebraics.push(Algebraic { name: def.name.text, variants: names });
        let function = Rc::new(TypeFunction { def: def.clone(), context, algebraic: Some(id) });
        self.state.algebraics[id] = Some(function.clone());
        let own = self.own_binding(&function);
        self.add_member(def.name, own, steps);
        for (index, (name, _)) in variants.iter().enumerate() {
            if matches!(self.context.scope.get(name.text), Some(&Binding::Variant(it, _)) if it == id)
            {
                self.report(Diagnostic::error(
                    name.span,
                    format!("two variants are named `{}`", name.text),
                ));
            }
            self.add_member(*name, Binding::Variant(id, index), steps);
        }
    }

    fn own_binding(&mut self, function: &Rc<TypeFunction>) -> Binding {
        let span = function.def.name.span;
        match function.algebraic.filter(|_| function.def.groups.is_empty()) {
            Some(id) => plain_value(Expr::of_type(self.algebraic_type(id, Vec::new(), span), span)),
            None => Binding::TypeFunction(function.clone()),
        }
    }

    fn algebraic_type(&mut self, id: AlgebraicId, arguments: Vec<Type>, span: Span) -> Type {
        let ty = Type::from(Kind::Algebraic(id, arguments));
        self.deferred.algebraic_types.push((ty.clone(), self.context.nesting + 1, span));
        ty
    }

    /// Takes its arguments from the front of `groups`.
    pub(super) fn apply_type_function(
        &mut self,
        function: &Rc<TypeFunction>,
        groups: &mut &[Group],
        mut span: Span,
    ) -> Expr {
        let mut values = Vec::new();
        for parameters in function.def.groups.iter().map(parts_of) {
            let Some(arguments) = self.next_arguments(groups, parameters.len(), &mut span) else {
                return Expr::error(span);
            };
            values.extend(parameters.into_iter().zip(arguments).map(|(parameter, argument)| {
                match is_type_parameter(parameter) {
                    true => Expr::of_type(self.stated_type(argument), argument.span),
                    false => self.infer(argument),
                }
            }));
        }
        let ty = self.expand(&function.context, self.context.nesting + 1, span, |checker| {
            let values = checker.bind_type_arguments(function, values);
            match (&function.def.value, function.algebraic) {
                (TypeValue::Alias(ty), _) => Some(checker.stated_type(ty)),
                (_, id) => {
                    let what = "an argument of an algebraic type";
                    let arguments: Vec<_> =
                        values.iter().map(|value| checker.static_argument(value, what)).collect();
                    checker.context.nesting -= 1;
                    Some(checker.algebraic_type(
                        id?,
                        arguments.into_iter().collect::<Option<_>>()?,
                        span,
                    ))
                }
            }
        });
        Expr::of_type(ty.flatten().unwrap_or(Kind::Error.into()), span)
    }

    /// The parts of the first group, which `span` then covers too.
    pub(super) fn next_arguments<'a>(
        &mut self,
        groups: &mut &[Group<'a>],
        count: usize,
        span: &mut Span,
    ) -> Option<Vec<&'a ast::Expr>> {
        let group = groups.split_off_first();
        *span = group.map_or(*span, |group| group.span);
        let parts =
            group.map(|it| if count == 1 { vec![it.argument] } else { parts_of(it.argument) });
        let parts = parts.filter(|parts| parts.len() == count);
        if parts.is_none() {
            let title = format!("this needs {} in parentheses", counted(count, "argument"));
            self.report(Diagnostic::error(*span, title));
        }
        parts
    }

    /// Gives them as their parameters have converted them.
    fn bind_type_arguments(
        &mut self,
        function: &Rc<TypeFunction>,
        mut values: Vec<Expr>,
    ) -> Vec<Expr> {
        let own = self.own_binding(function);
        self.bind(function.def.name.text, own);
        for (part, value) in function.parameters().zip(&mut values) {
            let Some((name, ty)) = parameter(part) else { continue };
            let ty = self.stated_type(ty);
            *value = self.convert(value.clone(), &ty);
            name.into_iter().for_each(|name| self.bind(name.text, static_value(value.clone())));
        }
        values
    }

    /// The stated payloads of an algebraic type.
    pub(super) fn payloads_of(
        &mut self,
        ty: &Type,
        nesting: usize,
        span: Span,
    ) -> Rc<[Option<Type>]> {
        let ty = self.resolved(ty);
        if let Some(known) = self.payloads.get(&ty) {
            return known.clone();
        }
        let Kind::Algebraic(id, arguments) = &*self.kind(&ty) else { return [].into() };
        let function =
            self.state.algebraics[*id].clone().expect("each algebraic type has its text");
        let TypeValue::Algebraic(variants) = &function.def.value else { return [].into() };
        let values = arguments.iter().map(|it| argument_value(it, &self.kind(it), span)).collect();
        let payloads = self.expand(&function.context, nesting, span, |checker| {
            checker.bind_type_arguments(&function, values);
            variants
                .iter()
                .map(|(_, payload)| payload.as_ref().map(|it| checker.stated_type(it)))
                .collect()
        });
        let payloads: Rc<[_]> =
            payloads.unwrap_or_else(|| variants.iter().map(|_| Some(Kind::Error.into())).collect());
        self.payloads.insert(ty.clone(), payloads.clone());
        self.state.payload_order.push(ty);
        payloads
    }

    /// Inference cannot find such an argument from a payload.
    pub(super) fn has_value_parameter(&self, id: AlgebraicId) -> bool {
        self.state.algebraics[id].iter().any(|it| !it.parameters().all(is_type_parameter))
    }

    /// A value, or a janus from the payload.
    pub(super) fn variant(
        &mut self,
        id: AlgebraicId,
        index: usize,
        expected: Option<&Expected>,
        span: Span,
    ) -> Expr {
        let function = self.state.algebraics[id].clone().expect("each algebraic type has its text");
        let wanted = expected
            .map(|it| self.function_type(&it.ty).map_or(it.ty.clone(), |(_, _, output)| output));
        let wanted =
            wanted.filter(|ty| matches!(*self.kind(ty), Kind::Algebraic(it, _) if it == id));
        let has_payload = matches!(&function.def.value, TypeValue::Algebraic(variants) if variants[index].1.is_some());
        if has_payload && wanted.is_none() && self.has_value_parameter(id) {
            let error = Diagnostic::error(
                span,
                format!("the arguments of `{}` cannot be inferred here", function.def.name.text),
            );
            return self.fail(error.hint("state the type, as in `e: T`"));
        }
        let ty = wanted.unwrap_or_else(|| {
            let arguments = function.parameters().map(|_| self.unknown()).collect();
            self.algebraic_type(id, arguments, span)
        });
        if !has_payload {
            return Expr::new(ExprKind::Variant(index, None), ty, span);
        }
        let stated = self.payloads_of(&ty, self.context.nesting + 1, span)[index]
            .clone()
            .unwrap_or(Type::unit());
        let payload = stated.erased();
        let wrap = self.mapping(&payload, span, |checker, value| {
            Expr::new(
                ExprKind::Variant(index, Some(checker.convert(value, &stated))),
                ty.clone(),
                span,
            )
        });
        let unwrap = self.mapping(&ty, span, |_, value| {
            Expr::new(
                ExprKind::Primitive(Primitive::Payload(index), vec![value]),
                payload.clone(),
                span,
            )
        });
        self.closure(Arrow::Inverse, wrap, Some(unwrap))
    }
}
