//! The ZigZag space that a file describes.

mod build;
mod dot;
mod shorthand;
mod text;

use cranelift_entity::{PrimaryMap, entity_impl};
use langc_frontend::Span;
use rustc_hash::FxHashMap;
use ustr::Ustr;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell(u32);
entity_impl!(Cell);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Dimension(u32);
entity_impl!(Dimension);

pub const HOME: Cell = Cell(0);

macro_rules! dimensions {
    ($($constant:ident = $number:literal $name:literal;)*) => {
        $(pub const $constant: Dimension = Dimension($number);)*
        const KNOWN_DIMENSIONS: &[&str] = &[$($name),*];
    };
}

// The runtime knows the first four by their numbers.
dimensions! {
    CLONE = 0 "d.clone";
    CURSOR = 1 "d.cursor";
    CURSOR_LIST = 2 "d.cursor-list";
    CURSOR_CARGO = 3 "d.cursor-cargo";
    FORM = 4 "d.thales-syntactic-form";
    APPLICATION = 5 "d.thales-application";
    SEQUENCE = 6 "d.thales-sequence";
    PRIMITIVES = 7 "d.thales-primitives";
    BINDING = 8 "d.thales-primitive-binding";
    EXPORTS = 9 "d.thales-exports";
    TYPE = 10 "d.thales-type";
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Negward,
    Posward,
}

pub struct Space {
    pub(crate) cells: PrimaryMap<Cell, CellData>,
    pub(crate) dimensions: PrimaryMap<Dimension, Ustr>,
    scrolls: Vec<Scroll>,
    links: FxHashMap<(Cell, Dimension), Links>,
}

pub struct CellData {
    pub name: Option<Ustr>,
    /// Where it is declared or made.
    pub span: Span,
    /// Its own, which a clone does not show.
    pub content: Content,
}

#[derive(Clone, Copy)]
pub enum Content {
    String(Ustr),
    /// It counts characters.
    Span {
        scroll: usize,
        start: usize,
        length: usize,
    },
}

struct Scroll {
    name: Ustr,
    text: Ustr,
    /// Where each character starts, and where the last one ends.
    offsets: Vec<usize>,
}

/// A cell's place in one rank. Both arrays are indexed by [`Side`].
struct Links {
    neighbours: [Option<Cell>; 2],
    /// The cell itself at an end, and else any cell nearer to that end. Each search shortens the
    /// way for the next, so the ends of a growing rank are found in almost constant time.
    shortcuts: [std::cell::Cell<Cell>; 2],
    /// Where the cell is written in this rank.
    span: Span,
}

impl Space {
    pub(crate) fn step(&self, cell: Cell, dimension: Dimension, side: Side) -> Option<Cell> {
        self.links.get(&(cell, dimension))?.neighbours[side as usize]
    }

    /// The cells posward of `cell`, in order. The rank is no ring.
    pub(crate) fn after(&self, cell: Cell, dimension: Dimension) -> impl Iterator<Item = Cell> {
        let next = move |&cell: &Cell| self.step(cell, dimension, Side::Posward);
        std::iter::successors(next(&cell), next)
    }

    /// The headcell or the posend. A ring counts as cut at the connection that closed it.
    pub(crate) fn end(&self, mut cell: Cell, dimension: Dimension, side: Side) -> Cell {
        let shortcut = |cell| Some(&self.links.get(&(cell, dimension))?.shortcuts[side as usize]);
        while let Some(own) = shortcut(cell).filter(|own| own.get() != cell) {
            cell = shortcut(own.get()).map_or(own.get(), std::cell::Cell::get);
            own.set(cell);
        }
        cell
    }

    pub(crate) fn is_clone(&self, cell: Cell) -> bool {
        self.step(cell, CLONE, Side::Negward).is_some()
    }

    /// The cell itself, unless it is a clone.
    pub(crate) fn original(&self, cell: Cell) -> Cell {
        self.end(cell, CLONE, Side::Negward)
    }

    pub(crate) fn target(&self, cell: Cell) -> Option<Cell> {
        let cursor = self.end(cell, CURSOR_CARGO, Side::Negward);
        self.step(self.end(cursor, CURSOR_LIST, Side::Negward), CURSOR, Side::Negward)
    }

    /// What the cell reads as.
    pub(crate) fn text(&self, cell: Cell) -> &'static str {
        self.text_of(self.cells[self.original(cell)].content)
    }

    pub(crate) fn text_of(&self, content: Content) -> &'static str {
        match content {
            Content::String(text) => text.as_str(),
            Content::Span { scroll, start, length } => {
                let Scroll { text, offsets, .. } = &self.scrolls[scroll];
                &text.as_str()[offsets[start]..offsets[start + length]]
            }
        }
    }

    /// Where the cell is written in its rank, or else where it is declared.
    pub(crate) fn place(&self, cell: Cell, dimension: Dimension) -> Span {
        self.links.get(&(cell, dimension)).map_or(self.cells[cell].span, |links| links.span)
    }

    /// How a message refers to the cell.
    pub(crate) fn describe(&self, cell: Cell) -> String {
        match (self.cells[cell].name, self.cells[self.original(cell)].name) {
            (Some(name), _) => format!("`{name}`"),
            (None, Some(original)) => format!("this clone of `{original}`"),
            (None, None) => "this cell".to_owned(),
        }
    }

    /// Each connection with its negward cell first, in a fixed order.
    pub(crate) fn connections(&self) -> Vec<(Dimension, Cell, Cell)> {
        let posward = self.links.iter().filter_map(|(&(cell, dimension), links)| {
            Some((dimension, cell, links.neighbours[Side::Posward as usize]?))
        });
        let mut connections: Vec<_> = posward.collect();
        connections.sort_unstable();
        connections
    }

    /// Both sides are free. Gives whether the connection closes a ring.
    fn connect(&mut self, from: (Cell, Span), dimension: Dimension, to: (Cell, Span)) -> bool {
        let is_ring = self.end(to.0, dimension, Side::Posward) == from.0;
        for ((cell, span), side, other) in
            [(from, Side::Posward, to.0), (to, Side::Negward, from.0)]
        {
            let links = self.links.entry((cell, dimension)).or_insert_with(|| Links {
                neighbours: [None; 2],
                shortcuts: [cell.into(), cell.into()],
                span,
            });
            links.neighbours[side as usize] = Some(other);
            if !is_ring {
                links.shortcuts[side as usize].set(other);
            }
            if side == Side::Negward {
                links.span = span;
            }
        }
        is_ring
    }
}
