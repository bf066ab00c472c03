//! Resolves and checks a program. `declarations` gives every item its signature; bodies are then
//! checked from a queue, which those of the prelude join only when something needs them.

mod actions;
mod adapters;
mod body;
mod builtins;
mod calls;
mod control;
mod declarations;
mod entries;
mod fitting;
mod grouping;
mod implementations;
mod operators;
mod paths;
mod types;
mod values;

use crate::sources::Sources;
use crate::tree::{Function, FunctionId, GlobalId, MethodId, Program, Ty, TypeId};
use actions::Action;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use langc_frontend::topaz::ast::{self, Symbol, Word};
use langc_frontend::{Diagnostic, Span};
use langc_shared::{Suggestions, outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

type Checked<T> = Result<T, Box<Diagnostic>>;

fn reject<T>(span: Span, title: impl Into<String>) -> Checked<T> {
    Err(Box::new(Diagnostic::error(span, title)))
}

/// What a word of the shared namespace means.
#[derive(Clone)]
enum Named {
    Function(FunctionId),
    Action(Rc<Action>),
    Table(Rc<FxHashMap<Symbol, GlobalId>>),
}

/// The variables that a function's spec declares.
#[derive(Clone, Default)]
struct Frame {
    params: Vec<(Word, Ty)>,
    results: Vec<(Word, Ty)>,
    locals: Vec<(Word, Ty)>,
}

/// What the last expression of a body is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Results,
    /// It is wrapped, and is the one result.
    Reflector,
    Maker(TypeId),
}

/// What a function's body is made from.
enum Recipe<'a> {
    Written(Frame, &'a ast::Item, Ending),
    /// Takes the action's arguments, and calls the implementation with those at these indices.
    Adapter(Rc<Action>, FunctionId, Vec<(usize, Word)>),
    /// The action `reflect` of a type: its reflectors by name, and its base's version.
    Reflect(Rc<Action>, Vec<(Word, FunctionId)>, Option<FunctionId>),
    Export(Rc<Action>),
}

#[derive(Default)]
struct Checker<'a> {
    program: Program,
    errors: Vec<Diagnostic>,
    suggestions: Suggestions,
    type_names: FxHashMap<Symbol, TypeId>,
    definitions: PrimaryMap<TypeId, types::Definition<'a>>,
    names: FxHashMap<Symbol, Named>,
    conversions: FxHashMap<Ty, MethodId>,
    symbols: FxHashMap<String, usize>,
    recipes: FxHashMap<FunctionId, Recipe<'a>>,
    queue: VecDeque<(FunctionId, Recipe<'a>)>,
    needed_methods: FxHashSet<MethodId>,
    /// The names of each maker's parameters.
    maker_params: SecondaryMap<FunctionId, Vec<Symbol>>,
}

/// Gives the program unless there are errors. `needs_main` is where a missing `main` is reported.
pub fn check(sources: &Sources, needs_main: Option<Span>) -> Result<Program, Vec<Diagnostic>> {
    if sources.has_errors {
        return Err(Vec::new());
    }
    let mut checker = Checker::default();
    // Each stage relies on the one before, and would only repeat its errors.
    checker.declare_types(sources);
    if checker.errors.is_empty() {
        checker.declare_items(sources);
    }
    if checker.errors.is_empty() {
        checker.declare_entries(sources, needs_main);
        checker.check_bodies();
    }
    outcome(checker.program, checker.errors)
}

impl<'a> Checker<'a> {
    fn report<T>(&mut self, result: Checked<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(*error)).ok()
    }

    /// Its body is checked once it is needed.
    fn add_function(
        &mut self,
        name: String,
        span: Span,
        [params, results]: [Vec<Ty>; 2],
        recipe: Recipe<'a>,
    ) -> FunctionId {
        let is_written = matches!(recipe, Recipe::Written(..));
        let function = Function {
            name,
            span,
            is_written,
            params,
            results,
            variables: PrimaryMap::new(),
            body: None,
        };
        let id = self.program.functions.push(function);
        self.recipes.insert(id, recipe);
        id
    }

    fn need(&mut self, function: FunctionId) {
        self.queue.extend(self.recipes.remove_entry(&function));
    }

    fn need_method(&mut self, method: MethodId) {
        if self.needed_methods.insert(method) {
            let versions: Vec<_> =
                self.program.methods[method].versions.values().flatten().copied().collect();
            versions.into_iter().for_each(|version| self.need(version));
        }
    }

    fn symbol(&mut self, word: Symbol) -> usize {
        let texts = &mut self.program.symbols.texts;
        *self.symbols.entry(word.to_lowercase()).or_insert_with_key(|text| {
            texts.push(text.clone());
            texts.len() - 1
        })
    }

    fn check_bodies(&mut self) {
        while let Some((function, recipe)) = self.queue.pop_front() {
            let result = body::Body::new(self, function).check(recipe);
            self.report(result);
        }
    }
}

/// Fails at the second of two equal words.
fn distinct(words: impl IntoIterator<Item = Word>) -> Checked<()> {
    let mut seen = FxHashMap::default();
    for word in words {
        if let Some(first) = seen.insert(word.text, word.span) {
            return Err(defined_twice(word, first));
        }
    }
    Ok(())
}

fn defined_twice(word: Word, first: Span) -> Box<Diagnostic> {
    Box::new(
        Diagnostic::error(word.span, format!("`{}` is defined twice", word.text))
            .cause(first, "first defined here"),
    )
}
