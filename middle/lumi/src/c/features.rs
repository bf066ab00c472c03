//! Feature test macros, which choose what the system's headers declare. They count only before the
//! first such header, and the C that langc writes includes some before any of the user's.

use super::{STANDARD_HEADERS, ShimCompiler, words};
use crate::tree::{Preamble, Program};

const EVERYTHING: &str = "_GNU_SOURCE";
/// Each of these asks for less, and changes functions such as `strerror_r`.
const STANDARDS: [&str; 6] = [
    "_DEFAULT_SOURCE",
    "_POSIX_SOURCE",
    "_POSIX_C_SOURCE",
    "_XOPEN_SOURCE",
    "_BSD_SOURCE",
    "_SVID_SOURCE",
];
const OTHER_FEATURES: [&str; 8] = [
    "_ATFILE_SOURCE",
    "_FILE_OFFSET_BITS",
    "_FORTIFY_SOURCE",
    "_LARGEFILE_SOURCE",
    "_LARGEFILE64_SOURCE",
    "_REENTRANT",
    "_TIME_BITS",
    "_XOPEN_SOURCE_EXTENDED",
];

/// Sets those that the program's C sets, and `_GNU_SOURCE` if they name no standard.
pub fn feature_macros(program: &Program, compiler: &mut dyn ShimCompiler) -> String {
    let definitions = definitions(program, compiler);
    let mut chosen: Vec<_> =
        definitions.lines().filter_map(|line| Some((feature_set_by(line)?, line))).collect();
    let default = format!("#define {EVERYTHING}");
    if !chosen.iter().any(|(name, _)| *name == EVERYTHING || STANDARDS.contains(name)) {
        chosen.push((EVERYTHING, &default));
    }
    chosen.iter().map(|(name, line)| format!("#ifndef {name}\n{line}\n#endif\n")).collect()
}

pub fn sets_feature(directive: &str) -> bool {
    feature_set_by(directive).is_some()
}

/// The macros after the program's C. The standard headers come first, and in ISO C they set no
/// feature themselves.
fn definitions(program: &Program, compiler: &mut dyn ShimCompiler) -> String {
    let may_define = |part: &Preamble| match part {
        Preamble::Code(code) => code.text.contains('#'),
        Preamble::Include(header) => compiler.is_own_header(&header.text),
    };
    if !program.native_preamble.iter().any(may_define) {
        return String::new();
    }
    let include = |header: &str| format!("#include <{header}>\n");
    let parts = program.native_preamble.iter().map(|part| match part {
        Preamble::Code(code) => format!("{}\n", code.text),
        Preamble::Include(header) => include(&header.text),
    });
    compiler.macros(&String::from_iter(STANDARD_HEADERS.map(include).into_iter().chain(parts)))
}

fn feature_set_by(directive: &str) -> Option<&str> {
    let mut words = words(directive.strip_prefix('#')?);
    let (verb, name) = words.next().zip(words.next())?;
    let is_feature = name == EVERYTHING
        || STANDARDS.contains(&name)
        || OTHER_FEATURES.contains(&name)
        || name.starts_with("_ISOC") && name.ends_with("_SOURCE")
        || name.starts_with("__STDC_WANT_");
    (matches!(verb, "define" | "undef") && is_feature).then_some(name)
}
