//! Macros and compile-time functions.
//!
//! A macro's body is not copied. It is evaluated in the caller's scope with [`Substitutions`],
//! and each argument is evaluated where its parameter is used.

use super::arguments::Opened;
use super::calls::Site;
use super::commands::Named;
use super::expression::Expected;
use super::schema::{Parameter, Schema, Takes, name_of_key};
use super::term::{Argument, Binding, Env, Substitutions, Term};
use super::{Class, EntityId, Evaluator, Value};
use crate::error::{Outcome, Stop, fail, fail_with_hint, if_specified};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

const MAX_CALL_DEPTH: u16 = 200;
const MAX_CALLS_PER_FILE: u32 = 1_000_000;
/// What an ordinary call takes, so that the budget allows all the calls that the limit does.
const FUEL_PER_CALL: u64 = 40;

pub struct Macro {
    pub schema: Rc<Schema>,
    body: Term,
}

pub struct Function {
    pub schema: Rc<Schema>,
    result: Parameter,
    body: Term,
    span: Span,
}

impl Evaluator<'_> {
    /// The command that a Macro entity describes.
    pub(super) fn macro_from(&mut self, entity: EntityId) -> Outcome<Macro> {
        let mut schema = Schema::default();
        for list in self.code(entity, "parameters") {
            self.declare_parameters(&mut schema, &list)?;
        }
        self.attribute(entity, "parameters").and(self.attribute(entity, "body"))?;
        match self.code(entity, "body").pop() {
            Some(body) => Ok(Macro { schema: Rc::new(schema), body }),
            None => {
                fail_with_hint(self.span_of(entity), "this macro has no body", "add `is: BODY`")
            }
        }
    }

    pub(super) fn function_from(&mut self, arguments: &Named, span: Span) -> Outcome<Function> {
        let mut schema = Schema::default();
        if let Some(list) = arguments.get("parameters") {
            self.declare_parameters(&mut schema, list)?;
        }
        schema.parameters.iter_mut().for_each(|it| Rc::make_mut(it).is_positional = true);
        let result = match arguments.get("returns") {
            Some(term) => self
                .evaluate(term)
                .and_then(|ty| self.parameter("returns".into(), &ty, term.span()))?,
            None => Parameter::new("returns".into(), Takes::Anything, span),
        };
        Ok(Function {
            schema: Rc::new(schema),
            result,
            body: arguments.required("body")?.clone(),
            span,
        })
    }

    /// Counts one more expansion or function call, and gives the `calls` of its body.
    fn enter(&mut self, caller: &Env, span: Span) -> Outcome<Option<(u16, Span)>> {
        self.spend(1)?;
        let (depth, outermost) = caller.calls.unwrap_or((0, span));
        self.focus = outermost;
        let count = self.units.get_mut(&outermost.file).map_or(0, |unit| {
            unit.calls += 1;
            unit.calls
        });
        let title = match () {
            _ if depth == MAX_CALL_DEPTH => {
                format!("macros and functions nest more than {MAX_CALL_DEPTH} deep")
            }
            _ if count == MAX_CALLS_PER_FILE + 1 => {
                format!(
                    "this file makes more than {MAX_CALLS_PER_FILE} calls of macros and functions"
                )
            }
            _ if count > MAX_CALLS_PER_FILE => return Err(Stop::Reported),
            _ => {
                self.fuel += FUEL_PER_CALL;
                return Ok(Some((depth + 1, outermost)));
            }
        };
        let mut error = Diagnostic::error(outermost, title).label("it starts here");
        if span != outermost {
            error = error.cause(span, "this is the last call");
        }
        self.report(error.hint("a recursion needs an `if` that ends it").into(), outermost);
        Err(Stop::Reported)
    }

    /// The body of a macro or a short, in the scope of its user.
    pub(super) fn expand(
        &mut self,
        body: &Term,
        bindings: Option<FxHashMap<Ustr, Binding>>,
        user: &Env,
        span: Span,
    ) -> Outcome<Term> {
        let calls = self.enter(user, span)?;
        let Term::Code(expr, home) = body else { return Ok(body.clone()) };
        let outer = home.substitutions.clone();
        let substitutions = match bindings {
            Some(bindings) => Some(Rc::new(Substitutions { bindings, outer })),
            None => outer,
        };
        Ok(Term::Code(expr, Env { substitutions, calls, ..user.clone() }))
    }

    pub(super) fn call_macro(
        &mut self,
        definition: &Macro,
        arguments: Vec<Argument>,
        site: Site,
    ) -> Outcome<Term> {
        let mut bound = self.bind(&definition.schema, arguments, site.name)?;
        self.spend(4 * definition.schema.parameters.len() as u64)?;
        let mut bindings = FxHashMap::default();
        for (index, parameter) in definition.schema.parameters.iter().enumerate() {
            let given = bound.remove(&index);
            let mut binding = Binding { term: None, is_given: given.is_some(), identifier: None };
            let default = || parameter.default.clone().map(|term| (term, parameter.span));
            if let Some((term, span)) = given.or_else(default) {
                self.check_macro_argument(parameter, term, span, &mut binding)?;
            }
            bindings.insert(parameter.name, binding);
        }
        self.expand(&definition.body, Some(bindings), site.env, site.span)
    }

    fn check_macro_argument(
        &mut self,
        parameter: &Parameter,
        term: Term,
        span: Span,
        binding: &mut Binding,
    ) -> Outcome<()> {
        let term = binding.term.insert(term);
        let Takes::Fitting(ty) = parameter.takes else { return Ok(()) };
        let Some(value) = if_specified(self.evaluate_for(ty, term))? else { return Ok(()) };
        self.check_fit(parameter, &value, span)?;
        match value {
            Value::Identifier(name) if self.class(ty) == Class::Identifier => {
                binding.identifier = Some(name)
            }
            // A constant is the same wherever it stands, so it is not evaluated again.
            Value::Number(_) | Value::Bool(_) | Value::String(_) | Value::Choice(..) => {
                *term = Term::Value(value, term.span());
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn call_function(
        &mut self,
        function: &Function,
        arguments: Vec<Argument>,
        site: Site,
    ) -> Outcome<Value> {
        let Term::Code(body, home) = &function.body else {
            return fail(function.span, "this function ends without `return`");
        };
        let mut bound = self.bind(&function.schema, arguments, site.name)?;
        let mut env = Env { owner: None, fields: None, ..home.clone() };
        for (index, parameter) in function.schema.parameters.iter().enumerate() {
            let given = bound.remove(&index);
            let is_given = given.is_some();
            let argument =
                given.or_else(|| parameter.default.clone().map(|it| (it, parameter.span)));
            let value = |(term, span)| {
                Ok::<_, Stop>(Term::Value(self.fitting_value(parameter, &term, span)?, span))
            };
            let term = argument.map(value).transpose()?;
            env.declare(parameter.name, Binding { term, is_given, identifier: None });
        }
        env.calls = self.enter(site.env, site.span)?;
        let choices = match function.result.takes {
            Takes::Fitting(ty) => self.choices_for_values_of(ty)?,
            _ => None,
        };
        match self.run(Term::Code(body, env), choices.as_ref()) {
            Err(Stop::Return(value, span)) => {
                self.check_fit(&function.result, &value, span).map(|()| *value)
            }
            Err(stop) => Err(stop),
            Ok(()) => {
                let error = Diagnostic::error(function.span, "this function ends without `return`");
                Err(error.cause(site.span, "in this call").into())
            }
        }
    }

    /// Runs the body of a function, or a branch in it. A `return` leaves it as a [`Stop`].
    fn run(&mut self, mut body: Term, expected: Expected) -> Outcome<()> {
        while let Term::Code(expr, env) = &body {
            body = self.step(expr, env, expected)?;
        }
        let Opened::List(statements) = self.open(&body, false)? else { return Ok(()) };
        let mut declared = None;
        for statement in statements {
            let mut term = statement.term_or_empty();
            if let (Term::Code(_, env), Some(_)) = (&mut term, &declared) {
                env.locals.clone_from(&declared);
            }
            let Some(key) = &statement.key else {
                self.descend(|this| this.run(term, expected))?;
                continue;
            };
            let name = name_of_key(key, statement.span)?;
            let value = Some(Term::Value(self.evaluate(&term)?, statement.span));
            if let Term::Code(_, mut env) = term {
                env.declare(name, Binding { term: value, is_given: true, identifier: None });
                declared = env.locals;
            }
        }
        Ok(())
    }
}
