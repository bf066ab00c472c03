//! The choices of an Enum.

use super::term::Term;
use super::{Class, EntityId, Entry, Evaluator, Key, Value};
use crate::error::{Outcome, clash, if_specified};
use langc_frontend::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Choices {
    pub list: Vec<Choice>,
    indices: FxHashMap<Key, usize>,
}

#[derive(PartialEq)]
pub struct Choice {
    pub key: Key,
    pub code: i128,
    /// It also tells the choice from one of another Enum.
    pub span: Span,
}

impl Choices {
    pub fn find(&self, key: &Key) -> Option<usize> {
        self.indices.get(key).copied()
    }

    pub(super) fn named(self: &Rc<Self>, name: ustr::Ustr) -> Option<Value> {
        self.find(&Key::Name(name)).map(|index| Value::Choice(self.clone(), index))
    }
}

impl Evaluator<'_> {
    /// The value of an argument of `choices`. A choice without a code has the empty list.
    pub(super) fn choice_list(&mut self, term: &Term) -> Outcome<Value> {
        let mut entries = Vec::new();
        for item in self.named_items(term)? {
            let (span, term) = (item.span, item.term_or_empty());
            let (key, value) = match (item.key, term.bare_name()) {
                (Some(key), _) => (key, self.evaluate(&term)?),
                (None, Some(name)) => (Key::Name(name), Value::empty_list()),
                (None, None) => match self.evaluate(&term)? {
                    Value::Number(number) => (Key::Number(number), Value::empty_list()),
                    other => return self.mismatch(span, "`name` or `name: code`", &other),
                },
            };
            entries.push(Entry { key: Some(key), value, span });
        }
        self.list_of(entries)
    }

    pub fn choices(&mut self, entity: EntityId) -> Outcome<Rc<Choices>> {
        if let Some(known) = &self.entities[entity].known.choices {
            return Ok(known.clone());
        }
        let (mut choices, mut codes) = (Choices::default(), FxHashMap::default());
        let entries = self.attribute(entity, "choices")?.map(|it| it.value.entries(it.span));
        for Entry { key, value, span } in entries.unwrap_or_default().iter().cloned() {
            let Some(key) = key else { continue };
            let code = match &value {
                Value::List(list) if list.is_empty() => {
                    choices.list.last().map_or(0, |last| last.code.saturating_add(1))
                }
                _ => self.integer(&value, span, "an integer code")?,
            };
            if let Some(earlier) = codes.insert(code, span) {
                let title = format!("two choices have the code {code}");
                return clash(span, title, earlier, "this one has it too");
            }
            choices.indices.insert(key.clone(), choices.list.len());
            choices.list.push(Choice { key, code, span });
        }
        Ok(self.entities[entity].known.choices.insert(Rc::new(choices)).clone())
    }

    /// Those of an Enum, or of the Enum that a type wraps or is an array of.
    pub(super) fn choices_for_values_of(&mut self, ty: EntityId) -> Outcome<Option<Rc<Choices>>> {
        let holder = match self.class(ty) {
            Class::Enum => return self.choices(ty).map(Some),
            Class::Array => Some("element_type"),
            class => class.wrapped_in(),
        };
        let inner =
            holder.map(|holder| if_specified(self.required_type(ty, holder))).transpose()?;
        inner
            .flatten()
            .map_or(Ok(None), |inner| self.descend(|this| this.choices_for_values_of(inner)))
    }
}
