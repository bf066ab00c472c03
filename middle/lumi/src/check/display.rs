//! Puts types and signatures into words, and suggests names.

use super::checker::{Checker, Fallible};
use super::instances::StaticArgument;
use super::type_names::{C_NUMBERS, SIMPLE_TYPES, name_of_type};
use crate::tree::{Holding, IntName, RecordId, Signature, Symbol, Type, TypeId, TypeKind};
use langc_frontend::Diagnostic;
use langc_ssa::Interval;

/// Arguments that nest deeper than this are left out.
const SHOWN_DEPTH: u32 = 5;

/// "no outputs", "1 output", "2 outputs"
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// "`a`, `b` or `c`"
pub fn alternatives<'w>(words: impl Iterator<Item = &'w str>) -> String {
    let mut words: Vec<_> = words.map(|word| format!("`{word}`")).collect();
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} or {last}", words.join(", ")) }
}

/// "7" or "0..9"
pub fn show_range(range: Interval) -> String {
    range.as_single().map_or_else(|| range.to_string(), |value| value.to_string())
}

impl Checker<'_> {
    pub fn show(&self, ty: Type) -> String {
        self.show_nested(ty, &[], SHOWN_DEPTH)
    }

    pub fn show_holding(&self, holding: Holding) -> String {
        format!("{} {}", holding.access.word(), self.show(holding.ty))
    }

    /// "`(copy Uint8)->(var Bool)`", and whether it may raise.
    pub fn show_signature(&self, signature: &Signature) -> String {
        let raises = if signature.raises { ", and is declared with `!`" } else { "" };
        format!("`{}`{raises}", self.show_lists(signature, SHOWN_DEPTH))
    }

    pub fn describe_range(&self, range: Interval) -> String {
        format!("this is {}", show_range(range))
    }

    /// "this is `T`", for the label of a value that has the wrong type.
    pub fn describe(&self, ty: Type) -> String {
        match *self.kind(ty) {
            TypeKind::Nothing => "this call has no output".into(),
            TypeKind::Empty => "this is the empty reference".into(),
            TypeKind::Int(range, IntName::Int) if range.as_single().is_some() => {
                "this is an integer".into()
            }
            _ => format!("this is `{}`", self.show(ty)),
        }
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
        let kind = self.kind(ty);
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
                match record.module == self.frame.context.module {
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
        match arguments.is_empty() {
            true => format!("{name}{mark}"),
            false => format!("{name}{mark}{{{}}}", arguments.join(":")),
        }
    }

    fn show_arguments(&self, record: RecordId, generic: &[TypeId], depth: u32) -> Vec<String> {
        let mut generic = generic.iter().map(|&ty| self.show_nested(ty.into(), &[], depth));
        let Some(instance) = &self.records[record].instance else { return generic.collect() };
        let show = |(_, argument): &(Symbol, StaticArgument)| match argument {
            StaticArgument::Generic => generic.next().unwrap_or_else(|| "_".into()),
            StaticArgument::Type(ty, lengths) => self.show_nested(*ty, lengths, depth),
            StaticArgument::Constant(value) => value.to_string(),
        };
        let mut shown: Vec<_> = instance.arguments.iter().map(show).collect();
        let captured = instance.captured.iter().zip(generic);
        shown.extend(captured.map(|(name, argument)| format!("{name} = {argument}")));
        shown
    }

    pub fn names_of_module(&self, module: Symbol) -> Vec<&'static str> {
        let keys = self.items.keys().filter(|key| key.0 == module);
        keys.map(|key| key.1.as_str()).collect()
    }

    /// Adds a hint if another module has an item called `name`.
    pub fn with_other_module(&self, error: Diagnostic, name: Symbol) -> Diagnostic {
        let mut modules = self.program.files.iter().map(|&(_, module)| module);
        match modules.find(|&module| self.items.contains_key(&(module, name))) {
            Some(module) => error.hint(format!("did you mean `{module}.{name}`?")),
            None => error,
        }
    }

    /// Reports `error` about the unknown `name`, with the most similar candidate as its hint.
    pub fn fail_unknown<T>(
        &mut self,
        error: Diagnostic,
        name: Symbol,
        candidates: impl FnOnce(&Self) -> Vec<&'static str>,
    ) -> Fallible<T> {
        let Some(left) = self.suggestions_left.checked_sub(1) else { return self.fail(error) };
        self.suggestions_left = left;
        let is_capital = |text: &str| text.starts_with(|c: char| c.is_ascii_uppercase());
        let alike = candidates(self).into_iter().filter(|it| is_capital(it) == is_capital(&name));
        self.fail(error.suggest(&name, alike))
    }
}
