//! Prints a description as a C header.

mod expression;
mod function;

use crate::offer::{Action, Description, Link, Path};
use crate::plan::{Problem, Walks};
use crate::shape::BitRun;
use langc_frontend::Diagnostic;
use langc_shared::include_guarded;
use langc_ssa::Interval;
use rustc_hash::FxHashSet;

/// What the functions of all headers share.
const PRELUDE: &str = include_str!("prelude.h");
const MAX_HEADER_BYTES: usize = 128 << 20;

pub fn header(description: &Description) -> Result<String, Box<Diagnostic>> {
    let module = description.module.replace('-', "_");
    let prefix = if module.starts_with(|first: char| first.is_ascii_alphabetic()) {
        module
    } else {
        format!("td_{module}")
    };
    let mut header =
        Header { description, prefix, text: String::new(), macros: FxHashSet::default() };
    let (banner, name) = (header.banner(), format!("TYDL_{}_H", header.prefix.to_uppercase()));
    header.opening(&name);
    for (name, value) in &description.constants {
        header.define(name, &integer(*value));
    }
    let mut functions = description
        .accessors
        .iter()
        .enumerate()
        .filter(|it| it.1.action != Action::Dump)
        .peekable();
    let mut walks = Walks::default();
    for (index, path) in description.paths.iter().enumerate() {
        header.introduce(path);
        if let Some((walk, plan)) = description.walk(index, &walks) {
            header.text += &function::print_walk(&header.prefix, index, &plan);
            walks.insert(index, walk.into());
        }
        while let Some((number, accessor)) = functions.next_if(|it| it.1.path == index) {
            header.text += &function::print(
                &header.prefix,
                &description.signature(accessor),
                accessor.action,
                &description.plan_with(number, &walks)?,
            );
            if header.text.len() > MAX_HEADER_BYTES {
                let title =
                    format!("the header passes {} MiB at this field", MAX_HEADER_BYTES >> 20);
                return Err(Box::new(Diagnostic::error(path.span, title)));
            }
        }
    }
    Ok(banner + &include_guarded(&name, &(header.text + "\n")))
}

struct Header<'a> {
    description: &'a Description,
    /// What every name starts with.
    prefix: String,
    text: String,
    macros: FxHashSet<String>,
}

/// A constant that the preprocessor can compute with too.
fn integer(value: i128) -> String {
    match value {
        _ if value == Interval::I64.min() => format!("({}LL - 1)", value + 1),
        ..-0x7FFF_FFFF => format!("({value}LL)"),
        -0x7FFF_FFFF..0 => format!("({value})"),
        0..=0x7FFF_FFFF => value.to_string(),
        _ if Interval::I64.contains(value) => format!("{value}LL"),
        _ => format!("{value}ULL"),
    }
}

/// Nothing in the text can end the comment, start another, or form a trigraph.
fn comment(text: &str) -> String {
    let is_invisible = |it: char| {
        it.is_control() || matches!(it, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let text = text
        .replace(is_invisible, " ")
        .replace("*/", "* /")
        .replace("/*", "/ *")
        .replace("??/", "?? /");
    format!("/* {text} */")
}

impl Header<'_> {
    fn banner(&self) -> String {
        let module = &self.description.module;
        let problems = Problem::ALL.map(|it| format!(" *   {} {}\n", it as u8, it.text())).concat();
        format!(
            "/* Accessors for the Tydl module {module}, written by langc. Do not edit.\n *\n \
             * Each function returns 0, or else the code of a problem:\n{problems} */\n"
        )
    }

    fn opening(&mut self, name: &str) {
        self.text += &format!("#define {name}\n\n");
        self.text.extend(
            ["stdbool", "stddef", "stdint", "string"].map(|name| format!("#include <{name}.h>\n")),
        );
        self.text += &format!("\n{PRELUDE}\n");
    }

    /// The constants of the description come first, so they keep a name that a field wants too.
    fn define(&mut self, name: &str, value: &str) {
        let name = format!("{}_{}", self.prefix, name.replace('-', "_")).to_uppercase();
        self.text += &match self.macros.insert(name.clone()) {
            true => format!("#define {name} {value}\n"),
            false => format!("/* {name} is taken; here it would be {value}. */\n"),
        };
    }

    /// The comment and the macros that stand before the functions of a path.
    fn introduce(&mut self, path: &Path) {
        let note = &path.shape.note;
        let is_named = matches!(path.link, Link::Root | Link::Field(_) | Link::Kind(_));
        if is_named || !note.is_empty() {
            let size = if path.link == Link::Root {
                format!("{} bytes", path.room.bytes())
            } else {
                format!("{} bits", path.room)
            };
            self.text +=
                &format!("\n{}\n", comment(format!("{}, {size}. {note}", path.dotted).trim_end()));
        }
        if !matches!(path.link, Link::Field(_)) || self.description.is_bits(path) {
            return;
        }
        let start = &path.start;
        let is_fixed = path.indices == 0 && !start.slides && path.starts_on_byte();
        for name in path.names.iter().filter(|name| !name.is_short) {
            let name = format!("{}{}", name.of_type, name.steps);
            if is_fixed && (!start.is_scattered || !start.runs.is_empty()) {
                self.define(&format!("{name}-offset"), &integer((start.least / 8).into()));
            }
            if let Some(run) = contiguous(&start.runs) {
                self.define(&format!("{name}-shift"), &run.shift.to_string());
                self.define(
                    &format!("{name}-mask"),
                    &format!("0x{:X}{}", run.mask(), if run.word_width > 32 { "ULL" } else { "u" }),
                );
            }
        }
    }
}

/// The runs as one, if each lies just below the one before it.
fn contiguous(runs: &[BitRun]) -> Option<BitRun> {
    let (&first, rest) = runs.split_first()?;
    rest.iter().try_fold(first, |high, low| {
        (low.shift + low.width == high.shift)
            .then_some(BitRun { width: high.width + low.width, ..*low })
    })
}
