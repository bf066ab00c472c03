//! What a program declares.

use super::{Block, Builtin, Holding, Lengths, Signature, Symbol, Type, TypeId, Types};
use cranelift_entity::{PrimaryMap, entity_impl};
use langc_frontend::lumi::ast::CText;
use langc_frontend::{FileId, Label, Span};
use langc_ssa::interface::Interface;
use rustc_hash::FxHashSet;

macro_rules! ids {
    ($($id:ident $prefix:literal),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(u32);
        entity_impl!($id, $prefix);
    )*};
}

ids!(RecordId "record", FieldId "field", FunctionId "function", GlobalId "global", LocalId "local");
ids!(NativeTypeId "native-type", NativeId "native", ForeignId "foreign");

#[derive(Debug, Default)]
pub struct Program {
    pub types: Types,
    /// Each list of static arguments makes a record of its own, with its own methods.
    pub records: PrimaryMap<RecordId, Record>,
    pub fields: PrimaryMap<FieldId, Field>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub enums: Vec<Enum>,
    /// A function that may raise, with one `Declare` for each global of the source, in order.
    pub initializer: Option<FunctionId>,
    pub main: Option<FunctionId>,
    /// In the order in which they run.
    pub tests: Vec<FunctionId>,
    /// `mock new()`
    pub allocation_mock: Option<FunctionId>,
    /// `mock delete()`; its one parameter is the `Ref`.
    pub cell_mock: Option<FunctionId>,
    /// Each file with its module: those of the command line first, in order.
    pub files: Vec<(FileId, Symbol)>,
    pub native_preamble: Vec<Preamble>,
    pub native_types: PrimaryMap<NativeTypeId, NativeType>,
    pub natives: PrimaryMap<NativeId, NativeVariable>,
    pub foreign: PrimaryMap<ForeignId, ForeignModule>,
    /// The structs that stand for the opaque types of other languages.
    pub handles: Vec<RecordId>,
    /// The owning outputs of dynamic methods for which an override may have a more derived type
    /// than a caller, as the program converts a generic argument to a base.
    pub covariant_outputs: FxHashSet<(FunctionId, usize)>,
    /// The bases that the program converts a generic argument to.
    pub converted_arguments: FxHashSet<TypeId>,
}

/// A module in another language.
#[derive(Debug)]
pub struct ForeignModule {
    pub name: Symbol,
    pub file: FileId,
    pub interface: Interface,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum RecordKind {
    Struct,
    Class,
    Interface,
}

#[derive(Debug)]
pub struct Record {
    pub name: Symbol,
    pub module: Symbol,
    pub span: Span,
    pub kind: RecordKind,
    /// For an instance of a type with static parameters, what an error in it adds to name it.
    pub instance: Option<Label>,
    /// For such an instance, one for each parameter of its type.
    pub static_arguments: Vec<StaticArgument>,
    pub parameters: Vec<Symbol>,
    /// For each parameter, whether a reference may convert its argument to a base.
    pub covariant: Vec<bool>,
    /// A record type, whose arguments may mention this record's parameters.
    pub base: Option<TypeId>,
    /// These three are the record's own, not those that it inherits.
    pub fields: Vec<FieldId>,
    pub constructor: Option<FunctionId>,
    pub cleanup: Option<FunctionId>,
    /// `mock Type.delete()`; its one parameter is the `Ref`.
    pub delete_mock: Option<FunctionId>,
    /// For a class or what extends one, its version of each dynamic method, the base's slots
    /// first. For an interface, its methods.
    pub dynamic_methods: Vec<FunctionId>,
    /// Each interface that this record or a base supports, with this record's version of each of
    /// the interface's methods.
    pub supports: Vec<(RecordId, Vec<FunctionId>)>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum StaticArgument {
    /// The place of a generic parameter, whose argument is no part of the instance.
    Generic,
    Type(Type, Lengths),
    Constant(i128),
}

/// Names for 0, 1 and so on. It is no type.
#[derive(Debug)]
pub struct Enum {
    pub name: Symbol,
    pub values: Vec<Symbol>,
}

#[derive(Debug)]
pub struct Field {
    pub record: RecordId,
    pub variable: Variable,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Symbol,
    pub span: Span,
    pub holding: Holding,
    /// Empty unless an object is stored in place.
    pub lengths: Lengths,
}

#[derive(Debug)]
pub struct Global {
    pub module: Symbol,
    pub variable: Variable,
    /// Set for a global of `sys`, which is declared when the program first needs it.
    pub system: Option<SystemGlobal>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum SystemGlobal {
    Argv,
    Stdin,
    Stdout,
    Stderr,
}

#[derive(Debug)]
pub struct Function {
    /// As a traceback shows it: `name`, `Type.name`, `Type.new`, `sys.print`, `String.append`.
    pub name: String,
    pub module: Symbol,
    /// The header. A built-in has that of the place that first needed it.
    pub span: Span,
    pub role: Role,
    /// The record whose method, constructor or cleanup this is, or is a mock of.
    pub record: Option<RecordId>,
    pub signature: Signature,
    pub body: Body,
    /// Its signature is this function's, except that it may take a `String` for an `Array{Char}`.
    pub mock: Option<FunctionId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    Plain,
    /// A dynamic method or a method of an interface, with its index in `dynamic_methods`.
    Dynamic(u32),
    Constructor,
    Cleanup,
    Main,
    Test,
    Initializer,
    Mock(FunctionId),
    MemoryMock,
}

#[derive(Debug)]
pub enum Body {
    Code(Code),
    /// A `native export`. Its result, if it has one, is its one output.
    Export {
        c_name: String,
        code: Code,
    },
    Native {
        c_name: String,
    },
    Builtin(Builtin),
    /// The function with this index in that module's interface.
    Foreign(ForeignId, usize),
    /// A method of an interface, or a function whose body is missing or has an error.
    Abstract,
}

#[derive(Debug, Default)]
pub struct Code {
    /// The parameters, then the outputs, then each declaration in the body.
    pub locals: PrimaryMap<LocalId, Variable>,
    pub block: Block,
}

#[derive(Debug)]
pub enum Preamble {
    Include(CText),
    Code(CText),
}

#[derive(Debug)]
pub struct NativeType {
    pub name: Symbol,
    pub c_name: String,
    pub span: Span,
    pub is_struct: bool,
}

#[derive(Debug)]
pub struct NativeVariable {
    pub c_name: String,
    pub span: Span,
    pub ty: Type,
    pub kind: NativeKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum NativeKind {
    Variable,
    Const,
    Field(NativeTypeId),
}
