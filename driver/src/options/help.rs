//! What `--help` and the man page say besides the options.

use clap::builder::StyledStr;
use clap::builder::styling::Styles;
use std::fmt::Write;

pub struct Table {
    pub heading: &'static str,
    /// Terms, each with its meaning.
    pub rows: &'static [(&'static str, &'static str)],
}

pub const LANGUAGES: Table = Table {
    heading: "Languages",
    rows: &[
        (".src, .lm", "Lumi: ranged integers and ownership; it calls C and the other four"),
        (".td", "Tydl: bit-exact layouts of packets, files and registers"),
        (".topaz", "T--: dynamically typed values and the actions on them"),
        (".vers", "Versailles: pure functions that also run in reverse"),
        (".zz", "Thales Clang: programs and data as one ZigZag space of cells"),
    ],
};

pub const EXAMPLES: Table = Table {
    heading: "Examples",
    rows: &[
        ("langc -O3 main.src", "Build ./main"),
        ("langc --run main.src -- input.txt", "Build and run, with an argument"),
        ("langc --check main.src", "Only report errors and warnings"),
        ("langc --target aarch64-linux-gnu main.src", "Build for an ARM board"),
        ("langc main.src glue.c -l m", "Link C code and a library in"),
        ("langc --run --test parser parser.src", "Run the tests of a module"),
        ("langc --emit header frame.td -o frame.h", "Write accessors for C"),
        ("langc dump frame.td --entity Frame frame.bin", "Print binary data as JSON"),
        ("langc fmt main.src", "Format a file in place"),
    ],
};

pub const STATUSES: Table = Table {
    heading: "Exit status",
    rows: &[
        ("0", "Done, perhaps with warnings"),
        ("1", "Errors in the source, a file that cannot be read or written, or a failed link"),
        ("2", "Wrong usage"),
        ("70", "A bug in langc"),
    ],
};

pub fn version() -> &'static str {
    format!("{} (LLVM {})", env!("CARGO_PKG_VERSION"), langc_llvm::llvm_version()).leak()
}

/// The tables as clap draws its own.
pub fn drawn(tables: &[Table]) -> StyledStr {
    let (styles, mut text) = (Styles::default(), StyledStr::new());
    let (header, literal) = (styles.get_header(), styles.get_literal());
    for Table { heading, rows } in tables {
        let width = rows.iter().map(|(term, _)| term.len()).max().unwrap_or(0);
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{header}{heading}:{header:#}");
        for (term, meaning) in *rows {
            let _ = writeln!(text, "  {literal}{term:width$}{literal:#}  {meaning}");
        }
        text.push_str("\n");
    }
    text
}
