//! Checks the body of a function, with its parameters and outputs as locals.

use super::checker::{Checker, Lazy};
use super::declarations::plain_variable;
use super::frame::{Frame, Hindsight};
use crate::tree::{Block, Body, Code, FunctionId, Signature, Symbol};
use langc_frontend::lumi::ast;

impl Checker<'_> {
    /// A function that has an error gets no body, so that the flow rules leave it alone.
    pub fn function_body(&mut self, id: FunctionId, syntax: &ast::Function) {
        if self.require(Lazy::Signature(id), syntax.header).is_err() {
            return;
        }
        let signature = self.program.functions[id].signature.clone();
        let mut hindsight = Hindsight::default();
        let (frame, block) = loop {
            let (mut frame, block) = self.body_with(hindsight, id, &signature, syntax);
            hindsight = std::mem::take(&mut frame.hindsight);
            if !std::mem::take(&mut hindsight.has_grown) {
                break (frame, block);
            }
        };
        self.diagnostics.extend(frame.diagnostics);
        let Some(block) = block else { return };
        let code = Code { locals: frame.locals, block };
        match &mut self.program.functions[id].body {
            body if frame.failures > 0 => *body = Body::Abstract,
            Body::Export { code: exported, .. } => *exported = code,
            body => *body = Body::Code(code),
        }
    }

    fn body_with(
        &mut self,
        hindsight: Hindsight,
        id: FunctionId,
        signature: &Signature,
        syntax: &ast::Function,
    ) -> (Frame, Option<Block>) {
        let mut frame = Frame::new(self.frame.context);
        (frame.function, frame.may_raise, frame.hindsight) =
            (Some(id), signature.raises, hindsight);
        let outer = std::mem::replace(&mut self.frame, frame);
        self.declare_signature(signature, syntax);
        let block = syntax.body.as_ref().map(|body| self.statements(body));
        (std::mem::replace(&mut self.frame, outer), block)
    }

    fn declare_signature(&mut self, signature: &Signature, syntax: &ast::Function) {
        let written = syntax.signature.parameters.iter().chain(&syntax.signature.outputs);
        let mut holdings = signature.parameters.iter().chain(&signature.outputs).copied();
        // What is not written is `self`, which is first, or the result of a native function.
        let is_implied = holdings.clone().count() > written.clone().count();
        let has_self = is_implied && signature.parameters.len() > syntax.signature.parameters.len();
        if has_self && let Some(holding) = holdings.next() {
            let name = Symbol::from("self");
            let local = self.hidden_local(plain_variable(name, syntax.header, holding));
            self.make_visible(name, local);
            self.frame.method = Some(syntax.name.text);
        }
        for (declaration, holding) in written.zip(&mut holdings) {
            let name = declaration.name;
            let variable = plain_variable(name.text, declaration.span, holding);
            if syntax.body.is_some() {
                self.declare_local(name, variable);
            } else {
                // No code sees these names, so they hide nothing.
                _ = self.check_not_visible(name);
                let local = self.hidden_local(variable);
                self.make_visible(name.text, local);
            }
        }
        if let Some(result) = holdings.next() {
            self.hidden_local(plain_variable("result".into(), syntax.header, result));
        }
        for output in self.frame.locals.keys().skip(signature.parameters.len()) {
            self.frame.details[output].has_facts = false;
        }
    }
}
