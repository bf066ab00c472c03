//! What runs before the program: the zeros of tables, the symbols, and the `datatype!` values.

use super::{Job, Lowerer, Unit};
use langc_ssa::counted::Code;
use langc_ssa::{Callee, FuncId, ModuleBuilder, Type, Value};

impl Unit<'_> {
    /// Lowers all that was asked for. `start` then gets the set-up, followed by `then`.
    pub fn finish(
        &mut self,
        out: &mut ModuleBuilder,
        start: FuncId,
        then: impl FnOnce(&mut Lowerer),
    ) {
        self.lower_requested(out);
        // The prelude's interner shows only through its table.
        let symbols = &self.program.symbols;
        let matters = !symbols.are_indices
            || self.globals.keys().any(|&global| self.program.globals[global].is_prelude);
        let interner = symbols
            .interner
            .filter(|_| matters)
            .map(|interner| self.function(out, Job::Function(interner)));
        self.lower_requested(out);
        Lowerer::define(self, Code::new(out, start, "start"), |this| {
            this.zero_tables();
            // An interner may ask for a type, so the values exist before they get their names.
            let datatypes = this.create_datatypes();
            interner.inspect(|&interner| this.intern_symbols(interner));
            this.name_datatypes(&datatypes);
            then(this);
        });
        self.lower_requested(out);
    }
}

impl Lowerer<'_, '_, '_> {
    pub fn symbol(&mut self, symbol: usize) -> Value {
        let index = self.code.int(symbol as u64);
        self.symbol_at(index)
    }

    pub fn symbol_at(&mut self, index: Value) -> Value {
        if self.program.symbols.are_indices {
            return index;
        }
        let place = self.symbol_place(index);
        self.code.load(place, Type::I32, None)
    }

    fn symbol_place(&mut self, index: Value) -> Value {
        let symbols = self.code.global(self.unit.symbols);
        self.code.element_address(symbols, index, 4)
    }

    fn zero_tables(&mut self) {
        for global in Vec::from_iter(self.unit.globals.keys().copied()) {
            let (place, zero) = (self.global(global), self.zero(&self.program.globals[global].ty));
            self.write(&place, zero);
        }
    }

    fn intern_symbols(&mut self, interner: FuncId) {
        self.for_each_text(&self.program.symbols.texts, |this, index, text| {
            let (symbol, place) =
                (this.code.invoke(Callee::Direct(interner), &[text])[0], this.symbol_place(index));
            this.code.store(place, Type::I32, symbol, None);
        });
    }

    /// Gives each value with the symbol of its name.
    fn create_datatypes(&mut self) -> Vec<(Value, usize)> {
        let Some((datatype, _)) = self.program.datatype else { return Vec::new() };
        let places: Vec<_> =
            self.unit.datatypes.iter().filter_map(|(ty, place)| Some((ty, (*place)?))).collect();
        let create = |(ty, place)| {
            let (value, place) = (self.new_value(datatype, &[]), self.code.global(place));
            self.code.store(place, Type::Counted, value, None);
            (value, self.program.types[ty].symbol)
        };
        places.into_iter().map(create).collect()
    }

    fn name_datatypes(&mut self, datatypes: &[(Value, usize)]) {
        let Some((datatype, name)) = self.program.datatype else { return };
        for &(value, symbol) in datatypes {
            let symbol = self.symbol(symbol);
            self.code.initialize_field(
                value,
                self.unit.classes[datatype].layout.fields[name],
                symbol,
            );
        }
    }
}
