//! Questions about records and defaults that more than one stage asks.

use super::{
    Body, Call, Callee, FieldId, FunctionId, Holding, Output, Program, RecordId, Type, TypeId,
    TypeKind,
};
use langc_frontend::FileId;

impl Program {
    /// Each function of another language that is named, as its file and its index in the interface.
    pub fn foreign_functions(&self) -> impl Iterator<Item = (FileId, usize)> {
        self.functions.values().filter_map(|function| match function.body {
            Body::Foreign(module, index) => Some((self.foreign[module].file, index)),
            _ => None,
        })
    }

    pub fn record_of(&self, ty: TypeId) -> Option<RecordId> {
        match self.types[ty] {
            TypeKind::Record(record, _) => Some(record),
            _ => None,
        }
    }

    /// Whether it is a generic record without its arguments.
    pub fn is_erased(&self, ty: TypeId) -> bool {
        matches!(&self.types[ty], TypeKind::Record(record, arguments)
            if arguments.len() < self.records[*record].parameters.len())
    }

    /// Of an array; a string or a buffer has none.
    pub fn element_of(&self, sequence: Type) -> Option<Type> {
        match self.types[sequence] {
            TypeKind::Array(element) => Some(element),
            _ => None,
        }
    }

    pub fn base_of(&self, record: RecordId) -> Option<RecordId> {
        self.record_of(self.records[record].base?)
    }

    /// The record and its bases, nearest first.
    pub fn lineage(&self, record: RecordId) -> impl Iterator<Item = RecordId> {
        std::iter::successors(Some(record), |&record| self.base_of(record))
    }

    /// Inherited ones too.
    pub fn all_fields(&self, record: RecordId) -> impl Iterator<Item = FieldId> {
        self.lineage(record).flat_map(|record| self.records[record].fields.iter().copied())
    }

    /// Its own, or the one that it inherits.
    pub fn constructor_of(&self, record: RecordId) -> Option<FunctionId> {
        self.lineage(record).find_map(|record| self.records[record].constructor)
    }

    /// Each `native export`.
    pub fn exports(&self) -> impl Iterator<Item = FunctionId> {
        self.functions.keys().filter(|&id| matches!(self.functions[id].body, Body::Export { .. }))
    }

    /// Whether that output of the call is its target, and not stored there when the call ends.
    pub fn is_target(&self, call: &Call, output: usize) -> bool {
        // Such an override would take the target's old object for one of its own type.
        let is_covariant = matches!(call.callee, Callee::Dynamic(method)
            if self.covariant_outputs.contains(&(method, output)));
        let Output { declared, has_same_type, .. } = call.outputs[output];
        has_same_type && !(is_covariant && self.may_hide_derived(declared.ty.id))
    }

    /// Whether a converted generic argument can be behind this type, or one that it mentions.
    pub fn may_hide_derived(&self, ty: TypeId) -> bool {
        match &self.types[ty] {
            _ if self.converted_arguments.contains(&ty) || self.is_erased(ty) => true,
            TypeKind::Parameter(..) => true,
            TypeKind::Array(element) => self.may_hide_derived(element.id),
            TypeKind::Record(_, arguments) => arguments.iter().any(|&it| self.may_hide_derived(it)),
            _ => false,
        }
    }

    pub fn is_reference(&self, holding: Holding) -> bool {
        self.types[holding.ty].is_object() && !holding.access.is_in_place()
    }

    /// Whether a field or a global can be used before it is assigned or constructed.
    pub fn has_default(&self, holding: Holding) -> bool {
        if self.is_reference(holding) {
            return holding.ty.conditional;
        }
        match self.types[holding.ty] {
            TypeKind::Int(range, _) => range.contains(0),
            TypeKind::Record(record, _) => self.constructor_of(record).is_none(),
            TypeKind::File(kind) => !kind.reads && !kind.writes,
            _ => true,
        }
    }

    pub fn fields_without_default(&self, record: RecordId) -> impl Iterator<Item = FieldId> {
        self.all_fields(record)
            .filter(|&field| !self.has_default(self.fields[field].variable.holding))
    }
}
