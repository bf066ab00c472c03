//! Whether a reference may go from `G{Derived}` to `G{Base}`, which depends on the whole program.

use super::checker::Checker;
use super::generics::Parameter;
use crate::tree::{Access, FieldId, FunctionId, Holding, TypeId, TypeKind};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// What the bodies have shown so far.
#[derive(Default)]
pub struct Variance {
    pub conversions: Vec<Conversion>,
    /// The first assignment to each field of a generic type, its constructor's aside.
    pub assigned_fields: FxHashMap<FieldId, Span>,
    pub overridden: FxHashSet<FunctionId>,
}

/// An argument that a conversion changes.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub parameter: Parameter,
    pub given: TypeId,
    pub wanted: TypeId,
    pub span: Span,
}

/// What could put an object of the base where the derived type is expected.
pub type Obstacle = (Span, &'static str);

impl Checker<'_> {
    pub fn check_covariance(&mut self) {
        let mut obstacles = FxHashMap::default();
        for record in self.program.records.keys() {
            for index in 0..self.program.records[record].parameters.len() as u32 {
                let obstacle = self.obstacle((record, index), &mut FxHashSet::default());
                self.program.records[record].covariant.push(obstacle.is_none());
                obstacles.extend(obstacle.map(|obstacle| ((record, index), obstacle)));
            }
        }
        let conversions = std::mem::take(&mut self.variance.conversions);
        let in_handovers = self.handover_obstacles(&conversions);
        for (Conversion { parameter, span, .. }, other) in conversions.into_iter().zip(in_handovers)
        {
            let Some((place, reason)) = obstacles.get(&parameter).copied().or(other) else {
                continue;
            };
            let record = &self.program.records[parameter.0];
            let name = record.parameters[parameter.1 as usize];
            let title = format!("the argument for `{name}` of `{}` must be the same", record.name);
            let error = Diagnostic::error(span, title).label("this converts it to a base");
            let hint = "declare the reference with the object's own arguments, or without any";
            self.report(error.cause(place, reason).hint(hint));
        }
    }

    /// Where `from`, seen as the record of `to`, has other arguments than `to`. Gives `None` if it
    /// does not extend that record, or its arguments are erased and those of `to` are not.
    pub fn differing_arguments(
        &mut self,
        from: TypeId,
        to: TypeId,
        span: Span,
    ) -> Option<Vec<Conversion>> {
        let TypeKind::Record(record, wanted) = self.program.types[to].clone() else { return None };
        let ((), ancestor) = self.find_in_bases(from, |_, id| (id == record).then_some(()))?;
        let TypeKind::Record(_, given) = &self.program.types[ancestor] else { return None };
        let differing = (0..).zip(given.iter().zip(&wanted)).filter(|(_, pair)| pair.0 != pair.1);
        let conversion = |(index, (&given, &wanted))| Conversion {
            parameter: (record, index),
            given,
            wanted,
            span,
        };
        (given.len() >= wanted.len()).then(|| differing.map(conversion).collect())
    }

    fn obstacle(&self, parameter: Parameter, seen: &mut FxHashSet<Parameter>) -> Option<Obstacle> {
        if !seen.insert(parameter) {
            return None;
        }
        let record = &self.program.records[parameter.0];
        let is_it = |other| other == parameter;
        for &field in &record.fields {
            let variable = &self.program.fields[field].variable;
            if let Some(&span) = self.variance.assigned_fields.get(&field)
                && self.mentions(variable.holding.ty.id, &is_it)
            {
                return Some((span, "but this assigns a field of that type"));
            }
            if let Some(found) =
                self.obstacle_in(variable.holding.ty.id, parameter, variable.span, seen)
            {
                return Some(found);
            }
        }
        for &(_, id) in &self.records[parameter.0].methods {
            let method = &self.program.functions[id];
            let (parameters, outputs) =
                (&method.signature.parameters[1..], &method.signature.outputs);
            if self.is_dynamic(id)
                && parameters.iter().any(|held| self.mentions(held.ty.id, &is_it))
            {
                return Some((method.span, "but a parameter of this dynamic method mentions it"));
            }
            let mut types = parameters.iter().chain(outputs).map(|holding| holding.ty);
            if types.any(|ty| {
                matches!(self.kind(ty), TypeKind::Func(_)) && self.mentions(ty.id, &is_it)
            }) {
                return Some((method.span, "but a `Func` here mentions it"));
            }
            if self.variance.overridden.contains(&id)
                && let Some(found) = (outputs.iter()).find_map(|&output| {
                    self.obstacle_in_output(output, parameter, method.span, seen)
                })
            {
                return Some(found);
            }
        }
        self.obstacle_in(record.base?, parameter, record.span, seen)
    }

    /// An override may know the real argument. It can read an output that starts with the
    /// caller's value, and can hand out an object that it keeps.
    fn obstacle_in_output(
        &self,
        output: Holding,
        parameter: Parameter,
        span: Span,
        seen: &mut FxHashSet<Parameter>,
    ) -> Option<Obstacle> {
        let is_shared =
            output.access == Access::Weak || (output.access.is_owner() && output.ty.conditional);
        if is_shared && self.mentions(output.ty.id, &|other| other == parameter) {
            return Some((
                span,
                "but an override of this method can read an output that mentions it",
            ));
        }
        self.obstacle_in(output.ty.id, parameter, span, seen)
    }

    /// What a field or a base holds can be changed through it, so that must be covariant too.
    fn obstacle_in(
        &self,
        ty: TypeId,
        parameter: Parameter,
        span: Span,
        seen: &mut FxHashSet<Parameter>,
    ) -> Option<Obstacle> {
        let mentions = |ty| self.mentions(ty, &|other| other == parameter);
        match self.program.types[ty] {
            TypeKind::Func(_) if mentions(ty) => Some((span, "but a `Func` here mentions it")),
            TypeKind::Array(element) => self.obstacle_in(element.id, parameter, span, seen),
            TypeKind::Record(record, ref arguments) => {
                let mut mentioning = (0..).zip(arguments).filter(|&(_, &id)| mentions(id));
                mentioning.find_map(|(index, &argument)| {
                    self.obstacle((record, index), seen)
                        .or_else(|| self.obstacle_in(argument, parameter, span, seen))
                })
            }
            _ => None,
        }
    }
}
