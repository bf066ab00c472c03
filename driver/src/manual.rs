//! The man page and the completions for shells, both made from the definition of the command line.

use crate::options::{CommandLine, help};
use clap::builder::PossibleValuesParser;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use langc_llvm::Target;
use std::io::{self, Write};

const SEE_ALSO: &str = "The manual of each language, and examples, are in share/doc/langc under \
                        the prefix where langc is installed, such as /usr or /usr/local.";

pub fn completions(shell: Shell) -> Vec<u8> {
    let targets = Target::ALL.map(|target| &*target.to_string().leak());
    let mut command = CommandLine::command()
        .mut_arg("target", |option| option.value_parser(PossibleValuesParser::new(targets)));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "langc", &mut script);
    if shell == Shell::Bash {
        script.extend(files_before_subcommands(&command).bytes());
    }
    script
}

/// Clap's script for bash tries files only if no word fits, so `ma` would never become `main.src`.
fn files_before_subcommands(command: &Command) -> String {
    let names: Vec<_> = command.get_subcommands().map(Command::get_name).collect();
    let names = names.join("|");
    format!(
        r#"
_langc_or_file() {{
    _langc "$@"
    if [[ " ${{COMPREPLY[*]}} " =~ \ ({names})\  && $(compgen -f -- "$2") ]]; then COMPREPLY=(); fi
}}
complete -F _langc_or_file -o bashdefault -o default langc
"#
    )
}

/// One page, with a section for each subcommand.
pub fn man_page() -> Vec<u8> {
    let mut page = Vec::new();
    write_page(&mut page).expect("memory takes every write");
    page
}

fn write_page(page: &mut Vec<u8>) -> io::Result<()> {
    let mut command = CommandLine::command();
    command.build();
    // The date is quoted because an empty one would be no argument at all.
    let man = Man::new(command.clone()).title("LANGC").date("\"\"");
    let man = man.source(concat!("langc ", env!("CARGO_PKG_VERSION"))).manual("User Commands");
    man.render_title(page)?;
    man.render_name_section(page)?;
    let mut synopsis = Roff::new();
    synopsis.control("SH", ["SYNOPSIS"]);
    for command in [&command].into_iter().chain(command.get_subcommands()) {
        synopsis.text([roman(usage(command))]).control("br", []);
    }
    synopsis.to_writer(page)?;
    man.render_description_section(page)?;
    table(&help::LANGUAGES).to_writer(page)?;
    man.render_options_section(page)?;
    command.get_subcommands().try_for_each(|subcommand| write_subcommand(page, subcommand))?;
    table(&help::EXAMPLES).to_writer(page)?;
    table(&help::STATUSES).to_writer(page)?;
    Roff::new().control("SH", ["SEE ALSO"]).text([roman(SEE_ALSO)]).to_writer(page)
}

/// The first way to call it.
fn usage(command: &Command) -> String {
    let usage = command.clone().render_usage().to_string();
    usage.lines().next().unwrap_or_default().trim_start_matches("Usage: ").to_owned()
}

fn write_subcommand(page: &mut Vec<u8>, subcommand: &Command) -> io::Result<()> {
    let heading = format!("LANGC {}", subcommand.get_name().to_uppercase());
    let about = subcommand.get_about().unwrap_or_default().to_string();
    Roff::new().control("SH", [heading.as_str()]).text([roman(about)]).to_writer(page)?;
    let own = subcommand.get_arguments().filter(|it| !it.is_global_set() && it.get_id() != "help");
    let mut options = Vec::new();
    Man::new(Command::new("langc").disable_help_flag(true).args(own))
        .render_options_section(&mut options)?;
    page.write_all(String::from_utf8_lossy(&options).replace(".SH OPTIONS\n", "").as_bytes())
}

fn table(table: &help::Table) -> Roff {
    let mut roff = Roff::new();
    roff.control("SH", [table.heading.to_uppercase().as_str()]);
    for &(term, meaning) in table.rows {
        roff.control("TP", []).text([bold(term)]).text([roman(meaning)]);
    }
    roff
}
