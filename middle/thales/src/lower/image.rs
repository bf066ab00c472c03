//! The bytes from which the runtime builds the space.
//!
//! A number is 32 bits, little-endian; a text is its length and its bytes; a list is its length
//! and its items. The image is five lists: the names of the dimensions, which count from 1; the
//! cells' own texts; the spans, as cell, scroll, start and end; the connections, as cell,
//! dimension and posward cell; and the constants, as a cell plus 1, or 0 and a text.

use crate::space::{Cell, Content, Space};
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use std::hash::Hash;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Literal {
    Text(&'static str),
    Cell(Cell),
}

/// Numbers things as they are first met.
pub struct Numbering<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Copy + Eq + Hash> Numbering<T> {
    fn new(items: Vec<T>) -> Self {
        Self { numbers: items.iter().copied().zip(0..).collect(), items }
    }

    pub fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        })
    }

    pub fn count(&self) -> usize {
        self.items.len()
    }
}

/// What the code refers to.
pub struct Image {
    dimensions: Numbering<&'static str>,
    pub constants: Numbering<Literal>,
}

impl Image {
    pub fn new(space: &Space) -> Self {
        let dimensions = Numbering::new(space.dimensions.values().map(|it| it.as_str()).collect());
        Self { dimensions, constants: Numbering::new(Vec::new()) }
    }

    pub fn dimension(&mut self, name: &'static str) -> usize {
        self.dimensions.number(name) + 1
    }

    pub fn bytes(&self, space: &Space) -> Vec<u8> {
        let mut out = Writer::default();
        out.list(&self.dimensions.items, |out, name| out.text(name));
        // Only a literal can lead a program to the cells of its file.
        let is_reached = self.constants.items.iter().any(|it| matches!(it, Literal::Cell(_)));
        let cells: Vec<_> = space.cells.iter().filter(|_| is_reached).collect();
        out.list(&cells, |out, (_, data)| out.text(space.text_of(data.content)));
        let spans = cells.iter().filter_map(|(cell, data)| match data.content {
            Content::Span { scroll, start, length } => {
                Some([cell.index(), scroll, start, start + length])
            }
            Content::String(_) => None,
        });
        out.list(&spans.collect::<Vec<_>>(), |out, span| out.numbers(span));
        let connections = if is_reached { space.connections() } else { Vec::new() };
        out.list(&connections, |out, (dimension, from, to)| {
            out.numbers(&[from.index(), dimension.index() + 1, to.index()]);
        });
        out.list(&self.constants.items, |out, constant| match constant {
            Literal::Cell(cell) => out.numbers(&[cell.index() + 1]),
            Literal::Text(text) => {
                out.numbers(&[0]);
                out.text(text);
            }
        });
        out.0
    }
}

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn numbers(&mut self, numbers: &[usize]) {
        self.0.extend(numbers.iter().flat_map(|&number| (number as u32).to_le_bytes()));
    }

    fn text(&mut self, text: &str) {
        self.numbers(&[text.len()]);
        self.0.extend(text.bytes());
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.numbers(&[items.len()]);
        items.iter().for_each(|item| write(self, item));
    }
}
