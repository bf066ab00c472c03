//! The start and the end of a program, its surroundings, and the report of its tests.

use super::{Reply, give, nothing};
use crate::machine::Machine;
use crate::stop::{Ending, fault, stop};
use crate::word::{Pointer, Word};
use langc_ssa::runtime::Runtime;

pub const STACK_BYTES: u64 = 8 << 20;
const DEEP_STACK_BYTES: u64 = 512 << 20;

#[derive(Default)]
pub struct Tests {
    pub have_started: bool,
    some_failed: bool,
}

impl Machine<'_> {
    pub(super) fn call_process(&mut self, function: Runtime, args: &[Word]) -> Reply {
        match (function, args) {
            (Runtime::Run, &[_, _, entry]) => give([self.call_back(entry.into(), &[])?]),
            (Runtime::RunDeep, &[_, _, entry]) => {
                self.stack_limit = DEEP_STACK_BYTES * self.limits.stack_factor;
                give([self.call_back(entry.into(), &[])?])
            }
            (Runtime::Reserve, &[bytes, _]) => {
                let block = self.allocate(bytes as u64)?;
                self.memory.keep(block);
                give([block.word()])
            }
            (Runtime::ArgumentCount, _) => give([self.host.arguments().len() as Word]),
            (Runtime::Argument, &[index]) => match self.host.arguments().get(index as usize) {
                Some(argument) => self.give_c_string(argument),
                None => nothing(fault(format!("asks for argument {index}, which it has not"))),
            },
            (Runtime::Environment, &[name, length]) => {
                match self.host.variable(&self.memory.read(name, length)?) {
                    Some(value) => self.give_c_string(&value),
                    None => give([0, 0]),
                }
            }
            (Runtime::Exit, &[status]) => nothing(stop(Ending::Exit(status as i32))),
            (Runtime::BeforeNative, _) => nothing(Ok(())),
            _ => self.report_tests(function, args),
        }
    }

    /// The `argc` and `argv` of `main`.
    pub fn command_line(&mut self) -> [Word; 2] {
        let arguments = self.host.arguments();
        let addresses = arguments.iter().map(|argument| self.c_string(argument).address);
        let table: Vec<_> = addresses.chain([0]).flat_map(u64::to_le_bytes).collect();
        [arguments.len() as Word, self.constant(&table).word()]
    }

    fn c_string(&mut self, bytes: &[u8]) -> Pointer {
        self.constant(&[bytes, &[0]].concat())
    }

    fn give_c_string(&mut self, bytes: &[u8]) -> Reply {
        give([self.c_string(bytes).word(), bytes.len() as Word])
    }

    /// Coverage is not measured.
    fn report_tests(&mut self, function: Runtime, args: &[Word]) -> Reply {
        let tests = &mut self.runtime.tests;
        tests.have_started = true;
        tests.some_failed |= function == Runtime::TestEnd && args[0] == 0;
        let text = match function {
            Runtime::TestsStart => b"Running tests:\n".into(),
            Runtime::TestStart => {
                [b"testing ", &self.memory.read_c_string(args[0])?[..], b"... "].concat()
            }
            Runtime::TestEnd => b"OK\n".repeat(args[0] as usize),
            _ if tests.some_failed => b"Tests failed\n".into(),
            _ => b"Tests passed\n".into(),
        };
        self.runtime.files.outputs[0].extend(text);
        give((function == Runtime::TestsFinish).then_some(tests.some_failed))
    }
}
