//! What a program for Linux is linked with: glibc, and GCC's or LLVM's helpers.

use super::as_operand;
use super::linker::{LinkJob, Linker, SystemFiles, library_option};
use super::sysroot::{self, Search, as_needed};
use super::tools::{LLVM_FOLDER, missing, package_for};
use crate::failure::Failure;
use crate::options::Board;
use langc_llvm::{Arch, Target};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

/// The libraries that glibc 2.34 merged into libc, with the versions of their files.
const FORMER_PARTS: [(&str, u8); 5] =
    [("pthread", 0), ("dl", 2), ("rt", 1), ("util", 1), ("anl", 1)];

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
    before.extend([libc.file("crti.o"), Ok(as_operand(&begin).into())]);
    let mut folders = libc.folders.clone();
    folders.extend(helpers.parent().map(Path::to_owned));
    let searched = [job.library_folders, &folders].concat();
    let is_static = form == Form::Static;
    let search =
        board.sysroot.as_deref().map(|root| Search { root, folders: &searched, is_static });
    let mut after = Vec::new();
    for name in job.libraries {
        let files = search.as_ref().and_then(|search| search.library(name));
        after.extend(files.unwrap_or_else(|| vec![library_option(name)]));
    }
    if job.program.needs.libm {
        after.extend(as_needed(libc.library("m", form)?));
    }
    after.push(as_operand(&helpers).into());
    after.extend(libc.library("c", form)?);
    if board.sysroot.is_some() {
        after.extend(as_needed(libc.former_parts(form)));
    }
    // Static glibc needs an unwinder, and so may the user's objects.
    if form == Form::Static {
        let unwinder = helpers.with_file_name("libgcc_eh.a");
        after.extend(unwinder.is_file().then(|| as_operand(&unwinder).into()));
    } else if let (true, Ok(unwinder)) = (job.has_foreign_code, libc.file("libgcc_s.so.1")) {
        after.extend(as_needed([unwinder]));
    }
    after.extend([as_operand(&end).into(), libc.file("crtn.o")?]);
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
            names.map(|name| on_board(board, root.join(name))).to_vec()
        };
        let mut folders = match &board.sysroot {
            Some(root) => within(root),
            None if target == Target::host() => [within(Path::new("/")), vec![cross]].concat(),
            None => vec![cross, Path::new("/").join(&multiarch)],
        };
        match folders.iter().position(|folder| on_board(board, folder.join("Scrt1.o")).is_file()) {
            Some(position) => folders[..=position].rotate_right(1),
            None => return Err(lacks(board, "the C library")),
        }
        Ok(Self { board, folders })
    }

    fn path(&self, name: &str) -> Result<PathBuf, Failure> {
        let mut paths = self.folders.iter().map(|folder| on_board(self.board, folder.join(name)));
        paths.find(|path| path.is_file()).ok_or_else(|| lacks(self.board, &format!("`{name}`")))
    }

    fn file(&self, name: &str) -> Result<OsString, Failure> {
        Ok(as_operand(&self.path(name)?).into())
    }

    /// The arguments that link `c` or `m`.
    fn library(&self, name: &str, form: Form) -> Result<Vec<OsString>, Failure> {
        let is_static = form == Form::Static;
        let usual = format!("lib{name}.{}", if is_static { "a" } else { "so" });
        let Some(root) = &self.board.sysroot else { return Ok(vec![self.file(&usual)?]) };
        if is_static {
            let search = Search { root, folders: &self.folders, is_static };
            let files = search.arguments(&self.path(&usual)?, 0);
            return files.ok_or_else(|| lacks(self.board, &format!("what `{usual}` lists")));
        }
        // A copy may have dropped the `.so`, which is often a link out of the tree.
        let mut files = vec![self.file(&format!("lib{name}.so.6"))?];
        let companion = if name == "c" {
            files.push(self.file("libc_nonshared.a")?);
            loader(self.board.target).rsplit('/').next().unwrap_or_default()
        } else {
            "libmvec.so.1"
        };
        files.extend(as_needed(self.file(companion)));
        Ok(files)
    }

    /// With these, an older glibc has all that a newer one has without `-l`.
    fn former_parts(&self, form: Form) -> impl Iterator<Item = OsString> {
        FORMER_PARTS.into_iter().flat_map(move |(name, version)| match form {
            Form::Static => self.file(&format!("lib{name}.a")),
            _ => self.file(&format!("lib{name}.so.{version}")),
        })
    }
}

/// Follows the links in `path` as the board would.
fn on_board(board: &Board, path: PathBuf) -> PathBuf {
    match &board.sysroot {
        Some(root) => sysroot::resolve(root, &path),
        None => path,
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
        triple.split('-').next() == Some(board.target.arch().name())
            && (triple.ends_with("linux-gnu") || triple.ends_with("linux"))
    };
    let version = |folder: &Path| name(folder).split('.').next()?.parse::<u32>().ok();
    let names = match form {
        Form::Static => ["crtbeginT.o", "crtend.o", "libgcc.a"],
        _ => ["crtbeginS.o", "crtendS.o", "libgcc.a"],
    };
    board.sysroot.as_deref().into_iter().chain([Path::new("/")]).find_map(|root| {
        let triples = ["usr/lib/gcc", "usr/lib64/gcc", "usr/lib/gcc-cross"];
        let triples = triples.map(|it| entries(on_board(board, root.join(it))));
        let triples = triples.into_iter().flatten().filter(is_for_target);
        let mut versions: Vec<PathBuf> = triples.flat_map(entries).collect();
        versions.sort_by_cached_key(|folder| (version(folder), folder.clone()));
        let files = |folder: &PathBuf| names.map(|name| on_board(board, folder.join(name)));
        versions.iter().rev().find_map(|folder| all_present(files(folder)))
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
