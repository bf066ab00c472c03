//! Compiles the C runtime for each target.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

const CLANG: &str = "clang-22";
const TRIPLES: [&str; 2] = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"];

fn main() {
    println!("cargo::rerun-if-changed=c");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    thread::scope(|scope| {
        for triple in TRIPLES {
            let folder = out.join(triple);
            scope.spawn(move || build(triple, &folder));
        }
    });
}

fn build(triple: &str, out: &Path) {
    fs::create_dir_all(out).expect("OUT_DIR is writable");
    let clang = compiler(triple);
    let to_bitcode = |source: &Path| {
        let name = source.with_extension("bc").to_string_lossy().replace('/', "-");
        let bitcode = out.join(name);
        run(clang.to_command().args(["-emit-llvm", "-c"]).arg(source).arg("-o").arg(&bitcode));
        bitcode
    };
    let folder = |name| sources(name).iter().map(|source| to_bitcode(source)).collect::<Vec<_>>();
    let (fast, allocator) = (folder("c/fast"), folder("c/allocator"));
    let whole =
        [fast.clone(), allocator.clone(), folder("c/library"), folder("c/platform")].concat();

    let llvm_link = run(Command::new(CLANG).arg("-print-prog-name=llvm-link"));
    for (name, parts) in [("fast.bc", fast), ("allocator.bc", allocator), ("whole.bc", whole)] {
        run(Command::new(llvm_link.trim()).args(parts).arg("-o").arg(out.join(name)));
    }
    let (whole, object) = (out.join("whole.bc"), out.join("runtime.o"));
    run(clang.to_command().arg("-Qunused-arguments").arg("-c").arg(whole).arg("-o").arg(object));
}

/// The flags are ours alone: `CFLAGS` and the profile describe the compiler's own build.
fn compiler(triple: &str) -> cc::Tool {
    let mut build = cc::Build::new();
    build.compiler(CLANG).target(triple).no_default_flags(true).inherit_rustflags(false);
    build.warnings(true).extra_warnings(true).warnings_into_errors(true).include("c/include");
    build.flag(format!("--target={triple}")).flags([
        "-std=gnu23",
        "-O2",
        "-g0",
        "-fPIC",
        "-fvisibility=hidden",
        "-ffunction-sections",
        "-fdata-sections",
        "-fno-ident",
        "-Wmissing-prototypes",
        "-Wshadow",
    ]);
    build.get_compiler()
}

fn sources(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the runtime's sources are present");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("they are readable").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    paths.sort();
    paths
}

/// Gives what the command printed.
fn run(command: &mut Command) -> String {
    let needed = "the runtime needs the packages clang-22, llvm-22, libc6-dev, and \
                  libc6-dev-arm64-cross (on an aarch64 host, libc6-dev-amd64-cross)";
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().unwrap_or_else(|error| panic!("{program}: {error}; {needed}"));
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} failed; {needed}\n{messages}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}
