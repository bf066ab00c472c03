//! What is known inside one function or declaration, and the scope of its locals.

use super::checker::{Checker, Fallible};
use super::collect::Item;
use super::facts::{Changes, Facts};
use super::instances::Arguments;
use super::marks::Zone;
use super::sequences::LengthRanges;
use crate::tree::{FunctionId, LocalId, RecordId, Symbol, Variable};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use langc_frontend::lumi::ast::Name;
use langc_frontend::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a piece of syntax stands, which decides what its names mean.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// An index into the sources.
    pub file: usize,
    pub module: Symbol,
    pub record: Option<RecordId>,
}

#[derive(Default)]
pub struct Frame {
    pub context: Context,
    /// In the type of a constant parameter, the arguments of the parameters before it.
    pub earlier_arguments: Arguments,
    pub function: Option<FunctionId>,
    /// The name of the function, if it has a `self`.
    pub method: Option<Symbol>,
    pub diagnostics: Vec<Diagnostic>,
    /// Counts the errors, and the uses of things that had one.
    pub failures: u32,

    pub locals: PrimaryMap<LocalId, Variable>,
    pub details: SecondaryMap<LocalId, LocalDetails>,
    pub scope: FxHashMap<Symbol, LocalId>,
    /// The names in `scope`, oldest first.
    declared: Vec<Symbol>,
    /// How many locals there were when the current block began.
    block_start: usize,
    /// The latest `for` item of each name.
    pub loop_items: FxHashMap<Symbol, LocalId>,

    pub facts: Facts,
    pub hindsight: Hindsight,
    pub loops: Vec<Loop>,
    /// Counts the `return` statements.
    pub returns: u32,

    pub zone: Zone,
    /// Whether a handler of this function gets what is raised here.
    pub caught: bool,
    /// Whether anything could raise since the innermost handler began.
    pub raised: bool,
    /// Whether a marked error may leave the function.
    pub may_raise: bool,
}

#[derive(Clone, Default)]
pub struct LocalDetails {
    pub lengths: LengthRanges,
    pub has_facts: bool,
    /// The name of a `catch` cannot be assigned.
    pub is_message: bool,
}

/// What later code shows about the facts that earlier code may use. A function is checked again
/// whenever this grows.
#[derive(Default)]
pub struct Hindsight {
    /// For each loop, the variables that have facts before it and that it assigns.
    pub assigned_in_loop: FxHashMap<Span, Vec<Symbol>>,
    /// The declarations of the variables that a pointer may change.
    pub pointed_to: FxHashSet<Span>,
    pub has_grown: bool,
}

pub struct Loop {
    /// Where the facts stood when it began.
    pub start: usize,
    /// What holds at every exit so far.
    pub exit: Option<Changes>,
    pub has_exit: bool,
}

impl Frame {
    pub fn new(context: Context) -> Self {
        Self { context, ..Self::default() }
    }
}

impl Checker<'_> {
    /// Runs `work` in a block, whose locals are not visible after it.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let visible = self.frame.declared.len();
        let outer = std::mem::replace(&mut self.frame.block_start, self.frame.locals.len());
        let result = work(self);
        let Frame { declared, scope, block_start, .. } = &mut self.frame;
        for name in declared.drain(visible..) {
            scope.remove(&name);
        }
        *block_start = outer;
        result
    }

    /// Adds a local that no name reaches.
    pub fn hidden_local(&mut self, variable: Variable) -> LocalId {
        self.frame.failures += u32::from(variable.holding.ty.id == self.known.error.id);
        let has_facts = !self.frame.hindsight.pointed_to.contains(&variable.span);
        let local = self.frame.locals.push(variable);
        self.frame.details[local].has_facts = has_facts;
        local
    }

    pub fn make_visible(&mut self, name: Symbol, local: LocalId) {
        if self.frame.scope.insert(name, local).is_none() {
            self.frame.declared.push(name);
        }
    }

    pub fn declare_local(&mut self, name: Name, variable: Variable) -> LocalId {
        _ = self.check_local_name(name);
        let local = self.hidden_local(variable);
        self.make_visible(name.text, local);
        local
    }

    /// A variable may not be declared after a `for` of the same block has used its name.
    pub fn check_not_a_loop_item(&mut self, name: Name) {
        if let Some(&item) = self.frame.loop_items.get(&name.text)
            && item.index() >= self.frame.block_start
        {
            let title = format!("`{}` is declared after a `for` that uses it", name.text);
            self.report(
                Diagnostic::error(name.span, title)
                    .cause(self.frame.locals[item].span, "the loop's item")
                    .hint("declare it before the loop, or rename one of them"),
            );
        }
    }

    pub fn check_not_visible(&mut self, name: Name) -> Fallible<()> {
        match self.frame.scope.get(&name.text) {
            Some(&other) => self.fail(redefinition(name, self.frame.locals[other].span)),
            None => Ok(()),
        }
    }

    fn check_local_name(&mut self, name: Name) -> Fallible<()> {
        self.check_not_visible(name)?;
        let Context { file, module, .. } = self.frame.context;
        if let Some(entry) = self.items.get(&(module, name.text))
            && (entry.file, entry.span.start) < (file, name.span.start)
            && !matches!(entry.item, Item::Broken)
        {
            return self.fail(redefinition(name, entry.span));
        }
        self.check_not_reserved(name)
    }

    pub fn check_not_reserved(&mut self, name: Name) -> Fallible<()> {
        if matches!(name.text.as_str(), "sys" | "cdef" | "true" | "false") {
            let title = format!("`{}` is built in, and cannot be declared", name.text);
            return self.fail(Diagnostic::error(name.span, title).hint("choose another name"));
        }
        match self.files.sources[self.frame.context.file].syntax.module {
            Some(module) if module.text == name.text => {
                let title = format!("`{}` is the name of this module", name.text);
                self.fail(
                    Diagnostic::error(name.span, title)
                        .cause(module.span, "the module is named here")
                        .hint("choose another name"),
                )
            }
            _ => Ok(()),
        }
    }
}

pub fn redefinition(name: Name, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is already declared", name.text))
        .cause(first, "first declared here")
        .hint("rename one of them")
}
