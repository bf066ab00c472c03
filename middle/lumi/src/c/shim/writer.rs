//! Writes the text of the shim.

use super::{ANSWERS, Needs, Setting, Wrapper};
use crate::c::hiding::{ANGLES, Hiding};
use crate::c::{STANDARD_HEADERS, c_name, number_type, parameter_list};
use crate::tree::{
    FunctionId, NativeId, NativeKind, NativeTypeId, Preamble, Program, Signature, Type, TypeKind,
};
use langc_frontend::{SourceMap, Span};
use rustc_hash::FxHashSet;

/// Such a call would take any result for an `int`.
const REFUSE_UNDECLARED_CALLS: &str =
    "#pragma clang diagnostic error \"-Wimplicit-function-declaration\"\n";
/// Keeps LLVM from moving an access to memory across it. It makes no code.
const COMPILER_BARRIER: &str = "__asm__ __volatile__(\"\" ::: \"memory\")";

pub struct Writer<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    undeclared: &'a FxHashSet<String>,
    text: String,
    /// The declarations that the text comes from.
    places: Vec<Span>,
    /// Those of `undeclared` that the text has declared.
    declared: FxHashSet<&'a str>,
    has_exports: bool,
}

impl<'a> Writer<'a> {
    pub fn new(
        program: &'a Program,
        sources: &'a SourceMap,
        undeclared: &'a FxHashSet<String>,
    ) -> Self {
        let (text, places, declared) = Default::default();
        let has_exports = program.exports().next().is_some();
        Self { program, sources, undeclared, text, places, declared, has_exports }
    }

    /// Gives the text, and the declarations that it comes from.
    pub(super) fn shim(mut self, setting: &Setting, needs: &Needs) -> (String, Vec<Span>) {
        self.text += &setting.opening;
        self.text += REFUSE_UNDECLARED_CALLS;
        self.text.extend(STANDARD_HEADERS.map(|header| setting.hiding.include(header, ANGLES)));
        self.preamble(&setting.hiding, needs);
        // A header may have turned that off.
        self.text += REFUSE_UNDECLARED_CALLS;
        for &wrapper in &needs.wrappers {
            match wrapper {
                Wrapper::Call(function) => self.call(function),
                Wrapper::Export(function) => self.export(function),
                Wrapper::Get(native) | Wrapper::Set(native) | Wrapper::Address(native) => {
                    self.accessor(wrapper, native);
                }
            }
        }
        self.answers(needs);
        (self.text, self.places)
    }

    fn answers(&mut self, needs: &Needs) {
        self.text += "#define LUMI_QUOTED(...) #__VA_ARGS__\n";
        self.text += "#define LUMI_EXPANDED(word) LUMI_QUOTED(word)\n";
        self.text += &format!("const uint64_t {ANSWERS}[] = {{\n");
        for &native in &needs.measured {
            let name = self.native_type(native);
            self.line(
                self.program.native_types[native].span,
                &format!("sizeof({name}), _Alignof({name}),"),
            );
        }
        for word in &needs.probed {
            self.text += &format!("__builtin_strcmp(LUMI_EXPANDED({word}), \"{word}\") != 0,\n");
        }
        self.text += "1};\n";
    }

    fn preamble(&mut self, hiding: &Hiding, needs: &Needs) {
        let program = self.program;
        let exports: Vec<_> = (needs.wrappers.iter())
            .filter_map(|&wrapper| match wrapper {
                Wrapper::Export(export) => Some((self.prototype_position(export)?, export)),
                _ => None,
            })
            .collect();
        for (index, part) in program.native_preamble.iter().enumerate() {
            for &(_, export) in exports.iter().filter(|(position, _)| *position == index) {
                let prototype = self.prototype(export, c_name(program, export));
                self.line(program.functions[export].span, &(prototype + ";"));
            }
            match part {
                Preamble::Include(header) => {
                    let [before, after] = hiding.around(&header.text);
                    self.text += &before;
                    self.line(header.span, &format!("#include <{}>", header.text));
                    self.text += &after;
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

    /// Gives how to name a C function or variable. One that is undeclared gets a `declaration`,
    /// under another name, since a system header may have its own use for this one.
    fn declare(
        &mut self,
        name: &'a str,
        span: Span,
        declaration: impl FnOnce(&Self, &str) -> String,
    ) -> String {
        if !self.undeclared.contains(name) {
            return name.to_owned();
        }
        let alias = format!("lumi_extern_{name}");
        if self.declared.insert(name) {
            self.line(span, &format!("extern {} __asm__(\"{name}\");", declaration(self, &alias)));
        }
        alias
    }

    fn call(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let name = c_name(self.program, id);
        let name = self.declare(name, function.span, |this, alias| this.prototype(id, alias));
        let Signature { parameters, outputs, .. } = &function.signature;
        let arguments: Vec<_> =
            parameters.iter().enumerate().map(|(index, held)| self.read(held.ty, index)).collect();
        let call = format!("{name}({})", arguments.join(", "));
        let mut statement = outputs
            .first()
            .map_or(call.clone(), |result| self.store(result.ty, parameters.len(), &call));
        // However little the function does, an export may run meanwhile as the handler of a signal.
        if self.has_exports {
            statement = format!("{COMPILER_BARRIER}; {statement}; {COMPILER_BARRIER}");
        }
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
        let prototype = self.prototype(id, c_name(self.program, id));
        let text = format!("{}; {prototype} {{ {body} }}", self.header(Wrapper::Export(id)));
        self.line(function.span, &text);
    }

    fn accessor(&mut self, wrapper: Wrapper, id: NativeId) {
        let native = &self.program.natives[id];
        let name = &native.c_name;
        let (place, index) = match native.kind {
            NativeKind::Field(holder) => {
                (format!("(({} *)lumi_0)->{name}", self.native_type(holder)), 1)
            }
            kind => {
                let qualifier = if kind == NativeKind::Const { "const " } else { "" };
                let name = self.declare(name, native.span, |this, alias| {
                    format!("{qualifier}{} {alias}", this.c_type(native.ty))
                });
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
    fn prototype(&self, function: FunctionId, name: &str) -> String {
        let Signature { parameters, outputs, .. } = &self.program.functions[function].signature;
        let result = outputs.first().map_or("void".to_owned(), |result| self.c_type(result.ty));
        let parameters = parameters
            .iter()
            .enumerate()
            .map(|(index, held)| format!("{} lumi_{index}", self.c_type(held.ty)));
        format!("{result} {name}({})", parameter_list(parameters))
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
