//! The `langc` command.

fn main() {}
