//! The locations and variables of one function, with those of the functions inlined in it.

use super::raw::{self, Line, Node, Record};
use super::{Info, Lexical, dwarf};
use inkwell::builder::Builder;
use inkwell::values::{BasicValueEnum, FunctionValue};
use langc_ssa::debug::{Binding, Role, Scope, ScopeData};
use langc_ssa::{Body, Callee, Function, Linkage, Location};
use rustc_hash::FxHashMap;

/// A scope, and the call at which its function is inlined.
type Placed<'c> = (Lexical<'c>, Option<Node<'c>>);

pub struct Frame<'a, 'c> {
    info: &'a Info<'a, 'c>,
    builder: &'a Builder<'c>,
    own: Lexical<'c>,
    /// The line of code that has no location.
    default_line: u32,
    /// For a scope, and the call at which all that surrounds it is inlined.
    placed: FxHashMap<(Scope, Option<Node<'c>>), Option<Placed<'c>>>,
    /// LLVM takes two calls at one location for one, so each inlined copy has a block of its own.
    call_blocks: FxHashMap<(u32, Node<'c>), Node<'c>>,
}

impl<'a, 'c> Info<'a, 'c> {
    /// Describes a function, unless debuggers are to step over it.
    pub fn frame(
        &'a self,
        function: &Function,
        defined: FunctionValue<'c>,
        builder: &'a Builder<'c>,
    ) -> Option<Frame<'a, 'c>> {
        let (own, default_line) = match function.scope {
            Some(scope) => (self.scopes[scope]?, 0),
            // Code that is inlined into a function without a description would lose its lines.
            None if self.is_optimized && self.may_hold_source(function.body.as_ref()?) => {
                (self.new_function(&function.name, Line { file: self.generated, number: 1 }), 1)
            }
            None => return None,
        };
        raw::attach(defined, own.node);
        let (placed, call_blocks) = Default::default();
        Some(Frame { info: self, builder, own, default_line, placed, call_blocks })
    }

    fn may_hold_source(&self, body: &Body) -> bool {
        let is_ours = |callee: &Callee| match *callee {
            Callee::Direct(id) => self.program.functions[id].linkage != Linkage::Imported,
            Callee::Indirect(..) => true,
        };
        body.blocks.values().any(|data| {
            let locations = data.insts.iter().map(|inst| inst.location);
            locations.chain([data.terminator.location()]).flatten().any(|it| it.scope.is_some())
                || data.calls().any(|call| is_ours(&call.callee))
        })
    }
}

impl<'c> Frame<'_, 'c> {
    /// Gives the location to the instructions that follow.
    pub fn locate(&mut self, location: Option<Location>) {
        let nodes = &self.info.nodes;
        let known = location.and_then(|location| {
            let (scope, call) = self.place(location.scope.expand()?, None)?;
            let scope = self.in_file_of(location, scope);
            Some(nodes.location((location.line, location.column), scope, call))
        });
        let default = || nodes.location((self.default_line, 0), self.own.node, None);
        raw::locate(self.builder, Some(known.unwrap_or_else(default)));
    }

    /// Says, at the end of the current block, what `value` is to a variable.
    pub fn bind(&mut self, value: BasicValueEnum<'c>, binding: Binding) {
        let (info, tables) = (self.info, &self.info.program.debug);
        let symbolic = &tables.symbolics[binding.symbolic];
        let Some(((scope, call), local)) =
            self.place(binding.scope, None).zip(info.locals[binding.symbolic])
        else {
            return;
        };
        let (kind, operations): (_, &[u64]) = match binding.role {
            Role::Home => (Record::Address, &[]),
            Role::Link => (Record::Address, &[dwarf::LOAD]),
            Role::Part { scalar, .. } if scalar.bytes() == tables.forms[symbolic.form].size => {
                (Record::Value, &[])
            }
            Role::Part { offset, scalar } => {
                (Record::Value, &[dwarf::FRAGMENT, 8 * offset, 8 * scalar.bytes()])
            }
        };
        let location = info.nodes.location((symbolic.declared.line, 0), scope.node, call);
        let block = self.builder.get_insert_block().expect("the builder is in a block");
        info.nodes.record(
            (kind, value),
            [local, info.nodes.expression(operations), location],
            block,
        );
    }

    fn in_file_of(&self, location: Location, scope: Lexical<'c>) -> Node<'c> {
        match self.info.files[location.file] {
            file if file == scope.file => scope.node,
            file => self.info.nodes.scope_in(scope.node, file),
        }
    }

    /// Gives nothing for a scope of another function.
    fn place(&mut self, scope: Scope, outer: Option<Node<'c>>) -> Option<Placed<'c>> {
        let ScopeData::Inlined { scope: inner, call, copy } = self.info.program.debug.scopes[scope]
        else {
            let lexical = self.info.scopes[scope]?;
            return (outer.is_some() || lexical.function == self.own.node)
                .then_some((lexical, outer));
        };
        if let Some(&known) = self.placed.get(&(scope, outer)) {
            return known;
        }
        let placed =
            self.call_site(call, copy, outer).and_then(|call| self.place(inner, Some(call)));
        self.placed.insert((scope, outer), placed);
        placed
    }

    fn call_site(
        &mut self,
        call: Option<Location>,
        copy: u32,
        outer: Option<Node<'c>>,
    ) -> Option<Node<'c>> {
        let (position, file, (scope, outer)) = match (call, outer) {
            (Some(call), _) => {
                let placed = self.place(call.scope.expand()?, outer)?;
                ((call.line, call.column), self.info.files[call.file], placed)
            }
            // The caller is not of the source, and was inlined in its turn.
            (None, Some(outer)) => return Some(outer),
            (None, None) => ((self.default_line, 0), self.own.file, (self.own, None)),
        };
        let nodes = &self.info.nodes;
        let block = self.call_blocks.entry((copy, scope.node));
        Some(nodes.location(
            position,
            *block.or_insert_with(|| nodes.block(scope.node, file)),
            outer,
        ))
    }
}

impl Drop for Frame<'_, '_> {
    fn drop(&mut self) {
        raw::locate(self.builder, None);
    }
}
