//! Finds programs, and names the package of whatever is missing.

use crate::failure::Failure;
use langc_llvm::{Arch, Target};
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const LLVM_FOLDER: &str = "/usr/lib/llvm-22";

pub fn missing(what: &str, package: &str) -> Failure {
    Failure::Build(format!("cannot find {what}; install it with `apt install {package}`"))
}

pub fn on_path(name: &str) -> Option<PathBuf> {
    let folders = env::var_os("PATH")?;
    env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| path.is_file())
}

/// One of LLVM's tools, of our version if there is a choice.
pub fn llvm_tool(name: &str, package: &str) -> Result<Command, Failure> {
    let installed = || Some(Path::new(LLVM_FOLDER).join("bin").join(name)).filter(|p| p.is_file());
    let path = on_path(&format!("{name}-22")).or_else(installed).or_else(|| on_path(name));
    path.map(Command::new).ok_or_else(|| missing(&format!("`{name}`"), package))
}

/// The name of a Debian package of libraries for `target`.
pub fn package_for(target: Target, name: &str) -> String {
    match target.arch() {
        _ if target == Target::host() => name.to_owned(),
        Arch::X86_64 => format!("{name}-amd64-cross"),
        Arch::Aarch64 => format!("{name}-arm64-cross"),
    }
}

/// Fails if langc was built without the C runtime for `target`.
pub fn require_runtime(target: Target) -> Result<(), Failure> {
    if target.runtime().is_built() {
        return Ok(());
    }
    Err(Failure::Build(format!(
        "langc was built without its runtime for {target}; run `apt install {}`, and build it again",
        package_for(target, "libc6-dev")
    )))
}

/// The Rust runtime for `target`, as an object.
pub fn rust_runtime(target: Target) -> Result<&'static [u8], Failure> {
    let object = match target {
        Target::Linux(Arch::X86_64) => langc_rt_rust_archive::X86_64_LINUX,
        Target::Linux(Arch::Aarch64) => langc_rt_rust_archive::AARCH64_LINUX,
        Target::BareMetal => langc_rt_rust_archive::AARCH64_BARE,
    };
    object.ok_or_else(|| {
        Failure::Build(format!(
            "this program uses `Long` or writes reals, and langc was built without its Rust \
             runtime for {target}; run `make setup` or `rustup target add {}`, and build langc again",
            target.triple().trim_end_matches("-elf")
        ))
    })
}
