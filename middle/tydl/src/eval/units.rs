//! Files and their top-level items.

use super::arguments::Opened;
use super::commands::{Builtin, Command};
use super::imports::Imports;
use super::schema::name_of_key;
use super::term::{Argument, Env, Term};
use super::{Evaluator, FUEL_PER_BYTE, Value};
use crate::error::{Outcome, Stop, clash, fail, fail_with_hint};
use cranelift_entity::{EntityRef, entity_impl};
use langc_frontend::tydl::ast::{Call, Expr, ExprKind};
use langc_frontend::{FileId, Span, tydl};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use ustr::Ustr;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DeclarationId(u32);
entity_impl!(DeclarationId, "declaration");

pub struct Declaration {
    pub name: Ustr,
    pub span: Span,
    /// The top-level item that it is, or that spliced it in.
    pub item: Span,
    state: State,
}

enum State {
    Waiting(Term),
    Running,
    Done(Value),
    Failed,
}

#[derive(Default)]
pub struct Unit {
    /// Empty for the root.
    pub namespace: Ustr,
    file_directive: Option<Span>,
    pub declarations: Vec<DeclarationId>,
    by_name: FxHashMap<Ustr, DeclarationId>,
    /// Unkeyed items that have not run yet.
    pending: VecDeque<Term>,
    pub imports: Imports,
    /// How many macros and functions were called on behalf of this file.
    pub calls: u32,
    /// An error may have cost it some declarations, so a name that it lacks is no further error.
    pub is_incomplete: bool,
}

/// The call that a term is, if it is written with this name.
fn call_of<'a>(term: &'a Term, name: &str) -> Option<(&'static Call, &'a Env)> {
    let Term::Code(Expr { kind: ExprKind::Call(call), .. }, env) = term else { return None };
    matches!(call.callee.kind, ExprKind::Name(it) | ExprKind::Member(_, it) if it == name)
        .then_some((call, env))
}

impl Evaluator<'_> {
    /// Parses a file and notes what it declares and imports. That evaluates nothing and loads no
    /// other file, so imports can be circular.
    pub(super) fn load(&mut self, file: FileId) {
        if self.units.contains_key(&file) {
            return;
        }
        let source = &self.loader.sources()[file];
        if self.fuel > 0 {
            self.fuel += FUEL_PER_BYTE * source.text().len() as u64;
        }
        let (items, errors) = tydl::parse(file, source);
        self.units.insert(file, Unit { is_incomplete: !errors.is_empty(), ..Unit::default() });
        self.loaded.push(file);
        self.diagnostics.extend(errors);
        // Terms refer to the tree from everywhere, and it is needed until the compiler exits.
        for item in Vec::leak(items).chunks(1) {
            let items = self.items(item, &Env::top_level(file));
            let outcome =
                items.and_then(|items| items.into_iter().try_for_each(|it| self.note(file, it)));
            self.finish_item(file, outcome, item[0].span);
        }
    }

    pub(super) fn unit(&mut self, file: FileId) -> &mut Unit {
        self.units.get_mut(&file).expect("the file is loaded")
    }

    fn finish_item(&mut self, file: FileId, outcome: Outcome<()>, item: Span) {
        if let Err(stop) = outcome {
            self.unit(file).is_incomplete = true;
            self.report(stop, item);
        }
    }

    fn note(&mut self, file: FileId, item: Argument) -> Outcome<()> {
        if item.key.is_some() {
            // No name is lost if this fails, so the file stays complete.
            if let Err(stop) = self.declare(file, &item, item.span) {
                self.report(stop, item.span);
            }
            return Ok(());
        }
        let term = item.term_or_empty();
        if let Some((call, env)) = call_of(&term, "import") {
            return self.import(file, call, env, item.span);
        }
        // Others ask for the namespace before this file's names can be looked up. That `file` is
        // the directive, and is used rightly, is checked when the item runs.
        if let Some((call, env)) = call_of(&term, "file")
            && let Ok(Some(namespace)) = self.namespace_argument(call, env, item.span)
        {
            self.unit(file).namespace = namespace;
        }
        self.unit(file).pending.push_back(term);
        Ok(())
    }

    fn declare(&mut self, file: FileId, declaration: &Argument, item: Span) -> Outcome<()> {
        let Argument { key: Some(key), term, span } = declaration else { return Ok(()) };
        let (name, span) = (name_of_key(key, *span)?, *span);
        let Some(term) = term.clone() else { return fail(span, format!("`{name}` needs a value")) };
        if let Some(&earlier) = self.unit(file).by_name.get(&name) {
            let title = format!("`{name}` is declared twice");
            return clash(
                span,
                title,
                self.declarations[earlier].span,
                "it is first declared here",
            );
        }
        let id =
            self.declarations.push(Declaration { name, span, item, state: State::Waiting(term) });
        let unit = self.unit(file);
        unit.by_name.insert(name, id);
        unit.declarations.push(id);
        Ok(())
    }

    /// Runs the next directive or command at top level. Tells whether there was one.
    pub(super) fn run_next_item(&mut self, file: FileId) -> bool {
        let Some(term) = self.unit(file).pending.pop_front() else { return false };
        let span = term.span();
        let focus = std::mem::replace(&mut self.focus, span);
        let outcome = self.splice(file, term, span);
        self.finish_item(file, outcome, span);
        self.focus = focus;
        true
    }

    fn splice(&mut self, file: FileId, mut term: Term, item: Span) -> Outcome<()> {
        while let Term::Code(expr, env) = &term {
            if let ExprKind::Call(call) = &expr.kind
                && let Value::Command(command) = self.callee(&call.callee, env)?
            {
                match *command {
                    Command::Builtin(Builtin::Import, ..) => {
                        return self.import(file, call, env, expr.span);
                    }
                    Command::Builtin(Builtin::File, ..) => {
                        return self.file_directive(file, call, env, expr.span);
                    }
                    _ => {}
                }
            }
            term = self.step(expr, env, None)?;
        }
        let Opened::List(items) = self.open(&term, false)? else {
            let hint = "write `Name: value`; a command here must give a list of such items";
            return fail_with_hint(term.span(), "this declares nothing", hint);
        };
        items.into_iter().try_for_each(|inner| match inner.key {
            Some(_) => self.declare(file, &inner, item),
            None => self.descend(|this| this.splice(file, inner.term_or_empty(), item)),
        })
    }

    fn namespace_argument(
        &mut self,
        call: &'static Call,
        env: &Env,
        span: Span,
    ) -> Outcome<Option<Ustr>> {
        let arguments = self.spread(call, env, &Default::default())?;
        let arguments = self.named_arguments(&self.builtins.command("file"), arguments, span)?;
        arguments.get("namespace").map(|term| self.dotted_name(term)).transpose()
    }

    fn file_directive(
        &mut self,
        file: FileId,
        call: &'static Call,
        env: &Env,
        span: Span,
    ) -> Outcome<()> {
        let namespace = self.namespace_argument(call, env, span)?.unwrap_or_default();
        if let Some(earlier) = self.unit(file).file_directive.replace(span) {
            return clash(
                span,
                "a file has at most one `file` directive",
                earlier,
                "this is the first",
            );
        }
        if self.builtins.namespace(namespace).is_some() {
            return fail(span, format!("the namespace `{namespace}` is built in"));
        }
        self.unit(file).namespace = namespace;
        Ok(())
    }

    /// What the file declares under a name, of the items that have run.
    pub(super) fn declared(&self, file: FileId, name: Ustr) -> Option<DeclarationId> {
        self.units[&file].by_name.get(&name).copied()
    }

    /// As [`Evaluator::declared`], but runs as many further items as it takes.
    pub(super) fn declared_or_spliced(
        &mut self,
        file: FileId,
        name: Ustr,
    ) -> Option<DeclarationId> {
        while self.declared(file, name).is_none() && self.run_next_item(file) {}
        self.declared(file, name)
    }

    /// The value of a declaration that is named at `used_at`.
    pub(super) fn value_of(&mut self, id: DeclarationId, used_at: Span) -> Outcome<Value> {
        let Declaration { name, span, item, ref mut state } = self.declarations[id];
        let term = match state {
            State::Done(value) => return Ok(value.clone()),
            State::Failed => return Err(Stop::Reported),
            State::Running => {
                return clash(
                    used_at,
                    format!("`{name}` depends on itself"),
                    span,
                    "it is declared here",
                );
            }
            State::Waiting(term) => term.clone(),
        };
        *state = State::Running;
        let (first_new, focus) = (self.entities.len(), std::mem::replace(&mut self.focus, item));
        let outcome = self.descend(|this| this.declared_value(&term));
        self.focus = focus;
        self.declarations[id].state =
            outcome.as_ref().map_or(State::Failed, |it| State::Done(it.clone()));
        if let Ok(Value::Entity(entity)) = outcome
            && entity.index() >= first_new
        {
            self.entities[entity].name.get_or_insert(name);
        }
        outcome.map_err(|stop| {
            self.report(stop, item);
            Stop::Reported
        })
    }

    fn declared_value(&mut self, term: &Term) -> Outcome<Value> {
        match self.evaluate(term)? {
            Value::Data(_) => {
                let hint = "use it in the `value` of a field, or declare it with `short for:`";
                fail_with_hint(
                    term.span(),
                    "this is computed from data, so it is no constant",
                    hint,
                )
            }
            value => Ok(value),
        }
    }
}
