//! Decides whether the information for debuggers is well formed.

use super::{Verdict, require};
use crate::debug::*;
use crate::{Body, Constant, Location, Module, Type};
use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

const MISSING: &str = "it refers to an entry that is missing, comes too late or is of another kind";
/// DWARF counts bits.
const MAX_SIZE: u64 = u64::MAX / 8;

pub fn verify_tables(module: &Module) -> Verdict {
    let tables = &module.debug;
    for (id, scope) in &tables.scopes {
        let is_sound = match *scope {
            ScopeData::Function { .. } => true,
            ScopeData::Block { parent } => parent < id && is_original(tables, parent),
            ScopeData::Inlined { scope, call, .. } => {
                scope < id && call.and_then(|call| call.scope.expand()) < Some(id)
            }
        };
        require(is_sound, MISSING)?;
    }
    tables.forms.keys().try_for_each(|form| verify_form(tables, form))?;
    let mut parameters = FxHashSet::default();
    for SymbolicData { form, declared, parameter, .. } in tables.symbolics.values() {
        let scope = declared.scope.expand();
        require(tables.forms.is_valid(*form), MISSING)?;
        require(scope.is_none_or(|scope| is_original(tables, scope)), MISSING)?;
        let is_new = |number| number > 0 && parameters.insert((scope, number));
        let is_in_function = scope.is_some_and(|scope| is_function(tables, scope));
        require(parameter.is_none_or(is_new), "two parameters have one number")?;
        require(parameter.is_none() || is_in_function, "a parameter is not of a function")?;
    }
    for symbolic in module.globals.values().filter_map(|global| global.symbolic) {
        let is_global = |it: &SymbolicData| it.declared.scope.is_none();
        require(tables.symbolics.get(symbolic).is_some_and(is_global), MISSING)?;
    }
    let mut taken = EntitySet::new();
    module.functions.values().filter_map(|function| function.scope).try_for_each(|scope| {
        require(is_function(tables, scope), MISSING)?;
        require(taken.insert(scope), "two functions have one scope")
    })
}

fn is_function(tables: &Tables, scope: Scope) -> bool {
    matches!(tables.scopes.get(scope), Some(ScopeData::Function { .. }))
}

fn is_original(tables: &Tables, scope: Scope) -> bool {
    matches!(tables.scopes.get(scope), Some(ScopeData::Function { .. } | ScopeData::Block { .. }))
}

fn verify_form(tables: &Tables, id: Form) -> Verdict {
    let FormData { size, shape, .. } = &tables.forms[id];
    let is_fixed =
        |form| tables.forms.get(form).is_some_and(|it| !matches!(it.shape, Shape::View(_)));
    require(*size <= MAX_SIZE, "a form is too large")?;
    match *shape {
        Shape::Integer(range) => require(range.width() <= 64, "an integer is too wide"),
        Shape::Pointer(Some(item)) | Shape::Array { item, .. } | Shape::View(View { item, .. }) => {
            require(item < id && is_fixed(item), MISSING)
        }
        Shape::Record(ref members) => members.iter().try_for_each(|member| {
            require(is_fixed(member.form), MISSING)?;
            require(member.offset <= *size, "a member lies outside its record")
        }),
        _ => Ok(()),
    }
}

pub fn verify_body(tables: &Tables, body: &Body) -> Verdict {
    let exists = |at: Location| at.scope.expand().is_none_or(|it| tables.scopes.is_valid(it));
    for data in body.blocks.values() {
        let locations = data.insts.iter().map(|inst| inst.location);
        require(locations.chain([data.terminator.location()]).flatten().all(exists), MISSING)?;
    }
    for (&value, bindings) in &body.bindings {
        bindings.iter().try_for_each(|binding| {
            let symbolic = tables.symbolics.get(binding.symbolic).ok_or(MISSING)?;
            let mut scope = binding.scope;
            while let Some(&ScopeData::Inlined { scope: inner, .. }) = tables.scopes.get(scope) {
                scope = inner;
            }
            require(symbolic.declared.scope == scope.into(), "a binding has the wrong scope")?;
            let Role::Part { offset, scalar } = binding.role else {
                let is_slot = matches!(body.as_constant(value), Some(Constant::Slot(_)));
                return require(is_slot, "only a slot can hold a variable");
            };
            let fits = offset.saturating_add(scalar.bytes()) <= tables.forms[symbolic.form].size;
            let agrees = match (body.type_of(value), scalar.full_type()) {
                (Type::Int(_), Type::Int(_)) => true,
                (actual, stored) => actual == stored,
            };
            require(fits && agrees, "a part does not fit its variable")
        })?;
    }
    Ok(())
}
