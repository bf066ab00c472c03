//! The text of `--report layout`.

use crate::offer::{Description, Link, Path};

pub fn layout_report(description: &Description) -> String {
    let mut text = String::new();
    for ty in &description.types {
        let paths = &description.paths[ty.paths.clone()];
        text += &match paths.first() {
            Some(whole) => format!("{}: {} bytes\n", ty.name, whole.shape.size.bytes()),
            None => format!("{}: abstract\n", ty.name),
        };
        text.extend(paths.iter().filter(|path| is_listed(description, path)).map(line));
        text.push('\n');
    }
    text
}

fn is_listed(description: &Description, path: &Path) -> bool {
    match path.link {
        Link::Root | Link::Base => false,
        Link::Element => path.shape.has_fields(),
        Link::Field(_) | Link::Kind(_) => !description.is_bits(path),
    }
}

fn line(path: &Path) -> String {
    let (start, order) = (&path.start, path.shape.order.abbreviation());
    let mut position =
        format!("{}:{}{}", start.least / 8, start.least % 8, if start.slides { "+" } else { "" });
    position.extend(start.runs.iter().map(|run| run.written()).map(|(a, b)| format!("[{a}..{b}]")));
    format!("{position}\t{}\t{order}\t{}\n", path.room, path.dotted)
}
