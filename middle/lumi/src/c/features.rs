//! Feature test macros, which choose what the system's headers declare. They count only before the
//! first such header, and the C that langc writes includes some before any of the user's.

use super::declarations::directives;
use super::{ShimCompiler, words};
use crate::tree::{Preamble, Program};

/// Each of these asks for less than everything, and changes functions such as `strerror_r`.
const STANDARDS: [&str; 7] = [
    "_GNU_SOURCE",
    "_DEFAULT_SOURCE",
    "_POSIX_SOURCE",
    "_POSIX_C_SOURCE",
    "_XOPEN_SOURCE",
    "_BSD_SOURCE",
    "_SVID_SOURCE",
];

/// Sets those that the program's C and its own headers set, and `_GNU_SOURCE` if they name no
/// standard.
pub fn feature_macros(program: &Program, compiler: &dyn ShimCompiler) -> String {
    let chosen = program.native_preamble.iter().map(|part| match part {
        Preamble::Code(code) => settings(&code.text),
        Preamble::Include(header) => {
            settings(&compiler.own_header(&header.text).unwrap_or_default())
        }
    });
    let none_is_named = STANDARDS.map(|name| format!("!defined {name}")).join(" && ");
    format!("{}#if {none_is_named}\n#define _GNU_SOURCE\n#endif\n", String::from_iter(chosen))
}

pub fn sets_feature(directive: &str) -> bool {
    feature_set_by(directive).is_some()
}

/// The directives of `code` that set a feature, under their conditions.
fn settings(code: &str) -> String {
    let all: Vec<_> = directives(code).collect();
    let count = all.iter().rposition(|it| sets_feature(it)).map_or(0, |last| last + 1);
    let (mut text, mut depth) = (String::new(), 0_usize);
    for directive in &all[..count] {
        match (words(directive).next().unwrap_or_default(), feature_set_by(directive)) {
            ("if" | "ifdef" | "ifndef", _) => depth += 1,
            ("elif" | "elifdef" | "elifndef" | "else", _) if depth > 0 => {}
            ("endif", _) if depth > 0 => depth -= 1,
            ("define", Some(name)) => text += &format!("#undef {name}\n"),
            ("undef", Some(_)) => {}
            _ => continue,
        }
        text += &format!("{directive}\n");
    }
    text + &"#endif\n".repeat(depth)
}

fn feature_set_by(directive: &str) -> Option<&str> {
    let mut words = words(directive.strip_prefix('#')?);
    let (verb, name) = words.next().zip(words.next())?;
    let is_feature = name.starts_with('_')
        && (name.ends_with("_SOURCE") || name.starts_with("__STDC_WANT_"))
        || ["_XOPEN_SOURCE_EXTENDED", "_FILE_OFFSET_BITS", "_TIME_BITS", "_REENTRANT"]
            .contains(&name);
    (matches!(verb, "define" | "undef") && is_feature).then_some(name)
}
