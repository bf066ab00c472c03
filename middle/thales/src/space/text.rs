//! Writes a space with `scroll`, `cell` and `rank` statements alone.

use super::*;
use langc_frontend::thales::quoted;
use rustc_hash::FxHashSet;
use std::fmt::{self, Display, Formatter};

/// Reading the text numbers the cells as they are here, so writing it again gives the same.
impl Display for Space {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let names = self.names();
        for scroll in &self.scrolls {
            writeln!(f, "scroll {} {}", scroll.name, quoted(&scroll.text))?;
        }
        for (cell, data) in self.cells.iter().filter(|&(cell, _)| cell != HOME) {
            write!(f, "cell {}", names[cell])?;
            match data.content {
                Content::String(text) if text.is_empty() => writeln!(f)?,
                Content::String(text) => writeln!(f, " {}", quoted(&text))?,
                Content::Span { scroll, start, length } => {
                    writeln!(f, " span {} {start} {length}", self.scrolls[scroll].name)?;
                }
            }
        }
        for (dimension, cells) in self.ranks() {
            write!(f, "rank {}", self.dimensions[dimension])?;
            cells.iter().try_for_each(|&cell| write!(f, " {}", names[cell]))?;
            writeln!(f)?;
        }
        Ok(())
    }
}

impl Space {
    /// A name for every cell.
    pub(super) fn names(&self) -> PrimaryMap<Cell, String> {
        let taken: FxHashSet<_> =
            self.cells.values().filter_map(|it| it.name).map(|it| it.as_str()).collect();
        let mut unused =
            (1..).map(|number| format!("_{number}")).filter(|it| !taken.contains(&**it));
        let name = |data: &CellData| data.name.map(|it| it.to_string()).or_else(|| unused.next());
        self.cells.values().filter_map(name).collect()
    }

    /// By dimension: the ranks that have a headcell, then the rings. A ring starts at its oldest
    /// cell, and ends with that cell again.
    pub(super) fn ranks(&self) -> Vec<(Dimension, Vec<Cell>)> {
        let mut starts = self.connections();
        starts.sort_by_cached_key(|&(dimension, cell, _)| {
            (
                self.dimensions[dimension].as_str(),
                self.step(cell, dimension, Side::Negward).is_some(),
            )
        });
        let (mut ranks, mut seen) = (Vec::new(), FxHashSet::default());
        for (dimension, start, _) in starts {
            if !seen.insert((dimension, start)) {
                continue;
            }
            let mut cells = vec![start];
            for cell in self.after(start, dimension) {
                cells.push(cell);
                if !seen.insert((dimension, cell)) {
                    break;
                }
            }
            ranks.push((dimension, cells));
        }
        ranks
    }
}
