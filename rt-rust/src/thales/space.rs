//! A space: the storage of its cells, the names of its dimensions, and its spans.

use super::cell::{Cell, Dimension, Side};
use super::table::{Entry, Table, spread};
use super::text::{self, Digits};
use super::word::{CELL_KIND, KindedClass, View, Word};
use crate::counted::{Class, Header};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::{self, RefCell};
use core::ptr;

const CELLS_PER_CHUNK: usize = 512;
const SHORTCUTS: usize = 256;

/// It lasts as long as the program, and serves as the class of its cells.
#[repr(C)]
pub struct Space {
    class: KindedClass,
    storage: RefCell<Storage>,
    names: RefCell<Table<(Box<[u8]>, Dimension)>>,
    /// For each dimension, how many connections have been removed from it.
    removals: RefCell<Vec<u64>>,
    shortcuts: [cell::Cell<Option<Shortcut>>; SHORTCUTS],
    spans: RefCell<Vec<Span>>,
}

#[derive(Default)]
struct Storage {
    /// No chunk grows beyond its first capacity, so cells never move.
    chunks: Vec<Vec<Cell>>,
    spare: Vec<&'static Cell>,
}

/// The end that a search once found. While no connection is removed from the dimension, the rank
/// still leads there, so adding to a long rank again and again takes constant time.
#[derive(Clone, Copy)]
struct Shortcut {
    search: (&'static Cell, Dimension, Side),
    removals: u64,
    end: &'static Cell,
}

pub struct Span {
    pub scroll: u32,
    pub start: u32,
    pub end: u32,
}

impl Entry for (Box<[u8]>, Dimension) {
    fn hash(&self) -> u64 {
        hash(&self.0)
    }
}

/// FNV-1a
fn hash(name: &[u8]) -> u64 {
    name.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &it| {
        (hash ^ u64::from(it)).wrapping_mul(0x100_0000_01b3)
    })
}

unsafe extern "C" fn dispose_cell(object: *mut Header, pending: *mut Header) -> *mut Header {
    // SAFETY: the objects of this class are cells, whose storage stays.
    let cell: &'static Cell = unsafe { &*object.cast() };
    cell.clear();
    cell.space().storage.borrow_mut().spare.push(cell);
    pending
}

impl Space {
    pub fn new() -> &'static Self {
        Box::leak(Box::new(Self {
            class: KindedClass { class: Class { dispose: dispose_cell }, kind: CELL_KIND },
            storage: RefCell::default(),
            names: RefCell::default(),
            removals: RefCell::new(alloc::vec![0]),
            shortcuts: [const { cell::Cell::new(None) }; SHORTCUTS],
            spans: RefCell::default(),
        }))
    }

    /// Takes over a count of the text, and gives one of the cell.
    pub fn new_cell(&'static self, text: Word) -> &'static Cell {
        let Storage { chunks, spare } = &mut *self.storage.borrow_mut();
        let cell = spare.pop().unwrap_or_else(|| {
            if chunks.last().is_none_or(|chunk| chunk.len() == CELLS_PER_CHUNK) {
                chunks.push(Vec::with_capacity(CELLS_PER_CHUNK));
            }
            let chunk = chunks.last_mut().expect("there is a chunk by now");
            chunk.push(Cell::new(self));
            // SAFETY: the cell stays there for ever.
            unsafe { &*chunk.as_ptr().add(chunk.len() - 1) }
        });
        cell.content.set(text);
        cell
    }

    /// A name that is new gets a number only if that is to be `created`.
    pub fn dimension(&self, name: Word, create: bool) -> Dimension {
        let View::Text(text) = name.view() else {
            return self.dimension_named(text::bytes(name, &mut Digits::default()), create);
        };
        if text.dimension.get() == Dimension::default() {
            text.dimension
                .set(self.dimension_named(text::bytes(name, &mut Digits::default()), create));
        }
        text.dimension.get()
    }

    pub fn dimension_named(&self, name: &[u8], create: bool) -> Dimension {
        let (mut names, mut removals) = (self.names.borrow_mut(), self.removals.borrow_mut());
        match names.find(hash(name), |known| *known.0 == *name) {
            Some(known) => known.1,
            None if create => {
                let dimension = Dimension(removals.len().try_into().expect("memory ends first"));
                removals.push(0);
                names.insert((name.into(), dimension));
                dimension
            }
            None => Dimension::default(),
        }
    }

    pub fn known_end(
        &self,
        from: &'static Cell,
        dimension: Dimension,
        side: Side,
    ) -> Option<&'static Cell> {
        let known = self.shortcut(from, dimension, side).get()?;
        let holds = known.search == (from, dimension, side)
            && known.removals == self.removals_from(dimension);
        holds.then_some(known.end)
    }

    pub fn note_end(
        &self,
        from: &'static Cell,
        dimension: Dimension,
        side: Side,
        end: &'static Cell,
    ) {
        let (search, removals) = ((from, dimension, side), self.removals_from(dimension));
        self.shortcut(from, dimension, side).set(Some(Shortcut { search, removals, end }));
    }

    pub fn forget_ends(&self, dimension: Dimension) {
        self.removals.borrow_mut()[dimension.0 as usize] += 1;
    }

    fn removals_from(&self, dimension: Dimension) -> u64 {
        self.removals.borrow()[dimension.0 as usize]
    }

    fn shortcut(
        &self,
        from: &Cell,
        dimension: Dimension,
        side: Side,
    ) -> &cell::Cell<Option<Shortcut>> {
        let way = u64::from(dimension.0) << 1 | u64::from(side.is_posward);
        &self.shortcuts[spread(ptr::from_ref(from).addr() as u64 ^ way.rotate_left(20)) % SHORTCUTS]
    }

    pub fn add_span(&self, cell: &Cell, span: Span) {
        let mut spans = self.spans.borrow_mut();
        spans.push(span);
        cell.span.set(spans.len() as u32);
    }

    /// Of two cells that are no clones.
    pub fn overlap(&self, left: &Cell, right: &Cell) -> u32 {
        let spans = self.spans.borrow();
        let span = |cell: &Cell| spans.get(cell.span.get().checked_sub(1)? as usize);
        let both = span(left).zip(span(right)).filter(|(left, right)| left.scroll == right.scroll);
        both.map_or(0, |(left, right)| {
            left.end.min(right.end).saturating_sub(left.start.max(right.start))
        })
    }
}
