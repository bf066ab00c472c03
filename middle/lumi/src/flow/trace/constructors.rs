//! The object that a constructor builds: its fields start unassigned, and it cannot be passed on.

use super::Tracer;
use super::ownership::Passed;
use super::paths::Path;
use crate::flow::events::*;
use crate::tree::{
    Access, Body, Builtin, Call, Callee, Expr, ExprKind, FieldId, FunctionId, LocalId, RecordId,
    Role, Root, TypeKind,
};
use cranelift_entity::EntityRef;
use langc_frontend::Diagnostic;
use rustc_hash::FxHashMap;

pub struct Constructor {
    record: RecordId,
    is_mock: bool,
    /// The fields without a default.
    fields: FxHashMap<FieldId, WatchId>,
}

fn is_self(local: LocalId) -> bool {
    local.index() == 0
}

fn names_self(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Variable(Root::Local(local)) if is_self(local))
}

impl Tracer<'_, '_> {
    pub(super) fn start_constructor(&mut self) {
        let (original, is_mock) = match self.function.role {
            Role::Mock(original) => (&self.program.functions[original], true),
            _ => (self.function, false),
        };
        let (Role::Constructor, Some(record)) = (original.role, original.record) else { return };
        let mut fields = FxHashMap::default();
        for field in self.program.fields_without_default(record) {
            let variable = &self.program.fields[field].variable;
            let watch = self.watch(Subject::Field(field), variable.holding);
            self.emit(Event::Lose(watch, Loss::Declared, variable.span));
            self.owed.push(watch);
            fields.insert(field, watch);
        }
        self.constructor = Some(Constructor { record, is_mock, fields });
    }

    /// For the path `self.field` in a constructor.
    pub(super) fn field_watch(&self, path: &Path) -> Option<WatchId> {
        let constructor = self.constructor.as_ref()?;
        match path.fields[..] {
            [field] if !path.indexed && path.root_local().is_some_and(is_self) => {
                constructor.fields.get(&field).copied()
            }
            _ => None,
        }
    }

    pub(super) fn forbid_unfinished_self(&mut self, path: &Path) {
        if self.constructor.is_some() && path.whole_local().is_some_and(is_self) {
            self.report(
                Diagnostic::error(
                    path.span,
                    "a constructor can use `self` only to reach its fields and the base constructor",
                )
                .label("the object is not complete yet")
                .hint("pass the fields that are needed, or do this after the object is created"),
            );
        }
    }

    /// If this is a call in a constructor that constructs a base or a field of `self`, evaluates
    /// its receiver, and gives that and the fields that the call assigns.
    pub(super) fn constructor_receiver(&mut self, call: &Call) -> Option<(Passed, Vec<WatchId>)> {
        let (Callee::Function(callee) | Callee::Original(callee)) = call.callee else {
            return None;
        };
        let ExprKind::Pass(receiver) = &call.arguments.first()?.kind else { return None };
        let constructed = self.constructed_fields(callee, receiver)?;
        let path = self.path(receiver);
        self.forbid_lent(&path);
        Some((self.pass_path(path, Access::Temp, receiver.access), constructed))
    }

    fn constructed_fields(&self, callee: FunctionId, receiver: &Expr) -> Option<Vec<WatchId>> {
        let program = self.program;
        let own = self.constructor.as_ref()?;
        let function = &program.functions[callee];
        if let ExprKind::Field(holder, field) = &receiver.kind {
            let variable = &program.fields[*field].variable;
            let constructs = match program.types[variable.holding.ty] {
                TypeKind::Record(record, _) => program.constructor_of(record) == Some(callee),
                _ => matches!(function.body, Body::Builtin(Builtin::Open)),
            };
            let is_own = names_self(holder) && variable.holding.access.is_in_place();
            return own
                .fields
                .get(field)
                .filter(|_| constructs && is_own)
                .map(|&watch| vec![watch]);
        }
        let record = function.record.filter(|_| function.role == Role::Constructor)?;
        let mut allowed = program.lineage(own.record).skip(usize::from(!own.is_mock));
        (names_self(receiver) && allowed.any(|base| base == record)).then(|| {
            let fields = program.fields_without_default(record);
            fields.filter_map(|field| own.fields.get(&field).copied()).collect()
        })
    }
}
