//! Lists the processors that LLVM knows, which its C interface does not tell.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for arch in ["x86_64", "aarch64"] {
        let mut clang = Command::new("clang-22");
        clang.args(["-cc1", "-triple", arch, "-target-cpu", "?"]).stdin(Stdio::null());
        let complaint = clang.output().expect("clang-22 is installed").stderr;
        let complaint = String::from_utf8_lossy(&complaint);
        let (_, names) = complaint.split_once("values are: ").expect("clang lists the processors");
        fs::write(out.join(format!("{arch}-processors")), names.trim_end())?;
    }
    Ok(())
}
