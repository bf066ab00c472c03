//! Objects that are handed to other builds, and archives of objects.

use crate::failure::Failure;
use ar_archive_writer::{ArchiveKind, DEFAULT_OBJECT_READER, NewArchiveMember};
use object::build::elf::Builder;
use object::elf;
use std::io::Cursor;

/// An object with the name that messages and linker scripts know it by.
pub type Member<'a> = (String, &'a [u8]);

/// The members have no dates or owners, so equal objects make equal archives.
pub fn static_library(members: &[Member]) -> Result<Vec<u8>, Failure> {
    let members: Vec<_> = (members.iter())
        .map(|(name, bytes)| NewArchiveMember::new(*bytes, &DEFAULT_OBJECT_READER, name.clone()))
        .collect();
    let mut archive = Cursor::new(Vec::new());
    ar_archive_writer::write_archive_to_stream(
        &mut archive,
        &members,
        ArchiveKind::Gnu,
        false,
        None,
    )
    .map_err(|error| Failure::Internal(format!("cannot make an archive: {error}")))?;
    Ok(archive.into_inner())
}

/// Makes the hidden symbols of an object local. So each object keeps its own copy of the runtime,
/// whichever release of langc made the others in a program.
pub fn localize_hidden(object: &[u8]) -> Result<Vec<u8>, Failure> {
    let rewrite = || {
        let mut file = Builder::read(object)?;
        for symbol in &mut file.symbols {
            if symbol.section.is_some() && symbol.st_other & 3 == elf::STV_HIDDEN {
                symbol.set_st_info(elf::STB_LOCAL, symbol.st_type());
            }
        }
        let mut bytes = Vec::new();
        file.write(&mut bytes).map(|()| bytes)
    };
    rewrite().map_err(|error| Failure::Build(format!("cannot rewrite the object: {error}")))
}
