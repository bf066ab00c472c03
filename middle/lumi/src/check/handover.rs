//! Ownership that reaches a base type without a conversion that says so.
//!
//! An override of a method of `G{Derived}` knows the real argument. What it hands to a caller that
//! sees `G{Base}` is owned as the base, and the caller can do more with it than a `user` can.
//! Likewise the owner of an interface passes itself to whichever method implements it.

use super::checker::Checker;
use super::covariance::{Conversion, Obstacle};
use super::generics::Parameter;
use super::value::as_local;
use crate::tree::{
    Access, Expr, ExprKind, FieldId, FunctionId, RecordId, RecordKind, Role, TypeId, TypeKind,
};
use cranelift_entity::EntityRef;
use langc_frontend::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// What the bodies have shown so far.
#[derive(Default)]
pub struct Handovers {
    /// The types of the holders from which each field is moved.
    pub moved_fields: FxHashMap<FieldId, FxHashSet<TypeId>>,
    /// Where each constructor may run again on an object that came from elsewhere, and its type.
    reruns: FxHashMap<FunctionId, Vec<(Span, Option<TypeId>)>>,
    /// The first call of each dynamic method.
    dispatched: FxHashMap<FunctionId, Span>,
    /// Each record whose owner becomes that of an interface.
    pub to_interfaces: Vec<(RecordId, RecordId, Span)>,
}

/// How firmly an object is held.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
enum Grip {
    #[default]
    Used,
    Lent,
    Owned,
}

impl Grip {
    fn of(access: Access) -> Self {
        match access {
            Access::Owner | Access::Strong => Self::Owned,
            Access::Temp => Self::Lent,
            _ => Self::Used,
        }
    }
}

/// What one who holds an instance of a generic type can do with one of its arguments.
#[derive(Clone, PartialEq, Default)]
struct Reach {
    /// How firmly the objects of that argument can be held.
    item: Grip,
    /// Where a constructor runs again, and can store such an object.
    rerun: Option<Span>,
    /// The outputs through which overrides hand out what mentions it.
    outputs: BTreeSet<(FunctionId, usize)>,
}

type Reaches = FxHashMap<(Parameter, Grip), Reach>;

impl Checker<'_> {
    /// Notes a call of a method, or that its value is taken.
    pub fn note_method_use(
        &mut self,
        method: FunctionId,
        holder: Option<TypeId>,
        receiver: Option<&Expr>,
        span: Span,
    ) {
        match self.program.functions[method].role {
            Role::Constructor if !receiver.is_some_and(|it| self.has_declared_type(it)) => {
                self.handovers.reruns.entry(method).or_default().push((span, holder));
            }
            Role::Dynamic(_) => _ = self.handovers.dispatched.entry(method).or_insert(span),
            _ => {}
        }
    }

    /// Whether the object is, or lies in, a variable or the object that is being constructed.
    fn has_declared_type(&self, object: &Expr) -> bool {
        match &object.kind {
            ExprKind::Field(holder, _) => {
                object.access.is_in_place() && self.has_declared_type(holder)
            }
            ExprKind::Variable(_) => {
                object.access.is_in_place() || self.is_under_construction(object)
            }
            _ => false,
        }
    }

    pub fn is_under_construction(&self, object: &Expr) -> bool {
        as_local(object).is_some_and(|local| local.index() == 0)
            && self.frame.method.is_some_and(|name| name == "new")
    }

    /// The obstacle to each of these conversions that lies in what overrides hand out.
    pub fn handover_obstacles(&mut self, conversions: &[Conversion]) -> Vec<Option<Obstacle>> {
        self.program.converted_arguments.extend(conversions.iter().map(|it| it.wanted));
        let reaches = if conversions.is_empty() { Reaches::default() } else { self.reaches() };
        conversions.iter().map(|&it| self.handover_obstacle(it, Grip::Used, &reaches)).collect()
    }

    fn handover_obstacle(
        &mut self,
        conversion: Conversion,
        grip: Grip,
        reaches: &Reaches,
    ) -> Option<Obstacle> {
        let Conversion { parameter, given, wanted, span } = conversion;
        let reach = reaches.get(&(parameter, grip))?;
        self.program.covariant_outputs.extend(&reach.outputs);
        if let Some(place) = reach.rerun {
            let reason = "but an override hands out an object whose constructor can run again here";
            return Some((place, reason));
        }
        let (derived, base) = (self.program.record_of(given)?, self.program.record_of(wanted)?);
        let is_exact = self.program.records[derived].kind == RecordKind::Struct;
        if reach.item == Grip::Owned && self.would_be_cut(derived, base, is_exact) {
            let place = reach.outputs.first().map_or(span, |it| self.program.functions[it.0].span);
            let reason =
                "but an override of this can hand out ownership, which a base struct cannot take";
            return Some((place, reason));
        }
        let inner = self.differing_arguments(given, wanted, span)?;
        inner.into_iter().find_map(|inner| self.handover_obstacle(inner, reach.item, reaches))
    }

    /// Whether an owner of `base` would destroy less than all of a `derived`. Unless `is_exact`,
    /// the object may be of a type that extends that.
    fn would_be_cut(&self, derived: RecordId, base: RecordId, is_exact: bool) -> bool {
        let records = &self.program.records;
        let adds = |id: RecordId| {
            let record = &records[id];
            !record.fields.is_empty() || record.cleanup.is_some() || record.delete_mock.is_some()
        };
        records[base].kind == RecordKind::Struct
            && (!is_exact || self.program.lineage(derived).take_while(|&id| id != base).any(adds))
    }

    /// Generic types can hold each other, so this is a least fixed point.
    fn reaches(&self) -> Reaches {
        let parameters = self.program.records.iter().flat_map(|(id, record)| {
            (0..record.parameters.len() as u32).map(move |index| (id, index))
        });
        let grips = [Grip::Used, Grip::Lent, Grip::Owned];
        let keys: Vec<_> = parameters.flat_map(|it| grips.map(|grip| (it, grip))).collect();
        let mut reaches = Reaches::default();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &key in &keys {
                let mut reach = reaches.get(&key).cloned().unwrap_or_default();
                self.extend_reach(key, &mut reach, &reaches);
                has_grown |= reaches.get(&key) != Some(&reach);
                reaches.insert(key, reach);
            }
        }
        reaches
    }

    fn extend_reach(&self, (parameter, grip): (Parameter, Grip), reach: &mut Reach, all: &Reaches) {
        let record = &self.program.records[parameter.0];
        let mentions = |ty| self.mentions(ty, &|other| other == parameter);
        if let Some(constructor) = record.constructor.filter(|_| grip >= Grip::Lent)
            && let [_, parameters @ ..] =
                &self.program.functions[constructor].signature.parameters[..]
            && parameters.iter().any(|held| mentions(held.ty.id))
        {
            reach.rerun = reach.rerun.or(self.rerun_on_converted(constructor));
        }
        for &field in &record.fields {
            let holding = self.program.fields[field].variable.holding;
            let grip = match holding.access {
                _ if grip == Grip::Used => Grip::Used,
                Access::Weak => Grip::Used,
                _ if self.is_moved_from_converted(field) => Grip::Owned,
                _ => Grip::Lent,
            };
            self.reach_into(holding.ty.id, (parameter, grip), reach, all);
        }
        for &(_, method) in &self.records[parameter.0].methods {
            let signature = &self.program.functions[method].signature;
            let needs = signature.parameters.first().map_or(grip, |own| Grip::of(own.access));
            if needs > grip || !self.variance.overridden.contains(&method) {
                continue;
            }
            for (index, output) in signature.outputs.iter().enumerate() {
                if output.access.is_owner() && mentions(output.ty.id) {
                    reach.outputs.insert((method, index));
                }
                self.reach_into(output.ty.id, (parameter, Grip::of(output.access)), reach, all);
            }
        }
        if let Some(base) = record.base {
            self.reach_into(base, (parameter, grip), reach, all);
        }
    }

    fn rerun_on_converted(&self, constructor: FunctionId) -> Option<Span> {
        let mut reruns = self.handovers.reruns.get(&constructor)?.iter();
        let rerun = reruns.find(|it| it.1.is_none_or(|ty| self.program.may_hide_derived(ty)))?;
        Some(rerun.0)
    }

    fn is_moved_from_converted(&self, field: FieldId) -> bool {
        let mut holders = self.handovers.moved_fields.get(&field).into_iter().flatten();
        holders.any(|&holder| self.program.may_hide_derived(holder))
    }

    /// Adds what an object of type `ty` leads to.
    fn reach_into(&self, ty: TypeId, key: (Parameter, Grip), reach: &mut Reach, all: &Reaches) {
        let (parameter, grip) = key;
        match self.program.types[ty] {
            _ if !self.mentions(ty, &|other| other == parameter) => {}
            TypeKind::Parameter(..) => reach.item = reach.item.max(grip),
            TypeKind::Array(element) => {
                self.reach_into(element.id, (parameter, grip.min(Grip::Lent)), reach, all);
            }
            TypeKind::Record(record, ref arguments) => {
                for (index, &argument) in (0..).zip(arguments) {
                    if self.mentions(argument, &|other| other == parameter)
                        && let Some(inner) = all.get(&((record, index), grip))
                    {
                        reach.rerun = reach.rerun.or(inner.rerun);
                        reach.outputs.extend(&inner.outputs);
                        self.reach_into(argument, (parameter, inner.item), reach, all);
                    }
                }
            }
            _ => {}
        }
    }

    pub fn check_owned_interfaces(&mut self) {
        let mut verdicts = FxHashMap::default();
        for (record, interface, span) in std::mem::take(&mut self.handovers.to_interfaces) {
            let verdict = verdicts.entry((record, interface));
            let Some((real, method, version)) =
                *verdict.or_insert_with(|| self.cutting_method(record, interface))
            else {
                continue;
            };
            let (records, version) = (&self.program.records, &self.program.functions[version]);
            let (name, real) = (records[record].name, records[real].name);
            let title =
                format!("an owner of `{name}` cannot become one of `{}`", records[interface].name);
            let error = Diagnostic::error(span, title)
                .label("ownership does not pass to a base struct")
                .cause(
                    version.span,
                    format!("`{real}` only inherits `{}`, which owns `self`", version.name),
                )
                .cause(self.handovers.dispatched[&method], "and this call can go there")
                .hint(format!(
                    "give `{real}` its own version of the method, or make the base a class"
                ));
            self.report(error);
        }
    }

    /// A type that a `record` can really have, a method of the interface that is called, and the
    /// version of it that would own only a part of that object.
    fn cutting_method(
        &self,
        record: RecordId,
        interface: RecordId,
    ) -> Option<(RecordId, FunctionId, FunctionId)> {
        let program = &self.program;
        let is_class = program.records[record].kind == RecordKind::Class;
        let heirs = (program.records.keys())
            .take_while(|_| is_class)
            .filter(|&heir| program.lineage(heir).any(|base| base == record));
        std::iter::once(record).chain(heirs).find_map(|real| {
            let (_, versions) =
                program.records[real].supports.iter().find(|it| it.0 == interface)?;
            let mut pairs = program.records[interface].dynamic_methods.iter().zip(versions);
            let (&method, &version) = pairs.find(|&(method, &version)| {
                let version = &program.functions[version];
                self.handovers.dispatched.contains_key(method)
                    && version.signature.parameters[0].access.is_owner()
                    && version.record.is_some_and(|base| self.would_be_cut(real, base, true))
            })?;
            Some((real, method, version))
        })
    }
}
