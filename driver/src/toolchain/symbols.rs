//! Reads which symbols an object or a library defines.

use object::read::archive::ArchiveFile;
use object::read::elf::ElfFile64;
use object::{LittleEndian, Object, ObjectSymbol};

/// Gives none for any other kind of file, which the linker will judge.
pub fn defined_symbols(content: &[u8]) -> Vec<String> {
    let text = |name: &[u8]| String::from_utf8_lossy(name).into_owned();
    if let Ok(archive) = ArchiveFile::parse(content) {
        let index = archive.symbols().ok().flatten().into_iter().flatten();
        return index.map_while(Result::ok).map(|symbol| text(symbol.name())).collect();
    }
    let Ok(file) = ElfFile64::<LittleEndian>::parse(content) else { return Vec::new() };
    let symbols = file.symbols().chain(file.dynamic_symbols());
    let defined = symbols.filter(|symbol| symbol.is_global() && !symbol.is_undefined());
    defined.filter_map(|symbol| symbol.name_bytes().ok()).map(text).collect()
}
