use support::argument;

fn count_primes(limit: usize) -> u64 {
    let mut composite = vec![false; limit];
    let mut count = 0;
    for n in 2..limit {
        if !composite[n] {
            count += 1;
            for multiple in (n * n..limit).step_by(n) {
                composite[multiple] = true;
            }
        }
    }
    count
}

fn main() {
    let limit = argument(1);
    let total: u64 = (0..argument(2)).map(|round| count_primes(limit + round)).sum();
    println!("{total}");
}
