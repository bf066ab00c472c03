use hashbrown::HashMap;
use support::{Random, argument};

fn main() {
    let keys = argument(1) as u64;
    let mut random = Random::default();
    let mut counts = HashMap::<u64, u64>::new();
    let mut total = 0;
    for _ in 0..argument(2) {
        *counts.entry((u64::from(random.next_u32()) * keys) >> 32).or_default() += 1;
        total += counts.get(&((u64::from(random.next_u32()) * keys) >> 31)).unwrap_or(&0);
        if random.next_u32().is_multiple_of(8) {
            counts.remove(&((u64::from(random.next_u32()) * keys) >> 32));
        }
    }
    println!("{} {total}", counts.len());
}
