//! The C that is written for a program: the shim of its `native` declarations, and the header of
//! its exports.

mod declarations;
mod header;
pub mod shim;

pub use header::header;
pub use shim::ShimCompiler;

use crate::tree::{Body, CNumber, FunctionId, IntName, Program, TypeKind};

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
