//! Reads source files, and finds the modules that they name.

use crate::inputs::{FileKind, Language};
use crate::streams::open_options;
use langc_frontend::{Diagnostic, FileId, Loader, SourceFile, SourceMap, Span};
use std::collections::HashMap;
use std::fs;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// The names and contents of the files in `stdlib/`.
const STDLIB: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/stdlib.rs"));

/// Extensions of files that often lie beside a module under its name, and are never its source.
const NOT_SOURCE: &[&str] = &["h", "s", "ll", "bc", "ast", "exe", "out", "md", "bak", "orig"];

/// Identifies a file however its path is spelled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Inode(u64, u64);

impl Inode {
    pub fn of(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(|metadata| Self(metadata.dev(), metadata.ino()))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Folder {
    Disk(PathBuf),
    Stdlib,
}

/// How sure it is that a file is the module of its name, surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// `name.src`
    Source,
    /// `name.2.src`
    SourceWithInfix,
    OtherExtension,
}

/// For each module name, the files of a folder that can hold it, best first.
type Listing = HashMap<String, Vec<(Rank, String)>>;

pub struct Files {
    sources: SourceMap,
    /// The sources of the command line.
    pub listed: Vec<FileId>,
    /// The folder of each source.
    homes: HashMap<FileId, Folder>,
    languages: HashMap<FileId, Language>,
    on_disk: HashMap<Inode, FileId>,
    embedded: HashMap<String, FileId>,
    search_path: Vec<Folder>,
    listings: HashMap<Folder, Listing>,
}

impl Files {
    pub fn new(include_folders: &[PathBuf]) -> Self {
        let folders = include_folders.iter().cloned().map(Folder::Disk);
        Self {
            sources: SourceMap::new(),
            listed: Vec::new(),
            homes: HashMap::new(),
            languages: HashMap::new(),
            on_disk: HashMap::new(),
            embedded: HashMap::new(),
            search_path: folders.chain([Folder::Stdlib]).collect(),
            listings: HashMap::new(),
        }
    }

    pub fn has_read(&self, file: Inode) -> bool {
        self.on_disk.contains_key(&file)
    }

    pub fn language(&self, file: FileId) -> Language {
        self.languages[&file]
    }

    pub fn module_name(&self, file: FileId) -> String {
        let stem = Path::new(self.sources[file].name()).file_stem().unwrap_or_default();
        self.language(file).module_name(&stem.to_string_lossy())
    }

    pub fn library_files(&self) -> Vec<FileId> {
        self.sources.keys().filter(|file| self.homes[file] == Folder::Stdlib).collect()
    }

    /// The folders that hold the sources, in the order of their first file.
    pub fn folders(&self) -> Vec<PathBuf> {
        let mut folders = Vec::new();
        for file in self.sources.keys() {
            let Folder::Disk(home) = &self.homes[&file] else { continue };
            let home = Path::new(".").join(home);
            if !folders.contains(&home) {
                folders.push(home);
            }
        }
        folders
    }

    /// Gives the same id each time for the same file.
    pub fn read(&mut self, path: &Path, language: Language) -> io::Result<FileId> {
        let inode = Inode::of(path)?;
        if let Some(&file) = self.on_disk.get(&inode) {
            return Ok(file);
        }
        let home = Folder::Disk(path.parent().unwrap_or(path).into());
        let file = self.add(path.display().to_string(), read_source(path)?, home, language);
        self.on_disk.insert(inode, file);
        Ok(file)
    }

    fn read_embedded(&mut self, name: &str) -> Option<FileId> {
        if !self.embedded.contains_key(name) {
            let (_, bytes) = STDLIB.iter().find(|(known, _)| *known == name)?;
            let file = self.add(
                format!("<stdlib>/{name}"),
                bytes.to_vec(),
                Folder::Stdlib,
                language_of(name),
            );
            self.embedded.insert(name.into(), file);
        }
        self.embedded.get(name).copied()
    }

    fn add(&mut self, name: String, bytes: Vec<u8>, home: Folder, language: Language) -> FileId {
        let file = self.sources.push(SourceFile::decode(name, bytes));
        self.homes.insert(file, home);
        self.languages.insert(file, language);
        file
    }

    /// The first folder that has the module, and the files in it that have the best claim. A file
    /// with an unknown extension may be data, so it loses to a source in any folder.
    fn candidates(
        &mut self,
        module: &str,
        named_in: FileId,
        only: Option<Language>,
    ) -> Option<(Folder, Vec<String>)> {
        let mut fallback = None;
        for folder in [&self.homes[&named_in]].into_iter().chain(&self.search_path) {
            let listing = self.listings.entry(folder.clone()).or_insert_with(|| list(folder));
            let is_wanted =
                |(_, name): &&(Rank, String)| only.is_none_or(|it| it == language_of(name));
            let files: Vec<_> =
                listing.get(module).into_iter().flatten().filter(is_wanted).collect();
            let Some(&&(best, _)) = files.first() else { continue };
            let names =
                files.iter().take_while(|(rank, _)| *rank == best).map(|(_, name)| name.clone());
            let found = Some((folder.clone(), names.collect()));
            if best != Rank::OtherExtension {
                return found;
            }
            fallback = fallback.or(found);
        }
        fallback
    }

    fn find(
        &mut self,
        name: &str,
        named_at: Span,
        only: Option<Language>,
    ) -> Result<Option<FileId>, Box<Diagnostic>> {
        let Some((folder, names)) = self.candidates(&name.replace('_', "-"), named_at.file, only)
        else {
            return Ok(None);
        };
        if let [first, second, ..] = &names[..] {
            let title = format!("module `{name}` could be `{first}` or `{second}`");
            let hint = "rename one of them, or list the module's files on the command line";
            return Err(Box::new(Diagnostic::error(named_at, title).hint(hint)));
        }
        let Folder::Disk(folder) = folder else { return Ok(self.read_embedded(&names[0])) };
        self.read_for(named_at, &folder.join(&names[0]), language_of(&names[0])).map(Some)
    }

    /// Reads a file that the program asks for at that place.
    fn read_for(
        &mut self,
        place: Span,
        path: &Path,
        language: Language,
    ) -> Result<FileId, Box<Diagnostic>> {
        self.read(path, language).map_err(|error| {
            Box::new(Diagnostic::error(place, format!("cannot read `{}`: {error}", path.display())))
        })
    }
}

impl Loader for Files {
    fn sources(&self) -> &SourceMap {
        &self.sources
    }

    fn find_module(
        &mut self,
        name: &str,
        named_at: Span,
    ) -> Result<Option<FileId>, Box<Diagnostic>> {
        self.find(name, named_at, None)
    }

    fn find_peer(&mut self, name: &str, named_at: Span) -> Result<Option<FileId>, Box<Diagnostic>> {
        self.find(name, named_at, Some(self.language(named_at.file)))
    }

    fn peers_beside(
        &mut self,
        beside: Span,
        folder: &str,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<FileId>, Box<Diagnostic>> {
        let Folder::Disk(home) = &self.homes[&beside.file] else { return Ok(Vec::new()) };
        let (folder, language) = (home.join(folder), self.language(beside.file));
        let mut names = file_names(&Folder::Disk(folder.clone()));
        names.retain(|name| wanted(name));
        names.sort();
        names.iter().map(|name| self.read_for(beside, &folder.join(name), language)).collect()
    }

    fn listed_peers(&self, file: FileId) -> Vec<FileId> {
        self.listed
            .iter()
            .copied()
            .filter(|&other| self.language(other) == self.language(file))
            .collect()
    }
}

pub fn read_source(path: &Path) -> io::Result<Vec<u8>> {
    let file = open_options().read(true).open(path)?;
    read_within_limit(&file, file.metadata()?.len())
}

/// A pipe or a device tells no `size`, so the limit holds while reading too.
pub fn read_within_limit(mut input: impl Read, size: u64) -> io::Result<Vec<u8>> {
    if size <= SourceFile::MAX_BYTES {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize)?;
        let length = input.by_ref().take(SourceFile::MAX_BYTES).read_to_end(&mut bytes)?;
        if (length as u64) < SourceFile::MAX_BYTES || input.read(&mut [0])? == 0 {
            return Ok(bytes);
        }
    }
    Err(io::Error::other(format!("a source file has at most {} MiB", SourceFile::MAX_BYTES >> 20)))
}

fn file_names(folder: &Folder) -> Vec<String> {
    match folder {
        Folder::Stdlib => STDLIB.iter().map(|(name, _)| name.to_string()).collect(),
        // As in C compilers, a folder that cannot be read holds nothing.
        Folder::Disk(path) => fs::read_dir(Path::new(".").join(path))
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| {
                entry.file_type().is_ok_and(|kind| kind.is_file() || entry.path().is_file())
            })
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect(),
    }
}

fn list(folder: &Folder) -> Listing {
    let mut listing = Listing::new();
    for name in file_names(folder) {
        if let Some((module, rank)) = claim(&name) {
            listing.entry(module).or_default().push((rank, name));
        }
    }
    listing.values_mut().for_each(|files| files.sort());
    listing
}

/// A module whose extension names no language is Lumi.
fn language_of(file_name: &str) -> Language {
    match FileKind::of(Path::new(file_name)) {
        Some(FileKind::Source(language)) => language,
        _ => Language::Lumi,
    }
}

/// The module that a file of this name can hold.
fn claim(file_name: &str) -> Option<(String, Rank)> {
    let (stem, extension) = file_name.rsplit_once('.')?;
    let rank = match FileKind::of(Path::new(file_name)) {
        Some(FileKind::Source(Language::Ssa)) => return None,
        Some(FileKind::Source(Language::Tydl)) => Rank::Source,
        Some(FileKind::Source(_)) if stem.contains('.') => Rank::SourceWithInfix,
        Some(FileKind::Source(_)) => Rank::Source,
        None if !NOT_SOURCE.contains(&extension) && !extension.ends_with('~') => {
            Rank::OtherExtension
        }
        _ => return None,
    };
    Some((language_of(file_name).module_name(stem), rank))
}
