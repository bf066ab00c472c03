//! The C file through which a program reaches its `native` declarations.

mod messages;
mod writer;

use super::features::feature_macros;
use super::hiding::Hiding;
use super::{Dialect, ShimCompiler, c_name};
use crate::tree::{FunctionId, NativeId, NativeKind, NativeTypeId, Preamble, Program};
use cranelift_entity::EntityRef;
use langc_frontend::{Diagnostic, SourceMap, Span};
use messages::{clashing_name, rejection, undeclared_name};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use writer::Writer;

/// The array in which the shim gives its answers: the size and the alignment of each measured
/// type, and then whether each probed word is a macro.
pub const ANSWERS: &str = "lang_native_answers";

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

    /// The name at file scope of the C function or variable that it uses.
    fn used_name(self, program: &Program) -> Option<&str> {
        match self {
            Self::Call(function) => Some(c_name(program, function)),
            Self::Export(_) => None,
            Self::Get(native) | Self::Set(native) | Self::Address(native) => {
                let native = &program.natives[native];
                (!matches!(native.kind, NativeKind::Field(_))).then_some(&native.c_name)
            }
        }
    }
}

#[derive(Default, PartialEq)]
pub struct Needs {
    pub wrappers: Vec<Wrapper>,
    pub measured: BTreeSet<NativeTypeId>,
    /// Words that may be macros.
    pub probed: BTreeSet<String>,
}

/// What the C compiler has found out.
pub struct Answers {
    /// The size and the alignment of each measured type.
    pub layouts: Vec<(NativeTypeId, [u64; 2])>,
    /// The C names that no `native include` or `native code` declares.
    pub undeclared: FxHashSet<String>,
    /// The probed words that the preprocessor replaces.
    pub macros: FxHashSet<String>,
    pub hiding: Hiding,
}

/// Prefers GNU C, and then GNU C without the names that clash. ISO C is the last resort.
pub fn compile(
    program: &Program,
    sources: &SourceMap,
    needs: &Needs,
    compiler: &mut dyn ShimCompiler,
) -> Result<Answers, Box<Diagnostic>> {
    let mut shim = Shim { program, sources, needs, compiler };
    let own_names = shim.own_names();
    // These two macros of GNU C are free names in ISO C.
    let opening = feature_macros(program, shim.compiler) + "#undef linux\n#undef unix\n";
    let gnu = Setting { dialect: Dialect::Gnu, opening, hiding: Hiding::default() };
    let failure = match shim.compile(&gnu, own_names.clone()) {
        Ok(answers) => return Ok(answers),
        Err(failure) => failure,
    };
    let iso = shim.compile(&Setting::iso(), own_names.clone());
    let hiding = shim.hiding(&failure, iso.as_ref().err());
    let gnu = match hiding.names.is_empty() {
        true => Err(failure),
        false => shim.compile(&Setting { hiding, ..gnu }, own_names),
    };
    gnu.or_else(|failure| {
        iso.map_err(|_| Box::new(rejection(&failure.messages, &failure.places, sources)))
    })
}

/// How the shim reads the system's headers.
struct Setting {
    dialect: Dialect,
    /// The directives before the first one.
    opening: String,
    hiding: Hiding,
}

impl Setting {
    fn iso() -> Self {
        Self { dialect: Dialect::Iso, opening: String::new(), hiding: Hiding::default() }
    }
}

/// What the C compiler says of a shim, and the declarations that the shim comes from.
struct Failure {
    messages: String,
    places: Vec<Span>,
}

impl Failure {
    fn clashes(&self) -> BTreeSet<String> {
        self.messages.lines().filter_map(clashing_name).map(str::to_owned).collect()
    }
}

struct Shim<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    needs: &'a Needs,
    compiler: &'a mut dyn ShimCompiler,
}

impl Shim<'_> {
    /// What the user's other files define, and only the extensions of a system header could
    /// declare. Such a declaration of `random` or `index` would be of something else.
    fn own_names(&mut self) -> FxHashSet<String> {
        let used = self.needs.wrappers.iter().filter_map(|it| it.used_name(self.program));
        let defined: FxHashSet<_> = used.filter(|name| self.compiler.is_linked_in(name)).collect();
        if defined.is_empty() {
            return FxHashSet::default();
        }
        let none = FxHashSet::default();
        let (text, _) =
            Writer::new(self.program, self.sources, &none).shim(&Setting::iso(), self.needs);
        let messages = self.compiler.compile(&text, Dialect::Iso, ANSWERS).err();
        let undeclared = messages.iter().flat_map(|it| it.lines()).filter_map(undeclared_name);
        undeclared.filter(|name| defined.contains(name)).map(str::to_owned).collect()
    }

    /// Hides the names that clash only with the extensions of a system header.
    fn hiding(&self, gnu: &Failure, iso: Option<&Failure>) -> Hiding {
        let own_headers = self.program.native_preamble.iter().filter_map(|part| match part {
            Preamble::Include(it) if self.compiler.is_own_header(&it.text) => Some(it.text.clone()),
            _ => None,
        });
        let names = &gnu.clashes() - &iso.map(Failure::clashes).unwrap_or_default();
        Hiding { names, own_headers: own_headers.collect() }
    }

    /// Only the C compiler knows which names nothing declares, so its complaints are the list.
    fn compile(
        &mut self,
        setting: &Setting,
        mut undeclared: FxHashSet<String>,
    ) -> Result<Answers, Failure> {
        loop {
            let writer = Writer::new(self.program, self.sources, &undeclared);
            let (text, places) = writer.shim(setting, self.needs);
            let messages = match self.compiler.compile(&text, setting.dialect, ANSWERS) {
                Ok(words) => return Ok(self.answers(&words, undeclared, setting)),
                Err(messages) => messages,
            };
            let known = undeclared.len();
            undeclared.extend(messages.lines().filter_map(undeclared_name).map(str::to_owned));
            if undeclared.len() == known {
                return Err(Failure { messages, places });
            }
        }
    }

    fn answers(&self, words: &[u64], undeclared: FxHashSet<String>, setting: &Setting) -> Answers {
        let Needs { measured, probed, .. } = self.needs;
        let layouts = measured.iter().copied().zip(words.as_chunks().0.iter().copied()).collect();
        let verdicts = probed.iter().zip(words.iter().skip(2 * measured.len()));
        let macros = verdicts.filter(|&(_, &is_macro)| is_macro != 0).map(|it| it.0.clone());
        Answers { layouts, undeclared, macros: macros.collect(), hiding: setting.hiding.clone() }
    }
}
