//! Growing texts. Each is an allocation, however short, so that one that is not dropped shows.

use super::{Private, Reply, give, nothing, private};
use crate::machine::Machine;
use crate::stop::{Step, unsupported};
use crate::word::{Pointer, Word, to_f64};
use dashu_int::IBig;
use langc_ssa::runtime::{Runtime, TEXT_SIZE};

/// The program may write this many bytes after the end of a finished text.
const SPARE_BYTES: u64 = 8;
/// Rust's formatting takes no more.
const MAX_DECIMALS: usize = u16::MAX as usize;

#[derive(Default)]
pub struct Text {
    bytes: Vec<u8>,
    /// The copy that the program was given.
    pub finished: Option<Pointer>,
}

impl Machine<'_> {
    pub(super) fn call_text(&mut self, function: Runtime, args: &[Word]) -> Reply {
        let piece = match (function, args) {
            (Runtime::TextStart, &[place]) => {
                let text = self.new_private(1, Private::Text(Text::default()))?;
                self.memory.zero(place.into(), TEXT_SIZE, None)?;
                return nothing(self.memory.write_word(place, text.word()));
            }
            (Runtime::TextFinish, &[place]) => {
                let bytes = self.edit_text(place)?.bytes.clone();
                let copy = self.allocate(bytes.len() as u64 + SPARE_BYTES)?;
                self.memory.write(copy, &bytes, 0)?;
                self.edit_text(place)?.finished = Some(copy);
                return give([copy.word(), bytes.len() as Word]);
            }
            (Runtime::TextDrop, &[place]) => {
                self.edit_text(place)?;
                let text = self.memory.read_word(place)?;
                return nothing(self.free(text.into()).map(drop));
            }
            (Runtime::TextBytes, &[_, bytes, length, width]) => {
                let mut bytes = self.memory.read(bytes, length)?;
                bytes.resize(bytes.len().max(width as usize), b' ');
                bytes
            }
            (Runtime::TextInt, &[_, magnitude, is_negative, width, zeros, hexadecimal]) => {
                let sign = if is_negative == 1 { "-" } else { "" };
                padded(sign.to_owned() + &digits(&magnitude.into(), hexadecimal), width, zeros == 1)
            }
            (Runtime::TextLong, &[_, word, big, width, zeros, hexadecimal]) => {
                padded(digits(&self.long(word, big)?, hexadecimal), width, zeros == 1)
            }
            (Runtime::TextReal, &[_, number, is_single, decimals, width, zeros]) => {
                let number = to_f64(number);
                let digits = match usize::try_from(decimals) {
                    Ok(decimals @ ..=MAX_DECIMALS) => format!("{number:.decimals$}"),
                    Ok(decimals) => unsupported(format!("{decimals} decimals"))?,
                    Err(_) if is_single == 1 => format!("{:?}", number as f32),
                    Err(_) => format!("{number:?}"),
                };
                padded(digits, width, zeros == 1 && number.is_finite())
            }
            _ => unreachable!("it is no function on texts"),
        };
        self.add_to_text(args[0], &piece)
    }

    pub(super) fn add_to_text(&mut self, place: Word, piece: impl AsRef<[u8]>) -> Reply {
        let bytes = &mut self.edit_text(place)?.bytes;
        bytes.extend(piece.as_ref());
        let length = bytes.len() as u64;
        nothing(self.memory.require_room(length))
    }

    /// A change may move the bytes, so it ends the copy that the program has.
    fn edit_text(&mut self, place: Word) -> Step<&mut Text> {
        let text = self.memory.read_word(place)?;
        if let Some(copy) = private!(self, text, Text)?.finished.take() {
            self.free(copy)?;
        }
        private!(self, text, Text)
    }
}

fn digits(number: &IBig, hexadecimal: Word) -> String {
    if hexadecimal == 1 { format!("{number:x}") } else { number.to_string() }
}

/// With spaces before the number, or with zeros after its sign.
fn padded(mut number: String, width: Word, zeros: bool) -> Vec<u8> {
    let missing = (width as usize).saturating_sub(number.len());
    let at = usize::from(zeros && number.starts_with('-'));
    number.insert_str(at, &if zeros { "0" } else { " " }.repeat(missing));
    number.into_bytes()
}
