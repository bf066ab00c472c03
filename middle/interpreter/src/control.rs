//! Branches, calls and returns. Frames lie in a list, so the program's recursion is not ours.

use crate::machine::{Machine, check_ranges, defined};
use crate::stop::{Ending, Step, fault, stop, unsupported};
use crate::word::{Pointer, Word, Words};
use langc_ssa::*;
use std::fmt::Write;

/// The least that a call takes of a real stack.
const CALL_BYTES: u64 = 16;
const MAX_REGISTERS: usize = 1 << 27;
/// A call from the runtime nests on our own stack.
const MAX_CALLS_BACK: usize = 200;
const SHOWN_FRAMES: usize = 6;

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    function: FuncId,
    pub body: &'a Body,
    block: Block,
    /// The instruction that runs; past the last one, the terminator.
    position: usize,
    /// Where its own start in the machine's lists.
    pub registers: usize,
    pub slots: usize,
    bases: usize,
    /// With those of its callers.
    stack_bytes: u64,
}

/// How a call ended.
pub struct Outcome {
    pub error: Option<Word>,
    pub results: Words,
}

impl<'a> Machine<'a> {
    #[inline]
    pub fn frame(&self) -> &Frame<'a> {
        self.frames.last().expect("a function is running")
    }

    fn frame_mut(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("a function is running")
    }

    /// Runs a function that cannot fail to its end.
    pub fn call(&mut self, function: FuncId, args: &[Word]) -> Step<Words> {
        let depth = self.frames.len();
        let mut ended = self.enter(function, args)?;
        loop {
            ended = match ended {
                Some(outcome) if self.frames.len() == depth => return Ok(outcome.results),
                Some(outcome) => self.resume(outcome).map(|()| None)?,
                None => self.run_block()?,
            }
        }
    }

    /// For the runtime, which calls the program's functions as C does.
    pub fn call_back(&mut self, code: Pointer, args: &[Word]) -> Step<Word> {
        let id = self.memory.function_at(code)?;
        let Function { linkage, signature, name, .. } = &self.module.functions[id];
        let shape = (signature.params.len(), signature.results.len(), signature.can_fail);
        if *linkage == Linkage::Internal || shape != (args.len(), 1, false) {
            return fault(format!("gives the runtime `{name}`, which it cannot call"));
        }
        if self.calls_back == MAX_CALLS_BACK {
            return unsupported("a deeper recursion through the runtime than the interpreter has");
        }
        self.calls_back += 1;
        let results = self.call(id, args)?;
        self.calls_back -= 1;
        defined(results[0])
    }

    /// Runs to the end of the block or to a call. Gives the outcome of a call that has ended,
    /// whose caller is then the current frame.
    fn run_block(&mut self) -> Step<Option<Outcome>> {
        let Frame { body, block, position, .. } = *self.frame();
        let data = &body.blocks[block];
        self.instructions += 1;
        if self.steps() > self.limits.steps {
            return stop(Ending::OutOfSteps);
        }
        for inst in &data.insts[position..] {
            if let Op::Call(call) = &inst.op {
                let (callee, args) = self.prepare(call)?;
                return self.enter(callee, &args);
            }
            self.execute(inst)?;
            self.instructions += 1;
            self.frame_mut().position += 1;
        }
        self.terminate(&data.terminator)
    }

    fn terminate(&mut self, terminator: &Terminator) -> Step<Option<Outcome>> {
        let edge = match terminator {
            Terminator::Jump(edge) => edge,
            Terminator::Branch { condition, then, otherwise }
            | Terminator::Check { condition, ok: then, fail: otherwise, .. } => {
                if self.get_defined(*condition)? == 1 { then } else { otherwise }
            }
            Terminator::Switch { value, cases, default } => {
                let value = self.get_defined(*value)?;
                cases.iter().find(|case| case.0 == value).map_or(default, |case| &case.1)
            }
            Terminator::TryCall { call, .. } => {
                let (callee, args) = self.prepare(call)?;
                return self.enter(callee, &args);
            }
            Terminator::TailCall { call, .. } => {
                let (callee, mut args) = self.prepare(call)?;
                self.leave(&mut args);
                return self.enter(callee, &args);
            }
            Terminator::Return(results) => return self.finish(None, results),
            Terminator::Fail { error, results } => {
                let error = self.get_pointer(*error)?;
                if error.is_null() {
                    return fault("fails with a null error");
                }
                return self.finish(Some(error.address.into()), results);
            }
            Terminator::Unreachable => return fault("reaches code that is marked unreachable"),
        };
        if edge.args.is_empty() {
            return self.go_to(edge.target, &[]).map(|()| None);
        }
        let args = self.get_all(&edge.args);
        self.go_to(edge.target, &args).map(|()| None)
    }

    fn get_all(&mut self, values: &[Value]) -> Words {
        values.iter().map(|&value| self.get(value)).collect()
    }

    fn go_to(&mut self, block: Block, args: &[Word]) -> Step {
        self.set_all(&self.frame().body.blocks[block].params, args)?;
        let frame = self.frame_mut();
        (frame.block, frame.position) = (block, 0);
        Ok(())
    }

    fn prepare(&mut self, call: &Call) -> Step<(FuncId, Words)> {
        let callee = match &call.callee {
            Callee::Direct(callee) => *callee,
            Callee::Indirect(code, expected) => {
                let code = self.get_pointer(*code)?;
                let callee = self.memory.function_at(code)?;
                let Function { linkage, signature, name, .. } = &self.module.functions[callee];
                if *linkage != Linkage::Internal || signature != &**expected {
                    return fault(format!("calls `{name}` under another signature"));
                }
                callee
            }
        };
        let args = self.get_all(&call.args);
        check_ranges(&args, &self.module.functions[callee].signature.params)?;
        Ok((callee, args))
    }

    /// A function of the runtime has ended at once.
    fn enter(&mut self, id: FuncId, args: &[Word]) -> Step<Option<Outcome>> {
        let function = &self.module.functions[id];
        let Some(body) = &function.body else {
            args.iter().try_for_each(|&arg| defined(arg).map(drop))?;
            return self.call_runtime(id, args).map(Some);
        };
        let (registers, used) = self.frames.last().map_or((0, 0), |caller| {
            (caller.registers + caller.body.value_count(), caller.stack_bytes)
        });
        let stack_bytes = body.frame_bytes().saturating_add(used + CALL_BYTES);
        if stack_bytes > self.stack_limit {
            return stop(Ending::StackOverflow);
        }
        let end = registers + body.value_count();
        if end > MAX_REGISTERS {
            return unsupported("a deeper stack than the interpreter has");
        }
        self.memory.require_room(0)?;
        // Each value is defined before it is used, so what earlier calls have left may stay.
        self.registers.resize(end.max(self.registers.len()), 0);
        let (slots, bases) = (self.slots.len(), self.memory.basis_count());
        self.slots.resize(slots + body.slots.len(), 0);
        let (block, position) = (Body::ENTRY, 0);
        let frame =
            Frame { function: id, body, block, position, registers, slots, bases, stack_bytes };
        self.frames.push(frame);
        let mut args = Words::from_slice(args);
        for &index in &function.unaliased_params {
            args[index] = self.memory.new_basis(args[index]);
        }
        self.go_to(block, &args).map(|()| None)
    }

    fn finish(&mut self, error: Option<Word>, results: &[Value]) -> Step<Option<Outcome>> {
        let mut results = self.get_all(results);
        check_ranges(&results, &self.module.functions[self.frame().function].signature.results)?;
        self.leave(&mut results);
        Ok(Some(Outcome { error, results }))
    }

    /// Ends the current frame, which these words outlive.
    fn leave(&mut self, survivors: &mut [Word]) {
        let frame = self.frames.pop().expect("a function is running");
        for slot in self.slots.drain(frame.slots..).filter(|&slot| slot != 0) {
            self.memory.end(slot.into());
        }
        if !self.module.functions[frame.function].unaliased_params.is_empty() {
            let types = match &frame.body.blocks[frame.block].terminator {
                Terminator::TailCall { call, .. } => &self.module.signature_of(&call.callee).params,
                _ => &self.module.functions[frame.function].signature.results,
            };
            let pointers = survivors
                .iter_mut()
                .zip(types)
                .filter(|it| matches!(it.1, Type::Ptr | Type::Counted));
            self.memory.end_bases(frame.bases, pointers.map(|it| it.0));
        }
    }

    /// Goes on after the call at which the current frame stands.
    fn resume(&mut self, Outcome { error, mut results }: Outcome) -> Step {
        let Frame { body, block, position, .. } = *self.frame();
        let data = &body.blocks[block];
        if let Some(inst) = data.insts.get(position) {
            self.set_all(&inst.results, &results)?;
            self.frame_mut().position += 1;
            return Ok(());
        }
        let Terminator::TryCall { ok, fail, .. } = data.terminator else {
            unreachable!("no other terminator waits for a call")
        };
        results.insert_many(0, error);
        self.go_to(if error.is_some() { fail } else { ok }, &results)
    }

    /// The function that runs, and the position in it.
    pub fn site(&self) -> Site {
        let Frame { function, block, position, .. } = *self.frame();
        Site { function, block, position }
    }

    pub fn backtrace(&self) -> String {
        let mut text = String::new();
        for &Frame { function, block, position, .. } in self.frames.iter().rev().take(SHOWN_FRAMES)
        {
            _ = write!(text, "\n  {}", self.module.quote(Site { function, block, position }));
        }
        text
    }
}
