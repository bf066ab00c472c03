//! Opens lists without evaluating their items, and matches arguments with parameters.

use super::schema::{Schema, name_of_key};
use super::term::{Argument, Env, Term};
use super::{Entry, Evaluator, Key, Value};
use crate::error::{Outcome, clash, fail_with_hint};
use langc_frontend::Span;
use langc_frontend::tydl::ast::{self, Brackets, Call, Expr, ExprKind, Item};
use std::collections::BTreeMap;
use ustr::Ustr;

/// The arguments of a call, by the index of their parameter. Each has the span of its key too.
pub type Bound = BTreeMap<usize, (Term, Span)>;

/// A list of the items that were written, or whatever else a term turned out to be.
pub enum Opened {
    List(Vec<Argument>),
    Other(Term),
}

impl Opened {
    pub fn items(self) -> Vec<Argument> {
        match self {
            Self::List(items) => items,
            Self::Other(term) => vec![Argument::unkeyed(term)],
        }
    }
}

impl Evaluator<'_> {
    pub(super) fn items(&mut self, items: &'static [Item], env: &Env) -> Outcome<Vec<Argument>> {
        self.spend(items.len() as u64)?;
        let argument = |item: &'static Item| {
            let key = match &item.key {
                Some(ast::Key::Name(name)) => Some(Key::Name(env.key(*name))),
                Some(ast::Key::Number(number)) => {
                    Some(Key::Number(self.literal(number, item.span)?))
                }
                None => None,
            };
            let term = item.value.as_ref().map(|value| Term::Code(value, env.clone()));
            Ok(Argument { key, term, span: item.span })
        };
        items.iter().map(argument).collect()
    }

    /// Evaluates a term just until it shows whether it is a list. Where `keeps_names` is set, a
    /// name is not looked up.
    pub(super) fn open(&mut self, term: &Term, keeps_names: bool) -> Outcome<Opened> {
        let mut term = term.clone();
        loop {
            term = match term {
                Term::List(items, _) => return Ok(Opened::List(items.to_vec())),
                Term::Value(Value::List(entries), _) => {
                    self.spend(entries.len() as u64)?;
                    let argument = |Entry { key, value, span }: Entry| Argument {
                        key,
                        term: Some(Term::Value(value, span)),
                        span,
                    };
                    return Ok(Opened::List(entries.iter().cloned().map(argument).collect()));
                }
                Term::Value(..) => return Ok(Opened::Other(term)),
                _ if keeps_names && term.identifier().is_some() => return Ok(Opened::Other(term)),
                Term::Code(expr, env) => self.step(expr, &env, None)?,
            }
        }
    }

    /// The items of a list that declares names, with what its commands give spliced in.
    pub(super) fn named_items(&mut self, list: &Term) -> Outcome<Vec<Argument>> {
        let keeps_name = !self.names_a_list(list);
        let (mut pending, mut found) = (self.open(list, keeps_name)?.items(), Vec::new());
        pending.reverse();
        while let Some(item) = pending.pop() {
            match (&item.key, &item.term) {
                (None, Some(term)) => match self.open(term, true)? {
                    Opened::List(items) => pending.extend(items.into_iter().rev()),
                    Opened::Other(term) => found.push(Argument::unkeyed(term)),
                },
                _ => found.push(item),
            }
        }
        Ok(found)
    }

    /// The arguments as they are written, with a group or block spread into its items. It stays
    /// whole if more arguments follow and `schema` starts with a list.
    pub(super) fn spread(
        &mut self,
        call: &'static Call,
        env: &Env,
        schema: &Schema,
    ) -> Outcome<Vec<Argument>> {
        let takes_list = || {
            schema.positional().next().is_some_and(|first| schema.parameters[first].takes.is_list())
        };
        let mut arguments = match &call.first {
            Some(Expr {
                kind: ExprKind::List(Brackets::Group | Brackets::Block, items), ..
            }) if call.rest.is_empty() || !takes_list() => self.items(items, env)?,
            Some(first) => vec![Argument::unkeyed(Term::Code(first, env.clone()))],
            None => Vec::new(),
        };
        arguments.extend(self.items(&call.rest, env)?);
        Ok(arguments)
    }

    /// `callee` is for messages.
    pub(super) fn bind(
        &mut self,
        schema: &Schema,
        arguments: Vec<Argument>,
        callee: Ustr,
    ) -> Outcome<Bound> {
        self.spend(schema.parameters.len() as u64 / 8)?;
        let (mut unkeyed, keyed): (Vec<_>, Vec<_>) =
            arguments.into_iter().partition(|argument| argument.key.is_none());
        let positional: Vec<usize> = schema.positional().collect();
        if let Some(surplus) = unkeyed.get(positional.len()) {
            if !positional.last().is_some_and(|&last| schema.parameters[last].takes.is_list()) {
                return surplus_argument(surplus.span, callee, positional.len());
            }
            let rest = unkeyed.split_off(positional.len() - 1);
            let span = rest[0].span;
            unkeyed.push(Argument::unkeyed(Term::List(rest.into(), span)));
        }
        let pairs = positional.into_iter().zip(unkeyed);
        let mut bound: Bound =
            pairs.map(|(index, it)| (index, (it.term_or_empty(), it.span))).collect();
        for argument in keyed {
            let index = index_for(schema, &argument, callee)?;
            let span = argument.span;
            if let Some((_, earlier)) = bound.insert(index, (argument.term_or_empty(), span)) {
                let title = format!("`{}` is given twice", schema.parameters[index].name);
                return clash(span, title, earlier, "it is first given here");
            }
        }
        Ok(bound)
    }
}

fn surplus_argument<T>(span: Span, callee: Ustr, count: usize) -> Outcome<T> {
    let takes = match count {
        0 => "no argument".into(),
        1 => "only one argument".into(),
        _ => format!("only {count} arguments"),
    };
    fail_with_hint(span, format!("`{callee}` takes {takes} without a key"), "write `key: value`")
}

/// The parameter that the key of an argument names.
pub fn index_for(schema: &Schema, argument: &Argument, callee: Ustr) -> Outcome<usize> {
    let Some(key) = &argument.key else {
        return fail_with_hint(argument.span, "this item needs a key", "write `attribute: value`");
    };
    let name = name_of_key(key, argument.span)?;
    if let Some(index) = schema.index_of(name) {
        return Ok(index);
    }
    let known: Vec<_> =
        schema.parameters.iter().rev().take(24).map(|it| it.name.as_str()).collect();
    let hint = match name.as_str() {
        "at" | "if" | "hidden" | "flat" => {
            format!("that is an attribute of a field: write `Field {callee} {name}: ...`")
        }
        _ if known.is_empty() => "it has none".into(),
        _ => format!("it has {}", known.join(", ")),
    };
    fail_with_hint(
        argument.span,
        format!("`{callee}` has no attribute or parameter `{name}`"),
        hint,
    )
}
