//! LLVM's builder of debug information. inkwell's lacks ranges, computed arrays and records.
//!
//! LLVM does not check what kind of node it is handed, so each method names the kinds that it takes.

#![expect(unsafe_code, reason = "this module is an edge to LLVM's C interface")]

use crate::raw::words;
use inkwell::basic_block::BasicBlock;
use inkwell::builder::Builder;
use inkwell::context::Context;
use inkwell::llvm_sys::core;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::{LLVMDIBuilderRef, LLVMMetadataRef};
use inkwell::module::Module;
use inkwell::values::{AsValueRef, BasicValueEnum, FunctionValue, GlobalValue};
use std::marker::PhantomData;
use std::ptr::null_mut;

/// Metadata, which lives as long as its context.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node<'c>(LLVMMetadataRef, PhantomData<&'c Context>);

/// Where something is declared.
#[derive(Clone, Copy)]
pub struct Line<'c> {
    pub file: Node<'c>,
    pub number: u32,
}

/// How a value describes a variable.
#[derive(Clone, Copy)]
pub enum Record {
    Address,
    Value,
}

/// An argument of the C interface, as the words that it takes there.
macro_rules! call {
    ($function:ident($($done:expr),*) text $text:expr $(, $($rest:tt)*)?) => {
        call!($function($($done,)* $text.as_ptr().cast(), $text.len()) $($($rest)*)?)
    };
    ($function:ident($($done:expr),*) nodes $nodes:expr $(, $($rest:tt)*)?) => {
        call!($function($($done,)* pointers($nodes).as_mut_ptr().cast(), $nodes.len() as u32) $($($rest)*)?)
    };
    ($function:ident($($done:expr),*) $plain:expr $(, $($rest:tt)*)?) => {
        call!($function($($done,)* $plain) $($($rest)*)?)
    };
    ($function:ident($($done:expr),*)) => {
        // SAFETY: the builder and all nodes belong to one live context, and are of the kinds that
        // the method names. LLVM copies each text and list, which comes with its length.
        Node(unsafe { $function($($done),*) }, PhantomData)
    };
}

/// Calls a function of the builder that gives a node.
macro_rules! build {
    ($nodes:expr, $function:ident($($arguments:tt)*)) => {
        call!($function($nodes.builder) $($arguments)*)
    };
}

fn pointers(nodes: &[Node]) -> Vec<LLVMMetadataRef> {
    nodes.iter().map(|node| node.0).collect()
}

fn optional(node: Option<Node>) -> LLVMMetadataRef {
    node.map_or(null_mut(), |node| node.0)
}

const NONE: LLVMMetadataRef = null_mut();

/// Sizes and offsets are in bytes here.
pub struct Nodes<'c> {
    context: &'c Context,
    builder: LLVMDIBuilderRef,
    is_optimized: i32,
}

impl<'c> Nodes<'c> {
    pub fn new(context: &'c Context, module: &Module<'c>, is_optimized: bool) -> Self {
        // SAFETY: the module is live.
        let builder = unsafe { LLVMCreateDIBuilder(module.as_mut_ptr()) };
        Self { context, builder, is_optimized: is_optimized.into() }
    }

    pub fn finish(self) {
        // SAFETY: the builder is live, and this ends its use.
        unsafe {
            LLVMDIBuilderFinalize(self.builder);
            LLVMDisposeDIBuilder(self.builder);
        }
    }

    pub fn file(&self, name: &str, folder: &str) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateFile(text name, text folder))
    }

    /// Debuggers know none of our languages, and C's expressions suit them best.
    pub fn unit(&self, file: Node<'c>, producer: &str) -> Node<'c> {
        let language = LLVMDWARFSourceLanguage::LLVMDWARFSourceLanguageC99;
        let kind = LLVMDWARFEmissionKind::LLVMDWARFEmissionKindFull;
        build!(self, LLVMDIBuilderCreateCompileUnit(language, file.0, text producer,
            self.is_optimized, text "", 0, text "", kind, 0, 0, 0, text "", text ""))
    }

    /// The type of a function of which nothing is known.
    pub fn code_type(&self) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateSubroutineType(NONE, null_mut(), 0, LLVMDIFlagZero))
    }

    pub fn function(&self, name: &str, Line { file, number }: Line<'c>) -> Node<'c> {
        let ty = self.code_type().0;
        build!(self, LLVMDIBuilderCreateFunction(file.0, text name, text "", file.0, number, ty,
            1, 1, number, LLVMDIFlagZero, self.is_optimized))
    }

    /// Differs from every other block. A scope is a function or a block.
    pub fn block(&self, scope: Node<'c>, file: Node<'c>) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateLexicalBlock(scope.0, file.0, 0, 0))
    }

    /// The same scope, for its lines in another file.
    pub fn scope_in(&self, scope: Node<'c>, file: Node<'c>) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateLexicalBlockFile(scope.0, file.0, 0))
    }

    /// `call` is the location at which the scope's function is inlined.
    pub fn location(
        &self,
        (line, column): (u32, u32),
        scope: Node<'c>,
        call: Option<Node<'c>>,
    ) -> Node<'c> {
        call!(LLVMDIBuilderCreateDebugLocation(self.context.raw()) line, column, scope.0, optional(call))
    }

    /// `operations` are DWARF's, each followed by its operands.
    pub fn expression(&self, operations: &[u64]) -> Node<'c> {
        let start = operations.as_ptr().cast_mut();
        build!(self, LLVMDIBuilderCreateExpression(start, operations.len()))
    }

    pub fn number(&self, value: i128) -> Node<'c> {
        let value = self.context.i64_type().const_int(words(value)[0], false);
        let as_metadata = core::LLVMValueAsMetadata;
        call!(as_metadata(value.as_value_ref()))
    }

    pub fn basic_type(&self, name: &str, size: u64, encoding: u32) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateBasicType(text name, 8 * size, encoding, LLVMDIFlagZero))
    }

    /// The bounds are numbers or expressions.
    pub fn range(&self, name: &str, size: u64, ty: Node<'c>, bounds: [Node<'c>; 2]) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateSubrangeType(NONE, text name, 0, NONE, 8 * size, 0,
            LLVMDIFlagZero, ty.0, bounds[0].0, bounds[1].0, NONE, NONE))
    }

    pub fn enumeration(&self, name: &str, size: u64, names: &[String]) -> Node<'c> {
        let value = |(value, name): (i64, &String)| build!(self, LLVMDIBuilderCreateEnumerator(text name, value, 1));
        let values: Vec<_> = (0..).zip(names).map(value).collect();
        build!(self, LLVMDIBuilderCreateEnumerationType(NONE, text name, NONE, 0, 8 * size, 0,
            nodes &values, NONE))
    }

    pub fn pointer(&self, ty: Option<Node<'c>>) -> Node<'c> {
        build!(self, LLVMDIBuilderCreatePointerType(optional(ty), 64, 0, 0, text ""))
    }

    pub fn alias(&self, name: &str, ty: Node<'c>) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateTypedef(ty.0, text name, NONE, 0, NONE, 0))
    }

    pub fn array(&self, size: u64, ty: Node<'c>, count: i64) -> Node<'c> {
        let range = [build!(self, LLVMDIBuilderGetOrCreateSubrange(0, count))];
        build!(self, LLVMDIBuilderCreateArrayType(8 * size, 0, ty.0, nodes & range))
    }

    /// An array with these ranges, which is where the expression `start` says, unless that is 0.
    pub fn computed_array(&self, ty: Node<'c>, ranges: &[Node<'c>], start: Node<'c>) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateDynamicArrayType(NONE, text "", 0, NONE, 0, 0, ty.0,
            nodes ranges, start.0, start.0, NONE, NONE, NONE))
    }

    /// A structure that has no members yet. No other may have the same `key`.
    pub fn structure(&self, name: &str, size: u64, key: &str) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateStructType(NONE, text name, NONE, 0, 8 * size, 0,
            LLVMDIFlagZero, NONE, null_mut(), 0, 0, NONE, text key))
    }

    pub fn member(&self, structure: Node<'c>, name: &str, offset: u64, ty: Node<'c>) -> Node<'c> {
        build!(self, LLVMDIBuilderCreateMemberType(structure.0, text name, NONE, 0, 0, 0,
            8 * offset, LLVMDIFlagZero, ty.0))
    }

    pub fn set_members(&self, mut structure: Node<'c>, members: &[Node<'c>]) {
        let (mut members, count) = (pointers(members), members.len() as u32);
        // SAFETY: the nodes are live, and the count is that of the list. The structure stays where
        // it is, since its key keeps it from becoming equal to another.
        unsafe { LLVMReplaceArrays(self.builder, &mut structure.0, members.as_mut_ptr(), count) };
    }

    /// It is listed even where nothing says what it holds.
    pub fn local(
        &self,
        scope: Node<'c>,
        (name, parameter): (&str, Option<u16>),
        Line { file, number }: Line<'c>,
        ty: Node<'c>,
    ) -> Node<'c> {
        match parameter {
            Some(index) => build!(self, LLVMDIBuilderCreateParameterVariable(scope.0, text name,
                index.into(), file.0, number, ty.0, 1, LLVMDIFlagZero)),
            None => build!(self, LLVMDIBuilderCreateAutoVariable(scope.0, text name, file.0,
                number, ty.0, 1, LLVMDIFlagZero, 0)),
        }
    }

    pub fn describe_global(
        &self,
        (unit, global): (Node<'c>, GlobalValue<'c>),
        name: &str,
        Line { file, number }: Line<'c>,
        ty: Node<'c>,
    ) {
        let plain = self.expression(&[]).0;
        let variable: Node = build!(self, LLVMDIBuilderCreateGlobalVariableExpression(unit.0,
            text name, text "", file.0, number, ty.0, 1, plain, NONE, 0));
        let kind = self.context.get_kind_id("dbg");
        // SAFETY: both are live, and this is the kind of node that a global's `dbg` takes.
        unsafe { core::LLVMGlobalSetMetadata(global.as_value_ref(), kind, variable.0) };
    }

    /// Appends a record that says what `value`, after the `expression`, is to a local.
    pub fn record(
        &self,
        (kind, value): (Record, BasicValueEnum<'c>),
        [local, expression, location]: [Node<'c>; 3],
        block: BasicBlock<'c>,
    ) {
        let insert = match kind {
            Record::Address => LLVMDIBuilderInsertDeclareRecordAtEnd,
            Record::Value => LLVMDIBuilderInsertDbgValueRecordAtEnd,
        };
        let (value, block) = (value.as_value_ref(), block.as_mut_ptr());
        // SAFETY: all are live and of the named kinds, and the block has no terminator yet.
        unsafe { insert(self.builder, value, local.0, expression.0, location.0, block) };
    }
}

pub fn attach(function: FunctionValue, description: Node) {
    // SAFETY: both are live, and the node describes a function.
    unsafe { LLVMSetSubprogram(function.as_value_ref(), description.0) };
}

/// Gives the location to the instructions that are built from now on.
pub fn locate(builder: &Builder, location: Option<Node>) {
    // SAFETY: the builder is live, and the node is a location or null.
    unsafe { core::LLVMSetCurrentDebugLocation2(builder.as_mut_ptr(), optional(location)) };
}
