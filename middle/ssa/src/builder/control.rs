//! Blocks, branches and calls. What follows a terminator is unreachable until `switch_to`.

use super::Builder;
use crate::{Block, Body, Call, Callee, CheckKind, Op, Signature, Terminator, Type, Value, Values};

/// The block that a call which failed goes to, and what it has there.
pub struct Failure {
    pub block: Block,
    pub error: Value,
    pub results: Values,
}

impl Builder {
    pub fn new_block(&mut self) -> Block {
        self.body.new_block(&[])
    }

    pub fn current_block(&self) -> Block {
        self.current
    }

    /// Goes on in a block that has no terminator yet.
    pub fn switch_to(&mut self, block: Block) {
        self.current = block;
    }

    pub fn jump(&mut self, target: Block) {
        self.terminate(Terminator::Jump(target.into()));
    }

    /// Jumps to `block`, and goes on there.
    pub fn enter(&mut self, block: Block) {
        self.terminate_and_enter(Terminator::Jump(block.into()), block);
    }

    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.terminate(branch(&self.body, condition, then, otherwise));
    }

    /// Goes on if the condition holds, and to `otherwise` if not.
    pub fn continue_if(&mut self, condition: Value, otherwise: Block) {
        let then = self.new_block();
        self.terminate_and_enter(branch(&self.body, condition, then, otherwise), then);
    }

    /// Goes on where the check has passed. Gives the block for its failure, unless it is known
    /// to pass.
    #[must_use]
    pub fn check(&mut self, kind: CheckKind, condition: Value) -> Option<Block> {
        if self.as_int(condition) == Some(1) {
            return None;
        }
        let (ok, fail) = (self.new_block(), self.new_block());
        let scope = self.position.and_then(|position| position.scope.expand());
        let location = self.location.map(|location| location.within(scope));
        self.terminate_and_enter(
            Terminator::Check { kind, condition, location, ok: ok.into(), fail: fail.into() },
            ok,
        );
        Some(fail)
    }

    pub fn switch(&mut self, value: Value, cases: &[(i128, Block)], default: Block) {
        let range = self.range_of(value);
        let possible = cases.iter().filter(|(case, _)| range.contains(*case));
        let cases = possible.map(|&(case, block)| (case, block.into())).collect();
        self.terminate(Terminator::Switch { value, cases, default: default.into() });
    }

    /// Gives the results, and goes on where the call has succeeded.
    pub fn call(
        &mut self,
        callee: Callee,
        signature: &Signature,
        args: &[Value],
    ) -> (Values, Option<Failure>) {
        let call = Call { callee, args: args.into() };
        if !signature.can_fail {
            return (self.push(Op::Call(call), &signature.results), None);
        }
        let ok = self.body.new_block(&signature.results);
        let fail = self.body.new_block(&[&[Type::Ptr], &signature.results[..]].concat());
        self.terminate_and_enter(Terminator::TryCall { call, location: self.here(), ok, fail }, ok);
        let failed = &self.body.blocks[fail].params;
        let failure = Failure { block: fail, error: failed[0], results: failed[1..].into() };
        (self.body.blocks[ok].params[..].into(), Some(failure))
    }

    pub fn return_values(&mut self, results: &[Value]) {
        self.terminate(Terminator::Return(results.into()));
    }

    pub fn tail_call(&mut self, callee: Callee, args: &[Value]) {
        let call = Call { callee, args: args.into() };
        self.terminate(Terminator::TailCall { call, location: self.here() });
    }

    pub fn fail(&mut self, error: Value, results: &[Value]) {
        self.terminate(Terminator::Fail { error, results: results.into() });
    }

    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }

    fn terminate(&mut self, terminator: Terminator) {
        let after = self.new_block();
        self.terminate_and_enter(terminator, after);
    }

    fn terminate_and_enter(&mut self, terminator: Terminator, next: Block) {
        self.body.blocks[self.current].terminator = terminator;
        self.current = next;
    }
}

fn branch(body: &Body, condition: Value, then: Block, otherwise: Block) -> Terminator {
    match body.as_int(condition) {
        Some(0) => Terminator::Jump(otherwise.into()),
        Some(_) => Terminator::Jump(then.into()),
        None => Terminator::Branch { condition, then: then.into(), otherwise: otherwise.into() },
    }
}
