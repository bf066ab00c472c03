//! Reads and writes.

use super::{Kind, Memory, Object};
use crate::arithmetic::wrap;
use crate::machine::defined;
use crate::stop::{Step, fault, unsupported};
use crate::word::{Pointer, UNDEFINED, Word};
use langc_ssa::{Access, AccessMode, Region, Scalar};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Read,
    Write,
}

impl Memory<'_> {
    pub fn load(&mut self, from: Pointer, access: Access) -> Step<Word> {
        let (object, span) = self.reach_scalar(from, access, Direction::Read)?;
        if !object.marks.are_defined(span.clone()) {
            return Ok(UNDEFINED);
        }
        let bits = object.bytes[span].iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        Ok(match access.scalar {
            Scalar::Int { bits: width, signed } => wrap(bits.into(), width, signed),
            _ => bits.into(),
        })
    }

    pub fn store(&mut self, to: Pointer, word: Word, access: Access) -> Step {
        let is_pointer = access.scalar == Scalar::Ptr;
        let word = if is_pointer { self.bits_of(word) } else { word };
        let (object, span) = self.reach_scalar(to, access, Direction::Write)?;
        object.has_pointers |= is_pointer;
        if word == UNDEFINED {
            object.marks.undefine(span);
        } else {
            object.bytes[span.clone()].copy_from_slice(&word.to_le_bytes()[..span.len()]);
        }
        Ok(())
    }

    pub fn copy(&mut self, to: Pointer, from: Pointer, bytes: u64, region: Option<Region>) -> Step {
        if bytes == 0 {
            return Ok(());
        }
        let (source, span) = self.reach(from, bytes, None, Direction::Read)?;
        let (contents, has_pointers) = (source.bytes[span.clone()].to_vec(), source.has_pointers);
        let undefined = source.marks.undefined_in(span);
        let (target, span) = self.reach(to, bytes, region, Direction::Write)?;
        target.has_pointers |= has_pointers;
        undefined.iter().for_each(|at| target.marks.undefine(span.start + at..span.start + at + 1));
        target.bytes[span].copy_from_slice(&contents);
        Ok(())
    }

    pub fn zero(&mut self, to: Pointer, bytes: u64, region: Option<Region>) -> Step {
        if bytes > 0 {
            let (object, span) = self.reach(to, bytes, region, Direction::Write)?;
            object.bytes[span].fill(0);
        }
        Ok(())
    }

    /// For the runtime, as are the other accesses without a region.
    pub fn read(&mut self, from: impl Into<Pointer>, bytes: Word) -> Step<Vec<u8>> {
        if bytes == 0 {
            return Ok(Vec::new());
        }
        let (object, span) = self.reach(from.into(), bytes as u64, None, Direction::Read)?;
        if !object.marks.are_defined(span.clone()) {
            return fault("gives the runtime undefined bytes");
        }
        Ok(object.bytes[span].to_vec())
    }

    pub fn read_c_string(&mut self, from: impl Into<Pointer>) -> Step<Vec<u8>> {
        let from = from.into();
        let rest = self.find(from).and_then(|(_, object)| object.bytes.get(from.offset()..));
        let length = rest.unwrap_or_default().iter().take_while(|&&byte| byte != 0).count();
        let mut bytes = self.read(from, length as Word + 1)?;
        bytes.pop();
        Ok(bytes)
    }

    /// Writes `bytes`, where the program has promised room for so many.
    pub fn write(&mut self, to: impl Into<Pointer>, bytes: &[u8], room: Word) -> Step {
        let to = to.into();
        self.offset(to, room)?;
        if !bytes.is_empty() {
            let (object, span) = self.reach(to, bytes.len() as u64, None, Direction::Write)?;
            object.bytes[span].copy_from_slice(bytes);
        }
        Ok(())
    }

    pub fn read_word(&mut self, from: impl Into<Pointer>) -> Step<Word> {
        defined(self.load(from.into(), Access::plain(Scalar::Ptr, None))?)
    }

    pub fn write_word(&mut self, to: impl Into<Pointer>, word: Word) -> Step {
        self.store(to.into(), word, Access::plain(Scalar::Ptr, None))
    }

    fn reach_scalar(
        &mut self,
        pointer: Pointer,
        access: Access,
        direction: Direction,
    ) -> Step<(&mut Object, Range<usize>)> {
        let bytes = access.scalar.bytes();
        if access.mode == AccessMode::Volatile && self.kind_at(pointer).is_none() {
            return unsupported(format!("a device at {:#x}", pointer.address));
        }
        let (object, span) = self.reach(pointer, bytes, access.region, direction)?;
        let is_aligned = (pointer.address | object.align) & (bytes - 1) == 0;
        if !is_aligned && access.mode != AccessMode::Unaligned {
            let (offset, align) = (pointer.offset(), object.align);
            return fault(format!(
                "takes offset {offset} of an object that is aligned to {align} for aligned to {bytes}"
            ));
        }
        Ok((object, span))
    }

    /// Checks an access, and notes it for the checks of later ones.
    fn reach(
        &mut self,
        pointer: Pointer,
        bytes: u64,
        region: Option<Region>,
        direction: Direction,
    ) -> Step<(&mut Object, Range<usize>)> {
        let span = pointer.offset()..pointer.offset().saturating_add(bytes as usize);
        let is_allowed = |&(index, object): &(usize, &Object)| {
            span.end <= object.bytes.len()
                && (direction == Direction::Read || self.kinds[index] != Kind::Constant)
        };
        let Some((index, object)) = self.find(pointer).filter(is_allowed) else {
            let verb = if direction == Direction::Read { "reads" } else { "writes" };
            return fault(format!("{verb} {bytes} bytes at {}", self.describe(pointer)));
        };
        if !object.bases.is_empty() {
            self.note_for_bases(index, pointer, span.clone(), direction)?;
        }
        self.traffic += bytes;
        let object = self.objects[index].as_deref_mut().expect("it was just found");
        object.marks.note(self.module, span.clone(), region, direction)?;
        Ok((object, span))
    }
}
