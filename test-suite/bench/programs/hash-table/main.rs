use support::{Random, argument};

/// A slot is free while its count is 0.
#[derive(Clone, Copy, Default)]
struct Slot {
    key: u32,
    count: u32,
}

struct Table {
    slots: Vec<Slot>,
    used: usize,
}

/// The slot that holds `key`, or the free one where it belongs.
fn find(slots: &[Slot], key: u32) -> usize {
    let mask = slots.len() - 1;
    let hash = key.wrapping_mul(2654435761);
    let mut index = (hash ^ (hash >> 15)) as usize & mask;
    while slots[index].count != 0 && slots[index].key != key {
        index = (index + 1) & mask;
    }
    index
}

impl Table {
    fn grow(&mut self) {
        let mut larger = vec![Slot::default(); self.slots.len() * 2];
        for slot in self.slots.iter().filter(|slot| slot.count != 0) {
            let index = find(&larger, slot.key);
            larger[index] = *slot;
        }
        self.slots = larger;
    }

    fn add(&mut self, key: u32) {
        if self.used * 2 >= self.slots.len() {
            self.grow();
        }
        let index = find(&self.slots, key);
        let slot = &mut self.slots[index];
        if slot.count == 0 {
            slot.key = key;
            self.used += 1;
        }
        slot.count += 1;
    }

    fn count(&self, key: u32) -> u32 {
        self.slots[find(&self.slots, key)].count
    }
}

fn main() {
    let keys = argument(1) as u32;
    let mut table = Table { slots: vec![Slot::default(); 16], used: 0 };
    let mut random = Random::default();
    let mut found = 0;
    for _ in 0..argument(2) / 2 {
        table.add(random.next_u32() % keys);
        found += u64::from(table.count(random.next_u32() % (keys * 2)));
    }
    println!("{} {found}", table.used);
}
