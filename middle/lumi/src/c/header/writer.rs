//! Writes the text of the header.

use super::names::{self, Scope, identifier};
use crate::c::declarations::directives_and_types;
use crate::c::features::sets_feature;
use crate::c::hiding::{ANGLES, Hiding, QUOTES};
use crate::c::{c_name, number_type, parameter_list, words};
use crate::tree::{
    Access, Body, FunctionId, IntName, NativeKind, NativeTypeId, Preamble, Program, RecordId,
    RecordKind, Type, TypeKind, Variable,
};
use langc_shared::include_guarded;
use langc_ssa::Interval;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub struct Writer<'a> {
    program: &'a Program,
    undeclared: &'a FxHashSet<String>,
    macros: &'a FxHashSet<String>,
    /// The words in the C names of types, which a parameter would hide from those after it.
    type_words: FxHashSet<String>,
    /// The names at file scope.
    globals: Scope,
    /// The native types that it names.
    pub natives: BTreeSet<NativeTypeId>,
    /// Those that are passed by value, or have fields.
    pub complete_natives: BTreeSet<NativeTypeId>,
    /// The names of its parameters and fields.
    pub local_names: BTreeSet<String>,
    /// The structs of Lumi that have been named, and their declarations.
    records: FxHashMap<RecordId, String>,
    structs: String,
    functions: String,
}

impl<'a> Writer<'a> {
    pub fn new(
        program: &'a Program,
        undeclared: &'a FxHashSet<String>,
        macros: &'a FxHashSet<String>,
    ) -> Self {
        let type_names = program.native_types.values().map(|native| &native.c_name);
        let type_words: FxHashSet<_> =
            type_names.flat_map(|it| words(it)).map(str::to_owned).collect();
        let exports = program.exports().map(|export| c_name(program, export).to_owned());
        let globals = Scope::with(type_words.iter().cloned().chain(exports));
        let (natives, complete_natives, local_names, records, structs, functions) =
            Default::default();
        let mut writer = Self {
            program,
            undeclared,
            macros,
            type_words,
            globals,
            natives,
            complete_natives,
            local_names,
            records,
            structs,
            functions,
        };
        writer.functions = program.exports().map(|export| writer.function(export)).collect();
        writer
    }

    /// `features` are the feature test macros, if the types need them before any other header.
    pub fn text(&self, features: Option<&str>, hiding: &Hiding) -> String {
        let name =
            format!("LANGC_{}_EXPORTS_H", identifier(&self.program.files[0].1).to_uppercase());
        let sections = [
            &format!("#define {name}\n"),
            features.unwrap_or_default(),
            "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n",
            &self.native_types(features.is_some(), hiding),
            &self.structs,
            "#ifdef __cplusplus\nextern \"C\" {\n#endif\n",
            &self.functions,
            "#ifdef __cplusplus\n}\n#endif\n",
        ];
        let body = Vec::from_iter(sections.into_iter().filter(|text| !text.is_empty())).join("\n");
        format!("/* Written by langc. */\n{}", include_guarded(&name, &body))
    }

    fn function(&mut self, id: FunctionId) -> String {
        let function = &self.program.functions[id];
        let Body::Export { code, .. } = &function.body else { unreachable!("it is an export") };
        let mut scope = Scope::with(self.type_words.iter().cloned());
        let parameters = code.locals.values().take(function.signature.parameters.len());
        let parameters: Vec<_> = parameters.map(|it| (it, self.name(it, &mut scope))).collect();
        let ranges: Vec<_> =
            parameters.iter().filter_map(|(it, name)| self.range_note(it, name)).collect();
        let note = match ranges.is_empty() {
            true => String::new(),
            false => format!("/* Ends the program unless {}. */\n", ranges.join(" and ")),
        };
        let result = match function.signature.outputs.first() {
            Some(result) => self.c_type(result.ty),
            None => "void".to_owned(),
        };
        let list = parameter_list(parameters.iter().map(|(it, name)| self.declaration(it, name)));
        let prototype = |name: &str| format!("{}({list})", declare(&result, name));
        let name = c_name(self.program, id);
        let Some(condition) = names::where_usable(name) else {
            return format!("{note}{};\n", prototype(name));
        };
        let (plain, renamed) = (prototype(name), prototype(&self.globals.add(name, |_| true)));
        format!(
            "{note}#if {condition}\n{plain};\n#endif\n\
             #ifdef __GNUC__\n{renamed} __asm__(\"{name}\");\n#endif\n"
        )
    }

    fn name(&mut self, variable: &Variable, scope: &mut Scope) -> String {
        let is_usable = |name: &str| names::suits_variable(name) && !self.macros.contains(name);
        let name = scope.add(&identifier(&variable.name), is_usable);
        self.local_names.insert(name.clone());
        name
    }

    /// The limits of an integer, if its C type holds more.
    fn range_note(&self, variable: &Variable, name: &str) -> Option<String> {
        let TypeKind::Int(range, IntName::Int) = self.program.types[variable.holding.ty] else {
            return None;
        };
        let whole = [Interval::signed, Interval::unsigned].map(|all| all(range.width()));
        let note = || format!("{} <= {name} <= {}", range.min(), range.max());
        (!whole.contains(&range)).then(note)
    }

    fn declaration(&mut self, variable: &Variable, name: &str) -> String {
        let lengths: String = variable.lengths.iter().map(|length| format!("[{length}]")).collect();
        declare(&self.c_type(variable.holding.ty), &format!("{name}{lengths}"))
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
        if self.undeclared.contains(name) {
            return "void *".to_owned();
        }
        self.natives.insert(native);
        // In such a type, the name of a variable would not come last.
        if name.contains(['(', '[']) { format!("__typeof__({name})") } else { name.clone() }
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
        if let Some(name) = self.records.get(&id) {
            return name.clone();
        }
        let name = identifier(&format!("{}-{}", record.module, record.name));
        let prefix = if name.starts_with(|it: char| it.is_ascii_digit()) { "lumi_" } else { "" };
        let name = self.globals.add(&format!("{prefix}{name}"), |_| true);
        self.records.insert(id, name.clone());
        let mut text = format!("typedef struct {name} {name};\n");
        if self.is_plain(id) {
            let mut scope = Scope::default();
            text += &format!("struct {name} {{\n");
            for field in record.fields.iter().map(|&field| &self.program.fields[field].variable) {
                let name = self.name(field, &mut scope);
                text += &format!("    {};\n", self.declaration(field, &name));
            }
            text += "};\n";
        }
        // The header of another library may have the same module.
        self.structs += &include_guarded(&format!("LANGC_{name}"), &text);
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
    fn native_types(&self, has_features: bool, hiding: &Hiding) -> String {
        if self.natives.is_empty() {
            return String::new();
        }
        let mut text = ["stdio.h", "stdlib.h"].map(|it| hiding.include(it, ANGLES)).concat();
        let parts = self.program.native_preamble.iter().map(|part| match part {
            Preamble::Include(header) => {
                (header.span.file, vec![hiding.include(&header.text, QUOTES).trim_end().to_owned()])
            }
            Preamble::Code(code) => (code.span.file, directives_and_types(&code.text)),
        });
        // The header of another library may have the same module.
        for module in Vec::from_iter(parts).chunk_by(|a, b| a.0 == b.0) {
            let lines = module.iter().flat_map(|(_, lines)| lines);
            let lines = lines.filter(|line| !(has_features && sets_feature(line)));
            let lines: String = lines.map(|line| format!("{line}\n")).collect();
            text.extend((!lines.is_empty()).then(|| include_guarded("LANGC_NATIVE", &lines)));
        }
        // A tag that a parameter list names first would be local to that list.
        for &native in self.natives.difference(&self.complete_natives) {
            let name = &self.program.native_types[native].c_name;
            if let Some(("struct" | "union", tag)) = name.split_once(' ')
                && names::is_identifier(tag)
            {
                text += &format!("{name};\n");
            }
        }
        text
    }
}

fn declare(ty: &str, name: &str) -> String {
    if ty.ends_with('*') { format!("{ty}{name}") } else { format!("{ty} {name}") }
}
