//! Objects that are handed to other builds, and archives of objects.

use crate::failure::Failure;
use ar_archive_writer::{ArchiveKind, DEFAULT_OBJECT_READER, NewArchiveMember};
use object::build::elf::Builder;
use object::read::archive::ArchiveFile;
use object::read::elf::FileHeader;
use object::{LittleEndian, elf};
use std::io::Cursor;
use std::path::Path;

/// An object with the name that messages and linker scripts know it by.
pub type Member<'a> = (String, &'a [u8]);

/// The object that was compiled from a C file.
pub fn compiled_member<'a>(source: &Path, object: &'a [u8]) -> Member<'a> {
    (
        member_name(source.with_extension("o").file_name().unwrap_or_default().as_encoded_bytes()),
        object,
    )
}

/// The objects in a file of the user's, which is one itself or an archive.
pub fn members_of<'a>(path: &Path, content: &'a [u8]) -> Result<Vec<Member<'a>>, Failure> {
    let refusal = |reason: String| {
        Failure::Build(format!("cannot put `{}` into a static library: {reason}", path.display()))
    };
    match ArchiveFile::parse(content) {
        Ok(archive) if archive.is_thin() => Err(refusal("it is a thin archive".into())),
        Ok(archive) => (archive.members())
            .map(|member| member.and_then(|it| Ok((member_name(it.name()), it.data(content)?))))
            .collect::<Result<_, _>>()
            .map_err(|error| refusal(error.to_string())),
        Err(_) => match elf::FileHeader64::<LittleEndian>::parse(content) {
            Ok(header) if header.e_type(LittleEndian) == elf::ET_REL => {
                Ok(vec![compiled_member(path, content)])
            }
            _ => Err(refusal("it is no object or archive; link it into the C program".into())),
        },
    }
}

fn member_name(name: &[u8]) -> String {
    String::from_utf8_lossy(name).replace(|letter: char| letter.is_control() || letter == '/', "?")
}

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
    .map_err(|error| Failure::Build(format!("cannot make an archive: {error}")))?;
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
    rewrite().map_err(|error| Failure::Internal(format!("cannot rewrite the object: {error}")))
}
