//! Puts types into words.

use crate::tree::{Constant, Program};
use crate::types::{Field, Kind, Type};
use dashu_int::IBig;

impl Program {
    /// As the source would write it.
    pub(crate) fn type_name(&self, ty: &Type) -> String {
        let list = |parts: Vec<String>| parts.join(", ");
        match &*self.kind(ty) {
            Kind::Error | Kind::Unknown(_) => "_".into(),
            Kind::Boolean => "Boolean".into(),
            Kind::String => "String".into(),
            Kind::Raw => "Raw".into(),
            Kind::Number => "Number".into(),
            Kind::Type => "Type".into(),
            Kind::Integer(low, high) => integer_name(low.fixed(), high.fixed()),
            Kind::List(item, length) => match (self.argument_name(item), length.fixed()) {
                (item, Some(length)) => format!("Vector({item}, {length})"),
                (item, None) if item == "Byte" => "Bytes".into(),
                (item, None) => format!("List({item})"),
            },
            Kind::Tuple(fields, _) => {
                let label = |it: &Field| it.name.map_or(String::new(), |name| format!("{name}: "));
                let parts = fields.iter().map(|it| label(it) + &self.type_name(&it.ty)).collect();
                match &fields[..] {
                    [] => "Unit".into(),
                    [Field { name: None, .. }] => format!("{{{},}}", list(parts)),
                    _ => format!("{{{}}}", list(parts)),
                }
            }
            Kind::Function(arrow, input, output) => {
                format!(
                    "{} {} {}",
                    self.argument_name(input),
                    arrow.symbol(),
                    self.type_name(output)
                )
            }
            Kind::Algebraic(id, arguments) if arguments.is_empty() => {
                self.algebraics[*id].name.to_string()
            }
            Kind::Algebraic(id, arguments) => {
                let arguments = arguments.iter().map(|it| self.argument_name(it)).collect();
                format!("{}({})", self.algebraics[*id].name, list(arguments))
            }
            Kind::Constant(Constant::Number(value)) => value.to_string(),
            Kind::Constant(Constant::Boolean(value)) => value.to_string(),
            Kind::Constant(Constant::String(value)) => format!("{value:?}"),
            Kind::Dependent(_, inner) => self.type_name(inner),
        }
    }

    fn argument_name(&self, ty: &Type) -> String {
        let name = self.type_name(ty);
        if matches!(*self.kind(ty), Kind::Function(..)) { format!("{{{name}}}") } else { name }
    }
}

fn integer_name(low: Option<&IBig>, high: Option<&IBig>) -> String {
    let power = |value: &IBig| value.trailing_zeros().filter(|&bits| IBig::ONE << bits == *value);
    match (low, high, high.and_then(power)) {
        (Some(low), _, Some(8)) if low.is_zero() => "Byte".into(),
        (Some(low), _, Some(bits @ 16..)) if low.is_zero() => format!("UInt({bits})"),
        (Some(low), Some(high), Some(bits @ 7..)) if -low == *high => format!("SInt({})", bits + 1),
        (Some(low), Some(high), _) => format!("Range({low}, {high})"),
        (Some(low), None, _) if low.is_zero() => "Natural".into(),
        (Some(low), None, _) => format!("Range({low}, _)"),
        (None, Some(high), _) => format!("Range(_, {high})"),
        (None, None, _) => "Integer".into(),
    }
}
