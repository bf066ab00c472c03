//! Commands, and what the built-in ones do.

use super::attributes::Slot;
use super::calls::Site;
use super::macros::{Function, Macro};
use super::schema::Schema;
use super::term::{Argument, Env, Term};
use super::{Class, EntityId, Evaluator, Key, Value};
use crate::error::{Outcome, Stop, fail, fail_with_hint};
use crate::formula::FormulaKind;
use langc_frontend::Span;
use langc_frontend::tydl::ast::{BinaryOp, Expr, ExprKind};
use std::rc::Rc;
use ustr::Ustr;

pub enum Command {
    /// With its name and its parameters.
    Builtin(Builtin, Ustr, Rc<Schema>),
    Macro(Macro),
    Function(Function),
    Short(Term),
    /// What is called, and the arguments that are added.
    Specifier(Value, Vec<Argument>),
    /// `Alias for: x`, until it is known whether it stands in a list that gives it a meaning.
    Alias(Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Import,
    File,
    Macro,
    Short,
    Specifier,
    Function,
    Return,
    If,
    IsSpecified,
    Extended,
    Expression,
    Sum,
    TwosComplement,
    InternetChecksum,
    Crc,
}

impl Command {
    /// The built-in entity that the command is an instance of.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Builtin(Builtin::Import | Builtin::File, ..) => "Directive",
            _ => "Command",
        }
    }
}

/// The arguments of a built-in command.
pub struct Named {
    command: Ustr,
    terms: Vec<(Ustr, Term)>,
    span: Span,
}

impl Named {
    pub fn get(&self, name: &str) -> Option<&Term> {
        self.terms.iter().find(|(known, _)| *known == name).map(|(_, term)| term)
    }

    pub fn required(&self, name: &str) -> Outcome<&Term> {
        self.get(name)
            .map_or_else(|| fail(self.span, format!("`{}` needs `{name}`", self.command)), Ok)
    }
}

impl Evaluator<'_> {
    pub(super) fn named_arguments(
        &mut self,
        command: &Command,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Outcome<Named> {
        let Command::Builtin(_, name, schema) = command else { unreachable!("it is built in") };
        let bound = self.bind(schema, arguments, *name)?.into_iter();
        let terms = bound.map(|(index, (term, _))| (schema.parameters[index].name, term)).collect();
        Ok(Named { command: *name, terms, span })
    }

    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        command: &Command,
        arguments: Vec<Argument>,
        site: Site,
    ) -> Outcome<Term> {
        let span = site.span;
        let made = |command| Value::Command(Rc::new(command));
        let value = match builtin {
            Builtin::Import | Builtin::File => {
                return fail(
                    span,
                    format!("`{}` can only stand at the top level of a file", site.name),
                );
            }
            Builtin::Macro => {
                let definition = self.specialize(self.builtins.entity("Macro"), arguments, span)?;
                made(Command::Macro(self.macro_from(definition)?))
            }
            Builtin::Extended => self.extended(arguments, span)?,
            Builtin::Specifier => made(self.specifier(arguments, span)?),
            _ => {
                let arguments = self.named_arguments(command, arguments, span)?;
                return self.builtin_with_names(builtin, &arguments, site);
            }
        };
        Ok(Term::Value(value, span))
    }

    fn builtin_with_names(
        &mut self,
        builtin: Builtin,
        arguments: &Named,
        site: Site,
    ) -> Outcome<Term> {
        let span = site.span;
        let made = |command| Value::Command(Rc::new(command));
        let value = match builtin {
            Builtin::If => return self.conditional(arguments, site),
            Builtin::Expression => return arguments.required("value").cloned(),
            Builtin::Short => made(Command::Short(arguments.required("for")?.clone())),
            Builtin::Function => made(Command::Function(self.function_from(arguments, span)?)),
            Builtin::Return => {
                let value = self.evaluate_expecting(arguments.required("value")?, site.expected)?;
                return Err(Stop::Return(Box::new(value), span));
            }
            Builtin::IsSpecified => Value::Bool(self.is_specified(arguments.required("name")?)?),
            Builtin::TwosComplement => {
                let operand = self.evaluate(arguments.required("value")?)?;
                let (zero, operand) =
                    (self.formula(&Value::number(0), span)?, self.formula(&operand, span)?);
                self.data(FormulaKind::Binary(BinaryOp::Sub, zero, operand), span)?
            }
            _ => self.checksum(builtin, arguments, span)?,
        };
        Ok(Term::Value(value, span))
    }

    /// Takes the one argument that says what a command works on.
    fn subject(arguments: &mut Vec<Argument>, key: &str) -> Option<Term> {
        let is_subject =
            |it: &Argument| it.key.as_ref().is_none_or(|it| *it == Key::Name(key.into()));
        arguments.iter().position(is_subject).map(|index| arguments.remove(index).term_or_empty())
    }

    fn extended(&mut self, mut arguments: Vec<Argument>, span: Span) -> Outcome<Value> {
        let Some(term) = Self::subject(&mut arguments, "base") else {
            return fail(span, "`extended` needs a base");
        };
        let base = self.evaluate(&term)?;
        let Some(base) = base.as_entity() else {
            return self.mismatch(term.span(), "an entity", &base);
        };
        self.extend(base, arguments, span).map(Value::Entity)
    }

    fn specifier(&mut self, mut arguments: Vec<Argument>, span: Span) -> Outcome<Command> {
        let target = match Self::subject(&mut arguments, "") {
            Some(Term::Code(expr, env)) => self.callee(expr, &env)?,
            Some(term) => self.evaluate(&term)?,
            None => return fail(span, "`specifier` needs the entity or command to call"),
        };
        let site = Site {
            name: "this command".into(),
            env: &Env::top_level(span.file),
            expected: None,
            span,
        };
        // A trial call finds unknown keys in a specifier that is never used.
        match &target {
            Value::Command(command)
                if let Command::Macro(Macro { schema, .. })
                | Command::Function(Function { schema, .. }) = &**command =>
            {
                drop(self.bind(schema, arguments.clone(), site.name)?);
            }
            Value::Command(_) => {}
            Value::Entity(entity) if self.class(*entity) != Class::Plain => {
                self.specialize(*entity, arguments.clone(), span)?;
            }
            _ => drop(self.invoke(&target, Vec::new(), site)?),
        }
        Ok(Command::Specifier(target, arguments))
    }

    fn conditional(&mut self, arguments: &Named, site: Site) -> Outcome<Term> {
        let (test, then) = (arguments.required("condition")?, arguments.required("then")?);
        let condition = self.evaluate(test)?;
        if let Value::Data(condition) = condition.single() {
            let Some(otherwise) = arguments.get("else") else {
                let hint =
                    "for a field that the data can leave out, write `Field TYPE if: CONDITION`";
                return fail_with_hint(
                    test.span(),
                    "this condition is known only at run time",
                    hint,
                );
            };
            let mut branch = |term: &Term| {
                self.evaluate_expecting(term, site.expected)
                    .and_then(|it| self.formula(&it, term.span()))
            };
            let (then, otherwise) = (branch(then)?, branch(otherwise)?);
            let kind = FormulaKind::If { condition: condition.clone(), then, otherwise };
            return Ok(Term::Value(self.data(kind, site.span)?, site.span));
        }
        let chosen =
            if self.boolean(&condition, test.span())? { Some(then) } else { arguments.get("else") };
        Ok(chosen.cloned().unwrap_or_else(|| Term::Value(Value::empty_list(), site.span)))
    }

    fn is_specified(&mut self, term: &Term) -> Outcome<bool> {
        let attribute = match term {
            Term::Code(Expr { kind: ExprKind::Parenthesized(inner), .. }, env) => {
                return self.is_specified(&Term::Code(inner, env.clone()));
            }
            Term::Code(Expr { kind: ExprKind::Name(name), .. }, env) => {
                let local = env.locals().find(|local| local.name == *name).map(|it| &it.binding);
                if let Some(binding) = env.substitution(*name).or(local) {
                    return Ok(binding.is_given);
                }
                env.owner.map(|owner| (owner, *name))
            }
            Term::Code(Expr { kind: ExprKind::Member(owner, name), .. }, env) => {
                self.evaluate_in(owner, env)?.as_entity().map(|owner| (owner, env.key(*name)))
            }
            _ => None,
        };
        let index = |(owner, name): (EntityId, Ustr)| {
            Some((owner, self.entities[owner].schema.index_of(name)?))
        };
        let Some((owner, index)) = attribute.and_then(index) else {
            return fail(term.span(), "expected the name of a parameter or an attribute");
        };
        Ok(match self.slot(owner, index)? {
            Slot::Set(given) => !given.is_default,
            Slot::Unspecified => false,
            Slot::Absent => {
                let owner = &self.entities[owner];
                owner.schema.parameters[index].takes.is_code()
                    && !owner.settings_of(index).is_empty()
            }
        })
    }
}
