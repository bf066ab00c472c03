//! Cells and their connections. A connection holds a count of both of its cells.

use super::space::Space;
use super::table::{Entry, Table};
use super::word::Word;
use super::{CONNECTED, Outcome, RING};
use crate::counted::Header;
use alloc::boxed::Box;
use core::cell::{self, UnsafeCell};
use core::ptr;

/// The default stands for all dimensions on which nothing has ever been connected.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Default)]
pub struct Dimension(pub u32);

// The compiler numbers these first.
pub const CLONE: Dimension = Dimension(1);
pub const CURSOR: Dimension = Dimension(2);
pub const CURSOR_LIST: Dimension = Dimension(3);
pub const CURSOR_CARGO: Dimension = Dimension(4);

#[repr(transparent)]
#[derive(Clone, Copy, PartialEq)]
pub struct Side {
    pub is_posward: bool,
}

pub const NEGWARD: Side = Side { is_posward: false };
pub const POSWARD: Side = Side { is_posward: true };

/// Indexed by [`Side`].
type Neighbours = [cell::Cell<Option<&'static Cell>>; 2];

type Rank = (Dimension, Neighbours);

impl Entry for Rank {
    fn hash(&self) -> u64 {
        self.0.0.into()
    }
}

/// Most cells are in one or two ranks, which need no table.
const INLINE_RANKS: usize = 2;

/// Its class is its space.
#[repr(C)]
pub struct Cell {
    header: UnsafeCell<Header>,
    dimensions: [cell::Cell<Dimension>; INLINE_RANKS],
    neighbours: [Neighbours; INLINE_RANKS],
    /// A text, with a count.
    pub content: cell::Cell<Word>,
    further: cell::Cell<Option<Box<Table<Rank>>>>,
    /// Counts from 1 among the space's spans; 0 for a string.
    pub span: cell::Cell<u32>,
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl Cell {
    pub fn new(space: &'static Space) -> Self {
        Self {
            header: Header::new(ptr::from_ref(space).cast()).into(),
            dimensions: Default::default(),
            neighbours: Default::default(),
            content: Word::EMPTY.into(),
            further: None.into(),
            span: 0.into(),
        }
    }

    pub fn word(&self) -> Word {
        // SAFETY: the storage of a cell is never given back.
        unsafe { Word::object(self) }
    }

    pub fn space(&self) -> &'static Space {
        // SAFETY: that is what `new` has put there.
        unsafe { &*(*self.header.get()).class.cast() }
    }

    /// Drops what a cell holds once it has lost its last count, and so its last connection.
    /// The count stays 1, for its next user.
    pub fn clear(&self) {
        self.set_content(Word::EMPTY);
        self.further.take();
        // SAFETY: nothing else reads the count meanwhile.
        unsafe { (*self.header.get()).count = 1 };
    }

    /// Takes over a count of the text.
    pub fn set_content(&self, text: Word) {
        self.span.set(0);
        self.content.replace(text).release();
    }

    /// Not to be kept across [`Cell::add_rank`], which may move the table.
    fn rank(&self, dimension: Dimension) -> Option<&Neighbours> {
        if let Some(index) = self.dimensions.iter().position(|it| it.get() == dimension) {
            return Some(&self.neighbours[index]);
        }
        // SAFETY: no reference into the table outlives a change of it.
        let table = unsafe { (*self.further.as_ptr()).as_ref()? };
        Some(&table.find(dimension.0.into(), |it| it.0 == dimension)?.1)
    }

    fn add_rank(&self, dimension: Dimension) {
        let is_unused = |rank: &Neighbours| rank.iter().all(|side| side.get().is_none());
        if let Some(index) = self.neighbours.iter().position(is_unused) {
            return self.dimensions[index].set(dimension);
        }
        let mut table = self.further.take().unwrap_or_default();
        table.insert((dimension, Neighbours::default()));
        self.further.set(Some(table));
    }

    fn set_neighbour(&self, dimension: Dimension, side: Side, neighbour: Option<&'static Self>) {
        if self.rank(dimension).is_none() {
            self.add_rank(dimension);
        }
        self.rank(dimension).inspect(|rank| rank[usize::from(side.is_posward)].set(neighbour));
    }

    pub fn step(&self, dimension: Dimension, side: Side) -> Option<&'static Self> {
        self.rank(dimension)?[usize::from(side.is_posward)].get()
    }

    pub fn connect(&'static self, dimension: Dimension, next: &'static Self) -> Outcome<()> {
        if self.step(dimension, POSWARD).or(next.step(dimension, NEGWARD)).is_some() {
            return Err(CONNECTED);
        }
        self.set_neighbour(dimension, POSWARD, Some(next));
        next.set_neighbour(dimension, NEGWARD, Some(self));
        self.word().retained();
        next.word().retained();
        Ok(())
    }

    /// Either cell is freed if nothing else holds it.
    pub fn disconnect(&self, dimension: Dimension, side: Side) {
        let Some(other) = self.step(dimension, side) else { return };
        self.set_neighbour(dimension, side, None);
        other.set_neighbour(dimension, Side { is_posward: !side.is_posward }, None);
        self.space().forget_ends(dimension);
        other.word().release();
        self.word().release();
    }

    /// The headcell or the posend.
    #[inline]
    pub fn end(&'static self, dimension: Dimension, side: Side) -> Outcome<&'static Self> {
        match self.step(dimension, side) {
            None => Ok(self),
            Some(_) => self.far_end(dimension, side),
        }
    }

    /// Takes the first shortcut on its way, and leaves one for the next search.
    fn far_end(&'static self, dimension: Dimension, side: Side) -> Outcome<&'static Self> {
        let space = self.space();
        let (mut start, mut cell, mut has_jumped) = (self, self, false);
        loop {
            if !has_jumped && let Some(further) = space.known_end(cell, dimension, side) {
                (start, cell, has_jumped) = (further, further, true);
            }
            match cell.step(dimension, side) {
                Some(next) if next == start => return Err(RING),
                Some(next) => cell = next,
                None => break,
            }
        }
        space.note_end(self, dimension, side, cell);
        Ok(cell)
    }

    /// The cell itself, unless it is a clone.
    pub fn original(&'static self) -> Outcome<&'static Self> {
        self.end(CLONE, NEGWARD)
    }

    pub fn new_clone(&'static self) -> Outcome<&'static Self> {
        let (last, clone) = (self.end(CLONE, POSWARD)?, self.space().new_cell(Word::EMPTY));
        last.connect(CLONE, clone).map(|()| clone)
    }
}
