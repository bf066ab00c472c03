//! The options that say how messages look. Every subcommand takes them.

use clap::{Args, ColorChoice, ValueEnum};
use std::ffi::OsString;

#[derive(Args, Clone, Copy, Default, Debug)]
#[command(next_help_heading = "Messages")]
pub struct Style {
    /// How to write errors and warnings
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub error_format: ErrorFormat,

    /// When to use colours; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum ErrorFormat {
    /// With the source lines quoted
    #[default]
    Human,
    /// One JSON object a line
    Json,
}

impl Style {
    /// What a command line asks for that clap has refused, so that the refusal can look that way.
    pub fn salvage(words: &[OsString]) -> Self {
        Self {
            error_format: last_value(words, "--error-format").unwrap_or_default(),
            color: last_value(words, "--color").unwrap_or_default(),
        }
    }
}

fn last_value<T: ValueEnum>(words: &[OsString], option: &str) -> Option<T> {
    let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
    (0..end).rev().find_map(|index| {
        let value = match words[index].to_str()?.strip_prefix(option)? {
            "" => words.get(index + 1)?.to_str()?,
            rest => rest.strip_prefix('=')?,
        };
        T::from_str(value, false).ok()
    })
}
