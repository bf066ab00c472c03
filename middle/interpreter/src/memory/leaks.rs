//! The search for objects that are still allocated at the end, and that no global leads to.

use super::{Kind, Memory};
use crate::stop::{Step, fault};
use crate::word::{Pointer, Word, Words};
use langc_ssa::counted::HEADER_BYTES;
use rustc_hash::FxHashMap;

impl Memory<'_> {
    /// Says that the object is no leak if it lasts to the end.
    pub fn keep(&mut self, object: Pointer) {
        self.kept.extend(object.object());
    }

    /// `held_by` gives the words that the runtime keeps for the object at an address.
    pub fn check_leaks(&self, held_by: impl Fn(u64) -> Words) -> Step {
        let live = self.objects.iter().enumerate().filter_map(|it| it.1.as_ref().map(|_| it.0));
        let (mut pending, lost): (Vec<_>, Vec<_>) = live.partition(|&index| {
            !matches!(self.kinds[index], Kind::Heap | Kind::Runtime)
                || self.kept.contains(&index)
                || self.count(index) == Some(0)
        });
        // Each with the number of references to it from the others.
        let mut lost: FxHashMap<_, _> = lost.into_iter().map(|index| (index, 0)).collect();
        while let Some(index) = pending.pop() {
            pending.extend(self.targets(index, &held_by).filter(|it| lost.remove(it).is_some()));
        }
        for index in lost.keys().copied().collect::<Vec<_>>() {
            for target in self.targets(index, &held_by) {
                lost.entry(target).and_modify(|references| *references += 1);
            }
        }
        // Counted objects that only hold one another have the right counts: cycles are not freed.
        let leaked = lost.iter().filter(|it| self.count(*it.0).is_none_or(|count| count > *it.1));
        let Some((&index, _)) = leaked.min_by_key(|it| (it.1, it.0)) else { return Ok(()) };
        let object = self.objects[index].as_ref().expect("it is live");
        let origin = object.origin.map(|site| format!("\n  made {}", self.module.quote(site)));
        let (noun, size) = (self.kinds[index].noun(), object.bytes.len());
        fault(format!("leaks {noun} of {size} bytes{}", origin.unwrap_or_default()))
    }

    /// Whatever looks like an address counts as one.
    fn targets(&self, index: usize, held_by: impl Fn(u64) -> Words) -> impl Iterator<Item = usize> {
        let readable = self.objects[index].iter().filter(|object| object.has_pointers);
        let stored = readable.flat_map(|object| words(&object.bytes)).map(Word::from);
        let held = held_by(Pointer::to_object(index).address);
        stored.chain(held).filter_map(|word| Pointer::from(word).object())
    }

    /// The count, if this is a counted object: its class then starts with a disposer.
    fn count(&self, index: usize) -> Option<u64> {
        let header = self.objects[index].as_ref()?.bytes.get(..HEADER_BYTES as usize)?;
        let (count, class) = (words(header).next()?, words(header).nth(1)?);
        let (class, contents) = self.find(Pointer::at(class))?;
        let is_class = match self.function_at(Pointer::at(words(&contents.bytes).next()?)) {
            Ok(dispose) => self.module.functions[dispose].linkage == langc_ssa::Linkage::Callback,
            Err(_) => self.kinds[index] == Kind::Runtime,
        };
        (is_class && self.kinds[class] == Kind::Constant).then_some(count)
    }
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u64> {
    bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word))
}
