//! Messages as a person reads them, in colour if that is wanted.

use super::excerpt::{Excerpts, printable};
use super::{has_colors, shortened};
use codespan_reporting::diagnostic as report;
use codespan_reporting::term::termcolor::{Buffer, WriteColor};
use codespan_reporting::term::{self, Config, Styles};
use langc_frontend::{Diagnostic, Severity, SourceMap};
use std::io::{self, Write};

pub fn diagnostic(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let text = |text: &str| printable_lines(&shortened(text));
    let labels = || {
        let primary = diagnostic.primary.iter().map(|label| (report::LabelStyle::Primary, label));
        primary.chain(diagnostic.causes.iter().map(|label| (report::LabelStyle::Secondary, label)))
    };
    let excerpts = Excerpts::new(sources, labels().map(|(_, label)| label.span));
    let labels = labels().map(|(style, label)| {
        let (excerpt, range) = excerpts.locate(label.span);
        report::Label::new(style, excerpt, range).with_message(text(&label.text))
    });
    let severity = match diagnostic.severity {
        Severity::Error => report::Severity::Error,
        Severity::Warning => report::Severity::Warning,
    };
    let report = report::Diagnostic::new(severity)
        .with_message(text(&diagnostic.title))
        .with_labels_iter(labels)
        .with_notes_iter(diagnostic.hint.iter().map(|hint| format!("hint: {}", text(hint))));
    with_excerpts(&report, &excerpts)
}

pub fn note(title: &str) -> String {
    with_excerpts(&report::Diagnostic::note().with_message(title), &Excerpts::default())
}

/// A line in the style of a diagnostic's first.
pub fn error(label: &str, title: &str) -> String {
    let styles = Styles::default();
    drawn(|buffer| {
        buffer.set_color(&styles.header_error)?;
        write!(buffer, "{label}")?;
        buffer.set_color(&styles.header_message)?;
        write!(buffer, ": {}", printable_lines(title))?;
        buffer.reset()?;
        writeln!(buffer)
    })
}

pub fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

fn with_excerpts(report: &report::Diagnostic<usize>, excerpts: &Excerpts) -> String {
    drawn(|buffer| {
        term::emit_to_write_style(buffer, &Config::default(), excerpts, report)
            .map_err(io::Error::other)
    })
}

fn drawn(draw: impl FnOnce(&mut Buffer) -> io::Result<()>) -> String {
    let mut buffer = if has_colors(&io::stderr()) { Buffer::ansi() } else { Buffer::no_color() };
    draw(&mut buffer).expect("each label lies inside its excerpt");
    String::from_utf8_lossy(buffer.as_slice()).into_owned()
}
