//! Turns the SSA's tables for debuggers into the metadata from which LLVM writes DWARF.

mod dwarf;
mod forms;
mod frame;
mod raw;

pub use frame::Frame;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use forms::Types;
use inkwell::context::Context;
use inkwell::debug_info::debug_metadata_version;
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::GlobalValue;
use langc_ssa::debug::{Scope, ScopeData, Symbolic, SymbolicData};
use langc_ssa::{self as ssa, Location, SourceFile};
use raw::{Line, Node, Nodes};

/// The file of the functions that langc adds by itself.
const GENERATED: &str = "<generated>";

/// Renames C's `main` if the source has a function of that name, and tells whether it did. A
/// debugger then starts in the source's, and ends its backtraces there.
pub fn wrap_main(module: &Module, program: &ssa::Module) -> bool {
    let is_main = |scope: &_| matches!(scope, ScopeData::Function { name, .. } if name == "main");
    let entry = module.get_function("main").map(|entry| entry.as_global_value());
    let entry =
        entry.filter(|it| !it.is_declaration() && program.debug.scopes.values().any(is_main));
    entry.inspect(|entry| entry.set_name("__wrap_main")).is_some()
}

/// A function or a block.
#[derive(Clone, Copy)]
struct Lexical<'c> {
    node: Node<'c>,
    file: Node<'c>,
    function: Node<'c>,
}

pub struct Info<'a, 'c> {
    nodes: Nodes<'c>,
    program: &'a ssa::Module,
    is_optimized: bool,
    unit: Node<'c>,
    files: PrimaryMap<SourceFile, Node<'c>>,
    generated: Node<'c>,
    types: Types<'c>,
    /// Absent for an inlined copy.
    scopes: SecondaryMap<Scope, Option<Lexical<'c>>>,
    locals: SecondaryMap<Symbolic, Option<Node<'c>>>,
}

impl<'a, 'c> Info<'a, 'c> {
    pub fn new(
        context: &'c Context,
        module: &Module<'c>,
        program: &'a ssa::Module,
        is_optimized: bool,
    ) -> Self {
        let flag = |name, behavior, value| {
            module.add_basic_value_flag(name, behavior, context.i32_type().const_int(value, false));
        };
        flag("Debug Info Version", FlagBehavior::Warning, debug_metadata_version().into());
        flag("Dwarf Version", FlagBehavior::Warning, dwarf::VERSION);
        let nodes = Nodes::new(context, module, is_optimized);
        let folder = &program.debug.folder;
        let files: PrimaryMap<_, _> =
            program.files.values().map(|name| nodes.file(name, folder)).collect();
        let generated = nodes.file(GENERATED, folder);
        let first = files.values().next().copied().unwrap_or(generated);
        let unit = nodes.unit(first, concat!("langc ", env!("CARGO_PKG_VERSION")));
        let types = forms::types(&nodes, &program.debug.forms);
        let (scopes, locals) = Default::default();
        let mut info =
            Self { nodes, program, is_optimized, unit, files, generated, types, scopes, locals };
        for (scope, data) in &program.debug.scopes {
            info.scopes[scope] = info.new_scope(data);
        }
        for (symbolic, data) in &program.debug.symbolics {
            info.locals[symbolic] = info.new_local(data);
        }
        info
    }

    pub fn describe_global(&self, global: GlobalValue<'c>, symbolic: Symbolic) {
        let SymbolicData { name, form, declared, .. } = &self.program.debug.symbolics[symbolic];
        let (line, ty) = (self.line(*declared), self.types[*form]);
        self.nodes.describe_global((self.unit, global), name, line, ty);
    }

    pub fn finish(self) {
        self.nodes.finish();
    }

    fn line(&self, location: Location) -> Line<'c> {
        Line { file: self.files[location.file], number: location.line }
    }

    fn new_function(&self, name: &str, header: Line<'c>) -> Lexical<'c> {
        let node = self.nodes.function(name, header);
        Lexical { node, file: header.file, function: node }
    }

    fn new_scope(&self, data: &ScopeData) -> Option<Lexical<'c>> {
        match data {
            ScopeData::Function { name, header } => {
                Some(self.new_function(name, self.line(*header)))
            }
            ScopeData::Block { parent } => self.scopes[*parent].map(|parent| Lexical {
                node: self.nodes.block(parent.node, parent.file),
                ..parent
            }),
            ScopeData::Inlined { .. } => None,
        }
    }

    fn new_local(&self, data: &SymbolicData) -> Option<Node<'c>> {
        let scope = self.scopes[data.declared.scope.expand()?]?.node;
        let (line, ty) = (self.line(data.declared), self.types[data.form]);
        Some(self.nodes.local(scope, (&data.name, data.parameter), line, ty))
    }
}
