//! What a name stands for inside a declaration.

use super::attributes::Slot;
use super::builtin::WORDS;
use super::commands::Command;
use super::expression::Expected;
use super::fit::find_word;
use super::term::{Env, Term};
use super::{EntityId, Evaluator, Value};
use crate::error::{Outcome, Stop, fail, fail_with_hint};
use langc_frontend::Span;
use langc_frontend::tydl::ast::{Expr, ExprKind};
use ustr::Ustr;

impl Evaluator<'_> {
    pub(super) fn look_up(
        &mut self,
        name: Ustr,
        env: &Env,
        expected: Expected,
        span: Span,
    ) -> Outcome<Term> {
        let missing = || {
            let hint = "pass it, give it a `default`, or test it with `is_specified`";
            fail_with_hint(span, format!("the parameter `{name}` has no argument"), hint)
        };
        if let Some(binding) = env.substitution(name) {
            return env.substitute(binding).map_or_else(missing, Ok);
        }
        if let Some(choice) = expected.and_then(|choices| choices.named(name)) {
            return Ok(Term::Value(choice, span));
        }
        let mut passed = 0;
        let local = env.locals().inspect(|_| passed += 1).find(|local| local.name == name);
        self.spend(passed / 8)?;
        match local {
            Some(local) => local.binding.term.clone().map_or_else(missing, Ok),
            None => Ok(Term::Value(self.outer_name(name, env, span)?, span)),
        }
    }

    /// A field, an attribute, or something in the file's scope.
    fn outer_name(&mut self, name: Ustr, env: &Env, span: Span) -> Outcome<Value> {
        if let Some(field) = self.visible_field(name, env, span) {
            return Ok(field);
        }
        let attribute =
            env.owner.and_then(|owner| Some((owner, self.entities[owner].schema.index_of(name)?)));
        let mut is_unspecified = false;
        // In `length: length`, and where a built-in attribute is not used, the file's name is meant.
        if let Some((owner, index)) = attribute
            && !self.is_attribute_in_progress(owner, index)
        {
            match self.slot(owner, index)? {
                Slot::Set(given) => return Ok(given.value),
                Slot::Absent if self.entities[owner].schema.parameters[index].is_builtin() => {
                    is_unspecified = true;
                }
                Slot::Absent | Slot::Unspecified => return Err(Stop::Unspecified(name, span)),
            }
        }
        if let Some(value) = self.in_file_scope(env.file, name, span)? {
            return Ok(value);
        }
        if let Some(field) = self.hidden_field(name, env, span)? {
            return Ok(field);
        }
        match (attribute, WORDS.iter().find_map(|words| find_word(words, name))) {
            _ if is_unspecified => Err(Stop::Unspecified(name, span)),
            (Some(_), _) => fail(span, format!("`{name}` depends on itself")),
            (None, Some(word)) => Ok(Value::Identifier(word)),
            (None, None) => self.unknown_name(name, span),
        }
    }

    /// What a wrapper passes on needs the type that it wraps first.
    fn is_attribute_in_progress(&self, owner: EntityId, index: usize) -> bool {
        let entity = &self.entities[owner];
        let parameter = &entity.schema.parameters[index];
        let Some(holder) = entity.class.wrapped_in().filter(|_| parameter.is_forwarded) else {
            return self.is_being_evaluated(owner, index);
        };
        let is_at = |entity, name| {
            let index = self.entities[entity].schema.index_of(name);
            index.is_some_and(|index| self.is_attribute_in_progress(entity, index))
        };
        is_at(owner, holder.into())
            || entity.known.wrapped.is_some_and(|it| is_at(it, parameter.name))
    }

    fn unknown_name<T>(&self, name: Ustr, span: Span) -> Outcome<T> {
        let title = format!("unknown name `{name}`");
        match self.builtins.namespace_of(name) {
            Some(namespace) => {
                fail_with_hint(span, title, format!("add `import all from: {namespace}`"))
            }
            None if name == "then" || name == "else" => {
                fail_with_hint(span, title, format!("write `{name}:`"))
            }
            None => fail(span, title),
        }
    }

    /// `a.b`, which may be the name that something was imported under.
    pub(super) fn dotted(&mut self, expr: &'static Expr, env: &Env) -> Outcome<Value> {
        let ExprKind::Member(owner, name) = &expr.kind else { return self.evaluate_in(expr, env) };
        let name = env.key(*name);
        if self.units[&env.file].imports.ends_a_dotted_name(name)
            && let Some(written) = Term::Code(expr, env.clone()).identifier()
            && let Some(value) = self.named_import(env.file, written)?
        {
            return Ok(value);
        }
        let owner = self.evaluate_in(owner, env)?;
        self.member(&owner, name, expr.span)
    }

    /// Whether a term is a name that stands for a list or a short, where it could also be the
    /// single item of a list of names. In parentheses it always is that item.
    pub(super) fn names_a_list(&mut self, term: &Term) -> bool {
        if let Term::Code(Expr { kind: ExprKind::Parenthesized(_), .. }, _) = term {
            return false;
        }
        let named = match term.unwrapped() {
            Term::Code(Expr { kind: ExprKind::Name(name), span }, env) => {
                self.look_up(*name, &env, None, *span)
            }
            Term::Code(expr @ Expr { kind: ExprKind::Member(..), .. }, env) => {
                self.dotted(expr, &env).map(|value| Term::Value(value, expr.span))
            }
            _ => return false,
        };
        match named {
            Ok(Term::Value(Value::List(_), _)) | Err(Stop::Unspecified(..)) => true,
            Ok(Term::Value(Value::Command(command), _)) => matches!(*command, Command::Short(_)),
            _ => false,
        }
    }
}
