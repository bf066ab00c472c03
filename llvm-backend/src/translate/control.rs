//! Terminators and the edges between blocks.

use super::emitter::built;
use super::function::Translator;
use crate::raw;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{InstructionValue, IntValue};
use langc_ssa::{Block, Call, Edge, Terminator, Value};

/// How many times a check passes for each time that it fails. A loop full of checks must still
/// look like one that runs many rounds.
const PASSES_PER_FAILURE: i128 = (1 << 20) - 1;

impl<'c> Translator<'_, 'c> {
    pub(super) fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => self.jump(edge),
            Terminator::Branch { condition, then, otherwise } => {
                self.branch(self.condition(*condition), then, otherwise);
            }
            Terminator::Check { condition, ok, fail, .. } => {
                self.expect_first(self.branch(self.condition(*condition), ok, fail));
            }
            Terminator::Switch { value, cases, default } => self.switch(*value, cases, default),
            Terminator::TryCall { call, ok, fail, .. } => self.try_call(call, *ok, *fail),
            Terminator::TailCall { call, .. } => self.tail_call(call),
            Terminator::Return(results) => self.leave(results, None),
            Terminator::Fail { error, results } => self.leave(results, Some(*error)),
            Terminator::Unreachable => {
                built(self.ir.builder.build_unreachable());
            }
        }
    }

    fn jump(&self, edge: &Edge) {
        let params = &self.body.blocks[edge.target].params;
        for (&param, &arg) in params.iter().zip(&edge.args) {
            self.pass(param, self.converted(arg, self.body.type_of(param)));
        }
        let jump = built(self.ir.builder.build_unconditional_branch(self.block(edge.target)));
        if self.may_repeat && !self.main_blocks.contains(edge.target) {
            // A fallback loop seldom runs, so it is not worth the time to unroll or vectorize it.
            let plain = raw::loop_annotation(self.ir.context, "llvm.loop.disable_nonforced");
            self.ir.annotate(jump, "llvm.loop", plain);
        } else if self.may_repeat && self.scans.contains(edge.target) {
            let rolled = raw::loop_annotation(self.ir.context, "llvm.loop.unroll.runtime.disable");
            self.ir.annotate(jump, "llvm.loop", rolled);
        }
    }

    /// Where a branch goes to take `edge`. Arguments are converted in a block of their own, since
    /// their promises hold only on that edge, and two edges may have one target.
    fn landing(&self, edge: &Edge) -> BasicBlock<'c> {
        if edge.args.is_empty() {
            return self.block(edge.target);
        }
        let from = self.ir.current_block();
        let landing = self.ir.context.insert_basic_block_after(from, "");
        self.ir.builder.position_at_end(landing);
        self.jump(edge);
        self.ir.builder.position_at_end(from);
        landing
    }

    fn branch(
        &self,
        condition: IntValue<'c>,
        then: &Edge,
        otherwise: &Edge,
    ) -> InstructionValue<'c> {
        let (otherwise, then) = (self.landing(otherwise), self.landing(then));
        built(self.ir.builder.build_conditional_branch(condition, then, otherwise))
    }

    fn expect_first(&self, branch: InstructionValue<'c>) {
        let ir = self.ir;
        let [likely, unlikely] =
            [PASSES_PER_FAILURE, 1].map(|weight| ir.constant(32, weight).into());
        let name = ir.context.metadata_string("branch_weights").into();
        ir.annotate(branch, "prof", ir.context.metadata_node(&[name, likely, unlikely]));
    }

    fn switch(&self, value: Value, cases: &[(i128, Edge)], default: &Edge) {
        let value = self.int(value);
        let possible = cases.iter().filter(|(case, _)| value.range.contains(*case));
        let cases: Vec<_> = possible
            .map(|(case, edge)| (self.ir.like(value.bits, *case), self.landing(edge)))
            .collect();
        built(self.ir.builder.build_switch(value.bits, self.landing(default), &cases));
    }

    fn try_call(&mut self, call: &Call, ok: Block, fail: Block) {
        let returned = self.call(call);
        let error = returned.error.expect("only a function that can fail is tried");
        let (ok_params, fail_params) =
            (&self.body.blocks[ok].params, &self.body.blocks[fail].params);
        self.pass(fail_params[0], error.into());
        for params in [ok_params, &fail_params[1..]] {
            for (&param, &(value, ty)) in params.iter().zip(&returned.results) {
                self.pass(param, self.retyped(value, ty, self.body.type_of(param)));
            }
        }
        let succeeded = built(self.ir.builder.build_is_null(error, ""));
        self.expect_first(self.branch(succeeded, &ok.into(), &fail.into()));
    }
}
