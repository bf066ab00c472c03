//! How one cell refers to another.

use super::cell::{CURSOR, CURSOR_CARGO, CURSOR_LIST, Cell, NEGWARD, POSWARD};
use super::word::Word;
use super::{CONNECTED, Outcome, cell_or_empty};

pub fn target(cell: &'static Cell) -> Outcome<Option<&'static Cell>> {
    Ok(cell.end(CURSOR_CARGO, NEGWARD)?.end(CURSOR_LIST, NEGWARD)?.step(CURSOR, NEGWARD))
}

pub fn point(cell: &'static Cell, new_target: &'static Cell) -> Outcome<()> {
    let cursor = match target(cell)? {
        Some(old_target) => {
            let cursor = cell.end(CURSOR_CARGO, NEGWARD)?;
            take_out(cursor, old_target).map(|()| cursor)
        }
        None => new_cursor(cell),
    }?;
    match new_target.step(CURSOR, POSWARD) {
        Some(first) => first.end(CURSOR_LIST, POSWARD)?.connect(CURSOR_LIST, cursor),
        None => new_target.connect(CURSOR, cursor),
    }
}

fn new_cursor(cargo: &'static Cell) -> Outcome<&'static Cell> {
    if cargo.step(CURSOR_CARGO, NEGWARD).is_some() {
        return Err(CONNECTED);
    }
    let cursor = cargo.space().new_cell(Word::EMPTY);
    let connected = cursor.connect(CURSOR_CARGO, cargo);
    cursor.word().release();
    connected.map(|()| cursor)
}

/// Closes the gap. The cursor is held by its cargo, or is the cell that the program holds.
fn take_out(cursor: &'static Cell, target: &'static Cell) -> Outcome<()> {
    let (before, dimension) = match cursor.step(CURSOR_LIST, NEGWARD) {
        Some(previous) => (previous, CURSOR_LIST),
        None => (target, CURSOR),
    };
    let after = cursor.step(CURSOR_LIST, POSWARD);
    let held = [Some(before), after].map(cell_or_empty);
    cursor.disconnect(dimension, NEGWARD);
    cursor.disconnect(CURSOR_LIST, POSWARD);
    let closed = after.map_or(Ok(()), |after| before.connect(dimension, after));
    held.into_iter().for_each(Word::release);
    closed
}
