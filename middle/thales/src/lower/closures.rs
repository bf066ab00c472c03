//! Functions as values.

use super::operands::Operand;
use super::runtime::CODE_ENTRY;
use super::{Job, Lowerer, symbol};
use crate::primitive::{Kind, Primitive};
use crate::program::FunctionId;
use crate::space::Cell;
use langc_ssa::counted::Class;
use langc_ssa::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callable {
    Function(FunctionId),
    Primitive(Primitive),
}

#[derive(Clone)]
pub struct Closure {
    class: Class,
    /// The only object of the class, if nothing is captured.
    only: Option<GlobalId>,
}

impl<'p> Lowerer<'_, 'p> {
    pub(super) fn closure(&mut self, callable: Callable) -> Operand {
        let Closure { class, only } = self.closure_class(callable);
        if let Some(object) = only {
            return Kind::Any.of(self.code.global(object));
        }
        let captured: Values =
            self.describe(callable).2.iter().map(|it| self.word(self.variables[it])).collect();
        Kind::Any.of(self.code.new_record(&class, &captured))
    }

    /// The name, the number of parameters, and the free denoters.
    fn describe(&self, callable: Callable) -> (&'static str, usize, &'p [Cell]) {
        match callable {
            Callable::Function(id) => {
                let function = &self.unit.program.functions[id];
                (function.name, function.params.len(), &function.free)
            }
            Callable::Primitive(primitive) => (primitive.cookie(), primitive.operands().len(), &[]),
        }
    }

    fn closure_class(&mut self, callable: Callable) -> Closure {
        let ((name, arity, free), out) = (self.describe(callable), &mut *self.code.out);
        let closure = self.unit.closures.entry(callable).or_insert_with(|| {
            let (name, Signature { params, results, .. }) = (symbol(name), code_signature(arity));
            let code = out.declare(&format!("{name}.code"), &params, &results);
            self.unit.jobs.add(Job::Closure(callable), code);
            let class =
                out.record_class(&format!("{name}.class"), &vec![Type::Counted; free.len()]);
            out.extend_table(&class, [Constant::Int(arity as i128), Constant::Function(code)]);
            let only =
                free.is_empty().then(|| out.static_record(&format!("{name}.value"), &class, &[]));
            Closure { class, only }
        });
        closure.clone()
    }

    pub(super) fn closure_code(&mut self, callable: Callable) {
        let params = self.code.params();
        let mut operands: Vec<_> = params[1..].iter().map(|&param| Kind::Any.of(param)).collect();
        match callable {
            Callable::Function(function) => {
                let called = &self.unit.program.functions[function];
                self.stand_for(&format!("{}.entry", called.name), called.span);
                let fields = self.closure_class(callable).class.layout.fields;
                operands.extend(
                    fields.into_iter().map(|it| Kind::Any.of(self.code.field(params[0], it))),
                );
                self.return_call(function, &operands);
            }
            Callable::Primitive(primitive) => self.primitive_code(primitive, &operands),
        }
    }

    /// An error belongs to the application that has called the primitive, which has noted its site.
    fn primitive_code(&mut self, primitive: Primitive, operands: &[Operand]) {
        let (site, handler) = (self.code.raise_site(), self.code.new_block());
        self.code.handler = Some(handler);
        let result = self.apply(primitive, operands);
        let word = self.word(result);
        self.code.return_values(&[word]);

        self.code.handler = None;
        self.code.switch_to(handler);
        self.code.set_raise_site(site);
        let error = self.code.caught_error();
        self.code.pass_on(error);
    }

    /// Checks the operands of the primitive `call`, and gives the callee and its arguments.
    pub(super) fn prepare_call(&mut self, operands: &[Operand]) -> (Callee, Values) {
        let args: Values = operands.iter().map(|&operand| self.word(operand)).collect();
        let (closure, arity) = (args[0], args.len() - 1);
        let fits = self.test_kind(closure, false, |code, kind| {
            code.compare_with(Comparison::Eq, kind, arity as u64)
        });
        if let Some(failed) = self.code.check(CheckKind::Assertion, fits) {
            let passed = self.code.current_block();
            self.code.switch_to(failed);
            let is_function = self
                .test_kind(closure, false, |code, kind| code.compare_with(Comparison::Ge, kind, 0));
            self.code.when(is_function, |code| code.raise_message("wrong number of arguments"));
            self.code.raise_message("not a function");
            self.code.switch_to(passed);
        }
        if self.unit.program.has_primitive_values {
            self.code.note_site();
        }
        (self.code.method(closure, CODE_ENTRY, &code_signature(arity)), args)
    }
}

/// The code of a closure takes the closure, and then the operands.
fn code_signature(arity: usize) -> Signature {
    Signature {
        params: vec![Type::Counted; 1 + arity],
        results: vec![Type::Counted],
        can_fail: true,
    }
}
