//! `--error-format json`. Tools depend on this format, so it may only gain fields and kinds.

use super::{Kind, Message, Place, shortened};
use langc_frontend::{Label, SourceFile, SourceMap};
use serde_json::{Map, Value, json};

#[derive(Default)]
struct Location<'a> {
    file: Option<&'a str>,
    /// The line and the column.
    start: Option<(u32, u32)>,
    end: Option<(u32, u32)>,
    bytes: Option<(u32, u32)>,
}

impl<'a> Location<'a> {
    fn of(label: &Label, sources: &'a SourceMap) -> Self {
        let (span, source) = (label.span, &sources[label.span.file]);
        let end = span.end.max(span.start);
        Self {
            file: Some(source.name()),
            start: Some(position(source, span.start)),
            end: Some(position(source, end)),
            bytes: source.keeps_offsets().then_some((span.start, end)),
        }
    }

    fn fields(&self) -> [(&'static str, Value); 7] {
        let [(line, column), (end_line, end_column), (byte_start, byte_end)] =
            [self.start, self.end, self.bytes].map(Option::unzip);
        [
            ("file", json!(self.file)),
            ("line", json!(line)),
            ("column", json!(column)),
            ("end_line", json!(end_line)),
            ("end_column", json!(end_column)),
            ("byte_start", json!(byte_start)),
            ("byte_end", json!(byte_end)),
        ]
    }
}

pub fn record(message: &Message) -> Value {
    let (location, labels, hint) = match message.place {
        Place::None => Default::default(),
        Place::Named { file, line, column } => {
            let (file, start) = (Some(file), Some((line, column)));
            (Location { file, start, ..Location::default() }, Vec::new(), None)
        }
        Place::Of(diagnostic, sources) => {
            let primary = diagnostic.primary.iter().map(|it| label(it, true, sources));
            let causes = diagnostic.causes.iter().map(|it| label(it, false, sources));
            let location = diagnostic.primary.as_ref().map(|it| Location::of(it, sources));
            let hint = diagnostic.hint.as_deref().map(shortened);
            (location.unwrap_or_default(), primary.chain(causes).collect(), hint)
        }
    };
    let head = [
        ("severity", json!(message.severity.name())),
        ("kind", json!(name(message.kind))),
        ("message", json!(message.title)),
    ];
    let tail =
        [("labels", json!(labels)), ("hint", json!(hint)), ("rendered", json!(message.rendered))];
    object(head.into_iter().chain(location.fields()).chain(tail))
}

fn label(label: &Label, is_primary: bool, sources: &SourceMap) -> Value {
    let head = [("primary", json!(is_primary)), ("message", json!(shortened(&label.text)))];
    object(head.into_iter().chain(Location::of(label, sources).fields()))
}

fn object(fields: impl Iterator<Item = (&'static str, Value)>) -> Value {
    fields.map(|(name, value)| (name.to_owned(), value)).collect::<Map<_, _>>().into()
}

/// The line, and the column in characters.
fn position(source: &SourceFile, offset: u32) -> (u32, u32) {
    let offset = source.text().floor_char_boundary(offset as usize);
    let (line, byte_column) = source.position(offset as u32);
    let before = &source.text()[offset + 1 - byte_column as usize..offset];
    (line, before.chars().count() as u32 + 1)
}

fn name(kind: Kind) -> &'static str {
    match kind {
        Kind::Source => "source",
        Kind::Usage => "usage",
        Kind::Build => "build",
        Kind::Clang => "clang",
        Kind::Linker => "linker",
        Kind::Data => "data",
        Kind::Report => "report",
        Kind::Internal => "internal",
    }
}
