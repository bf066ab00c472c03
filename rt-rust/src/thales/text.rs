//! Texts. They are UTF-8, but input that is not passes through unharmed: a character is any byte
//! that continues no other, with the bytes that continue it.

use super::cell::Dimension;
use super::word::{KindedClass, TEXT_KIND, View, Word};
use crate::counted::{Class, Header};
use alloc::boxed::Box;
use core::cell::{Cell, UnsafeCell};
use smallvec::SmallVec;

/// The length of the longest 64-bit integer.
const MAX_DIGITS: usize = 20;

static CLASS: KindedClass = KindedClass { class: Class::of_box::<Text>(), kind: TEXT_KIND };

type Bytes = SmallVec<[u8; 16]>;

#[repr(C)]
pub struct Text {
    header: UnsafeCell<Header>,
    bytes: Bytes,
    characters: usize,
    /// The index and the offset of the character that was looked for last, so that going through
    /// a text takes linear time.
    mark: Cell<(usize, usize)>,
    /// The dimension of this name, once it is known.
    pub dimension: Cell<Dimension>,
}

/// Room for the digits of a small integer.
#[derive(Default)]
pub struct Digits([u8; MAX_DIGITS]);

impl Digits {
    pub fn write(&mut self, integer: i64) -> &[u8] {
        let (mut rest, mut start) = (integer.unsigned_abs(), MAX_DIGITS);
        while rest > 0 || start == MAX_DIGITS {
            start -= 1;
            self.0[start] = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        if integer < 0 {
            start -= 1;
            self.0[start] = b'-';
        }
        &self.0[start..]
    }
}

fn starts_character(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_character(byte)).count()
}

fn parse(bytes: &[u8]) -> Option<i64> {
    matches!(bytes.first()?, b'-' | b'0'..=b'9')
        .then(|| str::from_utf8(bytes).ok()?.parse().ok())?
}

pub fn new(bytes: &[u8]) -> Word {
    let is_plain = |&integer: &i64| Digits::default().write(integer) == bytes;
    match bytes.len() {
        0 => Some(Word::EMPTY),
        1..=MAX_DIGITS => parse(bytes).filter(is_plain).and_then(Word::small),
        _ => None,
    }
    .unwrap_or_else(|| object(Bytes::from_slice(bytes), count_characters(bytes)))
}

fn object(bytes: Bytes, characters: usize) -> Word {
    let (header, mark, dimension) =
        (Header::new((&raw const CLASS).cast()).into(), Cell::default(), Cell::default());
    // SAFETY: it is a new text.
    unsafe {
        Word::object(Box::into_raw(Box::new(Text { header, bytes, characters, mark, dimension })))
    }
}

pub fn bytes(text: Word, digits: &mut Digits) -> &[u8] {
    match text.view() {
        View::Small(integer) => digits.write(integer),
        View::Text(text) => &text.bytes,
        _ => &[],
    }
}

pub fn integer(text: Word) -> Option<i64> {
    match text.view() {
        View::Small(integer) => Some(integer),
        View::Text(text) => parse(&text.bytes),
        _ => None,
    }
}

pub fn length(text: Word) -> usize {
    match text.view() {
        View::Text(text) => text.characters,
        _ => bytes(text, &mut Digits::default()).len(),
    }
}

/// Consumes `left`, and grows it in place if it is unshared.
pub fn append(left: Word, right: Word) -> Word {
    if right == Word::EMPTY {
        return left;
    }
    if left == Word::EMPTY {
        return right.retained();
    }
    let (mut head, mut tail) = (Digits::default(), Digits::default());
    let (tail, characters) = (bytes(right, &mut tail), length(left) + length(right));
    let may_be_small = bytes(left, &mut head).len() + tail.len() <= MAX_DIGITS;
    let grow = |text: &mut Text| {
        text.bytes.extend_from_slice(tail);
        text.characters = characters;
        text.dimension.take();
    };
    if !may_be_small && left.edit_unshared(grow) {
        return left;
    }
    let head = bytes(left, &mut head);
    let mut joined = Bytes::with_capacity(head.len() + tail.len());
    joined.extend_from_slice(head);
    joined.extend_from_slice(tail);
    left.release();
    if may_be_small { new(&joined) } else { object(joined, characters) }
}

pub fn slice(text: Word, start: i64, count: i64) -> Option<Word> {
    let (start, count) = (usize::try_from(start).ok()?, usize::try_from(count).ok()?);
    let end = Some(start + count).filter(|&end| end <= length(text))?;
    let range = match text.view() {
        View::Text(text) if text.characters != text.bytes.len() => {
            text.offset(start)..text.offset(end)
        }
        _ => start..end,
    };
    Some(new(&bytes(text, &mut Digits::default())[range]))
}

pub fn first_character(text: Word) -> Option<char> {
    let mut digits = Digits::default();
    let bytes = bytes(text, &mut digits);
    let first = bytes[..bytes.len().min(4)].utf8_chunks().next()?;
    Some(first.valid().chars().next().unwrap_or(char::REPLACEMENT_CHARACTER))
}

impl Text {
    /// Where the character with this index starts, or the text ends.
    fn offset(&self, index: usize) -> usize {
        let marks = [(0, 0), self.mark.get(), (self.characters, self.bytes.len())];
        let (near, offset) =
            marks.into_iter().min_by_key(|mark| mark.0.abs_diff(index)).unwrap_or_default();
        let is_start = |&at: &usize| starts_character(self.bytes[at]);
        let found = if index >= near {
            (offset..self.bytes.len()).filter(is_start).nth(index - near)
        } else {
            (0..offset).rev().filter(is_start).nth(near - index - 1)
        };
        let offset = found.unwrap_or(self.bytes.len());
        self.mark.set((index, offset));
        offset
    }
}
