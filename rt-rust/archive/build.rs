//! Builds the Rust runtime for each target that has a Rust compiler here.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

const LINUX_TRIPLES: [&str; 2] = ["x86_64-unknown-linux-gnu", AARCH64_LINUX];
const AARCH64_LINUX: &str = "aarch64-unknown-linux-gnu";
const BARE_TRIPLE: &str = "aarch64-unknown-none";
/// What LLVM calls for arithmetic that the processor lacks. On Linux, libgcc has these.
const HELPERS: [&str; 5] = ["__*ti3", "__*tf[23]", "__fix*", "__float*", "__pow*"];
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
    let compiler_for = |triple| compilers.iter().find(|rustc| has_target(rustc, triple));

    for triple in LINUX_TRIPLES {
        let work = work.join(triple);
        let inputs = compiler_for(triple).map(|rustc| vec![build(rustc, triple, &work, &[])]);
        condense(inputs, &[], triple, &out);
    }
    let (work, bare_metal) = (work.join(BARE_TRIPLE), ["--features", "bare-metal"]);
    let inputs = match compiler_for(BARE_TRIPLE) {
        Some(rustc) => Some(vec![build(rustc, BARE_TRIPLE, &work, &bare_metal)]),
        None => compiler_for(AARCH64_LINUX).and_then(|rustc| {
            let code = work.join("code.bc");
            let emit = format!("--emit=link,llvm-bc={}", code.display());
            let flags = [&bare_metal[..], &["--", &emit]].concat();
            let library = build(rustc, AARCH64_LINUX, &work, &flags);
            Some(vec![with_strict_alignment(&code, out.join("strict.o"))?, library])
        }),
    };
    condense(inputs, &HELPERS, BARE_TRIPLE, &out);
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
fn build(rustc: &OsStr, triple: &str, work: &Path, flags: &[&str]) -> PathBuf {
    let mut cargo = Command::new(variable("CARGO"));
    cargo.args(["rustc", "--quiet", "--locked", "--package", "langc-rt-rust"]);
    cargo.args(["--crate-type", "staticlib", "--profile", PROFILE, "--target", triple]);
    cargo.arg("--target-dir").arg(work).args(flags).env("RUSTC", rustc);
    for setting in OUTER_SETTINGS {
        cargo.env_remove(setting);
    }
    run(&mut cargo);
    work.join(triple).join(PROFILE).join("liblangc_rt_rust.a")
}

/// Generates the code for Linux again, with no misaligned access. No flag of rustc can do that,
/// since the functions of the precompiled `core` name their own features. Gives nothing if rustc's
/// LLVM is too new for ours to read.
fn with_strict_alignment(code: &Path, object: PathBuf) -> Option<PathBuf> {
    let mut llc = Command::new("llc-22");
    llc.args(["-mattr=+strict-align,-outline-atomics", "-relocation-model=pic", "-filetype=obj"]);
    llc.args(["-function-sections", "-data-sections"]).arg(code).arg("-o").arg(&object);
    llc.status().ok()?.success().then_some(object)
}

/// Keeps the members that the runtime uses and the `helpers`, as one object. Most of the library is
/// arithmetic helpers, which would make langc larger and every link slower.
fn condense(inputs: Option<Vec<PathBuf>>, helpers: &[&str], triple: &str, out: &Path) {
    let object = out.join(format!("{triple}.o"));
    let Some(inputs) = inputs else {
        println!("cargo::warning=no Rust target {triple}: its programs cannot use Long or reals");
        // A path that does not exist makes cargo look again at the next build.
        println!("cargo::rerun-if-changed={}", out.join("missing-target").display());
        return fs::write(object, []).expect("OUT_DIR is writable");
    };
    let mut linker = Command::new("ld.lld-22");
    linker.args(["--relocatable", "--undefined-glob=lang_rust_*"]);
    linker.args(helpers.iter().map(|pattern| format!("--undefined-glob={pattern}")));
    run(linker.args(inputs).arg("-o").arg(&object));
    // Its symbols stay inside a library of the user's, and yield to those of the user's own code.
    let defined = run(Command::new("llvm-nm-22").args(["-g", "-U", "-j"]).arg(&object));
    let mut objcopy = Command::new("llvm-objcopy-22");
    objcopy.args(["--strip-debug", "--remove-section=.llvm*", "--wildcard", "--weaken"]);
    if triple == BARE_TRIPLE {
        // Every program is linked with this one, and the linker would keep these in all of them.
        objcopy.args(["--strip-symbol=$d*", "--remove-section=.eh_frame"]);
        objcopy.arg("--remove-section=.gcc_except_table*");
    }
    objcopy.args(defined.lines().map(|name| format!("--set-symbol-visibility={name}=hidden")));
    run(objcopy.arg(object));
}

/// Gives what the command printed.
fn run(command: &mut Command) -> String {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    assert!(output.status.success(), "{program} failed to build the Rust runtime");
    String::from_utf8_lossy(&output.stdout).into_owned()
}
