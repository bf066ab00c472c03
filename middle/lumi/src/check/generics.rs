//! Generic parameters: their arguments, substitution, erased types and covariance.

use super::checker::{Checker, Fallible};
use super::type_syntax::listed;
use crate::tree::{
    Access, FieldId, FunctionId, Holding, RecordId, Signature, Type, TypeId, TypeKind,
};
use langc_frontend::lumi::ast::{self, TypeArguments};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A generic parameter of a record.
type Parameter = (RecordId, u32);

/// Whether a reference may go from `G{Derived}` to `G{Base}` depends on the whole program.
#[derive(Default)]
pub struct Variance {
    pub conversions: Vec<(Parameter, Span)>,
    /// The first assignment to each field of a generic type, its constructor's aside.
    pub assigned_fields: FxHashMap<FieldId, Span>,
    pub overridden: FxHashSet<FunctionId>,
}

/// What could put an object of the base where the derived type is expected.
type Obstacle = (Span, &'static str);

impl Checker<'_> {
    /// The type that `syntax`, which names `record`, stands for.
    pub fn generic_type(&mut self, record: RecordId, syntax: &ast::Type) -> Fallible<Type> {
        if matches!(syntax.arguments, TypeArguments::None) {
            let arguments = self.implied_arguments(record).unwrap_or_default();
            return Ok(self.intern(TypeKind::Record(record, arguments)));
        }
        self.expect_arguments(syntax, self.program.records[record].parameters.len())?;
        let arguments = listed(syntax).iter().map(|argument| self.generic_argument(argument));
        let arguments = arguments.collect::<Fallible<_>>()?;
        Ok(self.intern(TypeKind::Record(record, arguments)))
    }

    /// A bare name takes the parameters of the current type, if that has all of their names.
    fn implied_arguments(&mut self, record: RecordId) -> Option<SmallVec<[TypeId; 2]>> {
        let current = self.frame.context.record?;
        let (records, types) = (&self.program.records, &mut self.program.types);
        let argument = |name| {
            let index = records[current].parameters.iter().position(|own| own == name)?;
            Some(types.intern(TypeKind::Parameter(current, index as u32)))
        };
        records[record].parameters.iter().map(argument).collect()
    }

    pub fn generic_argument(&mut self, argument: &ast::Expr) -> Fallible<TypeId> {
        let syntax = self.type_argument(argument)?;
        let ty = self.reference_type(syntax)?;
        let hint = match self.kind(ty) {
            TypeKind::Record(..) | TypeKind::Parameter(..) | TypeKind::File(_)
                if ty.conditional =>
            {
                "remove the `?`"
            }
            TypeKind::Record(..) | TypeKind::Parameter(..) | TypeKind::File(_) => return Ok(ty.id),
            _ => {
                "it takes a struct, a class or a file; a static parameter (`Type Name`) takes any type"
            }
        };
        let title = format!("`{}` cannot be a generic argument", self.show(ty));
        self.fail(Diagnostic::error(argument.span, title).hint(hint))
    }

    /// Whether `ty` mentions a parameter for which `wanted` holds.
    pub fn mentions(&self, ty: TypeId, wanted: &impl Fn(Parameter) -> bool) -> bool {
        match self.program.types[ty] {
            TypeKind::Parameter(record, index) => wanted((record, index)),
            TypeKind::Array(inner) | TypeKind::Pointer(Some(inner)) => {
                self.mentions(inner.id, wanted)
            }
            TypeKind::Record(_, ref arguments) => {
                arguments.iter().any(|&id| self.mentions(id, wanted))
            }
            TypeKind::Func(ref signature) => {
                let mut holdings = signature.parameters.iter().chain(&signature.outputs);
                holdings.any(|holding| self.mentions(holding.ty.id, wanted))
            }
            _ => false,
        }
    }

    pub fn is_generic(&self, ty: Type) -> bool {
        self.mentions(ty.id, &|_| true)
    }

    /// The type of a member that is declared as `ty`, when it is reached through `holder`.
    /// Through an erased holder, records lose their arguments and all else stays as it is.
    pub fn substitute(&mut self, ty: Type, holder: TypeId) -> Type {
        let TypeKind::Record(record, ref arguments) = self.program.types[holder] else { return ty };
        if holder == self.records[record].own_type || !self.is_generic(ty) {
            return ty;
        }
        let kind = match self.kind(ty).clone() {
            TypeKind::Parameter(_, index) => {
                return Type { id: arguments.get(index as usize).copied().unwrap_or(ty.id), ..ty };
            }
            TypeKind::Array(element) => TypeKind::Array(self.substitute(element, holder)),
            TypeKind::Pointer(Some(inner)) => {
                TypeKind::Pointer(Some(self.substitute(inner, holder)))
            }
            TypeKind::Record(inner, _) if arguments.is_empty() => {
                TypeKind::Record(inner, SmallVec::new())
            }
            TypeKind::Record(inner, own) => {
                let own = own.into_iter().map(|id| self.substitute(id.into(), holder).id);
                TypeKind::Record(inner, own.collect())
            }
            TypeKind::Func(signature) if !arguments.is_empty() => {
                TypeKind::Func(self.substitute_signature(signature, holder))
            }
            _ => return ty,
        };
        Type { id: self.program.types.intern(kind), ..ty }
    }

    pub fn substitute_signature(&mut self, mut signature: Signature, holder: TypeId) -> Signature {
        for holding in signature.parameters.iter_mut().chain(&mut signature.outputs) {
            holding.ty = self.substitute(holding.ty, holder);
        }
        signature
    }

    pub fn check_covariance(&mut self) {
        let mut obstacles = FxHashMap::default();
        for record in self.program.records.keys() {
            for index in 0..self.program.records[record].parameters.len() as u32 {
                let obstacle = self.obstacle((record, index), &mut FxHashSet::default());
                self.program.records[record].covariant.push(obstacle.is_none());
                obstacles.extend(obstacle.map(|obstacle| ((record, index), obstacle)));
            }
        }
        for (parameter, span) in std::mem::take(&mut self.variance.conversions) {
            let Some(&(place, reason)) = obstacles.get(&parameter) else { continue };
            let record = &self.program.records[parameter.0];
            let name = record.parameters[parameter.1 as usize];
            let title = format!("the argument for `{name}` of `{}` must be the same", record.name);
            let error = Diagnostic::error(span, title).label("this converts it to a base");
            self.report(error.cause(place, reason));
        }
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
