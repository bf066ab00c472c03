//! Calls into modules of other languages, which define the functions that are declared here.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::references::Reference;
use super::unit::Unit;
use crate::tree::{ForeignId, Holding, Signature};
use langc_ssa::interface::{Boundary, Request, Wanted};
use langc_ssa::{self as ssa, FuncId, Function, IntOp, Linkage, Value, Values};
use smallvec::smallvec;

impl Unit<'_> {
    fn foreign_function(&mut self, id: ForeignId, wanted: Wanted) -> FuncId {
        *self.foreign.entry((id, wanted)).or_insert_with(|| {
            let module = &self.program.foreign[id];
            let (name, signature) = match wanted {
                Wanted::Start => (".start", ssa::Signature::default()),
                Wanted::Function(index) => {
                    let offered = &module.interface.functions[index];
                    (offered.name.as_str(), offered.signature())
                }
            };
            let name = format!("{}.{name}", module.name);
            let function = self.out.add_function(Function::new(name, signature, Linkage::Internal));
            self.requests.push((module.file, Request { wanted, function }));
            function
        })
    }
}

impl Lowerer<'_, '_> {
    pub fn start_foreign_modules(&mut self) {
        for (id, _) in self.program.foreign.iter().filter(|(_, module)| module.interface.has_start)
        {
            let start = self.unit.foreign_function(id, Wanted::Start);
            self.call_direct(start, &[]);
        }
    }

    pub fn call_foreign(
        &mut self,
        module: ForeignId,
        index: usize,
        signature: &Signature,
        arguments: &[Values],
    ) -> Vec<Values> {
        let offered = &self.program.foreign[module].interface.functions[index];
        let mut args = Values::new();
        for (((_, boundary), &holding), parts) in
            offered.params.iter().zip(&signature.parameters).zip(arguments)
        {
            args.push(parts[0]);
            if let Boundary::Bytes | Boundary::Text | Boundary::View = boundary {
                let sequence = self.assemble(holding, parts);
                args.push(self.length(&sequence, holding.ty));
            }
        }
        args.push(self.is_caught());
        let function = self.unit.foreign_function(module, Wanted::Function(index));
        let (results, failure) = self.call_direct(function, &args);
        // Where the function is a value or has a mock, its caller adds the line of the call.
        self.on_failure(failure, |this, failure| match this.code {
            Some(_) => this.propagate(failure.error),
            None => this.throw(failure.error, |_, _, _| {}),
        });
        let mut results = results.into_iter();
        let output = |((_, boundary), &holding): (&(String, Boundary), &Holding)| {
            let parts: Values = results.by_ref().take(boundary.parts().len()).collect();
            self.adopt(*boundary, holding, parts)
        };
        offered.results.iter().zip(&signature.outputs).map(output).collect()
    }

    /// A result, as Lumi holds it.
    fn adopt(&mut self, boundary: Boundary, holding: Holding, parts: Values) -> Values {
        let object = match boundary {
            Boundary::Text => self.copy_to_string(parts[0], parts[1]),
            Boundary::Bytes => self.copy_to_array(parts[0], parts[1]),
            Boundary::Handle(_) => {
                return self.disassemble(holding, &Reference::to(parts[0], Values::new()));
            }
            _ => return parts,
        };
        let size = self.ssa.binary_with(IntOp::Add, parts[1], 1);
        self.ssa.free(parts[0], size);
        self.disassemble(holding, &object)
    }

    fn copy_to_array(&mut self, bytes: Value, length: Value) -> Reference {
        let size = self.ssa.binary_with(IntOp::Max, length, 1);
        let (address, region) =
            (self.allocate(size, Problem::NoMemory, Severity::Fatal), self.unit.byte_region());
        self.ssa.copy(address, bytes, length, region);
        Reference::to(address, smallvec![length])
    }
}
