//! Expressions that give an object, and the checks and conversions of references.

use super::cells::Cell;
use super::errors::Problem;
use super::function::Lowerer;
use super::layout::has_cell;
use super::places::{Place, Storage};
use super::scopes::Temporary;
use crate::tree::{Access, Expr, ExprKind, Holding, Root, Type, TypeKind, Variable};
use langc_ssa::{self as ssa, Value, Values};
use smallvec::smallvec;

/// A way to reach an object. It keeps nothing alive.
#[derive(Clone)]
pub struct Reference {
    pub address: Value,
    pub lengths: Values,
    /// Absent where the static type is the real one.
    pub table: Option<Value>,
    pub cell: Cell,
}

impl Reference {
    pub fn to(address: Value, lengths: Values) -> Self {
        Self { address, lengths, table: None, cell: Cell::None }
    }
}

/// What holds a value, and must let go of it if it moves.
#[derive(Clone)]
pub enum Origin {
    Borrowed,
    Place(Place),
    Temporary(Temporary),
}

impl Lowerer<'_, '_> {
    pub fn object(&mut self, expr: &Expr) -> (Reference, Origin) {
        let program = self.program;
        let borrowed = match expr.kind {
            ExprKind::Empty => Reference::to(self.ssa.null(), Values::new()),
            ExprKind::Bytes(ref bytes) => self.literal(expr, bytes),
            ExprKind::Interpolated(ref pieces) => return self.interpolate(pieces),
            ExprKind::Variable(root) => {
                let variable = match root {
                    Root::Local(local) => self.local(local),
                    Root::Global(global) => &program.globals[global].variable,
                };
                let place = self.root_place(root);
                return self.reach(place, variable, Cell::None);
            }
            ExprKind::Field(ref holder, field) => {
                let holder = self.object(holder).0;
                let place = self.field_place(holder.address, field);
                return self.reach(place, &program.fields[field].variable, holder.cell);
            }
            ExprKind::Element { ref sequence, ref index, bounds } => {
                self.element(expr, sequence, index, bounds)
            }
            ExprKind::Slice { ref sequence, ref start, ref count, bounds } => {
                self.slice(expr, sequence, [start, count], bounds)
            }
            ExprKind::Checked { ref value, empty, outdated } => {
                return self.checked_object(expr, value, empty, outdated);
            }
            ExprKind::Pass(ref value) => {
                let (reference, origin) = self.object(value);
                return (self.convert_reference(reference, value.ty, expr.ty), origin);
            }
            ExprKind::Create { ref lengths, ref construction } => {
                return self.create(expr, lengths, construction.as_deref());
            }
            ExprKind::Call(ref call) => {
                let returned =
                    self.call(expr, call).expect("a call that has a value has an output");
                let reference = self.assemble(returned.holding, &returned.parts);
                return (
                    self.convert_reference(reference, returned.holding.ty, expr.ty),
                    returned.origin,
                );
            }
            _ => unreachable!("this is no object"),
        };
        (borrowed, Origin::Borrowed)
    }

    /// The object in a variable or field, or the one that it refers to.
    fn reach(&mut self, place: Place, variable: &Variable, holder: Cell) -> (Reference, Origin) {
        match place.storage {
            Storage::Memory { address, .. } if place.holding.access.is_in_place() => {
                let reference = self.object_in(address, variable);
                let cell =
                    if place.holding.access == Access::SVar { reference.cell } else { holder };
                (Reference { cell, ..reference }, Origin::Borrowed)
            }
            _ => {
                let parts = self.read(&place);
                (self.assemble(place.holding, &parts), Origin::Place(place))
            }
        }
    }

    /// The object that is stored in place at `address`.
    pub fn object_in(&mut self, address: Value, variable: &Variable) -> Reference {
        let lengths = variable.lengths.iter().map(|&length| self.ssa.int(length)).collect();
        let mut reference = Reference::to(address, lengths);
        if variable.holding.access == Access::SVar {
            let offset = self.unit.layouts.cell_offset(variable);
            reference.cell = Cell::StoredAt(self.ssa.offset(address, offset));
        }
        reference
    }

    fn checked_object(
        &mut self,
        expr: &Expr,
        value: &Expr,
        empty: bool,
        outdated: bool,
    ) -> (Reference, Origin) {
        let (mut reference, origin) = self.object(value);
        self.locate(expr.span);
        if empty {
            let exists = self.ssa.is_not_null(reference.address);
            self.require(exists, Problem::Empty);
        }
        if outdated {
            let usable = self.is_usable(&reference, expr.ty.conditional, expr.ty.conditional);
            self.require(usable, Problem::Outdated);
            reference.cell = Cell::None;
        }
        (reference, origin)
    }

    /// Whether the object exists; for an empty reference, `if_empty`.
    pub fn is_usable(
        &mut self,
        reference: &Reference,
        may_be_empty: bool,
        if_empty: bool,
    ) -> Value {
        // A weak output without `?` can be a place with one, and be emptied by its other name.
        let may_be_empty = may_be_empty || matches!(reference.cell, Cell::Weak(_));
        let exists =
            if may_be_empty { self.ssa.is_not_null(reference.address) } else { self.ssa.int(true) };
        match reference.cell {
            Cell::Weak(cell) if if_empty => {
                let is_outdated = self.when_or_default(exists, ssa::Type::BOOL, |this| {
                    let is_alive = this.is_alive(cell);
                    this.ssa.not(is_alive)
                });
                self.ssa.not(is_outdated)
            }
            Cell::Weak(cell) => {
                self.when_or_default(exists, ssa::Type::BOOL, |this| this.is_alive(cell))
            }
            _ if if_empty => self.ssa.int(true),
            _ => exists,
        }
    }

    /// Gives the reference the lengths and the table of type `to`.
    pub fn convert_reference(
        &mut self,
        mut reference: Reference,
        from: Type,
        to: Type,
    ) -> Reference {
        match (self.kind(from), self.kind(to)) {
            _ if from.id == to.id => {}
            (TypeKind::Empty, _) => {
                reference.lengths = smallvec![self.ssa.int(0); self.unit.layouts.length_count(to)];
                reference.table = Some(reference.address);
            }
            (TypeKind::String | TypeKind::Buffer, TypeKind::Array(_)) => {
                let usable = self.is_usable(&reference, from.conditional, false);
                let length = self
                    .when_or_default(usable, ssa::Type::U32, |this| this.length(&reference, from));
                reference.lengths = smallvec![length];
            }
            _ => reference.table = self.convert_table(&reference, from, to),
        }
        reference
    }

    /// The reference that has these parts.
    pub fn assemble(&mut self, holding: Holding, parts: &[Value]) -> Reference {
        let lengths = &parts[1..][..self.unit.layouts.length_count(holding.ty)];
        let last = parts[parts.len() - 1];
        Reference {
            address: parts[0],
            lengths: lengths.into(),
            table: self.unit.layouts.has_table(holding.ty).then(|| parts[1]),
            cell: match holding.access {
                Access::Strong => Cell::Owned(last),
                Access::Weak => Cell::Weak(last),
                _ => Cell::None,
            },
        }
    }

    /// The parts of a reference that already has the holding's type. No count changes.
    pub fn disassemble(&mut self, holding: Holding, reference: &Reference) -> Values {
        let mut parts: Values = smallvec![reference.address];
        parts.extend_from_slice(&reference.lengths);
        if self.unit.layouts.has_table(holding.ty) {
            parts.push(reference.table.unwrap_or_else(|| self.static_table(holding.ty)));
        }
        if has_cell(holding.access) {
            parts.push(self.shared_cell(reference));
        }
        parts
    }
}
