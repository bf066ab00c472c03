//! Which variables and fields have a value before they are assigned one.

use crate::tree::{FieldId, FunctionId, Holding, Program, RecordId, TypeKind};

/// The record and its bases, nearest first.
pub fn lineage(program: &Program, record: RecordId) -> impl Iterator<Item = RecordId> {
    let base = |record: &RecordId| match program.types[program.records[*record].base?] {
        TypeKind::Record(base, _) => Some(base),
        _ => None,
    };
    std::iter::successors(Some(record), base)
}

pub fn constructor_of(program: &Program, record: RecordId) -> Option<FunctionId> {
    lineage(program, record).find_map(|record| program.records[record].constructor)
}

pub fn is_reference(program: &Program, holding: Holding) -> bool {
    program.types[holding.ty].is_object() && !holding.access.is_in_place()
}

/// Whether a field or a global can be used before it is assigned or constructed.
pub fn has_default(program: &Program, holding: Holding) -> bool {
    if is_reference(program, holding) {
        return holding.ty.conditional;
    }
    match program.types[holding.ty] {
        TypeKind::Int(range, _) => range.contains(0),
        TypeKind::Record(record, _) => constructor_of(program, record).is_none(),
        TypeKind::File(kind) => !kind.reads && !kind.writes,
        _ => true,
    }
}

/// Inherited ones too.
pub fn fields_without_default(
    program: &Program,
    record: RecordId,
) -> impl Iterator<Item = FieldId> {
    lineage(program, record)
        .flat_map(|record| program.records[record].fields.iter().copied())
        .filter(|&field| !has_default(program, program.fields[field].variable.holding))
}
