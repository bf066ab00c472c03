//! Unaliased parameters. While the call lasts, no byte that is written may be reached both through
//! a pointer that is derived from the parameter, its *basis*, and through one that is not.

use super::Memory;
use super::access::Direction;
use crate::stop::{Step, fault};
use crate::word::{Pointer, UNDEFINED, Word};
use rustc_hash::FxHashMap;
use std::ops::Range;

const THROUGH_IT: u8 = 1;
const AROUND_IT: u8 = 2;
const WRITTEN: u8 = 4;

pub struct Basis {
    /// As the caller passed it.
    argument: Pointer,
    /// Memory does not keep what a pointer is derived from, so after that nothing can be told.
    was_stored: bool,
    reached: FxHashMap<usize, u8>,
}

impl Memory<'_> {
    pub fn basis_count(&self) -> usize {
        self.bases.len()
    }

    /// Gives the parameter for this argument.
    pub fn new_basis(&mut self, argument: Word) -> Word {
        let (pointer, number) = (Pointer::from(argument), self.bases.len() as u32);
        let Some(bases) = self.bases_into(pointer) else { return argument };
        bases.push(number);
        let reached = FxHashMap::default();
        self.bases.push(Basis { argument: pointer, was_stored: false, reached });
        Pointer { basis: Some(number), ..pointer }.word()
    }

    /// Keeps only the first `count`. The survivors are then derived from the arguments.
    pub fn end_bases<'w>(&mut self, count: usize, survivors: impl Iterator<Item = &'w mut Word>) {
        for word in survivors.filter(|word| **word != UNDEFINED) {
            let pointer = Pointer::from(*word);
            let basis = self.ancestry(pointer).find(|&basis| (basis as usize) < count);
            *word = Pointer { basis, ..pointer }.word();
        }
        for basis in self.bases.split_off(count) {
            self.bases_into(basis.argument).and_then(Vec::pop);
        }
    }

    /// The word as memory or an integer holds it.
    pub fn bits_of(&mut self, word: Word) -> Word {
        if word == UNDEFINED {
            return word;
        }
        let pointer = Pointer::from(word);
        for basis in self.ancestry(pointer).collect::<Vec<_>>() {
            self.bases[basis as usize].was_stored = true;
        }
        pointer.address.into()
    }

    pub(super) fn note_for_bases(
        &mut self,
        object: usize,
        pointer: Pointer,
        span: Range<usize>,
        direction: Direction,
    ) -> Step {
        for &number in self.objects[object].iter().flat_map(|object| &object.bases) {
            let is_derived = self.ancestry(pointer).any(|it| it == number);
            let way = if is_derived { THROUGH_IT } else { AROUND_IT }
                | if direction == Direction::Write { WRITTEN } else { 0 };
            let basis = &mut self.bases[number as usize];
            for offset in span.clone().filter(|_| !basis.was_stored) {
                let ways = basis.reached.entry(offset).or_default();
                *ways |= way;
                if *ways == THROUGH_IT | AROUND_IT | WRITTEN {
                    return fault("reaches the memory of an unaliased parameter in another way");
                }
            }
        }
        Ok(())
    }

    /// An integer that reaches the runtime in place of a pointer can seem to have any basis.
    fn ancestry(&self, pointer: Pointer) -> impl Iterator<Item = u32> {
        let first = pointer.basis.filter(|&basis| (basis as usize) < self.bases.len());
        std::iter::successors(first, |&basis| {
            self.bases[basis as usize].argument.basis.filter(|&outer| outer < basis)
        })
    }

    fn bases_into(&mut self, pointer: Pointer) -> Option<&mut Vec<u32>> {
        Some(&mut self.objects.get_mut(pointer.object()?)?.as_mut()?.bases)
    }
}
