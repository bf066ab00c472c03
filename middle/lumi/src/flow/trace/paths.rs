//! Paths: a variable or a temporary, followed by fields. Indices and slices are no steps.

use super::Tracer;
use crate::flow::events::*;
use crate::flow::types::ShapeId;
use crate::tree::{
    Access, Bounds, Expr, ExprKind, FieldId, Holding, LocalId, Root, Type, Variable,
};
use langc_frontend::{Diagnostic, Span};
use smallvec::SmallVec;

pub type Fields = SmallVec<[FieldId; 4]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Variable(Root),
    /// An object that the statement has created, or that a call has returned to it.
    Object(ShapeId, Span),
    /// A `user` or `weak` that a call has returned.
    Returned(Access),
    /// A literal, `_`, or a value that is no reference.
    Literal,
}

#[derive(Clone)]
pub struct Path {
    pub origin: Origin,
    pub fields: Fields,
    /// There is an index or a slice in it.
    pub indexed: bool,
    /// If it ends in an index: how many paths the statement had when the sequence was read.
    pub sequence_read_at: Option<usize>,
    pub ty: Type,
    pub span: Span,
    /// The reference whose object has the place in it.
    pub holder: Option<Type>,
    /// It is the value of a call, and the statement already has it as that call's output target.
    pub is_mentioned: bool,
    /// The use of the place has been recorded.
    is_read: bool,
}

/// An unnamed `user`, and how many deletions came before it.
#[derive(Clone, Copy)]
pub struct Held {
    watch: WatchId,
    span: Span,
    deletions: usize,
}

impl Path {
    pub fn new(origin: Origin, expr: &Expr) -> Self {
        let (ty, span) = (expr.ty, expr.span);
        Self {
            origin,
            fields: Fields::new(),
            indexed: false,
            sequence_read_at: None,
            ty,
            span,
            holder: None,
            is_mentioned: false,
            is_read: false,
        }
    }

    /// An output target, as the value of its call.
    pub fn as_value_of(&self, call: &Expr) -> Self {
        Self { ty: call.ty, span: call.span, is_mentioned: true, is_read: true, ..self.clone() }
    }

    pub fn root_local(&self) -> Option<LocalId> {
        match self.origin {
            Origin::Variable(Root::Local(local)) => Some(local),
            _ => None,
        }
    }

    /// Whether it names its root, and nothing inside it.
    pub fn is_whole(&self) -> bool {
        self.fields.is_empty() && !self.indexed
    }

    pub fn whole_local(&self) -> Option<LocalId> {
        self.root_local().filter(|_| self.is_whole())
    }
}

impl<'a> Tracer<'a, '_> {
    /// Evaluates all that leads to the place, but does not use the place itself.
    pub(super) fn path(&mut self, expr: &Expr) -> Path {
        let mut path = match &expr.kind {
            ExprKind::Variable(root) => {
                if let Root::Global(global) = root {
                    self.trace.mentions.push((*global, expr.span));
                }
                return Path::new(Origin::Variable(*root), expr);
            }
            ExprKind::Field(holder, field) => {
                let mut path = self.path(holder);
                self.use_place(&mut path, Usage::Read);
                path.fields.push(*field);
                path.holder = Some(holder.ty);
                path.sequence_read_at = None;
                path.is_read = false;
                path
            }
            ExprKind::Element { sequence, index, bounds } => {
                self.indexed(sequence, &[index], *bounds)
            }
            ExprKind::Slice { sequence, start, count, bounds } => {
                self.indexed(sequence, &[start, count], *bounds)
            }
            ExprKind::Checked { value, empty, outdated } => {
                let path = self.read_path(value);
                if *empty || *outdated {
                    self.may_raise();
                }
                path
            }
            ExprKind::Pass(value) => self.path(value),
            ExprKind::Create { lengths, construction } => {
                return self.create(expr, lengths, construction.as_deref());
            }
            ExprKind::Call(call) => return self.call(expr, call, true),
            _ => {
                self.value(expr);
                return Path::new(Origin::Literal, expr);
            }
        };
        path.ty = expr.ty;
        path.span = expr.span;
        path
    }

    fn indexed(&mut self, sequence: &Expr, indices: &[&Expr], bounds: Bounds) -> Path {
        let mut path = self.read_path(sequence);
        path.sequence_read_at.get_or_insert(self.mentions.len());
        let is_simple =
            |index: &&Expr| matches!(index.kind, ExprKind::Int(_) | ExprKind::Variable(_));
        let held = if indices.iter().all(is_simple) { None } else { self.hold(&path) };
        for index in indices {
            self.value(index);
        }
        self.release(held, Usage::Operand);
        if bounds == Bounds::Raises {
            self.may_raise();
        }
        path.indexed = true;
        path.holder = Some(sequence.ty);
        path
    }

    pub(super) fn read_path(&mut self, expr: &Expr) -> Path {
        let mut path = self.path(expr);
        self.read(&mut path, Usage::Read);
        path
    }

    pub(super) fn read(&mut self, path: &mut Path, usage: Usage) {
        if !path.is_read {
            self.forbid_unfinished_self(path);
        }
        self.use_place(path, usage);
    }

    fn use_place(&mut self, path: &mut Path, usage: Usage) {
        if std::mem::replace(&mut path.is_read, true) {
            return;
        }
        self.forbid_lent(path);
        if let Some(watch) = self.watch_of(path) {
            self.emit(Event::Use(watch, usage, path.span));
        }
    }

    pub(super) fn watch_of(&self, path: &Path) -> Option<WatchId> {
        match path.whole_local() {
            Some(local) => self.locals[local].watch,
            None => self.field_watch(path),
        }
    }

    pub(super) fn forbid_lent(&mut self, path: &Path) {
        let Some(local) = path.whole_local() else { return };
        // Taking the loan reports it once.
        let Some((temp, loan)) = self.locals[local].lent.take() else { return };
        let (name, temp) = (self.code.locals[local].name, self.code.locals[temp].name);
        self.report(
            Diagnostic::error(path.span, format!("`{name}` cannot be used while it is lent"))
                .cause(loan, format!("all of `{name}` is lent to `{temp}` until this block ends"))
                .hint(format!("use `{temp}` instead, or put the loan in a `block` of its own")),
        );
    }

    pub(super) fn variable(&self, root: Root) -> &'a Variable {
        match root {
            Root::Local(local) => &self.code.locals[local],
            Root::Global(global) => &self.program.globals[global].variable,
        }
    }

    /// The variable, if the root is one, and the fields.
    pub(super) fn steps(&self, path: &Path) -> impl DoubleEndedIterator<Item = &'a Variable> {
        let root = match path.origin {
            Origin::Variable(root) => Some(self.variable(root)),
            _ => None,
        };
        let fields = &self.program.fields;
        root.into_iter().chain(path.fields.iter().map(|&field| &fields[field].variable))
    }

    fn accesses(&self, path: &Path) -> impl Iterator<Item = Access> {
        let returned = match path.origin {
            Origin::Returned(access) => Some(access),
            _ => None,
        };
        returned.into_iter().chain(self.steps(path).map(|step| step.holding.access))
    }

    pub(super) fn describe(&self, path: &Path) -> String {
        let unnamed = (!matches!(path.origin, Origin::Variable(_))).then_some("(...)");
        let names = self.steps(path).map(|step| step.name.as_str());
        unnamed.into_iter().chain(names).collect::<Vec<_>>().join(".")
    }

    /// Makes `watch` a fresh `user` of the object at the path.
    pub(super) fn tie_to(&mut self, watch: WatchId, path: &Path, span: Span) {
        self.note_user(path);
        let here = self.depth();
        let tie = match path.origin {
            _ if self.accesses(path).any(|access| access == Access::Weak) => Tie::Block(here),
            Origin::Object(..) | Origin::Returned(_) => Tie::Block(here),
            Origin::Literal | Origin::Variable(Root::Global(_)) => Tie::Nothing,
            Origin::Variable(Root::Local(local)) => {
                let access = self.code.locals[local].holding.access;
                if access == Access::Temp {
                    self.ties_through_temps.push((self.trace.events.len(), local, here));
                }
                match (self.locals[local].watch, self.locals[local].depth) {
                    (Some(root), _) if access == Access::User => Tie::Like(root),
                    (_, 0) => Tie::Nothing,
                    (_, depth) => Tie::Block(depth),
                }
            }
        };
        self.emit(Event::Assign(watch, tie, span));
    }

    /// Whether nothing that the body of a loop does can destroy the object.
    pub(super) fn outlives_loop(&self, path: &Path) -> bool {
        match path.origin {
            Origin::Literal => true,
            Origin::Object(..) => self.accesses(path).all(is_owning),
            _ if path.root_local().is_some_and(|local| self.locals[local].is_message) => true,
            _ => self.accesses(path).all(Access::is_in_place),
        }
    }

    /// Only the statement itself could destroy what a local owns, and it would have to name it.
    fn outlives_statement(&self, path: &Path) -> bool {
        self.outlives_loop(path)
            || (path.root_local().is_some() && self.accesses(path).all(is_owning))
    }

    pub(super) fn unnamed_user(&mut self, path: &Path, span: Span) -> WatchId {
        let watch = self.watch(Subject::Unnamed, Holding { access: Access::User, ty: path.ty });
        self.tie_to(watch, path, span);
        watch
    }

    /// Keeps the object at the path as an unnamed `user`, until `release`.
    pub(super) fn hold(&mut self, path: &Path) -> Option<Held> {
        if self.outlives_statement(path) {
            return None;
        }
        let watch = self.unnamed_user(path, path.span);
        Some(Held { watch, span: path.span, deletions: self.deletions })
    }

    /// Keeps the object that has the place in it.
    pub(super) fn hold_holder(&mut self, place: &Path, expr: &Expr) -> Option<Held> {
        let mut holder = Path { ty: place.holder?, ..place.clone() };
        if matches!(expr.kind, ExprKind::Field(..)) {
            holder.fields.pop();
        }
        self.hold(&holder)
    }

    pub(super) fn release(&mut self, held: Option<Held>, usage: Usage) {
        if let Some(held) = held.filter(|held| held.deletions != self.deletions) {
            self.emit(Event::Use(held.watch, usage, held.span));
        }
    }
}

pub fn is_owning(access: Access) -> bool {
    !matches!(access, Access::User | Access::Weak)
}
