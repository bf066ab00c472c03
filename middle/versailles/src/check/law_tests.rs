//! The program that `--test` builds. It joins samplers for the types of each janus to the harness
//! in the standard library.

use super::Checker;
use super::scope::{Binding, Namespace};
use crate::laws::Laws;
use crate::tree::*;
use crate::types::{Bound, Kind, Type};
use langc_frontend::Span;
use langc_frontend::versailles::ast::{Arrow, Operator};
use langc_ssa::Interval;
use rustc_hash::FxHashMap;
use std::rc::Rc;

struct Harness<'c, 'a> {
    checker: &'c mut Checker<'a>,
    module: Rc<Namespace>,
    seed: Type,
    /// The samplers of algebraic types, which may be recursive.
    samplers: FxHashMap<Type, Expr>,
    span: Span,
}

impl Checker<'_> {
    /// Prints a line for each janus, and gives the exit status.
    pub(super) fn law_tests(&mut self, module: &Namespace, span: Span) -> Option<Expr> {
        let file = self.find_file("versailles-laws", span)?;
        let library = self.file_module(file, span)?;
        let seed = Type::tuple([(); 3].map(|()| Type::integer()));
        let mut harness =
            Harness { checker: self, module: library, seed, samplers: FxHashMap::default(), span };
        let (mut statements, mut any_failed) = (Vec::new(), Expr::boolean(false, span));
        for member in module.members.iter().filter(|member| member.is_def) {
            let Binding::Value { value, .. } = &member.binding else { continue };
            let Some(verdict) = harness.verdict(&member.name.text, value) else { continue };
            let checker = &mut *harness.checker;
            let variable = checker.temporary(&verdict.ty, span);
            let [line, failed] = [(0, Kind::String), (1, Kind::Boolean)].map(|(index, kind)| {
                Expr::new(ExprKind::Field(checker.read(variable, span), index), kind.into(), span)
            });
            statements.extend([checker.assign(variable, verdict), checker.print(line)]);
            any_failed = checker.binary(Operator::Or, any_failed, failed, span);
        }
        let status = ExprKind::If(any_failed, Expr::integer(1, span), Expr::integer(0, span));
        Some(Expr::block(statements, Expr::new(status, Type::within(Interval::BOOL), span)))
    }
}

impl Harness<'_, '_> {
    fn call(&mut self, name: &str, mut arguments: Vec<Expr>) -> Expr {
        let function = match self.module.get(name.into()).map(|member| member.binding.clone()) {
            Some(Binding::Template { index, .. }) => {
                self.checker.use_template(index, &[], self.span).0
            }
            other => self.checker.value_of(other.unwrap_or(Binding::Unfinished), self.span),
        };
        let argument = if arguments.len() == 1 {
            arguments.remove(0)
        } else {
            Expr::tuple(arguments, self.span)
        };
        self.checker.call(function, argument)
    }

    fn integer(&self, value: usize) -> Expr {
        Expr::integer(value, self.span)
    }

    fn sampler(&mut self, body: impl FnOnce(&mut Self, &Expr) -> Expr) -> Expr {
        let variable = self.checker.temporary(&self.seed, self.span);
        let body = body(self, &self.checker.read(variable, self.span));
        self.checker.closure(Arrow::Plain, Mapping { variable, body }, None)
    }

    /// Gives nothing unless `value` is a janus, perhaps behind groups, with types that can be sampled.
    fn verdict(&mut self, name: &str, value: &Expr) -> Option<Expr> {
        let (mut groups, mut last) = (Vec::new(), self.checker.function_type(&value.ty)?);
        while last.0 == Arrow::Plain {
            groups.push(last.1);
            last = self.checker.function_type(&last.2)?;
        }
        let (arrow, input, output) = last;
        let is_opaque = |kind: &Kind| matches!(kind, Kind::Function(..) | Kind::Type | Kind::Raw);
        if groups.iter().chain([&input, &output]).any(|ty| self.checker.holds(ty, is_opaque)) {
            return None;
        }
        let janus = self.sampler(|harness, seed| {
            groups.iter().enumerate().fold(value.clone(), |function, (index, ty)| {
                let seed = harness.call("group", vec![seed.clone(), harness.integer(index)]);
                let argument = harness.sample(ty, &seed);
                harness.checker.call(function, argument)
            })
        });
        let claims = Laws::EACH.map(|(law, ..)| Expr::boolean(Laws::of(arrow).has(law), self.span));
        let [input, output] =
            [input, output].map(|ty| self.sampler(|harness, seed| harness.sample(&ty, seed)));
        let (name, claims) = (Expr::string(name, self.span), Expr::tuple(claims.into(), self.span));
        Some(self.call("verdict", vec![name, claims, janus, input, output]))
    }

    fn sample(&mut self, ty: &Type, seed: &Expr) -> Expr {
        let span = self.span;
        let optional = |bound: &Bound| {
            let value = Expr::integer(bound.fixed().cloned().unwrap_or_default(), span);
            Expr::tuple(vec![Expr::boolean(bound.fixed().is_some(), span), value], span)
        };
        let value = match &*self.checker.kind(ty) {
            Kind::Integer(low, high) => {
                self.call("integer", vec![optional(low), optional(high), seed.clone()])
            }
            Kind::Boolean => self.call("boolean", vec![seed.clone()]),
            Kind::Number => self.call("number", vec![seed.clone()]),
            Kind::String => self.call("text", vec![seed.clone()]),
            Kind::List(item, length) => {
                let item = self.sampler(|harness, seed| harness.sample(item, seed));
                self.call("list", vec![item, optional(length), seed.clone()])
            }
            Kind::Tuple(fields, _) => {
                let parts = fields.iter().enumerate().map(|(index, field)| {
                    let seed = self.call("part", vec![seed.clone(), self.integer(index)]);
                    self.sample(&field.ty, &seed)
                });
                Expr::tuple(parts.collect(), span)
            }
            Kind::Algebraic(..) => {
                let sampler = self.algebraic_sampler(&self.checker.resolved(ty));
                self.checker.call(sampler, seed.clone())
            }
            _ => Expr::tuple(Vec::new(), span),
        };
        self.checker.convert(value, ty)
    }

    fn algebraic_sampler(&mut self, ty: &Type) -> Expr {
        if let Some(known) = self.samplers.get(ty) {
            return known.clone();
        }
        let (span, payloads) = (self.span, self.checker.stored_payloads(ty));
        let sampler_type = Type::function(Arrow::Plain, self.seed.clone(), ty.clone());
        let (promise, call) = self.checker.promise(&sampler_type, Role::Definition, span);
        self.samplers.insert(ty.clone(), call.clone());
        let is_recursive = |payload: &Type| {
            self.checker.contains(payload, &|kind| *kind == *self.checker.kind(ty))
        };
        let simplest = payloads
            .iter()
            .position(|payload| !payload.as_ref().is_some_and(is_recursive))
            .unwrap_or(0);
        let sampler = self.sampler(|harness, seed| {
            let chosen = harness.call(
                "variant",
                vec![harness.integer(payloads.len()), harness.integer(simplest), seed.clone()],
            );
            let cases = payloads.iter().enumerate().map(|(index, payload)| {
                let deeper = harness.call("deeper", vec![seed.clone(), harness.integer(index)]);
                let value = ExprKind::Variant(
                    index,
                    payload.as_ref().map(|payload| harness.sample(payload, &deeper)),
                );
                (
                    Pattern::new(PatternKind::Equal(harness.integer(index)), Type::integer(), span),
                    Expr::new(value, ty.clone(), span),
                )
            });
            Expr::new(ExprKind::Match(chosen, cases.collect()), ty.clone(), span)
        });
        self.checker.functions[promise].body = Some(sampler);
        call
    }
}
