//! Methods whose header ends in `_`, and the `func Type.name` items that give them their bodies.

use super::checker::{Checker, Fallible, Phase, Reported};
use super::collect::Item;
use super::frame::Context;
use super::modules::Module;
use crate::tree::{FunctionId, Symbol};
use langc_frontend::Diagnostic;
use langc_frontend::lumi::ast::{self, Name};

/// A module, a type and a method.
pub type MethodKey = (Symbol, Symbol, Symbol);

impl<'a> Checker<'a> {
    pub fn collect_method_body(
        &mut self,
        module: Option<Name>,
        type_name: Name,
        syntax: &'a ast::Function,
    ) {
        let context = self.frame.context;
        let key =
            (module.map_or(context.module, |name| name.text), type_name.text, syntax.name.text);
        let (_, first) = *self.method_bodies.entry(key).or_insert((context, syntax));
        if first.header != syntax.header {
            let title = format!("`{}.{}` already has a body", key.1, key.2);
            let error = Diagnostic::error(syntax.header, title);
            return self.report(error.cause(first.header, "the first is here"));
        }
        self.schedule(Phase::Declarations, move |this| {
            _ = this.check_awaits_body(module, type_name, syntax.name);
        });
    }

    fn check_awaits_body(&mut self, module: Option<Name>, ty: Name, name: Name) -> Fallible<()> {
        let Module::Source(module) = self.module_or_current(module)? else {
            return self
                .fail(Diagnostic::error(ty.span, "a built-in type cannot be given methods"));
        };
        if self.bodiless_methods.contains(&(module, ty.text, name.text)) {
            return Ok(());
        }
        let Some(&entry) = self.items.get(&(module, ty.text)) else {
            return self.unknown_item(module, ty);
        };
        let cause = match entry.item {
            Item::Broken => return Err(Reported),
            Item::Record(record) if self.records[record].is_incomplete => return Err(Reported),
            Item::Record(record) => self.records[record].members.get(&name.text).map(|m| m.1),
            _ => None,
        };
        let title = format!("`{}` declares no method `{}` that awaits a body", ty.text, name.text);
        self.fail(
            Diagnostic::error(name.span, title)
                .cause(cause.unwrap_or(entry.span), "declared here")
                .hint("declare the method in its type, with `_` at the end of the header"),
        )
    }

    pub fn separate_body(&mut self, id: FunctionId, key: MethodKey) {
        let function = &self.program.functions[id];
        let (header, record, mut declared) =
            (function.span, function.record, function.signature.clone());
        let Some(&(context, syntax)) = self.method_bodies.get(&key) else {
            let error = Diagnostic::error(header, format!("`{}` has no body", function.name));
            let hint = format!("give it one in `func {}(...)`, or remove the `_`", function.name);
            _ = self.fail_missing::<()>(error.hint(hint));
            return;
        };
        self.within(Context { record, ..context }, |this| {
            declared.parameters.remove(0);
            let written = this.signature(&syntax.signature);
            if !this.same_signature(&declared, &written) {
                let error = Diagnostic::error(
                    syntax.header,
                    "this body has another signature than its method",
                );
                let cause = format!("the method takes {}", this.show_signature(&declared));
                this.report(error.cause(header, cause));
            } else if this.sound_signature(&written).and(this.sound_signature(&declared)).is_ok() {
                this.function_body(id, syntax);
            }
        });
    }
}
