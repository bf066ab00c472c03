//! Modules in other languages: what their interfaces are to Lumi.

use super::checker::{Checker, Fallible};
use super::collect::Item;
use crate::tree::{
    Access, Body, ForeignId, ForeignModule, Function, FunctionId, Holding, RecordId, RecordKind,
    Role, Signature, Symbol,
};
use langc_frontend::lumi::ast::Name;
use langc_frontend::{Diagnostic, FileId, Span};
use langc_ssa::interface::{Boundary, Interface};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Foreign {
    /// By their identity.
    handles: FxHashMap<String, RecordId>,
    /// A module may offer thousands, so only those that are named join the program.
    functions: FxHashMap<(ForeignId, usize), FunctionId>,
}

impl Checker<'_> {
    pub fn collect_foreign(&mut self, file: FileId, interface: &Interface) {
        let module =
            ForeignModule { name: self.frame.context.module, file, interface: interface.clone() };
        let id = self.program.foreign.push(module);
        let name = |text: &str| Name { text: Symbol::from(text), span: Span::start_of(file) };
        for (index, function) in interface.functions.iter().enumerate() {
            self.offer(name(&function.name), Item::Foreign(id, index));
        }
        for (index, (text, _)) in interface.refused.iter().enumerate() {
            self.offer(name(text), Item::Refused(id, index));
        }
        for (text, value) in &interface.constants {
            self.offer(name(text), Item::Constant(self.constants.len()));
            self.constants.push(Ok(*value));
        }
        for handle in &interface.handles {
            let name = name(&handle.name);
            let record = self.foreign.handles.get(&handle.identity).copied().unwrap_or_else(|| {
                let record = self.add_record(name, RecordKind::Struct, Vec::new());
                self.foreign.handles.insert(handle.identity.clone(), record);
                self.program.handles.push(record);
                record
            });
            self.offer(name, Item::Record(record));
        }
    }

    pub fn is_handle(&self, record: RecordId) -> bool {
        self.program.handles.binary_search(&record).is_ok()
    }

    pub fn foreign_function(&mut self, id: ForeignId, index: usize, span: Span) -> FunctionId {
        if let Some(&function) = self.foreign.functions.get(&(id, index)) {
            return function;
        }
        let offered = self.program.foreign[id].interface.functions[index].clone();
        let mut holdings = |list: &[(String, Boundary)], is_output| {
            list.iter().map(|&(_, boundary)| self.crossing(id, boundary, is_output)).collect()
        };
        let (parameters, outputs) =
            (holdings(&offered.params, false), holdings(&offered.results, true));
        let function = self.program.functions.push(Function {
            name: offered.name,
            module: self.program.foreign[id].name,
            span,
            role: Role::Plain,
            record: None,
            signature: Signature { parameters, outputs, raises: true },
            body: Body::Foreign(id, index),
            mock: None,
        });
        *self.foreign.functions.entry((id, index)).or_insert(function)
    }

    fn crossing(&mut self, module: ForeignId, boundary: Boundary, is_output: bool) -> Holding {
        let ty = match boundary {
            Boundary::Int(range) => self.integer_type(range),
            Boundary::Bool => self.known.bool,
            Boundary::F32 => self.known.real,
            Boundary::F64 => self.known.real64,
            Boundary::Bytes | Boundary::View => self.known.bytes,
            Boundary::Text => self.known.string,
            Boundary::Handle(index) => {
                let identity = &self.program.foreign[module].interface.handles[index].identity;
                self.records[self.foreign.handles[identity]].own_type.into()
            }
        };
        let access = match (self.is_object(ty), is_output) {
            (false, false) => Access::Copy,
            (false, true) => Access::Var,
            (true, true) if boundary != Boundary::View => Access::Owner,
            (true, _) => Access::User,
        };
        Holding { access, ty }
    }

    pub fn refused<T>(&mut self, module: ForeignId, index: usize, span: Span) -> Fallible<T> {
        let module = &self.program.foreign[module];
        let (name, reason) = &module.interface.refused[index];
        let title = format!("Lumi cannot use `{}.{name}`", module.name);
        self.fail(Diagnostic::error(span, title).label(reason.clone()))
    }
}
