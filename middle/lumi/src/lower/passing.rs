//! Hands values to variables and parameters. That has three steps, so that nothing has moved if
//! a later operand raises: `prepare` evaluates, `secure` allocates, and `commit` moves.

use super::cells::Cell;
use super::errors::Severity;
use super::function::Lowerer;
use super::references::{Origin, Reference};
use super::scopes::{Cleanup, Temporary};
use crate::tree::{Access, Expr, ExprKind, Holding, TypeKind};
use langc_ssa::{Type, Value, Values};
use smallvec::smallvec;

pub struct Pending {
    parts: Values,
    /// What lets go of the value.
    origin: Origin,
    /// A count of the weak cell that the receiver takes over.
    cell_count: Option<Temporary>,
    change: CellChange,
    /// An interpolated text, which lasts until the receiver is done with it.
    text: Option<Temporary>,
}

enum CellChange {
    None,
    /// An `owner`, perhaps empty, becomes `strong`.
    Allocate {
        may_be_empty: bool,
    },
    /// A `strong` with this cell becomes an `owner`.
    Retire(Value),
}

impl Pending {
    pub fn new(parts: Values, origin: Origin) -> Self {
        Self { parts, origin, cell_count: None, change: CellChange::None, text: None }
    }
}

/// Arguments that are evaluated and secured, but have not moved.
pub struct Arguments(pub Vec<Pending>);

impl Lowerer<'_, '_> {
    /// The parts that a receiver with the holding of `pass` now owns.
    pub fn pass(&mut self, pass: &Expr) -> Values {
        let mut pending = self.prepare(pass);
        self.secure(&mut pending);
        self.commit(pending)
    }

    pub fn prepare(&mut self, pass: &Expr) -> Pending {
        let source = match &pass.kind {
            ExprKind::Pass(source) => source,
            _ => pass,
        };
        match (self.kind(pass.ty), &source.kind) {
            (TypeKind::Long, _) => {
                let long = self.owned_long(source, pass.ty);
                Pending::new(long.parts, Origin::Temporary(long.temporary))
            }
            (kind, _) if !kind.is_object() => Pending::new(self.primitive(pass), Origin::Borrowed),
            (TypeKind::Array(_), ExprKind::Bytes(bytes)) => {
                // Nothing can reach this literal as a string, so its length never changes.
                let address = self.literal(source, bytes).address;
                Pending::new(smallvec![address, self.ssa.int(bytes.len() as u64)], Origin::Borrowed)
            }
            _ => {
                let (reference, origin) = self.object(source);
                let text = match origin {
                    Origin::Temporary(text) if matches!(source.kind, ExprKind::Interpolated(_)) => {
                        Some(text)
                    }
                    _ => None,
                };
                Pending {
                    text,
                    ..self.prepare_reference(reference, origin, source.holding(), pass.holding())
                }
            }
        }
    }

    fn prepare_reference(
        &mut self,
        reference: Reference,
        origin: Origin,
        from: Holding,
        to: Holding,
    ) -> Pending {
        let reference = self.convert_reference(reference, from.ty, to.ty);
        let parts = self.disassemble(to, &reference);
        let mut pending =
            Pending::new(parts, if to.access.is_owner() { origin } else { Origin::Borrowed });
        match (to.access, reference.cell) {
            _ if *self.kind(from.ty) == TypeKind::Empty => {}
            (Access::Weak, _) => {
                let cell = pending.parts[pending.parts.len() - 1];
                self.retain_cell(cell);
                pending.cell_count = Some(self.hold_pointer(Cleanup::Cell, cell));
            }
            (Access::Strong, Cell::None) => {
                pending.change = CellChange::Allocate { may_be_empty: from.ty.conditional }
            }
            (Access::Owner, Cell::Owned(cell)) => pending.change = CellChange::Retire(cell),
            _ => {}
        }
        pending
    }

    pub fn secure(&mut self, pending: &mut Pending) {
        let CellChange::Allocate { may_be_empty } = pending.change else { return };
        let address = pending.parts[0];
        let exists = if may_be_empty { self.ssa.is_not_null(address) } else { self.ssa.int(true) };
        let cell = self
            .when_or_default(exists, Type::Ptr, |this| this.new_cell(address, Severity::Raises));
        pending.parts.pop();
        pending.parts.push(cell);
        pending.cell_count = Some(self.hold_pointer(Cleanup::Cell, cell));
    }

    pub fn commit(&mut self, pending: Pending) -> Values {
        if let Some(count) = pending.cell_count {
            self.forget(count);
        }
        match pending.origin {
            Origin::Borrowed => {}
            Origin::Place(place) => self.clear(&place),
            Origin::Temporary(temporary) => self.forget(temporary),
        }
        if let CellChange::Retire(cell) = pending.change {
            self.outdate_cell(cell);
            self.release_cell(cell);
        }
        pending.parts
    }

    pub fn secure_all(&mut self, mut arguments: Vec<Pending>) -> Arguments {
        arguments.iter_mut().for_each(|argument| self.secure(argument));
        Arguments(arguments)
    }

    /// Moves the arguments, and runs `receive` on their parts.
    pub fn hand_over<T>(
        &mut self,
        arguments: Arguments,
        receive: impl FnOnce(&mut Self, Vec<Values>) -> T,
    ) -> T {
        let texts: Vec<_> = arguments.0.iter().filter_map(|argument| argument.text).collect();
        let parts = arguments.0.into_iter().map(|argument| self.commit(argument)).collect();
        let result = receive(self, parts);
        texts.into_iter().for_each(|text| self.release(text));
        result
    }
}
