//! The state of a run, and its start and end.

use crate::Host;
use crate::control::Frame;
use crate::memory::Memory;
use crate::runtime;
use crate::stop::{Ending, Step, fault, unsupported};
use crate::word::{Pointer, UNDEFINED, Word};
use cranelift_entity::EntityRef;
use langc_ssa::{Constant, Linkage, Module, Symbol, Type, Value};

const BYTES_PER_STEP: u64 = 16;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// A step is an instruction, or the work on 16 bytes of memory.
    pub steps: u64,
    /// For the heap and the globals together.
    pub bytes: u64,
    /// How many times its usual stack the program gets.
    pub stack_factor: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: u64::MAX, bytes: 512 << 20, stack_factor: 1 }
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub ending: Ending,
    pub steps: u64,
}

pub struct Machine<'a> {
    pub module: &'a Module,
    pub host: &'a dyn Host,
    pub limits: Limits,
    pub instructions: u64,
    pub memory: Memory<'a>,
    pub frames: Vec<Frame<'a>>,
    /// Those of all frames, as are the slots. A slot is null until it is first used.
    pub registers: Vec<Word>,
    pub slots: Vec<Word>,
    pub stack_limit: u64,
    /// How many calls from the runtime are running.
    pub calls_back: usize,
    pub runtime: runtime::State,
}

/// Runs the `main` of a module that the verifier accepts.
pub fn run(module: &Module, host: &dyn Host, limits: Limits) -> Run {
    let mut machine = Machine {
        module,
        host,
        limits,
        instructions: 0,
        memory: Memory::new(module, limits.bytes),
        frames: Vec::new(),
        registers: Vec::new(),
        slots: Vec::new(),
        stack_limit: runtime::STACK_BYTES * limits.stack_factor,
        calls_back: 0,
        runtime: runtime::State::default(),
    };
    let ending = match machine.run_main().map_err(|ending| *ending) {
        Ok(status) => Ending::Exit(status),
        Err(Ending::Fault(what)) => Ending::Fault(what + &machine.backtrace()),
        Err(ending) => ending,
    };
    let steps = machine.steps();
    let [stdout, stderr] = machine.runtime.into_outputs();
    Run { stdout, stderr, ending, steps }
}

impl Machine<'_> {
    fn run_main(&mut self) -> Step<i32> {
        let mut functions = self.module.functions.iter();
        let main = functions.find(|(_, it)| it.name == "main" && it.linkage == Linkage::Exported);
        let Some((main, function)) = main else { return unsupported("a `main`") };
        self.memory.load_globals()?;
        let mut args = self.command_line().to_vec();
        args.resize(function.signature.params.len(), 0);
        let status = self.call(main, &args)?.first().copied().unwrap_or(0);
        let status = defined(status)?;
        // Until the pass `count` has run, nothing releases a counted value.
        if !self.module.has_counted_values() {
            self.memory.check_leaks(|object| self.runtime.held_by(object))?;
        }
        Ok(status as i32)
    }

    pub fn steps(&self) -> u64 {
        self.instructions + self.memory.traffic / BYTES_PER_STEP
    }

    #[inline]
    pub fn get(&mut self, value: Value) -> Word {
        let frame = self.frame();
        match frame.body.as_constant(value) {
            None => self.registers[frame.registers + value.index()],
            Some(Constant::Int(integer)) => integer,
            Some(Constant::F32(bits)) => bits.into(),
            Some(Constant::F64(bits)) => bits.into(),
            Some(Constant::Null) => 0,
            Some(Constant::Function(id)) => self.memory.address_of(Symbol::Function(id)).word(),
            Some(Constant::Global(id)) => self.memory.address_of(Symbol::Global(id)).word(),
            Some(Constant::Slot(slot)) => {
                let (place, data) = (frame.slots + slot.index(), frame.body.slots[slot]);
                if self.slots[place] == 0 {
                    self.slots[place] = self.memory.new_slot(data).word();
                }
                self.slots[place]
            }
        }
    }

    pub fn get_defined(&mut self, value: Value) -> Step<Word> {
        defined(self.get(value))
    }

    pub fn get_pointer(&mut self, value: Value) -> Step<Pointer> {
        self.get_defined(value).map(Pointer::from)
    }

    #[inline]
    pub fn set(&mut self, value: Value, word: Word) -> Step {
        let frame = self.frame();
        check_range(word, frame.body.type_of(value))?;
        let place = frame.registers + value.index();
        self.registers[place] = word;
        Ok(())
    }

    pub fn set_all(&mut self, values: &[Value], words: &[Word]) -> Step {
        values.iter().zip(words).try_for_each(|(&value, &word)| self.set(value, word))
    }
}

#[inline]
pub fn defined(word: Word) -> Step<Word> {
    if word == UNDEFINED { fault("depends on an undefined value") } else { Ok(word) }
}

#[inline]
pub fn check_range(word: Word, ty: Type) -> Step {
    match ty {
        Type::Int(range) if !range.contains(word) && word != UNDEFINED => {
            fault(format!("has {word} where the range {ty} is promised"))
        }
        _ => Ok(()),
    }
}

pub fn check_ranges(words: &[Word], types: &[Type]) -> Step {
    words.iter().zip(types).try_for_each(|(&word, &ty)| check_range(word, ty))
}
