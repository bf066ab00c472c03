//! The names that the prelude cannot define itself, and the primitives that it is written with.

use super::call::Group;
use super::scope::{Binding, Member, Namespace};
use super::{Checker, Expected, plain_value};
use crate::tree::*;
use crate::types::{Bound, Kind, Type};
use dashu_int::IBig;
use langc_frontend::Span;
use langc_frontend::versailles::ast::{self, Arrow, ExprKind as Syntax};

#[derive(Clone, Copy)]
pub enum Builtin {
    List,
    Vector,
    Range,
    Each,
    Assume,
    /// With the number of its arguments. It gives whatever type is expected of it.
    Primitive(Primitive, usize),
}

fn namespace(bindings: impl IntoIterator<Item = (&'static str, Binding)>, span: Span) -> Namespace {
    let mut namespace = Namespace::default();
    for (name, binding) in bindings {
        namespace.insert(Member::other(ast::Name { text: name.into(), span }, binding));
    }
    namespace
}

pub fn public_names(span: Span) -> Namespace {
    let types = [
        ("Boolean", Kind::Boolean),
        ("String", Kind::String),
        ("Raw", Kind::Raw),
        ("Number", Kind::Number),
        ("Type", Kind::Type),
        ("Integer", Kind::Integer(Bound::None, Bound::None)),
        ("Natural", Kind::Integer(Bound::Fixed(IBig::ZERO), Bound::None)),
    ];
    let functions = [
        ("List", Builtin::List),
        ("Vector", Builtin::Vector),
        ("Range", Builtin::Range),
        ("each", Builtin::Each),
        ("assume", Builtin::Assume),
    ];
    let types = types.map(|(name, kind)| (name, plain_value(Expr::of_type(kind.into(), span))));
    let truths = [("true", true), ("false", false)]
        .map(|(name, it)| (name, plain_value(Expr::boolean(it, span))));
    namespace(
        types
            .into_iter()
            .chain(truths)
            .chain(functions.map(|(name, it)| (name, Binding::Builtin(it)))),
        span,
    )
}

/// The module `primitive`, which only the prelude sees.
pub fn primitives(span: Span) -> Namespace {
    let all = [
        ("length", Primitive::Length, 1),
        ("slice", Primitive::Slice, 3),
        ("floor", Primitive::Floor, 1),
        ("fail", Primitive::Fail, 1),
        ("sameBytes", Primitive::SameBytes, 1),
        ("isUtf8", Primitive::IsUtf8, 1),
        ("fromDigits", Primitive::FromDigits, 1),
        ("argumentCount", Primitive::ArgumentCount, 0),
        ("argument", Primitive::Argument, 1),
        ("input", Primitive::Input, 0),
    ];
    namespace(
        all.map(|(name, it, count)| (name, Binding::Builtin(Builtin::Primitive(it, count)))),
        span,
    )
}

impl Checker<'_> {
    /// Takes its arguments from the front of `groups`.
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        groups: &mut &[Group],
        expected: Option<&Expected>,
        mut span: Span,
    ) -> Expr {
        let count = match builtin {
            Builtin::List | Builtin::Each | Builtin::Assume => 1,
            Builtin::Vector | Builtin::Range => 2,
            Builtin::Primitive(_, count) => count,
        };
        let Some(arguments) = self.next_arguments(groups, count, &mut span) else {
            return Expr::error(span);
        };
        let expected = expected.filter(|_| groups.is_empty()).map(|it| &it.ty);
        let kind = match builtin {
            Builtin::List => Kind::List(self.stated_type(arguments[0]), Bound::None),
            Builtin::Vector => Kind::List(self.stated_type(arguments[0]), self.bound(arguments[1])),
            Builtin::Range => Kind::Integer(self.bound(arguments[0]), self.bound(arguments[1])),
            Builtin::Each => return self.each(arguments[0], groups.first(), expected).at(span),
            Builtin::Assume => return self.assume(arguments[0], expected).at(span),
            Builtin::Primitive(primitive, _) => {
                let arguments =
                    arguments.into_iter().map(|argument| self.infer(argument)).collect();
                let ty = expected.cloned().unwrap_or_else(|| self.unknown());
                return Expr::new(ExprKind::Primitive(primitive, arguments), ty, span);
            }
        };
        Expr::of_type(kind.into(), span)
    }

    fn bound(&mut self, bound: &ast::Expr) -> Bound {
        let value = self.check(bound, &Type::integer());
        match value.as_constant() {
            Some(Constant::Number(number)) => Bound::Fixed(number.floor()),
            _ => Bound::Computed(value),
        }
    }

    fn each(
        &mut self,
        function: &ast::Expr,
        list: Option<&Group>,
        expected: Option<&Type>,
    ) -> Expr {
        let (arrow, mut input, output) = match expected.and_then(|ty| self.function_type(ty)) {
            Some(known) => known,
            None => (Arrow::Plain, self.unknown(), self.unknown()),
        };
        // A lambda needs the type of its parameter, so this looks ahead at the list.
        if let (Syntax::Lambda(_) | Syntax::Cases(_), Some(list)) = (&*function.kind, list) {
            input = self.look_ahead(list.argument);
        }
        let [input, output] =
            [input, output].map(|list| match self.expected_item(&Expected::new(&list)) {
                Some(item)
                    if !self.contains(&item.ty, &|kind| matches!(kind, Kind::Unknown(_))) =>
                {
                    item.ty
                }
                _ => self.unknown(),
            });
        let hint = Expected::new(&Type::function(arrow, input, output));
        let function = self.expression(
            function,
            Some(&hint).filter(|_| matches!(*function.kind, Syntax::Lambda(_) | Syntax::Cases(_))),
        );
        let Some((arrow, input, output)) = self.function_type(&function.ty) else {
            return self.unsuitable(&function, "a function");
        };
        self.with_value(function, |checker, function| {
            let forward = checker.map_with(function.clone(), &input, &output);
            let backward = (arrow != Arrow::Plain).then(|| {
                let reverse = checker.reverse(function);
                checker.map_with(reverse, &output, &input)
            });
            checker.closure(arrow, forward, backward)
        })
    }

    fn map_with(&mut self, function: Expr, from: &Type, to: &Type) -> Mapping {
        let span = function.span;
        self.mapping(&Type::list(from.clone()), span, |checker, list| {
            let each = checker.mapping(from, span, |checker, item| checker.call(function, item));
            Expr::new(ExprKind::Map(list, each), Type::list(to.clone()), span)
        })
    }

    fn assume(&mut self, pair: &ast::Expr, expected: Option<&Type>) -> Expr {
        let known = expected.and_then(|ty| self.function_type(ty));
        let (arrow, input, output) =
            known.unwrap_or_else(|| (Arrow::Generic, self.unknown(), self.unknown()));
        let ways = [(&input, &output), (&output, &input)];
        let types = ways.map(|(from, to)| Type::function(Arrow::Plain, from.clone(), to.clone()));
        let pair = self.check(pair, &Type::tuple(types.clone()));
        self.with_value(pair, |checker, pair| {
            let [forward, backward] = [0, 1].map(|side| {
                let function =
                    Expr::new(ExprKind::Field(pair.clone(), side), types[side].clone(), pair.span);
                checker.mapping(ways[side].0, pair.span, |checker, argument| {
                    checker.call(function, argument)
                })
            });
            checker.closure(
                if arrow == Arrow::Plain { Arrow::Generic } else { arrow },
                forward,
                Some(backward),
            )
        })
    }
}
