//! The state of one check of a program, and the order of its work.

use super::builtins::Builtins;
use super::collect::Entry;
use super::covariance::Variance;
use super::foreign::Foreign;
use super::frame::{Context, Frame};
use super::handover::Handovers;
use super::instances::Templates;
use super::method_bodies::MethodKey;
use super::mocks::TemplateMock;
use super::modules::{Files, Modules};
use super::records::RecordInfo;
use super::types::Known;
use crate::tree::{
    FieldId, FunctionId, GlobalId, NativeId, NativeTypeId, Program, RecordId, Statement, Symbol,
};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use langc_frontend::lumi::ast;
use langc_frontend::{Diagnostic, Span};
use langc_shared::Suggestions;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// How many declarations, and expressions in them, may wait for each other at once.
const DEPTH_LIMIT: u32 = 25_000;

/// An error has been reported, here or for something that this depends on.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Fallible<T> = Result<T, Reported>;

/// Unlike `collect`, this goes on after an error, and leaves no spare room.
pub fn all_or_error<T>(results: impl ExactSizeIterator<Item = Fallible<T>>) -> Fallible<Vec<T>> {
    let count = results.len();
    let mut all = Vec::with_capacity(count);
    all.extend(results.flatten());
    if all.len() == count { Ok(all) } else { Err(Reported) }
}

type Task<'a> = (Context, Box<dyn FnOnce(&mut Checker<'a>) + 'a>);

/// Work of a phase is done only when the phases before it have none left.
#[derive(Clone, Copy)]
pub enum Phase {
    /// `support` items, which add methods to types.
    Supports,
    Declarations,
    Records,
    Bodies,
}

/// A part of the program that is worked out when it is first needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lazy {
    Constant(usize),
    Global(GlobalId),
    Signature(FunctionId),
    Field(FieldId),
    Base(RecordId),
    Native(NativeId),
}

pub struct Checker<'a> {
    pub files: Files<'a>,
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    pub frame: Frame,
    pub known: Known,
    pub builtins: Builtins,
    pub modules: Modules,
    /// By module and name.
    pub items: FxHashMap<(Symbol, Symbol), Entry<'a>>,
    pub constants: Vec<Fallible<i128>>,
    /// By the place of the enum's name, and the name of the value.
    pub enum_values: FxHashMap<(Span, Symbol), usize>,
    pub native_fields: FxHashMap<(NativeTypeId, Symbol), NativeId>,
    pub records: PrimaryMap<RecordId, RecordInfo>,
    pub templates: Templates,
    pub template_mocks: Vec<TemplateMock<'a>>,
    pub variance: Variance,
    pub handovers: Handovers,
    pub foreign: Foreign,
    /// The syntax of each function, whose parameters a diagnostic may point at.
    pub headers: SecondaryMap<FunctionId, Option<&'a ast::Function>>,
    /// The methods whose header ends in `_`, and the items that give them their bodies.
    pub bodiless_methods: FxHashSet<MethodKey>,
    pub method_bodies: FxHashMap<MethodKey, (Context, &'a ast::Function)>,
    /// The declaration of each global, with the index of its file.
    pub initializers: Vec<(usize, Fallible<Statement>)>,
    pub suggestions: Suggestions,
    /// `None` while it is being worked out.
    unresolved: FxHashMap<Lazy, Option<Task<'a>>>,
    depth: u32,
    phases: [VecDeque<Task<'a>>; 4],
}

impl<'a> Checker<'a> {
    pub fn new(files: Files<'a>) -> Self {
        let mut program = Program::default();
        Self {
            files,
            known: Known::new(&mut program.types),
            program,
            diagnostics: Vec::new(),
            frame: Frame::default(),
            builtins: Builtins::default(),
            modules: Modules::default(),
            items: FxHashMap::default(),
            constants: Vec::new(),
            enum_values: FxHashMap::default(),
            native_fields: FxHashMap::default(),
            records: PrimaryMap::new(),
            templates: Templates::default(),
            template_mocks: Vec::new(),
            variance: Variance::default(),
            handovers: Handovers::default(),
            foreign: Foreign::default(),
            headers: SecondaryMap::new(),
            bodiless_methods: FxHashSet::default(),
            method_bodies: FxHashMap::default(),
            initializers: Vec::new(),
            suggestions: Suggestions::default(),
            unresolved: FxHashMap::default(),
            depth: 0,
            phases: Default::default(),
        }
    }

    pub fn run(&mut self) {
        for file in 0..self.files.sources.len() {
            self.collect(file);
        }
        while let Some((context, task)) = self.phases.iter_mut().find_map(VecDeque::pop_front) {
            self.within(context, task);
        }
        self.within(Context::default(), Self::finish_program);
    }

    /// Runs `work` in a frame of its own.
    pub fn within<T>(&mut self, context: Context, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame, Frame::new(context));
        let result = work(self);
        let mut inner = std::mem::replace(&mut self.frame, outer);
        self.diagnostics.append(&mut inner.diagnostics);
        result
    }

    /// Puts `task` off until its phase. It will run in the current context.
    pub fn schedule(&mut self, phase: Phase, task: impl FnOnce(&mut Self) + 'a) {
        self.phases[phase as usize].push_back((self.frame.context, Box::new(task)));
    }

    /// Leaves `task` to work out `what` when that is first required, or else in its turn.
    pub fn defer(&mut self, what: Lazy, span: Span, task: impl FnOnce(&mut Self) + 'a) {
        self.unresolved.insert(what, Some((self.frame.context, Box::new(task))));
        self.schedule(Phase::Declarations, move |this| _ = this.require(what, span));
    }

    pub fn require(&mut self, what: Lazy, used_at: Span) -> Fallible<()> {
        if !self.unresolved.contains_key(&what) {
            return Ok(());
        }
        self.nested(used_at, |this| {
            let Some((context, task)) = this.unresolved.get_mut(&what).and_then(Option::take)
            else {
                let title = match what {
                    Lazy::Constant(_) => "this constant is defined in terms of itself",
                    Lazy::Base(_) => "a type cannot extend itself",
                    _ => "the type of this depends on itself",
                };
                return this.fail(Diagnostic::error(used_at, title).label("this closes the cycle"));
            };
            this.within(context, task);
            this.unresolved.remove(&what);
            Ok(())
        })?
    }

    /// Runs `work` on another declaration, which the one at `span` waits for.
    pub fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> Fallible<T> {
        if self.depth >= DEPTH_LIMIT {
            let title = "too many declarations wait for each other";
            let hint = "declare each before the one that uses it";
            return self.fail(Diagnostic::error(span, title).hint(hint));
        }
        Ok(self.deeper(work))
    }

    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        let record = self.frame.context.record;
        if let Some(record) = record
            && let Some(instance) = &self.program.records[record].instance
        {
            if !diagnostic.is_error() {
                return;
            }
            diagnostic.causes.push(instance.clone());
        }
        self.frame.failures += u32::from(diagnostic.is_error());
        self.frame.diagnostics.push(diagnostic);
    }

    /// For the lack of an item that has no name of its own, and that a syntax error could explain.
    pub fn fail_missing<T>(&mut self, diagnostic: Diagnostic) -> Fallible<T> {
        if self.files.has_errors { Err(Reported) } else { self.fail(diagnostic) }
    }

    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Fallible<T> {
        self.report(diagnostic);
        Err(Reported)
    }
}
