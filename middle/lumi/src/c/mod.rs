//! The C that is written for a program: the shim of its `native` declarations, and the header of
//! its exports.

mod declarations;
mod features;
mod header;
mod hiding;
pub mod shim;

pub use header::header;

use crate::tree::{Body, CNumber, FunctionId, IntName, Program, TypeKind};
use langc_frontend::Diagnostic;

/// What the shim includes before the program's C.
const STANDARD_HEADERS: [&str; 4] = ["stdio.h", "stdlib.h", "string.h", "stdint.h"];

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// What a C compiler reads by default.
    Gnu,
    /// C11, in which the system's headers declare nothing else unless they are asked to.
    Iso,
}

pub trait ShimCompiler {
    /// Compiles C for the target, and keeps the result to link with the program in place of any
    /// earlier one. Gives the 64-bit words of the constant `array`, or the compiler's messages.
    fn compile(&mut self, source: &str, dialect: Dialect, array: &str) -> Result<Vec<u64>, String>;

    /// A `#define` line for each macro at the end of `source`, read as ISO C. None after an error.
    fn macros(&mut self, _source: &str) -> String {
        String::new()
    }

    /// Whether a header is the user's and not the system's.
    fn is_own_header(&self, _name: &str) -> bool {
        false
    }

    /// Whether one of the user's C files, objects or libraries defines this symbol.
    fn is_linked_in(&mut self, _symbol: &str) -> bool {
        false
    }
}

/// An error for each export that would take the place of a symbol that the program needs.
pub fn replacing_exports(program: &Program, is_needed: impl Fn(&str) -> bool) -> Vec<Diagnostic> {
    let error = |export| {
        let name = c_name(program, export);
        let title = format!("this export would replace `{name}`, which the program needs");
        export_name_error(program, export, title)
            .label("the runtime or the standard library would call it instead")
    };
    program.exports().filter(|&export| is_needed(c_name(program, export))).map(error).collect()
}

fn export_name_error(program: &Program, export: FunctionId, title: String) -> Diagnostic {
    let function = &program.functions[export];
    let example = header::identifier(&format!("my-{}", function.name));
    Diagnostic::error(function.span, title)
        .hint(format!("give it another C name after its parameters, such as \"{example}\""))
}

fn c_name(program: &Program, function: FunctionId) -> &str {
    match &program.functions[function].body {
        Body::Native { c_name } | Body::Export { c_name, .. } => c_name,
        _ => unreachable!("only a native function has a C name"),
    }
}

/// The C type of a number, or of the address of a register.
fn number_type(kind: &TypeKind) -> Option<String> {
    let name = match *kind {
        TypeKind::Int(_, IntName::C(number)) => c_number(number),
        TypeKind::Int(_, IntName::Char) => "char",
        TypeKind::Int(range, _) => {
            let sign = if range.is_signed() { "" } else { "u" };
            return Some(format!("{sign}int{}_t", range.width()));
        }
        TypeKind::Real => "float",
        TypeKind::Real64 => "double",
        TypeKind::Volatile(_) => "uintptr_t",
        _ => return None,
    };
    Some(name.to_owned())
}

fn parameter_list(parameters: impl Iterator<Item = String>) -> String {
    parameters.reduce(|list, next| format!("{list}, {next}")).unwrap_or("void".to_owned())
}

fn c_number(number: CNumber) -> &'static str {
    match number {
        CNumber::Char => "char",
        CNumber::Schar => "signed char",
        CNumber::Uchar => "unsigned char",
        CNumber::Short => "short",
        CNumber::Ushort => "unsigned short",
        CNumber::Int => "int",
        CNumber::Uint => "unsigned",
        CNumber::Long => "long",
        CNumber::Ulong => "unsigned long",
        CNumber::Size => "size_t",
        CNumber::Float => "float",
        CNumber::Double => "double",
        CNumber::LongDouble => "long double",
    }
}

/// The names and numbers in a piece of C.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '$');
    text.split(move |letter| !is_in_word(letter)).filter(|word| !word.is_empty())
}
