//! Builds the Rust runtime for each target that has a Rust compiler here.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const TRIPLES: [&str; 2] = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"];
/// The profile in the workspace's manifest.
const PROFILE: &str = "runtime";
/// Settings of the compiler's own build, which must not reach code for other machines.
const OUTER_SETTINGS: [&str; 4] =
    ["CARGO_ENCODED_RUSTFLAGS", "RUSTFLAGS", "RUSTC_WORKSPACE_WRAPPER", "CARGO_BUILD_BUILD_DIR"];

fn main() {
    for input in ["../src", "../Cargo.toml", "../../Cargo.lock"] {
        println!("cargo::rerun-if-changed={input}");
    }
    println!("cargo::rerun-if-env-changed=DEBIAN_RUSTC");
    let out = PathBuf::from(variable("OUT_DIR"));
    // One folder beside the profiles' own, so that debug, release and lint builds share the work.
    let work = out.ancestors().nth(4).unwrap_or(&out).join("rt-rust");
    // Where rustup cannot supply a target, Debian's compiler may have it.
    let debian = env::var_os("DEBIAN_RUSTC").unwrap_or_else(|| "/usr/bin/rustc".into());
    let compilers = [variable("RUSTC"), debian];

    for triple in TRIPLES {
        let object = out.join(format!("{triple}.o"));
        if let Some(rustc) = compilers.iter().find(|rustc| has_target(rustc, triple)) {
            condense(&build(rustc, triple, &work.join(triple)), &object);
        } else {
            println!(
                "cargo::warning=no Rust target {triple}: its programs cannot use Long or print reals"
            );
            // A path that does not exist makes cargo look again at the next build.
            println!("cargo::rerun-if-changed={}", out.join("missing-target").display());
            fs::write(object, []).expect("OUT_DIR is writable");
        }
    }
}

fn variable(name: &str) -> OsString {
    env::var_os(name).unwrap_or_else(|| panic!("cargo sets {name}"))
}

fn has_target(rustc: &OsStr, triple: &str) -> bool {
    let query = Command::new(rustc).args(["--print", "target-libdir", "--target", triple]).output();
    let folder = query.map(|output| String::from_utf8_lossy(&output.stdout).trim().to_owned());
    folder.and_then(fs::read_dir).is_ok_and(|mut files| files.next().is_some())
}

/// Gives the path of the static library.
fn build(rustc: &OsStr, triple: &str, work: &Path) -> PathBuf {
    let mut cargo = Command::new(variable("CARGO"));
    cargo.args([
        "rustc",
        "--quiet",
        "--locked",
        "--package",
        "langc-rt-rust",
        "--crate-type",
        "staticlib",
    ]);
    cargo
        .args(["--profile", PROFILE, "--target", triple, "--target-dir"])
        .arg(work)
        .env("RUSTC", rustc);
    for setting in OUTER_SETTINGS {
        cargo.env_remove(setting);
    }
    run(&mut cargo);
    work.join(triple).join(PROFILE).join("liblangc_rt_rust.a")
}

/// Keeps the members that the runtime uses, as one object. Most of the library is arithmetic
/// helpers, which would make langc larger and every link slower.
fn condense(library: &Path, object: &Path) {
    let mut linker = Command::new("ld.lld-22");
    linker.args(["--relocatable", "--undefined-glob=lang_rust_*"]);
    run(linker.arg(library).arg("-o").arg(object));
    run(Command::new("llvm-objcopy-22")
        .args(["--strip-debug", "--remove-section=.llvm*"])
        .arg(object));
}

fn run(command: &mut Command) {
    let program = command.get_program().to_string_lossy().into_owned();
    let status = command.status().unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    assert!(status.success(), "{program} failed to build the Rust runtime");
}
