//! Finds files in a copy of another machine's tree.
//!
//! Its symbolic links and linker scripts name absolute paths of that machine. The linker would
//! follow a link out of the tree, and finds a script's files only if the tree has the same layout.

use super::as_operand;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;
const MAX_NESTED_SCRIPTS: usize = 8;
const MAX_SCRIPT_BYTES: u64 = 1 << 16;

/// Where `-l` looks, if there is a sysroot.
pub struct Search<'a> {
    pub root: &'a Path,
    pub folders: &'a [PathBuf],
    pub is_static: bool,
}

impl Search<'_> {
    /// The arguments that take the place of `-l NAME`, unless the linker can be left to it.
    pub fn library(&self, name: &str) -> Option<Vec<OsString>> {
        let path = self.find_library(name).filter(|path| path.starts_with(self.root))?;
        let real = resolve(self.root, &path);
        let is_plain = script_inputs(&real).is_none()
            && fs::canonicalize(&path).ok() == fs::canonicalize(&real).ok();
        if is_plain { None } else { self.arguments(&path, 0) }
    }

    /// The arguments that link a file: itself, or the inputs of the script that it is.
    pub fn arguments(&self, path: &Path, depth: usize) -> Option<Vec<OsString>> {
        let real = resolve(self.root, path);
        let Some(inputs) = script_inputs(&real) else {
            return Some(vec![as_operand(&real).into()]);
        };
        let mut arguments = Vec::new();
        for Input { name, is_as_needed } in inputs {
            let file = self.find_input(&name, &real).filter(|_| depth < MAX_NESTED_SCRIPTS);
            match file.and_then(|file| self.arguments(&file, depth + 1)) {
                Some(files) if is_as_needed => arguments.extend(as_needed(files)),
                Some(files) => arguments.extend(files),
                None if is_as_needed => {}
                None => return None,
            }
        }
        Some(arguments)
    }

    fn find_library(&self, name: &str) -> Option<PathBuf> {
        match name.strip_prefix(':') {
            Some(file) => self.find(&[file.to_owned()]),
            None if self.is_static => self.find(&[format!("lib{name}.a")]),
            None => self.find(&[format!("lib{name}.so"), format!("lib{name}.a")]),
        }
    }

    /// A file that is not where its script says may be elsewhere in the tree.
    fn find_input(&self, name: &str, script: &Path) -> Option<PathBuf> {
        if let Some(library) = name.strip_prefix("-l") {
            return self.find_library(library);
        }
        let path = Path::new(name.trim_start_matches('='));
        let stated = match path.strip_prefix("/") {
            Ok(inside) => self.root.join(inside),
            Err(_) => script.with_file_name(path),
        };
        let by_name = || self.find(&[path.file_name()?.to_str()?.to_owned()]);
        resolve(self.root, &stated).is_file().then_some(stated).or_else(by_name)
    }

    fn find(&self, names: &[String]) -> Option<PathBuf> {
        let mut paths = self.folders.iter().flat_map(|it| names.iter().map(|name| it.join(name)));
        paths.find(|path| resolve(self.root, path).is_file())
    }
}

/// The program depends on these shared libraries only if it uses them.
pub fn as_needed(files: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    ["--as-needed".into()].into_iter().chain(files).chain(["--no-as-needed".into()]).collect()
}

/// What `path` leads to on the machine whose root is `root`. A link that leads to nothing there may
/// be meant for this machine, and is left to it.
pub fn resolve(root: &Path, path: &Path) -> PathBuf {
    let Ok(rest) = path.strip_prefix(root) else { return path.to_owned() };
    let (mut done, mut rest, mut links) = (PathBuf::new(), rest.to_owned(), Vec::new());
    while links.len() <= MAX_LINKS {
        let mut parts = rest.components();
        let Some(part) = parts.next() else { return root.join(done) };
        let mut after = parts.as_path().to_owned();
        match part {
            Component::Normal(name) => match fs::read_link(root.join(&done).join(name)) {
                Ok(target) => {
                    links.push(root.join(&done).join(&rest));
                    after = target.components().chain(after.components()).collect();
                }
                Err(_) if root.join(&done).join(name).exists() => done.push(name),
                Err(_) => break,
            },
            Component::RootDir => done.clear(),
            Component::ParentDir => drop(done.pop()),
            Component::CurDir | Component::Prefix(_) => {}
        }
        rest = after;
    }
    links.into_iter().rfind(|link| link.exists()).unwrap_or_else(|| path.to_owned())
}

struct Input {
    name: String,
    is_as_needed: bool,
}

/// The files of a linker script that does nothing but list them, as glibc's and GCC's do.
fn script_inputs(path: &Path) -> Option<Vec<Input>> {
    let mut text = String::new();
    File::open(path).ok()?.take(MAX_SCRIPT_BYTES).read_to_string(&mut text).ok()?;
    let text = without_comments(&text).replace('(', " ( ").replace(')', " ) ").replace(',', " ");
    let mut words = text.split_whitespace().peekable();
    let (mut open, mut inputs) = (Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        let is_command = words.next_if_eq(&"(").is_some();
        match word {
            "GROUP" | "INPUT" | "AS_NEEDED" | "OUTPUT_FORMAT" if is_command => open.push(word),
            ")" => drop(open.pop()?),
            _ if is_command || open.is_empty() => return None,
            _ if open.contains(&"OUTPUT_FORMAT") => {}
            _ => inputs.push(Input {
                name: word.trim_matches('"').to_owned(),
                is_as_needed: open.contains(&"AS_NEEDED"),
            }),
        }
    }
    (!inputs.is_empty()).then_some(inputs)
}

/// The code of a linker script.
pub fn without_comments(script: &str) -> String {
    let mut pieces = script.split("/*");
    let first = pieces.next();
    let code = first.into_iter().chain(pieces.filter_map(|it| Some(it.split_once("*/")?.1)));
    Vec::from_iter(code).join(" ")
}
