//! Runs a program for another machine under QEMU.

use super::linux;
use super::tools::{missing, on_path};
use crate::failure::Failure;
use crate::options::Board;
use langc_llvm::Target;
use std::process::Command;

/// The command that runs `executable`.
pub fn runner(board: &Board, executable: &str) -> Result<Command, Failure> {
    let mut command = match board.target {
        target if target == Target::host() => return Ok(Command::new(executable)),
        Target::Linux(arch) => {
            let mut qemu = qemu(arch.name(), "qemu-user")?;
            qemu.arg("-L").arg(linux::emulated_root(board)?);
            qemu
        }
        Target::BareMetal => {
            let mut qemu = qemu("system-aarch64", "qemu-system-arm")?;
            // QEMU knows few processors by name, and `max` has the instructions of all.
            let cpu = if board.cpu.is_some() { "max" } else { "cortex-a53" };
            qemu.args(["-M", "virt", "-cpu", cpu, "-display", "none", "-nic", "none"]);
            qemu.args(["-monitor", "none", "-serial", "stdio", "-semihosting", "-kernel"]);
            qemu
        }
    };
    command.arg(executable);
    Ok(command)
}

fn qemu(kind: &str, package: &str) -> Result<Command, Failure> {
    let name = format!("qemu-{kind}");
    let path = on_path(&name).or_else(|| on_path(&format!("{name}-static")));
    path.map(Command::new).ok_or_else(|| missing(&format!("`{name}`"), package))
}
