//! The texts of a program, and positions in them.

use crate::Diagnostic;
use crate::encoding::{self, Decoded};
use cranelift_entity::{PrimaryMap, entity_impl};
use std::ops::Range;

const REPLACEMENT_BYTES: usize = char::REPLACEMENT_CHARACTER.len_utf8();

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// The bytes `start..end` of a file's text.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    /// The empty span before a file's text, for what concerns the file as a whole.
    pub fn start_of(file: FileId) -> Span {
        Span { file, start: 0, end: 0 }
    }
}

#[derive(Debug)]
pub struct SourceFile {
    name: String,
    text: String,
    line_starts: Vec<u32>,
    /// Where the text has U+FFFD in place of a byte that could not be decoded, and that byte.
    undecodable: Vec<(u32, u8)>,
    is_binary: bool,
    keeps_offsets: bool,
}

impl SourceFile {
    /// The most bytes that a file may have. Its decoded text then fits the offsets of a [`Span`].
    pub const MAX_BYTES: u64 = 256 << 20;

    /// Reads a file as an editor saved it: UTF-8 or UTF-16, with any line ends.
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        let Decoded { text, undecodable, is_binary, keeps_offsets } = encoding::decode(bytes);
        Self { undecodable, is_binary, keeps_offsets, ..Self::new(name, text) }
    }

    pub fn new(name: impl Into<String>, text: String) -> Self {
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Self {
            name: name.into(),
            text,
            line_starts,
            undecodable: Vec::new(),
            is_binary: false,
            keeps_offsets: true,
        }
    }

    /// The path, as the user spelled it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether an offset in the text is the same one in the file, as it is not after a CRLF.
    pub fn keeps_offsets(&self) -> bool {
        self.keeps_offsets
    }

    /// The offset at which each line starts.
    pub fn line_starts(&self) -> &[u32] {
        &self.line_starts
    }

    /// Fails if `span` covers bytes that could not be decoded. Only comments are exempt from this.
    pub(crate) fn check_decoded(&self, span: Span) -> Result<(), Box<Diagnostic>> {
        let Some((start, _)) = self.undecodable_in(span.start as usize..span.end as usize).next()
        else {
            return Ok(());
        };
        let span = Span { start: start as u32, end: (start + REPLACEMENT_BYTES) as u32, ..span };
        let hint = "save the file as UTF-8; it may be in a code page such as Windows-1252";
        Err(Box::new(Diagnostic::error(span, "this text is not UTF-8").hint(hint)))
    }

    /// Appends a part of the text, with the bytes that could not be decoded as the file has them.
    pub(crate) fn copy_to(&self, out: &mut Vec<u8>, mut range: Range<usize>) {
        for (offset, byte) in self.undecodable_in(range.clone()) {
            out.extend(&self.text.as_bytes()[range.start..offset]);
            out.push(byte);
            range.start = offset + REPLACEMENT_BYTES;
        }
        out.extend(&self.text.as_bytes()[range]);
    }

    fn undecodable_in(&self, range: Range<usize>) -> impl Iterator<Item = (usize, u8)> {
        let first =
            self.undecodable.partition_point(|&(offset, _)| (offset as usize) < range.start);
        let later = self.undecodable[first..].iter().map(|&(offset, byte)| (offset as usize, byte));
        later.take_while(move |&(offset, _)| offset < range.end)
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.is_binary
    }

    /// The line and the column in bytes, both from 1.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        (line as u32, offset - self.line_starts[line - 1] + 1)
    }
}

pub type SourceMap = PrimaryMap<FileId, SourceFile>;

/// How a checker reaches the modules that a program names, without knowing about files.
pub trait Loader {
    fn sources(&self) -> &SourceMap;

    /// Loads the module `name`, which is named at `named_at`. Gives `None` if there is no such
    /// module, and the same id each time for the same file.
    fn find_module(
        &mut self,
        name: &str,
        named_at: Span,
    ) -> Result<Option<FileId>, Box<Diagnostic>>;

    /// As [`Loader::find_module`], but only among the files in the language that names it.
    fn find_peer(&mut self, name: &str, named_at: Span) -> Result<Option<FileId>, Box<Diagnostic>>;

    /// Loads the wanted files of a folder that is in that of `beside`, by the order of their names.
    /// They are in its language.
    fn peers_beside(
        &mut self,
        beside: Span,
        folder: &str,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<FileId>, Box<Diagnostic>>;

    /// The files of the command line that are in the language of `file`.
    fn listed_peers(&self, file: FileId) -> Vec<FileId>;
}
