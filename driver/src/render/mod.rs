//! Draws diagnostics on stderr. However large the input, the text is short.

mod excerpt;

use codespan_reporting::diagnostic as report;
use codespan_reporting::term::termcolor::{BufferWriter, ColorChoice};
use codespan_reporting::term::{self, Config};
use excerpt::{Excerpts, printable};
use langc_frontend::{Diagnostic, Severity, SourceMap};
use std::io::{self, IsTerminal};

/// Messages quote names and literals, which can have any length.
const MAX_MESSAGE_BYTES: usize = 600;

/// Shows the first `limit` errors and the first `limit` warnings, or all if it is 0.
pub fn show(diagnostics: &[Diagnostic], sources: &SourceMap, limit: usize) {
    let limit = if limit == 0 { usize::MAX } else { limit };
    let colors = if io::stderr().is_terminal() { ColorChoice::Auto } else { ColorChoice::Never };
    let stderr = BufferWriter::stderr(colors);
    let mut buffer = stderr.buffer();
    let mut draw = |report: &report::Diagnostic<usize>, excerpts: &Excerpts| {
        term::emit_to_write_style(&mut buffer, &Config::default(), excerpts, report)
            .expect("each label lies inside its excerpt");
    };
    let (mut errors, mut warnings) = (0, 0);
    for diagnostic in diagnostics {
        let count = if diagnostic.is_error() { &mut errors } else { &mut warnings };
        *count += 1;
        if *count <= limit {
            let (report, excerpts) = to_report(diagnostic, sources);
            draw(&report, &excerpts);
        }
    }
    for (count, kind) in [(errors, "errors"), (warnings, "warnings")] {
        if count > limit {
            let message = format!("showing {limit} of {count} {kind}; `--error-limit 0` shows all");
            draw(&report::Diagnostic::note().with_message(message), &Excerpts::default());
        }
    }
    // If stderr is closed, the exit status still tells.
    let _ = stderr.print(&buffer);
}

fn to_report(
    diagnostic: &Diagnostic,
    sources: &SourceMap,
) -> (report::Diagnostic<usize>, Excerpts) {
    let labels = || {
        let primary = diagnostic.primary.iter().map(|label| (report::LabelStyle::Primary, label));
        primary.chain(diagnostic.causes.iter().map(|label| (report::LabelStyle::Secondary, label)))
    };
    let excerpts = Excerpts::new(sources, labels().map(|(_, label)| label.span));
    let labels = labels().map(|(style, label)| {
        let (excerpt, range) = excerpts.locate(label.span);
        report::Label::new(style, excerpt, range).with_message(shortened(&label.text))
    });
    let severity = match diagnostic.severity {
        Severity::Error => report::Severity::Error,
        Severity::Warning => report::Severity::Warning,
    };
    let report = report::Diagnostic::new(severity)
        .with_message(shortened(&diagnostic.title))
        .with_labels_iter(labels)
        .with_notes_iter(diagnostic.hint.iter().map(|hint| format!("hint: {}", shortened(hint))));
    (report, excerpts)
}

/// Cuts the middle out of each line that is too long.
fn shortened(message: &str) -> String {
    let shorten = |line: &str| {
        if line.len() <= MAX_MESSAGE_BYTES {
            return printable(line);
        }
        let head = &line[..line.floor_char_boundary(MAX_MESSAGE_BYTES / 4)];
        let tail = &line[line.ceil_char_boundary(line.len() - MAX_MESSAGE_BYTES / 4)..];
        printable(&format!("{head}...{tail}"))
    };
    message.lines().map(shorten).collect::<Vec<_>>().join("\n")
}
