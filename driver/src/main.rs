//! The `langc` command. Only this crate touches files, the terminal and the exit status.

mod clock;
mod failure;
mod format;
mod inputs;
mod interpret;
mod languages;
mod loader;
mod machine;
mod manual;
mod options;
mod output;
mod render;
mod run;
mod session;
mod streams;
mod toolchain;

use clap::Parser;
use failure::Failure;
use langc_frontend::STACK_BYTES;
use options::{Command, CommandLine, Style};
use output::Destination;
use std::process::{self, ExitCode};
use std::{env, io, panic, thread};

/// For when a limit on the address space refuses the full stack.
const SMALL_STACK_BYTES: usize = 128 << 20;

fn main() -> ExitCode {
    let outcome = match CommandLine::try_parse() {
        Ok(command_line) => {
            render::configure(command_line.style);
            on_large_stack(&command_line)
        }
        Err(error) => {
            render::configure(Style::salvage(&env::args_os().collect::<Vec<_>>()));
            if error.use_stderr() { Err(Failure::CommandLine(error)) } else { print_help(&error) }
        }
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    failure.print();
    ExitCode::from(failure.status())
}

/// Or the version: clap gives both as errors.
fn print_help(help: &clap::Error) -> Result<(), Failure> {
    Destination::Stdout.write(render::styled(&help.render(), &io::stdout()).as_bytes())
}

fn on_large_stack(command_line: &CommandLine) -> Result<(), Failure> {
    panic::set_hook(Box::new(|panic| {
        let place = langc_opt::activity().map(|it| format!("{it}, ")).unwrap_or_default();
        Failure::Internal(format!("{place}{panic}")).print();
    }));
    let start = |stack_bytes| {
        let command_line = command_line.clone();
        thread::Builder::new().stack_size(stack_bytes).spawn(|| dispatch(command_line))
    };
    let compiler = start(STACK_BYTES).or_else(|_| start(SMALL_STACK_BYTES));
    let compiler = compiler
        .map_err(|error| Failure::Build(format!("cannot reserve the compiler's stack: {error}")))?;
    compiler.join().unwrap_or_else(|_| process::exit(Failure::INTERNAL_STATUS.into()))
}

fn dispatch(command_line: CommandLine) -> Result<(), Failure> {
    // If langc was started with this signal ignored, the system would discard its tools' statuses.
    _ = signal_hook::flag::register(signal_hook::consts::SIGCHLD, Default::default());
    match command_line.command {
        None => session::run(command_line.options),
        Some(Command::Dump(dump)) => session::run(dump.into()),
        Some(Command::Format(format)) => format::run(&format),
        Some(Command::Completions { shell }) => {
            Destination::Stdout.write(&manual::completions(shell))
        }
        Some(Command::Man) => Destination::Stdout.write(&manual::man_page()),
    }
}
