//! What a program for Linux is linked with: glibc, and GCC's or LLVM's helpers.

use super::linker::{LinkJob, Linker, SystemFiles};
use super::tools::{LLVM_FOLDER, missing, package_for};
use crate::failure::Failure;
use crate::options::Board;
use langc_llvm::{Arch, Target};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Dynamic,
    Static,
    SharedLibrary,
}

/// Sets the linker's options, and gives the files.
pub fn prepare(linker: &mut Linker, form: Form, job: &LinkJob) -> Result<SystemFiles, Failure> {
    let board = linker.board;
    let libc = Libc::find(board)?;
    let [begin, end, helpers] =
        libgcc(board, form).or_else(|| compiler_rt(board)).ok_or_else(|| {
            let target = board.target;
            missing(&format!("libgcc for {target}"), &package_for(target, "libgcc-12-dev"))
        })?;
    linker.add(["--eh-frame-hdr", "--hash-style=gnu", "--build-id", "-z", "now"]);
    let start = match form {
        Form::Dynamic => {
            linker.add(["-pie", "--dynamic-linker", loader(board.target)]);
            Some("Scrt1.o")
        }
        Form::Static => {
            linker.add(["-static"]);
            Some("crt1.o")
        }
        Form::SharedLibrary => {
            linker.add(["-shared"]);
            None
        }
    };
    if let Some(root) = &board.sysroot {
        linker.add_option("--sysroot=", root.as_os_str());
    }

    let mut before: Vec<_> = start.map(|name| libc.file(name)).into_iter().collect();
    before.extend([libc.file("crti.o"), Ok(begin.into())]);
    let mut after = Vec::new();
    if job.program.needs.libm {
        after.extend(["--as-needed".into(), libc.library("m", form)?, "--no-as-needed".into()]);
    }
    after.extend([helpers.clone().into(), libc.library("c", form)?]);
    if form != Form::Static && board.sysroot.is_some() {
        after.push(libc.file("libc_nonshared.a")?);
    }
    // Static glibc needs an unwinder, and so may the user's objects.
    if form == Form::Static {
        let unwinder = helpers.with_file_name("libgcc_eh.a");
        after.extend(unwinder.is_file().then(|| unwinder.into()));
    } else if let (true, Ok(unwinder)) = (job.has_foreign_code, libc.file("libgcc_s.so.1")) {
        after.extend(["--as-needed".into(), unwinder, "--no-as-needed".into()]);
    }
    after.extend([end.into(), libc.file("crtn.o")?]);
    let mut folders = libc.folders;
    folders.extend(helpers.parent().map(Path::to_owned));
    Ok(SystemFiles { folders, before: before.into_iter().collect::<Result<_, _>>()?, after })
}

/// Where an emulator finds the shared libraries.
pub fn emulated_root(board: &Board) -> Result<PathBuf, Failure> {
    Libc::find(board)?;
    Ok(board.sysroot.clone().unwrap_or_else(|| cross_root(board.target)))
}

/// Fails unless the C library for the board is there.
pub fn require_libc(board: &Board) -> Result<(), Failure> {
    Libc::find(board).map(drop)
}

fn loader(target: Target) -> &'static str {
    match target.arch() {
        Arch::X86_64 => "/lib64/ld-linux-x86-64.so.2",
        Arch::Aarch64 => "/lib/ld-linux-aarch64.so.1",
    }
}

fn cross_root(target: Target) -> PathBuf {
    Path::new("/usr").join(target.to_string())
}

struct Libc<'a> {
    board: &'a Board,
    /// Where `-l` looks, the C library's folder first.
    folders: Vec<PathBuf>,
}

impl<'a> Libc<'a> {
    fn find(board: &'a Board) -> Result<Self, Failure> {
        let target = board.target;
        let (cross, multiarch) = (cross_root(target).join("lib"), format!("usr/lib/{target}"));
        let within = |root: &Path| {
            let older = format!("lib/{target}");
            let names =
                [&multiarch, &older, "usr/lib64", "lib64", "usr/lib", "lib", "usr/local/lib"];
            names.map(|name| root.join(name)).to_vec()
        };
        let mut folders = match &board.sysroot {
            Some(root) => within(root),
            None if target == Target::host() => [within(Path::new("/")), vec![cross]].concat(),
            None => vec![cross, Path::new("/").join(&multiarch)],
        };
        match folders.iter().position(|folder| folder.join("Scrt1.o").is_file()) {
            Some(position) => folders[..=position].rotate_right(1),
            None => return Err(lacks(board, "the C library")),
        }
        Ok(Self { board, folders })
    }

    fn file(&self, name: &str) -> Result<OsString, Failure> {
        let path = self.folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file());
        let path = path.ok_or_else(|| lacks(self.board, &format!("`{name}`")))?;
        Ok(super::as_operand(&path).into())
    }

    /// In a copy of a board's files, `libc.so` and `libm.so` lead to absolute paths outside it.
    fn library(&self, name: &str, form: Form) -> Result<OsString, Failure> {
        match form {
            Form::Static => self.file(&format!("lib{name}.a")),
            _ if self.board.sysroot.is_some() => self.file(&format!("lib{name}.so.6")),
            _ => self.file(&format!("lib{name}.so")),
        }
    }
}

fn lacks(board: &Board, what: &str) -> Failure {
    let what = format!("{what} for {}", board.target);
    match &board.sysroot {
        None => missing(&what, &package_for(board.target, "libc6-dev")),
        Some(root) => Failure::Build(format!(
            "cannot find {what} in the sysroot `{}`; install `libc6-dev` on the board, and copy \
             its /lib, /usr/lib and /usr/include, or name the right machine with `--target`",
            root.display()
        )),
    }
}

/// The start file, the end file and the library of the newest GCC for the target. One in the
/// sysroot comes first.
fn libgcc(board: &Board, form: Form) -> Option<[PathBuf; 3]> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_for_target = |folder: &PathBuf| {
        let triple = name(folder);
        triple.starts_with(board.target.arch().name())
            && (triple.ends_with("linux-gnu") || triple.ends_with("linux"))
    };
    let version = |folder: &Path| name(folder).split('.').next()?.parse::<u32>().ok();
    let names = match form {
        Form::Static => ["crtbeginT.o", "crtend.o", "libgcc.a"],
        _ => ["crtbeginS.o", "crtendS.o", "libgcc.a"],
    };
    board.sysroot.as_deref().into_iter().chain([Path::new("/")]).find_map(|root| {
        let root = super::as_operand(root);
        let triples = ["usr/lib/gcc", "usr/lib/gcc-cross"].map(|it| entries(root.join(it)));
        let triples = triples.into_iter().flatten().filter(is_for_target);
        let mut versions: Vec<PathBuf> = triples.flat_map(entries).collect();
        versions.sort_by_cached_key(|folder| (version(folder), folder.clone()));
        versions.iter().rev().find_map(|folder| all_present(names.map(|name| folder.join(name))))
    })
}

fn compiler_rt(board: &Board) -> Option<[PathBuf; 3]> {
    let folder = Path::new(LLVM_FOLDER).join("lib/clang/22/lib/linux");
    let arch = board.target.arch().name();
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

fn entries(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
