//! What takes the place of a system's files on bare metal: a linker script, and C headers.

use super::MemoryFile;
use super::linker::{LinkJob, Linker, SystemFiles, library_option};
use super::sysroot::without_comments;
use crate::failure::Failure;
use langc_rt_c::bare;
use std::fs;
use std::path::Path;

/// The folder in which clang sees the headers.
const HEADER_FOLDER: &str = "/langc/include";

/// Sets the linker's options, and completes the board's script.
pub fn prepare(linker: &mut Linker, job: &LinkJob) -> Result<SystemFiles, Failure> {
    let board = linker.board;
    let mut parts = vec![bare::MEMORY_SCRIPT, bare::LAYOUT_SCRIPT, bare::SYMBOLS_SCRIPT];
    if let Some(path) = &board.linker_script {
        let script = fs::read(path).map_err(Failure::cannot("read", path))?;
        parts.drain(..if has_sections(&String::from_utf8_lossy(&script)) { 2 } else { 1 });
    }
    linker.add_script(&parts.concat())?;
    // Nothing maps pages, so the file need not be padded to them.
    linker.add(["-static", "--nmagic", "-z", "norelro", "--undefined=_start"]);
    let folders = board.sysroot.iter().map(|root| root.join("lib")).collect();
    let is_built_in = |name: &&String| {
        board.sysroot.is_none()
            && job.library_folders.is_empty()
            && ["c", "m", "gcc"].contains(&name.as_str())
    };
    let libraries = job.libraries.iter().filter(|name| !is_built_in(name));
    let after = libraries.map(|name| library_option(name)).collect();
    Ok(SystemFiles { folders, before: Vec::new(), after })
}

fn has_sections(script: &str) -> bool {
    let code = without_comments(script);
    code.contains("SECTIONS") || code.contains("INCLUDE")
}

/// What a failed link most likely needs, by the linker's messages.
pub fn advice(messages: &str) -> Option<&'static str> {
    let lacks = |prefix| messages.contains(&format!("symbol: {prefix}"));
    if lacks("__stack_") || lacks("__heap_") {
        Some(
            "a linker script with SECTIONS has to define __stack_bottom, __stack_top, \
             __heap_start and __heap_end",
        )
    } else if messages.contains("memory region not defined: RAM") {
        Some("a linker script without SECTIONS has to declare the memory region RAM")
    } else if messages.contains("will not fit in region") {
        Some("the program is too large for the board's memory, which `--linker-script` describes")
    } else {
        lacks("").then_some(
            "bare metal has no operating system, and of the C library only the basic functions \
             for memory, strings, mathematics and the console",
        )
    }
}

/// The headers of the small C library, as a file system of clang's own.
pub struct Headers {
    overlay: MemoryFile,
    _contents: Vec<MemoryFile>,
}

impl Headers {
    pub fn new() -> Result<Self, Failure> {
        let (mut entries, mut contents) = (Vec::new(), Vec::new());
        for (name, text) in bare::HEADERS {
            let file = MemoryFile::holding(text.as_bytes())?;
            entries.push(format!(
                "{{type: file, name: '{HEADER_FOLDER}/{name}', external-contents: '{}'}}",
                file.path()
            ));
            contents.push(file);
        }
        let roots = entries.join(", ");
        let overlay = format!("{{version: 0, use-external-names: false, roots: [{roots}]}}");
        Ok(Self { overlay: MemoryFile::holding(overlay.as_bytes())?, _contents: contents })
    }

    /// A C library in the sysroot comes first.
    pub fn flags(&self, sysroot: Option<&Path>) -> Vec<String> {
        let flags = ["-ivfsoverlay", &self.overlay.path(), "-idirafter", HEADER_FOLDER];
        let alone = sysroot.is_none().then_some("-nostdlibinc");
        flags.into_iter().chain(alone).map(str::to_owned).collect()
    }
}
