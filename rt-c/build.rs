//! Compiles the C runtime for each target.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

const CLANG: &str = "clang-22";
const LINUX_TRIPLES: [&str; 2] = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"];
const BARE_TRIPLE: &str = "aarch64-unknown-none-elf";
const LINUX_FLAGS: &[&str] = &["-O2", "-fPIC"];
const BARE_FLAGS: &[&str] =
    &["-Os", "-mstrict-align", "-DBARE_METAL", "-nostdlibinc", "-idirafter", "c/bare/include"];
const PRODUCTS: [&str; 5] = ["fast.bc", "allocator.bc", "plain.bc", "whole.bc", "runtime.o"];
/// A C library must not be compiled into calls of itself.
const FREESTANDING: &[&str] = &["-ffreestanding"];

fn main() {
    println!("cargo::rerun-if-changed=c");
    thread::scope(|scope| {
        for triple in LINUX_TRIPLES {
            scope.spawn(|| Build::new(triple, LINUX_FLAGS).for_linux());
        }
        Build::new(BARE_TRIPLE, BARE_FLAGS).for_bare_metal();
    });
}

struct Build {
    triple: &'static str,
    clang: cc::Tool,
    out: PathBuf,
}

impl Build {
    /// The flags are ours alone: `CFLAGS` and the profile describe the compiler's own build.
    fn new(triple: &'static str, flags: &[&str]) -> Self {
        let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join(triple);
        fs::create_dir_all(&out).expect("OUT_DIR is writable");
        let mut build = cc::Build::new();
        build.compiler(CLANG).target(triple).no_default_flags(true).inherit_rustflags(false);
        build.warnings(true).extra_warnings(true).warnings_into_errors(true).include("c/include");
        build.flag(format!("--target={triple}")).flags(flags).flags([
            "-std=gnu23",
            "-g0",
            "-fvisibility=hidden",
            "-ffunction-sections",
            "-fdata-sections",
            "-fno-ident",
            "-Qunused-arguments",
            "-Wmissing-prototypes",
            "-Wshadow",
        ]);
        Self { triple, clang: build.get_compiler(), out }
    }

    fn for_linux(&self) {
        let is_host = self.triple.starts_with(env::consts::ARCH);
        let mut probe = self.clang.to_command();
        probe.args(["-fsyntax-only", "-include", "stdio.h", "-x", "c", "/dev/null"]);
        if is_host || probe.output().is_ok_and(|output| output.status.success()) {
            return self.runtime("c/linux");
        }
        println!("cargo::warning=no C library for {}: langc cannot target it", self.triple);
        // A path that does not exist makes cargo look again at the next build.
        println!("cargo::rerun-if-changed={}", self.out.join("missing-library").display());
        for name in PRODUCTS {
            fs::write(self.out.join(name), []).expect("OUT_DIR is writable");
        }
    }

    fn for_bare_metal(&self) {
        self.runtime("c/bare");
        let mut library = self.compile_folder("c/boot", FREESTANDING);
        library.push(self.out.join("plain.bc"));
        self.to_object(&self.link("boot.bc", &library), "boot.o");
        self.to_object(Path::new("c/boot/start.S"), "start.o");
    }

    fn runtime(&self, platform: &str) {
        let [fast, allocator, library, platform] =
            ["c/fast", "c/allocator", "c/library", platform].map(|it| self.compile_folder(it, &[]));
        self.link("fast.bc", &fast);
        self.link("allocator.bc", &allocator);
        self.link("plain.bc", &self.compile_folder("c/plain", FREESTANDING));
        let whole = self.link("whole.bc", &[fast, allocator, library, platform].concat());
        self.to_object(&whole, "runtime.o");
    }

    /// Gives the bitcode of each C file.
    fn compile_folder(&self, folder: &str, flags: &[&str]) -> Vec<PathBuf> {
        let to_bitcode = |source: PathBuf| {
            let name = source.with_extension("bc").to_string_lossy().replace('/', "-");
            let (bitcode, mut clang) = (self.out.join(name), self.clang.to_command());
            run(clang.args(flags).args(["-emit-llvm", "-c"]).arg(source).arg("-o").arg(&bitcode));
            bitcode
        };
        sources(folder).into_iter().map(to_bitcode).collect()
    }

    fn link(&self, name: &str, parts: &[PathBuf]) -> PathBuf {
        let llvm_link = run(Command::new(CLANG).arg("-print-prog-name=llvm-link"));
        let linked = self.out.join(name);
        run(Command::new(llvm_link.trim()).args(parts).arg("-o").arg(&linked));
        linked
    }

    fn to_object(&self, source: &Path, name: &str) {
        run(self.clang.to_command().arg("-c").arg(source).arg("-o").arg(self.out.join(name)));
    }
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
    let needed = "the runtime needs the packages clang-22, llvm-22 and libc6-dev";
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().unwrap_or_else(|error| panic!("{program}: {error}; {needed}"));
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} failed; {needed}\n{messages}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}
