//! A space: the image that it starts from, the names of its dimensions, and the calls on its cells.

use crate::machine::Machine;
use crate::runtime::{Private, Reply, give, nothing, private, unknown};
use crate::stop::{Step, fault};
use crate::word::{Pointer, Word};
use rustc_hash::FxHashMap;

/// The dimensions count from 1; 0 stands for all on which nothing has ever been connected.
#[derive(Default)]
pub struct Space(FxHashMap<Vec<u8>, Word>);

impl Space {
    fn dimension(&mut self, name: Vec<u8>, creates: bool) -> Word {
        let next = self.0.len() as Word + 1;
        if creates {
            *self.0.entry(name).or_insert(next)
        } else {
            self.0.get(&name).copied().unwrap_or(0)
        }
    }
}

#[derive(Clone, Copy)]
pub struct Span {
    scroll: u32,
    start: u32,
    end: u32,
}

/// `middle/thales/src/lower/image.rs` describes it.
struct Image<'a>(&'a [u8]);

impl<'a> Image<'a> {
    fn take(&mut self, length: usize) -> Step<&'a [u8]> {
        self.0.split_off(..length).map_or_else(|| fault("has a space that is cut off"), Ok)
    }

    fn number(&mut self) -> Step<u32> {
        Ok(self.take(4)?.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn bytes(&mut self) -> Step<&'a [u8]> {
        self.number().and_then(|length| self.take(length as usize))
    }
}

impl Machine<'_> {
    pub(super) fn call_space(&mut self, name: &str, args: &[Word]) -> Reply {
        let lent = match (name, args) {
            ("start", &[image, length, constants]) => {
                let image = self.memory.read(image, length)?;
                return give([self.start_space(Image(&image), constants.into())?]);
            }
            ("dimension", &[space, name, creates]) => {
                let name = self.text_bytes(name)?;
                return give([private!(self, space, Space)?.dimension(name, creates == 1)]);
            }
            ("new", &[space, text]) => {
                private!(self, space, Space)?;
                let text = self.retained(text)?;
                return give([self.new_cell(text)?]);
            }
            ("new_clone", &[cell]) => return give([self.new_clone(cell)?]),
            ("set_content", &[cell, text]) => return nothing(Ok(self.set_content(cell, text)?)),
            ("connect", &[from, dimension, to]) => {
                return nothing(Ok(self.connect(from, dimension, to)?));
            }
            ("point", &[cell, target]) => return nothing(Ok(self.point(cell, target)?)),
            ("disconnect", &[cell, dimension, side]) => {
                return nothing(self.disconnect(cell, (dimension, side == 1)));
            }
            ("overlap", &[left, right]) => {
                let both = self.span_of(left)?.zip(self.span_of(right)?);
                let both = both.filter(|(a, b)| a.scroll == b.scroll);
                return give([
                    both.map_or(0, |(a, b)| a.end.min(b.end).saturating_sub(a.start.max(b.start)))
                ]);
            }
            ("step", &[cell, dimension, side]) => self.step(cell, (dimension, side == 1))?,
            ("end", &[cell, dimension, side]) => Some(self.end(cell, (dimension, side == 1))?),
            ("target", &[cell]) => self.target(cell)?,
            _ => return unknown(name),
        };
        give([self.retained(lent.unwrap_or(0))?])
    }

    fn span_of(&mut self, cell: Word) -> Reply<Option<Span>> {
        let original = self.original(cell)?;
        Ok(self.cell(original)?.span)
    }

    fn start_space(&mut self, mut image: Image, constants: Pointer) -> Reply<Word> {
        let mut space = Space::default();
        for _ in 0..image.number()? {
            space.dimension(image.bytes()?.to_vec(), true);
        }
        let mut cells = Vec::new();
        for _ in 0..image.number()? {
            let text = self.new_text(image.bytes()?)?;
            cells.push(self.new_cell(text).and_then(|cell| self.make_static(cell))?);
        }
        // A number that names no cell gives null, which no function takes for one.
        let cell = |number: u32| cells.get(number as usize).copied().unwrap_or(0);
        for _ in 0..image.number()? {
            let cell = self.cell(cell(image.number()?))?;
            cell.span = Some(Span {
                scroll: image.number()?,
                start: image.number()?,
                end: image.number()?,
            });
        }
        for _ in 0..image.number()? {
            self.connect(cell(image.number()?), image.number()?.into(), cell(image.number()?))?;
        }
        for index in 0..image.number()? {
            let constant = match image.number()?.checked_sub(1) {
                Some(number) => cell(number),
                None => self.new_text(image.bytes()?).and_then(|text| self.make_static(text))?,
            };
            self.memory.write_word(constants.plus(8 * u64::from(index)), constant)?;
        }
        let space = self.new_counted(0, &[], Private::Space(space))?;
        Ok(self.make_static(space)?)
    }
}
