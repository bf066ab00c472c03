//! Where primitives and references are stored, and reading and writing them there.

use super::function::Lowerer;
use super::layout::in_place;
use super::regions::Home;
use crate::tree::{Expr, ExprKind, FieldId, Holding, NativeId, Root};
use langc_ssa::{Region, Value, Values, Variable};
use smallvec::SmallVec;

#[derive(Clone)]
pub struct Place {
    pub storage: Storage,
    /// As declared, without narrowing.
    pub holding: Holding,
}

#[derive(Clone, PartialEq)]
pub enum Storage {
    /// One for each part.
    Variables(SmallVec<[Variable; 2]>),
    Memory {
        address: Value,
        region: Option<Region>,
    },
    /// A C variable, or a field of the C struct at `holder`.
    Native {
        native: NativeId,
        holder: Option<Value>,
    },
}

impl Lowerer<'_, '_> {
    /// Evaluates what an expression needs to name its place.
    pub fn place(&mut self, expr: &Expr) -> Place {
        match expr.kind {
            ExprKind::Variable(root) => self.root_place(root),
            ExprKind::Field(ref holder, field) => {
                let holder = self.object(holder).0.address;
                self.field_place(holder, field)
            }
            ExprKind::Element { ref sequence, ref index, bounds } => {
                let address = self.element(expr, sequence, index, bounds).address;
                let element = self.program.element_of(sequence.ty).unwrap_or(expr.ty);
                self.memory(address, in_place(element), Home::Element)
            }
            ExprKind::MockActive(function) => {
                let flag = self.unit.flag(Some(function));
                let address = self.address_of_global(flag);
                self.memory(address, expr.holding(), Home::Anywhere)
            }
            ExprKind::Native(native) => self.native_place(native, None),
            ExprKind::NativeField(ref holder, field) => self.native_place(field, Some(holder)),
            _ => unreachable!("the checker allows only places here"),
        }
    }

    pub fn root_place(&mut self, root: Root) -> Place {
        match root {
            Root::Local(local) => {
                self.locals[local].clone().expect("a local is declared before its use")
            }
            Root::Global(id) => {
                let address = self.global_address(id);
                self.memory(address, self.program.globals[id].variable.holding, Home::Global(id))
            }
        }
    }

    pub fn field_address(&mut self, holder: Value, field: FieldId) -> Value {
        let offset = self.unit.layouts.offset(field);
        self.ssa.offset(holder, offset)
    }

    pub fn field_place(&mut self, holder: Value, field: FieldId) -> Place {
        let address = self.field_address(holder, field);
        self.memory(address, self.program.fields[field].variable.holding, Home::Field(field))
    }

    pub fn memory(&mut self, address: Value, holding: Holding, home: Home) -> Place {
        let is_object_itself = holding.access.is_in_place() && self.kind(holding.ty).is_object();
        let region = if is_object_itself { None } else { self.unit.region(holding.ty, home) };
        Place { storage: Storage::Memory { address, region }, holding }
    }

    pub fn read(&mut self, place: &Place) -> Values {
        match place.storage {
            Storage::Variables(ref variables) => {
                variables.iter().map(|&variable| self.ssa.get(variable)).collect()
            }
            Storage::Memory { address, region } => self.load_parts(address, place.holding, region),
            Storage::Native { native, holder } => self.read_native(native, holder),
        }
    }

    /// Neither destroys what was there nor counts what is stored.
    pub fn write(&mut self, place: &Place, parts: &[Value]) {
        match place.storage {
            Storage::Variables(ref variables) => {
                variables
                    .iter()
                    .zip(parts)
                    .for_each(|(&variable, &part)| self.ssa.set(variable, part));
            }
            Storage::Memory { address, region } => {
                self.store_parts(address, place.holding, parts, region)
            }
            Storage::Native { native, holder } => self.write_native(native, holder, parts),
        }
    }

    /// Stores, and then destroys what was there.
    pub fn replace(&mut self, place: &Place, parts: &[Value]) {
        let old =
            self.unit.layouts.duties(place.holding).needs_destruction.then(|| self.read(place));
        self.write(place, parts);
        if let Some(old) = old {
            self.drop_parts(place.holding, &old);
        }
    }

    pub fn clear(&mut self, place: &Place) {
        let defaults = self.defaults(place.holding);
        self.write(place, &defaults);
    }

    pub fn defaults(&mut self, holding: Holding) -> Values {
        self.unit.layouts.parts(holding).into_iter().map(|ty| self.ssa.default_of(ty)).collect()
    }

    pub fn load_parts(
        &mut self,
        address: Value,
        holding: Holding,
        region: Option<Region>,
    ) -> Values {
        let parts = self.unit.layouts.placed_parts(holding).into_iter();
        parts
            .map(|(ty, offset)| {
                let address = self.ssa.offset(address, offset);
                self.ssa.load(address, ty, region)
            })
            .collect()
    }

    fn store_parts(
        &mut self,
        address: Value,
        holding: Holding,
        parts: &[Value],
        region: Option<Region>,
    ) {
        for ((ty, offset), &part) in self.unit.layouts.placed_parts(holding).into_iter().zip(parts)
        {
            let address = self.ssa.offset(address, offset);
            self.ssa.store(address, ty, part, region);
        }
    }

    /// The address of a copy on the stack.
    pub fn spill(&mut self, holding: Holding, parts: &[Value]) -> Value {
        let layout = self.unit.layouts.of_parts(holding);
        let address = self.ssa.slot(layout.size, layout.align);
        self.store_parts(address, holding, parts, None);
        address
    }
}
