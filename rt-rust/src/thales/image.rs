//! Builds a space from the image that `middle/thales/src/lower/image.rs` writes and describes.

use super::cell::Dimension;
use super::space::{Space, Span};
use super::text;
use super::word::Word;
use alloc::vec::Vec;

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a [u8] {
        self.0.split_off(..length).expect("the image is whole")
    }

    fn number(&mut self) -> u32 {
        self.take(4).iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
    }

    fn bytes(&mut self) -> &'a [u8] {
        let length = self.number();
        self.take(length as usize)
    }
}

/// # Safety
/// `image` points at `length` bytes, and `constants` at a word for each constant in them.
#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_thales_start(
    image: *const u8,
    length: usize,
    constants: *mut Word,
) -> &'static Space {
    // SAFETY: the caller promises it.
    let mut image = Reader(unsafe { core::slice::from_raw_parts(image, length) });
    let space = Space::new();
    for _ in 0..image.number() {
        space.dimension_named(image.bytes(), true);
    }
    let cells: Vec<_> =
        (0..image.number()).map(|_| space.new_cell(text::new(image.bytes()))).collect();
    cells.iter().for_each(|cell| _ = cell.word().immortal());
    let cell = |image: &mut Reader| cells[image.number() as usize];
    for _ in 0..image.number() {
        space.add_span(
            cell(&mut image),
            Span { scroll: image.number(), start: image.number(), end: image.number() },
        );
    }
    for _ in 0..image.number() {
        let connected = cell(&mut image).connect(Dimension(image.number()), cell(&mut image));
        assert!(connected.is_ok(), "the compiler has checked the connections");
    }
    for index in 0..image.number() as usize {
        let constant = match image.number().checked_sub(1) {
            Some(number) => cells[number as usize].word(),
            None => text::new(image.bytes()).immortal(),
        };
        // SAFETY: the caller promises the room.
        unsafe { constants.add(index).write(constant) };
    }
    space
}
