//! Cuts what clang or the linker wrote into its errors and warnings.

use super::{Kind, Message, Place, Severity};

const MARKERS: [(&str, Severity); 4] = [
    ("fatal error: ", Severity::Error),
    ("error: ", Severity::Error),
    ("Error: ", Severity::Error),
    ("warning: ", Severity::Warning),
];

/// Their rendered texts add up to `text`.
pub fn messages(kind: Kind, text: &str) -> Vec<Message<'_>> {
    // Each message with the offset of its first line, which may lead up to its heading.
    let mut found = Vec::new();
    let (mut offset, mut lead) = (0, None);
    for line in text.split_inclusive('\n') {
        if line.starts_with("In file included from ") {
            lead = lead.or(Some(offset));
        } else {
            let start = lead.take().unwrap_or(offset);
            let other = || Message::unplaced(kind, Severity::Note, line.trim_end(), "");
            let message = heading(kind, line.trim_end()).or_else(|| found.is_empty().then(other));
            found.extend(message.map(|message| (start, message)));
        }
        offset += line.len();
    }
    let mut end = text.len();
    for (start, message) in found.iter_mut().rev() {
        message.rendered = &text[*start..end];
        end = *start;
    }
    found.into_iter().map(|(_, message)| message).collect()
}

/// Reads `FILE:LINE:COLUMN: error: TITLE`, `TOOL: error: TITLE` or `error: TITLE`.
fn heading(kind: Kind, line: &str) -> Option<Message<'_>> {
    let is_quote = line.split_once(" | ").is_some_and(|(margin, _)| {
        margin.bytes().all(|byte| byte == b' ' || byte.is_ascii_digit())
    });
    if is_quote || line.starts_with(">>>") {
        return None;
    }
    let mut starts = std::iter::once(0).chain(line.match_indices(": ").map(|(at, _)| at + 2));
    starts.find_map(|start| {
        MARKERS.iter().find_map(|&(marker, severity)| {
            let title = line[start..].strip_prefix(marker)?;
            let place = place(&line[..start]).unwrap_or(Place::None);
            Some(Message { kind, severity, title, place, rendered: "" })
        })
    })
}

fn place(prefix: &str) -> Option<Place<'_>> {
    let (rest, column) = prefix.strip_suffix(": ")?.rsplit_once(':')?;
    let (file, line) = rest.rsplit_once(':')?;
    Some(Place::Named { file, line: line.parse().ok()?, column: column.parse().ok()? })
}
