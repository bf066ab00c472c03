//! Types as the source spells them.

use super::type_names::{C_NUMBERS, SIMPLE_TYPES, name_of_type};
use super::{
    Holding, IntName, Program, RecordId, Signature, StaticArgument, Symbol, Type, TypeId, TypeKind,
};

/// Arguments that nest deeper than this are left out.
const SHOWN_DEPTH: u32 = 5;

pub struct Speller<'a> {
    pub program: &'a Program,
    /// If there is one, the types of other modules have their module's name in front.
    pub module: Option<Symbol>,
}

impl Speller<'_> {
    pub fn show(&self, ty: Type, lengths: &[u32]) -> String {
        self.show_nested(ty, lengths, SHOWN_DEPTH)
    }

    /// Without the name of its module.
    pub fn show_record(&self, record: RecordId, generic: &[TypeId]) -> String {
        let arguments = self.show_arguments(record, generic, SHOWN_DEPTH);
        with_arguments(&self.program.records[record].name, &arguments)
    }

    /// "(copy Uint8)->(var Bool)"
    pub fn show_signature(&self, signature: &Signature) -> String {
        self.show_lists(signature, SHOWN_DEPTH)
    }

    fn show_lists(&self, signature: &Signature, depth: u32) -> String {
        let list = |holdings: &[Holding]| {
            let show = |held: &Holding| {
                format!("{} {}", held.access.word(), self.show_nested(held.ty, &[], depth))
            };
            holdings.iter().map(show).collect::<Vec<_>>().join(", ")
        };
        match &signature.outputs[..] {
            [] => format!("({})", list(&signature.parameters)),
            outputs => format!("({})->({})", list(&signature.parameters), list(outputs)),
        }
    }

    fn show_nested(&self, ty: Type, lengths: &[u32], depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return "...".into() };
        let mut arguments = Vec::from_iter(lengths.first().map(u32::to_string));
        let kind = &self.program.types[ty];
        let name = match *kind {
            TypeKind::Int(_, IntName::Char) => "Char".into(),
            TypeKind::Int(_, IntName::Byte) => "Byte".into(),
            TypeKind::Int(_, name @ IntName::C(_)) => {
                let is_it = |kind: &_| matches!(*kind, TypeKind::Int(_, other) if other == name);
                let row = C_NUMBERS.iter().find(|(_, kind)| is_it(kind));
                format!("cdef.{}", row.map_or("", |&(name, _)| name))
            }
            _ if let Some(name) = name_of_type(&SIMPLE_TYPES, kind) => name.into(),
            TypeKind::Int(range, _) => {
                arguments.extend((range.min() != 0).then(|| range.min().to_string()));
                arguments.push(range.max().to_string());
                "Int".into()
            }
            TypeKind::Func(ref signature) => {
                let raises = if signature.raises { ":" } else { "" };
                arguments.push(format!("{raises}{}", self.show_lists(signature, depth)));
                "Func".into()
            }
            TypeKind::Pointer(pointee) => {
                arguments.extend(pointee.map(|pointee| self.show_nested(pointee, &[], depth)));
                "cdef.Pointer".into()
            }
            TypeKind::Volatile(bits) => format!("cdef.Volatile{{Uint{bits}}}"),
            TypeKind::Native(native) => self.program.native_types[native].name.to_string(),
            TypeKind::String => "String".into(),
            TypeKind::Buffer => "Buffer".into(),
            TypeKind::Array(element) => {
                arguments.push(self.show_nested(element, lengths.get(1..).unwrap_or(&[]), depth));
                "Array".into()
            }
            TypeKind::Record(record, ref generic) => {
                arguments = self.show_arguments(record, generic, depth);
                let record = &self.program.records[record];
                match self.module.is_none_or(|module| module == record.module) {
                    true => record.name.to_string(),
                    false => format!("{}.{}", record.module, record.name),
                }
            }
            TypeKind::Parameter(record, index) => {
                self.program.records[record].parameters[index as usize].to_string()
            }
            _ => "_".into(),
        };
        let mark = if ty.conditional { "?" } else { "" };
        with_arguments(&format!("{name}{mark}"), &arguments)
    }

    fn show_arguments(&self, record: RecordId, generic: &[TypeId], depth: u32) -> Vec<String> {
        let mut generic = generic.iter().map(|&ty| self.show_nested(ty.into(), &[], depth));
        let record = &self.program.records[record];
        if record.static_arguments.is_empty() {
            return generic.collect();
        }
        let show = |argument: &StaticArgument| match argument {
            StaticArgument::Generic => generic.next().unwrap_or_else(|| "_".into()),
            StaticArgument::Type(ty, lengths) => self.show_nested(*ty, lengths, depth),
            StaticArgument::Constant(value) => value.to_string(),
        };
        let mut shown: Vec<_> = record.static_arguments.iter().map(show).collect();
        let own = record.static_arguments.iter().filter(|it| **it == StaticArgument::Generic);
        let captured = record.parameters.iter().skip(own.count()).zip(generic);
        shown.extend(captured.map(|(name, argument)| format!("{name} = {argument}")));
        shown
    }
}

fn with_arguments(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.into() } else { format!("{name}{{{}}}", arguments.join(":")) }
}
