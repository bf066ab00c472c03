//! The values of Thales Clang, its spaces, and the primitives that are not inlined.
//!
//! `middle/thales/src/lower/runtime.rs` declares these functions. Compiled code lends them live
//! words of the kind that each asks for, and owns what they give.

mod cell;
mod cursor;
mod image;
mod space;
mod table;
mod text;
mod word;

use cell::{Cell, Dimension, Side};
use core::ptr::NonNull;
use space::Space;
use text::Digits;
use word::{View, Word};

/// An error as the C runtime lays it out: a length, the flag that it has a message, the message.
#[repr(C)]
struct Message<const LENGTH: usize>(u32, u8, [u8; LENGTH]);

#[repr(transparent)]
#[derive(Clone, Copy)]
struct Error(NonNull<u32>);

macro_rules! errors {
    ($($name:ident $text:literal;)*) => {
        $(const $name: Error = {
            static MESSAGE: Message<{ $text.len() }> = Message($text.len() as u32, 1, *$text);
            Error(NonNull::from_ref(&MESSAGE).cast())
        };)*
    };
}

errors! {
    NOT_AN_INTEGER b"not an integer";
    NOT_A_TEXT b"not a text";
    BAD_DIRECTION b"bad direction";
    OUT_OF_RANGE b"index out of range";
    RING b"rank is a ring";
    CONNECTED b"already connected";
}

type Outcome<T> = Result<T, Error>;
type Place<'a, T> = &'a mut core::mem::MaybeUninit<T>;

/// A function that can fail returns its error, and its result through a pointer.
fn deliver<T>(place: Place<T>, outcome: Outcome<T>) -> Option<Error> {
    outcome.map(|value| place.write(value)).err()
}

/// The text that a word reads as. It is lent by the word or by a cell.
fn text_of(word: Word) -> Outcome<Word> {
    match word.view() {
        View::Cell(cell) => Ok(cell.original()?.content.get()),
        View::Function => Err(NOT_A_TEXT),
        View::Text(_) | View::Small(_) | View::Empty => Ok(word),
    }
}

fn integer_of(word: Word, otherwise: Error) -> Outcome<i64> {
    match word.view() {
        View::Function => Err(otherwise),
        _ => text::integer(text_of(word)?).ok_or(otherwise),
    }
}

fn cell_or_empty(cell: Option<&Cell>) -> Word {
    cell.map_or(Word::EMPTY, |cell| cell.word().retained())
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_text(word: Word, text: Place<Word>) -> Option<Error> {
    deliver(text, text_of(word).map(Word::retained))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_integer(word: Word, integer: Place<i64>) -> Option<Error> {
    deliver(integer, integer_of(word, NOT_AN_INTEGER))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_is_posward(word: Word, result: Place<bool>) -> Option<Error> {
    let side = integer_of(word, BAD_DIRECTION).and_then(|direction| match direction {
        1 | -1 => Ok(direction == 1),
        _ => Err(BAD_DIRECTION),
    });
    deliver(result, side)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_from_integer(integer: i64) -> Word {
    text::new(Digits::default().write(integer))
}

/// # Safety
/// `bytes` points at `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_thales_from_bytes(bytes: *const u8, length: u32) -> Word {
    if length == 0 {
        return Word::EMPTY;
    }
    // SAFETY: the caller promises it.
    text::new(unsafe { core::slice::from_raw_parts(bytes, length as usize) })
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_bytes(
    text: Word,
    digits: Place<Digits>,
    start: Place<*const u8>,
    length: Place<usize>,
) {
    let bytes = text::bytes(text, digits.write(Digits::default()));
    start.write(bytes.as_ptr());
    length.write(bytes.len());
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_compare(left: Word, right: Word) -> i8 {
    text::bytes(left, &mut Digits::default()).cmp(text::bytes(right, &mut Digits::default())) as i8
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_append(left: Word, right: Word) -> Word {
    text::append(left, right)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_length(text: Word) -> usize {
    text::length(text)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_slice(
    text: Word,
    start: i64,
    count: i64,
    part: Place<Word>,
) -> Option<Error> {
    deliver(part, text::slice(text, start, count).ok_or(OUT_OF_RANGE))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_code(text: Word, code: Place<char>) -> Option<Error> {
    deliver(code, text::first_character(text).ok_or(OUT_OF_RANGE))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_char(code: i64, text: Place<Word>) -> Option<Error> {
    let character = u32::try_from(code).ok().and_then(char::from_u32).ok_or(OUT_OF_RANGE);
    deliver(text, character.map(|it| text::new(it.encode_utf8(&mut [0; 4]).as_bytes())))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_dimension(space: &Space, name: Word, create: bool) -> Dimension {
    space.dimension(name, create)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_new(space: &'static Space, text: Word) -> Word {
    space.new_cell(text.retained()).word()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_new_clone(cell: &'static Cell, clone: Place<Word>) -> Option<Error> {
    deliver(clone, cell.new_clone().map(Cell::word))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_set_content(cell: &'static Cell, text: Word) -> Option<Error> {
    cell.original().map(|original| original.set_content(text.retained())).err()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_step(cell: &Cell, dimension: Dimension, side: Side) -> Word {
    cell_or_empty(cell.step(dimension, side))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_end(
    cell: &'static Cell,
    dimension: Dimension,
    side: Side,
    end: Place<Word>,
) -> Option<Error> {
    deliver(end, cell.end(dimension, side).map(|end| end.word().retained()))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_connect(
    from: &'static Cell,
    dimension: Dimension,
    to: &'static Cell,
) -> Option<Error> {
    from.connect(dimension, to).err()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_disconnect(cell: &'static Cell, dimension: Dimension, side: Side) {
    cell.disconnect(dimension, side);
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_target(cell: &'static Cell, target: Place<Word>) -> Option<Error> {
    deliver(target, cursor::target(cell).map(cell_or_empty))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_point(cell: &'static Cell, target: &'static Cell) -> Option<Error> {
    cursor::point(cell, target).err()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_thales_overlap(
    left: &'static Cell,
    right: &'static Cell,
    count: Place<u32>,
) -> Option<Error> {
    let overlap = || Ok(left.space().overlap(left.original()?, right.original()?));
    deliver(count, overlap())
}
