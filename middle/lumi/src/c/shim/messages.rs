//! Reads what the C compiler says about the shim.

use langc_frontend::{Diagnostic, SourceMap, Span};

/// Points at the declaration, among `places`, that the C compiler names first.
pub fn rejection(messages: &str, places: &[Span], sources: &SourceMap) -> Diagnostic {
    const TITLE: &str = "the C code of this program does not compile";
    let place_in = |message: &str| {
        let message = message.trim_start_matches("In file included from ");
        places.iter().copied().find(|span| {
            let source = &sources[span.file];
            let line = message
                .strip_prefix(source.name())
                .and_then(|rest| rest.split(':').nth(1)?.parse().ok());
            line.is_some_and(|line| {
                (source.position(span.start).0..=source.position(span.end).0).contains(&line)
            })
        })
    };
    let messages = messages.trim_end();
    match messages.lines().find_map(place_in) {
        Some(span) => {
            Diagnostic::error(span, TITLE).hint(format!("the C compiler says:\n{messages}"))
        }
        None => Diagnostic::unplaced(format!("{TITLE}\n{messages}")),
    }
}

pub fn undeclared_name(message: &str) -> Option<&str> {
    let complaints = [
        "undeclared function '",
        "undeclared library function '",
        "undeclared identifier '",
        "unknown type name '",
    ];
    name_after(&complaints, message)
}

/// A name that is declared for two things.
pub fn clashing_name(message: &str) -> Option<&str> {
    let complaints = [
        "error: redefinition of '",
        "error: redefinition of enumerator '",
        "error: redeclaration of '",
        "error: conflicting types for '",
        "error: static declaration of '",
    ];
    name_after(&complaints, message)
}

fn name_after<'m>(complaints: &[&str], message: &'m str) -> Option<&'m str> {
    let (_, rest) = complaints.iter().find_map(|complaint| message.split_once(complaint))?;
    rest.split('\'').next()
}
