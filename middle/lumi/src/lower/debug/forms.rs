//! How a debugger shows each type. It follows `layout`.

use super::identifier;
use crate::lower::layout::{Layout, in_place};
use crate::lower::unit::Unit;
use crate::tree::{
    Access, CNumber, Holding, IntName, RecordId, RecordKind, Speller, Type, TypeId, TypeKind,
    Variable,
};
use langc_ssa::debug::{Form, FormData, Member, Shape};
use langc_ssa::{self as ssa, Interval, Scalar};
use rustc_hash::FxHashMap;

/// What the generic parameters of a record stand for, as far as that is known.
type Arguments = [Option<TypeId>];

#[derive(Default)]
pub struct Forms {
    known: FxHashMap<FormData, Form>,
    records: FxHashMap<(RecordId, Vec<Option<TypeId>>), Form>,
    /// The records that have no members yet, since those may lead back to them.
    incomplete: Vec<(Form, RecordId, Vec<Option<TypeId>>)>,
}

impl Unit<'_> {
    pub(super) fn form(&mut self, name: String, size: u64, shape: Shape) -> Form {
        let known = self.forms.known.entry(FormData { name, size, shape });
        *known.or_insert_with_key(|data| self.out.module.debug.forms.push(data.clone()))
    }

    pub(super) fn variable_form(&mut self, variable: &Variable, arguments: &Arguments) -> Form {
        match self.program.is_reference(variable.holding) {
            true => self.reference_form(variable.holding, arguments),
            false => self.form_in_place(variable.holding.ty, &variable.lengths, arguments),
        }
    }

    /// Gives each record its fields, those of its bases first.
    pub(super) fn complete_records(&mut self) {
        let program = self.program;
        while let Some((form, record, arguments)) = self.forms.incomplete.pop() {
            let base = |(record, arguments): &(RecordId, Vec<_>)| {
                self.instance_of(program.records[*record].base?, arguments)
            };
            let lineage: Vec<_> = std::iter::successors(Some((record, arguments)), base).collect();
            let mut members = Vec::new();
            for (record, arguments) in lineage.iter().rev() {
                for &field in &program.records[*record].fields {
                    let variable = &program.fields[field].variable;
                    let form = self.variable_form(variable, arguments);
                    members.push(member(&variable.name, form, self.layouts.offset(field)));
                }
            }
            self.out.module.debug.forms[form].shape = Shape::Record(members);
        }
    }

    fn form_in_place(&mut self, ty: Type, lengths: &[u32], arguments: &Arguments) -> Form {
        if let Some(instance) = self.instance_of(ty.id, arguments) {
            return self.record_form(ty.id, instance);
        }
        let size = self.layouts.in_place(ty, lengths).size;
        let shape = match self.program.types[ty] {
            TypeKind::Bool => Shape::Truth,
            TypeKind::Int(_, IntName::Char | IntName::C(CNumber::Char)) => Shape::Character,
            TypeKind::Int(_, IntName::C(CNumber::LongDouble)) => Shape::Float,
            TypeKind::Int(..) | TypeKind::Real | TypeKind::Real64 | TypeKind::Volatile(_) => {
                self.layouts.parts(in_place(ty))[0].range().map_or(Shape::Float, Shape::Integer)
            }
            TypeKind::Long => {
                let (small, big) = (self.integer("Sint64", Interval::I64), self.pointer(None));
                Shape::Record(vec![member("small", small, 0), member("big", big, 8)])
            }
            TypeKind::Func(_) => Shape::Code,
            TypeKind::Pointer(Some(target)) => Shape::Pointer(match &self.program.types[target] {
                // It may be incomplete, so that C cannot measure it.
                TypeKind::Native(_) => None,
                kind if kind.is_object() => self.content(target, arguments).1,
                _ => Some(self.form_in_place(target, &[], arguments)),
            }),
            TypeKind::Native(_) => Shape::Array { item: self.byte(), count: size },
            TypeKind::String | TypeKind::Buffer => {
                let (name, item) = self.content(ty, arguments);
                let (item, count) = (item.expect("bytes have a form"), lengths[0].into());
                let content = self.form(String::new(), count, Shape::Array { item, count });
                let length = self.integer("Uint32", Interval::U32);
                Shape::Record(vec![member(name, content, 0), member("length", length, size - 4)])
            }
            TypeKind::Array(element) => {
                let item = self.form_in_place(element, &lengths[1..], arguments);
                Shape::Array { item, count: lengths[0].into() }
            }
            _ => Shape::Pointer(None),
        };
        self.form(self.spelling(ty, lengths), size, shape)
    }

    /// A reference is a plain pointer wherever its address is all that matters.
    fn reference_form(&mut self, holding: Holding, arguments: &Arguments) -> Form {
        let ty = match self.program.types[holding.ty] {
            TypeKind::Parameter(_, index) => argument(arguments, index).map(Type::from),
            _ => None,
        };
        let (ty, parts) = (ty.unwrap_or(holding.ty), self.layouts.placed_parts(holding));
        let (name, target) = self.content(ty, arguments);
        let address = self.pointer(target);
        let mut members = vec![member(name, address, 0)];
        let counts = parts[1..].iter().filter(|(part, _)| *part == ssa::Type::U32);
        let mut sequence = ty;
        for (depth, &(_, offset)) in counts.enumerate() {
            let element = self.program.element_of(sequence);
            let name =
                "item-".repeat(depth) + if element.is_some() { "length" } else { "capacity" };
            members.push(member(&name, self.integer("Uint32", Interval::U32), offset));
            sequence = element.unwrap_or(sequence);
        }
        if target.is_none() && self.layouts.has_table(holding.ty) {
            members.push(member("type", self.pointer(None), parts[1].1));
        }
        if holding.access == Access::Weak {
            let state = self.integer("Uint64", Interval::U64);
            members.push(member("cell", self.pointer(Some(state)), parts[parts.len() - 1].1));
        }
        if members.len() == 1 {
            return address;
        }
        let name = format!("{} {}", holding.access.word(), self.spelling(ty, &[]));
        let size = self.layouts.of_parts(holding).size;
        self.form(name, size, Shape::Record(members))
    }

    /// A name for what lies at the address of an object, and its form if that is known.
    pub(super) fn content(
        &mut self,
        ty: Type,
        arguments: &Arguments,
    ) -> (&'static str, Option<Form>) {
        match self.program.types[ty] {
            TypeKind::String => ("text", Some(self.form("Char".into(), 1, Shape::Character))),
            TypeKind::Buffer => ("bytes", Some(self.byte())),
            TypeKind::Array(element) => {
                let is_sized = self.layouts.length_count(element) == 0;
                ("items", is_sized.then(|| self.form_in_place(element, &[], arguments)))
            }
            TypeKind::Record(id, _) if self.program.records[id].kind != RecordKind::Interface => {
                ("object", Some(self.form_in_place(ty, &[], arguments)))
            }
            _ => ("object", None),
        }
    }

    /// The record that a type names, with its arguments where `outer` are those of its user.
    fn instance_of(
        &self,
        ty: TypeId,
        outer: &Arguments,
    ) -> Option<(RecordId, Vec<Option<TypeId>>)> {
        let TypeKind::Record(record, own) = &self.program.types[ty] else { return None };
        let resolve = |&ty: &TypeId| match self.program.types[ty] {
            TypeKind::Parameter(_, index) => argument(outer, index),
            _ => self.is_closed(ty).then_some(ty),
        };
        Some((*record, own.iter().map(resolve).collect()))
    }

    /// Whether it mentions no generic parameter. Only two levels of arguments are examined.
    fn is_closed(&self, ty: TypeId) -> bool {
        let arguments = |ty: TypeId| match &self.program.types[ty] {
            TypeKind::Record(_, arguments) => Some(arguments.as_slice()),
            TypeKind::Parameter(..) => None,
            _ => Some([].as_slice()),
        };
        let is_plain = |&ty: &TypeId| arguments(ty).is_some_and(<[_]>::is_empty);
        let is_shallow = |&ty: &TypeId| arguments(ty).is_some_and(|it| it.iter().all(is_plain));
        arguments(ty).is_some_and(|it| it.iter().all(is_shallow))
    }

    fn record_form(&mut self, ty: TypeId, instance: (RecordId, Vec<Option<TypeId>>)) -> Form {
        if let Some(&form) = self.forms.records.get(&instance) {
            return form;
        }
        let (record, arguments) = instance.clone();
        let speller = Speller { program: self.program, module: None };
        let name = match arguments.iter().copied().collect::<Option<Vec<_>>>() {
            Some(known) => speller.show_record(record, &known),
            None => speller.show(ty.into(), &[]),
        };
        let size = self.layouts.record(record).size;
        let data = FormData { name, size, shape: Shape::Record(Vec::new()) };
        let form = self.out.module.debug.forms.push(data);
        self.forms.records.insert(instance, form);
        self.forms.incomplete.push((form, record, arguments));
        form
    }

    fn spelling(&self, ty: Type, lengths: &[u32]) -> String {
        Speller { program: self.program, module: None }.show(ty, lengths)
    }

    fn integer(&mut self, name: &str, range: Interval) -> Form {
        let size = Scalar::holding(ssa::Type::Int(range)).bytes();
        self.form(name.into(), size, Shape::Integer(range))
    }

    fn byte(&mut self) -> Form {
        self.integer("Byte", Interval::U8)
    }

    pub(super) fn pointer(&mut self, target: Option<Form>) -> Form {
        self.form(String::new(), Layout::POINTER.size, Shape::Pointer(target))
    }
}

fn argument(arguments: &Arguments, index: u32) -> Option<TypeId> {
    arguments.get(index as usize).copied().flatten()
}

fn member(name: &str, form: Form, offset: u64) -> Member {
    Member { name: identifier(name), form, offset }
}
