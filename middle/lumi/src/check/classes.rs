//! The rules for a struct or a class as a whole: its fields, its overrides and its method table.

use super::checker::Checker;
use crate::tree::{FieldId, FunctionId, RecordId, RecordKind, Role, Signature, TypeId};
use langc_frontend::Diagnostic;
use langc_frontend::lumi::ast::Name;
use langc_shared::depth_first;

impl Checker<'_> {
    pub fn check_record(&mut self, id: RecordId) {
        self.build_method_tables(id);
        if self.is_incomplete(self.records[id].own_type) {
            return;
        }
        let record = &self.program.records[id];
        let (name, span) = (record.name, record.span);
        if record.fields.is_empty() && record.base.is_none() {
            let error = Diagnostic::error(span, format!("`{name}` has no fields"));
            self.report(error.hint("a type needs a field or a base"));
        } else if record.kind == RecordKind::Class && record.dynamic_methods.is_empty() {
            let error =
                Diagnostic::error(span, format!("the class `{name}` has no dynamic method"));
            self.report(error.hint("declare one with `func dynamic`, or make it a struct"));
        }
        if self.program.records[id].constructor.is_none() {
            for field in self.program.records[id].fields.clone() {
                self.check_has_default(field);
            }
        }
    }

    fn check_has_default(&mut self, field: FieldId) {
        let variable = &self.program.fields[field].variable;
        let (name, span, holding) = (variable.name, variable.span, variable.holding);
        let is_integer = self.range_of(holding.ty).is_some();
        let reason = match self.lacks_default(holding) {
            true if is_integer => "its range excludes 0",
            true => "it is a reference without `?`",
            _ if holding.access.is_in_place()
                && self.constructor_of(holding.ty, span).is_some() =>
            {
                "its type has a constructor"
            }
            _ => return,
        };
        let title = format!("the field `{name}` has no default, so its type needs a constructor");
        let hint = "declare a `new(...)` that sets it";
        self.report(Diagnostic::error(span, title).label(reason).hint(hint));
    }

    /// Builds the table of `record`, after those of its bases.
    fn build_method_tables(&mut self, record: RecordId) {
        let mut waiting = Vec::new();
        let mut next = Some(record);
        while let Some(id) = next.filter(|&id| !self.records[id].has_method_table) {
            self.records[id].has_method_table = true;
            waiting.push(id);
            next = self.program.base_of(id);
        }
        for id in waiting.into_iter().rev() {
            if let Some(base) = self.program.base_of(id) {
                let inherited = self.program.records[base].dynamic_methods.clone();
                self.program.records[id].dynamic_methods = inherited;
            }
            for (name, method) in self.records[id].methods.clone() {
                self.inside(id, |this| this.place_method(id, name, method));
            }
        }
    }

    pub fn is_dynamic(&self, method: FunctionId) -> bool {
        matches!(self.program.functions[method].role, Role::Dynamic(_))
    }

    fn place_method(&mut self, record: RecordId, name: Name, method: FunctionId) {
        let base = self.program.records[record].base;
        let hidden = base.and_then(|base| self.find_method(base, name.text));
        let mut slot = self.program.records[record].dynamic_methods.len();
        if let Some((hidden, holder)) = hidden
            && self.program.records[record].kind == RecordKind::Class
        {
            self.check_override(name, method, hidden, holder);
            if let Role::Dynamic(inherited) = self.program.functions[hidden].role {
                slot = inherited as usize;
            }
        }
        if self.is_dynamic(method) {
            self.program.functions[method].role = Role::Dynamic(slot as u32);
            let table = &mut self.program.records[record].dynamic_methods;
            table.resize(table.len().max(slot + 1), method);
            table[slot] = method;
        }
    }

    fn check_override(&mut self, name: Name, own: FunctionId, hidden: FunctionId, holder: TypeId) {
        let (span, other) = (self.program.functions[own].span, self.program.functions[hidden].span);
        let error = match (self.is_dynamic(own), self.is_dynamic(hidden)) {
            (false, false) => return,
            (true, true) => {
                self.variance.overridden.insert(hidden);
                let (own, hidden) =
                    (self.dispatched(own, None), self.dispatched(hidden, Some(holder)));
                let Some(difference) = self.dispatch_difference(&own, &hidden) else { return };
                let title = format!("`{}` differs from the method that it overrides", name.text);
                Diagnostic::error(span, title).cause(other, difference)
            }
            (true, false) => Diagnostic::error(
                span,
                format!("the dynamic `{}` hides a static method", name.text),
            )
            .cause(other, "this one is not dynamic")
            .hint("make both dynamic, or rename one"),
            (false, true) => Diagnostic::error(
                span,
                format!("the static `{}` hides a dynamic method", name.text),
            )
            .cause(other, "this one is dynamic")
            .hint("override it with `func dynamic`, or rename one"),
        };
        self.report(error);
    }

    /// The signature of a method of `holder`, with the arguments of that type.
    pub fn dispatched(&mut self, method: FunctionId, holder: Option<TypeId>) -> Signature {
        let signature = self.program.functions[method].signature.clone();
        match holder {
            Some(holder) => self.substitute_signature(signature, holder),
            None => signature,
        }
    }

    /// Describes `wanted`, if a call of that method could not go to `given`.
    pub fn dispatch_difference(&self, given: &Signature, wanted: &Signature) -> Option<String> {
        let split = |signature: &Signature| {
            let mut rest = signature.clone();
            (rest.parameters.remove(0).access, rest)
        };
        let ((given_self, given), (wanted_self, wanted)) = (split(given), split(wanted));
        if given_self != wanted_self {
            return Some(format!("this has `{} self`", wanted_self.word()));
        }
        let differs = !self.same_signature(&given, &wanted);
        differs.then(|| format!("this takes {}", self.show_signature(&wanted)))
    }

    /// No type may hold itself in place. The field that closes a cycle loses its type.
    pub fn check_containment(&mut self) {
        let parts = |record: RecordId| {
            let fields = self.program.records[record].fields.iter();
            let fields = fields.filter_map(|&id| Some((Some(id), self.record_in_place(id)?)));
            fields.chain(self.program.base_of(record).map(|base| (None, base)))
        };
        let mut cycles = Vec::new();
        depth_first(self.program.records.keys(), parts, |record, path| {
            // Bases alone form no cycle, so it passes through a field.
            cycles.extend(path.iter().rev().find_map(|&field| Some((record, field?))));
        });
        for (record, field) in cycles {
            self.break_cycle(record, field);
        }
    }

    fn record_in_place(&self, field: FieldId) -> Option<RecordId> {
        let holding = self.program.fields[field].variable.holding;
        let innermost =
            std::iter::successors(Some(holding.ty), |&ty| self.element_of(ty)).last()?;
        self.program.record_of(innermost.id).filter(|_| holding.access.is_in_place())
    }

    fn break_cycle(&mut self, record: RecordId, field: FieldId) {
        let variable = &mut self.program.fields[field].variable;
        variable.holding.ty = self.known.error;
        variable.lengths.clear();
        let record = &self.program.records[record];
        let error = Diagnostic::error(variable.span, format!("`{}` contains itself", record.name))
            .label("this field is stored in place")
            .cause(record.span, "so this type would have no end")
            .hint("hold it by a reference, as in `owner Type?`");
        self.report(error);
    }
}
