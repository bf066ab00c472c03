//! The signatures of the built-in functions and methods, and the globals of `sys`.

use super::checker::{Checker, Fallible};
use super::declarations::plain_variable;
use super::members::{Callable, Meaning};
use super::type_names::{ANY_FILE, C_CHAR, TEXT_READER, TEXT_WRITER};
use super::types::conditional;
use crate::tree::{
    Access, Body, Builtin, FileKind, Function, FunctionId, Global, GlobalId, Holding, Role,
    Signature, Symbol, SystemGlobal, Type, TypeId, TypeKind,
};
use Slot::*;
use langc_frontend::lumi::ast::Name;
use langc_frontend::{Diagnostic, Span};
use langc_ssa::{FloatUnaryOp, Interval};
use rustc_hash::FxHashMap;

/// The type of a parameter or an output. An object is passed as `user`.
#[derive(Clone, Copy)]
enum Slot {
    Bool,
    Int(Interval),
    AnyInteger,
    Char,
    Text,
    Chars,
    Buffer,
    Real,
    Real64,
    AnyPointer,
    CharPointer,
    /// The type of `self`.
    Own,
    /// What `self` holds, reads, writes or points to.
    Item,
    /// An array of `Item`.
    Items,
}

const U32: Slot = Int(Interval::U32);
const S32: Slot = Int(Interval::new(-(i32::MAX as i128), i32::MAX as i128));
const S64: Slot = Int(langc_ssa::interface::SINT64);
const U64: Slot = Int(Interval::U64);

/// A name, with `!` if it may raise; then the parameters and the outputs.
type Row = (&'static str, Builtin, &'static [Slot], &'static [Slot]);

const SEQUENCE: &[Row] = &[("length", Builtin::Length, &[], &[U32])];
const TEXT: &[Row] = &[
    ("max-length", Builtin::MaxLength, &[], &[U32]),
    ("new!", Builtin::Assign, &[Items], &[]),
    ("clear", Builtin::Clear, &[], &[]),
    ("equal", Builtin::Equal, &[Items], &[Bool]),
    ("get!", Builtin::Get, &[U32], &[Item]),
    ("set!", Builtin::Set, &[U32, Item], &[]),
    ("append!", Builtin::Append, &[Item], &[]),
    ("concat!", Builtin::Concat, &[Items], &[]),
    ("find", Builtin::Find, &[Items], &[U32]),
    ("has", Builtin::Has, &[Item], &[Bool]),
];
const STRING: &[Row] = &[
    ("concat-int!", Builtin::ConcatInt, &[S64], &[]),
    ("compare", Builtin::Compare, &[Chars], &[Int(Interval::new(-1, 1))]),
    ("cdef-pointer", Builtin::CdefPointer, &[], &[CharPointer]),
];
const CHARS: &[Row] = &[
    ("parse-int!", Builtin::ParseInt, &[], &[S64]),
    ("parse-uint!", Builtin::ParseUint, &[], &[U64]),
];
const NUMBER: &[Row] = &[
    ("str!", Builtin::Str, &[Text], &[]),
    ("real", Builtin::ToReal, &[], &[Real]),
    ("real64", Builtin::ToReal, &[], &[Real64]),
];
const REAL: &[Row] = &[
    ("str-fixed!", Builtin::StrFixed, &[Text, Int(Interval::new(0, 30))], &[]),
    ("abs", Builtin::RealMath(FloatUnaryOp::Abs), &[], &[Own]),
    ("sqrt", Builtin::RealMath(FloatUnaryOp::Sqrt), &[], &[Own]),
    ("floor", Builtin::RealMath(FloatUnaryOp::Floor), &[], &[Own]),
    ("ceil", Builtin::RealMath(FloatUnaryOp::Ceil), &[], &[Own]),
    ("round", Builtin::RealMath(FloatUnaryOp::Round), &[], &[Own]),
];
const FILE: &[Row] = &[
    ("close!", Builtin::Close, &[], &[]),
    ("tell!", Builtin::Tell, &[], &[S64]),
    ("seek-set!", Builtin::SeekSet, &[S64], &[]),
    ("seek-cur!", Builtin::SeekCur, &[S64], &[]),
    ("seek-end!", Builtin::SeekEnd, &[S64], &[]),
    ("flush!", Builtin::Flush, &[], &[]),
];
const OPEN_TO_READ: &[Row] = &[("new!", Builtin::Open, &[Text], &[])];
const OPEN_TO_WRITE: &[Row] = &[("new!", Builtin::Open, &[Text, Bool], &[])];
const OPEN_FOR_BOTH: &[Row] = &[("new!", Builtin::Open, &[Text, Bool, Bool], &[])];
const READER: &[Row] = &[("get!", Builtin::FileGet, &[], &[Item, Bool])];
const LINE_READER: &[Row] = &[("getline!", Builtin::FileGetLine, &[Text], &[Bool])];
const BYTE_READER: &[Row] = &[("read!", Builtin::Read, &[Items], &[U32])];
const WRITER: &[Row] =
    &[("put!", Builtin::Put, &[Item], &[]), ("write!", Builtin::Write, &[Items], &[U32])];
const VALUE_POINTER: &[Row] = &[("get-pointed-at", Builtin::GetPointedAt, &[AnyInteger], &[Item])];
const STRUCT_POINTER: &[Row] = &[("get-ref-at", Builtin::GetRefAt, &[AnyInteger], &[Item])];
const VOLATILE: &[Row] = &[
    ("read", Builtin::VolatileRead, &[], &[Item]),
    ("write", Builtin::VolatileWrite, &[Item], &[]),
];
const SYS: &[Row] = &[
    ("print!", Builtin::Print, &[Chars], &[]),
    ("println!", Builtin::Println, &[Chars], &[]),
    ("getchar!", Builtin::GetChar, &[], &[Char, Bool]),
    ("getline!", Builtin::GetLine, &[Text], &[Bool]),
    ("exit!", Builtin::Exit, &[S32], &[]),
    ("system!", Builtin::System, &[Text], &[S32]),
    ("getenv", Builtin::GetEnv, &[Text, Text], &[Bool]),
];
const CDEF: &[Row] = &[
    ("copy-to-string!", Builtin::CopyToString, &[AnyPointer, Text], &[]),
    ("copy-to-buffer!", Builtin::CopyToBuffer, &[AnyPointer, U64, Buffer], &[]),
    ("set-null-term-length", Builtin::SetNullTermLength, &[Text], &[]),
];
const SYSTEM_GLOBALS: [(&str, SystemGlobal); 4] = [
    ("argv", SystemGlobal::Argv),
    ("stdin", SystemGlobal::Stdin),
    ("stdout", SystemGlobal::Stdout),
    ("stderr", SystemGlobal::Stderr),
];

fn row_name(row: &Row) -> &'static str {
    row.0.trim_end_matches('!')
}

/// Whether its primitive argument or output may be written with either word.
pub fn takes_var_or_copy(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::Find | Builtin::SeekSet | Builtin::SeekCur | Builtin::SeekEnd)
}

/// The method that this one stands for when it has a single argument.
pub fn with_one_argument(builtin: Builtin) -> Option<&'static str> {
    (builtin == Builtin::Set).then_some("new")
}

/// The built-ins that the program has needed so far.
#[derive(Default)]
pub struct Builtins {
    functions: FxHashMap<(Builtin, Signature), FunctionId>,
    /// By the type of `self`, which a function lacks, and the name.
    by_name: FxHashMap<(Option<TypeId>, Symbol), FunctionId>,
    globals: FxHashMap<SystemGlobal, GlobalId>,
}

impl Checker<'_> {
    pub fn builtin_of(&self, function: FunctionId) -> Option<Builtin> {
        match self.program.functions[function].body {
            Body::Builtin(builtin) => Some(builtin),
            _ => None,
        }
    }

    /// The methods of `ty`, in groups with the type of their `self`.
    fn method_groups(&mut self, ty: Type) -> Vec<(Type, &'static [Row])> {
        let chars = self.known.chars;
        match *self.kind(ty) {
            TypeKind::String => vec![(ty, SEQUENCE), (ty, TEXT), (ty, STRING), (chars, CHARS)],
            TypeKind::Buffer => vec![(ty, SEQUENCE), (ty, TEXT)],
            TypeKind::Array(_) if ty == chars => vec![(ty, SEQUENCE), (ty, CHARS)],
            TypeKind::Array(_) => vec![(ty, SEQUENCE)],
            TypeKind::Int(..) => vec![(self.known.any_integer, NUMBER)],
            TypeKind::Long => vec![(ty, NUMBER)],
            TypeKind::Real | TypeKind::Real64 => vec![(ty, NUMBER), (ty, REAL)],
            TypeKind::Volatile(_) => vec![(ty, VOLATILE)],
            TypeKind::Pointer(Some(pointee)) => {
                let rows = if self.is_object(pointee) { STRUCT_POINTER } else { VALUE_POINTER };
                vec![(conditional(ty), rows)]
            }
            TypeKind::File(FileKind { reads, writes, binary }) => {
                let groups = [
                    (reads && !writes, OPEN_TO_READ),
                    (writes && !reads, OPEN_TO_WRITE),
                    (reads && writes, OPEN_FOR_BOTH),
                    (reads, READER),
                    (reads && !binary, LINE_READER),
                    (reads && binary, BYTE_READER),
                    (writes, WRITER),
                ];
                let own = groups.into_iter().filter(|group| group.0).map(|group| (ty, group.1));
                own.chain([(self.intern(ANY_FILE), FILE)]).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn builtin_method_names(&mut self, ty: Type) -> Vec<&'static str> {
        let groups = self.method_groups(ty.id.into());
        groups.into_iter().flat_map(|group| group.1).map(row_name).collect()
    }

    pub fn builtin_method(&mut self, ty: Type, name: Symbol, span: Span) -> Option<FunctionId> {
        let ty = if self.range_of(ty).is_some() { self.known.any_integer.id } else { ty.id };
        if let Some(&function) = self.builtins.by_name.get(&(Some(ty), name)) {
            return Some(function);
        }
        let (own, row) = self
            .method_groups(ty.into())
            .into_iter()
            .find_map(|(own, rows)| Some((own, rows.iter().find(|row| row_name(row) == name)?)))?;
        let shown = self.show(own.id.into());
        let function =
            self.add_row(shown.split('{').next().unwrap_or(&shown), Some(own), row, span);
        Some(*self.builtins.by_name.entry((Some(ty), name)).or_insert(function))
    }

    pub fn sys_member(&mut self, name: Name, span: Span) -> Fallible<Meaning> {
        if let Some(&(_, which)) = SYSTEM_GLOBALS.iter().find(|global| global.0 == name.text) {
            let global = self.system_global(which, span);
            return self.global(global, span).map(Meaning::Value);
        }
        self.builtin_function("sys", SYS, name, span)
    }

    pub fn cdef_member(&mut self, name: Name, span: Span) -> Fallible<Meaning> {
        self.builtin_function("cdef", CDEF, name, span)
    }

    fn builtin_function(
        &mut self,
        module: &str,
        rows: &[Row],
        name: Name,
        span: Span,
    ) -> Fallible<Meaning> {
        let Some(row) = rows.iter().find(|row| row_name(row) == name.text) else {
            let title = format!("the module `{module}` has no `{}`", name.text);
            let globals = SYSTEM_GLOBALS.iter().map(|global| global.0).filter(|_| module == "sys");
            let names = |_: &Self| rows.iter().map(row_name).chain(globals).collect();
            return self.fail_unknown(Diagnostic::error(name.span, title), name.text, names);
        };
        let function = match self.builtins.by_name.get(&(None, name.text)) {
            Some(&function) => function,
            None => {
                match row.1 {
                    Builtin::Print | Builtin::Println => {
                        _ = self.system_global(SystemGlobal::Stdout, span)
                    }
                    Builtin::GetChar | Builtin::GetLine => {
                        _ = self.system_global(SystemGlobal::Stdin, span)
                    }
                    _ => {}
                }
                let function = self.add_row(module, None, row, span);
                *self.builtins.by_name.entry((None, name.text)).or_insert(function)
            }
        };
        Ok(Meaning::Function(Callable::plain(function, span)))
    }

    fn add_row(&mut self, prefix: &str, own: Option<Type>, row: &Row, span: Span) -> FunctionId {
        let &(spelling, builtin, parameters, outputs) = row;
        let mut holdings = |slots: &[Slot], primitive| -> Vec<Holding> {
            let holding = |&slot| {
                let ty = self.slot_type(slot, own.unwrap_or(self.known.nothing));
                Holding { access: if self.is_object(ty) { Access::User } else { primitive }, ty }
            };
            slots.iter().map(holding).collect()
        };
        let mut receiver = holdings(if own.is_some() { &[Own] } else { &[] }, Access::Copy);
        if builtin == Builtin::Open {
            receiver[0].access = Access::Temp;
        }
        let signature = Signature {
            parameters: [receiver, holdings(parameters, Access::Copy)].concat(),
            outputs: holdings(outputs, Access::Var),
            raises: spelling.ends_with('!'),
        };
        self.add_builtin(format!("{prefix}.{}", row_name(row)), builtin, signature, span)
    }

    pub fn add_builtin(
        &mut self,
        name: String,
        builtin: Builtin,
        signature: Signature,
        span: Span,
    ) -> FunctionId {
        *self.builtins.functions.entry((builtin, signature)).or_insert_with_key(|(_, signature)| {
            self.program.functions.push(Function {
                name,
                module: "sys".into(),
                span,
                role: Role::Plain,
                record: None,
                signature: signature.clone(),
                body: Body::Builtin(builtin),
                mock: None,
            })
        })
    }

    fn slot_type(&mut self, slot: Slot, own: Type) -> Type {
        match slot {
            Bool => self.known.bool,
            Int(range) => self.integer_type(range),
            AnyInteger => self.known.any_integer,
            Char => self.known.char,
            Text => self.known.string,
            Chars => self.known.chars,
            Buffer => self.known.buffer,
            Real => self.known.real,
            Real64 => self.known.real64,
            AnyPointer => conditional(self.intern(TypeKind::Pointer(None))),
            CharPointer => {
                let pointee = self.intern(C_CHAR);
                self.intern(TypeKind::Pointer(Some(pointee)))
            }
            Own => own,
            Item => match *self.kind(own) {
                TypeKind::Buffer | TypeKind::File(FileKind { binary: true, .. }) => self.known.byte,
                TypeKind::Pointer(Some(pointee)) => pointee,
                TypeKind::Volatile(bits) => self.integer_type(Interval::unsigned(bits.into())),
                _ => self.known.char,
            },
            Items => {
                let item = self.slot_type(Item, own);
                self.intern(TypeKind::Array(item))
            }
        }
    }

    fn system_global(&mut self, which: SystemGlobal, span: Span) -> GlobalId {
        let ty = self.intern(match which {
            SystemGlobal::Argv => TypeKind::Array(self.known.string),
            SystemGlobal::Stdin => TEXT_READER,
            SystemGlobal::Stdout | SystemGlobal::Stderr => TEXT_WRITER,
        });
        *self.builtins.globals.entry(which).or_insert_with(|| {
            let name = SYSTEM_GLOBALS.iter().find(|row| row.1 == which).map_or("", |row| row.0);
            let variable =
                plain_variable(name.into(), span, Holding { access: Access::Strong, ty });
            self.program.globals.push(Global {
                module: "sys".into(),
                variable,
                system: Some(which),
            })
        })
    }
}
