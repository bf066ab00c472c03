//! A hash table that only grows. A space is never taken apart, and valgrind would report
//! hashbrown's tables as lost at exit, since nothing points at the start of their memory.

use alloc::vec::Vec;

pub trait Entry {
    fn hash(&self) -> u64;
}

/// Open addressing, at most half full.
pub struct Table<T> {
    slots: Vec<Option<T>>,
    used: usize,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), used: 0 }
    }
}

/// Spreads any number over the bits that choose a slot.
pub fn spread(number: u64) -> usize {
    (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
}

impl<T: Entry> Table<T> {
    fn probe(&self, hash: u64) -> impl Iterator<Item = usize> + use<T> {
        let (start, size) = (spread(hash), self.slots.len());
        (start..start + size).map(move |index| index & (size - 1))
    }

    pub fn find(&self, hash: u64, is_wanted: impl Fn(&T) -> bool) -> Option<&T> {
        self.probe(hash).map_while(|index| self.slots[index].as_ref()).find(|it| is_wanted(it))
    }

    /// The table does not have the entry yet.
    pub fn insert(&mut self, entry: T) {
        self.used += 1;
        if 2 * self.used > self.slots.len() {
            let larger = (0..(2 * self.slots.len()).max(4)).map(|_| None).collect();
            core::mem::replace(&mut self.slots, larger)
                .into_iter()
                .flatten()
                .for_each(|it| self.place(it));
        }
        self.place(entry);
    }

    fn place(&mut self, entry: T) {
        let free = self.probe(entry.hash()).find(|&index| self.slots[index].is_none());
        self.slots[free.expect("half of the slots are free")] = Some(entry);
    }
}
