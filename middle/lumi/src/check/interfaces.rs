//! `dynamic` interfaces, and the `support` items that implement them.

use super::checker::{Checker, Fallible, all_or_error};
use super::collect::Item;
use crate::tree::{FunctionId, RecordId, RecordKind, Role, TypeId};
use langc_frontend::lumi::ast::{self, Name};
use langc_frontend::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub fn collect_interface(&mut self, name: Name, methods: &'a [ast::Method]) {
        let id = self.add_record(name, RecordKind::Interface, Vec::new());
        self.define(name, Item::Record(id));
        if methods.is_empty() {
            let error = Diagnostic::error(name.span, format!("`{}` has no methods", name.text));
            self.report(error.hint("a `dynamic` lists one or more method headers"));
        }
        self.inside(id, |this| {
            for (slot, method) in methods.iter().enumerate() {
                this.declare_method(id, method, Role::Dynamic(slot as u32));
            }
        });
        let methods = self.records[id].methods.iter().map(|&(_, method)| method);
        self.program.records[id].dynamic_methods = methods.collect();
    }

    pub fn is_interface(&self, record: RecordId) -> bool {
        self.program.records[record].kind == RecordKind::Interface
    }

    pub fn support(
        &mut self,
        interface: &ast::Type,
        record: &ast::Type,
        methods: &'a [ast::Method],
    ) -> Fallible<()> {
        let span = interface.span.to(record.span);
        let (interface, record) = (self.supported_interface(interface), self.supporter(record)?);
        self.inside(record, |this| {
            methods.iter().for_each(|method| this.declare_method(record, method, Role::Plain));
        });
        self.records[record].is_incomplete |= interface.is_err();
        let interface = interface?;
        let supported = &mut self.records[record].supported;
        if let Some(&(_, first)) = supported.iter().find(|pair| pair.0 == interface) {
            let error = Diagnostic::error(span, "this support is already declared");
            return self.fail(error.cause(first, "first declared here"));
        }
        supported.push((interface, span));
        Ok(())
    }

    fn supported_interface(&mut self, syntax: &ast::Type) -> Fallible<RecordId> {
        let ty = self.reference_type(syntax)?;
        match self.program.record_of(ty.id) {
            Some(record) if self.is_interface(record) && !ty.conditional => Ok(record),
            _ => {
                let title = format!("`{}` is not a `dynamic`", self.show(ty));
                self.fail(
                    Diagnostic::error(syntax.span, title).hint("write `support Dynamic in Type`"),
                )
            }
        }
    }

    fn supporter(&mut self, syntax: &ast::Type) -> Fallible<RecordId> {
        let ty = self.reference_type(syntax)?;
        match self.concrete_record(ty) {
            Some(record) if self.program.records[record].parameters.is_empty() => Ok(record),
            _ => {
                let title = format!("`{}` cannot support a `dynamic`", self.show(ty));
                let hint = "only a struct or a class without generic parameters can";
                self.fail(Diagnostic::error(syntax.span, title).hint(hint))
            }
        }
    }

    pub fn supports(&mut self, ty: TypeId, interface: RecordId) -> bool {
        let declares = |this: &Self, id: RecordId| {
            this.records[id].supported.iter().any(|pair| pair.0 == interface).then_some(())
        };
        self.find_in_bases(ty, declares).is_some()
    }

    /// Gives each record its version of the methods of each interface that it supports.
    pub fn build_support_tables(&mut self) {
        if self.records.values().all(|info| info.supported.is_empty()) {
            return;
        }
        for record in self.program.records.keys() {
            let mut next = Some(self.records[record].own_type);
            while let Some(ty) = next
                && let Some(ancestor) = self.program.record_of(ty)
            {
                for (interface, span) in self.records[ancestor].supported.clone() {
                    if self.program.records[record].supports.iter().all(|row| row.0 != interface)
                        && let Ok(table) = self.support_table(record, interface, span)
                    {
                        self.program.records[record].supports.push((interface, table));
                    }
                }
                next = self.base_of(ty);
            }
        }
    }

    fn support_table(
        &mut self,
        record: RecordId,
        interface: RecordId,
        span: Span,
    ) -> Fallible<Vec<FunctionId>> {
        let wanted = self.records[interface].methods.clone();
        all_or_error(wanted.into_iter().map(|method| self.version_of(record, method, span)))
    }

    fn version_of(
        &mut self,
        record: RecordId,
        (name, wanted): (Name, FunctionId),
        support: Span,
    ) -> Fallible<FunctionId> {
        let ty = self.records[record].own_type;
        let (header, full_name) = {
            let function = &self.program.functions[wanted];
            (function.span, function.name.clone())
        };
        let Some((method, holder)) = self.find_method(ty, name.text) else {
            let error = Diagnostic::error(support, format!("the method `{full_name}` is missing"));
            return self
                .fail(error.cause(header, "it is declared here").hint("add it to this block"));
        };
        let (given, wanted) =
            (self.dispatched(method, Some(holder)), self.dispatched(wanted, None));
        let Some(difference) = self.dispatch_difference(&given, &wanted) else { return Ok(method) };
        let title = format!("`{}` differs from `{full_name}`", name.text);
        self.fail(
            Diagnostic::error(self.program.functions[method].span, title)
                .cause(header, difference)
                .cause(support, "the support is declared here"),
        )
    }
}
