//! The ways into a language: the start of a whole program, and calls from another language.

use super::Code;
use crate::runtime::Runtime;
use crate::*;

impl ModuleBuilder {
    /// Makes a whole program that runs `body` on a deep stack. `body` has no parameters; its
    /// result, if it has one, is the exit status. An error is printed, and gives the status 1.
    pub fn add_main(&mut self, body: FuncId) {
        let entry = self.entry(body);
        let params = vec![Type::I32, Type::Ptr];
        let signature = Signature { params, results: vec![Type::I32], can_fail: false };
        let main = self.add_function(Function::new("main", signature, Linkage::Exported));
        assert_eq!(self.module.functions[main].name, "main", "another function has this name");
        let mut code = Code::new(self, main, "main");
        let mut args = code.params();
        args.push(code.constant(Constant::Function(entry)));
        let status = code.runtime(Runtime::RunDeep, &args);
        code.return_values(&status);
        code.finish();
    }

    fn entry(&mut self, body: FuncId) -> FuncId {
        let signature = Signature { results: vec![Type::I32], ..Signature::default() };
        let entry = self.add_function(Function::new(".entry", signature, Linkage::Callback));
        let mut code = Code::new(self, entry, "main");
        let handler = code.new_block();
        code.handler = Some(handler);
        let status = match code.invoke(Callee::Direct(body), &[])[..] {
            [status] => code.wrap(status, Interval::I32),
            _ => code.int(0),
        };
        code.return_values(&[status]);

        code.switch_to(handler);
        let (error, caught, status) = (code.caught_error(), code.int(false), code.int(1));
        code.trace(error, caught);
        code.runtime(Runtime::ErrorDrop, &[error]);
        code.return_values(&[status]);
        code.finish();
        entry
    }
}

impl<'m> Code<'m> {
    /// For a function with an [`Offered::signature`](crate::interface::Offered::signature), which
    /// traces the errors that leave it. A handle comes in through [`CountedOp::Share`], and goes
    /// out through [`CountedOp::Surrender`] once nothing can fail any more.
    pub fn offered(out: &'m mut ModuleBuilder, function: FuncId, title: &str) -> Self {
        let mut code = Self::new(out, function, title);
        code.caught = code.params().last().copied();
        code
    }

    /// A copy of some bytes, as a result that is `Boundary::Bytes` or `Boundary::Text`.
    pub fn give_bytes(&mut self, bytes: Value, length: Value) -> [Value; 2] {
        let lengths = Interval::new(0, i128::from(u32::MAX) - 1);
        let fits = self.is_within(length, lengths);
        self.require_memory(fits);
        let length = self.narrow(length, lengths);
        let size = self.binary_with(IntOp::Add, length, 1);
        let copy = self.allocate(size);
        let exists = self.is_not_null(copy);
        self.require_memory(exists);
        self.copy(copy, bytes, length, None);
        [copy, length]
    }
}
