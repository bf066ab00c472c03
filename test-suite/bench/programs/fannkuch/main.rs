use support::argument;

const CAPACITY: usize = 16;

fn count_flips(order: &[u32]) -> i64 {
    let mut pile = [0; CAPACITY];
    pile[..order.len()].copy_from_slice(order);
    let mut flips = 0;
    while pile[0] != 0 {
        let (mut low, mut high) = (0, pile[0] as usize);
        while low < high {
            pile.swap(low, high);
            low += 1;
            high -= 1;
        }
        flips += 1;
    }
    flips
}

/// Steps to the next permutation; `turns[i]` counts the rotations of the first i + 1 items.
fn advance(order: &mut [u32], turns: &mut [usize]) -> bool {
    for last in 1..order.len() {
        let first = order[0];
        order.copy_within(1..=last, 0);
        order[last] = first;
        turns[last] += 1;
        if turns[last] <= last {
            return true;
        }
        turns[last] = 0;
    }
    false
}

fn fannkuch(size: usize) {
    let mut order: Vec<u32> = (0..size as u32).collect();
    let mut turns = [0; CAPACITY];
    let (mut checksum, mut most, mut odd) = (0, 0, false);
    loop {
        let flips = count_flips(&order);
        most = flips.max(most);
        checksum += if odd { -flips } else { flips };
        odd = !odd;
        if !advance(&mut order, &mut turns) {
            break;
        }
    }
    println!("{checksum} {most}");
}

fn main() {
    let size = argument(1);
    for _ in 0..argument(2) {
        fannkuch(size);
    }
}
