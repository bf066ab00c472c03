//! The values of Thales. `middle/thales/src/lower/runtime.rs` describes each function.

mod cells;
mod space;

use super::{Private, Reply, give, private, raise};
use crate::machine::Machine;
use crate::stop::Step;
use crate::word::{Pointer, Word, small, small_value};
use langc_ssa::counted::{CLASS_OFFSET, HEADER_BYTES};

pub use cells::Cell;
pub use space::Space;

const TEXT_KIND: i64 = -1;
const CELL_KIND: i64 = -2;
const DIGITS_SIZE: Word = 20;
const OUT_OF_RANGE: &str = "index out of range";

impl Machine<'_> {
    pub(super) fn call_thales(&mut self, name: &str, args: &[Word]) -> Reply {
        let bytes = match (name, args) {
            ("text", &[word]) => {
                let text = self.text_of(word, "not a text")?;
                return give([self.retained(text)?]);
            }
            ("integer", &[word]) => return give([self.integer_of(word, "not an integer")?]),
            ("is_posward", &[word]) => {
                return match self.integer_of(word, "bad direction")? {
                    direction @ (1 | -1) => give([direction == 1]),
                    _ => raise("bad direction"),
                };
            }
            ("bytes", &[text, room]) => {
                let bytes = self.text_bytes(text)?;
                // The bytes of an object lie behind its header, and so last as long as it does.
                let start = match small_value(text) {
                    None if text != 0 => Pointer::from(text).plus(HEADER_BYTES),
                    _ => self.memory.write(room, &bytes, DIGITS_SIZE).map(|()| room.into())?,
                };
                return give([start.word(), bytes.len() as Word]);
            }
            ("compare", &[a, b]) => {
                return give([self.text_bytes(a)?.cmp(&self.text_bytes(b)?) as Word]);
            }
            ("length", &[text]) => return give([starts(&self.text_bytes(text)?).count() as Word]),
            ("code", &[text]) => {
                let first = String::from_utf8_lossy(&self.text_bytes(text)?).chars().next();
                return first.map_or_else(|| raise(OUT_OF_RANGE), |it| give([u32::from(it)]));
            }
            ("from_integer", &[integer]) => integer.to_string().into(),
            ("from_bytes", &[bytes, length]) => self.memory.read(bytes, length)?,
            ("char", &[code]) => match u32::try_from(code).ok().and_then(char::from_u32) {
                Some(character) => character.to_string().into(),
                None => return raise(OUT_OF_RANGE),
            },
            ("append", &[left, right]) => {
                let joined = [self.text_bytes(left)?, self.text_bytes(right)?].concat();
                self.release(left.into())?;
                joined
            }
            ("slice", &[text, start, count]) => {
                let bytes = self.text_bytes(text)?;
                let offsets: Vec<_> = starts(&bytes).chain([bytes.len()]).collect();
                let at = |index| offsets.get(usize::try_from(index).ok()?);
                match at(start).zip(at(start + count)).filter(|_| count >= 0) {
                    Some((&start, &end)) => bytes[start..end].to_vec(),
                    None => return raise(OUT_OF_RANGE),
                }
            }
            _ => return self.call_space(name, args),
        };
        give([self.new_text(&bytes)?])
    }

    /// Each text has one form: null, a small integer in plain decimal, or else an object.
    fn new_text(&mut self, bytes: &[u8]) -> Step<Word> {
        let integer = parse(bytes).filter(|integer| integer.to_string().as_bytes() == bytes);
        match integer.and_then(small) {
            Some(word) => Ok(word),
            None if bytes.is_empty() => Ok(0),
            None => self.new_counted(TEXT_KIND, bytes, Private::ThalesText(bytes.len())),
        }
    }

    fn text_bytes(&mut self, text: Word) -> Step<Vec<u8>> {
        match small_value(text) {
            Some(integer) => Ok(integer.to_string().into()),
            None if text == 0 => Ok(Vec::new()),
            None => {
                let length = *private!(self, text, ThalesText)? as Word;
                self.memory.read(Pointer::from(text).plus(HEADER_BYTES), length)
            }
        }
    }

    /// The text that a value reads as, which that value or a cell lends.
    fn text_of(&mut self, word: Word, if_function: &'static str) -> Reply<Word> {
        if word == 0 || small_value(word).is_some() {
            return Ok(word);
        }
        let class = self.memory.read_word(Pointer::from(word).plus(CLASS_OFFSET))?;
        match self.memory.read_word(Pointer::from(class).plus(8))? as i64 {
            TEXT_KIND => Ok(word),
            CELL_KIND => self.content(word),
            _ => raise(if_function),
        }
    }

    fn integer_of(&mut self, word: Word, otherwise: &'static str) -> Reply<i64> {
        let text = self.text_of(word, otherwise)?;
        parse(&self.text_bytes(text)?).map_or_else(|| raise(otherwise), Ok)
    }
}

/// Where the characters start: at each byte that continues no other.
fn starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    (0..bytes.len()).filter(|&at| bytes[at] & 0xc0 != 0x80)
}

fn parse(bytes: &[u8]) -> Option<i64> {
    str::from_utf8(bytes).ok().filter(|text| !text.starts_with('+'))?.parse().ok()
}
