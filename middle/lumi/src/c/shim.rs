//! Writes the C file through which a program reaches its `native` declarations.

use super::{c_name, number_type, parameter_list};
use crate::tree::{
    FunctionId, NativeId, NativeKind, NativeTypeId, Preamble, Program, Signature, Type, TypeKind,
};
use cranelift_entity::EntityRef;
use langc_frontend::{Diagnostic, SourceMap, Span};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The array in which the shim reports the size and the alignment of each native type in use.
pub const LAYOUTS: &str = "lang_native_layouts";

pub trait ShimCompiler {
    /// Compiles C11 for the target, and keeps the result to link with the program in place of any
    /// earlier one. Gives the 64-bit words of the constant `array`, or the compiler's messages.
    fn compile(&mut self, source: &str, array: &str) -> Result<Vec<u64>, String>;
}

/// A function between the program and the shim. That of a field takes its struct first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wrapper {
    /// The arguments, and then the result.
    Call(FunctionId),
    /// The same, but defined by the program.
    Export(FunctionId),
    Get(NativeId),
    Set(NativeId),
    Address(NativeId),
}

impl Wrapper {
    pub fn name(self) -> String {
        match self {
            Self::Call(function) => format!("lang_native_call_{}", function.index()),
            Self::Export(function) => format!("lang_native_export_{}", function.index()),
            Self::Get(native) => format!("lang_native_get_{}", native.index()),
            Self::Set(native) => format!("lang_native_set_{}", native.index()),
            Self::Address(native) => format!("lang_native_address_{}", native.index()),
        }
    }

    pub fn pointer_count(self, program: &Program) -> usize {
        match self {
            Self::Call(function) | Self::Export(function) => {
                let signature = &program.functions[function].signature;
                signature.parameters.len() + signature.outputs.len()
            }
            Self::Get(native) | Self::Set(native) | Self::Address(native) => {
                1 + usize::from(matches!(program.natives[native].kind, NativeKind::Field(_)))
            }
        }
    }
}

#[derive(Default, PartialEq)]
pub struct Needs {
    pub wrappers: Vec<Wrapper>,
    pub measured: BTreeSet<NativeTypeId>,
}

/// What the C compiler has found out.
pub struct Findings {
    /// The size and the alignment of each measured type.
    pub layouts: Vec<(NativeTypeId, [u64; 2])>,
    /// The C names that no `native include` or `native code` declares.
    pub undeclared: FxHashSet<String>,
}

pub fn compile(
    program: &Program,
    sources: &SourceMap,
    needs: &Needs,
    compiler: &mut dyn ShimCompiler,
) -> Result<Findings, Box<Diagnostic>> {
    // Only the C compiler knows which names nothing declares, so its complaints are the list.
    let mut undeclared = FxHashSet::default();
    loop {
        let (text, places) = Default::default();
        let mut writer = Writer { program, sources, undeclared: &undeclared, text, places };
        writer.shim(needs);
        let Writer { text, places, .. } = writer;
        let messages = match compiler.compile(&text, LAYOUTS) {
            Ok(words) => {
                let pairs = words.as_chunks().0.iter().copied();
                let layouts = needs.measured.iter().copied().zip(pairs).collect();
                return Ok(Findings { layouts, undeclared });
            }
            Err(messages) => messages,
        };
        let known = undeclared.len();
        undeclared.extend(messages.lines().filter_map(undeclared_name).map(str::to_owned));
        if undeclared.len() == known {
            return Err(Box::new(rejection(&messages, &places, sources)));
        }
    }
}

/// Points at the declaration, among `places`, that the C compiler names first.
fn rejection(messages: &str, places: &[Span], sources: &SourceMap) -> Diagnostic {
    const TITLE: &str = "the C code of this program does not compile";
    let place_in = |message: &str| {
        let message = message.trim_start_matches("In file included from ");
        places.iter().copied().find(|span| {
            let source = &sources[span.file];
            let line = message
                .strip_prefix(source.name())
                .and_then(|rest| rest.split(':').nth(1)?.parse().ok());
            line.is_some_and(|line| {
                (source.position(span.start).0..=source.position(span.end).0).contains(&line)
            })
        })
    };
    let messages = messages.trim_end();
    match messages.lines().find_map(place_in) {
        Some(span) => {
            Diagnostic::error(span, TITLE).hint(format!("the C compiler says:\n{messages}"))
        }
        None => Diagnostic::unplaced(format!("{TITLE}\n{messages}")),
    }
}

fn undeclared_name(message: &str) -> Option<&str> {
    let complaints = [
        "undeclared function '",
        "undeclared library function '",
        "undeclared identifier '",
        "unknown type name '",
    ];
    let (_, rest) = complaints.iter().find_map(|complaint| message.split_once(complaint))?;
    rest.split('\'').next()
}

struct Writer<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    undeclared: &'a FxHashSet<String>,
    text: String,
    /// The declarations that the text comes from.
    places: Vec<Span>,
}

impl Writer<'_> {
    fn shim(&mut self, needs: &Needs) {
        self.text +=
            "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <stdint.h>\n";
        self.preamble(needs);
        self.text += "#pragma clang diagnostic error \"-Wimplicit-function-declaration\"\n";
        let mut declared = FxHashSet::default();
        for &wrapper in &needs.wrappers {
            match wrapper {
                Wrapper::Call(function) => self.call(function, &mut declared),
                Wrapper::Export(function) => self.export(function),
                Wrapper::Get(native) | Wrapper::Set(native) | Wrapper::Address(native) => {
                    self.accessor(wrapper, native, &mut declared);
                }
            }
        }
        self.text += &format!("const uint64_t {LAYOUTS}[] = {{\n");
        for &native in &needs.measured {
            let name = self.native_type(native);
            self.line(
                self.program.native_types[native].span,
                &format!("sizeof({name}), _Alignof({name}),"),
            );
        }
        self.text += "1};\n";
    }

    fn preamble(&mut self, needs: &Needs) {
        let program = self.program;
        let exports: Vec<_> = (needs.wrappers.iter())
            .filter_map(|&wrapper| match wrapper {
                Wrapper::Export(export) => Some((self.prototype_position(export)?, export)),
                _ => None,
            })
            .collect();
        for (index, part) in program.native_preamble.iter().enumerate() {
            for &(_, export) in exports.iter().filter(|(position, _)| *position == index) {
                self.line(program.functions[export].span, &(self.prototype(export) + ";"));
            }
            match part {
                Preamble::Include(header) => {
                    self.line(header.span, &format!("#include <{}>", header.text))
                }
                Preamble::Code(code) => self.line(code.span, &code.text),
            }
        }
    }

    /// The part of the preamble before which an export is declared. One that has native types
    /// waits for the first code that names it, and is left to that code if they come only there.
    fn prototype_position(&self, export: FunctionId) -> Option<usize> {
        let program = self.program;
        let Signature { parameters, outputs, .. } = &program.functions[export].signature;
        let types: Vec<_> = parameters
            .iter()
            .chain(outputs)
            .filter_map(|held| native_name(program, held.ty))
            .collect();
        if types.is_empty() {
            return Some(0);
        }
        let mut parts = program.native_preamble.iter().enumerate();
        let (position, code) = parts.find_map(|(index, part)| match part {
            Preamble::Code(code) if code.text.contains(c_name(program, export)) => {
                Some((index, &code.text))
            }
            _ => None,
        })?;
        let may_define = |name: &&str| {
            code.contains("typedef") && code.contains(name)
                || code.split(name).skip(1).any(|rest| rest.trim_start().starts_with('{'))
        };
        (!types.iter().any(may_define)).then_some(position)
    }

    fn call(&mut self, id: FunctionId, declared: &mut FxHashSet<String>) {
        let function = &self.program.functions[id];
        let name = c_name(self.program, id).to_owned();
        if self.undeclared.contains(&name) && declared.insert(name.clone()) {
            self.line(function.span, &format!("extern {};", self.prototype(id)));
        }
        let Signature { parameters, outputs, .. } = &function.signature;
        let arguments: Vec<_> =
            parameters.iter().enumerate().map(|(index, held)| self.read(held.ty, index)).collect();
        let call = format!("{name}({})", arguments.join(", "));
        let statement = outputs
            .first()
            .map_or(call.clone(), |result| self.store(result.ty, parameters.len(), &call));
        self.wrapper(function.span, Wrapper::Call(id), &statement);
    }

    fn export(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let Signature { parameters, outputs, .. } = &function.signature;
        let mut addresses: Vec<_> =
            (0..parameters.len()).map(|index| format!("&lumi_{index}")).collect();
        addresses.extend(outputs.first().map(|_| "&lumi_result".to_owned()));
        let call = format!("{}({});", Wrapper::Export(id).name(), addresses.join(", "));
        let body = match outputs.first() {
            Some(result) => {
                format!("{} lumi_result; {call} return lumi_result;", self.c_type(result.ty))
            }
            None => call,
        };
        let text =
            format!("{}; {} {{ {body} }}", self.header(Wrapper::Export(id)), self.prototype(id));
        self.line(function.span, &text);
    }

    fn accessor(&mut self, wrapper: Wrapper, id: NativeId, declared: &mut FxHashSet<String>) {
        let native = &self.program.natives[id];
        let name = &native.c_name;
        let (place, index) = match native.kind {
            NativeKind::Field(holder) => {
                (format!("(({} *)lumi_0)->{name}", self.native_type(holder)), 1)
            }
            kind => {
                if self.undeclared.contains(name) && declared.insert(name.clone()) {
                    let qualifier = if kind == NativeKind::Const { "const " } else { "" };
                    self.line(
                        native.span,
                        &format!("extern {qualifier}{} {name};", self.c_type(native.ty)),
                    );
                }
                (format!("({name})"), 0)
            }
        };
        let statement = match wrapper {
            Wrapper::Get(_) => self.store(native.ty, index, &place),
            Wrapper::Set(_) => format!("{place} = {}", self.read(native.ty, index)),
            _ => format!("*(void **)lumi_{index} = (void *)&{place}"),
        };
        self.wrapper(native.span, wrapper, &statement);
    }

    fn wrapper(&mut self, span: Span, wrapper: Wrapper, statement: &str) {
        self.line(span, &format!("{} {{ {statement}; }}", self.header(wrapper)));
    }

    fn header(&self, wrapper: Wrapper) -> String {
        let pointers =
            (0..wrapper.pointer_count(self.program)).map(|index| format!("void *lumi_{index}"));
        format!("void {}({})", wrapper.name(), parameter_list(pointers))
    }

    /// The C declaration that the Lumi signature stands for.
    fn prototype(&self, function: FunctionId) -> String {
        let Signature { parameters, outputs, .. } = &self.program.functions[function].signature;
        let result = outputs.first().map_or("void".to_owned(), |result| self.c_type(result.ty));
        let parameters = parameters
            .iter()
            .enumerate()
            .map(|(index, held)| format!("{} lumi_{index}", self.c_type(held.ty)));
        format!("{result} {}({})", c_name(self.program, function), parameter_list(parameters))
    }

    /// The value of that parameter of a wrapper.
    fn read(&self, ty: Type, index: usize) -> String {
        match self.program.types[ty].is_object() {
            true => format!("lumi_{index}"),
            false => format!("(*({} *)lumi_{index})", self.stored_type(ty)),
        }
    }

    /// Stores a result through that parameter of a wrapper.
    fn store(&self, ty: Type, index: usize, value: &str) -> String {
        let stored = self.stored_type(ty);
        let cast = if stored == "void *" { "(void *)" } else { "" };
        format!("*({stored} *)lumi_{index} = {cast}({value})")
    }

    /// As [`Self::c_type`], but every pointer is a `void *`, which converts to whatever C wants.
    fn stored_type(&self, ty: Type) -> String {
        match self.program.types[ty] {
            TypeKind::Pointer(_) => "void *".to_owned(),
            _ => self.c_type(ty),
        }
    }

    fn c_type(&self, ty: Type) -> String {
        match self.program.types[ty] {
            TypeKind::Native(native) => self.native_type(native),
            TypeKind::Pointer(Some(target)) if !self.program.types[target].is_object() => {
                self.c_type(target) + " *"
            }
            TypeKind::Bool => "_Bool".to_owned(),
            ref kind => number_type(kind).unwrap_or_else(|| "void *".to_owned()),
        }
    }

    fn native_type(&self, native: NativeTypeId) -> String {
        let name = &self.program.native_types[native].c_name;
        if self.undeclared.contains(name) {
            "void *".to_owned()
        } else {
            format!("__typeof__({name})")
        }
    }

    /// Adds C text, whose errors are reported at that place of the program.
    fn line(&mut self, span: Span, text: &str) {
        self.places.push(span);
        let source = &self.sources[span.file];
        let escape = |byte: u8| match byte {
            b'"' | b'\\' | b'?' | ..b' ' | 0x7f.. => format!("\\{byte:03o}"),
            _ => char::from(byte).to_string(),
        };
        let file: String = source.name().bytes().map(escape).collect();
        self.text += &format!("#line {} \"{file}\"\n{text}\n", source.position(span.start).0);
    }
}

/// The C name of the native type that this is, or points to.
fn native_name(program: &Program, ty: Type) -> Option<&str> {
    match program.types[ty] {
        TypeKind::Native(native) => Some(&program.native_types[native].c_name),
        TypeKind::Pointer(target) => native_name(program, target?),
        _ => None,
    }
}
