//! The `langc` command. Only this crate touches files, the terminal and the exit status.

mod clock;
mod failure;
mod format;
mod inputs;
mod languages;
mod loader;
mod machine;
mod options;
mod output;
mod render;
mod run;
mod session;
mod toolchain;

use clap::Parser;
use failure::Failure;
use options::{Command, CommandLine};
use std::process::ExitCode;
use std::{panic, thread};

/// Every stage recurses over trees up to `MAX_NESTING` deep. Only the pages in use take memory.
const STACK_BYTES: usize = 512 << 20;
/// For when a limit on the address space refuses the full stack.
const SMALL_STACK_BYTES: usize = 128 << 20;

fn main() -> ExitCode {
    let command_line = CommandLine::parse();
    panic::set_hook(Box::new(|panic| Failure::Internal(panic.to_string()).print()));
    let start = |stack_bytes| {
        let command_line = command_line.clone();
        thread::Builder::new().stack_size(stack_bytes).spawn(|| dispatch(command_line))
    };
    let compiler = start(STACK_BYTES).or_else(|_| start(SMALL_STACK_BYTES));
    let failure = match compiler.map(thread::JoinHandle::join) {
        Ok(Ok(Ok(()))) => return ExitCode::SUCCESS,
        Ok(Ok(Err(failure))) => failure,
        Ok(Err(_)) => return ExitCode::from(Failure::INTERNAL_STATUS),
        Err(error) => Failure::Build(format!("cannot reserve the compiler's stack: {error}")),
    };
    failure.print();
    ExitCode::from(failure.status())
}

fn dispatch(command_line: CommandLine) -> Result<(), Failure> {
    match command_line.command {
        None => session::run(command_line.options),
        Some(Command::Dump(dump)) => session::run(dump.into()),
        Some(Command::Format(format)) => format::run(&format),
    }
}
