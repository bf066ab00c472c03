//! Calls: what the callee is, and where its arguments go.

use super::commands::{Builtin, Command};
use super::expression::Expected;
use super::macros::{Function, Macro};
use super::schema::Schema;
use super::term::{Argument, Env, Term};
use super::{Class, EntityId, Evaluator, Value};
use crate::error::{Outcome, fail, fail_with_hint};
use langc_frontend::Span;
use langc_frontend::tydl::ast::{Call, Expr, ExprKind};
use std::rc::Rc;
use ustr::Ustr;

/// Where a call stands.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    /// The callee, for messages.
    pub name: Ustr,
    pub env: &'a Env,
    pub expected: Expected<'a>,
    pub span: Span,
}

impl Evaluator<'_> {
    pub(super) fn call(
        &mut self,
        call: &'static Call,
        env: &Env,
        expected: Expected,
        span: Span,
    ) -> Outcome<Term> {
        let callee = self.callee(&call.callee, env)?;
        let arguments = match (&callee, &call.first) {
            // What is returned can be a list.
            (Value::Command(command), Some(first))
                if let Command::Builtin(Builtin::Return, ..) = **command =>
            {
                [
                    vec![Argument::unkeyed(Term::Code(first, env.clone()))],
                    self.items(&call.rest, env)?,
                ]
                .concat()
            }
            _ => self.spread(call, env, &self.schema_of(&callee))?,
        };
        let name = match call.callee.kind {
            ExprKind::Name(name) | ExprKind::Member(_, name) => name,
            _ => "this command".into(),
        };
        self.invoke(&callee, arguments, Site { name, env, expected, span })
    }

    /// Fields cannot be called, so they hide no command or type here: `crc: UInt16 value: crc ...`.
    pub(super) fn callee(&mut self, expr: &'static Expr, env: &Env) -> Outcome<Value> {
        let term = Term::Code(expr, Env { fields: None, ..env.clone() }).unwrapped();
        let named = match &term {
            Term::Code(Expr { kind: ExprKind::Name(name), span }, env) => {
                self.look_up(*name, env, None, *span)?
            }
            Term::Code(expr @ Expr { kind: ExprKind::Member(..), .. }, env) => {
                Term::Value(self.dotted(expr, env)?, expr.span)
            }
            _ => Term::Code(expr, env.clone()),
        };
        let term = match &named {
            Term::Value(Value::Command(command), _) if let Command::Short(_) = **command => {
                self.used_without_call(named, env)?
            }
            _ => named,
        };
        Ok(self.evaluate(&term)?.single().clone())
    }

    pub(super) fn schema_of(&self, callee: &Value) -> Rc<Schema> {
        match callee {
            Value::Entity(entity) => self.entities[*entity].schema.clone(),
            Value::Command(command) => match &**command {
                Command::Builtin(.., schema)
                | Command::Macro(Macro { schema, .. })
                | Command::Function(Function { schema, .. }) => schema.clone(),
                Command::Specifier(target, _) => self.schema_of(target),
                Command::Short(_) | Command::Alias(_) => Rc::default(),
            },
            _ => Rc::default(),
        }
    }

    /// A short or a specifier acts wherever its name is used.
    pub(super) fn used_without_call(&mut self, term: Term, env: &Env) -> Outcome<Term> {
        let Term::Value(value @ Value::Command(command), span) = &term else { return Ok(term) };
        match &**command {
            Command::Short(body) => self.expand(body, None, env, *span),
            Command::Specifier(..) => {
                let site = Site { name: "this specifier".into(), env, expected: None, span: *span };
                self.invoke(value, Vec::new(), site)
            }
            _ => Ok(term),
        }
    }

    pub(super) fn invoke(
        &mut self,
        callee: &Value,
        mut arguments: Vec<Argument>,
        site: Site,
    ) -> Outcome<Term> {
        let value = match callee {
            Value::Entity(entity) if self.class(*entity) != Class::Plain => {
                let made = self.specialize(*entity, arguments, site.span)?;
                self.meaning_of(made)?
            }
            Value::Command(command) => match &**command {
                Command::Builtin(builtin, ..) => {
                    return self.builtin(*builtin, command, arguments, site);
                }
                Command::Macro(definition) => return self.call_macro(definition, arguments, site),
                Command::Function(function) => self.call_function(function, arguments, site)?,
                Command::Specifier(target, added) => {
                    arguments.splice(..0, added.iter().cloned());
                    return self.descend(|this| this.invoke(target, arguments, site));
                }
                Command::Short(_) | Command::Alias(_) => {
                    return fail(site.span, "this cannot be called");
                }
            },
            _ => {
                let title = format!("{} cannot be called", self.describe(callee));
                let hint = match callee {
                    Value::Entity(_) => "`extended` derives from any entity",
                    _ => "separate items with `,`; a minus with a space only before it is a sign",
                };
                return fail_with_hint(site.span, title, hint);
            }
        };
        Ok(Term::Value(value, site.span))
    }

    /// Calling `Alias` or `Command` gives no entity, but what the entity describes.
    fn meaning_of(&mut self, entity: EntityId) -> Outcome<Value> {
        let command = match self.class(entity) {
            Class::Alias => match self.code(entity, "aliasee").pop() {
                Some(other) => Command::Alias(other),
                None => return fail(self.span_of(entity), "`Alias` needs `for`"),
            },
            Class::Command => {
                match self.attribute(entity, "macro")?.and_then(|it| it.value.as_entity()) {
                    Some(definition) => Command::Macro(self.macro_from(definition)?),
                    None => return fail(self.span_of(entity), "`Command` needs a Macro"),
                }
            }
            _ => return Ok(Value::Entity(entity)),
        };
        Ok(Value::Command(Rc::new(command)))
    }
}
