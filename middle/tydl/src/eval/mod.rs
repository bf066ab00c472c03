//! Evaluates files to values and entities.
//!
//! An entity keeps its arguments as unevaluated [`Term`]s, and evaluates them when an attribute is
//! asked for. A specialization inherits those terms, which is what binds attributes late.

mod arguments;
mod attributes;
mod builtin;
mod calls;
mod check;
mod choices;
mod commands;
mod entity;
mod expression;
mod fields;
mod fit;
mod imports;
mod macros;
mod names;
mod namespaces;
mod operations;
mod operators;
mod schema;
mod specialize;
mod term;
mod units;
mod value;

pub use attributes::Given;
pub use check::Declared;
pub use choices::Choices;
pub use entity::{Class, EntityId};
pub use value::{Entry, Key, Value, integer_of};

use crate::error::{Outcome, Stop};
use crate::layout::Shapes;
use builtin::Builtins;
use cranelift_entity::PrimaryMap;
use entity::Entity;
use langc_frontend::{Diagnostic, FileId, Loader, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use units::{Declaration, DeclarationId, Unit};
use ustr::Ustr;

/// The work that any description may take, and what each byte of source adds to it. A unit is
/// about one step of evaluation.
const BASE_FUEL: u64 = 20_000_000;
const FUEL_PER_BYTE: u64 = 200;

/// How deep evaluation may recurse. It is above the depth of any syntax tree.
const MAX_DEPTH: u32 = 32_000;

pub struct Evaluator<'l> {
    loader: &'l mut dyn Loader,
    builtins: Builtins,
    entities: PrimaryMap<EntityId, Entity>,
    declarations: PrimaryMap<DeclarationId, Declaration>,
    units: FxHashMap<FileId, Unit>,
    /// The files in the order of their loading.
    loaded: Vec<FileId>,
    /// The files of the command line.
    listed: Vec<FileId>,
    /// The files of each namespace that was imported, or nothing if there is no such namespace.
    namespaces: FxHashMap<Ustr, Vec<FileId>>,
    pub shapes: Shapes,
    fuel: u64,
    depth: u32,
    /// Where running out of fuel or depth is reported: the outermost call, or the declaration.
    focus: Span,
    diagnostics: Vec<Diagnostic>,
    reported: FxHashSet<(Span, String)>,
}

impl<'l> Evaluator<'l> {
    pub fn new(loader: &'l mut dyn Loader, listed: Vec<FileId>) -> Self {
        let mut entities = PrimaryMap::new();
        Self {
            loader,
            builtins: Builtins::new(&mut entities),
            entities,
            declarations: PrimaryMap::new(),
            units: FxHashMap::default(),
            loaded: Vec::new(),
            listed,
            namespaces: FxHashMap::default(),
            shapes: Shapes::default(),
            fuel: BASE_FUEL,
            depth: 0,
            focus: builtin::nowhere(),
            diagnostics: Vec::new(),
            reported: FxHashSet::default(),
        }
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    pub fn file_name(&self, file: FileId) -> &str {
        self.loader.sources()[file].name()
    }

    /// Says which top-level item the work that follows is for.
    pub fn focus_on(&mut self, item: Span) {
        self.focus = item;
    }

    /// Accounts for work. Once the fuel is gone, everything fails at once and in silence.
    pub fn spend(&mut self, amount: u64) -> Outcome<()> {
        if self.fuel > amount {
            self.fuel -= amount;
            return Ok(());
        }
        if std::mem::take(&mut self.fuel) > 0 {
            let error = Diagnostic::error(self.focus, "this takes too much work to evaluate");
            let hint = "look for a macro, a list or a type that doubles at each step";
            self.report(error.hint(hint).into(), self.focus);
        }
        Err(Stop::Reported)
    }

    /// Every recursion over values and terms goes through here.
    fn descend<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(1)?;
        if self.depth == MAX_DEPTH {
            let title = format!("evaluating this nests more than {MAX_DEPTH} levels deep");
            self.report(Diagnostic::error(self.focus, title).into(), self.focus);
            self.fuel = 0;
            return Err(Stop::Reported);
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    /// Records why the top-level item at `item` failed. Many items can run into one error, which
    /// is reported once.
    pub fn report(&mut self, stop: Stop, item: Span) {
        let mut error = match stop.outside_function() {
            Stop::Error(error) => *error,
            Stop::Unspecified(name, span) => {
                Diagnostic::error(span, format!("`{name}` has no value here"))
            }
            Stop::Reported | Stop::Return(..) => return,
        };
        error.causes.retain(|label| label.span != builtin::nowhere());
        let Some(primary) = &mut error.primary else { return self.diagnostics.push(error) };
        if primary.span == builtin::nowhere() {
            primary.span = item;
        }
        if self.reported.insert((primary.span, error.title.clone())) {
            self.diagnostics.push(self.with_origin(error, item));
        }
    }

    /// An error in a macro or a generic type also says what led there.
    fn with_origin(&self, mut error: Diagnostic, item: Span) -> Diagnostic {
        if crate::error::points_into(&error, item) {
            return error;
        }
        let source = &self.loader.sources()[item.file];
        let (line, column) = source.position(item.start);
        let origin = format!("this was reached from {}:{line}:{column}", source.name());
        error.hint = Some(error.hint.map_or(origin.clone(), |hint| format!("{hint}\n{origin}")));
        error
    }
}
