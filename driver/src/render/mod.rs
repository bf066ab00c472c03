//! All that langc says on stderr goes through here, to be drawn as text or written as JSON.
//! However large the input, it is short.

mod draw;
mod excerpt;
mod json;
mod tool;

use crate::options::{ErrorFormat, Style};
use crate::streams::Blocking;
use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use clap::builder::StyledStr;
use langc_frontend::{Diagnostic, SourceMap};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

/// Messages quote names and literals, which can have any length.
const MAX_MESSAGE_BYTES: usize = 600;

/// This is global, as the choice of colours is, because the hook for panics needs it too.
static WRITES_JSON: AtomicBool = AtomicBool::new(false);

/// What a message is about, or who wrote it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Source,
    Usage,
    /// A file that cannot be read or written, or a tool that is missing or failed.
    Build,
    Clang,
    Linker,
    /// The data of `langc dump`.
    Data,
    Report,
    Internal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

enum Place<'a> {
    None,
    /// With its labels and its hint.
    Of(&'a Diagnostic, &'a SourceMap),
    /// As a tool names it.
    Named {
        file: &'a str,
        line: u32,
        column: u32,
    },
}

struct Message<'a> {
    kind: Kind,
    severity: Severity,
    title: &'a str,
    place: Place<'a>,
    /// All of it, for a person to read.
    rendered: &'a str,
}

impl<'a> Message<'a> {
    fn unplaced(kind: Kind, severity: Severity, title: &'a str, rendered: &'a str) -> Self {
        Self { kind, severity, title, place: Place::None, rendered }
    }

    fn print(&self) {
        let text = if writes_json() { &format!("{}\n", json::record(self)) } else { self.rendered };
        // If stderr is closed, the exit status still tells.
        let _ = Blocking(io::stderr()).write_all(text.as_bytes());
    }
}

/// Sets the style of all later messages, and the colours of the help.
pub fn configure(style: Style) {
    let is_json = style.error_format == ErrorFormat::Json;
    WRITES_JSON.store(is_json, Ordering::Relaxed);
    let choice = match style.color {
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Auto if !is_json => ColorChoice::Auto,
        _ => ColorChoice::Never,
    };
    choice.write_global();
}

pub fn writes_json() -> bool {
    WRITES_JSON.load(Ordering::Relaxed)
}

fn has_colors(stream: &impl RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
}

/// Shows the first `limit` errors and the first `limit` warnings, or all if it is 0.
pub fn show(diagnostics: &[Diagnostic], sources: &SourceMap, limit: usize) {
    let limit = if limit == 0 { usize::MAX } else { limit };
    let (mut errors, mut warnings) = (0, 0);
    for diagnostic in diagnostics {
        let (severity, count) = match diagnostic.is_error() {
            true => (Severity::Error, &mut errors),
            false => (Severity::Warning, &mut warnings),
        };
        *count += 1;
        if *count <= limit {
            let (title, rendered) =
                (&shortened(&diagnostic.title), &draw::diagnostic(diagnostic, sources));
            let place = Place::Of(diagnostic, sources);
            Message { kind: Kind::Source, severity, title, place, rendered }.print();
        }
    }
    for (count, kind) in [(errors, "errors"), (warnings, "warnings")] {
        if count > limit {
            let title = format!("showing {limit} of {count} {kind}; `--error-limit 0` shows all");
            Message::unplaced(Kind::Source, Severity::Note, &title, &draw::note(&title)).print();
        }
    }
}

/// An error that has no place in a source. `details` follow it as they are.
pub fn error(kind: Kind, title: &str, details: &str) {
    let label = if kind == Kind::Internal { "internal compiler error" } else { "error" };
    let rendered = draw::error(label, title) + details;
    Message::unplaced(kind, Severity::Error, title, &rendered).print();
}

pub fn usage_error(error: &clap::Error) {
    let text = error.render();
    let plain = text.to_string();
    // What follows the first paragraph is advice.
    let problem = plain.split("\n\n").next().unwrap_or_default();
    let title = shortened(problem.trim_start_matches("error: "));
    Message::unplaced(Kind::Usage, Severity::Error, &title, &styled(&text, &io::stderr())).print();
}

/// A text of clap's, with its colours if that stream is to have them.
pub fn styled(text: &StyledStr, stream: &impl RawStream) -> String {
    if has_colors(stream) { text.ansi().to_string() } else { text.to_string() }
}

/// Passes on what a tool wrote to its stderr.
pub fn tool_messages(tool: Kind, text: &str) {
    tool::messages(tool, &draw::printable_lines(text)).iter().for_each(Message::print);
}

/// What a program that langc has interpreted wrote to its stderr.
pub fn program_errors(bytes: &[u8]) {
    let _ = Blocking(io::stderr()).write_all(bytes);
}

/// What `--report` asked for.
pub fn report(text: &str) {
    Message::unplaced(Kind::Report, Severity::Note, text.trim_end(), text).print();
}

/// Cuts the middle out of each line that is too long.
fn shortened(message: &str) -> String {
    let shorten = |line: &str| {
        if line.len() <= MAX_MESSAGE_BYTES {
            return line.to_owned();
        }
        let head = &line[..line.floor_char_boundary(MAX_MESSAGE_BYTES / 4)];
        let tail = &line[line.ceil_char_boundary(line.len() - MAX_MESSAGE_BYTES / 4)..];
        format!("{head}...{tail}")
    };
    message.lines().map(shorten).collect::<Vec<_>>().join("\n")
}
