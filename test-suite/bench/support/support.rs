//! What the benchmarks share: their sizes come from the command line, and their data from one
//! generator.

pub fn argument(position: usize) -> usize {
    let text = std::env::args().nth(position).expect("a size is missing");
    text.parse().expect("a size is not a number")
}

/// A linear congruential generator with Knuth's MMIX constants.
#[derive(Default)]
pub struct Random {
    state: u64,
}

impl Random {
    pub fn next_u32(&mut self) -> u32 {
        self.state = self.state.wrapping_mul(6364136223846793005);
        self.state = self.state.wrapping_add(1442695040888963407);
        (self.state >> 32) as u32
    }

    pub fn bytes(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| (self.next_u32() >> 24) as u8).collect()
    }
}

/// Folds `value` into a checksum that depends on the order of the values.
pub fn fold(checksum: u64, value: i64) -> u64 {
    checksum.wrapping_mul(31).wrapping_add_signed(value)
}
