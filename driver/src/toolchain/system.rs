//! Finds the tools and the system's libraries, and names the package of whatever is missing.

use crate::failure::Failure;
use langc_llvm::{Arch, Target};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const LLVM_FOLDER: &str = "/usr/lib/llvm-22";

fn missing(what: &str, package: &str) -> Failure {
    Failure::Build(format!("cannot find {what}; install it with `apt install {package}`"))
}

fn on_path(name: &str) -> Option<PathBuf> {
    let folders = env::var_os("PATH")?;
    env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| path.is_file())
}

/// One of LLVM's tools, of our version if there is a choice.
pub fn llvm_tool(name: &str, package: &str) -> Result<Command, Failure> {
    let installed = || Some(Path::new(LLVM_FOLDER).join("bin").join(name)).filter(|p| p.is_file());
    let path = on_path(&format!("{name}-22")).or_else(installed).or_else(|| on_path(name));
    path.map(Command::new).ok_or_else(|| missing(&format!("`{name}`"), package))
}

/// The command that runs `executable`: under QEMU, if it is for another processor.
pub fn runner(target: Target, executable: &Path) -> Result<Command, Failure> {
    if target == Target::host() {
        return Ok(Command::new(executable));
    }
    let name = format!("qemu-{}", target.arch.name());
    let qemu = on_path(&name).or_else(|| on_path(&format!("{name}-static")));
    let mut command = Command::new(qemu.ok_or_else(|| missing(&format!("`{name}`"), "qemu-user"))?);
    command.arg("-L").arg(cross_root(target)).arg(executable);
    Ok(command)
}

fn cross_root(target: Target) -> PathBuf {
    Path::new("/usr").join(target.to_string())
}

/// The name of a Debian package of libraries for `target`.
fn package_for(target: Target, name: &str) -> String {
    match target.arch {
        _ if target == Target::host() => name.to_owned(),
        Arch::X86_64 => format!("{name}-amd64-cross"),
        Arch::Aarch64 => format!("{name}-arm64-cross"),
    }
}

/// What every executable for a target is linked with.
pub struct Libraries {
    /// Where `-l` looks, the C library's folder first.
    pub folders: Vec<PathBuf>,
    /// The objects that come before the program, and after all libraries.
    pub first: [PathBuf; 3],
    pub last: [PathBuf; 2],
    /// libgcc or compiler-rt, for arithmetic that the processor lacks.
    pub helpers: PathBuf,
    pub loader: &'static str,
}

impl Libraries {
    pub fn find(target: Target) -> Result<Self, Failure> {
        let mut folders = vec![cross_root(target).join("lib"), format!("/usr/lib/{target}").into()];
        if target == Target::host() {
            folders.reverse();
            folders.extend(["/usr/lib64", "/usr/lib", "/usr/local/lib"].map(PathBuf::from));
        }
        let libc = folders.iter().find(|folder| folder.join("Scrt1.o").is_file()).cloned();
        let libc = libc.ok_or_else(|| {
            missing(&format!("the C library for {target}"), &package_for(target, "libc6-dev"))
        })?;
        let [begin, end, helpers] =
            libgcc(target).or_else(|| compiler_rt(target)).ok_or_else(|| {
                missing(&format!("libgcc for {target}"), &package_for(target, "libgcc-12-dev"))
            })?;
        folders.insert(0, libc.clone());
        folders.extend(helpers.parent().map(Path::to_owned));
        Ok(Self {
            folders,
            first: [libc.join("Scrt1.o"), libc.join("crti.o"), begin],
            last: [end, libc.join("crtn.o")],
            helpers,
            loader: match target.arch {
                Arch::X86_64 => "/lib64/ld-linux-x86-64.so.2",
                Arch::Aarch64 => "/lib/ld-linux-aarch64.so.1",
            },
        })
    }
}

/// The start file, the end file and the library of the newest GCC for the target.
fn libgcc(target: Target) -> Option<[PathBuf; 3]> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_for_target = |folder: &PathBuf| {
        let triple = name(folder);
        triple.starts_with(target.arch.name())
            && (triple.ends_with("linux-gnu") || triple.ends_with("linux"))
    };
    let version = |folder: &Path| name(folder).split('.').next()?.parse::<u32>().ok();
    let triples = ["/usr/lib/gcc", "/usr/lib/gcc-cross"].into_iter().flat_map(entries);
    let mut versions: Vec<PathBuf> = triples.filter(is_for_target).flat_map(entries).collect();
    versions.sort_by_cached_key(|folder| (version(folder), folder.clone()));
    let names = ["crtbeginS.o", "crtendS.o", "libgcc.a"];
    versions.iter().rev().find_map(|folder| all_present(names.map(|name| folder.join(name))))
}

fn compiler_rt(target: Target) -> Option<[PathBuf; 3]> {
    let (folder, arch) =
        (Path::new(LLVM_FOLDER).join("lib/clang/22/lib/linux"), target.arch.name());
    let names = [
        format!("clang_rt.crtbegin-{arch}.o"),
        format!("clang_rt.crtend-{arch}.o"),
        format!("libclang_rt.builtins-{arch}.a"),
    ];
    all_present(names.map(|name| folder.join(name)))
}

fn all_present(files: [PathBuf; 3]) -> Option<[PathBuf; 3]> {
    files.iter().all(|file| file.is_file()).then_some(files)
}

fn entries(folder: impl AsRef<Path>) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
