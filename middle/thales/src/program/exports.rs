//! The exports of a space, and what they offer to Lumi.

use super::functions::Gatherer;
use super::recognise::{Expressions, Form};
use super::{FunctionId, Program};
use crate::space::{Cell, EXPORTS, HOME, Side, Space, TYPE};
use langc_frontend::{Diagnostic, Span, lumi};
use langc_ssa::interface::SINT64;
use langc_ssa::interface::{Boundary, Handle, Interface, Offered};
use rustc_hash::FxHashMap;

const MAIN: &str = "main";

pub struct Export {
    pub name: &'static str,
    pub span: Span,
    pub function: FunctionId,
    /// How Lumi passes the parameters and gets the result, if it can call this export.
    pub passing: Option<(Vec<Passing>, Passing)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    Int,
    Bool,
    Text,
    Handle,
}

impl Passing {
    fn boundary(self) -> Boundary {
        match self {
            Self::Int => Boundary::Int(SINT64),
            Self::Bool => Boundary::Bool,
            Self::Text => Boundary::Text,
            Self::Handle => Boundary::Handle(0),
        }
    }
}

/// The cells of the rank of exports.
pub fn find(space: &Space, expressions: &Expressions, errors: &mut Vec<Diagnostic>) -> Vec<Cell> {
    let cells: Vec<_> = space.after(HOME, EXPORTS).collect();
    let mut names = FxHashMap::default();
    for &cell in &cells {
        let (span, name) = (space.place(cell, EXPORTS), space.text(cell));
        if expressions.forms[space.original(cell)] != Some(Form::Abstraction) {
            let title = format!("{} is exported, but is no abstraction", space.describe(cell));
            errors.push(Diagnostic::error(span, title));
        } else if let Some(first) = names.insert(name, span) {
            let title = format!("two exports are called \"{}\"", name.escape_debug());
            let error = Diagnostic::error(span, title).cause(first, "the other one");
            errors.push(error.hint("an export's name is the content of its cell"));
        }
    }
    cells
}

pub fn describe(
    space: &Space,
    cells: &[Cell],
    gatherer: &mut Gatherer,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Export> {
    let export = |&cell: &Cell| {
        let (name, abstraction) = (space.text(cell), space.original(cell));
        let function = gatherer.function(abstraction, name);
        let mut passing = |cell| passing(space, cell, errors);
        let passing = (name != MAIN && lumi::is_name(name)).then(|| {
            (
                gatherer.params(function).iter().copied().map(&mut passing).collect(),
                passing(abstraction),
            )
        });
        Export { name, span: space.place(cell, EXPORTS), function, passing }
    };
    cells.iter().map(export).collect()
}

fn passing(space: &Space, cell: Cell, errors: &mut Vec<Diagnostic>) -> Passing {
    let Some(ty) = space.step(cell, TYPE, Side::Posward) else { return Passing::Handle };
    match space.text(ty) {
        "int" => Passing::Int,
        "bool" => Passing::Bool,
        "text" => Passing::Text,
        other => {
            let title = format!("\"{}\" is not a type", other.escape_debug());
            let error = Diagnostic::error(space.place(ty, TYPE), title);
            errors.push(error.hint("the types are int, text and bool"));
            Passing::Handle
        }
    }
}

impl Program {
    pub(crate) fn main(&self) -> Option<&Export> {
        self.exports.iter().find(|export| export.name == MAIN)
    }

    /// Why the space is no whole program. One without `main` passes unless that `is_needed`.
    pub fn check_main(&self, is_needed: bool) -> Option<Diagnostic> {
        let Some(main) = self.main() else {
            let error = Diagnostic::unplaced("the program has no `main`");
            return is_needed
                .then(|| error.hint("add `(def (main) ...)`, or export an abstraction \"main\""));
        };
        let error = Diagnostic::error(main.span, "`main` cannot have parameters");
        let has_params = !self.functions[main.function].params.is_empty();
        has_params.then(|| error.hint("read the command line with the primitive `arg`"))
    }

    /// The exports that Lumi can call, in the order of [`Interface::functions`].
    pub(crate) fn offered(&self) -> impl Iterator<Item = (&Export, &[Passing], Passing)> {
        self.exports.iter().filter_map(|export| {
            export.passing.as_ref().map(|(params, result)| (export, &params[..], *result))
        })
    }

    /// `identity` tells this module's values from those of all others.
    pub fn interface(&self, identity: String) -> Interface {
        let offer = |(export, params, result): (&Export, &[Passing], Passing)| {
            let name = |(index, &denoter): (usize, &Cell)| match self.space.text(denoter) {
                name if lumi::is_name(name) => name.to_owned(),
                _ => format!("operand-{}", index + 1),
            };
            let names = self.functions[export.function].params.iter().enumerate().map(name);
            Offered {
                name: export.name.to_owned(),
                params: names.zip(params.iter().map(|param| param.boundary())).collect(),
                results: vec![("result".to_owned(), result.boundary())],
            }
        };
        let why = "it only starts a whole Thales program";
        Interface {
            functions: self.offered().map(offer).collect(),
            handles: vec![Handle { name: "Value".to_owned(), identity }],
            refused: self.main().map(|_| (MAIN.to_owned(), why.to_owned())).into_iter().collect(),
            has_start: true,
            needs_deep_stack: true,
            ..Interface::default()
        }
    }
}
