use support::{Random, argument};

fn add(left: &[u32], right: &[u32], sums: &mut [u32]) {
    for ((sum, left), right) in sums.iter_mut().zip(left).zip(right) {
        *sum = left + right;
    }
}

fn total(items: &[u32]) -> u64 {
    items.iter().map(|&item| u64::from(item)).sum()
}

fn main() {
    let length = argument(1);
    let mut random = Random::default();
    let (mut left, right): (Vec<u32>, Vec<u32>) =
        (0..length).map(|_| (random.next_u32() >> 12, random.next_u32() >> 12)).unzip();
    let mut sums = vec![0; length];
    let mut grand_total = 0;
    for round in 0..argument(2) {
        left[round % length] = random.next_u32() >> 12;
        add(&left, &right, &mut sums);
        grand_total += total(&sums);
    }
    println!("{grand_total}");
}
