//! Sorts the files of the command line by what is to be done with them.

use crate::failure::Failure;
use crate::options::{Emit, Options};
use clap::ValueEnum;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Language {
    Lumi,
    Tydl,
    Topaz,
    Versailles,
    Thales,
    /// The text that `--emit ssa` writes, for testing the optimizer and the backend.
    #[value(hide = true)]
    Ssa,
}

impl Language {
    /// The module that a file holds, by what stands before the extension in its name.
    pub fn module_name(self, stem: &str) -> String {
        match self {
            Self::Tydl => langc_frontend::tydl::mapped_name(stem),
            _ => stem.split('.').next().unwrap_or(stem).replace('_', "-"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FileKind {
    Source(Language),
    /// C or assembly.
    C,
    /// An object file or a library.
    Linkable,
}

impl FileKind {
    /// What the extension of `path` says.
    pub fn of(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_ascii_lowercase().to_str()? {
            "src" | "lm" => Self::Source(Language::Lumi),
            "td" => Self::Source(Language::Tydl),
            "topaz" => Self::Source(Language::Topaz),
            "vers" => Self::Source(Language::Versailles),
            "zz" => Self::Source(Language::Thales),
            "ssa" => Self::Source(Language::Ssa),
            "c" => Self::C,
            "o" | "a" | "so" => Self::Linkable,
            _ => return None,
        })
    }

    /// What a file on the command line is if `-x` does not claim it: assembly, or `libx.so.1`.
    fn by_custom(path: &Path) -> Option<Self> {
        let is_versioned = path.file_name()?.to_string_lossy().contains(".so.");
        is_assembly(path).then_some(Self::C).or(is_versioned.then_some(Self::Linkable))
    }
}

pub fn is_assembly(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("s"))
}

pub struct Inputs {
    /// That of the program as a whole: Lumi, if any source is.
    pub language: Language,
    pub sources: Vec<(PathBuf, Language)>,
    pub c_files: Vec<PathBuf>,
    pub linkables: Vec<PathBuf>,
}

impl Inputs {
    pub fn new(options: &Options) -> Result<Self, Failure> {
        let (mut languages, mut sources, mut c_files, mut linkables) =
            (vec![], vec![], vec![], vec![]);
        for path in &options.files {
            if fs::metadata(path).map_err(Failure::cannot("read", path))?.is_dir() {
                let message = format!("`{}` is a folder; name a file in it", path.display());
                return Err(Failure::Usage(message));
            }
            // `.src` is Lumi's only until `-x` says otherwise.
            let is_generic =
                path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("src"));
            let (told, shown) = (options.language.map(FileKind::Source), FileKind::of(path));
            match if is_generic {
                told.or(shown)
            } else {
                shown.or(told).or_else(|| FileKind::by_custom(path))
            } {
                Some(FileKind::Source(language)) => {
                    languages.push(language);
                    sources.push((path.clone(), language));
                }
                Some(FileKind::C) => c_files.push(path.clone()),
                Some(FileKind::Linkable) => linkables.push(path.clone()),
                None if path.extension().is_some_and(|it| it == "cpp" || it == "cc") => {
                    let message = "is C++; compile it to an object, and link that with `-l stdc++`";
                    return Err(Failure::Usage(format!("`{}` {message}", path.display())));
                }
                None => {
                    return Err(Failure::Usage(format!(
                        "the extension of `{}` does not say its language; rename it to end in .src or .lm, or pass `-x lumi`",
                        path.display()
                    )));
                }
            }
        }
        let language = match languages[..] {
            [] => {
                Err("there is no source file; C files and objects are only linked into a program")
            }
            [_, _, ..] if languages.contains(&Language::Ssa) => {
                Err("an SSA file is a whole program, and takes no other source")
            }
            _ if languages.contains(&Language::Lumi) => Ok(Language::Lumi),
            [language, ..] if languages.iter().all(|&other| other == language) => Ok(language),
            _ => Err("sources in different languages need a Lumi program that calls them"),
        };
        let language = language.map_err(|message| Failure::Usage(message.into()))?;
        if options.emit.shows_space() && language != Language::Thales {
            return Err(Failure::Usage("only a Thales file (.zz) has a space to show".into()));
        }
        if options.emit == Emit::Header && !matches!(language, Language::Lumi | Language::Tydl) {
            return Err(Failure::Usage("`--emit header` takes Lumi or Tydl files".into()));
        }
        if options.emit.is_library() && language != Language::Lumi {
            let message = "a library is made of Lumi's `native export` functions; add a Lumi file";
            return Err(Failure::Usage(message.into()));
        }
        if options.test.is_some() && (options.emit.is_library() || options.emit == Emit::Header) {
            return Err(Failure::Usage("`--test` builds a program, and no library".into()));
        }
        if options.dump.is_some() && language != Language::Tydl {
            return Err(Failure::Usage("`dump` takes a Tydl file, and then the data".into()));
        }
        if let Some(path) = c_files.iter().chain(&linkables).next()
            && !(matches!(options.emit, Emit::Exe | Emit::Header) || options.emit.is_library())
        {
            let message =
                format!("`{}` can only be linked into an executable or a library", path.display());
            return Err(Failure::Usage(message));
        }
        Ok(Self { language, sources, c_files, linkables })
    }
}
