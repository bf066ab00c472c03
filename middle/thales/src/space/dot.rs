//! Draws a space for Graphviz.

use super::*;
use std::fmt::{self, Display, Formatter};

/// Colours that differ well on white, for the dimensions that shape the picture.
const STRONG: [&str; 9] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b8860b", "#7b3294", "#b2182b", "#00838f",
    "#5d4037",
];
/// Longer content is cut short.
const MAX_CHARACTERS: usize = 32;

/// These ranks run through the whole program and say little of its shape, so they are drawn in
/// pale colours and pull only weakly on the layout.
fn pale_colour(dimension: Dimension) -> Option<&'static str> {
    Some(match dimension {
        CLONE => "#8c8c8c",
        FORM => "#b39ddb",
        CURSOR => "#81b29a",
        CURSOR_LIST => "#9fb85f",
        CURSOR_CARGO => "#6fb7c7",
        PRIMITIVES => "#d4a373",
        _ => return None,
    })
}

impl Space {
    pub fn dot(&self) -> impl Display {
        fmt::from_fn(|f| {
            writeln!(f, "digraph space {{")?;
            writeln!(f, "  graph [nodesep=0.25, ranksep=0.3]")?;
            writeln!(
                f,
                "  node [shape=box, fontname=Helvetica, fontsize=12, height=0.3, width=0.4]"
            )?;
            writeln!(f, "  edge [fontname=Helvetica, fontsize=9, arrowsize=0.6]")?;
            self.names().iter().try_for_each(|(cell, name)| self.node(f, cell, name))?;
            self.edges(f)?;
            writeln!(f, "}}")
        })
    }

    fn node(&self, f: &mut Formatter, cell: Cell, name: &str) -> fmt::Result {
        let text = self.text(cell);
        let mut shown: String = text.chars().take(MAX_CHARACTERS).collect();
        if shown.len() < text.len() {
            shown.push('…');
        }
        let mut label = escaped(name);
        if !shown.is_empty() {
            label = format!("{label}  {}", escaped(&langc_frontend::thales::quoted(&shown)));
        } else if let Some(original) = self.reminder(cell) {
            label = format!("{label}  ({})", escaped(original));
        }
        let style = match cell {
            _ if self.is_clone(cell) => "style=dashed",
            HOME => "style=\"filled,bold\", fillcolor=\"#ffe9a8\"",
            _ => "style=filled, fillcolor=\"#f3f3f3\"",
        };
        writeln!(f, "  c{} [label=\"{label}\", {style}]", cell.0)
    }

    /// What an empty clone stands for, since its original may lie far away in the picture.
    fn reminder(&self, cell: Cell) -> Option<&'static str> {
        let original = Some(self.original(cell)).filter(|&original| original != cell)?;
        let cookie = self.step(original, BINDING, Side::Posward).map(|it| self.text(it));
        cookie.or(self.cells[original].name.map(|name| name.as_str()))
    }

    fn edges(&self, f: &mut Formatter) -> fmt::Result {
        let connections = self.connections();
        let mut strong = STRONG.iter().copied().cycle();
        for group in connections.chunk_by(|a, b| a.0 == b.0) {
            let (dimension, name) = (group[0].0, escaped(&self.dimensions[group[0].0]));
            let (colour, look) = match pale_colour(dimension) {
                Some(colour) => (colour, "weight=1"),
                None => (strong.next().unwrap_or_default(), "weight=8, penwidth=1.8"),
            };
            for (_, from, to) in group {
                write!(f, "  c{} -> c{} [label=\" {name}\", ", from.0, to.0)?;
                writeln!(f, "color=\"{colour}\", fontcolor=\"{colour}\", {look}]")?;
            }
        }
        Ok(())
    }
}

fn escaped(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    text.replace(char::is_control, "\u{fffd}")
}
