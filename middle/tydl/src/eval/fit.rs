//! Whether a value fits the type of an attribute, a parameter or a function's result.

use super::schema::{Parameter, Takes};
use super::term::Term;
use super::{Class, EntityId, Evaluator, Key, Value};
use crate::error::{Outcome, Stop, fail, fail_with_hint, if_specified};
use dashu_int::IBig;
use dashu_ratio::RBig;
use langc_frontend::{Diagnostic, Span};
use std::rc::Rc;
use ustr::Ustr;

/// Each with the argument that gives it.
type Bounds = Vec<(Rc<RBig>, Span)>;

/// The first spelling of the word that `name` spells.
pub fn find_word(words: &[&'static str], name: Ustr) -> Option<Ustr> {
    let word = words.iter().find(|word| word.split('/').any(|spelling| name == spelling))?;
    word.split('/').next().map(Ustr::from)
}

impl Evaluator<'_> {
    /// Evaluates the argument at `span` for a parameter.
    pub(super) fn fitting_value(
        &mut self,
        parameter: &Parameter,
        term: &Term,
        span: Span,
    ) -> Outcome<Value> {
        let value = match parameter.takes {
            Takes::Fitting(ty) => self.evaluate_for(ty, term)?,
            Takes::Word(words) => return self.word(parameter.name, words, term),
            Takes::List => Value::List(self.evaluate(term)?.entries(term.span())),
            Takes::Data => return self.evaluate(term),
            _ => self.evaluate(term)?,
        };
        if let Value::Data(_) = value.single() {
            return Err(needs_constant(parameter.name, span));
        }
        self.check_fit(parameter, &value, span)?;
        Ok(value)
    }

    /// Evaluates a term where a value of the type `ty` is expected.
    pub(super) fn evaluate_for(&mut self, ty: EntityId, term: &Term) -> Outcome<Value> {
        if self.class(ty) == Class::Identifier
            && let Some(name) = self.identifier_in(term)
        {
            return Ok(Value::Identifier(name));
        }
        let choices = self.choices_for_values_of(ty)?;
        Ok(self.evaluate_expecting(term, choices.as_ref())?.single().clone())
    }

    /// The name as it is written, unless it is that of a local which holds an Identifier.
    fn identifier_in(&self, term: &Term) -> Option<Ustr> {
        let name = term.identifier()?;
        let Term::Code(_, env) = term.unwrapped() else { return Some(name) };
        match env.locals().find(|local| local.name == name).map(|local| &local.binding.term) {
            Some(Some(Term::Value(Value::Identifier(held), _))) => Some(*held),
            _ => Some(name),
        }
    }

    fn word(&mut self, attribute: Ustr, words: &[&'static str], term: &Term) -> Outcome<Value> {
        let word = match term.bare_name().and_then(|name| find_word(words, name)) {
            Some(word) => Some(word),
            None => {
                match self.evaluate(term).map_err(|stop| with_words(stop, term, words))?.single() {
                    Value::Identifier(name) => find_word(words, *name),
                    _ => None,
                }
            }
        };
        let title = format!("this is no value for `{attribute}`");
        word.map_or_else(
            || fail_with_hint(term.span(), title, listed(words)),
            |it| Ok(Value::Identifier(it)),
        )
    }

    pub(super) fn check_fit(
        &mut self,
        parameter: &Parameter,
        value: &Value,
        span: Span,
    ) -> Outcome<()> {
        let Takes::Fitting(ty) = parameter.takes else { return Ok(()) };
        if self.fits(value, ty)? {
            return Ok(());
        }
        let (name, found, ty) = (parameter.name, self.describe(value), self.name_of(ty));
        let error = Diagnostic::error(span, format!("{found} does not fit the type of `{name}`"));
        Err(error
            .label(format!("expected a value that fits `{ty}`"))
            .cause(parameter.span, "it is declared here")
            .into())
    }

    pub(super) fn fits(&mut self, value: &Value, ty: EntityId) -> Outcome<bool> {
        use Class::*;
        let is_scalar = |class| matches!(class, UInt | Char | Word | SInt | Float | Bool | Enum);
        let value = value.single();
        if let Value::Entity(entity) = value {
            let descends = self.ancestors(*entity).any(|ancestor| ancestor == ty);
            return Ok(descends && !is_scalar(self.class(ty)));
        }
        let ty = if_specified(self.unwrapped(ty))?.unwrap_or(ty);
        Ok(match (self.class(ty), value) {
            _ if self.entities[ty].base.is_none() => true,
            (List, _) | (String, Value::String(_)) | (Identifier, Value::Identifier(_)) => true,
            (class, Value::Data(_)) => is_scalar(class),
            (_, Value::Command(command)) => {
                let kind = self.builtins.entity(command.kind());
                self.ancestors(kind).any(|ancestor| ancestor == ty)
            }
            (Bool, Value::Bool(_)) => self.is_the_only_value(value, ty)?,
            (Enum, Value::Choice(choices, index)) => {
                let is_choice = self.choices(ty)?.list.contains(&choices.list[*index]);
                is_choice && self.is_within_bounds(value, ty)?
            }
            (Enum, Value::Number(number)) => {
                let is_choice = self.choices(ty)?.find(&Key::Number(number.clone())).is_some();
                is_choice && self.is_within_bounds(value, ty)?
            }
            (Float | Scaled, Value::Number(_)) => self.is_within_bounds(value, ty)?,
            (UInt | Char | Word | SInt, Value::Number(number)) => {
                self.is_within_width(number, ty)? && self.is_within_bounds(value, ty)?
            }
            _ => false,
        })
    }

    fn is_within_width(&mut self, number: &RBig, ty: EntityId) -> Outcome<bool> {
        let is_signed = self.class(ty) == Class::SInt;
        if !number.is_int() || (!is_signed && *number < RBig::ZERO) {
            return Ok(false);
        }
        let Some(width) = if_specified(self.attribute(ty, "bit_count"))?.flatten() else {
            return Ok(true);
        };
        let Some(bits @ 1..=64) = width.value.as_integer() else {
            return fail(width.span, "an integer has 1 to 64 bits");
        };
        let limit = IBig::ONE << (bits as usize - usize::from(is_signed));
        Ok((-&limit..limit).contains(number.numerator()))
    }

    fn is_within_bounds(&mut self, value: &Value, ty: EntityId) -> Outcome<bool> {
        let Some(number) = value.as_number() else { return Ok(false) };
        let [lows, highs] = if_specified(self.bounds(ty))?.unwrap_or_default();
        let is_inside = lows.iter().all(|(low, _)| *low <= number)
            && highs.iter().all(|(high, _)| number <= *high);
        Ok(is_inside && self.is_the_only_value(value, ty)?)
    }

    /// True also if the type has no `value`.
    fn is_the_only_value(&mut self, value: &Value, ty: EntityId) -> Outcome<bool> {
        match if_specified(self.attribute(ty, "value"))?.flatten() {
            Some(only) => self.equal(&only.value, value),
            None => Ok(true),
        }
    }

    /// The lower and the upper bounds that `range`, `min_value` and `max_value` give.
    pub fn bounds(&mut self, ty: EntityId) -> Outcome<[Bounds; 2]> {
        let mut bounds = [Vec::new(), Vec::new()];
        if let Some(range) = self.attribute(ty, "range")? {
            let Value::Range(ends) = range.value.single() else {
                return self.mismatch(range.span, "a range such as `1..10`", &range.value);
            };
            for (side, end) in bounds.iter_mut().zip(ends.iter()) {
                side.push((self.number(end, range.span)?, range.span));
            }
        }
        for (side, name) in bounds.iter_mut().zip(["min_value", "max_value"]) {
            if let Some(bound) = self.attribute(ty, name)? {
                side.push((self.number(&bound.value, bound.span)?, bound.span));
            }
        }
        Ok(bounds)
    }
}

fn needs_constant(name: Ustr, span: Span) -> Stop {
    Diagnostic::error(span, format!("`{name}` needs a constant, but this depends on the data"))
        .hint("only `length`, `if` and `value` can use other fields")
        .into()
}

fn listed(words: &[&str]) -> String {
    format!("the choices are {}", words.join(", ").replace('/', ", "))
}

/// A name that is unknown here was probably meant to be one of the words.
fn with_words(stop: Stop, term: &Term, words: &[&str]) -> Stop {
    stop.amend(|error| if term.bare_name().is_some() { error.hint(listed(words)) } else { error })
}
