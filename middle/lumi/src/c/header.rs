//! Writes the header through which C and C++ call the exports.

use super::declarations::directives_and_types;
use super::shim::{self, Findings, LAYOUTS, Needs, ShimCompiler, Wrapper};
use super::{c_name, number_type, parameter_list};
use crate::tree::{
    Access, Body, FunctionId, IntName, NativeKind, NativeTypeId, Preamble, Program, RecordId,
    RecordKind, Type, TypeKind, Variable,
};
use langc_frontend::{Diagnostic, SourceMap};
use langc_ssa::Interval;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The words of C and C++, and the macros of their usual headers, that are names in Lumi.
const RESERVED: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool break case \
    catch char class compl complex concept const const_cast consteval constexpr constinit continue \
    co_await co_return co_yield decltype default delete do double dynamic_cast else enum errno \
    explicit export extern false float for friend goto if inline int linux long mutable namespace \
    new noexcept not not_eq nullptr operator or or_eq private protected public register \
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast \
    stderr stdin stdout struct switch template this thread_local throw true try typedef typeid \
    typename typeof typeof_unqual union unix unsigned using virtual void volatile while xor xor_eq";

/// The C compiler runs only if an export has native types, to tell which of them C declares,
/// and that the header gives each the size that the program does.
pub fn header(
    program: &Program,
    sources: &SourceMap,
    compiler: &mut dyn ShimCompiler,
) -> Result<String, Box<Diagnostic>> {
    let mut writer = Writer::new(program, FxHashSet::default());
    let mut functions = writer.functions();
    if !writer.has_native_types {
        return Ok(assemble(writer, functions));
    }
    let wrappers = program.exports().map(Wrapper::Export).collect();
    let needs = Needs { wrappers, measured: writer.complete_natives };
    let Findings { layouts, undeclared } = shim::compile(program, sources, &needs, compiler)?;
    let is_declared = |native| !undeclared.contains(&program.native_types[native].c_name);
    let layouts: Vec<_> = layouts.into_iter().filter(|&(native, _)| is_declared(native)).collect();
    writer = Writer::new(program, undeclared);
    functions = writer.functions();
    let text = assemble(writer, functions);
    verify(program, &text, &layouts, compiler).map(|()| text)
}

/// Macros can hide from [`directives_and_types`] what a declaration means.
fn verify(
    program: &Program,
    header: &str,
    layouts: &[(NativeTypeId, [u64; 2])],
    compiler: &mut dyn ShimCompiler,
) -> Result<(), Box<Diagnostic>> {
    let names = layouts.iter().map(|&(native, _)| &program.native_types[native].c_name);
    let measures: String =
        names.map(|name| format!("sizeof({name}), _Alignof({name}), ")).collect();
    let source = format!("{header}const uint64_t {LAYOUTS}[] = {{{measures}1}};\n");
    let hint = "define the C types in a header of your own, and name that with `native include`";
    let words = compiler.compile(&source, LAYOUTS).map_err(|messages| {
        let title = "the types in `native code` cannot be repeated in a header";
        Diagnostic::unplaced(format!("{title}\n{}", messages.trim_end())).hint(hint)
    })?;
    match layouts.iter().zip(words.as_chunks().0).find(|((_, ours), theirs)| ours != *theirs) {
        None => Ok(()),
        Some((&(native, _), _)) => {
            let title = "a header that repeats this type would give it another layout";
            Err(Box::new(Diagnostic::error(program.native_types[native].span, title).hint(hint)))
        }
    }
}

fn assemble(writer: Writer, functions: String) -> String {
    let guard =
        format!("LANGC_{}_EXPORTS_H", identifier(&writer.program.files[0].1).to_uppercase());
    let sections = [
        format!("/* Written by langc. */\n#ifndef {guard}\n#define {guard}\n"),
        "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n".to_owned(),
        writer.native_types(),
        writer.names,
        writer.structs,
        "#ifdef __cplusplus\nextern \"C\" {\n#endif\n".to_owned(),
        functions,
        "#ifdef __cplusplus\n}\n#endif\n".to_owned(),
        "#endif\n".to_owned(),
    ];
    Vec::from_iter(sections.into_iter().filter(|text| !text.is_empty())).join("\n")
}

struct Writer<'a> {
    program: &'a Program,
    undeclared: FxHashSet<String>,
    has_native_types: bool,
    /// Those that are passed by value, or have fields.
    complete_natives: BTreeSet<NativeTypeId>,
    /// The structs of Lumi that have been named, their `typedef`s, and their definitions.
    records: FxHashSet<RecordId>,
    names: String,
    structs: String,
}

impl<'a> Writer<'a> {
    fn new(program: &'a Program, undeclared: FxHashSet<String>) -> Self {
        let (complete_natives, records, names, structs) = Default::default();
        Self {
            program,
            undeclared,
            has_native_types: false,
            complete_natives,
            records,
            names,
            structs,
        }
    }

    fn functions(&mut self) -> String {
        self.program.exports().map(|export| self.function(export)).collect()
    }

    fn function(&mut self, id: FunctionId) -> String {
        let function = &self.program.functions[id];
        let Body::Export { code, .. } = &function.body else { unreachable!("it is an export") };
        let parameters = || code.locals.values().take(function.signature.parameters.len());
        let ranges: Vec<_> = parameters().filter_map(|it| self.range_note(it)).collect();
        let note = match ranges.is_empty() {
            true => String::new(),
            false => format!("/* Ends the program unless {}. */\n", ranges.join(" and ")),
        };
        let result = match function.signature.outputs.first() {
            Some(result) => self.c_type(result.ty),
            None => "void".to_owned(),
        };
        let list = parameter_list(parameters().map(|parameter| self.declaration(parameter)));
        let name = c_name(self.program, id);
        let text = format!("{note}{}({list});\n", declare(&result, name));
        if is_reserved(name) { format!("#ifndef __cplusplus\n{text}#endif\n") } else { text }
    }

    /// The limits of an integer, if its C type holds more.
    fn range_note(&self, variable: &Variable) -> Option<String> {
        let TypeKind::Int(range, IntName::Int) = self.program.types[variable.holding.ty] else {
            return None;
        };
        let whole = [Interval::signed, Interval::unsigned].map(|all| all(range.width()));
        let note = || format!("{} <= {} <= {}", range.min(), name_of(variable), range.max());
        (!whole.contains(&range)).then(note)
    }

    fn declaration(&mut self, variable: &Variable) -> String {
        let lengths: String = variable.lengths.iter().map(|length| format!("[{length}]")).collect();
        declare(&self.c_type(variable.holding.ty), &(name_of(variable) + &lengths))
    }

    /// Of an array, that of its innermost elements.
    fn c_type(&mut self, ty: Type) -> String {
        match self.program.types[ty] {
            TypeKind::Bool => "bool".to_owned(),
            TypeKind::Array(element) => self.c_type(element),
            TypeKind::Record(record, _) => self.record(record),
            TypeKind::Pointer(Some(target)) => match self.program.types[target] {
                TypeKind::Native(native) if !self.has_fields(native) => {
                    declare(&self.native(native), "*")
                }
                _ => declare(&self.c_type(target), "*"),
            },
            TypeKind::Native(native) => {
                self.complete_natives.insert(native);
                self.native(native)
            }
            ref kind => number_type(kind).unwrap_or_else(|| "void *".to_owned()),
        }
    }

    fn native(&mut self, native: NativeTypeId) -> String {
        let name = &self.program.native_types[native].c_name;
        let is_declared = !self.undeclared.contains(name);
        self.has_native_types |= is_declared;
        if is_declared { name.clone() } else { "void *".to_owned() }
    }

    fn has_fields(&self, native: NativeTypeId) -> bool {
        self.program.natives.values().any(|field| field.kind == NativeKind::Field(native))
    }

    /// Gives the name of a struct, and defines it if it holds only what C can hold.
    fn record(&mut self, id: RecordId) -> String {
        let record = &self.program.records[id];
        // The instances of a type with static parameters share its name.
        if record.instance.is_some() || record.kind != RecordKind::Struct {
            return "void".to_owned();
        }
        let name = identifier(&format!("{}-{}", record.module, record.name));
        if self.records.insert(id) {
            self.names += &format!("typedef struct {name} {name};\n");
            if self.is_plain(id) {
                let fields =
                    record.fields.iter().map(|&field| &self.program.fields[field].variable);
                let members: String =
                    fields.map(|field| format!("    {};\n", self.declaration(field))).collect();
                self.structs += &format!("struct {name} {{\n{members}}};\n");
            }
        }
        name
    }

    /// Whether it has fields, no base, and only numbers and such structs in them.
    fn is_plain(&self, id: RecordId) -> bool {
        let record = &self.program.records[id];
        let mut fields = record.fields.iter().map(|&it| self.program.fields[it].variable.holding);
        record.kind == RecordKind::Struct
            && record.instance.is_none()
            && record.base.is_none()
            && !record.fields.is_empty()
            && fields.all(|field| field.access == Access::Var && self.is_plain_type(field.ty))
    }

    fn is_plain_type(&self, ty: Type) -> bool {
        match self.program.types[ty] {
            TypeKind::Bool => true,
            TypeKind::Array(element) => self.is_plain_type(element),
            TypeKind::Record(record, _) => self.is_plain(record),
            ref kind => number_type(kind).is_some(),
        }
    }

    /// The declarations of the program's own C, as the shim sees them.
    fn native_types(&self) -> String {
        if !self.has_native_types {
            return String::new();
        }
        let parts = self.program.native_preamble.iter().flat_map(|part| match part {
            Preamble::Include(header) => vec![format!("#include \"{}\"", header.text)],
            Preamble::Code(code) => directives_and_types(&code.text),
        });
        let standard = ["stdio.h", "stdlib.h"].map(|name| format!("#include <{name}>"));
        standard.into_iter().chain(parts).map(|part| part + "\n").collect()
    }
}

fn declare(ty: &str, name: &str) -> String {
    if ty.ends_with('*') { format!("{ty}{name}") } else { format!("{ty} {name}") }
}

fn identifier(name: &str) -> String {
    name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}

fn name_of(variable: &Variable) -> String {
    let name = identifier(&variable.name);
    if name.ends_with("_t") || is_reserved(&name) { name + "_" } else { name }
}

fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name)
}
