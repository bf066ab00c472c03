use support::{Random, argument, fold};

fn main() {
    let longest = argument(1);
    let mut random = Random::default();
    let mut checksum = 0;
    for _ in 0..argument(2) {
        let mut numbers = Vec::new();
        for _ in 0..random.next_u32() as usize % longest + 1 {
            numbers.push(random.next_u32());
        }
        let chosen = numbers[random.next_u32() as usize % numbers.len()];
        checksum = fold(checksum, chosen.into());
    }
    println!("{checksum}");
}
