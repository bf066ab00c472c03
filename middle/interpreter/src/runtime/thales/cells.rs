//! Cells, their connections, and cursors. A connection holds a count of both of its cells.

use super::CELL_KIND;
use super::space::Span;
use crate::machine::Machine;
use crate::runtime::{Private, Reply, private, raise};
use crate::stop::Step;
use crate::word::{Word, Words};
use std::collections::BTreeMap;

/// A dimension, and whether it is the posward side of it.
pub type Way = (Word, bool);

// The compiler numbers these first.
const CLONE: Word = 1;
const CURSOR: Word = 2;
const CURSOR_LIST: Word = 3;
const CURSOR_CARGO: Word = 4;
const POSWARD: bool = true;
const NEGWARD: bool = false;
const CONNECTED: &str = "already connected";

#[derive(Default)]
pub struct Cell {
    content: Word,
    neighbours: BTreeMap<Way, Word>,
    pub span: Option<Span>,
}

impl Cell {
    pub fn held(&self) -> Words {
        self.neighbours.values().copied().chain([self.content]).collect()
    }
}

impl Machine<'_> {
    pub(super) fn cell(&mut self, cell: Word) -> Step<&mut Cell> {
        private!(self, cell, Cell)
    }

    /// Takes over a count of the text.
    pub(super) fn new_cell(&mut self, content: Word) -> Step<Word> {
        self.new_counted(CELL_KIND, &[], Private::Cell(Cell { content, ..Cell::default() }))
    }

    pub(super) fn new_clone(&mut self, cell: Word) -> Reply<Word> {
        let (last, clone) = (self.end(cell, (CLONE, POSWARD))?, self.new_cell(0)?);
        self.connect(last, CLONE, clone).map(|()| clone)
    }

    pub(super) fn original(&mut self, cell: Word) -> Reply<Word> {
        self.end(cell, (CLONE, NEGWARD))
    }

    pub(super) fn content(&mut self, cell: Word) -> Reply<Word> {
        let original = self.original(cell)?;
        Ok(self.cell(original)?.content)
    }

    pub(super) fn set_content(&mut self, cell: Word, text: Word) -> Reply<()> {
        let (original, text) = (self.original(cell)?, self.retained(text)?);
        let cell = self.cell(original)?;
        cell.span = None;
        let old = std::mem::replace(&mut cell.content, text);
        Ok(self.release(old.into())?)
    }

    pub(super) fn step(&mut self, cell: Word, way: Way) -> Step<Option<Word>> {
        Ok(self.cell(cell)?.neighbours.get(&way).copied())
    }

    pub(super) fn end(&mut self, start: Word, way: Way) -> Reply<Word> {
        let mut cell = start;
        while let Some(next) = self.step(cell, way)? {
            if next == start {
                return raise("rank is a ring");
            }
            cell = next;
        }
        Ok(cell)
    }

    pub(super) fn connect(&mut self, from: Word, dimension: Word, to: Word) -> Reply<()> {
        let [forth, back] = [POSWARD, NEGWARD].map(|side| (dimension, side));
        if self.step(from, forth)?.or(self.step(to, back)?).is_some() {
            return raise(CONNECTED);
        }
        for (cell, way, neighbour) in [(from, forth, to), (to, back, from)] {
            self.cell(cell)?.neighbours.insert(way, neighbour);
            self.retain(neighbour.into())?;
        }
        Ok(())
    }

    pub(super) fn disconnect(&mut self, cell: Word, way: Way) -> Step {
        let Some(other) = self.cell(cell)?.neighbours.remove(&way) else { return Ok(()) };
        self.cell(other)?.neighbours.remove(&(way.0, !way.1));
        [other, cell].into_iter().try_for_each(|it| self.release(it.into()))
    }

    pub(super) fn target(&mut self, cell: Word) -> Reply<Option<Word>> {
        let cursor = self.end(cell, (CURSOR_CARGO, NEGWARD))?;
        let first = self.end(cursor, (CURSOR_LIST, NEGWARD))?;
        Ok(self.step(first, (CURSOR, NEGWARD))?)
    }

    pub(super) fn point(&mut self, cell: Word, new_target: Word) -> Reply<()> {
        let cursor = match self.target(cell)? {
            Some(old_target) => {
                let cursor = self.end(cell, (CURSOR_CARGO, NEGWARD))?;
                self.take_out(cursor, old_target).map(|()| cursor)?
            }
            None if self.step(cell, (CURSOR_CARGO, NEGWARD))?.is_some() => return raise(CONNECTED),
            None => {
                let cursor = self.new_cell(0)?;
                self.connect(cursor, CURSOR_CARGO, cell)?;
                self.release(cursor.into()).map(|()| cursor)?
            }
        };
        match self.step(new_target, (CURSOR, POSWARD))? {
            Some(first) => {
                let last = self.end(first, (CURSOR_LIST, POSWARD))?;
                self.connect(last, CURSOR_LIST, cursor)
            }
            None => self.connect(new_target, CURSOR, cursor),
        }
    }

    /// Takes a cursor from those of its target, and closes the gap.
    fn take_out(&mut self, cursor: Word, target: Word) -> Reply<()> {
        let previous = self.step(cursor, (CURSOR_LIST, NEGWARD))?;
        let (before, dimension) = previous.map_or((target, CURSOR), |it| (it, CURSOR_LIST));
        let after = self.step(cursor, (CURSOR_LIST, POSWARD))?;
        let held = [self.retained(before)?, self.retained(after.unwrap_or(0))?];
        self.disconnect(cursor, (dimension, NEGWARD))?;
        self.disconnect(cursor, (CURSOR_LIST, POSWARD))?;
        let closed = after.map_or(Ok(()), |after| self.connect(before, dimension, after));
        held.into_iter().try_for_each(|it| self.release(it.into()))?;
        closed
    }
}
