//! The pieces of source that one diagnostic quotes, presented to the renderer as whole files.

use codespan_reporting::files::{Error, Files};
use langc_frontend::{FileId, SourceFile, SourceMap, Span};
use std::ops::Range;

/// Of a longer line, only this much around a label is quoted.
const MAX_LINE_BYTES: usize = 160;
const ELLIPSIS: &str = "...";

#[derive(Default)]
pub struct Excerpts(Vec<Excerpt>);

/// The quoted lines of one file.
struct Excerpt {
    file: FileId,
    name: String,
    text: String,
    lines: Vec<Line>,
}

#[derive(Default)]
struct Line {
    number: usize,
    /// The quoted bytes of the source.
    quoted: Range<usize>,
    /// The characters of the source line that come before them.
    skipped: usize,
    /// The line in the excerpt's text, and where the quoted bytes start there.
    range: Range<usize>,
    quote_start: usize,
}

impl Line {
    fn shows(&self, offset: usize) -> bool {
        self.number > 0 && (self.quoted.start..=self.quoted.end).contains(&offset)
    }
}

/// Replaces control characters, which could garble a terminal, and keeps all byte offsets.
pub fn printable(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && character != '\t' {
            result.extend(std::iter::repeat_n('?', character.len_utf8()));
        } else {
            result.push(character);
        }
    }
    result
}

impl Excerpts {
    pub fn new(sources: &SourceMap, spans: impl Iterator<Item = Span>) -> Self {
        let mut spans: Vec<_> = spans.collect();
        spans.sort();
        let excerpt = |spans: &[Span]| {
            let (file, source) = (spans[0].file, &sources[spans[0].file]);
            let name = printable(source.name());
            let mut excerpt = Excerpt { file, name, text: String::new(), lines: Vec::new() };
            spans.iter().for_each(|span| excerpt.quote(source, span.start));
            excerpt
        };
        Self(spans.chunk_by(|a, b| a.file == b.file).map(excerpt).collect())
    }

    /// The excerpt that shows one of the spans given to `new`, and as much of it as its first line shows.
    pub fn locate(&self, span: Span) -> (usize, Range<usize>) {
        let (start, end) = (span.start as usize, span.end as usize);
        let found = self.0.iter().position(|excerpt| excerpt.file == span.file).and_then(|index| {
            let line = self.0[index].lines.iter().find(|line| line.shows(start))?;
            let moved = |offset: usize| line.quote_start + offset - line.quoted.start;
            Some((index, moved(start)..moved(end.clamp(start, line.quoted.end))))
        });
        found.expect("the start of each span is quoted")
    }

    fn line(&self, excerpt: usize, index: usize) -> Result<&Line, Error> {
        let lines = &self.0[excerpt].lines;
        lines.get(index).ok_or(Error::LineTooLarge { given: index, max: lines.len() })
    }
}

impl Excerpt {
    /// Adds the line around `offset`, which is not before any earlier one.
    fn quote(&mut self, source: &SourceFile, offset: u32) {
        let (number, column) = source.position(offset);
        let (number, offset, text) = (number as usize, offset as usize, source.text());
        match self.lines.last() {
            Some(last) if last.shows(offset) => return,
            Some(last) if last.number + 1 < number => self.add_gap(),
            _ => {}
        }
        let next_start = source.line_starts().get(number);
        let whole =
            offset + 1 - column as usize..next_start.map_or(text.len(), |&next| next as usize - 1);
        let quoted = window(text, &whole, offset);
        let start = self.text.len();
        self.text += if quoted.start > whole.start { ELLIPSIS } else { "" };
        let quote_start = self.text.len();
        self.text += &printable(&text[quoted.clone()]);
        self.text += if quoted.end < whole.end { ELLIPSIS } else { "" };
        self.text += "\n";
        let skipped = text[whole.start..quoted.start].chars().count();
        self.lines.push(Line {
            number,
            quoted,
            skipped,
            range: start..self.text.len(),
            quote_start,
        });
    }

    /// The renderer quotes one line between two labels, but draws a break in place of two.
    fn add_gap(&mut self) {
        for _ in 0..2 {
            let start = self.text.len();
            self.text += "\n";
            self.lines.push(Line { range: start..start + 1, ..Line::default() });
        }
    }
}

/// The part of `line` to quote for a label at `offset`.
fn window(text: &str, line: &Range<usize>, offset: usize) -> Range<usize> {
    let centered = offset.saturating_sub(MAX_LINE_BYTES / 2);
    let start = centered.min(line.end.saturating_sub(MAX_LINE_BYTES)).max(line.start);
    text.floor_char_boundary(start)..text.ceil_char_boundary(line.end.min(start + MAX_LINE_BYTES))
}

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, excerpt: usize) -> Result<&'a str, Error> {
        Ok(&self.0[excerpt].name)
    }

    fn source(&'a self, excerpt: usize) -> Result<&'a str, Error> {
        Ok(&self.0[excerpt].text)
    }

    fn line_index(&'a self, excerpt: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.0[excerpt].lines.partition_point(|line| line.range.end <= offset))
    }

    fn line_number(&'a self, excerpt: usize, index: usize) -> Result<usize, Error> {
        Ok(self.line(excerpt, index)?.number)
    }

    fn column_number(
        &'a self,
        excerpt: usize,
        index: usize,
        offset: usize,
    ) -> Result<usize, Error> {
        let line = self.line(excerpt, index)?;
        let quoted = self.0[excerpt].text[line.quote_start..].char_indices();
        Ok(line.skipped + quoted.take_while(|(at, _)| line.quote_start + at < offset).count() + 1)
    }

    fn line_range(&'a self, excerpt: usize, index: usize) -> Result<Range<usize>, Error> {
        Ok(self.line(excerpt, index)?.range.clone())
    }
}
